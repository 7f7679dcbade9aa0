"""Small inputs for whole runs: a made-up program, its profiles and its verdicts."""

import json
import struct
from dataclasses import dataclass
from pathlib import Path

import duckdb
from support import cli, write

FUNCTION_BYTES = 0x100
PROLOGUE_BYTES = 10


def gmon_bytes(arcs, low, high, ticks=None, *, order="<", width=8, bsd=False):
    """`arcs` are (site, target, count), and `ticks` maps an address to its samples of 0.01 s."""
    address = {4: "I", 8: "Q"}[width]
    bins = [0] * ((high - low) // 4)
    for where, count in (ticks or {}).items():
        bins[(where - low) // 4] = count
    histogram = struct.pack(f"{order}{len(bins)}H", *bins)
    if bsd:
        size = 2 * width + 24 + len(histogram)
        header = struct.pack(f"{order}2{address}3I12x", low, high, size, 0x51879, 100)
        return header + histogram + b"".join(struct.pack(f"{order}3{address}", *arc) for arc in arcs)
    header = struct.pack(
        f"{order}4sI12xB2{address}2I15sc", b"gmon", 1, 0, low, high, len(bins), 100, b"seconds", b"s"
    )
    return header + histogram + b"".join(struct.pack(f"{order}B2{address}I", 1, *arc) for arc in arcs)


class Program:
    """Functions are spelled "file:name", or by name alone where that is unique."""

    def __init__(self, *functions, name="prog", base=0x1000, root="/src"):
        self.name, self.base, self.root, self.functions = name, base, root, list(functions)
        self.end = base + FUNCTION_BYTES * len(functions)

    def address(self, function):
        (index,) = (i for i, f in enumerate(self.functions) if function in (f, f.partition(":")[2]))
        return self.base + FUNCTION_BYTES * index

    def table(self):
        places = ((self.address(f), *f.split(":", 1)) for f in self.functions)
        rows = [f"{address:016x} T {name}\t{self.root}/{file}:1\n" for address, file, name in places]
        return "".join(rows) + f"{self.end:016x} T etext\n"

    def profile(self, calls, ticks=None, **layout):
        """`calls` maps "caller>callee" to a count."""
        pairs = ((*pair.split(">", 1), count) for pair, count in calls.items())
        arcs = [(self.address(a) + 0x20, self.address(b) + PROLOGUE_BYTES, count) for a, b, count in pairs]
        sampled = {self.address(function) + 0x20: count for function, count in (ticks or {}).items()}
        return gmon_bytes(arcs, self.base, self.end, sampled, **layout)

    def lay_out(self, folder, tests, settings=""):
        """`tests` maps a name to (verdict, calls of each process...). A verdict of None is left out."""
        write(folder / f"{self.name}.nm", self.table())
        for test, (_, *processes) in tests.items():
            for pid, calls in enumerate(processes, 100):
                write(folder / "runs" / test / f"gmon.out.{pid}", self.profile(calls))
        rows = [f'"{test}",{verdict}\n' for test, (verdict, *_) in tests.items() if verdict]
        if rows:
            write(folder / "verdicts.csv", "test,verdict\n" + "".join(rows))
        if settings:
            write(folder / "archrel.toml", settings)
        return folder


@dataclass
class Stored:
    """A finished run, to put questions to."""

    out: Path

    @property
    def db(self):
        return self.out / "archrel.duckdb"

    @property
    def result(self):
        return json.loads((self.out / "result.json").read_text())

    def rows(self, query):
        with duckdb.connect(self.db, read_only=True) as connection:
            return connection.execute(query).fetchall()

    def codes(self, severity):
        return [
            code
            for (code,) in self.rows(f"SELECT code FROM problems WHERE severity = '{severity}' ORDER BY 1")
        ]


def run(folder, *options, out=None):
    out = out or folder / "archrel-out"
    outcome = cli("run", folder, "--out", out, "--jobs", 1, *options)
    assert outcome.status == 0, outcome.err
    return Stored(out)
