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
import numpy as np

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
def cluster(n_cells: int) -> cpm.Model:
    return cpm.Model(n_cells=n_cells, dim=3, kappa=30, tau=500)


show.live(
    cluster(4),
    steps=8000,
    sliders=["n_cells", "kappa"],
    seed=SEED,
    hint="Go from 1 cell to 8, and watch the trails straighten.",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
sim = cpm.Simulation(cluster(8), seed=SEED)
sim.step(1000)
fig, ax = show.panels(subplot_kw={"projection": "3d"})
show.cells(ax, sim, arrows=False)
ax.set_axis_off()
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
# The sample is the paper's, 20 runs of 50,000 MCS a point. The sizes are ours. In 3D a cell
# moves in jerks, as whole faces advance, and the MSD follows the formula only from a lag
# of about 100 MCS. We fit every size from there. We also read $D_t$ off the foot of the curve, at 1
# MCS.

# %%
sizes = np.array([1, 2, 3, 4, 6, 8, 12])
tau = cluster(1).tau

fits, heading_taus, feet = [], [], []
for k, n in enumerate(sizes):
    tracks = cpm.simulate(cluster(n), steps=50_000, runs=20, seed=SEED + k)
    fits.append(cpm.fit_prw(tracks, first_lag=100))
    squares = np.sum(np.diff(tracks.position, axis=1) ** 2, axis=2).mean(axis=1)
    feet.append(cpm.Estimate.of_mean(squares - fits[-1].v0.value ** 2) / 6)
    heading_taus.append(cpm.heading_tau(tracks))

quantities = ["tau", "d_active", "d_thermal", "v0"]
law = {q: cpm.fit_power_law(sizes, [getattr(fit, q) for fit in fits]) for q in quantities}
heading_law, foot_law = cpm.fit_power_law(sizes, heading_taus), cpm.fit_power_law(sizes, feet)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
for n, fit, colour in zip(sizes, fits, show.shades(len(sizes)), strict=True):
    show.msd_fit(ax, fit, label=str(n), color=colour)
ax.legend(title="$N$", ncols=2)
show.figure(
    fig,
    """The MSD in 3D (points) and its fits (lines). The open circles are not fitted, and lie below
    the lines. This answers the paper's Fig. 8A.""",
    alt="Seven S-shaped curves: larger clusters have a lower floor and a higher plateau.",
)
fig = show.size_laws(sizes, fits, heading_taus, tau)
show.figure(
    fig,
    """The fitted quantities against $N$, with 95% intervals. Solid lines are fitted power laws, and
    dashed lines the theory, scaled from one cell. This answers the paper's Fig. 8B.""",
    alt="Persistence and active diffusion rise with N, thermal diffusion falls, speed rises "
    "slowly.",
    rerun=show.Rerun(
        measure="heading_tau",
        models={fig.axes[0]: {n: cluster(n) for n in sizes}},
        steps=50_000,
        runs=20,
        sliders=["tau", "gamma", "kappa"],
    ),
)

# %% [markdown]
# ## How much does the lattice show?
#
# In real space no direction is special. To see what the lattice does, we make one cell so
# persistent that it never turns. Each run then measures the speed in one random direction.


# %%
def speed_by_direction(dim: int, kappa: float) -> tuple[np.ndarray, np.ndarray]:
    """The angle between polarity and nearest axis, in degrees, and the speed along the polarity."""
    model = cpm.Model(dim=dim, kappa=kappa, tau=1e12)
    tracks = cpm.simulate(model, steps=4000, runs=600, seed=SEED + 100, every=4000)
    polarity = tracks.heading[:, 0]
    speed = np.sum(tracks.position[:, -1] * polarity, axis=1) / tracks.time[-1]
    return np.degrees(np.arccos(np.abs(polarity).max(axis=1))), speed


directions = {2: speed_by_direction(2, kappa=5), 3: speed_by_direction(3, kappa=30)}
diagonal = {2: 45, 3: 54.7}
anisotropy = {
    dim: cpm.Estimate.of_mean(speed[angle < 10])
    / cpm.Estimate.of_mean(speed[angle > diagonal[dim] - 7])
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
    f"""Speed against direction; the dashed line is a space with no preferred direction. Within 10°
    of an axis a cell is {anisotropy[3]:.2f} times as fast as near a diagonal in 3D, and
    {anisotropy[2]:.2f} times in 2D. The paper does not measure this.""",
    alt="In 2D the speed is nearly flat against angle. In 3D it falls away from the axes.",
)

# %% [markdown]
# ## What it shows

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.text(
    rf"""The laws are those of 2D. The persistence has the exponent {heading_law.exponent} from the
    heading and {law["tau"].exponent} from the MSD. The speed again creeps up with $N$, with the
    exponent {law["v0"].exponent}, and so $D_a$ again grows faster than the paper says. The lattice
    changes the speed and leaves the polarity alone, so it does not touch the law for
    $\tau_\mathrm{{cm}}$.

    $D_t$ is less simple than in 2D. At the foot of the curve it falls with the exponent
    {foot_law.exponent:.2f}, as in the paper. Our fits also count the jerky motion as diffusion, and
    give {law["d_thermal"].exponent:.2f}."""
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(
    claims.Claim(
        text=r"In 3D a cluster is again a persistent walker with $\tau_p = N\tau$.",
        checks=[
            claims.follows_prw(fits),
            claims.equal(
                r"mean $\tau_p / N\tau$, from the MSD",
                claims.mean_ratio([fit.tau for fit in fits], sizes * tau),
            ),
            claims.exponent("exponent, from the heading", heading_law.exponent, 1),
        ],
    ),
    claims.Claim(
        text="In 3D, $D_t$ falls almost as $1/N$, as it does in 2D.",
        checks=[claims.exponent("exponent, from our fits", law["d_thermal"].exponent, -0.8)],
        correction="it holds at the foot of the curve, at a lag of 1 MCS.",
        corrected=[claims.exponent("exponent", foot_law.exponent, -0.8)],
        note="In 3D, $D_t$ depends on the lags that are fitted, and the paper does not give its "
        "own. We compare with its exponent for 2D.",
        written_for=claims.CORRECTED,
    ),
    claims.Claim(
        text="In 3D, $D_a$ grows in proportion to $N$.",
        checks=[claims.exponent("exponent", law["d_active"].exponent, 1)],
        correction=r"$D_a = v_0^2 N\tau / 3$ holds with the cluster's own, rising speed.",
        corrected=[
            claims.equal(
                "mean ratio to that formula",
                claims.mean_ratio(
                    [fit.d_active for fit in fits],
                    cpm.theory.active_diffusion(sizes * tau, [fit.v0.value for fit in fits], dim=3),
                ),
            )
        ],
        written_for=claims.CORRECTED,
    ),
)

# %% [markdown]
# ## Things to try
#
# **Why $\kappa = 30$?** Measure the speed of a 3D cell at the $\kappa = 5$ of the 2D chapters.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
weak = cpm.fit_prw(cpm.simulate(cpm.Model(dim=3, kappa=5), steps=20_000, runs=20, seed=SEED))
show.text(f"It is {weak.v0} sites per MCS, against {fits[0].v0} at $\\kappa = 30$.")

# %% [markdown]
# **Melt the facets.** Does a hotter membrane hide the lattice?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
hot = cpm.Model(dim=3, kappa=30, tau=1e12, temperature=3)
flights = cpm.simulate(hot, steps=2000, runs=300, seed=SEED, every=2000)
polarity = flights.heading[:, 0]
reach = np.sum(flights.position[:, -1] * polarity, axis=1)
angle = np.degrees(np.arccos(np.abs(polarity).max(axis=1)))
ratio = cpm.Estimate.of_mean(reach[angle < 10]) / cpm.Estimate.of_mean(reach[angle > 47.7])
show.text(f"At $T = 3$ the ratio of speeds is {ratio:.2f}, against {anisotropy[3]:.2f} at $T = 1$.")
