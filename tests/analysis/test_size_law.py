"""The test of τ ∝ N^α on movies whose truth is known. Run this file to print the manual's table."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from filming import nuclei, untidy
from scipy.spatial.transform import Rotation
from walks import gaussian, walk

import cpmlib as cpm
from cpmlib.analysis import _gains, fitting

pytestmark = pytest.mark.filterwarnings("error")
REACH = 22
COUNTS = {1: 100, 2: 50, 4: 30, 8: 15}
DESIGNS = {
    "both time scales grow": dict(counts=COUNTS),
    "only the slow one grows": dict(counts=COUNTS, fast="fixed"),
    "only the slow one grows, and each cell has its own quick one": dict(counts=COUNTS, fast="own"),
    "both grow, in few tracks as short as 1/N": dict(counts={1: 60, 2: 25, 4: 20}, shorter=1),
}


def at_one_reach(cells, reach):
    """A third of the work. The other two reaches can only withhold an answer."""
    return cpm.fit_size_law(cpm.find_clusters(cells, reach, slack=2))


def exponents(design, alpha, seeds, fit=cpm.fit_size_law):
    """A row of value, low and high for each experiment."""
    laws = (fit(untidy(seed, alpha, **design), REACH) for seed in seeds)
    return np.array([(law.exponent.value, law.exponent.low, law.exponent.high) for law in laws])


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0, 1])
def test_untidy_movies_show_a_rise_only_where_there_is_one(monkeypatch, alpha):
    """At the manual's rates, each bound fails for fewer than one set of seeds in a hundred."""
    monkeypatch.setattr(fitting, "RESAMPLES", 20)
    monkeypatch.setattr(_gains, "RESAMPLES", 200)
    value, low, high = exponents(DESIGNS["both time scales grow"], alpha, range(20), at_one_reach).T
    if alpha:
        assert np.mean(low > 0) >= 0.8 and 0.5 < np.nanmean(value) < 1
    else:
        assert np.sum((low > 0) | (high < 0)) <= 3 and abs(np.nanmean(value)) < 0.1


def test_the_plain_fits_of_such_movies_do_mislead():
    law = cpm.fit_size_law(untidy(0, 0, {1: 300, 4: 150}), REACH)
    assert cpm.fit_power_law([1, 4], [law.fits[n].tau for n in (1, 4)]).exponent.high < 0
    assert abs(law.exponent.value) < 0.2
    assert "speeds scatter" in repr(law.fits[1]) and "Fast tracks end sooner" in repr(law.fits[1])


@pytest.mark.parametrize("alpha", [0, 1])
def test_tidy_movies_give_back_their_exponent(alpha):
    law = cpm.fit_size_law(nuclei(0, {1: 200, 2: 80, 4: 50}, tau=lambda n: 6 * n**alpha), 14)
    assert law.resolved and law.exponent.value == pytest.approx(alpha, abs=0.25)
    assert law.gains[4].value == pytest.approx(4**alpha, rel=0.35)
    assert law.fits[4].tau.value == pytest.approx(6 * 4**alpha, rel=0.35)
    assert law.agreement[2].low > 0.8 and 1 not in law.agreement
    assert list(law.by_reach) == [10.5, 14, 21] and law.by_reach[14] == law.exponent
    assert f"{law.exponent:z.2f}" in repr(law) and "At a reach of 21" in repr(law)


def test_one_size_is_headlined_by_its_gain_and_not_by_a_law():
    sizes = {n: walk(n, runs=60, frames=300, tau=8 * n) for n in (1, 2, 4)}
    assert repr(cpm.fit_size_law(sizes)).startswith("τ ∝ N^α with")
    scraps = walk(0, runs=5, frames=25, tau=16)
    for given in {1: sizes[1], 4: sizes[4]}, sizes | {2: scraps}:
        law = cpm.fit_size_law(given)
        assert list(law.gains) == list(given)[1:] and law.resolved
        assert repr(law).startswith(f"Clusters of 4 keep their course {law.gains[4]:.2f} times")
        assert "one size cannot show a power law" in repr(law)


def pairs_among_lone_cells(centre, arm):
    """Two cells at centre ± arm, both (pairs, frames, 2), each pair in a movie of its own."""
    count, frames, _ = np.broadcast_shapes(centre.shape, np.shape(arm))
    lone = walk(1, runs=60, frames=frames, tau=10).position
    position = np.concatenate([centre + arm, centre - arm, lone])
    movie = [*range(count), *range(count + 60)]
    return cpm.Tracks(time=np.arange(frames), position=position, movie=movie, first_frame=0)


def circle(radius, rate, frames=200):
    return radius * np.stack(
        [np.cos(rate * np.arange(frames)), np.sin(rate * np.arange(frames))], 1
    )


WALKS, JIGGLES = gaussian(np.random.default_rng(0), 30, 200, 10, 2)


@pytest.mark.parametrize(
    ("centre", "arm", "words", "agreement"),
    [
        (0.1 * WALKS, circle(5, 0.2), "spin", -1),
        (3 * JIGGLES, [5, 0], "stay put", 1),
        (WALKS / 9, circle(5, 0) + JIGGLES[::-1] * [1, 0], "not seen to align", 0),
    ],
)
def test_clusters_that_fail_the_premise_get_no_exponent(centre, arm, words, agreement):
    law = cpm.fit_size_law(pairs_among_lone_cells(centre, arm), 14)
    assert not law.resolved and math.isnan(law.exponent.value) and words in law.reason
    assert law.agreement[2].value == pytest.approx(agreement, abs=0.3) and words in repr(law)


def test_the_table_of_clusters_tells_spinning_from_travelling():
    cells = replace(pairs_among_lone_cells(0 * WALKS, circle(5, 0.2)), time=np.arange(200) / 2)
    first = cpm.cluster_table(cells, 14).iloc[0].to_dict()
    assert first == pytest.approx(
        dict(
            size=2,
            members="0+30",
            movie=0,
            first_frame=0,
            duration=99.5,
            agreement=-1,
            rotation=0.4,
        )
    )
    tilted = replace(cells, position=cells.position @ [[1, 0, 0], [0, 0.6, 0.8]])
    assert cpm.cluster_table(tilted, 14).rotation.tolist() == pytest.approx([0.4] * 30)
    rigid = cpm.cluster_table(pairs_among_lone_cells(WALKS, [5, 0]), 14)
    assert rigid.agreement.min() == pytest.approx(1) and rigid.rotation.max() < 1e-9
    assert list(cpm.cluster_table(cells[60:], 14)) == list(rigid)  # no cluster, and no row


@pytest.mark.parametrize("heights", [[0], [-5, 5], [-15, -5, 5, 15]], ids=["square", "cube", "rod"])
def test_a_body_in_space_turns_at_its_true_rate_about_any_axis(heights):
    seats = np.array(list(itertools.product([-5, 5], [-5, 5], heights)), float)
    for axis in [0, 0, 1], [0.6, 0, 0.8]:
        turned = [Rotation.from_rotvec(0.02 * t * np.array(axis)).apply(seats) for t in range(60)]
        cells = cpm.Tracks(time=range(60), position=np.swapaxes(turned, 0, 1), first_frame=0)
        assert cpm.cluster_table(cells, 12).rotation[0] == pytest.approx(0.02)


def test_cubes_that_spin_more_than_they_travel_fail_the_premise():
    seats = np.array(list(itertools.product([-5, 5], repeat=3)), float)
    turned = [Rotation.from_rotvec([0, 0, 0.16 * t]).apply(seats) for t in range(200)]
    centres = walk(0, runs=30, frames=200, tau=40, dim=3).position  # at 1, and the corners at 1.13
    position = (centres[:, None] + np.swapaxes(turned, 0, 1)).reshape(-1, 200, 3)
    cubes = cpm.Tracks(time=range(200), position=position, movie=np.arange(240) // 8, first_frame=0)
    assert "spin" in cpm.fit_size_law(cubes, 12).reason


def test_the_agreement_is_the_plain_mean_over_pairs_of_members():
    rng = np.random.default_rng(0)
    position = rng.normal(size=(4, 40, 2)) + np.arange(40)[:, None] / 3
    position[1, 7] = np.nan
    steps = position[:, 3:] - position[:, :-3]
    unit = steps / np.linalg.norm(steps, axis=2, keepdims=True)
    cosines = [np.sum(unit[i] * unit[j], axis=1) for i in range(4) for j in range(i)]
    law = cpm.fit_size_law(cpm.Tracks(time=range(40), position=position, first_frame=0), 20, over=3)
    assert law.agreement[4].value == pytest.approx(np.nanmean(cosines, axis=0).mean())


def test_a_reach_that_cuts_through_clusters_invents_no_sizes_and_no_precision():
    cells = untidy(0, 1, {1: 60, 4: 20}, wobble=2.5, shorter=0)
    cut, law = cpm.find_clusters(cells, 15), cpm.fit_size_law(cells, 15)
    assert len(cut[3]) > 40 and len(cut[4]) > 60 and len(set(cut[4].family)) == 20
    assert list(law.gains) == [4] and len(law.clusters[4]) < 30
    independent = cpm.msd(replace(cut[4], family=None), [1])
    assert cpm.msd(cut[4], [1]).error > 1.3 * independent.error  # the clusters differ in speed


def test_an_answer_at_one_reach_alone_is_none():
    cells = pairs_among_lone_cells(WALKS, [5, 0])
    assert cpm.fit_size_law(cells, 12).resolved
    companions = replace(
        cells[:30], position=cells.position[:30] + [24.5, 0]
    )  # within 2 × 1.5 × 12
    law = cpm.fit_size_law(cpm.Tracks.join([cells, companions]), 12)
    assert not law.resolved and "other reaches" in law.reason and math.isnan(law.exponent.value)


def test_centres_on_different_clocks_give_the_exponent_with_the_premise_untested():
    lone, fours = walk(0, runs=100, frames=300, tau=8), walk(1, runs=100, frames=300, tau=16)
    law = cpm.fit_size_law({4: replace(fours, time=2 * fours.time), 1: lone})
    assert law.exponent.value == pytest.approx(1, abs=0.2)
    assert law.agreement == law.by_reach == {} and "premise is untested for N = 4" in repr(law)
    caged = replace(fours, position=fours.heading)
    assert "stay put" in cpm.fit_size_law({1: lone, 4: caged}).reason


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (slice(60, None), "no size above 1"),
        (slice(60), "the null needs"),
        ([0], "no size above 1"),
    ],
)
def test_what_is_missing_is_named(cells, words):
    law = cpm.fit_size_law(pairs_among_lone_cells(WALKS, [5, 0])[cells], 14)
    assert words in law.reason and words in repr(law) and math.isnan(law.exponent.value)


def test_lone_cells_that_only_diffuse_are_no_null():
    given = {1: walk(0, runs=50, frames=200, v0=0, d_thermal=1), 2: walk(1, runs=50, frames=200)}
    assert "no clear persistence" in cpm.fit_size_law(given).reason


@pytest.mark.parametrize("frames", [1, 2, 6, 9])
def test_very_short_movies_are_inconclusive(frames):
    cells = pairs_among_lone_cells(WALKS, [5, 0])
    short = replace(cells, time=cells.time[:frames], position=cells.position[:, :frames])
    assert "Inconclusive" in repr(cpm.fit_size_law(short, 14))


def test_a_simulations_cells_go_through_the_same_analysis():
    sample = dict(steps=5000, runs=40, every=20, cells=True)
    runs = [cpm.simulate(cpm.Model(n_cells=n, tau=200), seed=n, **sample) for n in (1, 4)]
    law = cpm.fit_size_law(cpm.Tracks.join(run.cells() for run in runs), 14)
    assert law.exponent.value == pytest.approx(1, abs=0.3) and law.agreement[4].low > 0.7
    np.testing.assert_allclose(law.clusters[4].cell_position, runs[1].cell_position)


def test_cells_that_only_stick_together_show_no_trend():
    """Each is held back by its partner, so its own track alone would show a loss."""
    sample = dict(steps=20_000, runs=60, every=100, cells=True)
    sticky = [cpm.Model(n_cells=n, gamma=math.inf, kappa=2) for n in (1, 2)]
    runs = [cpm.simulate(model, seed=model.n_cells, **sample).cells() for model in sticky]
    law = cpm.fit_size_law(cpm.Tracks.join(runs), 14)
    assert law.exponent.low < 0 < law.exponent.high < 0.8 and law.agreement[2].low > 0.3


CELLS = pairs_among_lone_cells(WALKS, [5, 0])


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: cpm.fit_size_law("cells.csv", 5), TypeError, "tracks"),
        (lambda: cpm.fit_size_law(CELLS), TypeError, "reach"),
        (lambda: cpm.fit_size_law(CELLS, -1), ValueError, "reach"),
        (lambda: cpm.fit_size_law(CELLS, 5, over=0), ValueError, "over"),
        (lambda: cpm.cluster_table(CELLS, 5, over=0.5), TypeError, "over"),
        (lambda: cpm.fit_size_law({1: CELLS}, 5), ValueError, "reach must be left out"),
        (lambda: cpm.fit_size_law({0: CELLS}), ValueError, "each size"),
        (lambda: cpm.fit_size_law({}), ValueError, "tracks"),
        (
            lambda: cpm.fit_size_law({1: CELLS, 2: replace(CELLS, time_unit="h")}),
            ValueError,
            "unit",
        ),
    ],
)
def test_bad_input_is_refused_by_name(call, error, words):
    with pytest.raises(error, match=words):
        call()


def row(name, seeds=range(1000, 1100)):
    none, rise = (exponents(DESIGNS[name], alpha, seeds) for alpha in (0, 1))
    claimed, found = np.mean((none[:, 1] > 0) | (none[:, 2] < 0)), np.mean(rise[:, 1] > 0)
    means = [f"{np.nanmean(a[:, 0]):z.2f} ± {np.nanstd(a[:, 0]):.2f}" for a in (none, rise)]
    return f"| {name} | {means[0]} | {claimed:.0%} | {means[1]} | {found:.0%} |"


if __name__ == "__main__":
    for name in DESIGNS:
        print(row(name), flush=True)
