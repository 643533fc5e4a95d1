"""The site's configuration and extensions, on a book of two tiny chapters."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from places import ROOT

import cpmlib

CHAPTERS = ("one", "two")


def write_chapter(book, name, code="", prose=""):
    """A chapter that adds its name to a log whenever it runs."""
    cell = nbformat.v4.new_code_cell(f"print({name!r}, file=open('log', 'a'))\n{code}")
    cell.metadata.tags = ["hide-cell", "solution"]
    heading = nbformat.v4.new_markdown_cell(f"# {name}\n\n{prose}See [one](one.ipynb).")
    notebook = nbformat.v4.new_notebook(cells=[heading, cell])
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python",
        "language": "python",
    }
    nbformat.write(notebook, book / "notebooks" / f"{name}.ipynb")


def edit(path, old, new):
    assert old in (text := path.read_text("utf-8"))
    path.write_text(text.replace(old, new, 1), "utf-8")


@pytest.fixture
def book(tmp_path):
    for folder in ("book/_ext", "book/_static", "cpmlib", ".ci"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for file in ("_config.yml", "book/references.bib"):
        shutil.copy(ROOT / file, tmp_path / file)
    (tmp_path / "notebooks" / "data").mkdir(parents=True)
    (tmp_path / "_toc.yml").write_text(
        "format: jb-book\nroot: notebooks/one\nchapters:\n- file: notebooks/two\n"
    )
    for name in CHAPTERS:
        write_chapter(tmp_path, name)
    return tmp_path


def run(book, command, **variables):
    """With the book's own copy of cpmlib. Returns the exit code and the chapters that ran."""
    log = book / "notebooks" / "log"
    log.write_text("")
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("GITHUB_")}
    done = subprocess.run(command, env=inherited | {"PYTHONPATH": str(book), **variables})
    return done.returncode, sorted(log.read_text().split())


def build(book, **variables):
    program = shutil.which("jupyter-book", path=Path(sys.executable).parent)
    return run(book, [program, "build", book, "--all", "-W", "-n", "--keep-going"], **variables)


def nbmake(book):
    return run(book, [sys.executable, book / ".ci" / "chapters.py"])[0]


def page(book, name="notebooks/two"):
    return (book / "_build/html" / f"{name}.html").read_text(encoding="utf-8")


def download(book):
    """Its first two cells."""
    cells = nbformat.read(book / "_build/html/_sources/notebooks/two.ipynb", 4).cells
    return cells[0].source, cells[1].source


SCORED = """from cpmlib import Estimate, claims, show
claim = claims.Claim(text="It is 1.", checks=[claims.equal("x", Estimate({0}, {0}, {0}))])
show.conclusion("So it is.", claim, quote=dict(size="{0} cells"))
show.verdicts(claim)
"""
WITH_A_SCRIPT = """from IPython.display import HTML
from cpmlib.show._viewer import markup
print(6 * 7 * 1001)
HTML(markup.player_script())
"""


@pytest.mark.slow
def test_a_book_from_its_tests_through_two_edits(book):
    """A build takes long, so each of the two serves several checks."""
    summary = "# Scores\n\n{{ one: size }} and {{ two: size }}\n\n{{ result }}\n"
    (book / "book" / "scoreboard.md").write_text(summary)
    with open(book / "_toc.yml", "a") as toc:
        toc.write("- file: book/scoreboard\n")
    write_chapter(book, "one", SCORED.format(1.05))
    write_chapter(book, "two", SCORED.format(1.1) + WITH_A_SCRIPT)
    assert nbmake(book) == 0

    # The book takes nbmake's outputs, with today's words and scripts.
    write_chapter(book, "two", f"# Remarkable\n{SCORED.format(1.1)}{WITH_A_SCRIPT}", "New prose. ")
    edit(book / "cpmlib/theory.py", '"""', '"""A new docstring. ')
    edit(book / "cpmlib/show/_viewer/js/player.js", "\n", "\n// A new line.\n")
    assert build(book) == (0, [])
    assert all(words in page(book) for words in ("42042", "New prose", "Remarkable"))
    assert "A new line" in (book / "_build/html/_static/cpmlib/cpm-player.js").read_text("utf-8")
    assert "Show solution" in page(book)
    assert 'two.html#claim-it-is-1">1.1 cells</a>' in page(book, "book/scoreboard")
    # No repository is known.
    assert "mybinder" not in page(book) and "github.com" not in page(book)
    opening, heading = download(book)
    assert "PATH/TO/CHECKOUT" in opening and "http" not in opening and heading.endswith("See one.")

    # A conclusion falls, and with it the number that the summary quotes.
    write_chapter(book, "two", SCORED.format(2))
    status, ran = build(book, GITHUB_REPOSITORY="owner/name", GITHUB_SHA="abc")
    assert status != 0 and ran == ["two"]
    after = page(book, "book/scoreboard")
    assert "1.05 cells" in after and "2 cells" not in after and "Not reproduced" in after
    # Now the repository is known.
    opening, heading = download(book)
    assert "git+https://github.com/owner/name@abc" in opening
    assert "(https://github.com/owner/name/blob/abc/notebooks/one.ipynb)" in heading
    assert "mybinder.org/v2/gh/owner/name/abc?urlpath=lab/tree/notebooks/two.ipynb" in page(book)


@pytest.mark.slow
def test_a_warning_or_an_error_fails_the_build_and_fresh_runs_every_chapter(book):
    write_chapter(book, "two", "import warnings; warnings.warn('stray')")
    assert build(book) == (1, ["one", "two"])
    assert "stray" in page(book)
    write_chapter(book, "two", "1 / 0")
    assert build(book, CPMLIB_FRESH="1") == (1, ["one", "two"])
    assert nbmake(book) != 0


@pytest.mark.parametrize(
    "file, line, changed",
    [
        ("cpmlib/theory.py", "x = 1", ["one", "two"]),
        ("cpmlib/theory.py", "# a comment", []),
        ("cpmlib/show/_plots/book.mplstyle", "font.size: 3", ["one", "two"]),
        ("notebooks/data/cells.json", "[]", ["one", "two"]),
        ("notebooks/data/stored/sweep/1.json", "[]", ["two"]),
        ("notebooks/data/published/one.json", "{}", ["one"]),
    ],
)
def test_only_what_an_edit_can_change_runs_again(tmp_path, monkeypatch, file, line, changed):
    book = tmp_path  # with a library of one module
    for folder in "cpmlib", "notebooks":
        (book / folder).mkdir()
    shutil.copy(ROOT / "cpmlib/theory.py", book / "cpmlib")
    monkeypatch.setattr(cpmlib, "__file__", str(book / "cpmlib" / "__init__.py"))
    write_chapter(book, "one")
    write_chapter(book, "two", "def sweep(): pass")

    def keys():
        chapter = runpy.run_path(str(ROOT / "book/_ext/chapter_runs.py"))["Chapter"]
        return {name: chapter(book / f"notebooks/{name}.ipynb", book).key for name in CHAPTERS}

    before = keys()
    (book / file).parent.mkdir(parents=True, exist_ok=True)
    with open(book / file, "a") as edited:
        print(line, file=edited)
    assert [name for name, key in keys().items() if key != before[name]] == changed


@pytest.mark.parametrize(
    ("remote", "found"),
    [
        ("git@github.com:owner/na.me.git", ("owner/na.me", "HEAD")),
        ("https://user:password@github.com/owner/name", ("owner/name", "HEAD")),
        ("ssh://git@github.com/owner/name.git", ("owner/name", "HEAD")),
        ("https://example.org/github.com/owner/name", None),
        ("../a/folder", None),
    ],
)
def test_only_a_github_origin_counts(tmp_path, monkeypatch, remote, found):
    monkeypatch.syspath_prepend(ROOT / "book" / "_ext")
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    from repository import find_repository

    for command in (["init", "-q"], ["remote", "add", "origin", remote]):
        subprocess.run(["git", *command], cwd=tmp_path, check=True)
    assert find_repository(tmp_path) == found
