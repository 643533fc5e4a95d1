"""The tracks file: the arrays in one .npz, beside a header of JSON."""

import json
import os
import warnings
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from .._support import checks as check
from .._support.files import FOREIGN, ending, read_archive, replacing
from ..model.records import format_needed, from_record, to_record
from .arrays import ARRAYS, CELL_ARRAYS, OF_A_TRACK, Arrays, box_of

Kind = TypeVar("Kind", bound=Arrays)
FORMAT = "cpmlib tracks"
FORMAT_VERSION = 4
_OTHER_FORMATS = (".csv", ".tsv", ".xlsx", ".json", ".mat", ".h5", ".tif", ".tiff", ".gif", ".mp4")
_DETAILS = ("seed", "names", "length_unit", "time_unit", "source")


def save(tracks: Arrays, path: str | os.PathLike[str]) -> None:
    check.instance("path", path, str, os.PathLike)
    if ending(path) in _OTHER_FORMATS:
        warnings.warn(
            f"{path} will be a NumPy .npz file, whatever its ending says. For a table, use to_csv.",
            stacklevel=3,
        )
    arrays = {name: getattr(tracks, name) for name in ARRAYS if getattr(tracks, name) is not None}
    # The oldest version that will do, so that an older cpmlib opens all that it can.
    of_arrays = 3 if "cell_memory" in arrays else 2 if arrays.keys() & CELL_ARRAYS else 1
    version = max(of_arrays, format_needed(tracks.model))
    of_model: dict[str, Any] = {}
    header = {"format": FORMAT, "version": version, "model": to_record(tracks.model, of_model)}
    header.update({name: getattr(tracks, name) for name in _DETAILS})
    if tracks.box != box_of(tracks.model):
        header.update(box=tracks.box, version=4)
    # These stand in the header, where an older cpmlib passes them by.
    places = {name: getattr(tracks, name) for name in OF_A_TRACK}
    header.update({name: each.tolist() for name, each in places.items() if each is not None})
    header["arrays"] = sorted(arrays | of_model)
    write = np.savez_compressed if of_model else np.savez  # labels and matrices shrink well
    with replacing(path) as file:
        write(file, header=json.dumps(header), **arrays, **of_model)


def load(kind: type[Kind], path: str | os.PathLike[str]) -> Kind:
    check.instance("path", path, str, os.PathLike)
    arrays, header = read_archive(path), {}
    with suppress(TypeError, ValueError):
        header = dict(json.loads(str(arrays.pop("header", ""))))
    if header.get("format") != FORMAT:
        raise ValueError(f"{path} is {FOREIGN}")
    version = header.get("version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, newer than the version {FORMAT_VERSION} "
            "that this cpmlib reads. Upgrade cpmlib."
        )
    try:
        check.whole("version", version, 1)
        if sorted(arrays) != header["arrays"]:
            raise ValueError(f"it should hold {header['arrays']}, but holds {sorted(arrays)}")
        details = {name: header[name] for name in _DETAILS}
        details |= {name: header.get(name) for name in (*OF_A_TRACK, "box")}
        details |= {name: arrays[name] for name in ARRAYS if name in arrays}
        return kind(model=from_record(header["model"], arrays), **details)
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {error}") from error
