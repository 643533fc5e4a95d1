"""Look for what would mislead a fit: jumps, wrapped paths, filled gaps, a common drift or turn."""

import math

import numpy as np
from numpy.typing import NDArray

from .._support.messages import Message
from ..theory import Array
from ..tracks import Tracks
from ..tracks.arrays import movie_numbers, steps_of
from ._asked import SUBTRACT_DRIFT

Index = NDArray[np.int64]
ENOUGH = 20  # steps, to know what a usual one is
FALSE_ALARMS = 1e-3  # of a warning about honest tracks, for each kind of warning
DRIFT_SHARE = 0.05  # of the MSD, below which a drift does not matter
PATCHES = 8  # across a field. Cells in one patch may be one cluster, so they count once.
FEWEST = 5  # patches. Fewer cannot show a drift.
WINDOWS = 5
ALIKE = 0.02  # of a usual step. Two equal steps may differ by this much once they are rounded.
LONG = 0.9  # the quantile of the steps that counts as long but usual
LINKED = 0.95  # of the points follow their nearest, in true tracks whose cells seldom pass
LEAST_JUMP = 5  # times a long step
NEARBY = 3  # steps on each side, beside which a jump must stand out
JOLT, NEARLY_ALL = 3, 0.9  # times a long step, and the share of a frame's tracks that take it
MOST_NAMED = 20  # tracks in a message
# In a box, as shares of the field:
SHORT, ACROSS = 1 / 4, 3 / 4  # a step within it, and one from edge to edge
INSIDE = 0.1  # of the points lie in its middle half
WRAPS_PER_STRAY, FEWEST_WRAPS = 3, 3  # for each step of about half the field, and besides
# Where gaps were filled, in multiples of ALIKE:
TELLING_STEP, NEAR_REPEAT = 10, 3  # a shorter step repeats by rounding; one within this, by chance
OVER_NEAR, OVER_RETURNS = 3, 5  # true repeats outnumber those two kinds of chance by so much
FEWEST_FILLED, FILLED_SHARE = 10, 0.01  # points. Fewer do not move a fit.
PAIRED_BENDS = 1 / 4  # of the bends follow another, where a straight runner tumbles
_REMEDY = {
    "turn": "If the dish rotated, register the images and track them again",
    "drift": Message("If the stage moved, use ", SUBTRACT_DRIFT),
}


def diagnose(tracks: Tracks) -> list[str]:
    """A sentence on each kind of fault that the tracks have."""
    track, slot, frames, vectors = steps_of(tracks)
    speed = np.linalg.norm(vectors, axis=1) / frames
    moves = (frames == 1) & (speed > 0)
    common = _drift(tracks) or [_jolt(tracks, track[moves], slot[moves], speed[moves])]
    leaps = _wrapped(tracks, vectors) or _jumps(tracks, track, slot, speed)
    return [words for words in (leaps, *common, _filled(track, frames, vectors)) if words]


def is_linked(tracks: Tracks) -> bool:
    """Whether nearly every point follows the one that was nearest to it in the frame before.

    Tracks that were moved to a common start overlap, so they fail that. But only tracks have one.
    """
    from scipy.spatial import KDTree

    starts = tracks.position[:, 0]
    if len(starts) > 1 and np.all(starts == starts[0]):
        return True
    track, slot = np.nonzero(~np.isnan(tracks.position[..., 0]))
    place, later = tracks.position[track, slot], np.flatnonzero(np.diff(track) == 0) + 1
    frame = slot if tracks.first_frame is None else slot + tracks.first_frame[track]
    # The frames and the movies lie far apart along two more axes.
    shot = np.c_[frame, movie_numbers(tracks)[track]] * (2 * np.ptp(place, axis=0).sum() + 1)
    nearest = KDTree(np.c_[place, shot]).query(np.c_[place[later], shot[later - 1]])[1]
    return bool(np.sum(nearest == later - 1) > LINKED * len(later))


def _wrapped(tracks: Tracks, vectors: Array) -> str:
    """In a box, steps are short or nearly as long as the field is wide, and none lie between."""
    if tracks.box or len(vectors) < ENOUGH:
        return ""
    places = tracks.position[~np.isnan(tracks.position[..., 0])]
    spans, wraps = np.ptp(places, axis=0), False
    for place, step, span in zip(places.T, abs(vectors.T), spans, strict=True):
        short, across = np.sum((step > 0) & (step < SHORT * span)), np.sum(step > ACROSS * span)
        between = abs(step - span / 2) < SHORT * span / 2
        # A z that flickers between two planes has such steps too, but no points between them.
        filled = np.mean(abs(place - place.min() - span / 2) < span / 4) > INSIDE
        wraps |= filled and short > across >= WRAPS_PER_STRAY * between.sum() + FEWEST_WRAPS
    if not wraps:
        return ""
    return (
        "the tracks jump from edge to edge, as if they were wrapped into a periodic box of about "
        f"{' × '.join(f'{span:.3g}' for span in spans)}. That spoils a fit of τ. Read them with "
        "read_tracks(..., box=), and the box's exact size in the file's unit"
    )


def _jumps(tracks: Tracks, track: Index, slot: Index, speed: Array) -> str:
    """A jump is far longer than most steps, and than those round it: a fast cell makes none."""
    if np.count_nonzero(speed) < ENOUGH:
        return ""
    # Even if speeds have an exponential tail, none of them should pass this many times the 90%.
    factor = max(LEAST_JUMP, math.log10(len(speed) / FALSE_ALARMS))
    usual = np.quantile(speed[speed > 0], LONG, method="lower")
    long = np.flatnonzero(speed > factor * usual)
    near = long[:, None] + np.arange(-NEARBY, NEARBY + 1)
    beside = (near % len(speed) == near) & (track[near % len(speed)] == track[long, None])
    # The third longest, since a stray point makes two long steps.
    local = np.sort(speed[near % len(speed)] * beside, axis=1)[:, -3]
    jumps = long[speed[long] > factor * local]
    if not len(jumps):
        return ""
    worst = jumps[np.argmax(speed[jumps])]
    start = 0 if tracks.first_frame is None else tracks.first_frame[track[worst]]
    names = tracks.names or [str(k) for k in range(len(tracks))]
    affected = [names[k] for k in np.unique(track[jumps])]
    return (
        "some tracks jump, as at a periodic edge, a wrong link or an id that two movies share "
        f"({len(jumps):,} of {len(speed):,} steps). The worst is {speed[worst] / usual:.0f} times "
        f"a long step, in track {names[track[worst]]} at frame {start + slot[worst]}. Jumps spoil "
        "a fit of τ, so mend or leave out these tracks: "
        + ", ".join(affected[:MOST_NAMED] + ["..."] * (len(affected) > MOST_NAMED))
    )


def _filled(track: Index, frames: Index, vectors: Array) -> str:
    """A point that was put on a line has the same step before and after it."""
    lengths = np.linalg.norm(vectors, axis=1)
    if np.count_nonzero(lengths) < ENOUGH:
        return ""
    alike = ALIKE * np.median(lengths[lengths > 0])
    steps = np.where(((frames == 1) & (lengths > TELLING_STEP * alike))[:, None], vectors, np.nan)

    def change(lag: int) -> Array:
        """From each step to the one `lag` later in its track."""
        size = np.linalg.norm(steps[lag:] - steps[:-lag], axis=1)
        return np.where(track[lag:] == track[:-lag], size, np.nan)

    bend = change(1)
    straight = bend <= alike
    # Chance repeats a step in a smooth path, which nearly repeats others; or on a grid of pixels,
    # where a step also comes back after another.
    nearly = np.sum((bend > alike) & (bend <= NEAR_REPEAT * alike))
    comes_back = np.sum((change(2) <= alike) & ~straight[:-1])
    count, total = straight.sum(), np.isfinite(bend).sum()
    by_chance = max(OVER_NEAR * nearly, OVER_RETURNS * comes_back)
    if count < max(by_chance, FILLED_SHARE * total, FEWEST_FILLED):
        return ""
    # A simulated cell may truly run straight: all the way, at one speed, or between rare turns.
    # Those fall within a frame, so each bends the path twice.
    bent = bend > alike
    tumbles = count > total / 2 and np.sum(bent[1:] & bent[:-1]) > PAIRED_BENDS * bent.sum()
    if bent.sum() < ENOUGH or tumbles or np.std(lengths[1:][straight]) < alike:
        return ""
    return (
        f"{count:,} points ({count / total:.0%}) lie midway on the straight line between their "
        "neighbours, as if gaps had been interpolated. A fit takes that for persistence. Export "
        "the tracks with their gaps left open"
    )


def _jolt(tracks: Tracks, track: Index, slot: Index, lengths: Array) -> str:
    """A knock against the stage makes most tracks of a movie take a long step at once."""
    if len(track) < ENOUGH or tracks.first_frame is None:
        return ""
    frame = tracks.first_frame[track] + slot
    _, frames = np.unique(frame, return_inverse=True)
    shots = np.unique(
        movie_numbers(tracks)[track] * (frames.max() + 1) + frames, return_inverse=True
    )[1]
    long = np.bincount(shots, lengths > JOLT * np.quantile(lengths, LONG))
    jolts = (long >= FEWEST) & (long > NEARLY_ALL * np.bincount(shots))
    if not jolts.any():
        return ""
    when = f"at frame {frame[jolts[shots]].min()}, as when the stage is knocked"
    return Message(f"all tracks jump together {when}. ", SUBTRACT_DRIFT, " takes that out")


def _drift(tracks: Tracks) -> list[str]:
    """A movie drifts or turns if far-apart cells move as one more than chance allows."""
    movie, there = movie_numbers(tracks), ~np.isnan(tracks.position[..., 0])
    first = np.zeros(len(tracks), np.int64) if tracks.first_frame is None else tracks.first_frame
    movies = np.split(np.argsort(movie, kind="stable"), np.cumsum(np.bincount(movie))[:-1])
    shares: dict[str, list[float]] = {"turn": [], "drift": []}
    for own in (own for own in movies if len(own) >= FEWEST):
        ends, moves = _windows(tracks.position, there[own], own, first[own])
        if ends:
            patch = max(np.linalg.norm(np.ptp(end, axis=0)) for end in ends) / PATCHES / 2**0.5
            tests = [_agreement(end, move, patch) for end, move in zip(ends, moves, strict=True)]
            for kind, (p_value, share) in zip(shares, np.median(tests, axis=0), strict=True):
                if p_value < FALSE_ALARMS / len(movies) and share > DRIFT_SHARE:
                    shares[kind].append(share)
                    break  # a turn about a point off the middle looks like a drift too
    return [_drift_warning(kind, found, len(movies)) for kind, found in shares.items() if found]


def _drift_warning(kind: str, shares: list[float], movies: int) -> str:
    which = f" in {len(shares)} of {movies} movies" * (movies > 1)
    return Message(
        f"the tracks share a {kind}{which}. It makes up as much as {max(shares):.0%} of the MSD at "
        "long lags, and a fit would take it for persistence. ",
        _REMEDY[kind],
        "; but not if the cells follow a cue, or are all one cluster",
    )


def _windows(
    position: Array, there: NDArray[np.bool_], own: Index, first: Index
) -> tuple[list[Array], list[Array]]:
    """Where the cells are after a few long windows of a movie, and how they moved in each."""
    rows, slots = np.nonzero(there)
    lag = max(int(np.median(np.bincount(rows)[rows])) // 2, 1)
    rows, slots = np.nonzero(there[:, lag:] & there[:, :-lag])
    frames = first[rows] + slots
    ends, moves = [], []
    places = (np.arange(WINDOWS) + 0.5) / WINDOWS
    for frame in np.unique(np.quantile(frames, places, method="lower")) if len(rows) else ():
        track, slot = own[rows[frames == frame]], slots[frames == frame]
        ends.append(position[track, slot + lag])
        moves.append(ends[-1] - position[track, slot])
    return ends, moves


def _agreement(place: Array, move: Array, patch: float) -> list[tuple[float, float]]:
    """For a turn and a drift: the chance that patches agree so well, and its share of the MSD."""
    from scipy.special import betainc

    patches, msd, spread = [], np.mean(np.sum(move**2, axis=1)), np.var(move, axis=0).sum()
    while len(place):
        inside = np.sum((place - place[0]) ** 2, axis=1) <= patch**2
        # However far a field turns, a move is at right angles to the radius through its middle.
        patches.append([move[inside].mean(axis=0), (place - move / 2)[inside].mean(axis=0)])
        place, move = place[~inside], move[~inside]
    if (n := len(patches)) < FEWEST or not msd:
        return [(1, 0), (1, 0)]
    means, middles = np.swapaxes(patches, 0, 1)
    (u, v), (x, y) = ((each - each.mean(axis=0)).T[:2] for each in (means, middles))
    turn = np.mean(x * v - y * u) ** 2 / (np.mean(x**2 + y**2) or 1)
    drift = np.sum(means.mean(axis=0) ** 2)
    beside_turn = max(1 - turn / (np.mean(u**2 + v**2) or 1), 0)
    beside_drift = max(1 - drift / (np.mean(np.sum(means**2, axis=1)) or 1), 0)
    return [
        (betainc(n - 1.5, 0.5, beside_turn), min(turn / (spread or 1), 1)),
        (beside_drift ** (n - 1), min(drift / msd, 1)),
    ]
