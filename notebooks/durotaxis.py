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
# # Durotaxis
#
# Many cells drift toward stiffer ground. Do clusters do it better? They do, because they are more
# persistent. One equation predicts our versions of the paper's curves, and shows that the gain has
# a ceiling.

# %%
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from scipy.interpolate import PchipInterpolator
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show, theory
from cpmlib.model import from_record

show.use_style()
SEED = 0

# %% [markdown]
# ## A drift without a compass
#
# On stiff ground cells are more persistent. That alone makes them drift, as
# [Novikova et al. (2017)](../book/bibliography.md) showed for point particles: a walker that
# happens to head toward the stiff side keeps going for longer than one that heads away. No cell
# needs to sense a direction.
#
# So the model has no stiffness at all, only a $\tau(x)$ that rises linearly from 200 to 2000 MCS
# and is constant on both sides of that ramp. Times are in Monte Carlo steps (MCS), and the
# *slope* $\tau'$ is in MCS per site. Cells start at the ramp's middle. The *durotactic index*
#
# $$
# \mathrm{DI}(t) = \frac{\langle x(t)\rangle}{v_0\,t}
# $$
#
# is the share of the speed that goes into drift. Each cluster is measured against its own $v_0$.


# %%
model = cpm.Model()
slopes = [5, 10, 20, 40]  # for one cell
sizes = [1, 2, 4, 9]  # at the paper's slope of 20
runs, steps = 200, 20_000  # of the live sample

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(), model=cpm.Model(), slopes=[5, 10, 20, 40], sizes=[1, 2, 4, 9], runs=200, steps=20_000
)


# %%
def on_ramp(n_cells: int, slope: float) -> cpm.Model:
    return replace(model, n_cells=n_cells, tau=cpm.LinearGradient(low=200, high=2000, slope=slope))


show.live(
    [on_ramp(1, 20), on_ramp(4, 20)],
    steps=15_000,
    sliders=["slope", "n_cells"],
    crowd=48,
    seed=SEED,
    hint="Trails curl on the soft side and run straight on the stiff side. "
    "The drift shows only in the mean of many.",
)

# %% [markdown]
# ## The drift without sampling
#
# *This section goes beyond the paper.*
#
# Take a cluster to be [one particle](particles.ipynb) in the plane, with the speed $v_0$, the
# persistence $N\tau(x)$, and a trembling $D_t$. Let $u(x, \phi, t)$ be its mean position after the
# time $t$, if it starts at $x$ with the direction $\phi$. In a first short moment $\delta t$, it
# moves by $v_0\cos\phi\,\delta t$, turns with the variance $2\,\delta t/N\tau$, and trembles with
# the variance $2D_t\,\delta t$. From then on it is a new particle with a slightly different start.
# So $u$ at $t + \delta t$ is the mean of $u$ at $t$ over those starts, and a Taylor series gives
#
# $$
# \frac{\partial u}{\partial t} = v_0\cos\phi\,\frac{\partial u}{\partial x}
# + \frac{1}{N\tau(x)}\frac{\partial^2 u}{\partial\phi^2} + D_t\frac{\partial^2 u}{\partial x^2},
# $$
#
# with $u = x$ at $t = 0$. `theory.mean_drift` solves this *backward equation*, and averages over
# the first direction. It needs only the speed and $D_t$, which we measure on uniform ground. So it
# has no free parameter.

# %%
one_cell, clusters, gentle = [(1, slope) for slope in slopes], [(n, 20) for n in sizes], (4, 5)
cases = list(dict.fromkeys([*one_cell, *clusters, gentle]))  # (cells, slope)

speed, d_thermal = {}, {}
for n in sorted({n for n, _ in cases}):
    flat = cpm.simulate(
        replace(model, n_cells=n), steps // 2, runs=max(runs // 5, 3), seed=SEED + 50, every=10
    )
    fit = cpm.fit_prw(flat)
    speed[n], d_thermal[n] = fit.v0, fit.d_thermal.value


def predicted(n: int, slope: float, time: np.ndarray, power: float = 1) -> np.ndarray:
    """DI of one particle whose persistence is N^power τ(x)."""
    ramp, v0 = on_ramp(n, slope).tau, speed[n].value
    drift = theory.mean_drift(time, lambda x: n**power * ramp(x), v0, d_thermal[n])
    return drift / ((v0 or np.nan) * time)


# %% [markdown]
# ## The experiment
#
# The drift is small beside the scatter, so the paper averages 10,000 runs a curve. That takes too
# long for this page. So we run a few hundred live, and show a *stored* summary of 10,000, which
# `make paper-scale` makes with the same engine. The slopes and sizes are ours.

# %%
tracks = {
    case: cpm.simulate(on_ramp(*case), steps, runs=runs, every=500, seed=SEED + k)
    for k, case in enumerate(cases)
}
live = {(n, slope): cpm.durotactic_index(tracks[n, slope], speed[n]) for n, slope in cases}

# %% [markdown]
# The file holds the mean and the spread of $x$ at each time. A stored curve is used only for
# exactly the model that made it. For any other, the live runs take its place.

# %%
file, stored = Path("data/durotaxis.json"), {}
for record in json.loads(file.read_text())["curves"] if file.exists() else []:
    for n, slope in cases:
        if from_record(record["model"]) == on_ramp(n, slope):
            frames = np.arange(1, len(record["mean"]))
            time, count = record["every"] * frames, np.full(len(frames), record["runs"])
            mean, spread = (
                np.array(record[name])[1:, 0] / (speed[n].value * time)
                for name in ("mean", "spread")
            )
            stored[n, slope] = cpm.Curve(frames, time, mean, spread / np.sqrt(count), count)

index = live | stored
expected = {case: predicted(*case, index[case].time) for case in cases}


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def draw(keys: list, names: list, title: str, as_distance: bool = False) -> Axes:
    _, ax = show.panels()
    for key, name, colour in zip(keys, names, show.shades(len(keys)), strict=True):
        time = index[key].time
        scale = speed[key[0]].value * time if as_distance else np.ones(len(time))
        ax.plot(time, scale * expected[key], color=colour, linewidth=1)
        shown = np.arange(1, len(time), 3)
        values = [index[key].at(k) * scale[k] for k in shown]
        show.points(ax, time[shown], values, color=colour, label=f"{name:g}", markersize=3)
    ax.set(xlabel="time (MCS)", ylabel=r"$\langle x\rangle$ (sites)" if as_distance else "DI")
    ax.locator_params(axis="x", nbins=5)
    ax.legend(title=title, ncols=2, loc="lower right")
    return ax


complete = len(stored) == len(live)
source = "the stored runs" if complete else "live runs wherever none are stored"
show.figure(
    draw(one_cell, slopes, "slope", as_distance=True).figure,
    f"""The mean position of one cell. Points are from {source}, with 95% intervals, and lines are
    the theory. The points of a curve share their runs, so they err together. This answers the
    paper's Fig. 7A.""",
    alt="Four curves of mean position that rise with time, at first faster on the steeper ramps.",
)
show.figure(
    draw(one_cell, slopes, "slope").figure,
    """The same as an index. By the theory, a steeper ramp gives a higher and earlier peak. This
    answers the paper's Fig. 7B.""",
    alt="Four curves that rise to a peak and slowly fall. The peak is higher for steeper ramps.",
)
ax = draw(clusters, sizes, "$N$")
show.figure(
    ax.figure,
    """Clusters at slope 20. By the theory, a larger one peaks higher and later. This answers the
    paper's Fig. 7C.""",
    alt="Four curves whose peak grows with the number of cells, each with a line through it.",
    rerun=show.Rerun(
        measure="durotactic_index",
        models={ax: {str(n): on_ramp(n, 20) for n in (1, 4)}},
        steps=20_000,
        every=500,
        runs=None,
        sliders=["slope", "kappa"],
    ),
)

# %% [markdown]
# ## Can the stored runs be trusted?
#
# The live runs have other seeds, so they are an independent test. If both samples come from one
# model, they share one spread, and the stored sample knows it far better. We measure each gap
# between the two in its standard error. We also work out what that would be if the live cells did
# not drift at all.

# %%
gaps, gaps_without_drift, spread_ratios = [], [], []
for case, old in stored.items():
    both = slice(min(len(old.time), len(live[case].time)))
    spread = (old.error * np.sqrt(old.tracks))[both]
    error = spread * np.sqrt(1 / runs + 1 / old.tracks[both])
    gaps += list((live[case].value[both] - old.value[both]) / error)
    gaps_without_drift += list(old.value[both] / error)
    spread_ratios += list(live[case].error[both] * np.sqrt(runs) / spread)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
if stored:
    fig, ax = show.panels(figsize=(4.8, 2.4))
    last = [min(len(stored[case].time), len(live[case].time)) - 1 for case in stored]
    for shift, sample, label in ((-0.12, stored, "stored"), (0.12, live, f"live, {runs} runs")):
        values = [sample[case].at(k) for case, k in zip(stored, last, strict=True)]
        show.points(ax, np.arange(len(stored)) + shift, values, label=label)
    ax.set_xticks(range(len(stored)), [f"{n}, {slope:g}" for n, slope in stored])
    ax.set(xlabel="cells, slope", ylabel="DI")
    ax.legend(loc="upper left", ncols=2)
    show.figure(
        fig,
        "The live check: each index at the end of the live runs, with 95% intervals.",
        alt="Eight pairs of points. The long error bars of the live ones cover most stored ones.",
    )

# %% [markdown]
# ## One curve for all
#
# Neglect the trembling, and measure lengths in units of $v_0 N\tau$ and times in units of $N\tau$,
# both at the start. For given ends of the ramp, one number is then left in the equation:
#
# $$
# S = \tfrac12\, v_0 N \tau' .
# $$
#
# It says how much the persistence changes within one straight flight. The peak of the index can
# depend on nothing else, so $N$ cells do as well as one on a ramp $N$ times as steep, only $N$
# times later.
#
# On a gentle ramp the walk is a diffusion, with $D = v_0^2 N\tau(x)/2$. Such a walker drifts at
# $\mathrm{d}D/\mathrm{d}x$, which makes the index just $S$. Off the ramp it does not drift, so at
# late times DI should be about $S$ times the share of the time spent on the ramp.

# %%
grid = np.geomspace(0.03, 10, 9)  # of S
time = np.geomspace(1000, 60_000, 60)
master = [
    np.max(theory.mean_drift(time, cpm.LinearGradient(200, 2000, 2 * s), v0=1) / time) for s in grid
]
smooth = PchipInterpolator(np.log(grid), master, extrapolate=False)

strength = {(n, slope): speed[n].value * n * slope / 2 for n, slope in cases}
height, when = ({case: index[case].peak()[k] for case in cases} for k in (0, 1))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fine = np.geomspace(grid[0], grid[-1], 100)
fig, ax = show.panels()
ax.plot(
    fine, smooth(np.log(fine).clip(*np.log([grid[0], grid[-1]]))), "k", linewidth=1, label="theory"
)
ax.plot(fine, fine, "k:", linewidth=1, label="DI = $S$")
counts = sorted(speed)
for n, colour in zip(counts, show.shades(len(counts)), strict=True):
    keys = [case for case in cases if case[0] == n]
    show.points(
        ax,
        [strength[key] for key in keys],
        [height[key] for key in keys],
        color=colour,
        label=f"$N$ = {n}",
    )
ax.set(xscale="log", xlabel=r"$S = v_0 N \tau' / 2$", ylabel="peak DI", ylim=(0, 0.4))
ax.xaxis.set_major_formatter("{x:g}")
ax.legend(loc="lower right", ncols=2)
show.figure(
    fig,
    """The peak of every curve above, and of four cells at slope 5, with 95% intervals. The theory
    puts them on one line, which levels off. The paper has no such figure.""",
    alt="Eight points along a curve that rises with S and levels off near 0.3.",
)

# %% [markdown]
# ## What it shows
#
# First one cell. Sideways, its mean position should stay within a few standard errors of 0.


# %%
def largest(values: list[float]) -> cpm.Estimate:
    return cpm.Estimate(*[np.abs(values).max()] * 3) if len(values) else claims.UNKNOWN


ends = np.concatenate([one.position[:, -1, :2] for one in tracks.values()])
along, sideways = ends.mean(axis=0) / ends.std(axis=0, ddof=1) * np.sqrt(len(ends))
flattest, steepest = min(one_cell), max(one_cell)
steeper = claims.above(
    "peak DI, steepest slope over gentlest", height[steepest] / height[flattest], 1
)
upward = claims.above(f"last DI at slope {flattest[1]}", index[flattest].at(-1), 0)
straight = claims.below("drift in $y$, in standard errors", largest([sideways]), 4)
drifts = claims.Claim(
    text="One cell drifts up a gradient of persistence, faster if it is steeper, and not sideways.",
    checks=[
        steeper.against("slope has no effect", 1),
        upward.against("no drift", 0),
        straight.against("as much as in $x$", along),
    ],
    note=f"From {source}.",
)

# %% [markdown]
# The paper says that the index falls because cells leave the ramp. The live runs tell how much of
# their time they spend on it. If leaving did not matter, the late index would be $S$ itself.

# %%
ramp, x = on_ramp(*steepest).tau, tracks[steepest].position[:, 1:, 0]
on_it = cpm.Estimate.of_mean(np.mean((ramp.low < ramp(x)) & (ramp(x) < ramp.high), axis=1))
late = index[steepest].at(min(x.shape[1], len(index[steepest].time)) - 1)
lower = claims.below("late DI over the peak, at the steepest slope", late / height[steepest], 1)
by_leaving = claims.roughly(
    "late DI over $S$ times the share on the ramp", late / (strength[steepest] * on_it)
)
falls = claims.Claim(
    text="The index peaks, and then falls because the cells leave the ramp.",
    checks=[
        lower.against("no fall", 1),
        replace(by_leaving, paper="about 1, by our formula").against(
            "leaving does not matter", (1 / on_it).value
        ),
    ],
    note=f"From {source}.",
)

# %% [markdown]
# Next, whether cells and clusters drift as the particle does. At slope 20 a cluster is so near the
# ceiling that even a persistence of $N^2\tau$ would fit, so that rival is tried on the gentle ramp.


# %%
def like_a_particle(keys: list, quantity: str) -> claims.Check:
    peaks = [expected[key].max() for key in keys]
    return claims.equal(quantity, claims.mean_ratio([height[key] for key in keys], peaks))


def with_power(power: float) -> float:
    return predicted(*gentle, index[gentle].time, power).max() / expected[gentle].max()


point = claims.Claim(
    text="One cell drifts as a point particle does.",
    checks=[like_a_particle(one_cell, "mean ratio of the peaks").against("no drift", 0)],
    note=f"From {source}. The particle is ours, not the published one that the paper uses.",
)
on_gentle = like_a_particle([gentle], "ratio of the peaks, four cells at slope 5")
as_one = claims.Claim(
    text="A cluster acts as one particle in a steeper gradient.",
    checks=[
        on_gentle.against(r"a persistence of $N^2\tau$", with_power(2)),
        like_a_particle([gentle], "the same ratio").against("no gain from size", with_power(0)),
    ],
    note=f"From {source}.",
)

# %% [markdown]
# Then the paper's main point here: larger clusters do better.

# %%
small, large = min(clusters), max(clusters)
higher = claims.above("peak, largest size over smallest", height[large] / height[small], 1)
later = claims.above("time of the peak, likewise", when[large] / when[small], 1)
better = claims.Claim(
    text="Larger clusters peak higher and later.",
    checks=[
        higher.against("no effect", 1),
        later.against("no effect", 1),
    ],
    note=f"From {source}.",
)

# %% [markdown]
# Our own claim is the single curve. It must fit both the gentler and the steeper half of the
# cases, which neither an index of $S$ nor a constant one can do.

# %%
ranked = sorted(cases, key=strength.get)
halves = {"gentler": ranked[: len(ranked) // 2], "steeper": ranked[len(ranked) // 2 :]}
rivals = {
    "gentler": ("always at the ceiling", lambda s: master[-1]),
    "steeper": ("DI = $S$", lambda s: s),
}
checks = []
for half, keys in halves.items():
    s, (rival, its_peak) = np.array([strength[key] for key in keys]), rivals[half]
    on_curve = smooth(np.log(np.where(s > 0, s, np.nan)))
    ratio = claims.mean_ratio([height[key] for key in keys], on_curve)
    check = claims.equal(f"mean ratio to the curve, {half} half", ratio)
    checks.append(check.against(rival, gmean(its_peak(s) / on_curve)))
collapse = claims.Claim(
    text="The peak index depends on $S$ alone, and levels off.", checks=checks, from_paper=False
)


# %% [markdown]
# Last, the live check. Among so many points, chance alone gives gaps of about 3 standard errors.

# %%
same_mean = claims.below(
    "largest gap in DI, in standard errors", largest(gaps if complete else []), 4.5
)
same_spread = claims.below(
    "largest gap in the log of the spread",
    largest(np.log(spread_ratios)),
    4.5 / np.sqrt(runs),
)
trusted = claims.Claim(
    text="The stored curves are for these models, and agree with the live runs.",
    checks=[
        same_mean.against("no drift", largest(gaps_without_drift).value),
        same_spread.against("cells half as fast again", np.log(1.5)),
    ],
    from_paper=False,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    rf"""Clusters are better at durotaxis, as the paper says: the peak index grows from
    {height[small].value:.2f} to {height[large].value:.2f} between $N$ = {small[0]} and {large[0]}.
    The paper also pictures a cluster as one particle on a steeper ramp. That is right, and the
    factor is $N$.""",
    better,
    as_one,
)
show.conclusion(
    f"""The gain is $N$-fold only on very gentle ramps. On this one no cluster can get much past
    {master[-1]:.2f}, since a walker that crosses the whole ramp in one flight sees only a step. The
    paper also credits a cluster's greater *length*, which [the next chapter](span.ipynb) tests.""",
    collapse,
)
show.verdicts(drifts, falls, point, better, as_one, collapse, trusted, edits=edits)

# %% [markdown]
# ## Things to try
#
# **Raise the ceiling.** On a sharp step the slope no longer matters. What does?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
# The ratio of τ on the two sides.
t, rows = np.geomspace(300, 30_000, 40), []
for low in (1000, 200, 20):
    step = cpm.LinearGradient(low=low, high=2000, slope=1e6)
    rows.append([2000 / low, np.max(theory.mean_drift(t, step, v0=1) / t)])
show.table([r"stiff $\tau$ over soft $\tau$", "peak DI"], rows)

# %% [markdown]
# **Who ends up where?** Does the mean drift because more cells go to the stiff side, or because
# those go further?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
walker = cpm.Particles(tau=cpm.LinearGradient(slope=20))
end = cpm.simulate(walker, 20_000, runs=1000, every=20_000, seed=SEED).position[:, -1, 0]
sides = {"stiff": end[end > 0], "soft": -end[end < 0]}
rows = [
    [side, cpm.Estimate.of_share(len(x), len(end)), cpm.Estimate.of_mean(x)]
    for side, x in sides.items()
]
show.table(["side", "share of the walkers", "their mean distance (sites)"], rows)
