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
# When does a cluster fall apart? The paper says that it does so once [the weight
# $\gamma$](weak_alignment.ipynb) that a cell gives to its own direction passes about its
# persistence time $\tau$. That is a good estimate for our cells, but there is no sharp threshold: a
# cell escapes by chance, after a wait that grows steeply as $\gamma$ falls, and stiff cells hardly
# escape at all.

# %%
from dataclasses import replace

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/break_up.json"  # to tell your edits from the book's

# %% [markdown]
# ## Pulling against the glue
#
# Random turns drive the cells' polarities apart, and alignment brings them together again, the more
# slowly the larger $\gamma$ is. In the balance, their angles differ with a variance of about
# $\gamma/\tau$. Near $\gamma = \tau$ they differ by about a radian, and the cells pull against the
# adhesion that holds them together. Figure 11.1 shows a cluster that loses this tug of war. Times
# are in Monte Carlo steps (MCS).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
frail = cpm.Model(n_cells=4, gamma=1000, start_polarity="aligned")
torn_at = int(
    cpm.lifetimes(frail, 200_000, runs=1, seed=SEED + 900, every=10)[0].clip(1000, 200_000)
)
sim = cpm.Simulation(frail, SEED + 900)
fig, axes = show.panels(1, 4, figsize=(6.6, 1.9))
for ax, time in zip(axes, torn_at + np.array([-600, -300, -50, 150]), strict=True):
    sim.step(time - sim.time)
    show.cells(ax, sim)
    x, y = (sim.centres.min(axis=0) + sim.centres.max(axis=0)) / 2
    ax.set(xlim=(x - 24, x + 24), ylim=(y - 24, y + 24))
    ax.set_title(f"{time:,} MCS", loc="center")
    ax.set_axis_off()
show.figure(
    fig,
    r"""A cluster with $\gamma = 2\tau$ tears. The polarities have to disagree for hundreds of MCS,
    while the contact shrinks and finally gives way.""",
    alt="Four stills of four cells. Their arrows point apart, and in the last the cluster is in "
    "pieces.",
    number="11.1",
)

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
# Call a cluster *whole* if a chain of contacts links any two of its cells. We watch clusters of
# four cells for 50,000 MCS, the length of the paper's runs, and count those that stay whole. The
# *critical* weight $\gamma_c$ is the one at which half of them do.
#
# We sweep $\gamma/\tau$ for five kinds of cell. Two are stiffer than ours, since the paper gives no
# value for the strength $\lambda_r$ of the [shape term](choices.ipynb). Two have another $\tau$, to
# see whether only the ratio $\gamma/\tau$ matters.

# %%
model = cpm.Model(n_cells=4)  # λ_r = 0.1 and τ = 500
gamma_over_tau = [0.25, 0.5, 1, 2, 4]
runs, steps = 80, 50_000

# %%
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

# %% [markdown]
# Figure 11.2 shows the shares that stay whole.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
colours = dict(zip(kinds, ["k", "C0", "C5", "C1", "C2"], strict=True))
panels = [
    (r"$\lambda_r$", "lambda_shape", ["ours", "stiffer", "stiff"]),
    (r"$\tau$", "tau", ["restless", "ours", "steady"]),
]
fig, axes = show.panels(1, 2, sharex=True, sharey=True, figsize=(6.2, 3.2))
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
    number="11.2",
)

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
    $\gamma_c$ only {growth:.1f} times, probably because a cell with a short $\tau$ turns back
    before it is out of contact.""",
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

# %% [markdown]
# ## An escape, and not a threshold
#
# To get free, a cell must point away from the others by some angle $\theta$, and do so long enough
# to slide out of contact. Its angle to the others has a Gaussian distribution with a variance of
# about $\gamma/\tau$, so the chance of such an excursion goes as $e^{-\theta^2\tau/2\gamma}$. That
# is small at low $\gamma$, but never zero. The cell keeps trying, as a molecule keeps trying to
# escape over an energy barrier. The mean wait for a success is inversely proportional to its
# chance, so the cluster's mean lifetime is about
#
# $$
# t_\text{life} = t_0\, e^{B\tau/\gamma},
# $$
#
# where $t_0$ is a constant time and the constant $B$ plays the part of the barrier's height. Two
# things follow. First, every try has the same chance, so a cluster does not age. Second, as
# $\gamma$ falls, the lifetime grows faster than any power of $\tau/\gamma$.
#
# We test both on cells that start aligned and push half as hard again, since their shorter lives
# let us cover a wider range. A mean over the broken clusters alone would be too short, because the
# long lives outlast the watch. So `mean_lifetime` divides *all* the time watched by the number of
# breaks.

# %%
tau_over_gamma = [1, 1.5, 2, 2.5, 3]


@cpm.stored
def break_times(cluster: cpm.Model, seed: int) -> np.ndarray:
    return cpm.lifetimes(cluster, steps, runs=3 * runs, seed=seed, every=250)


times, lives = [], []
for k, x in enumerate(tau_over_gamma, start=500):
    cluster = replace(model, gamma=model.tau / x, kappa=7.7, start_polarity="aligned")
    times.append(break_times(cluster, SEED + k))
    lives.append(cpm.mean_lifetime(times[-1], steps))

# %% [markdown]
# Figure 11.3 shows how the clusters break over time, and their mean lifetimes. We fit the escape
# formula and a power law to the same five points. Each has two constants, so the contest is fair.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
x, fine = np.array(tau_over_gamma), np.linspace(min(tau_over_gamma), max(tau_over_gamma))
laws = {
    "escape": lambda at: cpm.fit_power_law(np.exp(x), lives)(np.exp(at)),
    "power law": lambda at: cpm.fit_power_law(x, lives)(at),
}
fig, (left, right) = show.panels(1, 2, figsize=(6.2, 3.3))
t = np.linspace(0, steps, 100)
for at, one, life, colour in zip(x, times, lives, show.shades(len(lives)), strict=True):
    share, look = np.mean(one > t[:, None], axis=1), {"color": colour}
    left.step(t / 1000, share, where="post", label=f"{at:g}", **look)
    left.plot(t / 1000, np.exp(-t / life.value), "--", lw=0.8, label=f"_{at:g}: no ageing", **look)
left.set(xlabel="time (1000 MCS)", ylabel="share still whole", yscale="log", ylim=(0.02, 1.1))
left.set_yticks([0.03, 0.1, 0.3, 1], ["0.03", "0.1", "0.3", "1"])
left.legend(title=r"$\tau/\gamma$", loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
for (name, law), fmt in zip(laws.items(), ["k-", "k:"], strict=True):
    right.plot(fine, law(fine), fmt, linewidth=1, label=name)
show.points(right, x, lives, label="_measured", zorder=3)
right.set(xlabel=r"$\tau/\gamma$", ylabel="mean lifetime (MCS)", yscale="log")
right.legend(loc="upper left")
show.figure(
    fig,
    """First: the share of clusters still whole. Clusters that do not age follow a straight line
    (dashed), after the short delay in which a cell slides free. Second: mean lifetimes, with 95%
    intervals. On these axes an escape is a straight line, and a power law bends down.""",
    alt="Left, five nearly straight falling curves. Right, lifetimes that rise a hundredfold along "
    "a line, and end above a dotted curve.",
    number="11.3",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
middle, age = len(lives) // 2, steps / 5
left_to_live = times[middle][times[middle] > age] - age
ahead = cpm.mean_lifetime(left_to_live, steps - age) if len(left_to_live) else claims.UNKNOWN
ageless = claims.roughly("life ahead of an old cluster, over a new one's", ahead / lives[middle])
over = {name: lives[-1] / float(law(x[-1])) for name, law in laws.items()}
barrier = claims.exponent_of(np.exp(x), lives)
escape = claims.Claim(
    text="Break-up is an escape: clusters do not age, and their lifetime outgrows a power law.",
    checks=[
        ageless.against("a fixed age", max(0, 1 - age / lives[middle].value)),
        claims.above("longest lifetime over the power law", over["power law"], 1),
    ],
    from_paper=False,
)
show.conclusion(
    rf"""**Clusters break as by an escape.** One that has lasted {age:,.0f} MCS has
    {ahead / lives[middle]:.1f} times the life of a new one ahead of it. The longest lifetime is
    {over["power law"]:.1f} times what the power law gives, and {over["escape"]:.1f} times what the
    escape formula gives, with $B$ = {barrier.value:.1f}. So the escape is the better law, though
    our range does not establish its exact shape.

    It follows that $\gamma_c$ is no property of the cluster alone. It is the weight at which the
    lifetime is about as long as our watch, and it falls if we watch for longer.""",
    escape,
)

# %% [markdown]
# ## Things to try
#
# **Push more gently.** With an infinite $\gamma$ the cells do not align at all. Can adhesion alone
# hold such a cluster together, if the push $\kappa$ is weak enough?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
rows = []
for kappa in (2, 5):
    deaf = cpm.Model(n_cells=4, kappa=kappa, gamma=np.inf)
    rows.append([kappa, cpm.survival(cpm.lifetimes(deaf, 30_000, runs=10, seed=SEED), 30_000)])
show.table([r"$\kappa$", "share still whole"], rows)

# %% [markdown]
# **Forget the survivors.** Watch for only 10,000 MCS, and average the lifetimes of just those
# clusters that broke. How far is that from the true mean lifetime?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """The mean over those that broke can never exceed the watch, whatever the true lifetime is."""
)
frail = cpm.Model(n_cells=4, kappa=7.7, gamma=200, start_polarity="aligned")
ends = cpm.lifetimes(frail, 10_000, runs=100, seed=SEED)
naive = cpm.Estimate.of_mean(ends[np.isfinite(ends)])
show.table(["those that broke", "counted properly"], [[naive, cpm.mean_lifetime(ends, 10_000)]])

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). The last one is the paper's remark that a cluster past its
# threshold quickly falls into single cells. Ours does so only if its cells push harder.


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
show.verdicts(threshold, stiffness, escape, scattering)
