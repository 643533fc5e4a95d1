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
# # Your own hypothesis
#
# Do clusters follow the fibres of a tissue better than single cells do, as the paper suggests? They
# do if the fibres turn each cell toward their own direction, but not if they only steady a cell
# that already points along them. Each of these hypotheses is a function of two or three lines, and
# this chapter uses them to show how to write your own.

# %%
import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ive
from scipy.stats import gmean

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/own_hypothesis.json"  # to tell your edits from the book's

# %% [markdown]
# In [the model](model.ipynb), each cell is a patch of lattice sites that pushes along a unit vector
# $\mathbf p$, its *polarity*. Noise turns the polarity, so that a lone cell forgets its direction
# after its *persistence time* $\tau$. Cells that touch align their polarities. Time advances in
# Monte Carlo steps (MCS).
#
# You add a hypothesis to this model as a *rule*: a small function that the simulation engine calls
# as it runs. A `Model` has six slots that take a rule:
#
# | slot | when the engine calls the rule | what the rule returns |
# |---|---|---|
# | `cue` | for each cell, in each MCS | a vector that is added to the cell's polarity $\mathbf p$ |
# | `tau` | for each cell, in each MCS | the cell's persistence time $\tau$ |
# | `kappa` | for each cell, in each MCS | the strength $\kappa$ of the cell's push |
# | `memory` | for each cell, in each MCS | numbers that the cell keeps until the next MCS |
# | `align` | for each cell and each neighbour | the weight that the cell gives that neighbour |
# | `ground` | for a site that a cell may gain or lose | the energy cost of lying there |
#
# [The manual](../book/rules.md) lists all that a rule can know and do. You can try one before you
# read on. In the box below, a function that is named after a slot goes into that slot. The orange
# cells obey it, and the blue ones are the paper's. The button *Copy Python* gives you the same runs
# for a notebook.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.live(
    cpm.Model(n_cells=4),
    editor=True,
    sliders=["n_cells"],
    seed=SEED,
    hint="These fibres lie from left to right. Set N to 1, and then to 9. Who follows them better?",
)

# %% [markdown]
# Now we measure what such rules do. We start from the paper's cells, in clusters of several sizes
# $N$.

# %%
model = cpm.Model()
sizes = [1, 2, 4, 9]
runs, steps = 40, 50_000
strength, contrast, signal = 0.002, 0.8, 0.004  # each is explained with its rule

# %% [markdown]
# ## A cue: fibres that turn the cell
#
# Cells tend to crawl along the fibres round them, which is called *contact guidance*. The paper
# suggests that clusters do it better, but does not simulate it. Let the fibres run along $x$. They
# have no front or back, so each cell turns toward $+x$ or $-x$, whichever is nearer to its
# polarity. The cue $(s\,p_x, 0)$ does that, where $p_x$ is the polarity's component along $x$ and
# $s$ is the cue's `strength`.


# %%
@cpm.rule
def fibres(cell: Any, strength: float) -> tuple:
    return strength * cell.polarity[0], 0.0


# %% [markdown]
# The engine supplies the rule's first argument, `cell`. We supply the others by calling the rule,
# as in `fibres(strength)`. The type annotations are optional. Figure 17.1 shows some paths of the
# smallest and the largest clusters on these fibres.

# %%
on_fibres = []
for n in sizes[0], sizes[-1]:
    cluster = replace(model, n_cells=n, cue=fibres(strength))
    on_fibres.append(cpm.simulate(cluster, steps // 5, runs=12, seed=SEED + n, every=100))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = show.panels(2, 1, sharex=True, sharey=True, figsize=(5, 4.2))
for ax, tracks in zip(axes, on_fibres, strict=True):
    show.paths(ax, tracks)
    ax.set_title(f"$N$ = {tracks.model.n_cells}")
    ax.set_adjustable("box")
show.figure(
    fig,
    """Twelve paths each of the smallest and the largest size, on fibres that lie from left to
    right. Both sizes feel the same cue.""",
    alt="Single cells wander in all directions. Clusters run far to the left and to the right.",
    number="17.1",
)

# %% [markdown]
# ### The law
#
# We can predict how well a cluster follows the fibres. In 2D let $\mathbf p$ make the angle $\phi$
# with them. Only the part of a cue at right angles to $\mathbf p$ turns it, so each MCS adds
# $-s\cos\phi\sin\phi = -\tfrac{s}{2}\sin 2\phi$ to the angle.
#
# Aligned cells share one direction, the cluster's *heading*, whose angle $\phi$ is
# [a mean of their angles](steering.ipynb). Each cell feels the same cue, so the cue turns the mean
# just as fast as it would turn one cell. But each cell has its own noise, which partly averages
# away: the heading's persistence time $\tau_\mathrm{cm}$ is close to $N\tau$. The heading therefore
# obeys
#
# $$
# \frac{d\phi}{dt} = -\frac{s}{2}\sin 2\phi + \sqrt{2/\tau_\mathrm{cm}}\;\xi(t),
# $$
#
# with white noise $\xi$. This is also the equation of a particle that diffuses in the potential
# $-\tfrac{s}{4}\cos 2\phi$, at the temperature $1/\tau_\mathrm{cm}$. So the angle settles to
# Boltzmann's distribution, $P(\phi) \propto \exp(\tfrac14 s\,\tau_\mathrm{cm}\cos 2\phi)$.
#
# We measure how well the fibres are followed by the *order* $\langle\cos 2\phi\rangle$, where the
# brackets denote a mean. The order is 0 for random directions and 1 for directions along the
# fibres. Taking the mean over $P$, with $\tau_\mathrm{cm} = N\tau$, gives a ratio of the modified
# Bessel functions $I_1$ and $I_0$:
#
# $$
# \langle\cos 2\phi\rangle = \frac{I_1(s N\tau/4)}{I_0(s N\tau/4)} .
# $$
#
# The ratio rises from 0 toward 1 as its argument grows. The strength and the size enter only as the
# product $sN$, so $N$ cells follow the fibres as well as one cell would follow fibres $N$ times as
# strong. We evaluate this law for each of our sizes.


# %%
def bessel(x: Any) -> np.ndarray:
    return ive(1, x) / ive(0, x)


law = bessel(strength * np.array(sizes) * model.tau / 4)

# %% [markdown]
# ### The measurement
#
# Each run gives one value of the order, for which we leave out the first fifth of the run to let
# the direction settle. We take the order of the heading, and also that of the path, from the
# cluster's displacements between recorded frames. The two differ because a cell *trembles*: its
# border gains and loses sites at random, whatever its polarity, so a short stretch of its path need
# not point along its heading.
#
# The function `orders` measures both for clusters of every size, with the rules that it is given.
# `@cpm.stored` lets it take the book's own results from a file, for as long as nothing that it uses
# has changed. Edit a rule or a parameter, and it runs.


# %%
def order(vectors: np.ndarray, harmonic: int = 2) -> cpm.Estimate:
    """⟨cos(harmonic φ)⟩ of vectors with the shape (runs, frames, dim)."""
    angle = np.arctan2(vectors[..., 1], vectors[..., 0])[:, vectors.shape[1] // 5 :]
    return cpm.Estimate.of_mean(np.cos(harmonic * angle).mean(axis=1))


@cpm.stored
def orders(seed: int, **rules: cpm.Rule) -> tuple[list[cpm.Estimate], list[cpm.Estimate]]:
    of_heading, of_path = [], []
    for n in sizes:
        cluster = replace(model, n_cells=n, **rules)
        tracks = cpm.simulate(cluster, steps, runs=runs, seed=seed + n, every=100)
        of_heading.append(order(tracks.heading))
        of_path.append(order(np.diff(tracks.position, axis=1)))
    return of_heading, of_path


of_heading, of_path = orders(SEED, cue=fibres(strength))

# %% [markdown]
# ## A persistence time: fibres that steady the cell
#
# Fibres might act in another way. Suppose that they turn no cell, but that a cell keeps its
# direction longer while it points along them: $\tau(\phi) = \tau\,(1 + b\cos 2\phi)$. The
# `contrast` $b$ sets how much the persistence time depends on the direction. This rule goes into
# the slot `tau`, and we repeat the same measurement with it.


# %%
@cpm.rule
def steadied(cell: Any, tau: float, contrast: float) -> float:
    cos_2phi = 2 * cell.polarity[0] ** 2 - 1
    return tau * (1 + contrast * cos_2phi)


steady, steady_path = orders(SEED + 100, tau=steadied(model.tau, contrast))

# %% [markdown]
# Now nothing pulls the heading toward the fibres. Its angle makes a random walk, which lingers
# where its steps are small, that is, where the persistence time is long. So
# $P(\phi) \propto N\tau(\phi)$. When we normalise $P$ the $N$ cancels, and the order is $b/2$ for
# every size. Figure 17.2 compares both kinds of fibre with their laws.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fine = np.linspace(min(sizes), max(sizes))
fig, (left, right) = show.panels(1, 2, sharex=True, sharey=True)
left.plot(fine, bessel(strength * fine * model.tau / 4), color="C0", linewidth=1, label="_law")
right.axhline(contrast / 2, color="C0", linewidth=1, label="_law")
for ax, heading, path in ((left, of_heading, of_path), (right, steady, steady_path)):
    show.points(ax, sizes, heading, label="heading", color="C0")
    show.points(ax, sizes, path, label="path", fmt="s", color="C2", markerfacecolor="none")
left.set(title="fibres that turn", ylabel=r"order $\langle\cos 2\phi\rangle$")
left.update_datalim([(sizes[0], 0), (sizes[0], 1)])
left.set(xlabel="cells $N$", xticks=sizes)
right.set(title="fibres that steady", xlabel="cells $N$")
left.legend(loc="best")
show.figure(
    fig,
    """How well the cells follow the fibres, with 95% intervals. The lines are the two laws for 2D,
    with nothing fitted. Trembling should put the order of a path below its heading's.""",
    alt="First, the order rises with N, on a curve. Second, the heading's order stays level, and "
    "the path's rises to meet it.",
    number="17.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
# Trembling blurs a lone cell's path most, so its heading is the harder one to beat.
gain = of_path[-1] - of_heading[0]
guidance = claims.Claim(
    text="Clusters follow fibres better than single cells do (contact guidance).",
    checks=[
        claims.above("order of a cluster's path, less that of a lone cell's heading", gain, 0),
        claims.above("order of a cluster's path", of_path[-1], 0),
    ],
    note="Our fibres turn each cell's polarity.",
    kind="suggestion",
)
on_the_curve = claims.equal("mean ratio to the law", claims.mean_ratio(of_heading, law))
bessel_law = claims.Claim(
    text="$N$ cells follow turning fibres as one cell follows fibres $N$ times as strong.",
    checks=[
        on_the_curve.against("size makes no difference", gmean(law[0] / law)),
        claims.above("order of the largest size", of_heading[-1], 0),
    ],
    from_paper=False,
)
show.conclusion(
    rf"""**The paper's suggestion holds for fibres that turn a cell.** The order of the heading is
    {of_heading[0].value:.2f} for $N$ = {sizes[0]}, and {of_heading[-1].value:.2f} for $N$ =
    {sizes[-1]}, where the law gives {law[0]:.2f} and {law[-1]:.2f}.""",
    guidance,
    bessel_law,
)

# The rival is turning fibres that give a lone cell about the same order: s τ / 4 = b.
level = claims.mean_ratio(steady, np.full(len(sizes), contrast / 2))
turning = bessel(np.array(sizes) * contrast) / (contrast / 2)
as_the_law = claims.equal("mean ratio to one cell's law", level)
flat = claims.below("order of a cluster over a lone cell's", steady[-1] / steady[0], 1.5)
no_gain = claims.Claim(
    text="Fibres that only steady cells order a cluster's heading no better than one cell's.",
    checks=[
        as_the_law.against("as on turning fibres", gmean(turning)),
        flat.against("as on turning fibres", turning[-1] / turning[0]),
        claims.above("order of a lone cell", steady[0], 0),
    ],
    from_paper=False,
)
show.conclusion(
    f"""**It fails for fibres that only steady a cell,** where the same two sizes have the orders
    {steady[0].value:.2f} and {steady[-1].value:.2f}. So comparing clusters with single cells can
    tell how real fibres act, but only if the order is measured from polarities or from long
    stretches of the path. Over short stretches trembling hides a lone cell's order, and clusters
    seem to gain on either kind of fibre: here the paths of the two sizes have the orders
    {steady_path[0].value:.2f} and {steady_path[-1].value:.2f}.""",
    no_gain,
)

# %% [markdown]
# ## One informed cell
#
# Can one cell lead a cluster? A rule knows which cell it is called for, so it can treat the cells
# differently. Here only cell 0 is *informed*: it senses a chemical, and gets the cue $(s, 0)$
# toward the chemical's source, with $s$ = `signal`. The other cells are *blind*, and only align
# with their neighbours. The view below shows one informed cell with three blind ones.


# %%
@cpm.rule
def leader(cell: Any, signal: float) -> tuple:
    return signal if cell.index == 0 else 0.0, 0.0


alone, led = (replace(model, n_cells=n, cue=leader(signal)) for n in (1, 4))
roles = ["informed", "blind", "blind", "blind"]
hint = "The source lies far to the right. Raise γ, so that the blind cells listen less."
show.live(led, sliders=["gamma"], seed=SEED, colour_by=roles, hint=hint)

# %% [markdown]
# The source lies in one direction only, so we now measure $\langle\cos\phi\rangle$, which is 1 for
# a cluster that heads straight for it. If all cells are informed, the same argument as for the
# fibres gives $\langle\cos\phi\rangle = I_1(s\,\tau_\mathrm{cm})/I_0(s\,\tau_\mathrm{cm})$. With
# one informed cell in four, the mean angle feels a cue of only about $s/4$. But $\tau_\mathrm{cm}$
# is $4\tau$, so the product of the two is still $s\tau$. The four cells should therefore head for
# the source as well as the informed cell does alone. We measure both cases.


# %%
@cpm.stored
def toward_source(cluster: cpm.Model, seed: int) -> cpm.Estimate:
    tracks = cpm.simulate(cluster, steps, runs=runs, seed=seed, every=100)
    return order(tracks.heading, harmonic=1)


toward = [toward_source(alone, SEED + 200), toward_source(led, SEED + 201)]

# %% tags=["remove-input"] jupyter={"source_hidden": true}
diluted = bessel(signal * model.tau / 4) / bessel(signal * model.tau)
as_well = claims.equal(r"$\langle\cos\phi\rangle$, led over alone", toward[1] / toward[0])
one_leads = claims.Claim(
    text="One informed cell steers four as well as it steers itself.",
    checks=[
        as_well.against("the cue is only diluted", diluted),
        claims.above(r"$\langle\cos\phi\rangle$ when led", toward[1], 0),
    ],
    from_paper=False,
)
show.conclusion(
    rf"""**One cell can lead.** It reaches $\langle\cos\phi\rangle$ = {toward[0].value:.2f} alone,
    and {toward[1].value:.2f} with three blind followers.""",
    one_leads,
)

# %% [markdown]
# ## A memory and a push: leaders that come and go
#
# In real clusters the role of leader can pass from cell to cell. For that a cell must remember its
# role, and change it by chance. What a `memory` rule returns, the cell finds in `cell.memory`
# from then on. `cell.random()` gives a fresh number between 0 and 1, which follows from the seed.
# Here each cell draws its role anew about once in a `term`, and becomes a leader one time in four.
# A `kappa` rule then lets the leaders push twice as hard.


# %%
@cpm.rule
def role(cell: Any, term: float) -> float:
    if cell.random() < 1 / term:
        return 1.0 if cell.random() < 0.25 else 0.0
    return cell.memory[0]


@cpm.rule
def eager(cell: Any, kappa: float) -> float:
    return kappa * (1 + cell.memory[0])


equals = replace(model, n_cells=9)
with_leaders = replace(equals, memory=role(term=1000), kappa=eager(model.kappa))
look = {"close_up": True, "colour_by": "memory", "legend": "role (1 is a leader)"}
show.live(with_leaders, 5000, sliders=["n_cells"], seed=SEED, **look)

# %% [markdown]
# Do such leaders also steer? We compare the speed, and the persistence time of the heading, with
# those of nine equal cells. Now and then a cluster breaks, and we leave such runs out.


# %%
@cpm.stored
def speed_and_tau(cluster: cpm.Model, seed: int) -> tuple[cpm.Estimate, cpm.Estimate]:
    tracks = cpm.simulate(cluster, steps // 2, runs=runs, seed=seed, every=100)
    whole = tracks[~tracks.broken]
    return cpm.heading_speed(whole), cpm.heading_tau(whole, lag=2)


speed_of_equals, tau_of_equals = speed_and_tau(equals, SEED + 400)
speed_when_led, tau_when_led = speed_and_tau(with_leaders, SEED + 401)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
faster, longer = speed_when_led / speed_of_equals, tau_when_led / tau_of_equals
show.conclusion(
    f"""**They add speed, and nothing else.** The cluster is {faster.value:.2f} times as fast, and
    its heading {longer.value:.2f} times as persistent. A harder push gives a cell no more say in
    the alignment.""",
    claims.above("speed with leaders, over that without", faster, 1),
    claims.equal("persistence with leaders, over that without", longer),
)

# %% [markdown]
# ## Alignment: cells that look only ahead
#
# To change who has a say, use the slot `align`. Its rule is given a cell and one `other` that it
# touches, and returns the weight of the other's polarity. In the paper that weight is always 1. But
# a cell's front is not like its back, so suppose that it aligns only with the neighbours ahead of
# it. We count how many clusters of nine are still in one piece after a while.


# %%
@cpm.rule
def looks_ahead(cell: Any, other: Any) -> float:
    ahead = np.sum((other.position - cell.position) * cell.polarity)
    return 1.0 if ahead > 0 else 0.0


@cpm.stored
def never_broken(cluster: cpm.Model, seed: int) -> cpm.Estimate:
    return cpm.survival(cpm.lifetimes(cluster, steps // 2, runs=runs, seed=seed), steps // 2)


looking = replace(equals, align=looks_ahead)
whole = [never_broken(equals, SEED + 500), never_broken(looking, SEED + 501)]

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    f"""**Looking only ahead splits a cluster.** After {steps // 2:,} MCS, {whole[0].value:.0%} of
    the paper's clusters have never broken, but only {whole[1].value:.0%} of these. A cell at the
    front has nobody ahead of it, so it turns as freely as a lone cell. When two such cells
    disagree, each can lead its own followers away.""",
    claims.above("share still whole, with the paper's rule", whole[0], 0.5),
    claims.below("share still whole, looking ahead", whole[1], 0.5),
)

# %% [markdown]
# ## A ground: a cluster in a channel
#
# The slot `ground` gives each site an energy, which a cell pays for lying there. An
# infinite energy makes a wall. The rule receives the site's position `x`, measured from the centre
# of the cells' starting layout. Here we build a channel from two walls, and watch four cells in it.


# %%
@cpm.rule
def channel(x: np.ndarray, width: float) -> float:
    return math.inf if abs(x[1]) > width / 2 else 0.0


show.live(replace(model, n_cells=4, ground=channel(width=24)), sliders=["tau"], seed=SEED)

# %% [markdown]
# The wall stops the cells, but nothing tells their polarity about it. So a cluster can push against
# the wall for as long as it keeps its heading. The first exercise below lets the cells feel the
# wall.
#
# ## Two kinds of cell
#
# Some hypotheses need no rule at all. Adhesion is set by $J$, the energy cost of contact between
# two cells, and $J$ may be a matrix with an entry for each pair. We mix two kinds of cell, and make
# contact between unlike cells cost more than contact between like ones. These cells do not align
# (`gamma` is infinite), and they push gently (`kappa` is small), which stirs the cluster without
# tearing it. Figure 17.3 shows the cluster at the start and some time later.

# %%
kind = np.arange(25) % 2
alike = kind[:, None] == kind[None, :]
one_kind = replace(model, n_cells=len(kind), gamma=math.inf, kappa=2)
two_kinds = replace(one_kind, j_cell_cell=np.where(alike, 0.5, 1.5))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
sim = cpm.Simulation(two_kinds, seed=SEED)
fig, axes = show.panels(1, 2)
for ax, time in zip(axes, (0, steps // 5), strict=True):
    sim.step(time)
    show.cells(ax, sim, arrows=False, colour_by=np.array(["A", "B"])[kind], legend="kind")
    ax.set_title(f"$t$ = {sim.time:,} MCS")
    ax.set_axis_off()
axes[0].get_legend().remove()
show.figure(
    fig,
    """Cells of two kinds. They are laid out like a chessboard, and by $t = 0$ have relaxed for
    500 MCS. Sorting by adhesion is what this kind of model was invented for, by
    [Graner and Glazier (1992)](https://doi.org/10.1103/PhysRevLett.69.2013).""",
    alt="A mixture of blue and orange cells, and the same cells gathered in patches.",
    number="17.3",
)

# %% [markdown]
# To measure the sorting we take the share of all contact that is between like cells. Stirring alone
# changes that share too, so we compare with cells that carry the same labels but stick equally.

# %%
like_contact = []
for cluster in two_kinds, one_kind:
    shares = []
    for run in range(8):
        sim = cpm.Simulation(cluster, SEED + 300, run)
        sim.step(steps // 5)
        shares.append(sim.contacts[alike].sum() / sim.contacts.sum())
    like_contact.append(cpm.Estimate.of_mean(shares))

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    f"""**The two kinds sort.** Of their contact, {like_contact[0].value:.0%} is between like cells,
    against {like_contact[1].value:.0%} with equal adhesion.""",
    claims.above("contact between like cells, over stirred", like_contact[0] / like_contact[1], 1),
)

# %% [markdown]
# ## Things to try
#
# **Feel the wall.** A cell that is blocked by a wall moves along it, if at all. Give each cell a
# cue toward its own last displacement, `cell.step`. Does a cluster's heading then lie along the
# channel?


# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("Yes. The wall leaves only steps along it, and the cue turns the polarity after them.")


@cpm.rule
def walls(x: np.ndarray) -> float:
    return math.inf if abs(x[1]) > 12 else 0.0


@cpm.rule
def own_motion(cell: Any, strength: float) -> np.ndarray:
    return strength * cell.step


rows = []
for s in (0, 0.3):
    confined = cpm.Model(n_cells=4, ground=walls, cue=own_motion(s))
    along = cpm.simulate(confined, 20_000, runs=12, seed=SEED, every=100).heading[:, 50:, 0]
    rows.append([s, cpm.Estimate.of_mean((2 * along**2 - 1).mean(axis=1))])
show.table(["strength of the cue", r"$\langle\cos 2\phi\rangle$"], rows)

# %% [markdown]
# **Give the leaders a say.** Let two of nine cells be leaders for good, and give them twenty times
# the weight of a follower. Does the cluster keep its course better?


# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """No, worse. The heading is now a mean over fewer cells, so less of their noise averages
    away."""
)


@cpm.rule
def heeds(cell: Any, other: Any, weight: float) -> float:
    return weight if other.index < 2 else 1.0


rows = []
for weight in (1, 20):
    heard = cpm.Model(n_cells=9, align=heeds(weight))
    tracks = cpm.simulate(heard, 20_000, runs=12, seed=SEED, every=100)
    rows.append([weight, cpm.heading_tau(tracks, lag=2)])
show.table(["weight of a leader", "persistence time (MCS)"], rows)

# %% [markdown]
# **Change the signal in time.** Let the source jump from right to left at 5000 MCS. Nine cells
# follow a cue more faithfully than one. Do they also turn round sooner?


# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """No. The cue turns any number of cells equally fast. A cluster even starts later, since it
    points straight away from the new source, and has little noise to tip it to one side."""
)


@cpm.rule
def jumps(cell: Any) -> tuple:
    return (0.002 if cell.time < 5000 else -0.002), 0.0


rows = []
for n in (1, 9):
    moved = cpm.simulate(cpm.Model(n_cells=n, cue=jumps), 9000, runs=50, seed=SEED, every=50)
    turned_round = (moved.time > 5000) & (moved.heading[..., 0].mean(axis=0) < 0)
    rows.append([n, int(moved.time[turned_round][0] - 5000)])
show.table(["cells", "MCS until the mean heading points left"], rows)

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(guidance, bessel_law, no_gain, one_leads)
