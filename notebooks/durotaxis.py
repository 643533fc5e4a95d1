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
# Many cells drift toward stiffer ground, which is called *durotaxis*. Do clusters do it better than
# lone cells? They do, because they keep their direction for longer, though beyond some size more
# cells add little.

# %%
from dataclasses import replace

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0
PUBLISHED = "data/published/durotaxis.json"  # to tell your edits from the book's

# %% [markdown]
# ## A drift without a compass
#
# On stiff ground a cell keeps its direction for longer. That alone makes cells drift, as [Novikova
# et al. (2017)](https://doi.org/10.1103/PhysRevLett.118.078103) showed for point particles: a
# walker that happens to head toward the stiff side keeps going for longer than one that heads away.
# No cell needs to sense a direction.
#
# So the model needs no stiffness at all, only a persistence time $\tau(x)$ that depends on the
# position. Along a *ramp* it rises from 200 to 2000 Monte Carlo steps (MCS), with the *slope*
# $\tau'$ in MCS per site. Cells start at the ramp's middle, as in Figure 8.1.

# %%
model = cpm.Model()


def on_ramp(n_cells: int, slope: float) -> cpm.Model:
    return replace(model, n_cells=n_cells, tau=cpm.LinearGradient(low=200, high=2000, slope=slope))


# %% tags=["hide-input"] jupyter={"source_hidden": true}
walks = cpm.simulate(on_ramp(1, 20), 12_000, runs=12, seed=SEED + 90, every=20).position
two = walks[np.argsort(walks[:, :, 0].mean(axis=1))[[0, -1]]]
low, high = two[..., :2].min(axis=(0, 1)), two[..., :2].max(axis=(0, 1))
x = (low + high)[0] / 2 + max((high - low) * [1, 2.6]) * np.linspace(-0.55, 0.55, 100)
fig, (upper, lower) = show.panels(2, 1, sharex=True, figsize=(5.2, 3.4), height_ratios=[1, 2])
upper.plot(x, on_ramp(1, 20).tau(x), "k", label="_the ramp")
upper.set(ylabel=r"$\tau$ (MCS)", yticks=[200, 2000])
for path, name in zip(two, ["on soft ground", "on stiff ground"], strict=True):
    lower.plot(*path[:, :2].T, linewidth=1, label=f"_{name}")
lower.plot(0, 0, "k+", label="_start")
lower.set(xlabel="$x$ (sites)", ylabel="$y$ (sites)")
lower.set_aspect("equal", adjustable="datalim")
for ax in upper, lower:
    ax.axvspan(-45, 45, color="0.93", zorder=0)
show.figure(
    fig,
    """A ramp of slope 20 (grey), and the leftmost and the rightmost of twelve paths of a lone cell.
    On the soft side a path curls up, and on the stiff side it runs far. The counterpart of the
    inset of the paper's Fig. 7A.""",
    alt="A line that rises from 200 to 2000, above a tangled path on the left and a long one on "
    "the right.",
    number="8.1",
)

# %% [markdown]
# Let $\langle x\rangle$ be the mean position of many runs at the time $t$, and $v_0$ the speed. The
# *durotactic index*
#
# $$
# \mathrm{DI} = \frac{\langle x\rangle}{v_0\,t}
# $$
#
# is the share of the speed that goes into drift. It would be 1 if every cell ran straight toward
# the stiff side. A [cluster](clusters.ipynb) has the persistence time $N\tau(x)$, which rises $N$
# times as steeply, so it should drift more.

# %%
show.live(
    [on_ramp(1, 20), on_ramp(4, 20)],
    steps=15_000,
    sliders=["slope", "n_cells"],
    crowd=48,
    seed=SEED,
    hint="The drift shows only in the mean of many trails.",
)

# %% [markdown]
# ## The experiment
#
# We try one cell on several slopes, and clusters of several sizes on the paper's slope of 20.
# Larger clusters are a little faster, so we first measure each size's own speed, on uniform ground.

# %%
slopes = [5, 10, 20, 40]
sizes = [1, 2, 4, 9]
runs, steps = 200, 20_000

# %%
one_cell, clusters = [(1, slope) for slope in slopes], [(n, 20) for n in sizes]

flat, tracks, live = {}, {}, {}
for n in {1, *sizes}:
    uniform = cpm.simulate(
        replace(model, n_cells=n), steps // 4, runs=runs, seed=SEED + 50, every=10
    )
    flat[n] = cpm.fit_prw(uniform)
for k, (n, slope) in enumerate(sorted({*one_cell, *clusters})):
    tracks[n, slope] = cpm.simulate(on_ramp(n, slope), steps, runs=runs, seed=SEED + k, every=500)
    live[n, slope] = cpm.durotactic_index(tracks[n, slope], flat[n].v0)

# %% [markdown]
# The drift is small beside the scatter between runs, so the paper averages 10,000 runs for each
# curve. That takes too long for this page. Figure 8.2 and Figure 8.3 therefore show a *stored*
# sample of that size, and the live runs above serve to check it. If you change a model, or lack the
# folder `data`, its live runs take the place of its stored curve.
#
# The lines in both figures are the [exact mean drift of one particle](span.ipynb) with the
# persistence time $N\tau(x)$. They have no free parameter.


# %%
@cpm.stored(sample="durotaxis")
def mean_x(cluster: cpm.Model, steps: int, runs: int, seed: int) -> tuple:
    tracks = cpm.simulate(cluster, steps, runs=runs, seed=seed, every=500)
    x = tracks.position[:, 1:, 0]
    return tracks.time[1:], x.mean(axis=0), x.std(axis=0, ddof=1) / np.sqrt(runs)


# For each size and slope, enough steps to pass the peak of the index.
lengths = {(1, 5): 40_000, (1, 10): 30_000, (1, 20): 20_000, (1, 40): 20_000}
lengths |= {(2, 20): 20_000, (4, 20): 30_000, (9, 20): 40_000}
large_sample = {}
for k, (case, length) in enumerate(lengths.items()):
    large_sample[case] = mean_x(on_ramp(*case), length, runs=10_000, seed=100_000 + k)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def stored_index(n: int, slope: float) -> cpm.Curve:
    time, mean, error = large_sample[n, slope]
    path, frames = flat[n].v0.value * time, np.arange(1, len(time) + 1)
    return cpm.Curve(frames, time, mean / path, error / path, np.full(len(time), 10_000))


def predicted(n: int, slope: float, time: np.ndarray, power: float = 1) -> np.ndarray:
    """DI of one particle whose persistence is N^power τ(x)."""
    ramp, v0 = on_ramp(n, slope).tau, flat[n].v0.value
    drift = theory.mean_drift(time, lambda x: n**power * ramp(x), v0, flat[n].d_thermal.value)
    return drift / ((v0 or np.nan) * time)


def draw(ax: object, cases: list, names: list, as_distance: bool = False) -> None:
    for case, name, colour in zip(cases, names, show.shades(len(cases)), strict=True):
        time = index[case].time
        scale = flat[case[0]].v0.value * time if as_distance else np.ones(len(time))
        ax.plot(time, scale * expected[case], color=colour, lw=1, label=f"_{name:g}: theory")
        shown = np.arange(1, len(time), 3)
        values = [index[case].at(k) * scale[k] for k in shown]
        show.points(ax, time[shown], values, color=colour, label=f"{name:g}", markersize=3)
    ax.set(xlabel="time (MCS)", ylabel=r"$\langle x\rangle$ (sites)" if as_distance else "DI")
    ax.locator_params(axis="x", nbins=3)


stored = {case: stored_index(*case) for case in live if large_sample.get(case)}
index = live | stored
expected = {case: predicted(*case, index[case].time) for case in index}
source = "the stored runs" if len(stored) == len(live) else "live runs wherever none are stored"

fig, (left, right) = show.panels(1, 2)
draw(left, one_cell, slopes, as_distance=True)
draw(right, one_cell, slopes)
for ax in left, right:
    ax.legend(title="slope", ncols=2, loc="lower right", columnspacing=0.3, handletextpad=0)
right.update_datalim([(0, -0.05)])
show.figure(
    fig,
    f"""One cell drifts up the ramp, and a steeper ramp gives its index a higher and earlier
    peak. Points are from {source}, with 95% intervals. The counterpart of the paper's Fig.
    7A and B.""",
    alt="Four curves of mean position that rise with time, and four that rise to a peak and fall.",
    number="8.2",
)
fig, ax = show.panels(figsize=(4.8, 3.1))
draw(ax, clusters, sizes)
ax.legend(title="$N$", ncols=4, loc="lower right")
show.figure(
    fig,
    f"""A larger cluster's index peaks higher and later. Points are from {source}, with 95%
    intervals. The counterpart of the paper's Fig. 7C.""",
    alt="Four curves whose peak grows with the number of cells, each with a line through it.",
    rerun=show.Rerun(
        measure="durotactic_index",
        models={ax: {str(n): on_ramp(n, 20) for n in (1, 4)}},
        steps=20_000,
        every=500,
        runs=None,
        sliders=["slope", "kappa"],
    ),
    number="8.3",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
height, when = ({case: index[case].peak()[k] for case in index} for k in (0, 1))
small, large = min(clusters), max(clusters)
better = claims.Claim(
    text="Larger clusters are better at durotaxis: their index peaks higher and later.",
    checks=[
        claims.above("peak, largest size over smallest", height[large] / height[small], 1),
        claims.above("time of the peak, likewise", when[large] / when[small], 1),
        claims.above("peak of the largest size", height[large], 0),
    ],
    note=f"From {source}.",
)
show.conclusion(
    rf"""**Clusters are better at durotaxis, as the paper says.** The peak index grows from
    {height[small].value:.2f} for $N$ = {small[0]} to {height[large].value:.2f} for $N$ =
    {large[0]}. After its peak the index falls, because the cells have left the ramp. The gain is
    far less than $N$-fold: a walker that crosses the whole ramp in one straight run sees only a
    step, and more persistence then changes nothing. The paper also credits part of the gain to a
    cluster's greater *length*, but [persistence explains it all](span.ipynb).""",
    better,
    quote={"smallest": f"{height[small].value:.0%}", "largest": f"{height[large].value:.0%}"},
)

# %% [markdown]
# ## Things to try
#
# **Raise the ceiling.** Once the ramp is a sharp step, its slope no longer matters. What sets the
# peak of the index then?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("The peak is set by the ratio of τ on the two sides of the step.")
t, rows = np.geomspace(300, 30_000, 40), []
for low in (1000, 200, 20):
    step = cpm.LinearGradient(low=low, high=2000, slope=1e6)
    rows.append([2000 / low, np.max(theory.mean_drift(t, step, v0=1) / t)])
show.table([r"stiff $\tau$ over soft $\tau$", "peak DI"], rows)

# %% [markdown]
# **Who ends up where?** Does the mean position drift because more cells go to the stiff side, or
# because those that do go further? Point particles are enough to find out.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
walker = cpm.Particles(tau=cpm.LinearGradient(slope=20))
end = cpm.simulate(walker, 20_000, runs=1000, every=20_000, seed=SEED).position[:, -1, 0]
sides = {"stiff": end[end > 0], "soft": -end[end < 0]}
rows = [
    [side, cpm.Estimate.of_share(len(x), len(end)), cpm.Estimate.of_mean(x)]
    for side, x in sides.items()
]
show.table(["side", "share of the walkers", "their mean distance (sites)"], rows)

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). The stored sample was made by `make paper-scale`, with earlier
# versions of the engine. What vouches for it is that today's live runs, which have other seeds,
# agree with it.


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def largest(values: list[float]) -> cpm.Estimate:
    return cpm.Estimate(*[np.abs(values).max()] * 3)


# Among so many points, chance alone gives a largest gap of about 3 standard errors.
gaps, without_drift, spreads = [], [], []
for case, old in stored.items():
    both = slice(min(len(old.time), len(live[case].time)))
    spread = (old.error * np.sqrt(old.tracks))[both]
    error = spread * np.sqrt(1 / runs + 1 / old.tracks[both])
    gaps += list((live[case].value[both] - old.value[both]) / error)
    without_drift += list(old.value[both] / error)
    spreads += list(np.log(live[case].error[both] * np.sqrt(runs) / spread))
if stored:
    show.conclusion(
        f"""The largest of {len(gaps)} gaps between the two is {largest(gaps).value:.1f} standard
        errors. If the live cells did not drift, it would be {largest(without_drift).value:.1f}.""",
        claims.below("largest gap in DI, in standard errors", largest(gaps), 4.5),
        claims.below("largest gap in the log of the spread", largest(spreads), 4.5 / np.sqrt(runs)),
    )

ends = np.concatenate([one.position[:, -1, :2] for one in tracks.values()])
along, sideways = ends.mean(axis=0) / ends.std(axis=0, ddof=1) * np.sqrt(len(ends))
flattest, steepest = min(one_cell), max(one_cell)
straight = claims.below("drift in $y$, in standard errors", largest([sideways]), 4)
drifts = claims.Claim(
    text="One cell drifts up a gradient of persistence, faster if it is steeper, and not sideways.",
    checks=[
        claims.above("peak DI, steepest over gentlest", height[steepest] / height[flattest], 1),
        claims.above(f"last DI at slope {flattest[1]}", index[flattest].at(-1), 0),
        straight.against("as much as in $x$", along),
    ],
    note=f"From {source}.",
)

# On a ramp a slow walker's index is S = v₀ τ′ / 2, and off it there is no drift.
ramp, x = on_ramp(*steepest).tau, tracks[steepest].position[:, 1:, 0]
on_it = cpm.Estimate.of_mean(np.mean((ramp.low < ramp(x)) & (ramp(x) < ramp.high), axis=1))
late = index[steepest].at(min(x.shape[1], len(index[steepest].time)) - 1)
by_leaving = claims.roughly(
    r"late DI over $v_0\tau'/2$ times the share of time on the ramp",
    late / (flat[1].v0 * steepest[1] / 2 * on_it),
)
falls = claims.Claim(
    text="The durotactic index peaks, and then falls because the cells leave the ramp.",
    checks=[
        claims.below("late DI over the peak, at the steepest slope", late / height[steepest], 1),
        claims.above("that peak", height[steepest], 0),
        replace(by_leaving, paper="about 1, by our formula").against(
            "leaving does not matter", (1 / on_it).value
        ),
    ],
    note=f"From {source}.",
)

peaks = claims.mean_ratio(
    [height[case] for case in index], [one.max() for one in expected.values()]
)
no_gain = predicted(*large, index[large].time, power=0).max() / expected[large].max()
at_largest = claims.equal("the same for the largest size", height[large] / expected[large].max())
point = claims.Claim(
    text="A cell drifts as a point particle does, and a cluster as one in a steeper gradient.",
    checks=[
        claims.equal("mean peak, over the particle's", peaks),
        at_largest.against("no gain from size", no_gain),
    ],
    note=f"From {source}. The particle is ours, not the published one that the paper uses.",
)
show.verdicts(drifts, falls, point, better)
