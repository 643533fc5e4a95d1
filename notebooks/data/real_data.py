"""Download public tracks of real cells, and reduce them to the summary in `real_cells.json`.

Run it with `make real-cells`. The tracks belong to their authors. So they stay in your user's cache
folder, and the summary holds fits and derived curves, but no position.
"""

import ast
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

import cpmlib as cpm
from cpmlib._support.files import replacing
from cpmlib.analysis.clusters import cell_diameter

HERE = Path(__file__).resolve().parent
MINUTES, PIXEL = 2, 1000 / 340.5  # of a frame, and in µm, by Lee and Lee's own scripts
REACH = 40  # µm, past the peak of the distances within their pairs
MOVIE_REACH, OTHER_REACHES = 60, (30, 45, 80, 100)  # pixels
OVER, SHORT = 5, 24  # frames: of a step, and the last lag of a fit to short tracks
LAGS = [3, 6, 15, 30, 60, 150]  # frames, of the MSDs that the chapter on spinning compares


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
    """The files do not say which groups were filmed together, so each counts as a movie.

    A track that a file holds twice counts once.
    """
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
    tracks = tracks[np.isfinite(tracks.position).any(axis=(1, 2))]
    return tracks[~pd.DataFrame(tracks.position.reshape(len(tracks), -1)).duplicated().to_numpy()]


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
            "miss": fit.miss,
            "msd": curve(fit.msd),
        }
    turns = [(angle - angle[0])[::OVER] / (2 * np.pi) for angle in angles]
    return {"sizes": sizes, "turns": turns, "every": OVER * MINUTES / 60, "printed": str(law)}


def measures_of_spin() -> dict[str, Any]:
    """The chapter's own functions, so that real and simulated cells are measured alike."""
    wanted = {"describe", "mean_over_groups", "neighbours"}
    chapter, names = ast.parse((HERE.parent / "spinning.py").read_text("utf-8")), {}
    chapter.body = [
        part
        for part in chapter.body
        if isinstance(part, ast.Import | ast.ImportFrom) or getattr(part, "name", "") in wanted
    ]
    exec(compile(chapter, "spinning.py", "exec"), names)
    return names


def spin(
    alone: cpm.Tracks, pairs: cpm.Tracks, fours: cpm.Tracks, sheet: cpm.Tracks
) -> dict[str, Any]:
    """The model that matches the lone cells, and how the groups turn and travel."""
    chapter, diameter = measures_of_spin(), cell_diameter(pairs, REACH)
    match = cpm.match_model(cpm.fit_prw(alone), diameter)
    found = {"diameter": diameter, "site": match.site, "step": match.step, "tau": match.model.tau}
    found["alone"] = {"msd": curve(cpm.msd(alone, LAGS))}
    twos = cpm.find_clusters(pairs, REACH, slack=2)[2]
    fours = cpm.find_clusters(fours, REACH, slack=2)[4]
    for name, groups, paths in [
        ("pairs", twos, twos),
        ("fours", fours, fours),
        ("sheet", chapter["neighbours"](sheet), sheet),
    ]:
        found[name] = {key: astuple(one) for key, one in chapter["describe"](groups).items()}
        found[name]["msd"] = curve(cpm.msd(paths, LAGS))
    return found


def movie(cells: cpm.Tracks) -> dict[str, Any]:
    laws = {reach: cpm.fit_size_law(cells, reach) for reach in (MOVIE_REACH, *OTHER_REACHES)}
    return {
        "tracks": len(cells),
        "reason": laws[MOVIE_REACH].reason,
        "median_frames": cpm.cluster_table(cells, MOVIE_REACH).duration.median(),
        "reaches": sorted(laws),
        "exponents": sum(law.resolved for law in laws.values()),
    }


def summarise() -> dict[str, Any]:
    """All that the chapters show of the real cells, as it is stored."""
    paths = download()
    kinds = "single", "pair", "quadruplet", "confluent_population"
    alone, pairs, fours, sheet = (lee_and_lee(paths[f"{kind}.mat"]) for kind in kinds)
    summary = {
        "command": "make real-cells",
        "cpmlib": cpm.__version__,
        "cancer": walk(alone),
        "immune": walk(b_cells(paths["BCells.rda"])),
        "groups": groups(cpm.Tracks.join([alone, pairs, fours])),
        "sheet": {
            "tau": astuple(cpm.fit_prw(sheet).tau),
            "5 h": [astuple(cpm.fit_prw(cells, last_lag=LAGS[-1]).tau) for cells in (sheet, alone)],
        },
        "spin": spin(alone, pairs, fours, sheet),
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
