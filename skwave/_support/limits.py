"""Refuse requests that cannot fit in memory, before any work is done."""

import math
import os
import sys
from pathlib import Path

_ALWAYS_FITS = 2**26  # bytes: asking the system would cost more than the job
_UNKNOWN_MEMORY = 2**40  # bytes, where the system does not tell
_LARGEST_EXPONENT = 100
_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
_OWN_SIZES = Path("/proc/self/statm")


def capped_power_of_two(exponent: int) -> int:
    """Return 2**exponent, or a size beyond any memory if that would take long to compute."""
    return 2 ** min(exponent, _LARGEST_EXPONENT)


def _read_text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:  # not Linux, or no such limit
        return ""


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return _UNKNOWN_MEMORY


def _left_to_process() -> float:
    """Return what ``ulimit -v`` and ``ulimit -d`` leave, beside what the process holds."""
    if sys.platform == "win32":
        return math.inf
    import resource

    pages = [int(count) for count in _read_text(_OWN_SIZES).split()] or [0] * 7
    held = {resource.RLIMIT_AS: pages[0], resource.RLIMIT_DATA: pages[5]}
    left = math.inf
    for kind, n_pages in held.items():
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            left = min(left, limit - n_pages * resource.getpagesize())
    return left


def _container_limit() -> float:
    """Return the lowest limit of this process's control group and those above it."""
    limits = [math.inf]
    for line in _read_text(_OWN_CGROUPS).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:  # version 2
            root, name = _CGROUP_ROOT, "memory.max"
        elif "memory" in controllers.split(","):
            root, name = _CGROUP_ROOT / "memory", "memory.limit_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            text = _read_text(root / folder / name).strip()
            if text.isdigit():
                limits.append(int(text))
    return min(limits)


def available_memory() -> float:
    """Return the bytes that the machine, the process's limits and its container allow."""
    return min(_physical_memory(), _left_to_process(), _container_limit())


def check_fits_in_memory(n_values: int, what: str, remedy: str, itemsize: int = 8) -> None:
    """Refuse work that holds more values at once than this process can."""
    size = int(n_values) * itemsize
    if size <= _ALWAYS_FITS:
        return
    memory = available_memory()
    if size > memory:
        gigabytes = min(size, capped_power_of_two(_LARGEST_EXPONENT)) / 1e9
        raise ValueError(
            f"{what} would need {gigabytes:.3g} GB or more, which cannot fit in the "
            f"{memory / 1e9:.3g} GB of memory that this process can use. {remedy}"
        )
