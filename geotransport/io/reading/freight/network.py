"""The sites, today's flows and the deliveries that a history stands for."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geotransport.io.reading.hints import Hints
from geotransport.io.reading.periods.history import depot_balances, own_figures, split
from geotransport.io.reading.report import Report
from geotransport.io.reading.sites.identity import unique_ids
from geotransport.model.arrays import Bools, Floats, Ints, Texts, column, numbered
from geotransport.model.freight.carriage import Drops
from geotransport.model.freight.history import History, Lines
from geotransport.model.lanes import ROAD, GivenFlows, Lanes
from geotransport.model.notices import amount, listing
from geotransport.model.periods import Calendar, total_of
from geotransport.model.sites import Sites

_MOST_PRODUCTS = 20
_NO_PRODUCT = "(no product)"
_ROLES = np.array(["supplier", "depot", "recipient"], dtype=object)
_SUPPLIER, _DEPOT, _RECIPIENT = range(3)


@dataclass(frozen=True, eq=False)
class Network:
    sites: Sites
    lanes: Lanes
    """Those with a km of their own, and those between depots."""
    current: GivenFlows
    ids: Texts
    drops: Drops
    place_of_site: Ints
    calendar: Calendar | None


def is_stated(own: Sites) -> Bools:
    """A site that is listed with no quantity is read as a recipient of nothing. The history tells what it is."""
    return np.asarray(~own.is_recipient | (own.quantity > 0))


def network_of(
    history: History,
    own: Sites,
    listed: Ints,
    is_depot: Bools,
    hints: Hints,
    report: Report,
    dated: Calendar | None,
) -> Network:
    """`dated` has the periods of the user's own table. Tables here go by period, place and product."""
    lines, places = history.kept, history.places
    products, product = _products(lines, own, is_depot, report)
    periods, period = (
        split(lines.day, hints, report) if hints.periods else ((), np.zeros(len(lines), np.int64))
    )
    count, shape = len(products), (len(periods) or 1, len(places), len(products))
    sent, received = (
        np.bincount(np.ravel_multi_index((period, ends, product), shape), lines.units, np.prod(shape))
        .astype(float)
        .reshape(shape)
        .round(6)
        for ends in (lines.origin, lines.destination)
    )
    is_used, supply, demand = is_depot & (sent + received).any(axis=(0, 2)), sent, received
    supply[:, is_depot], demand[:, is_depot], stock = depot_balances((received - sent)[:, is_depot])
    _note_depots(places, is_used, supply.sum(axis=(0, 2)), demand.sum(axis=(0, 2)), report)

    # A row for each place, role and product that there is. A depot's stands under the first product.
    in_time = np.stack([(supply * (1 + hints.headroom)).round(6), np.zeros(shape), demand], axis=1)
    in_time[:, _DEPOT, is_used, 0] = np.inf
    role, place, kind = np.nonzero(in_time.any(axis=0))
    figures = own_figures(own, dated, periods) if periods else {"quantity": own.quantity[None]}
    carried = np.where(role == _DEPOT, "", products[kind])
    sites, figures = _with_own(
        places,
        own,
        figures,
        listed[place],
        place,
        _ROLES[role],
        carried,
        in_time[:, role, place, kind],
        report,
    )
    row_of = np.full(in_time.shape[1:], -1, dtype=np.int64)
    row_of[role, place, kind] = np.arange(len(place))
    row_of[_DEPOT] = row_of[_DEPOT, :, :1]
    sites = _with_storage(sites, row_of[_DEPOT, is_depot, 0], stock.sum(axis=2).max(axis=0), report)

    origin = row_of[is_depot[lines.origin] * _DEPOT, lines.origin, product]
    destination = row_of[
        np.where(is_depot[lines.destination], _DEPOT, _RECIPIENT), lines.destination, product
    ]
    is_transfer = is_depot[lines.origin] & is_depot[lines.destination]
    first, flow = numbered(numbered(origin * len(sites) + destination)[1] * count + product)
    flows: list[tuple[Any, ...]] = [
        (
            origin[first],
            destination[first],
            np.bincount(flow * shape[0] + period, lines.units, len(first) * shape[0])
            .reshape(-1, shape[0])
            .round(6),
            np.where(is_transfer[first], products[product[first]], ""),
        )
    ]
    for start, end, units in ((_SUPPLIER, _DEPOT, supply), (_DEPOT, _RECIPIENT, demand)):
        at = np.nonzero(units.any(axis=0) & is_depot[:, None])
        flows.append(
            (
                row_of[start][at],
                row_of[end][at],
                units[:, at[0], at[1]].T,
                np.full(len(at[0]), "", dtype=object),
            )
        )
    starts, ends, in_time, carried = map(np.concatenate, zip(*flows, strict=True))
    today = GivenFlows.create(
        starts, ends, total_of(in_time.T), product=carried, by_period=in_time if periods else None
    )
    served, drops = _drops(lines, destination)
    lanes = _given_lanes(_lane_km(lines, destination, places), origin, destination, is_transfer, len(sites))
    # Where a depot has no position, nothing else says that its own supply and demand are on the spot.
    on_site = len(first) + np.flatnonzero(np.isnan(sites.lat[starts[len(first) :]]))
    lanes = lanes.overlay(Lanes.create(starts[on_site], ends[on_site], km=0.0))
    calendar = Calendar(periods, sites.id, figures) if periods else None
    return Network(sites, lanes, today, sites.id[served], drops, place, calendar)


def _with_storage(sites: Sites, depots: Ints, peak_stock: Floats, report: Report) -> Sites:
    """A depot of no stated storage can hold what it is seen to have held."""
    lacks = (peak_stock > 0) & (sites.storage[depots] == 0)
    if not lacks.any():
        return sites
    storage = sites.storage.copy()
    storage[depots[lacks]] = peak_stock[lacks]
    named = [f"{amount(storage[row])} at {sites.name[row]}" for row in depots[lacks]]
    report.note(
        f"Goods arrive before they leave, so a depot's storage is the most that it held: {listing(named)}."
    )
    return replace(sites, storage=storage)


def _products(lines: Lines, own: Sites, is_depot: Bools, report: Report) -> tuple[Texts, Ints]:
    """The products to plan apart, and each line's place among them."""
    product, names = pd.factorize(lines.product, sort=True)
    pooled = np.array(own.products[:1] or [""], dtype=object), np.zeros(len(lines), dtype=np.int64)
    if len(names) < 2:
        return (names, product) if own.has_products else pooled
    if (is_plain := own.is_recipient & is_stated(own) & (own.product == "")).any():
        report.warn(
            "products-pooled",
            f"The history's products count as one, since the demand of "
            f"{listing(list(own.label[is_plain]), 3)} is given for none.",
        )
        return pooled
    names = np.where(names == "", _NO_PRODUCT, names)
    if len(names) <= _MOST_PRODUCTS or own.has_products:
        return names, product
    makers = defaultdict[int, set[int]](set)
    for each, origin in np.unique(np.column_stack([product, lines.origin]), axis=0).tolist():
        makers[each].update([] if is_depot[origin] else [origin])
    family = pd.factorize(np.array([str(sorted(makers[each])) for each in range(len(names))], dtype=object))[
        0
    ]
    if family.max() >= _MOST_PRODUCTS:
        report.warn(
            "products-pooled",
            f"The history's {len(names):,} products count as one, so any origin may supply any of them. "
            f"To keep them apart, give at most {_MOST_PRODUCTS} families of products.",
        )
        return pooled
    labels = [listing(list(names[family == each]), 1) for each in range(family.max() + 1)]
    report.warn(
        "products-pooled",
        f"The history's {len(names):,} products are planned as {len(labels)}: "
        "those that come from the same origins count as one.",
    )
    return (np.array(labels, dtype=object), family[product]) if len(labels) > 1 else pooled


def _note_depots(places: Sites, is_depot: Bools, supply: Floats, demand: Floats, report: Report) -> None:
    if is_depot.any():
        report.note(
            f"Read as depots, since they receive and ship on: {listing(list(places.name[is_depot]))}."
        )
    for units, what in (
        (supply, "More leaves than arrives, so the rest is its own supply"),
        (demand, "Less leaves than arrives, so the rest is its own demand"),
    ):
        if len(rows := np.flatnonzero(is_depot & (units > 0))):
            report.note(
                f"{what}: {listing([f'{amount(units[row])} at {places.name[row]}' for row in rows])}."
            )


def _with_own(
    places: Sites,
    own: Sites,
    figures: dict[str, Floats],
    listed: Ints,
    place: Ints,
    role: Texts,
    product: Texts,
    quantity: Floats,
    report: Report,
) -> tuple[Sites, dict[str, Floats]]:
    """The history's rows, then the user's others, and their figures by period. The user's figures win."""
    stated, template = is_stated(own), len(own) + place
    rows_of = defaultdict[object, list[int]](list)
    keys = list(zip(own.name, own.town, own.postcode, map(str, own.lon_lat.tolist()), strict=True))
    for row, key in enumerate(keys):
        rows_of[key].append(row)
    is_own = np.zeros(len(place), dtype=bool)
    for at in np.flatnonzero(listed >= 0).tolist():
        alike = [row for row in rows_of[keys[listed[at]]] if own.product[row] in (product[at], "")]
        fitting = [row for row in alike if stated[row] and own.role[row] == role[at]] or [
            row for row in alike if not stated[row]
        ]
        if fitting:
            template[at], is_own[at] = max(fitting, key=lambda row: own.product[row]), stated[fitting[0]]
    others = np.setdiff1d(np.flatnonzero(stated), template)
    sites = Sites.concatenate([own, replace(places, id=column("", len(places), object))]).take(
        source := np.append(template, others)
    )
    is_shared = np.bincount(template)[template] > 1
    columns: dict[str, Any] = {name: values.copy() for name, values in sites.columns().items()}
    first = slice(len(place))
    in_time = {name: np.tile(columns[name], (len(quantity), 1)) for name in ("shared_supply", *figures)}
    for name, table in figures.items():
        in_time[name][:, source < len(own)] = table[:, source[source < len(own)]]
    stated_units, shared = in_time["quantity"][:, first], in_time["shared_supply"][:, first]
    shared[:] = np.where(is_own & is_shared, np.minimum(stated_units, shared), shared)
    stated_units[:] = np.where(is_own, stated_units, quantity)
    columns |= {name: table[0] for name, table in in_time.items()} | {
        "quantity": total_of(in_time["quantity"])
    }
    if (in_time["shared_supply"] == in_time["shared_supply"][0]).all():
        del in_time["shared_supply"]
    columns["role"][first], columns["product"][first] = role, product
    columns["candidate"][first] &= role != "recipient"
    for name in ("lat", "lon", "matched", "country", "postcode"):
        columns[name][first] = getattr(places, name)[place]
    written = np.where(columns["id"] != "", columns["id"], columns["name"])
    columns["id"][first] = np.where(is_shared, "", columns["id"][first])
    columns["id"] = unique_ids(columns | {"kind": column("", len(sites), object)}, written, report)
    return Sites(**columns), in_time


def _drops(lines: Lines, destination: Ints) -> tuple[Ints, Drops]:
    """The rows of the sites that received any, and what they received."""
    shipments, shipment = lines.together()
    served, site = np.unique(destination, return_inverse=True)
    key = site
    for values in (shipments.kg, shipments.units, shipments.mode, shipments.carrier):
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        key = numbered(key * len(distinct) + codes[shipment])[1] if len(distinct) > 1 else key
    first, drop = numbered(key)
    whole = shipments.take(shipment[first])
    count = np.bincount(drop, lines.size / shipments.size[shipment]).astype(float).round(9)
    return served, Drops(
        site[first],
        whole.kg,
        whole.units,
        count,
        np.bincount(drop, lines.units).astype(float).round(6),
        whole.mode,
        whole.carrier,
    )


def _lane_km(lines: Lines, destination: Ints, places: Sites) -> Floats:
    """A site that several modes serve has road lanes. A flight's km are not theirs, if they can be measured."""
    mode = pd.factorize(lines.mode)[0]
    is_mixed = pd.Series(mode).groupby(destination).transform("nunique").to_numpy() > 1
    is_located = places.is_located[lines.origin] & places.is_located[lines.destination]
    return np.where(is_mixed & is_located & (lines.mode != ROAD), np.nan, lines.km)


def _given_lanes(km: Floats, origin: Ints, destination: Ints, is_transfer: Bools, site_count: int) -> Lanes:
    rows = np.flatnonzero(is_transfer | ~np.isnan(km))
    first, lane = numbered(origin[rows] * site_count + destination[rows])
    usual_km = pd.Series(km[rows]).groupby(lane).median().to_numpy()
    return Lanes.create(origin[rows[first]], destination[rows[first]], km=usual_km)
