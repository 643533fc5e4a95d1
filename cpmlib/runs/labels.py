"""A run as a stack of label images, for Fiji and napari."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._support import checks as check
from .._support.files import checked_ending, replacing
from .._support.progress import progress_bar
from ..model import Model
from .simulation import MAX_STEPS, Simulation

MICRONS_PER_SITE, SECONDS_PER_MCS = 1.0, 3.6
MAX_BYTES = 4_000_000_000  # when opened; it is also the most that ImageJ's format holds


def save_labels(
    path: str | os.PathLike[str],
    model: Model,
    steps: int,
    *,
    every: int = 100,
    seed: int = 0,
    run: int = 0,
) -> None:
    """Write run `run` of `simulate` as an ImageJ TIFF stack: 0 is the medium, and i + 1 cell i.

    Its axes are time, z in 3D, y and x. It spans the box, or all the space that the cells visit.
    The scale is the paper's, 1 µm a site and 3.6 s an MCS, and the origin is that of the positions.
    There are ``steps // every + 1`` frames, which may take up to 4 GB when opened.
    """
    import tifffile  # slow to import

    check.instance("model", model, Model)
    checked_ending(path, ".tif", ".tiff")
    every = check.whole("every", every, 1, MAX_STEPS)
    frames = check.whole("steps", steps, 0, MAX_STEPS) // every + 1

    def sites() -> Iterator[tuple[Any, Any]]:
        sim = Simulation(model, seed, run)
        for frame in range(frames):
            sim.step(frame * every - sim.time)
            bar.update(every)
            positions, owner = sim.sites()
            yield model.wrap(positions), owner

    def planes() -> Iterator[Any]:
        for positions, owner in sites():
            image = np.zeros(shape, np.uint16)
            image[tuple(np.rint(positions - low).astype(int).T[::-1])] = owner + 1
            yield from image.reshape(-1, *shape[-2:])

    with replacing(path) as file, progress_bar((1 if model.box else 2) * frames * every) as bar:
        # The run is made twice, first to find its bounds, so that only one frame is ever in memory.
        low, high = np.inf, -np.inf
        corner = (np.array(model.widths) - 1) / 2
        bounds = ((positions.min(0) - 1, positions.max(0) + 1) for positions, _ in sites())
        for lowest, highest in [(-corner, corner)] if model.box else bounds:
            low, high = np.minimum(low, lowest), np.maximum(high, highest)
            shape = np.rint(high - low + 1).astype(int).tolist()[::-1]
            if 2 * frames * np.prod(shape, dtype=float) > MAX_BYTES:
                raise ValueError(
                    f"steps={steps:,} and every={every:,} give {frames:,} frames of at least "
                    f"{' × '.join(map(str, shape[::-1]))} sites, more than {MAX_BYTES / 1e9:g} GB. "
                    "Raise every, or lower steps."
                )
        about: Any = {"axes": "TYX" if model.dim == 2 else "TZYX", "min": 0, "max": model.n_cells}
        about |= {"unit": "um", "spacing": MICRONS_PER_SITE, "finterval": every * SECONDS_PER_MCS}
        about |= {f"{axis}origin": float(-x) for axis, x in zip("xyz", np.ravel(low), strict=False)}
        tifffile.imwrite(
            file,
            planes(),
            shape=(frames, *shape),
            dtype=np.uint16,
            imagej=True,
            resolution=(1 / MICRONS_PER_SITE,) * 2,
            metadata=about,
            compression="zlib",
        )
