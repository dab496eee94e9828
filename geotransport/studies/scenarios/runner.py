"""What a worker needs to solve any scenario. A result does not depend on who solves it, or after what."""

import pickle
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from geotransport.errors import InputError
from geotransport.geo.roads import StraightRouter
from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.clock import Clock
from geotransport.model.lanes import ESTIMATED_SOURCES, Lanes
from geotransport.model.options import Geography, Wording, current_wording, worded_by
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.planning.compiling import is_plain_flow
from geotransport.planning.conflicts import require_demand_met
from geotransport.planning.solving import best_outcome, solve_problem
from geotransport.studies.savings.replanning import found_in_time
from geotransport.studies.savings.saving import overstatement
from geotransport.studies.scenarios.job import failure_of
from geotransport.studies.scenarios.packing import digest_of, packed
from geotransport.studies.scenarios.result import Result, Solved, result_bytes, result_from
from geotransport.studies.scenarios.scenario import Scenario, Whole


@dataclass(frozen=True, eq=False)
class Runner:
    whole: Whole
    base: Scenario
    finds_prices: bool
    """They take longer than the solve, so a study finds them only if it is to list them."""
    wording: Wording
    """Of the front end that asked, for the messages in the results."""

    @classmethod
    def of(cls, whole: Whole, base: Scenario, *, finds_prices: bool = False) -> Self:
        problem = whole.problem
        bare = for_workers(
            replace(problem, settings=replace(base.settings, geography=problem.settings.geography))
        )
        return cls(Whole(bare, whole.own_count), base, finds_prices, current_wording())

    @property
    def lane_count(self) -> int:
        return len(self.whole.problem.lanes)

    result_bytes, result_from = staticmethod(result_bytes), staticmethod(result_from)

    def solve(self, scenario: Scenario) -> Result:
        clock = Clock(scenario.time_limit_s)
        try:
            outcome = self._outcome(scenario, clock)
            with_prices = self.finds_prices or not is_plain_flow(outcome.problem)
            solved = Solved.of(outcome, self.whole.is_kept(scenario), with_prices=with_prices)
            if (scenario.added or scenario.opened) and self._base_plan:
                overstated, caveats = overstatement(self._base_plan, outcome, clock)
                solved = replace(solved, overstated=overstated, caveats=caveats)
            return solved
        except Exception as error:
            return failure_of(error)
        finally:
            # A search answers Ctrl-C with its best plan so far, which is not this scenario's result.
            if clock.is_interrupted:
                raise KeyboardInterrupt

    def answer(self, request: bytes) -> bytes:
        """`solve` for a caller in another process."""
        with worded_by(self.wording), terms.used(self.whole.problem.terms):
            return result_bytes(self.solve(pickle.loads(request)))

    def prices(self, scenario: Scenario) -> Floats:
        """Of a plain flow that was solved without them, by finding the same plan again."""
        return self._outcome(scenario, Clock()).prices

    def _outcome(self, scenario: Scenario, clock: Clock) -> Outcome:
        if scenario == self.base and self._start:
            require_demand_met(self._start)
            return self._start
        return solve_problem(self.whole.varied(scenario), clock, self._start)

    @cached_property
    def _start(self) -> Outcome | None:
        """The base plan, where prices can start from it. Each worker finds the same one for itself."""
        problem = self.whole.varied(self.base)
        try:
            return best_outcome(problem, Clock()) if is_plain_flow(problem) else None
        except InputError:
            # The base case reports it, and a scenario may lift the rule at fault.
            return None

    @cached_property
    def _base_plan(self) -> Outcome | None:
        """What new sites are put on equal terms with."""
        try:
            return self._start or found_in_time(self.whole.varied(self.base), Clock(self.base.time_limit_s))
        except InputError:
            return None

    @cached_property
    def digest(self) -> bytes:
        problem = self.whole.problem
        manner = self.wording.__name__, problem.settings.to_dict()
        return digest_of(problem.draft, problem.lanes, manner, self.whole.own_count, self.base)

    def __reduce__(self) -> tuple[Any, ...]:
        """Dask passes it from worker to worker."""
        return pickle.loads, (packed(self),)


def for_workers(problem: Problem) -> Problem:
    """No street is measured from here on, so no worker gets a server's address or its key."""
    geography = problem.settings.geography
    listed = None if problem.draft.lanes is None else Lanes.create([], [])
    settings = replace(
        problem.settings,
        geography=Geography(
            other_lanes=geography.other_lanes, local_km=geography.local_km, pace=geography.pace
        ),
    )
    draft = replace(
        problem.draft, sites=problem.sites, lanes=listed, settings=settings, warnings=(), notes=(), bill=None
    )
    router = problem.router if geography.km_source in ESTIMATED_SOURCES else StraightRouter()
    return Problem(draft, problem.sites, problem.lanes, settings, router, (), problem.other_routers)
