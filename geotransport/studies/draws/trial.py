"""One draw: the plan before, the recommended choice and the best choice, all under the same errors."""

import pickle
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import orjson

from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Indices
from geotransport.model.clock import Clock
from geotransport.model.edits import with_open, with_values
from geotransport.model.lanes import GivenFlows
from geotransport.model.options import Terms, Wording, worded_by
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.progress import reporting_to
from geotransport.model.rounding import difference, tidy
from geotransport.planning.given import price_given
from geotransport.planning.solving import best_outcome, solve_problem
from geotransport.studies.depots.gains import gain, saving_of
from geotransport.studies.draws.errors import Errors, Uncertain
from geotransport.studies.draws.holding import following_demand
from geotransport.studies.savings.deliveries import delivery_caveats, with_same_deliveries
from geotransport.studies.savings.replanning import found_in_time, has_fixed_flows, settled
from geotransport.studies.savings.stocking import Stocking
from geotransport.studies.scenarios.job import failure_of
from geotransport.studies.scenarios.packing import digest_of, packed
from geotransport.studies.scenarios.result import Failure
from geotransport.studies.scenarios.scenario import Draw, drawn_demand

_TIE = 1e-9


@dataclass(frozen=True)
class Drawn:
    """What is kept of a draw. The figures are of the recommended choice, and None is unknown."""

    best: list[int]
    """The candidates that the best choice opens, as first rows."""
    cost: float | None
    saving: float | None
    regret: float | None
    swaps: list[float | None]
    """How much more each alternative costs."""
    is_proven: bool
    breaks_rules: bool
    is_short: bool
    delivers_less: bool
    """Than the best choice."""


@dataclass(frozen=True, eq=False)
class Side:
    """Before or after."""

    network: Uncertain
    is_open: Bools
    flows: GivenFlows | None = None
    """Among the open sites. Without them, the flows are optimised again in each draw."""
    planned_on: Problem | None = None
    """With the open sites, where the flows are the solver's: a new demand is planned for at these prices."""

    def plan(self, drawn: Problem, clock: Clock) -> Outcome | None:
        problem, flows = with_open(drawn, self.is_open), self.flows
        lenient = problem.with_rules(meet_demand=False)
        if flows is None:
            return best_outcome(lenient, clock)
        sites, quantity = self.network.problem.sites.take(self.is_open), problem.sites.quantity
        if np.array_equal(quantity, sites.quantity):
            return price_given(lenient, flows)
        if self.planned_on is None:
            return price_given(lenient, following_demand(flows, sites, quantity))
        found = best_outcome(
            with_values(self.planned_on, quantity=quantity).with_rules(meet_demand=False), clock
        )
        return found and price_given(lenient, found.as_given)


@dataclass(frozen=True, eq=False)
class Trial:
    """A `Job` whose tasks are the numbers of the draws."""

    errors: Errors
    before: Side | None
    after: Side
    swaps: tuple[tuple[int, int | None], ...]
    """The alternatives: a site to open, and one to leave closed for it."""
    charges_stock: bool
    """Whether new stocked depots owe something for their goods, which then follows each draw's prices."""
    time_limit_s: float | None
    wording: Wording
    terms: Terms

    def solve(self, number: int) -> Drawn | Failure:
        clock = Clock(self.time_limit_s)
        try:
            with reporting_to(None):
                return self._drawn(number, clock)
        except Exception as error:
            return failure_of(error)
        finally:
            # A search answers Ctrl-C with its best plan so far, which is not this draw's result.
            if clock.is_interrupted:
                raise KeyboardInterrupt

    def _choose(self, problem: Problem, clock: Clock) -> tuple[Outcome, Bools]:
        best = solve_problem(problem, clock)
        return best, best.is_open

    def _drawn(self, number: int, clock: Clock) -> Drawn:
        before, problem = self._networks(number, clock)
        after, sites = self.after, problem.sites
        with clock.share(1 / 2) as part:
            best, is_best = self._choose(problem, part)
        best = settled(best)
        is_same = after.flows is None and np.array_equal(is_best, after.is_open)
        kept = best if is_same else after.plan(problem, clock)
        plans = [plan for plan in (before, kept, best) if plan and not has_fixed_flows(plan)]
        is_proven = all(plan.status == "optimal" for plan in plans)
        if kept is None:
            opened = np.flatnonzero(is_best & sites.candidate & sites.facilities.is_first).tolist()
            return Drawn(opened, None, None, None, [None] * len(self.swaps), is_proven, True, False, False)
        delivers_less = kept.shortfall > best.shortfall + _TIE * best.totals.units
        breaks_rules = bool(kept.violations) or (delivers_less and problem.settings.rules.meet_demand)
        # A plan that breaks a rule may be cheaper than the best that keeps them all.
        regret = 0.0 if is_same else None if breaks_rules else _saved(kept, best, clock)
        if regret is not None and not delivers_less:
            is_tie = abs(regret) <= _TIE * abs(best.totals.cost)
            if is_tie or (regret < 0 and best.status != "optimal"):
                regret, is_best = 0.0, after.is_open
        return Drawn(
            best=np.flatnonzero(is_best & sites.candidate & sites.facilities.is_first).tolist(),
            cost=kept.totals.cost,
            saving=_saved(before, kept, clock) if before else None,
            regret=None if regret is None else max(regret, 0.0),
            swaps=[self._extra_cost(problem, kept, swap, clock) for swap in self.swaps],
            is_proven=is_proven and not clock.has_run_out,
            breaks_rules=breaks_rules,
            is_short=kept.shortfall > 0,
            delivers_less=delivers_less,
        )

    def _networks(self, number: int, clock: Clock) -> tuple[Outcome | None, Problem]:
        """The plan before, and the network after on its terms."""
        errors, sites = self.errors, self.after.network.problem.sites
        problem, quantity = self.after.network.drawn(errors, number), sites.quantity.copy()
        if errors.demand_spread:
            draw = Draw(errors.seed, number, errors.demand_spread)
            quantity[sites.is_recipient] = drawn_demand(quantity[sites.is_recipient], draw)
            problem = with_values(problem, quantity=quantity)
        if self.before is None:
            return None, problem
        earlier = self.before.network.drawn(errors, number)
        if errors.demand_spread:
            earlier = with_values(earlier, quantity=self._earlier_quantity(earlier, quantity))
        with clock.share(1 / 4) as part:
            before = self.before.plan(earlier, part)
        if before and self.charges_stock:
            with clock.share(1 / 3) as part:
                stocking = Stocking(before, problem, part)
                stocking.try_out(sites.candidate)
            problem = stocking.charged()
        return before, problem

    def _earlier_quantity(self, earlier: Problem, later: Floats) -> Floats:
        """Each recipient's demand changes by as much before as after."""
        own, row = earlier.sites.quantity.copy(), self._later_row
        usual = self.after.network.problem.sites.quantity
        rows = np.flatnonzero(earlier.sites.is_recipient & (row >= 0) & (usual[row] > 0))
        own[rows] = tidy(later[row[rows]] * (own[rows] / usual[row[rows]]))
        return own

    @cached_property
    def _later_row(self) -> Indices:
        assert self.before is not None
        return self.after.network.problem.sites.rows_of(self.before.network.problem.sites.id)

    def _extra_cost(
        self, problem: Problem, kept: Outcome, swap: tuple[int, int | None], clock: Clock
    ) -> float | None:
        """None where the alternative delivers less, or has no plan."""
        (opens, closes), facilities = swap, problem.sites.facilities
        is_open = self.after.is_open | facilities.rows_with(opens)
        if closes is not None:
            is_open &= ~facilities.rows_with(closes)
        other = found_in_time(with_open(problem, is_open), clock)
        if other is None or other.shortfall > kept.shortfall + _TIE * kept.totals.units:
            return None
        return _saved(other, kept, clock)

    @property
    def lane_count(self) -> int:
        return len(self.after.network.problem.lanes)

    @cached_property
    def digest(self) -> bytes:
        parts: list[object] = [self.errors, self.swaps, self.charges_stock, self.time_limit_s]
        for side in filter(None, (self.before, self.after)):
            parts += [side.network.cost_per_km, side.is_open, side.flows]
            for problem in filter(None, (side.network.problem, side.planned_on)):
                parts += [problem.draft, problem.sites, problem.lanes, problem.settings.to_dict()]
        return digest_of("draws", self.wording.__name__, *parts)

    def answer(self, request: bytes) -> bytes:
        with worded_by(self.wording), terms.used(self.terms):
            return self.result_bytes(self.solve(pickle.loads(request)))

    def result_bytes(self, result: Drawn | Failure) -> bytes:
        return orjson.dumps(asdict(result), option=orjson.OPT_SERIALIZE_NUMPY)

    def result_from(self, data: bytes) -> Drawn | Failure:
        values = orjson.loads(data)
        return Failure(**values) if "cause" in values else Drawn(**values)

    def __reduce__(self) -> tuple[Any, ...]:
        """Dask passes it from worker to worker."""
        return pickle.loads, (packed(self),)


def _saved(before: Outcome, after: Outcome, clock: Clock) -> float | None:
    """On the deliveries that both make."""
    if not (has_fixed_flows(before) or has_fixed_flows(after)):
        gained = gain(before, after, clock)
        return saving_of(gained, gained, (), clock).fair
    plans = with_same_deliveries(before, after, clock) if delivery_caveats(before, after) else (before, after)
    return difference(plans[0].totals.cost, plans[1].totals.cost) if plans else None
