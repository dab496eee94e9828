"""A lane's unit cost by a rate card: the charge for all its destination's shipments, over their units.

Lanes to one site from one zone, of about one length, form a group. Within it nearly every shipment's charge is a
straight line in the km, so those are summed once for the group. Only the others are priced lane by lane.
"""

from dataclasses import dataclass, replace

import numpy as np

from geotransport.model.arrays import Floats, Indices, Ints, column, distinct_part, numbered, spread
from geotransport.model.fleet import Fleet
from geotransport.model.freight.carriage import Carriage, Drops
from geotransport.model.freight.rates import LEGS, Charger, Loads, Offers
from geotransport.model.lanes import ROAD, Lanes
from geotransport.model.parallel import in_parts
from geotransport.model.sites import Sites
from geotransport.model.vehicle import Vehicle, units_per_truck

_LOADS_AT_ONCE = 1 << 18
_GROUP_KM_RATIO = 1.25


def card_costs(carriage: Carriage, sites: Sites, lanes: Lanes, fleet: Fleet) -> Floats:
    """Before any surcharge. NaN where the card has no charge for one of the shipments."""
    assert carriage.card is not None
    charger, cost = Charger(carriage.card), np.full(len(lanes), np.nan)
    zones, zone_of = np.unique(sites.zone[~sites.is_recipient].astype(str), return_inverse=True)
    zone = np.zeros(len(sites), dtype=np.int32)
    zone[~sites.is_recipient] = zone_of
    modes = sorted(set(distinct_part(lanes.mode)))
    kind = zone[lanes.origin] if len(zones) > 1 else column(0, len(lanes), np.int32)
    if len(modes) > 1 or len(fleet.vehicles) > 1:
        kind = (kind * len(modes) + np.searchsorted(modes, lanes.mode.astype(str))) * len(
            fleet.vehicles
        ) + fleet.of_lane
    order = None if len(distinct_part(kind)) < 2 else np.argsort(kind, kind="stable")
    parts = [slice(None)] if order is None else np.split(order, np.flatnonzero(np.diff(kind[order])) + 1)
    drops = {number: drops_at(carriage, sites, vehicle) for number, vehicle in enumerate(fleet.vehicles)}
    cases = {number: _cases(carriage, sites, each) for number, each in drops.items()}
    for rows in parts if len(lanes) else ():
        first = 0 if isinstance(rows, slice) else rows[0]
        origin, mode, vehicle = sites.zone[lanes.origin[first]], lanes.mode[first], int(fleet.of_lane[first])
        # A lane by a mode that the card does not know keeps the road's price.
        mode = mode if mode in carriage.card.mode else ROAD
        ends, place = cases[vehicle]
        case = np.array(
            [charger.case((origin, to, leg, own if mode == ROAD else mode, by)) for to, leg, own, by in ends]
        )
        cost[rows] = _Pricing(charger, drops[vehicle], case[place], len(sites)).of(
            lanes.destination[rows], lanes.km[rows]
        )
    return cost


def drops_at(carriage: Carriage, sites: Sites, vehicle: Vehicle) -> Drops:
    """By the rows of the sites. Without a history, each gets one of its `shipment_units`, or a full vehicle."""
    parts, needs_one = [], ~sites.is_supplier
    if (real := carriage.drops) is not None and carriage.ids is not None:
        if (only := carriage.usual_modes) is not None:
            # Their lanes have the mode, so a road to such a site is priced as a road.
            real = replace(real, mode=np.where(only[real.site] == ROAD, real.mode, ROAD))
        row = sites.rows_of(carriage.ids)[real.site].astype(np.int64)
        real = replace(real, site=row).take((row >= 0) & np.isnan(sites.shipment_units[row]))
        parts = [
            replace(real, kg=np.where(np.isnan(real.kg), real.units * (vehicle.unit_kg or np.nan), real.kg))
        ]
        needs_one[real.site] = False
    rows = np.flatnonzero(needs_one)
    units = np.where(
        np.isnan(sites.shipment_units[rows]), units_per_truck(vehicle), sites.shipment_units[rows]
    )
    kg = (units * (vehicle.unit_kg or np.nan)).round(6)
    usual = Drops(
        rows,
        kg,
        units,
        np.ones(len(rows)),
        units,
        column(ROAD, len(rows), object),
        column("", len(rows), object),
    )
    drops = Drops.concatenate([*parts, usual])
    return drops.take(np.argsort(drops.site, kind="stable"))


def _cases(carriage: Carriage, sites: Sites, drops: Drops) -> tuple[list[tuple[str, str, str, str]], Ints]:
    """The distinct ends of cases, and each drop's place among them. A carrier that the card lacks counts as none."""
    assert carriage.card is not None
    scratch, known = Charger(carriage.card), {name.casefold() for name in carriage.card.carrier}
    leg = np.array(LEGS, dtype=object)[sites.is_depot.astype(int)]
    of_site = scratch.number(
        column("", 1, object), sites.zone, leg, column("", 1, object), column("", 1, object)
    )
    of_load = scratch.number(*[column("", 1, object)] * 3, drops.mode, drops.carrier)
    first, place = numbered(of_site[drops.site] * len(scratch.cases) + of_load)
    site, carriers = drops.site[first], [by if by.casefold() in known else "" for by in drops.carrier[first]]
    return list(zip(sites.zone[site], leg[site], drops.mode[first], carriers, strict=True)), place


@dataclass(frozen=True, eq=False)
class _Pricing:
    charger: Charger
    drops: Drops
    case: Ints
    site_count: int

    def of(self, destination: Indices, km: Floats) -> Floats:
        drops, is_by_km = self.drops, bool(self.charger.card.is_per("km").any())
        first, group = self._groups(destination, km, is_by_km=is_by_km)
        site, shortest, longest = destination[first], km[first], km[first]
        if is_by_km:
            np.fmin.at(shortest, group, km)
            np.fmax.at(longest, group, km)
        starts = np.searchsorted(drops.site, np.arange(self.site_count + 1))
        counts = np.diff(starts)[site]
        batches = np.split(
            np.arange(len(site)), np.flatnonzero(np.diff(np.cumsum(counts) // _LOADS_AT_ONCE)) + 1
        )
        fixed, per_km, total = np.zeros(len(site)), np.zeros(len(site)), np.zeros(len(km))
        members = np.argsort(group, kind="stable") if is_by_km else group[:0]
        sizes = np.bincount(group, minlength=len(site))
        first_member = np.cumsum(sizes) - sizes

        def price(batch: Ints) -> None:
            place, drop = spread(starts[site[batch]], counts[batch])
            low, high, count = shortest[batch][place], longest[batch][place], drops.count[drop]
            offers = self.charger.offers(Loads(self.case[drop], low, drops.kg[drop], drops.units[drop]))
            at_low = offers.charges(low).min(axis=0)
            slope, is_bent = (
                _slopes(offers, low, high, at_low) if is_by_km else (0 * low, np.zeros(len(low), dtype=bool))
            )
            fixed[batch] = np.bincount(place, np.where(is_bent, 0, count * at_low), len(batch))
            per_km[batch] = np.bincount(place, np.where(is_bent, 0, count * slope), len(batch))
            bent = np.flatnonzero(is_bent)
            for some in np.array_split(bent, 1 + sizes[batch][place[bent]].sum() // _LOADS_AT_ONCE):
                load, member = spread(first_member[batch][place[some]], sizes[batch][place[some]])
                lane = members[member]
                np.add.at(
                    total, lane, count[some][load] * offers.of(some[load]).charges(km[lane]).min(axis=0)
                )

        in_parts(lambda some: list(map(price, batches[some])), len(batches), cells_each=4 * _LOADS_AT_ONCE)
        total += fixed[group]
        if is_by_km:
            total += np.nan_to_num(per_km[group] * (km - shortest[group]))
        total /= np.bincount(drops.site, drops.own_units, self.site_count)[destination]
        total[np.isinf(total)] = np.nan
        return total

    def _groups(self, destination: Indices, km: Floats, *, is_by_km: bool) -> tuple[Ints, Ints]:
        key = np.empty(len(km), dtype=np.int64)
        for run in (slice(start, start + _LOADS_AT_ONCE) for start in range(0, len(km), _LOADS_AT_ONCE)):
            key[run] = self.charger.cell("km", km[run])
            if is_by_km:
                # Both only grow with the km, so their sum tells each pair of them from the others.
                key[run] += (np.log1p(np.nan_to_num(km[run], nan=1e6)) / np.log(_GROUP_KM_RATIO)).astype(int)
        key += destination * (key.max() + 1)
        return numbered(key)


def _slopes(offers: Offers, low: Floats, high: Floats, at_low: Floats) -> tuple[Floats, Floats]:
    """The charge for one more km, and whether a minimum ends or another carrier takes over between the two km."""
    ends = offers.unbounded(low), offers.unbounded(high)
    is_bent = ((ends[0] < offers.least) != (ends[1] < offers.least)).any(axis=0)
    charges = [np.maximum(offers.least, each) for each in ends]
    is_bent |= charges[0].argmin(axis=0) != charges[1].argmin(axis=0)
    has_slope = (high > low) & (at_low < np.inf)
    rise = np.subtract(charges[1].min(axis=0), at_low, out=np.zeros(len(low)), where=has_slope)
    return np.divide(rise, high - low, out=rise, where=has_slope), is_bent
