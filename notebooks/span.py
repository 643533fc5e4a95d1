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
# # Persistence, or span?
#
# Clusters are better than lone cells at [durotaxis](durotaxis.ipynb), and the paper gives two
# reasons: a cluster keeps its direction for longer, and it *spans* more of the gradient. How much
# does each contribute? For identical cells persistence explains the whole gain, and span helps only
# if the cells that steer sit at the front.

# %%
from dataclasses import replace

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0
PUBLISHED = "data/published/span.json"  # to tell your edits from the book's

# %% [markdown]
# ## What persistence alone gives
#
# Cells crawl on a *ramp*, along which their persistence time $\tau(x)$ rises from 200 to 2000 Monte
# Carlo steps (MCS) with the slope $\tau'$, in MCS per lattice site. The *durotactic index* DI is
# the share of their speed $v_0$ that goes into drift up the ramp. A cluster of $N$ cells with no
# span at all would be [one particle](particles.ipynb) with the persistence time $N\tau(x)$, and its
# mean drift can be computed without simulating anything.
#
# Let $u(x, \phi, t)$ be this particle's mean position along the ramp after the time $t$, if it
# starts at $x$ and heads at the angle $\phi$ to the $x$ axis. In a first short moment $\delta t$,
# it moves by $v_0\cos\phi\,\delta t$, turns by a random angle of variance $2\,\delta t/N\tau$, and
# trembles by a random distance of variance $2D_t\,\delta t$. From then on it is like a new particle
# with a slightly different start. So $u$ at $t + \delta t$ is the mean of $u$ at $t$ over those
# starts. Expanding that mean in a Taylor series gives one term each for moving, turning and
# trembling:
#
# $$
# \begin{aligned}
# \frac{\partial u}{\partial t} ={} & v_0\cos\phi\,\frac{\partial u}{\partial x} \\
# & + \frac{1}{N\tau(x)}\frac{\partial^2 u}{\partial\phi^2} + D_t\frac{\partial^2 u}{\partial x^2},
# \end{aligned}
# $$
#
# with $u = x$ at $t = 0$. This is called a *backward equation*, because its variables are those of
# the start. `theory.mean_drift` solves it, and averages over the starting direction.
#
# Now neglect the trembling, and measure times in units of $N\tau$ and lengths in units of
# $v_0 N\tau$. These are the duration and the length of one *flight*, a stretch over which the path
# stays roughly straight. For given values of $\tau$ at the ends of the ramp, only one number is
# then left in the equation, the ramp's *strength*
#
# $$
# S = \tfrac12\, v_0 N \tau' .
# $$
#
# So $N$ cells reach the same peak index as one cell on a ramp $N$ times as steep. On a gentle ramp
# the walk is a diffusion with the constant $D = v_0^2 N\tau(x)/2$. Such a walker drifts at the
# velocity $\mathrm dD/\mathrm dx = v_0 S$, which makes the index just $S$. For steeper ramps we
# solve the equation.

# %%
strengths = np.geomspace(0.03, 10, 12)
time = np.geomspace(1000, 60_000, 60)

peaks = []
for s in strengths:
    drift = theory.mean_drift(time, cpm.LinearGradient(200, 2000, slope=2 * s), v0=1)
    peaks.append(np.max(drift / time))

# %% [markdown]
# Figure 12.1 compares that curve with the simulated cells of the chapter on durotaxis. The same
# function finds the same stored runs, and we add one more ramp. A copy of this chapter without the
# folder `data` shows only the curve.


# %% tags=["hide-input"] jupyter={"source_hidden": true}
@cpm.stored(sample="durotaxis")
def mean_x(cluster: cpm.Model, steps: int, runs: int, seed: int) -> tuple:
    tracks = cpm.simulate(cluster, steps, runs=runs, seed=seed, every=500)
    x = tracks.position[:, 1:, 0]
    return tracks.time[1:], x.mean(axis=0), x.std(axis=0, ddof=1) / np.sqrt(runs)


lengths = {(1, 5): 40_000, (1, 10): 30_000, (1, 20): 20_000, (1, 40): 20_000}
lengths |= {(2, 20): 20_000, (4, 20): 30_000, (9, 20): 40_000, (4, 5): 40_000}
by_size = {}
for k, ((n, slope), length) in enumerate(lengths.items()):
    cluster = cpm.Model(n_cells=n, tau=cpm.LinearGradient(slope=slope))
    if curve := mean_x(cluster, length, runs=10_000, seed=100_000 + k):
        by_size.setdefault(n, {})[slope] = curve

fig, ax = show.panels()
ax.plot(strengths, peaks, "k", linewidth=1, label="one particle")
on_curve = []
for (n, curves), colour in zip(by_size.items(), show.shades(4), strict=False):
    flat = cpm.simulate(cpm.Model(n_cells=n), 4000, runs=100, seed=SEED + 70, every=20)
    v0, places, heights = cpm.heading_speed(flat).value, [], []
    for slope, (t, x, error) in curves.items():
        k, half = np.argmax(x / t), 1.96 * error
        places.append(v0 * n * slope / 2)
        heights.append(cpm.Estimate(x[k], x[k] - half[k], x[k] + half[k]) / (v0 * t[k]))
    show.points(ax, places, heights, color=colour, label=f"$N$ = {n}")
    on_curve += zip(places, heights, strict=True)
ax.set(xscale="log", xlabel=r"strength $S = v_0 N \tau' / 2$", ylabel="peak DI", ylim=0)
ax.xaxis.set_major_formatter("{x:g}")
ax.legend(loc="lower right")
show.figure(
    fig,
    """The peak index of cells and clusters on several ramps, from a stored sample of 10,000 runs
    each, with 95% intervals. A particle with no span puts them on one line, which levels off. The
    paper has no such figure.""",
    alt="Eight points along a curve that rises with S and levels off near 0.3.",
    number="12.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
on_curve.sort(key=lambda point: point[0])
checks = []
for half, points in ("gentler", on_curve[:4]), ("steeper", on_curve[4:]):
    s, found = np.array([point[0] for point in points]), [point[1] for point in points]
    line = np.interp(np.log(s), np.log(strengths), peaks)
    rival, its_peak = ("always the ceiling", peaks[-1]) if half == "gentler" else ("DI = $S$", s)
    check = claims.equal(f"mean ratio to the curve, {half} half", claims.mean_ratio(found, line))
    checks.append(check.against(rival, np.mean(its_peak / line) if points else np.nan))
collapse = claims.Claim(
    text="The peak of the durotactic index depends on one number, and has a ceiling.",
    checks=checks,
    from_paper=False,
)
show.conclusion(
    f"""**Persistence alone accounts for the peaks.** They lie on the particle's curve, which has a
    *ceiling* of about {peaks[-1]:.1f}. A walker that crosses the whole ramp in one flight sees only
    a step, and a steeper ramp then changes nothing.""",
    collapse,
    quote={"ceiling": f"{peaks[-1]:.0%}"},
)

# %% [markdown]
# ## What span could add
#
# A longer cluster has a larger difference in $\tau$ between its front and its rear. The paper
# reasons that this acts as a steeper gradient, and predicts that a longer cluster will do better.
# It does not test this prediction, nor does it say how large the gain is. So we need a *yardstick*.
# Twice the length doubles the difference between front and rear, and so does twice the slope. If
# the reasoning is right, the two should give about the same gain in DI.
#
# There is reason to doubt it. A cluster's random turns are a mean over those of its cells. To first
# order in $\tau'$, a larger $\tau$ at the front makes up for a smaller one at the rear, so the mean
# depends only on *where* it is centred.
#
# Span can still matter if the mean is not centred on the cluster. Say that the cells that steer
# sit, on average, a distance $a$ ahead of the centre $x$. A cluster that heads at the angle $\phi$
# then reads $\tau$ at $x + a\cos\phi$, where it is $\tau + a\tau'\cos\phi$. It lingers in each
# direction in proportion to the $\tau$ that it reads there, so its directions have the distribution
# $P(\phi) \propto \tau + a\tau'\cos\phi$, and
#
# $$
# \langle\cos\phi\rangle = \frac{a\tau'}{2\tau} .
# $$
#
# The mean of $\cos\phi$ is the share of the speed that points up the ramp, so this is what span
# adds to DI. Identical cells have no reason to sort into front and rear, so their $a$ should be 0,
# however long the cluster is. But small cells are faster than large ones, so in a cluster of mixed
# sizes they should lead.
#
# ## The experiment
#
# We make the three kinds of cluster in Figure 12.2. In the *long* one each cell has four times the
# area, and pushes harder so that its speed stays the same. The *mixed* one has one such large cell,
# with the ordinary push, among three ordinary ones.

# %%
model = cpm.Model(n_cells=4)
runs, steps = 100, 10_000

kinds = {
    "normal": model,
    "long": replace(model, volume=4 * model.volume, kappa=2 * model.kappa),
    "mixed": replace(model, volume=[4 * model.volume] + [model.volume] * (model.n_cells - 1)),
}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = show.panels(1, 3, figsize=(6.2, 2.3))
for ax, (kind, cluster) in zip(axes, kinds.items(), strict=True):
    sim = cpm.Simulation(cluster, SEED + 80)
    sim.step(steps // 2)
    show.cells(ax, sim)
    x, y = sim.centre
    ax.set(xlim=(x - 24, x + 24), ylim=(y - 24, y + 24))
    ax.set_title(kind, loc="center")
    ax.set_axis_off()
show.figure(
    fig,
    """The three clusters, on one scale. The long one spans twice as much of a ramp as the normal
    one. In the mixed one, the small cells tend to get ahead of the large one.""",
    alt="Four small cells, four large ones, and one large cell with three small ones.",
    number="12.2",
)

# %% [markdown]
# We can also *take the span away*, by letting every cell read $\tau$ at the cluster's centre and
# not at its own. At the paper's slope of 20, four cells are so near the ceiling that nothing could
# add much. So the main test is at slope 5, and slope 10 gives the yardstick. We also try a steep
# ramp, only as wide as one cell.

# %%
cases = {  # the kind of cluster, the slope, where τ is read, and a time near the peak of DI
    "normal": ("normal", 5, "cell", 2 * steps),
    "no span": ("normal", 5, "cluster", 2 * steps),
    "long": ("long", 5, "cell", 2 * steps),
    "twice the slope": ("normal", 10, "cell", 2 * steps),
    "steep": ("normal", 200, "cell", steps),
    "steep, no span": ("normal", 200, "cluster", steps),
    "steep, long": ("long", 200, "cell", steps),
    "mixed": ("mixed", 20, "cell", steps),
    "mixed, no span": ("mixed", 20, "cluster", steps),
}
speed, tracks, live = {}, {}, {}
for kind, cluster in kinds.items():
    flat = cpm.simulate(cluster, steps // 2, runs=runs, seed=SEED + 50, every=20)
    speed[kind] = cpm.heading_speed(flat).value
for name, (kind, slope, sensed_at, watch) in cases.items():
    cluster = replace(kinds[kind], tau=cpm.LinearGradient(slope=slope, sensed_at=sensed_at))
    tracks[name] = cpm.simulate(cluster, watch, runs=runs, seed=SEED, every=watch // 20)
    live[name] = tracks[name].position[:, -1, 0] / (speed[kind] * watch)  # each run's DI

# %% [markdown]
# All cases share a seed, so their cells get the same random turns, and much of the scatter drops
# out when we subtract one case from another. Even so the effects need thousands of runs.
# Figure 12.3 therefore shows a *stored* sample, which the live runs above check. If you change the
# model, they take its place.


# %%
@cpm.stored(sample="span")
def last_x(cluster: cpm.Model, steps: int, runs: int, seed: int) -> np.ndarray:
    x = cpm.simulate(cluster, steps, runs=runs, seed=seed, every=steps).position[:, -1, 0]
    return x.reshape(-1, 50).mean(axis=1)  # means of 50 runs take less room


stored = {}
for name, (kind, slope, _, watch) in cases.items():
    x = last_x(tracks[name].model, watch, runs=2000 if slope == 200 else 4000, seed=100_100)
    if x is not None:
        stored[name] = x / (speed[kind] * watch)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
complete = len(stored) == len(cases)
index = stored if complete else live

comparisons = {
    "slope 5: twice the slope": ("twice the slope", "normal"),
    "slope 5: span, over none": ("normal", "no span"),
    "slope 5: twice the length": ("long", "normal"),
    "slope 200: span, over none": ("steep", "steep, no span"),
    "slope 200: twice the length": ("steep, long", "steep"),
    "mixed cells: span, over none": ("mixed", "mixed, no span"),
}
gains = [cpm.Estimate.of_mean(index[a] - index[b]) for a, b in comparisons.values()]
fig, ax = show.panels(figsize=(5.6, 3))
ax.axvline(0, color="k", linestyle="--", linewidth=1, label="_no gain")
for row, (name, gain, colour) in enumerate(zip(comparisons, gains, "100002", strict=True), 1):
    show.points(ax, [row], [gain], horizontal=True, color=f"C{colour}", label=f"_{name}")
ax.set_yticks(range(1, len(gains) + 1), list(comparisons))
ax.set(xlabel="gain in DI", ylabel="comparison", ylim=(len(gains) + 0.5, 0.5))
ax.yaxis.label.set_visible(False)
source = "the stored runs" if complete else "the live runs, since these models are not stored"
show.figure(
    fig,
    f"""What each change adds to the index, with 95% intervals, from {source}. The first row is the
    yardstick. If span acted as a steeper slope, the next two would match it.""",
    alt="Twice the slope gains. Span and length gain nothing on the gentle ramp or on the "
    "steep one. Span gains for mixed cells.",
    number="12.3",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from_slope, from_span, from_length, _, on_steep, from_mixing = gains
yardstick = from_slope if from_slope.low > 0 else claims.UNKNOWN  # a loss is no yardstick
longer = claims.Claim(
    text="Longer clusters are better at durotaxis, since they span more of the gradient.",
    checks=[
        replace(
            claims.roughly(f"gain from {name}, over that from twice the slope", gain / yardstick),
            paper="about 1, by our yardstick",
        ).against("no effect", 0)
        for name, gain in (("span", from_span), ("twice the length", from_length))
    ],
    note=f"For identical cells, as in the paper. A far smaller gain is possible. From {source}.",
    written_for=claims.NOT_REPRODUCED,
    kind="remark",
)
show.conclusion(
    f"""**For identical cells, length does not do what a steeper slope does.** Twice the slope adds
    {from_slope:.3f} to the index. Span adds {from_span:.3f}, and being twice as long adds
    {from_length:.3f}. On the steep ramp, twice the length adds {on_steep:.3f}.""",
    longer,
)

# %% [markdown]
# ## How far ahead do the steering cells sit?
#
# The mixed cluster does gain, and to test the formula $a\tau'/2\tau$ on it we need $a$. Cell $i$
# has [a say](steering.ipynb) $\pi_i$ in the cluster's direction, and adds to the variance of its
# turns in proportion to $\pi_i^2$. So $a$ is the mean, with the weights $\pi_i^2$, of how far each
# cell is ahead of the centre. We measure it on uniform ground, after the cells have had time to
# sort.

# %%
leads = []
for run in range(20):
    sim = cpm.Simulation(kinds["mixed"], SEED + 60, run)
    sim.step(steps // 2)
    ahead = (sim.centres - sim.centre) @ sim.polarity.mean(axis=0)
    leads.append(np.average(ahead, weights=theory.steering_weights(sim.contacts) ** 2))
a = cpm.Estimate.of_mean(leads)

ramp, x = tracks["mixed"].model.tau, tracks["mixed, no span"].position[:, 1:, 0]
on_it = (ramp.low < ramp(x)) & (ramp(x) < ramp.high)  # off the ramp, span adds nothing
by_formula = a * cpm.Estimate.of_mean(np.mean(on_it * ramp.slope / (2 * ramp(x)), axis=1))

# %% tags=["remove-input"] jupyter={"source_hidden": true}
as_predicted = claims.roughly("gain of mixed cells, over the formula", from_mixing / by_formula)
leading = claims.Claim(
    text="Span does help when the cells that steer sit at the front.",
    checks=[
        as_predicted.against("span has no effect", 0),
        claims.above("gain of mixed cells", from_mixing, 0),
    ],
    note=f"From {source}.",
    from_paper=False,
)
show.conclusion(
    rf"""**The paper's idea does work in a cluster of mixed sizes.** Its steering sits $a$ = {a:.1f}
    sites ahead, and span adds {from_mixing:.3f} to the index. The formula gives {by_formula:.3f}.
    We can expect only that rough agreement, since the directions take about $N\tau$ to settle into
    $P(\phi)$.

    The long tissues of [Sunyer et al. (2016)](https://doi.org/10.1126/science.aaf7119) also gain
    from their length, but they do so by pulling on their ground. That is a third mechanism, and it
    is not in this model.""",
    leading,
)

# %% [markdown]
# ## Things to try
#
# **Watch them sort.** Run the mixed cluster on uniform ground. Do the small cells really end up in
# front?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
show.live(
    cpm.Model(n_cells=4, volume=[256, 64, 64, 64]),
    steps=8000,
    sliders=["temperature"],
    seed=SEED,
    hint="The arrows show which way the cells push. Is the large cell ahead or behind?",
)

# %% [markdown]
# **Put the steering cells behind.** Push the large cell so hard that it leads, and measure $a$
# again. What should span do to the drift now?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("If a turns negative, the formula says that span works against durotaxis.")
pulled, leads = cpm.Model(n_cells=4, volume=[256, 64, 64, 64], kappa=[16, 4, 4, 4]), []
for run in range(10):
    sim = cpm.Simulation(pulled, SEED, run)
    sim.step(5000)
    ahead = (sim.centres - sim.centre) @ sim.polarity.mean(axis=0)
    leads.append(np.average(ahead, weights=theory.steering_weights(sim.contacts) ** 2))
show.text(f"$a$ = {cpm.Estimate.of_mean(leads)} sites.")

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). The stored sample was made by `make paper-scale`, with an
# earlier version of the engine. What vouches for it is that today's live runs agree with it.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
if complete:
    errors = {
        name: np.std(old, ddof=1) * np.sqrt(50 / runs + 1 / len(old))
        for name, old in stored.items()
    }
    gap = max(abs(live[name].mean() - stored[name].mean()) / errors[name] for name in stored)
    no_drift = max(stored[name].mean() / errors[name] for name in stored)
    show.conclusion(
        f"""The largest gap between the two is {gap:.1f} standard errors. If the live cells did not
        drift, it would be {no_drift:.1f}.""",
        claims.below("largest gap in DI, in standard errors", cpm.Estimate(gap, gap, gap), 4),
    )
show.verdicts(collapse, longer, leading)
