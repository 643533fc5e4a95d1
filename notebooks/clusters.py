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
# # Aligned clusters
#
# Does a cluster of $N$ aligning cells keep its course longer than one cell? It does, very nearly
# $N$ times as long, and this is the paper's main result. It is also a little faster, so it spreads
# even more quickly than the paper's theory says.

# %%
import numpy as np

import cpmlib as cpm
from cpmlib import claims, show

show.use_style()
SEED = 0

# %% [markdown]
# ## Many small errors cancel
#
# Every MCS, each cell takes the mean direction of itself and its neighbours, and then makes a
# random turn of its own. So the cluster turns by the *mean* of $N$ independent turns. That mean has
# $1/N$ of the variance of one turn, and the cluster needs $N$ times as long to lose its way.

# %%
show.live(
    cpm.Model(n_cells=4),
    sliders=["n_cells", "tau"],
    seed=SEED,
    hint="Add cells. Each arrow trembles as much as before, but the trails straighten.",
)

# %% [markdown]
# The cells' trembling averages out in the same way. If the speed stays $v_0$, the centre of mass
# does the [persistent walk of one cell](one_cell.ipynb) with
#
# $$
# \begin{gathered}
# \tau_\mathrm{cm} = N\tau, \qquad D_t^\mathrm{cm} = D_t / N, \\
# D_a^\mathrm{cm} = v_0^2 N \tau / 2.
# \end{gathered}
# $$
#
# The [chapter on particles](particles.ipynb) derives this step by step.
#
# ## The experiment
#
# The sample is the paper's, 30 runs of 50,000 MCS a point; the sizes are ours. We measure the
# persistence twice. One value comes from the MSD, as in the paper. The other comes from the
# *heading*, the cells' mean polarity, whose autocorrelation decays as $e^{-t/\tau_\mathrm{cm}}$.

# %%
sizes = np.array([1, 2, 3, 4, 6, 9, 12, 16])
tau = 500

fits, heading_taus = [], []
for k, n in enumerate(sizes):
    tracks = cpm.simulate(cpm.Model(n_cells=n, tau=tau), steps=50_000, runs=30, seed=SEED + k)
    fits.append(cpm.fit_prw(tracks))
    heading_taus.append(cpm.heading_tau(tracks))

quantities = ["tau", "d_active", "d_thermal", "v0"]
law = {q: cpm.fit_power_law(sizes, [getattr(fit, q) for fit in fits]) for q in quantities}
heading_law = cpm.fit_power_law(sizes, heading_taus)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig, ax = show.panels()
for n, fit, colour in zip(sizes, fits, show.shades(len(sizes)), strict=True):
    show.msd_fit(ax, fit, label=str(n), color=colour)
ax.legend(title="$N$", ncols=2)
show.figure(
    fig,
    """The MSD (points, with standard errors) and its fits (lines); open circles are not fitted.
    A larger cluster starts lower, climbs for longer and ends higher.
    This answers the paper's Fig. 4A.""",
    alt="Eight S-shaped curves that cross: larger clusters have a lower floor and a higher "
    "plateau.",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
fig = show.size_laws(sizes, fits, heading_taus, tau)
show.figure(
    fig,
    r"""The fitted quantities against $N$, with 95% intervals. Solid lines are fitted power laws.
    Dashed lines are the theory, scaled from one cell. This answers the paper's Fig. 4B and the
    inset of 4A.""",
    alt="Persistence and active diffusion rise with N, thermal diffusion falls, speed rises "
    "slowly.",
    rerun=show.Rerun(
        measure="heading_tau",
        models={fig.axes[0]: {n: cpm.Model(n_cells=n, tau=tau) for n in sizes}},
        steps=50_000,
        runs=30,
        sliders=["tau", "gamma", "kappa"],
    ),
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.table(
    ["exponent in $N$", "ours", "paper's simulation", "theory"],
    [
        [r"$\tau_p$, from the MSD", law["tau"].exponent, 1, 1],
        [r"$\tau_\mathrm{cm}$, from the heading", heading_law.exponent, "", 1],
        ["$D_a$", law["d_active"].exponent, 1, 1],
        ["$D_t$", law["d_thermal"].exponent, "−0.8", "−1"],
        ["$v_0$", law["v0"].exponent, "0.1", 0],
    ],
)

# %% [markdown]
# ## What it shows

# %% tags=["remove-input"] jupyter={"source_hidden": true}
show.text(
    rf"""For {sizes[-1]} cells the theory says $N\tau = {sizes[-1] * tau}$ MCS. The MSD gives
    {fits[-1].tau}, and the heading {heading_taus[-1]}. The heading is far more precise, since every
    small turn informs it, while the MSD has to wait for whole changes of course. It is precise
    enough to show a shortfall of a few per cent, which
    [Who steers the cluster](steering.ipynb) explains.

    The speed rises from {fits[0].v0.value:.3f} to {fits[-1].v0.value:.3f} sites per MCS. The paper
    sees such a rise too, and takes it to be too weak to matter. But $D_a$ goes with the *square* of
    the speed, so the paper's own $v_0 \propto N^{{0.1}}$ implies $D_a \propto N^{{1.2}}$. That is
    close to what we find, and it strengthens the paper's point."""
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show.verdicts(
    claims.Claim(
        text="An aligned cluster follows a persistent random walk too.",
        checks=[claims.follows_prw(fits)],
    ),
    claims.Claim(
        text=r"A cluster of $N$ cells keeps its course $N$ times as long: $\tau_p = N\tau$.",
        checks=[
            claims.equal(
                r"mean $\tau_p / N\tau$, from the MSD",
                claims.mean_ratio([fit.tau for fit in fits], sizes * tau),
            ),
            claims.exponent("exponent, from the heading", heading_law.exponent, 1),
        ],
    ),
    claims.Claim(
        text="$D_t$ falls as $N^{-0.8}$.",
        checks=[claims.exponent("exponent", law["d_thermal"].exponent, -0.8)],
    ),
    claims.Claim(
        text="The speed rises weakly, as $N^{0.1}$.",
        checks=[claims.exponent("exponent", law["v0"].exponent, 0.1)],
    ),
    claims.Claim(
        text="$D_a$ grows in proportion to $N$.",
        checks=[claims.exponent("exponent", law["d_active"].exponent, 1)],
        correction=r"$D_a = v_0^2 N\tau / 2$ holds with the cluster's own, rising speed.",
        corrected=[
            claims.equal(
                "mean ratio to that formula",
                claims.mean_ratio(
                    [fit.d_active for fit in fits],
                    cpm.theory.active_diffusion(sizes * tau, [fit.v0.value for fit in fits]),
                ),
            )
        ],
        written_for=claims.CORRECTED,
    ),
    claims.Claim(
        text="Active motion dominates, so a cluster gets further than one cell.",
        checks=[
            claims.above("$D_a/D_t$ of one cell", fits[0].d_active / fits[0].d_thermal, 10),
            claims.above(
                f"$D_a$ of {sizes[-1]} cells over that of one",
                fits[-1].d_active / fits[0].d_active,
                1,
            ),
        ],
        note=r"We read the paper's $D_a \gg D_t$ as a factor of 10.",
    ),
)

# %% [markdown]
# ## Things to try
#
# **Trade size for persistence.** Can four cells with $\tau = 125$ pass for one cell with
# $\tau = 500$? What gives them away?

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
four = cpm.fit_prw(cpm.simulate(cpm.Model(n_cells=4, tau=125), 20_000, runs=20, seed=SEED))
show.text(
    f"The persistence is alike: {four.tau} against {fits[0].tau}. But the cluster trembles less, "
    f"with $D_t$ = {four.d_thermal} against {fits[0].d_thermal}."
)

# %% [markdown]
# **Is it only size?** Make one cell as large as four, and push it as hard as four.

# %% tags=["hide-cell", "solution"] jupyter={"source_hidden": true}
giant = cpm.fit_prw(cpm.simulate(cpm.Model(volume=256, kappa=20), 20_000, runs=20, seed=SEED))
show.text(
    f"Its persistence time is {giant.tau} MCS. With one polarity there is nothing to average."
)
