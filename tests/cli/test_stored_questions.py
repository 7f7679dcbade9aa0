import pyarrow.parquet
import pytest
from chains import close
from support import cli, write

METHODS = ("composite", "hierarchical")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """(the options that name the demo's run, its result, its likeliest component to fail)."""
    out = tmp_path_factory.mktemp("demo")
    result = cli("demo", "--out", out, "--json").json()
    worst = max(result["components"], key=lambda component: component["failures"])
    return ("--db", out / "archrel.duckdb"), result, worst["name"]


def test_a_stored_run_and_its_export_solve_to_the_runs_figures(demo, tmp_path):
    db, result, _ = demo
    assert cli("solve", *db, "--json").json()["failure_probability"] == result["failure_probability"]
    exported = cli("solve", write(tmp_path / "m.toml", cli("export", *db).out), "--json").json()
    for method in METHODS:
        assert exported["failure_probability"][method] == close(result["failure_probability"][method])


def test_what_if_starts_from_the_observed_figure(demo):
    db, result, worst = demo
    after = cli("solve", *db, "--set", f"{worst}.reliability=1", "--json").json()
    observed = result["failure_probability"]["observed"]
    assert after["before"]["failure_probability"]["composite"] == close(observed)
    assert after["failure_probability"]["composite"] < 0.9 * observed


def test_a_perfect_backup_buys_as_much_as_a_perfect_component(demo, tmp_path):
    db, result, worst = demo
    group = (
        f'[groups.safe]\nstyle = "fault-tolerant"\nmembers = ["{worst}", "spare"]\nreliability.spare = 1\n'
    )
    backed = cli("solve", *db, "--config", write(tmp_path / "archrel.toml", group), "--json").json()
    perfect = cli("solve", *db, "--set", f"{worst}.reliability=1", "--json").json()
    assert backed["failure_probability"]["composite"] == close(perfect["failure_probability"]["composite"])
    assert backed["before"]["failure_probability"]["composite"] == close(
        result["failure_probability"]["observed"]
    )


@pytest.mark.parametrize(
    "options", [(), ("--first-order",), ("--form", "basic", "--performance-factor", 0.1)]
)
def test_allocation_starts_from_the_observed_figure(demo, options):
    db, result, _ = demo
    plan = cli("allocate", *db, "--target", 0.999, *options, "--json").json()
    assert plan["reliability_before"] == close(result["reliability"]["observed"])
    assert (plan["reliability"], plan["kkt"]["verified"]) == (close(0.999), True)


def test_parquet_holds_the_views(demo, tmp_path):
    db, result, _ = demo
    assert cli("export", *db, "--format", "parquet", "--output", tmp_path).status == 0
    verdicts = pyarrow.parquet.read_table(tmp_path / "tests.parquet")["verdict"].to_pylist()
    assert verdicts.count("pass") == result["tests"]["passed"]


@pytest.mark.parametrize("command", ["solve", "allocate", "growth", "export"])
def test_one_source_is_needed(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "no stored run" in cli(command).err
    assert cli(command, "m.toml", "--db", "x.duckdb").status == 2
