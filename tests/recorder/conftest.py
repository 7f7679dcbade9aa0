import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import tool


@pytest.fixture(scope="session")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def _surroundings(cache, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def endings(tmp_path_factory):
    """Builds endings.c, once for each compiler and flags."""
    built = {}

    def build(compiler="gcc", *flags):
        if shutil.which(compiler) is None:
            pytest.skip(f"not installed: {compiler}")
        if (compiler, flags) not in built:
            folder = tmp_path_factory.mktemp("build")
            common = [compiler, "-w", "-gdwarf-4", "-pg", "--coverage", "-pthread", *flags]
            tool(*common, "-c", Path(__file__).with_name("endings.c"), cwd=folder)
            tool(*common, "endings.o", "-o", "endings", cwd=folder)
            built[compiler, flags] = folder / "endings"
        return built[compiler, flags]

    return build


class Recorder:
    """`archrel record` as a process of its own, recording into runs/."""

    def start(self, *command, test="t", options=(), **streams):
        words = [sys.executable, "-m", "archrel", "record", "--test", test, "--into", "runs", *options]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen([*words, "--", *map(str, command)], text=True, **pipes, **streams)

    def __call__(self, *command, stdin="", **options):
        process = self.start(*command, **options)
        out, err = process.communicate(stdin, timeout=120)
        return subprocess.CompletedProcess(command, process.returncode, out, err)

    def summary(self, test="t"):
        return json.loads(Path("runs", test, "archrel-test.json").read_text())


@pytest.fixture
def record():
    return Recorder()
