"""Sites for service: the most within reach, the fewest that give enough, or the shortest longest leg.

A covering model proposes sites and gives a bound. If the true flows through those sites deliver all that can be
and meet the bound, that is the proof. Otherwise supply or a rule is in the way, and the whole network is searched.
"""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np
from scipy.sparse import csr_array

from geotransport.model.arrays import Bools, Floats, Ints, column, distinct_part
from geotransport.model.clock import Clock
from geotransport.model.edits import with_open
from geotransport.model.pairs import PairGrid
from geotransport.model.problem import MAX_LANES, Problem
from geotransport.model.service import Target
from geotransport.planning.compiling import compile_design
from geotransport.planning.parts import limited_lengths
from geotransport.planning.rules import Choose
from geotransport.planning.service import demand_in, is_within, lengths_of
from geotransport.planning.stock import Bins
from geotransport.solvers.covering import Cover, Picked, fewest_covering, least_farthest, most_covered
from geotransport.solvers.design import Choice, Design
from geotransport.solvers.highs import INTEGER_GAP
from geotransport.solvers.search import Found, search


@dataclass(frozen=True, eq=False)
class Sited:
    is_open: Bools
    value: float
    """Units within reach, candidates open, or km."""
    bound: float
    """No plan that delivers as much does better."""
    is_checked: bool
    """False where the bound is HiGHS's word."""
    within: Floats | None = None
    """For coverage: the units that each site gets within reach."""

    @property
    def is_proven(self) -> bool:
        return abs(self.value - self.bound) <= INTEGER_GAP * abs(self.value)


@dataclass(frozen=True, eq=False)
class Reaches:
    """Who can deliver to whom, whatever the supply. Candidates are numbered by facility."""

    problem: Problem
    _covers: dict[Target, tuple[Cover, float]] = field(default_factory=dict)

    @cached_property
    def number(self) -> Ints:
        """For each site, its candidate's number; `count` for those that are open anyway."""
        sites = self.problem.sites
        number = np.cumsum(sites.candidate & sites.facilities.is_first) - 1
        return np.where(sites.candidate, number[sites.facilities.first_row], self.count)

    @property
    def count(self) -> int:
        return self.problem.sites.facilities.count(self.problem.sites.candidate)

    @cached_property
    def demand(self) -> Floats:
        return np.where(self.problem.sites.is_recipient, self.problem.sites.quantity, 0.0)

    @cached_property
    def is_usable(self) -> Bools:
        """For each lane."""
        lanes, rules = self.problem.lanes, self.problem.settings.rules
        is_usable = column(distinct_part(lanes.max_units) > 0, len(lanes), bool)
        for unit, limit in (("km", rules.max_km), ("hours", rules.max_hours)):
            if limit is not None:
                is_usable = is_usable & (limited_lengths(self.problem, unit) <= limit)
        return is_usable

    def open_sites(self, is_chosen: Bools) -> Bools:
        return np.asarray(np.append(is_chosen, True)[self.number])

    def cover(self, target: Target) -> tuple[Cover, float]:
        """What the candidates would add, and the units that are within reach without them."""
        if (reach := target.at(0)) not in self._covers:
            self._covers[reach] = self._cover(reach)
        return self._covers[reach]

    def _cover(self, target: Target) -> tuple[Cover, float]:
        lanes = np.flatnonzero((lengths_of(self.problem, target.unit) <= target.reach) & self.is_usable)
        ends, shape = self.problem.lanes.pairs.take(lanes), (self.count + 1, len(self.demand))
        reaches = csr_array((np.ones(len(lanes)), (self.number[ends.origin], ends.destination)), shape=shape)
        reaches.data[:] = 1
        is_reached = reaches[[self.count]].toarray()[0] > 0
        return Cover.of(reaches[:-1], self.demand * ~is_reached), float(self.demand @ is_reached)

    def with_each(self, target: Target, is_open: Bools) -> Floats:
        """For each site, the units within reach if its facility alone opens beside these; NaN unless a candidate."""
        cover, already = self.cover(target)
        is_chosen = np.isin(np.arange(self.count), self.number[is_open])
        left = cover.units * (cover.times_reached(is_chosen) == 0)
        return np.asarray(
            np.append(already + (cover.units - left).sum() + cover.sums(left), np.nan)[self.number]
        )

    @cached_property
    def km(self) -> Floats:
        """From each candidate, and last from the other sites, to each recipient that any can deliver to."""
        km, pairs = lengths_of(self.problem, "km"), self.problem.lanes.pairs
        km = km if distinct_part(self.is_usable).all() else np.where(self.is_usable, km, np.inf)
        table = np.full((self.count + 1, len(self.demand)), np.inf)
        if isinstance(pairs, PairGrid):
            for row, lengths in zip(self.number[pairs.rows], km.reshape(pairs.shape), strict=True):
                table[row, pairs.columns] = np.fmin(table[row, pairs.columns], lengths)
        else:
            np.fmin.at(table, (self.number[pairs.origin], pairs.destination), km)
        return table.compress((self.demand > 0) & np.isfinite(table.min(axis=0)), axis=1)

    def best_cover(
        self, target: Target, choose: int | None, clock: Clock, enough: float | None = None
    ) -> Picked:
        """Its figures include what is within reach without the candidates."""
        cover, already = self.cover(target)
        Choose.require_enough(choose or 0, self.count)
        if choose is None:
            units = already + float(cover.units.sum())
            return Picked(np.ones(self.count, dtype=bool), units, units)
        picked = most_covered(cover, choose, clock, None if enough is None else enough - already)
        return replace(picked, value=picked.value + already, bound=picked.bound + already)

    def delivers_all(self, design: Design, found: Found) -> bool:
        """All that any lane leads to."""
        if not (short := design.shortfall(found.choice.shipment)):
            return True
        has_lane = np.zeros(len(self.demand), dtype=bool)
        has_lane[self.problem.lanes.destination[self.is_usable]] = True
        has_lane |= ~np.isnan(self.problem.sites.shortage_cost)
        return bool(short <= (self.demand @ ~has_lane) * (1 + 1e-9))


def most_within(problem: Problem, clock: Clock, reaches: Reaches | None = None) -> Sited | None:
    """Within the reach of the first target, under the others. None where no plan obeys the rules."""
    target, reaches = problem.targets[0], reaches or Reaches(problem)
    problem = problem.with_targets([target.at(0), *problem.targets[1:]])
    with clock.share(0.6) as part:
        picked = reaches.best_cover(target, problem.settings.rules.choose, part)

    def attempt(problem: Problem, clock: Clock) -> tuple[Design, Found | None, Floats]:
        is_near, sites = is_within(problem, target), problem.sites
        is_far = _on_arcs(problem, sites.is_recipient[problem.lanes.destination] & ~is_near)
        design = _priced(compile_design(problem), is_far, 1)
        if (found := search(design, clock)) is None:
            return design, None, np.zeros(len(sites))
        lanes, units = _on_lanes(problem, found.choice)
        ends = problem.lanes.pairs.take(lanes).destination
        return design, found, np.bincount(ends, units * is_near[lanes], len(sites)).astype(float)

    is_open = reaches.open_sites(picked.is_chosen)
    design, found, near = attempt(with_open(problem, is_open), clock)
    if found and near.sum() >= picked.value * (1 - 1e-9) and reaches.delivers_all(design, found):
        within = np.zeros(len(is_open))
        within[is_open] = near
        return Sited(is_open, float(near.sum()), picked.bound, picked.is_checked, within)
    if problem.sites.candidate.any():
        design, found, near = attempt(problem, clock)
    if found is None:
        return None
    slack = max(design.cost(found.choice) - found.bound, 0) if found.delivers_most else np.inf
    slack *= slack > max(found.allowed_gap * demand_in(problem), 0.999 * design.has_whole_quantities)
    bound = max(min(near.sum() + slack, picked.bound), near.sum())
    return Sited(found.choice.is_open[: len(near)], float(near.sum()), float(bound), found.is_checked, near)


def fewest_sites(problem: Problem, clock: Clock, reaches: Reaches | None = None) -> Sited | None:
    reaches, targets = reaches or Reaches(problem), problem.binding_targets
    each_period = [*map(Reaches, problem.by_period)] if problem.periods else [reaches]
    covers, needs = [], []
    for own, target in product(each_period, targets):
        cover, already = own.cover(target)
        covers.append(cover)
        needs.append(target.share * demand_in(own.problem) - already)
    with clock.share(0.6) as part:
        if (picked := fewest_covering(covers, needs, part)) is None:
            return None
    is_open = reaches.open_sites(picked.is_chosen)
    design = compile_design(with_open(problem, is_open))
    if (found := _any_plan(design, clock)) and reaches.delivers_all(design, found):
        return Sited(is_open, picked.value, picked.bound, picked.is_checked)
    design = _priced(compile_design(problem), 0, 0)
    design = replace(
        design, fixed_cost=np.isin(np.arange(len(design.fixed_cost)), design.decided).astype(float)
    )
    if (found := search(design, clock)) is None:
        return None
    count, least = design.cost(found.choice), np.ceil(found.bound - 1e-6) if found.delivers_most else 0
    is_checked = found.is_checked if least >= picked.bound else picked.is_checked
    return Sited(
        found.choice.is_open[: len(is_open)], count, min(max(least, picked.bound), count), is_checked
    )


def shortest_longest(problem: Problem, clock: Clock, reaches: Reaches | None = None) -> Sited | None:
    """A recipient with a shortage cost counts like any other, so that no choice wins by dropping it."""
    reaches, count = reaches or Reaches(problem), problem.settings.rules.choose or 0
    Choose.require_enough(count, reaches.count)
    problem = replace(
        problem, sites=replace(problem.sites, shortage_cost=np.full(len(problem.sites), np.nan))
    )
    picked = None
    if reaches.count * len(problem.sites) <= 2 * MAX_LANES and (table := reaches.km).size:
        with clock.share(0.6) as part:
            picked = least_farthest(table[:-1], table[-1], count, part)
        is_open = reaches.open_sites(picked.is_chosen)
        design = compile_design(no_farther(with_open(problem, is_open), picked.value))
        is_enough = (found := _any_plan(design, clock)) and Reaches(problem).delivers_all(design, found)
        if is_enough and np.isfinite(picked.value):
            return Sited(is_open, picked.value, picked.bound, picked.is_checked)
    design = compile_design(problem)
    if (most := _any_plan(design, clock)) is None:
        return None
    is_last, km = problem.sites.is_recipient[problem.lanes.destination], lengths_of(problem, "km")
    plans: list[Found] = [most]

    def longest(choice: Choice) -> float:
        lanes = _on_lanes(problem, choice)[0]
        return float(km[lanes].max(initial=0, where=is_last[lanes]))

    least_km = picked.bound if picked and Reaches(problem).delivers_all(design, most) else 0.0
    lengths = np.unique(km[is_last & (km >= least_km) & (km < longest(most.choice))])
    doubts = [not most.delivers_most]
    is_checked = [most.is_checked, picked.is_checked if picked and least_km else True]

    def will_do(limit_km: float) -> bool:
        found = (
            _any_plan(compile_design(no_farther(problem, limit_km)), clock) if clock.seconds_left else None
        )
        allowed = design.shortfall(most.choice.shipment) + 1e-9 * demand_in(problem)
        if found and design.shortfall(found.choice.shipment) <= allowed:
            plans.append(found)
            return True
        doubts.append(not clock.seconds_left or bool(found and not found.delivers_most))
        is_checked.append(bool(found and found.is_checked))
        return False

    bisect_left(lengths.tolist(), True, key=will_do)
    value = longest(plans[-1].choice)
    return Sited(
        plans[-1].choice.is_open[: len(problem.sites)],
        value,
        least_km if any(doubts) else value,
        all(is_checked),
    )


def no_farther(problem: Problem, limit_km: float) -> Problem:
    """With longer last legs barred."""
    lanes = problem.lanes
    is_barred = problem.sites.is_recipient[lanes.destination] & (lanes.km > limit_km)
    return replace(problem, lanes=replace(lanes, max_units=np.where(is_barred, 0.0, lanes.max_units)))


def _on_arcs(problem: Problem, is_so: Bools) -> Bools:
    return Bins(problem).timeline.on_arcs([is_so] * len(problem.periods)) if problem.periods else is_so


def _on_lanes(problem: Problem, choice: Choice) -> tuple[Ints, Floats]:
    """The lanes in use and their units. With periods, a lane stands once for each."""
    arcs, count = choice.shipment.lanes, max(len(problem.lanes), 1)
    is_lane = arcs < count * len(problem.by_period)
    return arcs[is_lane] % count, choice.shipment.units[is_lane]


def _any_plan(design: Design, clock: Clock) -> Found | None:
    """One that delivers the most."""
    design = _priced(design, 0, 0)
    if design.targets and (plain := replace(design, targets=())).is_flow:
        found = search(plain, clock)
        if found is None or design.keeps_budgets(found.choice.shipment):
            return found
    return search(design, clock)


def _priced(design: Design, unit_cost: Bools | float, shortage_cost: float) -> Design:
    """With these costs in place of money."""
    flow = design.transport
    flow = replace(
        flow,
        cost=np.zeros(len(flow.cost)) + unit_cost,
        shortage_cost=np.where(np.isnan(flow.shortage_cost), np.nan, shortage_cost),
    )
    free = 0 * design.fixed_cost
    return replace(design, transport=flow, fixed_cost=free, cost_per_truck=None, cost_per_use=None, gap=0.0)
