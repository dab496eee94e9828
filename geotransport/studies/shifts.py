"""What moves between modes along the cost-CO₂ front, and the carbon price from which each move pays."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from geotransport.model.lanes import ROAD
from geotransport.model.outcome import Outcome
from geotransport.model.rounding import difference
from geotransport.studies.front import SolvedFront

_Way = tuple[str, str, str]


@dataclass(frozen=True)
class Moved:
    """A lane by another mode than road that carries more, or less."""

    origin: str
    destination: str
    mode: str
    units: float


@dataclass(frozen=True)
class Shift:
    """From one plan that some carbon price makes the cheapest to the next."""

    carbon_price: float
    """A tonne. Above it, the later plan is the cheaper."""
    point: int
    """The later plan's place on the front, from 0."""
    extra_cost: float
    co2_saved_kg: float
    lanes: tuple[Moved, ...]
    """The largest gain first."""


def shifts_along(front: SolvedFront) -> list[Shift]:
    """Steps that only send trucks elsewhere are left out. So are plans that no carbon price would choose."""
    points = front.points
    if not points[0].problem.lanes.has_modes:
        return []
    # The front's costs already hold this price.
    paid = points[0].problem.settings.tariff.carbon_price
    shifts = []
    for before, after in pairwise(_lower_hull(points)):
        old, new = points[before], points[after]
        if lanes := _moved(old, new):
            saved_kg = difference(old.totals.co2_kg or 0, new.totals.co2_kg or 0)
            extra = difference(*(p.totals.cost - p.totals.costs.carbon for p in (new, old)))
            shifts.append(Shift(round(paid + _price(old, new), 9), after, extra, saved_kg, lanes))
    return shifts


def _price(old: Outcome, new: Outcome) -> float:
    return 1000 * (new.totals.cost - old.totals.cost) / ((old.totals.co2_kg or 0) - (new.totals.co2_kg or 0))


def _lower_hull(points: list[Outcome]) -> list[int]:
    hull: list[int] = []
    for number, point in enumerate(points):
        while len(hull) > 1 and _price(points[hull[-2]], points[hull[-1]]) >= _price(points[hull[-1]], point):
            hull.pop()
        hull.append(number)
    return hull


def _moved(old: Outcome, new: Outcome) -> tuple[Moved, ...]:
    was, now = _units_off_road(old), _units_off_road(new)
    changes = [Moved(*way, difference(now[way], was[way])) for way in sorted({*was, *now})]
    return tuple(sorted((each for each in changes if each.units), key=lambda each: -each.units))


def _units_off_road(plan: Outcome) -> defaultdict[_Way, float]:
    ids, flows = plan.problem.sites.facilities.id, plan.flows.take(plan.flows.mode != ROAD)
    units = defaultdict[_Way, float](float)
    for *way, sent in zip(
        ids[flows.origin], ids[flows.destination], flows.mode, flows.units.tolist(), strict=True
    ):
        units[way[0], way[1], way[2]] += sent
    return units
