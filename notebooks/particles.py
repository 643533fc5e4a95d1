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
# # Active Brownian particles
#
# Why does [a cluster of $N$ cells](clusters.ipynb) keep its direction just $N$ times as long as
# one? To find out, we strip the cells down to *active Brownian particles*: points that move at a
# constant speed, in a direction that wanders at random. For them the law follows in four steps, as
# long as they align fast, stay close together, and yield to each other equally.

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0
PUBLISHED = "data/published/particles.json"  # to tell your edits from the book's

# %% [markdown]
# ## The derivation
#
# Particle $i$ has the position $\mathbf r_i$. It moves at the speed $v_0$ along its *director*
# $\mathbf e_i$, the unit vector at the angle $\phi_i$, which plays the part of a cell's polarity.
# Its position and its angle obey ([Bechinger et al.,
# 2016](https://doi.org/10.1103/RevModPhys.88.045006))
#
# $$
# \begin{aligned}
# \dot{\mathbf r}_i &= v_0\,\mathbf e_i + \sqrt{2D_t}\;\boldsymbol\xi_i, \\
# \dot\phi_i &= -\eta\,\frac{\partial U}{\partial\phi_i} + \sqrt{2/\tau}\;\xi_i .
# \end{aligned}
# $$
#
# A dot is a time derivative, and every $\xi$ is an independent white noise. The first noise makes
# the position tremble, with the diffusion constant $D_t$. The second turns the director, so that a
# lone particle has the persistence time $\tau$.
#
# The potential $U = -\sum \mu\cos(\phi_i - \phi_j)$ aligns the particles. The sum runs over all
# pairs that are closer than a range $r_c$, and $\mu$ is the strength of their coupling. The
# *relaxation rate* $\eta$ says how readily a particle yields to the torque
# $-\partial U/\partial\phi_i$.
#
# **1. The torques cancel.** $U$ depends only on differences of angles, so whatever torque one
# particle puts on another, it gets back with the opposite sign. If we average the equation for
# $\phi_i$ over the particles, only the noises remain to turn their mean angle $\phi_\mathrm{cm}$.
#
# **2. The noises partly cancel.** The variances of independent noises add. The mean of $N$ white
# noises is therefore one white noise, weaker by a factor of $\sqrt N$:
#
# $$
# \dot\phi_\mathrm{cm} = \sqrt{2/N\tau}\;\xi .
# $$
#
# **3. The group moves along its mean angle.** Its centre of mass $\mathbf R$ really moves along the
# mean of the directors, but step 2 was about the mean of the angles. To join the two we make our
# one approximation, $\frac1N\sum_i \mathbf e_i \approx \mathbf e_\mathrm{cm}$, where
# $\mathbf e_\mathrm{cm}$ is the unit vector at the angle $\phi_\mathrm{cm}$. Figure 6.1 shows that
# it is a good one if the angles stay close. For that, the particles must align much faster than
# noise turns them: $\eta\mu \gg 1/\tau$. The trembling averages as in step 2, so
#
# $$
# \dot{\mathbf R} = v_0\,\mathbf e_\mathrm{cm} + \sqrt{2D_t/N}\;\boldsymbol\xi .
# $$
#
# **4. Compare with a lone particle.** The last two equations are those of *one* particle, with
# $N\tau$ in place of $\tau$ and $D_t/N$ in place of $D_t$. That is the law.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
gap = np.pi / 9
fig, (sketch, ax) = show.panels(1, 2, figsize=(6.2, 2.2))
arrows = {r"$\mathbf{e}_1$": gap / 2, r"$\mathbf{e}_2$": -gap / 2, r"$\mathbf{e}_\mathrm{cm}$": 0}
for name, angle in arrows.items():
    (x, y), colour = (np.cos(angle), np.sin(angle)), "C0" if angle else "k"
    sketch.plot([0, x], [0, y], linewidth=0, label=f"_{name}")
    sketch.annotate(
        "", (x, y), (0, 0), arrowprops={"arrowstyle": "->", "color": colour, "shrinkB": 0}
    )
    sketch.text(x + 0.03, y, name, color=colour, va="center")
tips = [np.cos(gap / 2)] * 2, [-np.sin(gap / 2), np.sin(gap / 2)]
sketch.plot(*tips, ":", color="C1", label="_between the tips")
sketch.set(xlim=(0, 1.25), ylim=(-0.3, 0.3), aspect="equal", xlabel="$e_x$", ylabel="$e_y$")
sketch.set_axis_off()
gaps = np.linspace(0, np.pi / 2)
ax.plot(np.degrees(gaps), 100 * (1 - np.cos(gaps / 2)), color="C1", label="_shortfall")
ax.plot(np.degrees(gap), 100 * (1 - np.cos(gap / 2)), "ko", label="_the sketch")
ax.set(xlabel=r"angle $\Delta$ between them (degrees)", ylabel="shortfall (%)")
show.figure(
    fig,
    rf"""The mean of two directors that are $\Delta$ = {np.degrees(gap):.0f}° apart points along
    $\mathbf e_\mathrm{{cm}}$, and ends on the dotted line. Its length, $\cos(\Delta/2)$, is only
    {1 - np.cos(gap / 2):.1%} short of 1. The counterpart of the paper's Fig. 6.""",
    alt="Two arrows with a third between them, and a curve of the error that starts flat.",
    number="6.1",
)

# %% [markdown]
# ## The experiment
#
# `Particles` integrates the two equations, and assumes none of the four steps. By default a
# particle has the speed, the trembling and the persistence time of one of our cells, in lattice
# sites and Monte Carlo steps (MCS). The particles align fast, and at any distance. Figure 6.2 shows
# the fits to their paths.

# %%
model = cpm.Particles()
sizes = [1, 2, 4, 8, 16]
runs, steps = 100, 50_000

# %%
fits = []
for n in sizes:
    tracks = cpm.simulate(replace(model, n_cells=n), steps, runs=runs, seed=SEED + n, every=5)
    fits.append(cpm.fit_prw(tracks))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
n = np.array(sizes)
expected = {
    "tau": n * model.tau,
    "d_thermal": model.d_thermal / n,
    "d_active": theory.active_diffusion(n * model.tau, model.v0),
}
fig, axes = show.panels(1, 2, sharex=True, figsize=(6.2, 2.5))
for ax, name in zip(axes, ["tau", "d_thermal"], strict=True):
    ax.plot(sizes, expected[name], "k--", linewidth=1, label="_theory")
    show.against(ax, sizes, [getattr(fit, name) for fit in fits], name)
    ax.set(xlabel="particles $N$", xticks=sizes)
show.figure(
    fig,
    r"""The persistence time and the trembling of $N$ aligning particles, with 95% intervals, beside
    $N\tau$ and $D_t/N$ (dashed). The paper derives these laws, and does not simulate particles.""",
    alt="Persistence rises as N and thermal diffusion falls as 1/N, each along a dashed line.",
    number="6.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
ratios = {
    name: claims.mean_ratio([getattr(fit, name) for fit in fits], values)
    for name, values in expected.items()
}
rivals = [(r"$\tau_p$", 1 / gmean(n)), ("$D_t$", gmean(n)), ("$D_a$", 1 / gmean(n))]
law = claims.Claim(
    text=r"Fast-aligning particles move as one, with $N\tau$, $D_t/N$ and $D_a = v_0^2 N\tau/2$.",
    checks=[
        claims.equal(f"mean {symbol} over the theory", ratio).against("size has no effect", rival)
        for ratio, (symbol, rival) in zip(ratios.values(), rivals, strict=True)
    ],
)
show.conclusion(
    rf"""**The theory is right for what it assumes.** On average, the persistence is
    {ratios["tau"]:.2f} of $N\tau$, and the trembling {ratios["d_thermal"]:.2f} of $D_t/N$.""",
    law,
)

# %% [markdown]
# ## What should change nothing
#
# Step 1 used only the fact that two particles put equal and opposite torques on each other. So
# unequal couplings should not matter, and nor should the form of the potential. The paper expects
# that unequal rates $\eta_i$ do not matter either, if alignment is fast. We try all three on four
# particles, and measure the memory of their *heading*, the mean director.

# %%
four = replace(model, n_cells=4)
hub = np.array([[0, 4, 1, 0.5], [4, 0, 0, 0], [1, 0, 0, 0], [0.5, 0, 0, 0]])  # all feel only one
rates = np.array([0.2, 1.6, 1.6, 1.6])  # the first is stubborn: it yields 8 times more slowly
variants = {
    "unequal couplings": replace(four, mu=hub),
    "a parabola for a potential": replace(four, potential="harmonic"),
    "unequal rates": replace(four, eta=rates * model.eta),
    "unequal rates, all 5 times as fast": replace(four, eta=5 * rates * model.eta),
}
kept = {}
for k, (name, group) in enumerate(variants.items(), start=100):
    tracks = cpm.simulate(group, steps // 3, runs=runs, seed=SEED + k, every=10)
    kept[name] = cpm.heading_tau(tracks, lag=40) / (4 * model.tau)
show.table(["four particles with", r"persistence over $N\tau$"], kept.items())


# %% tags=["remove-input"] jupyter={"source_hidden": true}
def unchanged(name: str, rival: str, weights: np.ndarray) -> claims.Check:
    check = claims.equal(rf"$\tau_\mathrm{{cm}}/N\tau$ with {name}", kept[name])
    return check.against(rival, theory.cluster_tau([1] * 4, weights) / 4)


mutual = claims.Claim(
    text="Neither unequal couplings nor another potential change the particles' law.",
    checks=[
        unchanged("unequal couplings", "the best coupled steer", hub.sum(axis=1)),
        unchanged("a parabola for a potential", "one particle steers", np.eye(4)[0]),
    ],
    kind="remark",
)
yielding = claims.Claim(
    text=r"Unequal rates $\eta_i$ do not change the particles' law, if alignment is fast.",
    checks=[unchanged(name, "the slowest to yield steer", 1 / rates) for name in list(kept)[2:]],
    note="The motion is still a persistent walk, but with a shorter memory.",
    written_for=claims.NOT_REPRODUCED,
    kind="remark",
)
show.conclusion(
    rf"""**Unequal rates do matter,** so here the paper's remark goes too far. Under the same
    torque, the two particles of a pair now turn by different amounts, and step 1 fails. Faster
    alignment is no cure: it makes the angles between them smaller, but the response to each angle
    larger by as much. The torques do still cancel in a mean of the angles with the weights
    $1/\eta_i$. So the stubborn particle [steers the rest](steering.ipynb), and its noise is
    averaged away less well. That predicts {yielding.checks[0].rival_predicts:.2f} for the last two
    rows.""",
    yielding,
    mutual,
    *[claims.equal(one.quantity, one.ours, one.rival_predicts) for one in yielding.checks],
    quote={"stubborn": f"{kept['unequal rates'].value:.0%}"},
)

# %% [markdown]
# ## Things to try
#
# **Align slowly.** Step 3 needs $\eta\mu\tau \gg 1$. As that product falls, which do four particles
# lose first, their speed or their persistence?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("The speed. With no alignment they keep half of it, and a quarter of the persistence.")
rows = []
for product in (30, 3, 1, 0.3, 0.03):
    slow = cpm.Particles(n_cells=4, eta=product / 500)
    fit = cpm.fit_prw(cpm.simulate(slow, steps=25_000, runs=60, seed=SEED, every=5))
    rows.append([product, fit.v0 / slow.v0, fit.tau / (4 * slow.tau)])
show.table([r"$\eta\mu\tau$", "speed over $v_0$", r"$\tau_p/N\tau$"], rows)

# %% [markdown]
# **A chain.** Couple each particle only to its neighbours in a line. Does a line of six still have
# the persistence time $6\tau$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("It should, since the torques are still mutual.")
chain = cpm.Particles(n_cells=6, mu=np.eye(6, k=1) + np.eye(6, k=-1))
measured = cpm.heading_tau(cpm.simulate(chain, steps=50_000, runs=20, seed=SEED))
show.text(f"The chain's persistence time is {measured} MCS. The law gives {6 * chain.tau:.0f}.")

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). The last two are about the range $r_c$, for which the paper
# gives no value. Unlike cells, particles do not stick together, so trembling slowly carries them
# out of each other's range.


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def order(group: cpm.Particles, seed: int) -> list[cpm.Estimate]:
    """The length of the mean director after each fifth of a run. At random it is 0.45."""
    tracks = cpm.simulate(group, steps, runs=runs, seed=seed, every=steps // 5)
    return [cpm.Estimate.of_mean(x) for x in np.linalg.norm(tracks.heading[:, 1:], axis=2).T]


near, far = (order(replace(four, r_c=r_c), SEED + 300 + r_c) for r_c in (20, 100))
unequal = order(replace(four, r_c=20, v0=model.v0 * np.array([0.7, 0.9, 1.1, 1.3])), SEED + 300)
together = claims.Claim(
    text="Aligned particles of one speed remain close together, and travel as a whole.",
    checks=[
        claims.equal("length of the mean director at the end, with a range of 20 sites", near[-1])
        .against("they go their own ways", 0.45)
        .under({"a range of 100 sites, and not 20": far[-1]})
    ],
    written_for=claims.DEPENDS,
    kind="remark",
)
sooner = "length of the mean director after a fifth of a run, over that with equal speeds"
apart = claims.Claim(
    text="Particles with unequal speeds drift out of range and stop aligning.",
    checks=[claims.below(sooner, unequal[0] / near[0], 1)],
    kind="remark",
)
show.verdicts(law, mutual, yielding, together, apart)
