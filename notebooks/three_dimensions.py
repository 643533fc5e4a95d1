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
# # Three dimensions
#
# On a surface, [a cluster of $N$ aligning cells](clusters.ipynb) keeps its course $N$ times as long
# as a lone cell. Does this gain survive when the cells move through space, as they do in a tissue?
# It does, and the factor is again $N$.

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/three_dimensions.json"  # to tell your edits from the book's

# %% [markdown]
# ## The same model on a cubic lattice
#
# In three dimensions (3D) a site has six faces, and the polarity wanders over a sphere. In each
# Monte Carlo step (MCS) it takes a Gaussian step along the sphere, with the variance $1/\tau$ in
# each of two directions. A lone cell's memory of its direction then decays as $e^{-t/\tau}$, as in
# 2D. The cluster still turns by the mean of $N$ such steps, so nothing in the argument for $N\tau$
# changes.
#
# The [derivation of the mean squared displacement](one_cell.ipynb) (MSD) used only that memory, and
# the number of axes along which the cell trembles. So only its last term changes:
#
# $$
# \mathrm{MSD} = 2 v_0^2 \tau^2 \Big(e^{-t/\tau} + \frac{t}{\tau} - 1\Big) + 6 D_t t .
# $$
#
# We plot $\mathrm{MSD}/6t$, which rises from $D_t$ to $D_t + D_a$, where now $D_a = v_0^2\tau/3$.
# For 3D the paper raises the push to $\kappa = 30$. We keep [all else as in 2D](choices.ipynb), so
# a cell has 64 sites and is only four sites wide.

# %%
model = cpm.Model(dim=3, kappa=30)
sizes = [1, 2, 4, 8]
runs, steps = 30, 50_000

# %%
show.live(
    replace(model, n_cells=4),
    steps=8000,
    sliders=["n_cells", "kappa"],
    seed=SEED,
    hint="Go from 1 cell to 8, and watch the trails straighten.",
)

# %% [markdown]
# ## The experiment
#
# We repeat the experiment of the 2D chapter, with 30 runs where the paper has 20. So small a cell
# moves in jerks, as whole faces advance, and its MSD follows the formula only from a lag of about
# 100 MCS. So our fits start there. The jerks would also pass for [turns of the
# path](clusters.ipynb), so for those we take steps of 200 MCS, and compare steps that are two and
# four apart. Figure 7.1 shows the result.

# %%
fits, from_turning = [], []
for n in sizes:
    tracks = cpm.simulate(replace(model, n_cells=n), steps, runs=runs, seed=SEED + n, every=10)
    fits.append(cpm.fit_prw(tracks, first_lag=10))  # 10 frames are 100 MCS
    from_turning.append(cpm.turning_tau(tracks, over=20, lags=(2, 4)))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
tau_p = [fit.tau for fit in fits]
fig, (left, right) = show.panels(1, 2)
for n, fit, colour in zip(sizes, fits, show.shades(len(sizes)), strict=True):
    show.msd_fit(left, fit, label=str(n), color=colour)
left.legend(title="$N$", ncols=2, loc="lower right", columnspacing=0.3, handletextpad=0)
right.plot(sizes, np.multiply(sizes, model.tau), "k--", linewidth=1, label=r"$N\tau$")
show.against(right, sizes, tau_p, "tau", label="from the fit")
show.points(right, sizes, from_turning, fmt="x", color="C1", label="from the turning", zorder=3)
right.set(xlabel="cells $N$", xticks=sizes)
right.legend(loc="upper left")
show.figure(
    fig,
    r"""The MSD in 3D with its fits, which leave out the open circles, and the persistence
    time with 95% intervals. The counterpart of the paper's Fig. 8.""",
    alt="Four S-shaped curves, and points that rise along a dashed line.",
    rerun=show.Rerun(
        measure="heading_tau",
        models={right: {n: replace(model, n_cells=n) for n in sizes}},
        steps=steps,
        runs=20,
        sliders=["tau", "gamma", "kappa"],
    ),
    number="7.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
power = {
    "fitted tau": claims.exponent_of(sizes, tau_p),
    "tau": claims.exponent_of(sizes, from_turning),
    "v0": claims.exponent_of(sizes, [fit.v0 for fit in fits]),
    "d_thermal": claims.exponent_of(sizes, [fit.d_thermal for fit in fits]),
}
power["d_active"] = 2 * power["v0"] + power["tau"]  # since D_a = v₀² τ / 3
over_theory = claims.mean_ratio(from_turning, np.multiply(sizes, model.tau))
main = claims.Claim(
    text=r"In 3D a cluster is again a persistent walker with $\tau_p = N\tau$.",
    checks=[
        claims.equal(r"mean $\tau_p / N\tau$", over_theory).against(
            r"a gain of $\sqrt N$", gmean(sizes) ** -0.5
        ),
        claims.follows_prw(fits, against_power_law=True),
    ],
    note="The persistence times are from the turning of the path.",
)
show.conclusion(
    rf"""**The main law is the same as in 2D.** The persistence time is on average {over_theory:.2f}
    of $N\tau$. It grows as $N$ to the power {power["tau"]:.2f}. Both numbers are from the turning,
    and the fits give the power {power["fitted tau"]:.2f}.""",
    main,
    quote={"exponent": f"{power['tau'].value:.2f}"},
)
show.conclusion(
    rf"""So is [our correction](clusters.ipynb) to the paper. The speed rises with the exponent
    {power["v0"]:.2f}, and $D_a$ therefore with {power["d_active"]:.2f}, where the paper has 1.""",
    claims.above("exponent of $D_a$", power["d_active"], 1),
    claims.above("exponent of the speed", power["v0"], 0),
)

# %% [markdown]
# The trembling needs more care, since it shows only at the short lags that those fits leave out.
# For it we make a few more runs, record every step, and fit from the first lag on.

# %%
trembling = []
for n in sizes:
    tracks = cpm.simulate(replace(model, n_cells=n), steps // 5, runs=20, seed=SEED + 100 + n)
    trembling.append(cpm.fit_prw(tracks, first_lag=1).d_thermal)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
falls = claims.exponent_of(sizes, trembling)
calmer = claims.Claim(
    text="In 3D, $D_t$ falls almost as $1/N$, as it does in 2D.",
    checks=[claims.exponent("exponent", falls, -0.8).against("no fall", 0)],
    note="The paper's text gives no exponent for 3D, so we use its value for 2D. Fits that "
    "leave out the shortest lags give a much weaker fall, and we do not know which it fitted.",
)
show.conclusion(
    rf"""$D_t$ then falls with the exponent {falls:.2f}, like the paper's −0.8 in 2D. The fits from
    100 MCS on count the jerks as trembling too, and give only {power["d_thermal"]:.2f}.""",
    calmer,
)

# %% [markdown]
# ## Things to try
#
# **Why $\kappa = 30$?** The 2D chapters use a much weaker push, $\kappa = 5$. Measure the speed of
# a 3D cell at both values.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
rows = []
for kappa in (5, 30):
    flights = cpm.simulate(cpm.Model(dim=3, kappa=kappa), 10_000, runs=20, seed=SEED, every=10)
    rows.append([kappa, cpm.heading_speed(flights)])
show.table([r"$\kappa$", "speed (sites/MCS)"], rows)

# %% [markdown]
# **An erratic cell in space.** Does [the formula for unequal cells](heterogeneity.ipynb) hold in 3D
# too? Try three cells with $\tau = 1300$ and one with $\tau = 100$.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("It should, since it too rests only on adding variances.")
mixed = cpm.Model(dim=3, kappa=30, n_cells=4, tau=[100, 1300, 1300, 1300])
measured = cpm.heading_tau(cpm.simulate(mixed, 10_000, runs=20, seed=SEED, every=10), lag=10)
show.text(f"We measure {measured} MCS. The formula gives {cpm.theory.cluster_tau(mixed.tau):.0f}.")

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(main, calmer)
