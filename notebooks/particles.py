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
# Why does the persistence grow by exactly $N$? Strip the cells down to points that align, and the
# law follows in four steps. We check it by integrating those points' equations, and then look for
# where it stops holding.

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0

# %% [markdown]
# ## The derivation
#
# Particle $i$ moves at the speed $v_0$ along its director $\mathbf e_i = (\cos\phi_i, \sin\phi_i)$,
# and every $\xi$ is an independent white noise ([Bechinger et al., 2016](../book/bibliography.md)):
#
# $$
# \dot{\mathbf r}_i = v_0\,\mathbf e_i + \sqrt{2D_t}\;\boldsymbol\xi_i, \qquad
# \dot\phi_i = -\eta\,\frac{\partial U}{\partial\phi_i} + \sqrt{2/\tau}\;\xi_i .
# $$
#
# The potential $U = -\sum \mu_{ij}\cos(\phi_i - \phi_j)$ aligns each pair that is closer than
# $r_c$.
#
# **1. The torques cancel.** $U$ depends only on differences of angles, so
# $\sum_i \partial U/\partial\phi_i = 0$. Whatever one particle does to another, the other does
# back. The mean angle $\phi_\mathrm{cm}$ therefore feels only noise.
#
# **2. The noises add in quadrature.** The mean of $N$ independent white noises is one white noise,
# weaker by $\sqrt N$:
#
# $$
# \dot\phi_\mathrm{cm} = \sqrt{\frac{2}{N\tau}}\;\xi .
# $$
#
# So far nothing is approximate, and the strength of the alignment has not entered.
#
# **3. The mean director is the director of the mean angle.** This is the one approximation:
# $\frac1N\sum_i \mathbf e_i \approx \mathbf e_\mathrm{cm}$. It needs the angles to stay close, that
# is $\eta\mu \gg 1/\tau$. The centre of mass then obeys
#
# $$
# \dot{\mathbf R} = v_0\,\mathbf e_\mathrm{cm} + \sqrt{2D_t/N}\;\boldsymbol\xi .
# $$
#
# **4. Compare.** These are the equations of *one* particle, with $N\tau$ for $\tau$ and $D_t/N$ for
# $D_t$. Hence also $D_a = v_0^2 N\tau/2$.
#
# ## The error of step 3
#
# For two particles an angle $\Delta$ apart, the mean director points exactly along
# $\mathbf e_\mathrm{cm}$, and has the length $\cos(\Delta/2)$. For many with a small variance
# $\sigma^2$ about their mean, its length is $1 - \sigma^2/2$. So the approximation overstates the
# speed, and only at second order.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
gap = np.pi / 9
fig, (sketch, ax) = show.panels(1, 2)
for angle, name in ((gap / 2, r"$\mathbf{e}_1$"), (-gap / 2, r"$\mathbf{e}_2$")):
    tip = np.cos(angle), np.sin(angle)
    sketch.annotate("", tip, (0, 0), arrowprops={"arrowstyle": "->", "color": "C0", "shrinkB": 0})
    sketch.text(tip[0] + 0.03, tip[1], name, color="C0", va="center")
sketch.annotate("", (1, 0), (0, 0), arrowprops={"arrowstyle": "->", "color": "k", "shrinkB": 0})
sketch.text(1.03, 0, r"$\mathbf{e}_\mathrm{cm}$", va="center")
sketch.plot([np.cos(gap / 2)] * 2, [-np.sin(gap / 2), np.sin(gap / 2)], ":", color="C1")
sketch.set(xlim=(0, 1.25), ylim=(-0.4, 0.4), aspect="equal")
sketch.set_axis_off()
gaps = np.linspace(0, np.pi / 2)
ax.plot(np.degrees(gaps), 100 * (1 - np.cos(gaps / 2)), color="C1")
ax.plot(np.degrees(gap), 100 * (1 - np.cos(gap / 2)), "ko")
ax.set(xlabel=r"angle $\Delta$ between them (degrees)", ylabel="shortfall in length (%)")
show.figure(
    fig,
    rf"""Two directors {np.degrees(gap):.0f}° apart, as in the paper's Fig. 6. Their mean ends on
    the dotted line, {1 - np.cos(gap / 2):.1%} short of $\mathbf e_\mathrm{{cm}}$ (the dot on the
    right).""",
    alt="Two arrows with a third between them, and a curve of the error that starts flat.",
)

# %% [markdown]
# ## The experiment
#
# `Particles` integrates the equations above and assumes none of the four steps. Its defaults match
# one Potts cell, align fast, and have $r_c = \infty$. Times are in Monte Carlo steps (MCS).

# %%
model = cpm.Particles()
sizes = [1, 2, 4, 8, 16]
alignment = [0.03, 0.1, 0.3, 1, 3, 10, 50]  # η μ τ, for a later section
runs, steps = 100, 50_000

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(),
    model=cpm.Particles(),
    sizes=[1, 2, 4, 8, 16],
    alignment=[0.03, 0.1, 0.3, 1, 3, 10, 50],
    runs=100,
    steps=50_000,
)

# %% [markdown]
# As for the cells, we fit the mean squared displacement (MSD), and also follow the *heading*, the
# mean director.

# %%
fits, heading_taus = [], []
for k, n in enumerate(sizes):
    tracks = cpm.simulate(replace(model, n_cells=n), steps, runs=runs, seed=SEED + k, every=5)
    fits.append(cpm.fit_prw(tracks))
    heading_taus.append(cpm.heading_tau(tracks, lag=40))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.figure(
    show.size_laws(sizes, fits, heading_taus, model.tau),
    """Aligning particles, with 95% intervals. If the four steps are right, the fitted power laws
    (solid) lie on the theory (dashed), and the speed stays that of one particle.""",
    alt="Persistence and active diffusion rise as N, thermal diffusion falls as 1/N, speed is "
    "flat.",
)

# %% [markdown]
# ## What should change nothing
#
# Step 1 used only that torques are mutual. So unequal couplings $\mu_{ij}$ should not matter, nor
# the form of the potential. The paper expects the same of unequal relaxation rates $\eta_i$, as
# long as alignment is fast. We try all three on four particles. For the couplings we take an
# extreme: one particle is a hub, and the others feel only that one.

# %%
four = replace(model, n_cells=4)
couplings = np.zeros((4, 4))
couplings[0, 1:] = couplings[1:, 0] = [4, 1, 0.5]
rates = np.array([0.2, 1.6, 1.6, 1.6])  # times the usual η
variants = {
    "identical": four,
    "unequal couplings": replace(four, mu=couplings),
    "harmonic potential": replace(four, potential="harmonic"),
    "unequal rates": replace(four, eta=rates * model.eta),
    "unequal rates, 5 times as fast": replace(four, eta=5 * rates * model.eta),
}

gain = {}
for k, (name, group) in enumerate(variants.items()):
    tracks = cpm.simulate(group, steps // 3, runs=runs, seed=SEED + 100 + k, every=10)
    gain[name] = cpm.heading_tau(tracks, lag=40) / (4 * model.tau)
show.table(["four particles", r"$\tau_\mathrm{cm}/N\tau$"], gain.items())

# %% [markdown]
# There is reason to doubt the last two rows. With unequal rates, the terms that spoil step 1 are
# $(\eta_i - \eta_j)\,\mu\sin(\phi_i - \phi_j)$. Faster alignment makes the sine small by making
# $\eta\mu$ large, so their product stays. What is free of torque is the mean angle weighted by
# $1/\eta_i$: a particle that is slow to yield [steers the rest](steering.ipynb).
#
# ## Where the theory stops holding
#
# **Slow alignment** breaks step 3. The angles spread, so the group first loses speed, and then its
# memory.

# %%
slow = []
for k, rate in enumerate(alignment):
    group = replace(four, eta=rate / model.tau)
    tracks = cpm.simulate(group, steps // 2, runs=runs, seed=SEED + 200 + k, every=5)
    slow.append(cpm.fit_prw(tracks))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
show.points(ax, alignment, [fit.v0 / model.v0 for fit in slow], label="speed / $v_0$", fmt="o-")
show.points(
    ax, alignment, [fit.tau / (4 * model.tau) for fit in slow], label=r"$\tau_p / N\tau$", fmt="s-"
)
ax.axhline(1, color="k", linestyle="--", linewidth=1)
ax.set(xscale="log", xlabel=r"rate of alignment, $\eta\mu\tau$", ylabel="measured / theory", ylim=0)
ax.legend(loc="lower right")
show.figure(
    fig,
    r"""Four particles should reach the theory (dashed) once $\eta\mu\tau$ is well above 1. Without
    alignment their centre would have half the speed, and the persistence of one particle.""",
    alt="Speed rises from one half to 1, and persistence from one quarter to 1, as alignment "
    "quickens.",
)

# %% [markdown]
# **A finite range** can break it later. The paper says that aligned particles of one speed remain
# close together. But nothing holds them, so two of them diffuse apart as $\sqrt{8 D_t t}$, which is
# about 50 sites by the end of a run. They stop aligning once they are further apart than $r_c$, for
# which the paper gives no value. We try two cell widths, and ten.
#
# **Unequal speeds** pull them out of range much sooner. We follow the *order*, the length of the
# mean director, which is 1 while all four agree.

# %%
unequal = model.v0 * np.array([0.7, 0.9, 1.1, 1.3])
ranges = {
    "range 100": replace(four, r_c=100),
    "range 20": replace(four, r_c=20),
    "range 20, unequal speeds": replace(four, r_c=20, v0=unequal),
}
order = {}
for k, (name, group) in enumerate(ranges.items()):
    tracks = cpm.simulate(group, steps, runs=runs, seed=SEED + 300 + k, every=steps // 20)
    order[name] = [cpm.Estimate.of_mean(x) for x in np.linalg.norm(tracks.heading, axis=2).T]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
for (name, means), marker in zip(order.items(), "os^", strict=False):
    show.points(ax, tracks.time[1:], means[1:], label=name, fmt=f"{marker}-")
ax.set(xlabel="time (MCS)", ylabel="order", ylim=(0, 1.05))
ax.legend(loc="lower left")
show.figure(
    fig,
    """The order of four particles, for ranges in sites. Four independent directors have an order of
    0.45. Potts cells do not drift apart like this, because they stick together.""",
    alt="One curve stays near 1. Two fall to about 0.45, the one with unequal speeds faster.",
)

# %% [markdown]
# ## What it shows
#
# First the law itself. Its rival is that a group has the $\tau$, $D_t$ and $D_a$ of one particle.

# %%
n = np.array(sizes)
predictions = [
    ("tau", r"$\tau_p$", n * model.tau, 1 / gmean(n)),
    ("d_thermal", "$D_t$", model.d_thermal / n, gmean(n)),
    ("d_active", "$D_a$", theory.active_diffusion(n * model.tau, model.v0), 1 / gmean(n)),
]
law = claims.Claim(
    text=r"Fast-aligning particles move as one, with $N\tau$, $D_t/N$ and $D_a = v_0^2 N\tau/2$.",
    checks=[
        claims.equal(
            f"mean ratio of {symbol} to the theory",
            claims.mean_ratio([getattr(f, name) for f in fits], expected),
        ).against("size has no effect", rival)
        for name, symbol, expected, rival in predictions
    ],
)

# %% [markdown]
# Then the variants. If some particles had more say than others, with the weights $\pi_i$, the
# persistence would be $\tau/\sum_i\pi_i^2$. That gives the rivals.


# %%
def unchanged(name: str, rival: str, weights: np.ndarray) -> claims.Check:
    check = claims.equal(rf"$\tau_\mathrm{{cm}}/N\tau$, {name}", gain[name])
    return check.against(rival, theory.cluster_tau([1] * 4, weights) / 4)


mutual = claims.Claim(
    text=r"Neither unequal couplings $\mu_{ij}$ nor another potential change the law.",
    checks=[
        unchanged("unequal couplings", "the best coupled steer", couplings.sum(axis=1)),
        unchanged("harmonic potential", "one particle steers", np.eye(4)[0]),
    ],
)
yielding = claims.Claim(
    text=r"Unequal rates $\eta_i$ do not change it either, if alignment is fast.",
    checks=[
        unchanged(name, "the slowest to yield steer", 1 / rates) for name in list(variants)[3:]
    ],
    note="The motion is still a persistent walk, but with a shorter memory.",
    written_for=claims.NOT_REPRODUCED,
)

# %% [markdown]
# Last, whether a group stays together.

# %%
together = claims.Claim(
    text="Aligned particles of one speed remain close together, and travel as a whole.",
    checks=[
        claims.equal("order at the end, with a range of 20 sites", order["range 20"][-1])
        .against("they go their own ways", 0.45)
        .under({"a range of 100 sites": order["range 100"][-1]})
    ],
    written_for=claims.DEPENDS,
)
sooner = order["range 20, unequal speeds"][4] / order["range 20"][4]
less_order = claims.below(
    "their order after a fifth of a run, over that with equal speeds", sooner, 1
)
apart = claims.Claim(
    text="Particles with unequal speeds drift out of range and stop aligning.",
    checks=[less_order.against("no effect", 1)],
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    "The theory is right for what it assumes: particles that align fast, stay in range and yield "
    "equally. Whether they stay in range depends on how long that range is.",
    law,
    mutual,
    together,
)
show.conclusion(
    rf"""One remark of the paper goes too far. With rates in the ratio
    {" : ".join(f"{rate:g}" for rate in rates / rates[0])} the persistence is
    {gain["unequal rates"]:.2f} of $N\tau$, and aligning faster does not bring it back. The weighted
    mean predicts {yielding.checks[0].rival_predicts:.2f}.""",
    yielding,
    *[claims.equal(one.quantity, one.ours, one.rival_predicts) for one in yielding.checks],
)
show.verdicts(law, mutual, yielding, together, apart, edits=edits)

# %% [markdown]
# ## Things to try
#
# **A chain.** Couple each particle only to the next. Does a line of six still get $6\tau$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
# It should, since the torques are still mutual.
chain = cpm.Particles(n_cells=6, mu=np.eye(6, k=1) + np.eye(6, k=-1))
measured = cpm.heading_tau(cpm.simulate(chain, steps=50_000, runs=20, seed=SEED))
show.text(f"{measured} against {6 * chain.tau:.0f} MCS.")

# %% [markdown]
# **Try to break the integrator.** An Euler step overshoots when $\eta\mu N\,\Delta t$ exceeds 1.
# What happens at $\eta = 10$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
stiff = cpm.Particles(n_cells=4, eta=10)
measured = cpm.heading_tau(cpm.simulate(stiff, steps=10_000, runs=10, seed=SEED))
show.text(f"`Particles` splits each step into {stiff.substeps}, and finds {measured} MCS.")
