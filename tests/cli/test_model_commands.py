import csv
import math

import pytest
from chains import close
from support import ROOT, SHARED, cli, needs_shared, write

PAPERS, ORACLES = ROOT / "fixtures/papers", SHARED / "oracles"
METHODS = ("composite", "hierarchical", "second_order")
LOOP = """\
start = "a"
components.a = { reliability = 0.9, seconds_per_visit = 2 }
transitions.a = { a = 1, END = 1 }
"""


def by_name(document, key, among="components"):
    return {entry["name"]: entry[key] for entry in document[among]}


def oracle(name):
    return cli("solve", ORACLES / f"models/{name}.toml", "--json").json()


def growth_cases():
    cases = {}
    if SHARED.is_dir():
        for row in csv.DictReader((ORACLES / "growth/expected.tsv").read_text().splitlines(), delimiter="\t"):
            cases.setdefault((row["file"], row["subset"]), []).append(row)
    return cases


@needs_shared
def test_chain_oracles():
    gcc, stiff, styles, esa = map(oracle, ("gcc-3.2.3", "stiff", "styles-16", "esa"))
    expected = (
        2.1371445123e-4,
        2.13741978895e-4,
        2.13734140975e-4,
        9.09999254902e-7,
        9.09999668951e-7,
        9.09999401901e-7,
    )
    found = [model["failure_probability"][method] for model in (gcc, stiff) for method in METHODS]
    assert found == [close(value, 1e-10) for value in expected]
    assert [by_name(gcc, "visits")[name] for name in ("c12", "c13")] == [
        close(492.5632786),
        close(9.613631994),
    ]
    assert [by_name(gcc, "sensitivity")[name] for name in ("c12", "c13")] == [
        close(492.3301, 1e-7),
        close(9.609548, 1e-7),
    ]
    assert stiff["expected_penalty"] == close(2.1699980264e-4)
    assert styles["failure_probability"]["composite"] == close(0.0517017768703)
    assert [by_name(styles, "visits")[name] for name in ("c1", "s3", "s5", "c9")] == [
        *map(close, (2, 1.1, 0.4, 1.2))
    ]
    assert [*by_name(esa, "visits").values()] == [
        *map(close, (2869.775407, 223.4314824, 3169.533187, 5449.949094))
    ]


@pytest.mark.parametrize(("target", "times"), [(0.99, [1.2765, 0, 0, 0]), (0.999, [47.0511, 21.0007, 0, 0])])
def test_allocation_oracles(target, times):
    plan = cli("allocate", PAPERS / "esa.toml", "--target", target, "--json").json()
    assert [*by_name(plan, "time").values()] == pytest.approx(times, abs=5e-5)
    assert plan["total_time"] == pytest.approx(sum(times), abs=1e-4)
    assert target <= plan["reliability"] < target + 1e-10
    assert plan["kkt"]["verified"]


@pytest.mark.parametrize(
    ("case", "rows"), growth_cases().items(), ids=lambda value: value[0] if len(value) == 2 else ""
)
def test_growth_oracles(tmp_path, case, rows):
    subset, end = case[1].split(";T=")
    lines = (ORACLES / "growth" / case[0]).read_text().splitlines()
    kept = lines if subset == "all" else lines[: 1 + int(subset.removeprefix("first="))]
    found = cli("growth", write(tmp_path / "f.csv", "\n".join(kept)), "--end-time", end, "--json").json()
    tables = {"data": found, "laplace": found["laplace"]} | {
        m["name"]: m | (m["parameters"] or {}) for m in found["models"]
    }
    for row in rows:
        expected = False if row["value"] == "false" else close(row["value"], 5e-8)
        assert tables[row["model"]][row["parameter"]] == expected, row


def test_reproduce_computes_the_known_values():
    papers = cli("reproduce", "--json").json()["papers"]
    figures = {figure["name"]: figure for paper in papers for figure in paper["figures"]}
    known = {
        "Composite reliability": 0.9997862855,
        "Hierarchical reliability": 0.9997862580,
        "Table 1: lines in all": 35396,
        "Table 4: seconds per run": 6.8066,
        "Table 5: reliability": 0.99760,
        "The same at four times the faults": 0.99045,
        "Two visits of 50, independent": 0.8446,
        "Two visits of 50, cumulative": 0.8625,
        "The same, fitted, for parser": 40.6261,
        "The same, fitted, for computation": 6.3330,
        "The same, fitted, for formatting": 24.6721,
    }
    assert {name: figures[name]["ours"] for name in known} == pytest.approx(known, abs=5e-5)
    assert figures["Composite reliability"]["ours"] == pytest.approx(0.9997862855, abs=1e-10)
    assert len(papers) == 5
    for figure in figures.values():
        printed = figure["printed"] if isinstance(figure["printed"], str) else close(figure["printed"])
        assert figure["reason"] or figure["ours"] == printed, figure


def test_reproduce_one_paper():
    printed = cli("reproduce", "goseva").out
    assert ("0.9997856425" in printed, "[sharpe]" in printed) == (True, False)
    assert "Did you mean 'sharpe'" in cli("reproduce", "sharp").err


def test_what_if_gives_before_and_after(tmp_path):
    arguments = ("solve", write(tmp_path / "m.toml", LOOP), "--set", "a.reliability=1", "--set", "a->a=0.75")
    after = cli(*arguments, "--json").json()
    assert (after["reliability"]["composite"], after["expected_seconds"]) == (1, close(8))
    assert after["before"]["reliability"]["composite"] == close(0.45 / 0.55)
    assert "Seconds per run 4 8 +100.0%" in " ".join(cli(*arguments).out.split())


def test_a_sweep_to_a_table_and_a_plot(tmp_path):
    model = write(
        tmp_path / "m.toml",
        LOOP.replace('"a"', '"$x^$"').replace(".a =", '."$x^$" =').replace("{ a", '{ "$x^$"'),
    )
    arguments = ("solve", model, "--sweep", "$x^$.reliability=0:1:3")
    points = cli(*arguments, "--json", "--plot", tmp_path / "p.svg").json()["sweep"]["points"]
    assert [(p["value"], p["reliability"]["composite"]) for p in points] == [
        (0, 0),
        (0.5, close(1 / 3)),
        (1, 1),
    ]
    assert "$x^$.reliability" in (tmp_path / "p.svg").read_text()
    assert "0.33333" in cli(*arguments).out
    assert cli(*arguments, "--plot", tmp_path / "p.doc").status == 2


def test_a_program_that_never_ends(tmp_path):
    model = write(tmp_path / "m.toml", "continuous = true\n" + LOOP.replace(", END = 1", ""))
    assert cli("solve", model, "--json").json()["steady_state"]["mean_seconds_between_failures"] == close(20)
    assert "one failure in 20 s" in cli("solve", model).out
    assert cli("allocate", model, "--target", 0.9).status == 2


def test_an_unreachable_target():
    outcome = cli("allocate", PAPERS / "esa.toml", "--target", 0.999, "--set", "os_reliability=0.995")
    assert outcome.status == 2
    assert "The best is 0.995," in outcome.err
    assert "the operating system (100%)" in outcome.err


def test_the_order_check_reads_block_traces(tmp_path):
    runs = "a.c f 0\nhub.c h 0\na.c f 1\n@end\nb.c g 0\nhub.c h 0\nb.c g 1\n@end\n" * 10
    trace = write(tmp_path / "t.blocktrace", "archrel-block-trace 1\n" + runs)
    arguments = ("allocate", PAPERS / "esa.toml", "--target", 0.99, "--trace", trace, "--sensitivity")
    assert cli(*arguments, "--json").json()["order_check"]["statistic"] == close(40 * math.log(2))
    assert "also depends on the previous one" in cli(*arguments).out


def test_growth_by_component(tmp_path):
    rows = [f"{name},{time * scale}\n" for name, scale in (("a", 1), ("b", 10)) for time in (1, 2, 4, 8, 30)]
    path = write(tmp_path / "f.csv", "component,time\n" + "".join(rows))
    found = cli("growth", path, "--json", "--plot", tmp_path / "p.png").json()
    a, b = (models[0]["parameters"] for models in by_name(found, "models").values())
    assert (found["failures"], b) == (10, {"a": close(a["a"], 1e-6), "b": close(a["b"] / 10, 1e-6)})
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert "b: 5 failures by time 300" in cli("growth", path).out


def test_growth_from_coverage(tmp_path):
    path = write(tmp_path / "c.csv", "time,coverage\n1,0.4\n2,0.6\n3,0.7\n")
    (fit,) = cli("growth", path, "--lines", 5000, "--fault-density", 2, "--json").json()["models"]
    assert fit["parameters"] == {"a": close(8, 1e-5), "b": close(math.log(2), 1e-5)}
    assert "assumed" in cli("growth", path, "--lines", 5000).out
    assert "--lines" in cli("growth", path).err
