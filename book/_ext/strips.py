"""The scoreboard's picture: one strip for each claim, as inline SVG.

Every strip has the paper's value in the middle and a band of one width. Beyond the band the scale
shrinks, so that any distance fits.
"""

import html
import math
from typing import Any

WIDTH, HEIGHT, BAND = 200, 18, 22  # in pixels; BAND is from the middle to the band's edge
MIDDLE, LEVEL = WIDTH / 2, HEIGHT / 2


def pixels(widths: float) -> float:
    """Where a value lies that is so many half-widths of the band from the middle."""
    far = abs(widths)
    reach = BAND * far if far <= 1 else BAND + (MIDDLE - BAND - 5) * (1 - far**-0.5)
    return round(MIDDLE + math.copysign(reach, widths), 1)


def strip(check: dict[str, Any]) -> str:
    """The picture of one check, as `as_row` describes it."""
    low, high = check["band"]
    middle = next((x for x in (check["target"], low, high) if x is not None), 0)
    # An inequality has no width, so our own distance from its bound sets the scale.
    spare = abs((check["ours"][0] or 0) - middle) / 3 or 1

    def place(x: float | None, open_end: float = 0) -> float:
        if x is None:
            return pixels(open_end * math.inf)
        edge = high if x > middle else low
        return pixels((x - middle) / (spare if edge in (None, middle) else abs(edge - middle)))

    def interval(kind: str, value: float | None, start: float | None, end: float | None) -> str:
        if value is None:
            return ""
        bar = f'<path class="{kind}" d="M{place(start, -1)} {LEVEL}H{place(end, 1)}"/>'
        return f'{bar}<circle class="{kind}" cx="{place(value)}" cy="{LEVEL}" r="3.5"/>'

    left, right = place(low, -1), place(high, 1)
    parts = [
        f'<rect class="band" x="{left}" width="{right - left:.1f}" height="{HEIGHT}"/>',
        f'<path class="paper" d="M{MIDDLE} 0v{HEIGHT}"/>',
        *(interval("other", *other) for other in check["others"]),
        interval("ours", *check["ours"]),
    ]
    if check["rival"] is not None:
        x = place(check["rival"])
        parts.append(f'<path class="rival" d="M{x - 4} {LEVEL}l4 -4l4 4l-4 4z"/>')
    label = html.escape(describe(check))
    box = f'viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{label}"'
    return f'<span title="{label}"><svg class="strip" {box}>{"".join(parts)}</svg></span>'


def describe(check: dict[str, Any]) -> str:
    def words(x: float | None, missing: str = "unknown") -> str:
        return missing if x is None else f"{x:.3g}"

    (value, start, end), (low, high) = check["ours"], check["band"]
    rival = "" if check["rival"] is None else f" Rival: {words(check['rival'])}."
    return (
        f"Ours: {words(value)}, from {words(start, '−∞')} to {words(end, '∞')}. "
        f"Allowed: {words(low, '−∞')} to {words(high, '∞')}.{rival}"
    )
