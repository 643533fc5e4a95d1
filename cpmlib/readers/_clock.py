"""Put each point on a frame of one evenly spaced clock."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.messages import Message, Refusal
from ..tracks.units import Quantity
from ._advice import Doubt, Log, choosing
from ._asked import FRAME_INTERVAL
from ._beat import DRIFT, STRAY, Array, common_step, off_beat, since_start, slope, steps_in
from ._identities import no_tracks
from ._names import IN_TRACK, ROLES, Aside, Extra, Role, matching, plain_names, split_name
from ._numbers import lenient
from ._points import Tracked
from ._rounding import last_digit, unrounded

SAME_INTERVAL = 0.01  # a typed interval that is this close to the file's only confirms it
FEWEST_STEPS = 3  # of a movie or a track, to know its interval
STRAY_SPAN = 10  # times all the frames that the table has. A gap so long is a slip.
LATEST_FRAME = 1e15  # beyond it, floats no longer count every frame
WITH_INTERVAL = Message(" and ", FRAME_INTERVAL, ".")


class Clock(NamedTuple):
    slot: Array  # each point's frame from the start of its track
    start: Array | None  # the frame of the movie at which that point's track starts
    interval: Quantity


def count_frames(points: Tracked, given: Quantity | None) -> Clock:
    steps, step = _steps_and_unit(points)
    counts = np.rint(steps / step)
    _refuse_stray(points, counts)
    _refuse_irregular(points, points.clock, steps, counts, step)
    slot = since_start(counts, points.first)
    start = _starts(points, slot, step)

    stated = _stated_interval(points, slot, counts, step)
    stride = step if points.clock == Role.FRAME else 1
    if unlike := _unlike_intervals(points, Role.MOVIE):
        points.log.warnings.append(unlike)
    if points.clock == Role.FRAME or given:
        for key in points.extras(Aside.STATED_TIME):
            _compare_with_stated(points, key, slot)
    if stride != 1:
        points.log.notes.append(f"the frame numbers rise in steps of {stride:g}")
    if stated is None or given or not points.table.is_own:
        stated = _choose_interval(points, stated, given)
    return Clock(slot, start, Quantity(_tidied(stated.value * stride), stated.unit))


def _tidied(number: float) -> float:
    """Without the last digits, which only come from dividing."""
    return float(f"{number:.12g}")


def _steps_and_unit(points: Tracked) -> tuple[Array, float]:
    """How far each point's clock is ahead of the one before it, and how far one frame takes it."""
    first = points.first
    if first.all():
        raise no_tracks(points, f"each track in {points.name(Role.TRACK)!r} has a single point.")
    steps = steps_in(points.data[points.clock].to_numpy(), first)
    if not steps.any():
        header, counters = points.table.header, "|".join([IN_TRACK, *ROLES[Role.FRAME]])
        raise Doubt(
            f"the time in {points.name(points.clock)!r} never changes within a track. Export the "
            "frames.",
            choosing(Role.TIME, [header[i] for i in matching(counters, plain_names(header))]),
            "Or, if no track skips a frame, give ",
            WITH_INTERVAL,
        )
    if points.clock == Role.TIME:
        steps = steps_in(unrounded(points, steps), first)
        return steps, common_step(steps, first)
    if np.count_nonzero(steps) > 1 and not points.table.is_own:  # some track only every fifth frame
        return steps, max(math.gcd(*map(round, np.unique(steps))), 1)
    return steps, 1


def _stated_interval(points: Tracked, slot: Array, counts: Array, step: float) -> Quantity | None:
    """What the file says of a frame's length: by its column of times, or in its head."""
    if points.clock == Role.TIME:
        return Quantity(step, points.unit(Role.TIME))
    if Role.TIME not in points:
        return points.table.interval
    times, first = points.data[Role.TIME].to_numpy(), points.first
    if not (steps := steps_in(times, first)).any():
        points.log.notes.append(f"{points.name(Role.TIME)!r} never changes, so frames are counted")
        return points.table.interval
    span = abs(slope(slot, since_start(steps, first), first)) or 1
    _refuse_irregular(points, Role.TIME, steps, counts, span, slack=last_digit(times) / span)
    return Quantity(_tidied(span / step), points.unit(Role.TIME))


def _compare_with_stated(points: Tracked, key: Extra, slot: Array) -> None:
    """Where the user counts the frames, warn of what would have refused the file's own times."""
    data = points.data[[Role.LINE, Role.TRACK, Role.MOVIE]].copy()
    data[Role.FRAME], data[Role.TIME] = slot, lenient(points.data[key])
    columns = dict(points.columns)
    columns[Role.FRAME], columns[Role.TIME] = columns[points.clock], columns[key]
    table = replace(points.table, log=Log(warnings=points.log.warnings))  # its notes are not ours
    timed = replace(points, data=data.dropna(), table=table, columns=columns)
    try:
        if timed.data[Role.TRACK].duplicated().any():
            count_frames(timed, None)
    except Refusal as refusal:
        warning = Message("all frames are given one interval, but ", refusal.message)
        points.log.warnings.append(warning)


def _unlike_intervals(points: Tracked, group: Role) -> str:
    """A sentence on two movies or tracks, if most frames of one outlast most of the other."""
    data, names = points.data, points.movies if group == Role.MOVIE else points.tracks
    if Role.TIME not in points or len(names) < 2:
        return ""
    lasts = data[Role.TIME].diff() / (data[Role.FRAME].diff() if Role.FRAME in points else 1)
    lasts = lasts[~points.first & (lasts > 0) & (lasts < np.inf)].groupby(data[group])
    low, usual, high = (lasts.quantile(q)[lasts.size() >= FEWEST_STEPS] for q in (0.25, 0.5, 0.75))
    if not low.max() > (1 + 2 * DRIFT) * high.min():
        return ""
    both = (f"{usual[k]:g} in {group} {names[k]!r}" for k in (high.idxmin(), low.idxmax()))
    return (
        f"the frame intervals in {points.name(Role.TIME)!r} differ: {', but '.join(both)}. Save "
        "the movies of each interval as a file, and read those one by one."
    )


def _starts(points: Tracked, slot: Array, step: float) -> Array | None:
    """Count the frames from one time in a movie to the next, so that errors do not add up."""
    name = points.name(points.clock)
    if re.fullmatch(IN_TRACK, split_name(name)[0]):
        return None
    time, movie = points.data[points.clock].to_numpy(), points.data[Role.MOVIE].to_numpy()
    order = np.lexsort((time, movie))
    opening = np.diff(movie[order], prepend=-1) != 0
    counts = np.rint(steps_in(time[order], opening) / step)
    frame = np.empty(len(time))
    frame[order] = since_start(counts, opening)
    frame += np.rint(time[order][opening] / step)[movie]
    if steps_in(frame - slot, points.first).any() or np.abs(frame).max() > LATEST_FRAME:
        points.log.notes.append(
            f"the tracks share no frames in {name!r}, so their starts are unknown"
        )
        return None
    return frame - slot


def _refuse_irregular(
    points: Tracked, role: Role, steps: Array, counts: Array, step: float, slack: float = 0
) -> None:
    if not (off := off_beat(steps, counts, step, points.first, slack)).any():
        return
    unlike = _unlike_intervals(points, Role.MOVIE)
    if not unlike and Role.FRAME in points:  # the movies may have no column
        unlike = _unlike_intervals(points, Role.TRACK)
    if unlike:
        raise Refusal(unlike)
    # A wild time also shifts the mean step, so the worst step is the one to show.
    k = np.argmax(off * (np.abs(steps / step - counts) + 1))
    times, lines = points.data[role], points.data[Role.LINE]
    counters = [points.name(Role.FRAME)] if role == Role.TIME and Role.FRAME in points else []
    raise Doubt(
        f"the times in {points.name(role)!r} are irregular: line {lines.iloc[k]} has "
        f"{times.iloc[k]:g} after {times.iloc[k - 1]:g} on line {lines.iloc[k - 1]}, while a "
        f"frame lasts about {step:g}. Keep an evenly timed part.",
        choosing(Role.TIME, counters),
        "Or, if the frames were even and these times are wrong, give ",
        WITH_INTERVAL,
    )


def _refuse_stray(points: Tracked, counts: Array) -> None:
    k = np.argmax(counts)
    times, lines = points.data[points.clock], points.data[Role.LINE]
    if counts[k] > STRAY and counts[k] > STRAY_SPAN * times.nunique():
        raise Refusal(
            f"{points.name(points.clock)!r} jumps by {counts[k]:,.0f} frames within one track, "
            f"from {times.iloc[k - 1]:.12g} on line {lines.iloc[k - 1]} to {times.iloc[k]:.12g} on "
            f"line {lines.iloc[k]}. Correct or remove the stray row."
        )


def _choose_interval(points: Tracked, stated: Quantity | None, given: Quantity | None) -> Quantity:
    if stated is None or (stated.value == 1 and stated.unit in ("", "frame") and given):
        return given or Quantity(1, "frame")
    if stated.unit == "frame" and stated.value != 1:  # ImageJ's word where the unit was not set
        points.log.notes.append(
            f"a frame cannot last {stated.value:g} frames, so the unit is unknown"
        )
        stated = Quantity(stated.value, "")
    if given is None:
        is_the_frame = Role.FRAME in points and stated.value == 1  # a time that equals its number
        return Quantity(stated.value, stated.unit or ("frame" if is_the_frame else ""))
    same_unit = not given.unit or stated.unit in ("", given.unit)
    if same_unit and math.isclose(given.value, stated.value, rel_tol=SAME_INTERVAL):
        return Quantity(given.value, given.unit or stated.unit)
    typed, own = (f"{each.value:g} {each.unit}".strip() for each in (given, stated))
    points.log.warnings.append(
        Message(FRAME_INTERVAL, f", {typed}, replaces the file's own interval of {own}")
    )
    return given
