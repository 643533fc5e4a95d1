"""A copy of a function with all that it reads, as that is now.

numba turns what a function reads from outside into constants, and never looks again. So we compile
a copy, and know it by a description of its code and of those values.
"""

import dis
import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# numba has its own versions of their functions, and they do not change.
LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy", "operator", "scipy", "_operator"}
COPY_OF = "copy of "  # before a module's name, or numba would take the copy for the module


def digest(array: np.ndarray) -> str:
    """A name for an array's contents."""
    content = hashlib.sha256(f"{array.dtype.str}{array.shape}".encode())
    content.update(np.ascontiguousarray(array).data)
    return content.hexdigest()[:20]


class Snapshot:
    """`function` is the copy. It and its helpers, the `functions`, have passed through `wrap`.

    `reads` describes each thing that it depends on, by name. `refusals` says why it is no rule.
    """

    def __init__(self, function: Any, wrap: Callable[[Any], Any] = lambda copy: copy) -> None:
        self.reads: dict[str, str] = {}
        self.refusals: list[str] = []
        self._wrap = wrap
        self._copies: dict[Any, Any] = {}
        self._paths: dict[Any, str] = {}
        self.function = self._function(function, "")
        self.functions = list(self._copies.values())

    def place_of(self, attribute: str | None) -> tuple[str, int] | None:
        """The file and the line in which the function, or a helper, first reads an attribute."""
        for part in (part for function in self._copies for part in _parts(function.__code__)):
            for step in dis.get_instructions(part):
                if step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval == attribute:
                    return part.co_filename, step.positions and step.positions.lineno or 0
        return None

    def _function(self, original: FunctionType, path: str) -> Any:
        code = original.__code__
        self.reads[f"{path}(code)"] = f"{sys.implementation.cache_tag} {_describe(code)}"
        if original in self._copies:  # twins of one code may close over different values
            self.reads[f"{path}(code)"] += f"; as {self._paths[original]!r}"
            return self._copies[original]
        self._paths[original] = path
        outside: dict[str, Any] = {"__name__": __name__}  # numba wants a real module
        closure = tuple(CellType() for _ in code.co_freevars)
        copy = FunctionType(code, outside, original.__name__, None, closure)
        names = attribute_names(code)
        if path:  # a rule's own defaults are among its parameters
            copy.__defaults__ = self._value(original.__defaults__, f"{path}(defaults)", names)
        self._copies[original] = self._wrap(copy)  # before going on, since it may call itself
        for name in global_names(code):
            if name in original.__globals__:
                outside[name] = self._value(original.__globals__[name], f"{path}{name}", names)
        for name, new, old in zip(
            code.co_freevars, closure, original.__closure__ or (), strict=True
        ):
            with suppress(ValueError):  # not set yet
                new.cell_contents = self._value(old.cell_contents, f"{path}{name}", names)
        return self._copies[original]

    def _value(self, value: Any, name: str, attributes: set[str]) -> Any:
        value = getattr(value, "py_func", None) or value  # a jitted function, or another rule
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self.reads[name] = f"array {digest(value)}" + f"; {value.dtype}" * bool(
                value.dtype.names
            )
            return np.array(value)
        if value is None or isinstance(value, int | float | complex | str | np.generic):
            self.reads[name] = repr(value)
            return value
        if isinstance(value, tuple):
            keys = getattr(value, "_fields", range(len(value)))
            items = [
                self._value(v, f"{name}[{k}]", attributes) for k, v in zip(keys, value, strict=True)
            ]
            return getattr(value, "_make", tuple)(items)

        home = _home(value)
        if "random" in home.split(".") or home == "numpy" and "random" in attributes:
            self.refusals.append(
                "it draws random numbers that do not follow from the seed. Use cell.random() or "
                "cell.normal(). A ground has no cell, so give it an array as a parameter"
            )
        elif (
            home.partition(".")[0] in LIBRARIES
            and (own := getattr(value, "__name__", ""))
            and not hasattr(value, "ufunc")
        ):
            self.reads[name] = own if own == home else f"{own}; from {home}"
            return value
        elif isinstance(value, FunctionType):
            return self._function(value, f"{name}: ")
        elif isinstance(value, ModuleType):
            stand_in = ModuleType(COPY_OF + home)
            for attribute in sorted(attributes & vars(value).keys()):
                part = self._value(
                    vars(value)[attribute], f"{name}.{attribute}", attributes - {attribute}
                )
                setattr(stand_in, attribute, part)
            return stand_in
        elif isinstance(value, type) and issubclass(value, Exception | tuple):
            self.reads[name] = f"{value.__name__}{getattr(value, '_fields', '')}"
            return value
        else:
            self.refusals.append(
                f"it reads {name}, a {type(value).__name__}. A rule can read numbers, arrays, "
                "tuples and functions. Give what it needs as a parameter"
            )
        return None


def _home(value: Any) -> str:
    """The name of the module that something comes from."""
    if isinstance(value, ModuleType):
        return value.__name__
    owner = getattr(value, "__self__", None)  # of a method, as `random.random` is
    return getattr(value, "__module__", None) or type(value if owner is None else owner).__module__


def _parts(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _parts(constant)


@lru_cache(maxsize=256)
def global_names(code: CodeType) -> list[str]:
    """The names that it looks up outside itself."""
    steps = (step for part in _parts(code) for step in dis.get_instructions(part))
    return sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"})


@lru_cache(maxsize=256)
def attribute_names(code: CodeType) -> set[str]:
    """The names that it may read from a module. The `random` of ``cell.random()`` is none."""
    names = set()
    for part in _parts(code):
        steps = list(dis.get_instructions(part))
        for before, step, after in zip(steps, steps[1:], steps[2:], strict=False):
            is_local = before.opcode in dis.haslocal + dis.hasfree
            of_a_cell = step.argval in ("random", "normal") and is_local
            if step.opcode in dis.hasname and not (of_a_cell and after.opcode not in dis.hasname):
                names.add(step.argval)
    return names


def _describe(code: CodeType) -> str:
    """From the bytecode, since the text on disk may be newer than what runs, or missing."""
    words = [
        (part.co_code, part.co_names, part.co_varnames, part.co_freevars)
        + tuple(repr(one) for one in part.co_consts if not isinstance(one, CodeType))
        for part in _parts(code)
    ]
    return hashlib.sha256(repr(words).encode()).hexdigest()[:20]
