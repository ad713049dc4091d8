"""Time a whole process, from the interpreter's start to its end, on one thread."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import ccuc

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def time_python(arguments: Sequence[str], *, release: bool = False) -> tuple[str, dict[str, float]]:
    """What Python prints when given these arguments, and the time and memory that it takes."""
    from benchmarks.release import code_folder

    folder = code_folder(release)
    environment = os.environ | _ONE_THREAD | {"PYTHONPATH": str(folder)}
    start, command = time.perf_counter(), [sys.executable, *arguments]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=environment, cwd=folder
    ) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return printed, {
        "seconds": round(time.perf_counter() - start, 2),
        "cpu_seconds": round(usage.ru_utime + usage.ru_stime, 2),
        "peak_gb": round(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9, 2),
    }


def measure(
    function: Callable[..., dict[str, Any]], *arguments: Any, release: bool = False
) -> dict[str, Any]:
    """Call ``function`` in a fresh process. Its figures gain the process's time and memory.

    With ``release``, it runs on release 1.0.0 in place of this checkout.
    """
    code = (
        f"import json; from {function.__module__} import {function.__name__} as function; "
        f"print(json.dumps(function(*{arguments!r}), default=float))"
    )
    printed, usage = time_python(["-c", code], release=release)
    figures = json.loads(printed.splitlines()[-1]) | usage
    print(
        function.__name__, *arguments, *["release"] * release, figures, file=sys.stderr, flush=True
    )
    return figures


def middle_runs(*sides: Callable[[], dict[str, Any]], repeats: int = 5) -> list[dict[str, Any]]:
    """Each side's run of median length. They take turns, so that a slow spell hits them all."""
    rounds = [[side() for side in sides] for _ in range(repeats)]
    return [
        sorted(runs, key=lambda figures: figures["seconds"])[repeats // 2]
        for runs in zip(*rounds, strict=True)
    ]


def checked(schedule: ccuc.Schedule) -> dict[str, Any]:
    """A schedule's figures. One that fails the validator ends the benchmark."""
    import ccuc

    if not (check := ccuc.check(schedule)).passed:
        raise RuntimeError(f"the schedule fails the check: {check.breaches[0]}")
    return {
        "cost": round(schedule.cost, 2),
        "gap": round(schedule.gap, 5),
        "solve_seconds": round(schedule.seconds, 2),
    }


def congestion(schedule: ccuc.Schedule) -> dict[str, Any]:
    """Where lines bind, they set nodal prices apart."""
    spread = schedule.prices.max(axis=1) - schedule.prices.min(axis=1)
    return {"congested_hours": (spread > 0.01).sum(), "widest_price_spread": round(spread.max(), 2)}
