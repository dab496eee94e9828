"""Put drops into rounds: each base's own, and then those of all the bases together."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from geotransport.model.arrays import Floats, Ints
from geotransport.solvers.routing import Base, Routing, Tour
from geotransport.studies.rounds.allocation import Allocation
from geotransport.studies.rounds.days import Days
from geotransport.studies.rounds.drops import Calls, Drop
from geotransport.studies.rounds.halving import LARGE, search_in_halves, tours_of
from geotransport.studies.rounds.legs import SLACK, LastLegs
from geotransport.studies.rounds.searching import Effort, Job, search_all
from geotransport.studies.rounds.tables import MOST_STOPS, Tables

_MOST_CELLS = 8_000_000
"""In the tables of one search, where each base needs its own."""
_MOST_TO_RELOAD = 200
_HAIR_HOURS = 1e-4


def customers_of(drops: list[Drop]) -> Ints:
    return np.array([drop.customer for drop in drops], dtype=np.int64)


def _goes_alone(drop: Drop, legs: LastLegs) -> bool:
    """It fills the vehicle or the shift."""
    options = legs.options
    hours = legs.out.hours[drop.leg] + options.stop_minutes / 60 + legs.back.hours[drop.leg]
    is_full = drop.units >= legs.vans[drop.base].capacity * (1 - SLACK)
    return is_full or bool(hours > (options.shift_hours or math.inf) - _HAIR_HOURS)


def _routing(legs: LastLegs, tables: Tables, drops: list[Drop], bases: list[Base]) -> Routing:
    options, units = legs.options, np.array([drop.units for drop in drops])
    km, hours = tables.among(customers_of(drops))
    limits = options.round_cost, options.max_stops, options.shift_hours, options.stop_minutes / 60
    return Routing(bases, units, km, hours, *limits)


def _base(legs: LastLegs, base: int, leg: Ints, stop_cost: Floats, room: float = math.inf) -> Base:
    ways = legs.out.km[leg], legs.back.km[leg], legs.out.hours[leg], legs.back.hours[leg]
    return Base(*ways, stop_cost, legs.vans[base].capacity, legs.km_cost(base), room)


def route_each_base(
    legs: LastLegs, days: Days, tables: Tables, start: list[Calls], effort: Effort
) -> list[Calls]:
    """No dearer than `start`. Every drop keeps its base."""
    done, groups = list[Calls](), defaultdict[tuple[int, int], list[Calls]](list)
    for calls in start:
        is_alone = legs.options.max_stops == 1 or (len(calls) == 1 and _goes_alone(calls[0], legs))
        (done if is_alone else groups[calls[0].day, calls[0].base]).append(calls)
    patches = []
    for group in groups.values():
        # A round goes whole, with its first stop.
        drops = [drop for calls in group for drop in calls]
        patch_of = np.empty(len(drops), dtype=np.int64)
        for number, places in enumerate(tables.patches(customers_of(drops))):
            patch_of[places] = number
        patch = patch_of[np.cumsum([0, *map(len, group[:-1])])]
        patches += [[group[at] for at in np.flatnonzero(patch == each)] for each in np.unique(patch)]
    done += [patch[0] for patch in patches if sum(map(len, patch)) == 1]
    patches = [patch for patch in patches if sum(map(len, patch)) > 1]
    listed = [[drop for calls in patch for drop in calls] for patch in patches]
    territories = defaultdict[int, list[Drop]](list)
    for drops in listed:
        territories[drops[0].base] += drops
    wider = [np.unique(customers_of(drops)) for drops in territories.values()]
    tables.prepare([*map(customers_of, listed)], wider if len(days.labels) > 1 else ())

    def routing(drops: list[Drop]) -> Routing:
        base = _base(legs, drops[0].base, np.array([drop.leg for drop in drops]), np.zeros(len(drops)))
        return _routing(legs, tables, drops, [base])

    jobs = [
        Job(
            partial(routing, drops), _numbered(patch, [drops[0].base]), len(drops), days.weights[drops[0].day]
        )
        for patch, drops in zip(patches, listed, strict=True)
    ]
    currency, is_one_large = legs.problem.settings.tariff.currency, len(jobs) == 1 and jobs[0].size > LARGE
    if is_one_large and effort.scale:
        answers = [search_in_halves(jobs[0], effort, currency)]
    else:
        answers = search_all(jobs, effort, currency)
    for drops, found in zip(listed, answers, strict=True):
        done += ([drops[at] for at in tour.drops] for tour in found.tours)
    return done


def _numbered(rounds: list[Calls], bases: list[int]) -> list[Tour]:
    return tours_of([*map(len, rounds)], [bases.index(calls[0].base) for calls in rounds])


class Exchange:
    """One search of a single day, in which a drop may go to another base that has the goods and the room."""

    def __init__(self, allocation: Allocation, tables: Tables, rounds: list[Calls]) -> None:
        self._allocation, self._tables, legs = allocation, tables, allocation.legs
        is_alone = [len(calls) == 1 and _goes_alone(calls[0], legs) for calls in rounds]
        self._kept = [calls for calls, alone in zip(rounds, is_alone, strict=True) if alone]
        self._start = [calls for calls, alone in zip(rounds, is_alone, strict=True) if not alone]
        self._drops = [drop for calls in self._start for drop in calls]
        self._bases = sorted(legs.vans)
        self.is_possible = (
            allocation.is_movable
            and len(self._bases) > 1
            and 1 < len(self._drops) <= MOST_STOPS
            and len(self._bases) * (len(self._bases) + len(self._drops)) ** 2 <= _MOST_CELLS
            and legs.options.max_stops != 1
        )
        self._offers = [self._offer(base) for base in self._bases] if self.is_possible else []
        self._rooms = [self._room(base) for base in self._bases] if self.is_possible else []

    @property
    def is_limited(self) -> bool:
        return min(self._rooms) < sum(drop.units for drop in self._drops)

    @property
    def may_reload(self) -> bool:
        """Such a search is blind to the shift, and slow where a base has very many stops."""
        most = _MOST_TO_RELOAD if self._allocation.legs.options.shift_hours is None else _MOST_TO_RELOAD // 10
        return len(self._drops) <= most

    def _offer(self, base: int) -> list[Drop | None]:
        """Each drop as it would be from this base; None where it cannot be."""
        legs, offers = self._allocation.legs, list[Drop | None]()
        is_split = np.bincount(legs.recipient, self._allocation.units > 0, len(legs.rows)) > 1
        alone = {calls[0].customer for calls in self._kept}
        for drop in self._drops:
            recipients = legs.recipient[[leg for leg, _ in drop.parts]]
            found = legs.find(base, recipients)
            # The rest of a large order stays with its full loads, where it must have one source.
            is_tied = legs.problem.settings.rules.single_source and drop.customer in alone
            is_barred = is_tied or (found < 0).any() or drop.units > legs.vans[base].capacity
            parts = tuple(zip(found.tolist(), (units for _, units in drop.parts), strict=True))
            moved = None if is_barred or is_split[recipients].any() else drop._replace(base=base, parts=parts)
            offers.append(drop if drop.base == base else moved)
        return offers

    def _room(self, base: int) -> float:
        legs = self._allocation.legs
        spare = self._allocation.spare[legs.origin[legs.base == base]].min()
        return float(spare) + math.fsum(drop.units for drop in self._drops if drop.base == base)

    def _routing(self, *, reloads: bool) -> Routing:
        legs, stock_cost = self._allocation.legs, self._allocation.stock_cost

        def cost(drop: Drop | None) -> float:
            return (
                sum(stock_cost[legs.origin[leg]] * units for leg, units in drop.parts) if drop else math.inf
            )

        costs = np.array([[*map(cost, offers)] for offers in self._offers])
        costs -= costs.min(axis=0)
        bases = []
        for base, offers, own, room in zip(self._bases, self._offers, costs, self._rooms, strict=True):
            leg = np.array([(new or old).leg for new, old in zip(offers, self._drops, strict=True)])
            bases.append(_base(legs, base, leg, own, room))
        routing = _routing(legs, self._tables, self._drops, bases)
        return replace(routing, reloads=True, shift_hours=None) if reloads else routing

    def search(self, effort: Effort, *, reloads: bool = False) -> tuple[Allocation, list[Calls]] | None:
        """None where the suppliers cannot feed what it found. If it `reloads`, a round may overrun the shift."""
        legs, tables = self._allocation.legs, self._tables
        tables.prepare([customers_of(self._drops)])
        job = Job(
            partial(self._routing, reloads=reloads), _numbered(self._start, self._bases), len(self._drops)
        )
        (found,) = search_all([job], effort, legs.problem.settings.tariff.currency)
        rounds = [
            [self._offers[tour.base][at] or self._drops[at] for at in tour.drops] for tour in found.tours
        ]
        rounds, units = [*self._kept, *rounds], np.zeros(len(legs.lane))
        for leg, amount in (part for calls in rounds for drop in calls for part in drop.parts):
            units[leg] += amount
        if np.allclose(units, self._allocation.units, rtol=SLACK / 10, atol=0):
            return self._allocation, rounds
        moved = self._allocation.with_units(np.array([float(f"{each:.12g}") for each in units]))
        return (moved, rounds) if moved else None
