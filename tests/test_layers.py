"""Which folder may import which."""

import ast
import sys

import pytest
from support import ROOT, tool

FORBIDDEN = {
    "model": {"ingest", "analysis", "config", "report", "cli", "duckdb", "pathlib", "rich"},
    "ingest": {"model", "analysis", "report", "cli"},
    "analysis": {"report", "cli"},
    "report": {"cli"},
}


def imported(path):
    """The top folders of archrel, and the outside packages, that a module imports."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else ()
            for alias in node.names:
                yield (*start, *(node.module or alias.name).removeprefix("archrel.").split("."))[0]


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_imports_go_one_way(layer):
    found = {(path.name, name) for path in (ROOT / layer).rglob("*.py") for name in imported(path)}
    assert found
    assert {(module, name) for module, name in found if name in FORBIDDEN[layer]} == set()


def test_help_loads_nothing_heavy(tmp_path):
    script = "import sys, archrel.cli.app; print(*sys.modules)"
    loaded = set(tool(sys.executable, "-c", script, cwd=tmp_path).split())
    assert loaded & {"duckdb", "numpy", "pandas", "pyarrow", "pydantic", "scipy"} == set()
