"""The parts of the engine, compiled so that Python can call them, and states made to order."""

import numba
import numpy as np

import cpmlib as cpm
from cpmlib.engine import connectivity, energy, move, placing, potts, slots
from cpmlib.engine._runtime import boundary, neighbourhood, rng, sites, window
from cpmlib.engine._runtime.jit import OPTIONS
from cpmlib.engine._runtime.memory import NOW, carve, header
from cpmlib.engine.run import PottsRun
from cpmlib.engine.state import CELL, SITE

compiled = numba.njit(**OPTIONS)
draw, metropolis, normal = map(compiled, (rng.draw, potts.metropolis, rng.normal))
pick_pair, locate = compiled(boundary.pick_pair), compiled(sites.locate)
neighbours = compiled(neighbourhood.neighbours)
keeps_topology = compiled(connectivity.keeps_topology)
volume_term, adhesion_term = compiled(energy.volume_term), compiled(energy.adhesion_term)
activity_term, shape_term = compiled(energy.activity_term), compiled(energy.shape_term)
unequal_adhesion_term = compiled(energy.unequal_adhesion_term)
ground_term = compiled(slots.ground_term)
propose = compiled(move.propose)


@compiled
def _attempt(state, pair, bits, dim, four_terms):
    site, source = boundary.pick_pair(state.window, state.boundary, pair, dim)
    in_box = state.params.box[0] > 0
    potts.attempt(
        state, move.propose(state, site, source, dim, in_box), bits, dim, four_terms, in_box
    )


def accepts(run, pair, chance=0.0, four_terms=True):
    """Whether the engine makes this move when its random number is `chance`. `run` stays as is."""
    state = carve(run.block.copy(), NOW)
    _attempt(state, pair, int(chance * (2**32 - 1)), run.dim, four_terms)
    return state.tally.flips > run.tally.flips


def run_from(lattice, **parameters):
    """A run whose cells are the labels of `lattice`."""
    run = PottsRun(cpm.Model(n_cells=int(lattice.max()), dim=lattice.ndim, **parameters), 0, 0)
    run.block = np.concatenate([run.block, np.zeros(2**20, np.uint8)])
    listed = np.zeros(np.count_nonzero(lattice), SITE)
    listed["x"][:, : lattice.ndim], listed["owner"] = np.argwhere(lattice), lattice[lattice > 0]
    run.state.cells[0].volume = 1e15
    assert window.plan(run.state, listed, header(run.block)[2][NOW])
    _lay_out(run.block, listed)
    return run


@compiled
def _lay_out(block, listed):
    state = carve(block, NOW)
    window.lay_out(state, listed)
    potts.set_prices(state)


_block_of_cells = compiled(placing.block_of_cells)


def first_sites(model):
    """The sites (M, dim) that the cells start on."""
    cells = np.zeros(model.n_cells + 1, CELL)
    cells["target_volume"][1:] = model.volume
    cells["volume"] = np.rint(cells["target_volume"] ** (1 / model.dim)) ** model.dim
    listed = np.zeros(int(cells["volume"].sum()), SITE)
    _block_of_cells(cells, model.dim, listed)
    assert np.bincount(listed["owner"]).tolist() == cells["volume"].tolist()
    return listed["x"][:, : model.dim].astype(int)
