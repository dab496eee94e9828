"""The best sites to add to a network, one at a time, without solving for them all.

At any dual prices, a new site can save at most what its best lanes earn, up to its capacity. So each
site has a bound, the most promising is solved exactly, and that solution's prices tighten the bounds of
all the rest. It ends when no bound can beat the plans already found.
"""

from dataclasses import dataclass, replace

import numpy as np

from geotransport.model.arrays import Bools, Floats, Ints
from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.model.edits import with_open
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.progress import announce
from geotransport.planning.compiling import compile_design
from geotransport.planning.service import demand_in
from geotransport.planning.siting import Reaches
from geotransport.planning.solving import best_outcome
from geotransport.planning.stock import Bins
from geotransport.solvers.certificate import certify
from geotransport.solvers.design import Design
from geotransport.solvers.exact import scale_for, solve_exactly
from geotransport.solvers.knapsack import best_loads
from geotransport.solvers.ledger import Ledger


@dataclass(frozen=True, eq=False)
class Trial:
    site: int
    """The first row of its facility."""
    outcome: Outcome
    score: float


@dataclass(frozen=True, eq=False)
class Ranking:
    trials: list[Trial]
    """Every site that has a plan, best first."""
    scores: Floats
    """For each site of the pool: its score where `is_exact`, else a lower bound on it."""
    is_exact: Bools
    is_proven: bool
    """Whether the best are certain to be among the trials."""


class Ranker:
    """A plan's score is its cost, plus a penalty on unmet demand that no difference in cost can outweigh."""

    def __init__(self, problem: Problem, *, may_fall_short: bool) -> None:
        self.problem = problem.with_rules(choose=None, meet_demand=False)
        design = compile_design(self.problem)
        self.dearest, self._reaches = _dearest(design), Reaches(self.problem)
        least_units = max(1 / scale_for(design.relaxed).per_unit, 1e-6 * design.relaxed.total_demand)
        self.penalty = (3 * self.dearest + 1) / least_units if may_fall_short else 0.0
        self._flow = flow = design.relaxed
        if may_fall_short:
            self._flow = replace(
                flow, shortage_cost=np.where(flow.comes_first, self.penalty, flow.shortage_cost)
            )
        self._room = np.minimum(
            flow.quantity, flow.total_demand + len(problem.by_period) * problem.lanes.min_units.sum()
        )
        # With periods, the flow has several nodes for each site.
        self._site_of = Bins(problem).timeline.site_of if problem.periods else np.arange(len(problem.sites))

    def score(self, outcome: Outcome) -> float:
        return outcome.totals.cost + self.penalty * outcome.shortfall

    def rank(
        self,
        is_open: Bools,
        pool: Ints,
        clock: Clock,
        *,
        count: int,
        below: float = np.inf,
        at_least_one: bool = True,
    ) -> Ranking:
        """The `count` best sites of the pool to open beside `is_open`, of those that score `below`."""
        scores = np.full(len(is_open), np.inf)
        facilities = self.problem.sites.facilities
        pool = facilities.first_row[pool]
        scores[pool] = -np.inf
        is_exact, trials = np.zeros(len(is_open), dtype=bool), list[Trial]()
        is_exact[pool] = self._misses_a_target(is_open)[pool]
        scores[is_exact] = np.inf
        self._tighten(scores, is_open, None, np.isin(np.arange(len(scores)), pool) & ~is_exact)
        while True:
            to_beat = min(below, trials[count - 1].score if len(trials) >= count else np.inf)
            in_doubt = ~is_exact & (scores < to_beat - self.tolerance(trials))
            if not in_doubt.any() or ((trials or not at_least_one) and not clock.seconds_left):
                break
            announce(f"{len(trials):,} sites solved, {in_doubt.sum():,} still in doubt")
            with clock.listening():
                site = int(np.where(in_doubt, scores, np.inf).argmin())
                try:
                    with clock.share(1 / 4) as part:
                        outcome = best_outcome(
                            with_open(self.problem, is_open | facilities.rows_with(site)), part
                        )
                except NoPlanInTime:
                    break
                scores[site], is_exact[site], in_doubt[site] = (
                    self.score(outcome) if outcome else np.inf,
                    True,
                    False,
                )
                if outcome:
                    trials = sorted(
                        [*trials, Trial(site, outcome, scores[site])], key=lambda trial: trial.score
                    )
                if clock.seconds_left:
                    self._tighten(scores, is_open, site, in_doubt)
        is_proven = not in_doubt.any() and all(trial.outcome.status == "optimal" for trial in trials)
        for trial in trials:
            if trial.outcome.status != "optimal":
                scores[trial.site] -= trial.outcome.totals.cost - (trial.outcome.lower_bound or 0.0)
                is_exact[trial.site] = False
        return Ranking(trials, scores[pool], is_exact[pool], is_proven)

    def _misses_a_target(self, is_open: Bools) -> Bools:
        """The candidates with which too little demand lies within reach, whatever the flows."""
        misses, reaches = np.zeros(len(is_open), dtype=bool), self._reaches
        for target in self.problem.binding_targets:
            misses |= reaches.with_each(target, is_open) < target.share * demand_in(self.problem) * (1 - 1e-9)
        return misses

    def tolerance(self, trials: list[Trial]) -> float:
        cost = abs(trials[0].outcome.totals.cost) if trials else 0.0
        return 1e-10 * cost + 1e-14 * self.penalty * self._flow.total_demand

    def _tighten(self, bounds: Floats, is_open: Bools, extra: int | None, wanted: Bools) -> None:
        """Raise the wanted sites' bounds, by the dual prices of the flow through the open sites and `extra`."""
        flow, fixed_cost, facilities = (
            self._flow,
            self.problem.sites.fixed_cost,
            self.problem.sites.facilities,
        )
        is_extra = np.zeros(len(is_open), dtype=bool) if extra is None else facilities.rows_with(extra)
        raised, own_cost, site_of = wanted, fixed_cost[is_open].sum(), self._site_of
        is_open, is_extra, wanted = is_open[site_of], is_extra[site_of], facilities.whole(wanted)[site_of]
        is_in = is_open | is_extra
        part = flow.over(np.flatnonzero(is_in[flow.origin] & is_in[flow.destination]))
        solution = solve_exactly(part) if wanted.any() else None
        if solution is None:
            return
        leaving, arriving = solution.duals.leaving.astype(float), solution.duals.arriving.astype(float)
        used, units = solution.shipment.lanes, solution.shipment.units
        origin, destination = part.origin[used], part.destination[used]
        # What the open sites alone are worth at these prices: the flow's cost, less the extra site's own part.
        cost = np.select(
            [is_extra[origin] & is_extra[destination], is_extra[origin], is_extra[destination]],
            [0, arriving[destination], -leaving[origin]],
            part.cost[used],
        )
        unmet = Ledger.of(part, solution.shipment).left[part.is_priced]
        base = (
            cost @ units + part.shortage_cost[part.is_priced] @ unmet + own_cost - certify(part, solution).gap
        )

        usable = flow.max_units > 0
        supply_price = np.where(flow.is_depot | (flow.quantity == 0), np.inf, 0.0)
        inbound = np.flatnonzero(wanted[flow.destination] & is_open[flow.origin] & usable)
        np.minimum.at(
            supply_price, flow.destination[inbound], flow.cost[inbound] + leaving[flow.origin[inbound]]
        )
        if self.problem.periods:
            inside = np.flatnonzero(wanted[flow.origin] & (site_of[flow.origin] == site_of[flow.destination]))
            for _ in range(len(self.problem.periods) + 1):
                np.minimum.at(
                    supply_price,
                    flow.destination[inside],
                    flow.cost[inside] + supply_price[flow.origin[inside]],
                )
        lanes = np.flatnonzero(wanted[flow.origin] & is_open[flow.destination] & usable)
        gain = arriving[flow.destination[lanes]] - flow.cost[lanes] - supply_price[flow.origin[lanes]]
        lanes, gain = lanes[gain > 0], gain[gain > 0]
        most = np.minimum(flow.max_units[lanes], self._room[flow.destination[lanes]])
        earned = np.bincount(
            site_of[flow.origin[lanes]],
            gain * best_loads(flow.origin[lanes], gain, most, self._room),
            len(bounds),
        )
        np.maximum(bounds, base + facilities.total(fixed_cost - earned), out=bounds, where=raised)


def _dearest(design: Design) -> float:
    """More than the costs of two of our plans can differ."""
    flow = design.relaxed
    legs = 1 + min(
        int(flow.is_depot.sum()),
        1 + int((flow.is_depot[flow.origin] & flow.is_depot[flow.destination]).sum()),
    )
    per_unit = legs * np.abs(flow.cost).max(initial=0) + np.nan_to_num(flow.shortage_cost).max()
    steps = sum(
        charge.max(initial=0) for charge in (design.cost_per_truck, design.cost_per_use) if charge is not None
    )
    return float(flow.total_demand * per_unit + 2 * flow.site_count * steps + design.fixed_cost.max())
