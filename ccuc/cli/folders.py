"""Where a command writes."""

from __future__ import annotations

from datetime import datetime
from itertools import count
from pathlib import Path

RESULTS = Path("results")


def fresh_folder(name: str) -> Path:
    """A folder under ``results/`` that is not there yet, named after ``name`` and the time."""
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    candidates = (RESULTS / (stem if n == 1 else f"{stem}-{n}") for n in count(1))
    return next(folder for folder in candidates if not folder.exists())
