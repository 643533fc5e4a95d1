"""Advise an option only after reading the file with it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from typing import Any

Options = dict[str, Any]  # keywords of read_tracks
TRIES = 3  # each reads the whole file again


class Doubt(ValueError):
    """A refusal or a warning, and options that may settle it. `advice` has a {} for them."""

    def __init__(self, cause: str, advice: str, ways: Iterable[Options]) -> None:
        super().__init__(cause)
        self.advice, self.ways = advice, list(islice(ways, TRIES))

    def tried(self, read: Callable[..., object]) -> tuple[str, Options]:
        """The message and the first way that `read` accepts; or else the bare cause, and none."""
        for way in self.ways:
            with suppress(ValueError):
                read(**way)
                spelled = ", ".join(f"{key}={value!r}" for key, value in way.items() if value)
                return f"{self} {self.advice.format(spelled)}", way
        return str(self), {}


def choosing(role: str, columns: Iterable[str | int | None]) -> list[Options]:
    return [{"columns": {role: column}} for column in dict.fromkeys(columns)]
