import math

import pytest
from inputs import Program, run
from scipy.stats import binomtest

PROGRAM = Program("main.c:main", "a.c:f", "b.c:g")
CALLS = {"main>f": 500, "main>g": 40}
BLAME = '[failures.blame]\n"bad*" = "a.c"\n'


def result_of(folder, passed, failed, settings=BLAME, **more):
    tests = {f"ok{n}": ("pass", CALLS) for n in range(passed)}
    tests |= {f"bad{n}": ("fail", CALLS) for n in range(failed)}
    result = run(PROGRAM.lay_out(folder, tests | more, settings)).result
    return result["intervals"], {component["name"]: component for component in result["components"]}


def ends(figures, prefix=""):
    return figures[f"{prefix}low"], figures[f"{prefix}high"]


def test_the_system_its_models_and_its_components(tmp_path, monkeypatch):
    monkeypatch.setattr("archrel.analysis.intervals._TESTS_PER_BATCH", 7)
    settings = '[failures]\nunsupported = "lacking"\n' + BLAME
    intervals, components = result_of(tmp_path, 30, 10, settings, lacking=("fail", CALLS))
    low, high = binomtest(10, 40).proportion_ci()
    assert ends(intervals["observed"]) == pytest.approx((low, high), rel=0.01)
    assert ends(intervals["hierarchical"]) == pytest.approx((-math.expm1(-low), -math.expm1(-high)), rel=0.01)
    assert ends(intervals["composite"]) == pytest.approx((low / (1 + low), high / (1 + high)), rel=0.01)
    assert ends(components["a.c"], "failures_") == pytest.approx((40 * low, 40 * high), rel=0.08)
    assert ends(components["a.c"], "failure_probability_") == pytest.approx((low / 500, high / 500), rel=0.08)
    assert ends(components["b.c"], "failures_") == pytest.approx((0, 40 * (1 - 0.05 ** (1 / 40))))
    assert ends(components["b.c"], "failure_probability_") == pytest.approx((0, 1 - 0.05 ** (1 / 1600)))


@pytest.mark.parametrize(("passed", "failed"), [(1, 0), (0, 1), (0, 4)])
def test_no_interval_is_a_point(tmp_path, passed, failed):
    intervals, components = result_of(tmp_path, passed, failed)
    spans = [ends(interval) for interval in intervals.values()]
    spans += [
        ends(c, prefix) for c in components.values() for prefix in ("failures_", "failure_probability_")
    ]
    assert len(spans) == 9
    assert all(0 <= low < high / 1.5 for low, high in spans)


def test_failures_with_no_profile_at_all(tmp_path):
    intervals, components = result_of(tmp_path, 0, 0, "", one=("fail",), two=("pass",))
    assert list(intervals) == ["observed"]
    assert components["?"]["failures_low"] < 1 < components["?"]["failures_high"]
    assert components["?"]["failure_probability_high"] is None


def test_calls_only_models_get_no_interval(tmp_path):
    intervals, _ = result_of(tmp_path, 3, 1, '[model]\ntransfers = "calls-only"\n')
    assert list(intervals) == ["observed"]
