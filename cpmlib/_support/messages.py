"""Messages that know which of our arguments they speak of, so that a form can use its own words."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Option:
    """An argument or a function, perhaps with a `value` to give it, or one `key` of its value."""

    name: str
    value: Any = None
    key: str = ""

    def __str__(self) -> str:
        if self.key:
            return f"{self.name}[{self.key!r}]"
        return self.name if self.value is None else f"{self.name}={self.value!r}"


class Blank(str):
    """Stands in an option's value for what the user must fill in."""

    def __repr__(self) -> str:
        return str(self)


class Message(str):
    """Words and options in a row. As a text, it spells the options as Python does."""

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> "Message":
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(one for part in parts for one in getattr(part, "parts", [part]))
        return message

    def spelled(self, spell: Callable[[Option], str]) -> str:
        return "".join(spell(part) if isinstance(part, Option) else part for part in self.parts)

    def mentions(self, option: Option) -> bool:
        return option in self.parts


class Refusal(ValueError):
    """Input that we will not take. The `message` names the cause, and a way out."""

    def __init__(self, *parts: str | Option) -> None:
        self.message = Message(*parts)
        super().__init__(self.message)
