"""The real GCC sample against figures that separate scripts computed."""

import pytest
from inputs import run
from support import SHARED, needs_shared

pytestmark = needs_shared


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return run(SHARED / "gcc/sample", out=tmp_path_factory.mktemp("gcc"))


def expected(name):
    return [line.split("\t") for line in (SHARED / "gcc/expected" / name).read_text().splitlines()[1:]]


def test_verdicts_processes_and_calls_of_each_test(stored):
    rows = stored.rows(
        """SELECT test, verdict, coalesce(processes, 0)::TEXT, coalesce(calls, 0)::TEXT FROM tests
        LEFT JOIN (SELECT test, sum(count) AS calls FROM calls WHERE program = 'cc1' GROUP BY 1) USING (test)
        LEFT JOIN (SELECT test, count(*) AS processes FROM processes WHERE program = 'cc1' GROUP BY 1)
        USING (test)"""
    )
    assert sorted(map(list, rows)) == sorted(expected("tests.tsv"))


def test_calls_between_components(stored):
    rows = stored.rows("SELECT source, target, count::TEXT FROM component_calls")
    assert sorted(map(list, rows)) == sorted(expected("component-calls.tsv"))


def test_solved_visits_are_the_counted_arrivals(stored):
    arrivals = {"driver": sum(int(processes) for _, _, processes, _ in expected("tests.tsv"))}
    for source, target, count in expected("component-calls.tsv"):
        for component in (source, target):
            arrivals[component] = arrivals.get(component, 0) + int(count)
    profiled = sum(processes != "0" for _, _, processes, _ in expected("tests.tsv"))
    visits = {component["name"]: component["visits"] for component in stored.result["components"]}
    assert visits == pytest.approx({name: count / profiled for name, count in arrivals.items()}, rel=1e-10)


def test_no_failure_vanishes(stored):
    assert sum(component["failures"] for component in stored.result["components"]) == pytest.approx(60)


def test_history_finds_the_files_of_each_fix(stored):
    blamed = dict(
        stored.rows("SELECT test, string_agg(file, ' ' ORDER BY file) FROM attributions GROUP BY 1")
    )
    assert [[test, blamed[test]] for test, _ in expected("fixes.tsv")] == expected("fixes.tsv")


def test_every_profiled_failure_has_suspects_without_ties(stored):
    ranked = stored.rows(
        "SELECT count(*) = max(rank) AND count(*) = count(DISTINCT rank) FROM suspects GROUP BY test"
    )
    assert [(sum(row[0] for row in ranked),)] == stored.rows(
        "SELECT count(*) FROM tests WHERE profiled AND verdict = 'fail'"
    )
