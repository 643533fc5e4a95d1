"""Tell a reader how their experiment differs from the one that a chapter published.

A chapter's variable PUBLISHED names its record, which `make published` writes.
"""

import ast
import inspect
import json
import textwrap
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..._support import checks as check
from ..._support.progress import in_notebook, is_new_here
from ...rules import Rule
from ...rules.syntax import syntax
from ...store.identity import DIGITS, Description, Undescribable, digest_of
from .page import text
from .wording import entry

LONGEST_SHOWN = 80  # characters. A longer value is only said to have changed.

Part = dict[str, str]  # a short value's "words", or else a "digest"


def edits(now: Mapping[str, Any], /, **published: Any) -> list[str]:
    """Compare parameters with their `published` values, and show a notice if any differ.

    `now` holds the present values by name, as ``globals()`` does. For a rule, give the published
    body of its function, as text. It returns the changes in words, for `verdicts`. The book's
    chapters do not need it, since their conclusions and verdicts compare for themselves.
    """
    check.instance("now", now, Mapping)
    if missing := [name for name in published if name not in now]:
        raise ValueError(f"now must hold every published parameter, but lacks {missing}")
    found = []
    for name, then in published.items():
        if not (isinstance(now[name], Rule) and isinstance(then, str)):
            found += _changes(name, parts_of(name, then), now[name])
        elif not _has_body(now[name], then):
            found.append(_has_changed(name, now[name]))
    announce(found)
    return found


def announce(changes: list[str]) -> None:
    notice = (
        f"> **No longer the book's experiment:** {entry('; '.join(changes))}. The numbers, "
        "figures and verdicts are for yours, and the fixed text is for the book's."
    )
    if changes and (not in_notebook() or is_new_here(notice)):
        text(notice)


def since_published(now: Mapping[str, Any]) -> list[str]:
    """How a chapter's variables differ from its record. One that is not yet set does not."""
    record = now.get("PUBLISHED", {})
    if isinstance(record, str):  # a downloaded chapter holds the record itself
        try:
            record = json.loads(Path(record).read_bytes())
        except (OSError, ValueError):
            text(f"> `{record}` cannot be read here, so an edit to this chapter would go unmarked.")
            return []
    found, changed = [], set[str]()
    for name, then in record.items():
        if changed.intersection(then["made_from"]):  # then that is the reader's edit
            changed.add(name)
        elif name in now and (lines := _changes(name, then["parts"], now[name])):
            changed.add(name)
            found += lines
    return found


def parts_of(name: str, value: Any) -> dict[str, Part]:
    """A value as plain data: a model field by field, and a function by what its code says."""
    if callable(value) and (source := _source(value)) is not None:
        return {name: {"digest": digest_of(syntax(source))} if source else {}}
    named = [one.name for one in fields(value)] if is_dataclass(value) else []
    if named := named or list(getattr(value, "_fields", ())):
        return {f"{name}.{one}": _part(getattr(value, one)) for one in named}
    return {name: _part(value)}


def _changes(name: str, then: dict[str, Part], value: Any) -> list[str]:
    now, lines = parts_of(name, value), []
    shared = [part for part in then if part in now]  # a later version may give a model new fields
    for part in shared:
        if "words" in then[part] and "words" in now[part] and then[part] != now[part]:
            lines.append(f"`{part}` is {now[part]['words']}, and was {then[part]['words']}")
        elif now[part] and then[part] != now[part]:
            lines.append(_has_changed(part, value))
    return lines if shared else [_has_changed(name, value)]


def _has_changed(name: str, value: Any) -> str:
    kind = "the rule " if isinstance(value, Rule) else "the function " * inspect.isroutine(value)
    return f"{kind}`{name}` has changed"


def _source(value: Any) -> str | None:
    """None for what is no function. Empty where Python has kept no text, so nothing can be told."""
    if isinstance(value, Rule):
        return value.source
    function = inspect.unwrap(value)  # cached, stored or compiled
    if not inspect.isfunction(function) or function.__name__ == "<lambda>":
        return None
    try:
        return textwrap.dedent(inspect.getsource(function))
    except OSError:
        return ""


def _part(value: Any) -> Part:
    if len(words := str(_plain(value))) <= LONGEST_SHOWN:
        return {"words": words}
    try:
        return {"digest": digest_of(Description().of(_plain(value)))}
    except Undescribable:
        return {"digest": ""}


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
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(f"{value:.{DIGITS}g}")
    return value
