"""A recording is made in a hidden folder and takes its place whole, beside others made at the same time."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path

from ..errors import UsageError
from . import layout

_WORK = layout.HIDDEN_PREFIX + "work"
_OWN_NAMES = (
    layout.SUMMARY,
    layout.COVERAGE_FOLDER,
    layout.STRACE_LOG,
    layout.PROFILE_PREFIX + ".[0-9]*",
    "crash.*.stack",
)


def checked_name(test: str) -> str:
    """The test's name as a plain relative path."""
    parts = [part for part in test.split("/") if part not in ("", ".")]
    if not parts or test.startswith("/") or ".." in parts:
        raise UsageError(
            f"--test {test!r} does not name a folder inside --into. "
            "Give a relative name without '..', such as 'parser/empty-input'."
        )
    for part in parts:
        if part.startswith(layout.HIDDEN_PREFIX) or any(fnmatchcase(part, own) for own in _OWN_NAMES):
            raise UsageError(f"--test {test!r}: recordings use the name {part!r} themselves. Choose another.")
    return "/".join(parts)


@contextmanager
def recording(into: Path, name: str) -> Iterator[Path]:
    """Gives an empty folder, which replaces `into/name` if the block ends well."""
    into.mkdir(parents=True, exist_ok=True)
    into = into.resolve()
    work = into / _WORK / os.urandom(4).hex()
    with _locked(into):
        _check_replaceable(into, name)
        _sweep(work.parent)
        (work / "new").mkdir(parents=True)
        claim = _lock(work)
    try:
        yield work / "new"
        with _locked(into):
            _check_replaceable(into, name)
            _replace(into / name, work / "new", work / "old")
    finally:
        shutil.rmtree(work, ignore_errors=True)
        os.close(claim)
        with suppress(OSError), _locked(into):
            work.parent.rmdir()


def _lock(folder: Path, *, wait: bool = True) -> int:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError:
        if not wait:  # otherwise the file system has no locks, and renames alone must do
            os.close(descriptor)
            raise
    return descriptor


@contextmanager
def _locked(folder: Path, *, wait: bool = True) -> Iterator[None]:
    descriptor = _lock(folder, wait=wait)
    try:
        yield
    finally:
        os.close(descriptor)


def _sweep(works: Path) -> None:
    """Removes what killed recorders left. A living one holds a lock on its folder."""
    for work in works.glob("*"):
        with suppress(OSError), _locked(work, wait=False):
            shutil.rmtree(work)


def _check_replaceable(into: Path, name: str) -> None:
    target = into / name
    if target.resolve() != target:
        raise UsageError(f"{target} leads through a symbolic link. Choose another --test or --into.")
    if not (target / layout.SUMMARY).exists() and (stranger := _first_stranger(target)):
        raise UsageError(
            f"{stranger} is not part of a recording, and recording {name!r} would delete it. "
            "Move it away, or give --into a folder that holds only recordings."
        )


def _first_stranger(path: Path) -> Path | None:
    """A file at or below `path` that belongs to no recording."""
    if path.is_symlink() or not path.is_dir():
        return path if os.path.lexists(path) else None
    if (path / layout.SUMMARY).exists():
        return None
    return next(filter(None, map(_first_stranger, path.iterdir())), None)


def _inner_recordings(folder: Path) -> Iterator[Path]:
    for child in folder.iterdir():
        if child.name != layout.COVERAGE_FOLDER and child.is_dir() and not child.is_symlink():
            yield from [child] if (child / layout.SUMMARY).exists() else _inner_recordings(child)


def _replace(target: Path, new: Path, old: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if not target.exists():
        new.rename(target)
        return
    for inner in _inner_recordings(target):  # linked, not moved: they stay in place if we are killed here
        shutil.copytree(inner, new / inner.relative_to(target), copy_function=_link_or_copy)
    target.rename(old)
    try:
        new.rename(target)
    except OSError:
        old.rename(target)
        raise


def _link_or_copy(source: str, copy: str) -> None:
    try:
        os.link(source, copy)
    except OSError:
        shutil.copy2(source, copy)
