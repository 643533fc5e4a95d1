"""Compile a rule into a function that the engine calls by its address, and say why one fails."""

import inspect
import linecache
import re
import threading
import traceback
from collections import namedtuple
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import types

from ...rules import Rule, briefly
from ...rules.snapshot import Snapshot
from ..state import SENSES
from .internals import negative_power, unpacker

FIELDS: Any = SENSES.fields
Cell = namedtuple("Cell", FIELDS)  # type: ignore[misc]
MUST_RETURN = {
    "cue": "a tuple of {dim} finite numbers, for dim={dim}",
    "tau": "a positive number or math.inf",
    "ground": "a finite number, or +math.inf for a wall",
}

# For each slot, dim and description of a rule: its compiled forms, by their parameters' types.
_compiled: dict[Any, dict[tuple[Any, ...], Any]] = {}
_compiling = threading.Lock()


class CompiledRule:
    """A `rule` in its `slot`. Its `addresses`, of its code and its parameters, last as it does."""

    def __init__(self, rule: Rule, slot: str, dim: int) -> None:
        self.rule, self.slot, self.dim = rule, slot, dim
        self.names = list(inspect.signature(rule.py_func).parameters)[1:]
        values = [np.asarray(rule.parameters[name]) for name in self.names]
        with _compiling:
            kinds, self.code = self._find_or_compile([(v.dtype, v.ndim) for v in values])
        self.values = [v.astype(kind[0], copy=False) for v, kind in zip(values, kinds, strict=True)]
        self.table = np.array([n for v in self.values for n in (v.ctypes.data, *v.shape)], np.int64)
        self.addresses = np.array([self.code.address, self.table.ctypes.data], np.int64)

    def explain(self, question: Any, when: str) -> str:
        """Compiled code loses an exception, so we put the same `question` to the plain function."""
        if self.slot != "ground":
            known = (question[name] for name in FIELDS)
            question = Cell(*(v[: self.dim].copy() if v.ndim else int(v) for v in known))
        function, opening = Snapshot(self.rule.py_func).function, f"{self._title} failed {when}"
        try:
            with np.errstate(all="ignore", divide="raise"):
                answer = self._positional(function)(
                    question, *map(self.rule.parameters.get, self.names)
                )
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            where = _line(frames[-1].filename, frames[-1].lineno or 0)
            return f"{opening}: {type(error).__name__}: {error}{where}"
        shown = np.array(answer).tolist()
        return f"{opening}: it must return {self._wanted}, and in plain Python gives {shown}"

    @property
    def _title(self) -> str:
        return f"the {self.slot} rule {self.rule.name}"

    def _refusal(self, why: str) -> Exception:
        return briefly(TypeError(f"{self._title} {why}"))

    @property
    def _wanted(self) -> str:
        return MUST_RETURN[self.slot].format(dim=self.dim)

    def _find_or_compile(self, given: list[Any]) -> tuple[Sequence[Any], Any]:
        """Parameters become floats where the rule allows it, so 0 and 0.5 share their code."""

        def forms_of(reads: Any) -> dict[tuple[Any, ...], Any]:
            return _compiled.setdefault((self.slot, self.dim, frozenset(reads.items())), {})

        floats = [(np.dtype(float), ndim) for _, ndim in given]
        for kinds, code in forms_of(self.rule.reads).items():
            if all(kind in pair for kind, *pair in zip(kinds, given, floats, strict=True)):
                return kinds, code
        snapshot = Snapshot(self.rule.py_func, numba.njit(boundscheck=True))
        if snapshot.refusals:
            raise self._refusal(f"cannot be run: {snapshot.refusals[0]}.")
        function, chosen = snapshot.function, floats
        if self.rule.py_func.__code__.co_kwonlyargcount:
            function = numba.njit(boundscheck=True)(self._positional(function.py_func))
        if self._objection(function, floats):
            if objection := self._objection(function, chosen := given):
                raise self._refusal(objection)
            for i in range(len(given)):
                trial = [*chosen[:i], floats[i], *chosen[i + 1 :]]
                chosen = chosen if self._objection(function, trial) else trial
        if place := next(filter(None, map(negative_power, [function, *snapshot.functions])), None):
            raise self._refusal(
                "raises a whole number to a negative power, which in compiled code "
                f"gives 0. Make the base a float, as in 2.0**-k{_line(*place)}"
            )
        code = _entry(function, self._arguments(chosen), self.slot, self.dim)
        forms_of(snapshot.reads)[tuple(chosen)] = code
        return chosen, code

    @staticmethod
    def _positional(copy: Any) -> Any:
        """Let keyword-only parameters be given in order."""
        code = copy.__code__
        count = code.co_argcount + code.co_kwonlyargcount
        copy.__code__ = code.replace(co_argcount=count, co_kwonlyargcount=0)
        return copy

    def _arguments(self, kinds: Sequence[Any]) -> tuple[Any, ...]:
        cell = types.NamedTuple([_type(kind.base, kind.ndim) for kind, *_ in FIELDS.values()], Cell)
        first = _type(np.dtype(float), 1) if self.slot == "ground" else cell
        return first, *(_type(*kind) for kind in kinds)

    def _objection(self, function: Any, kinds: Sequence[Any]) -> str:
        """Compile it. The answer is empty if that works, and it returns what its slot needs."""
        arguments, code = self._arguments(kinds), self.rule.py_func.__code__
        first_line = code.co_filename, code.co_firstlineno
        try:
            function.compile(arguments)
        except Exception as error:  # numba has many kinds, and lets a few of Python's through
            return f"does not compile: {_briefly(error, first_line)}"
        result = function.overloads[arguments].signature.return_type
        if self.slot != "cue":
            fits = _is_number(result) and not isinstance(result, types.Boolean)
        elif isinstance(result, types.Array):
            fits = result.ndim == 1 and _is_number(result.dtype)
        else:
            fits = isinstance(result, types.BaseTuple) and len(result) == self.dim
            fits = fits and all(map(_is_number, result))
        where = _line(code.co_filename, _last_line(code))
        return "" if fits else f"must return {self._wanted}, but returns {_in_words(result)}{where}"


def _type(dtype: np.dtype[Any], ndim: int) -> Any:
    number = numba.from_dtype(dtype)
    return types.Array(number, ndim, "C", readonly=True) if ndim else number


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Float | types.Boolean)


def _entry(function: Any, arguments: tuple[Any, ...], slot: str, dim: int) -> Any:
    """The C function that `internals.call_rule` calls. It returns whether the rule has answered."""
    unpack = unpacker(arguments, [offset for _, offset in FIELDS.values()], dim)
    is_number, last = slot != "cue", dim - 1

    def entry(question: Any, answer: Any, table: Any) -> int:
        try:
            value = function(*unpack(question, table))
        except Exception:
            return 0
        if is_number:  # a constant, so numba drops the other branch
            answer[0] = value
        elif len(value) == dim:
            answer[0], answer[1], answer[last] = value[0], value[1], value[last]
        else:
            return 0
        return 1

    signature = types.int32(
        types.voidptr, types.CPointer(types.float64), types.CPointer(types.int64)
    )
    return numba.cfunc(signature)(entry)


def _briefly(error: Exception, otherwise: tuple[str, int]) -> str:
    """The line of numba's report that names the cause, and the line of the rule."""
    report = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in report.splitlines()]
    lines = [line for line in lines if line and not line.startswith("Failed in")] or [repr(error)]
    cause = next((line for line in lines if line.startswith(">>>")), lines[0])
    if field := re.match(r"Unknown attribute '(\w+)' of type Cell\b", cause):
        cause = f"a cell has no {field[1]}, only {', '.join(FIELDS)}"
    elif (
        cause.startswith(">>> setitem(readonly") or "readonly array" in cause and "modify" in cause
    ):
        cause = "a rule cannot change its cell or its arrays, only return a value"
    elif cause.startswith("Can't unify return type"):
        cause = "its return lines give different kinds of value, such as a tuple and an array"
    elif cause.startswith(">>> getitem(") and "float" in cause.rpartition("), ")[2]:
        cause = "an index must be a whole number: use int() or round()"
    elif cause.startswith(">>>"):
        cause = f"numba has no {cause[4:]}"
    (file, number), place = otherwise, getattr(error, "loc", None)
    if place and "numba" not in Path(place.filename).parts:
        file, number = place.filename, place.line
    if statement := re.search(r"Raised from .*\((\d+)", cause):
        cause, number = "numba cannot run such a statement", int(statement[1])
    return cause[:200] + _line(file, number)


def _in_words(kind: Any) -> str:
    if kind == types.none or isinstance(kind, types.Optional):
        return "nothing" if kind == types.none else "nothing in some cases"
    if isinstance(kind, types.BaseTuple):
        numbers = all(map(_is_number, getattr(kind, "types", ())))
        return f"a tuple of {len(kind)}{'' if numbers else ', not all numbers'}"
    if isinstance(kind, types.Array):
        return f"an array with {kind.ndim} axes"
    if isinstance(kind, types.Boolean | types.List):
        return "a list" if isinstance(kind, types.List) else "True or False"
    return "one number" if _is_number(kind) else str(kind)


def _last_line(code: Any) -> int:
    return max(line or 0 for *_, line in code.co_lines())


def _line(file: str, number: int) -> str:
    text = linecache.getline(file, number).strip()
    return f"\n  line {number}" + (f": {text}" if text else "")
