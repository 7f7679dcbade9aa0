"""Times `archrel run` on the GCC corpus and on ten times as much: its files, linked under new test names.

python studies/gcc/scale.py WORK
"""

import re
from pathlib import Path

import corpus
from timing import cost_of_run

TIMES = 10


def multiplied(work: Path) -> Path:
    folder = work / f"times-{TIMES}"
    if (folder / "done").exists():
        return folder
    profiles = list((work / "profiles").rglob("gmon.out.*"))
    for copy in range(TIMES):
        for profile in profiles:
            link = folder / "profiles" / f"copy{copy}" / profile.relative_to(work / "profiles")
            link.parent.mkdir(parents=True, exist_ok=True)
            link.unlink(missing_ok=True)
            link.hardlink_to(profile)
        for number, results in enumerate(sorted((work / "results").glob("*/gcc.sum"))):
            renamed = re.sub(
                rb"(?m)^([A-Z]+: )(?=gcc\.dg/|c-c\+\+)", rb"\1copy%d/" % copy, results.read_bytes()
            )
            (folder / f"{copy}-{number}.sum").write_bytes(renamed)
    (folder / "done").touch()
    return folder


def main() -> None:
    work = corpus.work_folder(__doc__)
    larger = multiplied(work)
    once = cost_of_run(corpus.inputs(work), work / "benchmark")
    many = cost_of_run([str(larger), *corpus.inputs(work)[-2:]], work / "benchmark")
    size = (work / "benchmark/archrel.duckdb").stat().st_size
    print(f"the corpus: {once}")
    print(f"{TIMES} times it: {many}; {many.seconds / once.seconds:.1f} times as long; {size / 1e9:.1f} GB")


if __name__ == "__main__":
    main()
