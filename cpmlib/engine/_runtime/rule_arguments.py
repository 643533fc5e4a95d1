"""The `cell` and the `other` that a rule is given, in Python and in compiled code."""

from collections import namedtuple
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload_method

from ..state import SENSES, Record
from .internals import take
from .rng import normal, uniform

FIELDS = (
    "index",
    "time",
    "run",
    "position",
    "polarity",
    "step",
    "volume",
    "touching",
    "outward",
    "memory",
)
ROW: Any = SENSES.fields


class Cell(namedtuple("Cell", [*FIELDS, "rng"])):  # type: ignore[misc]
    rng: Any
    COLUMNS = (*FIELDS, "rng")  # where each field stands in SENSES
    OFFERS = (*FIELDS, "random()", "normal()")

    def random(self) -> float:
        return uniform(self.rng)

    def normal(self) -> float:
        return normal(self.rng)


class Other(namedtuple("Other", [*FIELDS, "contact"])):  # type: ignore[misc]
    OFFERS = (*FIELDS, "contact")
    COLUMNS = tuple("image" if name == "position" else name for name in OFFERS)


def _compile_method(name: str, draw: Any) -> None:
    @overload_method(types.NamedTuple, name)
    def method(cell):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202  (as the lambda's)
        if cell.instance_class is Cell:  # `take`, since to the rule itself the array is read-only
            return lambda cell: draw(take(cell.rng, 0, np.uint64, (4,))[0])


_compile_method("random", uniform)
_compile_method("normal", normal)


def given_to(slot: str) -> list[Any]:
    """The classes of the arguments that the engine gives, unless that is a ground's position."""
    return {"ground": [], "align": [Cell, Other]}.get(slot, [Cell])


def from_row(kind: Any, row: Record, dim: int) -> Any:
    """A `Cell` or an `Other` for the plain function."""
    lengths = {"memory": row["memory_size"], "rng": 4}
    values = ((row[name], lengths.get(name, dim)) for name in kind.COLUMNS)
    return kind(*(value[:length].copy() if value.ndim else int(value) for value, length in values))


def typed(dtype: np.dtype[Any], ndim: int) -> Any:
    """numba's type for a number, or for an array that cannot be changed."""
    number = numba.from_dtype(dtype)
    return types.Array(number, ndim, "C", readonly=True) if ndim else number


def typed_tuple(kind: Any) -> Any:
    return types.NamedTuple(
        [typed(ROW[name][0].base, ROW[name][0].ndim) for name in kind.COLUMNS], kind
    )
