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
# Does the gain in persistence survive when cells move through space and not over a surface? It
# does: $N$ cells again keep their course about $N$ times as long. The lattice shows more in 3D,
# since a small cell moves faster along an axis than along a diagonal.

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0

# %% [markdown]
# ## The same model on a cubic lattice
#
# The polarity now wanders over a sphere. Each MCS it takes a Gaussian step in its tangent plane, of
# variance $1/\tau$ along each of the two axes, so that it again decays as $e^{-t/\tau}$. The MSD is
#
# $$
# \mathrm{MSD}(t) = 2 v_0^2 \tau^2 \left(e^{-t/\tau} + \frac{t}{\tau} - 1\right) + 6 D_t t .
# $$
#
# We plot $\mathrm{MSD}/6t$ and define $D_a = v_0^2\tau/3$, so that the plateau is $D_t + D_a$. The
# paper keeps its 2D factor of $1/2$, which changes no exponent.
#
# For 3D the paper gives $\kappa = 30$, $\tau = 500$ and $\gamma = 1$. We keep all else as in 2D, so
# a cell has 64 sites. [Larger cells hardly move](choices.ipynb).


# %%
model = cpm.Model(dim=3, kappa=30, tau=500)
sizes = [1, 2, 3, 4, 6, 8, 12]
runs, steps = 20, 50_000

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(), model=cpm.Model(dim=3, kappa=30), sizes=[1, 2, 3, 4, 6, 8, 12], runs=20, steps=50_000
)

# %%
show.live(
    replace(model, n_cells=4),
    steps=8000,
    sliders=["n_cells", "kappa"],
    seed=SEED,
    hint="Go from 1 cell to 8, and watch the trails straighten.",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
sim = cpm.Simulation(replace(model, n_cells=8), seed=SEED)
sim.step(1000)
fig, ax = show.panels(subplot_kw={"projection": "3d"} if model.dim == 3 else {})
show.cells(ax, sim, arrows=False)
ax.set_axis_off()
if model.dim == 3:
    ax.set_box_aspect(ax.get_box_aspect(), zoom=1.2)
show.figure(
    fig,
    "Eight cells after 1000 MCS. Each cube is a site. A cell is only about four wide, so it has "
    "flat faces.",
    alt="A block of eight coloured cells made of small cubes.",
)

# %% [markdown]
# ## The experiment
#
# The sample is the paper's, 20 runs of 50,000 MCS a point. The sizes are ours. In 3D a cell moves
# in jerks, as whole faces advance, and the MSD follows the formula only from a lag of about 100
# MCS. We fit from there. The paper does not say where its fits start, so we also try lags of 1 and
# 10. As [in 2D](clusters.ipynb), the *heading* (the cells' mean polarity) gives a second, more
# precise persistence time and $D_a$.


# %%
def measure(cluster: cpm.Model, steps: int, seed: int, first_lags: tuple = (100,)) -> dict:
    tracks = cpm.simulate(cluster, steps, runs=runs, seed=seed)
    fits = {lag: cpm.fit_prw(tracks, first_lag=lag) for lag in first_lags}
    return {
        "fit": fits[100],
        **{lag: fit.d_thermal for lag, fit in fits.items()},
        "heading": cpm.heading_tau(tracks),
        "d_heading": cpm.heading_speed(tracks) ** 2 * cpm.heading_tau(tracks, 20) / cluster.dim,
    }


results = [
    measure(replace(model, n_cells=n), steps, SEED + k, (1, 10, 100)) for k, n in enumerate(sizes)
]
fits, heading_taus = ([one[name] for one in results] for name in ("fit", "heading"))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
for n, fit, colour in zip(sizes, fits, show.shades(len(sizes)), strict=True):
    show.msd_fit(ax, fit, label=str(n), color=colour)
ax.legend(title="$N$", ncols=2)
show.figure(
    fig,
    """The MSD in 3D (points) and its fits (lines). The open circles are not fitted. This answers
    the paper's Fig. 8A.""",
    alt="Seven S-shaped curves: larger clusters have a lower floor and a higher plateau.",
)
fig = show.size_laws(sizes, fits, heading_taus, model.tau)
show.figure(
    fig,
    """The fitted quantities against $N$, with 95% intervals. Solid lines are fitted power laws, and
    dashed lines the theory, scaled from the first size. This answers the paper's Fig. 8B.""",
    alt="Persistence and active diffusion rise with N, thermal diffusion falls, speed rises "
    "slowly.",
    rerun=show.Rerun(
        measure="heading_tau",
        models={fig.axes[0]: {n: replace(model, n_cells=n) for n in sizes}},
        steps=steps,
        runs=runs,
        sliders=["tau", "gamma", "kappa"],
    ),
)

# %% [markdown]
# The paper fixes the temperature $T$ for 2D only, and never gives the
# [shape term](choices.ipynb) $\lambda_r$. We repeat the sweep with another value of each, in
# shorter runs.

# %%
stiff = r"$\lambda_r = 2$"
choices = {"$T = 3$": replace(model, temperature=3), stiff: replace(model, lambda_shape=2)}
sweeps = {
    name: [
        measure(replace(other, n_cells=n), steps // 5, SEED + 200 + k) for k, n in enumerate(sizes)
    ]
    for name, other in choices.items()
}


def power(name: str | int, sweep: list[dict] = results) -> cpm.Estimate:
    return claims.exponent_of(sizes, [one[name] for one in sweep])


def exponent(name: str | int, quantity: str, paper: float) -> claims.Check:
    others = {choice: power(name, sweep) for choice, sweep in sweeps.items()}
    return claims.exponent(quantity, power(name), paper).under(others)


# %% [markdown]
# ## How much does the lattice show?
#
# In real space no direction is special. To see what the lattice does, we make one cell so
# persistent that it never turns. Each run then measures the speed in one random direction.


# %%
def speed_by_direction(cell: cpm.Model) -> tuple[np.ndarray, np.ndarray]:
    """The angle between polarity and nearest axis, in degrees, and the speed along the polarity."""
    flight = steps // 12
    tracks = cpm.simulate(
        replace(cell, tau=1e12), flight, runs=30 * runs, seed=SEED + 100, every=flight
    )
    polarity = tracks.heading[:, 0]
    speed = np.sum(tracks.position[:, -1] * polarity, axis=1) / flight
    return np.degrees(np.arccos(np.abs(polarity).max(axis=1))), speed


directions = {2: speed_by_direction(cpm.Model()), model.dim: speed_by_direction(model)}
diagonal = {2: 45, 3: 54.7}
anisotropy = {
    dim: claims.mean_of(speed[angle < 10]) / claims.mean_of(speed[angle > diagonal[dim] - 7])
    for dim, (angle, speed) in directions.items()
}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
for dim, (angle, speed) in directions.items():
    band = np.minimum(angle // 9, diagonal[dim] // 9 - 1)
    groups = [band == k for k in np.unique(band)]
    means = [cpm.Estimate.of_mean(speed[group] / speed.mean()) for group in groups]
    middles = [angle[group].mean() for group in groups]
    show.points(ax, middles, means, label=f"{dim}D", fmt="o" if dim == 2 else "s")
ax.axhline(1, color="k", linestyle="--", linewidth=1)
ax.set(xlabel="angle from the nearest lattice axis (degrees)", ylabel="speed / mean speed")
ax.legend()
show.figure(
    fig,
    """Speed against direction; the dashed line is a space with no preferred direction. The paper
    does not measure this.""",
    alt="In 2D the speed is nearly flat against angle. In 3D it falls away from the axes.",
)
show.table(["dimensions", "speed near an axis, over that near a diagonal"], anisotropy.items())

# %% [markdown]
# ## What it shows
#
# First the main law, with the same rivals as in 2D.

# %%
from_msd = claims.exponent_of(sizes, [fit.tau for fit in fits])
over_theory = claims.mean_ratio([fit.tau for fit in fits], np.multiply(sizes, model.tau))
n_fold = claims.equal(r"mean $\tau_p / N\tau$, from the MSD", over_theory)
main = claims.Claim(
    text=r"In 3D a cluster is again a persistent walker with $\tau_p = N\tau$.",
    checks=[
        exponent("heading", "exponent, from the heading", 1).against(r"a gain of $\sqrt N$", 0.5),
        n_fold.against("no gain", 1 / gmean(sizes)),
        claims.follows_prw(fits, against_power_law=True),
    ],
)

# %% [markdown]
# The paper says that 3D repeats 2D, so for $D_t$ we compare with its exponent for 2D.

# %%
trembling = claims.Claim(
    text="In 3D, $D_t$ falls almost as $1/N$, as it does in 2D.",
    checks=[
        exponent(100, "exponent", -0.8)
        .against("no fall", 0)
        .under({f"a first lag of {lag} MCS": power(lag) for lag in (1, 10)})
    ],
    note="The paper gives no exponent for 3D, so we use its value for 2D.",
    written_for=claims.DEPENDS,
)
spreading = claims.Claim(
    text="In 3D, $D_a$ grows in proportion to $N$.",
    checks=[exponent("d_heading", "exponent, from the heading", 1).against("no gain", 0)],
    note="With our choices it grows faster, but for stiffer cells it may not.",
    written_for=claims.UNDECIDED,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    rf"""The main law is that of 2D: the heading's persistence has the exponent {power("heading")}.
    That of the positions, from the MSD, has the rougher exponent {show.number(from_msd)}, and is on
    average {over_theory:.2f} of $N\tau$.""",
    main,
)
show.conclusion(
    rf"""$D_t$ is less simple than in 2D. From a lag of 1 MCS it falls with the exponent
    {power(1):.2f}, like the paper's value for 2D, though the formula fits less well there. Fits
    that start at 100 MCS also count the jerky motion as diffusion, and give {power(100):.2f}.""",
    trembling,
    trembling.checks[0].choose("a first lag of 1 MCS"),
)
show.conclusion(
    rf"""With our choices $D_a$ has the exponent {power("d_heading"):.2f}, because the speed rises
    with $N$. At $T = 3$ it is {power("d_heading", sweeps["$T = 3$"]):.2f}. For stiff cells it is
    {power("d_heading", sweeps[stiff]):.2f}, so our sample cannot hold this against the paper.""",
    spreading,
    claims.above(
        "ours less that at $T = 3$", power("d_heading") - power("d_heading", sweeps["$T = 3$"]), 0
    ),
)
show.verdicts(main, trembling, spreading, edits=edits)

# %% [markdown]
# ## Things to try
#
# **Why $\kappa = 30$?** Measure the speed of a 3D cell at the $\kappa = 5$ of the 2D chapters.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
rows = []
for kappa in (5, 30):
    flights = cpm.simulate(cpm.Model(dim=3, kappa=kappa), 10_000, runs=20, seed=SEED, every=10)
    rows.append([kappa, cpm.heading_speed(flights)])
show.table([r"$\kappa$", "speed (sites/MCS)"], rows)

# %% [markdown]
# **Melt the facets.** Does a hotter membrane hide the lattice?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
hot = cpm.Model(dim=3, kappa=30, tau=1e12, temperature=3)
flights = cpm.simulate(hot, steps=2000, runs=300, seed=SEED, every=2000)
polarity = flights.heading[:, 0]
reach = np.sum(flights.position[:, -1] * polarity, axis=1)
angle = np.degrees(np.arccos(np.abs(polarity).max(axis=1)))
ratio = cpm.Estimate.of_mean(reach[angle < 10]) / cpm.Estimate.of_mean(reach[angle > 47.7])
show.text(f"At $T = 3$ the speed near an axis is {ratio:.2f} times that near a diagonal.")
