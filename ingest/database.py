"""Opens the DuckDB file: waits for whoever holds it, and says in plain words what is wrong with it."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from ..errors import MeasurementError
from .progress import Progress, silent
from .views import quoted

CATALOG = "archrel"

_HOLDER = re.compile(r"held in (.+?) \(PID (\d+)\)")
_RETRY_SECONDS = 0.2
# DuckDB's share of the memory. A run also has workers and rows on their way, and DuckDB overshoots.
_SHARE_IN_A_RUN, _SHARE_ALONE = 0.3, 0.6
# Files in the newest layout would not open in the DuckDB that is inside most people's SQL tools.
_LAYOUT = "v1.3.0"


def connect(
    path: Path, *, write: bool, memory: int, wait_seconds: float, progress: Progress = silent
) -> duckdb.DuckDBPyConnection:
    if not write and not path.is_file():
        raise MeasurementError(f"There is no database at {path}. `archrel run` makes one; or give --db.")
    connection = duckdb.connect(
        config={
            "memory_limit": f"{int(memory * (_SHARE_IN_A_RUN if write else _SHARE_ALONE))}B",
            "autoinstall_known_extensions": False,
        }
    )
    # Attached under a fixed name, since a file called history.duckdb would hide the schema of that name.
    mode = "READ_ONLY" if not write else "READ_WRITE" if path.exists() else f"STORAGE_VERSION '{_LAYOUT}'"
    attach = f"ATTACH {quoted(str(path.absolute()))} AS {CATALOG} (TYPE duckdb, {mode})"
    deadline = time.monotonic() + wait_seconds
    while True:
        try:
            connection.execute(attach)
            return connection.execute(f"USE {CATALOG}")
        except duckdb.Error as error:
            holder = _holder(error)
            if holder is None or time.monotonic() >= deadline:
                connection.close()
                raise _cannot_open(path, error, wait_seconds) from error
            progress(f"Waiting up to {wait_seconds:g} s for {holder} to let go of {path}", 0, 0)
            time.sleep(_RETRY_SECONDS)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns the failures that are no fault of archrel's into messages."""
    try:
        yield
    except duckdb.InterruptException as error:
        raise KeyboardInterrupt from error
    except duckdb.OutOfMemoryException as error:
        remedy = "Raise `memory` under [resources] in the settings, or free some disk space."
        raise MeasurementError(f"{path}: out of memory. {remedy} Earlier runs are unchanged.") from error
    except (duckdb.OperationalError, duckdb.FatalException) as error:
        remedy = "Check the disk's free space and the file's permissions."
        raise MeasurementError(f"The database {path} failed: {first_line(error)}. {remedy}") from error
    except RuntimeError as error:
        if str(error) == "Query interrupted":
            raise KeyboardInterrupt from error
        raise


def first_line(error: Exception) -> str:
    return str(error).partition("\n")[0].rstrip(".")


def _holder(error: duckdb.Error) -> str | None:
    if found := _HOLDER.search(str(error)):
        return f"process {found[2]} ({_command_of(int(found[2])) or found[1]})"
    if "already attached" in str(error) or "file handle conflict" in str(error):
        return "another connection of this process"
    return "another process" if "Could not set lock" in str(error) else None


def _command_of(process: int) -> str | None:
    try:
        words = Path(f"/proc/{process}/cmdline").read_text(errors="replace").split("\0")
    except OSError:
        return None
    return " ".join(" ".join(Path(word).name for word in words[:4]).split())[:80]


def _cannot_open(path: Path, error: duckdb.Error, waited: float) -> MeasurementError:
    if holder := _holder(error):
        return MeasurementError(
            f"The database {path} is still held by {holder} after {waited:g} s. Let it end, or raise "
            "`wait_seconds` under [resources] in the settings."
        )
    return MeasurementError(f"Cannot open the database {path}: {first_line(error)}. Give another with --db.")
