"""Field types, and the base of every validated record.

A record's fields give each input's type, default and meaning, with the unit in its name. Checks,
table readers and the reference pages all come from them.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, Self, get_args

import numpy as np
import pandas as pd
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
)

from ccuc.errors import Fault, InputError, suggestion

_TRUTH = TypeAdapter(bool)


def _label(value: Any) -> Any:
    return str(value) if isinstance(value, int | np.integer) else value


def _profile(value: Any) -> float | tuple[float, ...]:
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("should be a number, or one number a period") from None
    if values.ndim > 1 or not values.size:
        raise ValueError(f"should be a number, or one number a period, not shape {values.shape}")
    if not np.isfinite(values).all():
        where = f" in period {np.argmin(np.isfinite(values))}" if values.ndim else ""
        raise ValueError(f"is missing or infinite{where}")
    return tuple(values.tolist()) if values.ndim else float(values)


def _flags(value: Any) -> bool | tuple[bool, ...]:
    flags = np.asarray(value, dtype=object)
    try:
        read = [_TRUTH.validate_python(flag) for flag in flags.flat]
    except ValidationError:
        read = []
    if not read or flags.ndim > 1:
        raise ValueError("should be true or false, or one of those a period")
    return tuple(read) if flags.ndim else read[0]


def _points(value: Any) -> Any:
    """Pairs from a mapping, a frame, an array or any list of them."""
    if isinstance(value, Mapping | pd.Series):
        return tuple(value.items())
    points = np.asarray(list(value) if isinstance(value, Iterator) else value, dtype=object)
    if points.size and points.shape[1:] != (2,):
        raise ValueError(
            f"should be a list of points such as [(0, 5), (9, 7)], not shape {points.shape}"
        )
    return points.tolist()


def as_weights(value: Any) -> tuple[Any, ...]:
    """(name, weight) pairs from a mapping, from pairs, or from names that then weigh 1."""
    if isinstance(value, Mapping | pd.Series):
        return tuple(value.items())
    members = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return tuple(member if isinstance(member, tuple | list) else (member, 1) for member in members)


def _distinct(weights: tuple[tuple[str, float], ...]) -> tuple[tuple[str, float], ...]:
    for name, count in Counter(name for name, _ in weights).items():
        if count > 1:
            raise ValueError(f"names {name!r} twice")
    return weights


def _not_negative(value: float | tuple[float, ...]) -> float | tuple[float, ...]:
    if (min(value) if isinstance(value, tuple) else value) < 0:
        raise ValueError("should not be negative")
    return value


def _not_nan(value: float) -> float:
    if math.isnan(value):
        raise ValueError("is not a number (NaN)")
    return value


def _ascending(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(points[i][0] >= points[i + 1][0] for i in range(len(points) - 1)):
        raise ValueError("should list its points in strictly rising order")
    return points


Label = Annotated[str, BeforeValidator(_label), Field(min_length=1)]
Number = Annotated[float, Field(allow_inf_nan=False)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1)]
Limit = Annotated[float, AfterValidator(_not_nan), Field(ge=0)]
"""A bound that may be infinite."""
Profile = Annotated[float | tuple[float, ...], BeforeValidator(_profile), "profile"]
"""One number for all periods, or one a period."""
AmountProfile = Annotated[Profile, AfterValidator(_not_negative)]
FlagProfile = Annotated[bool | tuple[bool, ...], BeforeValidator(_flags), "profile"]
"""True or false for all periods, or for each."""
Weights = Annotated[
    tuple[tuple[Label, Number], ...],
    BeforeValidator(as_weights),
    AfterValidator(_distinct),
    "curve",
    "weights",
]
"""(name, weight) of other components. Give a mapping, or just names for weights of 1.

In files they are laid out like a curve, whose first axis holds names.
"""
Curve = Annotated[
    tuple[tuple[Number, Number], ...], BeforeValidator(_points), AfterValidator(_ascending), "curve"
]
"""Points (x, y) in rising order of x. The field's ``axes`` name the two."""


def about(description: str, default: Any = ..., *, axes: tuple[str, str] | None = None) -> Any:
    """Declare a field with its meaning and default."""
    extra: Any = {"axes": list(axes)} if axes else None
    return Field(default, description=description, json_schema_extra=extra)


class Record(BaseModel):
    """A frozen set of fields that reports all its faults at once, as an ``InputError``."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            found = [self._explain(detail) for detail in error.errors()]
        else:
            found = list(self._faults())
        if found:
            owner = type(self).__name__ + (f" {fields['name']!r}" if "name" in fields else "")
            raise InputError(*(Fault(f"{owner}: {text}", column=field) for field, text in found))

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**given | changes)

    def _faults(self) -> Iterator[tuple[str, str]]:
        """(field, message) for each rule between fields that is broken."""
        return iter(())

    @classmethod
    def _explain(cls, detail: Any) -> tuple[str, str]:
        field = str(detail["loc"][0])
        if detail["type"] == "extra_forbidden":
            return field, f"there is no field {field!r}{suggestion(field, cls.model_fields)}"
        if detail["type"] == "missing":
            return field, f"{field} is required"
        text = detail["msg"].removeprefix("Value error, ").removeprefix("Input ")
        given = detail["input"]
        got = f" (got {given!r})" if np.isscalar(given) else ""
        return field, f"{field} {text}{got}{_remedy(detail)}"


def _remedy(detail: Any) -> str:
    """What to do about a percentage given for a fraction, or about a misspelt choice."""
    given, bounds = detail["input"], detail.get("ctx", {})
    if detail["type"] == "literal_error":
        return suggestion(str(given).lower(), re.findall(r"'([^']*)'", bounds["expected"]))
    is_fraction = 1 in (bounds.get("le"), bounds.get("lt")) and given != 1
    if is_fraction or (isinstance(given, str) and given.endswith("%")):
        with suppress(ValueError):
            if (percent := float(str(given).removesuffix("%"))) <= 100:
                return f"; for {percent:g}%, give the fraction {percent / 100:g}"
    return ""


def fields_marked(record: type[BaseModel], mark: str) -> tuple[str, ...]:
    """The names of a record's ``"profile"``, ``"curve"`` or ``"weights"`` fields."""
    return _fields_marked(record, mark)


@cache
def _fields_marked(record: Any, mark: str) -> tuple[str, ...]:
    def holds(annotation: Any) -> bool:
        return annotation == mark or any(holds(part) for part in get_args(annotation))

    return tuple(
        name
        for name, field in record.model_fields.items()
        if mark in field.metadata or holds(field.annotation)
    )


class Component(Record):
    """A named part of a power system."""

    name: Label = about("Name, unique in its table.")

    def _exceeds(self, low: str, high: str, *, always: bool = False) -> Iterator[tuple[str, str]]:
        """A fault if field ``low`` is above ``high``: in any period or, with ``always``, in all."""
        small, large = getattr(self, low), getattr(self, high)
        if small is None or large is None:
            return
        if always:
            small, large = float(np.min(small)), float(np.max(large))
        if isinstance(small, float) and isinstance(large, float):
            if small > large:
                yield low, f"{low} ({small:g}) is above {high} ({large:g})"
        elif np.size(small) == np.size(large) or 1 in (np.size(small), np.size(large)):
            above = np.flatnonzero(np.greater(small, np.add(large, 1e-9)))
            if above.size:
                yield low, f"{low} is above {high} in period {above[0]}"


class Connected(Component):
    """A component that sits at one bus."""

    bus: Label = about("The bus it is connected to.", "1")
