"""Plan a network's rounds, check them, and set direct trips beside them."""

from dataclasses import dataclass, replace
from functools import cached_property

from geotransport.model.arrays import Floats
from geotransport.model.clock import Clock
from geotransport.model.methods import BY_DIRECT_TRIPS
from geotransport.model.notices import Notice
from geotransport.model.options import Rounds, is_priced_by_default
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.rounding import difference
from geotransport.studies.rounds.cautions import direct_warnings, warnings_of
from geotransport.studies.rounds.checking import require_sound
from geotransport.studies.rounds.dispatch import Dispatcher
from geotransport.studies.rounds.lines import lines_of
from geotransport.studies.rounds.pricing import Delivery
from geotransport.studies.rounds.refusals import ready_for_rounds
from geotransport.studies.rounds.searching import Effort
from geotransport.studies.rounds.siting import SiteSearch, Siting


@dataclass(frozen=True, eq=False)
class RoundFindings:
    delivery: Delivery
    trips: Delivery
    """The same deliveries, each drop on a trip of its own."""
    seed: int
    warnings: tuple[Notice, ...]
    opened: list[str] | None
    """The candidates that are open; None where there were none."""

    @cached_property
    def plan(self) -> Outcome:
        return replace(self.delivery.plan, warnings=self.warnings)

    @cached_property
    def direct(self) -> Outcome:
        return replace(self.trips.plan, method=BY_DIRECT_TRIPS, warnings=direct_warnings(self.warnings))

    @property
    def saving(self) -> float:
        return difference(self.trips.cost, self.delivery.cost)

    @cached_property
    def _lines(self) -> dict[int, list[Floats] | None]:
        return {}

    def lines(self, numbers: list[int]) -> list[list[Floats] | None]:
        """For each of these rounds, the line of each of its legs. Tracing is slow, so it is done on demand."""
        lacking = [number for number in numbers if number not in self._lines]
        traced = lines_of(self.plan.problem, [self.delivery.rounds[number] for number in lacking])
        self._lines.update(zip(lacking, traced, strict=True))
        return [self._lines[number] for number in numbers]


def study_rounds(given: Problem, options: Rounds, seed: int, clock: Clock) -> RoundFindings:
    problem = ready_for_rounds(given)
    effort, opened = Effort(clock, seed, is_timed=clock.time_limit is not None), None
    with clock.listening():
        dispatcher = Dispatcher(problem, options, seed)
        if problem.sites.candidate.any() or problem.settings.rules.choose:
            siting: Siting = SiteSearch(dispatcher, problem).run(effort)
            delivery, opened = (
                siting.best.delivery,
                list(problem.sites.facilities.id[sorted(siting.best.opened)]),
            )
        else:
            with clock.share(1 / 2) as part:
                allocation = dispatcher.allocate(problem, part)
            delivery = dispatcher.deliver(allocation, effort)
        return findings_of(given, dispatcher, delivery, effort, opened)


def findings_of(
    given: Problem, dispatcher: Dispatcher, delivery: Delivery, effort: Effort, opened: list[str] | None
) -> RoundFindings:
    trips = dispatcher.direct(delivery)
    if trips.cost < delivery.cost:
        # The estimate misled. The direct trips' own shares, put into rounds, cannot cost more than they do.
        again = dispatcher.route(trips.allocation, effort.counted(0.2))
        delivery = min(again, trips, key=lambda each: each.cost)
    require_sound(delivery)
    require_sound(trips)
    is_rate_assumed = is_priced_by_default(given.settings.tariff)
    warnings = warnings_of(delivery, dispatcher.tables, effort.clock, is_rate_assumed=is_rate_assumed)
    return RoundFindings(delivery, trips, effort.seed, warnings, opened)
