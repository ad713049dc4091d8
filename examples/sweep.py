"""What does less risk cost? Copy this script, and put your own study's folder in it.

Stop it at any time: it carries on from the points that `results/risk-sweep` already holds.
"""

import ccuc

study = ccuc.read_study("ieee57").replace(scenarios=5_000)

with ccuc.Runner(progress=True) as runner:  # Add scheduler="tcp://..." to use a Dask cluster.
    points = ccuc.sweep(
        study,
        epsilon=[0.01, 0.05, 0.1],
        wind_share=[0.1, 0.2],
        out="results/risk-sweep",
        runner=runner,
    )

print(points.pivot(index="epsilon", columns="wind_share", values="total_cost").round())
