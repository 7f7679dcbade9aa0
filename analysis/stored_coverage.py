"""What a stored run's block counts say to the growth model and to the check of the chain's order."""

from itertools import groupby

import numpy as np

from ..errors import MeasurementError
from ..model.chain_order import OrderCheck, check_order
from ..model.coverage import CoverageCurve, faults_from_lines
from .growth import CoverageGrowth, checked_density, growth_of_coverage
from .stored_run import StoredRun

_LINES = "SELECT component, sum(lines) FROM run_counted_files JOIN run_files USING (file_id) GROUP BY ALL"
_TRIPLES = """
    SELECT previous.component, middle.component, coalesce(onward.component, ending), sum(count)
    FROM run_file_triples
    JOIN run_files AS previous ON previous.file_id = previous_id
    JOIN run_files AS middle ON middle.file_id = current_id
    LEFT JOIN run_files AS onward ON onward.file_id = next_id
    GROUP BY ALL ORDER BY ALL"""


def growth_of_run(stored: StoredRun, fault_density: float | None = None) -> dict[str, CoverageGrowth]:
    """From each component's expected coverage, with the faults that the settings assume."""
    rows = stored.store.rows("SELECT component, seconds, coverage FROM coverage_curves ORDER BY ALL")
    if not rows:
        raise MeasurementError(
            f"The run '{stored.label}' has no coverage curves, which need block or line counts and test times. "
            "Record the tests with --coverage, or give a CSV file of failures."
        )
    curves = {}
    for name, own in groupby(rows, key=lambda row: row[0]):
        points = {0.0: 0.0} | {seconds: coverage for _, seconds, coverage in own}
        curves[name] = CoverageCurve(np.array(list(points)), np.array(list(points.values())))
    assumed, lines = stored.settings.model, dict(stored.store.rows(_LINES))
    density = assumed.fault_density if fault_density is None else checked_density(fault_density)
    faults = {
        name: assumed.faults.get(name, faults_from_lines(lines.get(name) or 0, density)) for name in curves
    }
    return growth_of_coverage(curves, faults)


def order_of_run(stored: StoredRun) -> OrderCheck | None:
    """By component; None where the run had no ordered traces."""
    triples = {
        (previous, current, onward): count for previous, current, onward, count in stored.store.rows(_TRIPLES)
    }
    return check_order(triples) if triples else None
