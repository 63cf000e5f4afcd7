"""How many CPUs and how much memory the process may use."""

import ctypes
import math
import os
import sys
from functools import cache
from pathlib import Path


class TooLargeError(MemoryError, ValueError):
    """A computation was refused because it could not fit in memory."""


def _container_limit(name: str) -> list[int]:
    """Return the numbers in a cgroup file: none if there is no such file, or no limit."""
    try:
        return [int(word) for word in Path("/sys/fs/cgroup", name).read_text().split()]
    except (OSError, ValueError):
        return []


@cache
def _cpu_quota() -> int:
    quota = _container_limit("cpu.max")
    return math.ceil(quota[0] / quota[1]) if quota else sys.maxsize


def default_threads() -> int:
    """Return the number of CPUs that the process may use, or OMP_NUM_THREADS if that is less."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    limit = int(asked) if asked.isdecimal() else 0
    return min(cpus or 1, _cpu_quota(), limit or sys.maxsize)


@cache
def total_memory() -> int:
    """Return the bytes of physical memory, or the container's limit if that is less."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size, then the total.
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min([physical, *_container_limit("memory.max")])


def require_memory(doubles: float, task: str, advice: str) -> None:
    """Refuse a task that needs more than half of the machine's memory."""
    limit = total_memory() / 2
    if 8 * doubles > limit:
        raise TooLargeError(
            f"{task} needs about {8 * doubles / 1e9:,.1f} GB of memory; the limit is "
            f"{limit / 1e9:,.1f} GB, half of what this machine has. {advice}"
        )
