"""pglib-uc's MODEL.tex by enumeration, on the JSON itself. Periods count from 1, as there."""

from itertools import pairwise, product

import numpy as np
from scipy.optimize import linprog


def brute_force(instance):
    """The least cost, or inf."""
    units, periods = list(instance["thermal_generators"].values()), instance["time_periods"]
    plans = product(*(list(_plans(unit, periods)) for unit in units))
    best = np.inf
    for plan in sorted(plans, key=lambda plan: sum(cost for cost, *_ in plan)):
        fixed = sum(cost for cost, *_ in plan)
        if fixed < best and _has_capacity(instance, units, plan):
            best = min(best, fixed + _dispatch(instance, units, plan))
    return best


def _plans(unit, periods):
    """(cost of starts and of minimum output, u, v, w) for each commitment that is allowed."""
    was_on, up, down = unit["unit_on_t0"], unit["time_up_minimum"], unit["time_down_minimum"]
    held = up - unit["time_up_t0"] if was_on else down - unit["time_down_t0"]
    up, down = min(up, periods), min(down, periods)
    for status in product(range(unit["must_run"], 2), repeat=periods):
        u = np.array([was_on, *status])
        change = np.diff(u, prepend=was_on)
        v, w = change > 0, change < 0
        if (
            all(u[1 : max(held, 0) + 1] == was_on)
            and all(v[t - up + 1 : t + 1].sum() <= u[t] for t in range(up, periods + 1))
            and all(w[t - down + 1 : t + 1].sum() <= 1 - u[t] for t in range(down, periods + 1))
            and not (w[1] and unit["power_output_t0"] > unit["ramp_shutdown_limit"])
        ):
            starts = sum(_start_cost(unit, t, w) for t in np.flatnonzero(v))
            yield starts + unit["piecewise_production"][0]["cost"] * sum(status), u, v, w


def _start_cost(unit, t, w):
    steps = unit["startup"]
    costs = [steps[-1]["cost"]]
    for step, colder in pairwise(steps):
        if t >= colder["lag"]:
            allowed = any(w[t - i] for i in range(step["lag"], colder["lag"]))
        else:
            allowed = t < colder["lag"] - unit["time_down_t0"] + 1
        if allowed:
            costs.append(step["cost"])
    return min(costs)


def _renewable(instance, bound):
    series = [site[bound] for site in instance["renewable_generators"].values()]
    return np.sum([np.zeros(instance["time_periods"]), *series], axis=0)


def _has_capacity(instance, units, plan):
    def total(bound):
        thermal = sum(unit[bound] * u[1:] for unit, (_, u, _, _) in zip(units, plan, strict=True))
        return thermal + _renewable(instance, bound)

    demand = np.array(instance["demand"])
    least, most = total("power_output_minimum"), total("power_output_maximum")
    return all(least <= demand) and all(demand + instance["reserves"] <= most)


def _dispatch(instance, units, plan):
    """The cost above minimum output. Each expression is a row of coefficients."""
    periods = instance["time_periods"]
    size = periods * (1 + sum(len(unit["piecewise_production"]) + 1 for unit in units))
    fresh = iter(np.eye(size))
    cost, at_most, equal = np.zeros(size), [], []
    supply = [next(fresh) for _ in range(periods)]
    at_most += zip(supply, _renewable(instance, "power_output_maximum"), strict=True)
    at_most += zip(-np.array(supply), -_renewable(instance, "power_output_minimum"), strict=True)
    reserve, left = np.zeros((periods, size)), np.array(instance["demand"], float)
    for unit, (_, u, v, w) in zip(units, plan, strict=True):
        least, most = unit["power_output_minimum"], unit["power_output_maximum"]
        points = np.array([(x["mw"], x["cost"]) for x in unit["piecewise_production"]])
        before, initial = np.zeros(size), u[0] * (unit["power_output_t0"] - least)
        for t in range(1, periods + 1):
            weights, r = np.array([next(fresh) for _ in points]), next(fresh)
            p, c = (points - points[0]).T @ weights
            room = (most - least) * u[t]
            equal.append((weights.sum(axis=0), u[t]))
            at_most.append((p + r, room - max(most - unit["ramp_startup_limit"], 0) * v[t]))
            if t < periods:
                at_most.append(
                    (p + r, room - max(most - unit["ramp_shutdown_limit"], 0) * w[t + 1])
                )
            at_most.append((p + r - before, unit["ramp_up_limit"] + initial))
            at_most.append((before - p, unit["ramp_down_limit"] - initial))
            cost, before, initial = cost + c, p, 0
            supply[t - 1] = supply[t - 1] + p
            reserve[t - 1] += r
            left[t - 1] -= least * u[t]
    equal += zip(supply, left, strict=True)
    at_most += zip(-reserve, -np.array(instance["reserves"]), strict=True)
    result = linprog(cost, *zip(*at_most, strict=True), *zip(*equal, strict=True))
    return result.fun if result.status == 0 else np.inf
