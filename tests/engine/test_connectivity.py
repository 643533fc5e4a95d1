"""The rule that keeps every cell one piece with no hole."""

import itertools

import numpy as np
import pytest
import twin
from insides import accepts, keeps_topology, locate, pick_pair, run_from

from cpmlib.engine._runtime.neighbourhood import bit_of


def as_set(block):
    return sum(1 << bit_of(site - 1) for site in np.argwhere(block) if (site != 1).any())


def test_every_2d_neighbourhood_agrees_with_a_labelling():
    for bits in itertools.product([False, True], repeat=9):
        block = np.reshape(bits, (3, 3))
        assert keeps_topology(1, as_set(block), 2) == twin.is_simple(block)
        assert keeps_topology(0, as_set(block), 2)


def test_random_3d_neighbourhoods_agree_with_a_labelling():
    rng = np.random.default_rng(0)
    blocks = rng.random((5000, 3, 3, 3)) < rng.random((5000, 1, 1, 1))
    expected = [twin.is_simple(block) for block in blocks]
    assert [keeps_topology(1, as_set(block), 3) for block in blocks] == expected
    assert 0.1 < np.mean(expected) < 0.9


def may_flip(lattice, site, new):
    """Whether the engine, so hot that energy means nothing, gives `site` to `new`."""
    run, dim = run_from(lattice, temperature=1e9), lattice.ndim
    state = run.state
    for pair in range(2 * int(state.tally.n_edges)):
        target, source = pick_pair(state.window, state.boundary, pair, dim)
        if locate(state.window, target, dim)[0][:dim] == site and state.window.owner[source] == new:
            return accepts(run, pair)
    raise AssertionError("no such move")


def picture(text):
    return np.array([[int(site) for site in row] for row in text.split()])


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    "text, new, allowed",
    [
        pytest.param("000 110 000", 0, True, id="loses a tip"),
        pytest.param("000 111 000", 0, False, id="loser would split"),
        pytest.param("020 111 000", 2, False, id="loser would be split by a cell"),
        pytest.param("010 110 000", 0, False, id="loser would hang by a corner"),
        pytest.param("000 010 000", 0, False, id="last site"),
        pytest.param("000 210 200", 2, False, id="last site, to a cell"),
        pytest.param("111 100 000", 1, True, id="gains a corner"),
        pytest.param("000 101 101 111", 1, False, id="gainer would close a ring"),
        pytest.param("010 202 202 222", 2, False, id="gainer would close round the medium"),
        pytest.param("000 212 212 222", 2, False, id="gainer would swallow a cell"),
    ],
)
def test_single_moves(text, new, allowed, dim):
    lattice = picture(text)
    site = (1, 1, 0)[:dim]
    assert may_flip(lattice if dim == 2 else lattice[..., None], site, new) == allowed


def test_a_3d_cell_is_not_pierced_and_closes_no_cavity():
    assert not may_flip(np.ones((3, 3, 1), dtype=int), (1, 1, 0), 0)
    cup = np.ones((3, 3, 3), dtype=int)
    cup[1, 1, 1:] = 0
    assert not may_flip(cup, (1, 1, 2), 1)
    assert may_flip(cup, (1, 1, 1), 1)
