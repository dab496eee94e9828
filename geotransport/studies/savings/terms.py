"""Put a network on the terms of the plan that it is to be compared with."""

from dataclasses import dataclass, replace
from typing import Self

from geotransport.model.arrays import Bools
from geotransport.model.clock import Clock
from geotransport.model.notices import Notice, listing
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.studies.savings.lane_prices import Repriced, with_same_km, with_same_prices
from geotransport.studies.savings.replanning import is_new_site, replanned
from geotransport.studies.savings.stocking import Stocking


@dataclass(frozen=True, eq=False)
class EqualTerms:
    before: Outcome | None
    """On these terms; None where they cannot be worked out."""
    stocking: Stocking
    lane_caveats: tuple[Notice, ...]

    @classmethod
    def of(cls, before: Outcome, problem: Problem, clock: Clock, after: Outcome | None = None) -> Self:
        """`after` is the plan of `problem`, if that is known. `before` has no candidates left."""
        caveats, earlier = [], before
        for level in (with_same_km, with_same_prices):
            repriced = level(earlier, problem)
            if repriced is None or (after is not None and not _matters(repriced, before, after)):
                continue
            caveats.append(repriced.caveat)
            again = replanned(earlier, repriced.before, clock) if repriced.is_known else None
            if again is None:
                return cls(None, Stocking(earlier, problem, clock), tuple(caveats))
            earlier, problem = again, repriced.after
        return cls(earlier, Stocking(earlier, problem, clock, None if caveats else after), tuple(caveats))

    @property
    def problem(self) -> Problem:
        return self.stocking.charged()

    def caveats(self, is_open: Bools) -> tuple[Notice, ...]:
        stock = self.stocking.caveat(is_open)
        return (*self.lane_caveats, *([stock] if stock else []))


def _matters(repriced: Repriced, before: Outcome, after: Outcome) -> bool:
    """A new site may have been passed over for its prices. Any other lane matters only if the plan uses it."""
    used = after.problem.lanes.find(after.flows)
    return bool(repriced.is_other[used].any() or is_new_site(before, after.problem).any())


def with_same_settings(before: Outcome, after: Outcome, clock: Clock) -> tuple[Outcome | None, Notice] | None:
    """Another way of counting is no saving. None where both count alike."""
    old, new = before.problem.settings, after.problem.settings
    uses_km = any((plan.flows.km_source != "").any() for plan in (before, after))
    beyond_mending = {
        "currency": old.tariff.currency != new.tariff.currency,
        "reading of costs as profits": old.rules.maximise != new.rules.maximise,
        "source of km": uses_km and old.geography.km_source != new.geography.km_source,
        "km within a town": uses_km and old.geography.local_km != new.geography.local_km,
    }
    if names := [name for name, differs in beyond_mending.items() if differs]:
        message = f"The two plans differ in their {listing(names)}. Plan both alike to compare their costs."
        return None, Notice("different_settings", message)
    counting = {
        "tariff": old.tariff != new.tariff,
        "price for part loads": old.rules.whole_trucks != new.rules.whole_trucks,
        "way of counting CO₂": bool(new.tariff.carbon_price)
        and (old.emissions, old.factors) != (new.emissions, new.factors),
    }
    if not (names := [name for name, differs in counting.items() if differs]):
        return None
    rules = replace(old.rules, whole_trucks=new.rules.whole_trucks)
    problem = replace(before.problem, settings=replace(new, geography=old.geography, rules=rules))
    message = (
        f"The two plans differ in their {listing(names)}. On equal terms, both count as the later one does."
    )
    return replanned(before, problem, clock), Notice("different_settings", message)
