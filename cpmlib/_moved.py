"""Released modules that have moved stay importable under their old paths."""

import importlib
import sys

MOVED = {
    "batches": "runs.batches",
    "checkpoint": "runs.checkpoint",
    "correlations": "analysis.correlations",
    "ensemble": "runs.ensemble",
    "estimate": "analysis.estimate",
    "fitting": "analysis.fitting",
    "simulation": "runs.simulation",
}


def keep_old_paths() -> None:
    """Each old path names the very same module, so old pickles and patches work too."""
    for old, new in MOVED.items():
        module = sys.modules[f"cpmlib.{old}"] = importlib.import_module(f"cpmlib.{new}")
        setattr(sys.modules["cpmlib"], old, module)
