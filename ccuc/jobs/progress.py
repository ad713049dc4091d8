"""The progress bar. It writes to standard error only, and clears itself when it ends."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec


@contextmanager
def progress_bar(label: str, total: int, *, shown: bool) -> Iterator[Callable[[], None]]:
    """Yield a function to call once for each of ``total`` finished steps."""
    from rich.console import Console  # Slow to import, and a single run has no jobs to count.
    from rich.progress import (
        BarColumn,
        MofNCompleteColumn,
        Progress,
        TextColumn,
        TimeRemainingColumn,
    )

    console = Console(stderr=True)
    can_redraw = find_spec("ipywidgets") if console.is_jupyter else console.is_terminal
    if not (shown and can_redraw):
        yield lambda: None
        return
    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        TextColumn("left"),
        console=console,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        speed_estimate_period=math.inf,  # Jobs can take longer than Rich's 30 s window.
    ) as bar:
        task = bar.add_task(label, total=total)
        bar.advance(task, 0)  # Marks the start, so that one finished job gives an estimate.
        yield lambda: bar.advance(task)
