"""Remake the samples that are too large to run in a chapter, each into a JSON file of its name.

Run it with `make paper-scale`, or for one of them `make paper-scale SAMPLES=sheets`. If it is
interrupted, it goes on where it stopped.
"""

import json
import math
import platform
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from joblib import cpu_count
from scipy.sparse.csgraph import connected_components

import cpmlib as cpm
from cpmlib._files import replacing
from cpmlib.engine import ENGINE_VERSION
from cpmlib.model import to_record

HERE = Path(__file__).resolve().parent
CHECKPOINTS = HERE.parents[1] / "_build" / "paper-scale" / f"engine-{ENGINE_VERSION}"
FIRST_SEED = 100_000  # far from the chapters', so that their live runs are an independent check
BATCH = 50
VERSIONS = {package: version(package) for package in ("cpmlib", "numpy", "numba")}
VERSIONS |= {"python": platform.python_version(), "engine": ENGINE_VERSION}

# (cells, slope): steps, enough to pass each peak
CURVES = {
    (1, 5): 40_000,
    (1, 10): 30_000,
    (1, 20): 20_000,
    (1, 40): 20_000,
    (2, 20): 20_000,
    (4, 20): 30_000,
    (9, 20): 40_000,
    (4, 5): 40_000,
}


def on_ramp(n_cells: int, slope: float, sensed_at: str = "cell") -> cpm.Model:
    return cpm.Model(n_cells=n_cells, tau=cpm.LinearGradient(slope=slope, sensed_at=sensed_at))


def run(name: str, model: cpm.Model, **sample: int) -> tuple[np.ndarray, dict]:
    """The positions, and a record of what made them."""
    print(name, flush=True)
    tracks = cpm.simulate(model, **sample, checkpoint=CHECKPOINTS / name)
    return tracks.position, {"model": to_record(model), **sample, "versions": VERSIONS}


def curve(n_cells: int, slope: float) -> dict:
    """The paper's Fig. 7 at its own 10,000 runs: the mean and the spread of the position."""
    seed = FIRST_SEED + list(CURVES).index((n_cells, slope))
    sample = {"steps": CURVES[n_cells, slope], "every": 500, "runs": 10_000, "seed": seed}
    position, record = run(f"cells-{n_cells}-slope-{slope}", on_ramp(n_cells, slope), **sample)
    mean, spread = position.mean(axis=0), position.std(axis=0, ddof=1)
    return {**record, "mean": mean.round(3).tolist(), "spread": spread.round(3).tolist()}


def span_cases() -> list[dict]:
    """The last x, as means of batches. All cases share a seed, so they compare batch by batch."""
    long, mixed = {"volume": 256, "kappa": 10}, {"volume": [256, 64, 64, 64]}
    cases = [
        (on_ramp(4, 5), 20_000, 4000),
        (on_ramp(4, 5, "cluster"), 20_000, 4000),
        (replace(on_ramp(4, 5), **long), 20_000, 4000),
        (on_ramp(4, 10), 20_000, 4000),
        (on_ramp(4, 200), 10_000, 2000),
        (on_ramp(4, 200, "cluster"), 10_000, 2000),
        (replace(on_ramp(4, 200), **long), 10_000, 2000),
        (replace(on_ramp(4, 20), **mixed), 10_000, 4000),
        (replace(on_ramp(4, 20, "cluster"), **mixed), 10_000, 4000),
    ]
    records = []
    for k, (model, steps, runs) in enumerate(cases):
        sample = {"steps": steps, "every": steps, "runs": runs, "seed": FIRST_SEED + 100}
        position, record = run(f"span-{k}", model, **sample)
        means = position[:, -1, 0].reshape(-1, BATCH).mean(axis=1)
        records.append({**record, "batch": BATCH, "x": means.round(2).tolist()})
    return records


@cpm.rule
def only_motile(cell: Any, other: Any, motile: np.ndarray) -> float:
    return motile[cell.index] * motile[other.index]


SHEET = {"steps": 100_000, "every": 2000, "seed": FIRST_SEED + 200}
SOFT_CELL = cpm.Model(volume=100, lambda_volume=0.2, lambda_shape=0, j_cell_cell=1, tau=2500)


def sheet_run(gamma: float, in_tissue: bool, number: int) -> dict:
    """At each look: how many clusters there are, and the size of that of the average cell."""
    kept = CHECKPOINTS / f"sheet-{gamma}-{in_tissue}-{number}.json"
    if not kept.exists():
        motile = np.random.default_rng([SHEET["seed"], number]).permutation(1600) < 400
        cells = {"n_cells": 1600, "kappa": SOFT_CELL.kappa * motile, "align": only_motile(motile)}
        if not in_tissue:
            cells, motile = {"n_cells": 400, "start": "scattered"}, np.ones(400, bool)
        model = replace(SOFT_CELL, box=400, gamma=gamma, **cells)
        sim, sizes = cpm.Simulation(model, SHEET["seed"], number), []
        while sim.time < SHEET["steps"]:
            sim.step(SHEET["every"])
            sizes.append(np.bincount(connected_components(sim.contacts[motile][:, motile])[1]))
        weighted = [round(float(np.average(each, weights=each)), 1) for each in sizes]
        with replacing(kept) as file:
            file.write(json.dumps({"clusters": [*map(len, sizes)], "weighted": weighted}).encode())
    print(kept.stem, flush=True)
    return json.loads(kept.read_text())


def sheet_cases() -> list[dict]:
    """The sequel's experiment at its own size, among passive cells and without them."""
    CHECKPOINTS.mkdir(parents=True, exist_ok=True)
    gammas = 1, 10, 30, 100, 1000, math.inf
    cases = [(gamma, in_tissue) for in_tissue in (True, False) for gamma in gammas]
    with ThreadPoolExecutor(cpu_count()) as pool:
        try:
            runs = {case: [pool.submit(sheet_run, *case, k) for k in range(6)] for case in cases}
            made = {case: [one.result() for one in runs[case]] for case in cases}
        finally:
            pool.shutdown(cancel_futures=True)  # after Ctrl-C
    about = {"cell": to_record(SOFT_CELL), "motile": 400, "box": 400, **SHEET, "versions": VERSIONS}
    return [{"gamma": g, "in_tissue": t, **about, "runs": made[g, t]} for g, t in cases]


def save(name: str, **content: list[dict]) -> None:
    with replacing(HERE / f"{name}.json") as file:
        file.write(json.dumps({"command": "make paper-scale", **content}).encode() + b"\n")


SAMPLES = {
    "durotaxis": lambda: {"curves": [curve(*key) for key in CURVES]},
    "span": lambda: {"cases": span_cases()},
    "sheets": lambda: {"cases": sheet_cases()},
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SAMPLES.keys():
        sys.exit(f"The samples are {', '.join(SAMPLES)}, and not {', '.join(unknown)}.")
    for name in sys.argv[1:] or SAMPLES:
        save(name, **SAMPLES[name]())
