"""What must hold on every page, seen on a phone."""

import functools
import re
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

PHONE = 390
WITH_A_SLIDER = [
    "book/index",
    "notebooks/model",
    "notebooks/one_cell",
    "notebooks/clusters",
    "notebooks/steering",
    "notebooks/playground",
    "notebooks/weak_alignment",
    "notebooks/break_up",
    "notebooks/spinning",
    "notebooks/heterogeneity",
    "notebooks/durotaxis",
    "notebooks/three_dimensions",
]


@functools.cache
def parse(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@functools.cache
def ids_in(path):
    return {place["id"] for place in parse(path).select("[id]")}


@pytest.fixture(scope="module")
def page(open_page, wait_for_answers, address, name):
    page = open_page(address + name, PHONE, has_touch=True, reduced_motion="reduce")
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    page.evaluate(
        """() => Promise.allSettled([...document.querySelectorAll("article img")].map((image) => {
            image.loading = "eager";
            return image.decode();
        }))"""
    )
    wait_for_answers(page)
    yield page
    page.close()


def test_nothing_fails_or_leaves_the_host(page):
    assert page.problems == []


def test_maths_is_typeset(page):
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    # MathJax shows an unknown command in red, and reports no error.
    broken = page.locator("mjx-merror, mjx-mtext[style*='color: red']")
    assert broken.evaluate_all("all => all.map(e => e.closest('.math').textContent)") == []


def test_images_load_and_figures_are_described(page):
    for image in page.locator("article img").all():
        assert image.evaluate("image => image.complete && image.naturalWidth > 0")
        source = image.get_attribute("src")
        assert not source.startswith("data:")
        # Sphinx uses the file's name where there is no alt text.
        assert " " in image.get_attribute("alt"), f"{source} has no alt text"
    for image in page.locator(".cell_output img").all():
        assert image.evaluate("i => i.closest('figure')?.querySelector('figcaption').textContent")


def test_nothing_overflows(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
    # A table, formula or listing may be wider than the screen, if it scrolls by itself.
    too_wide = page.locator("article *").evaluate_all(
        """(all, width) => {
            const scrolls = (e) => e.tagName !== "ARTICLE" &&
                (/auto|scroll/.test(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
            return all
                .filter((e) => e.getBoundingClientRect().right > width + 1)
                .filter((e) => !e.closest("mjx-assistive-mml") && !scrolls(e.parentElement))
                .map((e) => e.outerHTML.slice(0, 150));
        }""",
        PHONE,
    )
    assert too_wide == []


def test_no_equation_is_cut_off_and_a_wide_table_shows_that_it_goes_on(page):
    wide = "all => all.filter((e) => e.scrollWidth > e.clientWidth + 1)"
    assert page.locator("article div.math").evaluate_all(f"{wide}.map((e) => e.textContent)") == []
    frames = page.locator("article :has(> table)")
    signs = frames.evaluate_all(f"{wide}.map((e) => getComputedStyle(e, '::before').content)")
    assert all("scrolls sideways" in sign for sign in signs)


def test_a_figure_has_its_room_before_it_loads_and_large_labels_on_a_phone(page):
    for image in page.locator("article img[src*=_images]").all():
        width, height, pixels = image.evaluate("i => [i.width, i.height, i.naturalWidth]")
        assert image.get_attribute("height") and height > 0
        assert width / (pixels / 2) > 0.6  # type of 11 points is then over 10 pixels high


def test_a_solution_begins_with_prose_and_not_with_a_comment(page):
    for code in page.locator(".tag_solution .cell_input pre").all_text_contents():
        assert not code.startswith("#") and "show.answer" not in code
    assert page.locator(".cpm-answer").count() == 0


def test_live_views_advance_and_their_sliders_change_the_picture(page, picture, name):
    if name.removesuffix(".html") in WITH_A_SLIDER:
        hinted = page.locator("cpm-live:has(> [slot=hint]:not(:empty))").first
        expect(hinted.get_by_role("slider").nth(1)).to_be_visible()  # one besides the speed
    for view in page.locator("cpm-live").all():
        view.scroll_into_view_if_needed()
        start = picture(view)
        view.get_by_role("button", name="Play").tap()
        expect(view.locator(".clock")).not_to_contain_text("(0 MCS)")
        view.get_by_role("button", name="Pause").tap()
        assert picture(view) != start
        for slider in view.get_by_role("slider").all():
            for key in ("End", "Home"):
                slider.press(key)
        view.get_by_role("button", name="Restart").tap()
        # A slider may have set the clock to 0 already, so wait until all is drawn.
        page.wait_for_function("view => !view.working", arg=view.element_handle())
        expect(view.locator(".clock")).to_contain_text("(0 MCS)")
        assert picture(view) != start
        expect(view.locator(".failed")).to_be_hidden()
    assert page.problems == []


def test_the_phone_menu_opens(page):
    link = page.locator(".bd-sidebar-primary nav a.reference").first
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").first.tap()
    expect(link).to_be_in_viewport()
    page.keyboard.press("Escape")


def test_the_page_is_light(site, name):
    assert (site / name).stat().st_size < 2_000_000


def test_local_links_resolve(site, name):
    broken = []
    for link in parse(site / name).select("a[href]"):
        url = urlsplit(link["href"])
        if url.scheme:
            continue
        target = ((site / name).parent / unquote(url.path)).resolve() if url.path else site / name
        exists = target.is_relative_to(site) and target.is_file()
        if not exists or (url.fragment and unquote(url.fragment) not in ids_in(target)):
            broken.append(link["href"])
    assert broken == []


def test_no_leftovers_of_the_build(site, name):
    whole = parse(site / name)
    leftovers = ".stderr, .traceback, .problematic, .system-message, script[type*='jupyter.widget']"
    assert whole.select(leftovers) == []
    outputs = " ".join(output.text for output in whole.select(".cell_output .output pre"))
    assert not re.findall(r"\d+%\||Warning:|<Figure |<matplotlib|VBox\(| at 0x", outputs)
    prose = " ".join(
        text
        for text in (whole.article or whole.main).find_all(string=True)
        if not text.find_parent(["pre", "code", "script"]) and not text.find_parent(class_="math")
    )
    assert not re.findall(r".{0,30}(?:```|:::|\$|\\[a-z]{2}|\{[a-z:]+\}|\]\().{0,30}", prose)


def test_every_conclusion_stands_and_no_number_is_missing(site, name):
    outputs = " ".join(output.text for output in parse(site / name).select(".cell_output"))
    assert not re.findall(r"does not bear out.{0,200}|\bnan\b.{0,30}", outputs, re.DOTALL)


def test_maths_and_plots_load_only_where_they_are_used(site, name):
    whole = parse(site / name)
    assert bool(whole.select("script[src*=mathjax]")) == bool(whole.select("article .math"))
    assert whole.select(".cell_output figure img[src*=_images]:not([loading=lazy])") == []


def test_each_figure_has_its_number_a_link_from_the_text_and_its_files(site, name):
    whole = parse(site / name)
    for figure in whole.select("figure[id^=figure-]:has(img[src*=_images])"):
        number = re.match(r"Figure (\w+\.\d+)", figure.figcaption.text.strip())[1]
        assert number[0] == "A" or whole.article.h1.text.startswith(number.split(".")[0] + ".")
        assert whole.select(f"p a[href='#{figure['id']}']:not(.headerlink)")
        table, picture = (
            (site / name).parent / whole.select_one(f"a[href$='figure-{number}.{end}']")["href"]
            for end in ("csv", "pdf")
        )
        assert picture.read_bytes().startswith(b"%PDF")
        assert len(table.read_text("utf-8").splitlines()) > 4


def test_no_two_places_share_an_address(site, name):
    ids = [place["id"] for place in parse(site / name).select("article [id]")]
    assert [one for one in ids if ids.count(one) > 1] == []
