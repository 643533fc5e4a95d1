"""Which column of a header plays which role."""

import re
import reprlib

from ._advice import Doubt
from ._names import (
    CLOCK_WORDS,
    HIDDEN,
    IN_TRACK,
    LIKE_MOVIE,
    MOVIE,
    OWN,
    ROLES,
    VISIBLE,
    Columns,
    matching,
    plain_names,
    program,
    split_name,
    words,
)

MAIN = ("track", "frame", "time", "x", "y", "z")
# Tables that trackers write beside that of the points: a name in each, and what to do.
_NO_POINTS = {
    ".*trackobjects.*": (
        "TrajectoryX and TrajectoryY are steps from the previous frame. Export Location_Center_X "
        "and Location_Center_Y from CellProfiler too."
    ),
    "spotsourceid": "this is TrackMate's table of edges. Export that of the spots.",
    "numberspots": "this is TrackMate's table of whole tracks. Export that of the spots.",
    "category": "this is another of Imaris's statistics. Export the one called Position.",
}


def candidates(header: list[str], chosen: Columns) -> dict[str, list[int]]:
    """For each role that some column could play, those columns."""
    plain, roles = plain_names(header), dict(ROLES)
    names = plain.copy()
    if "collection" in names:  # older versions of Imaris call the track a spot's Parent
        roles["track"] = ["trackid", "parent"]
    given: dict[str, list[int]] = {}
    for role, column in chosen.items():
        if isinstance(column, str):
            exact = [i for i, cell in enumerate(header) if cell.lower() == column.strip().lower()]
            name = split_name(column)[0]
            given[role] = exact or (matching(name, names) if name else [])
        elif column is not None and column < len(header):
            given[role] = [column]
    for role, patterns in roles.items():
        for taken in sum(given.values(), []):
            names[taken] = ""
        if ("time" if role == "frame" else role) not in chosen:
            found = [matching(pattern, names) for pattern in patterns]
            if role == "z":
                kin = (_named_like(each, given["x"], given["y"]) for each in (header, plain))
                numbered = {i for i, cell in enumerate(header) if cell[-1:].isdigit()}
                found = [*kin, *([i for i in each if i not in numbered] for each in found)]
            given[role] = next(filter(None, ([i for i in f if names[i]] for f in found)), [])
        given.setdefault(role, [])
    for role, pattern in CLOCK_WORDS.items():
        if "time" not in chosen and not given["time"] + given["frame"]:
            free = (i for i, name in enumerate(names) if name)
            given[role] = [i for i in free if matching(pattern, words(header[i]))]
    return {role: found for role, found in given.items() if found}


def _named_like(header: list[str], xs: list[int], ys: list[int]) -> list[int]:
    """The columns whose name has a z where that of the x has an x, and that of the y a y."""
    x, y = (header[found[0]].lower() if found else "" for found in (xs, ys))
    z = "".join("z" if (a, b) == ("x", "y") else a for a, b in zip(x, y, strict=False))
    return [i for i, cell in enumerate(header) if x != z == cell.lower() and len(x) == len(y)]


def missing_roles(found: dict[str, list[int]]) -> list[str]:
    have = {"time" if role == "frame" else role for role in found}
    return [role for role in ("x", "y", "track", "time") if role not in have]


def pick_columns(header: list[str], chosen: Columns) -> dict[str, int]:
    """The one column for each role, or a refusal that says how to choose it."""
    found, names = candidates(header, chosen), plain_names(header)
    for role, column in chosen.items():
        if column is not None and role not in found:
            raise ValueError(
                f"columns[{role!r}] is {column!r}, which is not in the table. {listing(header)}"
            )
    if (missing := missing_roles(found)) not in ([], ["track"]):
        raise ValueError(_lacking(header, missing))
    rivals = {"time" if r == "frame" else r: found[r] for r in MAIN if len(found.get(r, [])) > 1}
    for role, indices in rivals.items():
        raise Doubt(
            f"{' and '.join(repr(header[i]) for i in indices[:5])} could each be the {role}. "
            "Choose one in columns, by name or index.",
            "It reads with {}, for example.",
            ({"columns": {key: each[k] for key, each in rivals.items()}} for k in (0, 1)),
        )
    picked = {role: indices[0] for role, indices in found.items()}
    if len(set(picked.values())) < len(picked):
        raise ValueError(f"columns must give each role a column of its own, got {chosen}")

    if "time" in picked and "frame" not in picked:
        name, unit = split_name(header[picked["time"]])
        counts = [*ROLES["frame"], ".*frames?", IN_TRACK, *["time"] * ("collection" in names)]
        if unit == "frame" or (not unit and re.fullmatch("|".join(counts), name)):
            picked["frame"] = picked.pop("time")
    if "parent" not in picked:
        picked.pop("spot", None)

    others = {"visible": matching(VISIBLE, names), "hidden": matching(HIDDEN, names)}
    if "time" in chosen:
        others["stated"] = candidates(header, {}).get("time", [])[:1]
    if "movie" in picked:
        others["movie"] = [picked.pop("movie")]
    elif "movie" not in chosen:
        others |= {"movie": matching(MOVIE, names), "maybe": matching(LIKE_MOVIE, names)}
    if "z" not in picked and "z" not in chosen:
        others["third"] = _like_a_third_axis(header, picked["x"], picked["y"])
    if program(header) == OWN:
        others["name"] = matching("trackname", names)
        others["box"] = matching("box[xyz]", names)
    for kind, indices in others.items():
        picked |= {f"{kind} {i}": i for i in indices if i not in picked.values()}
    return picked


def _like_a_third_axis(header: list[str], x: int, y: int) -> list[int]:
    """Columns that are named like one, and one that continues the series of x and y."""
    depth = "z(px|pix|pixels?|um|nm|m|stack|pos|plane|slice)?|depth|plane|slice|layer|section|stack"
    depth += "|altitude|elevation" + "|height" * ("width" not in " ".join(header).lower())
    alike = [i for i, cell in enumerate(header) if matching(depth, words(cell))][:8]
    pairs = zip(map(ord, header[x]), map(ord, header[y]), strict=False)
    sequel = [2 * b - a for a, b in pairs]  # w after u and v, or no name after no names
    beside = range(max(x, y) + 1 if not sequel else 0, min(max(x, y) + 2, len(header)))
    return alike + [i for i in beside if abs(x - y) == 1 and [*map(ord, header[i])] == sequel]


def listing(header: list[str]) -> str:
    shorten = reprlib.Repr()
    shorten.maxstring = 60
    names = ", ".join(map(shorten.repr, header[:40])) + (", ..." if len(header) > 40 else "")
    return f"Its columns are {names}." if any(header) else f"It has {len(header)} columns."


def _lacking(header: list[str], missing: list[str]) -> str:
    if not any(header):
        return (
            f"the table has no header, so the meaning of its columns is unknown. {listing(header)} "
            "If it has a row for each point, give their indices from 0 with "
            "columns={'track': ..., 'time': ..., 'x': ..., 'y': ...}."
        )
    for mark, advice in _NO_POINTS.items():
        if "x" in missing and "track" not in missing and matching(mark, plain_names(header)):
            return f"there are no positions: {advice}"
    what = "positions" if missing[0] in "xy" else f"{missing[0]}s"
    example = ", ".join(f"{role!r}: ..." for role in missing)
    return (
        f"found no {what}: no column is named like {' or '.join(missing)}. {listing(header)} "
        f"Export a row for each tracked point. If this has one, give columns={{{example}}}."
    )
