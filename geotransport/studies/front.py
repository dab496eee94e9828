"""The plans that no other beats on both cost and CO₂. All deliver the same amount."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.progress import announce
from geotransport.planning.compiling import compile_design
from geotransport.planning.conflicts import raise_conflict, require_demand_met
from geotransport.planning.solving import verified_design
from geotransport.solvers.design import Choice, Design
from geotransport.solvers.search import Found, search

# Plans whose CO₂ differs by less than this share count as equally clean.
_RESOLUTION = 1e-6
_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class SolvedFront:
    points: list[Outcome]
    """Cheapest first. Each is the cheapest plan that emits no more than it does."""
    is_complete: bool
    is_linear: bool
    """Then the points are corners, and any mix of two neighbours is on the front too."""
    is_proportional: bool
    """CO₂ is the same multiple of cost on every lane."""

    @property
    def with_most_modes(self) -> Outcome:
        """The plan whose assumptions and warnings stand best for all, without the cap that led to it."""
        plan = max(self.points, key=lambda point: len(set(point.flows.mode)))
        return replace(plan, problem=self.points[0].problem)


@dataclass(frozen=True, eq=False)
class _Point:
    cost: float
    co2_kg: float
    found: Found
    gap: float
    """The most by which a plan that is as clean could be cheaper."""


def find_front(problem: Problem, clock: Clock, *, most_points: int) -> SolvedFront:
    design = compile_design(problem, counts_co2=True)
    assert design.co2 is not None
    has_steps = design.co2.per_truck is not None or design.co2.per_use is not None
    is_linear = not (has_steps or design.has_lane_decisions or design.is_candidate.any())
    is_linear &= design.is_flow or not design.has_whole_quantities
    tracer = _Tracer(design, clock, most_points)
    with clock.share(1 / 3) as part:
        cheapest = tracer.point(design, part, all_or_nothing=problem.settings.rules.meet_demand)
    if cheapest is None:
        raise_conflict(problem)
    require_demand_met(_outcome(problem, design, cheapest, clock))

    is_proportional = _is_proportional(design)
    points, is_complete = [cheapest], True
    if not is_proportional:
        points, is_complete = tracer.trace(cheapest, by_weights=is_linear)
    outcomes = [_outcome(problem, design, point, clock, is_capped=point is not points[0]) for point in points]
    is_complete &= all(outcome.status == "optimal" for outcome in outcomes)
    return SolvedFront(outcomes, is_complete, is_linear, is_proportional)


def _outcome(
    problem: Problem, design: Design, point: _Point, clock: Clock, *, is_capped: bool = False
) -> Outcome:
    capped = problem.with_rules(co2_cap_kg=point.co2_kg) if is_capped else problem
    # A plan that is as cheap and holds less stock may take its place, but not one that emits more.
    design = replace(design, co2_cap_kg=point.co2_kg)
    return verified_design(capped, design, replace(point.found, bound=point.cost - point.gap), clock)


def _is_proportional(design: Design) -> bool:
    assert design.co2 is not None
    if design.fixed_cost.any() or design.transport.is_priced.any():
        return False
    pairs = zip(vars(design.money).values(), vars(design.co2).values(), strict=True)
    parts = [np.broadcast_arrays(*(0.0 if side is None else side for side in pair)) for pair in pairs]
    cost, co2 = (np.concatenate([np.ravel(part[side]) for part in parts]) for side in (0, 1))
    return bool(cost.sum() > 0 and np.allclose(co2, cost * (co2.sum() / cost.sum()), rtol=_SAME, atol=0))


class _Tracer:
    def __init__(self, design: Design, clock: Clock, most_points: int) -> None:
        self._design, self._clock, self._most_points = design, clock, most_points
        self._points: list[_Point] = []
        self._cleanest_choice: Choice | None = None

    def point(
        self, variant: Design, clock: Clock, *, money_weight: float = 1.0, all_or_nothing: bool = False
    ) -> _Point | None:
        assert self._design.co2 is not None
        found = search(variant, clock, all_or_nothing=all_or_nothing, hint=self._cleanest_choice)
        if found is None:
            return None
        gap = max(variant.cost(found.choice) - found.bound, 0) / money_weight if money_weight else np.inf
        return _Point(
            self._design.cost(found.choice),
            self._design.total(self._design.co2, found.choice.shipment),
            found,
            gap,
        )

    def trace(self, cheapest: _Point, *, by_weights: bool) -> tuple[list[_Point], bool]:
        self._points, is_complete = [cheapest], False
        with self._clock.listening(), suppress(NoPlanInTime):
            is_complete = self._by_weights() if by_weights else self._by_caps()
        return _undominated(self._points, corners_only=by_weights), is_complete

    def _may_go_on(self) -> bool:
        count = len(_undominated(self._points))
        announce(f"{count} plans on the front so far.", is_search=True)
        return self._clock.seconds_left > 0 and count < self._most_points

    def _cleanest(self) -> tuple[_Point, bool]:
        """And whether it is proven to be."""
        variant = self._design.weighted(0, 1)
        with self._clock.share(1 / 3) as part:
            cleanest = self.point(variant, part, money_weight=0)
        assert cleanest is not None, "the cheapest plan obeys the same rules"
        self._cleanest_choice = cleanest.found.choice
        return cleanest, cleanest.found.bound >= cleanest.co2_kg * (1 - _RESOLUTION)

    def _by_weights(self) -> bool:
        """Between two corners, price CO₂ so that they tie. Any plan that then beats them is a corner between."""
        cleanest = self._cleanest()[0]
        gaps, is_complete = [(self._points[0], cleanest)], True
        self._points.append(cleanest)
        while gaps := [gap for gap in gaps if gap[0].co2_kg - gap[1].co2_kg > _SAME * gap[0].co2_kg]:
            gaps.sort(key=lambda gap: (gap[1].cost - gap[0].cost) * (gap[0].co2_kg - gap[1].co2_kg))
            dirty, clean = gaps.pop()
            has_room = self._may_go_on()
            # The clean end is proven only by a solve beside it, so that side is always followed.
            if not has_room and clean is not cleanest:
                is_complete = False
                continue
            price = max(clean.cost - dirty.cost, 0) / (dirty.co2_kg - clean.co2_kg)
            between = self.point(self._design.weighted(1, price), Clock())
            assert between is not None
            lead = dirty.cost - between.cost + price * (dirty.co2_kg - between.co2_kg)
            if lead > _SAME * (abs(dirty.cost) + price * dirty.co2_kg):
                gaps += [(dirty, between), (between, clean)]
                if has_room or between.co2_kg <= cleanest.co2_kg * (1 + _SAME):
                    self._points.append(between)
            elif clean is cleanest:
                self._points.append(replace(clean, gap=between.gap + max(lead, 0)))
        return is_complete

    def _by_caps(self) -> bool:
        """The cheapest plan under a cap shows that no other lies between its CO₂ and the cap.

        The widest range not yet searched is halved first, so a front that is cut short is still spread out.
        """
        cleanest, is_proven = self._cleanest()
        step = _RESOLUTION * self._points[0].co2_kg
        self._points.append(cleanest)
        if lowest := self._capped(cleanest.co2_kg):
            self._points.append(lowest)
        ranges = [(min(point.co2_kg for point in self._points), self._points[0].co2_kg - step, True)]
        while ranges := [span for span in ranges if span[1] - span[0] >= step > 0]:
            if not self._may_go_on():
                return False
            ranges.sort(key=lambda span: span[1] - span[0])
            low, high, should_halve = ranges.pop()
            cap = (low + high) / 2 if should_halve else high
            point = self._capped(cap)
            is_new = point is not None and point.co2_kg >= low + step
            if point is not None and is_new:
                self._points.append(point)
                ranges.append((low, point.co2_kg - step, True))
            if should_halve:
                ranges.append((cap - step, high, is_new))
        return is_proven

    def _capped(self, cap_kg: float) -> _Point | None:
        with self._clock.share(1 / 4) as part:
            return self.point(replace(self._design, co2_cap_kg=cap_kg), part)


def _undominated(points: list[_Point], *, corners_only: bool = False) -> list[_Point]:
    kept: list[_Point] = []
    for point in sorted(points, key=lambda point: (point.cost, point.co2_kg, point.gap)):
        if kept and point.co2_kg >= kept[-1].co2_kg * (1 - _SAME):
            kept[-1] = (
                replace(kept[-1], gap=min(kept[-1].gap, point.gap)) if _ties(point, kept[-1]) else kept[-1]
            )
            continue
        if kept and point.cost <= kept[-1].cost + _SAME * abs(point.cost):
            point = replace(point, gap=min(point.gap, kept.pop().gap))
        kept.append(point)
    if not corners_only:
        return kept
    slopes = [(b.cost - a.cost) / (a.co2_kg - b.co2_kg) for a, b in pairwise(kept)]
    bends = [later > earlier * (1 + 1e-7) for earlier, later in pairwise(slopes)]
    return [point for point, is_corner in zip(kept, [True, *bends, True], strict=False) if is_corner]


def _ties(one: _Point, other: _Point) -> bool:
    return abs(one.cost - other.cost) <= _SAME * abs(one.cost)
