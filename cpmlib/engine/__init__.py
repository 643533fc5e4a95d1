"""The physics, a file for each idea. Begin reading at `potts.py`."""

import hashlib
from pathlib import Path

from .._moved import submodules

# An engine is known by its source. Reading it as text makes the line endings alike everywhere.
_SOURCE = "".join(path.read_text("utf-8") for path in sorted(Path(__file__).parent.rglob("*.py")))
ENGINE_VERSION = int(hashlib.sha256(_SOURCE.encode()).hexdigest()[:12], 16)

__getattr__ = submodules(__name__)
