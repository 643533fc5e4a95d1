"""What this process may use."""

from contextlib import suppress
from pathlib import Path

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def cores() -> int:
    """The cores that we may use, within the affinity mask and a container's CPU quota."""
    from joblib import cpu_count

    return int(cpu_count())


def free_memory() -> int:
    """The bytes that we may still use, within a container's limit."""
    import psutil

    free = int(psutil.virtual_memory().available)
    for limit in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):  # no such file, or the word "max"
            free = min(free, int(Path(limit).read_text()) - psutil.Process().memory_info().rss)
    return free
