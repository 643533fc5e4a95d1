"""The site as a whole: the way in, search, and what the chapters offer."""

import functools
import gzip
import json
import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from places import ROOT
from playwright.sync_api import expect

from cpmlib import store


def test_the_root_leads_to_the_front_page(open_page, address):
    with open_page(address) as page:
        expect(page).to_have_url(address + "book/index.html")


def test_a_file_that_is_asked_for_late_and_is_missing_is_noticed(
    open_page, wait_for_answers, address
):
    with open_page(address + "search.html") as page:
        with page.expect_request("**/missing.png"):
            page.evaluate("() => { fetch('missing.png').then((answer) => answer.text()); }")
        wait_for_answers(page)
        assert page.problems == [f"404 {address}missing.png"]


def test_search_lists_a_page_once_and_shows_no_tex(open_page, wait_for_answers, address):
    with open_page(address + "search.html?q=durotaxis") as page:
        expect(page.locator(".search-summary")).to_contain_text("Search finished")
        wait_for_answers(page)
        expect(page.locator("ul.search li:not(:has(.context))")).to_have_count(0)
        expect(page.locator("ul.search a[href*='notebooks/durotaxis.html']")).to_have_count(1)
        assert "\\" not in page.locator("ul.search").inner_text()
        text = "Search.htmlToText(await (await fetch('notebooks/heterogeneity.html')).text())"
        assert "Let one erratic cell have τ_small," in page.evaluate(f"async () => {text}")
        assert page.problems == []


@pytest.mark.parametrize("served", [True, False], ids=["from a sub-path", "from a disk"])
def test_the_front_page_runs_its_race(open_page, address, site, served):
    url = f"{address}book/index.html" if served else (site / "book/index.html").as_uri()
    with open_page(url) as page:
        page.locator("cpm-live").scroll_into_view_if_needed()
        expect(page.locator("cpm-live .legend")).to_contain_text(re.compile(r"9 cells: τ = \d"))
        close_up, plot = (
            page.locator(f"cpm-live {part}").first.bounding_box()
            for part in (".close-ups canvas", ".plot")
        )
        assert close_up["y"] + close_up["height"] <= plot["y"]
        assert len(page.evaluate("cpmlib.simulate({}, {steps: 10})")["time"]) == 11
        assert page.problems == []


def test_a_page_loads_the_engine_once_and_only_if_it_has_a_use_for_it(site):
    for path in site.rglob("*.html"):
        page = path.read_text("utf-8")
        used = "<cpm-live" in page or "<cpm-rerun" in page
        assert page.count("cpmlib/cpm-live.js") == used and "WebAssembly.compile" not in page
    assert len(gzip.compress((site / "_static/cpmlib/cpm-live.js").read_bytes())) < 150_000


@pytest.mark.parametrize(
    "chapter, runs",
    [
        ("one_cell", " of 50"),
        ("clusters", " of 30"),
        ("heterogeneity", " of 30"),
        ("three_dimensions", " of 20"),
        ("durotaxis", ""),
    ],
)
def test_a_figure_runs_over_the_books_points_and_stops(open_page, address, chapter, runs):
    with open_page(f"{address}notebooks/{chapter}.html", 390, reduced_motion="reduce") as page:
        figure = page.locator("cpm-rerun")
        figure.get_by_role("button", name="Run this figure yourself").click()
        expect(figure.locator(".status")).to_contain_text(re.compile(rf": [1-9]\d*{runs} runs"))
        figure.get_by_role("button", name="Stop").click()
        expect(figure.locator(".status")).to_contain_text("Stopped")
        for chart in figure.locator(".chart").all():
            assert chart.locator("g[opacity='0.45'] circle").count() > 3
            assert chart.locator("g[opacity='1'] path[stroke=white]").count() > 3
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.problems == []


def test_the_scoreboard_draws_each_claim_where_its_verdict_says(open_page, address, site):
    claims = json.loads((site.parent / "verdicts.json").read_text())["claims"]
    with open_page(address + "book/scoreboard.html") as page:
        lines = page.locator("table.overview tr:has(svg.strip)").evaluate_all(
            """all => all.map((line) => {
                const verdict = line.querySelector("span").className.replaceAll("-", " ");
                const shaded = getComputedStyle(line).backgroundColor !== "rgba(0, 0, 0, 0)";
                const band = line.querySelector(".band").getBBox();
                const inside = (part, edge) => {
                    if (!line.querySelector(part)) return false;
                    const box = line.querySelector(part).getBBox(), x = box.x + box.width / 2;
                    return band.x - edge < x && x < band.x + band.width + edge;
                };
                return [verdict, inside("circle.ours", 0.01), inside(".rival", -0.01), shaded];
            })"""
        )
        assert sorted(line[0] for line in lines) == sorted(row["verdict"] for row in claims)
        for verdict, ours, rival, shaded in lines:
            assert shaded == (verdict != "reproduced")
            assert not rival or verdict.startswith("not decided")
            assert ours == {"reproduced": True, "not reproduced": False}.get(verdict, ours)
        expect(page.locator("table.claims").first).to_be_hidden()
        page.locator("article details summary").first.click()
        expect(page.locator("table.claims").first).to_contain_text("rival")
        expect(page.locator("table.claims").first).to_be_visible()


def test_chapters_can_be_downloaded(open_page, address, site):
    chapters, button = sorted(site.glob("notebooks/*.html")), "a.btn-download-source-button"
    for other in site.glob("book/*.html"):  # their Markdown lacks what the build puts in
        assert "_sources/" not in other.read_text("utf-8")
    with open_page(f"{address}notebooks/speed.html") as page:
        expect(page.locator(button)).to_contain_text("to run")
        assert page.locator(button).get_attribute("href") == "../_sources/notebooks/speed.ipynb"
        for chapter in chapters:
            link = BeautifulSoup(chapter.read_text("utf-8"), "html.parser").select_one(button)[
                "href"
            ]
            assert link.endswith(f"/{chapter.stem}.ipynb")
            first_cell = page.request.get(f"{address}notebooks/{link}").json()["cells"][0]
            assert '"numba>=0.68"' in "".join(first_cell["source"])


def test_the_downloaded_chapter_on_real_cells_carries_its_summary(site):
    cells = json.loads((site / "_sources/notebooks/real_cells.ipynb").read_text("utf-8"))["cells"]
    code, names = ["".join(c["source"]) for c in cells if c["cell_type"] == "code"], {}
    exec("\n".join(code[:3]), names)  # not in the folder that has the data
    assert names["real"] == json.loads((ROOT / "notebooks/data/real_cells.json").read_text("utf-8"))


def test_a_downloaded_chapter_runs_alone_and_marks_an_edit_while_it_stands(site, tmp_path):
    chapter = nbformat.read(site / "_sources/notebooks/speed.ipynb", 4)
    checks = chapter.cells[-1].source
    for edit in "runs += 1", "runs -= 1":
        chapter.cells.append(nbformat.v4.new_code_cell(f"{edit}\n{checks}"))
    NotebookClient(chapter, resources={"metadata": {"path": tmp_path}}).execute()
    as_published, edited, put_back = (json.dumps(cell.outputs) for cell in chapter.cells[-3:])
    assert "✓".encode("unicode_escape").decode() in as_published
    assert "`runs` is 11, and was 10" in edited and "not the book's" in edited
    assert "book's" not in as_published + put_back


def test_a_printed_chapter_has_all_its_code_and_no_empty_view(open_page, address):
    with open_page(f"{address}notebooks/model.html", 658) as page:  # A4, within its margins
        page.emulate_media(media="print")
        cut = "all => all.filter((e) => e.scrollWidth > e.clientWidth + 1).length"
        assert page.locator("article pre, article div.highlight").evaluate_all(cut) == 0
        expect(page.locator("cpm-live [slot=still] img")).to_be_visible()
        expect(page.locator("cpm-live .close-ups")).to_be_hidden()


def test_a_rule_can_be_typed_and_sent_from_the_site(open_page, site):
    """The book's own shortcuts must leave the text box alone, and its theme the link."""
    with open_page((site / "notebooks/playground.html").as_uri(), 390) as page:
        view = page.locator("cpm-live:has(.editor:visible)")
        view.locator(".rule").fill("")
        view.locator(".rule").press_sequentially("def tau(cell): return 90 / 3")
        expect(view.locator(".verdict")).to_contain_text("obey your tau")
        view.get_by_role("button", name="Link").click()
        link = view.locator(".link").input_value()
    with open_page(link, 390) as page:
        view = page.locator("cpm-live:has(.editor:visible)")
        expect(view.locator(".rule")).to_have_value("def tau(cell): return 90 / 3")
        expect(view.locator(".rule")).to_be_in_viewport()
        assert page.problems == []


def test_no_notice_or_progress_bar_reaches_a_chapter(site):
    for chapter in site.glob("notebooks/*.html"):
        text = chapter.read_text("utf-8")
        assert "is compiling" not in text and "steps/s" not in text


def test_the_store_is_current(site):
    chapters = site.glob("notebooks/*.html")
    computed = [path.stem for path in chapters if "are not in the book" in path.read_text("utf-8")]
    assert "are not in the book" in store.COMPUTED
    assert computed == [], "run `make store`"


def test_the_site_is_light(site):
    assert sum(path.stat().st_size for path in site.rglob("*") if path.is_file()) < 15_000_000


def test_a_newcomer_gets_the_method_the_answer_and_the_race_in_one_screen(open_page, address):
    with open_page(address + "book/index.html", 1366, 900) as page:
        for words in "cellular Potts model", "the answer holds", "the paper in twenty minutes":
            expect(page.locator("article").get_by_text(words).first).to_be_in_viewport()
        expect(page.locator("cpm-live canvas").first).to_be_in_viewport(ratio=0.8)


def test_each_claim_leads_to_the_place_that_tests_it_and_back(open_page, address, site):
    @functools.cache
    def parse(page):
        return BeautifulSoup((site / page).read_text("utf-8"), "html.parser")

    for line in parse("book/scoreboard.html").select("table.overview tr:has(svg)"):
        chapter, place = line.a["href"].removeprefix("../").split("#")
        assert parse(chapter).find(id=place)["href"].endswith(f"scoreboard.html#{line.span['id']}")
    with open_page(address + "book/scoreboard.html", 390, reduced_motion="reduce") as page:
        page.get_by_role("link", name="keeps its course").click()
        expect(page.get_by_text("The main result holds")).to_be_in_viewport()
        page.go_back()
        expect(page.locator("table.overview tr", has_text="into single")).to_contain_text("% are")
        page.get_by_role("link", name="falls quickly into single cells").click()
        expect(page.get_by_text("share of cells alone:")).to_be_in_viewport()
        page.goto(address + "book/index.html")
        page.get_by_role("link", name="not through length").click()
        page.wait_for_function("window.MathJax?.startup?.promise?.then(() => true)")
        expect(page.locator("figure:target img")).to_be_in_viewport(ratio=0.9)


def test_each_finding_links_to_a_place_and_not_just_to_a_chapter():
    findings = (ROOT / "book/_ext/findings.md").read_text("utf-8")
    argument = (ROOT / "book/paper.md").read_text("utf-8").partition("[Your own tracks]")[0]
    assert re.findall(r"\w+\.ipynb\)", findings + argument) == []


def test_the_short_paper_is_short_and_has_the_eight_figures_in_order(site):
    article = BeautifulSoup((site / "book/paper.html").read_text("utf-8"), "html.parser").article
    assert len(article.text.split()) <= 3000 and not article.select("pre, code")
    figures = article.select("figure")[:8]
    assert [one.figcaption.text.split(".")[1] for one in figures] == [f" {k}" for k in range(1, 9)]
    for figure in figures:
        assert len(figure.select("img")) == len(figure.select("a[href*='.html#figure-']")) > 0
    quoted = (ROOT / "book/paper.md").read_text("utf-8").count("{{ ")
    assert len(article.select("a.measured[href^='../notebooks/']")) == quoted > 10


def test_on_a_phone_the_races_key_is_beside_it_and_the_contents_close(open_page, address):
    with open_page(address + "book/index.html", 390, has_touch=True) as page:
        page.locator("cpm-live .map").scroll_into_view_if_needed()
        expect(page.locator("cpm-live .legend")).to_contain_text("9 cells")
        key, race = (page.locator(f"cpm-live {x}").bounding_box() for x in (".legend", ".map"))
        assert abs(key["y"] - race["y"]) < 80

        page.evaluate("scrollTo(0, 0)")
        page.locator("button.secondary-toggle:visible").first.tap()
        link = page.locator("dialog").get_by_text("Where to start")
        link.tap()
        expect(link).not_to_be_in_viewport()
        expect(page.get_by_role("heading", name="Where to start")).to_be_in_viewport()
