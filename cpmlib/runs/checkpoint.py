"""A folder of finished runs: `checkpoint.json` says of what, and each batch is a Tracks file."""

import json
import re
import reprlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._files import UNFINISHED, replacing
from ..model import from_record, to_record
from ..tracks import Tracks

FORMAT_VERSION = 1


class Checkpoint:
    """Opens or starts the checkpoint of `job`. Any other folder is refused and left untouched."""

    def __init__(self, folder: Path, job: dict[str, Any]) -> None:
        self.folder, self.job = folder, job
        wanted = json.dumps({"format_version": FORMAT_VERSION, **job}, indent=1)
        label = folder / "checkpoint.json"
        if label.exists():
            _refuse_if_different(label, json.loads(wanted))
        elif folder.is_file() or any(path.suffix != UNFINISHED for path in folder.glob("*")):
            raise ValueError(
                f"checkpoint must be a new or empty folder, or an earlier checkpoint, "
                f"but {folder} holds something else"
            )
        else:
            folder.mkdir(parents=True, exist_ok=True)
            with replacing(label) as file:
                file.write(wanted.encode())
        for draft in folder.glob(f"*{UNFINISHED}"):
            draft.unlink()

    def batches(self, runs: int) -> Iterator[tuple[slice, Tracks]]:
        """The whole batches that hold any of the first `runs` runs."""
        for path in sorted(self.folder.iterdir()):
            name = re.fullmatch(r"runs-(\d+)-(\d+)\.npz", path.name)
            if not name or int(name[1]) >= runs:
                continue
            try:
                tracks = Tracks.load(path)
            except ValueError:
                path.unlink()  # damaged, so it is made again
                continue
            batch, job = slice(int(name[1]), int(name[2]) + 1), self.job
            shape = (batch.stop - batch.start, job["steps"] // job["every"] + 1)
            found = (to_record(tracks.model), tracks.seed, tracks.position.shape[:2])
            if found != (job["model"], job["seed"], shape):
                raise ValueError(f"the checkpoint's {path} belongs to another job. Move it away.")
            yield batch, tracks

    def keep(self, batch: slice, tracks: Tracks) -> None:
        tracks.save(self.folder / f"runs-{batch.start:06}-{batch.stop - 1:06}.npz")


def _refuse_if_different(label: Path, wanted: dict[str, Any]) -> None:
    try:
        found = dict(json.loads(label.read_bytes()))
    except (TypeError, ValueError) as error:
        raise ValueError(f"the checkpoint's {label} is damaged: {error}") from error
    # A parameter that is newer than the checkpoint takes its default.
    with suppress(KeyError, TypeError, ValueError):
        found["model"] = json.loads(json.dumps(to_record(from_record(found["model"]))))
    if differences := "; ".join(_differences(found, wanted)):
        raise ValueError(
            f"the checkpoint {label.parent} was made for another job: {differences}. "
            "Give another folder, or delete this one."
        )


def _differences(found: dict[str, Any], wanted: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for name, here in wanted.items():
        there = found.get(name)
        if isinstance(here, dict) and isinstance(there, dict):
            yield from _differences(there, here, f"{prefix}{name}.")
        elif there != here:
            yield f"{prefix}{name} is {reprlib.repr(there)} there and {reprlib.repr(here)} here"
