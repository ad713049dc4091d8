"""Run independent jobs in this process, in local worker processes or on a Dask cluster."""

from ccuc.jobs.messages import WorkerError
from ccuc.jobs.resume import run_missing
from ccuc.jobs.runner import Runner

__all__ = ["Runner", "WorkerError", "run_missing"]
