"""What a reader's rules cost, and what the plain model pays for them. Run it on an idle machine."""

import math
import os
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from release import library_at
from timing import alternate, seconds, spread

import cpmlib as cpm

BEFORE_RULES = "61a3849"
MODELS = {
    "1 in 2D": {},
    "9 in 2D": {"n_cells": 9},
    "8 in 3D": {"n_cells": 8, "dim": 3, "kappa": 30},
    "100 in 2D": {"n_cells": 100},
}
CELL_STEPS, ROUNDS = 50_000, 101


def extras(model: cpm.Model) -> dict[str, dict[str, Any]]:
    """Each leaves the physics as it is, so that there is the same work to do."""
    dim, n = model.dim, model.n_cells

    @cpm.rule
    def fibres(cell: Any, strength: float) -> tuple:
        return strength * cell.polarity[0], 0.0

    @cpm.rule
    def fibres_in_space(cell: Any, strength: float) -> tuple:
        return strength * cell.polarity[0], 0.0, 0.0

    @cpm.rule
    def steadied(cell: Any, contrast: float) -> float:
        return 500 * (1 + contrast * cell.polarity[0] ** 2)

    @cpm.rule
    def channel(x: np.ndarray, width: float) -> float:
        return math.inf if abs(x[1]) > width else 0.0

    @cpm.rule
    def only_motile(cell: Any, other: Any, motile: np.ndarray) -> float:
        return motile[cell.index] * motile[other.index]

    @cpm.rule
    def harder_at_rim(cell: Any, kappa: float, extra: float) -> float:
        return kappa + extra * (cell.touching < 4)

    @cpm.rule
    def journey(cell: Any) -> tuple:
        return cell.memory[0] + cell.step[0], cell.memory[1] + cell.step[1]

    return {
        "align": {"align": only_motile(np.ones(n))},
        "kappa": {"kappa": harder_at_rim(model.kappa, 1e-9)},
        "memory": {"memory": journey},
        "cue": {"cue": (fibres if dim == 2 else fibres_in_space)(1e-9)},
        "tau": {"tau": steadied(1e-9)},
        "ground": {"ground": channel(1e9)},
        "matrix": {"j_cell_cell": np.full((n, n), model.j_cell_cell)},
    }


def work(library: Any, model: Any) -> partial:
    steps = CELL_STEPS // model.n_cells
    return partial(library.simulate, model, steps, every=10, workers=1)


if __name__ == "__main__":
    os.environ["CPMLIB_PROGRESS"] = "0"
    before = library_at(BEFORE_RULES)
    for library in (before, cpm):
        library.simulate(library.Model(), 1)
    for name, fields in extras(cpm.Model()).items():
        first = seconds(partial(cpm.simulate, cpm.Model(**fields), 1))
        print(f"first run with a {name}: {first:.2f} s; at most 2")

    print("\ntime over the plain model's: at most 1.25 for a rule; plain over before at most 1.05")
    print(f"| cells | plain over {BEFORE_RULES} | {' | '.join(extras(cpm.Model()))} |")
    for name, fields in MODELS.items():
        model = cpm.Model(**fields)
        others = [work(cpm, replace(model, **extra)) for extra in extras(model).values()]
        works = work(before, before.Model(**fields)), work(cpm, model), *others
        then, plain, *rest = alternate(*works, rounds=ROUNDS)
        ratios = plain / then, *(times / plain for times in rest)
        print(f"| {name} | {' | '.join(map(spread, ratios))} |", flush=True)
