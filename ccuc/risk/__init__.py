"""Which errors a schedule must cover, and what a sample can certify."""

from ccuc.risk.certificate import violation_bound
from ccuc.risk.profiles import PROFILES, Box, Hybrid, Percentile, Risk, Robust

__all__ = ["PROFILES", "Box", "Hybrid", "Percentile", "Risk", "Robust", "violation_bound"]
