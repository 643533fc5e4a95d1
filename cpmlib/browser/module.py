"""Build the engine for pages on first use, keep it in the user's cache, and describe it."""

import base64
import builtins
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from platformdirs import user_cache_path

from .._support.checks import ANY, POSITIVE
from .._support.files import replacing
from .._support.progress import announce_compiling
from ..engine import ENGINE_VERSION, exports
from ..model import MAX_CELLS, MAX_MATRIX_CELLS, MAX_SITES, PER_CELL, SHARED, LinearGradient, Model
from ..model.box_checks import MAX_LATTICE, MOST_SCATTERED
from ..model.start_labels import sites_of
from .bundle import bundle

HERE = Path(__file__).parent
LEAST_NUMBA = (0, 68)  # it brings the llvmlite that we need
MOST_PARAMETERS = 1_000_000  # the numbers that a page carries for one rule
PATIENCE = 1200  # seconds; a build takes under a minute

_known: dict[Path, bytes | str] = {}  # the code, or why there is none, so that we try only once


class CannotBuild(RuntimeError):
    """The engine cannot be made into WebAssembly here. The message is one line."""


def cache_file() -> Path:
    """Named for all that decides its bytes."""
    recipe = (HERE / "compiler.py").read_text("utf-8") + numba.__version__ + llvmlite.__version__
    name = f"engine-{ENGINE_VERSION}-{hashlib.sha256(recipe.encode()).hexdigest()[:8]}.wasm.z"
    return user_cache_path("cpmlib", appauthor=False) / name


def webassembly(meanwhile: Callable[[], object] = lambda: None) -> bytes:
    """The engine for 2D and 3D, compressed with zlib. Raises `CannotBuild`.

    If it must be built, another process does that, and this one does the work of `meanwhile`.
    """
    if (path := cache_file()) not in _known:
        _known[path] = _load_or_build(path, meanwhile)
    if isinstance(code := _known[path], str):
        raise CannotBuild(code)
    return code


def _load_or_build(path: Path, meanwhile: Callable[[], object]) -> bytes | str:
    with suppress(OSError, zlib.error):
        zlib.decompress(code := path.read_bytes())  # its checksum shows a damaged file
        return code
    if numba.version_info.short < LEAST_NUMBA:
        least = ".".join(map(str, LEAST_NUMBA))
        return f"the engine for pages needs numba {least} or later, not {numba.__version__}."
    announce_compiling("the engine for live views, which takes about 30 s")
    try:
        code = zlib.compress(_compile(meanwhile), 9)
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"the engine could not be built for pages: {str(error)[-200:]}"
    with suppress(OSError):  # with no folder to write to, each process builds its own
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(code)
    return code


def _compile(meanwhile: Callable[[], object]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        settings = {key: value for key, value in os.environ.items() if "NUMBA_" not in key} | {
            "NUMBA_OPT": "0",  # code that is optimised for this computer can hang on wasm32
            "NUMBA_CACHE_DIR": scratch,  # empty, since cached code has no IR to read
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        }
        out, program = Path(scratch, "engine.wasm"), f"{__package__}.compiler"
        command = [sys.executable, "-P", "-m", program, str(ENGINE_VERSION), str(out)]
        with subprocess.Popen(command, env=settings, stderr=subprocess.PIPE) as build:
            try:
                meanwhile()
                said = build.communicate(timeout=PATIENCE)[1].decode(errors="replace").strip()
            finally:
                build.kill()  # after Ctrl-C
        if build.returncode:
            raise OSError(said.rpartition("\n")[2] or f"status {build.returncode}")
        return out.read_bytes()


def beyond_a_page(model: Model) -> list[str]:
    """What cannot be handed to a page, in words. The page itself judges the text of a rule."""
    found = []
    for rule in model.rules.values():
        # The page would take its own function for one of the reader's that has the same name.
        own = [name for name in rule.reads if name.partition(":")[0] in vars(builtins)]
        numbers = sum(map(np.size, rule.parameters.values()))
        if own or not (rule.source and rule.py_func) or numbers > MOST_PARAMETERS:
            found.append(f"the rule {rule.name}")
    return found


def as_fields(model: Model) -> dict[str, Any]:
    """A model as the plain object that a page's worker takes."""
    if beyond := beyond_a_page(model):
        raise ValueError(f"each model must be one that a page can run, but one has {beyond[0]}")
    fields = vars(model) | {
        "j_cell_cell": np.asarray(model.j_cell_cell).tolist(),
        "box": model.widths or None,
    }
    if isinstance(model.tau, LinearGradient):
        fields["tau"] = asdict(model.tau)
    for slot, rule in model.rules.items():
        values = {name: np.asarray(value).tolist() for name, value in rule.parameters.items()}
        fields[slot] = {"source": rule.source, "parameters": values}
    if isinstance(model.start, np.ndarray):
        places, owners = sites_of(model.start, model.widths)
        fields["start"] = {"sites": np.column_stack([owners, places]).tolist()}
    return fields


def description() -> dict[str, Any]:
    """All that the JavaScript needs to know of the engine, and the engine itself."""
    return exports.layout() | {
        "code": base64.b64encode(webassembly()).decode(),
        "defaults": {"model": as_fields(Model()), "gradient": asdict(LinearGradient())},
        "limits": {"cells": MAX_CELLS, "matrix": MAX_MATRIX_CELLS, "sites": MAX_SITES},
        "box": {"lattice": MAX_LATTICE, "scattered": MOST_SCATTERED},
        "ranges": {"ANY": ANY, "POSITIVE": POSITIVE, "SHARED": SHARED, "PER_CELL": PER_CELL},
    }


def for_page_js(*tasks: Path) -> dict[str, str]:
    """What page.js imports from Python. Its workers also know the `tasks` of these modules."""
    worker = bundle([HERE / "worker.js", *tasks], {})
    start = f"() => {{ const [worker, ...others] = {worker}; worker.serve(others); }}"
    return {"ENGINE": json.dumps(description()), "inWorker": start}


def script() -> str:
    """JavaScript that defines `cpmlib.simulate`."""
    return bundle([HERE / "page.js"], for_page_js()) + ";"
