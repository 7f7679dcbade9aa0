"""Paths as the Python API takes them, and where a run goes by default."""

from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

OUT_FOLDER = "archrel-out"
DB_NAME = "archrel.duckdb"
DB_PATH = f"{OUT_FOLDER}/{DB_NAME}"

Location: TypeAlias = str | Path
Locations: TypeAlias = "Location | Iterable[Locations]"


def as_paths(locations: Locations) -> list[Path]:
    """One path is as good as a list of them."""
    if isinstance(locations, str | Path):
        return [Path(locations)]
    return [path for location in locations for path in as_paths(location)]
