"""The book's sources: the notebook pairs, the manual's examples, and the scoreboard's alarm."""

import re
import subprocess
import sys

import jupytext
import pytest
from places import ROOT

NOTEBOOKS = ROOT / "notebooks"
CHAPTERS = sorted({path.stem for path in NOTEBOOKS.glob("*.*") if path.suffix in (".py", ".ipynb")})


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
    "page", ["README.md", "book/using.md", "book/live.md", "book/large-runs.md"]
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
def test_the_scoreboard_notices_an_engine_that_does_not_align():
    command = [sys.executable, ROOT / ".ci" / "verdicts.py", "--without-alignment", "heterogeneity"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "differ from the text" in done.stderr
    assert "not reproduced, but written for: reproduced" in done.stdout
