"""Compile a rule into a function that the engine calls by its address, and say why one fails."""

import linecache
import re
import threading
import traceback
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba import types

from ..._support.errors import briefly
from ...rules import Rule
from ...rules.snapshot import COPY_OF, Snapshot
from ..state import MOST_MEMORY, SENSES
from .internals import as_floats, negative_power, unpacker
from .rule_arguments import Cell, Other, from_row, given_to, typed, typed_tuple

MUST_RETURN = {
    "cue": "a tuple of {dim} finite numbers, for dim={dim}",
    "tau": "a positive number or math.inf",
    "ground": "a finite number, or +math.inf for a wall",
    "align": "a finite weight, or a tuple of {dim} finite numbers, for dim={dim}",
    "kappa": "a finite number from 0",
    "memory": "one to eight finite numbers, and always as many",
}

# For each slot, dim and description of a rule: its compiled forms, by their parameters' types.
_compiled: dict[Any, dict[tuple[Any, ...], Any]] = {}
_compiling = threading.Lock()


class CompiledRule:
    """A `rule` in its `slot`. Its `addresses`, of its code and its parameters, last as it does.

    For a memory, `size` is how many numbers it returns.
    """

    def __init__(self, rule: Rule, slot: str, dim: int) -> None:
        self.rule, self.slot, self.dim = rule, slot, dim
        self.names = list(rule.signature.parameters)
        values = [np.asarray(rule.parameters[name]) for name in self.names]
        with _compiling:
            kinds, (self.code, result) = self._find_or_compile([(v.dtype, v.ndim) for v in values])
        self.values = [v.astype(kind[0], copy=False) for v, kind in zip(values, kinds, strict=True)]
        self.table = np.array([n for v in self.values for n in (v.ctypes.data, *v.shape)], np.int64)
        self.addresses = np.array([self.code.address, self.table.ctypes.data], np.int64)
        self.size = _length(result) or (self._memory_size() if slot == "memory" else dim)

    def explain(self, question: list[Any], when: str) -> str:
        """Compiled code loses an exception, so we put the same `question` to the plain function."""
        opening = f"{self._title} failed {when}"
        try:
            answer = self._ask_plainly(question)
        except Exception as error:
            place = [f for f in traceback.extract_tb(error.__traceback__) if f.filename != __file__]
            where = _line(place[-1].filename, place[-1].lineno or 0)
            reads_memory = "memory" in self.rule.py_func.__code__.co_names
            if isinstance(error, IndexError) and reads_memory and self.slot != "ground":
                where += f"\n  The model's memory holds {question[0]['memory_size']} numbers."
            return f"{opening}: {type(error).__name__}: {error}{where}"
        shown = np.array(answer).tolist()
        return f"{opening}: it must return {self._wanted}, and in plain Python gives {shown}"

    def _ask_plainly(self, question: list[Any]) -> Any:
        """The `question` holds rows of SENSES, or a ground's position."""
        rows = zip(given_to(self.slot), question, strict=False)
        given = [from_row(kind, row, self.dim) for kind, row in rows] or question
        function = self._positional(Snapshot(self.rule.py_func).function)
        with np.errstate(all="ignore", divide="raise"):
            return function(*given, *map(self.rule.parameters.get, self.names))

    def _memory_size(self) -> int:
        """An array's type has no length. So try which size of memory a made-up cell gives back."""
        row = np.ones(1, SENSES)[0]
        row["index"], sizes = 0, []
        for size in range(1, MOST_MEMORY + 1):
            row["memory_size"] = size
            with suppress(Exception):
                sizes += [size] * (len(self._ask_plainly([row])) == size)
        if len(sizes) != 1:
            raise self._refusal(
                f"must return {self._wanted}, but a trial could not tell that of its array. "
                "Return a tuple."
            )
        return sizes[0]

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
        for kinds, made in forms_of(self.rule.reads).items():
            if all(kind in pair for kind, *pair in zip(kinds, given, floats, strict=True)):
                return kinds, made
        snapshot = Snapshot(self.rule.py_func, numba.njit(boundscheck=True))
        if snapshot.refusals:
            raise self._refusal(f"cannot be run: {snapshot.refusals[0]}.")
        function, chosen, self._snapshot = snapshot.function, floats, snapshot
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
        arguments = self._arguments(chosen)
        result = function.overloads[arguments].signature.return_type
        made = _entry(function, arguments, result, self.slot, self.dim), result
        forms_of(snapshot.reads)[tuple(chosen)] = made
        return chosen, made

    @staticmethod
    def _positional(copy: Any) -> Any:
        """Let keyword-only parameters be given in order."""
        code = copy.__code__
        count = code.co_argcount + code.co_kwonlyargcount
        copy.__code__ = code.replace(co_argcount=count, co_kwonlyargcount=0)
        return copy

    def _arguments(self, kinds: Sequence[Any]) -> tuple[Any, ...]:
        given = [*map(typed_tuple, given_to(self.slot))] or [typed(np.dtype(float), 1)]
        return *given, *(typed(*kind) for kind in kinds)

    def _objection(self, function: Any, kinds: Sequence[Any]) -> str:
        """Compile it. The answer is empty if that works, and it returns what its slot needs."""
        arguments, code = self._arguments(kinds), self.rule.py_func.__code__
        try:
            function.compile(arguments)
        except Exception as error:  # numba has many kinds, and lets a few of Python's through
            return f"does not compile: {_briefly(error, self._snapshot)}"
        result = function.overloads[arguments].signature.return_type
        fits = _fits(result, self.slot, self.dim)
        where = _line(code.co_filename, _last_line(code))
        return "" if fits else f"must return {self._wanted}, but returns {_in_words(result)}{where}"


def _fits(result: Any, slot: str, dim: int) -> bool:
    """Whether a slot takes this type of answer."""
    lengths = {"cue": [dim], "align": [dim], "memory": range(1, MOST_MEMORY + 1)}.get(slot, [])
    if isinstance(result, types.Array):
        return bool(lengths) and result.ndim == 1 and _is_number(result.dtype)
    if isinstance(result, types.BaseTuple):
        return len(result) in lengths and all(map(_is_number, getattr(result, "types", ())))
    if isinstance(result, types.Boolean):
        return slot in ("align", "memory")
    return _is_number(result) and slot != "cue"


def _length(result: Any) -> int:
    """How many numbers an answer of this type has, or 0 if the type does not tell."""
    return 1 if _is_number(result) else 0 if isinstance(result, types.Array) else len(result)


def _is_number(kind: Any) -> bool:
    return isinstance(kind, types.Integer | types.Float | types.Boolean)


def _entry(function: Any, arguments: tuple[Any, ...], result: Any, slot: str, dim: int) -> Any:
    """The C function that `internals.call_rule` calls. It returns whether the rule has answered."""
    unpack = unpacker(arguments, max(1, len(given_to(slot))), dim)
    # These are constants, so numba drops the branches that do not apply.
    is_weight = _is_number(result) and slot == "align"
    is_number, is_tuple = _is_number(result), isinstance(result, types.BaseTuple)
    is_vector, is_memory = slot in ("cue", "align"), slot == "memory"

    def entry(question: Any, answer: Any, table: Any) -> int:
        given = unpack(question, table)
        try:
            value = function(*given)
        except Exception:
            return 0
        if is_vector:
            answer[2] = 0  # in 2D
        if is_weight:
            for axis in range(dim):
                answer[axis] = value * given[1].polarity[axis]
        elif is_number:
            answer[0] = value
        else:
            length = len(given[0].memory) if is_memory else dim
            if len(value) != length:
                return 0
            if is_tuple:
                value = as_floats(value)
            for i in range(length):
                answer[i] = value[i]
        return 1

    signature = types.int32(
        types.voidptr, types.CPointer(types.float64), types.CPointer(types.int64)
    )
    return numba.cfunc(signature)(entry)


def _briefly(error: Exception, snapshot: Snapshot) -> str:
    """The line of numba's report that names the cause, and the line of the rule."""
    if isinstance(error, AttributeError) and isinstance(error.obj, ModuleType):  # it has no place
        module = error.obj.__name__.removeprefix(COPY_OF)
        where = snapshot.place_of(error.name)
        return f"module {module!r} has no attribute {error.name!r}{_line(*where) if where else ''}"
    report = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in report.splitlines()]
    lines = [line for line in lines if line and not line.startswith("Failed in")] or [repr(error)]
    cause = next((line for line in lines if line.startswith(">>>")), lines[0])
    if statement := re.search(r"Raised from (.*) \((\d+)", cause):
        return f"numba cannot run such a statement{_line(statement[1], int(statement[2]))}"
    place = getattr(error, "loc", None)
    if place and "numba" not in Path(place.filename).parts:
        return _in_our_words(cause)[:200] + _line(place.filename, place.line)
    return _in_our_words(cause)[:200]  # no line is better than a wrong one


def _in_our_words(cause: str) -> str:
    if field := re.match(r"Unknown attribute '(\w+)' of type (Cell|Other)\b", cause):
        name, kind = ("a cell", Cell) if field[2] == "Cell" else ("the other cell", Other)
        return f"{name} has no {field[1]}, only {', '.join(kind.OFFERS)}"
    if cause.startswith(">>> setitem(readonly") or "readonly array" in cause and "modify" in cause:
        return "a rule cannot change its cell or its arrays, only return a value"
    if cause.startswith(">>> method(") or "BoundFunction" in cause:
        return "only the first cell has random() and normal(), written with empty brackets"
    if cause.startswith(">>>") and "Other(" in cause:
        return "its second argument is the other cell, and no parameter: write f(cell, other, ...)"
    if cause.startswith(("Can't unify return type", "Cannot unify")):
        return "its branches give different kinds of value, such as a tuple and an array"
    if cause.startswith(">>> getitem(") and "float" in cause.rpartition("), ")[2]:
        return "an index must be a whole number: use int() or round()"
    return f"numba has no {cause[4:]}" if cause.startswith(">>>") else cause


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
