"""How soon the command answers, at the best of five tries."""

import pandas as pd

from benchmarks.processes import time_python


def run() -> pd.DataFrame:
    tries = [time_python(["-m", "ccuc", "--help"])[1] for _ in range(5)]
    best = min(tries, key=lambda figures: figures["seconds"])
    return pd.DataFrame([{"command": "ccuc --help"} | best])
