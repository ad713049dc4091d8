"""More than 900 units over 48 hours, to a 1% gap."""

import pandas as pd

from benchmarks.peer import with_ccuc
from benchmarks.processes import measure

INSTANCE = "ferc/2015-01-01_lw"


def run() -> pd.DataFrame:
    return pd.DataFrame([{"instance": INSTANCE} | measure(with_ccuc, INSTANCE, 0.01, 900)])
