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
# When does a cluster fall apart? The paper says that it does so, quickly and into single cells,
# once a cell's trust in itself, $\gamma$, passes about the persistence time $\tau$. We find each
# half of that, but not with the same cells: it depends on how stiff and how fast they are. And it
# is no sharp threshold: a cluster has a lifetime, which grows very steeply as $\gamma$ falls.

# %%
from dataclasses import astuple, replace

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0

# %% [markdown]
# ## Pulling against the glue
#
# A cell gives its own polarity the weight $\gamma$, and each neighbour's the weight 1. Their angles
# then differ with [a variance of about $\gamma/\tau$](weak_alignment.ipynb). Near $\gamma = \tau$
# they differ by a radian, and the cells pull against the adhesion that holds them.

# %%
show.live(
    cpm.Model(n_cells=4),
    steps=15_000,
    sliders=["gamma", "kappa", "lambda_shape"],
    seed=SEED,
    hint="Raise γ past τ, which is 500, and wait for a cell to tear loose. Then raise κ to 8.",
)

# %% [markdown]
# ## Where the cluster breaks
#
# Call a cluster *whole* if a chain of contacts links any two of its cells. We watch four cells for
# 50,000 Monte Carlo steps (MCS), the length of the paper's runs, and count those that stay whole.

# %%
model = cpm.Model(n_cells=4)
gamma_over_tau = [0.25, 0.5, 1, 2, 4]
runs, steps = 20, 50_000

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(),
    model=cpm.Model(n_cells=4),
    gamma_over_tau=[0.25, 0.5, 1, 2, 4],
    runs=20,
    steps=50_000,
)

# %% [markdown]
# Several things that the paper leaves open could matter here. It gives no value for the
# [shape term](choices.ipynb) $\lambda_r$, which keeps cells round and is 0.1 in this book. Random
# first polarities could tear a cluster before they agree. And the paper gives both the push
# $\kappa = 5$ and a speed of about 50 µm/h, while [our cell](model.ipynb) needs $\kappa = 7.7$ for
# that speed. We try each, and two other values of $\tau$.

# %%
fast = r"the paper's speed ($\kappa = 7.7$)"
choices = {
    r"$\lambda_r = 0.5$": replace(model, lambda_shape=0.5),
    r"$\lambda_r = 2$": replace(model, lambda_shape=2),
    "an aligned start": replace(model, start_polarity="aligned"),
    fast: replace(model, kappa=7.7),
}
other_taus = {
    rf"$\tau = {tau}$": replace(model, tau=tau, start_polarity="aligned") for tau in (200, 2000)
}

# %% [markdown]
# `lifetimes` gives the time at which each run first breaks, and infinity if it outlasts the watch.
# We call $\gamma_c$ the weight at which half of the clusters stay whole. If a sweep never gets
# there, `crossing` gives only a bound. Our sweep goes in factors of 2, so the second digit of a
# result rests on interpolation.


# %%
def share_whole(cluster: cpm.Model, ratio: float, seed: int) -> cpm.Estimate:
    times = cpm.lifetimes(replace(cluster, gamma=ratio * cluster.tau), steps, runs=runs, seed=seed)
    return cpm.survival(times, steps)


whole = {
    name: [share_whole(cluster, x, SEED + 50 * i + k) for k, x in enumerate(gamma_over_tau)]
    for i, (name, cluster) in enumerate(({"ours": model} | choices | other_taus).items())
}
critical = {name: cpm.crossing(gamma_over_tau, whole[name], 0.5, rising=False) for name in whole}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = show.panels(1, 2, sharex=True, sharey=True)
short, long = other_taus
left = {"ours": "ours", **{name: name for name in list(choices)[:2]}, fast: r"$\kappa = 7.7$"}
right = {short: short, "an aligned start": rf"$\tau = {model.tau:g}$", long: long}
for ax, curves, title in zip(axes, (left, right), ("random start", "aligned start"), strict=True):
    ax.axvline(1, color="k", linestyle="--", linewidth=1)
    for k, (name, label) in enumerate(curves.items()):
        beside = np.multiply(gamma_over_tau, 1.03 ** (k - 1))  # so that no bar hides another
        show.points(ax, beside, whole[name], fmt=f"{'os^D'[k]}-", label=label)
    ax.set(xscale="log", xlabel=r"$\gamma/\tau$")
    ax.set_xticks(gamma_over_tau, [f"{x:g}" for x in gamma_over_tau])
    ax.minorticks_off()
    ax.legend(title=title, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
axes[0].set_ylabel("share still whole")
show.figure(
    fig,
    r"""The share of clusters that stay whole, with 95% intervals. If $\gamma_c$ were $\tau$, every
    curve would fall at the dashed line. The paper reports this without a figure.""",
    alt="Most curves fall from 1 to 0 near γ = τ. Stiff cells stay whole throughout, and fast "
    "cells break earlier.",
)
show.table(["", r"$\gamma_c/\tau$"], critical.items())

# %% [markdown]
# ## Quickly, and into single cells?
#
# Now we go well past the threshold, to $\gamma = 4\tau$. After a fifth of a run we count the cells
# that touch no other.


# %%
def share_alone(cluster: cpm.Model, seed: int) -> cpm.Estimate:
    shares = []
    for run in range(runs):
        sim = cpm.Simulation(replace(cluster, gamma=4 * cluster.tau), seed, run)
        sim.step(steps // 5)
        shares.append(np.mean(~sim.contacts.any(axis=1)))
    return cpm.Estimate(*np.clip(astuple(cpm.Estimate.of_mean(shares)), 0, 1))


alone = share_alone(model, SEED + 400)
alone_with = {
    name: share_alone(one, SEED + 401 + k) for k, (name, one) in enumerate(choices.items())
}

# %% [markdown]
# ## An escape, and not a threshold
#
# *This section goes beyond the paper.*
#
# To get free, a cell must point away from the others by some angle $\theta$, and do so long enough
# to slide out of contact. Its angle is a Gaussian with a variance of about $\gamma/\tau$, so the
# chance of such an excursion goes as $e^{-\theta^2\tau/2\gamma}$. That is small at low $\gamma$,
# but never zero. The cell keeps trying, as a molecule keeps trying to cross an energy barrier, and
# the mean lifetime is about
#
# $$
# t_\text{life} = t_0\, e^{B\tau/\gamma},
# $$
#
# with two constants $t_0$ and $B$. Two things follow. A cluster does not age: one that has lasted
# so far has as long ahead of it as a new one. And as $\gamma$ falls, the lifetime outgrows any
# power of $\gamma$.
#
# We test both at the paper's speed, where short lives let us cover the widest range, and from an
# aligned start. A mean over the broken clusters alone would be too short, because the long lives
# outlast the watch. `mean_lifetime` divides *all* the time watched by the number of breaks.

# %%
tau_over_gamma = [1, 1.5, 2, 2.5, 3]
escaping = replace(model, kappa=7.7, start_polarity="aligned")

times = [
    cpm.lifetimes(
        replace(escaping, gamma=model.tau / x),
        steps,
        runs=10 * runs,
        seed=SEED + 500 + k,
        every=250,
    )
    for k, x in enumerate(tau_over_gamma)
]
lives = [cpm.mean_lifetime(one, steps) for one in times]

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits += show.edits(globals(), tau_over_gamma=[1, 1.5, 2, 2.5, 3])

# %% [markdown]
# Even the shortest life lasts as long as it takes to slide free. Less that delay, the shorter lives
# fix a power law, which we carry on to the longest. The longer lives give $B$. For ageing we take
# the middle of the sweep, and start the clock again for those that reach a fifth of the watch.

# %%
middle, age = len(lives) // 2, steps / 5
delay = min(steps, *map(min, times))
waits = [life - delay for life in lives]
exponent = claims.exponent_of(tau_over_gamma[: middle + 1], waits[: middle + 1])
by_power_law = delay + waits[middle] * (tau_over_gamma[-1] / tau_over_gamma[middle]) ** exponent
barrier = claims.exponent_of(np.exp(tau_over_gamma[middle:]), lives[middle:])  # B

left_to_live = times[middle][times[middle] > age] - age
ahead = cpm.mean_lifetime(left_to_live, steps - age) if len(left_to_live) else claims.UNKNOWN

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, (left, right) = show.panels(1, 2)
t = np.linspace(0, steps, 200)
for x, one, life, colour in zip(tau_over_gamma, times, lives, show.shades(len(lives)), strict=True):
    left.step(
        t / 1000, np.mean(one > t[:, None], axis=1), where="post", color=colour, label=f"{x:g}"
    )
    left.plot(t / 1000, np.exp(-t / life.value), "--", color=colour, linewidth=0.8)
    show.points(right, [x], [life], color=colour, zorder=3)
left.set(xlabel="time (1000 MCS)", ylabel="share still whole", yscale="log", ylim=(0.02, 1.1))
left.set_yticks([0.03, 0.1, 0.3, 1], ["0.03", "0.1", "0.3", "1"])
left.legend(title=r"$\tau/\gamma$", loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
x, x0, life = (
    np.linspace(min(tau_over_gamma), max(tau_over_gamma)),
    tau_over_gamma[middle],
    lives[middle].value,
)
right.plot(x[x >= x0], life * np.exp(barrier.value * (x[x >= x0] - x0)), "k", lw=1, label="escape")
right.plot(
    x, delay + (life - delay) * (x / x0) ** exponent.value, "k:", linewidth=1, label="power law"
)
right.axhline(steps, color="0.7", linewidth=1, label="the watch")
right.set(xlabel=r"$\tau/\gamma$", ylabel="mean lifetime (MCS)", yscale="log")
right.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
show.figure(
    fig,
    """Left: survival curves. Clusters that do not age follow a straight line (dashed), after the
    short delay in which a cell slides free. Right: the mean lifetimes, with 95% intervals. An
    escape is a straight line here, and a power law bends down.""",
    alt="Left, five nearly straight falling curves. Right, lifetimes that rise a hundredfold and "
    "end far above a dotted curve.",
)

# %% [markdown]
# ## What it shows
#
# For the paper's two claims, the rivals are a cluster that needs fast alignment, and one that only
# splits in two.

# %%
threshold = claims.Claim(
    text=r"Clusters fall apart once $\gamma$ passes a value of the order of $\tau$.",
    checks=[
        claims.roughly(r"$\gamma_c/\tau$", critical["ours"])
        .against("only fast alignment holds them", 1 / model.tau)
        .under({name: critical[name] for name in choices})
    ],
    written_for=claims.DEPENDS,
)
scattering = claims.Claim(
    text="Past that value, a cluster falls quickly into single cells.",
    checks=[
        claims.above("share of cells alone", alone, 0.5)
        .against("it splits in two", 0.25)
        .under(alone_with)
    ],
    note=r"We ask for most of the cells, within 10,000 MCS, at $\gamma = 4\tau$.",
    written_for=claims.DEPENDS,
)

# %% [markdown]
# For our own claim, they are a cluster that wears out at a fixed age, and the power law.

# %%
ageless = claims.roughly("life ahead of an old cluster, over a new one's", ahead / lives[middle])
outgrows = claims.above("longest lifetime over the power law", lives[-1] / by_power_law, 1)
escape = claims.Claim(
    text="Break-up is an escape: clusters do not age, and their lifetime outgrows a power law.",
    checks=[
        ageless.against("a fixed age", max(0, 1 - age / lives[middle].value)),
        outgrows.against("a power law", 1),
    ],
    from_paper=False,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
stiff = critical[r"$\lambda_r = 2$"]
show.conclusion(
    rf"""With our choices $\gamma_c/\tau$ is {show.number(critical["ours"])}, so the paper's
    estimate is a good one. But stiff cells hold together: with $\lambda_r = 2$ it is
    {show.number(stiff)}. Nor is the ratio the same for every $\tau$. It is higher for a short
    $\tau$, probably because such a cell turns back before it is out of contact.""",
    threshold,
    threshold.checks[0],
    claims.above(r"$\gamma_c/\tau$ of stiff cells", stiff, 2),
    claims.above(r"$\gamma_c/\tau$, short $\tau$ over long", critical[short] / critical[long], 1),
)
show.conclusion(
    rf"""How a cluster breaks depends on the speed. At the paper's stated push, only
    {alone.value:.0%} of the cells are alone. At its stated speed {alone_with[fast].value:.0%} are,
    as it describes, but $\gamma_c/\tau$ is then {show.number(critical[fast])}.""",
    claims.below("share alone", alone, 0.5),
    claims.above("share alone at the paper's speed", alone_with[fast], 0.5),
)
show.conclusion(
    rf"""At that speed the lifetimes behave as an escape should, with $B$ = {barrier:.1f}, though
    this range is too short to prove the formula's exact shape. So $\gamma_c$ is no property of the
    cluster alone. It is where the lifetime matches the watch, and a watch ten times as long adds
    $\ln 10/B$, or about {(np.log(10) / barrier).value:.1f}, to $\tau/\gamma_c$.""",
    escape,
)
show.verdicts(threshold, scattering, escape, edits=edits)

# %% [markdown]
# ## Things to try
#
# **Push more gently.** Can adhesion alone hold a cluster that does not align at all?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
rows = []
for kappa in (2, 5):
    deaf = cpm.Model(n_cells=4, kappa=kappa, gamma=np.inf)
    rows.append([kappa, cpm.survival(cpm.lifetimes(deaf, 30_000, runs=10, seed=SEED), 30_000)])
show.table([r"$\kappa$", "share still whole"], rows)

# %% [markdown]
# **Forget the survivors.** Watch for only 10,000 MCS. How wrong is the mean over those that broke?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
# It can never exceed the watch, whatever the true lifetime is.
frail = cpm.Model(n_cells=4, kappa=7.7, gamma=200, start_polarity="aligned")
ends = cpm.lifetimes(frail, 10_000, runs=100, seed=SEED)
naive = cpm.Estimate.of_mean(ends[np.isfinite(ends)])
show.table(["those that broke", "counted properly"], [[naive, cpm.mean_lifetime(ends, 10_000)]])
