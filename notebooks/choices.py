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
# # The shape term and other choices
#
# The paper adds a term that keeps cells round, and gives no value for its strength $\lambda_r$.
# Does the choice matter? It changes the speed and leaves the laws alone, and it stops very sticky
# cells from growing fingers into each other.

# %%
import numpy as np

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0

# %% [markdown]
# ## Fingers
#
# If $J_\text{cell–cell}$ is negative, every new face between two cells *lowers* the energy. The
# cells then interlock in thin fingers, which real cells do not. The shape term resists that. With
# $r$ the radius of a round cell and $\mathbf R$ the centroid, a cell that gains the site
# $\mathbf x$ pays
#
# $$
# \Delta H_r = \lambda_r \left(|\mathbf x - \mathbf R| - r\right),
# $$
#
# and a cell that loses it is paid as much. So the further a finger reaches, the dearer it gets.

# %%
sticky = -0.5
strengths = np.array([0, 0.1, 0.5, 1, 2])


def settled(j_cell_cell: float, lambda_shape: float, seed: int) -> cpm.Simulation:
    model = cpm.Model(n_cells=4, j_cell_cell=j_cell_cell, lambda_shape=lambda_shape)
    sim = cpm.Simulation(model, seed)
    sim.step(3000)
    return sim


def border(j_cell_cell: float, lambda_shape: float) -> cpm.Estimate:
    """The number of faces between the four cells."""
    sims = [settled(j_cell_cell, lambda_shape, SEED + k) for k in range(10)]
    return cpm.Estimate.of_mean([sim.contacts.sum() / 2 for sim in sims])


borders = {j: [border(j, strength) for strength in strengths] for j in (0.5, sticky)}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = show.panels(1, 2)
for ax, strength in zip(axes, strengths[[0, -1]], strict=True):
    show.cells(ax, settled(sticky, strength, SEED), arrows=False)
    ax.set_title(rf"$\lambda_r = {strength:g}$")
show.figure(
    fig,
    rf"""Four cells with $J_\text{{cell–cell}} = {sticky}$, without and with the shape term. The
    paper's Appendix B describes this without a figure.""",
    alt="On the left four cells are woven together in thin threads. On the right they are compact.",
)

fig, ax = show.panels()
for (j, lengths), marker in zip(borders.items(), "os", strict=True):
    show.points(ax, strengths, lengths, fmt=f"{marker}-", label=f"${j}$")
ax.set(xlabel=r"$\lambda_r$", ylabel="faces between the cells", ylim=0)
ax.legend(title=r"$J_\mathrm{cell-cell}$")
show.figure(
    fig,
    r"""At the paper's $J_\text{cell–cell} = 0.5$ there is little to mend. Sticky cells need a
    $\lambda_r$ well above the 0.1 that this book uses.""",
    alt="The border of sticky cells shrinks steeply with the shape term. That of ordinary cells "
    "is short throughout.",
)

# %% [markdown]
# ## The main laws against $\lambda_r$
#
# We repeat the [cluster experiment](clusters.ipynb) at each strength, with 20 runs of 25,000 MCS a
# point.

# %%
sizes = np.array([1, 2, 4, 9])

speeds, gains = [], []
exponents = {"tau": [], "d_thermal": [], "v0": []}
for i, strength in enumerate(strengths):
    fits, taus = [], []
    for k, n in enumerate(sizes):
        model = cpm.Model(n_cells=n, lambda_shape=strength)
        tracks = cpm.simulate(model, steps=25_000, runs=20, seed=SEED + 10 * i + k)
        fits.append(cpm.fit_prw(tracks, first_lag=10))
        taus.append(cpm.heading_tau(tracks, lag=50))
    speeds.append(fits[0].v0)
    exponents["tau"].append(cpm.fit_power_law(sizes, taus).exponent)
    for name in ("d_thermal", "v0"):
        exponents[name].append(cpm.fit_power_law(sizes, [getattr(f, name) for f in fits]).exponent)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
laws = {"tau": (r"$\tau_\mathrm{cm}$", 1), "d_thermal": ("$D_t$", -0.8), "v0": ("$v_0$", 0.1)}
fig, axes = show.panels(2, 2, sharex=True)
for ax, (name, (symbol, paper)) in zip(axes.flat, laws.items(), strict=False):
    ax.axhspan(paper - 0.1, paper + 0.1, color="0.92")
    ax.axhline(paper, color="k", linestyle="--", linewidth=1)
    show.points(ax, strengths, exponents[name])
    ax.set(ylabel=f"exponent of {symbol}", ylim=(paper - 0.2, paper + 0.2))
show.points(axes[1, 1], strengths, speeds, color="C1")
axes[1, 1].set(ylabel="$v_0$ of one cell (sites/MCS)", ylim=0)
for ax in axes[1]:
    ax.set_xlabel(r"$\lambda_r$")
show.figure(
    fig,
    """The exponents in $N$, with 95% intervals, beside the paper's (dashed) and our tolerance of
    0.1 (grey). The last panel shows what does change: a stiffer cell is slower.""",
    alt="Three panels of nearly flat exponents, and one of a speed that falls with the shape term.",
)

# %% [markdown]
# ## The size of a cell in 3D
#
# For 3D the paper gives no volume. We keep its 64 sites, which makes a cell four sites wide. Why
# not the 512 that would keep the *width* of the 2D cell?

# %%
volumes = [64, 216, 512]
crawl = []
for volume in volumes:
    model = cpm.Model(dim=3, kappa=30, volume=volume, tau=1e12)
    tracks = cpm.simulate(model, steps=5000, runs=40, seed=SEED, every=5000)
    ahead = np.sum(tracks.position[:, -1] * tracks.heading[:, 0], axis=1)
    crawl.append(cpm.Estimate.of_mean(ahead / tracks.time[-1]))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.table(
    ["volume (sites)", "speed (sites/MCS)"],
    [[v, f"{s:.4f}"] for v, s in zip(volumes, crawl, strict=True)],
)

# %% [markdown]
# The push on one site falls as $\kappa/V$, and a larger cube has wider flat faces, on which a new
# layer is hard to start. So at the paper's $\kappa = 30$ only a small cell moves.
#
# ## What it shows

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.text(
    rf"""From $\lambda_r = {strengths[0]:g}$ to ${strengths[-1]:g}$ the speed of one cell falls from
    {speeds[0].value:.3f} to {speeds[-1].value:.3f} sites per MCS. No value brings it up to the
    paper's round figure of 0.05. The exponent of the persistence stays between
    {min(e.value for e in exponents["tau"]):.2f} and {max(e.value for e in exponents["tau"]):.2f},
    so the main result does not hang on our choice. That of $D_t$ drifts from
    {exponents["d_thermal"][0].value:.2f} to {exponents["d_thermal"][-1].value:.2f}. The [methods
    page](../book/methods.md) lists every other choice."""
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(
    claims.Claim(
        text="Very sticky cells lose their shape, and the shape term prevents it.",
        checks=[
            claims.above(
                "border of sticky over ordinary cells, without the term",
                borders[sticky][0] / borders[0.5][0],
                2,
            ),
            claims.roughly(
                rf"the same with $\lambda_r = {strengths[-1]:g}$",
                borders[sticky][-1] / borders[0.5][-1],
            ),
        ],
        note="We take a border that more than doubles as a loss of shape.",
    ),
    claims.Claim(
        text=r"The value of $\lambda_r$ does not affect the main findings.",
        checks=[
            claims.exponent(
                rf"change in the exponent of {symbol}, from $\lambda_r = {strengths[1]:g}$ "
                f"to {strengths[i]:g}",
                exponents[name][i] - exponents[name][1],
                0,
            )
            for name, (symbol, _) in list(laws.items())[:2]
            for i in (0, -1)
        ],
        note=f"It does change the speed, by a factor of {speeds[0].value / speeds[-1].value:.1f}.",
    ),
)

# %% [markdown]
# ## Things to try
#
# **Watch the fingers grow.** Run the sticky cells, with and without the shape term.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
show.live(
    cpm.Model(n_cells=4, j_cell_cell=sticky, lambda_shape=0),
    steps=3000,
    sliders=["lambda_shape", "j_cell_cell"],
    seed=SEED,
    hint="The fingers form during the relaxation, and keep shifting. Raise the shape term.",
)

# %% [markdown]
# **Match the paper's speed.** Which $\kappa$ gives one cell 50 µm/h, that is 0.05 sites per MCS?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
kappa = 5 * 0.05 / speeds[1].value  # the speed is proportional to κ
faster = cpm.fit_prw(cpm.simulate(cpm.Model(kappa=kappa), steps=25_000, runs=20, seed=SEED))
show.text(rf"$\kappa = {kappa:.1f}$ gives {faster.v0} sites per MCS.")
