"""A row of plain numbers for each track, or for each cluster."""

from typing import TYPE_CHECKING

import numpy as np

from .._support import checks as check
from ..theory import Array
from ..tracks import Tracks
from ..tracks.arrays import steps_of
from .agreement import motion
from .clusters import checked_reach, ragged_clusters
from .correlations import frame_interval

if TYPE_CHECKING:
    import pandas as pd


def track_table(tracks: Tracks) -> "pd.DataFrame":
    """A pandas table with a row for each track, in the tracks' units.

    Its columns make masks, as in ``tracks[track_table(tracks).duration > 60]``. Beside the name,
    movie and first frame, where the tracks have them, they are:

    - `points`, and the `duration` from the first to the last;
    - the `length` of the path from point to point, and the `distance` between its ends;
    - `speed`, the mean over the steps from one frame to the next;
    - `straightness`, the distance over the length.

    Noise in the positions inflates a speed from frame to frame and a length, the more so the more
    often you film, and so lowers the straightness. The `v0` of `fit_prw` allows for it.
    """
    import pandas as pd

    check.instance("tracks", tracks, Tracks)
    track, _, frames, steps = steps_of(tracks)
    lengths, dt = np.linalg.norm(steps, axis=1), frame_interval(tracks)

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(track, values, len(tracks))

    known = {"name": tracks.names, "movie": tracks.movie, "first_frame": tracks.first_frame}
    table = pd.DataFrame({name: list(each) for name, each in known.items() if each is not None})
    table["points"] = np.isfinite(tracks.position).all(axis=2).sum(axis=1)
    table["duration"] = total(frames) * dt
    table["length"] = total(lengths)
    table["distance"] = np.linalg.norm([total(axis) for axis in steps.T], axis=0)
    table["speed"] = pd.Series(total(lengths * (frames == 1))) / (total(frames == 1) * dt)
    table["straightness"] = table["distance"] / table["length"]
    table.columns.name = "noise inflates speed"  # printed in the table's corner
    return table


def cluster_table(tracks: Tracks, reach: float, *, over: int = 5) -> "pd.DataFrame":
    """A pandas table with a row for each cluster that `fit_size_law` finds among these cells.

    Beside the movie and the first frame, its columns are:

    - `size`, the `members` by their names, and the `duration`;
    - `agreement`, the mean cosine between the members' steps of `over` frames: 1 if they move
      together, 0 if they are unrelated, and −1 for a pair that spins on the spot;
    - `rotation`, the mean speed at which the cluster turns about its centre over such steps, either
      way, in radians per unit of time. Noise and changes of shape inflate it, so it cannot tell
      spinning from trembling. `angular_velocity` can.
    """
    import pandas as pd

    def numbers(clusters: Tracks) -> tuple[Array, Array, Array]:
        moves = motion(clusters, over)
        steps = np.where(moves.steps > 0, moves.steps, np.nan)
        return track_table(clusters).duration.to_numpy(), moves.cosine / steps, moves.rate / steps

    over, tables = check.whole("over", over, 1), []
    for n, clusters in ragged_clusters(tracks, checked_reach(tracks, reach)).items():
        if n > 1:
            table = track_table(clusters.outline).rename(columns={"name": "members"})
            table["duration"], table["agreement"], table["rotation"] = clusters.measure(numbers)
            tables.append(table.assign(size=n))
    columns = ["size", "members", "movie", "first_frame", "duration", "agreement", "rotation"]
    return pd.concat(tables or [pd.DataFrame()], ignore_index=True).reindex(columns=columns)
