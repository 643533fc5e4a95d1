"""Names load on first use, and those that have moved since a release keep their old paths."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from typing import Any

import lazy_loader

MOVED = {
    "cpmlib._files": "cpmlib._support.files",
    "cpmlib.batches": "cpmlib.runs.batches",
    "cpmlib.checkpoint": "cpmlib.runs.checkpoint",
    "cpmlib.correlations": "cpmlib.analysis.correlations",
    "cpmlib.ensemble": "cpmlib.runs.ensemble",
    "cpmlib.estimate": "cpmlib.analysis.estimate",
    "cpmlib.fitting": "cpmlib.analysis.fitting",
    "cpmlib.simulation": "cpmlib.runs.simulation",
    "cpmlib.show.changes": "cpmlib.show._publish.changes",
    "cpmlib.show.claims": "cpmlib.show._publish.verdicts",
    "cpmlib.show.explorers": "cpmlib.show._widgets.explorers",
    "cpmlib.show.figure_data": "cpmlib.show._plots.figure_data",
    "cpmlib.show.laws": "cpmlib.show._plots.scaling",
    "cpmlib.show.live_view": "cpmlib.show._viewer.live_view",
    "cpmlib.show.page": "cpmlib.show._publish.page",
    "cpmlib.show.pictures": "cpmlib.show._plots.pictures",
    "cpmlib.show.player": "cpmlib.show._viewer.player",
    "cpmlib.show.plots": "cpmlib.show._plots.curves",
    "cpmlib.show.rerun": "cpmlib.show._viewer.rerun",
    "cpmlib.show.style": "cpmlib.show._plots.style",
    "cpmlib.show.upload": "cpmlib.show._widgets.upload",
}


class OldPaths:
    """An import hook. An old path gives the very same module, so pickles and patches work too."""

    def find_spec(self: Any, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        """The usual empty module will do, since it is replaced."""

    def exec_module(self, module: Any) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.append(OldPaths())


def submodules(package: str) -> Callable[[str], Any]:
    """A ``__getattr__`` by which ``cpmlib.runs.ensemble`` needs no import of its own."""

    def load(name: str) -> Any:
        if name.isidentifier() and not name.startswith("__") and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return load


def public_names(package: str, file: str) -> tuple[Any, ...]:
    """``__getattr__``, ``__dir__`` and ``__all__`` for the names in a package's __init__.pyi."""
    load, listing, names = lazy_loader.attach_stub(package, file)
    return lambda name: (load if name in names else submodules(package))(name), listing, names


def moved_to(home: str, *names: str) -> Callable[[str], Any]:
    """A ``__getattr__`` for a module that has given these `names` to another."""

    def load(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"this module has no attribute {name!r}")
        return getattr(import_module(home), name)

    return load
