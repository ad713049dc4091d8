"""The two ways to an equilibrium, and their settings."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, PositiveInt

from ccuc.system.schema import Number, Record, about


class Method(Record):
    """What every method must achieve."""

    tolerance_mw: Annotated[Number, Field(ge=1e-5)] = about(
        "At convergence, no load is further than this from its demand curve.", 0.01
    )


class Pies(Method):
    """Iterate on staircases that stand in for the demand curves. It takes any dominant matrix."""

    steps: Annotated[int, Field(ge=1, le=1000)] = about("Equal steps on each side of a load.", 20)
    shrink: Annotated[Number, Field(gt=1)] = about("Each iteration divides a step by this.", 1.5)
    first_step: Annotated[Number, Field(gt=0)] = about(
        "The change in price from step to step at first, as a share of the tariff.", 0.05
    )
    max_iterations: PositiveInt = about("Most iterations for one commitment.", 200)
    max_commitments: PositiveInt = about("Most commitments to try.", 10)


class Welfare(Method):
    """Maximise benefit less cost in one problem. It takes symmetric slopes only."""
