"""A browser, for tests/browser and tests/site.

CPMLIB_BROWSER names it, if no Chromium or Chrome is on the PATH.
"""

import os
import shutil
import time
from urllib.parse import urlsplit

import pytest

PATIENCE = 120_000  # ms; only a failing test waits this long


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright  # only `make test-site` installs it

    # The headless shell is Chromium with no window round it, and takes a third less time.
    preferred = os.environ.get("CPMLIB_BROWSER", "chromium-headless-shell")
    names = [preferred, "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Install Chromium, or set CPMLIB_BROWSER to its path."
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture(scope="session")
def open_page(browser):
    """Open an address. The page's `problems` lists errors, and requests that failed or left.

    Its `unanswered` holds the requests that are still on their way.
    """

    def open_page(url, width=1280, height=800, before=None, **options):
        page = browser.new_page(viewport={"width": width, "height": height}, **options)
        page.set_default_timeout(PATIENCE)
        page.problems = []
        page.unanswered = set()

        def block(route):
            page.problems.append(f"asks another host for {route.request.url}")
            route.abort()

        page.route(lambda to: urlsplit(to).hostname not in ("127.0.0.1", None), block)
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        page.on("response", lambda r: r.status < 400 or page.problems.append(f"{r.status} {r.url}"))
        page.on("request", lambda request: page.unanswered.add(request))
        page.on("requestfinished", lambda request: page.unanswered.discard(request))
        page.on("requestfailed", lambda request: page.unanswered.discard(request))
        if before:
            page.add_init_script(before)
        page.goto(url)
        return page

    return open_page


@pytest.fixture(scope="session")
def wait_for_answers():
    """Wait until the server has answered all that a page has asked of it.

    Playwright's "networkidle" may never come if the network rests while a page is still parsed.
    """

    def wait_for_answers(page):
        deadline = time.monotonic() + PATIENCE / 1000
        page.evaluate("async () => { await document.fonts.ready; }")
        while waiting := [one.url for one in page.unanswered if one.url.startswith("http")]:
            assert time.monotonic() < deadline, f"No answer came for {waiting}."
            page.wait_for_timeout(20)

    return wait_for_answers


@pytest.fixture(scope="session")
def picture():
    """What the canvases of a player or a live view show."""
    from playwright.sync_api import expect

    def picture(player):
        expect(player.locator(".clock")).to_contain_text("MCS")
        return player.locator("canvas").evaluate_all("all => all.map(c => c.toDataURL())")

    return picture


@pytest.fixture
def visit(open_page, tmp_path):
    """Open a replay or a live view from a file. It starts at rest, unless told otherwise."""
    pages = []

    def visit(view, **options):
        path = tmp_path / f"{len(pages)}.html"
        view.save(path)
        pages.append(open_page(path.as_uri(), **{"reduced_motion": "reduce", **options}))
        return pages[-1]

    yield visit
    for page in pages:
        assert page.problems == []
        page.close()
