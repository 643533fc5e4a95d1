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
# # Who steers the cluster
#
# *This chapter goes beyond the paper.*
#
# Does every cell have an equal say in where the cluster goes? No: a cell's say grows with the
# number of cells that it touches. That lowers the persistence a little below $N\tau$, and it makes
# an erratic cell far more harmful in the centre than at the rim.

# %%
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0

# %% [markdown]
# ## Alignment is a vote
#
# When the angles are close, aligning is averaging. Cell $i$, which touches $k_i$ others, takes
#
# $$
# \phi_i \;\leftarrow\; \frac{\gamma\,\phi_i + \sum_{j \text{ touching } i} \phi_j}{\gamma + k_i}.
# $$
#
# This is a consensus process ([DeGroot, 1974](../book/bibliography.md)). Multiply by $\gamma + k_i$
# and sum over $i$. On the right each $\phi_j$ appears $\gamma$ times for itself, and once for each
# of its $k_j$ neighbours. So alignment leaves one weighted mean unchanged:
#
# $$
# \Phi = \sum_i \pi_i\,\phi_i, \qquad \pi_i = \frac{\gamma + k_i}{\sum_j (\gamma + k_j)} .
# $$
#
# All angles settle on $\Phi$, and only noise can move it. Cell $i$ adds a variance
# $\pi_i^2 \cdot 2/\tau_i$ per MCS, so
#
# $$
# \tau_\mathrm{cm} = \frac{1}{\sum_i \pi_i^2/\tau_i}.
# $$
#
# The paper's formulas are the case $\pi_i = 1/N$. For identical cells that is the best case, so
# $N\tau$ is an upper bound.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
sim = cpm.Simulation(cpm.Model(n_cells=9), seed=SEED)
sim.step(1000)
say = theory.steering_weights(sim.contacts)
fig, ax = show.panels()
show.cells(ax, sim, arrows=False)
for centre, weight in zip(sim.centres, say, strict=True):
    ax.text(*centre, f"{weight:.0%}", ha="center", va="center")
show.figure(
    fig,
    rf"""Each cell's weight $\pi_i$ in a simulated cluster. They run from {say.min():.0%} to
    {say.max():.0%}, where the paper's theory gives each {1 / len(say):.0%}.""",
    alt="Nine cells, each with a percentage. The inner ones have the largest.",
)

# %% [markdown]
# ## Identical cells
#
# We record who touches whom while a cluster runs, and predict its persistence from these contact
# graphs alone. Contacts change, so we average the *rate* $1/\tau_\mathrm{cm}$.


# %%
def predict(model: cpm.Model, steps: int, runs: int) -> cpm.Estimate:
    """τ_cm from the contact graphs of `runs` clusters."""

    def mean_rate(seed: int) -> float:
        sim, graphs = cpm.Simulation(model, seed), []
        sim.step(steps // 80)  # the middle of the first of 40 stretches
        for _ in range(40):
            graphs.append(sim.contacts)
            sim.step(steps // 40)
        weights = theory.steering_weights(graphs, model.gamma)
        return np.mean(1 / theory.cluster_tau(np.full(model.n_cells, model.tau), weights))

    with ThreadPoolExecutor(2) as pool:
        return 1 / cpm.Estimate.of_mean(list(pool.map(mean_rate, SEED + np.arange(runs))))


sizes, tau = np.array([2, 4, 9, 16]), 500
predicted, measured = [], []
for k, n in enumerate(sizes):
    model = cpm.Model(n_cells=n, tau=tau)
    predicted.append(predict(model, steps=40_000, runs=4))
    measured.append(
        cpm.heading_tau(cpm.simulate(model, 40_000, runs=30, seed=SEED + 100 + k), lag=50)
    )

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
ax.axhline(1, color="k", linestyle="--", linewidth=1, label="equal weights")
ax.plot(
    sizes, [one.value for one in predicted] / (sizes * tau), color="C1", label="from the contacts"
)
show.points(
    ax, sizes, [one / (n * tau) for one, n in zip(measured, sizes, strict=True)], label="measured"
)
ax.set(xlabel="cells $N$", ylabel=r"$\tau_\mathrm{cm}/N\tau$", xticks=sizes, ylim=(0.85, 1.05))
ax.legend(loc="lower left")
show.figure(
    fig,
    r"""The measured persistence, with 95% intervals, falls short of $N\tau$ as the contact graphs
    predict. Note the narrow range of the vertical axis.""",
    alt="Points start at 1 for two cells and fall to about 0.93, along the line from the contacts.",
)

# %% [markdown]
# ## An erratic cell in the centre, or at the rim
#
# Nine cells start as a $3 \times 3$ block. Eight have $\tau = 1300$, and one has $\tau = 20$. Cells
# slowly change places, so we watch only the first 4000 MCS.


# %%
def erratic_at(place: int) -> cpm.Model:
    return cpm.Model(n_cells=9, tau=np.where(np.arange(9) == place, 20, 1300))


places = {"centre": erratic_at(4), "corner": erratic_at(0)}
show.live(
    places["centre"],
    steps=4000,
    sliders=["erratic_tau"],
    seed=SEED,
    hint="The dark cell in the centre is erratic, and the dots lie below the paper's line. Click "
    "it to calm it, then click a corner, and they rise above the line.",
)

# %%
by_place = {}
for k, (name, model) in enumerate(places.items()):
    tracks = cpm.simulate(model, steps=4000, runs=200, seed=SEED + 200 + k)
    by_place[name] = cpm.heading_tau(tracks, lag=50), predict(model, steps=4000, runs=150)

# %% [markdown]
# ## Particles that yield unequally
#
# For [Brownian particles](particles.ipynb) the torques are mutual, so alignment conserves
# $\sum_i \phi_i/\eta_i$. The same formula then holds with $\pi_i \propto 1/\eta_i$. We make one of
# four particles ever more stubborn.

# %%
stubbornness = np.array([1, 2, 4, 8, 16])


def rates(factor: float) -> np.ndarray:
    return 0.5 / np.array([factor, 1, 1, 1])


stubborn = []
for k, factor in enumerate(stubbornness):
    model = cpm.Particles(n_cells=4, tau=tau, eta=rates(factor))
    stubborn.append(cpm.heading_tau(cpm.simulate(model, 30_000, runs=20, seed=SEED + 300 + k)))


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def weighted(factors: np.ndarray) -> np.ndarray:
    return theory.cluster_tau([tau] * 4, [1 / rates(factor) for factor in factors])


fine = np.geomspace(stubbornness.min(), stubbornness.max())
fig, ax = show.panels()
ax.axhline(4 * tau, color="k", linestyle="--", linewidth=1, label="equal weights")
ax.plot(fine, weighted(fine), color="C1", label=r"weights $1/\eta_i$")
show.against(ax, stubbornness, stubborn, "tau", label="measured")
ax.set(xlabel="how many times more slowly one particle yields", ylabel=r"$\tau_\mathrm{cm}$ (MCS)")
ax.legend(loc="lower left")
show.figure(
    fig,
    r"The more stubborn one particle is, the nearer the group comes to its own $\tau$.",
    alt="Points fall from 2000 toward 500 along the weighted theory, away from a flat dashed line.",
)

# %% [markdown]
# ## What it shows

# %% tags=["remove-input"] jupyter={"source_hidden": true}
equal_say = theory.cluster_tau(places["centre"].tau)
show.table(
    [
        "erratic cell in the",
        r"measured $\tau_\mathrm{cm}$",
        "from the contacts",
        "equal weights",
    ],
    [[name, *results, f"{equal_say:.0f}"] for name, results in by_place.items()],
)
seat = by_place["corner"][0] / by_place["centre"][0]
show.text(
    rf"""For identical cells the weights are a refinement: {sizes[-1]} cells reach
    {measured[-1].value / (sizes[-1] * tau):.0%} of $N\tau$. For mixed cells they change the
    picture. The same nine cells keep their course {seat:.1f} times as long when the erratic one
    starts in a corner as when it starts in the centre. The weighted formula is a little low for
    both, as one expects: the erratic cell's turns are not small, and a sum of unit vectors gives an
    outlier less weight than a sum of angles does."""
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(
    claims.Claim(
        text=r"The contact graph sets the persistence, and puts it below $N\tau$.",
        checks=[
            claims.equal(
                "mean ratio to the weighted formula",
                claims.mean_ratio(measured, [p.value for p in predicted]),
            ),
            claims.below(
                rf"$\tau_\mathrm{{cm}}/N\tau$ for {sizes[-1]} cells",
                measured[-1] / (sizes[-1] * tau),
                1,
            ),
        ],
        from_paper=False,
    ),
    claims.Claim(
        text="An erratic cell does more harm in the centre than at the rim.",
        checks=[
            claims.above("persistence, corner over centre", seat, 1),
            claims.equal(
                "that, over what the contacts predict",
                seat / (by_place["corner"][1] / by_place["centre"][1]),
            ),
        ],
        from_paper=False,
    ),
    claims.Claim(
        text=r"Particles steer with the weights $1/\eta_i$.",
        checks=[
            claims.equal(
                "mean ratio to the weighted formula",
                claims.mean_ratio(stubborn, weighted(stubbornness)),
            )
        ],
        from_paper=False,
    ),
)

# %% [markdown]
# ## Things to try
#
# **Restore equality.** A large $\gamma$ drowns out the $k_i$. Can *weaker* alignment make nine
# cells *more* persistent?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
rows = []
for gamma in (1, 20):
    model = cpm.Model(n_cells=9, gamma=gamma)
    tracks = cpm.simulate(model, steps=30_000, runs=20, seed=SEED)
    rows.append([gamma, cpm.heading_tau(tracks), predict(model, steps=30_000, runs=4)])
show.table([r"$\gamma$", "measured", "from the contacts"], rows)

# %% [markdown]
# **The best weights.** Which $\pi_i$ make $\tau_\mathrm{cm}$ largest, for given $\tau_i$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
taus = np.array([20] + [1300] * 8)
show.text(
    rf"""$\pi_i \propto \tau_i$, as when one pools measurements of unequal precision. That gives
    {theory.cluster_tau(taus, weights=taus):.0f} MCS for the nine cells above, which is
    $\sum_i \tau_i$. So a cluster that listened to its steady cells would reach the paper's bound
    $N\langle\tau\rangle$."""
)
