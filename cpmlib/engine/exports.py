"""The engine for a caller that is not Python: C functions, and where things lie in the block."""

from typing import Any

import numba
import numpy as np
from numba import types

from . import start, state
from ._runtime import driver, memory, rng, window
from ._runtime.internals import LINE, PartCompiler, take
from ._runtime.jit import OPTIONS
from ._runtime.rule_arguments import FIELDS
from ._runtime.rule_compiler import MUST_RETURN
from .faults import IN_A_BOX, SLOTS
from .potts import is_small_and_open

int64: Any = types.int64


def advance(
    block: Any, size: int, until: float, out: Any, runs: int, frames: int, every: float, effort: int
) -> int:
    """`driver.advance`, with the positions and then the headings at the address `out`."""
    none = int64(0)  # a page does not record each cell
    whole = take(block, none, np.uint8, (int64(size),))[0]
    params, tally, _, _ = memory.header(whole)
    both = take(out, none, np.float64, (2, int64(runs), int64(frames), params.dim))[0]
    vectors = take(whole, none, np.float64, (none, none, none, none))[0]
    counts = take(whole, none, np.int32, (none, none, none))[0]
    pieces = take(whole, none, np.int32, (none, none))[0]
    each_cell = vectors, vectors, counts, pieces, vectors
    broken = take(whole, none, np.uint8, (none,))[0]
    recorder = state.Recorder(int(every), both[0], both[1], *each_cell, broken)
    small_and_open = is_small_and_open(params, tally)
    if params.dim == 2:
        return driver.advance(whole, int(until), recorder, int64(effort), 2, small_and_open)
    return driver.advance(whole, int(until), recorder, int64(effort), 3, small_and_open)


def collect(block: Any, size: int, out: Any, n_sites: int) -> None:
    """`window.collect`, into the address `out`."""
    whole = take(block, int64(0), np.uint8, (int64(size),))[0]
    sites = take(out, int64(0), state.SITE, (int64(n_sites),))[0]
    window.collect(memory.carve(whole, memory.NOW), sites)


def uniform(stream: Any) -> float:
    """`cell.random()`, from the generator at the address `stream`."""
    return rng.uniform(take(stream, int64(0), np.uint64, (4,))[0])


def normal(stream: Any) -> float:
    """`cell.normal()`."""
    return rng.normal(take(stream, int64(0), np.uint64, (4,))[0])


# No argument is a 64-bit integer, which JavaScript would have to give as a BigInt.
_ADDRESS, _COUNT, _TIME = types.voidptr, types.int32, types.float64
SIGNATURES = {
    advance: _COUNT(_ADDRESS, _COUNT, _TIME, _ADDRESS, _COUNT, _COUNT, _TIME, _COUNT),
    collect: types.void(_ADDRESS, _COUNT, _ADDRESS, _COUNT),
    uniform: types.float64(_ADDRESS),
    normal: types.float64(_ADDRESS),
}


def compiled(function: Any) -> Any:
    """As far as LLVM's intermediate code, with no machine code."""
    options: Any = OPTIONS | {"no_cfunc_wrapper": False, "pipeline_class": PartCompiler}
    return numba.cfunc(SIGNATURES[function], **options)(function)


def layout() -> dict[str, Any]:
    """What a caller must know to write a model into a block, and to read the results."""
    records = ("PARAMETERS", "TALLY", "CELL", "SITE", "SENSES")
    return {
        "records": {name: _fields(getattr(state, name)) for name in records},
        "at": {"parameters": 0, "tally": memory.TALLY_AT, "cells": memory.CELLS_AT},
        "line": LINE,
        "relaxation": start.RELAXATION,
        "status": {
            name: getattr(driver, name) for name in ("DONE", "NEEDS_MEMORY", "TOO_WIDE", "FAULT")
        },
        "faults": IN_A_BOX,
        "rules": {
            "faults": SLOTS | {state.BAD_GROUND: "ground", state.IN_A_WALL: "wall"},
            "must_return": MUST_RETURN,
            "fields": FIELDS,
            "most_memory": state.MOST_MEMORY,
        },
        "window": {"margins": window.MARGINS, "max_window": window.MAX_WINDOW},
    }


def _fields(record: np.dtype[Any]) -> dict[str, Any]:
    """A record's size, and for each field its offset, its type and its length (0: one value)."""
    fields = {
        name: [offset, kind.base.name, kind.shape[0] if kind.shape else 0]
        for name, (kind, offset, *_) in (record.fields or {}).items()
    }
    return {"size": record.itemsize, "fields": fields}
