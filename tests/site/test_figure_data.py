"""The CSV of every figure holds what the figure shows, under names that say what it is."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from places import ROOT

CHAPTERS = "".join(path.read_text("utf-8") for path in sorted(ROOT.glob("notebooks/*.py")))
FIGURES = re.findall(r'number="([\w.]+)"', CHAPTERS)
# Categories, counts, ratios and the model's own parameters. Every other axis must give its unit.
PURE = (
    r"(cells|particles|cluster size) N|tracks of each size|how many times.*|comparison|share .*"
    r"|(peak |gain in )?DI|exponent of .*|order ⟨cos 2ϕ⟩|faces between the cells|e_\{[xy]\}"
    r"|push κ|own weight γ|λ_\{r\}|strength S = .*|γ/τ|τ/γ|τ_\{cm\}/Nτ|speed / mean speed"
    r"|gain in persistence|velocity correlation|agreement.*|mean cosine.*|exponent α"
    r"|(persistence|travel).* over .*|group"
)


@pytest.fixture(params=FIGURES)
def table(site, request):
    return pd.read_csv(
        site / "_static" / "cpmlib" / f"figure-{request.param}.csv", dtype={"bar": "string"}
    )


def test_every_series_has_a_name_of_its_own(table):
    unnamed = r"(points|line) \d+.*|bars|mesh|colour #.*|.*\\.*|.*\$.*"
    assert [name for name in table.series.unique() if re.fullmatch(unnamed, name)] == []
    key = table.panel.astype(str) + "/" + table.series
    assert (key != key.shift()).sum() == key.nunique()


def test_every_axis_has_its_unit(table):
    for label in {*table["x axis"], *table["y axis"]}:
        assert re.fullmatch(rf".+ \(.+\)|{PURE}", str(label)), label


def test_every_bar_is_named_and_lies_round_its_point(table):
    bars = table[table.bar.notna()]
    assert table.low.notna().sum() == len(bars) == table.high.notna().sum()
    assert bars.bar.str.fullmatch("(95% interval|standard error) of [xy]").all()
    value = np.where(bars.bar.str.endswith("x"), bars.x, bars.y)
    assert ((bars.low <= value) & (value <= bars.high)).all()


def test_no_series_is_shifted_beside_another(table):
    for _, panel in table[table.bar.notna()].groupby("panel"):
        places = [series.x.to_numpy() for _, series in panel.groupby("series") if len(series) > 1]
        for one, other in itertools.combinations(places, 2):
            if len(one) == len(other) and np.allclose(one, other, rtol=0.1):
                assert np.array_equal(one, other)


def test_a_figure_whose_caption_promises_bars_has_them(site):
    captions = {}
    for page in site.glob("notebooks/*.html"):
        found = re.findall(
            r"<strong>Figure (\w+\.\d+)\.(.*?)</figcaption>", page.read_text("utf-8"), re.S
        )
        captions |= dict(found)
    assert sorted(captions) == sorted(FIGURES)
    for number, caption in captions.items():
        bars = pd.read_csv(site / "_static" / "cpmlib" / f"figure-{number}.csv").bar.notna()
        assert bars.any() or not re.search("95%|standard error", caption), number
