"""Which column of a header plays which role."""

import re
import reprlib

from .._support.messages import Blank, Message, Option, Refusal
from ._advice import Doubt
from ._asked import COLUMNS
from ._names import (
    CLOCK_WORDS,
    HIDDEN,
    IN_TRACK,
    LIKE_MOVIE,
    MAIN,
    MOVIE,
    ROLES,
    VISIBLE,
    Aside,
    Columns,
    Extra,
    Role,
    matching,
    plain_names,
    split_name,
    words,
)
from ._table import Table
from ._trackers import NO_POINTS, OWN, tracker_of

Found = dict[Role, list[int]]  # for each role, the indices of the columns that could play it
NEEDED = (Role.X, Role.Y, Role.TRACK, Role.TIME)
MOST_LABELS = 12  # each costs a pass over the table
MOST_THIRD_AXES = 8  # likewise
MOST_LISTED = 40  # columns in a message


def candidates(header: list[str], chosen: Columns) -> Found:
    """The user's choice comes first, and each role takes the best name that is still free."""
    plain = plain_names(header)
    free = plain.copy()
    found = {role: _chosen(header, plain, column) for role, column in chosen.items()}
    for role, patterns in (ROLES | tracker_of(header).roles).items():
        for taken in sum(found.values(), []):
            free[taken] = ""
        if as_chosen(role) in chosen:
            found.setdefault(role, [])
            continue
        ranks = [matching(pattern, free) for pattern in patterns]
        if role == Role.Z:
            kin = (_named_like(each, found[Role.X], found[Role.Y]) for each in (header, plain))
            numbered = {i for i, cell in enumerate(header) if cell[-1:].isdigit()}
            ranks = [*kin, *([i for i in rank if i not in numbered] for rank in ranks)]
        found[role] = next(filter(None, ([i for i in rank if free[i]] for rank in ranks)), [])
    for role, pattern in CLOCK_WORDS.items():
        if Role.TIME not in chosen and not found[Role.TIME] + found[Role.FRAME]:
            left = (i for i, name in enumerate(free) if name)
            found[role] = [i for i in left if matching(pattern, words(header[i]))]
    return {role: indices for role, indices in found.items() if indices}


def as_chosen(role: Role) -> Role:
    """To the user, a column of frames is the time too."""
    return Role.TIME if role == Role.FRAME else role


def _chosen(header: list[str], names: list[str], column: str | int | None) -> list[int]:
    if not isinstance(column, str):
        return [] if column is None or column >= len(header) else [column]
    exact = [i for i, cell in enumerate(header) if cell.lower() == column.strip().lower()]
    name = split_name(column)[0]
    return exact or (matching(name, names) if name else [])


def _named_like(header: list[str], xs: list[int], ys: list[int]) -> list[int]:
    """The columns whose name has a z where that of the x has an x, and that of the y a y."""
    x, y = (header[found[0]].lower() if found else "" for found in (xs, ys))
    z = "".join("z" if (a, b) == ("x", "y") else a for a, b in zip(x, y, strict=False))
    return [i for i, cell in enumerate(header) if x != z == cell.lower() and len(x) == len(y)]


def missing_roles(found: Found) -> list[Role]:
    return [role for role in NEEDED if role not in map(as_chosen, found)]


def pick_columns(table: Table, chosen: Columns) -> dict[Role | Extra, int]:
    """The one column for each role, and those that only serve as a check or tell movies apart."""
    picked = _one_for_each_role(table.header, chosen)
    if Role.FRAME not in picked and _counts_frames(table.header, picked[Role.TIME]):
        picked[Role.FRAME] = picked.pop(Role.TIME)
    if Role.PARENT not in picked:
        picked.pop(Role.SPOT, None)
    asides = _asides(table, picked, chosen)
    picked.pop(Role.MOVIE, None)
    columns: dict[Role | Extra, int] = {role: i for role, i in picked.items()}
    for kind, indices in asides.items():
        columns |= {Extra(kind, i): i for i in indices if i not in columns.values()}
    return columns


def _one_for_each_role(header: list[str], chosen: Columns) -> dict[Role, int]:
    found = candidates(header, chosen)
    for role, column in chosen.items():
        if column is not None and role not in found:
            raise Refusal(
                Option("columns", key=role),
                f" is {column!r}, which is not in the table. {listing(header)}",
            )
    if (missing := missing_roles(found)) not in ([], [Role.TRACK]):
        raise _lacking(header, missing)
    rivals = {as_chosen(role): found[role] for role in MAIN if len(found.get(role, [])) > 1}
    for role, indices in rivals.items():
        names = " and ".join(repr(header[i]) for i in indices[:5])
        cause = f"{names} could each be the {role}. Choose one in "
        ways = (Option("columns", {key: each[k] for key, each in rivals.items()}) for k in (0, 1))
        raise Doubt(
            Message(cause, COLUMNS, ", by name or index."), ways, "It reads with ", ", for example."
        )
    picked = {role: indices[0] for role, indices in found.items()}
    if len(set(picked.values())) < len(picked):
        raise Refusal(f"columns must give each role a column of its own, got {chosen}")
    return picked


def _counts_frames(header: list[str], time: int) -> bool:
    name, unit = split_name(header[time])
    counters = [*ROLES[Role.FRAME], ".*frames?", IN_TRACK, tracker_of(header).frames]
    return unit == "frame" or not unit and any(re.fullmatch(p, name) for p in counters if p)


def _asides(table: Table, picked: dict[Role, int], chosen: Columns) -> dict[Aside, list[int]]:
    """A column goes to the first kind that would take it."""
    header, names = table.header, plain_names(table.header)
    asides = {Aside.VISIBLE: matching(VISIBLE, names), Aside.HIDDEN: matching(HIDDEN, names)}
    if Role.TIME in chosen:
        asides[Aside.STATED_TIME] = candidates(header, {}).get(Role.TIME, [])[:1]
    if Role.MOVIE in picked:
        asides[Aside.MOVIE] = [picked[Role.MOVIE]]
    elif Role.MOVIE not in chosen:
        asides[Aside.MOVIE] = matching(MOVIE, names)
        asides[Aside.MAYBE_MOVIE] = matching(LIKE_MOVIE, names)
    if Role.Z not in picked and Role.Z not in chosen:
        asides[Aside.THIRD_AXIS] = _like_a_third_axis(header, picked[Role.X], picked[Role.Y])
    if tracker_of(header) == OWN:
        asides[Aside.TRACK_NAME] = matching("trackname", names)
        asides[Aside.BOX] = matching("box[xyz]", names)
    if Role.MOVIE not in chosen:
        asides[Aside.LABEL] = table.label_columns()[:MOST_LABELS]
    return asides


def _like_a_third_axis(header: list[str], x: int, y: int) -> list[int]:
    """Columns that are named like one, and one that continues the series of x and y."""
    depth = "z(px|pix|pixels?|um|nm|m|stack|pos|plane|slice)?|depth|plane|slice|layer|section|stack"
    depth += "|altitude|elevation" + "|height" * ("width" not in " ".join(header).lower())
    alike = [i for i, cell in enumerate(header) if matching(depth, words(cell))][:MOST_THIRD_AXES]
    pairs = zip(map(ord, header[x]), map(ord, header[y]), strict=False)
    sequel = [2 * b - a for a, b in pairs]  # w after u and v, or no name after no names
    beside = range(max(x, y) + 1 if not sequel else 0, min(max(x, y) + 2, len(header)))
    return alike + [i for i in beside if abs(x - y) == 1 and [*map(ord, header[i])] == sequel]


def listing(header: list[str]) -> str:
    if not any(header):
        return f"It has {len(header)} columns."
    shorten = reprlib.Repr()
    shorten.maxstring = 60
    names = [*map(shorten.repr, header[:MOST_LISTED]), *["..."] * (len(header) > MOST_LISTED)]
    return f"Its columns are {', '.join(names)}."


def _lacking(header: list[str], missing: list[Role]) -> Refusal:
    def to_fill_in(*roles: Role) -> Option:
        return Option("columns", dict.fromkeys(roles, Blank("...")))

    if not any(header):
        return Refusal(
            f"the table has no header, so the meaning of its columns is unknown. {listing(header)} "
            "If it has a row for each point, give their indices from 0 with ",
            to_fill_in(Role.TRACK, Role.TIME, Role.X, Role.Y),
            ".",
        )
    for mark, advice in NO_POINTS.items():
        if Role.X in missing and Role.TRACK not in missing and matching(mark, plain_names(header)):
            return Refusal(f"there are no positions: {advice}")
    what = "positions" if missing[0] in (Role.X, Role.Y) else f"{missing[0]}s"
    return Refusal(
        f"found no {what}: no column is named like {' or '.join(missing)}. {listing(header)} "
        "Export a row for each tracked point. If this has one, give ",
        to_fill_in(*missing),
        ".",
    )
