"""Worker processes on this machine.

loky starts them: each is a fresh interpreter, never a fork of one whose solver holds threads, and
the caller's script is not run again. Each has a pipe of its own rather than a place in a pool,
because a pool fails all running jobs when one worker dies.
"""

from __future__ import annotations

import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Any

from joblib.externals.loky.backend import get_context

from ccuc.garbage import collect_seldom
from ccuc.jobs.messages import ATTEMPTS, Shared, run_job, worker_died

_ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")
} | {"VECLIB_MAXIMUM_THREADS": "1"}


class LocalWorkers:
    """Up to ``size`` processes, started when first needed and kept until :meth:`close`."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._workers: list[_Worker] = []
        self._idle: list[_Worker] = []

    def run(self, shared: Shared, jobs: Sequence[bytes]) -> Generator[tuple[int, bytes]]:
        """Yield each job's index and reply as it finishes."""
        waiting = deque(range(len(jobs)))
        running: dict[_Worker, int] = {}
        deaths: Counter[int] = Counter()

        def start_waiting() -> None:
            # All workers start before any is sent data, so that they load side by side.
            free = [self._take() for _ in range(min(len(waiting), self._size - len(running)))]
            for worker in free:
                running[worker] = waiting.popleft()
                worker.send(shared, jobs[running[worker]])

        try:
            start_waiting()
            while running:
                ready = wait([worker.pipe for worker in running])
                worker = next(worker for worker in running if worker.pipe in ready)
                reply, index = worker.receive(), running.pop(worker)
                if reply is None:
                    self._stop(worker)
                    deaths[index] += 1
                    if deaths[index] == ATTEMPTS:
                        raise worker_died(index)
                    waiting.append(index)  # Last, so that the sound jobs finish first.
                else:
                    self._idle.append(worker)
                    yield index, reply
                start_waiting()
        finally:
            for worker in running:
                self._stop(worker)

    def forget(self, token: str) -> None:
        """Let the workers drop a shared object."""
        for worker in self._workers:
            worker.tokens.discard(token)

    def close(self) -> None:
        """End all workers at once, whatever they are doing."""
        self._idle.clear()
        for worker in self._workers.copy():
            self._stop(worker)

    def _take(self) -> _Worker:
        if self._idle:
            return self._idle.pop()
        self._workers.append(_Worker())
        return self._workers[-1]

    def _stop(self, worker: _Worker) -> None:
        if worker in self._workers:
            worker.stop()
            self._workers.remove(worker)


class _Worker:
    """One process, and the tokens of the shared objects it holds."""

    def __init__(self) -> None:
        self.tokens: set[str] = set()
        self.pipe, far_end = Pipe()
        self._process = get_context("loky").Process(
            target=_serve, args=(far_end,), env=_ONE_THREAD, daemon=True
        )
        with far_end, _children_ignore_ctrl_c():
            self._process.start()

    def send(self, shared: Shared, job: bytes) -> None:
        payload = None if shared.token in self.tokens else shared.payload
        self.tokens.add(shared.token)
        with suppress(OSError):  # A dead worker shows when its reply is read.
            self.pipe.send((self.tokens, shared.token, payload, job))

    def receive(self) -> bytes | None:
        """The reply, or None if the worker has died."""
        try:
            return self.pipe.recv_bytes()
        except (EOFError, OSError):
            return None

    def stop(self) -> None:
        _end_group(self._process.pid)
        self._process.terminate()
        self.pipe.close()
        self._process.join()


@contextmanager
def _children_ignore_ctrl_c() -> Iterator[None]:
    """An ignored signal is inherited, so a worker is quiet even while Python is still loading."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _serve(pipe: Connection) -> None:
    """A worker's life: run the jobs that arrive. Only its parent answers Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_seldom()
    if os.name == "posix":
        os.setpgid(0, 0)  # The processes that its jobs start can then be ended with it.
        # They must not hold the pipe open, or the parent would miss this worker's death.
        os.set_inheritable(pipe.fileno(), False)
        os.register_at_fork(after_in_child=pipe.close)
    inbox: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, inbox), daemon=True).start()
    held: dict[str, Shared] = {}
    while True:
        tokens, token, payload, job = inbox.get()
        if payload is not None:
            held[token] = Shared(payload, token)
        held = {kept: held[kept] for kept in tokens}
        reply = run_job(held[token], job)
        with suppress(OSError):
            pipe.send_bytes(reply)


def _listen(pipe: Connection, inbox: SimpleQueue[Any]) -> None:
    """Keep reading during a job: the pipe closes when the parent dies, however it dies."""
    try:
        while True:
            inbox.put(pipe.recv())
    finally:
        _end_group(os.getpid())
        os._exit(0)


def _end_group(worker: int) -> None:
    """End a worker and the processes that its jobs started, if it has formed its group yet."""
    if os.name == "posix":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker, signal.SIGTERM)
