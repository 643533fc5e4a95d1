"""What a file may cost to read.

The cost follows the rows, cells and tags, and a small packed file can hold any number of them. But
measured positions hardly shrink, so each limit also follows the file's size on disk.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from .._support.messages import Refusal

Item = TypeVar("Item")
MAX_COLUMNS = 50_000
MAX_LINE = 1_000_000  # characters; XML may be one long line


class Limit(NamedTuple):
    what: str
    in_any_file: int
    per_byte: int
    most: int

    def check(self, count: int, size: float) -> None:
        """Refuse a `count` that is too high for a file of `size` bytes on disk."""
        if count > self.most:
            raise Refusal(
                f"the file is past the limit of {self.most:,} {self.what}. Split it, or export "
                "fewer columns, as CSV."
            )
        if count > (allowed := self.allowed(size)):
            raise Refusal(
                f"the file unpacks past the limit of {allowed:,} {self.what} for one of its size, "
                "so most of it is empty or repeated. Save the tracks alone, as a plain CSV file."
            )

    def allowed(self, size: float) -> int:
        return int(min(max(self.in_any_file, self.per_byte * size), self.most))

    def counted(self, items: Iterable[Item], size: float) -> Iterator[Item]:
        allowed = self.allowed(size)
        for count, item in enumerate(items, 1):
            if count > allowed:
                self.check(count, size)
            yield item


BYTES = Limit("bytes", 200_000_000, 100, 2_000_000_000)
ROWS = Limit("rows", 1_000_000, 1, 20_000_000)
LINES = Limit("lines", 1_000_000, 1, 50_000_000)  # blank ones too
TAGS = Limit("XML tags", 1_000_000, 3, 100_000_000)
WORKBOOK_BYTES = Limit("bytes in a workbook", 50_000_000, 100, 500_000_000)
WORKBOOK_CELLS = Limit("cells in a workbook", 10_000_000, 10, 500_000_000)  # empty ones too
