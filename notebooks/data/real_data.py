"""Download public tracks of real cells, and reduce them to the summary in `real_cells.json`.

Run it with `make real-cells`. The tracks belong to their authors. So they stay in your user's cache
folder, and the summary holds fits and derived curves, but no position.
"""

import json
import sys
import warnings
from dataclasses import astuple
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import pooch
import rdata
from scipy.spatial.distance import pdist

import cpmlib as cpm
from cpmlib._support.files import replacing
from cpmlib.analysis.clusters import nearest_distances

HERE = Path(__file__).resolve().parent
MINUTES, PIXEL = 2, 1000 / 340.5  # of a frame, and in µm, by Lee and Lee's own scripts
REACH = 40  # µm, past the peak of the distances within their pairs
MOVIE_REACH, OTHER_REACHES = 60, (30, 45, 80, 100)  # pixels
OVER, SHORT = 5, 24  # frames: of a step, and the last lag of a fit to short tracks


def download() -> dict[str, str]:
    """The path of each original. Only what is missing or altered is fetched."""
    store, paths = pooch.create(pooch.os_cache("cpmlib") / "real-cells", base_url=""), {}
    store.load_registry(HERE / "real_sources.txt")
    for name in store.registry:
        address = store.get_url(name)
        try:
            paths[name] = store.fetch(name)
        except OSError as error:
            raise OSError(
                f"{name} could not be downloaded from {address} ({type(error).__name__}). Check "
                f"the connection, or save the file from there in {store.abspath}."
            ) from error
        except ValueError as error:
            raise OSError(
                f"{name} from {address} is not the file that the book was made from: its checksum "
                "differs. It was discarded. Try again, in case it was damaged on the way."
            ) from error
    return paths


def lee_and_lee(path: str) -> cpm.Tracks:
    """The files do not say which groups were filmed together, so each counts as a movie."""
    with h5py.File(path) as file:
        (array,) = file.values()
        position = PIXEL * array[()].transpose(2, 3, 0, 1)
    groups, cells, frames, dim = position.shape
    tracks = cpm.Tracks(
        time=np.arange(frames) * MINUTES / 60,
        position=position.reshape(-1, frames, dim),
        movie=[f"{Path(path).stem} {k}" for k in np.repeat(range(groups), cells)],
        first_frame=0,
        length_unit="µm",
        time_unit="h",
    )
    return tracks[np.isfinite(tracks.position).any(axis=(1, 2))]


def b_cells(path: str) -> cpm.Tracks:
    with warnings.catch_warnings(action="ignore"):  # that R's class "tracks" is read as a list
        tracks = rdata.read_rda(path)["BCells"]
    names = ["time (h)", "x (µm)", "y (µm)"]
    tables = [
        pd.DataFrame(np.asarray(points) / [3600, 1, 1], columns=names).assign(track=name)
        for name, points in tracks.items()
    ]
    return cpm.read_tracks(pd.concat(tables))


def curve(measured: cpm.Curve) -> dict[str, Any]:
    points = [astuple(measured.at(k)) for k in range(len(measured.time))]
    return {"time": measured.time, "points": points}


def walk(tracks: cpm.Tracks) -> dict[str, Any]:
    """Lone cells against the persistent random walk."""
    fit = cpm.fit_prw(tracks)
    lags = [lag for lag in fit.whole_msd.lags.tolist() if lag < fit.lags[-1] / 3]
    return {
        "tracks": len(tracks),
        **{name: astuple(getattr(fit, name)) for name in ("tau", "v0", "d_thermal")},
        "miss": fit.miss,
        "printed": str(fit),
        "msd": curve(fit.msd),
        "correlation": curve(cpm.velocity_correlation(tracks, lags)),
        "short": [SHORT * tracks.time[1], astuple(cpm.fit_prw(tracks, last_lag=SHORT).tau)],
    }


def groups(cells: cpm.Tracks) -> dict[str, Any]:
    """Pairs and fours against the premise."""
    law, table = cpm.fit_size_law(cells, REACH), cpm.cluster_table(cells, REACH)
    first = law.clusters[2].cell_position[:6]
    x, y = np.moveaxis(first[:, :, 1] - first[:, :, 0], 2, 0)
    angles = [np.unwrap(angle[np.isfinite(angle)]) for angle in np.arctan2(y, x)]
    sizes = {}
    for n in 2, 4:
        own, fit = table[table["size"] == n].dropna(subset="agreement"), law.fits[n]
        sizes[str(n)] = {
            "agreement": astuple(law.agreement[n]),
            "each": own.agreement.to_numpy(),
            "rotation": own.rotation.median(),
            "miss": fit.miss,
            "msd": curve(fit.msd),
        }
    turns = [(angle - angle[0])[::OVER] / (2 * np.pi) for angle in angles]
    return {"sizes": sizes, "turns": turns, "every": OVER * MINUTES / 60, "printed": str(law)}


def by_distance(cells: cpm.Tracks) -> dict[str, Any]:
    """The mean cosine between the steps of two cells, against the distance between them."""
    edges, rows = np.geomspace(25, 800, 16), []
    table = cells.to_dataframe()
    table["frame"] += cells.first_frame[table.particle]
    frames = [rows.set_index("particle")[["x", "y"]] for _, rows in table.groupby("frame")]
    for before, after in zip(frames[::OVER], frames[OVER::OVER], strict=False):
        steps = (after - before).dropna().query("x != 0 or y != 0")
        bins = np.digitize(pdist(before.loc[steps.index]), edges)
        rows.append(pd.DataFrame({"bin": bins, "cosine": 1 - pdist(steps, "cosine")}))
    means = pd.concat(rows).query(f"0 < bin < {len(edges)}").groupby("bin").cosine.mean()
    return {
        "distance": np.sqrt(edges[1:] * edges[:-1])[means.index - 1],
        "cosine": means.to_numpy(),
    }


def movie(cells: cpm.Tracks) -> dict[str, Any]:
    laws = {reach: cpm.fit_size_law(cells, reach) for reach in (MOVIE_REACH, *OTHER_REACHES)}
    counts, edges = np.histogram(nearest_distances(cells), np.geomspace(10, 300, 41))
    table = cpm.cluster_table(cells, MOVIE_REACH)
    watched = table["size"] * table.duration
    return {
        "read": str(cells).splitlines()[0],
        "reach": MOVIE_REACH,
        "printed": str(laws[MOVIE_REACH]),
        "nearest": {"edges": edges, "share": counts / counts.sum()},
        "by_distance": by_distance(cells),
        "largest": int(table["size"].max()),
        "median_frames": table.duration.median(),
        "share_in_large": watched[table["size"] > 4].sum() / watched.sum(),
        "reaches": [
            [reach, astuple(law.exponent), law.reason] for reach, law in sorted(laws.items())
        ],
    }


def summarise() -> dict[str, Any]:
    """All that the chapter shows of the real cells, as it is stored."""
    paths = download()
    alone, *grouped = (
        lee_and_lee(paths[f"{kind}.mat"]) for kind in ("single", "pair", "quadruplet")
    )
    summary = {
        "command": "make real-cells",
        "cpmlib": cpm.__version__,
        "cancer": walk(alone),
        "immune": walk(b_cells(paths["BCells.rda"])),
        "groups": groups(cpm.Tracks.join([alone, *grouped])),
        "movie": movie(cpm.read_tracks(paths["tracks.csv"])),
    }
    text = json.dumps(summary, default=np.ndarray.tolist)
    return json.loads(text, parse_float=lambda digits: float(f"{float(digits):.4g}"))


if __name__ == "__main__":
    try:
        content = json.dumps(summarise(), ensure_ascii=False)
    except OSError as error:
        sys.exit(f"{error} The stored summary is unchanged.")
    with replacing(HERE / "real_cells.json") as file:
        file.write(content.encode() + b"\n")
