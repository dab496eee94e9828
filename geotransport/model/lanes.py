"""The lanes between sites, as columns: a network may have tens of millions."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geotransport.model.arrays import (
    ArrayTable,
    Bools,
    Floats,
    Indices,
    Ints,
    Texts,
    column,
    distinct_part,
    joined,
    rows_of,
)
from geotransport.model.columns import declare, declared_in, filled
from geotransport.model.names import fold, terms
from geotransport.model.pairs import Chosen, ListedPairs, Pairs, pair_keys, places_in

KM_SOURCES = (
    "",
    "given",
    "builtin",
    "straight",
    "osm",
    "osrm",
    "valhalla",
    "ors",
    "sea-lanes",
    "great-circle",
    "by-road",
)
ESTIMATED_SOURCES = frozenset({"builtin", "straight", "sea-lanes", "great-circle", "by-road"})
PRODUCT_HEADERS = "commodity, sku, produkt, towar, Ware, Artikel, produit, producto"
VEHICLE_HEADERS = "pojazd, Fahrzeug, véhicule, vehículo"
ROAD = "road"
_MODES = {
    term: mode
    for mode, words in {
        ROAD: "truck, trucks, trucking, lorry, hgv, ftl, tl, ltl, full truckload, truckload, less than truckload, "
        "groupage, van, parcel, courier, ground, highway, LKW, Straße, Strasse, Stückgut, Paket, droga, drogowy, "
        "samochód, ciężarówka, kurier, route, routier, camion, colis, carretera, camión, furgoneta",
        "rail": "railway, railroad, train, Bahn, Schiene, Zug, kolej, kolejowy, fer, ferroviaire, ferrocarril, tren",
        "barge": "inland waterway, waterway, river, Binnenschiff, barka, fluvial, péniche, barcaza",
        "sea": "ship, ocean, vessel, maritime, See, Schiff, Seeschiff, morski, statek, mer, navire, mar, marítimo",
        "air": "plane, aircraft, air charter, air cargo, Luft, Flugzeug, lotniczy, samolot, avion, aérien, aéreo",
    }.items()
    for term in terms(f"{mode}, {words}")
}


def mode_named(text: str) -> str:
    """One of ours, or the user's own in lower case; "" stays so."""
    key = fold(text).removeprefix("by")
    known = (_MODES.get(key.removesuffix(ending)) for ending in ("", "freight", "fracht", "transport"))
    return next(filter(None, known), " ".join(text.casefold().split()))


class AnyLanes(Protocol):
    """Lanes, or flows on them: what tells one from another."""

    @property
    def origin(self) -> Indices: ...
    @property
    def destination(self) -> Indices: ...
    @property
    def mode(self) -> Texts: ...
    @property
    def product(self) -> Texts: ...


def lane_keys(*tables: AnyLanes) -> list[Ints]:
    """For each table, a number for each row that sorts as lanes do. They compare within one call."""
    keys = [table.origin.astype(np.int64) << 22 | table.destination for table in tables]
    for name in ("mode", "product"):
        columns = [distinct_part(getattr(table, name)) for table in tables]
        if len(values := sorted(set().union(*columns))) > 1:
            code = {value: number for number, value in enumerate(values)}
            codes = (np.fromiter(map(code.__getitem__, each), np.int64, len(each)) for each in columns)
            keys = [key * len(values) + own for key, own in zip(keys, codes, strict=True)]
    return keys


@dataclass(frozen=True, eq=False)
class Lanes(ArrayTable):
    """Each from a supplier or depot to a depot or recipient, in the order of `lane_keys`. Unknown is NaN."""

    pairs: Pairs
    km_source: NDArray[np.int8]
    """An index into `KM_SOURCES`; 0 where there is no km."""
    card_cost: Floats
    """For one unit by the network's rate card, before any surcharge."""
    km: Floats = declare(
        np.nan,
        "The distance. Miles and metres are converted, with a warning.",
        "kms, kilometres, kilometers, distance, dist, road distance, length, mi, miles, mileage, odległość, "
        "dystans, kilometry, Entfernung, Distanz, Strecke, Kilometer, distancia, kilómetros",
        "km",
    )
    ferry_km: Floats = declare(np.nan, "The part of the km that is on a ferry", unit="km")
    unit_cost: Floats = declare(
        np.nan,
        "For one unit over the whole lane. Without it, the tariff prices the lane by its km.",
        "unit costs, cost, costs, cost per unit, price, unit price, freight, freight cost, transportation "
        "cost, transportation costs, transport costs, shipping costs, transport cost, shipping cost, koszt, "
        "koszty, koszt jednostkowy, koszt transportu, cena, Kosten, Stückkosten, Transportkosten, Preis, "
        "coût, coûts, coût unitaire, prix, coste, costo, costes, costos, coste unitario, costo unitario, "
        "precio",
        "money a unit",
        (-np.inf, np.inf),
    )
    min_units: Floats = declare(
        0.0,
        "The least that must be sent",
        "minimum, min units, lower bound, minimalnie, Mindestmenge, mínimo",
        "units",
        key="min",
    )
    max_units: Floats = declare(
        np.inf,
        "The most that may be sent",
        "maximum, max units, upper bound, limit, maks, maksimum, Höchstmenge, máximo, capacity, capacities, "
        "max capacity, production capacity, supply capacity, pojemność, zdolność, Kapazität, Kapazitaet, "
        "capacité, capacidad",
        "units",
        key="max",
    )
    hours: Floats = declare(
        np.nan,
        "The driving time, with no rests. It is [estimated](distances.md#hours) where the km is.",
        "driving hours, drive hours",
        "hours",
        is_rare=True,
    )
    vehicle: Texts = declare(
        "", "Where it is not the origin's or the network's", VEHICLE_HEADERS, is_rare=True
    )
    shared_min_units: Floats = declare(
        0.0, "The least of all products together", unit="units", key="shared_min", is_rare=True
    )
    shared_max_units: Floats = declare(
        np.inf, "The most of all products together", unit="units", key="shared_max", is_rare=True
    )
    mode: Texts = declare(
        ROAD,
        "`road`, `rail`, `barge`, `sea`, `air` or a name of your own. Each mode is a lane of its own.",
        "transport mode, mode of transport, shipping mode, ship mode, środek transportu, rodzaj transportu, "
        "Verkehrsträger, Transportart, Modus, mode de transport, modo, modo de transporte",
        schema=2,
    )
    product: Texts = declare(
        "", "Without it, the row holds for each product that both ends have", PRODUCT_HEADERS, schema=2
    )
    """Held only between two depots that take any product. Elsewhere the ends tell."""

    @classmethod
    def create(cls, origin: ArrayLike, destination: ArrayLike, **values: Any) -> Self:
        """From each lane's two ends, and the keywords of `between`."""
        origins = np.asarray(origin, dtype=np.int32)
        return cls.between(ListedPairs(origins, column(destination, len(origins), np.int32)), **values)

    @classmethod
    def between(cls, pairs: Pairs, *, km_source: ArrayLike | None = None, **values: ArrayLike) -> Self:
        """A km with no stated source is `given`."""
        if km_source is None:
            km_source = np.isfinite(np.asarray(values.get("km", np.nan), float)) * KM_SOURCES.index("given")
        return cls(
            pairs,
            column(km_source, len(pairs), np.int8),
            column(np.nan, len(pairs), float),
            **filled(LANE_COLUMNS, len(pairs), values),
        )

    @property
    def origin(self) -> Indices:
        """A row of the sites."""
        return self.pairs.origin

    @property
    def destination(self) -> Indices:
        return self.pairs.destination

    @property
    def has_modes(self) -> bool:
        """Whether any is not by road."""
        return LANE_COLUMNS["mode"].is_used(self.mode)

    @property
    def is_estimated(self) -> Bools:
        """Whether its km is our own estimate."""
        is_ours = np.array([source in ESTIMATED_SOURCES for source in KM_SOURCES])
        return column(is_ours[distinct_part(self.km_source)], len(self), bool)

    def find(self, sought: AnyLanes) -> Ints:
        """The lane of each; -1 where there is none. With no mode stated, it is the road or the only lane."""
        first = self.pairs.find(sought.origin, sought.destination)
        if not (self.pairs.has_repeats or self.has_modes) and set(distinct_part(sought.mode)) <= {"", ROAD}:
            return first
        has_none = sought.mode == ""
        mode = np.where(has_none, ROAD, sought.mode)
        exact = places_in(
            *lane_keys(
                self, Lanes.create(sought.origin, sought.destination, mode=mode, product=sought.product)
            )
        )
        keys = np.append(pair_keys(self.origin, self.destination), -1)
        return np.where((exact < 0) & has_none & (keys[first] != keys[first + 1]), first, exact)

    def columns(self) -> dict[str, NDArray[Any]]:
        """All but the pairs."""
        return {field.name: getattr(self, field.name) for field in fields(self)[1:]}

    def take(self, rows: Chosen) -> Self:
        return self.on(self.pairs.take(rows), rows)

    def on(self, pairs: Pairs, rows: Chosen | None = None) -> Self:
        """These rows, or all, between other ends."""
        columns = self.columns().items()
        return type(self)(pairs, **{name: v if rows is None else rows_of(v, rows) for name, v in columns})

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        """Not in order: `overlay` puts them so."""
        ends = (np.concatenate([getattr(part, end) for part in parts]) for end in ("origin", "destination"))
        columns = {name: joined([getattr(part, name) for part in parts]) for name in parts[0].columns()}
        return cls(ListedPairs(*ends), **columns)

    def overlay(self, *defaults: Self) -> Self:
        """These lanes in order, with the defaults that they do not name."""
        both = self.concatenate([self, *defaults])
        return both.take(np.unique(lane_keys(both)[0], return_index=True)[1])


LANE_COLUMNS = declared_in(Lanes)


@dataclass(frozen=True, eq=False)
class GivenFlows(ArrayTable):
    """Flows that the user gives, such as today's: at most one on a lane. A mode of "" was not stated."""

    origin: Indices
    destination: Indices
    units: Floats
    mode: Texts
    product: Texts
    by_period: Floats
    """How each one's units are spread, with a column a period. It has no columns where that is not known."""

    @classmethod
    def create(
        cls,
        origin: ArrayLike,
        destination: ArrayLike,
        units: ArrayLike,
        mode: ArrayLike = "",
        product: ArrayLike = "",
        by_period: Floats | None = None,
    ) -> Self:
        """In order, with repeats summed."""
        count = len(units := np.asarray(units, dtype=float))
        start, end = (column(rows, count, np.int32) for rows in (origin, destination))
        by_period = np.empty((count, 0)) if by_period is None else by_period
        flows = cls(start, end, units, column(mode, count, object), column(product, count, object), by_period)
        _, first, flow = np.unique(lane_keys(flows)[0], return_index=True, return_inverse=True)
        summed = np.zeros((len(first), by_period.shape[1]))
        np.add.at(summed, flow, by_period)
        return replace(
            flows.take(first), units=np.bincount(flow, units, len(first)).astype(float), by_period=summed
        )
