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
# The paper's theory gives every cell of a cluster an equal say in where it goes. Do the simulated
# cells have one? No: a cell's say grows with the number of cells that it touches, which costs a few
# per cent of $N\tau$, and makes an erratic cell far more harmful in the centre than at the rim.

# %%
from dataclasses import replace

import numpy as np
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0
PUBLISHED = "data/published/steering.json"  # to tell your edits from the book's

# %% [markdown]
# ## Alignment is a vote
#
# The direction in which cell $i$ pushes is its *polarity*, and has the angle $\phi_i$. Time
# advances in Monte Carlo steps (MCS). In each step [a cell aligns](model.ipynb): it adds its
# neighbours' polarities to its own, which it counts $\gamma$ times, and takes the direction of the
# sum. When the angles are close, that is the same as averaging them. So cell $i$, which touches
# $k_i$ others, takes the new angle
#
# $$
# \phi_i \;\leftarrow\; \frac{\gamma\,\phi_i + \sum_{j \text{ touching } i} \phi_j}{\gamma + k_i}.
# $$
#
# Such repeated averaging is called a consensus process
# ([DeGroot, 1974](https://doi.org/10.1080/01621459.1974.10480137)). To see where it ends, multiply
# both sides by $\gamma + k_i$ and sum over $i$. On the right each $\phi_j$ appears $\gamma$ times
# for itself, and once for each of its $k_j$ neighbours, so the sum is the same before and after the
# step. Alignment therefore leaves one weighted mean of the angles unchanged:
#
# $$
# \Phi = \sum_i \pi_i\,\phi_i, \qquad \pi_i = \frac{\gamma + k_i}{\sum_j (\gamma + k_j)} .
# $$
#
# The weight $\pi_i$ is the say of cell $i$. All angles settle on $\Phi$, so $\Phi$ is the cluster's
# direction, and only noise can move it. In each MCS, noise turns cell $i$ by a random angle with
# the variance $2/\tau_i$, where $\tau_i$ is that cell's own persistence time. This adds
# $\pi_i^2 \cdot 2/\tau_i$ to the variance of $\Phi$. The sum over all cells is
# $2/\tau_\mathrm{cm}$, where $\tau_\mathrm{cm}$ is the persistence time of the cluster ("cm" stands
# for its centre of mass). So
#
# $$
# \tau_\mathrm{cm} = \frac{1}{\sum_i \pi_i^2/\tau_i}.
# $$
#
# We call this the *weighted formula*. It is known for other noisy networks
# ([Masuda et al., 2009](https://arxiv.org/abs/0911.5013)); only its use here is ours. The paper's
# formulas are the case of equal weights, $\pi_i = 1/N$. For identical cells equal weights give the
# longest persistence, so $N\tau$ is an upper bound. Figure 9.1 shows how unequal the weights are
# in a simulated cluster of nine cells.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
sim = cpm.Simulation(cpm.Model(n_cells=9), seed=SEED)
sim.step(1000)
say = theory.steering_weights(sim.contacts)
fig, ax = show.panels()
show.cells(ax, sim, arrows=False, colour_by=say, legend="share of the steering")
for centre, weight in zip(sim.centres, say, strict=True):
    ax.text(*centre, f"{weight:.0%}", ha="center", va="center")
show.figure(
    fig,
    rf"""Each cell's weight $\pi_i$ in a simulated cluster. They run from {say.min():.0%} to
    {say.max():.0%}, where the paper's theory gives each {1 / len(say):.0%}.""",
    alt="Nine cells, each with a percentage. The inner ones have the largest.",
    number="9.1",
)

# %% [markdown]
# ## Identical cells
#
# Does the weighted formula hold when all cells have the same $\tau$? We test it on clusters of
# several sizes, with the paper's parameters.

# %%
model = cpm.Model()
sizes = [2, 4, 9, 16]
runs, steps = 30, 40_000

# %% [markdown]
# The function below predicts the persistence from nothing but who touches whom. Contacts change as
# the cluster moves, so it looks at 40 moments of each run. The variances from successive moments
# add up, so we average the *rate* $1/\tau_\mathrm{cm}$, and invert the result.


# %%
@cpm.stored  # the book keeps the results of such a function, to spare you the wait
def predict(cluster: cpm.Model, steps: int, runs: int) -> cpm.Estimate:
    rates = np.zeros((runs, 40))
    for run in range(runs):
        sim = cpm.Simulation(cluster, SEED, run)
        for moment in range(40):
            sim.step(steps // 40)
            weights = theory.steering_weights(sim.contacts, cluster.gamma)
            rates[run, moment] = np.sum(weights**2 / np.array(cluster.tau))
    return 1 / cpm.Estimate.of_mean(rates.mean(axis=1))


# %% [markdown]
# We compare that with the measured persistence time of the *heading*, the cells' mean polarity.
# Figure 9.2 gives both as shares of $N\tau$, so the paper's theory is the level line at 1.


# %%
@cpm.stored
def measure(cluster: cpm.Model, steps: int, every: int, lag: int, **sample: int) -> cpm.Estimate:
    return cpm.heading_tau(cpm.simulate(cluster, steps, every=every, **sample), lag)


predicted, measured = [], []
for k, n in enumerate(sizes):
    cluster = replace(model, n_cells=n)
    tau_cm = measure(cluster, steps, every=10, lag=5, runs=runs, seed=SEED + 100 + k)
    measured.append(tau_cm / (n * model.tau))
    predicted.append(predict(cluster, steps, runs=5) / (n * model.tau))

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
    r"""The measured persistence time as a share of $N\tau$, with 95% intervals, beside the
    predictions from equal weights and from the contacts. Note the narrow range of the vertical
    axis.""",
    alt="Points start at 1 for two cells and fall to about 0.93, along the line from the contacts.",
    number="9.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
shortfall, expected = (sum(1 - one for one in shares[-2:]) for shares in (measured, predicted))
falls_short = claims.roughly("shortfall, over what the contacts predict", shortfall / expected)
graph = claims.Claim(
    text=r"Who touches whom sets the persistence, and puts it a little below $N\tau$.",
    checks=[falls_short.against("equal says", 0)],
    from_paper=False,
)
show.conclusion(
    rf"""**For identical cells the weights are a small correction.** {sizes[-1]} cells reach
    {measured[-1].value:.0%} of $N\tau$, and their contacts predict {predicted[-1].value:.0%}.""",
    graph,
)

# %% [markdown]
# ## An erratic cell in the centre, or at the rim
#
# The weights should matter more when the cells differ, since a cell in the centre touches more
# others than one in a corner, and so passes on more of its noise. We start nine cells as a
# $3 \times 3$ block. Eight are steady, with $\tau = 1300$ MCS, and one is erratic, with $\tau = 20$
# MCS. Cells slowly change places, so we watch only the first 4000 MCS.
#
# The live view below runs such clusters. The dots in its plot show how long they keep their
# heading, and the dashed line is the paper's theory, which takes no account of where a cell sits.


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
    "that cell to calm it, then click a corner cell, and the dots rise above the line.",
)

# %% [markdown]
# For each of the two places we measure the cluster's persistence time, and predict it from the
# contacts. We also simulate the paper's [particles](particles.ipynb), coupled as the cells of the
# block are.

# %%
row, column = np.divmod(np.arange(9), 3)
touching = abs(row - row[:, None]) + abs(column - column[:, None]) == 1

seats = {}
for k, (name, cluster) in enumerate(places.items(), start=200):
    particles = cpm.Particles(n_cells=9, tau=cluster.tau, mu=1.0 * touching)
    of_cells, of_particles = (
        measure(one, steps // 10, every=50, lag=1, runs=7 * runs, seed=SEED + k)
        for one in (cluster, particles)
    )
    seats[name] = [of_cells, predict(cluster, steps // 10, runs=3 * runs), of_particles]
header = [r"$\tau_\mathrm{cm}$ in MCS", "cells", "from their contacts", "particles"]
show.table(header, [[name, *results] for name, results in seats.items()])

# %% tags=["remove-input"] jupyter={"source_hidden": true}
seat, by_contacts, for_particles = (seats["corner"][k] / seats["centre"][k] for k in range(3))
as_predicted = claims.equal(
    "corner over centre, over what the contacts predict", seat / by_contacts
)
centre = claims.Claim(
    text="An erratic cell does more harm in the centre than at the rim.",
    checks=[as_predicted.against("equal says", 1 / by_contacts.value)],
    from_paper=False,
)
show.conclusion(
    f"""**The seat matters.** The same nine cells keep their course {seat:.1f} times as long when
    the erratic one starts in a corner as when it starts in the centre. The prediction from the
    contacts is a little low, probably because it takes the angles to be close, and the erratic
    cell's turns are not small.""",
    centre,
    quote={"seat": f"{seat.value:.1f}"},
)
equivalent = claims.Claim(
    text="Fast-aligning particles are equivalent to Vicsek's rule, which the cells follow.",
    checks=[claims.equal("effect of the seat, cells over particles", seat / for_particles)],
    correction="nearly so for identical cells, but Vicsek's rule gives inner cells more say.",
    corrected=[
        claims.equal(rf"persistence of {sizes[-1]} identical cells over $N\tau$", measured[-1])
    ],
    written_for=claims.CORRECTED,
    kind="remark",
)
show.conclusion(
    f"""For the particles that factor is {for_particles:.2f}. Their torques are equal and opposite,
    so all have the same say wherever they sit. The paper calls its particles equivalent to the rule
    that its cells follow, and this is where the two differ.""",
    equivalent,
)

# %% [markdown]
# ## Safety in numbers
#
# The paper expects a large cluster to be safe from [one erratic cell](heterogeneity.ipynb), but
# simulates only four cells. We try sixteen, with the erratic one in a corner or inside the block.
# Figure 9.3 shows both.

# %%
small_taus = [2, 5, 20, 100]

in_large = {"in a corner": [], "inside": []}
for k, tau in enumerate(small_taus, start=500):
    for name, place in ("in a corner", 0), ("inside", 5):
        cluster = replace(model, n_cells=16, tau=np.where(np.arange(16) == place, tau, 1300))
        tau_cm = measure(cluster, steps // 10, every=10, lag=10, runs=2 * runs, seed=SEED + k)
        in_large[name].append(tau_cm)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fine = np.geomspace(min(small_taus), max(small_taus))
fig, ax = show.panels()
formula = [theory.cluster_tau([tau] + [1300] * 15) for tau in fine]
ax.plot(fine, formula, "k--", linewidth=1, label="the paper's formula")
ax.axhline(1300, color="0.6", linewidth=1, label="one steady cell")
for (name, found), fmt in zip(in_large.items(), "os", strict=True):
    show.against(ax, small_taus, found, "tau", label=name, fmt=fmt)
ax.set(xlabel=r"$\tau$ of the erratic cell (MCS)", ylabel=r"$\tau_\mathrm{cm}$ (MCS)")
ax.legend(loc="upper left")
show.figure(
    fig,
    """The persistence of 16 cells, one of them erratic, with 95% intervals. The paper's formula
    gives that cell an average say. In a corner it has less, and inside it has more. The formula
    also takes turns to be small, which fails at the far left.""",
    alt="Two rising sets of points, one above a dashed curve and one mostly below it.",
    number="9.3",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
corner, inside = ([one / 1300 for one in found] for found in in_large.values())
in_a_crowd = claims.Claim(
    text="A large cluster withstands the erratic cell that ruins a small one.",
    checks=[
        claims.above(f"gain over one steady cell, with {small_taus[-1]} MCS inside", inside[-1], 1)
    ],
    kind="remark",
)
show.conclusion(
    rf"""**There is safety in numbers, up to a point.** A cell with $\tau$ = {small_taus[-1]} MCS,
    which cancels the gain of four cells, leaves sixteen at least {inside[-1].value:.0f} times as
    persistent as one steady cell. With $\tau$ = {small_taus[0]} MCS that gain is
    {corner[0].value:.1f} if the cell sits in a corner, and {inside[0].value:.1f} if it sits
    inside.""",
    in_a_crowd,
    claims.below("gain with the wildest cell inside", inside[0], 1),
)

# %% [markdown]
# ## Particles that yield unequally
#
# The paper's theory replaces the cells by [Brownian particles](particles.ipynb): points that move
# along a noisy direction, and turn each other by torques. Particle $i$ yields to a torque at the
# rate $\eta_i$. The torques within a pair are equal and opposite, so alignment leaves
# $\sum_i \phi_i/\eta_i$ unchanged. The weighted formula then holds with $\pi_i \propto 1/\eta_i$: a
# *stubborn* particle, one that yields slowly, has more say. We test this by making one of four
# particles ever more stubborn.
#
# With unequal weights, it is no longer best for all particles to have the same $\tau$. For a given
# total $\sum_i\tau_i$, the weighted formula is largest if $\tau_i \propto \pi_i$, and
# $\tau_\mathrm{cm}$ then equals that total. So we run each group twice: once with identical
# persistence times, and once with the same total *matched* to the weights, so that the stubborn
# particle has the largest share. Figure 9.4 shows both.

# %%
stubbornness = [1, 2, 4, 8, 16]


def says(factor: float) -> np.ndarray:
    return np.array([factor, 1, 1, 1]) / (factor + 3)


def persistence(factor: float, taus: np.ndarray, seed: int) -> cpm.Estimate:
    group = cpm.Particles(n_cells=4, tau=taus, eta=0.5 * says(factor).min() / says(factor))
    return measure(group, steps, every=10, lag=20, runs=runs, seed=seed)


total, alike = 4 * model.tau, np.full(4, model.tau)
stubborn = [persistence(x, alike, SEED + 300 + k) for k, x in enumerate(stubbornness)]
matched = [persistence(x, total * says(x), SEED + 400 + k) for k, x in enumerate(stubbornness)]
weighted = np.array([theory.cluster_tau(alike, says(x)) for x in stubbornness])

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fine = np.geomspace(min(stubbornness), max(stubbornness))
fig, ax = show.panels()
ax.axhline(total, color="C1", linewidth=1, label="_weighted formula, matched")
formula = [theory.cluster_tau(alike, says(x)) for x in fine]
ax.plot(fine, formula, color="C0", linewidth=1, label="_weighted formula, identical")
show.against(ax, stubbornness, stubborn, "tau", label=r"identical $\tau$", color="C0")
show.points(ax, stubbornness, matched, label=r"$\tau_i \propto \pi_i$", color="C1", fmt="s")
ax.set(xlabel="how many times more slowly one particle yields", ylabel=r"$\tau_\mathrm{cm}$ (MCS)")
ax.legend(loc="lower left")
show.figure(
    fig,
    r"""The persistence time of a group of four particles, with 95% intervals, as one of them grows
    more stubborn. The lines are the weighted formula. The upper line is also $N\tau$, which equal
    weights would give to identical particles.""",
    alt="One set of points falls from 2000 toward 500 along its line. The other stays at 2000.",
    number="9.4",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
ratio = claims.equal("mean ratio to the weighted formula", claims.mean_ratio(stubborn, weighted))
yielding = claims.Claim(
    text=r"Particles steer with the weights $1/\eta_i$, and then a spread of $\tau$ can help.",
    checks=[
        ratio.against("equal says", gmean(total / weighted)),
        claims.above("persistence, matched over identical", matched[-1] / stubborn[-1], 1),
    ],
    from_paper=False,
)
show.conclusion(
    r"""**A group does best when it listens most to its steadiest members.** The paper's rule that
    [a spread of $\tau$ always costs persistence](heterogeneity.ipynb) holds only if all have an
    equal say.""",
    yielding,
)

# %% [markdown]
# ## Things to try
#
# **Restore equality.** A large $\gamma$ means weak alignment. It also makes the weights nearly
# equal, since the numbers of neighbours $k_i$ then hardly matter in $\gamma + k_i$. Can *weaker*
# alignment make nine cells *more* persistent?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
rows = []
for gamma in (1, 20):
    nine = cpm.Model(n_cells=9, gamma=gamma, start_polarity="aligned")
    rows.append([gamma, cpm.heading_tau(cpm.simulate(nine, 30_000, runs=20, seed=SEED))])
show.table([r"$\gamma$", r"$\tau_\mathrm{cm}$, of at most 4500"], rows)

# %% [markdown]
# **The best weights.** Take the eight steady cells and the erratic one from above. Which weights
# $\pi_i$ would make their $\tau_\mathrm{cm}$ largest?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """The best weights are in proportion to each τ, as when one pools measurements of unequal
    precision."""
)
taus = np.array([20] + [1300] * 8)
show.text(
    rf"""With $\pi_i \propto \tau_i$ the persistence time is
    {theory.cluster_tau(taus, weights=taus):.0f} MCS, and $\sum_i \tau_i$ is {taus.sum()} MCS."""
)

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(graph, centre, equivalent, in_a_crowd, yielding)
