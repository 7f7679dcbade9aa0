"""The recipes of docs/recording.md, as printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, needs, write

# Prints the number in its file, and crashes on a large one.
PROGRAM = """
#include <stdio.h>
#include <stdlib.h>
int checked(int number) { if (number > 9) abort(); return number; }
int main(int count, char **words) {
    int number;
    fscanf(fopen(words[1], "r"), "%d", &number);
    printf("%d\\n", checked(number));
}
"""


def follow_recipe(language, file, commands):
    page = (ROOT / "docs/recording.md").read_text()
    assert f"`{commands}`" in page
    write(Path(file), re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1])
    assert subprocess.run(commands, shell=True, stdin=subprocess.DEVNULL).returncode != 0


@pytest.fixture(autouse=True)
def _project(_surroundings, tmp_path, monkeypatch):
    write(Path("prog.c"), PROGRAM)
    for name, number in (("small", 1), ("large", 10)):
        write(Path(f"tests/{name}.in"), f"{number}\n")
        write(Path(f"tests/{name}.out"), f"{number}\n")
    write(Path("bin/archrel"), f'#!/bin/sh\nexec "{sys.executable}" -m archrel "$@"\n').chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)


def assert_recorded(record, verdicts=("pass", "fail")):
    assert (record.summary("small")["verdict"], record.summary("large")["verdict"]) == verdicts
    for pattern in ("*/gmon.out.*", "*/archrel-gcda/**/*.gcda"):
        assert sorted(path.parts[1] for path in Path("runs").glob(pattern)) == ["large", "small"]
    assert [path.parts[1] for path in Path("runs").glob("*/crash.*.stack")] == ["large"]


@needs("cc", "make", "bash")
def test_make(record):
    follow_recipe("make", "Makefile", "make -k -j4 check")
    assert_recorded(record)


@needs("cc", "cmake", "make")
def test_ctest(record, monkeypatch):
    follow_recipe(
        "cmake", "CMakeLists.txt", "cmake -B build && cmake --build build && ctest --test-dir build -j4"
    )
    monkeypatch.chdir("build")
    assert_recorded(record)


@needs("cc", "meson", "ninja")
def test_meson(record, monkeypatch):
    follow_recipe("meson", "meson.build", "meson setup build && meson test -C build")
    monkeypatch.chdir("build")
    assert_recorded(record)


@needs("cc", "runtest")
def test_dejagnu(record):
    subprocess.run(["cc", "-g", "-pg", "--coverage", "-o", "prog", "prog.c"], check=True)
    follow_recipe("tcl", "testsuite/prog.tests/all.exp", "runtest --tool prog --srcdir testsuite")
    assert_recorded(record, ("unknown", "unknown"))
    assert re.findall(r"(?m)^(?:PASS|FAIL): .*", Path("prog.sum").read_text()) == [
        "FAIL: large",
        "PASS: small",
    ]
