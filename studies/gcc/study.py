"""The GCC paper's workflow from end to end, its way and ours. It prints the tables of docs/gcc.md.

    python studies/gcc/study.py WORK

The printed figures are those of Goseva-Popstojanova, Hamill and Perugupalli for GCC 3.2.3.
"""

import re
import zlib
from collections.abc import Iterable, Sequence

import archrel
import corpus
from archrel.report.figures import figure

THE_PAPERS_WAY = """
[model]
transfers = "calls-only"
[failures]
policy = "single"
expected = true
"""
RANKINGS = {
    "`suspects`": "FROM suspects",
    # With one failure at a time, a function's Ochiai score falls with the passing tests that execute it.
    "A file's best Ochiai score": """
        SELECT test, file, row_number() OVER (PARTITION BY test ORDER BY min(passed_tests), file) AS rank
        FROM (SELECT DISTINCT test, callee AS function, callee_file AS file FROM calls
              WHERE program = 'cc1' AND test IN (SELECT test FROM attributions))
        JOIN (FROM functions WHERE program = 'cc1') USING (function, file)
        GROUP BY test, file""",
}
METHODS = ("I", "II", "III", "IV", "unsupported")
PRINTED_BY_METHOD = (43, 6, 24, 12, 7, 19)
PRINTED_BY_SPREAD = {"files": (36, 23, 26), "components": (57, 18, 10)}  # one, two, more
PRINTED_FAILURE_PROBABILITY = (1 - 0.9724903475, 1 - 0.9997856425, 1 - 0.9997928951)


def show(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(map(str, row)) + " |")


def by_method(run: archrel.StoredRun) -> list[int]:
    counts = run.result().failures_by_method
    traced = [counts.get(method, 0) for method in METHODS]
    return [*traced, sum(counts.values()) - sum(traced)]


def by_spread(run: archrel.StoredRun, unit: str) -> list[int]:
    query = """SELECT sum(failures) AS n FROM failures_by_spread
        WHERE unit = ? GROUP BY least(size, 3) ORDER BY min(size)"""
    return [int(count) for count in run.sql(query, [unit]).n]


def against_observed(probabilities: Sequence[float | None]) -> list[str]:
    observed = probabilities[0] or 1
    return [
        figure(observed),
        *(f"{figure(p)} ({figure((p or 0) / observed, 2)} times)" for p in probabilities[1:]),
    ]


def is_for_development(test: str) -> bool:
    """The half of the test families on which the suspects' score was chosen."""
    family = test if re.search(r"pr\d+\.c$", test) else re.sub(r"([-_]?\d{1,2}[a-z]?)?\.c$", "", test)
    return zlib.crc32(family.encode()) % 2 == 0


def suspects_rows(run: archrel.StoredRun) -> Iterable[list[object]]:
    """Where a fixed file comes among the suspects, for the failures that a ticket ties to their fix."""
    for ranking, query in RANKINGS.items():
        ranks = run.sql(
            f"""WITH fixed AS (SELECT test, file FROM attributions WHERE evidence LIKE '%ticket%')
            SELECT test, min(rank) FILTER ((test, file) IN (SELECT (test, file) FROM fixed)) AS place
            FROM ({query}) WHERE test IN (SELECT test FROM fixed) GROUP BY test"""
        )
        for name, part in (("all", ranks), ("held out", ranks[~ranks.test.map(is_for_development)])):
            yield [ranking, name, len(part), *(int((part.place <= top).sum()) for top in (1, 3, 10))]


def main() -> None:
    work = corpus.work_folder(__doc__)
    (work / "paper.toml").write_text((work / "archrel.toml").read_text() + THE_PAPERS_WAY)
    for way, config in (("paper", "paper.toml"), ("ours", "archrel.toml")):
        archrel.run(work / "profiles", work / "results", config=work / config, out=work / way, label=way)
    with (
        archrel.open(work / "paper/archrel.duckdb") as paper,
        archrel.open(work / "ours/archrel.duckdb") as ours,
    ):
        tables({"The paper's way": paper, "Ours": ours})
        show("Suspects", ["ranking", "failures", "count", "first", "top 3", "top 10"], suspects_rows(ours))


def tables(runs: dict[str, archrel.StoredRun]) -> None:
    results = {way: run.result() for way, run in runs.items()}
    show(
        "Table 2: failures by method",
        ["", "failures", *METHODS, "not traced"],
        [
            [way, sum(row), *row]
            for way, row in [("Printed", PRINTED_BY_METHOD), *((w, by_method(r)) for w, r in runs.items())]
        ],
    )
    spread = [["Printed", *PRINTED_BY_SPREAD["files"], *PRINTED_BY_SPREAD["components"]]]
    spread += [[way, *by_spread(run, "files"), *by_spread(run, "components")] for way, run in runs.items()]
    show(
        "Table 3: the spread of traced failures",
        ["", "1 file", "2", "more", "1 component", "2", "more"],
        spread,
    )
    per_visit = [{c.name: c for c in result.components} for result in results.values()]
    show(
        "Table 4: failures, and failure probability per visit",
        ["component", *(f"{way}: {what}" for way in runs for what in ("failures", "per visit"))],
        [
            [
                name,
                *(
                    figure(value)
                    for way in per_visit
                    for value in (way[name].failures, way[name].failure_probability)
                ),
            ]
            for name in per_visit[-1]
        ],
    )
    estimates = {way: result.failure_probability for way, result in results.items()}
    rows = {"Printed": PRINTED_FAILURE_PROBABILITY} | {
        way: (p.observed, p.composite, p.hierarchical) for way, p in estimates.items()
    }
    show(
        "Table 5: failure probability per run",
        ["", "observed", "composite", "hierarchical"],
        [[way, *against_observed(row)] for way, row in rows.items()],
    )


if __name__ == "__main__":
    main()
