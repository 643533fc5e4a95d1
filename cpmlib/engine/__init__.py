"""The physics, a file for each idea. Begin reading at `potts.py`."""

import hashlib
from pathlib import Path

from .._moved import submodules
from ..rules.syntax import syntax

# An engine is known by its code, so a new comment or docstring compiles nothing.
_CODE = [syntax(path.read_text("utf-8")) for path in sorted(Path(__file__).parent.rglob("*.py"))]
ENGINE_VERSION = int(hashlib.sha256(repr(_CODE).encode()).hexdigest()[:12], 16)
del _CODE

__getattr__ = submodules(__name__)
