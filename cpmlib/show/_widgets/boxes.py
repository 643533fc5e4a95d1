"""From what is typed in the upload form's boxes to arguments, and from messages back to boxes."""

import re

from ..._units import factor, quantity

BOXES = {
    "frame interval": "from the file, or e.g. 5 min",
    "pixel size": "from the file, or e.g. 0.65 µm",
    "columns": "by their names, or e.g. time=PID, x=3",
    "reach": "to group single cells, e.g. 15 µm",
}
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
        raise ValueError(
            f"the reach is in {reach.unit}, and the positions in {length_unit or 'no known unit'}. "
            "Type a bare number, or give pixel_size with a unit."
        )
    return reach.value * scale


def in_the_forms_words(message: str) -> str:
    """The library's messages name its arguments, which the form has boxes for."""

    def choice(found: re.Match[str]) -> str:
        typed = re.sub(r"'(\w+)': ", r"\1=", found[1] or found[2])
        typed = re.sub(r"='([^\W\d][\w ]*)'", r"=\1", typed)
        return f"“{typed}” in the box “columns”"

    message = re.sub(r"""columns=\{(.*?)\}(?!['"])|(sheet=(?:'.*?'|".*?"))""", choice, message)
    message = re.sub(r"columns\['(\w+)'\]", r"\1 in the box “columns”", message)
    message = re.sub(r" (in columns|as the sheet)(?=[.,])", " in the box “columns”", message)
    message = message.replace("pixel_size=(x, y, z)", "pixel_size as x; y; z")
    message = re.sub(r"\b(frame_interval|pixel_size)\b", r"the \1", message)
    for name in "frame_interval", "pixel_size", "subtract_drift":
        message = message.replace(name, f"“{name.replace('_', ' ')}”")
    return message
