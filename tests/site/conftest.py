"""The built site on a sub-path of a loopback server.

CPMLIB_SITE names the site's folder, if it is not _build/html.
"""

import os
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from places import ROOT

SITE = Path(os.environ.get("CPMLIB_SITE", ROOT / "_build" / "html")).resolve()
SUB_PATH = "/some/folder/"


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
