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
# # Weak alignment
#
# How little can cells listen to each other and still travel as one? Very little: a cell may trust
# itself 50 times more than a neighbour, and the cluster moves as before. It falls apart when that
# weight $\gamma$ nears the persistence time $\tau$, though the threshold is not simply proportional
# to $\tau$.

# %%
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.stats import binomtest

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0

# %% [markdown]
# ## A race between two clocks
#
# A cell gives its own polarity the weight $\gamma$, and each neighbour's the weight 1. So a
# difference in direction decays in about $\gamma$ MCS. Meanwhile noise adds a variance of $2/\tau$
# to each angle per MCS. The two balance at
#
# $$
# \langle (\phi_i - \phi_j)^2 \rangle \sim \frac{\gamma}{\tau} .
# $$
#
# For $\gamma \ll \tau$ the cells agree. Near $\gamma = \tau$ they differ by a radian, and pull
# against the adhesion that holds them.

# %%
show.live(
    cpm.Model(n_cells=4),
    steps=15_000,
    sliders=["gamma", "tau", "j_cell_cell"],
    seed=SEED,
    hint="Raise γ toward τ, and past it. First the arrows fan out, then cells tear loose.",
)

# %% [markdown]
# ## A weight of 50 against a weight of 1
#
# We repeat the [cluster experiment](clusters.ipynb) with $\gamma = 50$, with 30 runs of 50,000 MCS
# a point. The sizes are ours. Very rarely a cell tears loose at the start, before the polarities
# agree. The centre of such a run means nothing, so we count it and set it aside.

# %%
sizes, gammas = [2, 4, 9], [1, 50]

fits, heading_taus, set_aside = {}, {}, 0
for k, (n, gamma) in enumerate((n, gamma) for n in sizes for gamma in gammas):
    model = cpm.Model(n_cells=n, gamma=gamma)
    tracks = cpm.simulate(model, steps=50_000, runs=30, seed=SEED + k)
    agreed = np.linalg.norm(tracks.heading, axis=2).mean(axis=1) > 0.95
    if agreed.sum() >= 5:
        tracks = replace(tracks, position=tracks.position[agreed], heading=tracks.heading[agreed])
        set_aside += np.sum(~agreed)
    fits[n, gamma] = cpm.fit_prw(tracks, first_lag=10)
    heading_taus[n, gamma] = cpm.heading_tau(tracks)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fast, slow = gammas
fig, ax = show.panels()
for n, colour in zip(sizes, show.shades(len(sizes)), strict=True):
    show.msd_fit(ax, fits[n, slow], label=f"{n} cells, γ = {slow}", color=colour)
    t = fits[n, fast].msd.time
    label = f"fits for γ = {fast}" if n == sizes[0] else None
    ax.plot(t, fits[n, fast].curve(t) / (4 * t), "k--", linewidth=1, label=label)
ax.legend()
show.figure(
    fig,
    rf"""The MSD with $\gamma = {slow}$ (points and coloured fits) lies on the fits for
    $\gamma = {fast}$ (dashed). Runs set aside: {set_aside} of {30 * len(fits)}. The paper reports
    this without a figure.""",
    alt="Three S-shaped curves, each with a dashed curve almost on top of it.",
)
ratios = {
    r"$\tau_\mathrm{cm}$": [heading_taus[n, slow] / heading_taus[n, fast] for n in sizes],
    "$v_0$": [fits[n, slow].v0 / fits[n, fast].v0 for n in sizes],
    "$D_t$": [fits[n, slow].d_thermal / fits[n, fast].d_thermal for n in sizes],
}
show.table(
    [f"γ = {slow} over γ = {fast}", *[f"{n} cells" for n in sizes]],
    [[name, *[f"{ratio:.2f}" for ratio in row]] for name, row in ratios.items()],
)

# %% [markdown]
# ## Where the cluster breaks
#
# Call a cluster *whole* if a chain of contacts links any two of its cells. We check four cells
# every 500 MCS for 50,000 MCS, the length of the paper's runs, and count those that are whole every
# time.

# %%
taus = [200, 500, 2000]
gamma_over_tau = np.array([0.125, 0.25, 0.35, 0.5, 0.7, 1, 2, 4])
runs = 40


def stays_whole(model: cpm.Model, seed: int) -> bool:
    sim = cpm.Simulation(model, seed)
    while sim.time < 50_000:
        sim.step(500)
        if connected_components(sim.contacts)[0] > 1:
            return False
    return True


def share_whole(model: cpm.Model, first_seed: int) -> float:
    with ThreadPoolExecutor(2) as pool:
        return np.mean(list(pool.map(stays_whole, [model] * runs, first_seed + np.arange(runs))))


shares = {
    tau: np.array(
        [
            share_whole(cpm.Model(n_cells=4, tau=tau, gamma=ratio * tau), SEED + runs * k)
            for k, ratio in enumerate(gamma_over_tau)
        ]
    )
    for tau in taus
}

# %% [markdown]
# We define $\gamma_c$ as the middle of the fall. On a log axis, that is where a sharp step would
# have the same area under it as the measured curve. If the curve has not come down by the end of
# the sweep, we have only a lower bound.


# %%
def critical_ratio(share: np.ndarray) -> cpm.Estimate:
    """γ_c / τ, with the binomial error of each share."""
    x = np.log(gamma_over_tau)
    width = np.trapezoid(np.eye(len(x)), x)  # each point's part of the area
    middle = x[0] + width @ share
    smoothed = (runs * share + 0.5) / (runs + 1)  # or a share of 0 or 1 would have no error
    reach = 1.96 * np.sqrt(width**2 @ (smoothed * (1 - smoothed)) / runs)
    low = middle - reach if share[0] > 0.9 else -np.inf
    high = middle + reach if share[-1] < 0.1 else np.inf
    return cpm.Estimate(*np.exp([middle, low, high]))


critical = {tau: critical_ratio(share) for tau, share in shares.items()}

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, (left, right) = show.panels(1, 2, sharey=True)
for k, ((tau, share), colour) in enumerate(
    zip(shares.items(), show.shades(len(taus)), strict=True)
):
    bars = [cpm.Estimate(s, *binomtest(round(s * runs), runs).proportion_ci()) for s in share]
    style = {"fmt": f"{'os^'[k % 3]}-", "color": colour}
    show.points(left, gamma_over_tau * tau, bars, label=str(tau), **style)
    show.points(right, gamma_over_tau, bars, **style)
right.axvline(1, color="k", linestyle="--", linewidth=1)
left.set(xscale="log", xlabel=r"$\gamma$", ylabel="share still whole")
right.set(xscale="log", xlabel=r"$\gamma/\tau$")
right.set_xticks([0.25, 0.5, 1, 2, 4], ["0.25", "0.5", "1", "2", "4"])
right.minorticks_off()
left.legend(title=r"$\tau$ (MCS)", loc="lower left")
show.figure(
    fig,
    r"""Four cells over 50,000 MCS, with 95% intervals. If $\gamma_c$ were $\tau$, the curves on the
    right would all fall at the dashed line. The paper reports this without a figure.""",
    alt="Two curves drop from 1 to 0 before γ reaches τ. That of the shortest τ falls later.",
)
show.table(
    [r"$\tau$ (MCS)", r"$\gamma_c$", r"$\gamma_c/\tau$"],
    [
        [tau, f"{ratio * tau:.0f}", f"{ratio:.2f}"]
        if np.isfinite(ratio.high)
        else [tau, f"above {ratio.low * tau:.0f}", f"above {ratio.low:.1f}"]
        for tau, ratio in critical.items()
    ],
)

# %% [markdown]
# ## What it shows

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.text(
    rf"""The paper's estimate $\gamma_c \approx \tau$ is good at its own $\tau = {taus[1]}$, where
    we find $\gamma_c/\tau$ = {critical[taus[1]]:.2f}. It is not a general law, because disagreement
    alone does not break a cluster. A cell must also keep pulling the wrong way until it is out of
    contact, which takes about its own width. With $\tau = {taus[0]}$ it turns back after about
    {fits[sizes[0], fast].v0.value * taus[0]:.0f} sites, and {shares[taus[0]][-1]:.0%} of the
    clusters are still whole at $\gamma = {gamma_over_tau[-1]:g}\,\tau$. Very persistent cells pull
    free with less disagreement: at $\tau = {taus[2]}$ the ratio is only {critical[taus[2]]:.2f}.

    Break-up is a matter of chance and of time, so a longer watch would give a somewhat lower
    $\gamma_c$."""
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
near_tau = {
    tau: claims.roughly(rf"$\gamma_c/\tau$ at $\tau = {tau}$", critical[tau]) for tau in taus
}
show.verdicts(
    claims.Claim(
        text=r"With $\gamma = 50$ a cluster moves as it does with $\gamma = 1$.",
        checks=[
            claims.equal(f"mean ratio of {name}", claims.mean_ratio(row, np.ones(len(sizes))))
            for name, row in ratios.items()
        ],
    ),
    claims.Claim(
        text=r"Clusters fall apart once $\gamma$ passes a value of the order of $\tau$.",
        checks=list(near_tau.values()),
        correction=r"it holds at the paper's $\tau$, but $\gamma_c/\tau$ falls as $\tau$ grows.",
        corrected=[near_tau[taus[1]]],
        written_for=claims.CORRECTED,
    ),
)

# %% [markdown]
# ## Things to try
#
# **Check the race.** Does the spread of the angles grow as $\gamma/\tau$? For two cells the
# prediction is $\langle(\phi_1 - \phi_2)^2\rangle = (\gamma + 1)^2/\gamma\tau$.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
rows = []
for gamma in (5, 20, 80):
    heading = cpm.simulate(cpm.Model(n_cells=2, gamma=gamma), 10_000, runs=6, seed=SEED).heading
    # The mean of two unit vectors has the length cos(Δφ / 2).
    gap = 2 * np.arccos(np.linalg.norm(heading[:, 1000:], axis=2).clip(max=1))
    rows.append(
        [gamma, cpm.Estimate.of_mean(np.mean(gap**2, axis=1)), (gamma + 1) ** 2 / gamma / 500]
    )
show.table([r"$\gamma$", "measured", "predicted"], rows)

# %% [markdown]
# **Push more gently.** Can adhesion alone hold a cluster that does not align at all?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
rows = []
for kappa in (2, 5):
    model = cpm.Model(n_cells=4, kappa=kappa, gamma=np.inf)
    rows.append([kappa, sum(stays_whole(model, SEED + k) for k in range(10))])
show.table([r"$\kappa$", "clusters still whole, of 10"], rows)
