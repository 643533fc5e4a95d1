"""A tissue's attempts are judged in batches, which must change nothing."""

import math

import numpy as np
import pytest
from insides import compiled
from scipy import stats

import cpmlib as cpm
from cpmlib.engine._runtime.memory import NOW, carve
from cpmlib.engine.potts import attempt, pick_pair, propose, screen, sweep_tissue


@cpm.rule
def ripples(x):
    return math.sin(x[0] + 2 * x[1])


def tissue(n, dim, kind):
    """Its cells are restless, so that many attempts of a batch meet."""
    box, j = 5 * round(n ** (1 / dim)), np.random.default_rng(0).uniform(-1, 1, (n, n))
    extra = {
        "open": {},
        "full": {"box": box},
        "unequal": {"box": box + 4, "ground": ripples, "j_cell_cell": j + j.T},
    }
    return cpm.Model(n_cells=n, dim=dim, volume=5**dim, temperature=2, **extra[kind])


@compiled
def sweep(block, four_terms, trusting):
    """One MCS. Unless it is `trusting`, it takes the screen's draws and judges each afresh."""
    state = carve(block, NOW)
    tally, dim, in_box = state.tally, state.params.dim, state.params.box[0] > 0
    tally.clock = 0
    if trusting:
        sweep_tissue(state, dim, four_terms, in_box)
    while not trusting and tally.clock < 1:
        count, tick = screen(state, dim, four_terms, in_box)
        tally.clock += count * tick
        for coming in state.coming[:count]:
            if coming.pair < 2 * tally.n_edges:
                site, source = pick_pair(state.window, state.boundary, coming.pair, dim)
                move = propose(state, site, source, dim, in_box)
                if attempt(state, move, coming.bits, dim, four_terms, in_box):
                    return


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["open", "full", "unequal"])
@pytest.mark.parametrize("n, dim", [(36, 2), (27, 3)])
def test_every_verdict_is_that_of_an_attempt_on_its_own(n, dim, kind):
    sim = cpm.Simulation(tissue(n, dim, kind))
    for _ in range(300):
        sim.step()
        blocks = sim._run.block.copy(), sim._run.block.copy()
        for trusting, block in enumerate(blocks):
            sweep(block, kind != "unequal", bool(trusting))
        one, other = (carve(block, NOW) for block in blocks)
        assert one.tally.flips == other.tally.flips > sim.flips
        assert np.array_equal(one.window.owner, other.window.owner)


@pytest.mark.parametrize("kind", ["open", "full", "unequal"])
def test_the_clock_runs_as_it_does_without_batches(kind):
    sim, rates = cpm.Simulation(tissue(400, 2, kind)), []
    for turn in range(500):
        sim._run.tally.is_tissue, before = turn % 2, sim.flips
        sim.step(10)
        rates.append(sim.flips - before)
    differences = np.diff(np.reshape(rates, (-1, 2))).ravel()
    assert abs(differences.mean()) < 4.5 * stats.sem(differences) < 0.01 * np.mean(rates)


def test_a_ground_that_fails_in_a_batch_is_named_with_its_site():
    @cpm.rule
    def short(x):
        return math.nan if x[0] > 125 else 0.0

    with pytest.raises(ValueError, match=r"at x = \(125.5, .*gives nan"):
        cpm.simulate(cpm.Model(n_cells=2500, volume=25, ground=short), 100)
