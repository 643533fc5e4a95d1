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
# # Durotaxis
#
# Many cells drift toward stiffer ground. Do clusters do it better? They do, and the reason is their
# longer persistence. The paper also credits their greater length, but we find that length adds
# nothing that we can measure.

# %%
import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show
from cpmlib.model import from_record

show.use_style()
SEED = 0

# %% [markdown]
# ## A drift without a compass
#
# On stiff ground cells are more persistent. That alone makes them drift, as
# [Novikova et al. (2017)](../book/bibliography.md) showed for point particles: a walker that
# happens to head toward the stiff side keeps going for longer than one that heads away. No cell
# needs to sense a direction.
#
# So the model has no stiffness at all, only a $\tau(x)$ that rises linearly from 200 to 2000 MCS
# and is constant on both sides of that ramp. Cells start at its middle. The *durotactic index*
#
# $$
# \mathrm{DI}(t) = \frac{\langle x(t)\rangle}{v_0\,t}
# $$
#
# is the share of the speed that goes into drift. Each cluster is measured against its own $v_0$.


# %%
def on_ramp(n_cells: int, slope: float) -> cpm.Model:
    return cpm.Model(n_cells=n_cells, tau=cpm.LinearGradient(low=200, high=2000, slope=slope))


show.live(
    [on_ramp(1, 20), on_ramp(4, 20)],
    steps=15_000,
    sliders=["slope", "n_cells"],
    crowd=48,
    seed=SEED,
    hint="Trails curl on the soft side and run straight on the stiff side. "
    "The drift shows only in the mean of many.",
)

# %% [markdown]
# ## The experiment
#
# The drift is small beside the scatter, so the paper averages 10,000 trajectories a curve. That
# takes too long to run here. We run a few hundred live, and draw them over a *stored* summary of
# 10,000, which `make paper-scale` makes with the same engine. If you change a model, its stored
# curve is left out. The slopes and sizes are ours.

# %%
slopes, sizes = [5, 10, 20, 40], [1, 2, 4, 9]
runs, every = 200, 500
# (cells, slope): steps, enough to pass each peak
lengths = {(1, 5): 40_000, (1, 10): 30_000, (1, 20): 20_000, (1, 40): 20_000}
lengths |= {(2, 20): 20_000, (4, 20): 30_000, (9, 20): 40_000}


def drift(model: cpm.Model | cpm.Particles, steps: int, **sample: int) -> dict:
    """The mean and the spread of the position at each time."""
    position = cpm.simulate(model, steps, **sample).position
    return {"mean": position.mean(axis=0), "spread": position.std(axis=0, ddof=1), **sample}


live = {
    key: drift(on_ramp(*key), steps, runs=runs, every=every, seed=SEED + k)
    for k, (key, steps) in enumerate(lengths.items())
}
# The speed and D_t of each size, on uniform ground.
uniform = {
    n: cpm.fit_prw(cpm.simulate(replace(on_ramp(n, 20), tau=500), 10_000, runs=20, seed=SEED + 50))
    for n in {n for n, _ in lengths}
}

# %% [markdown]
# For comparison we send a point particle up the same ramp. It has the speed and the $D_t$ of the
# cluster, the persistence $N\tau(x)$, and no extent.


# %%
def point_like(n: int, slope: float, stride: int = 10) -> cpm.Particles:
    """One step of it stands for `stride` MCS, which is still far less than τ."""
    ramp, scale = on_ramp(n, slope).tau, n / stride
    tau = cpm.LinearGradient(ramp.low * scale, ramp.high * scale, ramp.slope * scale)
    v0, d_thermal = uniform[n].v0.value, uniform[n].d_thermal.value
    return cpm.Particles(v0=v0 * stride, d_thermal=d_thermal * stride, tau=tau)


points = {
    key: drift(point_like(*key), steps // 10, runs=5000, every=every // 10, seed=SEED + 60 + k)
    for k, (key, steps) in enumerate(lengths.items())
}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
summary = Path("data/durotaxis.json")
curves = json.loads(summary.read_text())["curves"] if summary.exists() else []
stored = {
    key: {**curve, "mean": np.array(curve["mean"]), "spread": np.array(curve["spread"])}
    for key, steps in lengths.items()
    for curve in curves
    if (from_record(curve["model"]), curve["steps"], curve["every"])
    == (on_ramp(*key), steps, every)
}
best = live | stored


def error(curve: dict) -> np.ndarray:
    return curve["spread"] / np.sqrt(curve["runs"])


def series(curve: dict, n: int | None = None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Time, ⟨x⟩ and half its 95% interval; or the same for DI, given the number of cells."""
    time = every * np.arange(1, len(curve["mean"]))
    scale = 1 if n is None else uniform[n].v0.value * time
    return time, curve["mean"][1:, 0] / scale, 1.96 * error(curve)[1:, 0] / scale


def draw(
    keys: list, names: list, title: str, ylabel: str, caption: str, alt: str, again: tuple = ()
) -> None:
    fig, axes = show.panels(2, 2, sharey=True)
    for ax, key, name in zip(axes.flat, keys, names, strict=False):
        n = key[0] if ylabel == "DI" else None
        if key in stored:
            time, value, half = series(stored[key], n)
            label = f"stored, {stored[key]['runs']:,} runs"
            ax.plot(time, value, color="C0", label=label)
            ax.fill_between(time, value - half, value + half, color="C0", alpha=0.3, lw=0)
        time, value, half = series(points[key], n)
        ax.plot(time, value, "k--", linewidth=1, label="point particle")
        time, value, half = (part[3::8] for part in series(live[key], n))
        ax.errorbar(time, value, half, fmt="o", color="C1", lw=1, label=f"live, {runs} runs")
        ax.set_title(title.format(name))
        ax.grid(axis="y", color="0.92")
        ax.locator_params(axis="x", nbins=3)
    for left, bottom in zip(axes[:, 0], axes[1], strict=True):
        left.set_ylabel(ylabel)
        bottom.set_xlabel("time (MCS)")
    fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    models = {
        ax: {"": on_ramp(*key)} for ax, key in zip(axes.flat, keys, strict=False) if key[0] in again
    }
    sample = {"steps": 20_000, "every": every, "runs": None, "sliders": ["slope", "kappa"]}
    rerun = show.Rerun(measure="durotactic_index", models=models, **sample) if models else None
    show.figure(fig, caption, alt=alt, rerun=rerun)


one_cell, clusters = [(1, slope) for slope in slopes], [(n, 20) for n in sizes]
draw(
    one_cell,
    slopes,
    "one cell, slope {}",
    r"$\langle x\rangle$ (sites)",
    """One cell drifts toward the stiff side. Bands and bars are 95% intervals; the points of one
    live curve share their runs, so they err together. This answers the paper's Fig. 7A.""",
    "Four curves of mean position that rise with time, at first faster on the steeper ramps.",
)
draw(
    one_cell,
    slopes,
    "one cell, slope {}",
    "DI",
    """A steeper ramp gives a higher and earlier peak. The index then falls, because the cells have
    left the ramp. This answers the paper's Fig. 7B.""",
    "Four curves that rise to a peak and slowly fall. The peak is higher for steeper ramps.",
)
draw(
    clusters,
    sizes,
    "$N$ = {}, slope 20",
    "DI",
    r"""A larger cluster peaks higher and later, and so does a point particle with the persistence
    $N\tau(x)$. This answers the paper's Fig. 7C.""",
    "Four curves whose peak grows with the number of cells, each with a dashed curve on top of it.",
    again=(1, 4),
)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def index_at(curve: dict, n: int, frame: int) -> cpm.Estimate:
    _, value, half = (part[frame] for part in series(curve, n))
    return cpm.Estimate(value, value - half, value + half)


def peak(curve: dict, n: int) -> tuple[cpm.Estimate, cpm.Estimate]:
    """The highest DI, and when: the interval spans all times with a DI within its error."""
    time, value, _ = series(curve, n)
    height = index_at(curve, n, value.argmax())
    near = time[value >= height.low]
    return height, cpm.Estimate(time[value.argmax()], near.min(), near.max())


height, when = ({key: peak(best[key], key[0])[i] for key in best} for i in (0, 1))
point_height = {key: peak(points[key], key[0])[0] for key in points}
show.table(
    ["cells", "slope", "runs", "peak DI", "at (1000 MCS)", "point particle's peak"],
    [
        [
            *key,
            f"{best[key]['runs']:,}",
            f"{height[key]:.3f}",
            f"{when[key] / 1000:g}",
            f"{point_height[key]:.3f}",
        ]
        for key in best
    ],
)

# %% [markdown]
# ## Persistence, or span?
#
# The paper gives two reasons for the gain. A cluster is more persistent, and it is longer, so that
# its front and rear feel more different ground. It predicts that a longer cluster will do better.
# It does not test this, and a simulation can, in two ways.
#
# **Take the span away.** Let every cell read $\tau$ at the cluster's centre. The cluster then knows
# no more of the ramp than a point does.
#
# **Double it.** Build the cluster from four cells of four times the area, and push them so that the
# speed stays about the same.
#
# All three cases get the same seed. Their polarities then get the same random turns, so most of the
# scatter drops out of the comparison.

# %%
normal = on_ramp(4, 20)
cases = {
    "normal": normal,
    "no span": replace(normal, tau=replace(normal.tau, sensed_at="cluster")),
    "long": replace(normal, volume=256, kappa=10),
}
watch = 10_000  # near the peak

index, speed, length = {}, {}, {}
for name, model in cases.items():
    flat = cpm.simulate(replace(model, tau=500), 10_000, runs=15, seed=SEED + 70)
    speed[name] = cpm.fit_prw(flat).v0.value
    length[name] = np.ptp(cpm.Simulation(model, SEED).sites()[0][:, 0]) + 1
    tracks = cpm.simulate(model, watch, runs=1000, seed=SEED + 80, every=watch)
    index[name] = tracks.position[:, -1, 0] / (speed[name] * watch)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from_span = cpm.Estimate.of_mean(index["normal"] - index["no span"])
from_length = cpm.Estimate.of_mean(index["long"] - index["normal"])
from_size = height[4, 20] - height[1, 20]
effects = {
    "four cells,\nnot one": from_size,
    "feeling\nthe span": from_span,
    "being twice\nas long": from_length,
}
fig, ax = show.panels()
ax.axhline(0, color="k", linestyle="--", linewidth=1)
show.points(ax, range(len(effects)), effects.values())
ax.set_xticks(range(len(effects)), effects)
ax.set(ylabel="gain in DI", xlim=(-0.5, len(effects) - 0.5))
show.figure(
    fig,
    f"""What adds to the index of four cells, with 95% intervals. The normal cluster starts
    {length["normal"]:.0f} sites long and moves at {speed["normal"]:.3f} sites per MCS;
    the long one has {length["long"]:.0f} and {speed["long"]:.3f}. The paper has no such
    figure.""",
    alt="The gain from having four cells is well above zero. The two gains from span are near "
    "zero.",
)

# %% [markdown]
# ## What it shows

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.text(
    rf"""Clusters are better at durotaxis, as the paper says: the peak index grows from
    {height[1, 20].value:.2f} to {height[sizes[-1], 20].value:.2f} between one cell and {sizes[-1]}.
    The paper's picture of a cluster as one particle on an $N$ times steeper ramp is right too.

    But that picture leaves no room for span. Four cells gain {from_size:.3f} over one. Feeling
    their span adds {from_span:.3f}, and being twice as long adds {from_length:.3f}."""
)

# %% [markdown]
# The reason is in the model. A difference in $\tau$ between front and rear changes how *much* the
# cluster turns, and never which *way*. The long tissues of [Sunyer et al.
# (2016)](../book/bibliography.md), which do gain from their length, pull on their ground. That
# mechanism is not in this model.


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def largest(scores: list[np.ndarray]) -> cpm.Estimate:
    return cpm.Estimate(*[np.abs(np.concatenate(scores)).max()] * 3)


sideways = [curve["mean"][-1:, 1] / error(curve)[-1, 1] for curve in best.values()]
# If the two samples agree they share one spread, and the stored sample knows it far better.
mismatch = [
    ((live[key]["mean"] - old["mean"])[1:] / old["spread"][1:]).ravel()
    / np.sqrt(1 / runs + 1 / old["runs"])
    for key, old in stored.items()
]
scatter = [
    np.log(live[key]["spread"][1:] / old["spread"][1:]).ravel() for key, old in stored.items()
]
complete = len(stored) == len(live)
source = "From the stored runs." if complete else "From the live runs, where none are stored."
with_span = 1 + from_span / height[4, 20]
gentle, steep, largest_cluster = one_cell[0], one_cell[-1], clusters[-1]


def like_a_point(keys: list) -> cpm.Estimate:
    return claims.mean_ratio([height[key] / point_height[key] for key in keys], np.ones(len(keys)))


show.verdicts(
    claims.Claim(
        text="One cell drifts up a gradient of persistence, faster if it is steeper, and not "
        "sideways.",
        checks=[
            claims.above(f"peak DI at slope {slopes[0]}", height[gentle], 0),
            claims.above(
                f"peak at slope {slopes[-1]} over that", height[steep] / height[gentle], 1
            ),
            claims.below("largest drift in $y$, in standard errors", largest(sideways), 4),
        ],
        note=source,
    ),
    claims.Claim(
        text="The index peaks, and then falls.",
        checks=[
            claims.below(
                f"last DI over the peak, slope {slopes[-1]}",
                index_at(best[steep], 1, -1) / height[steep],
                1,
            )
        ],
        note=source,
    ),
    claims.Claim(
        text="One cell drifts as a point particle does.",
        checks=[claims.equal("mean ratio of the peaks", like_a_point(one_cell))],
        note=f"{source} The particles are ours, not the published ones that the paper compares "
        "with.",
    ),
    claims.Claim(
        text="Larger clusters peak higher and later.",
        checks=[
            claims.above(
                f"peak, {sizes[-1]} cells over one", height[largest_cluster] / height[1, 20], 1
            ),
            claims.above("time of the peak, likewise", when[largest_cluster] / when[1, 20], 1),
        ],
        note=source,
    ),
    claims.Claim(
        text="A cluster acts as one particle in a steeper gradient.",
        checks=[claims.equal("mean ratio of the peaks", like_a_point(clusters[1:]))],
        note=source,
    ),
    claims.Claim(
        text="The gain comes from persistence and from spanning more of the gradient.",
        checks=[claims.above("DI with span, over DI without", with_span, 1.15)],
        correction="persistence alone gives it.",
        corrected=[claims.equal("the same ratio", with_span)],
        note="A smaller gain than our tolerance of 15% would count as equal.",
        written_for=claims.CORRECTED,
    ),
    claims.Claim(
        text="A longer cluster of as many cells does better.",
        checks=[
            claims.above(
                "DI at twice the length, over DI at normal length",
                1 + from_length / height[4, 20],
                1.15,
            )
        ],
        note="A smaller gain than our tolerance of 15% would count as equal.",
        written_for=claims.NOT_REPRODUCED,
    ),
    claims.Claim(
        text="The stored curves are for these models, and agree with the live runs.",
        checks=[
            claims.below(
                "largest gap in mean position, in standard errors",
                largest(mismatch) if complete else claims.UNKNOWN,
                4.5,
            ),
            claims.below(
                "largest gap in the log of the spread",
                largest(scatter) if complete else claims.UNKNOWN,
                4.5 / np.sqrt(runs),
            ),
        ],
        from_paper=False,
    ),
)

# %% [markdown]
# ## Things to try
#
# **Is there a best slope?** A very steep ramp is a step. Does the index keep growing? Point
# particles give a quick answer.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
rows = []
for slope in (40, 200, 1000):
    curve = drift(point_like(1, slope), 1000, runs=2000, every=every // 10, seed=SEED)
    rows.append([slope, f"{peak(curve, 1)[0]:.2f}"])
show.table(["slope", "peak DI"], rows)

# %% [markdown]
# **Who ends up where?** Does the mean drift because more cells go to the stiff side, or because
# those go further?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
ends = cpm.simulate(point_like(1, 20), 2000, runs=4000, every=2000, seed=SEED).position[:, -1, 0]
show.text(
    f"After 20,000 MCS, {np.mean(ends > 0):.0%} are on the stiff side. They have gone "
    f"{ends[ends > 0].mean():.0f} sites on average, and the others only "
    f"{-ends[ends < 0].mean():.0f}."
    "So more of them go that way, and those also get further."
)
