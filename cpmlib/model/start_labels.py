"""The check of a label image that a run starts from."""

import itertools
import reprlib
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray


def checked_start(
    start: Any, n_cells: int, dim: int, max_sites: int, widths: tuple[int, ...]
) -> NDArray[np.int32]:
    """Return a copy that cannot change, if each of the labels 1 to `n_cells` is a whole cell."""
    try:
        labels = np.asarray(start)
    except ValueError:  # ragged
        labels = np.array(None)
    if labels.dtype.kind not in "biu":
        got = f"an array of {labels.dtype}" if labels.ndim else reprlib.repr(start)
        raise TypeError(
            f'start must be "scattered", or an array of whole numbers with a label for each site, '
            f"got {got}"
        )
    if labels.ndim != dim:
        raise ValueError(
            f"start must have {dim} axes, since dim is {dim}, got the shape {labels.shape}"
        )
    allowed = f"start must have 0 for the medium and each label from 1 to n_cells = {n_cells}"
    if (stray := labels[(labels < 0) | (labels > n_cells)]).size:
        raise ValueError(f"{allowed}, but has the label {stray[0]}. Set n_cells, or renumber them.")
    if (sites := np.count_nonzero(labels)) > max_sites:
        raise ValueError(f"start must have at most {max_sites:,} sites in cells, got {sites:,}")
    labels = labels.astype(np.int32, order="C")
    sizes = np.bincount(labels.ravel(), minlength=n_cells + 1)[1:]
    if not sizes.all():
        raise ValueError(f"{allowed}, but lacks the label {sizes.argmin() + 1}")
    places, owners = sites_of(labels, widths)
    box = " × ".join(map(str, widths))
    if widths and labels.shape != widths and ((span := np.ptp(places, axis=0) + 1) > widths).any():
        span = " × ".join(map(str, span))
        raise ValueError(f"start must fit into the box of {box} sites, but its cells span {span}")
    for label, cell in enumerate(np.split(places[owners.argsort()], sizes.cumsum()[:-1]), 1):
        _check_shape(cell, label, widths)
    labels.flags.writeable = False
    return labels


def _check_shape(cell: NDArray[Any], label: int, widths: tuple[int, ...]) -> None:
    """The sites of one cell must be one piece, with no hole."""
    from scipy import ndimage  # slow to import

    own = np.zeros(np.ptp(cell, axis=0) + 3, bool)
    own[tuple((cell - cell.min(axis=0) + 1).T)] = True
    if widths and (np.ptp(cell, axis=0) + 1 == widths).any():
        box = " × ".join(map(str, widths))
        raise ValueError(
            f"start must have no cell that makes a ring round the box of {box} sites, but the "
            f"label {label} spans it"
        )
    if (pieces := ndimage.label(own)[1]) > 1:
        raise ValueError(
            f"start must have each cell in one piece, but the label {label} is in {pieces}. "
            "Sites that meet only at a corner are not joined."
        )
    if _euler(own) != 1 or ndimage.label(~own, np.ones((3,) * own.ndim))[1] > 1:
        raise ValueError(f"start must have cells without holes, but the label {label} has one")


def sites_of(labels: NDArray[Any], widths: tuple[int, ...]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The coordinates of the cells' sites, and their labels.

    An array in the shape of the box shows all of it, and its cells may lie across the edge. From
    any other, the cells' centre of mass goes to the box's centre.
    """
    places, owners = np.argwhere(labels), labels[labels > 0]
    if labels.shape == widths:
        for x, width in zip(places.T, widths, strict=True):
            angle = 2 * np.pi * x / width
            middle = np.arctan2(*(np.bincount(owners, f(angle)) for f in (np.sin, np.cos)))
            middle = middle / (2 * np.pi) % 1 * width
            x -= width * np.rint((x - middle[owners]) / width).astype(int)
    elif widths:
        places += np.floor(np.divide(widths, 2) - places.mean(axis=0)).astype(int)
    return places, owners


def warn_if_resized(labels: Any, volume: Any) -> None:
    sites = np.bincount(labels.ravel())[1:]
    target = np.broadcast_to(volume, len(sites))
    if (factor := np.maximum(sites / target, target / sites)).max() > 2:
        i = factor.argmax()
        warnings.warn(
            f"the label {i + 1} in start has a size of {sites[i]:,}, but volume is {target[i]:g}, "
            f"so the cell will {'shrink' if sites[i] > target[i] else 'grow'} before t = 0. "
            "To keep the sizes, give volume=np.bincount(start.ravel())[1:].",
            stacklevel=4,
        )


def _euler(own: NDArray[np.bool_]) -> int:
    """Sites − pairs + squares − cubes. It is 1 for a ball, and less with a hole right through."""
    total = 0
    for spans in itertools.product((0, 1), repeat=own.ndim):
        whole = own
        for axis in np.flatnonzero(spans):
            whole = whole & np.roll(whole, 1, axis)
        total += (-1) ** sum(spans) * int(whole.sum())
    return total
