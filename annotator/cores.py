"""How many processes this machine has the cores and the memory for."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from parser_backend.problem import InputError

CORES_VARIABLE = "ANNOTATOR_CORES"
MOST_CORES = 256
BYTES_PER_PROCESS = 300_000_000
"""With the parser loaded."""

_OWN_GROUP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def chosen_cores() -> int | None:
    """The number that the user has set, if any."""
    if not (text := os.environ.get(CORES_VARIABLE)):
        return None
    with suppress(ValueError):
        if 1 <= int(text) <= MOST_CORES:
            return int(text)
    raise InputError(f"{CORES_VARIABLE} must be a number from 1 to {MOST_CORES}, not `{text}`")


def usable_cores() -> int:
    """The chosen number, or else those that CPU affinity and a container's quota allow."""
    quotas = (math.ceil(quota / period) for quota, period in _limits("cpu.max"))
    return chosen_cores() or min([len(_allowed_cores()), *quotas])


def further_processes() -> int:
    """How many to start besides this one. Unless chosen, they take half the free memory at most."""
    further = usable_cores() - 1
    if chosen_cores() or not further:
        return further
    return min(further, _free_memory() // 2 // BYTES_PER_PROCESS)


def has_idle_core(seconds: float) -> bool:
    """Watch the allowed cores for this long, and say whether most of one went unused."""
    import psutil

    busy = dict(enumerate(psutil.cpu_percent(seconds, percpu=True)))
    return sum(100 - busy.get(core, 0) for core in _allowed_cores()) > 50


def _allowed_cores() -> set[int]:
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


def _free_memory() -> int:
    import psutil  # Short commands should not wait for it.

    # A container's other processes are not counted, since its usage includes the file cache.
    within_limits = (limit - 2 * BYTES_PER_PROCESS for [limit] in _limits("memory.max"))
    return max(0, min([psutil.virtual_memory().available, *within_limits]))


def _limits(name: str) -> Iterator[list[int]]:
    """The limits of this process's Linux control group, and of those that contain it."""
    with suppress(OSError):
        group = Path(_OWN_GROUP.read_text().rpartition("::/")[2].strip())
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # Without a limit, the file says `max`.
                yield [int(number) for number in (_GROUPS / folder / name).read_text().split()]
