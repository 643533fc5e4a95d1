"""The book's sources: the notebook pairs, the manual's examples, and the scoreboard's alarm."""

import importlib
import re
import runpy
import shutil
import subprocess
import symtable
import sys

import jupytext
import pytest
from places import ROOT

import cpmlib as cpm
from cpmlib import claims, show

NOTEBOOKS = ROOT / "notebooks"
CHAPTERS = sorted({path.stem for path in NOTEBOOKS.glob("*.*") if path.suffix in (".py", ".ipynb")})
IN_ORDER = re.findall(r"notebooks/(\w+)", (ROOT / "_toc.yml").read_text())


@pytest.fixture
def derive(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / ".ci")
    return importlib.import_module("derive")


def test_the_numbers_the_plain_model_and_the_start_page_follow_from_the_chapters(derive):
    stale = [
        path.name for path, text in derive.derived().items() if path.read_text("utf-8") != text
    ]
    assert stale == [], "run `make sync`"
    page = (NOTEBOOKS / "README.md").read_text("utf-8")
    assert re.findall(r"^\| \w+\. \[.*\]\((\w+)\.ipynb\)", page, re.M) == IN_ORDER


def test_figures_get_their_numbers_and_their_mentions_follow(derive):
    script = 'Figure ? number="?" Figure 5.1 number="5.1" Figure 5.2, Figure ? number="5.2"'
    new, changes = derive.renumbered(script, "6")
    assert re.findall(r"6\.(\d)", new) == list("1122313")
    page = "a.ipynb#figure-5-1 b.ipynb#figure-5-1\n{counterpart} a 5.1 5.2"
    wanted = "a.ipynb#figure-6-2 b.ipynb#figure-5-1\n{counterpart} a 6.2 6.3"
    assert derive.relinked(page, {"a": changes}) == wanted


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_figure_has_a_number_and_the_text_refers_to_it(name):
    source = (NOTEBOOKS / f"{name}.py").read_text("utf-8")
    numbers = re.findall(r'number="([\w.]+)"', source)
    assert len(numbers) >= source.count("show.figure("), 'give the figure number="?"'
    assert set(re.findall(r"Figure (\w+\.\d+)", source)) == set(numbers)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_reads_well_in_jupyterlab(name):
    for cell in jupytext.read(NOTEBOOKS / f"{name}.py").cells:
        if "solution" in cell.metadata.get("tags", []):  # a folded cell shows its first line
            assert cell.source.startswith("# Solution\nshow.answer(")
            assert cell.metadata.jupyter.source_hidden
        for target in re.findall(r"\]\(([\w./-]+\.(?:md|ipynb))", cell.source):
            assert (NOTEBOOKS / target).exists() and "bibliography" not in target  # empty there


def test_no_link_in_jupyterlab_leads_to_a_page_that_only_the_site_fills_in():
    reached, ahead = set(), [NOTEBOOKS / "README.md"]
    while ahead:
        reached.add(page := ahead.pop())
        text = page.read_text("utf-8")
        assert not re.search(r"\{\{ \w", text), page
        links = re.findall(r"\]\(([\w./-]+\.(?:md|ipynb))", text)
        ahead += {(page.parent / link).resolve() for link in links} - reached
    assert ROOT / "book" / "methods.md" in reached


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_keeps_its_bookkeeping_out_of_view(name):
    cells = jupytext.read(NOTEBOOKS / f"{name}.py").cells
    folded = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
    for cell in cells:
        if cell.cell_type == "code" and not folded & set(cell.metadata.get("tags", [])):
            assert not re.search(r"claims\.|show\.(edits|conclusion|verdicts)", cell.source)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_ends_with_things_to_try_and_then_its_checks(name):
    source = (NOTEBOOKS / f"{name}.py").read_text("utf-8")
    ending = ["Things to try", *["The checks"] * ("show.verdicts(" in source)]
    headings = re.findall("^# ## (.*)", source, re.M)
    assert headings[headings.index("Things to try") :] == ending


def test_the_readme_must_repeat_the_findings_but_not_their_last_digits():
    repeats = runpy.run_path(str(ROOT / ".ci" / "verdicts.py"))["repeats"]
    findings = "1. The power is 0.97, and\n   29% drift."
    assert repeats("So: 1. The power is 0.99, and 28% drift. More.", findings)
    assert not repeats("1. The power is 0.50, and 29% drift.", findings)
    assert not repeats("1. The power was 0.97, and 29% drift.", findings)


def globals_read(scope):
    here = {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
    return here.union(*map(globals_read, scope.get_children()))


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_solution_needs_nothing_that_a_reader_may_have_edited(name):
    assigned = set()
    for cell in jupytext.read(NOTEBOOKS / f"{name}.py").cells:
        if cell.cell_type == "code":
            scope = symtable.symtable(cell.source, name, "exec")
            own = {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_assigned()}
            if "solution" in cell.metadata.get("tags", []):
                assert (globals_read(scope) - own) & assigned <= {"SEED"}
            elif "plain-model" not in cell.metadata.get("tags", []):  # that is there to be used
                assigned |= own


def test_the_api_page_has_every_public_name():
    listed = re.findall(r"^\.\. auto\w+:: (\S+)", (ROOT / "book/api.md").read_text("utf-8"), re.M)
    public = {f"{module.__name__}.{name}" for module in (cpm, show) for name in module.__all__}
    for module in cpm.theory, claims:
        homes = module.__name__, "cpmlib.analysis.comparison"
        own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") in homes]
        public |= {f"{module.__name__}.{name}" for name in own if name[0] != "_"}
    assert sorted(listed) == sorted(public - {"cpmlib.__version__", "cpmlib.theory"})


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_notebook_agrees_with_its_pair_and_has_no_outputs(name):
    script, notebook = (jupytext.read(NOTEBOOKS / f"{name}.{end}").cells for end in ("py", "ipynb"))

    def content(cells):
        return [
            (c.cell_type, c.source, c.metadata.get("tags"), c.metadata.get("jupyter"))
            for c in cells
        ]

    assert content(script) == content(notebook), "run `make sync`"
    assert not any(cell.get("outputs") for cell in notebook), "run `make sync`"
    assert f"notebooks/{name}\n" in (ROOT / "_toc.yml").read_text()


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "book/using.md",
        "book/tracks.md",
        "book/api.md",
        "book/rules.md",
        "book/live.md",
        "book/large-runs.md",
    ],
)
@pytest.mark.slow
def test_the_examples_run(page, tmp_path):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)
    runnable = [block for block in blocks if "SLURMCluster" not in block]
    assert runnable
    (tmp_path / "examples.py").write_text("\n".join(runnable), "utf-8")
    done = subprocess.run(
        [sys.executable, "examples.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_scoreboard_notices_an_engine_that_does_not_align(tmp_path):
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    chapter = (NOTEBOOKS / "heterogeneity.py").read_text("utf-8")
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "short.py").write_text(chapter.replace("50_000", "3_000"), "utf-8")
    command = [sys.executable, tmp_path / ".ci" / "verdicts.py", "--without-alignment", "short"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "differ from the text" in done.stderr
    assert "not reproduced, but written for: reproduced" in done.stdout
