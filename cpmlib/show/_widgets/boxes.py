"""From what is typed in the upload form's boxes to arguments, and from messages back to boxes."""

import re

from ..._support.messages import Message, Option, Refusal
from ...tracks.units import factor, quantity

BOXES = {
    "frame interval": "from the file, or e.g. 5 min",
    "pixel size": "from the file, or e.g. 0.65 µm",
    "columns": "by their names, or e.g. time=PID, x=3",
    "reach": "to group single cells, e.g. 15 µm",
}
COLUMNS = "the box “columns”"
_CHOICE = re.compile(r"""\s*['"]?(\w+)['"]?\s*[=:]\s*('[^']*'|"[^"]*"|[^,]*?)\s*(?:,|$)""")


def typed_columns(text: str) -> dict[str, str | int | None]:
    """Reads ``time=PID, x=3``, and Python's ``columns={'time': 'PID'}`` too."""
    text = re.sub(r"^(columns\s*=\s*)?\{(.*)\}$", r"\2", text.strip())
    if _CHOICE.sub("", text):
        raise ValueError(f"write the columns as in time=PID, x=3, got {text!r}")
    return {
        role.lower(): int(c) if c.isdecimal() else None if c in ("", "None") else c.strip("'\"")
        for role, c in _CHOICE.findall(text)
    }


def typed_reach(text: str, length_unit: str) -> float:
    reach = quantity("reach", text, "length")
    if (scale := factor(reach.unit or length_unit, length_unit)) is None:
        raise Refusal(
            f"the reach is in {reach.unit}, and the positions in {length_unit or 'no known unit'}. "
            "Type a bare number, or give ",
            Option("pixel_size"),
            " with a unit.",
        )
    return reach.value * scale


def in_the_forms_words(message: str | Exception) -> str:
    """The library's messages name its arguments, which the form has boxes for."""
    if isinstance(message, Refusal):
        message = message.message
    return message.spelled(_as_a_box) if isinstance(message, Message) else str(message)


def _as_a_box(option: Option) -> str:
    match option:
        case Option("columns", dict(chosen)):
            typed = ", ".join(f"{role}={_as_typed(column)}" for role, column in chosen.items())
            return f"“{typed}” in {COLUMNS}"
        case Option("columns", key=role):
            return f"{role} in {COLUMNS}" if role else COLUMNS
        case Option("sheet", None):
            return f"sheet in {COLUMNS}"
        case Option("sheet", name):
            return f"“sheet={_as_typed(name)}” in {COLUMNS}"
        case Option("pixel_size", tuple(each)):
            return f"the “pixel size” as {'; '.join(each)}"
        case Option("frame_interval" | "pixel_size" as name):
            return f"the “{name.replace('_', ' ')}”"
        case Option("subtract_drift"):
            return "“subtract drift”"
    return str(option)


def _as_typed(column: object) -> str:
    """A plain name needs no quotes."""
    is_plain = isinstance(column, str) and re.fullmatch(r"[^\W\d][\w ]*", column)
    return str(column) if is_plain else repr(column)
