"""The scenario program written out row by row, sharing nothing with the library's blocks.

It is the oracle of the cut loop, and the baseline of its benchmark. It takes hourly periods,
linear or quadratic costs, a fixed commitment, and sites as the only uncertain columns.
"""

import cvxpy as cp
import numpy as np


def dense_ptdf(system):
    incidence = np.zeros((len(system.lines), len(system.buses)))
    names = list(system.buses.names)
    for row, line in zip(incidence, system.lines, strict=True):
        row[names.index(line.from_bus)], row[names.index(line.to_bus)] = 1, -1
    reactance = system.lines.column("reactance_pu") * system.lines.column("tap_ratio")
    return incidence / reactance @ np.linalg.pinv(incidence.T @ (incidence / reactance))


def plain_cost(system, scenarios, commitment, covered=None, solver="HIGHS"):
    """The least cost that keeps every limit in each ``covered`` (scenario, period)."""
    units, tcls, periods = system.units, system.tcls, system.periods
    covered = np.ones(scenarios.errors.shape[:2], bool) if covered is None else covered
    on = commitment[units.names].to_numpy(float).T
    power, constraints, cost = _units(units, on)
    baseline, most, capacity = (
        tcls.profiles(name, periods) for name in ("baseline_mw", "max_mw", "capacity_mwh")
    )
    cooling, energy = cp.Variable(baseline.shape), cp.Variable((len(tcls), periods + 1))
    constraints += [
        cooling >= 0,
        cooling <= most,
        energy[:, 1:] == energy[:, :-1] + cooling - baseline,
        energy[:, [0, -1]] == tcls.column("starting_mwh") * np.ones(2),
        energy >= 0,
        energy[:, :-1] <= capacity,
        energy[:, 1:] <= capacity,
    ]
    ptdf = dense_ptdf(system)
    by_unit, by_tcl, by_site, by_load = (
        ptdf[:, system.buses_of(table)] for table in (units, tcls, system.sites, system.loads)
    )
    wind, demand = scenarios.forecast.to_numpy().T, system.demand.to_numpy().T
    extra = cooling - baseline
    constraints.append(cp.sum(power, 0) + wind.sum(0) == demand.sum(0) + cp.sum(extra, 0))
    flows = cp.Variable((len(system.lines), periods))
    constraints.append(
        flows == by_unit @ power + by_site @ wind - by_load @ demand - by_tcl @ extra
    )
    rating = system.lines.column("rating_mw")
    constraints += [way * flows <= rating * np.ones(periods) for way in (1, -1)]

    for t in range(periods):
        errors = scenarios.errors[covered[:, t], t]
        wide = np.ones((1, len(errors)))

        def spread(column, wide=wide):
            return cp.reshape(column, (-1, 1), order="C") @ wide

        moves, cooled = [0, 0, 0], [0, 0, 0]
        for sign in (1, -1):
            size = np.maximum(-sign * errors.sum(axis=1), 0)[None]
            secondary, redispatch, recovery = (
                cp.Variable((len(units), 1), nonneg=True) for _ in range(3)
            )
            tcl = cp.Variable((len(tcls), 1), nonneg=True)
            constraints += [
                cp.sum(secondary) + cp.sum(tcl) == 1,
                cp.sum(redispatch) == 1,
                cp.sum(recovery) == cp.sum(tcl),
            ]
            for share, price in (
                (secondary, units.values("secondary_price")),
                (redispatch + recovery, units.values("redispatch_price")),
                (tcl, tcls.profiles("reserve_price", periods)[:, t]),
            ):
                bought = cp.Variable(len(price), nonneg=True)
                constraints.append(share @ size <= spread(bought))
                cost += price @ bought
            for phase, share in enumerate((secondary, redispatch + recovery, redispatch)):
                moves[phase] += sign * share @ size
            cooled[0] -= sign * tcl @ size
            cooled[1] += sign * tcl @ size
        cooled[2] = np.zeros((len(tcls), len(errors)))

        running, before = on[:, [t]] * wide, 0
        for move, change in zip(moves, cooled, strict=True):
            output, drawn = spread(power[:, t]) + move, spread(cooling[:, t]) + change
            flow = spread(flows[:, t]) + by_site @ errors.T + by_unit @ move - by_tcl @ change
            constraints += [
                output >= units.column("min_mw") * running,
                output <= units.column("max_mw") * running,
                move - before <= units.column("ramp_up_mw_per_hour") / 4 * wide,
                before - move <= units.column("ramp_down_mw_per_hour") / 4 * wide,
                drawn >= 0,
                drawn <= most[:, [t]] * wide,
                flow <= rating * wide,
                flow >= -rating * wide,
            ]
            before = move
        stored = spread(energy[:, t] + extra[:, t] / 4) + cooled[0] / 4
        constraints += [stored >= 0, stored <= capacity[:, [t]] * wide]
    problem = cp.Problem(cp.Minimize(cost), constraints)
    return problem.solve(solver=solver, canon_backend="COO")  # Compiles this model the fastest.


def _units(units, on):
    power = cp.Variable(on.shape)
    above = power - units.column("min_mw") * on
    change, steps = cp.diff(above, axis=1), np.ones(on.shape[1] - 1)
    constraints = [
        above >= 0,
        power <= units.column("max_mw") * on,
        change <= units.column("ramp_up_mw_per_hour") * steps,
        -change <= units.column("ramp_down_mw_per_hour") * steps,
    ]
    starts = np.maximum(np.diff(on, prepend=units.column("initially_on")), 0)
    cost = cp.sum(units.values("energy_price") @ power)
    cost += (units.column("no_load_cost") * on + units.column("startup_cost") * starts).sum()
    if units.values("quadratic_price").any():
        cost += cp.sum(units.values("quadratic_price") @ cp.square(power))
    return power, constraints, cost
