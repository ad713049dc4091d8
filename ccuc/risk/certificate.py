"""What a finite sample proves about a probability."""

from __future__ import annotations

import math

from scipy.special import betaincinv

from ccuc.errors import InputError


def require_probability(name: str, value: float) -> None:
    """Refuse a value that is not strictly between 0 and 1."""
    if not 0 < value < 1:
        hint = f"; {value:g}% is {value / 100:g}" if 1 < value < 100 else ""
        raise InputError(f"{name} must be a fraction above 0 and below 1, not {value:g}{hint}")


def violation_bound(violations: int, trials: int, *, confidence: float = 0.99) -> float:
    """The one-sided Clopper–Pearson upper bound on a probability, from independent trials."""
    require_probability("confidence", confidence)
    if violations >= trials:
        return 1.0
    return float(betaincinv(violations + 1, trials - violations, confidence))


def box_sample_size(epsilon: float, beta: float, dimensions: int) -> int:
    """Samples whose bounding box holds 1 − ε of the probability, with confidence 1 − β.

    N ≥ (1/ε) · e/(e − 1) · (ln(1/β) + 2n), after Margellos, Goulart and Lygeros.
    """
    return math.ceil(math.e / (math.e - 1) / epsilon * (math.log(1 / beta) + 2 * dimensions))
