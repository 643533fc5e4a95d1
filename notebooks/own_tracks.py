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
# Can a time-lapse movie test that? It can, with a modest number of tracks, and a few lines of code
# lead from a tracking program's export to the answer.
#
# **All tracks on this page are simulated.** They stand in for yours.

# %%
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import cpmlib as cpm
from cpmlib import show

show.use_style()
SEED = 0

# %% [markdown]
# ## The idea
#
# A cluster that moves at the speed $v_0$ and forgets its direction in the time $\tau$ has, in two
# dimensions, the mean squared displacement
#
# $$
# \mathrm{MSD}(t) = 2 v_0^2 \tau^2 \left(e^{-t/\tau} + t/\tau - 1\right) + 4 D_t t + 4 \sigma^2 .
# $$
#
# $D_t$ is its random jiggling. The last term is new. A tracker misplaces each point by about
# $\sigma$ along each axis, and that adds a constant to the MSD. A fit without this term would take
# the error for motion.
#
# Fit $\tau$ for clusters of several sizes $N$, and then fit $\tau \propto N^\alpha$. The paper says
# $\alpha = 1$. If size does not matter, $\alpha = 0$.
#
# ## A simulated experiment
#
# We film clusters of the Potts model as a microscope would, with one lattice site as 1 µm and
# 1000 Monte Carlo steps as one hour. The tracker misplaces the points, misses some, and loses each
# cluster at some time in the second half of the movie. It writes one file for each size, in the
# form of TrackMate's table of spots.

# %%
MODEL = cpm.Model()
SIZES = [1, 2, 4, 9]
CLUSTERS = 40  # of each size
HOURS = 24
MINUTES = 6  # between frames
NOISE = 1.0  # σ, in µm
MISSED = 0.03  # the share of points

# %% jupyter={"source_hidden": true} tags=["hide-input"]
rng = np.random.default_rng(SEED)
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)


def film(model: cpm.Model, path: Path) -> None:
    """Simulate clusters, spoil their tracks as a tracker does, and write its export."""
    every, seed = round(MINUTES * 1000 / 60), int(rng.integers(2**32))
    run = cpm.simulate(model, steps=HOURS * 1000, runs=CLUSTERS, every=every, seed=seed)
    spots = run.to_dataframe()
    last = rng.uniform(0.5, 1, CLUSTERS) * spots.frame.max()
    spots = spots[(spots.frame <= last[spots.particle]) & (rng.random(len(spots)) > MISSED)]
    start = rng.uniform(0, 2000, (CLUSTERS, 2))[spots.particle]
    x, y = (spots[["x", "y"]].to_numpy() + start + rng.normal(0, NOISE, start.shape)).T
    table = pd.DataFrame({"track": spots.particle, "x": x, "y": y, "t": spots.time / 1000})
    header = "TRACK_ID,POSITION_X,POSITION_Y,POSITION_T\n" + 2 * "Track ID,X,Y,T\n"
    rows = table.sample(frac=1, random_state=rng).round(3).to_csv(header=False, index=False)
    path.write_text(header + ",(micron),(micron),(h)\n" + rows, newline="")


files = {n: folder / f"simulated_{n}_cells.csv" for n in SIZES}
for n, path in files.items():
    film(replace(MODEL, n_cells=n), path)
print(*files[SIZES[0]].read_text().splitlines()[:7], "...", sep="\n")

# %% [markdown]
# ## Read
#
# From here on, the code is what you would run on your own files. `read_tracks` knows the exports
# of TrackMate, Imaris, Manual Tracking, MTrackJ, CellProfiler and trackpy, and plain tables; see
# [Reading tracks](../book/reading-tracks.md). Print the result, and check that it took the right
# columns and units.

# %%
tracks = {n: cpm.read_tracks(path) for n, path in files.items()}
print(tracks[SIZES[0]])

# %% [markdown]
# ## Look
#
# Look before you fit. A long straight jump is a tracking slip. If all tracks lean one way, the
# stage drifts or the cells follow a cue, and the fit would take that for persistence.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
colours = dict(zip(SIZES, show.shades(len(SIZES)), strict=True))
fig, axes = show.panels(1, 2, sharex=True, sharey=True)
for ax, n in zip(axes, (SIZES[0], SIZES[-1]), strict=True):
    show.paths(ax, tracks[n], color=colours[n], linewidth=0.6)
    ax.set_title(f"simulated, $N = {n}$")
    ax.label_outer()
show.figure(
    fig,
    "The simulated tracks as they were read, moved to a common start. They have no preferred "
    "direction. Aligning clusters should turn less often and get farther.",
    alt="Two bundles of tracks. Those of the smallest clusters are a tight tangle, and those of "
    "the largest are long smooth curves.",
)

# %% [markdown]
# ## Fit
#
# The intervals hold 95%, and come from resampling whole tracks. Where the data cannot tell $\tau$,
# `resolved` is false and the printed fit says why. Leave such a size out.

# %%
fits = {n: cpm.fit_prw(tracks[n], localisation_noise=True) for n in SIZES}
resolved = [n for n in SIZES if fits[n].resolved]
enough = len(resolved) >= 2  # one size cannot give an exponent
law = cpm.fit_power_law(resolved, [fits[n].tau for n in resolved]) if enough else None

# %% jupyter={"source_hidden": true} tags=["hide-input"]
show.table(
    ["$N$", r"$\tau$ (h)", "$v_0$ (µm/h)", "$D_t$ (µm²/h)", r"$\sigma$ (µm)", "resolved"],
    [[n, f.tau, f.v0, f.d_thermal, f.noise, f.reason or "yes"] for n, f in fits.items()],
)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
fig, (left, right) = show.panels(1, 2)
for n in SIZES:
    show.msd_fit(left, fits[n], label=f"N = {n}", color=colours[n])
left.legend()
sizes = np.array(SIZES)
for n in resolved:
    show.points(right, [n], [fits[n].tau], color=colours[n], zorder=3)
if law:
    right.plot(sizes, law(sizes), "k", label=rf"fit: $\alpha = {law.exponent.value:.2f}$")
right.plot(sizes, sizes * MODEL.tau / 1000, "k--", label=r"paper: $\alpha = 1$")
right.axhline(MODEL.tau / 1000, color="grey", linestyle=":", label="no effect")
right.set(xscale="log", xlabel="cluster size $N$", ylabel=r"$\tau$ (h)")
right.set_xticks(sizes, map(str, sizes))
right.set_yscale("log", base=2)
right.yaxis.set_major_formatter("{x:g}")
right.minorticks_off()
right.legend()
show.figure(
    fig,
    "The simulated experiment. Left: the MSD of each size, with its fit. A curve levels off once "
    r"the lag is past $\tau$. Right: the fitted $\tau$ with its 95% interval, beside the paper's "
    r"$N$ times the $\tau$ of one cell. Compare the paper's Fig. 4A and B.",
    alt="Left, curves of MSD over time that level off later and higher for larger clusters. "
    "Right, persistence time against cluster size on logarithmic axes, close to a line of slope 1.",
)

# %% [markdown]
# ## What it shows

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if law:
    alpha = law.exponent
    paper = "includes" if alpha.low <= 1 <= alpha.high else "misses"
    none = "includes" if alpha.low <= 0 <= alpha.high else "rules out"
    show.text(
        rf"The exponent is **$\alpha$ = {alpha:.2f}**. The interval {paper} the paper's 1, and "
        rf"{none} 0. Put little trust in $D_t$: it shows only in the first few lags, where it is "
        rf"hard to tell from the tracker's error. We put in $\sigma$ = {NOISE:g} µm, and the quick "
        "changes of a cell's shape add a little to it."
    )
else:
    show.text(
        f"There is no exponent: it takes two resolved sizes, and this movie has {len(resolved)}."
    )

# %% [markdown]
# ## Try your files
#
# This step needs a running Python. Open this notebook with `make lab`, or on Binder if there is a
# rocket button at the top of the page, and choose *Run → Run All Cells*. The call
# `show.upload_tracks()` then shows a form here.
#
# 1. Add one file for each cluster size, and type the size beside it.
# 2. Read the report under each file. Fill in the frame interval and the pixel size if the file
#    lacks them.
# 3. Download the fits and the exponent as CSV.
#
# The files go to the computer that runs the notebook. On Binder that is a public service, so keep
# confidential data on your own computer.

# %% tags=["remove-cell"]
show.upload_tracks()

# %% [markdown]
# ## How much do you need to film?
#
# Take the smallest test: single cells against clusters of four. It *finds an effect* if both fits
# are resolved and the interval of $\alpha$ lies above 0. We repeat this experiment many times, for
# several numbers of tracks and lengths of movie. Then we compare single cells with other single
# cells, to see how often it finds an effect that is not there.
#
# Each cluster is now one persistent particle, which is far cheaper than the Potts model. It has
# the speed and the jiggling of one Potts cell. Only $\tau$ differs between the two sizes. Put in
# the values of your own cells.

# %%
TAU, SPEED, JIGGLE = 0.5, 33, 6.8  # of a single cell, in h, µm/h and µm²/h
LARGE = 4
PLANS = {2: [15, 45], 6: [5, 15], 18: [5]}  # hours of a track: numbers of tracks
REPEATS = 20
rng = np.random.default_rng(SEED + 1)


def measure(tau: float, count: int, hours: float) -> cpm.PRWFit:
    """Film `count` particles, in steps of one minute, and fit their tracks."""
    walker = cpm.Particles(tau=60 * tau, v0=SPEED / 60, d_thermal=JIGGLE / 60)
    seed = int(rng.integers(2**32))
    run = cpm.simulate(walker, round(60 * hours), runs=count, every=MINUTES, seed=seed, workers=1)
    seen = run.position + rng.normal(0, NOISE, run.position.shape)
    return cpm.fit_prw(cpm.Tracks(time=run.time / 60, position=seen), localisation_noise=True)


def finds_effect(small: cpm.PRWFit, large: cpm.PRWFit, size: int = LARGE) -> bool:
    if not (small.resolved and large.resolved):
        return False
    return cpm.fit_power_law([1, size], [small.tau, large.tau]).exponent.low > 0


singles, found, false_alarms = {}, {}, []
for hours, counts in PLANS.items():
    for count in counts:
        singles[hours, count] = ones = [measure(TAU, count, hours) for _ in range(REPEATS)]
        clusters = [measure(LARGE * TAU, count, hours) for _ in range(REPEATS)]
        found[hours, count] = sum(map(finds_effect, ones, clusters))
        false_alarms += map(finds_effect, ones[::2], ones[1::2])

# %% jupyter={"source_hidden": true} tags=["hide-input"]
ENOUGH = 0.8

fig, ax = show.panels()
for k, (hours, counts) in enumerate(PLANS.items()):
    shares = [100 * cpm.Estimate.of_share(found[hours, count], REPEATS) for count in counts]
    beside = np.array(counts) * 1.05 ** (k - 1)  # so that the bars do not hide each other
    show.points(ax, beside, shares, fmt="o-", color=show.shades(len(PLANS))[k], label=f"{hours} h")
ax.axhline(100 * ENOUGH, color="grey", linestyle=":")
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
    f"Where there was no effect, {sum(false_alarms)} of {len(false_alarms)} experiments claimed "
    "one. A 95% interval allows that in one experiment of 40."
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
# **Ignore the noise.** Fit the single cells without the term $4\sigma^2$. Where does the tracker's
# error go?

# %% jupyter={"source_hidden": true} tags=["hide-cell", "solution"]
# Solution
# It should pass for jiggling, and raise D_t.
careful, careless = fits[SIZES[0]], cpm.fit_prw(tracks[SIZES[0]])
show.table(
    ["fit", "$D_t$ (µm²/h)", r"$\tau$ (h)"],
    [["with noise", careful.d_thermal, careful.tau], ["without", careless.d_thermal, careless.tau]],
)

# %% [markdown]
# **Read a bare table.** Some files have no header and no units. Write the single cells as track,
# frame, $x$ and $y$, in pixels of 0.5 µm. What does `read_tracks` say, and what does it need?

# %% jupyter={"source_hidden": true} tags=["hide-cell", "solution"]
# Solution
bare = folder / "bare.txt"
np.savetxt(bare, tracks[SIZES[0]].to_dataframe()[["particle", "frame", "x", "y"]] * [1, 1, 2, 2])
try:
    cpm.read_tracks(bare)
except ValueError as refusal:
    print(refusal, end="\n\n")

columns = {"track": 0, "time": 1, "x": 2, "y": 3}
print(cpm.read_tracks(bare, columns=columns, frame_interval=f"{MINUTES} min", pixel_size="0.5 µm"))

# %% [markdown]
# **Use pairs.** Pairs of cells are easier to find than clusters of four. Does a plan that works
# for four cells work for two?

# %% jupyter={"source_hidden": true} tags=["hide-cell", "solution"]
# Solution
hours, count = max(found, key=lambda plan: found[plan])  # the first of the best plans
hits = sum(
    finds_effect(one, measure(2 * TAU, count, hours), size=2) for one in singles[hours, count]
)
show.text(
    f"With {count} tracks of {hours} h, {hits} of {REPEATS} experiments find the effect in pairs, "
    rf"and {found[hours, count]} in clusters of {LARGE}. The step in $\ln\tau$ is $\ln N$, so it "
    "is half as large for two cells as for four. The same certainty takes about four times the "
    "tracks."
)
