"""How much more memory this process may take: the least that the machine, its control groups and `ulimit` leave."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_THIS_PROCESS = Path("/proc/self")


class _Names(NamedTuple):
    """What one version of Linux's control groups calls its files, and the lines on file cache in memory.stat."""

    limit: str
    usage: str
    file_cache: tuple[str, str]


_VERSION_1 = _Names("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file"))
_VERSION_2 = _Names("memory.max", "memory.current", ("active_file", "inactive_file"))


def available_memory() -> int:
    """Return the bytes that this process can still take."""
    rooms = [psutil.virtual_memory().available, *_room_in_groups(), *_room_under_ulimit()]
    return max(0, min(rooms))


def _room_in_groups() -> Iterator[int]:
    for folder, names in _groups(_THIS_PROCESS):
        limit = _number_in(folder / names.limit)
        if limit is not None:
            usage = _number_in(folder / names.usage) or 0
            yield limit - max(0, usage - _file_cache(folder, names))


def _file_cache(folder: Path, names: _Names) -> int:
    """Return the bytes that count as used, but that the kernel takes back before it kills anything."""
    lines = _text_of(folder / "memory.stat")
    return sum(int(size) for name in names.file_cache for size in re.findall(rf"^{name} (\d+)$", lines, re.MULTILINE))


@cache
def _groups(process: Path) -> list[tuple[Path, _Names]]:
    """Return the folders of a process's control groups and of those above them. Any of them may have a limit."""
    groups = []
    for line in _text_of(process / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers == "":
            names = _VERSION_2
        elif "memory" in controllers.split(","):
            names = _VERSION_1
        else:
            continue
        for top, mount_point in _mounts(process, names):
            # A container may see only a part of the tree, and none of the path that leads to it.
            inner = PurePosixPath(path).relative_to(top) if PurePosixPath(path).is_relative_to(top) else PurePosixPath()
            groups += [(mount_point / level, names) for level in (inner, *inner.parents)]
    return groups


def _mounts(process: Path, names: _Names) -> Iterator[tuple[str, Path]]:
    """Yield the top group and the folder of each place where one version of the tree is mounted."""
    for line in _text_of(process / "mountinfo").splitlines():
        mount, _, filesystem = line.partition(" - ")
        top, mount_point = map(_unescaped, mount.split(" ")[3:5])
        kind, *_, options = filesystem.split(" ")
        if names is _VERSION_2 and kind == "cgroup2":
            yield top, Path(mount_point)
        if names is _VERSION_1 and kind == "cgroup" and "memory" in options.split(","):
            yield top, Path(mount_point)


def _unescaped(field: str) -> str:
    """Undo the octal escapes with which mountinfo writes spaces and backslashes."""
    return re.sub(r"\\([0-7]{3})", lambda escape: chr(int(escape[1], 8)), field)


def _room_under_ulimit() -> Iterator[int]:
    if not psutil.LINUX:
        return
    process = psutil.Process()
    used = process.memory_info()
    for resource, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
        limit, _ = process.rlimit(resource)
        if limit != psutil.RLIM_INFINITY:
            yield limit - taken


def _number_in(path: Path) -> int | None:
    """Return None if the file is missing, or says "max"."""
    text = _text_of(path).strip()
    return int(text) if text.isdecimal() else None


def _text_of(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""
