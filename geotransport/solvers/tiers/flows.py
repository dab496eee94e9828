"""The cheapest flows through given sites.

Only the sources' prices link the recipients. Each round lets those prices move within a radius, and solves the
linear program of the recipients whose choice that could change (`calls.py`; Marsten, Hogan and Blankenship's
boxstep). While those are many, a sample stands for them, and the radius shrinks as the prices settle.
"""

from dataclasses import dataclass

import numpy as np

from geotransport.model.arrays import Floats, Indices, dot
from geotransport.model.clock import Clock
from geotransport.solvers import highs
from geotransport.solvers.proof import Prices
from geotransport.solvers.tiers.calls import Calls, Levels, Round
from geotransport.solvers.tiers.network import Legs, Tiers

_LEGS_IN_A_ROUND = 2000
_FEW_RECIPIENTS, _FEW_SOURCES = 3000, 400
_MOST_ROUNDS = 200
NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class Flows:
    """They are the cheapest if `is_settled`. Otherwise only the prices count."""

    round: Round
    point: Floats
    duals: Floats
    levels: Levels
    tolls: Floats
    """For each sender, the price of a depot's throughput."""
    limits: Floats
    cost: float
    is_settled: bool

    @property
    def arriving(self) -> Floats:
        return self.levels.leaving - self.tolls[self.round.tiers.sender]

    @property
    def at_recipients(self) -> Floats:
        """The price at each: that of its dearest leg in use."""
        legs, _ = self.round.last_legs(self.point, NOISE)
        price = np.full(len(self.round.calls.demand), -np.inf)
        np.maximum.at(price, legs.end, legs.priced(self.levels.leaving, self.levels.budgets))
        return price

    @property
    def prices(self) -> Prices:
        return self.round.tiers.prices(self.arriving, self.at_recipients, self.limits, self.levels.budgets)

    def lanes_within(self, extra_cost: float) -> Indices:
        """Those that a plan through the same sites can use, if it costs at most so much more."""
        tiers, design = self.round.tiers, self.round.tiers.design
        # A leg that is used at all carries this much, and adds its margin on each unit.
        is_met = design.transport.comes_first[tiers.recipients] & (not tiers.capacity[-1])
        least_units = np.where(is_met & design.single_source, tiers.demand, design.has_whole_quantities)
        margin = np.divide(extra_cost, least_units, out=np.full(len(is_met), np.inf), where=least_units > 0)
        last = tiers.within(tiers.last, self.levels.leaving, self.levels.budgets, self.at_recipients + margin)
        return np.append(tiers.inbound.lane, last.lane)


def cheapest_flows(
    tiers: Tiers, clock: Clock, *, start: Levels | None = None, cutoff: float = np.inf
) -> Flows | None:
    """Over all the lanes of `tiers`. It ends early once their cost is sure to reach `cutoff`, or none can fit.

    None if the time runs out, or the figures span too many digits.
    """
    # A sample must be large enough to tell each source's price, and periods bring thousands of sources.
    more = max(len(tiers.sender) - _FEW_SOURCES, 0)
    cutoff, count, few = min(cutoff, tiers.ceiling), _LEGS_IN_A_ROUND + 10 * more, _FEW_RECIPIENTS + 6 * more
    if start is None and len(tiers.demand) > 4 * few:
        sample = tiers.thinned(few)
        rough = cheapest_flows(sample, clock) if 2 * len(sample.demand) < len(tiers.demand) else None
        start = rough.levels if rough and rough.is_settled else None
    levels = _first_levels(tiers, start)
    per_radius = 2 + 2 * len(tiers.budgets)
    radius = tiers.typical_cost / (2 if start is None else 64)
    shortlist, listed_at, listed_width = tiers.last, levels, 0.0
    for turn in range(_MOST_ROUNDS):
        if not clock.seconds_left:
            break
        drift, width = levels.drift(listed_at), per_radius * radius
        if len(tiers.last) > count and not width + drift <= listed_width < 12 * width:
            listed = shortlist if 3 * width + drift <= listed_width else tiers.last
            shortlist, listed_at, listed_width, drift = (
                _near(tiers, listed, levels, 3 * width),
                levels,
                3 * width,
                0,
            )
        calls = Calls.among(tiers, shortlist, levels)
        if len(tiers.last) <= count:
            width = np.inf
            radius = max(radius, 8 * tiers.typical_cost)
        elif turn == 0:
            width = max(width, min(calls.width_for(count), listed_width - drift))
            radius = width / per_radius
        calls = calls.within(width)
        excess = len(calls.others) / count
        model = Round(tiers, calls.sampled(count) if excess > 1.5 else calls, levels, radius)
        solved = highs.solve_linear(model.program, *tiers.sizes)
        if solved is None:
            break
        point, duals = solved
        levels, tolls, limits = model.duals(duals, levels)
        cost = model.fixed + dot(model.program.cost, point)
        trades = point[model.trades].sum() > NOISE * tiers.total_demand / 100
        if excess <= 1.5 and (not trades or cost >= cutoff):
            return Flows(model, point, duals, levels, tolls, limits, cost, not trades)
        if cost >= cutoff and trades:
            return _with_prices_alone(tiers, shortlist, levels, tolls, limits, cost)
        radius *= (3 if turn < 6 else 10) if trades else max(1 / 6, 1 / excess)
        count = int(count * 1.2)
    return None


def _with_prices_alone(
    tiers: Tiers, legs: Legs, levels: Levels, tolls: Floats, limits: Floats, cost: float
) -> Flows:
    model = Round(tiers, Calls.among(tiers, legs, levels).within(-np.inf), levels, None)
    return Flows(model, np.zeros(len(model.program.cost)), np.empty(0), levels, tolls, limits, cost, False)


def _first_levels(tiers: Tiers, start: Levels | None) -> Levels:
    """A source that the start lacks gets what its goods cost. Going short starts out dearer than any leg."""
    budgets = 0 * tiers.budgets if start is None else start.budgets
    tolls = np.zeros(len(tiers.capacity))
    if start is not None:
        tolls[tiers.sender[tiers.is_made]] = np.nan_to_num(start.leaving[tiers.is_made], posinf=0).clip(0)
    leaving, _ = tiers.landed(tolls, budgets)
    if start is not None:
        leaving = np.where(np.isfinite(start.leaving), np.maximum(leaving, start.leaving), leaving)
    if not tiers.capacity[-1]:
        leaving[-1] = tiers.ceiling / tiers.total_demand + leaving[:-1][np.isfinite(leaving[:-1])].max()
    return Levels(leaving, budgets)


def _near(tiers: Tiers, legs: Legs, levels: Levels, width: float) -> Legs:
    most = tiers.cheapest(legs, levels.leaving, levels.budgets) + width
    return tiers.within(legs, levels.leaving, levels.budgets, most)
