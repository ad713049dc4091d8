"""A real Dask scheduler and two workers on loopback: ``from tests.cluster import cluster``."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

LOOPBACK = "127.0.0.1"
ROOT = Path(__file__).parents[1]


def wait_until(condition, seconds=120):
    """Poll until the condition gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return outcome


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]

    def end_worker(self, pid=None):
        """Kill one worker without warning: the one with this process id, or else the first."""
        worker = next(worker for worker in self.workers if pid in (None, worker.pid))
        worker.kill()
        worker.wait()


def _address(scheduler_file):
    try:
        return json.loads(scheduler_file.read_text())["address"]
    except (OSError, ValueError):
        return None


@pytest.fixture
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    processes = []

    def dask(command, *arguments):
        local = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
        with (folder / f"{command}-{len(processes)}.log").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", command, *map(str, arguments), *local],
                env=os.environ | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(folder)},
                cwd=folder,
                stdout=log,
                stderr=log,
            )
        processes.append(process)
        return process

    try:
        scheduler = dask("scheduler", "--port", 0, "--scheduler-file", folder / "scheduler.json")
        address = wait_until(lambda: _address(folder / "scheduler.json"))
        workers = [dask("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield Cluster(address, scheduler, workers)
    finally:
        for process in processes:
            process.kill()
            process.wait()
