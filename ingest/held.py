"""The databases that this process has open.

Closing any handle of a file drops the process's lock on it, so nothing else here may open one of them.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_HELD: dict[object, tuple[os.stat_result, bool]] = {}


@contextmanager
def holding(path: Path, *, write: bool) -> Iterator[None]:
    key = object()
    _HELD[key] = path.stat(), write
    try:
        yield
    finally:
        del _HELD[key]


def is_held(path: Path, *, to_write: bool = False) -> bool:
    """With `to_write`, readers do not count."""
    with suppress(OSError):
        status = path.stat()
        return any(os.path.samestat(status, held) for held, write in [*_HELD.values()] if write >= to_write)
    return False


def may_be_held(inode: int) -> bool:
    """Quick enough to ask of every input."""
    return any(held.st_ino == inode for held, _ in [*_HELD.values()])
