"""What the user asked of `read_tracks`, once it is checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from .._support import checks as check
from .._support.messages import Option, Refusal
from ..tracks.units import Quantity, quantity
from ._names import Columns, Role

# As messages name them.
COLUMNS, SHEET = Option("columns"), Option("sheet")
FRAME_INTERVAL, PIXEL_SIZE = Option("frame_interval"), Option("pixel_size")
SUBTRACT_DRIFT = Option("subtract_drift")

CHOOSABLE = (Role.TRACK, Role.TIME, Role.X, Role.Y, Role.Z, Role.MOVIE)


@dataclass(frozen=True)
class Asked:
    columns: Columns
    sheet: str | None
    interval: Quantity | None
    pixel_sizes: list[Quantity]  # none, one, or one for each axis
    box: float | Sequence[float] | None

    def adding(self, option: Option) -> "Asked":
        """With a sheet, or with more columns."""
        if option.name == SHEET.name:
            return replace(self, sheet=option.value)
        return replace(self, columns=self.columns | option.value)


def checked_options(
    frame_interval: object = None,
    pixel_size: object = None,
    columns: Mapping[str, str | int | None] | None = None,
    sheet: str | None = None,
    box: float | Sequence[float] | None = None,
) -> Asked:
    check.instance("sheet", sheet, str, type(None))
    chosen, interval = _columns(columns), None
    if frame_interval is not None:
        interval = quantity("frame_interval", frame_interval, "time")
    sizes = _pixel_sizes(pixel_size)
    if box is not None:
        check.widths("box", box, dim=2)
    return Asked(chosen, sheet, interval, sizes, box)


def _columns(columns: Mapping[str, str | int | None] | None) -> Columns:
    check.instance("columns", columns, Mapping, type(None))
    chosen: Columns = {}
    for name, column in (columns or {}).items():
        role = Role(check.choice("each key of columns", name, CHOOSABLE))
        if not isinstance(column, str) and not (column is None and role in (Role.Z, Role.MOVIE)):
            column = check.whole(f"columns[{role!r}], unless it is a name,", column, 0)
        chosen[role] = column
    return chosen


def _pixel_sizes(pixel_size: object) -> list[Quantity]:
    if pixel_size is None:
        return []
    given = pixel_size if isinstance(pixel_size, list | tuple) else [pixel_size]
    sizes = [quantity("pixel_size", size, "length") for size in given]
    if len(sizes) > 3 or len({size.unit for size in sizes}) != 1:
        raise Refusal(
            PIXEL_SIZE, f" must be one length, or one for each axis in one unit, got {pixel_size!r}"
        )
    return sizes
