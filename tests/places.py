"""Where the tests find files, whichever folder they are in."""

from pathlib import Path

STORED = Path(__file__).resolve().with_name("stored")
ROOT = STORED.parents[1]
# Real exports belong to others, so they are kept beside the repository and not in it.
REAL_EXPORTS = ROOT.parent / "shared" / "tracks"

assert (ROOT / "pyproject.toml").is_file(), "this file has moved, so tests would skip in silence"
