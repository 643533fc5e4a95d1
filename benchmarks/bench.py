"""Time the engine beside glazier, and against cells and runs. Run it on an idle machine."""

import json
import os
import platform
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from importlib.metadata import version

import numpy as np
from glazier import _native
from timing import alternate, seconds, spread

import cpmlib as cpm
from cpmlib.engine.run import PottsRun

# cells, dim, the side of glazier's box, the least ratio that we accept, and our goal
WORKLOADS = [
    (1, 2, 24, 12, 30),
    (4, 2, 32, 12, 30),
    (9, 2, 40, 12, 30),
    (100, 2, 96, 10, 30),
    (1, 3, 12, 8, 60),
    (8, 3, 16, 8, 60),
]
COLUMNS = "glazier, µs per MCS | cpmlib | attempts per MCS | accepted | ns per attempt | ratio |"
SEQUEL = {"lambda_volume": 0.2, "lambda_shape": 0, "j_cell_cell": 1, "tau": 2500}
# cells, dim, the box, the MCS of one turn
BOXES = [
    (1, 2, 30, 50_000),
    (9, 2, 100, 10_000),
    (100, 2, 80, 1000),
    (1600, 2, 320, 100),
    (8, 3, 30, 5000),
    (216, 3, 24, 100),
]


def glazier(model: cpm.Model, box: int, steps: int) -> None:
    n_cells, dim, volume = model.n_cells, model.dim, model.volume
    across, deep = round(n_cells ** (1 / dim)), dim == 3
    cell = {"target_volume": volume, "lambda_volume": model.lambda_volume}
    cell |= {"connected": True, "external": [1, 0, 0]}
    spec = {
        "name": "benchmark",
        "width": box,
        "height": box,
        "depth": box if deep else 1,
        "temperature": 1,
        "neighbour_order": 2,
        "seed": 1,
        "steps": steps,
        "dump_every": 0,
        "units": {"micron_per_site": 1, "minute_per_step": 1},
        # The medium takes the contact energies of the first type.
        "types": [{"name": "unused", **cell}, {"name": "cell", **cell}],
        "contact": [0, 0, 1, 0, 0, 1, 1, 1, model.j_cell_cell],
        "initial": {
            "side": round(volume ** (1 / dim)),
            "nx": across,
            "ny": across,
            "nz": across if deep else 1,
            "fractions": {"cell": 1.0},
        },
    }
    _native.run(json.dumps(spec), steps)


def profile(model: cpm.Model, steps: int, seconds_per_step: float) -> str:
    """Where a step's time goes: its attempts, the share that flip a site, and the ns of each."""
    run = PottsRun(model, 0, 0)
    run.advance(steps, lambda done: None)
    attempts = run.tally["attempts"] / steps
    flipping = run.tally["flips"] / steps / attempts
    return f"{attempts:,.0f} | {flipping:.0%} | {seconds_per_step / attempts * 1e9:.0f}"


def against_glazier() -> None:
    print(f"\n| cells | {COLUMNS}")
    for n_cells, dim, box, least, goal in WORKLOADS:
        model = cpm.Model(n_cells=n_cells, dim=dim, kappa=5 if dim == 2 else 30)
        their_steps, our_steps = 10_000_000 // box**dim, 1_000_000 // n_cells
        cpm.simulate(model, 1)
        theirs, ours = alternate(
            partial(glazier, model, box, their_steps),
            partial(cpm.simulate, model, our_steps, workers=1),
        )
        theirs, ours = theirs / their_steps, ours / (our_steps + PottsRun.RELAXATION)
        print(
            f"| {n_cells} in {dim}D | {np.median(theirs) * 1e6:.1f} | {np.median(ours) * 1e6:.2f} "
            f"| {profile(model, our_steps // 10, np.median(ours))} "
            f"| {spread(theirs / ours)} | at least {least}, goal {goal}"
        )


def sheet() -> None:
    """1,600 cells that fill a box: with the paper's parameters, and with those of its sequel."""
    print(f"\n| 1,600 cells | {COLUMNS}")
    paper = cpm.Model(n_cells=1600, volume=100, box=400)
    for name, model in {"the paper's": paper, "the sequel's": replace(paper, **SEQUEL)}.items():
        run = cpm.Simulation(model)
        run.step(1000)
        theirs, ours = alternate(
            partial(glazier, model, 400, 200), partial(run.step, 1000), rounds=9
        )
        theirs, ours = theirs / 200, ours / 1000
        print(
            f"| {name} | {np.median(theirs) * 1e6:.0f} | {np.median(ours) * 1e6:.0f} "
            f"| {profile(model, 500, np.median(ours))} "
            f"| {spread(theirs / ours)} | at least 12, goal 20"
        )


def boxes() -> None:
    print("\n| cells | box | time over that in open space, at most 1.15 |")
    for n_cells, dim, box, steps in BOXES:
        model = cpm.Model(n_cells=n_cells, dim=dim, kappa=5 if dim == 2 else 30)
        runs = (cpm.Simulation(one) for one in (replace(model, box=box), model))
        ratio = np.divide(*alternate(*(partial(run.step, steps) for run in runs), rounds=51))
        print(f"| {n_cells} in {dim}D | {box} | {spread(ratio)} |")


def analysis() -> None:
    tracks = cpm.simulate(cpm.Model(), 50_000, runs=50)
    taken = np.median(alternate(lambda: (cpm.msd(tracks), cpm.fit_prw(tracks))))
    print(f"\nmsd and fit_prw on 50 runs of 50,000 frames: {taken:.2f} s")


def in_new_process(code: str, **env: str) -> str:
    command = [sys.executable, "-c", f"import time, cpmlib as cpm\n{code}"]
    return subprocess.check_output(command, env=os.environ | env, text=True).strip()


def cost(n_cells: int, steps: int, runs: int, every: int) -> str:
    """The median seconds of three calls on one core, and the peak memory of the process."""
    return in_new_process(f"""
import statistics, timeit
cpm.simulate(cpm.Model(), 1)
model = cpm.Model(n_cells={n_cells})
job = lambda: cpm.simulate(model, {steps}, runs={runs}, every={every}, workers=1)
taken = statistics.median(timeit.repeat(job, number=1, repeat=3))
peak = next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]
print(f"{{taken:.3f}} | {{int(peak) / 1024:.0f}}")""")


def scaling() -> None:
    print("\n| cells (1000 MCS) | seconds | peak MB |")
    for n_cells in (10, 100, 1000, 10_000):
        print(f"| {n_cells} | {cost(n_cells, 1000, runs=1, every=1)} |")
    print("\n| runs (one cell, 5000 MCS) | every | seconds | peak MB |")
    for runs, every in ((10, 1), (100, 1), (1000, 1), (1000, 500)):
        print(f"| {runs} | {every} | {cost(1, 5000, runs, every)} |")


def restless() -> None:
    print("\n| restless tissue (500 MCS) | time of 500 cells over 50, at most 20 |")
    for dim, volume in (2, 16), (3, 27):
        models = (cpm.Model(n_cells=n, dim=dim, volume=volume, temperature=3) for n in (500, 50))
        many, few = alternate(*(partial(cpm.simulate, m, 500, workers=1) for m in models))
        print(f"| {dim}D | {spread(many / few)} |")


def start_up() -> None:
    with tempfile.TemporaryDirectory() as cache:
        start = partial(in_new_process, "cpm.simulate(cpm.Model(), 10)", NUMBA_CACHE_DIR=cache)
        print(f"\nstart-up: first {seconds(start):.1f} s, second {seconds(start):.1f} s")


if __name__ == "__main__":
    os.environ["CPMLIB_PROGRESS"] = "0"
    packages = ", ".join(f"{name} {version(name)}" for name in ("cpmlib", "numba", "glazier"))
    print(f"{packages}; Python {platform.python_version()}; {os.cpu_count()} cores")
    for part in (against_glazier, sheet, boxes, analysis, scaling, restless, start_up):
        part()
