"""A series of small runs of a made-up program in one database."""

from pathlib import Path
from tempfile import mkdtemp
from unittest.mock import patch

from inputs import Program, Stored
from support import cli, write

PROGRAM = Program("main.c:main", "parse.c:parse", "emit.c:emit")
PARSES = {"main>parse": 4}
EMITS = {"main>emit": 1}


def suite(failing=(), parsers=2, emitters=2):
    """The tests p0, p1… parse, and e0, e1… emit."""
    calls = {f"p{i}": PARSES for i in range(parsers)} | {f"e{i}": EMITS for i in range(emitters)}
    return {test: ("fail" if test in failing else "pass", calls[test]) for test in calls}


class Nights(Stored):
    def store(self, label, tests, settings="", program=PROGRAM, files=None):
        """The outcome of `archrel run`."""
        self.out.mkdir(exist_ok=True)
        folder = program.lay_out(Path(mkdtemp(dir=self.out.parent)), tests, settings)
        for name, text in (files or {}).items():
            write(folder / name, text)
        with patch("archrel.report.html.page.render", return_value=b""):  # most of a small run's time
            outcome = cli("run", folder, "--out", self.out, "--label", label, "--jobs", 1)
        assert outcome.status in (0, 1), outcome.err
        return outcome

    def ask(self, *arguments):
        return cli(*arguments, "--db", self.db)

    def json(self, *arguments):
        return self.ask(*arguments, "--json").json()
