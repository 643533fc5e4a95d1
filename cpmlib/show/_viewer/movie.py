"""A replay as a file for a talk: a GIF or an MP4."""

import math
import os
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, BinaryIO

import matplotlib.style
import numpy as np
from PIL import Image

from ..._support import checks as check
from ..._support.files import ending, replacing
from .._plots.style import STYLE
from .film import Film
from .stills import Look, stills

SIZE, FPS = (960, 540), 15  # the player's pace
SIDES = (240, 4096)
GIF_PIXELS = 2000 * math.prod(SIZE)  # Pillow holds all frames in memory
FASTEST = {".gif": 50, ".mp4": 120}  # browsers slow down a faster GIF


def save_movie(
    path: str | os.PathLike[str], film: Film, size: Any, fps: Any, site: Any, step: Any
) -> None:
    kind = ending(path)
    look = Look(
        _checked_size(SIZE if size is None else size, kind),
        None if site is None else check.number("site", site, positive=True),
        None if step is None else check.number("step", step, positive=True),
    )
    fps = check.number("fps", FPS if fps is None else fps, 0.1, FASTEST[kind])
    if site and film.close_up and any(run.model.dim == 3 for run in film.runs):
        raise ValueError("site needs a map or a flat close-up for its scale bar, got one in 3D")
    count, most = len(film.stops) * len(film.times), GIF_PIXELS // math.prod(look.size)
    if kind == ".gif" and count > most:
        raise ValueError(
            f"a GIF of this size may have {most:,} frames, got {count:,}. "
            "Use fewer frames, a smaller size, or .mp4."
        )
    with replacing(path) as file, matplotlib.style.context(STYLE):
        if kind == ".gif":
            _write_gif(file, stills(film, look), fps)
        else:
            _write_mp4(file, stills(film, look), fps, look.size)


def _checked_size(size: Any, kind: str) -> tuple[int, int]:
    if not isinstance(size, list | tuple) or len(size) != 2:
        raise TypeError(f"size must be (width, height) in pixels, got {size!r}")
    width, height = (check.whole(f"size[{k}]", side, *SIDES) for k, side in enumerate(size))
    if kind == ".mp4" and (width % 2 or height % 2):
        raise ValueError(f"size must be two even numbers for an MP4, got {size!r}")
    return width, height


def _write_gif(file: BinaryIO, pictures: Iterator[Image.Image], fps: float) -> None:
    first, *rest = (picture.quantize() for picture in pictures)
    # A GIF counts in hundredths of a second. Rounding the moments keeps the mean rate.
    moments = 10 * np.rint(100 * np.arange(len(rest) + 2) / fps)
    lasts = np.diff(moments).astype(int).tolist()
    first.save(file, "GIF", save_all=True, append_images=rest, duration=lasts, loop=0)


def _write_mp4(
    file: BinaryIO, pictures: Iterator[Image.Image], fps: float, size: tuple[int, int]
) -> None:
    try:
        import av
    except ImportError as error:
        raise ImportError("An MP4 needs PyAV: pip install av. A .gif needs nothing.") from error
    with av.open(file, "w", format="mp4") as movie:
        # H.264 in this pixel format is what slide programs and browsers play.
        stream = movie.add_stream("libx264", Fraction(fps).limit_denominator(1001), {"crf": "18"})
        stream.width, stream.height = size
        stream.pix_fmt = "yuv420p"
        for picture in pictures:
            movie.mux(stream.encode(av.VideoFrame.from_image(picture)))
        movie.mux(stream.encode())
