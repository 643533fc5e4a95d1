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
from typing import Any, NamedTuple

from .._support.files import UNFINISHED, Damaged, replacing
from ..model.records import format_needed, from_record, to_record
from ..tracks import Tracks

# Versions 1 and 2 are those of the batches' tracks files. In version 3 the model is too large to
# store with each batch, so they only name it. Version 4 is the same, for any model that needs
# version 3 of the tracks file. An older cpmlib must refuse what it would misread.
FORMAT_VERSION = 4
LARGE_MODEL = 10_000  # bytes

# A process that opens the folder clears the drafts of dead ones. A live one then writes again.
_SweptAway = FileNotFoundError


class Stamp(NamedTuple):
    """What made a batch, as far as the checkpoint's label and the batch's own model do not say."""

    engine: int | None = None  # if another began the checkpoint
    model: str = ""  # the digest of one that is too large to store

    def encoded(self) -> str:
        """As the format has it, in the batch's field `source`. These are no words for a reader."""
        engine = "" if self.engine is None else f"engine {self.engine}"
        return f"{engine}\nmodel {self.model}" if self.model else engine

    @classmethod
    def decoded(cls, field: str) -> "Stamp | None":
        found = re.fullmatch(r"(?:engine (\d+))?(?:\nmodel (\w+))?", field)
        return cls(int(found[1]) if found[1] else None, found[2] or "") if found else None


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
        self._checked = b""
        self.by_another_engine: list[slice] = []  # among the batches that have been handed out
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
        """The whole batches that hold any of the first `runs` runs."""
        for path in sorted(self.folder.iterdir()):
            name = re.fullmatch(r"runs-(\d+)-(\d+)\.npz", path.name)
            if not name or int(name[1]) >= runs or (tracks := _load(path)) is None:
                continue
            batch, job = slice(int(name[1]), int(name[2]) + 1), self.job
            frames = job["steps"] // job["every"]
            wanted = (batch.stop - batch.start, frames + 1), frames * job["every"]
            stamp = Stamp.decoded(tracks.source)
            found = tracks.seed, tracks.position.shape[:2], tracks.time[-1]
            if not (stamp and found == (job["seed"], *wanted) and self._is_ours(tracks, stamp)):
                raise ValueError(f"the checkpoint's {path} belongs to another job. Move it away.")
            engine = self._first_engine if stamp.engine is None else stamp.engine
            if engine != job["engine_version"]:
                self.by_another_engine.append(batch)
            yield batch, replace(tracks, source="")

    def _is_ours(self, tracks: Tracks, stamp: Stamp) -> bool:
        """Whether it is of the job's model, and recorded what the job does."""
        if stamp.model != self._model_name or (tracks.pieces is not None) != ("cells" in self.job):
            return False
        return bool(stamp.model) or not any(
            _differences(to_record(tracks.model), self.job["model"])
        )

    def keep(self, batch: slice, tracks: Tracks) -> None:
        while True:
            self._read_label()  # anew, since two jobs may have found the folder empty at once
            engine = self.job["engine_version"]
            stamp = Stamp(None if engine == self._first_engine else engine, self._model_name)
            if stamp.model:
                tracks = replace(tracks, model=None, box=None)
            with suppress(_SweptAway):
                return replace(tracks, source=stamp.encoded()).save(self._path(batch))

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
        self._checked, self._first_engine = label, engine
        self._model_name = name if version >= 3 else ""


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
