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
# # Build the model
#
# What is the least that a simulated cell needs in order to crawl, to stick to others and to follow
# them? It needs a patch of sites on a lattice, four energy terms that govern how the patch changes,
# and one arrow that says where it is going. In this chapter we write all of that in about eighty
# lines of Python, which you can run and change, or download as
# [`plain.py`](../cpmlib/plain.py).
#
# The model is that of [Debets, Janssen and Storm (2021)](https://arxiv.org/abs/2009.00504), which
# this book calls *the paper*. They built it because tumour cells that travel as a small cluster
# seed far more metastases than those that travel alone ([Aceto et al.,
# 2014](https://doi.org/10.1016/j.cell.2014.07.013)). Could part of the reason lie simply in how a
# cluster moves?

# %%
import math
from collections import namedtuple
from collections.abc import Callable

import numba
import numpy as np
from numpy.random import Generator

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/model.json"  # to tell your edits from the book's

# %% [markdown]
# ## A lattice
#
# In a *cellular Potts model* ([Graner and Glazier,
# 1992](https://doi.org/10.1103/PhysRevLett.69.2013)), each site of a square lattice has an owner:
# one of the cells, or the medium round them. A cell is the set of its sites. We keep track of its
# *volume* $V$, which is the number of those sites, and of their mean position, its *centre*
# $\mathbf R$. It also has a *polarity* $\mathbf p = (\cos\phi, \sin\phi)$, the direction in which
# it wants to go. Cells start as squares, side by side. The lattice wraps round at its edges, but we
# let a centre run on past them, so that it records the whole path.
#
# `@compiled` hands a function to numba, which makes it run about as fast as C. It also has the
# others compiled afresh, so an edit to any cell of the model counts as soon as you run that cell.

# %% tags=["plain-model"]
L = 40  # the lattice has L × L sites, which is room for nine cells
Cells = namedtuple("Cells", "owner volume centre angle")  # owner 0 is the medium


def place(n: int, rng: Generator) -> Cells:
    """n squares side by side, each with a random polarity."""
    owner, centre = np.zeros((L, L), dtype=int), np.zeros((n + 1, 2))
    for k in range(n):
        x, y = 4 + 8 * np.array(divmod(k, math.ceil(math.sqrt(n))))
        owner[x : x + 8, y : y + 8] = k + 1
        centre[k + 1] = x + 3.5, y + 3.5
    return Cells(owner, np.bincount(owner.ravel()), centre, rng.uniform(0, 2 * np.pi, n + 1))


def compiled(function: Callable) -> Callable:
    for name, old in list(globals().items()):  # numba would keep an old version in its callers
        if numba.extending.is_jitted(old):
            globals()[name] = numba.njit(old.py_func)
    return numba.njit(function)


@compiled
def from_centre(cells: Cells, cell: int, x: int, y: int) -> np.ndarray:
    return (np.array([x, y]) - cells.centre[cell] + L / 2) % L - L / 2  # the shortest way round


# %% [markdown]
# ## The energy
#
# Cells move by taking sites from each other and from the medium, one at a time. When the site at
# $\mathbf x$ passes from a *loser* to a *gainer*, the energy changes by
#
# $$
# \begin{aligned}
# \Delta H ={} & \sum_{\text{8 neighbours}} \frac{J_\text{after} - J_\text{before}}{\text{distance}}
#   && \text{adhesion} \\
# & + \sum_\text{cells} \Big[ \lambda\, \Delta (V - V_0)^2 && \text{volume} \\
# & \qquad + \lambda_r\, s\, (|\mathbf x - \mathbf R| - r) && \text{shape} \\
# & \qquad - \kappa\, \Delta\mathbf R \cdot \mathbf p \Big] && \text{activity}
# \end{aligned}
# $$
#
# The second sum runs over the gainer, with $s = 1$, and the loser, with $s = -1$, and it leaves out
# the medium.
#
# - **Adhesion.** A border between two sites with different owners costs $J$. Two cells that meet
#   replace two borders with the medium by one between them, so they stick if
#   $J_\text{cell} < 2 J_\text{medium}$.
# - **Volume.** Each cell wants $V_0$ sites, and $\lambda$ sets the cost of having more or fewer.
# - **Shape.** A disc of area $V_0$ has the radius $r$. Gaining a site outside that radius costs
#   energy, so $\lambda_r$ makes a cell round and stiff.
# - **Activity.** The move shifts the cell's centre by
#   $\Delta\mathbf R = s\,(\mathbf x - \mathbf R)/(V + s)$. A shift along $\mathbf p$ lowers the
#   energy, so this term is the motor. We call $\kappa$ the *push*. This term is work that the cell
#   does, and not the change of any stored energy, so the cells never reach equilibrium.
#
# The values below are the paper's. It gives none for $\lambda_r$, so that one is [our
# choice](choices.ipynb).

# %% tags=["plain-model"]
Parameters = namedtuple("Parameters", "J_cell J_medium V0 lam lam_r kappa T tau gamma")
paper = Parameters(0.5, 1.0, V0=64.0, lam=1.0, lam_r=0.1, kappa=5.0, T=1.0, tau=500.0, gamma=1.0)
RING = (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)  # the 8 neighbours


@compiled
def border(a: int, b: int, par: Parameters) -> float:
    """The cost J between two owners."""
    return 0.0 if a == b else par.J_cell if a and b else par.J_medium


@compiled
def delta_h(cells: Cells, x: int, y: int, gainer: int, par: Parameters) -> float:
    """ΔH, if the site passes to the gainer."""
    loser, change = cells.owner[x, y], 0.0
    for i, j in RING:
        other = cells.owner[(x + i) % L, (y + j) % L]
        change += (border(gainer, other, par) - border(loser, other, par)) / math.hypot(i, j)
    for cell, s in (gainer, 1), (loser, -1):
        if cell != 0:  # the terms for volume, shape and activity
            V, phi = cells.volume[cell], cells.angle[cell]
            dx, dy = from_centre(cells, cell, x, y)
            change += par.lam * ((V + s - par.V0) ** 2 - (V - par.V0) ** 2)
            change += par.lam_r * s * (math.hypot(dx, dy) - math.sqrt(par.V0 / math.pi))
            change -= par.kappa * s * (dx * math.cos(phi) + dy * math.sin(phi)) / (V + s)
    return change


# %% [markdown]
# ## One copy attempt
#
# Pick a site at random, and one of the four neighbours that share a face with it. If their owners
# differ, the neighbour's owner tries to take the site, and succeeds with the probability
# $\min(1, e^{-\Delta H/T})$. So a move that lowers the energy is always made, and one that raises
# it only sometimes. The *temperature* $T$ sets how often, and hence how much the cells' outlines
# tremble.
#
# No move may split a cell, or close it round a hole. To see whether it would, walk round the site's
# eight neighbours, and count the separate stretches of that cell which touch a face of the site.
# With two stretches, the site is a bridge between them. So there must be exactly one, for the loser
# and for the gainer, as Figure 1.1 shows. The code counts where stretches start: at each face of
# the cell's that is not joined, through the corner before it, to the face before that.


# %% tags=["plain-model"]
@compiled
def stays_whole(cells: Cells, cell: int, x: int, y: int) -> bool:
    """Whether exactly one stretch of the cell touches the site."""
    mine = [cells.owner[(x + i) % L, (y + j) % L] == cell for i, j in RING]
    starts = [mine[k] and not (mine[k - 1] and mine[k - 2]) for k in (0, 2, 4, 6)]  # the faces
    return cell == 0 or sum(starts) == 1


@compiled
def attempt(cells: Cells, x: int, y: int, gainer: int, par: Parameters, rng: Generator) -> None:
    """Give the site to the gainer, by Metropolis's rule."""
    loser = cells.owner[x, y]
    allowed = stays_whole(cells, loser, x, y) and stays_whole(cells, gainer, x, y)
    if allowed and rng.random() < math.exp(-delta_h(cells, x, y, gainer, par) / par.T):
        cells.owner[x, y] = gainer
        for cell, s in (gainer, 1), (loser, -1):
            cells.volume[cell] += s
            cells.centre[cell] += s * from_centre(cells, cell, x, y) / cells.volume[cell]


# %% tags=["hide-input"] jupyter={"source_hidden": true}
patches = [
    [[0, 0, 0], [1, 1, 0], [1, 1, 0]],
    [[0, 0, 0], [1, 1, 1], [1, 1, 1]],
    [[0, 0, 0], [1, 1, 1], [0, 0, 0]],
    [[0, 0, 0], [1, 1, 0], [0, 1, 0]],
]
fig, axes = show.panels(1, 4, figsize=(5.6, 1.6))
for ax, patch in zip(axes, patches, strict=True):
    block = place(1, np.random.default_rng(SEED))
    block.owner[:3, :3], edges = np.flipud(patch).T, np.arange(4) - 0.5
    look = {"cmap": "Greens", "vmin": 0, "vmax": 2.5, "edgecolors": "0.8", "label": "_owner"}
    ax.pcolormesh(edges, edges, np.flipud(patch), **look)
    ax.fill([0.5, 1.5, 1.5, 0.5], [0.5, 0.5, 1.5, 1.5], fill=False, linewidth=2)
    ax.set(aspect="equal", xlabel="$x$ (sites)", ylabel="$y$ (sites)")
    ax.set_title("allowed" if stays_whole(block, 1, 1, 1) else "forbidden", loc="center")
    ax.set_axis_off()
show.figure(
    fig,
    """May the green cell lose the framed site? In the first two cases its other sites form one
    stretch round it. In the last two they form two, since a corner alone does not join them.""",
    alt="Four blocks of three by three sites. In two the middle site is at an edge of the cell, "
    "and in two it is a bridge.",
    number="1.1",
)

# %% [markdown]
# ## The polarity, and the loop
#
# The unit of time, a *Monte Carlo step* (MCS), is as many attempts as there are sites. After each
# MCS the polarities change. A cell first *aligns*: it takes the direction of the sum of its own
# polarity, with the weight $\gamma$, and the polarities $\mathbf p'$ of the cells that it touches.
# Then it turns by a random angle:
#
# $$
# \phi \leftarrow \text{angle of}\Big(\gamma\,\mathbf p + \sum \mathbf p'\Big)
# + \sqrt{2/\tau}\;\xi .
# $$
#
# Here $\xi$ is a standard normal random number. A lone cell has only the random turns, and forgets
# its direction in about $\tau$ MCS, so $\tau$ is its *persistence time*. The rule is that of
# [Vicsek et al. (1995)](https://doi.org/10.1103/PhysRevLett.75.1226) for flocks of birds, with
# contact in place of distance.


# %% tags=["plain-model"]
@compiled
def turn(cells: Cells, par: Parameters, rng: Generator) -> None:
    """Each cell aligns with those that it touches, and then turns at random."""
    weight = np.eye(len(cells.angle))  # a cell counts 1, and each that it touches 1/γ
    for (x, y), a in np.ndenumerate(cells.owner):
        for b in cells.owner[x - 1, y], cells.owner[x, y - 1]:
            if a and b and a != b:
                weight[a, b] = weight[b, a] = 1 / par.gamma
    px, py = np.cos(cells.angle), np.sin(cells.angle)
    for cell in range(1, len(weight)):
        mean = math.atan2(np.sum(weight[cell] * py), np.sum(weight[cell] * px))
        cells.angle[cell] = mean + math.sqrt(2 / par.tau) * rng.normal()


@compiled
def advance(cells: Cells, steps: int, par: Parameters, rng: Generator) -> None:
    """Make so many Monte Carlo steps."""
    for _ in range(steps):
        for _ in range(L * L):
            x, y = int(L * rng.random()), int(L * rng.random())
            i, j = RING[2 * int(4 * rng.random())]
            gainer = cells.owner[(x + i) % L, (y + j) % L]
            if gainer != cells.owner[x, y]:
                attempt(cells, x, y, gainer, par, rng)
        turn(cells, par, rng)


# %% [markdown]
# ## One term at a time
#
# That is the whole model. To see what each part does, we switch on one after the other, and run
# four cells for 300 MCS each time. An infinite $\gamma$ keeps them from aligning for now. The first
# call takes about ten seconds, while numba compiles. Figure 1.2 shows the results.

# %%
stages = {"volume": paper._replace(J_cell=0.0, J_medium=0.0, lam_r=0.0, kappa=0.0, gamma=math.inf)}
stages["+ adhesion"] = stages["volume"]._replace(J_cell=0.5, J_medium=1.0)
stages["+ shape"] = stages["+ adhesion"]._replace(lam_r=2.0)  # 20 times ours, so that it shows
stages["+ activity"] = stages["+ shape"]._replace(kappa=15.0)  # likewise, 3 times the paper's

rng, results = np.random.default_rng(SEED), {}
for name, par in stages.items():
    results[name] = place(4, rng)
    advance(results[name], 300, par, rng)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def draw(ax: object, cells: Cells, title: str, arrows: bool) -> np.ndarray:
    """Draw the cells in the middle of the lattice, and return where their centres then are."""
    shift = np.rint(L / 2 - cells.centre[1:].mean(axis=0)).astype(int)
    owner, centres = np.roll(cells.owner, shift, axis=(0, 1)), (cells.centre[1:] + shift) % L
    edges, look = np.arange(L + 1) - 0.5, {"cmap": "Set2", "vmin": 0.5, "vmax": 8.5}
    ax.pcolormesh(edges, edges, np.ma.masked_equal(owner.T, 0), label="_owner", **look)
    if arrows:
        for k, ((x, y), phi) in enumerate(zip(centres, cells.angle[1:], strict=True), 1):
            tip = x + 3.5 * np.cos(phi), y + 3.5 * np.sin(phi)
            ax.plot(*zip((x, y), tip, strict=True), "k", lw=0, label=f"_polarity of cell {k}")
            ax.arrow(x, y, *np.subtract(tip, (x, y)), width=0.3, color="k", zorder=3, **HEAD)
    ax.set(title=title, aspect="equal", xlabel="$x$ (sites)", ylabel="$y$ (sites)")
    ax.set(xlim=edges[[3, -4]], ylim=edges[[3, -4]])
    ax.set_axis_off()
    return centres


HEAD = {"length_includes_head": True, "linewidth": 0, "head_length": 1.4, "head_width": 1.4}
fig, axes = show.panels(1, len(results), figsize=(6.6, 1.9))
for ax, (name, cells) in zip(axes, results.items(), strict=True):
    draw(ax, cells, name, arrows=stages[name].kappa > 0)
show.figure(
    fig,
    """With only the volume term, cells keep their size but fray. Adhesion smooths their borders and
    packs them together. The shape term rounds each one. With activity, each crawls along its own
    arrow.""",
    alt="Four lattices: frayed cells, a compact cluster, rounder cells, and cells with arrows.",
    number="1.2",
)

# %% [markdown]
# Alignment comes last. With the paper's $\gamma = 1$ it is very fast, as Figure 1.3 shows.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
cells = place(7, rng)
advance(cells, 500, paper._replace(kappa=0.0, gamma=math.inf), rng)
fig, axes = show.panels(1, 2, figsize=(4.8, 2.5))
for ax, time in zip(axes, (0, 10), strict=True):
    advance(cells, time, paper, rng)
    centres = draw(ax, cells, f"after {time} MCS" if time else "at random", arrows=True)
    faces = [np.dstack([cells.owner, np.roll(cells.owner, 1, axis)]) for axis in (0, 1)]
    for a, b in np.unique(np.sort(np.reshape(faces, (-1, 2))), axis=0):
        if 0 < a < b:
            ax.plot(*centres[[a - 1, b - 1]].T, "w", linewidth=1, label=f"_{a} touches {b}")
show.figure(
    fig,
    """Each cell aligns with those that it touches (white lines), so the polarities agree before the
    cells have had time to move. The counterpart of the paper's Fig. 2.""",
    alt="Seven cells with arrows in different directions, and the same cells with parallel arrows.",
    number="1.3",
)

# %% [markdown]
# ## The same model, faster
#
# Most of our attempts fall on sites where nothing can happen. The book's library, `cpmlib`, has [an
# engine](../book/engine.md) that skips those, has no box, and also runs in your browser, as it does
# here.

# %%
show.live(
    cpm.Model(n_cells=4),
    steps=2000,
    sliders=["kappa", "j_cell_cell", "temperature"],
    seed=SEED,
    close_up=True,
    hint="Slow it to 10 MCS a second. Nothing slides: each border gains and loses sites.",
)

# %% [markdown]
# A *run* is one simulation from start to finish. `cpm.simulate` makes many, and records the path of
# each cluster's centre. Figure 1.4 shows seven.

# %%
tracks = cpm.simulate(cpm.Model(n_cells=4), steps=10_000, runs=7, seed=SEED, every=20)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
sim = cpm.Simulation(cpm.Model(n_cells=4), seed=SEED)
sim.step(50)
fig, (left, right) = show.panels(1, 2, width_ratios=[2, 3])
show.cells(left, sim)
show.paths(right, tracks)
show.figure(
    fig,
    """Four aligned cells, and the paths of seven such clusters over 10,000 MCS, from the cross to
    the dots. The counterpart of the paper's Fig. 1B and C.""",
    alt="Four cells with parallel arrows, and seven smooth paths a few hundred sites long.",
    number="1.4",
)

# %% [markdown]
# Is the engine really the model that we wrote? We run both, for one cell and for four, and record
# the centre and the *heading*, which is the cells' mean polarity. From those we get the speed, and
# the time for which the heading keeps its direction. The *gain* is that time for four cells,
# divided by that for one.

# %%
runs, steps = 20, 2000


# %%
def plain_tracks(n: int) -> cpm.Tracks:
    position, heading = np.zeros((2, runs, steps // 5, 2))
    for run in range(runs):
        cells = place(n, rng)
        advance(cells, 500, paper, rng)  # let the squares round up
        for frame in range(steps // 5):
            advance(cells, 5, paper, rng)
            position[run, frame] = cells.centre[1:].mean(axis=0)
            heading[run, frame] = np.cos(cells.angle[1:]).mean(), np.sin(cells.angle[1:]).mean()
    return cpm.Tracks(time=5 * np.arange(steps // 5), position=position, heading=heading)


def engine_tracks(n: int) -> cpm.Tracks:
    return cpm.simulate(cpm.Model(n_cells=n), steps, runs=10 * runs, seed=SEED + n, every=5)


speed, gain = {}, {}
for name, tracks_of in ("plain", plain_tracks), ("engine", engine_tracks):
    one, four = tracks_of(1), tracks_of(4)
    speed[name] = cpm.heading_speed(four)
    gain[name] = cpm.heading_tau(four, lag=1) / cpm.heading_tau(one, lag=1)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    f"""**They agree.** Four cells move at {speed["plain"]:.4f} sites per MCS in the plain model,
    and at {speed["engine"]:.4f} in the engine. Their gain is {gain["plain"]:.1f} in the one and
    {gain["engine"]:.1f} in the other. (Square brackets hold a 95% confidence interval, here and
    throughout the book.) A gain of about 4 for four cells is our first sight of the paper's main
    result.""",
    claims.equal("speed, plain model over engine", speed["plain"] / speed["engine"]),
    claims.equal("gain, plain model over engine", gain["plain"] / gain["engine"]),
)
lone = 1000 * cpm.heading_speed(one)
pace = claims.Claim(
    text="A lone cell's speed is of the order of 50 µm/h.",
    checks=[claims.roughly("speed in µm/h", lone, 50)],
    kind="remark",
)
show.conclusion(
    f"""The paper takes a site to be about 1 µm, and 1000 MCS to be an hour. Our lone cell is then
    about 9 µm across and keeps its direction for half an hour. It crawls at {lone.value:.0f} µm/h,
    which is slower than the paper's round figure of 50, but within the factor of 2 that we allow
    such a figure.""",
    pace,
    quote={"speed": f"{lone.value:.0f} µm/h"},
)

# %% [markdown]
# ## Things to try
#
# **Make contact costly.** Two cells that part replace one border between them by two with the
# medium. At which cost of contact between cells should they stop sticking?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("""When one shared border costs as much as two with the medium: at about J = 2.""")
rows = []
for j in (0.5, 1.5, 2.5):
    pair = cpm.Simulation(cpm.Model(n_cells=2, kappa=0, j_cell_cell=j), seed=SEED)
    pair.step(2000)
    rows.append([j, pair.contacts[0, 1]])
show.table([r"$J_\text{cell–cell}$", "faces in contact"], rows)

# %% [markdown]
# **Take a term away.** What becomes of a cell with no volume term?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """Every border costs energy, and nothing resists, so the cell shrinks. It cannot lose its last
    site."""
)
random = np.random.default_rng(SEED)
cell, limp = place(1, random), paper._replace(lam=0.0)
advance(cell, 500, limp, random)
show.text(f"After 500 MCS its volume has gone from 64 to {cell.volume[1]}.")

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(pace)
