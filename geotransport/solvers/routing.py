"""One day's drops as PyVRP's whole numbers. Loads and times round up and limits down, so what fits there fits.

    minimise   Σ rounds (round_cost + km_cost × km) + Σ stops stop_cost
    such that  each drop is on one round, which ends where it began,
               and keeps to the capacity, the most stops and the shift.

PyVRP has no limit on what a depot ships, so a `room` is put in one of two ways. It becomes a fleet whose
capacities add up to no more: that is quick to search, but rules some plans out. Or, where time plays no other
part, each base has one vehicle that `reloads`: a stop takes as long as its load, and the shift is the room.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pyvrp
from pyvrp import search

from geotransport.model.arrays import Floats, Ints

_COST_STEPS = 1_000_000
"""In the dearest trip there and back."""
_MOST_LOAD_STEPS = 10**9
_STEPS_AN_HOUR = 360_000
_NEIGHBOURS, _STEPS_TO_TIME = 28, 30


@dataclass(frozen=True, eq=False)
class Base:
    """Where rounds start. Its arrays have one value a drop; `stop_cost` is infinite for one that it may not serve."""

    out_km: Floats
    back_km: Floats
    out_hours: Floats
    back_hours: Floats
    stop_cost: Floats
    capacity: float
    km_cost: float
    room: float = math.inf
    """The most that all its rounds may carry."""


@dataclass(frozen=True, eq=False)
class Routing:
    """Each drop fits a round of its own. `km` and `hours` are between drops, and NaN where there is no way."""

    bases: Sequence[Base]
    units: Floats
    km: Floats
    hours: Floats
    round_cost: float
    max_stops: int | None
    shift_hours: float | None
    stop_hours: float
    reloads: bool = False


class Tour(NamedTuple):
    base: int
    drops: list[int]


_Vehicles = tuple[list[pyvrp.VehicleType], list[tuple[list[pyvrp.Activity], int]]]
"""Their kinds; and the steps of each that is driven, with its kind."""


class Found(NamedTuple):
    tours: list[Tour]
    cost: float
    """By the solver's rounded figures."""


def improve(
    routing: Routing,
    start: list[Tour],
    is_done: Callable[[float], bool],
    *,
    seed: int,
    steps: float,
    seconds: float,
) -> Found:
    """No worse than `start`, which must keep to every limit.

    `is_done` is asked with the best cost at each step. `steps` and `seconds` tell how long that may take at most.
    """
    model, random = _Model(routing), pyvrp.RandomNumberGenerator(seed=seed % 2**32)
    data, best = model.data_for(start, np.random.default_rng(seed))
    if not best.is_feasible():
        # It fits to the last digit, and no longer does once that is rounded.
        return Found(start, math.inf)
    local = _local_search(data, random)
    for harshness in (10, 1e3, 1e6):
        *loads, duration, distance = (min(each * harshness, model.most_penalty) for each in model.penalties)
        found = local(best, pyvrp.CostEvaluator(loads, duration, distance), exhaustive=True)
        if found.is_feasible():
            best = found
            break
    if is_done(model.cost(best)):
        return Found(_tours(best), model.cost(best))
    if data.num_vehicles > 1.5 * best.num_routes() + 10:
        # Each idle vehicle slows every step.
        data, best = model.data_for(_tours(best), np.random.default_rng(seed))
        local = _local_search(data, random)
    *loads, duration, distance = model.penalties
    limits = pyvrp.PenaltyParams(
        min(100, 10 + len(routing.units)),
        min_penalty=min(model.penalties) / 1000,
        max_penalty=model.most_penalty,
    )
    penalties = _Penalties((loads, duration, distance), limits)
    if math.isfinite(seconds):
        started = time.monotonic()
        for _ in range(_STEPS_TO_TIME):
            local(best, penalties.cost_evaluator())
        steps = min(steps, seconds * _STEPS_TO_TIME / max(time.monotonic() - started, 1e-6))
    # A longer memory lets the search wander further from its best, and needs more steps to settle.
    memory = int(np.clip(steps / (len(routing.units) / 6 + 15), 10, 1000))
    settings = pyvrp.IteratedLocalSearchParams(history_length=memory)
    best = (
        pyvrp.IteratedLocalSearch(data, penalties, local, best, settings)
        .run(lambda cost: is_done(cost / model.scale), collect_stats=False)
        .best
    )
    return Found(_tours(best), model.cost(best))


class _Penalties(pyvrp.PenaltyManager):
    """PyVRP warns at the greatest penalty that there may be no solution. We start from one."""

    def _register(self, idx: int, violation: int) -> None:
        self._prev_avg_violations[idx] = math.inf
        super()._register(idx, violation)


def _local_search(data: pyvrp.ProblemData, random: pyvrp.RandomNumberGenerator) -> search.LocalSearch:
    neighbours = search.compute_neighbours(data, search.NeighbourhoodParams(num_neighbours=_NEIGHBOURS))
    local = search.LocalSearch(data, random, neighbours, search.PerturbationManager())
    for operator in search.OPERATORS:
        if operator.supports(data):
            local.add_operator(operator(data))
    return local


def _tours(solution: pyvrp.Solution) -> list[Tour]:
    return [
        Tour(route.start_depot(), [step.idx for step in steps])
        for route in solution.routes()
        for is_stop, steps in groupby(route, lambda step: step.is_client())
        if is_stop
    ]


def load_scale(units: Floats, capacities: Floats) -> float:
    """A power of ten that makes every figure whole, if there is one; otherwise as fine as is safe."""
    figures, scale = np.append(units, capacities), 1.0
    finest = 10.0 ** math.floor(math.log10(_MOST_LOAD_STEPS / capacities.max()))
    while scale < finest and not np.allclose(figures * scale, np.rint(figures * scale), rtol=1e-13, atol=0):
        scale *= 10
    return min(scale, finest)


def _up(values: Floats) -> Ints:
    return np.ceil(values * (1 - 1e-13)).astype(np.int64)


def _down(value: float) -> int:
    return math.floor(value * (1 + 1e-13))


class _Model:
    """Its locations are the bases, and then the drops."""

    def __init__(self, routing: Routing) -> None:
        self._routing, bases, count = routing, routing.bases, len(routing.units)
        trips = (
            np.array([b.km_cost * (b.out_km + b.back_km) + b.stop_cost for b in bases]) + routing.round_cost
        )
        dearest = trips[np.isfinite(trips)].max()
        self.scale = _COST_STEPS / dearest if dearest else 1.0
        self._barred = _COST_STEPS * (count + 1)
        self._load_scale = load_scale(routing.units, np.array([base.capacity for base in bases]))
        self._capacities = [_down(base.capacity * self._load_scale) for base in bases]
        self._loads = np.minimum(_up(routing.units * self._load_scale), max(self._capacities))
        self._shift = None if routing.shift_hours is None else _down(routing.shift_hours * _STEPS_AN_HOUR)
        self._stop_time = int(_up(np.array(routing.stop_hours * _STEPS_AN_HOUR))) if self._shift else 0
        self._most_stops = [min(routing.max_stops, count)] if routing.max_stops else []
        is_alike = all(base.km_cost == bases[0].km_cost and not base.stop_cost.any() for base in bases)
        self._profile_of = [0 if is_alike else number for number in range(len(bases))]
        self._costs: list[Any] = [self._cost_table(base) for base in bases[: 1 if is_alike else None]]
        self._times: list[Any] = [self._time_table()] * len(self._costs)
        # At first, breaking a limit by one drop's worth costs about half a trip.
        trip = max(float(trips.min(axis=0).mean() * self.scale) / 2, 1.0)
        self.penalties = [trip / max(float(self._loads.mean()), 1.0), *[trip] * bool(routing.max_stops)]
        self.penalties += [self.penalties[0] if routing.reloads else trip / (self._shift or 1) * 5, trip]
        self.most_penalty = 1e17 / max(float(self._loads.sum()), count * float(self._shift or 1))

    def cost(self, solution: pyvrp.Solution) -> float:
        return (solution.distance_cost() + solution.fixed_vehicle_cost()) / self.scale

    def _table(self, between: Floats, out: list[Floats], back: list[Floats]) -> Floats:
        first = len(out)
        table = np.zeros((first + len(between),) * 2)
        table[first:, first:], table[:first, first:], table[first:, :first] = between, out, np.transpose(back)
        return table

    def _cost_table(self, own: Base) -> Ints:
        routing, bases = self._routing, self._routing.bases
        table = self._table(routing.km, [b.out_km for b in bases], [b.back_km for b in bases]) * own.km_cost
        table[:, len(bases) :] += own.stop_cost
        table[: len(bases), len(bases) :] += routing.round_cost * routing.reloads
        np.fill_diagonal(table, 0)
        return np.rint(np.fmin(table * self.scale, self._barred)).astype(np.int64)

    def _time_table(self) -> Ints:
        routing, bases = self._routing, self._routing.bases
        if self._shift is None:
            return np.zeros(self._costs[0].shape, dtype=np.int64)
        table = self._table(routing.hours, [b.out_hours for b in bases], [b.back_hours for b in bases])
        return _up(np.fmin(table * _STEPS_AN_HOUR, self._shift + 1))

    def _fleet(self, base: int, loads: list[int], random: np.random.Generator) -> list[int]:
        """The capacities of its vehicles. The first are for the rounds that carry these loads."""
        capacity, room = self._capacities[base], self._routing.bases[base].room * self._load_scale
        spare = 2 + len(loads) // 8 + (len(self._routing.bases) > 1) * int(self._loads.sum() / capacity / 8)
        if room >= self._loads.sum():
            return [capacity] * (len(loads) + spare)
        slack, fleet = max(_down(room) - sum(loads), 0), [*loads, *[0] * spare]
        for vehicle in (*random.permutation(len(loads)).tolist(), *range(len(loads), len(fleet))):
            more = min(capacity - fleet[vehicle], slack)
            fleet[vehicle], slack = fleet[vehicle] + more, slack - more
        return fleet[: len(loads)] + [each for each in fleet[len(loads) :] if each]

    def data_for(
        self, tours: list[Tour], random: np.random.Generator
    ) -> tuple[pyvrp.ProblemData, pyvrp.Solution]:
        """With vehicles that suit these tours, and them as a solution."""
        routing, first = self._routing, len(self._routing.bases)
        by_base = [[tour.drops for tour in tours if tour.base == base] for base in range(first)]
        vehicles, driven = self._reloading(by_base) if routing.reloads else self._fleets(by_base, random)
        clients = [
            pyvrp.Client(
                first + drop,
                [load, *[1] * len(self._most_stops)],
                service_duration=load if routing.reloads else self._stop_time,
            )
            for drop, load in enumerate(self._loads.tolist())
        ]
        locations = [pyvrp.Location(0, 0)] * (first + len(clients))
        depots = [pyvrp.Depot(base) for base in range(first)]
        data = pyvrp.ProblemData(locations, clients, depots, vehicles, self._costs, self._times)
        return data, pyvrp.Solution(data, [pyvrp.Route(data, steps, kind) for steps, kind in driven])

    def _vehicle(self, base: int, count: int, capacity: int) -> pyvrp.VehicleType:
        return pyvrp.VehicleType(
            count, [capacity, *self._most_stops], base, base, profile=self._profile_of[base]
        )

    def _fleets(self, by_base: list[list[list[int]]], random: np.random.Generator) -> _Vehicles:
        counts, driven = Counter[tuple[int, int]](), []
        for base, tours in enumerate(by_base):
            fleet = self._fleet(base, [int(self._loads[drops].sum()) for drops in tours], random)
            counts.update((base, capacity) for capacity in fleet)
            driven += [(drops, (base, capacity)) for drops, capacity in zip(tours, fleet, strict=False)]
        fixed_cost, kind = (
            round(self._routing.round_cost * self.scale),
            {key: at for at, key in enumerate(counts)},
        )
        vehicles = [
            self._vehicle(base, count, capacity).replace(fixed_cost=fixed_cost, shift_duration=self._shift)
            for (base, capacity), count in counts.items()
        ]
        return vehicles, [(_calls(drops), kind[key]) for drops, key in driven]

    def _reloading(self, by_base: list[list[list[int]]]) -> _Vehicles:
        vehicles, driven = [], []
        for base, tours in enumerate(by_base):
            shipped = sum(int(self._loads[drops].sum()) for drops in tours)
            room = min(self._routing.bases[base].room * self._load_scale, float(self._loads.sum()))
            vehicle = self._vehicle(base, 1, self._capacities[base])
            vehicles.append(vehicle.replace(shift_duration=max(_down(room), shipped), reload_depots=[base]))
            back = pyvrp.Activity(pyvrp.ActivityType.DEPOT, base)
            driven += [([step for drops in tours for step in (back, *_calls(drops))][1:], base)] * bool(tours)
        return vehicles, driven


def _calls(drops: list[int]) -> list[pyvrp.Activity]:
    return [pyvrp.Activity(pyvrp.ActivityType.CLIENT, drop) for drop in drops]
