"""Standard streams that may be closed, full, or without a reader."""

import io
import os
import sys
from typing import Any, TextIO

from ..errors import MeasurementError


class _Outlet(io.FileIO):
    """Losing its reader does not stop a command, so that its status still tells how the gates went."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            _to_nowhere(self.fileno())
            if self.fileno() == 1 and not isinstance(error, BrokenPipeError):
                raise MeasurementError(f"Cannot write to standard output: {error.strerror}.") from error
            return len(data)


def steady_streams(*, output_too: bool) -> None:
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:  # the database would get this number, and stray output with it
            _to_nowhere(number)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", closefd=False))
    sys.stderr = _forgiving(sys.stderr)
    if output_too:
        sys.stdout = _forgiving(sys.stdout)


def _forgiving(stream: TextIO) -> TextIO:
    outlet = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
    errors = "backslashreplace" if stream.errors == "strict" else stream.errors
    return io.TextIOWrapper(outlet, stream.encoding, errors, line_buffering=True)


def _to_nowhere(number: int) -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    if nowhere != number:
        os.dup2(nowhere, number)
        os.close(nowhere)
    os.set_inheritable(number, True)
