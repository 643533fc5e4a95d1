"""A model as plain data, for the headers of files."""

import warnings
from dataclasses import fields
from typing import Any

import numpy as np

from ..rules import Rule
from ..rules.snapshot import digest
from . import LinearGradient, Model, Particles


def to_record(model: Any, arrays: dict[str, Any] | None = None) -> Any:
    """A model as plain data that JSON can hold.

    An array appears as a name for its contents, under which it is put into `arrays`. A field that
    the first file format lacks is left out while it has its default.
    """
    if isinstance(model, np.ndarray):
        name = f"array {digest(model)}"
        if arrays is not None:
            arrays[name] = model
        return {"kind": "array", "contents": name}
    if isinstance(model, Rule):
        parameters = {name: to_record(value, arrays) for name, value in model.parameters.items()}
        about = {"name": model.name, "source": model.source, "reads": dict(model.reads)}
        return {"kind": "Rule", **about, "parameters": parameters}
    if not isinstance(model, Model | Particles | LinearGradient):
        return model
    values = {one.name: to_record(getattr(model, one.name), arrays) for one in fields(model)}
    for one in fields(model):
        if "since_format" in one.metadata and values[one.name] == one.default:
            del values[one.name]
    return {"kind": type(model).__name__, **values}


def format_needed(model: Model | Particles | None) -> int:
    """The oldest version of the tracks file that can hold `model`."""
    if not isinstance(model, Model):
        return 1
    record = to_record(model)
    needs = [one.metadata.get("since_format", 1) for one in fields(model) if one.name in record]
    # Some older fields have learnt to take new kinds of value.
    if model.rules or np.ndim(model.j_cell_cell) or np.ndim(model.j_cell_medium):
        needs.append(3 if "kappa" in model.rules else 2)
    return max(needs)


def from_record(record: Any, arrays: dict[str, Any] | None = None) -> Any:
    """The inverse of `to_record`. A rule comes back as text and values, and cannot be run."""
    if not isinstance(record, dict):
        return record
    if record["kind"] == "array":
        return (arrays or {})[record["contents"]]
    if record["kind"] == "Rule":
        given = {name: from_record(v, arrays) for name, v in dict(record["parameters"]).items()}
        return Rule(str(record["name"]), str(record["source"]), given, dict(record["reads"]))
    kinds = {"Model": Model, "Particles": Particles, "LinearGradient": LinearGradient}
    values = {name: from_record(value, arrays) for name, value in record.items() if name != "kind"}
    with warnings.catch_warnings():  # its maker has been told of cells that change their size
        warnings.filterwarnings("ignore", "the label")
        return kinds[record["kind"]](**values)
