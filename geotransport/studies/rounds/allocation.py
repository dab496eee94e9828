"""Who is served from where, by the exact model; and what a change of that would cost upstream."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from geotransport.model.arrays import Bools, Floats, Ints
from geotransport.model.clock import Clock
from geotransport.model.edits import with_values
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.planning.compiling import bare_transport, violations
from geotransport.planning.given import shipment_for
from geotransport.planning.pricing import price
from geotransport.planning.solving import best_outcome
from geotransport.studies.rounds.legs import SLACK, LastLegs

_CLOSE_CALLS = 150
_MOST_NODES = 2_000


@dataclass(frozen=True, eq=False)
class Allocation:
    """A plan of the whole period, whose last legs are priced by an estimate."""

    legs: LastLegs
    plan: Outcome

    @cached_property
    def _lane_units(self) -> Floats:
        shipment = shipment_for(self.plan.problem, self.plan.flows.as_given)
        return np.bincount(shipment.lanes, shipment.units, len(self.plan.problem.lanes)).astype(float)

    @property
    def units(self) -> Floats:
        """On each last leg."""
        return self._lane_units[self.legs.lane]

    @property
    def unit_cost(self) -> Floats:
        return self.plan.problem.lanes.unit_cost[self.legs.lane]

    @property
    def is_movable(self) -> bool:
        """Whether a recipient can change its base with no regard to rules on single lanes."""
        lanes, problem = self.legs.problem.lanes, self.legs.problem
        least, most = (
            np.append(own[self.legs.lane], shared[self.legs.lane])
            for own, shared in (
                (lanes.min_units, lanes.shared_min_units),
                (lanes.max_units, lanes.shared_max_units),
            )
        )
        return not (least.any() or np.isfinite(most[most > 0]).any() or problem.binding_targets)

    @cached_property
    def spare(self) -> Floats:
        """For each row of the sites, how much more it may ship. A depot's suppliers are not asked."""
        sites, moved = self.plan.problem.sites, self.plan.moved
        shared = sites.shared_supply - sites.facilities.total(moved)
        return np.maximum(np.minimum(sites.quantity - moved, shared), 0)

    @cached_property
    def stock_cost(self) -> Floats:
        """For each row of the sites, what a unit has cost by the time that it leaves. Infinite where none can come."""
        problem = self.plan.problem
        sites, lanes = problem.sites, problem.lanes
        inbound = np.flatnonzero(sites.is_depot[lanes.destination] & (lanes.max_units > 0))
        start, end, units = lanes.origin[inbound], lanes.destination[inbound], self._lane_units[inbound]
        own, received = sites.handling_cost + sites.production_cost, np.bincount(end, units, len(sites))
        cost = np.where(sites.is_depot, np.inf, own)
        for _ in range(1 + min(int(sites.is_depot[start].sum()), 5)):
            landed, cheapest = cost[start] + problem.unit_cost[inbound], np.full(len(sites), np.inf)
            np.minimum.at(cheapest, end, landed)
            paid = np.bincount(end[units > 0], landed[units > 0] * units[units > 0], len(sites))
            cost = np.where(
                sites.is_depot, own + np.divide(paid, received, out=cheapest, where=received > 0), own
            )
        return cost

    def with_units(self, units: Floats) -> Self | None:
        """With these on the last legs, and the cheapest flows to feed them. None where that breaks a rule."""
        problem, wanted = self.plan.problem, self._lane_units.copy()
        wanted[self.legs.lane] = units
        is_last = problem.sites.is_recipient[problem.lanes.destination]
        is_kept = ~is_last | (wanted > 0)
        lanes = problem.lanes.take(is_kept)
        lanes = replace(lanes, max_units=np.where(is_last[is_kept], wanted[is_kept], lanes.max_units))
        fixed = with_values(replace(problem, lanes=lanes), shortage_cost=np.full(len(problem.sites), np.nan))
        found = best_outcome(fixed.with_rules(single_source=False, meet_demand=False), Clock())
        if found is None or found.totals.units < wanted[is_last].sum() * (1 - SLACK):
            return None
        plan = priced_on(problem, found)
        return replace(self, plan=replace(plan, warnings=self.plan.warnings)) if plan else None

    def made_whole(self) -> Self:
        """The exact model splits a few orders between bases, to fill each. Swap close calls so that it need not."""
        legs, units = self.legs, self.units
        sources = np.bincount(legs.recipient, units > 0, len(legs.rows))
        if not self.is_movable or not (is_split := sources > 1).any():
            return self
        received = np.bincount(legs.recipient, units, len(legs.rows)).astype(float)
        cost = (self.unit_cost + self.stock_cost[legs.origin]) * received[legs.recipient]
        is_open = legs.is_usable & np.isfinite(cost) & (received[legs.recipient] > 0)
        paid, other = np.zeros(len(received)), np.full(len(received), np.inf)
        paid[legs.recipient[units > 0]] = cost[units > 0]
        np.minimum.at(other, legs.recipient[is_open & (units == 0)], cost[is_open & (units == 0)])
        is_free = is_split.copy()
        is_free[np.argsort(other - paid, kind="stable")[:_CLOSE_CALLS]] = True
        offered = np.flatnonzero(is_open & is_free[legs.recipient])
        if (chosen := self._choose(offered, cost, received, is_split)) is None:
            return self
        units = np.where(np.isin(legs.recipient, legs.recipient[chosen]), 0, units)
        units[chosen] = received[legs.recipient[chosen]]
        return self.with_units(units) or self

    def _choose(self, offered: Ints, cost: Floats, received: Floats, is_split: Bools) -> Ints | None:
        """One of the offered legs for each of their recipients. One that is split may stay so, at a price."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import coo_array

        legs, units = self.legs, self.units[offered]
        recipient, origin = legs.recipient[offered], legs.origin[offered]
        free, row = np.unique(recipient, return_inverse=True)
        split = np.flatnonzero(is_split[free])
        column, size = np.arange(len(offered)), len(offered) + len(split)
        stays = np.zeros(len(free), dtype=np.int64)
        stays[split] = np.arange(len(offered), size)
        is_part = is_split[recipient] & (units > 0)
        # A second visit to an order that fits one vehicle is a last resort. For a larger one it costs a trip.
        trip = np.where(received[recipient] <= legs.capacity[offered], 100.0, 0.5) * legs.trip_cost[offered]
        as_it_is = np.bincount(row, (cost[offered] * units / received[recipient] + trip) * is_part)[split]
        once = coo_array((np.ones(size), (np.append(row, split), np.arange(size))))
        loads = coo_array(
            (
                np.append(received[recipient], units[is_part]),
                (np.append(origin, origin[is_part]), np.append(column, stays[row[is_part]])),
            ),
            shape=(len(self.spare), size),
        )
        costs: Floats = np.append(cost[offered], as_it_is)
        found = milp(
            costs / (np.abs(costs).max() or 1) * 1e4,
            integrality=np.ones(size, dtype=np.int64),
            bounds=Bounds(0, 1),
            constraints=[
                LinearConstraint(once, 1, 1),
                LinearConstraint(loads, ub=self.spare + np.bincount(origin, units, len(self.spare))),
            ],
            options={"node_limit": _MOST_NODES, "mip_rel_gap": 2e-3},
        )
        return None if found.x is None else offered[found.x[: len(offered)] > 0.5]


def priced_on(problem: Problem, found: Outcome) -> Outcome | None:
    """The flows of a network with the same sites, at this one's figures. None where they break its rules."""
    shipment = replace(shipment_for(problem, found.flows.as_given), noise=1e-11)
    transport = replace(bare_transport(problem), shortage_cost=problem.sites.shortage_cost)
    plan = price(problem, transport, shipment, status="feasible", method="exact", gap=None)
    return None if violations(plan, shipment) else plan
