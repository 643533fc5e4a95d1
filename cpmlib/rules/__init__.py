"""A reader's own hypothesis, as a small function that the engine calls."""

import inspect
import reprlib
import textwrap
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from types import FunctionType, MappingProxyType
from typing import Any

import numpy as np

from .._support.errors import briefly
from .snapshot import Snapshot, digest


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """What `rule` makes of a function. Call it to give its parameters their values.

    Attributes
    ----------
    name, source
        The function's name and text. The text is empty where Python does not keep it.
    parameters
        The values of its other arguments, by name.
    reads
        A description of its code, and of each value or function that it reads from outside.
    py_func
        The plain function, to try on a cell of your own. None in a rule that came from a file.
    """

    name: str
    source: str
    parameters: Mapping[str, Any]
    reads: Mapping[str, str]
    py_func: Any = None
    # The engine gives one argument, or two to `align`. Until a rule is in its slot we can only
    # guess, so we also keep the parameters as they would be otherwise, or None if they cannot be.
    given: int = 1
    otherwise: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        values = {key: _parameter(self.name, key, value) for key, value in self.parameters.items()}
        object.__setattr__(self, "parameters", MappingProxyType(values))

    def __call__(self, *args: Any, **kwargs: Any) -> "Rule":
        # Its second argument may be a parameter or the other cell, so both readings are tried.
        readings, errors = [], []
        for one in filter(None, [self, self._read_otherwise()]):
            try:
                values = one.signature.bind_partial(*args, **kwargs).arguments
            except TypeError as error:
                errors.append(error)
            else:
                readings.append(replace(one, parameters={**one.parameters, **values}))
        if not readings:
            problem = (
                f"the rule {self.name}{self.signature} {errors[0]}. Calling a rule gives it its "
                f"parameters; to run it yourself, call {self.name}.py_func."
            )
            raise briefly(TypeError(problem))
        likelier, *other = readings
        otherwise = dict(other[0].parameters) if other else None
        return replace(likelier, reads=self._reads_now(), otherwise=otherwise)

    def __repr__(self) -> str:
        words = [f"{key}={_briefly(value)}" for key, value in self.parameters.items()]
        return f"{self.name}({', '.join(words)})" if words else self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> Any:
        """By value, so that a rule from a notebook reaches processes that cannot import it."""
        import cloudpickle

        copy = None if self.py_func is None else Snapshot(self.py_func).function
        code = cloudpickle.dumps(copy)
        known = self.name, self.source, dict(self.parameters), dict(self.reads)
        return _unpickle, (*known, code, self.given, self.otherwise)

    def __deepcopy__(self, _: Any) -> "Rule":
        return self

    def _key(self) -> tuple[Any, ...]:
        values = {k: digest(v) if np.ndim(v) else v for k, v in self.parameters.items()}
        return self.name, frozenset(values.items()), frozenset(self.reads.items())

    @property
    def signature(self) -> inspect.Signature:
        """Of the parameters alone."""
        if self.py_func is None:
            raise ValueError(
                f"the rule {self!r} came from a file, and stored code is never run. Read its "
                ".source, define the rule again, and put it in with dataclasses.replace."
            )
        arguments = list(inspect.signature(self.py_func).parameters.values())
        return inspect.Signature(arguments[self.given :])

    def _read_otherwise(self) -> "Rule | None":
        """The rule if its second argument is not what we took it for: a parameter, or a cell."""
        if self.otherwise is None:
            return None
        given = 2 if self.given == 1 else 1
        return replace(self, parameters=self.otherwise, given=given, otherwise=None)

    def _reads_now(self) -> dict[str, str]:
        return Snapshot(self.py_func).reads


def rule(function: Callable[..., Any]) -> Rule:
    """Make a function into a rule, for a `Model`'s slots, such as `cue`, `align` or `ground`.

    Its first argument comes from the engine: a cell, or for a ground a site's position. An `align`
    gets a second cell, `other`. The rest are its parameters, numbers or arrays, which it gets when
    you call the rule. numba must be able to compile it. The manual's page on rules lists the slots,
    and what a cell knows.

    Examples
    --------
    >>> import cpmlib as cpm
    >>> @cpm.rule
    ... def fibres(cell, strength):
    ...     return strength * cell.polarity[0], 0.0
    >>> model = cpm.Model(n_cells=4, cue=fibres(strength=0.002))
    """
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        raise TypeError(f"rule must be given a plain function, got {reprlib.repr(function)}")
    arguments = list(inspect.signature(function).parameters.values())
    if not arguments or any(one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD) for one in arguments):
        raise TypeError(
            f"the rule {function.__name__} must take a cell or a position, and then only named "
            f"parameters, but takes {inspect.signature(function)}"
        )
    try:
        source = textwrap.dedent(inspect.getsource(function))
    except (OSError, SyntaxError):
        source = ""
    defaults = {one.name: one.default for one in arguments[1:] if one.default is not one.empty}
    made = Rule(function.__name__, source, defaults, Snapshot(function).reads, function)
    if len(arguments) == 1 or arguments[1].name in defaults:  # it cannot take a second cell
        return made
    given = 2 if arguments[1].name == "other" else 1
    return replace(made, given=given, otherwise=dict(made.parameters))


def checked_rule(slot: str, value: Any) -> Rule | None:
    """Return `value` if it is None, or a rule with all its parameters."""
    if value is not None and not isinstance(value, Rule):
        hint = " Put @cpm.rule above the function." * callable(value)
        raise briefly(TypeError(f"{slot} must be a rule, got {reprlib.repr(value)}.{hint}"))
    if value is None or value.py_func is None:
        return value
    given = 2 if slot == "align" else 1
    fitted = value if value.given == given else value._read_otherwise()
    if fitted is None:
        cells = "two cells, as in f(cell, other)" if slot == "align" else "one argument"
        takes = ", ".join(inspect.signature(value.py_func).parameters)
        problem = f"{slot} gives its rule {cells}, but got {value!r}, which takes ({takes})"
        raise briefly(TypeError(problem))
    if missing := [name for name in fitted.signature.parameters if name not in fitted.parameters]:
        wanted = ", ".join(f"{name}=..." for name in missing)
        hint = ". Only align is given an other cell" * ("other" in missing)
        raise briefly(
            TypeError(f"{slot} must have all its parameters: give {value.name}({wanted}){hint}")
        )
    return fitted


def as_now(given: Rule) -> Rule:
    """The rule with the present values of all that it reads."""
    now = given()
    own = given.py_func
    namesake = own.__globals__.get(own.__qualname__)
    latest = namesake.py_func if isinstance(namesake, Rule) else None
    if latest not in (None, own) and rule(latest) != rule(own):
        warnings.warn(
            f"The rule {given.name} has been defined anew, but this model holds the earlier one. "
            "To use the new one, make the Model again.",
            stacklevel=4,
        )
    return now


def refuse_if_changed(running: Rule) -> None:
    """A run cannot take up a new value halfway, and must not seem to."""
    then, now = running.reads, running._reads_now()
    if changed := [name for name in {**then, **now} if then.get(name) != now.get(name)]:
        raise ValueError(
            f"the rule {running.name} reads {changed[0]}, which has changed since this simulation "
            "began. Make a new Simulation, or let the rule depend on cell.time."
        )


def _parameter(rule_name: str, name: str, value: Any) -> Any:
    """A plain number, or an array of our own that cannot change."""
    try:
        array = np.array(value, order="C")
    except ValueError:  # ragged
        array = np.array(None)
    if array.dtype.kind not in "biuf":
        raise TypeError(
            f"{name}, a parameter of the rule {rule_name}, must be a number or an array of "
            f"numbers, got {reprlib.repr(value)}"
        )
    if array.ndim == 0 and np.isnan(array):
        raise ValueError(f"{name}, a parameter of the rule {rule_name}, must be a number, got nan")
    array = array.astype({"b": bool, "f": float}.get(array.dtype.kind, np.int64), copy=False)
    array.flags.writeable = False
    return array if array.ndim else array.item()


def _briefly(value: Any) -> str:
    return f"array of {value.shape}" if np.size(value) > 6 else str(np.asarray(value).tolist())


def _unpickle(name: str, source: str, parameters: Any, reads: Any, code: bytes, *rest: Any) -> Rule:
    import cloudpickle

    return Rule(name, source, parameters, reads, cloudpickle.loads(code), *rest)
