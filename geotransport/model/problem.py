"""A network before and after its sites are located and its lanes measured."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Bools, Floats, Ints, Texts, column, distinct_part, is_uniform
from geotransport.model.columns import Role
from geotransport.model.fleet import Fleet
from geotransport.model.freight.bill import Bill
from geotransport.model.freight.carriage import NO_CARRIAGE, Carriage
from geotransport.model.hops import Hops
from geotransport.model.lanes import ROAD, AnyLanes, GivenFlows, Lanes, lane_keys
from geotransport.model.notices import Notice, listing
from geotransport.model.options import DEFAULT_RATE, Terms, is_priced_by_default, option
from geotransport.model.periods import Calendar
from geotransport.model.routing import Router
from geotransport.model.service import Target
from geotransport.model.settings import Settings
from geotransport.model.sites import Sites

MAX_SITES = 2_000_000
MAX_LANES = 100_000_000


@dataclass(frozen=True, eq=False)
class StoredKm:
    """The km of a saved plan's flows. They go by position, so a site that is moved loses them."""

    label: str
    origin_lon_lat: Floats
    destination_lon_lat: Floats
    km: Floats
    ferry_km: Floats


@dataclass(frozen=True, eq=False)
class Draft:
    """What the user gave."""

    sites: Sites
    lanes: Lanes | None = None
    """None where there was no table of lanes."""
    tableau_rows: Role = "recipient"
    """The side that the classic methods take as rows."""
    settings: Settings = field(default_factory=Settings)
    warnings: tuple[Notice, ...] = ()
    notes: tuple[str, ...] = ()
    """How the input was understood, such as the columns used and ignored."""
    unit: str = ""
    """What the headers say that the quantities count, such as pallets."""
    currencies: tuple[str, ...] = ()
    """Those that the given costs name."""
    current: GivenFlows | None = None
    """Today's flows, from which `Rules.max_changes` counts."""
    profits: str = ""
    """Where the input says that its unit costs are profits, which are held as they were written."""
    is_saved: bool = False
    """We wrote these sites, so each row's fixed cost is a part of its facility's, even if they are alike."""
    stored_km: StoredKm | None = None
    """Only where the built-in roads have changed since."""
    carriage: Carriage = NO_CARRIAGE
    bill: Bill | None = None
    """Of the history that the network was made from."""
    calendar: Calendar | None = None
    """None unless the plan is to go period by period."""
    hops: tuple[Hops, ...] = ()
    """The km given between recipients, and back from them, which only rounds drive."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A network that is ready to solve: every lane has a km or a unit cost. Its sites are its draft's, located."""

    draft: Draft
    sites: Sites
    lanes: Lanes
    settings: Settings
    router: Router
    warnings: tuple[Notice, ...] = ()
    other_routers: Callable[[str, Router], Router] | None = None
    """From a mode and the roads, to what measures and draws that mode."""

    def router_by(self, mode: str) -> Router:
        return self.other_routers(mode, self.router) if self.other_routers else self.router

    @cached_property
    def fleet(self) -> Fleet:
        vehicle = self.draft.carriage.loading(self.settings.vehicle)
        return Fleet.of(self.sites, self.lanes, replace(self.settings, vehicle=vehicle))

    @property
    def rates(self) -> Floats:
        """The price of one unit over one km, for each vehicle of the fleet."""
        tariff, capacities = self.settings.tariff, self.fleet.capacities
        carriage = self.draft.carriage
        is_by_vehicle = carriage.card is not None or (carriage.has_history and is_priced_by_default(tariff))
        if tariff.truck_rate is None and not is_by_vehicle:
            return np.full(len(capacities), tariff.rate)
        return (DEFAULT_RATE if tariff.truck_rate is None else tariff.truck_rate) / capacities

    @property
    def has_inbound_fallback(self) -> bool:
        """Whether a lane into a depot goes by the vehicle-km where the rate card has no charge."""
        return self.draft.carriage.has_history or self.settings.tariff.truck_rate is not None

    @cached_property
    def unit_cost(self) -> Floats:
        """The transport cost of one unit on each lane."""
        lanes, inbound_rate = self.lanes, self.settings.tariff.inbound_rate
        if self.settings.rules.maximise:
            return 0.0 - self._profits()
        if self.draft.profits or self.draft.settings.rules.maximise:
            cause = f"{self.draft.profits or 'The input'} holds profits, and a plan seeks the least cost."
            remedy = f"Give {option('maximise')} for the most profit, or head the figures as costs."
            raise InputError(Fault("profits", cause, remedy))
        if self.draft.carriage.card is not None:
            cost = lanes.card_cost * (1 + self.settings.tariff.fuel_surcharge)
            rest = np.flatnonzero(np.isnan(cost) if self.has_inbound_fallback else [])
            rest = rest[self.sites.is_depot[lanes.pairs.take(rest).destination] & self._at_road_rate[rest]]
            cost[rest] = lanes.km[rest] * self.rates[self.fleet.of_lane[rest]]
        elif is_uniform(lanes.km) and np.isnan(lanes.km[0]):
            return lanes.unit_cost
        else:
            cost = lanes.km * self.fleet.for_lanes(self.rates)
        if inbound_rate is not None:
            is_inbound = self.sites.is_depot[lanes.destination] & self._at_road_rate
            np.multiply(lanes.km, inbound_rate, out=cost, where=is_inbound)
        if not np.isnan(distinct_part(lanes.unit_cost)).all():
            np.copyto(cost, lanes.unit_cost, where=~np.isnan(lanes.unit_cost))
        return cost

    @property
    def _at_road_rate(self) -> Bools:
        """By road, or by a mode that no rate card knows."""
        card = self.draft.carriage.card
        own = set(distinct_part(self.lanes.mode)).intersection(() if card is None else card.mode) - {ROAD}
        return ~np.isin(self.lanes.mode, list(own)) if own else column(True, len(self.lanes), bool)

    def lack_own_price(self, lanes: Lanes) -> Bools:
        """Those by another mode than road that neither a unit cost nor the rate card prices as such."""
        card = self.draft.carriage.card
        priced = list({ROAD, *(() if card is None else card.mode)})
        return np.asarray(np.isnan(lanes.unit_cost) & ~np.isin(lanes.mode, priced))

    def _profits(self) -> Floats:
        if len(bare := np.flatnonzero(np.isnan(self.lanes.unit_cost) & (self.lanes.max_units > 0))):
            cause = f"{option('maximise')} needs a profit on every lane, and there is none for"
            remedy = (
                "List each lane that may be used, with its profit. Beside km, head the profits unit_cost, or give "
                f"{option('column', 'unit_cost=HEADER')}. In a grid, write profit in the corner."
            )
            raise InputError(Fault("lanes-lack-figure", f"{cause} {self.name_lanes(bare)}.", remedy))
        return np.nan_to_num(self.lanes.unit_cost)

    def links(self, lanes: AnyLanes) -> Ints:
        """Number these from 0. Those that take different products the same way share a number, and trucks."""
        if not self.sites.has_products:
            return np.arange(len(lanes.origin))
        return np.unique(self.link_keys(lanes)[0], return_inverse=True)[1]

    def link_keys(self, *tables: AnyLanes) -> list[Ints]:
        place = self.sites.place
        return lane_keys(*(Lanes.create(place[t.origin], place[t.destination], mode=t.mode) for t in tables))

    @cached_property
    def terms(self) -> Terms:
        """The user's, and whether what is said in them rests on estimates."""
        is_estimated = self.lanes.is_estimated
        return replace(
            self.settings.terms,
            has_rough_km=bool(is_estimated.any()),
            has_rough_costs=bool(
                self.draft.carriage.fitted or np.isnan(self.lanes.unit_cost).any(where=is_estimated)
            ),
        )

    @property
    def periods(self) -> list[str]:
        """Their labels; none where time plays no part."""
        return [] if self.draft.calendar is None else self.draft.calendar.labels

    @cached_property
    def spread(self) -> dict[str, Floats]:
        """The columns of the sites that differ between periods, with a row a period."""
        calendar = self.draft.calendar
        return {"quantity": self.sites.quantity[None]} if calendar is None else calendar.spread(self.sites)

    def in_time(self, name: str) -> Floats:
        """Any column of the sites, with a row a period."""
        shape = self.spread["quantity"].shape
        return self.spread[name] if name in self.spread else np.broadcast_to(getattr(self.sites, name), shape)

    @cached_property
    def by_period(self) -> list[Self]:
        """Each period as a network of its own. They share the lanes, and the first pays the fixed costs."""
        if (calendar := self.draft.calendar) is None:
            return [self]
        undated, found = replace(self, draft=replace(self.draft, calendar=None), warnings=()), []
        vars(undated).update(fleet=self.fleet, unit_cost=self.unit_cost)
        for number in range(len(calendar)):
            own = {name: values[number] for name, values in self.spread.items()}
            own |= {"fixed_cost": column(0.0, len(self.sites), float)} if number else {}
            found.append(undated.with_figures(**own))
            if calendar.lane_limits:
                least, most = calendar.lane_limits[number]
                found[-1] = replace(found[-1], lanes=replace(self.lanes, min_units=least, max_units=most))
        return found

    def with_figures(self, **figures: Floats) -> Self:
        """Other quantities or costs at the sites, which leave the lanes' prices as they are."""
        changed = replace(self, sites=self.sites.with_figures(**figures))
        vars(changed).update(fleet=self.fleet, unit_cost=self.unit_cost)
        return changed

    @property
    def targets(self) -> list[Target]:
        return [*map(Target.of, self.settings.rules.service)]

    @property
    def binding_targets(self) -> list[Target]:
        """A target of 0 % only reports."""
        return [target for target in self.targets if target.share]

    def with_targets(self, targets: Iterable[Target]) -> Self:
        return self.with_rules(service=[*map(str, targets)])

    def reporting_service(self) -> Self:
        """Its targets for service no longer bind, but plans still give their shares."""
        return self.with_targets(target.at(0) for target in self.targets) if self.targets else self

    def with_rules(self, **changes: Any) -> Self:
        return replace(self, settings=replace(self.settings, rules=replace(self.settings.rules, **changes)))

    def name_lanes(self, lanes: Ints) -> str:
        """`A → X and B → Y by rail`, for messages."""
        shown, labels = self.lanes.take(lanes[:8]), self.sites.label
        rows = zip(labels[shown.origin], labels[shown.destination], how_of(shown), strict=True)
        return listing([f"{start} → {end}{how}" for start, end, how in rows], total=len(lanes))

    def ends_of(self, lanes: Ints) -> tuple[str, ...]:
        chosen = self.lanes.pairs.take(lanes)
        return tuple(self.sites.id[np.union1d(chosen.origin, chosen.destination)])


def how(mode: str, product: str) -> str:
    """What tells a lane from others with the same ends, to follow their names: ` by rail (wine)`."""
    return ("" if mode in ("", ROAD) else f" by {mode}") + (f" ({product})" if product else "")


def how_of(lanes: AnyLanes) -> Texts:
    return np.array([*map(how, lanes.mode, lanes.product)], dtype=object)
