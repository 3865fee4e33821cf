"""How many cores this process may keep busy."""

import contextlib
import functools
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# joblib sets the second in each worker process, to that worker's share of the cores.
VARIABLES = ("PYTHON_CPU_COUNT", "NUMBA_NUM_THREADS")


def usable_cores() -> int:
    """The least of the machine's cores, the affinity, a container's quota and any setting."""
    limits = [os.cpu_count() or 1, *quotas()]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    for setting in (*map(os.environ.get, VARIABLES), sys._xoptions.get("cpu_count")):
        with contextlib.suppress(ValueError):  # it is unset, or is a word such as "default"
            limits.append(int(str(setting)))
    return min(limit for limit in limits if limit > 0)


@functools.cache
def quotas(root: Path = Path("/")) -> tuple[int, ...]:
    """The limit in cores, rounded up, of each Linux control group that holds this process."""
    found = []
    for folder, names in _control_groups(root):
        with contextlib.suppress(OSError, ValueError):  # no such file, or the quota is "max"
            words = " ".join((folder / name).read_text() for name in names).split()
            quota, period = map(int, words)
            if quota > 0 and period > 0:
                found.append(math.ceil(quota / period))
    return tuple(found)


def _control_groups(root: Path) -> Iterator[tuple[Path, tuple[str, ...]]]:
    """Each group's folder, with the files for its quota and period in version 2 or 1 of cgroups.

    The groups above count too. A container may see its group as the top one, whatever its path.
    """
    try:
        lines = os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        group, top = PurePosixPath(path.lstrip("/")), root / "sys/fs/cgroup"
        for level in (group, *group.parents):
            if not controllers:
                yield top / level, ("cpu.max",)
            elif "cpu" in controllers.split(","):
                yield top / "cpu" / level, ("cpu.cfs_quota_us", "cpu.cfs_period_us")
