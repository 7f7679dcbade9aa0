"""Guesses about where files belong, for formats that do not say."""

import os
from collections.abc import Sequence
from pathlib import Path


def guess_directory(files: Sequence[str], static_file: Path) -> str | None:
    """Where the compiler ran: the nearest folder around `static_file` that has the first relative file."""
    relative = next((file for file in files if not file.startswith("/")), None)
    if relative is not None:
        for folder in static_file.resolve().parents:
            if os.path.isfile(folder / relative):  # noqa: PTH113 (Path.is_file raises for odd names)
                return str(folder)
    return None


def shared_start(first: Sequence[str], second: Sequence[str]) -> int:
    """How many leading parts of two paths agree."""
    differing = (at for at, (one, other) in enumerate(zip(first, second, strict=False)) if one != other)
    return next(differing, min(len(first), len(second)))
