"""The selected run as a model: its chain, and each component's failures over its counted executions."""

from collections import Counter
from dataclasses import dataclass

from ..ingest.store import Store
from ..model.architecture import ENDS, Component, Model, Rows
from .result import VerdictCounts


@dataclass(frozen=True)
class Measured:
    tests: VerdictCounts
    judged: int  # N: the passed and failed tests that are not left out
    failed: int  # those of N
    profiled: int
    executions: dict[str, int]  # of each component that ran, over the profiled tests
    failures: dict[str, float]
    seconds: dict[str, float] | None  # over the profiled tests; None where nothing was timed
    start: dict[str, float]  # empty where the inputs give no chain
    transitions: Rows

    @property
    def observed(self) -> float | None:
        return self.failed / self.judged if self.judged else None

    def failure_probability(self, component: str) -> float | None:
        """Per visit. The tests without a profile are taken to have run like the others."""
        if not self.judged or not self.executions.get(component):
            return None
        executions = self.executions[component] * self.judged / self.profiled
        return min(self.failures.get(component, 0) / executions, 1)

    def components(self) -> dict[str, Component]:
        return {
            name: Component(
                self.failure_probability(name) or 0.0,
                None if self.seconds is None else self.seconds.get(name, 0) / executions,
            )
            for name, executions in self.executions.items()
        }

    def model(self) -> Model | None:
        return Model(self.components(), self.transitions, self.start) if self.start else None


def measure(store: Store) -> Measured:
    (counts,) = store.rows(
        """SELECT count(*) FILTER (verdict = 'pass'), count(*) FILTER (verdict = 'fail'),
            count(*) FILTER (verdict = 'skip'), count(*) FILTER (verdict = 'unknown'),
            count(*) FILTER (verdict IN ('pass', 'fail') AND NOT profiled), count(left_out), count(*) FILTER (profiled)
        FROM run_tests"""
    )
    tests = VerdictCounts(*counts[:-1])
    start = dict(store.rows("SELECT state, count FROM run_starts WHERE level = 'component' ORDER BY ALL"))
    edges = store.rows(
        "SELECT source, target, count FROM run_transitions WHERE level = 'component' ORDER BY ALL"
    )
    transitions: Rows = {}
    arrivals = Counter(start)
    for source, target, count in edges:
        transitions.setdefault(source, {})[target] = count
        arrivals[target] += count
    counted = "SELECT component, sum(visits) FROM run_exposures JOIN run_files USING (file_id) GROUP BY ALL"
    executions = arrivals if start else dict(store.rows(counted))
    failures = "SELECT component, sum(weight ORDER BY weight) FROM run_attributions GROUP BY ALL"
    times = "SELECT component, sum(nanoseconds) / 1e9 FROM run_file_times JOIN run_files USING (file_id) GROUP BY 1"
    return Measured(
        tests=tests,
        judged=tests.passed + tests.failed - tests.left_out,
        failed=tests.failed - tests.left_out,
        profiled=counts[-1],
        executions={name: executions[name] for name in sorted(executions) if name not in ENDS},
        failures=dict(store.rows(failures)),
        seconds=dict(store.rows(times)) or None,
        start=start,
        transitions=transitions,
    )
