"""Time the engine beside that of an earlier commit, in one process. Run it on an idle machine."""

import argparse
import importlib
import io
import os
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from unittest import mock

import numpy as np
from timing import alternate, spread

import cpmlib as cpm
from cpmlib.engine._runtime import driver

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "4e4ec7e"
# The model, the arguments of `simulate`, and the turns. Many short turns even out a noisy machine.
WORKLOADS = {
    "1 cell": ({"n_cells": 1}, {"steps": 50_000, "runs": 2}, 151),
    "4 cells": ({"n_cells": 4}, {"steps": 30_000}, 151),
    "9 cells": ({"n_cells": 9}, {"steps": 15_000}, 151),
    "200 short runs of 1 cell": ({}, {"steps": 1000, "runs": 200}, 101),
    "8 cells in 3D": ({"n_cells": 8, "dim": 3, "kappa": 30}, {"steps": 5000}, 151),
    "100 cells": ({"n_cells": 100}, {"steps": 1000}, 101),
    "a sheet of 1,600 cells": ({"n_cells": 1600, "volume": 100, "box": 400}, {"steps": 1}, 21),
    "9 cells of unequal adhesion": ({"n_cells": 9, "j_cell_medium": [1] * 9}, {"steps": 9000}, 151),
    "a calm tissue of 4,000 cells": ({"n_cells": 4000}, {"steps": 1}, 21),
    "a restless tissue of 200 cells in 3D": (
        {"n_cells": 200, "dim": 3, "volume": 27, "temperature": 3},
        {"steps": 100},
        5,
    ),
}


def library_at(commit: str) -> ModuleType:
    """cpmlib as it was, under another name. It stays in _build, so that it is compiled once."""
    home, name = ROOT / "_build" / "bench", f"cpmlib_{commit}"
    if not (home / name).exists():
        packed = subprocess.check_output(["git", "archive", f"{commit}:cpmlib"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(home / name, filter="data")
    sys.path.append(str(home))
    return importlib.import_module(name)


def outside_the_kernel(work: Callable[[], object]) -> float:
    """The share of the processor's time that the kernel does not take.

    The kernel releases the GIL, and so does NumPy at times. So this bounds the time with it held.
    """
    real, inside = driver.kernel_for, []

    def timed(kernel: Callable[..., int], *arguments: object) -> int:
        start = time.thread_time()
        status = kernel(*arguments)
        inside.append(time.thread_time() - start)
        return status

    with mock.patch.object(driver, "kernel_for", lambda *case: partial(timed, real(*case))):
        start = time.process_time()
        work()
        return 1 - sum(inside) / (time.process_time() - start)


def against_release(commit: str = RELEASE) -> None:
    libraries = library_at(commit), cpm
    print(f"\n| one core | times as fast as {commit} (range) | outside the kernel |")
    for name, (fields, sample, rounds) in WORKLOADS.items():
        then, now = (
            partial(library.simulate, library.Model(**fields), **sample, workers=1)
            for library in libraries
        )
        then(steps=1, runs=1), now(steps=1, runs=1)
        outside = np.median([outside_the_kernel(now) for _ in range(3)])
        ratio = np.divide(*alternate(then, now, rounds=rounds))
        print(f"| {name} | {spread(ratio)} | {outside:.1%} | at least 0.97", flush=True)

    print("\n| ratio | then | now |")
    for name, (rounds, *jobs) in {
        "two cores against one, at least 1.9": [9, (4, 50_000, 30, 1), (4, 50_000, 30, 2)],
        "time of 10,000 cells over 1,000, at most 15": [3, (10_000, 100, 1, 1), (1000, 100, 1, 1)],
    }.items():
        works = [
            partial(library.simulate, library.Model(n_cells=n), steps, runs=runs, workers=workers)
            for library in libraries
            for n, steps, runs, workers in jobs
        ]
        a, b, c, d = alternate(*works, rounds=rounds)
        print(f"| {name} | {spread(a / b)} | {spread(c / d)} |", flush=True)


if __name__ == "__main__":
    os.environ["CPMLIB_PROGRESS"] = "0"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=RELEASE)
    against_release(parser.parse_args().commit)
