"""Put each point on a frame of one evenly spaced clock."""

import math
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._units import Quantity
from ._advice import Doubt, choosing
from ._identities import Identities, no_tracks
from ._names import IN_TRACK, OWN, ROLES, matching, plain_names, split_name
from ._numbers import lenient
from ._points import Points

Array = NDArray[np.float64]
# A time may be off by this share of a frame, plus DRIFT of the span over which it is measured.
JITTER = 0.25
DRIFT = 0.02
STRAY = 1000  # a gap of fewer frames than this is never taken for a slip


class Clock(NamedTuple):
    slot: Array  # each point's frame from the start of its track
    start: Array | None  # the frame of the movie at which that point's track starts
    interval: Quantity


def count_frames(points: Points, ids: Identities, given: Quantity | None) -> Clock:
    """The points must be sorted by track, and within a track by time."""
    data, role, own = points.data, points.clock, points.table.format == OWN
    first = np.diff(data["track"].to_numpy(), prepend=-1) != 0
    if first.all():
        raise no_tracks(points, f"each track in {points.names['track']!r} has a single point.")
    steps = _steps(data[role].to_numpy(), first)
    if not steps.any():
        header, counters = points.table.header, "|".join([IN_TRACK, *ROLES["frame"]])
        raise Doubt(
            f"the time in {points.names[role]!r} never changes within a track. Export the frames.",
            "Or, if no track skips a frame, give {} and frame_interval.",
            choosing("time", [header[i] for i in matching(counters, plain_names(header))]),
        )
    if role == "time":
        steps = _steps(_unrounded(points, steps, first), first)
        step = _common_step(steps, first)
    elif np.count_nonzero(steps) > 1 and not own:  # some people track only every fifth frame
        step = max(math.gcd(*map(round, np.unique(steps))), 1)
    else:
        step = 1
    counts = np.rint(steps / step)
    _refuse_stray(points, role, counts)
    _refuse_irregular(points, ids, role, steps, counts, step, first)
    slot = _since_start(counts, first)
    start = _starts(points, slot, step, first)

    stated = points.table.interval
    if role == "time":
        stated, step = Quantity(step, points.units["time"]), 1
    elif "time" in data:
        times = _steps(data["time"].to_numpy(), first)
        if times.any():
            span = abs(_slope(slot, _since_start(times, first), first)) or 1
            slack = _last_digit(data["time"].to_numpy()) / span
            _refuse_irregular(points, ids, "time", times, counts, span, first, slack)
            stated = Quantity(float(f"{span / step:.12g}"), points.units["time"])
        else:
            points.notes.append(f"{points.names['time']!r} never changes, so frames are counted")
    if unlike := _unlike_intervals(points, "movie", ids.movies, first):
        points.warnings.append(unlike)
    for other in points.roles("stated") if role == "frame" or given else ():
        _compare_with_stated(points, ids, other, slot)
    if step != 1:
        points.notes.append(f"the frame numbers rise in steps of {step:g}")
    interval = stated if own and stated and not given else _choose_interval(points, stated, given)
    return Clock(slot, start, Quantity(float(f"{interval.value * step:.12g}"), interval.unit))


def _compare_with_stated(points: Points, ids: Identities, role: str, slot: Array) -> None:
    """Where the user counts the frames, warn of what would have refused the file's own times."""
    time = lenient(points.data[role])
    data = points.data[["line", "track", "movie"]].assign(frame=slot, time=time)
    names = points.names | {"frame": points.names[points.clock], "time": points.names[role]}
    timed = Points(data.dropna(), points.table, names, {"time": points.units[role]})
    try:
        if timed.data["track"].duplicated().any():
            count_frames(timed, ids, None)
    except ValueError as error:
        timed.warnings.append(f"all frames are given one interval, but {error}")
    points.warnings += timed.warnings


def _unlike_intervals(
    points: Points, group: str, names: list[str], first: NDArray[np.bool_]
) -> str:
    """A sentence on two movies or tracks, if most frames of one outlast most of the other."""
    data = points.data
    if "time" not in data or len(names) < 2:
        return ""
    lasts = data["time"].diff() / (data["frame"].diff() if "frame" in data else 1)
    lasts = lasts[~first & (lasts > 0) & (lasts < np.inf)].groupby(data[group])
    low, usual, high = (lasts.quantile(q)[lasts.size() > 2] for q in (0.25, 0.5, 0.75))
    if not low.max() > (1 + 2 * DRIFT) * high.min():
        return ""
    both = (f"{usual[k]:g} in {group} {names[k]!r}" for k in (high.idxmin(), low.idxmax()))
    return (
        f"the frame intervals in {points.names['time']!r} differ: {', but '.join(both)}. Save the "
        "movies of each interval as a file, and read those one by one."
    )


def _starts(points: Points, slot: Array, step: float, first: NDArray[np.bool_]) -> Array | None:
    """Count the frames from one time in a movie to the next, so that errors do not add up."""
    name = points.names[points.clock]
    if re.fullmatch(IN_TRACK, split_name(name)[0]):
        return None
    time, movie = points.data[points.clock].to_numpy(), points.data["movie"].to_numpy()
    order = np.lexsort((time, movie))
    opening = np.diff(movie[order], prepend=-1) != 0
    counts = np.rint(_steps(time[order], opening) / step)
    frame = np.empty(len(time))
    frame[order] = _since_start(counts, opening)
    frame += np.rint(time[order][opening] / step)[movie]
    if _steps(frame - slot, first).any() or np.abs(frame).max() > 1e15:
        points.notes.append(f"the tracks share no frames in {name!r}, so their starts are unknown")
        return None
    return frame - slot


def _slope(x: Array, y: Array, first: NDArray[np.bool_]) -> float:
    """Of parallel lines, one for each track. It averages rounding better than their ends do."""
    track = np.cumsum(first) - 1
    x = x - (np.bincount(track, x) / np.bincount(track))[track]
    return float(np.sum(x * y) / np.sum(x * x))


def _last_digit(times: Array) -> float:
    """The unit to which the times may have been rounded: 1, 0.1 and so on."""
    scaled = np.unique(times)[:, None] * 10.0 ** np.arange(6)
    whole = (np.abs(scaled - np.rint(scaled)) < 1e-4).all(axis=0)
    return 10.0 ** -int(whole.argmax()) if whole.any() else 0


def _unrounded(points: Points, steps: Array, first: NDArray[np.bool_]) -> Array:
    """The times. If they run like 0, 0.2, 0.3, 0.5, the even clock that was rounded to them."""
    times, name = points.data["time"].to_numpy(), points.names["time"]
    digit = _last_digit(times)
    ticks, rank = np.unique(times, return_inverse=True)
    if not digit or np.quantile(steps[~first], 0.75) > 3.5 * digit or len(ticks) < 4:
        return times
    advice = "export more decimal places, or a column of frames"
    # Where a cell divides, all later times are doubled. Rounding doubles some, in most tracks.
    twice = (steps == 0) & ~first
    lone = twice[:-2] & (steps[1:-1] > 0) & (steps[2:] > 0)
    tracks = np.cumsum(first)
    if lone.sum() > 2 and lone.sum() > twice.sum() / 3 and len({*tracks[twice]}) > tracks[-1] / 2:
        raise ValueError(
            f"the times in {name!r} repeat within tracks (first on line "
            f"{points.data['line'][twice].min()}), as if rounded more coarsely than a frame. "
            f"To read them, {advice}."
        )
    digits = np.rint(np.diff(ticks) / digit)
    short, long = (np.sum(digits == digits.min() + k) for k in (0, 1))
    # Steps of 1 and 2 may as well be a few lost frames. Whole numbers with no unit count frames.
    counted = digit == 1 and not points.units["time"]
    if min(short, long) < 3 or (digits.min() == 1 and (counted or long < max(5, short / 4))):
        return times
    even = np.polyval(np.polyfit(np.arange(len(ticks)), ticks - ticks[0], 1), np.arange(len(ticks)))
    if np.ptp(ticks - ticks[0] - even) < 1.1 * digit and np.ptp(digits) == 1:
        points.warnings.append(
            f"the times in {name!r} are taken to be rounded from even steps of "
            f"{even[1] - even[0]:.3g}; if they are not, {advice}"
        )
        return (even + ticks[0])[rank]
    if digit < 1 and digits.min() == 1 and np.mean(digits == 2) > 0.1:
        points.warnings.append(
            f"all tracks skip some times in {name!r}, which are read as gaps; if the times were "
            f"rounded, {advice}"
        )
    return times


def _steps(values: Array, first: NDArray[np.bool_]) -> Array:
    return np.where(first, 0, np.diff(values, prepend=0))


def _since_start(steps: Array, first: NDArray[np.bool_]) -> Array:
    total = np.cumsum(steps)
    return total - total[first][np.cumsum(first) - 1]


def _common_step(steps: Array, first: NDArray[np.bool_]) -> float:
    """The median step or, where gaps are the rule, a shorter one that is still common."""
    rising = steps[steps > 0]
    tried = []
    for guess in np.quantile(rising, [0.5, 0.2], method="lower"):
        step = float(rising[np.abs(rising / guess - 1.05) < 0.5].mean())
        counts = np.rint(steps / step)
        tried.append(step if counts.max() > STRAY else float(steps.sum() / counts.sum()))
        if not _off_beat(steps, counts, tried[-1], first).any():
            return tried[-1]
    return tried[0]


def _off_beat(
    steps: Array, counts: Array, step: float, first: NDArray[np.bool_], slack: float = 0
) -> NDArray[np.bool_]:
    """`slack` is the share of a frame by which rounding can move a step."""
    error, jitter = steps / step - counts, max(JITTER, 1.05 * slack)
    off = np.abs(error) > np.where(counts > 0, jitter + DRIFT * (counts - 1), JITTER / 2)
    if off.any():
        return off
    # Steps that each pass can still add up, as when the interval changes during a movie.
    return np.abs(_since_start(error, first)) > jitter + DRIFT * _since_start(counts, first)


def _refuse_irregular(
    points: Points,
    ids: Identities,
    role: str,
    steps: Array,
    counts: Array,
    step: float,
    first: NDArray[np.bool_],
    slack: float = 0,
) -> None:
    if (off := _off_beat(steps, counts, step, first, slack)).any():
        unlike = _unlike_intervals(points, "movie", ids.movies, first)
        if not unlike and "frame" in points.data:  # the movies may have no column
            unlike = _unlike_intervals(points, "track", ids.tracks, first)
        if unlike:
            raise ValueError(unlike)
        # A wild time also shifts the mean step, so the worst step is the one to show.
        k = np.argmax(off * (np.abs(steps / step - counts) + 1))
        times, lines = points.data[role], points.data["line"]
        counters = [points.names["frame"]] if role == "time" and "frame" in points.data else []
        raise Doubt(
            f"the times in {points.names[role]!r} are irregular: line {lines.iloc[k]} has "
            f"{times.iloc[k]:g} after {times.iloc[k - 1]:g} on line {lines.iloc[k - 1]}, while a "
            f"frame lasts about {step:g}. Keep an evenly timed part.",
            "Or, if the frames were even and these times are wrong, give {} and frame_interval.",
            choosing("time", counters),
        )


def _refuse_stray(points: Points, role: str, counts: Array) -> None:
    k = np.argmax(counts)
    times, lines = points.data[role], points.data["line"]
    if counts[k] > STRAY and counts[k] > 10 * times.nunique():
        raise ValueError(
            f"{points.names[role]!r} jumps by {counts[k]:,.0f} frames within one track, from "
            f"{times.iloc[k - 1]:.12g} on line {lines.iloc[k - 1]} to {times.iloc[k]:.12g} on line "
            f"{lines.iloc[k]}. Correct or remove the stray row."
        )


def _choose_interval(points: Points, stated: Quantity | None, given: Quantity | None) -> Quantity:
    if stated is None or (stated.value == 1 and stated.unit in ("", "frame") and given):
        return given or Quantity(1, "frame")
    if stated.unit == "frame" and stated.value != 1:  # ImageJ's word where the unit was not set
        points.notes.append(f"a frame cannot last {stated.value:g} frames, so the unit is unknown")
        stated = Quantity(stated.value, "")
    if given is None:
        return Quantity(stated.value, stated.unit or _counts_frames(points, stated))
    same_unit = not given.unit or stated.unit in ("", given.unit)
    if same_unit and math.isclose(given.value, stated.value, rel_tol=0.01):
        return Quantity(given.value, given.unit or stated.unit)
    points.warnings.append(
        f"frame_interval, {f'{given.value:g} {given.unit}'.strip()}, replaces the file's own "
        f"interval of {f'{stated.value:g} {stated.unit}'.strip()}"
    )
    return given


def _counts_frames(points: Points, stated: Quantity) -> str:
    """A time without a unit that equals the frame number is in frames."""
    return "frame" if "frame" in points.data and stated.value == 1 else ""
