"""Where a command writes."""

from __future__ import annotations

import secrets
from datetime import datetime
from pathlib import Path

RESULTS = Path("results")


def fresh_folder(name: str) -> Path:
    """A new folder's path under ``results/``. Runs that start together get different ones."""
    return RESULTS / f"{name}-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
