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
# # Do real cells meet the premise?
#
# The law $\tau \propto N$ rests on two premises: a lone cell makes a persistent random walk, and
# the cells of a cluster align. Do living cells do either? In three public sets of tracks, the lone
# cells are close to such a walk, and one kind is much like the model's cell. But the clusters spin
# on the spot or stay put, so these data can neither confirm the law nor refute it.

# %%
import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show, theory

show.use_style()
SEED = 0
PUBLISHED = "data/published/real_cells.json"  # to tell your edits from the book's

# %% [markdown]
# ## Three sets of tracks
#
# Other people filmed and tracked these cells, for questions of their own.
#
# - **Breast cancer cells** of the line MDA-MB-231, on a surface: alone, in pairs, in fours, and as
#   a *confluent sheet* that covers the dish. They are from [Lee and Lee
#   (2021)](https://doi.org/10.1371/journal.pcbi.1009447), whose
#   [repository](https://github.com/josephlee188/Data-for-PLOS-Comp.-Biol.-publication) states no
#   licence. Two lone tracks stand twice in their file, and we count each once.
# - **B cells,** a kind of immune cell, in a mouse's lymph node. They were filmed in the Miller lab,
#   and come with [celltrackR](https://github.com/ingewortel/celltrackR), by [Wortel et al.
#   (2021)](https://doi.org/10.1016/j.immuno.2021.100003), under the GPL-2. Its authors flattened
#   the tracks to 2D, and dropped 19 of 93 as not motile, so these are the livelier cells.
# - **Nuclei in growing colonies,** one whole movie. It is the Lowe lab's [example for
#   btrack](https://github.com/lowe-lab-ucl/btrack-examples), under the MIT licence.
#
# The tracks are theirs, so the book keeps only a summary of fits and curves. In a checkout or on
# Binder, set `DOWNLOAD = True` to fetch the originals, about 4 MB, and compute it all again with
# `data/real_data.py`.

# %%
DOWNLOAD = False

if DOWNLOAD:
    real = runpy.run_path("data/real_data.py")["summarise"]()
else:
    real = json.loads(Path("data/real_cells.json").read_text("utf-8"))

# %% [markdown]
# To compare like with like, we film the paper's cells as the cancer cells were filmed, with a frame
# every 2 minutes. The paper takes a lattice site as 1 µm, and 1000 Monte Carlo steps as one hour.

# %%
model = cpm.Model()
runs, steps = 60, 13_000


def film(n_cells: int) -> cpm.Tracks:
    group = replace(model, n_cells=n_cells)
    run = cpm.simulate(group, steps, runs=runs, every=33, seed=SEED + n_cells, cells=True)
    return replace(run.cells(), time=run.time / 1000, time_unit="h", length_unit="µm")


ours_alone, ours_in_pairs = film(1), film(2)
our_fit = cpm.fit_prw(ours_alone)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
cancer, immune, groups, movie = (real[key] for key in ("cancer", "immune", "groups", "movie"))


def estimates(stored: list) -> list[cpm.Estimate]:
    return [cpm.Estimate(*numbers) for numbers in stored]


# %% [markdown]
# ## The first premise: a persistent walk
#
# A [persistent random walker](one_cell.ipynb) moves at the speed $v_0$, and forgets its direction
# in the *persistence time* $\tau$. We see this in the mean squared displacement (MSD) over a time
# $t$, the *lag*. The ratio $\mathrm{MSD}/4t$ climbs while the path is still straight, and levels
# off after a few $\tau$. Figure 18.1 shows it for the two kinds of real cell and for ours.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, (left, right) = show.panels(1, 2)
for kind, name, color in (cancer, "cancer cells", "C1"), (immune, "B cells", "C2"):
    t, (tau, v0, d_t) = (
        np.array(kind["msd"]["time"]),
        (kind[k][0] for k in ("tau", "v0", "d_thermal")),
    )
    rates = [msd / (4 * lag) for msd, lag in zip(estimates(kind["msd"]["points"]), t, strict=True)]
    show.points(left, t, rates, color=color, markersize=3, label=name)
    left.plot(
        t, theory.prw_msd(t, tau, v0, d_t) / (4 * t), color=color, lw=1, label=f"_{name}: fit"
    )
show.msd_fit(left, our_fit, label="the model", color="C0")
left.legend(loc="lower right")

t, measured = np.array(cancer["correlation"]["time"]), estimates(cancer["correlation"]["points"])
show.points(right, t, measured, color="C1", markersize=3, label="cancer cells")
tau, v0, d_t = (cancer[name][0] for name in ("tau", "v0", "d_thermal"))
one_step = theory.prw_msd(t[0], tau, v0, d_t)
fine = np.linspace(t[0], 2.5)
right.plot(
    fine, (v0 * t[0]) ** 2 / one_step * np.exp(-fine / tau), "C1", lw=1, label="the fitted walk"
)
right.set(xlabel="lag $t$ (h)", ylabel="velocity correlation")
right.legend()
show.figure(
    fig,
    """First: the MSD of lone cells, with the fitted walks as lines. Bars are 95% intervals for the
    real cells, and standard errors for ours. The paper's Fig. 3A is such a plot. Second: how much
    of a cancer cell's velocity is left after a lag. The fitted walk decays at one steady rate. The
    cells lose more at first, and keep the rest for longer.""",
    alt="First, three curves that climb and level off. The cancer cells' and the model's end at "
    "the same height. Second, points that fall quickly and then slowly, and cross an exponential "
    "curve.",
    number="18.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
(tau, v0), (b_tau, b_v0) = (estimates([kind["tau"], kind["v0"]]) for kind in (cancer, immune))
show.table(
    ["", "tracks", r"$\tau$ (h)", "$v_0$ (µm/h)", "the fit's largest miss"],
    [
        ["cancer cells", cancer["tracks"], tau, v0, f"{cancer['miss']:.0%}"],
        ["B cells", immune["tracks"], b_tau, b_v0, f"{immune['miss']:.0%}"],
        ["the model", len(ours_alone), our_fit.tau, our_fit.v0, f"{our_fit.miss:.0%}"],
        ["typical, says the paper", "", "about 1", "about 50", ""],
    ],
)
lifelike = claims.Claim(
    text="The model's lone cell has the speed and the persistence of a real one.",
    checks=[
        claims.roughly(f"cancer cells' {name} over the model's", theirs / ours).against(
            "those of a B cell", (other / ours).value
        )
        for name, theirs, ours, other in [
            ("$v_0$", v0, our_fit.v0, b_v0),
            (r"$\tau$", tau, our_fit.tau, b_tau),
        ]
    ],
    note="The real cells are one line of cancer cells, tracked by Lee and Lee.",
    kind="remark",
)
short_lag, short_tau = cancer["short"][0], cpm.Estimate(*cancer["short"][1])
show.conclusion(
    rf"""**The first premise holds fairly well, and the paper's cell is lifelike.** With no tuning,
    the model has nearly the speed and the persistence of these cancer cells. Both lie below the
    paper's round figures, and the real cells jiggle more, which lifts their curve at short lags. B
    cells make the same kind of walk on another scale: they are {(b_v0 / v0).value:.0f} times as
    fast, and turn within {60 * b_tau.value:.0f} minutes.

    The second panel shows where the walk is too simple. The cancer cells have *two* time scales, a
    quick one and a slow one, and a fit blends them. With lags up to {short_lag:.1f} h, all that a
    short track offers, the same cells give $\tau$ = {short_tau.value:.2f} h and not
    {tau.value:.2f} h. Large clusters tend to have the shortest tracks, so this alone could make
    persistence seem to *fall* with size.""",
    lifelike,
    claims.below(r"$\tau$ from short lags, in h", short_tau, tau.value),
    quote={"tau": f"{tau.value:.2f} h", "v0": f"{v0.value:.0f} µm/h"},
)

# %% [markdown]
# ## The second premise: alignment
#
# Take the steps that two cells of one cluster make in the same 10 minutes, and the angle $\theta$
# between them. We call the mean of $\cos\theta$ the cluster's *agreement*. It is 1 if the cells
# move as one, and 0 if they ignore each other. It is $-1$ if they always move opposite ways, as two
# cells do that circle each other.
#
# `cluster_table` groups cells that are within a *reach* of each other, and measures each group.
# Figure 18.2 sets our pairs beside the real ones, which went through the same function.

# %%
pairs = cpm.cluster_table(ours_in_pairs, reach=14, over=5)  # in µm, and in frames
print(pairs[["duration", "agreement"]].head(3).round(2).to_string(index=False))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, (left, right) = show.panels(1, 2)
both = ours_in_pairs.position.reshape(runs, 2, -1, 2)[:6, :, ::5]
x, y = np.moveaxis(both[:, 1] - both[:, 0], 2, 0)
angles = np.unwrap(np.arctan2(y, x))
our_turns = (angles - angles[:, :1]) / (2 * np.pi)
bins = np.linspace(-1, 1, 21)
for name, color, turns, every, each in [
    ("real pairs", "C1", groups["turns"], groups["every"], groups["sizes"]["2"]["each"]),
    ("the model's", "C0", our_turns, ours_in_pairs.time[5], pairs.agreement.dropna()),
]:
    for k, turned in enumerate(turns, 1):
        label = name if k == 1 else f"_{name}: number {k}"
        left.plot(every * np.arange(len(turned)), turned, color=color, lw=1, label=label)
    right.hist(
        each, bins, weights=np.full(len(each), 1 / max(len(each), 1)), color=color, label=name
    )
left.set(xlabel="time (h)", ylabel="angle of the pair (turns)")
right.set(xlabel="agreement", ylabel="share of pairs")
right.legend(loc="upper left")
show.figure(
    fig,
    """First: the direction from one cell of a pair to the other, for the first six pairs
    of each kind. Real pairs circle for hours, and sometimes reverse. Second: the agreement of every
    pair. Real partners move opposite ways, and the model's move together.""",
    alt="First, lines for real pairs run steadily up or down by several turns, while the model's "
    "wander near zero. Second, nearly all real pairs lie below zero, and the model's near one.",
    number="18.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
two, four = groups["sizes"]["2"], groups["sizes"]["4"]
real_two, real_four = estimates([two["agreement"], four["agreement"]])
in_two, in_four = (f"{each:.2f}".replace("-", "−") for each in (real_two, real_four))
our_two = claims.mean_of(pairs.agreement.dropna())
our_law = cpm.fit_size_law(cpm.Tracks.join([ours_alone, ours_in_pairs]), reach=14)
hours = two["msd"]["time"][-1]
gone = two["msd"]["points"][-1][0] ** 0.5
alone = float(theory.prw_msd(hours, *(cancer[k][0] for k in ("tau", "v0", "d_thermal")))) ** 0.5
spinning = claims.Claim(
    text="Real cells that stick together need not align: pairs of one cancer line spin instead.",
    checks=[
        claims.below("agreement of the real pairs", real_two, 0).against(
            "they align as the model's do", our_two.value
        ),
        claims.above("agreement of the model's pairs", our_two, 0.5).against("no alignment", 0),
    ],
    note="The files do not say how the pairs were chosen.",
    from_paper=False,
)
show.conclusion(
    rf"""**Here the second premise fails.** The real pairs have an agreement of {in_two}, and
    the groups of four {in_four}, where our pairs have {our_two.value:.2f}. A real pair goes
    round, and gets nowhere: in {hours:.0f} hours its centre moves about {gone:.0f} µm, and a lone
    cell {alone:.0f} µm. A walk fitted to that centre misses by {two["miss"]:.0%}, so its $\tau$
    would mean nothing.

    `fit_size_law` therefore tests the premise before it fits the exponent $\alpha$ of
    $\tau \propto N^\alpha$. It gives no exponent for these cells. For our lone cells and pairs it
    gives $\alpha$ = {show.number(our_law.exponent)}.""",
    spinning,
    quote={"agreement": in_two.split()[0]},
)

# %% [markdown]
# This does not refute the law, which speaks only of cells that align. Nor does it say how common
# spinning is, since the files do not say how the groups were chosen. It shows that alignment has to
# be measured, and cannot be assumed. [The next chapter](spinning.ipynb) asks why these pairs spin.
#
# ## In a crowd
#
# Spinning is only a part of Lee and Lee's work. Their main finding is that these cells move *more*
# persistently in a confluent sheet than alone, which is close to this book's own question. They
# explain both with a Potts model of their own, in which cells stick together and have no rule of
# alignment.

# %% tags=["remove-input"] jupyter={"source_hidden": true}
in_sheet, (short_sheet, short_alone) = (
    cpm.Estimate(*real["sheet"]["tau"]),
    estimates(real["sheet"]["5 h"]),
)
cosine = f"{cpm.Estimate(*real['spin']['sheet']['agreement']):.2f}".replace("-", "−")
show.text(
    rf"""**Whatever the sheet gains, it is not by strong alignment:** nearest neighbours there have
    an agreement of {cosine}. Our fit gives $\tau$ = {in_sheet:.2f} h in the sheet, and {tau:.2f} h
    alone. With lags of up to 5 h only, the order reverses: {short_sheet:.2f} h in the sheet, and
    {short_alone:.2f} h alone. So one $\tau$ is too blunt a measure to test their finding.

    **The growing colonies give no answer either.** That set is what a tracker delivers: one table
    of {movie["tracks"]} tracks, which `fit_size_law` takes as it is. It replies that
    “{movie["reason"].rstrip(".")}”. These colonies grow where they are. Their cells also divide,
    join and leave, so a typical cluster keeps its members for only {movie["median_frames"]:.0f}
    frames. We tried {len(movie["reaches"])} values of the reach, from {movie["reaches"][0]} to
    {movie["reaches"][-1]} pixels, and {movie["exponents"] or "none"} of them gave an exponent."""
)

# %% [markdown]
# ## What an experiment would need
#
# We know of no public tracks that can test the law. These three sets show what such tracks need.
#
# 1. **Cells that travel together.** Measure the agreement of a few pairs first. If it is not
#    clearly positive, stop there.
# 2. **Lone cells in the same dish.** They show what the fit would give for tracks as short as the
#    clusters' if size made no difference.
# 3. **Every cell tracked,** and not only the clusters' centres, which cannot show alignment.
# 4. **Clusters that keep their members** for longer than their own persistence time. For four cells
#    like these, that is over two hours with no division and no encounter. So seed sparsely.
# 5. **All clusters, as they come.** Choosing those that spin, or those that travel, decides the
#    answer beforehand.
#
# [Your own tracks](own_tracks.ipynb) goes through such an experiment, and estimates how many
# clusters it takes.
#
# ## Things to try
#
# **Blame the tracker.** Could errors in the positions turn aligned pairs into ones that seem to
# spin? Misplace each point of our pairs by up to 3 µm, and measure the agreement.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """No. The errors of two cells are unrelated, so they pull the agreement toward 0 and never past
    it."""
)
clean = cpm.simulate(
    cpm.Model(n_cells=2), 5000, runs=20, every=33, seed=SEED + 5, cells=True
).cells()
errors, rows = np.random.default_rng(SEED).normal(size=clean.position.shape), []
for size in 0, 1, 2, 3:
    blurred = replace(clean, position=clean.position + size * errors)
    rows.append([size, cpm.cluster_table(blurred, reach=25).agreement.mean()])
show.table(["error along each axis (µm)", "agreement"], rows)

# %% [markdown]
# **Is sticking enough?** Cells that adhere drag each other along. Switch the alignment off, and
# weaken the push so that the pairs stay together. Do they agree, and do they gain persistence?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """They agree, being tied together, yet gain nothing. The law needs agreement, and more
    besides."""
)
sticky = [cpm.Model(n_cells=n, gamma=np.inf, kappa=2) for n in (1, 2)]
made = [
    cpm.simulate(m, 20_000, runs=60, every=100, seed=SEED + 6 + m.n_cells, cells=True)
    for m in sticky
]
print(cpm.fit_size_law(cpm.Tracks.join(run.cells() for run in made), reach=14))

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule). None of them is about the law itself.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(lifelike, spinning)
