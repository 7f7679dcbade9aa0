"""Where files are parsed: here, in worker processes, or on a cluster. The work is the same code."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol, TypeVar

from ..errors import MeasurementError

Item = TypeVar("Item")
Shared = TypeVar("Shared")
Outcome = TypeVar("Outcome")

# Workers parse; they do no linear algebra, and a thread pool in each would only cost memory.
_WORKER_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class Executor(Protocol):
    def map(
        self, work: Callable[[Item, Shared], Outcome], items: Sequence[Item], shared: Shared
    ) -> Iterator[Outcome]:
        """`work(item, shared)` of each item, in order, with only a few outcomes in memory at once."""


class LocalExecutor:
    def __init__(self, jobs: int, scratch: Path) -> None:
        self._jobs, self._scratch = jobs, scratch
        self._pool: Any = None
        self._maps = 0

    def map(
        self, work: Callable[[Item, Shared], Outcome], items: Sequence[Item], shared: Shared
    ) -> Iterator[Outcome]:
        if self._jobs == 1 or len(items) < 2:
            yield from (work(item, shared) for item in items)
            return
        self._maps += 1
        shared_file = self._scratch / f"shared-{self._maps}"
        shared_file.write_bytes(pickle.dumps(shared, pickle.HIGHEST_PROTOCOL))
        futures = (self._workers().submit(_work_with, work, item, shared_file) for item in items)
        try:
            yield from (future.result() for future in ahead(futures, 2 * self._jobs))
        except BrokenExecutor as error:
            message = "A worker process died, most likely for lack of memory. Try a smaller --jobs."
            raise MeasurementError(message) from error

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None

    def _workers(self) -> Any:
        if self._pool is None:
            # Unlike multiprocessing, loky needs no `__main__` guard in a script that calls archrel.run().
            from loky import ProcessPoolExecutor

            self._pool = ProcessPoolExecutor(self._jobs, env=_WORKER_ENVIRONMENT)
        return self._pool


@contextmanager
def open_executor(jobs: int | None = None, cluster: str | None = None) -> Iterator[Executor]:
    from loky import cpu_count

    with TemporaryDirectory(prefix="archrel-") as scratch:
        executor = LocalExecutor(jobs or cpu_count(), Path(scratch))
        try:
            yield executor
        finally:
            executor.close()


def ahead(lazy: Iterator[Item], count: int) -> Iterator[Item]:
    """The same items, each drawn `count` places before it is handed on."""
    waiting = deque(islice(lazy, count))
    while waiting:
        waiting.extend(islice(lazy, 1))
        yield waiting.popleft()


def batches(items: Iterable[Item], cost: Callable[[Item], float], budget: float) -> list[list[Item]]:
    """Runs of items that each cost about `budget`. They never depend on the number of workers."""
    done: list[list[Item]] = []
    spent = budget
    for item in items:
        if spent >= budget:
            done.append([])
            spent = 0
        done[-1].append(item)
        spent += cost(item)
    return done


def _work_with(work: Callable[[Item, Any], Outcome], item: Item, shared_file: Path) -> Outcome:
    return work(item, _unpickled(shared_file))


@lru_cache(maxsize=1)
def _unpickled(path: Path) -> Any:
    return pickle.loads(path.read_bytes())
