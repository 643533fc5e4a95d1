"""Remake the samples that are too large to run in a chapter: `durotaxis.json` and `span.json`.

Run it with `make paper-scale`. If it is interrupted, it goes on where it stopped.
"""

import json
import platform
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import numpy as np

import cpmlib as cpm
from cpmlib._files import replacing
from cpmlib.engine import ENGINE_VERSION
from cpmlib.model import to_record

HERE = Path(__file__).resolve().parent
CHECKPOINTS = HERE.parents[1] / "_build" / "paper-scale" / f"engine-{ENGINE_VERSION}"
FIRST_SEED = 100_000  # far from the chapters', so that their live runs are an independent check
BATCH = 50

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
    versions = {package: version(package) for package in ("cpmlib", "numpy", "numba")}
    versions |= {"python": platform.python_version(), "engine": ENGINE_VERSION}
    return tracks.position, {"model": to_record(model), **sample, "versions": versions}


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


def save(name: str, **content: list[dict]) -> None:
    with replacing(HERE / f"{name}.json") as file:
        file.write(json.dumps({"command": "make paper-scale", **content}).encode() + b"\n")


if __name__ == "__main__":
    save("durotaxis", curves=[curve(*key) for key in CURVES])
    save("span", cases=span_cases())
