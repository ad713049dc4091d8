"""How reserves act within a period."""

from __future__ import annotations

from typing import Literal

from ccuc.errors import InputError
from ccuc.system.schema import Record, about

SECONDARY_MINUTES = 15
DIRECTIONS = ("up", "down")
"""Upward reserve meets a deficit, downward reserve a surplus."""
RESERVE_CLASSES = ("secondary", "redispatch", "tcl", "storage_secondary", "storage_redispatch")


class ReserveRules(Record):
    """A period has three phases: secondary response, recovery of the TCLs, and the rest."""

    recovery_minutes: Literal[15, 30, 45] = about(
        "How long TCLs take to win back the energy of the 15-minute secondary phase.", 15
    )
    stacked: bool = about("A unit keeps room for secondary and re-dispatch reserve at once.", False)

    @property
    def recovery_rate(self) -> float:
        """The TCLs' power in recovery, for each MW of their secondary response.

        :meta private:
        """
        return SECONDARY_MINUTES / self.recovery_minutes

    def phases(self, period_minutes: int) -> tuple[str, ...]:
        """The phases of a period of this length. The rest may be empty.

        :meta private:
        """
        needed = SECONDARY_MINUTES + self.recovery_minutes
        if period_minutes < needed:
            raise InputError(
                f"reserves need periods of at least {needed} minutes ({SECONDARY_MINUTES} of "
                f"secondary response, {self.recovery_minutes} of recovery), not {period_minutes}"
            )
        return ("secondary", "recovery", "rest")[: 2 + (period_minutes > needed)]
