"""Gives a database's free space back to the disk, which DuckDB does not do by itself."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from ..errors import MeasurementError
from .database import CATALOG
from .store import Store
from .views import quoted


def compact(store: Store) -> None:
    """Copies the database to a new file, and renames that over the old one. The store is of no use after."""
    path = store.path.resolve()
    workshop = path.with_name(f".{path.name}.compacting")  # only the holder of the lock ever uses it
    try:
        shutil.rmtree(workshop, ignore_errors=True)
        workshop.mkdir(mode=0o700)
        _empty_log(store)
        draft = workshop / "draft.duckdb"
        _copy(store, draft)
        if draft.stat().st_size < path.stat().st_size:
            _swap(store, draft, path)
    except OSError as error:
        raise MeasurementError(
            f"Cannot write a smaller copy of {path} beside it: {error.strerror or error}. The database is "
            "whole. Check the folder's free space and permissions, and prune again."
        ) from error
    finally:
        shutil.rmtree(workshop, ignore_errors=True)


def _empty_log(store: Store) -> None:
    """A log that outlived the old file would be replayed on the new one."""
    store.connection.execute("CHECKPOINT")
    for path in (store.path, store.path.resolve()):
        log = path.with_name(f"{path.name}.wal")
        if log.exists() and log.stat().st_size:
            raise MeasurementError(f"{log} is still in use, so {path} keeps its size. Prune again.")


def _copy(store: Store, draft: Path) -> None:
    ((version, block_size),) = store.rows(
        """SELECT rtrim(tags['storage_version'], '+'), block_size
        FROM duckdb_databases() JOIN pragma_database_size() USING (database_name) WHERE database_name = ?""",
        [CATALOG],
    )
    store.connection.execute(
        f"""ATTACH {quoted(str(draft))} AS draft (STORAGE_VERSION {quoted(version)}, BLOCK_SIZE {block_size});
        COPY FROM DATABASE {CATALOG} TO draft;
        CHECKPOINT draft;
        DETACH draft"""
    )


def _swap(store: Store, draft: Path, path: Path) -> None:
    """Both files are locked until the old one is closed: closing it removes the log of that name."""
    old = path.stat()
    for owner in (old.st_uid, -1):  # only root can give a file away, but a member can keep its group
        with suppress(PermissionError):
            os.chown(draft, owner, old.st_gid)
    with draft.open("rb+") as written:  # before it is locked, as closing any handle of a file unlocks it
        os.fsync(written.fileno())
    store.connection.execute(f"ATTACH {quoted(str(draft))} AS draft (READ_WRITE)")
    shutil.copystat(path, draft)
    draft.replace(path)
    store.connection.execute(f"USE memory; DETACH {CATALOG}; DETACH draft")
