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
# The paper adds a *shape term* to the energy of [its model](model.ipynb), and gives no value for
# its strength $\lambda_r$, so we had to choose one. Does the choice matter? It leaves the laws in
# $N$ alone, but it changes the cells' speed and how easily a cluster [breaks up](break_up.ipynb).
# We also explain a second choice, the size of a cell in three dimensions.

# %%
from dataclasses import replace

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/choices.json"  # to tell your edits from the book's

# %% [markdown]
# ## Fingers
#
# In the model, a cell is a set of lattice sites. It moves by gaining and losing sites at its edge,
# and changes that lower the energy are favoured. Time is counted in Monte Carlo steps (MCS).
# Contact between two cells costs the energy $J_\text{cell–cell}$ for each face at which their sites
# meet.
#
# If $J_\text{cell–cell}$ is negative, every new face between two cells *lowers* the energy. Such
# *sticky* cells interlock in thin fingers, which real cells do not. The shape term resists that.
# Let $r$ be the radius that the cell would have if it were round, and $\mathbf R$ its centroid.
# When the cell gains the site $\mathbf x$, the energy changes by
#
# $$
# \Delta H_r = \lambda_r \left(|\mathbf x - \mathbf R| - r\right),
# $$
#
# and when it loses that site, the energy changes by the opposite amount. So the further a finger
# reaches, the more it costs to extend.
#
# We try a series of strengths $\lambda_r$, from no shape term at all to one that makes the cells
# stiff.

# %%
model = cpm.Model(n_cells=4)
sticky = -0.5  # J_cell-cell
strengths = [0, 0.1, 0.5, 1, 2]  # λ_r
sizes = [1, 2, 4, 9]
runs, steps = 20, 25_000

# %% [markdown]
# At each strength we let a cluster of ordinary cells and one of sticky cells settle. We then count
# the faces between the cells, which gives the length of their borders. Fingers make the borders
# long. Figure A.1 shows the sticky cells themselves, and Figure A.2 shows the counts.


# %%
def settled(j_cell_cell: float, lambda_shape: float, run: int = 0) -> cpm.Simulation:
    sim = cpm.Simulation(
        replace(model, j_cell_cell=j_cell_cell, lambda_shape=lambda_shape), SEED, run
    )
    sim.step(steps // 8)
    return sim


def border(j_cell_cell: float, lambda_shape: float) -> cpm.Estimate:
    sims = [settled(j_cell_cell, lambda_shape, run) for run in range(10)]
    return cpm.Estimate.of_mean([sim.contacts.sum() / 2 for sim in sims])


borders = {j: [border(j, strength) for strength in strengths] for j in (model.j_cell_cell, sticky)}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = show.panels(1, 2)
for ax, strength in zip(axes, (strengths[0], strengths[-1]), strict=True):
    show.cells(ax, settled(sticky, strength), arrows=False)
    ax.set_title(rf"$\lambda_r = {strength:g}$")
show.figure(
    fig,
    rf"""Cells with $J_\text{{cell–cell}} = {sticky}$, at the weakest and the strongest shape term
    that we try. The paper's Appendix B describes this without a figure.""",
    alt="First, four cells are woven together in thin threads. Second, they are compact.",
    number="A.1",
)

fig, ax = show.panels()
for (j, lengths), marker in zip(borders.items(), "os", strict=False):
    show.points(ax, strengths, lengths, fmt=f"{marker}-", label=f"${j}$")
ax.set(xlabel=r"$\lambda_r$", ylabel="faces between the cells", ylim=0)
ax.legend(title=r"$J_\mathrm{cell-cell}$")
show.figure(
    fig,
    r"""The length of the borders between cells, with 95% intervals. The paper's cells have
    $J_\text{cell–cell} = 0.5$, and this book uses $\lambda_r = 0.1$.""",
    alt="The border of sticky cells shrinks steeply with the shape term. That of ordinary cells "
    "is short throughout.",
    number="A.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
fingers = [a / b for a, b in zip(borders[sticky], borders[model.j_cell_cell], strict=True)]
mended = claims.roughly(
    rf"border of sticky over ordinary cells, at $\lambda_r = {strengths[-1]:g}$", fingers[-1]
)
lost = claims.above(f"the same at {strengths[0]:g}", fingers[0], 2)
shape = claims.Claim(
    text="Very sticky cells lose their shape, and the shape term prevents it.",
    checks=[
        mended.against("the term does nothing", fingers[0].value),
        lost.against("stickiness does nothing", 1),
    ],
    kind="remark",
)
show.conclusion(
    f"""**The term does what the paper wants of it.** Without it, the borders of sticky cells are
    {fingers[0].value:.1f} times as long as those of ordinary ones, and with the strongest,
    {fingers[-1].value:.1f} times.""",
    shape,
)

# %% [markdown]
# ## The findings against $\lambda_r$
#
# The paper says that $\lambda_r$ does not influence its main findings. To test this, we repeat the
# [cluster experiment](clusters.ipynb) at each strength, and fit a power of $N$ to the persistence
# time of the heading, to the trembling $D_t$ and to the speed $v_0$. Figure A.3 shows the three
# exponents, and the speed of the smallest size.


# %%
@cpm.stored  # the book keeps the results of such a function, to spare you the wait
def laws_in_n(cells: cpm.Model, seed: int) -> tuple[dict, cpm.Estimate]:
    found = {"tau": [], "d_thermal": [], "v0": []}
    for n in sizes:
        tracks = cpm.simulate(replace(cells, n_cells=n), steps, runs=runs, seed=seed + n, every=10)
        fit = cpm.fit_prw(tracks)
        found["tau"].append(cpm.heading_tau(tracks, lag=5))
        found["d_thermal"].append(fit.d_thermal)
        found["v0"].append(fit.v0)
    return {name: cpm.fit_power_law(sizes, found[name]).exponent for name in found}, found["v0"][0]


speeds, exponents = [], {"tau": [], "d_thermal": [], "v0": []}
for i, strength in enumerate(strengths):
    powers, speed = laws_in_n(replace(model, lambda_shape=strength), SEED + 20 * i)
    speeds.append(speed)
    for name, power in powers.items():
        exponents[name].append(power)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
laws = {"tau": (r"$\tau_\mathrm{cm}$", 1), "d_thermal": ("$D_t$", -0.8), "v0": ("$v_0$", 0.1)}
fig, axes = show.panels(2, 2, sharex=True, figsize=(6.2, 4.6))
for ax, (name, (symbol, stated)) in zip(axes.flat, laws.items(), strict=False):
    ax.axhspan(stated - 0.1, stated + 0.1, color="0.92")
    ax.axhline(stated, color="k", linestyle="--", linewidth=1, label="_the paper's")
    show.points(ax, strengths, exponents[name], label="_measured")
    ax.set(ylabel=f"exponent of {symbol}")
    ax.margins(y=0.3)
show.points(axes[1, 1], strengths, speeds, color="C1", label=f"_$N$ = {sizes[0]}")
axes[1, 1].set(xlabel=r"$\lambda_r$", ylabel="$v_0$ (sites/MCS)", ylim=0)
axes[1, 0].set(xlabel=r"$\lambda_r$")
show.figure(
    fig,
    """The exponents in $N$, beside the paper's (dashed) and our tolerance of 0.1 (grey), and the
    speed of the smallest size. All have 95% intervals.""",
    alt="Three panels of nearly flat exponents, and a speed that falls with the shape term.",
    number="A.3",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
ours = np.abs(np.subtract(strengths, model.lambda_shape)).argmin()
# Cells that are too slow to be the paper's count for nothing against it.
stiffest = max([ours, *(k for k, speed in enumerate(speeds) if speed.value > 0.025)])
findings = claims.Claim(
    text=r"The strength of the shape term does not affect the main findings.",
    checks=[
        claims.exponent(
            rf"change in the exponent of {laws[name][0]}, at $\lambda_r = {strengths[end]:g}$",
            exponents[name][end] - exponents[name][ours],
            0,
        ).against("the law is lost", -laws[name][1])
        for name in ("tau", "d_thermal")
        for end in (0, stiffest)
    ],
    kind="remark",
)
show.conclusion(
    rf"""**The main result does not hang on our choice.** From $\lambda_r = {strengths[0]:g}$ to
    ${strengths[-1]:g}$, the exponent of the persistence goes from {exponents["tau"][0].value:.2f}
    to {exponents["tau"][-1].value:.2f}. That of the speed goes from {exponents["v0"][0].value:.2f}
    to {exponents["v0"][-1].value:.2f}. But the stiffest cell crawls at only
    {1000 * speeds[-1].value:.0f} µm/h, against the paper's 50, so the paper's cells are unlikely to
    be that stiff.""",
    findings,
    claims.below("speed of the stiffest in µm/h", 1000 * speeds[-1], 25),
)

# %% [markdown]
# ## The size of a cell in 3D
#
# For [three dimensions](three_dimensions.ipynb) (3D) the paper gives no volume $V$ for a cell. We
# keep the 64 sites of its 2D cell, which makes a 3D cell four sites wide. The 2D cell is eight
# sites wide, so why not keep that *width*, and use 512 sites? The reason is that so large a cell
# hardly moves.
#
# A cell moves because the energy falls by $\kappa$, the strength of its push, for each site of
# distance that its centroid advances. The same $\kappa$ is a weaker motor in a larger cell. A site
# gained at the front, a radius $r$ from the centroid, shifts the centroid by $r/V$. So that gain is
# favoured by the energy $\kappa r/V$, and since $r \propto V^{1/3}$, this push falls as $V^{-2/3}$.
# A larger cube also has wider flat faces, on which a new layer is hard to start.
#
# For three volumes, the table gives the measured speed beside the push on one site. The push is
# divided by the temperature $T$, the energy of the random fluctuations with which it competes.

# %%
rows = []
for volume in (64, 216, 512):
    cell = cpm.Model(dim=3, kappa=30, volume=volume)
    push = cell.kappa * (3 * volume / (4 * np.pi)) ** (1 / 3) / volume
    tracks = cpm.simulate(cell, steps // 5, runs=runs, seed=SEED, every=10)
    rows.append([volume, push / cell.temperature, f"{cpm.heading_speed(tracks):.4f}"])
show.table(["volume (sites)", "push on one site, over $T$", "speed (sites/MCS)"], rows)

# %% [markdown]
# The price of so small a cell is that it feels the lattice. To measure that, we make a cell so
# persistent that it never turns, so that each run gives the speed in one random direction.
# Figure A.4 shows this speed against the angle between the polarity and the nearest axis.

# %%
directions, flight = {}, steps // 6
for dim, kappa in (2, 5), (3, 30):
    cell = cpm.Model(dim=dim, kappa=kappa, tau=1e12)
    tracks = cpm.simulate(cell, flight, runs=30 * runs, seed=SEED + 600, every=flight)
    polarity = tracks.heading[:, 0]
    angle = np.degrees(np.arccos(np.abs(polarity).max(axis=1)))
    directions[dim] = angle, np.sum(tracks.position[:, -1] * polarity, axis=1) / flight

# %% tags=["hide-input"] jupyter={"source_hidden": true}
diagonal = {2: 45, 3: 54.7}
fig, ax = show.panels()
for dim, (angle, speed) in directions.items():
    band = np.minimum(angle // 9, diagonal[dim] // 9 - 1)
    groups = [band == k for k in np.unique(band)]
    means = [cpm.Estimate.of_mean(speed[group] / speed.mean()) for group in groups]
    middles = [angle[group].mean() for group in groups]
    show.points(ax, middles, means, label=f"{dim}D", fmt="o" if dim == 2 else "s")
ax.axhline(1, color="k", linestyle="--", linewidth=1, label="_no preferred direction")
ax.set(xlabel="angle from the nearest lattice axis (degrees)", ylabel="speed / mean speed")
ax.legend()
show.figure(
    fig,
    """The speed of one cell against its direction. In a space with no preferred direction, the
    points would lie on the dashed line. In 3D a cell is faster along an axis.""",
    alt="In 2D the speed is nearly flat against angle. In 3D it falls away from the axes.",
    number="A.4",
)

# %% [markdown]
# ## Things to try
#
# **Watch the fingers grow.** Run the sticky cells, with and without the shape term.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
show.live(
    cpm.Model(n_cells=4, j_cell_cell=-0.5, lambda_shape=0),
    steps=3000,
    sliders=["lambda_shape", "j_cell_cell"],
    seed=SEED,
    hint="The fingers form while the cells settle, before the run starts, and then keep shifting. "
    "Raise the shape term to remove them.",
)

# %% [markdown]
# **Match the paper's speed.** The paper's cells move at about 50 µm/h, which is 0.05 sites per MCS,
# and ours are slower. Which strength of the push, $\kappa$, gives one of our cells that speed?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """The speed is nearly proportional to κ, so we measure it at κ = 5 and scale κ to match."""
)
sample = {"steps": 25_000, "runs": 20, "seed": SEED, "every": 10}
kappa = 5 * 0.05 / cpm.heading_speed(cpm.simulate(cpm.Model(kappa=5), **sample)).value
faster = cpm.heading_speed(cpm.simulate(cpm.Model(kappa=kappa), **sample))
show.text(rf"$\kappa = {kappa:.1f}$ gives {faster} sites per MCS.")

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). [Methods](../book/methods.md) lists every other choice.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(shape, findings)
