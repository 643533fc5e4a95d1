"""The sliders of a page. Python chooses their stops, so none reaches a value that is refused."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._support import checks as check
from ...model import LinearGradient, Model


def ladder(low: float, high: float) -> list[float]:
    """Round numbers, about evenly spaced on a log scale."""
    digits = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)
    rungs = (digit * 10**power / 10 for power in range(7) for digit in digits)
    return [rung for rung in rungs if low <= rung <= high]


def _evenly(low: float, high: float, step: float) -> list[float]:
    return (np.arange(round(low / step), round(high / step) + 1) * step).round(3).tolist()


SLIDERS: dict[str, tuple[str, Sequence[float]]] = {
    "n_cells": ("cells N", range(1, 26)),
    "kappa": ("push κ", _evenly(0, 20, 0.5) + _evenly(22, 60, 2)),
    "tau": ("persistence τ", ladder(10, 10_000)),
    "erratic_tau": ("dark cell's τ", ladder(5, 2000)),
    "slope": ("ramp's slope", ladder(1, 200)),
    "gamma": ("own weight γ", [0, *ladder(1, 10_000), math.inf]),
    "j_cell_cell": ("cell–cell J", _evenly(-2, 4, 0.1)),
    "temperature": ("temperature T", _evenly(0.1, 0.45, 0.05) + _evenly(0.5, 5, 0.1)),
    "lambda_shape": ("shape term", _evenly(0, 2, 0.05)),
}


def value_of(name: str, models: Sequence[Model]) -> float | None:
    """Where a slider starts, or None if no one number describes all the `models`."""
    if name == "n_cells":  # it changes the last model alone
        last = models[-1]
        values = [value for field, value in vars(last).items() if field != "box"]
        values += [value for rule in last.rules.values() for value in rule.parameters.values()]
        alike = not any(isinstance(value, tuple | np.ndarray) for value in values)
        return last.n_cells if alike else None
    values = [getattr(model.tau if name == "slope" else model, name, None) for model in models]
    shared = all(isinstance(value, float) for value in values) and len(set(values)) == 1
    return values[0] if shared else None


def slider_plans(
    names: Any, models: Sequence[Model], **others: float | None
) -> list[dict[str, Any]]:
    """Each slider's name, label, stops, start and mark. `others` gives starts that no model has."""
    check.instance("sliders", names, list, tuple)
    found = []
    for name in names:
        label, stops = SLIDERS[check.choice("each of sliders", name, tuple(SLIDERS))]
        start = others[name] if name in others else value_of(name, models)
        if start is None:
            raise ValueError(
                f"sliders cannot have {name!r} here: it needs one number that all the cells of all "
                "the models share"
            )
        allowed = [stop for stop in stops if _allows(models[-1], name, stop)]
        stops, mark = sorted({*allowed, start}), _in_the_paper(name, models[-1].dim)
        found.append({"name": name, "label": label, "stops": stops, "start": start, "paper": mark})
    return found


def _in_the_paper(name: str, dim: int) -> float | None:
    """None for what the paper varies."""
    if name == "slope":
        return LinearGradient().slope
    return None if name == "n_cells" else getattr(Model(kappa=5 if dim == 2 else 30), name, None)


def _allows(model: Model, name: str, value: float) -> bool:
    try:
        if name == "slope":
            LinearGradient(slope=value)
        else:
            changes: dict[str, Any] = {name.removeprefix("erratic_"): value}
            replace(model, **changes)
    except ValueError:
        return False
    return True
