"""A plain, slow twin of the engine that follows the paper word for word and shares no code."""

import itertools
import math
import operator
from functools import cache

import numpy as np
from scipy import ndimage


def offsets(dim, *squared_distances):
    steps = itertools.product((-1, 0, 1), repeat=dim)
    return [step for step in steps if np.dot(step, step) in squared_distances]


@cache
def pairs(shape):
    """Each pair of nearest or next-nearest sites of a periodic box once, and its distance."""
    index = np.arange(math.prod(shape)).reshape(shape)
    steps = [step for step in offsets(len(shape), 1, 2) if step > (0,) * len(shape)]
    other = np.concatenate([np.roll(index, step, range(len(shape))).ravel() for step in steps])
    distance = np.repeat(np.linalg.norm(steps, axis=1), index.size)
    return np.tile(index.ravel(), len(steps)), other, distance


def volume_energy(model, lattice):
    volumes = np.bincount(lattice.ravel(), minlength=model.n_cells + 1)[1:]
    return model.lambda_volume * np.sum((volumes - model.volume) ** 2)


def adhesion_energy(model, lattice):
    one, other, distance = pairs(lattice.shape)
    a, b = lattice.ravel()[one], lattice.ravel()[other]
    j = np.zeros((model.n_cells + 1,) * 2)
    j[1:, 1:] = model.j_cell_cell
    j[0, 1:] = j[1:, 0] = model.j_cell_medium
    return np.sum(j[a, b] * (a != b) / distance)


def ground_change(model, lattice, site, new, corner):
    """From all the sites under cells, before and after. `corner` is where lattice[0, 0] lies."""
    after = lattice.copy()
    after[site] = new
    before, then = (
        math.fsum(
            model.ground.py_func(x + corner, **model.ground.parameters) for x in np.argwhere(one)
        )
        for one in (lattice, after)
    )
    return then - before


def unwrapped(lattice, cell, site):
    """A cell's sites, found by walking through it from `site`, and so across a box's edge too."""
    steps, found, front = offsets(lattice.ndim, 1), {tuple(site)}, [tuple(site)]
    for x in front:
        for step in steps:
            y = tuple(a + b for a, b in zip(x, step, strict=True))
            if y not in found and lattice[tuple(map(operator.mod, y, lattice.shape))] == cell:
                found.add(y)
                front.append(y)
    return np.array(front)


def centroids(model, lattice, after, site, cell):
    """A cell's centroid before and after a move at `site`."""
    sites = [np.argwhere(one == cell) for one in (lattice, after)]
    if model.box:
        both = unwrapped(lattice, cell, site)  # it begins with the site itself
        sites = [both, both[1:]] if lattice[site] == cell else [both[1:], both]
    return [one.sum(axis=0) / len(one) for one in sites]


def energy_changes(model, lattice, polarity, site, new):
    """The volume, adhesion, activity and shape terms, from the whole lattice before and after."""
    after = lattice.copy()
    after[site] = new
    activity = shape = 0
    for cell, sign in ((lattice[site], 1), (new, -1)):
        if cell > 0:
            kappa = np.full(model.n_cells, model.kappa)[cell - 1]
            volume = np.full(model.n_cells, model.volume)[cell - 1]
            radius = (
                math.sqrt(volume / math.pi) if model.dim == 2 else np.cbrt(0.75 * volume / math.pi)
            )
            centre, moved = centroids(model, lattice, after, site, cell)
            activity -= kappa * (moved - centre) @ polarity[cell - 1]
            shape += sign * model.lambda_shape * (radius - math.dist(site, centre))
    volume = volume_energy(model, after) - volume_energy(model, lattice)
    return volume, adhesion_energy(model, after) - adhesion_energy(model, lattice), activity, shape


def is_simple(own):
    """Whether the middle of a 3 × 3 (× 3) block of booleans is a simple point."""
    return _is_simple(own.tobytes(), own.ndim)


@cache
def _is_simple(sites, dim):
    own, middle = np.frombuffer(sites, bool).reshape((3,) * dim), (1,) * dim
    cell, others = own & ndimage.generate_binary_structure(dim, 2), ~own
    cell[middle] = others[middle] = False
    pieces = ndimage.label(cell)[0][ndimage.generate_binary_structure(dim, 1)]
    return len(set(pieces) - {0}) == 1 and ndimage.label(others, np.ones(own.shape))[1] == 1


def stays_simply_connected(lattice, site, new):
    block = lattice[
        np.ix_(*(np.arange(i - 1, i + 2) % n for i, n in zip(site, lattice.shape, strict=True)))
    ]
    return all(is_simple(block == cell) for cell in (lattice[site], new) if cell > 0)


def shared_faces(lattice, n_cells):
    faces = np.zeros((n_cells + 1, n_cells + 1), dtype=int)
    for step in offsets(lattice.ndim, 1):
        np.add.at(faces, (lattice, np.roll(lattice, step, range(lattice.ndim))), 1)
    np.fill_diagonal(faces, 0)
    return faces


def aligned(model, lattice, polarity):
    pull = model.gamma * polarity + (shared_faces(lattice, model.n_cells)[1:, 1:] > 0) @ polarity
    return pull / np.linalg.norm(pull, axis=1, keepdims=True)


def turned(polarity, tau, rng):
    """The paper's Langevin step, in its angles."""
    noise = rng.standard_normal((2, len(polarity)))
    phi = np.arctan2(polarity[:, 1], polarity[:, 0])
    if polarity.shape[1] == 2:
        phi += math.sqrt(2 / tau) * noise[0]
        return np.stack([np.cos(phi), np.sin(phi)], axis=1)
    theta = np.arccos(polarity[:, 2])
    phi += noise[0] / math.sqrt(tau) / np.sin(theta)
    theta += noise[1] / math.sqrt(tau) + 1 / (2 * tau * np.tan(theta))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], 1)


def run(model, lattice, polarity, steps, rng):
    """The centre of mass after each MCS, and the flips in each."""
    faces, position, flips = np.array(offsets(model.dim, 1)), [], np.zeros(steps)
    travelled = np.zeros(model.dim)
    for step in range(steps):
        # The box follows the cells, so that they never meet its walls.
        taken = np.argwhere(lattice)
        low = taken.min(axis=0)
        lattice = np.pad(lattice[tuple(map(slice, low, taken.max(axis=0) + 1))], 3)
        travelled += low - 3
        sites = rng.integers(0, lattice.shape, (lattice.size, model.dim))
        sources = (sites + rng.choice(faces, lattice.size)) % lattice.shape
        for site, source in zip(
            map(tuple, sites.tolist()), map(tuple, sources.tolist()), strict=True
        ):
            new = lattice[source]
            if new != lattice[site] and stays_simply_connected(lattice, site, new):
                change = sum(energy_changes(model, lattice, polarity, site, new))
                if change <= 0 or rng.random() < math.exp(-change / model.temperature):
                    lattice[site] = new
                    flips[step] += 1
        polarity = turned(aligned(model, lattice, polarity), model.tau, rng)
        position.append(travelled + np.argwhere(lattice).mean(axis=0))
    return np.array(position), flips
