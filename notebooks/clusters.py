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
# # Aligned clusters
#
# Does a cluster of $N$ cells, each of which aligns its direction with its neighbours', keep its
# course longer than one cell? It does, very nearly $N$ times as long, and this is the paper's main
# result. A cluster is also a little faster than one cell, so it wanders away from its start even
# more quickly than the paper says.

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/clusters.json"  # to tell your edits from the book's

# %% [markdown]
# ## Many small errors cancel
#
# A [lone cell](one_cell.ipynb) makes a small random turn in every Monte Carlo step (MCS), and so
# forgets its direction after its persistence time $\tau$. In a cluster, each cell first takes the
# mean direction of itself and its neighbours, and then makes its own random turn. So the cluster as
# a whole turns by the *mean* of $N$ independent turns, which has $1/N$ of the variance of one turn.
# The variances of successive steps add up, so the cluster needs $N$ times as many steps to lose its
# way.

# %%
show.live(
    cpm.Model(n_cells=4),
    sliders=["n_cells", "tau"],
    seed=SEED,
    hint="Add cells. Each arrow trembles as much as before, but the trails straighten.",
)

# %% [markdown]
# The trembling of the cells' outlines, which gives a lone cell the diffusion constant $D_t$, should
# average out in the same way. So if the speed $v_0$ stays as it is, the cluster's centre of mass
# (cm) walks like one cell with
#
# $$
# \tau_\mathrm{cm} = N\tau, \qquad D_t^\mathrm{cm} = D_t / N .
# $$
#
# Its active diffusion constant, which says how fast it spreads by crawling, is then
# $D_a = v_0^2 N\tau/2$. These three laws are the paper's theory, and [a later
# chapter](particles.ipynb) derives them step by step.
#
# ## The experiment
#
# For each size we follow the centre of many clusters, and fit a [persistent random
# walk](one_cell.ipynb) to its mean squared displacement (MSD). The fit sees only the path, as a
# microscope would. Like the paper, we make 30 runs of each size.
#
# The fit has to wait for whole changes of course, and those are rare. So we also measure how the
# path *turns*. We cut it into steps of 50 MCS. The mean cosine of the angle between two steps falls
# as $e^{-t/\tau_\mathrm{cm}}$ with the time $t$ between them, so its values at two such times give
# $\tau_\mathrm{cm}$. Every small turn now counts, so `turning_tau` is the more precise.

# %%
model = cpm.Model()
sizes = [1, 2, 4, 9, 16]
runs, steps = 30, 50_000

# %%
fits, from_turning = [], []
for n in sizes:
    tracks = cpm.simulate(replace(model, n_cells=n), steps, runs=runs, seed=SEED + n, every=2)
    fits.append(cpm.fit_prw(tracks))
    from_turning.append(cpm.turning_tau(tracks, over=25))  # 25 frames are 50 MCS

# %% [markdown]
# Figure 3.1 shows the path's persistence time $\tau_p$, measured in both ways, against the number
# of cells.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
tau_p = [fit.tau for fit in fits]
fig, ax = show.panels()
ax.plot(sizes, np.multiply(sizes, model.tau), "k--", linewidth=1, label=r"the theory, $N\tau$")
ax.axhline(model.tau, color="0.6", linewidth=1, label="no gain")
show.against(ax, sizes, tau_p, "tau", label="from the fit of the MSD", markersize=6)
show.points(ax, sizes, from_turning, fmt="x", color="C1", label="from the turning", zorder=3)
ax.set(xlabel="cells $N$", ylabel=r"persistence time $\tau_p$ (MCS)")
ax.set_xticks(sizes)
ax.legend(loc="upper left")
show.figure(
    fig,
    r"""The main law. The persistence time of a cluster's path grows in proportion to its number of
    cells. The bars are 95% intervals, and the line has no free parameter. The counterpart of part
    of the paper's Fig. 4B.""",
    alt="Points rise along a dashed line, from 500 MCS for one cell to near 8000 for sixteen.",
    rerun=show.Rerun(
        measure="heading_tau",
        models={ax: {n: replace(model, n_cells=n) for n in sizes}},
        steps=steps,
        runs=30,
        sliders=["tau", "gamma", "kappa"],
    ),
    number="3.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
power = {
    "fitted tau": claims.exponent_of(sizes, tau_p),
    "tau": claims.exponent_of(sizes, from_turning),
    "v0": claims.exponent_of(sizes, [fit.v0 for fit in fits]),
    "d_thermal": claims.exponent_of(sizes, [fit.d_thermal for fit in fits]),
    "fitted d_active": claims.exponent_of(sizes, [fit.d_active for fit in fits]),
}
power["d_active"] = 2 * power["v0"] + power["tau"]  # since D_a = v₀² τ / 2
over_theory = claims.mean_ratio(from_turning, np.multiply(sizes, model.tau))
main = claims.Claim(
    text=r"A cluster of $N$ cells keeps its course $N$ times as long: $\tau_p = N\tau$.",
    checks=[
        claims.exponent("exponent", power["tau"], 1).against(r"a gain of $\sqrt N$", 0.5),
        claims.equal(r"mean $\tau_p / N\tau$", over_theory).against("no gain", 1 / gmean(sizes)),
        claims.follows_prw(fits, against_power_law=True),
    ],
    note="The persistence times are from the turning of the path.",
)
first, last = fits[0], fits[-1]
show.conclusion(
    rf"""**The main result holds.** The persistence time grows as $N$ to the power
    {power["tau"]:.2f} by the turning, and {power["fitted tau"]:.2f} by the fit. The paper says 1.
    The largest cluster keeps its course for {from_turning[-1].value / 1000:.1f} hours, and the
    smallest for {from_turning[0].value / 1000:.1f}, if 1000 MCS are an hour. The fits scatter about
    the line mostly by chance. But the larger clusters really do [fall short of $N\tau$ by a few per
    cent](steering.ipynb).""",
    main,
    quote={
        "exponent": f"{power['tau'].value:.2f}",
        "exponent with interval": f"{power['tau']:.2f}",
        "hours": f"{from_turning[-1].value / 1000:.1f} hours",
    },
)

# %% [markdown]
# ## Steadier, and a little faster
#
# The same fits give the other quantities. Figure 3.2 shows the curves that they come from, and how
# each changes with size.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = show.panels(2, 2, figsize=(6.2, 4.6))
for n, fit, colour in zip(sizes, fits, show.shades(len(sizes)), strict=True):
    show.msd_fit(axes[0, 0], fit, label=str(n), color=colour)
axes[0, 0].legend(title="$N$", ncols=2, loc="lower right", columnspacing=0.3, handletextpad=0)
for ax, name, slope in zip(axes.flat[1:], ["v0", "d_active", "d_thermal"], [0, 1, -1], strict=True):
    line = getattr(first, name).value * np.float_power(np.divide(sizes, sizes[0]), slope)
    ax.plot(sizes, line, "k--", linewidth=1, label="_theory")
    show.against(ax, sizes, [getattr(fit, name) for fit in fits], name)
    ax.set(xlabel="cells $N$", xticks=sizes)
show.figure(
    fig,
    r"""A larger cluster's MSD starts lower, climbs for longer and ends higher (first panel; open
    circles are not fitted). The other panels show the speed, the active diffusion and the
    trembling, with 95% intervals, beside the theory (dashed). All three lie above it. The
    counterpart of the paper's Fig. 4A and B.""",
    alt="Five S-shaped curves that cross. Speed rises slowly with N, active diffusion rises "
    "steeply, and thermal diffusion falls.",
    number="3.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
trembling = claims.Claim(
    text="A cluster trembles less: $D_t$ falls as $N^{-0.8}$.",
    checks=[
        claims.exponent("exponent", power["d_thermal"], -0.8).against("the theory's $1/N$", -1)
    ],
)
speed = claims.Claim(
    text="A cluster's speed rises weakly, as $N^{0.1}$.",
    checks=[
        claims.exponent("exponent", power["v0"], 0.1),
        claims.above("the same exponent", power["v0"], 0),
    ],
)
show.conclusion(
    rf"""The trembling falls with the exponent {power["d_thermal"]:.2f}, and the speed rises with
    the exponent {power["v0"]:.2f}. The paper's simulations depart from its theory in just this way,
    with −0.8 and 0.1. The two departures have one cause: a cluster has less drag than $N$ separate
    cells, since its cells share their inner borders. Less drag means both more speed and more
    trembling, and [Einstein's relation](speed.ipynb) makes that exact: $v_0 \propto N D_t$. So the
    two exponents should differ by about 1, as they do.""",
    trembling,
    speed,
    quote={
        "trembling": f"{power['d_thermal'].value:.2f}".replace("-", "−"),
        "speed": f"{power['v0'].value:.2f}",
    },
)
spreading = claims.Claim(
    text="A cluster's active diffusion $D_a$ grows in proportion to $N$.",
    checks=[claims.exponent("exponent", power["d_active"], 1).against("no gain", 0)],
    correction="it grows faster, since the speed rises too.",
    corrected=[claims.above("exponent", power["d_active"], 1)],
    written_for=claims.CORRECTED,
)
show.conclusion(
    rf"""**Clusters spread faster than the paper says.** The paper takes the rise in speed to be too
    weak to matter, and so has $D_a \propto N$. But $D_a$ goes with the *square* of the speed, so
    the paper's own $v_0 \propto N^{{0.1}}$ implies the exponent $1 + 2 \times 0.1 = 1.2$. We find
    {power["d_active"]:.2f} from the speed and the turning, and {power["fitted d_active"]:.2f} from
    the fits alone. This correction strengthens the paper's point, that clusters get further.""",
    spreading,
    quote={"spreading": f"{power['d_active'].value:.2f}"},
)

# %% [markdown]
# ## Things to try
#
# **Trade size for persistence.** Can four cells with $\tau = 125$ pass for one cell with
# $\tau = 500$? What gives them away?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """The persistence should be alike, but the cluster should tremble less and be a little
    faster."""
)
rows = []
for n in (1, 4):
    fit = cpm.fit_prw(cpm.simulate(cpm.Model(n_cells=n, tau=500 / n), 20_000, runs=20, seed=SEED))
    rows.append([n, fit.tau, fit.d_thermal, fit.v0])
show.table(["cells", r"$\tau_p$", "$D_t$", "$v_0$"], rows)

# %% [markdown]
# **Is it only size?** Make one cell as large as four, and give it four times the push $\kappa$, the
# force that drives a cell along its polarity. Does it keep its course as long as a cluster of four?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """With one polarity there is nothing to average, so expect the 500 MCS of any lone cell."""
)
giant = cpm.fit_prw(cpm.simulate(cpm.Model(volume=256, kappa=20), 20_000, runs=20, seed=SEED))
show.text(f"Its persistence time is {giant.tau} MCS.")

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
further = claims.Claim(
    text="Crawling outweighs trembling, so a cluster gets further than one cell.",
    checks=[
        claims.above("$D_a$, largest size over smallest", last.d_active / first.d_active, 1),
        claims.above("$D_a/D_t$ of the smallest", first.d_active / first.d_thermal, 10),
    ],
    note=r"We read the paper's $D_a \gg D_t$ as a factor of 10.",
)
show.verdicts(main, trembling, speed, spreading, further)
