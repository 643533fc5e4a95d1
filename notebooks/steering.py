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
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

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
# This result is known for other noisy networks ([Masuda et al., 2009](../book/bibliography.md));
# only its use here is ours. The paper's formulas are the case $\pi_i = 1/N$. For identical cells
# that is the best case, so $N\tau$ is an upper bound.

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
model = cpm.Model()
sizes = [2, 4, 9, 16]
stubbornness = [1, 2, 4, 8, 16]  # for a later section
runs, steps = 30, 40_000

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(),
    model=cpm.Model(),
    sizes=[2, 4, 9, 16],
    stubbornness=[1, 2, 4, 8, 16],
    runs=30,
    steps=40_000,
)


# %%
def predict(cluster: cpm.Model, steps: int, runs: int) -> cpm.Estimate:
    """τ_cm from the contact graphs of `runs` clusters."""

    def mean_rate(run: int) -> float:
        sim, graphs = cpm.Simulation(cluster, SEED, run), []
        sim.step(steps // 80)  # the middle of the first of 40 stretches
        for _ in range(40):
            graphs.append(sim.contacts)
            sim.step(steps // 40)
        weights = theory.steering_weights(graphs, cluster.gamma)
        return np.mean(1 / theory.cluster_tau(np.full(cluster.n_cells, cluster.tau), weights))

    with ThreadPoolExecutor(2) as pool:
        return 1 / cpm.Estimate.of_mean(list(pool.map(mean_rate, range(runs))))


# %% [markdown]
# We compare that with the persistence of the *heading*, the cells' mean polarity. Both are given as
# shares of $N\tau$.

# %%
predicted, measured = [], []
for k, n in enumerate(sizes):
    cluster = replace(model, n_cells=n)
    tracks = cpm.simulate(cluster, steps, runs=runs, seed=SEED + 100 + k, every=10)
    measured.append(cpm.heading_tau(tracks, lag=5) / (n * model.tau))
    predicted.append(predict(cluster, steps, runs=max(runs // 5, 3)) / (n * model.tau))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
ax.axhline(1, color="k", linestyle="--", linewidth=1, label="equal weights")
ax.plot(sizes, [one.value for one in predicted], color="C1", label="from the contacts")
show.points(ax, sizes, measured, label="measured")
ax.set(xlabel="cells $N$", ylabel=r"$\tau_\mathrm{cm}/N\tau$", xticks=sizes)
ax.margins(y=0.4)
ax.legend(loc="lower left")
show.figure(
    fig,
    r"""The measured persistence, with 95% intervals, beside the two predictions. Note the range of
    the vertical axis.""",
    alt="Points start at 1 for two cells and fall to about 0.93, along the line from the contacts.",
)

# %% [markdown]
# ## An erratic cell in the centre, or at the rim
#
# Nine cells start as a $3 \times 3$ block. Eight have $\tau = 1300$, and one has $\tau = 20$. Cells
# slowly change places, so we watch only the first 4000 MCS.


# %%
def erratic_at(place: int) -> cpm.Model:
    return replace(model, n_cells=9, tau=np.where(np.arange(9) == place, 20, 1300))


places = {"centre": erratic_at(4), "corner": erratic_at(0)}
show.live(
    places["centre"],
    steps=4000,
    sliders=["erratic_tau"],
    seed=SEED,
    hint="The dark cell in the centre is erratic, and the dots lie below the paper's line. Click "
    "it to calm it, then click a corner, and they rise above the line.",
)

# %% [markdown]
# For each place we measure the persistence, and predict it from the contacts as before.

# %%
by_place = {}
for k, (name, cluster) in enumerate(places.items()):
    tracks = cpm.simulate(cluster, steps // 10, runs=7 * runs, seed=SEED + 200 + k, every=10)
    by_place[name] = cpm.heading_tau(tracks, lag=5), predict(cluster, steps // 10, runs=5 * runs)

equal_say = float(theory.cluster_tau(places["centre"].tau))
show.table(
    ["erratic cell in the", r"measured $\tau_\mathrm{cm}$", "from the contacts", "equal weights"],
    [[name, *results, equal_say] for name, results in by_place.items()],
)

# %% [markdown]
# The weighted formula should be a little low for both. The erratic cell's turns are not small, and
# a sum of unit vectors gives an outlier less weight than a sum of angles does.
#
# ## Particles that yield unequally
#
# For [Brownian particles](particles.ipynb) the torques are mutual, so alignment conserves
# $\sum_i \phi_i/\eta_i$, where $\eta_i$ is how fast particle $i$ yields. The same formula then
# holds with $\pi_i \propto 1/\eta_i$. We make one of four particles ever more stubborn.
#
# With unequal weights, identical particles are no longer the best. For a given $\sum_i\tau_i$, the
# formula is largest if $\tau_i \propto \pi_i$, when it equals that sum. So we also share out the
# same total persistence in that way, with most of it for the stubborn one.


# %%
def says(factor: float) -> np.ndarray:
    return np.array([factor, 1, 1, 1]) / (factor + 3)


def persistence(factor: float, taus: np.ndarray, seed: int) -> cpm.Estimate:
    group = cpm.Particles(n_cells=4, tau=taus, eta=0.5 * says(factor).min() / says(factor))
    return cpm.heading_tau(cpm.simulate(group, steps, runs=runs, seed=seed, every=10), lag=20)


total, alike = 4 * model.tau, np.full(4, model.tau)
stubborn = [persistence(x, alike, SEED + 300 + k) for k, x in enumerate(stubbornness)]
matched = [persistence(x, total * says(x), SEED + 400 + k) for k, x in enumerate(stubbornness)]
weighted = np.array([theory.cluster_tau(alike, says(x)) for x in stubbornness])

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fine = np.geomspace(min(stubbornness), max(stubbornness))
fig, ax = show.panels()
ax.axhline(total, color="C1", linewidth=1)
ax.plot(fine, [theory.cluster_tau(alike, says(x)) for x in fine], color="C0", linewidth=1)
show.against(ax, stubbornness, stubborn, "tau", label=r"identical $\tau$", color="C0")
show.points(ax, stubbornness, matched, label=r"$\tau_i \propto \pi_i$", color="C1", fmt="s")
ax.set(xlabel="how many times more slowly one particle yields", ylabel=r"$\tau_\mathrm{cm}$ (MCS)")
ax.legend(loc="lower left")
show.figure(
    fig,
    r"""Four particles, with 95% intervals. Lines are the weighted formula. The upper one is also
    $N\tau$, which equal weights would give to identical particles.""",
    alt="One set of points falls from 2000 toward 500 along its line. The other stays at 2000.",
)

# %% [markdown]
# ## What it shows
#
# For identical cells the effect is a few per cent, far inside our usual tolerance. So we test the
# *shortfall* from $N\tau$ itself, summed over the two largest sizes. The rival throughout is that
# every cell has an equal say.

# %%
shortfall, expected = (sum(1 - one for one in shares[-2:]) for shares in (measured, predicted))
falls_short = claims.roughly("shortfall, over what the contacts predict", shortfall / expected)
graph = claims.Claim(
    text=r"The contact graph sets the persistence, and puts it below $N\tau$.",
    checks=[falls_short.against("equal says", 0)],
    from_paper=False,
)
seat, by_contacts = (by_place["corner"][k] / by_place["centre"][k] for k in (0, 1))
as_predicted = claims.equal("that, over what the contacts predict", seat / by_contacts)
centre = claims.Claim(
    text="An erratic cell does more harm in the centre than at the rim.",
    checks=[
        claims.above("persistence, corner over centre", seat, 1).against("equal says", 1),
        as_predicted.against("equal says", 1 / by_contacts.value),
    ],
    from_paper=False,
)

# %% [markdown]
# Then the particles, with equal and with matched persistence times.

# %%
as_weighted = claims.equal(
    "mean ratio to the weighted formula", claims.mean_ratio(stubborn, weighted)
)
particles = claims.Claim(
    text=r"Particles steer with the weights $1/\eta_i$.",
    checks=[as_weighted.against("equal says", gmean(total / weighted))],
    from_paper=False,
)
better = claims.above(
    r"persistence with $\tau_i \propto \pi_i$, over identical ones",
    matched[-1] / stubborn[-1],
    1,
)
unlike = claims.Claim(
    text=r"Where some members have more say than others, a spread of $\tau$ can help.",
    checks=[better.against("identical is best", 1)],
    from_paper=False,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    rf"""For identical cells the weights are a refinement: {sizes[-1]} cells reach
    {measured[-1].value:.0%} of $N\tau$.""",
    graph,
)
show.conclusion(
    f"""For mixed cells they change the picture. The same nine cells keep their course {seat:.1f}
    times as long when the erratic one starts in a corner as when it starts in the centre.""",
    centre,
)
show.conclusion(
    r"""The paper's rule that [a spread of $\tau$ always costs](heterogeneity.ipynb) needs equal
    says. A group does best when it listens most to its steadiest members.""",
    particles,
    unlike,
)
show.verdicts(graph, centre, particles, unlike, edits=edits)

# %% [markdown]
# ## Things to try
#
# **Restore equality.** A large $\gamma$ drowns out the $k_i$. Can *weaker* alignment make nine
# cells *more* persistent?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
rows = []
for gamma in (1, 20):
    nine = cpm.Model(n_cells=9, gamma=gamma, start_polarity="aligned")
    rows.append([gamma, cpm.heading_tau(cpm.simulate(nine, 30_000, runs=20, seed=SEED))])
show.table([r"$\gamma$", r"$\tau_\mathrm{cm}$, of at most 4500"], rows)

# %% [markdown]
# **The best weights.** Which $\pi_i$ make $\tau_\mathrm{cm}$ largest for the nine cells above?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
# π_i ∝ τ_i, as when one pools measurements of unequal precision.
taus = np.array([20] + [1300] * 8)
show.text(
    rf"{theory.cluster_tau(taus, weights=taus):.0f} MCS, and $\sum_i \tau_i$ is {taus.sum()}."
)
