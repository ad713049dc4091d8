"""One interface to the three places where jobs can run."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any, Self, TypeVar

from ccuc.errors import InputError
from ccuc.jobs.messages import Shared, inside_worker, open_reply, pack
from ccuc.jobs.progress import progress_bar

if TYPE_CHECKING:
    from ccuc.jobs.cluster import ClusterWorkers
    from ccuc.jobs.local import LocalWorkers

Item = TypeVar("Item")
Result = TypeVar("Result")

_SHARED_KEPT = 4


class Runner:
    """Runs independent jobs. Use it in a ``with`` block, whose end stops its workers.

    ``jobs`` is the number of local worker processes: by default the usable cores, and 1 runs
    everything in this process. ``scheduler`` is the address of a Dask scheduler to use instead.
    ``progress`` shows a bar on standard error. A runner made inside a worker's job runs its own
    jobs in that worker, so that nesting does not oversubscribe the cores.
    """

    def __init__(
        self, *, jobs: int | None = None, scheduler: str | None = None, progress: bool = False
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"The number of jobs must be at least 1, not {jobs}.")
        if scheduler is not None and not scheduler.strip():
            raise InputError("The Dask scheduler's address is empty; give it as tcp://HOST:PORT.")
        self._progress = progress
        self._shared: dict[int, tuple[object, Shared]] = {}
        self._workers = _workers(jobs, scheduler)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._shared.clear()
        if self._workers is not None:
            self._workers.close()

    def map(
        self,
        function: Callable[[Any, Item], Result],
        items: Iterable[Item],
        *,
        shared: object = None,
        label: str = "Jobs",
    ) -> Iterator[tuple[int, Result]]:
        """Yield ``(index, function(shared, item))`` for every item, in the order they finish.

        ``shared`` travels to each worker once, also over repeated calls with the same object, so
        changes made to it afterwards do not reach the workers: put what varies in the items.
        The first error of a job is raised here, and the remaining jobs are dropped.
        """
        items = list(items)
        if not items:
            return
        with (
            progress_bar(label, len(items), shown=self._progress) as advance,
            closing(self._results(function, items, shared)) as results,
        ):
            for indexed_result in results:
                advance()
                yield indexed_result

    @contextmanager
    def counting(self, label: str, total: int) -> Iterator[Callable[[], None]]:
        """One progress bar over many calls of ``map``, in place of theirs.

        :meta private:
        """
        shown, self._progress = self._progress, False
        try:
            with progress_bar(label, total, shown=shown) as advance:
                yield advance
        finally:
            self._progress = shown

    def _results(
        self, function: Callable[[Any, Item], Result], items: Sequence[Item], shared: object
    ) -> Generator[tuple[int, Result]]:
        if self._workers is None:
            yield from enumerate(function(shared, item) for item in items)
            return
        jobs = [pack((function, item)) for item in items]
        with closing(self._workers.run(self._packed(shared, self._workers), jobs)) as replies:
            for index, reply in replies:
                yield index, open_reply(reply)

    def _packed(self, shared: object, workers: LocalWorkers | ClusterWorkers) -> Shared:
        """Pack an object once. The latest few are held, so their ids cannot be reused."""
        entry = self._shared.pop(id(shared), None) or (shared, Shared(pack(shared)))
        self._shared[id(shared)] = entry
        if len(self._shared) > _SHARED_KEPT:
            _, oldest = self._shared.pop(next(iter(self._shared)))
            workers.forget(oldest.token)
        return entry[1]


def _workers(jobs: int | None, scheduler: str | None) -> LocalWorkers | ClusterWorkers | None:
    """The workers to use, or None for this process. Their libraries load only when needed."""
    if scheduler is not None:
        try:
            from ccuc.jobs.cluster import ClusterWorkers
        except ImportError as error:
            raise InputError(
                "Running on a scheduler needs Dask: pip install 'ccuc[cluster]'"
            ) from error
        return ClusterWorkers(scheduler)
    if jobs == 1 or inside_worker.get():
        return None

    from joblib import cpu_count

    from ccuc.jobs.local import LocalWorkers

    size = jobs or cpu_count()
    return LocalWorkers(size) if size > 1 else None
