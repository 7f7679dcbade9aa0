"""Which test each profile, count file, trace and stack belongs to. docs/inputs.md states the rules."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from os.path import commonprefix
from unicodedata import normalize

from .input_file import InputFile
from .reader import Role

# What a file's name says of its format and process, as opposed to its test.
_NOISE = re.compile(
    r"""(^|[._-]) gmon (\.out|\.sum)? (\.\d+)* (?=$|[._-])
      | (^|\.) (gprof|strace|lcov|gcov|coverage|crash) (\.log)? (\.\d+)? (?=$|\.)
      | (\.(txt|out|log|info|json|stack|prof|blocktrace|trace|gz|xz|zstd?))+ $""",
    re.IGNORECASE | re.VERBOSE,
)
_SEPARATORS = re.compile(r"[\W_]+")
# These are named after a source file, and lie in a copy of the build's folders.
_PER_SOURCE_SUFFIX = re.compile(r"\.(gcda|gcov(\.json)?)(\.(gz|xz|zstd?))?$", re.IGNORECASE)


class KnownTests:
    """Finds a test by its name, or by a spelling that no other test shares."""

    def __init__(self, aliases: Mapping[str, Iterable[str]]) -> None:
        self._exact = set(aliases)
        spellings: defaultdict[str, set[str]] = defaultdict(set)
        for test, others in aliases.items():
            for spelling in (test, *others):
                spellings[_loose(spelling)].add(test)
        self._loose = {spelling: tests.pop() for spelling, tests in spellings.items() if len(tests) == 1}
        self._shared = {spelling for spelling in spellings if spelling not in self._loose}
        self._most_parts = max((spelling.count("_") + 1 for spelling in spellings), default=0)

    def named(self, name: str) -> str | None:
        return name if name in self._exact else self._loose.get(_loose(name) or None)  # type: ignore[arg-type]

    def ending(self, path: str) -> str | None:
        """The test with the longest name that ends `path`."""
        parts = path.split("/")[-self._most_parts - 1 :]
        tails = ["/".join(parts[start:]) for start in range(len(parts))]
        exact = next((tail for tail in tails if tail in self._exact), None)
        return exact or next(filter(None, map(self.named, tails)), None)

    def held_in(self, folder: str, stem: str) -> str | None:
        """The test with the longest name that is `stem`, or whole dot-separated parts of it."""
        parts = stem.split(".")[:12]
        pieces = [
            ".".join(parts[start:end]) for start in range(len(parts)) for end in range(len(parts), start, -1)
        ]
        candidates = (f"{folder}/{piece}" for piece in sorted(pieces, key=len, reverse=True))
        return next(filter(None, map(self.ending, candidates)), None) or self._before_or_after_dash(stem)

    def is_shared(self, name: str) -> bool:
        return _loose(name) in self._shared

    def _before_or_after_dash(self, stem: str) -> str | None:
        """`profile-t1` and `t1_cc1` hold t1, but `parse-7` is not the test `parse`."""
        cuts = [found.start() for found in re.finditer("[-_]", stem)]
        pieces = [stem[cut + 1 :] for cut in cuts if not stem[cut + 1 :].isdigit()]
        pieces += [stem[:cut] for cut in cuts if not stem[cut + 1 : cut + 2].isdigit()]
        return next(filter(None, map(self.named, sorted(pieces, key=len, reverse=True))), None)


def assign_tests(files: list[InputFile], known: KnownTests, recordings: Mapping[str, str]) -> dict[str, str]:
    """The test of each file, by path. `recordings` gives the test of each folder that `record` made."""
    tests: dict[str, str] = {}
    by_folder: dict[str, str | None] = {}
    strays = []
    for file in files:
        folder, _, name = file.path.rpartition("/")
        test = next((recordings[above] for above in _upward(folder, "") if above in recordings), None)
        if test is None and not _PER_SOURCE_SUFFIX.search(name):
            if folder not in by_folder:
                by_folder[folder] = known.ending(folder)
            test = by_folder[folder] or (stem_of(name) and known.held_in(folder, stem_of(name)))
            test = test or next(filter(None, map(known.ending, _upward(folder, file.root))), None)
        if test:
            tests[file.path] = test
        else:
            strays.append(file)
    tests |= _name_after_places([file for file in strays if not _PER_SOURCE_SUFFIX.search(file.path)])
    profile_folders = {
        path.rpartition("/")[0]: test for path, test in tests.items() if not stem_of(path.rpartition("/")[2])
    }
    per_source = [file for file in strays if _PER_SOURCE_SUFFIX.search(file.path)]
    return tests | _assign_per_source(per_source, known, profile_folders)


def stem_of(name: str) -> str:
    """`t1` for `t1.gmon.out.71.zst`, and nothing for `gmon.out.71`."""
    while (shorter := _NOISE.sub("", name)) != name:
        name = shorter
    return name.strip("._-")


def _name_after_places(files: list[InputFile]) -> dict[str, str]:
    """With no verdict, a folder is a test, unless it is a given path or holds files of several names."""
    places = [(file, *file.path.rpartition("/")[::2]) for file in files]
    stems = {(folder, file.role, stem_of(name)) for file, folder, name in places}
    named_stems = Counter((folder, role) for folder, role, stem in stems if stem)
    crowded = {folder for (folder, role), count in named_stems.items() if count > 1}
    calls = Counter(folder for file, folder, _ in places if file.role is Role.CALLS)
    labels = _root_labels(files)
    tests = {}
    for file, folder, name in places:
        below, stem = _below(folder, file.root), stem_of(name)
        if below and folder not in crowded:
            parts = [below]
        elif stem:
            parts = [below, stem]
        else:  # profiles of many runs, told apart by their process alone
            parts = [below, name if calls[folder] > 1 else "" if below else folder.rpartition("/")[2]]
        own = "/".join(filter(None, parts))
        tests[file.path] = f"{labels[file.root]}/{own}" if labels[file.root] and (below or stem) else own
    return tests


def _root_labels(files: list[InputFile]) -> dict[str, str]:
    """Several given folders can each hold a `t1`; what differs in their paths keeps those apart."""
    folders = {file.root: file.root.rpartition("/")[0] if file.named else file.root for file in files}
    names = Counter(name for _, name in {(folders[f.root], f.path[len(folders[f.root]) :]) for f in files})
    if max(names.values(), default=0) < 2:
        return dict.fromkeys(folders, "")
    shared = len(commonprefix([folder.split("/") for folder in folders.values()]))
    return {root: "/".join(folder.split("/")[shared:]) for root, folder in folders.items()}


def _assign_per_source(
    files: list[InputFile], known: KnownTests, profile_folders: Mapping[str, str]
) -> dict[str, str]:
    """The copies of one source's file end in the same folders, which are the build's and no test's."""
    folders_by_name = defaultdict(list)
    for file in files:
        folder, _, name = file.path.rpartition("/")
        folders_by_name[name].append(folder.split("/")[::-1])
    build_depth = {
        name: len(commonprefix(folders)) if len(folders) > 1 else 0
        for name, folders in folders_by_name.items()
    }
    tests: dict[str, str] = {}
    unknown_folders: set[str] = set()
    for file in sorted(files, key=lambda file: -build_depth[file.path.rpartition("/")[2]]):
        folder, _, name = file.path.rpartition("/")
        folder = folder.rsplit("/", build_depth[name])[0]
        above = list(_upward(folder, file.root))
        test = next(
            filter(None, (profile_folders.get(place) or known.ending(place) for place in above)), None
        )
        if test is None and not any(profile_folders):
            test = (
                known.held_in(folder, stem_of(name))
                if len(folders_by_name[name]) == 1 and "json" in name
                else None
            )
        if test is None:
            alone = len(folders_by_name[name]) == 1
            folder = next(
                (place for place in above if place in unknown_folders), file.root if alone else folder
            )
            unknown_folders.add(folder)
            test = _below(folder, file.root) or file.root.rpartition("/")[2]
        tests[file.path] = test
    return tests


def _upward(folder: str, root: str) -> Iterator[str]:
    """`folder` and those above it, as far as `root`."""
    yield folder
    while len(folder) > len(root) and (folder := folder.rpartition("/")[0]):
        yield folder


def _below(folder: str, root: str) -> str:
    return folder[len(root) :].strip("/")


def _loose(name: str) -> str:
    """Folder names lose a test's spaces, slashes and case on the way, and macOS takes accents apart."""
    return _SEPARATORS.sub("_", normalize("NFC", name).casefold()).strip("_")
