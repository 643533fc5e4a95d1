"""The rule behind the scoreboard's verdicts."""

import collections
import json
import math
from dataclasses import replace

import numpy as np
import pytest

import cpmlib as cpm
from cpmlib import claims, show
from cpmlib.show._publish.changes import parts_of
from cpmlib.show._publish.verdicts import as_row, as_table


def check(low, high):
    return claims.equal("ratio", cpm.Estimate((low + high) / 2, low, high))


GOOD, BAD, VAGUE, UNKNOWN = (
    check(0.9, 1.1),
    check(1.2, 1.3),
    check(0.9, 1.2),
    check(math.nan, math.nan),
)


@pytest.mark.parametrize(
    "checks, corrected, verdict",
    [
        ([GOOD, GOOD], [], claims.REPRODUCED),
        ([GOOD], [BAD], claims.REPRODUCED),
        ([GOOD, VAGUE], [GOOD], claims.UNDECIDED),
        ([UNKNOWN], [], claims.UNDECIDED),
        ([check(0, 5)], [], claims.UNDECIDED),
        ([VAGUE, BAD], [], claims.NOT_REPRODUCED),
        ([BAD], [GOOD], claims.CORRECTED),
        ([BAD], [VAGUE], claims.UNDECIDED),
        ([BAD], [BAD], claims.NOT_REPRODUCED),
    ],
)
@pytest.mark.parametrize("written_for", claims.VERDICTS)
def test_the_verdict_follows_from_the_checks_alone(checks, corrected, verdict, written_for):
    claim = claims.Claim(text="A | B", checks=checks, corrected=corrected, written_for=written_for)
    assert claim.verdict == verdict
    assert ("was written for" in as_table([as_row(claim)])) == (verdict != written_for)


@pytest.mark.parametrize(
    "rule, paper, band",
    [
        (claims.exponent, -0.8, (-0.9, -0.7)),
        (claims.equal, 100, (85, 115)),
        (claims.equal, -100, (-115, -85)),
        (claims.roughly, 50, (25, 100)),
        (claims.above, 1, (1, math.inf)),
        (claims.below, 1, (-math.inf, 1)),
    ],
)
def test_the_tolerances(rule, paper, band):
    made = rule("x", GOOD.ours, paper)
    assert (made.low, made.high) == pytest.approx(band)


def test_pooling_four_estimates_halves_the_interval():
    pooled = claims.mean_ratio([cpm.Estimate(x, x / 4, x * 4) for x in (1, 2, 4, 8)], [1, 2, 1, 2])
    assert (pooled.low, pooled.value, pooled.high) == pytest.approx((1, 2, 4))


def test_an_unbounded_estimate_decides_nothing():
    pooled = claims.mean_ratio([cpm.Estimate(1, 0, math.inf), GOOD.ours], [1, 1])
    assert claims.Claim(text="", checks=[claims.equal("", pooled)]).verdict == claims.UNDECIDED


def test_circling_is_no_persistent_walk():
    time, rng = np.arange(300), np.random.default_rng(0)
    angle = time / 5 + rng.uniform(0, 7, (10, 1))
    circles = cpm.Tracks(time=time, position=np.stack([np.cos(angle), np.sin(angle)], axis=2))
    assert claims.follows_prw([cpm.fit_prw(circles)] * 3).fails


@pytest.mark.parametrize(
    "ours, rival, verdict",
    [
        (GOOD, 0, claims.REPRODUCED),
        (GOOD, 1.1, claims.UNDECIDED),
        (GOOD, math.nan, claims.UNDECIDED),
        (BAD, 1.1, claims.NOT_REPRODUCED),
    ],
)
def test_a_check_that_its_rival_would_pass_cannot_hold(ours, rival, verdict):
    claim = claims.Claim(text="", checks=[ours.against("the other law", rival)])
    assert claim.verdict == verdict
    assert "rival “the other law”" in as_row(claim)["numbers"]
    assert ("would pass too" in as_row(claim)["numbers"]) == (rival == 1.1)


def test_a_tie_is_neither_above_nor_below():
    zero = cpm.Estimate(0, 0, 0)
    assert not claims.above("", zero, 0).holds and not claims.below("", zero, 0).holds
    assert claims.equal("", zero, 0).holds and claims.Check("", zero, "", low=0, high=1).holds


def test_no_effect_is_a_fair_rival_of_an_inequality():
    assert claims.above("gain", BAD.ours, 1).against("no effect", 1).holds


@pytest.mark.parametrize(
    "ours, other, verdict",
    [
        (GOOD, GOOD, claims.REPRODUCED),
        (GOOD, VAGUE, claims.REPRODUCED),
        (GOOD, BAD, claims.DEPENDS),
        (BAD, GOOD, claims.DEPENDS),
        (BAD, VAGUE, claims.UNDECIDED),
        (VAGUE, BAD, claims.UNDECIDED),
        (BAD, BAD, claims.CORRECTED),
    ],
)
def test_a_result_that_flips_with_a_choice_is_not_charged_to_the_paper(ours, other, verdict):
    tried = ours.under({"stiff cells": other.ours, "a hot membrane": ours.ours})
    claim = claims.Claim(text="", checks=[GOOD, tried], corrected=[GOOD])
    assert claim.verdict == verdict
    assert claim.depends_on == (["stiff cells"] if verdict == claims.DEPENDS else [])
    assert as_table([as_row(claim)]).count("stiff cells") == 1 + (verdict == claims.DEPENDS)


def test_a_choice_must_save_every_check_to_save_the_claim():
    checks = [BAD.under({"one": GOOD.ours}), BAD.under({"another": GOOD.ours})]
    assert claims.Claim(text="", checks=checks).verdict == claims.NOT_REPRODUCED


def test_the_released_verdicts_keep_their_words():
    assert claims.VERDICTS[:4] == (
        "reproduced",
        "reproduced with a correction",
        "not reproduced",
        "not decided by this sample",
    )


def test_the_picture_shows_the_check_that_decides():
    row = as_row(claims.Claim(text="", checks=[GOOD, VAGUE, BAD.against("none", 0)]))
    assert row["decided_by"]["ours"] == [1.25, 1.2, 1.3] and row["decided_by"]["rival"] == 0


@pytest.mark.parametrize(
    "x, y", [([2], [3]), ([2, 2], [3, 4]), ([0, 1], [1, 2]), ([1, 2], [1, -1])]
)
def test_a_sweep_with_no_power_law_gives_no_exponent_and_no_error(x, y):
    assert math.isnan(claims.slope(x, y))
    assert math.isnan(claims.exponent_of(x, [cpm.Estimate(v, v - 0.1, v + 0.1) for v in y]).value)


def test_exponents_and_means():
    x = np.array([1, 2, 8])
    assert claims.slope(x, 3 * x**-0.8) == pytest.approx(-0.8)
    assert claims.exponent_of(x, [GOOD.ours * v**2 for v in x]).value == pytest.approx(2)
    assert claims.mean_of([1, 2, 6]) == cpm.Estimate.of_mean([1, 2, 6])
    assert math.isnan(claims.mean_of([]).value) and math.isnan(claims.mean_of([1, math.nan]).value)


@pytest.mark.parametrize(
    "evidence, words, shown",
    [
        (GOOD, "It is so.", True),
        (BAD, "It is so.", False),
        (VAGUE, "It is so.", False),
        (GOOD, f"It is so, by {math.nan}.", False),
        (GOOD, f"It is so, by {math.inf:.0%}.", False),
        (GOOD, f"It is so, by {UNKNOWN.ours}.", False),
        (GOOD, f"It is so, with τ={math.inf}.", False),
        (GOOD, "It is so, with `math.inf`, gamma=inf or np.nan, for unknown reasons.", True),
        (claims.Claim(text="", checks=[BAD]), "It is so.", False),
        (claims.Claim(text="", checks=[BAD], written_for=claims.NOT_REPRODUCED), "It is so.", True),
    ],
)
def test_a_conclusion_gives_way_to_the_numbers(capsys, evidence, words, shown):
    show.conclusion(words, GOOD, evidence)
    page = capsys.readouterr().out
    assert ("It is so" in page, "- ratio: 1.00" in page) == (shown, not shown)


@pytest.mark.parametrize("value", [UNKNOWN.ours, math.nan, math.inf])
def test_no_conclusion_rests_on_a_number_that_had_to_be_spelled_out(capsys, value):
    show.conclusion(f"It is so, by {show.number(value)}.", GOOD)
    show.conclusion(" ".join(["It is so, by", show.number(value)]), GOOD)
    assert "It is so" not in capsys.readouterr().out
    show.conclusion("It is so, for unknown reasons.", GOOD)
    assert "It is so" in capsys.readouterr().out


def test_changed_parameters_are_named_and_the_verdicts_marked(capsys):
    published = {"model": cpm.Model(), "sizes": [1, 2], "runs": 30}
    same = {"model": cpm.Model(kappa=5.0), "sizes": np.array([1.0, 2.0]), "runs": 30}
    assert show.edits(same, **published) == [] and capsys.readouterr().out == ""
    found = show.edits(same | {"model": cpm.Model(dim=3), "sizes": (1,)}, **published)
    assert found == ["`model.dim` is 3, and was 2", "`sizes` is [1], and was [1, 2]"]
    show.verdicts(claims.Claim(text="", checks=[BAD]), edits=found)
    page = capsys.readouterr().out
    assert "No longer the book's" in page and "for your experiment" in page


@pytest.mark.parametrize(
    "numbers, words",
    [
        ((4, 4, math.inf), "above 4"),
        ((200, 0, 200), "below 200"),
        ((math.nan,) * 3, "unknown"),
        ((2, math.nan, math.nan), "2 (no interval)"),
        ((2, 1, math.inf), "2.0 [1.0, ∞]"),
    ],
)
def test_a_bound_and_an_unknown_are_spelled_out(numbers, words):
    assert show.number(cpm.Estimate(*numbers)) == words


@pytest.mark.parametrize(
    "about, words",
    [
        ({}, "reproduced"),
        ({"kind": "remark"}, "reproduced"),
        ({"kind": "suggestion"}, "borne out by our test"),
        ({"from_paper": False}, "found"),
    ],
)
def test_only_what_the_paper_found_is_said_to_be_reproduced(about, words):
    claim = claims.Claim(text="", checks=[GOOD], **about)
    assert claim.verdict == claims.REPRODUCED
    assert as_table([as_row(claim)]).endswith(f"{words} |")


def test_a_rule_is_edited_only_if_its_code_is():
    @cpm.rule
    def wind(cell, strength):
        return (strength, 0.0)  # along x

    assert show.edits({"wind": wind}, wind="return strength, 0.0") == []
    assert show.edits({"wind": wind}, wind="return 0.0, strength") == [
        "the rule `wind` has changed"
    ]


def test_a_named_tuples_changes_are_named_by_field():
    Point = collections.namedtuple("Point", "x y")
    assert show.edits({"at": Point(1, 3)}, at=Point(1, 2)) == ["`at.y` is 3, and was 2"]


def test_a_verdict_compares_the_state_of_that_moment_with_the_record(capsys, tmp_path):
    def wind(cell):
        return 1.0, 0.0

    def gale(cell):
        return 9.0, 0.0

    model, rule = cpm.Model(), cpm.rule(wind)
    book = {"model": model, "pair": replace(model, n_cells=2), "wind": rule, "later": 1}
    record = {
        name: {"made_from": ["model"] * (name == "pair"), "parts": parts_of(name, value)}
        for name, value in book.items()
    }
    (path := tmp_path / "chapter.json").write_text(json.dumps(record))
    del book["later"]

    def page(published=str(path), **changes):
        names = {"show": show, "claim": claims.Claim(text="", checks=[GOOD]), **book, **changes}
        exec(
            "show.conclusion('So.', claim); show.verdicts(claim)", names | {"PUBLISHED": published}
        )
        return capsys.readouterr().out

    slower = page(model=cpm.Model(tau=600), pair=cpm.Model(tau=600, n_cells=2))
    assert slower.count("`model.tau` is 600, and was 500.") == 2 and "not the book's" in slower
    assert "`pair.n_cells` is 3" in page(record, pair=cpm.Model(n_cells=3))
    assert "the rule `wind` has changed" in page(wind=cpm.rule(gale))
    assert "book's" not in page()
    assert "would go unmarked" in page("absent.json")
