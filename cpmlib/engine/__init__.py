"""The compiled kernels and the state that they work on. Begin reading at `potts.py`."""

import hashlib
from pathlib import Path

# An engine is known by its source. Reading it as text makes the line endings alike everywhere.
_SOURCE = "".join(path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py")))
ENGINE_VERSION = int(hashlib.sha256(_SOURCE.encode()).hexdigest()[:12], 16)
