"""The largest inputs that ccuc accepts. They are checked before memory is asked for."""

from ccuc.errors import InputError

MAX_FILE_BYTES = 1_000_000_000
MAX_BUSES = 100_000
MAX_COMPONENTS = 500_000
MAX_PERIODS = 8_784
MAX_COMPONENT_PERIODS = 20_000_000
MAX_SCENARIOS = 5_000_000
MAX_SCENARIO_VALUES = 500_000_000


def require_within(what: str, amount: int, limit: int) -> None:
    """Refuse an ``amount`` of ``what`` above ``limit``."""
    if amount > limit:
        raise InputError(f"{amount:,} {what} is more than the limit of {limit:,}")


def require_scenarios_fit(count: int, steps: int, sites: int) -> None:
    """Refuse a scenario set that is too large to hold."""
    require_within("scenarios", count, MAX_SCENARIOS)
    require_within("values (scenarios × steps × sites)", count * steps * sites, MAX_SCENARIO_VALUES)
