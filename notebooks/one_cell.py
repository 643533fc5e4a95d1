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
# # One cell
#
# A cell of [the model](model.ipynb) has two knobs that govern its crawling: a time $\tau$, which
# sets how slowly its direction wanders, and a push $\kappa$, which drives it forward. Do they
# really set how long it keeps its course, and how fast it goes? They do: the cell follows a
# *persistent random walk*, nearly straight for the time $\tau$ and random over longer times, at a
# speed in proportion to $\kappa$.

# %%
from dataclasses import replace

import numpy as np

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0
PUBLISHED = "data/published/one_cell.json"  # to tell your edits from the book's

# %% [markdown]
# ## A walk with a memory
#
# The cell crawls at a speed $v_0$ along its polarity $\mathbf p$, which makes a small random turn
# in every Monte Carlo step (MCS). Its outline also trembles, which makes its centre diffuse a
# little, with a diffusion constant $D_t$.

# %%
show.live(
    cpm.Model(),
    steps=6000,
    sliders=["tau", "kappa"],
    seed=SEED,
    hint="Raise τ. The cell is no faster, yet it gets much further.",
)

# %% [markdown]
# To measure such a walk we use its *mean squared displacement* (MSD): the square of the distance
# that the cell moves in a time $t$, averaged over starting times and runs. We call $t$ the *lag*.
# Most fits in this book rest on the formula for the MSD, so let us derive it.
#
# **The memory.** Each turn has the variance $2/\tau$, and the variances of independent turns add.
# After the time $t$ the polarity has therefore turned by a Gaussian angle $\Delta\phi$ with the
# variance $\sigma^2 = 2t/\tau$. The mean cosine of a Gaussian angle is $e^{-\sigma^2/2}$. Writing
# $\langle\cdots\rangle$ for a mean, we have
#
# $$
# \langle \mathbf p(t) \cdot \mathbf p(0) \rangle = \langle\cos\Delta\phi\rangle = e^{-t/\tau} .
# $$
#
# **The distance.** By crawling, the cell moves by $v_0 \int_0^t \mathbf p\,\mathrm dt'$. The square
# of that integral is a double integral over pairs of times $t'$ and $t''$, and each pair
# contributes the memory $e^{-|t' - t''|/\tau}$. Pairs that lie a time $u$ apart fill a length
# $t - u$, and come in two orders. So the mean square is
#
# $$
# 2 v_0^2 \int_0^t (t - u)\, e^{-u/\tau}\,\mathrm du .
# $$
#
# **The trembling** is independent of the crawling, so its mean square adds: $2 D_t t$ for each of
# the two axes. Integrating by parts, we get
#
# $$
# \mathrm{MSD} = 2 v_0^2 \tau^2 \Big(e^{-t/\tau} + \frac{t}{\tau} - 1\Big) + 4 D_t t .
# $$
#
# For $t \ll \tau$ the first term is $(v_0 t)^2$, as for a straight line. For $t \gg \tau$ it is
# $4 D_a t$, as for diffusion, where $D_a = v_0^2\tau/2$ is the *active* diffusion constant. So
# $\mathrm{MSD}/4t$ looks like an S on log axes: it starts at $D_t$, climbs while the cell goes
# straight, and levels off at $D_t + D_a$. A fit of that S gives $D_t$, $v_0$ and the persistence
# time, which we call $\tau_p$ to tell it from the $\tau$ that we put in.
#
# ## The experiment
#
# It would prove nothing to find that the polarity has the memory $\tau$, since we built it that
# way. The test is whether the cell's *path* has it. We step each knob through a list of values,
# which we call a *sweep*, and fit the formula with `fit_prw`. Like the paper, we make 50 runs for
# each value.

# %%
model = cpm.Model()  # τ = 500 and κ = 5
taus = [100, 200, 500, 1000, 2000]
kappas = [2, 3, 5, 7, 10, 20]
runs, steps = 50, 50_000

# %%
by_tau, by_kappa = [], []
for k, tau in enumerate(taus):
    tracks = cpm.simulate(replace(model, tau=tau), steps, runs=runs, seed=SEED + k, every=2)
    by_tau.append(cpm.fit_prw(tracks, first_lag=5))  # from the fifth frame, which is 10 MCS
for k, kappa in enumerate(kappas, start=100):
    tracks = cpm.simulate(replace(model, kappa=kappa), steps, runs=runs, seed=SEED + k, every=2)
    by_kappa.append(cpm.fit_prw(tracks, first_lag=5))

# %% [markdown]
# Figure 2.1 shows the curves with their fits, and Figure 2.2 shows what the fits give. On log axes
# a power law is a straight line, and its slope is the power's *exponent*.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = show.panels(1, 2, sharey=True, figsize=(6.2, 3.1))
for ax, name, values, fits in zip(axes, "τκ", (taus, kappas), (by_tau, by_kappa), strict=True):
    for value, fit, colour in zip(values, fits, show.shades(len(fits)), strict=True):
        show.msd_fit(ax, fit, label=f"{value:g}", color=colour)
    ax.legend(title=name, loc="upper left", ncols=2, columnspacing=0.3, handletextpad=0)
    ax.label_outer()
    ax.margins(y=0.1)
show.figure(
    fig,
    r"""The MSD over $4t$ (points, with standard errors) and its fits (lines). A longer $\tau$ makes
    the climb last longer, and a larger $\kappa$ makes it start earlier. Open circles are not
    fitted. The counterpart of the paper's Fig. 3A and B.""",
    alt="Two sets of S-shaped curves that share a floor and rise to different plateaus.",
    rerun=show.Rerun(
        measure="msd",
        models={axes[0]: {f"{tau:g}": replace(model, tau=tau) for tau in taus}},
        steps=steps,
        runs=50,
        sliders=["kappa", "temperature"],
    ),
    number="2.1",
)

fig, axes = show.panels(2, 2, sharex="col", sharey="row", figsize=(6.2, 3.8))
sweeps = [(r"$\tau$ (MCS)", taus, by_tau, 1), (r"push $\kappa$", kappas, by_kappa, 2)]
for (upper, lower), (knob, values, fits, power) in zip(axes.T, sweeps, strict=True):
    put_in = values if fits is by_tau else [model.tau] * len(values)
    upper.plot(values, put_in, "k--", linewidth=1, label=r"_the $\tau$ that we put in")
    show.against(upper, values, [fit.tau for fit in fits], "tau")
    for name, symbol, slope, fmt in (
        ("d_active", "$D_a$", power, "C1o"),
        ("d_thermal", "$D_t$", 0, "C2s"),
    ):
        measured, line = [getattr(fit, name) for fit in fits], np.float_power(values, slope)
        scale = np.median([one.value for one in measured] / line)
        lower.plot(values, scale * line, "k--", linewidth=1, label=f"_{symbol}: exponent {slope}")
        show.against(lower, values, measured, name, label=symbol, fmt=fmt)
    lower.set(xlabel=knob, ylabel="$D$ (sites²/MCS)")
    upper.label_outer()
    lower.label_outer()
axes[1, 0].legend(ncols=2, loc="upper left")
show.figure(
    fig,
    r"""The fitted quantities, with 95% intervals. The dashed lines are what the paper expects:
    $\tau_p = \tau$, $D_a \propto \kappa^2\tau$, and a constant $D_t$. The counterpart of its Fig.
    3C and D.""",
    alt="Four panels of fitted quantities on log axes, each along a straight dashed line.",
    number="2.2",
)

# %% tags=["remove-input"] jupyter={"source_hidden": true}
tau_p = [fit.tau for fit in by_tau]
in_tau, ratio = claims.exponent_of(taus, tau_p), claims.mean_ratio(tau_p, taus)
in_kappa = claims.exponent_of(kappas, [fit.tau for fit in by_kappa])
of_speed = claims.exponent_of(kappas, [fit.v0 for fit in by_kappa])
walk = claims.Claim(
    text=r"One cell follows a persistent random walk, with the $\tau$ that we put in.",
    checks=[
        claims.equal(r"mean $\tau_p/\tau$", ratio),
        claims.exponent(r"exponent of $\tau_p$ in $\tau$", in_tau, 1).against("no effect", 0),
        claims.exponent(r"in $\kappa$", in_kappa, 0).against("it turns after a fixed distance", -1),
        claims.follows_prw(by_tau + by_kappa, against_power_law=True),
    ],
)
reach = claims.exponent_of(taus, [fit.d_active for fit in by_tau])
push = claims.Claim(
    text=r"One cell's speed is proportional to $\kappa$, and $D_a$ to $\tau$.",
    checks=[
        claims.exponent(r"exponent of $v_0$ in $\kappa$", of_speed, 1),
        claims.exponent(r"exponent of $D_a$ in $\tau$", reach, 1).against("no effect", 0),
    ],
)
show.conclusion(
    rf"""**The two knobs work as the paper says.** The path's persistence time is on average
    {ratio:.2f} times the $\tau$ that we put in, and the push leaves it alone. The speed grows with
    the push, with the exponent {of_speed:.2f}, so $D_a$ grows about as $\kappa^2$.""",
    walk,
    push,
    quote={"ratio": f"{ratio.value:.2f}"},
)

weak, strong = by_kappa[0].d_thermal, by_kappa[-1].d_thermal
usual = by_kappa[np.abs(np.subtract(kappas, model.kappa)).argmin()].d_thermal
trembling = claims.Claim(
    text=r"One cell's trembling $D_t$ depends on neither $\tau$ nor $\kappa$.",
    checks=[
        claims.equal(r"$D_t$ at the paper's $\kappa$, over that at the weakest", usual / weak),
        claims.equal(
            r"at the last $\tau$, over the first", by_tau[-1].d_thermal / by_tau[0].d_thermal
        ),
    ],
    note=r"Up to $\kappa = 5$. It rises under a much stronger push, but the paper's range is "
    "in a figure that we have not seen.",
)
show.conclusion(
    rf"""The trembling hardly changes up to the paper's push, but it is {(strong / weak).value:.1f}
    times as large at our strongest. Probably the speed itself then fluctuates, and the fit counts
    that as diffusion. This has no bearing on how far the cell gets, since $D_a$ is by then far
    larger than $D_t$.""",
    trembling,
    claims.above("last $D_t$ over the first", strong / weak, 1),
    claims.above("last $D_a/D_t$", by_kappa[-1].d_active / strong, 10),
)

# %% [markdown]
# ## Things to try
#
# **Take the push away.** What does the fit say about a cell with $\kappa = 0$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
print(cpm.fit_prw(cpm.simulate(cpm.Model(kappa=0), steps=20_000, runs=20, seed=SEED)))

# %% [markdown]
# **Heat the membrane.** The model's temperature $T$ sets how much the membrane trembles, so a
# higher $T$ should raise $D_t$. Does it change the speed too?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
# Solution
show.answer()
rows = []
for temperature in (0.7, 1, 2):
    heated = cpm.Model(temperature=temperature)
    fit = cpm.fit_prw(cpm.simulate(heated, steps=20_000, runs=20, seed=SEED))
    rows.append([temperature, fit.d_thermal, fit.v0])
show.table(["$T$", "$D_t$", "$v_0$"], rows)

# %% [markdown]
# ## The checks
#
# Here are the chapter's claims and our verdicts, all reached by [one
# rule](../book/methods.md#the-rule).

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(walk, push, trembling)
