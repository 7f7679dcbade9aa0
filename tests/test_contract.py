"""What programs that were written against a release rely on."""

import re

import archrel
import pytest
from contract import pinned_names, public_names
from inputs import Stored
from support import ROOT


def test_no_public_name_is_gone():
    assert pinned_names() - public_names() == set()


def test_every_public_name_is_pinned():
    assert public_names() - pinned_names() == set(), "Run `python tests/contract.py`."


def test_result_json_has_its_keys(demo_out):
    result = Stored(demo_out).result
    methods = {"observed", "composite", "hierarchical", "second_order", "coverage"}
    assert result["format"] == 1
    assert result.keys() >= {"expected_seconds", "expected_penalty"}
    assert result["failure_probability"].keys() == result["reliability"].keys() >= methods
    assert result["tests"].keys() >= {"passed", "failed", "skipped", "unknown", "without_profile"}
    assert result["components"][0].keys() >= {
        "name",
        "visits",
        "failures",
        "failure_probability",
        "sensitivity",
    }
    assert result["problems"].keys() >= {"errors", "warnings"}


def test_the_example_of_the_python_page_runs(demo_out, tmp_path, monkeypatch):
    (tmp_path / "archrel-out").mkdir()
    (tmp_path / "archrel-out/archrel-demo").symlink_to(demo_out / "archrel-demo")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/python.md").read_text())[0], names)
    assert isinstance(names["result"], archrel.Result)
    assert (names["tests"].verdict == "fail").sum() == 17
    assert set(names["callers"].caller) >= {"run_line"}
    assert sum(
        names["graph"]["parser"][target]["probability"] for target in names["graph"]["parser"]
    ) == pytest.approx(1)
    assert names["blame"][0].file == "src/parse/parser.c"
    assert names["better"].reliability > names["result"].reliability.observed
