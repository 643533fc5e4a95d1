"""Times that were rounded so coarsely that their steps look uneven, as in 0, 0.2, 0.3, 0.5."""

import numpy as np

from .._support.messages import Refusal
from ._beat import Array
from ._names import Role
from ._points import Tracked

DECIMALS = 6  # the finest rounding that is looked for
WHOLE = 1e-4  # how far a scaled time may lie from a whole number, for the float's own error
COARSE = 3.5  # last digits in a usual step. In a longer one, rounding passes for jitter.
FEWEST_TIMES = 4  # to show a pattern
OFTEN = 3  # times that a kind of step must occur, to be no slip
LONE_SHARE = 1 / 3  # of the doubled times that stand alone. After a division, few do.
LOST_FRAMES, LOST_SHARE = 5, 0.25  # fewer double steps than either may be frames that were lost
STRAIGHT = 1.1  # last digits within which rounded times lie round the even clock
SKIPPED = 0.1  # of the steps. More double steps than this look like rounding, and not like gaps.
ADVICE = "export more decimal places, or a column of frames"


def last_digit(times: Array) -> float:
    """The unit to which the times may have been rounded: 1, 0.1 and so on."""
    scaled = np.unique(times)[:, None] * 10.0 ** np.arange(DECIMALS)
    whole = (np.abs(scaled - np.rint(scaled)) < WHOLE).all(axis=0)
    return 10.0 ** -int(whole.argmax()) if whole.any() else 0


def unrounded(points: Tracked, steps: Array) -> Array:
    """The times, or the even clock that was rounded to them."""
    times, name = points.data[Role.TIME].to_numpy(), points.name(Role.TIME)
    digit = last_digit(times)
    ticks, rank = np.unique(times, return_inverse=True)
    usual = np.quantile(steps[~points.first], 0.75)
    if not digit or usual > COARSE * digit or len(ticks) < FEWEST_TIMES:
        return times
    _refuse_repeats(points, steps)

    digits = np.rint(np.diff(ticks) / digit)
    short, long = (np.sum(digits == digits.min() + k) for k in (0, 1))
    # Steps of 1 and 2 may as well be a few lost frames. Whole numbers with no unit count frames.
    are_frames = digit == 1 and not points.unit(Role.TIME)
    few_are_long = long < max(LOST_FRAMES, LOST_SHARE * short)
    if min(short, long) < OFTEN or (digits.min() == 1 and (are_frames or few_are_long)):
        return times

    frames, elapsed = np.arange(len(ticks)), ticks - ticks[0]
    even = np.polyval(np.polyfit(frames, elapsed, 1), frames)
    if np.ptp(elapsed - even) < STRAIGHT * digit and np.ptp(digits) == 1:
        points.log.warnings.append(
            f"the times in {name!r} are taken to be rounded from even steps of "
            f"{even[1] - even[0]:.3g}; if they are not, {ADVICE}"
        )
        return (even + ticks[0])[rank]
    if digit < 1 and digits.min() == 1 and np.mean(digits == 2) > SKIPPED:
        points.log.warnings.append(
            f"all tracks skip some times in {name!r}, which are read as gaps; if the times were "
            f"rounded, {ADVICE}"
        )
    return times


def _refuse_repeats(points: Tracked, steps: Array) -> None:
    """Where a cell divides, all later times are doubled. Rounding doubles some, in most tracks."""
    twice = (steps == 0) & ~points.first
    lone = np.sum(twice[:-2] & (steps[1:-1] > 0) & (steps[2:] > 0))
    track = np.cumsum(points.first)
    in_most_tracks = len({*track[twice]}) > track[-1] / 2
    if lone >= OFTEN and lone > LONE_SHARE * twice.sum() and in_most_tracks:
        raise Refusal(
            f"the times in {points.name(Role.TIME)!r} repeat within tracks (first on line "
            f"{points.data[Role.LINE][twice].min()}), as if rounded more coarsely than a frame. "
            f"To read them, {ADVICE}."
        )
