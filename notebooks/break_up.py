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
# # Breaking up
#
# When does a cluster fall apart, and how large can it be? The paper says that it breaks once [the
# weight $\gamma$](weak_alignment.ipynb) that a cell gives to its own direction passes about its
# persistence time $\tau$. That holds for four cells, but 400 tear at a tenth of that weight. Until
# they tear, they obey the law $N\tau$.

# %%
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/break_up.json"  # to tell your edits from the book's

# %% [markdown]
# ## Four cells, against the glue
#
# Random turns drive the cells' polarities apart, and alignment brings them together again. Near
# $\gamma = \tau$ they [differ by about a radian](weak_alignment.ipynb), and the cells pull against
# the adhesion that holds them together. Times are in Monte Carlo steps (MCS).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.live(
    cpm.Model(n_cells=4),
    steps=15_000,
    sliders=["gamma", "kappa", "lambda_shape"],
    seed=SEED,
    hint="Raise γ past τ, which is 500, and wait for a cell to tear loose. Then raise κ to 8.",
)

# %% [markdown]
# Call a cluster *whole* if a chain of contacts links any two of its cells. We watch clusters of
# four cells for 50,000 MCS, the length of the paper's runs, and count those that stay whole. The
# *critical* weight $\gamma_c$ is the one at which half of them do.
#
# We sweep $\gamma/\tau$ for five kinds of cell. Two are stiffer than ours, since the paper gives no
# value for the strength $\lambda_r$ of the [shape term](choices.ipynb). Two have another $\tau$, to
# see whether only the ratio $\gamma/\tau$ matters. Figure 11.1 shows the result.

# %%
model = cpm.Model(n_cells=4)  # λ_r = 0.1 and τ = 500
gamma_over_tau = [0.25, 0.5, 1, 2, 4]
tau_over_gamma = [1, 1.5, 2, 2.5, 3]  # for the mean lifetimes
runs, steps = 80, 50_000


# %% tags=["hide-input"] jupyter={"source_hidden": true}
kinds = {
    "ours": model,
    "stiffer": replace(model, lambda_shape=0.5),
    "stiff": replace(model, lambda_shape=2),
    "restless": replace(model, tau=200),
    "steady": replace(model, tau=2000),
}


@cpm.stored  # the sweep takes minutes, so the book keeps its results
def share_whole(cluster: cpm.Model, seed: int) -> cpm.Estimate:
    broke_at = cpm.lifetimes(cluster, steps, runs=runs, seed=seed)  # infinite if never
    return cpm.survival(broke_at, steps)


whole, critical = {}, {}
for i, (name, cells) in enumerate(kinds.items()):
    whole[name] = []
    for k, ratio in enumerate(gamma_over_tau, start=50 * i):
        whole[name].append(share_whole(replace(cells, gamma=ratio * cells.tau), SEED + k))
    critical[name] = cpm.crossing(gamma_over_tau, whole[name], 0.5, rising=False)  # γ_c / τ

colours = dict(zip(kinds, ["k", "C0", "C5", "C1", "C2"], strict=True))
panels = [
    (r"$\lambda_r$", "lambda_shape", ["ours", "stiffer", "stiff"]),
    (r"$\tau$", "tau", ["restless", "ours", "steady"]),
]
fig, axes = show.panels(1, 2, sharex=True, sharey=True, figsize=(6.2, 2.7))
for ax, (symbol, field, names) in zip(axes, panels, strict=True):
    ax.axvline(1, color="0.6", linestyle="--", linewidth=1, label="_the paper's threshold")
    for k, name in enumerate(names):
        look = {"color": colours[name], "label": f"{getattr(kinds[name], field):g}", "lw": 1}
        show.points(ax, gamma_over_tau, whole[name], fmt="o-", shift=3 * (k - 1), **look)
    ax.set(xscale="log", xlabel=r"$\gamma/\tau$")
    ax.set_xticks(gamma_over_tau, [f"{x:g}" for x in gamma_over_tau])
    ax.minorticks_off()
    ax.legend(title=symbol, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
axes[0].set_ylabel("share still whole")
show.figure(
    fig,
    r"""The share of clusters that stay whole, with 95% intervals. The black curve is our usual cell
    in both panels. If $\gamma_c$ were always $\tau$, every curve would fall at the dashed line. The
    paper reports this without a figure.""",
    alt="Most curves fall from 1 to 0 near γ = τ. The stiffest cells stay whole throughout. Cells "
    "with a long τ break earlier, and those with a short one later.",
    number="11.1",
)


# Mean lifetimes, of cells that push half as hard again. Their shorter lives widen the range.
@cpm.stored
def break_times(cluster: cpm.Model, seed: int) -> np.ndarray:
    return cpm.lifetimes(cluster, steps, runs=3 * runs, seed=seed, every=250)


times, lives = [], []
for k, x in enumerate(tau_over_gamma, start=500):
    cluster = replace(model, gamma=model.tau / x, kappa=7.7, start_polarity="aligned")
    times.append(break_times(cluster, SEED + k))
    lives.append(cpm.mean_lifetime(times[-1], steps))

# %% tags=["remove-input"] jupyter={"source_hidden": true}
growth = 10 * critical["steady"] / critical["restless"]
near_tau = claims.roughly(r"$\gamma_c/\tau$ at $\tau = 500$", critical["ours"])
tenfold = r"$\gamma_c$ at $\tau = 2000$, over that at 200"
threshold = claims.Claim(
    text=r"Clusters fall apart once $\gamma$ passes a value of the order of $\tau$.",
    checks=[
        near_tau.under({r"$\lambda_r = 0.5$": critical["stiffer"]}),
        claims.roughly(tenfold, growth, 10).against(r"no effect of $\tau$", 1),
    ],
    correction=r"it does at $\tau = 500$, but that value grows more slowly than $\tau$.",
    corrected=[near_tau, claims.above(tenfold, growth, 1)],
    written_for=claims.CORRECTED,
    kind="remark",
)
show.conclusion(
    rf"""**The paper's estimate is a good one for its own $\tau$,** where $\gamma_c/\tau$ is
    {critical["ours"]:.2f}. It is no law of proportion, though. Ten times the $\tau$ raises
    $\gamma_c$ only {growth:.1f} times.""",
    threshold,
    quote={"critical": f"{np.round(critical['ours'].value * model.tau, -1):.0f}"},
)
soft, stiff = (1 - whole[name][-1] for name in ("ours", "stiff"))
stiffness = claims.Claim(
    text="Stiff cells hold together where soft ones break up.",
    checks=[claims.below("share that break, stiff less soft", stiff - soft, 0)],
    from_paper=False,
)
show.conclusion(
    rf"""**Stiffness matters as much.** At $\gamma = {gamma_over_tau[-1]:g}\tau$, {soft.value:.0%}
    of our clusters break, and {stiff.value:.0%} of those with $\lambda_r = 2$. Such stiff cells are
    also [slower than the paper's](choices.ipynb), so they show what stiffness can do, and count for
    nothing against the paper.""",
    stiffness,
    quote={"soft": f"{soft.value:.0%}", "stiff": f"{stiff.value:.0%}"},
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
x = np.array(tau_over_gamma)
middle, age = len(lives) // 2, steps / 5
left_to_live = times[middle][times[middle] > age] - age
ahead = cpm.mean_lifetime(left_to_live, steps - age) if len(left_to_live) else claims.UNKNOWN
ageless = claims.roughly("life ahead of an old cluster, over a new one's", ahead / lives[middle])
over_power_law = lives[-1] / float(cpm.fit_power_law(x, lives)(x[-1]))
escape = claims.Claim(
    text="Break-up is an escape: clusters do not age, and their lifetime outgrows a power law.",
    checks=[
        ageless.against("a fixed age", max(0, 1 - age / lives[middle].value)),
        claims.above("longest lifetime over the power law", over_power_law, 1),
    ],
    from_paper=False,
)
show.conclusion(
    rf"""**There is no sharp threshold.** A cell gets free by a lucky run of turns, as a molecule
    escapes over a barrier. So a cluster does not age: one that has lasted {age:,.0f} MCS has
    {ahead / lives[middle]:.1f} times the life of a new one ahead of it. And as $\gamma$ falls, its
    lifetime grows faster than a power law. So $\gamma_c$ sinks slowly if we watch for longer.""",
    escape,
)

# %% [markdown]
# ## How large can a cluster be?
#
# So far the book has tested the law up to 16 cells. Now we go to 400, start them aligned, and watch
# for 20 hours. At each size we weaken the alignment until all clusters end in pieces. Here only the
# end counts, so a cluster that parts and joins again is whole. The whole ones give the persistence
# time, from [how their path turns](clusters.ipynb). Figure 11.2 is the map.

# %%
sizes = [4, 9, 25, 49, 100, 400]
gammas = [1, 10, 30, 45, 70, 100, 150, 220, 330, 500, 750]
watch, aligned = 20_000, replace(model, start_polarity="aligned")


@cpm.stored  # computed anew, the map takes about 20 minutes on two cores
def fate(cluster: cpm.Model, runs: int, seed: int) -> tuple:
    """The share that end whole, and if most do, their persistence over Nτ."""
    tracks = cpm.simulate(cluster, watch, runs=runs, seed=seed, every=200)
    share = cpm.Estimate.of_share(int(np.sum(~tracks.broken)), runs)
    if share.value < 0.5:
        return share, None
    tau = cpm.turning_tau(tracks[~tracks.broken], over=1)
    return share, tau / (cluster.n_cells * cluster.tau)


fates = {}
for i, n in enumerate(sizes):
    for k, gamma in enumerate(gammas, start=600 + 20 * i):
        fewer = round(6 * runs / n**0.5)  # large clusters cost more
        fates[n, gamma] = fate(replace(aligned, n_cells=n, gamma=gamma), fewer, SEED + k)
        if fates[n, gamma][0].value == 0:
            break

# %% tags=["hide-input"] jupyter={"source_hidden": true}
boundary = {}
for n in sizes:
    tried = [gamma for gamma in gammas if (n, gamma) in fates]
    boundary[n] = cpm.crossing(tried, [fates[n, gamma][0] for gamma in tried], 0.5, rising=False)
known = {n: edge for n, edge in boundary.items() if edge.low > 0 and edge.high < np.inf}

# The theory's γ_c² is linear in its two constants. Each size counts by its relative miss.
terms = [np.array([n**-1.5, 1]) * model.tau / edge.value**2 for n, edge in known.items()]
a, b = nnls(terms, np.ones(len(terms)))[0] if terms else (np.nan, np.nan)


def theory(n: np.ndarray) -> np.ndarray:
    return np.sqrt(model.tau * (a * np.power(n, -1.5) + b))


kept = {point: ratio for point, (share, ratio) in fates.items() if share.value >= 0.5}
short = [point for point, ratio in kept.items() if ratio.high < 1]
fig, (left, right) = show.panels(1, 2, sharex=True, figsize=(6.6, 3.2), width_ratios=[3, 2])
for name, fmt, points in [
    ("the law holds", "C0o", [point for point in kept if point not in short]),
    ("it falls short", "C4v", short),
    ("most break", "C1x", [point for point in fates if point not in kept]),
]:
    left.plot(*np.reshape(points, (-1, 2)).T, fmt, label=name)
fine = np.geomspace(min(sizes), max(sizes))
left.plot(fine, theory(fine), "k", lw=1, label="theory")
show.points(left, list(known), known.values(), fmt="ks", ms=3, shift=6, label=r"$\gamma_c$")
left.set(yscale="log", ylabel=r"own weight $\gamma$")
left.yaxis.set_major_formatter("{x:g}")
fig.legend(loc="outside upper center", ncols=5, columnspacing=0.8, handletextpad=0.2)
right.axhline(1, color="k", linestyle="--", lw=1, label="_the law")
for k, gamma in enumerate(gammas[:3:2]):
    ratios = [kept.get((n, gamma), claims.UNKNOWN) for n in sizes]
    look = {"fmt": "os"[k], "color": f"C{2 + k}", "shift": 4 * k - 2}
    show.points(right, sizes, ratios, label=f"γ = {gamma:g}", **look)
right.set(ylabel=r"persistence time over $N\tau$", ylim=0)
right.legend(loc="lower left")
for ax in left, right:
    ax.set(xscale="log", xlabel="cells $N$")
    ax.set_xticks(sizes, sizes)
    ax.minorticks_off()
show.figure(
    fig,
    r"""Where the law ends. First: the fate of each kind of cluster. The law “falls short” where the
    whole 95% interval lies below $N\tau$. The line is the theory below. Second: the persistence of
    whole clusters, with 95% intervals. The paper has no such figure.""",
    alt="First, a map in which the law holds below a falling line, and clusters break above it. "
    "Second, points that stay near 1 from 4 to 400 cells.",
    number="11.2",
)

# Two further sweeps, which test the theory's predictions.
giant = 1600
second, weights = sizes[-2], [100, 150, 220, 330]
calm = replace(aligned, n_cells=second, tau=4 * model.tau)
shares = [fate(replace(calm, gamma=g), runs // 2, SEED + 800 + g // 10)[0] for g in weights]
calmer = cpm.crossing(weights, shares, 0.5, rising=False) / boundary[second]
huge, huge_law = fate(replace(aligned, n_cells=giant, gamma=35), runs // 4, SEED + 850)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
small, large = sizes[0], sizes[-1]
largest = [ratio for (n, _), ratio in kept.items() if n == large]
at_large = claims.mean_ratio(largest, np.ones(len(largest)))
worst = min((ratio.value for ratio in kept.values()), default=np.nan)
lasts = claims.Claim(
    text="The law holds up to 400 cells while they stay whole, but large clusters break sooner.",
    checks=[
        claims.equal(r"persistence over $N\tau$", at_large).against("no gain past 16", 16 / large),
        claims.below(
            r"$\gamma_c$, largest over smallest", boundary[large] / boundary[small], 0.5
        ).against("no effect of size", 1),
    ],
    from_paper=False,
)
show.conclusion(
    rf"""**The law does not fade: it ends when the cluster tears.** Whole clusters of {large} turn
    so slowly that their persistence would be {at_large:.2f} times $N\tau$, far longer than we
    watch. Nowhere on the map is that ratio below {worst:.2f}. But $\gamma_c$, at which half end
    in pieces after an aligned start and this shorter watch, falls from {boundary[small]:.0f} for
    {small} cells to {boundary[large]:.0f} for {large}.""",
    lasts,
    quote={
        "small": f"{np.round(boundary[small].value, -1):.0f}",
        "large": f"{np.round(boundary[large].value, -1):.0f}",
        "law": f"{at_large.value:.2f}",
    },
)

# %% [markdown]
# ## Why large clusters tear
#
# Their far ends pull apart, as in Figure 11.3. We can estimate when, if we drop constant factors.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
frail = cpm.Model(n_cells=100, gamma=120, start_polarity="aligned")
torn_at = int(cpm.lifetimes(frail, watch, seed=SEED + 900, every=100)[0].clip(max=watch))
sim = cpm.Simulation(frail, SEED + 900)
fig, axes = show.panels(1, 3, sharex=True, sharey=True, figsize=(6.6, 1.7))
for ax, before in zip(axes, [3000, 1500, 0], strict=True):
    sim.step(max(torn_at - before, 0) - sim.time)
    # As complex numbers, dividing by a direction turns the picture.
    heading = np.mean(sim.polarity @ [1, 1j])
    place = 1j * ((sim.centres - sim.centre) @ [1, 1j]) * abs(heading) / heading
    to_left = np.angle(sim.polarity @ [1, 1j] / heading) > 0
    for side, name, colour in (to_left, "_aims left", "C0"), (~to_left, "_aims right", "C4"):
        ax.plot(place.real[side], place.imag[side], "o", ms=3.2, color=colour, label=name)
    ax.set(aspect="equal", xlabel="across (sites)", ylabel="ahead (sites)")
    ax.set_title(f"{sim.time:,} MCS", loc="center")
    ax.set_axis_off()
show.figure(
    fig,
    r"""100 cells with $\gamma = 120$ tear as they move up the page. Blue cells aim to the left of
    the mean direction, and orange ones to the right.""",
    alt="Three stills of a cloud of dots, which stretches sideways and parts in two. One end is "
    "blue and the other orange.",
    number="11.3",
)

# %% [markdown]
# 1. **A turn spreads by diffusion.** It takes the time $\gamma$ to pass to a neighbour, and so
#    $\gamma N$ to cross a cluster that is $\sqrt N$ cells wide.
# 2. **Until then, the two halves turn independently,** each with a persistence time near $N\tau$.
#    So they come to differ by an angle $\Delta$, with
#    $\Delta^2 \sim \gamma N / (N\tau) = \gamma/\tau$. The disagreement does not grow with size, but
#    it lasts longer.
# 3. **That stretches the cluster.** At the speed $v_0$, the halves part by $v_0 \Delta\,\gamma N$
#    before $\Delta$ changes. Such steps add up as a random walk. Measured in widths of the cluster,
#    the stretch $\varepsilon$ grows as $\varepsilon^2 \sim v_0^2\gamma^2 t/\tau$, for any $N$.
# 4. **The rim pulls it back,** like a drop's surface tension. That force is the same at every size,
#    but it must move $N$ cells over $\sqrt N$ widths of a cell. So it undoes a stretch at a rate
#    that goes as $N^{-3/2}$.
#
# The cluster tears if the stretch reaches about 1 before either the rim undoes it or our watch
# ends. So the rate of stretching must beat the sum of those two rates, which gives
#
# $$
# \gamma_c^2 = \tau\,\big(A\,N^{-3/2} + B\big) .
# $$


# %% tags=["remove-input"] jupyter={"source_hidden": true}
edges = np.array([edge.value for edge in known.values()])
miss = max(abs(theory(np.array(list(known))) / edges - 1), default=np.nan)
power = claims.slope(list(known), edges)
flattened = edges / np.power(list(known), power)
rival_miss = max((abs(np.exp(np.log(flattened).mean()) / x - 1) for x in flattened), default=np.nan)
root = claims.Claim(
    text=r"A large cluster's $\gamma_c$ grows about as the square root of $\tau$.",
    checks=[
        claims.roughly(r"$\gamma_c$ with four times the $\tau$, over ours", calmer, 2).against(
            r"$\gamma_c \propto \tau$", 4
        )
    ],
    note=rf"Whole clusters of {giant:,} had {show.number(huge_law or claims.UNKNOWN)} times "
    r"the persistence $N\tau$.",
    from_paper=False,
)
show.conclusion(
    rf"""**The theory passes one test, and leaves another open.** With the constants $A$ and $B$
    fitted, it misses the map's $\gamma_c$ by up to {miss:.0%}. That is no proof. We chose step 4
    after a first guess, $\gamma_c \propto 1/N$, had failed, and the plain power $N^{{{power:.2f}}}$
    does as well, with {rival_miss:.0%}. So we made two predictions, and only the second can tell
    the two apart.

    - By steps 1 to 3, four times the $\tau$ should double $\gamma_c$. For {second} cells we find
      {calmer:.1f}.
    - For our watch, $\gamma_c$ should level off near {np.sqrt(model.tau * b):.0f}. So at
      $\gamma = 35$ most clusters of {giant:,} should last, where the plain power has most of them
      break. A share of {huge:.2f} did, but {runs // 4} runs are too few to settle it.""",
    root,
)

# %% [markdown]
# ## Things to try
#
# **Start at random.** The paper's cells start with random polarities. Do 100 of them with
# $\gamma = 70$ come to agree before they tear?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("Not always. At first the cells differ by far more than they will once they agree.")
rows = []
for start in "aligned", "random":
    big = cpm.Model(n_cells=100, gamma=70, start_polarity=start)
    rows.append([start, cpm.survival(cpm.lifetimes(big, 3000, runs=10, seed=SEED), 3000)])
show.table(["start", "share whole after 3 hours"], rows)

# %% [markdown]
# **Forget the survivors.** Watch for only 10,000 MCS, and average the lifetimes of just those
# clusters that broke. How far is that from the true mean lifetime?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """The mean over those that broke can never exceed the watch, whatever the true lifetime is.
    `mean_lifetime` divides *all* the time watched by the number of breaks."""
)
frail = cpm.Model(n_cells=4, kappa=7.7, gamma=200, start_polarity="aligned")
ends = cpm.lifetimes(frail, 10_000, runs=100, seed=SEED)
naive = cpm.Estimate.of_mean(ends[np.isfinite(ends)])
show.table(["those that broke", "counted properly"], [[naive, cpm.mean_lifetime(ends, 10_000)]])

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). The last one does hold if the cells push harder.


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def share_alone(cluster: cpm.Model, seed: int) -> cpm.Estimate:
    alone = 0
    for run in range(runs // 4):
        sim = cpm.Simulation(replace(cluster, gamma=4 * cluster.tau), seed, run)
        sim.step(steps // 5)
        alone += np.sum(~sim.contacts.any(axis=1))
    return cpm.Estimate.of_share(int(alone), runs // 4 * cluster.n_cells)


others = {rf"$\lambda_r = {x}$": replace(model, lambda_shape=x) for x in (0, 0.5)}
harder = share_alone(replace(model, kappa=7.7), SEED + 401)
scattering = claims.Claim(
    text="Past its threshold, a cluster falls quickly into single cells.",
    checks=[
        claims.above("share of cells alone", share_alone(model, SEED + 400), 0.5).under(
            {name: share_alone(one, SEED + 402) for name, one in others.items()}
        )
    ],
    note=r"We ask for most of the cells, within 10,000 MCS, at $\gamma = 4\tau$. With "
    rf"$\kappa = 7.7$, which makes our cells as fast as the paper's, {harder.value:.0%} are alone.",
    written_for=claims.NOT_REPRODUCED,
    kind="remark",
)
show.verdicts(threshold, stiffness, escape, lasts, root, scattering)
