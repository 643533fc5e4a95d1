"""One stored result: a small JSON file of numbers, with a checksum. Reading it runs no code."""

import dataclasses
import json
import math
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from .. import _version
from .._support.files import replacing
from ..analysis.correlations import Curve
from ..analysis.estimate import Estimate, Unresolved
from ..analysis.fitting import PRWFit
from ..analysis.power_law import PowerLaw
from ..analysis.size_law import SizeLaw
from .identity import digest_of

KINDS = {kind.__name__: kind for kind in (Curve, Estimate, PowerLaw, PRWFit, SizeLaw, Unresolved)}
ROUNDING = 1e-3  # on another machine the search of a fit may end one step away, which is 3e-4


@dataclasses.dataclass(frozen=True)
class Entry:
    """A result as `plain` data, with the `fingerprint` of the library that gave it."""

    plain: Any
    fingerprint: dict[str, str]
    made_with: dict[str, Any]  # versions, for the record

    @classmethod
    def of(cls, result: Any, fingerprint: dict[str, str]) -> "Entry":
        versions = {package: version(package) for package in ("numpy", "numba")}
        return cls(_to_plain(result), fingerprint, {"cpmlib": _version.__version__, **versions})

    @property
    def result(self) -> Any:
        return _from_plain(self.plain)

    def agrees_with(self, result: Any) -> bool:
        return _agree(self.plain, _to_plain(result))


def read(path: Path) -> Entry | None:
    """None if the file is missing or damaged."""
    try:
        content = json.loads(path.read_bytes())
        entry = Entry(content["result"], content["fingerprint"], content["made_with"])
        _from_plain(entry.plain)  # a kind of result may since have got other fields
        return entry if content["checksum"] == _checksum(path, entry) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def write(path: Path, entry: Entry) -> None:
    content = {
        "made_with": entry.made_with,
        "fingerprint": entry.fingerprint,
        "checksum": _checksum(path, entry),
        "result": entry.plain,
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(json.dumps(content, separators=(",", ":")).encode() + b"\n")


def _checksum(path: Path, entry: Entry) -> str:
    """It covers the name, so that one result cannot pass for another."""
    return digest_of([path.name, entry.fingerprint, entry.plain])


def _to_plain(value: Any) -> Any:
    """Whatever JSON lacks becomes {its kind: its contents}."""
    kind = type(value).__name__
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, int | float | str):
        return value
    if type(value) is list:
        return [_to_plain(item) for item in value]
    if type(value) is tuple:
        return {"tuple": _to_plain(list(value))}
    if type(value) is dict:
        return {"dict": [_to_plain(list(item)) for item in value.items()]}
    if type(value) is np.ndarray and value.dtype.kind in "biuf":
        return {"array": [value.dtype.name, list(value.shape), value.ravel().tolist()]}
    if type(value) in KINDS.values():
        return {kind: {name: _to_plain(part) for name, part in vars(value).items()}}
    raise TypeError(
        f"a stored function must return numbers, and not a {kind}: arrays, {', '.join(KINDS)}, "
        "or lists, tuples and dicts of them."
    )


def _from_plain(plain: Any) -> Any:
    if isinstance(plain, list):
        return [_from_plain(item) for item in plain]
    if not isinstance(plain, dict):
        return plain
    ((kind, contents),) = plain.items()
    if kind == "tuple":
        return tuple(_from_plain(contents))
    if kind == "dict":
        return dict(_from_plain(contents))
    if kind == "array":
        dtype, shape, numbers = contents
        return np.array(numbers, dtype).reshape(shape)
    return KINDS[kind](**{name: _from_plain(part) for name, part in contents.items()})


def _agree(a: Any, b: Any) -> bool:
    if isinstance(a, float) and isinstance(b, float):
        both_unknown = math.isnan(a) and math.isnan(b)
        return both_unknown or math.isclose(a, b, rel_tol=ROUNDING, abs_tol=1e-12)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_agree, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_agree(a[key], b[key]) for key in a)
    return bool(a == b)
