"""The engine running in a page, with sliders."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ..._support import checks as check
from ...browser.module import CannotBuild, as_fields, beyond_a_page, webassembly
from ...model import Model
from ...runs.simulation import Simulation
from .._plots.colours import SHADES, ColourBy, Key, values_of
from .._plots.pictures import cells
from .._plots.style import CELL_COLOURS, STYLE, image, plain
from . import markup
from .film import Scene, erratic_cells, racers_of, sites_in
from .player import MAX_RECORDED_SITES, Replay, replay
from .sliders import SLIDERS, ladder, slider_plans, value_of
from .starts import starts

MAX_RACERS, MAX_CROWD, MAX_SITES = 3, 100, 100_000
CROWD, CROWD_SITES = 24, 50_000  # by default as many as fit into both
SPARE_FRAMES, SPARE_SITES = 40, 200_000  # the most in the recording that stands in for a rule
RECORDED_FRAMES = 150  # where the view is only a recording
ERRATIC_TAU = 20.0
SAMPLES = 200  # points of a trail in one round
SECONDS = 8  # that a round takes, at the speed that a view starts with
USUAL_SLIDERS = ("n_cells", "kappa", "tau", "slope", "gamma", "j_cell_cell", "temperature")


class Live(markup.View):
    """A live view, as `html`. As the last line of a notebook cell, it shows itself."""


def live(
    runs: Scene,
    steps: int = 10_000,
    *,
    sliders: Sequence[str] | None = None,
    crowd: int | None = None,
    seed: int = 0,
    close_up: bool = False,
    hint: str = "",
    colour_by: ColourBy | None = None,
    legend: str = "",
    editor: bool | str = False,
) -> Live:
    """Return a view that runs the engine in the reader's browser. It needs no kernel.

    It has a map of many runs, a close-up of one, and a plot of their persistence beside the paper's
    theory. A click makes a cell erratic; where the cells' τ differ, those with the shortest start
    so. The first call builds the engine for browsers, in under a minute, and keeps it in
    your cache folder. Where it cannot be built or run, the view is a still picture and says why.
    A page translates a model's rules. Where it cannot, it shows a recording and the line at fault.

    Parameters
    ----------
    runs
        A `Model` of up to 100,000 sites. Up to three race, as a list or as a dict from their names.
    steps
        The length of a round, in MCS. Then new runs start, and the plot goes on gathering.
    sliders
        Any of ``"n_cells"``, ``"kappa"``, ``"tau"``, ``"gamma"``, ``"j_cell_cell"``,
        ``"temperature"``, ``"lambda_shape"``, a gradient's ``"slope"``, and ``"erratic_tau"``.
        ``"n_cells"`` changes the last racer, and restarts the round. The others act on all the
        running cells. By default N, κ, τ or the slope, γ, J and T, where each is one number.
        With rules or labels as a `start`, a slider that cannot act is left out.
    crowd
        How many more runs of each model leave trails, up to 100. By default 24, or fewer if large.
    seed
        The first close-up starts as ``Simulation(model, seed)``, the next with ``seed + 1``.
    close_up
        Show the close-ups alone, with no map, no plot and no crowd. So it is with a `box`, which
        is shown whole.
    hint
        A sentence on what to try, as plain text.
    colour_by, legend
        As in `cells`. With a function, the view is a recording.
    editor
        Add a text box for the reader's own rules. `runs` is then one model with no rule and no
        labels as its `start`, which races itself with the reader's rules put in. In place of True,
        give the text that the box begins with: a ``def`` for each rule, named after its slot.

    Examples
    --------
    >>> from cpmlib import Model, show
    >>> view = show.live([Model(), Model(n_cells=9)], sliders=["n_cells", "gamma"])
    """
    check.instance("editor", editor, bool, str)
    if isinstance(editor, str) and "def " not in editor:
        raise ValueError(f"editor must be True, or the text of a rule with its def, got {editor!r}")
    if editor:
        runs = _against_itself(runs, colour_by)
    steps = check.whole("steps", steps, 1, 10**9)
    seed = check.whole("seed", seed, 0, 2**53 - MAX_RACERS)
    check.instance("hint", hint, str)
    check.instance("close_up", close_up, bool)
    race = Race(runs, steps, seed, close_up, colour_by, legend)
    if race.sites > MAX_SITES:
        raise ValueError(
            f"runs must have at most {MAX_SITES:,} sites in a page, got {race.sites:,.0f}"
        )

    beyond = [name for model in race.models for name in beyond_a_page(model)]
    if beyond or callable(colour_by):
        return race.recorded(hint, f"a page cannot run {(beyond or ['colour_by'])[0]}.")
    plan = _plan(race, sliders, crowd, editor)
    still = cache(partial(_still, race.models, race.names, seed))
    try:
        webassembly(meanwhile=still)  # on a first start, both engines then compile side by side
    except CannotBuild as error:
        if race.has_rules:
            return race.recorded(hint, str(error))
        why = html.escape(str(error))
        return Live(f"<div>{still()}<p>This is a still picture: {why}</p></div>")
    return Live(_element(race, plan, still(), hint))


class Race:
    """The models of one view, and how they are to look."""

    def __init__(
        self, runs: Scene, steps: int, seed: int, close_up: bool, colour_by: Any, legend: str
    ) -> None:
        self.runs, self.steps, self.seed = runs, steps, seed
        self.colour_by, self.legend = colour_by, legend
        names, self.models = zip(*racers_of(runs, MAX_RACERS), strict=True)
        # Otherwise the page names them, since a slider can change N.
        self.names = names if isinstance(runs, Mapping) else (None,) * len(names)
        self.close_up = close_up or any(model.box for model in self.models)
        self.sites = sites_in(self.models)
        self.has_rules = any(model.rules for model in self.models)

    def replay(self, frames: int, hint: str = "") -> Replay:
        return replay(
            {"": self.runs},
            self.steps,
            frames=frames,
            hint=hint,
            seed=self.seed,
            close_up=self.close_up,
            colour_by=self.colour_by,
            legend=self.legend,
        )

    def recorded(self, hint: str, why: str) -> Live:
        """In place of a live view."""
        frames = min(RECORDED_FRAMES, int(MAX_RECORDED_SITES / self.sites) - 1)
        return Live(self.replay(frames, f"{hint} This is a recording, since {why}".strip()).html)


def _against_itself(runs: Scene, colour_by: ColourBy | None) -> Scene:
    """An editor's race: the paper's model, and the same with the reader's rules put in."""
    (_, model), *others = racers_of(runs, MAX_RACERS)
    if others or model.rules or isinstance(model.start, np.ndarray) or callable(colour_by):
        raise ValueError(
            "with editor=True, runs must be one Model with no rule and no labels as its start, "
            "and colour_by no function"
        )
    return {"paper's model": model, "your rule": model}


def _plan(
    race: Race, sliders: Sequence[str] | None, crowd: int | None, editor: bool | str
) -> dict[str, Any]:
    """What live.js sets itself up from."""
    steady, erratic, erratic_taus = zip(*map(_steady_and_erratic, race.models), strict=True)
    racers = zip(race.names, steady, erratic, erratic_taus, strict=True)
    if crowd is None:
        crowd = min(CROWD, int(CROWD_SITES / race.sites))
    crowd = check.whole("crowd", crowd, 0, MAX_CROWD)
    own = {"this page's rule": editor.lstrip("\n")} if isinstance(editor, str) else {}
    speeds = ladder(10, 20_000)
    speed = min(speeds, key=lambda speed: abs(speed - race.steps / SECONDS))
    return {
        "racers": [
            {"name": name, "model": as_fields(model), "erratic": dark, "erratic_tau": tau}
            for name, model, dark, tau in racers
        ],
        "sliders": _sliders(race, sliders, steady, erratic_taus[-1]),
        "speed": {"label": "MCS a second", "stops": speeds, "start": speed},
        "crowd": 0 if race.close_up else crowd,
        "close_up": race.close_up,
        "steps": race.steps,
        "every": max(1, race.steps // SAMPLES),
        "seed": race.seed,
        "colours": CELL_COLOURS,
        "editor": {"starts": own | starts(race.models[0].dim)} if editor else None,
    }


def _sliders(
    race: Race, names: Sequence[str] | None, steady: Sequence[Model], erratic_tau: float
) -> list[dict[str, Any]]:
    has_own_colours = race.colour_by is not None and not isinstance(race.colour_by, str)
    fixed = {"n_cells": None} if has_own_colours else {}  # a new cell would have no colour
    cannot_act = [name for name in SLIDERS if name in fixed or value_of(name, steady) is None]
    if names is None:
        names = [name for name in USUAL_SLIDERS if name not in cannot_act]
    elif race.has_rules or any(isinstance(model.start, np.ndarray) for model in race.models):
        check.instance("sliders", names, list, tuple)
        names = [name for name in names if name == "erratic_tau" or name not in cannot_act]
    plans = slider_plans(names, steady, erratic_tau=erratic_tau, **fixed)
    for plan in plans:
        if plan["name"] == "n_cells":
            most = max(plan["start"], MAX_SITES / np.max(steady[-1].volume))
            plan["stops"] = [n for n in plan["stops"] if n <= most]
    return plans


def _element(race: Race, plan: dict[str, Any], still: str, hint: str) -> str:
    """With rules it carries a short recording, in case the page cannot translate them."""
    script, spare, key = markup.engine_script(), "", None
    if race.has_rules:
        player = race.replay(min(SPARE_FRAMES, int(SPARE_SITES / race.sites)))
        spare = f"<template>{player.html.removesuffix(markup.player_script())}</template>"
        key = player._film and player._film.key
        script += markup.player_script()
    if key and isinstance(race.colour_by, str):  # a memory, on the scale that the recording found
        shades = [to_hex(shade) for shade in SHADES(range(SHADES.N))]
        plan["by_memory"] = {"low": key.scale.vmin, "high": key.scale.vmax, "colours": shades}
    elif race.colour_by is not None:
        values = [values_of(race.colour_by, Simulation(model)) for model in race.models]
        key = Key(values, race.legend)
        for racer, own in zip(plan["racers"], values, strict=True):
            racer["colours"] = key.colours(own)
    words = f"{key.html()}<br>{html.escape(hint)}" if key else html.escape(hint)
    return (
        f'<cpm-live class="mathjax_ignore" data-plan="{markup.attribute(plan)}">'
        f'<div slot="still">{still}</div>{spare}'
        # No slot takes this line, so it shows only while the script has not run.
        "<p>This is a still picture: the live view needs JavaScript, and a trusted notebook.</p>"
        f'<p slot="hint">{words}</p></cpm-live>{script}'
    )


def _steady_and_erratic(model: Model) -> tuple[Model, list[int], float]:
    """The model with no erratic cell, which of its cells are erratic, and their τ."""
    if not isinstance(model.tau, tuple):
        return model, [], ERRATIC_TAU
    erratic, steady = erratic_cells(model), np.array(model.tau)
    steady[erratic] = steady.max()
    calm = replace(model, tau=steady.tolist() if np.ptp(steady) else steady[0])
    return calm, erratic, min(model.tau) if erratic else ERRATIC_TAU


def _still(models: Sequence[Model], names: Sequence[str | None], seed: int) -> str:
    with matplotlib.style.context(STYLE):
        fig = Figure(figsize=(1.6 * len(models), 1.6))
        for r, (model, name) in enumerate(zip(models, names, strict=True)):
            sim = Simulation(model, seed + r)
            sim.step(100)
            ax = fig.add_subplot(1, len(models), r + 1, projection="3d" if model.dim == 3 else None)
            cells(ax, sim, arrows=model.dim == 2)
            ax.set_title(plain(name or ""), loc="center")
            ax.set_axis_off()
        picture = image(fig, "The simulated cells on their lattice")
    return f"<figure>{picture}<figcaption>The cells after 100 MCS.</figcaption></figure>"
