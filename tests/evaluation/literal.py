"""The replay as a slow loop: one scenario, period, step, phase and component at a time."""

from itertools import product

import numpy as np

TOLERANCE = 1e-4


def beyond(value, least, most):
    return value < least - TOLERANCE or value > most + TOLERANCE


def power_flow(system, injection, without=None):
    """Flow and angle by line, from a dense solve. None if the loss of a line cuts a bus off."""
    buses = list(system.buses.names)
    lines = [line for line in system.lines if line.name != without]
    ends = np.array([[(b == k.from_bus) - (b == k.to_bus) for b in buses] for k in lines], float)
    stiffness = np.array([system.settings.base_mva / k.reactance_pu / k.tap_ratio for k in lines])
    shift = np.radians([line.phase_shift_degrees for line in lines])
    matrix = ends.T @ np.diag(stiffness) @ ends
    driven = np.array([injection[bus] for bus in buses]) + ends.T @ (stiffness * shift)
    angles, _, rank, _ = np.linalg.lstsq(matrix, driven, rcond=1e-10)
    across = ends @ angles
    return rank, list(zip(lines, stiffness * (across - shift), np.degrees(across), strict=True))


def overloaded_lines(system, injection):
    rank, flows = power_flow(system, injection)
    found = {
        line.name
        for line, flow, angle in flows
        if abs(flow) > line.rating_mw + TOLERANCE
        or angle < (line.min_angle_degrees or -np.inf) - 1e-5
        or angle > (line.max_angle_degrees or np.inf) + 1e-5
    }
    for lost in system.lines if system.settings.line_security else ():
        rank_after, flows = power_flow(system, injection, lost.name)
        for line, flow, _ in flows if rank_after == rank else ():
            if abs(flow) > (line.emergency_rating_mw or line.rating_mw) + TOLERANCE:
                found.add(line.name)
    return found


class Period:
    """One period of a chance-constrained schedule."""

    def __init__(self, schedule, period):
        self.schedule, self.system, self.period = schedule, schedule.system, period
        self.rows = {name: table.loc[period].to_dict() for name, table in schedule.tables.items()}
        self.rate = 15 / schedule.rules.recovery_minutes
        self.minutes = [15, schedule.rules.recovery_minutes]
        if rest := self.system.settings.period_minutes - sum(self.minutes):
            self.minutes.append(rest)
        self.planned = dict.fromkeys(self.system.buses.names, 0.0)
        for line in self.system.lines:
            self.planned[line.from_bus] += self.rows["flows"][line.name]
            self.planned[line.to_bus] -= self.rows["flows"][line.name]

    def now(self, profile):
        return np.broadcast_to(profile, self.system.periods)[self.period]

    def deviations(self, actual):
        for name, mw in actual.items():
            if name in self.system.loads.names:
                load = self.system.loads[name]
                yield load.bus, self.now(load.mw) - mw
            else:
                site, scale = self.system.sites[name], self.rows["coverage"]["error_scale"]
                planned = self.now(site.forecast_mw) - self.rows["curtailment"][name]
                output = max(planned + scale * (mw - self.now(site.forecast_mw)), 0)
                yield site.bus, output - planned

    def moves(self, name, total):
        """A provider's change in injection in each phase."""
        way = "up" if total < 0 else "down"

        def mw(kind):
            return -total * self.rows["shares"].get((f"{kind}_{way}", name), 0)

        secondary = mw("secondary") + mw("tcl") + mw("storage_secondary")
        steady = mw("redispatch") + mw("storage_redispatch")
        recovery = steady + mw("recovery") - self.rate * mw("tcl")
        return [secondary, recovery, steady][: len(self.minutes)]

    def exceeds_bought(self, name, total, *kinds):
        way = "up" if total < 0 else "down"
        return any(
            abs(move) > self.rows["reserves"].get((f"{kind}_{way}", name), 0) + TOLERANCE
            for kind, move in zip(kinds, self.moves(name, total), strict=False)
        )

    def opening(self, table, name, initial):
        return getattr(self.schedule, table)[name].get(self.period - 1, initial)

    def unit_faults(self, unit, total):
        on, power = self.rows["commitment"][unit.name], self.rows["dispatch"][unit.name]
        yield "reserve bought", self.exceeds_bought(unit.name, total, "secondary", "redispatch")
        previous = 0
        for move in self.moves(unit.name, total):
            yield "unit limits", beyond(power + move, on * unit.min_mw, on * unit.max_mw)
            ramps = -unit.ramp_down_mw_per_hour / 4, unit.ramp_up_mw_per_hour / 4
            yield "15-minute ramps", beyond(move - previous, *ramps)
            previous = move

    def tcl_faults(self, tcl, total):
        energy = self.opening("tcl_energy", tcl.name, tcl.starting_mwh)
        yield "reserve bought", self.exceeds_bought(tcl.name, total, "tcl")
        for move, minutes in zip(self.moves(tcl.name, total), self.minutes, strict=True):
            power = self.rows["tcl_power"][tcl.name] - move
            energy += (power - self.now(tcl.baseline_mw)) * minutes / 60
            yield "TCL power", beyond(power, self.now(tcl.min_mw), self.now(tcl.max_mw))
            yield "TCL energy", beyond(energy, 0, self.now(tcl.capacity_mwh))

    def store_states(self, store, total, energy):
        for move, minutes in zip(self.moves(store.name, total), self.minutes, strict=True):
            power = self.rows["storage_power"][store.name] + move
            loss = 1 / store.discharge_efficiency if power > 0 else store.charge_efficiency
            energy -= power * loss * minutes / 60
            yield power, energy

    def store_faults(self, store, total, earlier):
        kinds = "storage_secondary", "storage_redispatch"
        yield "reserve bought", self.exceeds_bought(store.name, total, *kinds)
        energy, way = store.initial_mwh, "up" if total < 0 else "down"
        for period in earlier:
            called = np.sign(total) * period.rows["coverage"][f"required_{way}"]
            energy = list(period.store_states(store, called, energy))[-1][1]
        planned = self.rows["storage_power"][store.name]
        for power, left in self.store_states(store, total, energy):
            yield "storage", beyond(power, -store.max_charge_mw, store.max_discharge_mw)
            yield "storage", beyond(left, store.min_mwh, store.capacity_mwh)
            low, high = sorted([planned, power])
            for start, end in ((-store.min_charge_mw, 0), (0, store.min_discharge_mw)):
                yield "storage", min(high, end) - max(low, start) > TOLERANCE

    def faults(self, actual, earlier):
        """The families that one step's actual values pass, and the lines that they overload."""
        system, deviations = self.system, list(self.deviations(actual))
        total = sum(mw for _, mw in deviations)
        faults = [fault for unit in system.units for fault in self.unit_faults(unit, total)]
        faults += [fault for tcl in system.tcls for fault in self.tcl_faults(tcl, total)]
        faults += [f for store in system.storage for f in self.store_faults(store, total, earlier)]
        providers = (*system.units, *system.tcls, *system.storage)
        lines = set()
        for moves in zip(*(self.moves(part.name, total) for part in providers), strict=True):
            injection = dict(self.planned)
            answers = zip((part.bus for part in providers), moves, strict=True)
            for bus, mw in (*deviations, *answers):
                injection[bus] += mw
            lines |= overloaded_lines(system, injection)
        return {name for name, passed in [*faults, ("lines", lines)] if passed}, lines


def literal_replay(schedule, scenarios):
    """(family, scenario, period) of each violation, and (line, scenario, period) of overloads."""
    periods = [Period(schedule, period) for period in range(schedule.system.periods)]
    violations, overloads = set(), set()
    trajectories = scenarios.trajectories
    for scenario, step in product(*map(range, trajectories.shape[:2])):
        period = step // scenarios.steps_per_period
        actual = dict(zip(scenarios.forecast.columns, trajectories[scenario, step], strict=True))
        families, lines = periods[period].faults(actual, periods[:period])
        violations |= {(family, scenario, period) for family in families}
        overloads |= {(line, scenario, period) for line in lines}
    return violations, overloads
