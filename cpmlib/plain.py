"""The whole model of Debets, Janssen and Storm (2021) in 2D: cells that crawl, stick and align.

It needs only numpy and numba. `python plain.py` runs a small example, wherever the file lies.
The book's first chapter explains it, and `make sync` copies the model here from that chapter.
"""

import math
from collections import namedtuple
from collections.abc import Callable

import numba
import numpy as np
from numpy.random import Generator

L = 40  # the lattice has L × L sites, which is room for nine cells
Cells = namedtuple("Cells", "owner volume centre angle")  # owner 0 is the medium


def place(n: int, rng: Generator) -> Cells:
    """n squares side by side, each with a random polarity."""
    owner, centre = np.zeros((L, L), dtype=int), np.zeros((n + 1, 2))
    for k in range(n):
        x, y = 4 + 8 * np.array(divmod(k, math.ceil(math.sqrt(n))))
        owner[x : x + 8, y : y + 8] = k + 1
        centre[k + 1] = x + 3.5, y + 3.5
    return Cells(owner, np.bincount(owner.ravel()), centre, rng.uniform(0, 2 * np.pi, n + 1))


def compiled(function: Callable) -> Callable:
    for name, old in list(globals().items()):  # numba would keep an old version in its callers
        if numba.extending.is_jitted(old):
            globals()[name] = numba.njit(old.py_func)
    return numba.njit(function)


@compiled
def from_centre(cells: Cells, cell: int, x: int, y: int) -> np.ndarray:
    return (np.array([x, y]) - cells.centre[cell] + L / 2) % L - L / 2  # the shortest way round


Parameters = namedtuple("Parameters", "J_cell J_medium V0 lam lam_r kappa T tau gamma")
paper = Parameters(0.5, 1.0, V0=64.0, lam=1.0, lam_r=0.1, kappa=5.0, T=1.0, tau=500.0, gamma=1.0)
RING = (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)  # the 8 neighbours


@compiled
def border(a: int, b: int, par: Parameters) -> float:
    """The cost J between two owners."""
    return 0.0 if a == b else par.J_cell if a and b else par.J_medium


@compiled
def delta_h(cells: Cells, x: int, y: int, gainer: int, par: Parameters) -> float:
    """ΔH, if the site passes to the gainer."""
    loser, change = cells.owner[x, y], 0.0
    for i, j in RING:
        other = cells.owner[(x + i) % L, (y + j) % L]
        change += (border(gainer, other, par) - border(loser, other, par)) / math.hypot(i, j)
    for cell, s in (gainer, 1), (loser, -1):
        if cell != 0:  # the terms for volume, shape and activity
            V, phi = cells.volume[cell], cells.angle[cell]
            dx, dy = from_centre(cells, cell, x, y)
            change += par.lam * ((V + s - par.V0) ** 2 - (V - par.V0) ** 2)
            change += par.lam_r * s * (math.hypot(dx, dy) - math.sqrt(par.V0 / math.pi))
            change -= par.kappa * s * (dx * math.cos(phi) + dy * math.sin(phi)) / (V + s)
    return change


@compiled
def stays_whole(cells: Cells, cell: int, x: int, y: int) -> bool:
    """Whether exactly one stretch of the cell touches the site."""
    mine = [cells.owner[(x + i) % L, (y + j) % L] == cell for i, j in RING]
    starts = [mine[k] and not (mine[k - 1] and mine[k - 2]) for k in (0, 2, 4, 6)]  # the faces
    return cell == 0 or sum(starts) == 1


@compiled
def attempt(cells: Cells, x: int, y: int, gainer: int, par: Parameters, rng: Generator) -> None:
    """Give the site to the gainer, by Metropolis's rule."""
    loser = cells.owner[x, y]
    allowed = stays_whole(cells, loser, x, y) and stays_whole(cells, gainer, x, y)
    if allowed and rng.random() < math.exp(-delta_h(cells, x, y, gainer, par) / par.T):
        cells.owner[x, y] = gainer
        for cell, s in (gainer, 1), (loser, -1):
            cells.volume[cell] += s
            cells.centre[cell] += s * from_centre(cells, cell, x, y) / cells.volume[cell]


@compiled
def turn(cells: Cells, par: Parameters, rng: Generator) -> None:
    """Each cell aligns with those that it touches, and then turns at random."""
    weight = np.eye(len(cells.angle))  # a cell counts 1, and each that it touches 1/γ
    for (x, y), a in np.ndenumerate(cells.owner):
        for b in cells.owner[x - 1, y], cells.owner[x, y - 1]:
            if a and b and a != b:
                weight[a, b] = weight[b, a] = 1 / par.gamma
    px, py = np.cos(cells.angle), np.sin(cells.angle)
    for cell in range(1, len(weight)):
        mean = math.atan2(np.sum(weight[cell] * py), np.sum(weight[cell] * px))
        cells.angle[cell] = mean + math.sqrt(2 / par.tau) * rng.normal()


@compiled
def advance(cells: Cells, steps: int, par: Parameters, rng: Generator) -> None:
    """Make so many Monte Carlo steps."""
    for _ in range(steps):
        for _ in range(L * L):
            x, y = int(L * rng.random()), int(L * rng.random())
            i, j = RING[2 * int(4 * rng.random())]
            gainer = cells.owner[(x + i) % L, (y + j) % L]
            if gainer != cells.owner[x, y]:
                attempt(cells, x, y, gainer, par, rng)
        turn(cells, par, rng)


if __name__ == "__main__":
    print("Compiling, for about ten seconds.")
    rng = np.random.default_rng(0)
    cells = place(4, rng)
    for time in range(500, 3001, 500):
        advance(cells, 500, paper, rng)
        x, y = cells.centre[1:].mean(axis=0)
        angles = np.degrees(cells.angle[1:]).round()
        print(f"{time:4} MCS: the cluster is at ({x:4.0f}, {y:4.0f}), with the angles {angles}")
    for row in cells.owner.T[::-1]:
        print(*(owner or "." for owner in row))
