"""Argument checks. Each refusal names the argument, its value and what is allowed."""

import math
import reprlib
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Far beyond any physical value, yet products of a few such numbers cannot overflow.
HUGE = 1e30
ANY, NOT_NEGATIVE, POSITIVE = (-HUGE, HUGE), (0, HUGE), (1 / HUGE, HUGE)


def whole(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """Return `value` as an int in [low, high]."""
    span = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
    problem = f"{name} must be a whole number {span}, got {reprlib.repr(value)}"
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(problem)
    if not low <= int(value) <= high:
        raise ValueError(problem)
    return int(value)


def number(
    name: str, value: Any, low: float = -HUGE, high: float = HUGE, *, positive: bool = False
) -> float:
    """Return `value` as a float in [low, high]. Only `high=math.inf` admits infinity."""
    low = POSITIVE[0] if positive else low
    kind = "a positive number" if low == POSITIVE[0] else "a number"
    problem = f"{name} must be {kind} from {low:g} to {high:g}, got {reprlib.repr(value)}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(problem)
    if value < low or not value <= high:  # written so that NaN fails too
        raise ValueError(problem)
    return float(value)


def per_cell(name: str, value: Any, n_cells: int, *limits: float) -> float | tuple[float, ...]:
    """Return one number, or a tuple with one for each cell."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        return number(name, value, *limits)
    if len(value) != n_cells:
        raise ValueError(
            f"{name} must be one number or one for each of the {n_cells} cells, "
            f"got {len(value)}: {reprlib.repr(value)}"
        )
    return tuple(number(f"{name}[{i}]", item, *limits) for i, item in enumerate(value))


def widths(name: str, value: Any, dim: int) -> tuple[float, ...]:
    """Return a length for each axis. One serves all, and flat tracks pass over a third."""
    given = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(given, list | tuple):
        given = [given] * dim
    if not dim <= len(given) <= 3:
        raise ValueError(
            f"{name} must be one length, or one for each of {dim} axes, got {reprlib.repr(value)}"
        )
    return tuple(number(name, width, positive=True) for width in given[:dim])


def numbers(name: str, values: Any) -> NDArray[np.float64]:
    """Return `values` as an array of floats, with NaN for what is missing."""
    try:
        array = np.ma.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be rectangular: pad short tracks with NaN") from error
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be an array of real numbers, got the type {array.dtype}")
    filled = np.ma.filled(array.astype(float, copy=False), np.nan)
    if np.isinf(filled).any():
        raise ValueError(f"{name} must not hold infinity; NaN marks a missing point")
    return filled


def symmetric(name: str, values: Any, n: int) -> NDArray[np.float64]:
    """Return a copy of a symmetric n × n matrix, with 0 on its diagonal whatever stood there."""
    wanted = f"{name} must be one number or a {n} × {n} matrix of numbers"
    try:
        matrix = np.array(values)
    except ValueError:
        raise ValueError(f"{wanted}, got rows of unequal length") from None
    if matrix.dtype.kind not in "iuf":
        raise TypeError(f"{wanted}, got {reprlib.repr(values)}")
    if matrix.shape != (n, n):
        raise ValueError(f"{wanted}, got the shape {matrix.shape}")
    matrix = matrix.astype(float, order="C", copy=False)
    np.fill_diagonal(matrix, 0)
    for i, j in np.argwhere(~(np.abs(matrix) <= HUGE))[:1]:
        number(f"{name}[{i}][{j}]", float(matrix[i, j]))
    for i, j in np.argwhere(matrix != matrix.T)[:1]:
        raise ValueError(
            f"{name} must be symmetric, got {name}[{i}][{j}] = {matrix[i, j]} "
            f"and {name}[{j}][{i}] = {matrix[j, i]}"
        )
    return matrix


def choice(name: str, value: Any, allowed: tuple[str, ...]) -> str:
    """Return `value` if it is one of the `allowed` words."""
    if isinstance(value, str) and value in allowed:
        return value
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{name} must be {' or '.join(map(repr, allowed))}, got {reprlib.repr(value)}")


def instance(name: str, value: Any, *kinds: type) -> None:
    """Refuse a `value` that is of none of the `kinds`."""
    if not isinstance(value, kinds):
        allowed = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"{name} must be of type {allowed}, got {reprlib.repr(value)}")
