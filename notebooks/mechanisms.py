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
# # Other ways to move together
#
# The paper's clusters keep their course because each cell turns toward its neighbours' polarities,
# by Vicsek's rule. If real clusters keep their course, must their cells be doing that? No: slowly
# turning cells that only follow their *own* motion gain much of that persistence, though none of
# them senses where another points.

# %%
import math
from dataclasses import replace
from typing import Any

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/mechanisms.json"  # to tell your edits from the book's

# %% [markdown]
# ## Alignment without a rule for it
#
# Each cell pushes along its polarity $\mathbf p$. Suppose that it ignores its neighbours'
# polarities, and only turns $\mathbf p$ a little toward where it has just moved. We write this as a
# *cue*: a vector that is added to $\mathbf p$ in each Monte Carlo step (MCS). [Your own
# hypothesis](own_hypothesis.ipynb) explains such rules.


# %%
@cpm.rule
def own_motion(cell: Any, strength: float) -> np.ndarray:
    return strength * cell.step  # how far the cell has moved in this MCS


# %% [markdown]
# A lone cell moves along its polarity anyway, so it learns nothing from this cue. But a cell in a
# cluster is carried along by the others. It therefore turns toward the direction of the whole
# cluster, which is the mean of all the polarities. That is alignment, passed on by pushing and
# pulling. [Szabó et al. (2006)](https://doi.org/10.1103/PhysRevE.74.061908) used such a rule to
# explain how crowded cells come to flock.
#
# With the strength $s$ and the speed $v_0$, the cue turns a cell at the rate $s v_0$. That must
# beat the random turns, whose rate is one over the persistence time $\tau$. So the cells should
# agree if $s v_0 \tau \gg 1$, and [the argument for $N\tau$](clusters.ipynb) then applies as
# before. But the cue must not be too strong, since most of one step is the trembling of the cell's
# outline, and a cell that follows its step follows this noise too.
#
# So the mechanism needs *calm* cells, with a long $\tau$. Ours have ten times the paper's. They
# also push gently, since cells that do not yet agree would otherwise tear their cluster apart. An
# infinite $\gamma$ turns Vicsek's rule off.

# %%
model = cpm.Model(gamma=math.inf, tau=5000, kappa=2)
strength = 0.1
sizes = [1, 2, 4, 9, 16]
strengths = [0, 0.025, 0.05, 0.1, 0.2, 0.4]
spans = [1, 15, 50, 150]
runs, steps = 24, 200_000

# %%
nine = {"no cue": replace(model, n_cells=9)}
nine["own motion"] = replace(model, n_cells=9, cue=own_motion(strength))
hint = "Both start with random arrows. Only those that follow their own motion come to agree. "
hint += "The dashes are Nτ, which cells reach if they align perfectly."
show.live(nine, steps // 10, sliders=["tau", "kappa"], crowd=8, seed=SEED, hint=hint)

# %% [markdown]
# ## The gain against size
#
# We measure as one would in a movie: from the path of the cluster's centre alone, by [fitting its
# mean squared displacement](one_cell.ipynb). The runs are four times the usual length, since these
# clusters turn so slowly. Should one break, we keep it in the sample, and the caption says so.
# Figure 14.1 shows the result.


# %%
@cpm.stored  # the sweeps take minutes, so the book keeps their results
def walk_of(cluster: cpm.Model, steps: int, runs: int, seed: int, every: int) -> tuple:
    """The fit to all runs, and the share of them that ended in pieces."""
    tracks = cpm.simulate(cluster, steps, runs=runs, seed=seed, every=every)
    return cpm.fit_prw(replace(tracks, broken=None)), tracks.broken.mean()


fits, broken = [], []
for n in sizes:
    cluster = replace(model, n_cells=n, cue=own_motion(strength))
    fit, share = walk_of(cluster, steps, runs, SEED + n, every=100)
    fits.append(fit)
    broken.append(share)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def in_pieces(shares: list[float]) -> str:
    return f"Up to {max(shares):.0%} of a point's runs ended in pieces." if max(shares) else ""


tau_p = [fit.tau for fit in fits]
fig, ax = show.panels()
ax.plot(sizes, tau_p[0].value * np.divide(sizes, sizes[0]), "k--", lw=1, label="an $N$-fold gain")
ax.axhline(model.tau, color="0.6", linewidth=1, label="a cell that does not follow its motion")
show.against(ax, sizes, tau_p, "tau", label="own motion", color="C2", markersize=6)
ax.set(xlabel="cells $N$", ylabel=r"persistence time $\tau_p$ (MCS)", xticks=sizes)
ax.legend(loc="upper left")
show.figure(
    fig,
    f"""The paper's signature without its rule. Clusters of cells that only follow their own motion
    grow more persistent with size, though more slowly than aligning ones (dashed). The bars are 95%
    intervals. {in_pieces(broken)}""",
    alt="Five points rise with N, somewhat below a dashed line and far above a level one.",
    number="14.1",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
at = np.abs(np.subtract(sizes, 9)).argmin()
gain, exponent = tau_p[at] / tau_p[0], claims.exponent_of(sizes, tau_p)
as_fast = fits[at].v0 / fits[0].v0
no_rule = claims.Claim(
    text="Slowly turning cells that follow their own motion gain persistence with no Vicsek rule.",
    checks=[
        claims.above("exponent in $N$", exponent, 0.5).against("no gain", 0),
        claims.above("persistence over that of a lone cell with no cue", tau_p[at] / model.tau, 2),
        claims.above("speed over a lone cell's", as_fast, 1).against("no order", sizes[at] ** -0.5),
    ],
    from_paper=False,
)
show.conclusion(
    rf"""**The gain does not need Vicsek's rule.** A cluster of {sizes[at]} keeps its course
    {gain:.1f} times as long as one such cell, and the persistence grows as $N$ to the power
    {exponent:.2f}. That is less than the paper's 1, but it is no mere repair of the harm that the
    cue does to a lone cell: the cluster is also {tau_p[at] / model.tau:.1f} times as persistent as
    a cell with no cue. It keeps its speed too, at {as_fast:.2f} times the lone cell's.""",
    no_rule,
    quote={"gain": f"{gain.value:.1f}", "exponent": f"{exponent.value:.1f}"},
)

# %% [markdown]
# ## The gain against the strength of the cue
#
# Our argument says that the cue can be too weak and too strong. So we sweep its strength, for one
# cell and for nine, in Figure 14.2.

# %%
lone, together, broken = [], [], []
for k, s in enumerate(strengths, start=100):
    cell = replace(model, cue=own_motion(s))
    lone.append(walk_of(cell, steps // 2, runs, SEED + k, every=100)[0])
    fit, share = walk_of(replace(cell, n_cells=9), steps // 2, runs, SEED + k, every=100)
    together.append(fit)
    broken.append(share)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, (left, right) = show.panels(1, 2, sharex=True)
for found, name, fmt in (together, "9 cells", "C2o-"), (lone, "1 cell", "ks-"):
    show.points(left, strengths, [fit.tau for fit in found], label=name, fmt=fmt, lw=1)
    show.points(right, strengths, [fit.v0 for fit in found], label=name, fmt=fmt, lw=1)
left.set(xlabel="strength $s$ (per site)", ylabel=r"$\tau_p$ (MCS)", ylim=0)
right.set(xlabel="strength $s$ (per site)", ylabel="$v_0$ (sites/MCS)", ylim=0)
left.legend()
show.figure(
    fig,
    f"""Persistence and speed against the strength of the cue, with 95% intervals. Of the clusters,
    {max(broken):.0%} ended in pieces at $s$ = {strengths[np.argmax(broken)]:g}, and
    {broken[len(broken) // 2]:.0%} at {strengths[len(broken) // 2]:g}.""",
    alt="The persistence of nine cells peaks at a middling strength, while that of one falls. "
    "Their speed rises to that of one cell, and falls again.",
    number="14.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
gains = [nine.tau / one.tau for nine, one in zip(together, lone, strict=True)]
middle = len(gains) // 2
window = claims.Claim(
    text="The gain from own motion needs a cue that is neither too weak nor too strong.",
    checks=[
        claims.above(
            f"gain at {strengths[middle]:g}, over that at {strengths[k]:g}",
            gains[middle] / gains[k],
            1,
        )
        for k in (0, -1)
    ],
    from_paper=False,
)
show.conclusion(
    f"""**The cue has a window.** Nine cells gain a factor of {gains[0]:.1f} at $s$ =
    {strengths[0]:g}, of {gains[middle]:.1f} at {strengths[middle]:g}, and of {gains[-1]:.1f} at
    {strengths[-1]:g}. These are new and shorter runs, so they do not repeat the number above
    exactly.""",
    window,
)

# %% [markdown]
# ## Cells that turn as often as the paper's
#
# With the paper's $\tau = 500$, we expect the window to close: a cue strong enough to beat the
# random turns is mostly noise. We compare four mechanisms for such cells, with one strength of each
# cue, in Figure 14.3. The new one is *contact inhibition*, in which a cell turns away from those
# that it touches.
#
# With adhesion only, the $N$ polarities are independent and partly cancel. Their mean has a typical
# length of $1/\sqrt N$, and it forgets its direction as fast as each of them does. So such a
# cluster should be slow, and no more persistent than one cell.


# %%
@cpm.rule
def contact_inhibition(cell: Any, strength: float) -> np.ndarray:
    return strength * cell.outward


restless = replace(model, tau=500)
mechanisms = {
    "Vicsek's rule": replace(restless, gamma=1),
    "adhesion only": restless,
    "own motion": replace(restless, cue=own_motion(0.3)),
    "contact inhibition": replace(restless, cue=contact_inhibition(0.005)),
}
few, by_mechanism, broken = [1, 2, 4, 9], {}, []
for m, (name, cells) in enumerate(mechanisms.items(), start=2):
    by_mechanism[name] = []
    for n in few:
        cluster, seed = replace(cells, n_cells=n), SEED + 100 * m + n
        fit, share = walk_of(cluster, steps // 10, 2 * runs, seed, every=10)
        by_mechanism[name].append(fit)
        broken.append(share)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, (left, right) = show.panels(1, 2, sharex=True, figsize=(6.2, 3.2))
for k, (name, found) in enumerate(by_mechanism.items()):
    look = {"color": f"C{k}", "fmt": "os^v"[k], "shift": 2 * k - 3}
    show.against(left, few, [fit.tau for fit in found], "tau", label=name, **look)
    show.against(right, few, [fit.v0 for fit in found], "v0", label=f"_{name}", **look)
aligned = np.array([fit.v0.value for fit in by_mechanism["Vicsek's rule"]])
left.plot(few, 500 * np.array(few), color="C0", linewidth=1, label=r"_$N\tau$")
left.plot(few, [500] * len(few), color="C1", linewidth=1, label=r"_$\tau$")
right.plot(few, aligned / np.sqrt(few), color="C1", linewidth=1, label="_independent polarities")
for ax in left, right:
    ax.set(xlabel="cells $N$", xticks=few)
fig.legend(loc="outside upper center", ncols=4, columnspacing=0.8, handletextpad=0.1)
show.figure(
    fig,
    rf"""The persistence and the speed with $\tau = 500$, with 95% intervals. The lines are $N\tau$
    for Vicsek's rule, and for adhesion only $\tau$ and the aligned speed divided by $\sqrt N$.
    {in_pieces(broken)}""",
    alt="With alignment, persistence and speed rise with N. With the other three mechanisms the "
    "persistence stays far lower, and the speed falls.",
    number="14.3",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
longer = {name: found[-1].tau / found[0].tau for name, found in by_mechanism.items()}
faster = {name: found[-1].v0 / found[0].v0 for name, found in by_mechanism.items()}
vicsek, *others = mechanisms
only_vicsek = claims.Claim(
    text="For cells that turn often, of four mechanisms only Vicsek's rule gives the gain.",
    checks=[
        *(
            claims.below(f"gain in persistence, {name}", longer[name], 3).against("$N$-fold", 9)
            for name in others
        ),
        *(claims.below(f"gain in speed, {name}", faster[name], 1) for name in others),
        claims.above("gain in speed, Vicsek's rule", faster[vicsek], 1),
    ],
    from_paper=False,
)
rest = [faster[name].value for name in others]
show.conclusion(
    f"""**For these cells, Vicsek's rule stands alone.** With it, nine cells gain a factor of
    {longer[vicsek].value:.1f} in persistence and {faster[vicsek].value:.2f} in speed. Own motion
    gains only {longer["own motion"].value:.1f} in persistence, and most of that only wins back what
    the cue costs a lone cell: the cluster reaches {by_mechanism["own motion"][-1].tau.value:.0f}
    MCS. Without Vicsek's rule the speed falls, to between {min(rest):.2f} and {max(rest):.2f} of a
    lone cell's. Contact inhibition sets the cells against each other, and a pair of them keeps its
    course for only {by_mechanism["contact inhibition"][1].tau.value:.0f} MCS.""",
    only_vicsek,
)

# %% [markdown]
# ## Cells that remember their motion
#
# One MCS is under four seconds, and no real cell turns after its last four seconds. It would rather
# follow its motion as averaged over minutes. Might that smooth away the trembling, and open the
# window for cells that turn often? A `memory` rule keeps a running mean of the steps, over about
# `span` MCS, and the cue follows that. A span of 1 is the cue from before. Figure 14.4 has the
# result.


# %%
@cpm.rule
def recent_motion(cell: Any, span: float) -> tuple:
    x, y = cell.memory[0], cell.memory[1]
    return x + (cell.step[0] - x) / span, y + (cell.step[1] - y) / span


@cpm.rule
def follow_memory(cell: Any, strength: float) -> tuple:
    return strength * cell.memory[0], strength * cell.memory[1]


by_span, broken = {1: [], 9: []}, []
for k, span in enumerate(spans, start=700):
    for n, found in by_span.items():
        cluster = replace(restless, n_cells=n, memory=recent_motion(span), cue=follow_memory(0.3))
        fit, share = walk_of(cluster, steps // 10, 6 * runs, SEED + k, every=10)
        found.append(fit)
        broken.append(share)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
minutes = np.multiply(spans, 3.6 / 60)
fig, (left, right) = show.panels(1, 2, sharex=True)
for n, name, fmt in (9, "9 cells", "C2o-"), (1, "1 cell", "ks-"):
    show.points(left, minutes, [fit.tau for fit in by_span[n]], label=name, fmt=fmt, lw=1)
    show.points(right, minutes, [fit.v0 for fit in by_span[n]], label=name, fmt=fmt, lw=1)
left.set(xlabel="span of the memory (min)", ylabel=r"$\tau_p$ (MCS)", ylim=0)
right.set(xlabel="span of the memory (min)", ylabel="$v_0$ (sites/MCS)", ylim=0)
left.legend(loc="upper left")
show.figure(
    fig,
    rf"""Persistence and speed of cells with $\tau = 500$ that follow their averaged motion, with
    95% intervals. {in_pieces(broken)}""",
    alt="Persistence rises with the span, for one cell and for nine. Nine cells stay slower.",
    number="14.4",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
one, nine = by_span[1][-1], by_span[9][-1]
steadier, gain, as_fast = one.tau / by_span[1][0].tau, nine.tau / one.tau, nine.v0 / one.v0
only_steadies = claims.Claim(
    text="Following their averaged motion steadies restless cells, but does not make them agree.",
    checks=[
        claims.above("a lone cell's persistence, over that with no memory", steadier, 1),
        claims.below("gain in persistence", gain, 3).against("$N$-fold", 9),
        claims.below("gain in speed", as_fast, 1),
    ],
    from_paper=False,
)
show.conclusion(
    f"""**A memory steadies each cell, but does not open the window.** With a span of
    {minutes[-1]:.0f} minutes, a lone cell is {steadier.value:.1f} times as persistent as with none,
    since the cue now pulls it back toward its old direction. But nine cells gain only a further
    factor of {gain.value:.1f}, and move at {as_fast.value:.2f} of its speed. Averaging delays the
    trembling and does not remove it: in the end every step still enters the cue in full.""",
    only_steadies,
)

# %% [markdown]
# So a cluster that is both persistent and fast shows that its cells *agree* on a direction, but not
# how they come to agree. To tell Vicsek's rule from own motion in real cells, one could watch how
# their polarities turn when two of them first meet. [Your own tracks](own_tracks.ipynb) shows how
# to measure persistence and speed in your movies.
#
# ## Things to try
#
# **Push as hard as the paper's cells.** Give nine calm cells $\kappa = 5$. Do they agree before
# they tear apart?


# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer("Mostly not. That is why ours push gently.")


@cpm.rule
def toward_step(cell: Any) -> np.ndarray:
    return 0.1 * cell.step


rows = []
for kappa in (2, 5):
    calm = cpm.Model(n_cells=9, kappa=kappa, tau=5000, gamma=math.inf, cue=toward_step)
    rows.append([kappa, cpm.survival(cpm.lifetimes(calm, 20_000, runs=20, seed=SEED), 20_000)])
show.table([r"$\kappa$", "share still whole"], rows)

# %% [markdown]
# **Mix two mechanisms.** Add contact inhibition to a pair of cells that align only weakly. How weak
# must the alignment be before they disagree? Measure the mean cosine of the angle between their
# polarities.


# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer(
    """Alignment closes the angle between two polarities at the rate 2/γ per MCS, so contact
    inhibition wins once γ is some hundreds."""
)


@cpm.rule
def away(cell: Any) -> np.ndarray:
    return 0.005 * cell.outward


rows = []
for gamma in (10, 100, 1000):
    both = cpm.Model(n_cells=2, kappa=2, gamma=gamma, cue=away)
    p = cpm.simulate(both, 10_000, runs=16, seed=SEED, every=10, cells=True).cell_polarity
    rows.append([gamma, cpm.Estimate.of_mean(np.sum(p[:, :, 0] * p[:, :, 1], axis=2).mean(axis=1))])
show.table([r"$\gamma$", "agreement"], rows)

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(no_rule, window, only_vicsek, only_steadies)
