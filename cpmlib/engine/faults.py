"""What has stopped a run, in words."""

from . import state as why
from ._runtime.rule_compiler import CompiledRule
from .state import State

SLOTS = {
    why.BAD_CUE: "cue",
    why.BAD_TAU: "tau",
    why.BAD_ALIGN: "align",
    why.BAD_KAPPA: "kappa",
    why.BAD_MEMORY: "memory",
}
IN_A_BOX = {
    why.BLOCK_TOO_WIDE: (
        "the box of {box} sites is too small for the block that these cells start in. "
        "Use a larger box, or give a start."
    ),
    why.NO_ROOM: (
        'the box of {box} sites is too full for start="scattered": the cells found no places '
        "apart from each other and clear of walls. Use a larger box, or fewer cells."
    ),
}


def explain(state: State, rules: dict[str, CompiledRule]) -> str:
    """Which rule or start has failed, for which cell, when and why."""
    params, tally = state.params, state.tally
    cell, site = int(tally.culprit), tally.asked[: params.dim].copy()
    place = f"({', '.join(f'{x:g}' for x in site)})"
    relaxing = " (relaxing)" if tally.time < 0 else ""
    when = f"at time {tally.time}{relaxing} of run {params.first_run + tally.finished}"
    if tally.fault in IN_A_BOX:
        box = " × ".join(f"{width:g}" for width in params.box[: params.dim])
        return IN_A_BOX[tally.fault].format(box=box)
    if tally.fault == why.IN_A_WALL:
        return (
            f"ground={rules['ground'].rule!r} has a wall at {place}, where cell {cell} "
            "starts. Positions count from the centre of the box, or else of the first layout. "
            "Move the wall, or give another layout as start."
        )
    if tally.fault == why.BAD_GROUND:
        return rules["ground"].explain([site], f"at x = {place} for cell {cell} {when}")
    seen = state.senses[cell : cell + 1].copy()[0]
    seen["rng"] = tally.rng_when_asked
    if tally.fault == why.BAD_ALIGN:
        other = cell + seen["other"]
        when = f"for cell {cell} and the other cell {other} {when}"
        return rules["align"].explain([seen, state.senses[other]], when)
    return rules[SLOTS[tally.fault]].explain([seen], f"for cell {cell} {when}")
