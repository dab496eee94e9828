"""A priced plan: everything that the writers and the pictures show."""

import sys
from collections.abc import Callable
from dataclasses import MISSING, astuple, dataclass, field, fields, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import ArrayTable, Bools, Floats, Indices, Ints, Texts
from geotransport.model.edits import keeping
from geotransport.model.emissions import ModeTotals
from geotransport.model.lanes import GivenFlows
from geotransport.model.notices import Notice
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy
from geotransport.model.routing import PairRouter, Router
from geotransport.model.service import Service, Target

if TYPE_CHECKING:
    from geotransport.model.timetable import Timetable

Status = Literal["optimal", "feasible", "infeasible"]


@dataclass(frozen=True, eq=False)
class Flows(ArrayTable):
    """The lanes in use. Unknown is NaN in numbers and "" in text."""

    origin: Indices
    """A row of the sites."""
    destination: Indices
    mode: Texts
    product: Texts
    """As in `Lanes`, only where the ends do not tell."""
    units: Floats
    km: Floats
    km_source: Texts
    ferry_km: Floats
    hours: Floats
    unit_cost: Floats
    cost: Floats
    vehicle: Texts
    trips: Floats
    """Truckloads. Products that share trucks have their shares of them. Other modes have none."""
    vehicle_km: Floats
    fuel_l: Floats
    co2_kg: Floats
    co2_wtw_kg: Floats
    tonne_km: Floats

    @property
    def as_given(self) -> GivenFlows:
        undated = np.empty((len(self), 0))
        return GivenFlows(self.origin, self.destination, self.units, self.mode, self.product, undated)


@dataclass(frozen=True)
class Costs:
    """The parts of a plan's cost, in the tariff's currency."""

    transport: float
    handling: float
    fixed: float
    carbon: float
    shortage: float
    production: float = 0.0
    holding: float = 0.0

    def __post_init__(self) -> None:
        if not abs(sum(astuple(self))) < sys.float_info.max:
            remedy = "Bar a lane instead of giving it a huge cost."
            raise InputError(Fault("too-large", "The costs are too large to add up.", remedy))


def kinds_in(*costs: Costs) -> list[str]:
    """The kinds to list. One with a default is listed only for those who pay it."""
    return [f.name for f in fields(Costs) if f.default is MISSING or any(getattr(c, f.name) for c in costs)]


@dataclass(frozen=True)
class Totals:
    """A plan's sums. None is unknown."""

    cost: float
    units: float
    """Delivered to recipients."""
    unit_km: float | None
    vehicle_km: float | None
    fuel_l: float | None
    co2_kg: float | None
    co2_wtw_kg: float | None
    unmet: float
    unused: float
    costs: Costs
    longest_km: float | None = None
    """Of the last legs."""
    service: tuple[Service, ...] = ()
    """One for each of `Rules.service`."""
    by_mode: ModeTotals = field(default_factory=dict, hash=False)
    """`tonne_km`, `cost` of freight, `co2_kg` and `co2_wtw_kg`, with handling under `sites`.

    Empty unless the network has a weight, another mode than road, or handling that emits.
    """

    def __post_init__(self) -> None:
        # Saved totals hold them as mappings.
        service = tuple(Service(**each) if isinstance(each, dict) else each for each in self.service)
        object.__setattr__(self, "service", service)


@dataclass(frozen=True, eq=False)
class Outcome:
    """`moved`, `unmet`, `unused`, `is_open` and `prices` have one value a site."""

    problem: Problem
    status: Status
    method: str
    lower_bound: float | None
    flows: Flows
    totals: Totals
    moved: Floats
    unmet: Floats
    unused: Floats
    is_open: Bools
    """False only for a candidate that stays closed."""
    find_prices: Callable[[], Floats]
    """Prices can take as long as the solve, so they are found only when someone asks."""
    warnings: tuple[Notice, ...] = ()
    violations: tuple[Notice, ...] = ()
    potentials: Floats | None = None
    """A plain flow's dual value for a unit at each site, for a similar problem to start from."""
    is_bound_checked: bool = True
    """False where `lower_bound`, or that no plan delivers more, is HiGHS's word."""
    timetable: "Timetable | None" = None
    """With periods. All else here is then the sum over them, with one flow a lane."""

    @property
    def by_period(self) -> "tuple[Outcome, ...]":
        return (self,) if self.timetable is None else self.timetable.plans

    def in_time(self, name: str) -> Floats:
        """`moved`, `unmet` or the like, with a row a period."""
        return np.array([getattr(plan, name) for plan in self.by_period])

    @property
    def as_given(self) -> GivenFlows:
        if (timetable := self.timetable) is None:
            return self.flows.as_given
        by_period = np.zeros((len(self.flows), len(timetable.plans)))
        by_period[timetable.pooled_row, timetable.period] = timetable.flows.units
        return replace(self.flows.as_given, by_period=by_period)

    @cached_property
    def prices(self) -> Floats:
        return self.find_prices()

    @property
    def shortfall(self) -> float:
        """The demand that goes unmet and has no shortage cost."""
        return sum(float(p.unmet[np.isnan(p.problem.sites.shortage_cost)].sum()) for p in self.by_period)

    @property
    def last_legs(self) -> Flows:
        return self.flows.take(self.problem.sites.is_recipient[self.flows.destination])

    def beyond(self, target: Target) -> Floats:
        """For each site, the units that it receives from beyond this reach."""
        legs = self.last_legs
        is_far = getattr(legs, target.unit) > target.reach
        return tidy(np.bincount(legs.destination, legs.units * is_far, len(self.moved)).astype(float))

    @property
    def out_of_reach(self) -> Floats:
        """By the first target for service; 0 without one."""
        targets = self.problem.targets
        return self.beyond(targets[0]) if targets else np.zeros(len(self.moved))

    @property
    def cost_to_serve(self) -> Floats:
        """For each recipient, the freight on a unit that it receives, with its share of the legs before."""
        sites, flows = self.problem.sites, self.flows
        products, product = np.unique(sites.product_on(flows).astype(str), return_inverse=True)
        start, end = (
            rows.astype(np.int64) * len(products) + product for rows in (flows.origin, flows.destination)
        )
        nodes, (start, end) = (
            each.reshape(shape)
            for each, shape in zip(np.unique([start, end], return_inverse=True), (-1, (2, -1)), strict=True)
        )
        received, landed = np.bincount(end, flows.units, len(nodes)), np.zeros(len(nodes))
        for _ in range(int(sites.is_depot[np.unique(flows.destination)].sum()) + 1):
            landed, before = (
                np.bincount(end, flows.cost + flows.units * landed[start], len(nodes))
                / np.where(received, received, 1),
                landed,
            )
            if np.array_equal(landed, before, equal_nan=True):
                break
        cost = np.full(len(sites), np.nan)
        cost[nodes // max(len(products), 1)] = landed
        return tidy(np.where(sites.is_recipient, cost, np.nan))

    def keeping(self, is_kept: Bools) -> Self:
        """Without some sites that the plan does not use. It must have no prices."""
        if is_kept.all():
            return self
        row = (np.cumsum(is_kept) - 1).astype(np.int32)
        return replace(
            self,
            problem=keeping(self.problem, is_kept),
            flows=replace(self.flows, origin=row[self.flows.origin], destination=row[self.flows.destination]),
            find_prices=partial(np.full, int(is_kept.sum()), np.nan),
            potentials=None,
            timetable=self.timetable and self.timetable.keeping(is_kept),
            **{name: getattr(self, name)[is_kept] for name in ("moved", "unmet", "unused", "is_open")},
        )

    @cached_property
    def routes(self) -> list[Floats | None]:
        """Each flow's line as (longitude, latitude) rows; None where an end has no position.

        Only now can a line prove to be missing, so this adds to `warnings`: ask for it before listing them.
        """
        sites, flows = self.problem.sites, self.flows
        routes: list[Floats | None] = [None] * len(flows)
        is_known = sites.is_located[flows.origin] & sites.is_located[flows.destination]
        routers = {mode: self.problem.router_by(mode) for mode in sorted(set(flows.mode[is_known]))}
        for router in {id(each): each for each in routers.values()}.values():
            known = np.flatnonzero(
                is_known & np.isin(flows.mode, [m for m in routers if routers[m] is router])
            )
            for flow, line in zip(known, self._traced(known, router), strict=True):
                routes[flow] = line
        return routes

    def _traced(self, rows: Ints, router: Router) -> list[Floats]:
        sites, ends = self.problem.sites, np.array([self.flows.origin[rows], self.flows.destination[rows]])
        if not isinstance(router, PairRouter):
            return router.trace(*sites.lon_lat[ends])
        traces = router.trace_pairs(*sites.lon_lat[ends])
        if traces.faults:
            straight = ends[:, list(traces.faults)]
            message = traces.tell([" → ".join(lane) for lane in sites.label[straight.T]])
            notice = Notice("drawn-straight", message, tuple(sites.id[np.unique(straight)]))
            vars(self)["warnings"] = (
                *(other for other in self.warnings if other.code != notice.code),
                notice,
            )
        return traces.lines
