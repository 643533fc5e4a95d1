"""What a reading has to tell. An option is advised only after the file has been read with it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from .._support.messages import Message, Option, Refusal
from ._names import Role

TRIES = 3  # each reads the whole file again


class Doubt(Refusal):
    """A refusal or a warning, and `ways` that may settle it. Two texts go round the advised one."""

    def __init__(self, cause: str, ways: Iterable[Option], before: str, after: str = ".") -> None:
        super().__init__(cause)
        self.ways, self.before, self.after = list(islice(ways, TRIES)), before, after

    def tried(self, read: Callable[[Option], object]) -> tuple[Message, Option | None]:
        """The message and the first way that `read` accepts; or else the bare cause, and none."""
        for way in self.ways:
            with suppress(ValueError):
                read(way)
                return Message(self.message, " ", self.before, way, self.after), way
        return self.message, None


@dataclass(frozen=True)
class Log:
    """The one thing that every stage may add to. Nothing that is read depends on it."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str | Doubt] = field(default_factory=list)


def choosing(role: Role, columns: Iterable[str | int | None]) -> list[Option]:
    return [Option("columns", {role: column}) for column in dict.fromkeys(columns)]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (int(number) != 1)}"
