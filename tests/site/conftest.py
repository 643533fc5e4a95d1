"""A browser, and the built site on a sub-path of a loopback server.

CPMLIB_SITE names the site's folder, if it is not _build/html. CPMLIB_BROWSER names the browser,
if no Chromium or Chrome is on the PATH.
"""

import os
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from places import ROOT
from playwright.sync_api import expect, sync_playwright

SITE = Path(os.environ.get("CPMLIB_SITE", ROOT / "_build" / "html")).resolve()
SUB_PATH = "/some/folder/"
PATIENCE = 120_000  # ms; only a failing test waits this long


def pytest_generate_tests(metafunc):
    """A test with the argument `name` runs on every page but the redirect to the front page."""
    if "name" in metafunc.fixturenames:
        names = {path.relative_to(SITE).as_posix() for path in SITE.rglob("*.html")}
        pages = sorted(name for name in names - {"index.html"} if not name.startswith("_"))
        assert pages, f"{SITE} holds no site. Run `make book` first."
        metafunc.parametrize("name", pages, scope="module")


class SubPathHandler(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        self.directory = str(SITE)
        inside = path.startswith(SUB_PATH)
        return super().translate_path(path.removeprefix(SUB_PATH) if inside else "/outside/")

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def site():
    return SITE


@pytest.fixture(scope="session")
def address():
    with ThreadingHTTPServer(("127.0.0.1", 0), SubPathHandler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("CPMLIB_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Install Chromium, or set CPMLIB_BROWSER to its path."
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture(scope="session")
def open_page(browser):
    """Open an address. The page's `problems` lists errors, and requests that failed or left."""

    def open_page(url, width=1280, height=800, **options):
        page = browser.new_page(viewport={"width": width, "height": height}, **options)
        page.set_default_timeout(PATIENCE)
        page.problems = []

        def block(route):
            page.problems.append(f"asks another host for {route.request.url}")
            route.abort()

        page.route(lambda to: urlsplit(to).hostname not in ("127.0.0.1", None), block)
        page.on("pageerror", lambda error: page.problems.append(str(error)))
        page.on("response", lambda r: r.status < 400 or page.problems.append(f"{r.status} {r.url}"))
        page.goto(url)
        return page

    return open_page


@pytest.fixture(scope="session")
def picture():
    """What the canvases of a player show."""

    def picture(player):
        expect(player.locator(".clock")).to_contain_text("MCS")
        return player.locator("canvas").evaluate_all("all => all.map(c => c.toDataURL())")

    return picture
