"""Gives a run's figures their 95% intervals. docs/accuracy.md has the method."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..ingest.store import Store
from ..model.arrays import Floats, Indices, hazard_of, probability_of
from ..model.chain import build_chain
from ..model.composite import CompositeChain
from ..model.intervals import Batch, bound_without_failures, component_bounds, failure_interval, rounded
from .columns import columns_of
from .measured import Measured
from .result import ComponentResult, Interval, Result

_TESTS_PER_BATCH = 2000


def with_intervals(result: Result, measured: Measured, store: Store) -> Result:
    if not measured.judged:
        return result
    seed = store.settings().model.seed
    observed = Interval(*failure_interval(measured.failed, measured.judged, seed))
    blamed = sorted(component.name for component in result.components if component.failures)
    ends = {}
    if blamed:
        bounds = component_bounds(_batches(store, blamed), len(blamed), seed)
        figures = np.vstack([bounds.blame_per_test, bounds.blame_per_visit]).T
        ends = dict(zip(blamed, figures.tolist(), strict=True))
    return replace(
        result,
        intervals={"observed": observed} | _modelled(result, measured, observed),
        components=[_bounded(c, measured, ends.get(c.name, [0.0] * 4)) for c in result.components],
    )


def _bounded(component: ComponentResult, measured: Measured, ends: list[float]) -> ComponentResult:
    """No upper end is below the exact bound for a component that never failed."""
    tests, failures, estimate = measured.judged, component.failures or 0.0, component.failure_probability
    per_test_low, per_test_high, times_low, times_high = ends
    component = replace(
        component,
        failures_low=min(rounded(tests * per_test_low), failures),
        failures_high=max(rounded(tests * per_test_high), failures, tests * bound_without_failures(tests)),
    )
    if estimate is None:
        return component
    executions = measured.executions[component.name] * tests / measured.profiled
    high = max(rounded(estimate * times_high), estimate, bound_without_failures(executions))
    return replace(
        component,
        failure_probability_low=min(rounded(estimate * times_low), estimate),
        failure_probability_high=min(high, 1.0),
    )


def _modelled(result: Result, measured: Measured, observed: Interval) -> dict[str, Interval]:
    """Each model at both ends of the observed interval, with the usage and the split of blame held still.

    Where flow is conserved those two hardly matter. Under calls-only they decide, so it gets no interval.
    """
    estimates = {name: getattr(result.failure_probability, name) for name in ("composite", "hierarchical")}
    estimates = {name: value for name, value in estimates.items() if value is not None}
    if result.transfers == "calls-only" or not estimates:
        return {}
    if not measured.failed:  # a model's chance of a failure is at most its expected number of them
        return dict.fromkeys(estimates, observed)
    scales = np.array([observed.low, observed.high]) * measured.judged / measured.failed
    solvers = {"composite": _composite, "hierarchical": _hierarchical}
    ends = {name: solvers[name](result, measured, scales) for name in estimates}
    return {
        name: Interval(min(rounded(low), estimates[name]), max(rounded(high), estimates[name]))
        for name, (low, high) in ends.items()
    }


def _hierarchical(result: Result, measured: Measured, scales: Floats) -> list[float]:
    failing = [(c.visits, c.failure_probability) for c in result.components if c.failure_probability]
    visits, failure = np.array([pair for pair in failing if pair[0]]).reshape(-1, 2).T
    return [float(probability_of((visits * hazard_of(np.minimum(failure * s, 1))).sum())) for s in scales]


def _composite(result: Result, measured: Measured, scales: Floats) -> list[float]:
    model = measured.model()
    assert model is not None
    chain = build_chain(model)
    failure = np.array([model.components[state].failure_probability for state in chain.states])
    return [CompositeChain(chain, np.minimum(failure * s, 1)).failure_probability for s in scales]


def _batches(store: Store, components: list[str]) -> Iterator[Batch]:
    column = {name: index for index, name in enumerate(components)}
    files = store.rows("SELECT file_id, component FROM run_files")
    spare = len(components)  # takes the visits of all other components
    column_of_file = np.full(max((file_id for file_id, _ in files), default=0) + 1, spare)
    for file_id, component in files:
        column_of_file[file_id] = column.get(component, spare)
    judged, profiled = columns_of(
        store,
        "SELECT verdict IN ('pass', 'fail') AND left_out IS NULL, profiled FROM run_tests ORDER BY test_id",
    )

    for first in range(0, len(judged), _TESTS_PER_BATCH):
        last = min(first + _TESTS_PER_BATCH, len(judged))
        within, shape = f"test_id >= {first} AND test_id < {last}", (last - first, spare + 1)
        exposures = f"SELECT test_id, file_id, visits FROM run_exposures WHERE {within}"
        tests, file_ids, visits = columns_of(store, exposures)
        blame = np.zeros(shape)
        shares = f"SELECT test_id, component, weight FROM run_attributions WHERE {within} ORDER BY ALL"
        for test, component, weight in store.rows(shares):
            blame[test - first, column.get(component, spare)] += weight
        yield Batch(
            judged[first:last],
            profiled[first:last],
            blame[:, :spare],
            _summed(tests - first, column_of_file[file_ids], visits, shape)[:, :spare],
        )


def _summed(rows: Indices, columns: Indices, values: Floats, shape: tuple[int, int]) -> Floats:
    cells = np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1])
    return cells.reshape(shape).astype(float, copy=False)
