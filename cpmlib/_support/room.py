"""The memory that this process may use."""

import math
import os
from contextlib import suppress
from pathlib import Path

from .messages import Refusal

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
RESERVE = 300_000_000  # bytes of a container, for the Jupyter server that shares it


def free_memory() -> int:
    """The bytes that we may still use, within a container's limit."""
    import psutil

    return int(min(psutil.virtual_memory().available, _left_in_container()))


def refuse_if_no_room(size: float, work: str) -> None:
    """Past a container's limit, as on Binder, the process would be killed without a word."""
    if size > (room := max(_left_in_container() - RESERVE, 0)):
        raise Refusal(
            f"{work} needs more memory than the {room / 1e9:.2g} GB that this server has left. "
            "Take a part of the tracks, or use your own computer."
        )


def _left_in_container() -> float:
    import psutil

    limits = [float(os.environ.get("MEM_LIMIT") or math.inf)]  # as JupyterHub states it
    for file in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):  # no such file, or the word "max"
            limits.append(int(Path(file).read_text()))
    return min(limits) - int(psutil.Process().memory_info().rss)
