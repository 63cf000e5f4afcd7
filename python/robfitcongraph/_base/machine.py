"""How many CPUs and how much memory the process may use."""

import ctypes
import math
import os
import sys
from functools import cache
from pathlib import Path


class TooLargeError(MemoryError, ValueError):
    """A computation was refused because it could not fit in memory."""


def _cgroup_folders(controller: str, root: Path) -> list[Path]:
    """Return the process's control groups and all those above them, each of which may limit it."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        lines = []
    top = root / "sys/fs/cgroup"
    folders = [top, top / controller]
    for line in lines:
        # Version 2 has one tree, and names no controller. Version 1 mounts a tree for each line.
        controllers, _, path = line.partition(":")[2].partition(":")
        parts = path.split("/")
        if ".." not in parts and (not controllers or controller in controllers.split(",")):
            for tree in {controllers, controllers and controller}:
                folders += [top.joinpath(tree, *parts[: k + 1]) for k in range(len(parts))]
    return folders


def _limits(folder: Path, *files: str) -> list[int]:
    """Return the numbers in these files: none if there is no such file, or no limit."""
    try:
        numbers = [int(word) for name in files for word in (folder / name).read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []


@cache
def _cpu_quota(root: Path = Path("/")) -> int:
    quotas = [
        _limits(folder, "cpu.max") or _limits(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        for folder in _cgroup_folders("cpu", root)
    ]
    return min((math.ceil(q[0] / q[1]) for q in quotas if len(q) == 2), default=sys.maxsize)


def _memory_quota(root: Path = Path("/")) -> int:
    quotas = [
        _limits(folder, "memory.max") or _limits(folder, "memory.limit_in_bytes")
        for folder in _cgroup_folders("memory", root)
    ]
    return min((quota[0] for quota in quotas if quota), default=sys.maxsize)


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
    return min(physical, _memory_quota())


def require_memory(doubles: float, task: str, advice: str) -> None:
    """Refuse a task that needs more than half of the machine's memory."""
    limit = total_memory() / 2
    if 8 * doubles > limit:
        raise TooLargeError(
            f"{task} needs about {8 * doubles / 1e9:,.1f} GB of memory; the limit is "
            f"{limit / 1e9:,.1f} GB, half of what this machine has. {advice}"
        )
