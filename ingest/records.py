"""What readers yield, whatever the format. Names are as the file spells them; the load resolves them.

Block and line counts have their own records, in coverage/records.py.
"""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum


class Outcome(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    EXPECTED_FAIL = "expected-fail"  # XFAIL, KFAIL, TODO: the settings say whether it is a failure
    SKIP = "skip"
    UNKNOWN = "unknown"  # the test ran, and another file may judge it


@dataclass(frozen=True, slots=True)
class Verdict:
    """One result of a test. A test can have many, and fails if any of them does."""

    test: str
    outcome: Outcome
    seconds: float | None = None
    aliases: tuple[str, ...] = ()  # other names that the test's folder of profiles may go by


@dataclass(frozen=True, slots=True)
class SuiteDate:
    """When the suite of a verdict file ran. All times in records are naive UTC."""

    when: datetime


@dataclass(frozen=True, slots=True)
class Frame:
    """A place in the code, by whatever of these the source knows."""

    program: str | None = None  # the file name of the executable or library
    address: int | None = None  # as `nm` would print it for that file
    function: str | None = None
    file: str | None = None
    offset: int | None = None  # into that file, where the address is not known (strace -k)


@dataclass(frozen=True, slots=True)
class Stack:
    """Where a test crashed, innermost frame first."""

    frames: tuple[Frame, ...]
    test: str | None = None  # None: the test that the file belongs to


@dataclass(frozen=True, slots=True)
class Tag:
    """Where a function is defined."""

    function: str  # with its class or namespace, as in `ns::Type::method`
    file: str
    line: int | None = None


@dataclass(frozen=True, slots=True)
class ReportedFunction:
    name: str
    file: str | None = None  # from -l or --inline-file-names, or for twins the index; often a bare file name
    self_seconds: float | None = None
    line: int | None = None  # with -l or --inline-file-names
    address: int | None = None  # with -l: in the function, and its start if anything calls it


@dataclass(frozen=True)
class CallReport:
    """One process's calls, by name. Two static functions of one name are two entries of `functions`."""

    functions: list[ReportedFunction]
    arcs: list[tuple[int, int, int]]  # caller, callee (places in `functions`), count; each pair once
    has_call_graph: bool = True  # False: a flat profile alone, which tells nothing of callers
    flat_calls: dict[int, int] = field(default_factory=dict)  # calls of each function, from the flat profile


@dataclass(frozen=True, slots=True)
class Syscalls:
    """The calls of one system call from one stack; `stack` is empty where the log has none."""

    name: str
    count: int
    errors: int
    seconds: float | None
    stack: tuple[Frame, ...] = ()


@dataclass(frozen=True, slots=True)
class ChangedFile:
    path: str  # in a ChangeLog, as written: relative to the log's folder
    added: bool = False  # the change created it, as far as the log tells
    renamed_from: str | None = None
    tickets: tuple[int, ...] = ()  # those of its own paragraph, where one entry holds several changes


@dataclass(frozen=True, slots=True)
class Change:
    """One commit, or one commit's share of one ChangeLog."""

    origin: str  # changelog, cvs, git or ticket
    date: datetime
    author: str
    message: str
    files: tuple[ChangedFile, ...] = ()
    revision: str | None = None  # the commit's or ticket's own identifier, where it has one
    tickets: tuple[int, ...] = ()
    line: int | None = None
    first_date: datetime | None = None  # of the original, for a backport
    co_authors: tuple[str, ...] = ()
