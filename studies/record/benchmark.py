"""Measures what `archrel record` adds to one test, beside the same test run bare.

    python studies/record/benchmark.py [ROUNDS]

The tests are the demo's. CPU time covers the recorder and all its children; wall time needs an idle machine.
"""

import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from archrel.fixtures.demo.program import build

TARGET_MS = 100
RECORD = [str(Path(sys.executable).with_name("archrel")), "record", "--test", "t", "--into", "runs"]
PASSING = ["build/calc", "--check", "tests/arithmetic-1.calc"]
CRASHING = ["build/calc", "--check", "tests/last-5.calc"]


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def milliseconds(command: list[str], root: Path) -> tuple[float, float]:
    """(CPU, wall) of one run."""
    cpu, wall = cpu_seconds(), time.perf_counter()
    done = subprocess.run(command, cwd=root, capture_output=True, text=True)
    if done.returncode > 0:
        raise SystemExit(done.stderr)
    return 1000 * (cpu_seconds() - cpu), 1000 * (time.perf_counter() - wall)


def added(test: list[str], options: list[str], root: Path, rounds: int) -> list[float]:
    """The median (CPU, wall) of recorded less bare, taken in turns."""
    recorded = [*RECORD, *options, "--", *test]
    milliseconds(recorded, root)  # the first use compiles the preloaded library
    pairs = [(milliseconds(recorded, root), milliseconds(test, root)) for _ in range(rounds)]
    return [statistics.median(slow[clock] - bare[clock] for slow, bare in pairs) for clock in (0, 1)]


def main() -> None:
    rounds = int(sys.argv[1]) if len(sys.argv) > 1 else 30
    cases = {"a pass": (PASSING, []), "a crash": (CRASHING, []), "--timeout": (PASSING, ["--timeout", "60"])}
    if shutil.which("strace"):
        cases |= {option: (PASSING, [option]) for option in ("--strace", "--strace-stacks")}
    print(f"Added to one test, median of {rounds} (target without strace: under {TARGET_MS} ms)")
    with tempfile.TemporaryDirectory() as folder:
        build(Path(folder))
        for name, (test, options) in cases.items():
            cpu, wall = added(test, options, Path(folder), rounds)
            print(f"{name:16} {cpu:6.0f} ms CPU {wall:6.0f} ms wall")


if __name__ == "__main__":
    main()
