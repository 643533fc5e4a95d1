# ---
# jupyter:
#   jupytext:
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#       jupytext_version: 1.19.8
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Clusters that spin
#
# [Real pairs of cancer cells](real_cells.ipynb) do not travel together: they circle each other.
# What could make them, and what does that do to the paper's law? A cell that turns toward its
# neighbours spins at about the real rate, though less steadily. Unless it also aligns strongly,
# its small groups keep their course *worse* than one cell, and the gain begins at a larger size.

# %%
import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/spinning.json"  # to tell your edits from the book's

# %% [markdown]
# ## Why a pair would spin
#
# Suppose that a cell turns its polarity *toward* the cells that it touches, at the rate $s$. The
# two cells of a pair then push head on. That is unstable, as it is for two fingertips pressed
# together: they slip sideways, and each chases the other round. With the speed $v_0$, on a circle
# of the radius $R$, they can turn at up to $v_0/R$.
#
# This *inward cue* must be neither too weak nor too strong. If $s$ is far below $1/\tau$, where
# $\tau$ is the persistence time, random turns win, and the cells do not aim at each other. If it is
# far above $v_0/R$, they correct their aim before they can slip, and stay locked. Try it on two of
# the paper's cells. They align only weakly, since each gives its own direction [a large weight
# $\gamma$](weak_alignment.ipynb).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
rule = """
def cue(cell, inward=0.002):
    # Turn toward the others.
    return -inward * cell.outward
"""
hint = "Raise inward to 0.015, and the orange pair stops and spins. Then lower γ, or add cells."
runner = cpm.Model(n_cells=2, gamma=200)
show.live(runner, 4000, editor=rule, sliders=["n_cells", "gamma"], seed=SEED, hint=hint)

# %% [markdown]
# Spinning has been modelled before, and in other ways. [Lee and Lee
# (2021)](https://doi.org/10.1371/journal.pcbi.1009447), whose tracks we use, reproduced their
# pairs, fours and sheets with a Potts model of very sticky cells that keep to their own recent
# motion. [Camley et al. (2014)](https://doi.org/10.1073/pnas.1414498111) showed that the rule for
# the polarity decides whether a confined pair rotates. [Copenhagen et al.
# (2018)](https://doi.org/10.1126/sciadv.aar8483) made larger clusters switch between running and
# rotating, with a rim that is more motile than the core. We ask how far the *paper's* cell gets
# with two simple cues.
#
# ## Start from the lone cell
#
# `match_model` scales the paper's cell to the size, the speed and the persistence of the real lone
# cells. The book's summary of their tracks holds its result. The size matters, since a small pair
# would turn much faster than a large one. We switch alignment off, and give the cells two cues: the
# inward one, and their [own motion](mechanisms.ipynb), which is the closer to Lee and Lee's rule.

# %%
summary = json.loads(Path("data/real_cells.json").read_text("utf-8"))
real = summary["spin"]
site, step = real["site"], real["step"]  # in µm, and in hours
matched = cpm.Model(tau=real["tau"], gamma=math.inf)


@cpm.rule
def steer(cell: Any, inward: float, own: float) -> np.ndarray:
    return own * cell.step - inward * cell.outward


# %% [markdown]
# A lone cell feels no inward cue. But one that follows its own motion also follows its trembling,
# and turns more. So for each strength of that cue, `retuned` adjusts $\tau$ and the push $\kappa$
# until the lone cell moves as before. The function `film` then records a model as the real cells
# were recorded, in µm and hours, with a frame about every 2 minutes. Our tries of own motion end
# at 0.9, since much more would make a cell too erratic even with no other noise.

# %%
inwards = [0, 0.01, 0.02, 0.03, 0.04, 0.06]
owns = [0, 0.5, 0.9]
runs, hours = 120, 13


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def turn_and_reach(cell: cpm.Model, steps: int, seed: int) -> tuple[float, float]:
    """A lone cell's rate of losing its direction, and how far it gets in 125 MCS."""
    tracks = cpm.simulate(cell, steps, runs=200, seed=seed, every=25)
    return 1 / cpm.turning_tau(tracks, over=1, lags=(2, 5)).value, cpm.msd(tracks, [5]).value[
        0
    ] ** 0.5


@cpm.stored  # the sweeps take a minute, so the book keeps their results
def retuned(own: float, steps: int, seed: int) -> dict:
    """The τ and κ with which a lone cell that follows its own motion moves as the matched one."""
    wanted_turn, wanted_reach = turn_and_reach(matched, steps, seed)
    tau, kappa = matched.tau, matched.kappa
    for _ in range(3):
        cell = replace(matched, tau=tau, kappa=kappa, cue=steer(0, own))
        turn, reach = turn_and_reach(cell, steps, seed)
        tau = round(1 / max(1 / tau + wanted_turn - turn, 1e-4))
        kappa = round(kappa * wanted_reach / reach, 2)
    return {"tau": tau, "kappa": kappa}


def film(cells: cpm.Model, runs: int, seed: int) -> cpm.Tracks:
    """The first hour, in which the cells settle, is left out."""
    steps, every = round((1 + hours) / step), round(2 / 60 / step)
    run = cpm.simulate(cells, steps, runs=runs, seed=seed, every=every, cells=True).after(1 / step)
    run = run[~run.broken]  # the real groups, too, count only while they are whole
    return cpm.Tracks(
        time=step * run.time,
        position=site * run.position,
        cell_position=site * run.cell_position,
        box=cells.box and site * cells.box,
        time_unit="h",
        length_unit="µm",
    )


# %% [markdown]
# ## Fit the pairs
#
# We describe a group by three numbers, which the same function measures for real and simulated
# cells. `angular_velocity` gives the signed rate $\omega$ at which a group turns about its centre.
# In a mean of $\omega$ over an hour, the trembling mostly cancels.
#
# - **Agreement** is the mean cosine between two members' steps: 1 if they move as one, and $-1$ if
#   they circle each other. Here every group counts the same, however long its track.
# - **Turning** is the size of that hourly mean, in radians per hour.
# - **Reversals** are the share of hours in which it has the opposite sign to the hour before. A
#   group with no memory of its sense scores 0.5.


# %%
def describe(groups: cpm.Tracks) -> dict:
    """For groups that were filmed every 2 minutes."""
    omega = cpm.angular_velocity(groups, over=5)[:, ::5]  # in steps of 10 minutes
    whole_hours = omega[:, : omega.shape[1] // 6 * 6]
    hourly = whole_hours.reshape(len(groups), -1, 6).mean(axis=2)
    reverses = (1 - np.sign(hourly[:, 1:] * hourly[:, :-1])) / 2
    agreement = cpm.cluster_table(groups.cells(), reach=500).agreement
    return {
        "agreement": cpm.Estimate.of_mean(agreement.dropna()),
        "turning": mean_over_groups(abs(hourly)),
        "reversals": mean_over_groups(reverses),
    }


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def mean_over_groups(values: np.ndarray) -> cpm.Estimate:
    return claims.mean_of(np.ma.masked_invalid(values).mean(axis=1).compressed())


def neighbours(sheet: cpm.Tracks) -> cpm.Tracks:
    """Every two hours, pair each cell with its nearest other, and follow them for that time."""
    pairs = []
    for start in range(0, len(sheet.time) - 60, 60):
        paths = sheet.position[:, start : start + 61]
        paths = paths[np.isfinite(paths).all(axis=(1, 2))]
        if sheet.box:
            paths -= sheet.box * np.floor(paths[:, :1] / sheet.box)
        _, nearest = KDTree(paths[:, 0]).query(paths[:, 0], k=2)  # the first is the cell itself
        pairs.extend(paths[np.unique(np.sort(nearest), axis=0)])
    cells = np.swapaxes(pairs, 1, 2)
    return cpm.Tracks(time=sheet.time[:61], position=cells.mean(axis=2), cell_position=cells)


@cpm.stored
def observe(cells: cpm.Model, runs: int, seed: int) -> dict:
    groups = film(cells, runs, seed)
    paths = groups.cells() if cells.box else groups  # in a sheet we follow each cell
    found = {"msd": cpm.msd(paths, [3, 6, 15, 30, 60, 150])}
    if cells.n_cells > 1:
        found |= describe(neighbours(paths) if cells.box else groups)
    return found


def misfit(found: dict) -> float:
    total = 0
    for measure in "agreement", "turning", "reversals":
        value, low, high = real["pairs"][measure]
        total += ((found[measure].value - value) / (high - low)) ** 2
    return total


# %% [markdown]
# We try each pair of strengths, and keep the one that comes closest to the real pairs in these
# three numbers. Each miss counts in units of the real number's error bar. Figure 19.1 shows all the
# tries.

# %%
models, tries = {}, {}
for own in owns:
    lone = replace(matched, **retuned(own, 5000, SEED))
    for inward in inwards:
        models[inward, own] = replace(lone, n_cells=2, cue=steer(inward, own))
        tries[inward, own] = observe(models[inward, own], runs, SEED + 1 + len(tries))
best = min(tries, key=lambda strengths: misfit(tries[strengths]))
spinner = models[best]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
LABELS = {
    "agreement": "agreement",
    "turning": "turning (rad/h)",
    "reversals": "share of reversals",
    "travel": "travel in 5 h (µm)",
}


def numbers(found: dict) -> dict:
    """The measures of real or simulated cells as estimates, with the travel from the MSD."""
    if isinstance(found["msd"], cpm.Curve):
        msd = [found["msd"].at(k) for k in range(len(found["msd"].time))]
        return found | {"time": found["msd"].time, "msd": msd, "travel": msd[-1] ** 0.5}
    msd = [cpm.Estimate(*point) for point in found["msd"]["points"]]
    rest = {name: cpm.Estimate(*found[name]) for name in found if name != "msd"}
    return rest | {"time": np.array(found["msd"]["time"]), "msd": msd, "travel": msd[-1] ** 0.5}


theirs = {name: numbers(real[name]) for name in ("alone", "pairs", "fours", "sheet")}
fig, axes = show.panels(2, 2, sharex=True, figsize=(6.2, 4.6))
for ax, (measure, label) in zip(axes.flat, LABELS.items(), strict=True):
    target = theirs["pairs"][measure]
    ax.axhspan(target.low, target.high, color="C1", alpha=0.25, lw=0)
    ax.axhline(target.value, color="C1", lw=1, label="real pairs")
    for own, colour in zip(owns, show.shades(len(owns)), strict=True):
        found = [numbers(tries[inward, own])[measure] for inward in inwards]
        show.points(ax, inwards, found, fmt="o-", lw=1, color=colour, label=f"own = {own:g}")
    ax.set_ylabel(label)
axes[1, 1].set_ylim(bottom=0)
for ax in axes[1]:
    ax.set_xlabel("inward cue $s$ (per MCS)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
show.figure(
    fig,
    """Simulated pairs against the strength of the inward cue, for three strengths of following
    their own motion. Bars and bands are 95% intervals. A middling cue makes a pair spin. The last
    panel, the root mean square distance that its centre covers, has no part in the fit.""",
    alt="Agreement dips below zero and turning peaks at a middling cue. Turning reaches the real "
    "pairs' band, while agreement, reversals and travel all stay above theirs.",
    number="19.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
pair, fitted = theirs["pairs"], numbers(tries[best])
no_cue, no_inward = tries[inwards[0], owns[0]], tries[inwards[0], owns[-1]]
spins = claims.Claim(
    text="An inward cue makes our pairs move opposite ways, as real ones do. Own motion does not.",
    checks=[
        claims.below("agreement with the cue", fitted["agreement"], 0),
        claims.above("agreement with own motion alone", no_inward["agreement"], 0),
        claims.above("turning, over that with no cue", fitted["turning"] / no_cue["turning"], 1),
    ],
    note="We fitted two strengths to these pairs, so this is no prediction.",
    from_paper=False,
)


def minus(text: str) -> str:
    return text.replace("-", "−")


def beside(found: dict, seen: dict, measure: str, digits: int = 2) -> str:
    return minus(f"{found[measure].value:.{digits}f} (real: {seen[measure].value:.{digits}f})")


show.conclusion(
    f"""**It takes the inward cue to make our pairs move opposite ways.** Own motion helps, but
    alone it leaves their agreement positive. The best try has $s$ = {best[0]:g}, and {best[1]:g}
    for own motion. These pairs turn by
    {beside(fitted, pair, "turning", 1)} radians an hour, with an agreement of
    {beside(fitted, pair, "agreement")}. But no try matches the real pairs in full. Ours reverse
    in a share of {beside(fitted, pair, "reversals")} of their hours, and in five hours they stray
    {beside(fitted, pair, "travel", 0)} µm. Real pairs are steadier, and stay put better.""",
    spins,
    claims.above("reversals, ours less real", fitted["reversals"] - pair["reversals"], 0),
    claims.above("travel, ours over real", fitted["travel"] / pair["travel"], 1),
    quote={"real": f"{pair['turning'].value:.1f}"},
)

# %% [markdown]
# ## Predict the fours and the sheet
#
# Now nothing is left to adjust. Lee and Lee also tracked groups of four, and a *confluent sheet*,
# in which the cells cover the whole dish. Our sheet fills a periodic box, and there we
# measure the three numbers on pairs of nearest neighbours. For contrast, Figure 19.2 also has the
# matched cell with no cue, both with the paper's alignment and without. Figure 19.3 has the mean
# squared displacement (MSD).

# %%
side = 30  # cells along the sheet, each 8 sites wide
settings = {
    "alone": {"n_cells": 1},
    "pairs": {"n_cells": 2},
    "fours": {"n_cells": 4},
    "sheet": {"n_cells": side**2, "box": 8 * side},
}
spinning, aligning, sticking = {}, {}, {}
for k, (name, fields) in enumerate(settings.items(), start=100):
    count = 1 if name == "sheet" else 2 * runs
    spinning[name] = observe(replace(spinner, **fields), count, SEED + k)
    aligning[name] = observe(replace(matched, gamma=1, **fields), count, SEED + k)
    sticking[name] = observe(replace(matched, **fields), count, SEED + k)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
ours, papers, neither = (
    {name: numbers(each[name]) for name in settings} for each in (spinning, aligning, sticking)
)
grouped = ["pairs", "fours", "sheet"]
fig, axes = show.panels(1, 3, figsize=(6.6, 2.9))
for ax, measure in zip(axes, LABELS, strict=False):
    for found, name, fmt, shift in [
        (theirs, "real cells", "C1o", -8),
        (ours, "with the cues", "C2s", -3),
        (papers, "with alignment", "C0^", 3),
        (neither, "with neither", "C6v", 8),
    ]:
        points = [found[setting][measure] for setting in grouped]
        show.points(ax, range(3), points, fmt=fmt, shift=shift, label=name)
    ax.set(xlim=(-0.5, 2.5), ylabel=LABELS[measure], xlabel="group")
    ax.set_xticks(range(3), grouped)
for ax in axes[1:]:
    ax.set_ylim(bottom=0)
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
show.figure(
    fig,
    """Real and simulated groups. Only the pairs were fitted. The bars are 95% intervals, and those
    of a sheet are too short, since its pairs share cells and one movie.""",
    alt="Aligning cells lie far from the real ones in all three panels. Cells with the cues are "
    "near in agreement, but their fours turn too fast. Cells with neither also match the sheet.",
    number="19.2",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
for name, colour in zip(settings, ["k", "C0", "C3", "C4"], strict=True):
    seen, made = theirs[name], ours[name]
    show.points(ax, seen["time"], seen["msd"], color=colour, label=name)
    curve = [msd.value for msd in made["msd"]]
    ax.plot(made["time"], curve, color=colour, lw=1, label=f"_{name}: with the cues")
ax.set(xscale="log", yscale="log", xlabel="lag (h)", ylabel="MSD (µm²)")
ax.xaxis.set_major_formatter("{x:g}")
ax.legend(loc="upper left")
show.figure(
    fig,
    """How far they get: real cells as points with 95% intervals, and ours as lines. For pairs and
    fours it is the centre's MSD, and in the sheet that of each cell.""",
    alt="The lone cells and the sheet lie high, near their lines. Pairs and fours lie far lower, "
    "and below their lines.",
    number="19.3",
)


# %% tags=["remove-input"] jupyter={"source_hidden": true}
def matches(name: str, cells: dict, rival: str, rivals: dict) -> list[claims.Check]:
    """Whether these cells do as the real ones, where the rival's would not."""
    checks, seen, made, other = [], theirs[name], cells[name], rivals[name]
    for measure, within in ("agreement", 0.15), ("reversals", 0.1):
        miss = made[measure] - seen[measure]
        close = claims.Check(f"{measure}, ours less real", miss, "0", -within, within, target=0)
        checks.append(close.against(rival, (other[measure] - seen[measure]).value))
    for measure in "turning", "travel":
        close = claims.roughly(f"{measure}, ours over real", made[measure] / seen[measure])
        checks.append(close.against(rival, (other[measure] / seen[measure]).value))
    return checks


fours = claims.Claim(
    text="Cells that were fitted to the real pairs move as the real fours do.",
    checks=matches("fours", ours, "alignment", papers),
    written_for=claims.NOT_REPRODUCED,
    from_paper=False,
)
too_fast, too_far = (ours["fours"][m] / theirs["fours"][m] for m in ("turning", "travel"))
show.conclusion(
    f"""**The prediction for the fours fails.** It has the right agreement,
    {beside(ours["fours"], theirs["fours"], "agreement")}. But our fours turn {too_fast:.1f} times
    as fast as the real ones, and stray {too_far:.1f} times as far. Either something that our
    cells lack holds small real groups in place, or those that wandered off were not tracked.""",
    fours,
    claims.above("turning, ours over real", too_fast, 1),
    quote={"too fast": f"{too_fast.value:.1f}"},
)
sheet = claims.Claim(
    text="The cues that were fitted to the real pairs explain how the real sheet moves.",
    checks=matches("sheet", ours, "no cue", neither),
    note="Our sheet moves much as the real one does, but so does a sheet with no cue.",
    written_for=claims.UNDECIDED,
    from_paper=False,
)
needs_none = claims.Claim(
    text="Matched cells with no cue and no alignment move as the real sheet does.",
    checks=matches("sheet", neither, "alignment", papers),
    from_paper=False,
)
our_gain, real_gain, plain_gain = (
    found["sheet"]["travel"] / found["alone"]["travel"] for found in (ours, theirs, neither)
)
show.conclusion(
    f"""**The sheet comes out about right, but it needs no cue.** In ours, neighbours turn by
    {beside(ours["sheet"], theirs["sheet"], "turning")} radians an hour, and their agreement is
    {beside(ours["sheet"], theirs["sheet"], "agreement")}. With neighbours on all sides, the inward
    pulls cancel. So cells with no cue do as well, and the sheet tells only against alignment.

    In five hours, a cell in the real sheet gets {real_gain:.2f} times as far as a lone one. Our
    cues give {our_gain:.2f}, which is the kind of gain that Lee and Lee report, but too much of it.
    With no cue it is {plain_gain:.2f}.""",
    sheet,
    needs_none,
    claims.above("our gain in travel, over the real one", our_gain / real_gain, 1),
)

# %% [markdown]
# ## When cells both align and spin
#
# Now we give the fitted cells the paper's alignment as well. A cell that touches $k$ others turns
# toward their polarities at the rate $k/\gamma$, and toward their positions at up to the rate $s$.
# A pair has $k = 1$, so it should run if $\gamma$ is well below $1/s$, and spin if it is well
# above. In a larger group alignment gains twice over: $k$ rises toward 6, and only the cells at the
# rim feel the inward cue. So one kind of cell may spin in small groups and run in large ones, as
# Figure 19.4 shows.

# %%
sizes = [2, 4, 9, 16, 25]
gammas = [30, 100, 300, math.inf]


@cpm.stored
def course(group: cpm.Model, steps: int, runs: int, seed: int) -> tuple:
    """The walk that fits the centre's path, how far it gets in 5 h, and the share that broke."""
    tracks = cpm.simulate(group, steps, runs=runs, seed=seed, every=10).after(steps / 10)
    broken, tracks = tracks.broken.mean(), replace(tracks, broken=None)  # they stay in
    lag = min(round(5 / step / 10), len(tracks.time) - 1)
    return cpm.fit_prw(tracks), cpm.msd(tracks, [lag]).at(0) ** 0.5, broken


one, travel_1, _ = course(replace(spinner, n_cells=1), 20_000, runs, SEED + 200)
longer, further, doubts = {}, {}, []
for gamma in gammas:
    for n in sizes:
        group = replace(spinner, n_cells=n, gamma=gamma)
        fit, travel, broken = course(group, 20_000, runs // 3, SEED + 201 + len(longer))
        longer[gamma, n], further[gamma, n] = fit.tau / one.tau, travel / travel_1
        doubts.append((fit.miss, broken))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
names = {gamma: f"{gamma:g}".replace("inf", "∞") for gamma in gammas}
fig, (left, right) = show.panels(1, 2, sharex=True, figsize=(6.2, 3.4))
left.plot(sizes, sizes, "k--", lw=1, label="_the paper's law")
for gamma, colour in zip(gammas, show.shades(len(gammas)), strict=True):
    look = {"fmt": "o-", "lw": 1, "color": colour, "label": f"γ = {names[gamma]}"}
    show.points(left, sizes, [longer[gamma, n] for n in sizes], **look)
    show.points(right, sizes, [further[gamma, n] for n in sizes], **look)
seen = [theirs[name]["travel"] / theirs["alone"]["travel"] for name in ("pairs", "fours")]
show.points(right, [2, 4], seen, fmt="C1D", label="real")
for ax in left, right:
    ax.axhline(1, color="0.6", lw=1, label="_a lone cell")
    ax.set(xscale="log", xlabel="cells $N$")
    ax.set_xticks(sizes, sizes)
left.set(yscale="log", ylabel="persistence over a lone cell's")
left.yaxis.set_major_formatter("{x:g}")
right.set(ylabel="travel over a lone cell's", ylim=0)
for ax in left, right:
    ax.minorticks_off()
fig.legend(*right.get_legend_handles_labels(), loc="outside upper center", ncols=5)
miss, broken = np.nan_to_num(doubts).max(axis=0)
pieces = f"Up to {broken:.0%} of a point's groups broke." if broken else ""
show.figure(
    fig,
    f"""The tug between alignment and spinning, with 95% intervals. First: with strong alignment the
    paper's law holds (dashed). With weak alignment, small groups fall below a lone cell (grey).
    Second: the distance that the centre covers in five hours. The fits miss their MSD by up to
    {miss:.0%}. {pieces}""",
    alt="Four rising curves in each panel. The weaker the alignment, the lower the curve, and the "
    "larger the group at which it crosses the line of a lone cell.",
    number="19.4",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
rows, begins = [], {}
for k, gamma in enumerate(gammas, start=300):
    begins[gamma] = cpm.crossing(sizes, [longer[gamma, n] for n in sizes], 1, rising=True)
    agreement = observe(replace(spinner, gamma=gamma), runs, SEED + k)["agreement"]
    is_inside = begins[gamma].low > 0 and begins[gamma].high < math.inf
    size = f"about {begins[gamma].value:.1f}" if is_inside else begins[gamma]
    rows.append([names[gamma], minus(f"{agreement.value:.2f}"), size])
show.table([r"$\gamma$", "agreement of pairs", "size at which persistence gains"], rows)
strong, weak, none, small, large = gammas[0], gammas[-2], gammas[-1], sizes[0], sizes[-1]
no_inward = replace(models[inwards[0], best[1]], gamma=weak)
control = course(no_inward, 20_000, runs // 3, SEED + 250)[0].tau / one.tau
threshold = claims.Claim(
    text="With an inward cue and weak alignment, small groups lose persistence, large ones gain.",
    checks=[
        claims.below("gain of a pair", longer[weak, small], 1).against("the paper's law", small),
        claims.below("that over a pair's with no inward cue", longer[weak, small] / control, 1),
        claims.above(f"gain of {large} cells", longer[weak, large], 1),
        claims.roughly(
            "gain over $N$ with strong alignment",
            claims.mean_ratio([longer[strong, n] for n in sizes], sizes),
        ).against("no gain", float(np.exp(-np.log(sizes).mean()))),
    ],
    from_paper=False,
)
show.conclusion(
    rf"""**Turning inward gives the law a smallest size.** With $\gamma$ = {names[weak]}, a pair
    keeps its course {longer[weak, small]:.2f} times as long as one cell, and {large} cells
    {longer[weak, large]:.1f} times. With no inward cue the pair would have
    {control:.1f}. The gain begins at about {begins[weak].value:.0f} cells. A
    steadier course is not yet a longer journey, since cells that point inward also slow each other.
    With no alignment at all, {large} cells get only {further[none, large]:.2f} times as far as
    one.""",
    threshold,
    claims.below("travel with no alignment, over a lone cell's", further[none, large], 1),
    quote={"pair": f"{longer[weak, small].value:.1f}", "size": f"{begins[weak].value:.0f}"},
)

# %% [markdown]
# **A lab can test this.** Seed one cell line so sparsely that lone cells and groups of 2 to 25 lie
# in one dish, and film them for a day, with a frame every 2 minutes. Measure the pairs' agreement
# first. For cells of about this size and persistence, the table then predicts the size at which the
# centre's persistence passes a lone cell's. Lee and Lee's pairs lie even beyond the last row, so
# their cells should need at least its size. And by the second panel, even 25 of them should get
# less far than one. Pairs that spin and yet gain persistence would refute our model. Its miss on
# the fours warns that the trend is safer than the numbers.
# `find_clusters` and `fit_prw` do the analysis, and [Your own tracks](own_tracks.ipynb) begins it.
#
# ## Things to try
#
# **Turn away instead.** Contact inhibition is the inward cue with the opposite sign. Does that pair
# spin too? Multiply $\omega$ by its value a little later: a steady turn of either sense makes that
# product positive, and trembling does not.


# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """No. Two cells that pull apart are like a rope under tension, which straightens when it is
    bent. Only a push can buckle."""
)


@cpm.rule
def toward(cell: Any, s: float) -> np.ndarray:
    return -s * cell.outward


rows = []
for s in -0.015, 0.015:
    two = cpm.Model(n_cells=2, kappa=4, gamma=math.inf, cue=toward(s))
    tracks = cpm.simulate(two, 5000, runs=20, seed=SEED, every=100, cells=True)
    omega = 1000 * cpm.angular_velocity(tracks[~tracks.broken])  # per hour, in the paper's units
    rows.append([s, cpm.Estimate.of_mean(np.mean(omega[:, 2:] * omega[:, :-2], axis=1))])
show.table(["$s$", "mean product (rad²/h²)"], rows)

# %% [markdown]
# **Make the rim more motile.** Give 25 of the paper's cells the push 7 if they touch fewer than
# five others, and 2 if not. Is that enough to make them rotate?


# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """Not here. Our core aligns as well as the rim does, so all run together. In Copenhagen's
    model the slow core is also disordered."""
)


@cpm.rule
def motile_rim(cell: Any) -> float:
    return 7.0 if cell.touching < 5 else 2.0


tracks = cpm.simulate(
    cpm.Model(n_cells=25, kappa=motile_rim), 4000, runs=6, seed=SEED, every=500, cells=True
).after(1000)
turning = cpm.Estimate.of_mean(1000 * abs(cpm.angular_velocity(tracks)).mean(axis=1))
order = cpm.Estimate.of_mean(np.linalg.norm(tracks.heading, axis=2).mean(axis=1))
show.table(["turning (rad/h)", "length of the mean polarity"], [[turning, order]])

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). We fixed the checks on the fours and the sheet before we
# measured their turning, and added the cells with no cue afterwards. Before the fit we also tried
# other strengths of adhesion, which came no closer to the pairs. We chose the checks on the pairs
# after the fit, since our first choice, a match within a factor of two, did not rule out cells with
# no cue. The first claim checks that the lone cell still matches.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
lone_cell = claims.Claim(
    text="The fitted cell, alone, still moves as the real lone cells do.",
    checks=[
        claims.roughly("persistence, ours over real", step * one.tau / summary["cancer"]["tau"][0]),
        claims.equal(
            "travel, ours over real", ours["alone"]["travel"] / theirs["alone"]["travel"].value
        ),
    ],
    note="It was matched to the real cells' best values, so their error does not enter.",
    from_paper=False,
)
show.verdicts(lone_cell, spins, fours, sheet, needs_none, threshold)
