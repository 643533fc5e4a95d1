"""The site's configuration and extensions, on a book of two tiny chapters."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from places import ROOT

CHAPTERS = ("one", "two")


def write_chapter(book, name, code=""):
    """A chapter that adds its name to a log whenever it runs."""
    cell = nbformat.v4.new_code_cell(f"print({name!r}, file=open('log', 'a'))\n{code}")
    cell.metadata.tags = ["hide-cell", "solution"]
    heading = nbformat.v4.new_markdown_cell(f"# {name}\n\nSee [one](one.ipynb).")
    notebook = nbformat.v4.new_notebook(cells=[heading, cell])
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python",
        "language": "python",
    }
    nbformat.write(notebook, book / "notebooks" / f"{name}.ipynb")


@pytest.fixture
def book(tmp_path):
    for folder in ("book/_ext", "book/_static", "cpmlib"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__*__"))
    for file in ("_config.yml", "book/references.bib"):
        shutil.copy(ROOT / file, tmp_path / file)
    (tmp_path / "notebooks" / "data").mkdir(parents=True)
    (tmp_path / "_toc.yml").write_text(
        "format: jb-book\nroot: notebooks/one\nchapters:\n- file: notebooks/two\n"
    )
    for name in CHAPTERS:
        write_chapter(tmp_path, name)
    return tmp_path


def build(book, **variables):
    """Build the book on its own copy of cpmlib. Return the exit code and the chapters that ran."""
    log = book / "notebooks" / "log"
    log.write_text("")
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("GITHUB_")}
    command = [shutil.which("jupyter-book", path=Path(sys.executable).parent), "build", book]
    done = subprocess.run(
        [*command, "--all", "-W", "-n", "--keep-going"],
        env=inherited | {"PYTHONPATH": str(book), **variables},
    )
    return done.returncode, sorted(log.read_text().split())


def page(book):
    return (book / "_build/html/notebooks/two.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_only_what_an_edit_can_change_runs_again(book):
    assert build(book) == (0, ["one", "two"])
    write_chapter(book, "two", "x = 1")
    assert build(book) == (0, ["two"])
    for edited in ("cpmlib/theory.py", "notebooks/data/stored.txt"):
        with open(book / edited, "a") as file:
            file.write("# an edit\n")
        assert build(book) == (0, ["one", "two"])
    assert "Show solution" in page(book)


@pytest.mark.slow
def test_the_book_takes_the_outputs_that_nbmake_made(book):
    shutil.copytree(ROOT / ".ci", book / ".ci")
    run = [sys.executable, book / ".ci" / "chapters.py"]
    write_chapter(book, "two", "print(6 * 7 * 1001)")
    assert subprocess.call(run, env=os.environ | {"PYTHONPATH": str(book)}) == 0
    assert build(book) == (0, [])
    assert "42042" in page(book)
    write_chapter(book, "two", "1 / 0")
    assert subprocess.call(run, env=os.environ | {"PYTHONPATH": str(book)}) != 0


@pytest.mark.slow
def test_summaries_have_the_results_of_fresh_and_of_cached_chapters(book):
    code = """from cpmlib import Estimate, claims, show
claim = claims.Claim(text="It is 1.", checks=[claims.equal("x", Estimate({0}, {0}, {0}))])
show.conclusion("So it is.", claim, quote=dict(size="{0} cells"))
show.verdicts(claim)"""
    summary = "# Scores\n\n{{ one: size }} and {{ two: size }}\n\n{{ result }}\n"
    (book / "book" / "scoreboard.md").write_text(summary)
    with open(book / "_toc.yml", "a") as toc:
        toc.write("- file: book/scoreboard\n")
    write_chapter(book, "one", code.format(1.05))
    write_chapter(book, "two", code.format(1.1))
    assert build(book) == (0, ["one", "two"])
    scoreboard = book / "_build/html/book/scoreboard.html"
    assert 'two.html#claim-it-is-1">1.1 cells</a>' in scoreboard.read_text("utf-8")

    write_chapter(book, "two", code.format(2))  # its conclusion falls, and with it the number
    status, ran = build(book)
    assert status != 0 and ran == ["two"]
    after = scoreboard.read_text("utf-8")
    assert "1.05 cells" in after and "2 cells" not in after and "Not reproduced" in after


@pytest.mark.parametrize("code", ["1 / 0", "import warnings; warnings.warn('stray')"])
@pytest.mark.slow
def test_an_error_or_a_warning_in_a_chapter_fails_the_build(book, code):
    write_chapter(book, "two", code)
    status, ran = build(book)
    assert status != 0
    assert "two" in ran


@pytest.mark.slow
def test_the_binder_button_opens_the_repository_if_it_is_known(book):
    assert build(book)[0] == 0
    assert "mybinder" not in page(book)
    assert "github.com" not in page(book)
    download = book / "_build/html/_sources/notebooks/two.ipynb"
    opening, heading = (cell.source for cell in nbformat.read(download, 4).cells[:2])
    assert "PATH/TO/CHECKOUT" in opening and "http" not in opening and heading.endswith("See one.")
    assert build(book, GITHUB_REPOSITORY="owner/name", GITHUB_SHA="abc")[0] == 0
    opening, heading = (cell.source for cell in nbformat.read(download, 4).cells[:2])
    assert "git+https://github.com/owner/name@abc" in opening
    assert "(https://github.com/owner/name/blob/abc/notebooks/one.ipynb)" in heading
    assert "mybinder.org/v2/gh/owner/name/abc?urlpath=lab/tree/notebooks/two.ipynb" in page(book)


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
