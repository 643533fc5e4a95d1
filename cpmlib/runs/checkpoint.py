"""A folder of finished runs: `checkpoint.json` says of what, and each batch is a Tracks file.

Every file appears whole or not at all, and a run is the same whoever makes it. So processes may
share a folder with no lock, which a cluster's file system might not honour.
"""

import io
import json
import re
import reprlib
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._files import UNFINISHED, replacing
from .._records import from_record, to_record
from ..tracks import Tracks

# Version 2 is that of a checkpoint whose batches need version 2 of the tracks file. An older cpmlib
# would take those for damaged, so it must refuse the folder.
FORMAT_VERSION = 2

# A process that opens the folder clears the drafts of dead ones. A live one then writes again.
_SweptAway = FileNotFoundError


class Checkpoint:
    """Opens or starts the checkpoint of `job`. Any other folder is refused and left untouched."""

    def __init__(self, folder: Path, job: dict[str, Any], version: int = 1) -> None:
        job = {name: value for name, value in job.items() if name != "cells" or value}
        self.folder, self.job, self.label = folder, job, folder / "checkpoint.json"
        self._wanted = json.dumps({"format_version": version, **job}, indent=1)
        self._engine = f"engine {job.get('engine_version')}"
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
        self._first_engine()
        for draft in folder.glob(f"*{UNFINISHED}"):
            with suppress(OSError):  # another process has finished it, or still holds it
                draft.unlink()

    def batches(self, runs: int) -> Iterator[tuple[slice, Tracks]]:
        """The whole batches that hold any of the first `runs` runs.

        The `source` of each is empty, or names its engine if that is not the job's.
        """
        first_engine = self._first_engine()
        for path in sorted(self.folder.iterdir()):
            name = re.fullmatch(r"runs-(\d+)-(\d+)\.npz", path.name)
            if not name or int(name[1]) >= runs or (tracks := _load(path)) is None:
                continue
            batch, job = slice(int(name[1]), int(name[2]) + 1), self.job
            frames = job["steps"] // job["every"]
            wanted = (batch.stop - batch.start, frames + 1), frames * job["every"]
            found = to_record(tracks.model), tracks.seed, tracks.position.shape[:2], tracks.time[-1]
            other_arrays = (tracks.pieces is not None) != ("cells" in job)
            if other_arrays or found != (job["model"], job["seed"], *wanted):
                raise ValueError(f"the checkpoint's {path} belongs to another job. Move it away.")
            engine = tracks.source or first_engine
            yield batch, replace(tracks, source="" if engine == self._engine else engine)

    def keep(self, batch: slice, tracks: Tracks) -> None:
        while True:
            # The label is read anew, since two jobs may have found the folder empty at once.
            source = "" if self._first_engine() == self._engine else self._engine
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

    def _first_engine(self) -> str:
        """The engine that began the checkpoint. All else in its label must be as in the job."""
        try:
            found, wanted = dict(json.loads(self.label.read_bytes())), json.loads(self._wanted)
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
        # A parameter that is newer than the checkpoint takes its default.
        with suppress(KeyError, TypeError, ValueError):
            found["model"] = json.loads(json.dumps(to_record(from_record(found["model"]))))
        if differences := "; ".join(_differences(found, wanted)):
            raise ValueError(
                f"the checkpoint {self.folder} was made for another job: {differences}. "
                "Give another folder, or delete this one."
            )
        return f"engine {engine}"


def _load(path: Path) -> Tracks | None:
    """A batch, or None if it was damaged. One that is whole is never deleted."""
    try:
        return Tracks.load(path)
    except FileNotFoundError:  # another process found it damaged
        return None
    except ValueError as error:
        if _is_broken(path):
            path.unlink(missing_ok=True)
            return None
        raise ValueError(
            f"the checkpoint has a batch that this cpmlib cannot understand, and has left it as it "
            f"is. Use the cpmlib that wrote it, or move it away. The reader said: {error}"
        ) from error


def _is_broken(path: Path) -> bool:
    """Whether an archive fails its own checksums."""
    try:
        return zipfile.ZipFile(io.BytesIO(path.read_bytes())).testzip() is not None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, FileNotFoundError):
        return True
    except RuntimeError:  # packed in a way that we do not know
        return False


def _differences(found: dict[str, Any], wanted: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for name in wanted | found:
        here, there = wanted.get(name), found.get(name)
        if isinstance(here, dict) and isinstance(there, dict):
            yield from _differences(there, here, f"{prefix}{name}.")
        elif there != here:
            yield f"{prefix}{name} is {reprlib.repr(there)} there and {reprlib.repr(here)} here"
