"""Reserves that answer every covered forecast error."""

from __future__ import annotations

from collections.abc import Mapping

import cvxpy as cp
import numpy as np
import pandas as pd

from ccuc.blocks.algebra import placed, rows_of, total, variable
from ccuc.blocks.responders import Need, Response, storage_response, tcl_response, unit_response
from ccuc.blocks.sites import Sites
from ccuc.blocks.storage import Stores
from ccuc.blocks.tcls import Tcls
from ccuc.blocks.terms import Block, Duals, Rule, Terms
from ccuc.blocks.timeline import Timeline
from ccuc.blocks.units import Units
from ccuc.errors import InputError
from ccuc.risk.coverage import Coverage
from ccuc.system import ReserveRules
from ccuc.system.uncertainty import Uncertainty


class Reserves(Block):
    """In each phase and direction, the providers' moves add up to the largest covered error.

    ``bought`` holds the MW by class, such as ``"secondary_up"``, as providers × periods.

    Curtailment cuts the uncertain sites by one common fraction, which shrinks their errors to
    ``error_scale``, and each by a further fixed amount that its lowest scenario can spare. The
    fraction is 0 in a period in which a load or a must-take site is uncertain.
    """

    def __init__(
        self,
        uncertainty: Uncertainty,
        coverage: Coverage,
        rules: ReserveRules,
        timeline: Timeline,
        *,
        units: Units | None,
        sites: Sites | None,
        tcls: Tcls | None,
        stores: Stores | None,
        shortfall_price: float | None = None,
    ) -> None:
        self.uncertainty, self.coverage = uncertainty, coverage
        self._timeline, self._sites, self._shortfall_price = timeline, sites, shortfall_price
        self._island = _uncertain_island(uncertainty)
        phases = rules.phases(uncertainty.system.settings.period_minutes)
        self.phases = phases if tcls else phases[:2]  # With no TCLs, recovery is like the rest.
        self.required = {"up": coverage.deficit, "down": coverage.surplus}
        self.error_scale = variable("error_scale", (timeline.size,), self._fixed_scale(), 1)
        self._responses: dict[str, list[Response]] = {}
        self._shortfall, self._balances = {}, {}
        for way, mw in self.required.items():
            need = Need(way, mw, rules, phases, timeline)
            responses = self._responses[way] = []
            if units and units.table.values("offers_reserve").any():
                responses.append(unit_response(units, need, repays=bool(tcls)))
            responses += [tcl_response(tcls, need)] if tcls else []
            responses += [storage_response(stores, need)] if stores else []
            most = 0 if shortfall_price is None else mw
            self._shortfall[way] = variable(f"shortfall_{way}", mw.shape, 0, most)
            for phase in ("secondary", "recovery", "rest")[: 2 + bool(tcls)]:
                moves = [cp.sum(r.moves[phase], axis=0) for r in responses if phase in r.moves]
                needed = cp.multiply(mw, self.error_scale)
                self._balances[way, phase] = needed - sum(moves, self._shortfall[way]) == 0
        self.bought = {
            f"{name}_{way}": mw
            for way, responses in self._responses.items()
            for response in responses
            for name, (mw, _) in response.bought.items()
        }

    def injection(self, way: str, phase: str) -> cp.Expression:
        """The change in injection, buses × periods, at the largest covered error."""
        system = self.uncertainty.system
        change = cp.Constant(np.zeros((len(system.buses), self._timeline.size)))
        for response in self._responses[way]:
            if phase in response.moves:
                buses = system.buses_of(response.providers)
                change += placed(response.moves[phase], buses, len(system.buses))
        return change if way == "up" else -change

    def terms(self) -> Terms:
        hours, system = self._timeline.hours, self.uncertainty.system
        terms = self._curtailment_terms()
        for (way, phase), balance in self._balances.items():
            name = f"{way}ward {'secondary' if phase == 'secondary' else 're-dispatch'} reserve"
            terms += Terms(constraints=[Rule(name, balance, penalty=1)])
        for way, responses in self._responses.items():
            for response in responses:
                terms += Terms(constraints=response.rules)
                for name, (mw, price) in response.bought.items():
                    terms += Terms(
                        costs={f"{name.split('_')[0]}_reserve": total(price * hours, mw)}
                    )
                apart = system.network.island[system.buses_of(response.providers)] != self._island
                if apart.any():
                    idle = [rows_of(move, apart) == 0 for move in response.shares.values()]
                    terms += Terms(constraints=idle)
            if self._shortfall_price is not None:
                cost = self._shortfall_price * hours * self._shortfall[way]
                terms += Terms(costs={"reserve_shortfall": cost})
        return terms

    def marginal_cost(self, duals: Duals, way: str, phase: str | None = None) -> np.ndarray:
        """$ for one more MW of error in each period, to answer in one phase or in all."""
        balances = [
            c for key, c in self._balances.items() if key[0] == way and phase in (None, key[1])
        ]
        return np.sum([duals.of(balance) for balance in balances], axis=0)

    def tables(self, duals: Duals) -> Mapping[str, pd.DataFrame]:
        timeline, scale = self._timeline, self.error_scale.value
        bought, shares, prices, coverage = [], [], {}, dict[str, np.ndarray]()
        for way, responses in self._responses.items():
            required, shortfall = self.required[way] * scale, self._shortfall[way].value
            met = np.where(required - shortfall > 1e-7, required - shortfall, np.inf)
            for response in responses:
                names = response.providers.names
                mw = {f"{name}_{way}": mw for name, (mw, _) in response.bought.items()}
                moves = {f"{name}_{way}": m.value / met for name, m in response.shares.items()}
                bought.append(timeline.classes(mw, names))
                shares.append(timeline.classes(moves, names))
            secondary = self.marginal_cost(duals, way, "secondary")
            prices[f"secondary_{way}"] = secondary / timeline.hours
            prices[f"redispatch_{way}"] = (
                self.marginal_cost(duals, way) - secondary
            ) / timeline.hours
            coverage |= {f"required_{way}": required, f"shortfall_{way}": shortfall}
        coverage["error_scale"] = scale
        tables = {
            "reserve_prices": timeline.frame(np.array(list(prices.values())), list(prices)),
            "coverage": timeline.frame(np.array(list(coverage.values())), list(coverage)),
        }
        if bought:
            tables |= {"reserves": pd.concat(bought, axis=1), "shares": pd.concat(shares, axis=1)}
        return tables

    def _fixed_scale(self) -> np.ndarray:
        """True in the periods whose errors curtailment cannot shrink."""
        curtailable = np.zeros(len(self.uncertainty.names), bool)
        if self._sites is not None:
            curtailable[self.uncertainty.is_site] = self._sites.curtailable[self.uncertainty.sites]
        uncertain = (self.coverage.lower != 0) | (self.coverage.upper != 0)
        return (uncertain & ~curtailable).any(axis=1) | ~uncertain.any(axis=1)

    def _curtailment_terms(self) -> Terms:
        uncertainty, sites = self.uncertainty, self._sites
        if sites is None or not (chosen := sites.curtailable[uncertainty.sites]).any():
            return Terms()
        rows = uncertainty.sites[chosen]
        forecast, power = sites.available[rows], rows_of(sites.power, rows)
        drop = np.clip(-self.coverage.lower.T[uncertainty.is_site][chosen], 0, forecast)
        scale = np.ones((len(rows), 1)) @ cp.reshape(self.error_scale, (1, -1), order="C")
        least = self._timeline.profiles(sites.table, "min_mw")[rows]
        highest = forecast + self.coverage.upper.T[uncertainty.is_site][chosen]
        return Terms(
            constraints=[
                power <= cp.multiply(forecast, scale),
                power - cp.multiply(drop, scale) >= np.minimum(least, forecast - drop),
                scale >= (np.minimum(least, highest) > forecast - drop).astype(float),
            ]
        )


def _uncertain_island(uncertainty: Uncertainty) -> int:
    islands = uncertainty.system.network.island[uncertainty.buses]
    if len(set(islands)) > 1:
        other = uncertainty.names[int(np.argmax(islands != islands[0]))]
        raise InputError(
            f"{uncertainty.names[0]!r} and {other!r} are uncertain but lie in different islands, "
            "which cannot share reserves; schedule each island as a system of its own"
        )
    return int(islands[0]) if len(islands) else 0
