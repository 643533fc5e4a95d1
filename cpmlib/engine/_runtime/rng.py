"""Random numbers."""

import math

import numpy as np
from numba import int64, uint32, uint64

from ..state import Array
from .jit import inline, part

with np.errstate(divide="ignore"):
    MINUS_LOG = -np.log(np.arange(1025) / 1024)


@inline
def draw(stream: Array, n: int) -> tuple[int, int]:
    """A whole number below `n`, and one below 2³², from one step of the generator SFC64."""
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    bits = a + b + counter
    stream[0], stream[1] = b ^ b >> uint64(11), c + (c << uint64(3))
    stream[2], stream[3] = (c << uint64(24) | c >> uint64(40)) + bits, counter + uint64(1)
    return int64(bits >> uint64(32)) * n >> 32, uint32(bits)


@part
def seed_stream(stream: Array, seed: Array, number: int, owner: int) -> None:
    """Start one of a seed's streams: a cell's, or for owner 0 the engine's.

    No two ever share a state, since the owners' counters start too far apart to meet.
    """
    stream[0], stream[1], stream[2], stream[3] = seed[0], seed[1], number, 1 + (owner << 47)
    for _ in range(32):  # until near seeds have nothing in common
        draw(stream, 1)


def _ziggurat() -> Array:
    """The half-widths of 256 layers of equal area under exp(−x²/2). The lowest has the tail."""
    tail, area = 3.6541528853610088, 0.00492867323399
    widths = [area / math.exp(-(tail**2) / 2), tail]
    while len(widths) < 256:
        widths.append(
            math.sqrt(-2 * math.log(area / widths[-1] + math.exp(-(widths[-1] ** 2) / 2)))
        )
    return np.array([*widths, 0])


_WIDTHS = _ziggurat()


@inline
def uniform(stream: Array) -> float:
    """Between 0 and 1, and never either."""
    return (draw(stream, 1)[1] + 0.5) / 2**32


@inline
def normal(stream: Array) -> float:
    """A standard normal number, by Marsaglia and Tsang's ziggurat: a point under the bell."""
    while True:
        layer, bits = draw(stream, 256)
        wide, narrow = _WIDTHS[uint32(layer)], _WIDTHS[uint32(layer + 1)]
        x = wide * ((bits + 0.5) / 2**31 - 1)
        if abs(x) < narrow:  # under the next layer, and so under the bell: 98.5% of the time
            return x
        while layer == 0:
            beyond = -math.log(uniform(stream)) / narrow
            if uniform(stream) < math.exp(-(beyond**2) / 2):
                return math.copysign(narrow + beyond, x)
        bottom, top = math.exp(-(wide**2) / 2), math.exp(-(narrow**2) / 2)
        if bottom + (top - bottom) * uniform(stream) < math.exp(-(x**2) / 2):
            return x
