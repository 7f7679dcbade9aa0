"""Small inputs for whole runs with block counts."""

import os
import subprocess

import pytest
from support import tool, write

SOURCES = {
    "main.c": """\
#include "small.h"
int sum_to(int n);
int apply(int (*f)(int), int x);
int negate(int x);
int main(int argc, char **argv) {
    int total = sum_to(3 * argc);  /* not sum_to(0) */
    if (argc > 2)
        total += apply(negate, twice(1));
    return total < 0;
}
""",
    "calc.c": """\
#include "small.h"
int square(int x);
int sum_to(int n) {
    int total = 0;
    for (int i = 0; i < n; i++)
        total += twice(square(i));
    return total;
}
int apply(int (*f)(int), int x) { return f(x); }
""",
    "square.c": "int square(int x) {\n    return x * x;\n}\n",
    "negate.c": "int negate(int x) {\n    return -x;\n}\n",
    "small.h": "static inline int twice(int x) {\n    return 2 * x;\n}\n",
    "unlinked.c": "int never(int x) {\n    return x + 1;\n}\n",
}
ARGUMENTS = {"one": [], "two": ["a"], "three": ["a", "b"]}
VERDICTS = "test,verdict,seconds\none,pass,1\ntwo,pass,2\nthree,fail,3\n"


def record_program(folder):
    """Builds SOURCES in src/ and build/, and leaves each test's .gcda files and gmon.out in runs/."""
    for name, text in SOURCES.items():
        write(folder / "src" / name, text)
    build = write(folder / "verdicts.csv", VERDICTS).with_name("build")
    build.mkdir()
    tool("gcc", "-g", "-pg", "--coverage", "-c", *(f"../src/{n}" for n in SOURCES if n[-1] == "c"), cwd=build)
    tool("gcc", "-pg", "--coverage", "main.o", "calc.o", "square.o", "negate.o", "-o", "prog", cwd=build)
    for test, arguments in ARGUMENTS.items():
        place = folder / "runs" / test
        place.mkdir(parents=True)
        variables = os.environ | {"GCOV_PREFIX": str(place), "GCOV_PREFIX_STRIP": "99"}
        subprocess.run([build / "prog", *arguments], cwd=place, env=variables, check=True)
    return folder


def trace(*lines):
    return "\n".join(["archrel-block-trace 1", *lines, ""])


def lcov(file, counts, test=""):
    rows = "".join(f"DA:{line},{count}\n" for line, count in counts.items())
    return f"TN:{test}\nSF:{file}\n{rows}end_of_record\n"


def edges(stored, view="transitions"):
    return {(source, target): count for source, target, count, _ in stored.rows(f"FROM {view}")}


def components(stored):
    return {component["name"]: component for component in stored.result["components"]}


def assert_visits_are_counted(stored):
    """The solved visits of each component are its counted ones per profiled test."""
    query = """SELECT component, sum(visits) / (SELECT count(*) FROM tests WHERE profiled)
        FROM file_visits GROUP BY ALL"""
    solved = {name: figures["visits"] for name, figures in components(stored).items() if name != "OS"}
    assert solved == pytest.approx(dict(stored.rows(query)))
