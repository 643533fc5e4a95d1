"""A description of a function and of all that it reads, which is the same on every machine.

A rule's `Snapshot` knows a function by its bytecode, which changes with each version of Python.
"""

import dataclasses
import hashlib
import inspect
import json
import sys
import textwrap
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..rules import Rule
from ..rules.snapshot import attribute_names, global_names
from ..rules.syntax import syntax

# What comes from these is known by its name. The fingerprint tells what ours does.
LIBRARIES = {"cpmlib", "numba", "numpy", "pandas", "scipy", *sys.stdlib_module_names}
DIGITS = 12  # of a parameter, since one such as np.geomspace gives may differ in its last bits


class Undescribable(TypeError):
    """A value that could change unseen, such as a generator of random numbers."""


def digest_of(plain: Any) -> str:
    """A short name for data that JSON can hold."""
    return hashlib.sha256(json.dumps(plain).encode()).hexdigest()[:16]


class Description:
    """Turns values into plain data. `names` gathers what they may ask of the library."""

    def __init__(self) -> None:
        self.names: set[str] = set()
        self._functions: list[FunctionType] = []

    def of(self, value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if value is None or isinstance(value, int | str):
            return value
        if isinstance(value, float):
            return ["float", f"{value:.{DIGITS}g}"]
        if isinstance(value, list | tuple | range):
            return [getattr(value, "_fields", "list"), [self.of(item) for item in value]]
        if isinstance(value, dict):
            return ["dict", [self.of(item) for item in value.items()]]
        if isinstance(value, Rule):
            self.names.add("rule")
            return ["rule", self.of(value.py_func), self.of(dict(sorted(value.parameters.items())))]
        return self._of_object(value)

    def _of_object(self, value: Any) -> Any:
        package = _package(value)
        if isinstance(value, FunctionType) and package not in LIBRARIES:
            return self._of_function(value)
        if hasattr(value, "__wrapped__") and package not in LIBRARIES:  # cached, stored or jitted
            return self.of(value.__wrapped__)
        if package == "cpmlib" and dataclasses.is_dataclass(value) and not isinstance(value, type):
            return [type(value).__name__, self.of(_given_fields(value))]
        is_method = not isinstance(getattr(value, "__self__", None), ModuleType | type | None)
        if package in LIBRARIES and hasattr(value, "__name__") and not is_method:
            self.names.add(value.__name__)
            return ["library", package, value.__name__]
        raise Undescribable(
            f"a stored function cannot use a {type(value).__name__}, which could change unseen. "
            "It may use numbers, arrays, lists, dicts, models, rules and functions."
        )

    def _of_function(self, function: FunctionType) -> Any:
        if function in self._functions:  # it may call itself
            return ["function number", self._functions.index(function)]
        self._functions.append(function)
        code, outside = function.__code__, function.__globals__
        self.names |= attribute_names(code)
        reads = {name: outside[name] for name in global_names(code) if name in outside}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            reads[name] = cell.cell_contents
        defaults = function.__defaults__, function.__kwdefaults__
        return ["function", _syntax_of(code), self.of(reads), self.of(defaults)]


def _given_fields(value: Any) -> dict[str, Any]:
    """As in files, a field that a later format added is left out while it has its default."""
    given = {}
    for field in dataclasses.fields(value):
        own = getattr(value, field.name)
        is_default = type(own) is type(field.default) and own == field.default
        if not (is_default and "since_format" in field.metadata):
            given[field.name] = own
    return given


def _package(value: Any) -> str:
    """The top package that something comes from."""
    if isinstance(value, ModuleType):
        module = value.__name__
    elif isinstance(value, FunctionType):
        module = value.__globals__.get("__name__", "")
    elif isinstance(value, np.ufunc):
        module = "numpy"
    else:
        module = getattr(value, "__module__", None) or ""
    return module.partition(".")[0]


@lru_cache(maxsize=256)
def _syntax_of(code: CodeType) -> Any:
    if code.co_name == "<lambda>":  # its text is a whole line, which may hold another
        raise Undescribable("a stored function cannot be given a lambda. Define it with def.")
    try:
        return syntax(textwrap.dedent(inspect.getsource(code)))
    except (OSError, SyntaxError) as error:
        raise Undescribable(f"Python has not kept the text of {code.co_name}.") from error
