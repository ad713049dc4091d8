"""Workers of a Dask cluster. This module needs the extra ``cluster``."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from distributed import Client, KilledWorker, SchedulerPlugin, WorkerPlugin, get_worker
from distributed.comm import get_address_host_port

from ccuc.errors import InputError
from ccuc.jobs.messages import ATTEMPTS, Shared, WorkerError, run_job, worker_died

CONNECT_SECONDS = 5.0
NO_WORKER_SECONDS = 120.0


class ClusterWorkers:
    """A connection to a scheduler, which itself runs a dead worker's jobs again."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._sent: set[str] = set()
        try:
            get_address_host_port(address)  # A client given a malformed one hangs as it closes.
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address!r} ({error}). "
                "Start one with `dask scheduler`, and give its address as tcp://HOST:PORT."
            ) from error

    def run(self, shared: Shared, jobs: Sequence[bytes]) -> Generator[tuple[int, bytes]]:
        """Yield each job's index and reply as it finishes."""
        finished: SimpleQueue[Any] = SimpleQueue()
        pending: dict[Any, int] = {}
        try:
            with self._reported():
                self._send(shared)
                holder = self._name(shared.token)
                for index, job in enumerate(jobs):
                    future = self._client.submit(_run_job, holder, job, key=f"ccuc-{uuid4().hex}")
                    pending[future] = index
                    future.add_done_callback(finished.put)
                while pending:
                    future = self._next(finished)
                    index = pending.pop(future)
                    try:
                        reply = future.result()
                    except KilledWorker as error:
                        raise worker_died(index) from error
                    future.release()
                    yield index, reply
        finally:
            for future in pending:
                future.release()

    def forget(self, token: str) -> None:
        """Let the workers drop a shared object."""
        if token in self._sent:
            self._sent.remove(token)
            with suppress(OSError):  # A worker that has just died holds nothing.
                self._client.unregister_worker_plugin(self._name(token))

    def close(self) -> None:
        """Disconnect, which cancels the jobs that have not started. The cluster stays up."""
        self._client.close()

    def _name(self, token: str) -> str:
        return f"{_prefix(self._client.id)}{token}"

    def _send(self, shared: Shared) -> None:
        for attempt in range(1, ATTEMPTS + 1):
            if shared.token in self._sent:
                return
            try:
                self._client.register_plugin(_Cleaner())
                self._client.register_plugin(_Holder(shared), name=self._name(shared.token))
                self._sent.add(shared.token)
            except OSError:  # A worker died while it was receiving.
                if attempt == ATTEMPTS:
                    raise

    def _next(self, finished: SimpleQueue[Any]) -> Any:
        """Wait for a job to finish, but not for ever on a cluster that has no workers."""
        staffed = time.monotonic()
        while True:
            with suppress(Empty):
                return finished.get(timeout=1)
            if self._client.status != "running" or self._client.nthreads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > NO_WORKER_SECONDS:
                raise WorkerError(
                    f"The Dask scheduler at {self._address} has had no workers for "
                    f"{NO_WORKER_SECONDS:g} s. Start some with `dask worker {self._address}`."
                )

    @contextmanager
    def _reported(self) -> Iterator[None]:
        """A job's own error travels inside its reply, so any other is the cluster's."""
        try:
            yield
        except WorkerError:
            raise
        except (Exception, asyncio.CancelledError) as error:
            raise WorkerError(
                f"The Dask cluster at {self._address} failed ({type(error).__name__}: {error}). "
                "Check that it is running, with the same Python and ccuc on every machine."
            ) from error


class _Holder(WorkerPlugin):
    """Keeps a shared object on every worker, also on those that join later.

    Scattered data would be lost with its worker, and Dask drops idle copies between calls.
    """

    def __init__(self, shared: Shared) -> None:
        self.shared = shared


class _Cleaner(SchedulerPlugin):
    """Frees a client's shared objects when it leaves, even if it was killed."""

    name = "ccuc-cleaner"
    idempotent = True

    def remove_client(self, scheduler: Any, client: str) -> None:
        names = [name for name in scheduler.worker_plugins if name.startswith(_prefix(client))]
        self._removing = asyncio.gather(
            *(scheduler.unregister_worker_plugin(None, name=name) for name in names),
            return_exceptions=True,
        )


def _prefix(client: str) -> str:
    return f"ccuc-shared-{client}-"


def _run_job(holder: str, job: bytes) -> bytes:
    return run_job(get_worker().plugins[holder].shared, job)
