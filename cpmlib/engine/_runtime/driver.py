"""The course of a run, from the first block of cells to the last frame, and on to the next run."""

from functools import cache
from typing import Any

from ..potts import is_small_and_open, run_until
from ..start import begin, first_sites, polarise
from ..state import SITE, Array, Recorder, State
from .jit import inline, kernel, part
from .memory import NEXT, NOW, carve, header, take
from .recording import observe
from .window import collect, lay_out, plan

# Why `advance` has returned. After the second and third, call it again.
DONE, PAUSED, NEEDS_MEMORY, TOO_WIDE, FAULT = range(5)

SITE_BYTES = SITE.itemsize


@inline
def advance(
    block: Array, until: int, recorder: Recorder, effort: int, dim: int, small_and_open: bool
) -> int:
    """Take a run for each row of `recorder` to `until`, or pause after `effort` attempts.

    The last run stays in the block, and a later `until` takes it further.
    """
    while effort > 0:
        state = carve(block, NOW)
        tally = state.tally
        if tally.fault:
            return FAULT
        if tally.n_edges == 0 and not tally.needs_room:  # a fresh block
            begin(state)
        if tally.needs_room:
            obstacle = make_room(block, state)
            if obstacle:
                return obstacle
            effort -= len(state.window.owner) >> 6
        elif tally.time < until:
            if small_and_open != is_small_and_open(
                state.params, tally
            ):  # the caller must take the other kernel
                return PAUSED
            relaxing = tally.time < 0
            stop = min(until, 0) if relaxing else until
            effort -= run_until(state, stop, recorder, effort, dim, small_and_open)
            if relaxing and tally.time == 0:
                polarise(state)
                observe(state, recorder, dim)
        elif tally.finished + 1 < len(recorder.position):
            tally.finished += 1
            begin(state)
        else:
            return DONE
    return PAUSED


@cache
def kernel_for(dim: int, small_and_open: bool) -> Any:
    """`advance` with these two as constants, so that a model waits only for what it needs."""

    def special(block: Array, until: int, recorder: Recorder, effort: int) -> int:
        return advance(block, until, recorder, effort, dim, small_and_open)

    special.__qualname__ = f"advance_{dim}d_{small_and_open}"
    serves = "" if small_and_open else " for tissues, boxes, grounds and unequal adhesion"
    return kernel(special, f"the {dim}D engine{serves}, which takes about 20 s")


@kernel
def list_sites(block: Array, sites: Array) -> None:
    collect(carve(block, NOW), sites)


@part
def make_room(block: Array, state: State) -> int:
    """Lay a new window round the cells. If it cannot, it says why, and the run is unharmed."""
    tally, layouts, n_sites = state.tally, header(block)[2], 0
    for cell in state.cells[1:]:
        n_sites += int(cell.volume)

    # The sites wait at the end of the block, clear of both the old window and the new.
    tally.needs_bytes = state.end + n_sites * SITE_BYTES
    if tally.needs_bytes > len(block):
        return NEEDS_MEMORY
    sites = take(block, len(block) - n_sites * SITE_BYTES, SITE, (n_sites,))[0]
    if tally.n_edges == 0:
        first_sites(state, sites)
        if tally.fault:
            return FAULT
    else:
        collect(state, sites)

    if not plan(state, sites, layouts[NEXT]):
        return TOO_WIDE
    state = carve(block, NEXT)
    tally.needs_bytes = state.end + n_sites * SITE_BYTES
    if tally.needs_bytes > len(block):
        return NEEDS_MEMORY
    layouts[NOW] = layouts[NEXT]
    lay_out(state, sites)
    return 0
