"""Every failure that archrel expects. A message says where, what, and what to do next."""

from collections.abc import Iterable
from difflib import get_close_matches


class ArchrelError(Exception):
    """The command line prints these as a message and exits with `exit_status`."""

    exit_status = 3


class GateError(ArchrelError):
    """The run was measured and stored, and falls short of a gate."""

    exit_status = 1


class UsageError(ArchrelError):
    """A wrong argument or setting."""

    exit_status = 2


class ModelError(UsageError):
    """A model that cannot be solved as it is written."""


class MeasurementError(ArchrelError):
    """Nothing could be measured: no readable input, or a database or folder that cannot be used."""


class InputError(ArchrelError):
    """One input file cannot be read. In a run it becomes a row of `problems`, and the rest loads."""

    def __init__(self, code: str, message: str, line: int | None = None) -> None:
        super().__init__(code, message, line)
        self.code, self.message, self.line = code, message, line

    def __str__(self) -> str:
        return self.message if self.line is None else f"line {self.line}: {self.message}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append to an error about `name`, or nothing where no known name is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
