"""Bring values to MW or °C, and within their bounds."""

from __future__ import annotations

import re

import numpy as np
import pyarrow.compute as pc

from ccuc.errors import InputError
from ccuc.io.tables import Sheet

MISSING_CODES = (-999, -999.9, -999.99, -9999, -9999.9, -99999)
SHARES = {"per_unit": 1.0, "percent": 0.01}
MARGIN = 0.1
"""How far outside its bounds, as a share of capacity, a value is still taken for a reading."""

_MEGAWATTS = {"MW": 1.0, "kW": 1e-3, "GW": 1e3, "MWh": 1.0, "kWh": 1e-3}
_SPELLINGS = {unit.lower(): unit for unit in _MEGAWATTS} | {
    **dict.fromkeys(("pu", "p.u.", "p.u", "per unit", "per_unit"), "per_unit"),
    **{"%": "percent", "°c": "degC", "degc": "degC", "°f": "degF", "degf": "degF"},
}
_ANY = "|".join(map(re.escape, _SPELLINGS))
_IN_NAME = re.compile(rf"[(\[]({_ANY})[)\]]|(?:^|(?<!\d)[\s_/])({_ANY})$")


def stated_unit(sheet: Sheet, column: str, positions: np.ndarray) -> str | None:
    """The unit in a row of units, in the column's name, or in a column of units."""
    if unit := _SPELLINGS.get(sheet.units.get(column, "").strip("[]()").lower()):
        return unit
    if match := _IN_NAME.search(column.lower()):
        return _SPELLINGS[match[1] or match[2]]
    if name := sheet.find("unit") or sheet.find("units"):
        texts = pc.unique(sheet.cells[name].take(positions)).to_pylist()
        units = sorted({_SPELLINGS[text.lower()] for text in texts if text.lower() in _SPELLINGS})
        if len(units) > 1:
            raise InputError(sheet.fault(f"one site is in {' and '.join(units)}", column=name))
        return units[0] if units else None
    return None


def converted(values: np.ndarray, unit: str, step: int, capacity: float | None) -> np.ndarray:
    """MW or °C. Energy is that of one step, and shares stay shares without a capacity."""
    if unit in SHARES:
        return values * SHARES[unit] * (1 if capacity is None else capacity)
    if unit == "degF":
        return (values - 32) / 1.8
    return values * _MEGAWATTS.get(unit, 1.0) * (60 / step if unit.endswith("h") else 1)


def bounded(values: np.ndarray, capacity: float | None) -> tuple[np.ndarray, int, np.ndarray]:
    """Values within [0, capacity], the count of those clipped, and where NaN replaced the rest."""
    top = np.inf if capacity is None else capacity
    margin = MARGIN * (np.nanmax(values, initial=0) if capacity is None else capacity)
    far = (values < -margin) | (values > top + margin)
    near = ((values < 0) | (values > top * (1 + 1e-9))) & ~far
    return np.where(far, np.nan, values.clip(0, top)), int(near.sum()), far
