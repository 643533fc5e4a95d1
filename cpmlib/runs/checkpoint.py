"""A folder of finished runs: `checkpoint.json` says of what, and each batch is a Tracks file.

Every file appears whole or not at all, and a run is the same whoever makes it. So processes may
share a folder with no lock, which a cluster's file system might not honour.
"""

import hashlib
import json
import re
import reprlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._files import UNFINISHED, Damaged, replacing
from .._records import format_needed, from_record, to_record
from ..tracks import Tracks

# Versions 1 and 2 are those of the batches' tracks files. In version 3 the model is too large to
# store with each batch, so they only name it. Version 4 is the same, for any model that needs
# version 3 of the tracks file. An older cpmlib must refuse what it would misread.
FORMAT_VERSION = 4
LARGE_MODEL = 10_000  # bytes

# A process that opens the folder clears the drafts of dead ones. A live one then writes again.
_SweptAway = FileNotFoundError


class Checkpoint:
    """Opens or starts the checkpoint of `job`. Any other folder is refused and left untouched."""

    def __init__(self, folder: Path, job: dict[str, Any]) -> None:
        arrays: dict[str, Any] = {}
        version = {1: 2 if job["cells"] else 1, 2: 2, 3: 4}[format_needed(job["model"])]
        job = {name: value for name, value in job.items() if name != "cells" or value}
        job["model"] = to_record(job["model"], arrays)
        if len(json.dumps(job)) + sum(array.nbytes for array in arrays.values()) > LARGE_MODEL:
            version = max(version, 3)
        self.folder, self.job, self.label = folder, job, folder / "checkpoint.json"
        self._wanted = json.dumps({"format_version": version, **job}, indent=1)
        self._engine, self._checked = f"engine {job['engine_version']}", b""
        self._unbundled: dict[int, dict[int, Tracks]] = {}
        in_use = folder.is_file() or any(path.suffix != UNFINISHED for path in folder.glob("*"))
        if in_use and not self.label.exists():
            raise ValueError(
                f"checkpoint must be a new or empty folder, or an earlier checkpoint, "
                f"but {folder} holds something else"
            )
        while not self.label.exists():
            folder.mkdir(parents=True, exist_ok=True)
            with suppress(_SweptAway), replacing(self.label) as file:
                file.write(self._wanted.encode())
        self._read_label()
        for draft in folder.glob(f"*{UNFINISHED}"):
            with suppress(OSError):  # another process has finished it, or still holds it
                draft.unlink()

    def batches(self, runs: int) -> Iterator[tuple[slice, Tracks]]:
        """The whole batches that hold any of the first `runs` runs.

        The `source` of each is empty, or names its engine if that is not the job's.
        """
        for path in sorted(self.folder.iterdir()):
            name = re.fullmatch(r"runs-(\d+)-(\d+)\.npz", path.name)
            if not name or int(name[1]) >= runs or (tracks := _load(path)) is None:
                continue
            batch, job = slice(int(name[1]), int(name[2]) + 1), self.job
            frames = job["steps"] // job["every"]
            wanted = (batch.stop - batch.start, frames + 1), frames * job["every"]
            engine, _, model_name = tracks.source.partition("\n")
            found = tracks.seed, tracks.position.shape[:2], tracks.time[-1], model_name
            other_arrays = (tracks.pieces is not None) != ("cells" in job)
            changes = () if model_name else _differences(to_record(tracks.model), job["model"])
            if other_arrays or any(changes) or found != (job["seed"], *wanted, self._model_name):
                raise ValueError(f"the checkpoint's {path} belongs to another job. Move it away.")
            engine = engine or self._first_engine
            yield batch, replace(tracks, source="" if engine == self._engine else engine)

    def keep(self, batch: slice, tracks: Tracks) -> None:
        while True:
            self._read_label()  # anew, since two jobs may have found the folder empty at once
            source = "" if self._first_engine == self._engine else self._engine
            if self._model_name:
                tracks = replace(tracks, model=None, box=None)
                source += f"\n{self._model_name}"
            with suppress(_SweptAway):
                return replace(tracks, source=source).save(self._path(batch))

    def bundle(self, whole: slice, batch: slice, tracks: Tracks) -> None:
        """Note a kept batch. Once all of `whole` is there, one file replaces its parts."""
        parts = self._unbundled.setdefault(whole.start, {})
        parts[batch.start] = tracks
        if sum(map(len, parts.values())) == whole.stop - whole.start:
            del self._unbundled[whole.start]
            if len(parts) > 1:
                self.keep(whole, Tracks.join(parts[start] for start in sorted(parts)))
                for start, part in parts.items():
                    self._path(slice(start, start + len(part))).unlink(missing_ok=True)

    def _path(self, batch: slice) -> Path:
        return self.folder / f"runs-{batch.start:06}-{batch.stop - 1:06}.npz"

    def _read_label(self) -> None:
        """Note its version and the engine that began it. All else must be as in the job."""
        if (label := self.label.read_bytes()) and label == self._checked:
            return
        try:
            found, wanted = dict(json.loads(label)), json.loads(self._wanted)
        except (TypeError, ValueError) as error:
            raise ValueError(f"the checkpoint's {self.label} is damaged: {error}") from error
        engine = found.pop("engine_version", None)
        wanted.pop("engine_version", None)
        version = found.pop("format_version", None)
        if version not in range(1, FORMAT_VERSION + 1):
            raise ValueError(
                f"the format_version is {version} in the checkpoint {self.folder}, and this cpmlib "
                f"reads up to {FORMAT_VERSION}. Upgrade cpmlib."
            )
        del wanted["format_version"]
        name = hashlib.sha256(json.dumps(found.get("model")).encode()).hexdigest()[:20]
        # A parameter that is newer than the checkpoint takes its default.
        with suppress(KeyError, TypeError, ValueError):
            found["model"] = json.loads(json.dumps(to_record(from_record(found["model"]))))
        if differences := "; ".join(_differences(found, wanted)):
            raise ValueError(
                f"the checkpoint {self.folder} was made for another job: {differences}. "
                "Give another folder, or delete this one."
            )
        self._checked, self._first_engine = label, f"engine {engine}"
        self._model_name = f"model {name}" if version >= 3 else ""


def _load(path: Path) -> Tracks | None:
    """A batch, or None if it was damaged. One that is whole is never deleted."""
    try:
        return Tracks.load(path)
    except FileNotFoundError:  # another process has found it damaged
        return None
    except Damaged:
        path.unlink(missing_ok=True)
        return None
    except ValueError as error:
        raise ValueError(
            f"the checkpoint has a batch that this cpmlib cannot understand, and has left it as it "
            f"is. Use the cpmlib that wrote it, or move it away. The reader said: {error}"
        ) from error


def _differences(there: Any, here: Any, name: str = "") -> Iterator[str]:
    if isinstance(here, dict) and isinstance(there, dict):
        for key in here | there:
            yield from _differences(there.get(key), here.get(key), f"{name}.{key}".lstrip("."))
    # After a semicolon come details of what a rule reads, which older releases did not note.
    elif there != here and not ("reads." in name and there == str(here).partition("; ")[0]):
        yield f"{name} is {reprlib.repr(there)} there and {reprlib.repr(here)} here"
