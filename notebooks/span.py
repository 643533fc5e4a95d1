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
# # Persistence, or span?
#
# The paper gives two reasons why clusters are [better at durotaxis](durotaxis.ipynb): they are more
# persistent, and they are longer. Does length help? For identical cells we find no gain from it, on
# a gentle ramp or on a steep one. It does help when the cells that steer sit at the front.

# %%
import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show, theory
from cpmlib.model import from_record

show.use_style()
SEED = 0

# %% [markdown]
# ## What span could do
#
# Cells crawl on a ramp along which their persistence time $\tau(x)$ rises with the slope $\tau'$.
# The durotactic index DI is the share of their speed that goes into drift up the ramp.
#
# A longer cluster has a larger difference in $\tau$ between its front and its rear. The paper
# reasons that this acts as a steeper gradient, and predicts that a longer cluster will do better.
# It does not test this. Nor does it say how large the gain is. Twice the length doubles that
# difference, and so does twice the slope, so we take the gain from twice the slope as our
# yardstick.
#
# But a cluster's turns are a mean over its cells, and to first order in $\tau'$ a mean does not
# feel a difference between front and rear. It only feels *where* it is taken. (To second order, [a
# spread of $\tau$ costs persistence](heterogeneity.ipynb).) Say that the cells that steer sit, on
# average, a distance $a$ ahead of the centre. A cluster with the direction $\phi$ then reads $\tau$
# at $x + a\cos\phi$. It lingers in each direction in proportion to the $\tau$ that it has there:
#
# $$
# P(\phi) \propto 1 + \frac{a\tau'}{\tau}\cos\phi,
# \qquad\text{so}\qquad \langle\cos\phi\rangle = \frac{a\tau'}{2\tau} .
# $$
#
# That is what span adds to DI. Identical cells have no reason to sort into front and rear, so their
# $a$ should be 0, however long they are. Small cells are faster than large ones, so in a mixed
# cluster they should lead. With three of four cells in front, the steering sits ahead of the
# centre.
#
# ## The experiment
#
# A simulation can separate the two reasons. To *take the span away*, we let every cell read $\tau$
# at the cluster's centre. To *double* it, we give each cell four times the area, and push it so
# that its speed stays the same. A *mixed* cluster has one such large cell among ordinary ones.
#
# At the paper's slope of 20, four cells are so near the ceiling of DI that nothing could add much.
# So the main test is at slope 5, and we compare with slope 10 to see what the paper's reasoning
# predicts. We also try a ramp only as wide as one cell.

# %%
model = cpm.Model(n_cells=4)
gentle, steep = 5, 200
runs, steps = 100, 10_000  # of the live sample

# %% tags=["remove-input"] jupyter={"source_hidden": true}
edits = show.edits(
    globals(), model=cpm.Model(n_cells=4), gentle=5, steep=200, runs=100, steps=10_000
)

# %%
kinds = {
    "normal": model,
    "long": replace(model, volume=4 * model.volume, kappa=2 * model.kappa),
    "mixed": replace(model, volume=[4 * model.volume] + [model.volume] * (model.n_cells - 1)),
}
cases = {  # the kind of cluster, the slope, where τ is read, and a time near the peak of DI
    "normal": ("normal", gentle, "cell", 2 * steps),
    "no span": ("normal", gentle, "cluster", 2 * steps),
    "long": ("long", gentle, "cell", 2 * steps),
    "twice the slope": ("normal", 2 * gentle, "cell", 2 * steps),
    "steep": ("normal", steep, "cell", steps),
    "steep, no span": ("normal", steep, "cluster", steps),
    "steep, long": ("long", steep, "cell", steps),
    "mixed": ("mixed", 20, "cell", steps),
    "mixed, no span": ("mixed", 20, "cluster", steps),
}

# %% [markdown]
# The effects are small, and need thousands of runs. So, as in the last chapter, we use a *stored*
# sample that `make paper-scale` makes, and check it against a small live one. The file holds the
# mean final $x$ of each batch of 50 runs. If you change a model, the live runs take its place.

# %%
file = Path("data/span.json")
records = json.loads(file.read_text())["cases"] if file.exists() else []
on_file = {(from_record(one["model"]), one["steps"]): one for one in records}
flat = {"steps": steps // 2, "runs": runs, "seed": SEED + 50, "every": 20}
speed = {kind: cpm.heading_speed(cpm.simulate(one, **flat)) for kind, one in kinds.items()}

tracks, live, stored = {}, {}, {}
for name, (kind, slope, sensed_at, watch) in cases.items():
    cluster = replace(kinds[kind], tau=cpm.LinearGradient(slope=slope, sensed_at=sensed_at))
    tracks[name] = cpm.simulate(cluster, watch, runs=runs, seed=SEED, every=watch // 20)
    reach = speed[kind].value * watch
    live[name] = tracks[name].position[:, -1, 0] / reach
    if (cluster, watch) in on_file:
        stored[name] = np.array(on_file[cluster, watch]["x"]) / reach

complete = len(stored) == len(cases)
index = stored if complete else live

# %% [markdown]
# All cases share a seed. Their polarities then get the same random turns, so much of the scatter
# drops out when we subtract one from another, batch by batch.


# %%
def gain(name: str, over: str) -> cpm.Estimate:
    return cpm.Estimate.of_mean(index[name] - index[over])


from_slope = gain("twice the slope", "normal")
from_span, from_length = gain("normal", "no span"), gain("long", "normal")
from_mixing = gain("mixed", "mixed, no span")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
effects = {
    f"slope {gentle:g}": {
        "twice the slope": from_slope,
        "feeling the span": from_span,
        "twice the length": from_length,
    },
    f"slope {steep:g}": {
        "feeling the span": gain("steep", "steep, no span"),
        "twice the length": gain("steep, long", "steep"),
    },
    "mixed cells, slope 20": {"feeling the span": from_mixing},
}
fig, ax = show.panels(figsize=(5.4, 3.2))
ax.axvline(0, color="k", linestyle="--", linewidth=1)
labels = []
for k, (group, rows) in enumerate(effects.items()):
    for place, (label, one) in enumerate(rows.items()):
        bar = np.maximum([[one.value - one.low], [one.high - one.value]], 0)
        ax.errorbar(
            one.value, len(labels), xerr=bar, fmt="o", color=f"C{k}", label=None if place else group
        )
        labels.append(label)
ax.set_yticks(range(len(labels)), labels)
ax.set(xlabel="gain in DI", ylim=(len(labels) - 0.5, -0.5))
ax.legend(loc="center right")
source = "the stored runs" if complete else "the live runs, since these models are not stored"
show.figure(
    fig,
    f"""What each change adds to the index, with 95% intervals, from {source}. If span acted as a
    steeper slope, the second and third points would match the first. The paper has no such
    figure.""",
    alt="Twice the slope gains. Span and length gain nothing on the gentle ramp or on the "
    "steep one. Span gains for mixed cells.",
)

# %% [markdown]
# ## How far ahead do the steering cells sit?
#
# Cell $i$ adds to the cluster's turns in proportion to [the square of its say](steering.ipynb),
# $\pi_i^2$. So $a$ is the mean, with those weights, of how far each cell is ahead of the centre.


# %%
def lead(cluster: cpm.Model, run: int) -> float:
    sim = cpm.Simulation(cluster, SEED + 60, run)
    sim.step(steps // 2)
    ahead = (sim.centres - sim.centre) @ sim.polarity.mean(axis=0)
    return np.average(ahead, weights=theory.steering_weights(sim.contacts) ** 2)


a = {
    kind: cpm.Estimate.of_mean([lead(one, run) for run in range(max(runs // 5, 3))])
    for kind, one in kinds.items()
}
show.table(
    ["cluster", "speed (sites/MCS)", "$a$ (sites)"],
    [[kind, speed[kind], a[kind]] for kind in kinds],
)

# %% [markdown]
# The formula applies only while the cluster is on the ramp, so we average $\tau'/2\tau$ along the
# live tracks. It also takes about $N\tau$ for the directions to settle, so we expect no more of it
# than the right size.

# %%
ramp, x = tracks["mixed"].model.tau, tracks["mixed, no span"].position[:, 1:, 0]
on_it = (ramp.low < ramp(x)) & (ramp(x) < ramp.high)
by_formula = a["mixed"] * cpm.Estimate.of_mean(np.mean(on_it * ramp.slope / (2 * ramp(x)), axis=1))

# %% [markdown]
# ## What it shows
#
# No sample can show that a gain is exactly 0, so we need our yardstick. We allow a factor of 2
# round what a doubled slope gives, since four cells are twice as long as one.

# %%
READING = "about 1, by our yardstick"
without = cpm.Estimate.of_mean(index["no span"])
span_as_slope = claims.roughly(
    "gain from span, over that from twice the slope", from_span / from_slope
)
no_difference = claims.equal("DI with span over DI without", 1 + from_span / without)
both = claims.Claim(
    text="The gain comes from persistence and from spanning more of the gradient.",
    checks=[replace(span_as_slope, paper=READING).against("span has no effect", 0)],
    correction="for identical cells, persistence alone gives it.",
    corrected=[
        no_difference.against("span acts as twice the slope", (1 + from_slope / without).value)
    ],
    note=f"From {source}.",
    written_for=claims.CORRECTED,
)

# %% [markdown]
# The prediction about length gets the same test. On the steep ramp we ask only for the sign.

# %%
length_as_slope = claims.roughly(
    "gain from twice the length, over that from twice the slope", from_length / from_slope
)
on_steep = claims.above(
    "gain from twice the length on the steep ramp", gain("steep, long", "steep"), 0
)
longer = claims.Claim(
    text="A longer cluster of as many cells does better, as if its ramp were steeper.",
    checks=[
        replace(length_as_slope, paper=READING).against("length has no effect", 0),
        on_steep.against("length has no effect", 0),
    ],
    note="For identical cells, as in the paper. A far smaller gain is not ruled out. "
    f"From {source}.",
    written_for=claims.NOT_REPRODUCED,
)

# %% [markdown]
# Our own claim is the formula, for the mixed cluster.

# %%
as_predicted = claims.roughly("gain of mixed cells, over the formula", from_mixing / by_formula)
leading = claims.Claim(
    text=r"Span helps when the steering cells sit ahead, by about $a\tau'/2\tau$.",
    checks=[as_predicted.against("span has no effect", 0)],
    note=f"From {source}.",
    from_paper=False,
)


# %% [markdown]
# Last, the stored sample must agree with the live one, within a few standard errors.

# %%
errors = {
    name: np.std(old, ddof=1) * np.sqrt(records[0]["batch"] / runs + 1 / len(old))
    for name, old in stored.items()
}
gaps = [abs(live[name].mean() - stored[name].mean()) / errors[name] for name in stored]
no_drift = max((stored[name].mean() / errors[name] for name in stored), default=np.nan)
largest = cpm.Estimate(*[max(gaps)] * 3) if complete else claims.UNKNOWN
agrees = claims.below("largest gap in DI, in standard errors", largest, 4)
trusted = claims.Claim(
    text="The stored sample of spans is for these models, and agrees with the live runs.",
    checks=[agrees.against("no drift", no_drift)],
    from_paper=False,
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.conclusion(
    f"""For identical cells, length does not do what a steeper slope does. Twice the slope adds
    {from_slope:.3f} to the index. Feeling the span adds {from_span:.3f}, and being twice as long
    adds {from_length:.3f}. On the steep ramp, twice the length adds
    {gain("steep, long", "steep"):.3f}.""",
    both,
    longer,
)
show.conclusion(
    f"""The paper's idea does work in a cluster of mixed sizes. Its small cells lead, and span then
    adds {from_mixing:.3f}, where the formula gives {by_formula:.3f}. The long tissues of [Sunyer et
    al. (2016)](../book/bibliography.md), which also gain from their length, pull on their ground.
    That is a third mechanism, and is not in this model.""",
    leading,
)
show.verdicts(both, longer, leading, trusted, edits=edits)

# %% [markdown]
# ## Things to try
#
# **Watch them sort.** Do the small cells really end up in front?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.live(
    cpm.Model(n_cells=4, volume=[256, 64, 64, 64]),
    steps=8000,
    sliders=["temperature"],
    seed=SEED,
    hint="Compare the arrows with where the large cell sits.",
)

# %% [markdown]
# **Put the steering cells behind.** Push the large cell so hard that it leads. What should span do
# now?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
# If a turns negative, the formula says that span works against durotaxis.
pulled, leads = cpm.Model(n_cells=4, volume=[256, 64, 64, 64], kappa=[16, 4, 4, 4]), []
for run in range(10):
    sim = cpm.Simulation(pulled, SEED, run)
    sim.step(5000)
    ahead = (sim.centres - sim.centre) @ sim.polarity.mean(axis=0)
    leads.append(np.average(ahead, weights=theory.steering_weights(sim.contacts) ** 2))
show.text(f"$a$ = {cpm.Estimate.of_mean(leads)} sites.")
