"""Tell a reader which parameters of a chapter are no longer as they were published."""

import ast
import inspect
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ... import _checks as check
from ...rules import Rule
from .page import text
from .wording import entry


def edits(now: Mapping[str, Any], /, **published: Any) -> list[str]:
    """Compare parameters with their `published` values, and show a notice if any differ.

    `now` holds the present values by name, as ``globals()`` does. For a rule, give the published
    body of its function, as text. It returns the changes in words, for `verdicts`.
    """
    check.instance("now", now, Mapping)
    if missing := [name for name in published if name not in now]:
        raise ValueError(f"now must hold every published parameter, but lacks {missing}")
    found = [line for name, then in published.items() for line in _changes(name, then, now[name])]
    if found:
        text(
            f"> **No longer the book's experiment:** {entry('; '.join(found))}. The numbers, "
            "figures and verdicts below are for yours, and the fixed text is for the book's."
        )
    return found


def _changes(name: str, then: Any, now: Any) -> list[str]:
    if isinstance(now, Rule) and isinstance(then, str):
        return [] if _has_body(now, then) else [f"the rule `{name}` has changed"]
    parts = (
        [one.name for one in fields(then)] if is_dataclass(then) else getattr(then, "_fields", ())
    )
    if parts and type(now) is type(then):
        pairs = [(part, getattr(then, part), getattr(now, part)) for part in parts]
        return [line for part, a, b in pairs for line in _changes(f"{name}.{part}", a, b)]
    then, now = _plain(then), _plain(now)
    return [] if then == now else [f"`{name}` is {now}, and was {then}"]


def _has_body(rule: Rule, body: str) -> bool:
    """Comments and layout do not count. Where Python has kept no text, nothing can be told."""
    if not rule.source:
        return True
    function: Any = ast.parse(rule.source).body[0]
    return ast.unparse(function.body) == ast.unparse(ast.parse(inspect.cleandoc(body)))


def _plain(value: Any) -> Any:
    """Lists, tuples and arrays of the same numbers are the same parameter."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
