"""A row of ``gencost`` as a unit's cost fields."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from ccuc.errors import InputError
from ccuc.io.grids.curves import ROUNDING, lower_hull
from ccuc.io.grids.matpower.matrix import Matrix

_PIECEWISE, _POLYNOMIAL = 1, 2
_FIRST = 4
_POWERS = ("no_load_cost", "energy_price", "quadratic_price")
COST_COLUMNS = dict.fromkeys((*_POWERS, "cost_curve"), "COST") | {
    "startup_cost": "STARTUP",
    "shutdown_cost": "SHUTDOWN",
}


def cost_fields(gencost: Matrix, position: int, record: Mapping[str, float]) -> dict[str, Any]:
    """The costs of the unit at ``position``."""
    numbers = _parameters(gencost, position, record)
    fields: dict[str, Any] = {"startup_cost": record["STARTUP"]}
    fields["shutdown_cost"] = record["SHUTDOWN"]
    if record["MODEL"] == _PIECEWISE:
        points = list(zip(numbers[::2], numbers[1::2], strict=True))
        hull, dent = lower_hull(points)
        rounded = dent <= ROUNDING and all(a < b for a, b in pairwise(numbers[::2]))
        return fields | {"cost_curve": hull if rounded else points}
    if any(numbers[: -len(_POWERS)]):
        cause = "the cost is above second order; give a quadratic or a piecewise-linear one"
        raise InputError(gencost.fault(cause, position, "COST"))
    return fields | dict(zip(_POWERS, reversed(numbers), strict=False))


def _parameters(gencost: Matrix, position: int, record: Mapping[str, float]) -> list[float]:
    """The coefficients, or the points' coordinates, that ``NCOST`` calls for."""
    if faults := gencost.cell_faults(position, record):
        raise InputError(*faults)
    model, count = record["MODEL"], record["NCOST"]
    if model not in (_PIECEWISE, _POLYNOMIAL):
        cause = f"the model is {model:g}, not 1 (piecewise linear) or 2 (polynomial)"
        raise InputError(gencost.fault(cause, position, "MODEL"))
    each, least = (2, 2) if model == _PIECEWISE else (1, 0)
    most = (gencost.values.shape[1] - _FIRST) // each
    if not (count.is_integer() and least <= count <= most):
        cause = f"NCOST is {count:g}, but must be at least {least}, and the row has room for {most}"
        raise InputError(gencost.fault(cause, position, "NCOST"))
    numbers = gencost.values[position, _FIRST : _FIRST + each * int(count)]
    if unread := np.flatnonzero(~np.isfinite(numbers)).tolist():
        raise InputError(*(gencost.not_finite(position, _FIRST + i, "COST") for i in unread))
    return numbers.tolist()
