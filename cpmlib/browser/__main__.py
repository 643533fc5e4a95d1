"""``python -m cpmlib.browser`` builds the engine for pages now, so that no reader waits for it."""

from .module import CannotBuild, cache_file, webassembly

try:
    print(f"The engine for pages has {len(webassembly()):,} bytes: {cache_file()}")
except CannotBuild as error:  # not fatal, since a book with still pictures is still a book
    print(f"Pages will show still pictures: {error}")
