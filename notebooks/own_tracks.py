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
# # Your own tracks
#
# The paper predicts that a cluster of $N$ cells keeps its direction $N$ times as long as one cell.
# Can a time-lapse movie test that? It can: three lines of code lead from one table of tracked
# nuclei to the answer, and two more give what the paper's model predicts for your cells.
#
# **All tracks on this page are simulated.** They stand in for yours, and are tidier than [those of
# real cells](real_cells.ipynb). If you have a table at hand, you can [try it](#try-your-files) now.

# %%
import functools
import math
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0

# %% [markdown]
# ## The idea
#
# The *mean squared displacement* (MSD) is the average of the squared distance that a track covers
# in a time $t$, the *lag*. A cluster that moves at the speed $v_0$ and forgets its direction in the
# *persistence time* $\tau$ has, in two dimensions,
#
# $$
# \begin{aligned}
# \mathrm{MSD} ={} & 2 v_0^2 \tau^2 \left(e^{-t/\tau} + t/\tau - 1\right) \\
# & + 4 D_t t + 4 \sigma^2 .
# \end{aligned}
# $$
#
# $D_t$ is the diffusion constant of its random jiggling. The last term is the tracker's doing. A
# tracker misplaces each point by about $\sigma$ along each axis, and that adds a constant to the
# MSD. A fit without this term would take the error for motion.
#
# Fit $\tau$ for clusters of several sizes $N$, and then fit $\tau \propto N^\alpha$. The paper says
# $\alpha = 1$. If size does not matter, $\alpha = 0$.
#
# ## A simulated experiment
#
# We film the nuclei of Potts cells as a microscope would, with one lattice site as 1 µm and 1000
# Monte Carlo steps as one hour. Each movie holds lone cells and clusters, which are independent
# runs laid over one field. So they pass through each other where real ones would collide. The stage
# drifts, and the tracker misplaces the nuclei and misses some. It writes one table for all movies.

# %%
MODEL = cpm.Model()
SIZES = [1, 2, 4, 9]
CLUSTERS = 300  # lone cells in all movies together. There are fewer of each larger size.
MOVIES, FIELD = 3, 3000  # and the width of each, in µm
HOURS, MINUTES = 16, 3  # of a movie, and between its frames
DRIFT = 12  # µm/h
NOISE = 1.0  # σ, in µm
MISSED = 0.03  # the share of points

# %% jupyter={"source_hidden": true} tags=["hide-input"]
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)


@functools.cache
def nuclei(model: cpm.Model) -> np.ndarray:
    """Where the cells of independent clusters are, as (clusters, cells, frames, axes)."""
    runs, seed = math.ceil(CLUSTERS / model.n_cells**1.25), 1000 * SEED + model.n_cells
    every = round(MINUTES * 1000 / 60)
    run = cpm.simulate(model, HOURS * 1000, runs=runs, every=every, seed=seed, cells=True)
    return run.cell_position.swapaxes(1, 2)


def film(models: list[cpm.Model], movies: int = MOVIES, field: float = FIELD) -> pd.DataFrame:
    """Deal the clusters out to movies, and spoil their tracks as a microscope and a tracker do."""
    rng, tables = np.random.default_rng(SEED), []
    clusters = [cluster for model in models for cluster in nuclei(model)]
    frames, dim = clusters[0].shape[1:]
    hours = np.arange(frames) * MINUTES / 60
    for movie in range(min(movies, len(clusters))):
        placed = np.concatenate([c + rng.uniform(0, field, dim) for c in clusters[movie::movies]])
        way = rng.normal(size=dim)
        placed += DRIFT * hours[:, None] * way / np.linalg.norm(way)
        placed += rng.normal(0, NOISE, placed.shape)
        table = cpm.Tracks(time=hours, position=placed).to_dataframe().assign(well=f"B{movie + 2}")
        tables.append(table[rng.random(len(table)) > MISSED])
    names = {"particle": "track", "time": "time (h)"} | {axis: f"{axis} (µm)" for axis in "xyz"}
    return pd.concat(tables).round(3).rename(columns=names)


aligning = [replace(MODEL, n_cells=n) for n in SIZES]
path = folder / "nuclei.csv"
film(aligning).to_csv(path, index=False)
print(*path.read_text("utf-8").splitlines()[:4], "...", sep="\n")

# %% [markdown]
# ## Read and look
#
# From here on, the code is what you would run on your own table. `read_tracks` takes the exports
# of most tracking programs, a list of files, or a pandas DataFrame; see
# [Reading tracks](../book/reading-tracks.md). Print the result, and check that it took the right
# columns and units. Here its last line warns of the drift.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
warnings.filterwarnings("ignore", "(nuclei.csv|table 1|bare.txt):|.*subtracted as drift")  # printed

# %%
filmed = cpm.read_tracks(path)
cells = cpm.subtract_drift(filmed)
print(filmed)

# %% [markdown]
# Cells count as one cluster while their nuclei are within a distance that we call the *reach*.
# The second panel of Figure 20.1 shows what it should be, and `show.neighbour_distances(ax, cells)`
# draws it for your data. The first panel shows what subtracting the drift did.

# %%
REACH = 14  # µm

# %% jupyter={"source_hidden": true} tags=["hide-input"]
fig, (left, right) = show.panels(1, 2)
some = np.flatnonzero(filmed.movie == filmed.movie[0])[:14] if MOVIES > 1 else slice(14)
show.paths(left, filmed[some], color="C1", linewidth=0.5, label="as filmed")
show.paths(left, cells[some], color="C0", linewidth=0.5, label="without drift")
left.legend()
show.neighbour_distances(right, cells, REACH)
show.figure(
    fig,
    "First: tracks from one movie, moved to a common start. As filmed, they all lean one way. "
    "Second: each nucleus's distance to the nearest other. The peak is cells that touch, and "
    "the hump is lone cells. The reach lies just past the peak.",
    alt="First, a bundle of tracks that leans to one side, and the same bundle gathered round "
    "its start. Second, a histogram with a sharp peak near 7 µm and a broad hump near 120 µm.",
    number="20.1",
)

# %% [markdown]
# ## From cells to the exponent
#
# `fit_size_law` follows each group for as long as it keeps its members, and files it under its $N$.
# Then it takes three steps.
#
# 1. It tests the premise. The *agreement* is the mean cosine between the members' steps: 1 if they
#    move as one, and 0 if they are unrelated. Clusters that spin or stay put get no exponent.
# 2. It measures the *gain*: how many times longer a cell keeps its direction in such a cluster than
#    alone. For that, the lone cells are cut as short as the clusters' tracks, because [a fitted
#    $\tau$ follows the length of the tracks](real_cells.ipynb).
# 3. It fits $\alpha$ to the gains, and repeats all this at a smaller and a larger reach.

# %%
law = cpm.fit_size_law(cells, REACH)
print(law)

# %% [markdown]
# The intervals hold 95%, and come from resampling whole clusters. Sizes that we never simulated are
# encounters: two groups that stayed within reach for a while. They have little data, and so little
# weight. `law.fits` has the plain fit of the MSD for each size, and
# `cpm.cluster_table(cells, REACH)` lists every cluster.
#
# ## Lay the model over the data
#
# The lone cells are enough to fix the paper's model. Their diameter, at the far edge of the
# histogram's peak, sets the length of a lattice site. Their speed then sets the duration of a step,
# and their $\tau$ is the one parameter left. The clusters play no part, so for them the model
# *predicts*.

# %%
DIAMETER = 9  # µm
fits = {n: fit for n, fit in law.fits.items() if fit.resolved}
match = cpm.match_model(fits[1], DIAMETER) if 1 in fits else None
predicted = {n: match.predict(n, seed=SEED) for n in SIZES} if match else {}

# %% [markdown]
# A method that finds $\alpha = 1$ everywhere would be worthless. So we film a control, in which the
# cells of a cluster turn $N$ times as fast as lone ones. Its clusters have one $\tau$ at every
# size. Figure 20.2 shows both experiments, with the model's prediction.


# %%
@cpm.stored  # each takes some seconds, so the book keeps the results
def experiment(models: list[cpm.Model], subtract: bool = True, **filming: float) -> cpm.SizeLaw:
    cells = cpm.read_tracks(film(models, **filming))
    law = cpm.fit_size_law(cpm.subtract_drift(cells) if subtract else cells, REACH)
    return replace(law, clusters={}, fits={})  # its numbers, without the tracks


control = experiment([replace(MODEL, n_cells=n, tau=MODEL.tau / n) for n in SIZES])

# %% jupyter={"source_hidden": true} tags=["hide-input"]
fig, (left, right) = show.panels(1, 2)
show.size_gains(left, law, label="aligning", color="C0")
show.size_gains(left, control, label="control", color="C1", fmt="s", mfc="none", shift=4)
left.legend()
right.plot(list(predicted), [tau.value for tau, _ in predicted.values()], "k", label="model")
show.against(right, list(fits), [fit.tau for fit in fits.values()], "tau", label="aligning")
right.set(xlabel="cluster size $N$", ylabel=r"$\tau$ (h)")
right.legend()
for ax in left, right:
    ax.set_xticks(sorted({1, *SIZES}))
show.figure(
    fig,
    """First: the gain of each size, with 95% intervals and the fitted power laws. Second: the
    persistence time from the plain fits. The line is the prediction of the model that matches the
    lone cells, and is not a fit to the clusters. The counterpart of the paper's Fig. 4B.""",
    alt="First, the gain of aligning clusters rises nearly as N, while that of the control stays "
    "level. Second, the persistence time follows the model's line, but for the largest size, which "
    "lies below it.",
    number="20.2",
)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def holds(estimate: cpm.Estimate, value: float) -> str:
    return "includes" if estimate.low <= value <= estimate.high else "misses"


alpha, control_alpha = law.exponent, control.exponent
show.conclusion(
    rf"""The aligning cells give **$\alpha$ = {alpha:.2f}**, which {holds(alpha, 1)} the paper's 1.
    The control gives **$\alpha$ = {control_alpha:.2f}**, which {holds(control_alpha, 0)} 0. So the
    method tells the two apart, through noise, gaps, drift and encounters.""",
    claims.above("exponent of aligning cells", alpha, 0.5).against("no effect", 0),
    claims.below("exponent of the control", control_alpha, 0.5).against("the paper's law", 1),
)
if match:
    show.text(
        rf"The matching model has $\tau$ = {match.model.tau:.0f} steps, with a site of "
        f"{match.site:.2f} µm and a step of {3600 * match.step:.1f} s. We put in {MODEL.tau:g} "
        "steps, 1 µm and 3.6 s. `match.model` is an ordinary `Model`, which you can simulate, "
        "watch and give rules. An error in the lone cells' fit shifts the whole line."
    )

# %% [markdown]
# ## What biases it
#
# We film the same aligning cells again under worse conditions.

# %%
cases = {
    "as above": law,
    "the drift left in": experiment(aligning, subtract=False),
    "a tenth of the cells in each movie": experiment(aligning, movies=10 * MOVIES),
    "a field a tenth as wide": experiment(aligning, field=FIELD / 10),
}

# %% jupyter={"source_hidden": true} tags=["hide-input"]
rows = [
    [name, f"none: {one.reason}" if one.reason else one.exponent] for name, one in cases.items()
]
show.table(["", r"$\alpha$"], rows)

# %% [markdown]
# **Drift** never turns, so it passes for persistence. It matters most for lone cells, whose own
# course is the shortest, and so it lowers $\alpha$.
#
# **Subtracting it with few tracks** does the same. The drift is measured as the mean step of all
# nuclei. If one large cluster holds a good share of them, its slow turns are taken for drift and
# subtracted from every lone cell. Even a hundred cells and clusters in a movie leave a little of
# this bias. With few, measure the drift on beads or on the background instead, or use a steady
# stage.
#
# **Encounters** cut tracks short. A large cluster meets others most often, yet needs the longest
# tracks, so in a crowded field its $\tau$ is the least certain, and can be far off either way. And
# two groups that pass each other are filed under the sum of their sizes, with the $\tau$ of the
# parts. Real cells also push or join each other when they meet, which these do not. So seed your
# cells sparsely.

# %% [markdown]
# ## Try your files
#
# This step needs a running Python. Open this notebook with `make lab`, or on Binder if there is a
# rocket button at the top of the page, and run the cell at the end of this section, which only
# the notebook has. It needs no other cell, and its call `show.upload_tracks()` shows a form.
#
# 1. Add your table, and read the report and any warnings under it. Fill in the frame interval and
#    the pixel size if the file lacks them.
# 2. Tick *subtract drift* if the stage moved, and type the reach that the histogram suggests. The
#    form then runs `fit_size_law`. Further tables are pooled, once they have the same reach.
# 3. Download the results and your settings as CSV.
#
# If you have tracked whole clusters instead, add one file for each size, and type the size beside
# it. Centres cannot show whether the cells align, so the premise then stays untested.
#
# The files go to the computer that runs the notebook. On Binder that is a public service, so keep
# confidential data on your own computer.

# %% tags=["remove-cell"]
from cpmlib import show  # noqa: E402

show.upload_tracks()

# %% [markdown]
# ## How much do you need to film?
#
# Take the smallest test: single cells against clusters of four. It *finds an effect* if the
# interval of $\alpha$ lies above 0. We repeat this experiment many times, for
# several numbers of tracks and lengths of movie. Then we compare single cells with other single
# cells, to see how often it finds an effect that is not there.
#
# Each cluster is now one persistent particle, which is far cheaper than the Potts model. It has
# the speed and the jiggling of one Potts cell. Only $\tau$ differs between the two sizes. Put in
# the values of your own cells. Figure 20.3 shows how often each plan succeeds.

# %%
TAU, SPEED, JIGGLE = 0.5, 33, 6.8  # of a single cell, in h, µm/h and µm²/h
EVERY = 6  # minutes between frames
LARGE = 4
PLANS = {2: [15, 45], 6: [5, 15], 18: [5]}  # hours of a track: numbers of tracks
REPEATS = 20


def measure(tau: float, count: int, hours: float, rng: np.random.Generator) -> cpm.Tracks:
    """Film `count` particles, which move in steps of one minute."""
    walker = cpm.Particles(tau=60 * tau, v0=SPEED / 60, d_thermal=JIGGLE / 60)
    seed = int(rng.integers(2**32))
    run = cpm.simulate(walker, round(60 * hours), runs=count, every=EVERY, seed=seed, workers=1)
    seen = run.position + rng.normal(0, NOISE, run.position.shape)
    return cpm.Tracks(time=run.time / 60, position=seen)


@cpm.stored
def count_effects(gain: float, hours: float, count: int, repeats: int, seed: int) -> int:
    """How many experiments find an effect, if a cluster's τ is `gain` times that of one cell."""
    rng, effects = np.random.default_rng([seed, round(gain), round(hours), count]), 0
    for _ in range(repeats):
        small, large = measure(TAU, count, hours, rng), measure(gain * TAU, count, hours, rng)
        effects += cpm.fit_size_law({1: small, LARGE: large}).exponent.low > 0
    return effects


found, false_alarms = {}, 0
for hours, counts in PLANS.items():
    for count in counts:
        found[hours, count] = count_effects(LARGE, hours, count, REPEATS, SEED)
        false_alarms += count_effects(1, hours, count, 4 * REPEATS, SEED)  # they are rare

# %% jupyter={"source_hidden": true} tags=["hide-input"]
ENOUGH = 0.8

fig, ax = show.panels()
for k, (hours, counts) in enumerate(PLANS.items()):
    shares = [100 * cpm.Estimate.of_share(found[hours, count], REPEATS) for count in counts]
    look = {"fmt": "o-", "color": show.shades(len(PLANS))[k], "shift": 5 * (k - 1)}
    show.points(ax, counts, shares, label=f"{hours} h", **look)
ax.axhline(100 * ENOUGH, color="grey", linestyle=":", label="_the aim")
ax.set(xscale="log", xlabel="tracks of each size", ylabel="effect found (% of experiments)")
ax.set_ylim(0, 105)
ticks = sorted({count for _, count in found})
ax.set_xticks(ticks, map(str, ticks))
ax.minorticks_off()
ax.legend(title="track length", loc="lower right")
show.figure(
    fig,
    rf"How often a simulated experiment tells $\tau \propto N$ from no effect, with $N$ = 1 and "
    rf"{LARGE}. Each point is {REPEATS} experiments, with its 95% interval. The dotted line marks "
    f"{ENOUGH:.0%}, a common aim in planning.",
    alt="The share of successful experiments against the number of tracks, for three track "
    "lengths. It rises with both the number and the length.",
    number="20.3",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
advice = []
for hours, counts in PLANS.items():
    enough = [count for count in counts if found[hours, count] >= ENOUGH * REPEATS]
    count = min(enough, default=max(counts))
    advice.append(
        f"- **{count} tracks of {hours} h**, or {count * hours} h in all for each size, "
        f"{'reach' if enough else 'fall short of'} the aim: {found[hours, count]} of {REPEATS} "
        "experiments find the effect."
    )
show.text(
    rf"For cells with $\tau$ = {TAU:g} h:" + "\n\n" + "\n".join(advice) + "\n\n"
    f"Where there was no effect, {false_alarms} of {4 * REPEATS * len(found)} experiments claimed "
    "one. A 95% interval allows one in 40."
)

# %% [markdown]
# What counts most is the total time that you track, since each stretch of length $\tau$ shows about
# one turn. So many short tracks can replace a few long ones, as long as each lasts about as long as
# the $\tau$ of the *largest* cluster. Cells that turn ten times more slowly need ten times the
# hours. Take several frames within the $\tau$ of a single cell.
#
# Read these numbers as the least that you need. The particles are all alike and are never lost,
# while real cells differ from each other and from day to day. And an exponent near 1 does not prove
# that the cells align: it only agrees with it.
#
# ## Things to try
#
# **Ignore the noise.** Misplace each point of some particles' tracks by 1 µm, and fit them without
# the term $4\sigma^2$. Where does the tracker's error go?

# %% jupyter={"source_hidden": true} tags=["hide-cell", "solution"]
# Solution
show.answer("It should pass for jiggling, and raise the diffusion constant of that.")
walker = cpm.Particles(tau=30, v0=0.55, d_thermal=0.1)  # in minutes and µm
walks = cpm.simulate(walker, 960, runs=300, every=3, seed=SEED + 2)
errors = np.random.default_rng(SEED + 2).normal(0, 1, walks.position.shape)
blurred = cpm.Tracks(time=walks.time, position=walks.position + errors)
careful, careless = cpm.fit_prw(blurred, localisation_noise=True), cpm.fit_prw(blurred)
show.table(
    ["", "$D_t$ (µm²/min)", r"$\tau$ (min)"],
    [
        ["put in", walker.d_thermal, walker.tau],
        ["fit with the term", careful.d_thermal, careful.tau],
        ["fit without it", careless.d_thermal, careless.tau],
    ],
)

# %% [markdown]
# **Read a bare table.** Some files have no header and no units. Write twenty simulated cells as
# track, frame, $x$ and $y$, with 3 minutes between frames and pixels of 0.5 µm. What does
# `read_tracks` say, and what does it need?

# %% jupyter={"source_hidden": true} tags=["hide-cell", "solution"]
# Solution
show.answer()
twenty = cpm.simulate(cpm.Model(), 5000, runs=20, every=50, seed=SEED + 3).to_dataframe()
with tempfile.TemporaryDirectory() as place:
    bare = Path(place) / "bare.txt"
    np.savetxt(bare, twenty[["particle", "frame", "x", "y"]] * [1, 1, 2, 2])
    try:
        cpm.read_tracks(bare)
    except ValueError as refusal:
        print(refusal, end="\n\n")

    columns = {"track": 0, "time": 1, "x": 2, "y": 3}
    print(cpm.read_tracks(bare, columns=columns, frame_interval="3 min", pixel_size="0.5 µm"))

# %% [markdown]
# **Use pairs.** Pairs of cells are easier to find than clusters of four. With 40 tracks of 6 h, how
# much less certain is $\alpha$ from pairs?

# %% jupyter={"source_hidden": true} tags=["hide-cell", "solution"]
# Solution
show.answer()
walks = {}
for size in 1, 2, 4:
    walker = cpm.Particles(tau=30 * size, v0=0.55, d_thermal=0.1)  # in minutes and µm
    walks[size] = cpm.simulate(walker, 360, runs=40, every=6, seed=SEED + 10 + size)
pairs, fours = (cpm.fit_size_law({1: walks[1], n: walks[n]}).exponent for n in (2, 4))
show.text(
    rf"Pairs give $\alpha$ = {show.number(pairs)}, and fours give {show.number(fours)}. "
    "The step in "
    r"$\ln\tau$ is $\ln N$, so it is half as large for two cells as for four. Expect an interval "
    "about twice as wide, which takes four times the tracks to make up for."
)
