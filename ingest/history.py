"""Stores where a run's build comes from: its programs, its revision, and the history around that."""

from datetime import UTC, datetime, time
from pathlib import Path

import pyarrow as pa

from ..config.settings import Settings
from ..errors import InputError, UsageError
from .context import Context
from .discovery import Inputs
from .paths import is_absolute, is_system_header
from .problems import Problem
from .reader import Role
from .readers import git, git_command
from .records import Outcome
from .rows import Rows, storable
from .store import Store

Revision = tuple[str, datetime]

_UNJUDGED = (Outcome.SKIP, Outcome.UNKNOWN)


def load_history(store: Store, inputs: Inputs, context: Context, settings: Settings) -> None:
    for file in inputs.with_role(Role.SYMBOLS):
        store.append("store.inputs", pa.table({"path": [storable(file.path)], "format": [file.format]}))
    for changes in context.changes:
        store.append("staged_changes", changes)
    repositories = [Path(file.path) for file in inputs.files if file.format == git.READER.name]
    revision = _built_revision(store, inputs, repositories, settings.history.revision)
    if revision:
        _stage_ancestry(store, repositories, revision[0])
    store.connection.execute(
        """UPDATE store.runs SET revision = ?, revision_date = ?, tested = coalesce(?, tested)
        WHERE run_id = store.shown_run()""",
        [*(revision or (None, None)), context.date],
    )
    store.script("changes")
    _load_later_results(store, context, settings)


def _built_revision(
    store: Store, inputs: Inputs, repositories: list[Path], named: str | None
) -> Revision | None:
    """The one that the settings name, or else the one that is checked out, if nothing has moved since."""
    paths = [path for (path,) in store.rows("SELECT path FROM run_files WHERE built ORDER BY path")]
    sources = [Path(path) for path in paths if is_absolute(path) and not is_system_header(path)]
    sources = [path for path in sources if _modified(path)]
    places = [*(path.parent for path in sources[:1]), *repositories]
    if named:
        for place in (*places, *inputs.roots):
            if revision := git.commit_of(place, named):
                return revision
        raise UsageError(
            f"history.revision is '{named}', which no repository knows. Give one with --history."
        )
    if not sources:  # the checkout may be anywhere, but only one that holds the results was surely built
        places = [place for place in repositories if any(root.is_relative_to(place) for root in inputs.roots)]
    head = git.head_revision(places[0]) if places else None
    measured = inputs.with_role(Role.CALLS, Role.COUNTS, Role.VERDICTS)
    tested = max((file.stamp.modified_ns / 1e9 for file in measured), default=0)
    moved = any(_modified(path) > tested for path in sources)
    return head if head and not moved and head[1].replace(tzinfo=UTC).timestamp() <= tested + 1 else None


def _stage_ancestry(store: Store, repositories: list[Path], revision: str) -> None:
    for repository in repositories:
        try:
            commits = git_command.answer(repository, "rev-list", revision, "--").split()
        except InputError:
            continue  # the revision is another repository's
        log = pa.repeat(storable(str(repository)), len(commits))
        store.append("staged_ancestry", pa.table({"log": log, "revision": commits}))


def _load_later_results(store: Store, context: Context, settings: Settings) -> None:
    rows = Rows()
    stated = {
        str(path.resolve()): datetime.combine(day, time.max) for path, day in settings.history.results.items()
    }
    for results in context.later_results:
        path = results.file.path
        date = stated.get(str(Path(path).resolve()), results.date)
        if date is None:
            message = "These results of a later version have no date. Give one under [history.results]."
            store.add_problems([Problem(path, None, "warning", "undated-results", message)])
            continue
        judged = {name: test for name, test in results.tests.items() if test.outcome not in _UNJUDGED}
        verdicts = [
            test.verdict(expected_failures_count=settings.failures.expected) for test in judged.values()
        ]
        passed = [verdict == "pass" for verdict in verdicts]
        rows.add("store.later_results", path=path, date=date, test=list(judged), passed=passed)
    for table, later in rows.tables().items():
        store.append(table, later)


def _modified(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except (OSError, ValueError):
        return 0
