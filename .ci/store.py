"""Rewrite the store: keep what is current, compute what is not, and drop what nothing uses.

The chapters run as scripts, and fill a draft. It takes the store's place only once all have ended,
so after an interruption the same command goes on where it stopped.
"""

import argparse
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from cpmlib.store import STORE

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = ROOT / "notebooks"


def rewrite(scripts: list[Path], samples: list[str]) -> None:
    library = runpy.run_path(str(ROOT / "book" / "_ext" / "chapter_runs.py"))["library_key"]()
    job = [library, *sorted(samples), *["fresh"] * (os.environ.get("CPMLIB_FRESH") == "1")]
    draft = ROOT / "_build" / "store" / "-".join(job)
    draft.mkdir(parents=True, exist_ok=True)
    variables = os.environ | {"MPLBACKEND": "agg", "CPMLIB_DRAFT": str(draft)}
    variables["CPMLIB_SAMPLES"] = " ".join(samples)
    for k, script in enumerate(scripts, 1):
        print(f"{script.stem} ({k} of {len(scripts)})", flush=True)
        command = [sys.executable, script.name]
        if subprocess.call(command, cwd=NOTEBOOKS, env=variables, stdout=subprocess.DEVNULL):
            sys.exit(f"{script.name} failed, and the store is unchanged.")
    store = NOTEBOOKS / STORE
    if store.exists():
        shutil.rmtree(store)
    shutil.move(draft, store)


def main() -> None:
    texts = {path: path.read_text("utf-8") for path in sorted(NOTEBOOKS.glob("*.py"))}
    known = sorted(set(re.findall(r'@cpm\.stored\(sample="(\w+)"', "".join(texts.values()))))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", nargs="*", help="large samples to remake; with no name, all")
    asked = parser.parse_args().samples
    if unknown := set(asked or ()) - set(known):
        sys.exit(f"The samples are {', '.join(known)}, and not {', '.join(sorted(unknown))}.")
    samples = [] if asked is None else asked or known
    rewrite([path for path, text in texts.items() if "@cpm.stored" in text], samples)


if __name__ == "__main__":
    main()
