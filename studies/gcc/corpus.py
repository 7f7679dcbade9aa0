"""Records the GCC corpus: the C compiler of GCC 11, built with -pg, under the gcc.dg tests of GCC 12.

    python studies/gcc/corpus.py WORK

It takes about 20 minutes on two cores and 4 GB of disk, and goes on from where an earlier call stopped.
It needs these packages of Debian 12:

    gcc-11-source gcc-12-source g++ make flex bison libgmp-dev libmpfr-dev libmpc-dev zlib1g-dev dejagnu zstd
"""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).parent
CORES = len(os.sched_getaffinity(0))
OLD, NEW, BUILD = "gcc-11.3.0", "gcc-12.2.0", "b11"
PROFILING = "-O1 -g1 -pg"
SHARDS = 8
TRIPLET = "x86_64-pc-linux-gnu"

# DejaGnu calls this in place of the compiler. A test compiles several times, and each time is two processes.
WRAPPER = """#!/bin/sh
folder={work}/unused
for word; do
    case $word in {suite}/*.c) folder={work}/profiles/${{word#{suite}/}}; break ;; esac
done
mkdir -p "$folder"
GMON_OUT_PREFIX=$folder/gmon.out {build}/xgcc -B{build}/ -B{runtime}/ "$@"
status=$?
find "$folder" -name 'gmon.out.*[0-9]' -exec zstd -q -f --rm {{}} + 2>/dev/null
exit $status
"""


def record(work: Path) -> None:
    """Leaves profiles/, results/, history/ and archrel.toml in `work`."""
    work.mkdir(parents=True, exist_ok=True)
    if not (work / "results").is_dir():
        _once(work, "unpack", _unpack)
        _once(work, "build", _build)
        _once(work, "test", _test)
    for log in (work / NEW).rglob("ChangeLog*"):
        copy = work / "history" / log.relative_to(work / NEW)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(log, copy)
    shutil.copyfile(HERE / "archrel.toml", work / "archrel.toml")


def inputs(work: Path) -> list[str]:
    """The arguments of `archrel run` for the corpus."""
    return [str(work / "profiles"), str(work / "results"), "--config", str(work / "archrel.toml")]


def _once(work: Path, step: str, action: Callable[[Path], None]) -> None:
    mark = work / f"{step}.done"
    if not mark.exists():
        print(f"{step}: its output goes to {work}/corpus.log", file=sys.stderr)
        action(work)
        mark.touch()


def _call(work: Path, folder: Path, *command: str | Path, check: bool = True) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (work / "corpus.log").open("a") as log:
        subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, check=check)


def _archive(version: int) -> Path:
    found = sorted(Path(f"/usr/src/gcc-{version}").glob(f"gcc-{version}*.tar.xz"))
    if not found:
        sys.exit(f"GCC {version}'s source is missing. Install the packages that --help lists.")
    return found[0]


def _unpack(work: Path) -> None:
    unneeded = ("gcc/testsuite", "gcc/ada", "libgo", "libphobos", "libstdc++-v3")
    _call(work, work, "tar", "xf", _archive(11), *(f"--exclude={OLD}/{folder}/*" for folder in unneeded))
    suites = ("lib", "config", "gcc.dg", "c-c++-common", "gcc.c-torture", "gcc.target/i386")
    logs = ("gcc", "gcc/c", "gcc/c-family", "gcc/testsuite", "libcpp")
    wanted = [f"{NEW}/gcc/testsuite/{suite}/*" for suite in suites] + [
        f"{NEW}/{log}/ChangeLog*" for log in logs
    ]
    _call(work, work, "tar", "xf", _archive(12), "--wildcards", *wanted)


def _build(work: Path) -> None:
    """Only cc1 and its driver. The programs that generate code during the build are not profiled."""
    flags = [f"CFLAGS={PROFILING}", f"CXXFLAGS={PROFILING}", "MAKEINFO=true"]
    disabled = ("bootstrap", "multilib", "nls", "lto", "plugin", "libstdcxx", "libsanitizer")
    options = ["--enable-languages=c", "--enable-checking=release", "--with-system-zlib", "--without-isl"]
    options += [f"--disable-{feature}" for feature in disabled]
    options += ["CFLAGS_FOR_BUILD=-O1", "CXXFLAGS_FOR_BUILD=-O1"]
    _call(work, work / BUILD, work / OLD / "configure", *options, *flags)
    libraries = ("libiberty", "libcpp", "libdecnumber", "libbacktrace", "libcody", "intl")
    helpers = ("build-libiberty", "build-libcpp", "build-fixincludes")
    first = ["configure-gcc", *(f"all-{target}" for target in (*libraries, *helpers))]
    _call(work, work / BUILD, "make", f"-j{CORES}", "MAKEINFO=true", *first)
    generators = "BUILD_CFLAGS=-O1 -DIN_GCC -DHAVE_CONFIG_H -DGENERATOR_FILE"
    targets = ("cc1", "xgcc", "cpp", "specs", "stmp-int-hdrs")
    _call(work, work / BUILD / "gcc", "make", f"-j{CORES}", *flags, generators, "LDFLAGS=-pg", *targets)


def _test(work: Path) -> None:
    suite = work / NEW / "gcc/testsuite"
    libgcc = subprocess.check_output(["gcc", "-print-libgcc-file-name"], text=True).strip()
    wrapper = work / "compiler"
    wrapper.write_text(
        WRAPPER.format(work=work, suite=suite, build=work / BUILD / "gcc", runtime=Path(libgcc).parent)
    )
    wrapper.chmod(0o755)
    for leftover in ("profiles", "testing"):
        shutil.rmtree(work / leftover, ignore_errors=True)
    tests = sorted(path.name for path in (suite / "gcc.dg").glob("[A-Za-z]*.c"))

    def run_shard(number: int) -> None:
        folder = work / "testing" / str(number)
        site = {"srcdir": suite, "tmpdir": folder, "rootme": folder, "GCC_UNDER_TEST": wrapper}
        site |= {f"{machine}_triplet": TRIPLET for machine in ("host", "build", "target")}
        site |= {"target_alias": TRIPLET, "HOSTCC": "gcc", "HOSTCFLAGS": "", "TESTING_IN_BUILD_TREE": 1}
        folder.mkdir(parents=True)
        (folder / "site.exp").write_text("".join(f'set {name} "{value}"\n' for name, value in site.items()))
        # runtest's status is that of the tests, many of which are meant to fail.
        _call(
            work, folder, "runtest", "--tool", "gcc", f"dg.exp={' '.join(tests[number::SHARDS])}", check=False
        )

    with ThreadPoolExecutor(CORES) as pool:
        list(pool.map(run_shard, range(SHARDS)))
    shutil.rmtree(work / "unused", ignore_errors=True)
    (work / "testing").rename(work / "results")


def work_folder(description: str | None) -> Path:
    """The one argument of these scripts, with the corpus recorded in it."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("work", type=Path, help="where the corpus is, or is to be recorded")
    work: Path = parser.parse_args().work.resolve()
    record(work)
    return work


if __name__ == "__main__":
    work_folder(__doc__)
