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
# Do the two knobs of a Potts cell, $\tau$ and $\kappa$, set its persistence and its speed? They do.
# A cell follows a persistent random walk whose persistence time is $\tau$, and whose speed grows in
# proportion to $\kappa$.

# %%
import numpy as np

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0

# %% [markdown]
# ## A walk with a memory
#
# A cell crawls along its polarity at a speed $v_0$, and the polarity forgets its direction in a
# time $\tau$. On top of that the membrane trembles, which makes the centre diffuse with a constant
# $D_t$.

# %%
show.live(
    cpm.Model(),
    steps=6000,
    sliders=["tau", "kappa"],
    seed=SEED,
    hint="Raise τ. The cell is no faster, yet it gets much further.",
)

# %% [markdown]
# The mean squared displacement (MSD) of such a walk is
#
# $$
# \mathrm{MSD}(t) = 2 v_0^2 \tau^2 \left(e^{-t/\tau} + \frac{t}{\tau} - 1\right) + 4 D_t t .
# $$
#
# Divided by $4t$, it is an S on log axes. It starts at $D_t$, climbs while the cell goes straight,
# and levels off at $D_t + D_a$, where $D_a = v_0^2 \tau / 2$ is the *active* diffusion constant. A
# fit of that S gives all three numbers. We call the fitted persistence time $\tau_p$, to tell it
# from the $\tau$ that we put in.
#
# The polarity of one cell decays with $\tau$ by construction, so it proves nothing. The test is
# whether the *positions* remember for as long.
#
# ## The experiment
#
# We sweep $\tau$, then $\kappa$, with the paper's sample of 50 runs of 50,000 Monte Carlo steps
# (MCS) a point. Its text lists no sweep values, so these are ours. All fits start at a lag of 10
# MCS, so that their values of $D_t$ can be compared.

# %%
taus = np.array([100, 200, 500, 1000, 2000])  # at κ = 5
kappas = np.array([2, 3, 4, 5, 7, 10, 14, 20])  # at τ = 500


def measure(model: cpm.Model, seed: int) -> cpm.PRWFit:
    return cpm.fit_prw(cpm.simulate(model, steps=50_000, runs=50, seed=seed), first_lag=10)


by_tau = [measure(cpm.Model(tau=tau), SEED + k) for k, tau in enumerate(taus)]
by_kappa = [measure(cpm.Model(kappa=kappa), SEED + 100 + k) for k, kappa in enumerate(kappas)]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, axes = show.panels(1, 2, sharey=True)
for ax, name, values, fits in zip(axes, "τκ", (taus, kappas), (by_tau, by_kappa), strict=True):
    for value, fit, colour in zip(values, fits, show.shades(len(fits)), strict=True):
        show.msd_fit(ax, fit, label=f"{value:g}", color=colour)
    ax.legend(title=name, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=0.3)
    ax.label_outer()
show.figure(
    fig,
    r"""The MSD (points, with standard errors) and its fits (lines); open circles are not fitted.
    A longer $\tau$ makes the climb last longer; a larger $\kappa$ makes it start earlier.
    This answers the paper's Fig. 3A and B.""",
    alt="Two sets of S-shaped curves that share a floor and rise to different plateaus.",
    rerun=show.Rerun(
        measure="msd",
        models={axes[0]: {f"{tau:g}": cpm.Model(tau=tau) for tau in taus}},
        steps=50_000,
        runs=50,
        sliders=["kappa", "temperature"],
    ),
)

# %% [markdown]
# Each fitted quantity should be a power of the knob. We fit the exponents.

# %%
quantities = ["tau", "d_active", "d_thermal", "v0"]
tau_law = {q: cpm.fit_power_law(taus, [getattr(f, q) for f in by_tau]) for q in quantities}
kappa_law = {q: cpm.fit_power_law(kappas, [getattr(f, q) for f in by_kappa]) for q in quantities}


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def draw_sweep(knob: str, values: np.ndarray, fits: list, expected: list, caption: str) -> None:
    fig, axes = show.panels(2, 2, sharex=True)
    for ax, name, power in zip(axes.flat, quantities, expected, strict=True):
        measured = [getattr(fit, name) for fit in fits]
        show.against(ax, values, measured, name)
        line = values.astype(float) ** power
        scale = np.median([one.value for one in measured] / line)
        if name == "tau":  # no free factor: the line is the τ that went in
            scale = 1 if power else cpm.Model().tau
        ax.plot(values, scale * line, "k--", linewidth=1)
    for ax in axes[1]:
        ax.set_xlabel(knob)
    alt = "Four panels of fitted quantities on log axes, each along a straight dashed line."
    show.figure(fig, caption, alt=alt)


draw_sweep(
    r"$\tau$ (MCS)",
    taus,
    by_tau,
    [1, 1, 0, 0],
    r"""Against $\tau$, with 95% intervals. The dashed lines are what the paper expects:
    $\tau_p = \tau$, $D_a \propto \tau$, and constant $D_t$ and $v_0$ (its Fig. 3C).""",
)
draw_sweep(
    r"$\kappa$",
    kappas,
    by_kappa,
    [0, 2, 0, 1],
    r"""Against $\kappa$. The dashed lines are $\tau_p = \tau$, $D_a \propto \kappa^2$, constant
    $D_t$, and $v_0 \propto \kappa$ (the paper's Fig. 3D). Only $D_t$ leaves its line.""",
)

# %% [markdown]
# ## What it shows

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.text(
    rf"""The two knobs are independent, as the paper says: $\tau$ leaves the speed alone, and
    $\kappa$ leaves the persistence alone. One detail differs. The paper finds $D_t$ constant,
    and ours goes from {by_kappa[0].d_thermal.value:.4f} to {by_kappa[-1].d_thermal.value:.4f}
    sites²/MCS between $\kappa = {kappas[0]}$ and ${kappas[-1]}$. Under a strong push the speed
    itself fluctuates, and the fit counts that as diffusion. Since $D_a$ is then
    {by_kappa[-1].d_active.value / by_kappa[-1].d_thermal.value:.0f} times as large, this has no
    bearing on how far a cell gets."""
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fits = by_tau + by_kappa


def over_tau(fits: list[cpm.PRWFit], put_in: np.ndarray | float = cpm.Model.tau) -> cpm.Estimate:
    return claims.mean_ratio([fit.tau for fit in fits], np.full(len(fits), put_in))


weak_push = [fit.d_thermal for fit in by_kappa[:4]]
show.verdicts(
    claims.Claim(
        text="One cell follows a persistent random walk.",
        checks=[claims.follows_prw(fits)],
    ),
    claims.Claim(
        text=r"Its persistence time is the $\tau$ that goes in, whatever $\kappa$ is.",
        checks=[
            claims.exponent(r"exponent of $\tau_p$ in $\tau$", tau_law["tau"].exponent, 1),
            claims.equal(r"mean $\tau_p/\tau$ in that sweep", over_tau(by_tau, taus)),
            claims.equal(r"over the weaker half of the $\kappa$", over_tau(by_kappa[:4])),
            claims.equal(r"over the stronger half", over_tau(by_kappa[4:])),
        ],
    ),
    claims.Claim(
        text=r"$D_a$ is proportional to $\tau$, and the speed to $\kappa$.",
        checks=[
            claims.exponent(r"exponent of $D_a$ in $\tau$", tau_law["d_active"].exponent, 1),
            claims.exponent(r"exponent of $v_0$ in $\kappa$", kappa_law["v0"].exponent, 1),
        ],
    ),
    claims.Claim(
        text=r"$D_a$ grows as $\kappa^2$.",
        checks=[claims.exponent("exponent", kappa_law["d_active"].exponent, 2)],
        note="Ours is a little above 2, and so near the edge of the tolerance that other seeds "
        "can leave it undecided.",
    ),
    claims.Claim(
        text=r"$D_t$ depends on neither $\tau$ nor $\kappa$.",
        checks=[
            claims.exponent(r"exponent in $\tau$", tau_law["d_thermal"].exponent, 0),
            claims.equal(
                rf"$D_t$ at $\kappa = {kappas[-1]}$ over $D_t$ at {kappas[0]}",
                by_kappa[-1].d_thermal / by_kappa[0].d_thermal,
            ),
        ],
        correction=rf"it holds for a weak push, up to $\kappa = {kappas[3]}$.",
        corrected=[
            claims.exponent(r"exponent in $\tau$", tau_law["d_thermal"].exponent, 0),
            claims.exponent(
                r"exponent in $\kappa$", cpm.fit_power_law(kappas[:4], weak_push).exponent, 0
            ),
        ],
        note="The paper's range of κ is not in its text, and may be narrower than ours.",
        written_for=claims.CORRECTED,
    ),
)

# %% [markdown]
# ## Things to try
#
# **Take the push away.** What does the fit say about a cell with $\kappa = 0$?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
print(cpm.fit_prw(cpm.simulate(cpm.Model(kappa=0), steps=20_000, runs=20, seed=SEED)))

# %% [markdown]
# **Heat the membrane.** A higher temperature $T$ should raise $D_t$. Does it change the speed?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
rows = []
for temperature in (0.7, 1, 2):
    model = cpm.Model(temperature=temperature)
    fit = cpm.fit_prw(cpm.simulate(model, steps=20_000, runs=20, seed=SEED))
    rows.append([temperature, fit.d_thermal, fit.v0])
show.table(["$T$", "$D_t$", "$v_0$"], rows)
