"""Ever more scenarios on ieee57: sampled, scheduled and checked, then replayed on as many again."""

import pandas as pd

from benchmarks.overhead import run_case
from benchmarks.processes import measure


def run() -> pd.DataFrame:
    return pd.DataFrame(
        {"scenarios": count}
        | measure(run_case, "ieee57", {"scenarios.count": count, "scenarios.held_out": count})
        for count in (10_000, 100_000, 1_000_000)
    )
