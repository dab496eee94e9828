"""Warnings about what a plan's figures leave out or assume."""

from collections.abc import Iterator

import numpy as np

from geotransport.geo.roads.spread import is_doubtful
from geotransport.model import terms
from geotransport.model.lanes import ROAD, Lanes
from geotransport.model.notices import Notice, amount, counted, listing
from geotransport.model.options import DEFAULT_RATE, is_priced_by_default, option
from geotransport.model.outcome import Flows
from geotransport.model.problem import Problem
from geotransport.model.sites import Sites
from geotransport.model.sphere import chord_km, to_xyz
from geotransport.planning.freight_cautions import freight_cautions


def cautions(problem: Problem, flows: Flows) -> Iterator[Notice]:
    settings = problem.settings
    yield from ferry_warning(problem.sites, flows)
    yield from _detour_warning(problem.sites, flows)

    yield from _mode_warnings(problem, flows)
    without_km = int(np.count_nonzero(np.isnan(flows.km)))
    if without_km and settings.emissions == "per-lane":
        yield Notice(
            "cost-as-km",
            f"The unit cost stands in for km on {counted(without_km, 'lane')} with no distance, "
            "as in the case study. Distance, fuel and CO₂ are therefore not physical figures.",
        )
    elif 0 < without_km < len(flows):
        yield Notice(
            "km-missing",
            terms.say(
                "Total CO₂ is unknown: the plan uses {} with a cost and no km.", counted(without_km, "lane")
            ),
        )

    capacity, tariff = problem.fleet.capacities.max(), settings.tariff
    is_default_rate = is_priced_by_default(tariff)
    carriage = problem.draft.carriage
    yield from freight_cautions(problem, flows)
    if (
        capacity != 1
        and is_default_rate
        and carriage.card is None
        and not carriage.has_history
        and np.isnan(problem.lanes.unit_cost).any()
    ):
        yield Notice(
            "default-rate",
            terms.say(
                "The default rate of {} is the price of a whole truck for a km, but a truck "
                "carries {}, so it costs {} "
                "{} a km. Set {}, or {} for one unit.",
                amount(terms.rate(DEFAULT_RATE)),
                terms.units(capacity),
                amount(terms.rate(capacity * DEFAULT_RATE)),
                tariff.currency,
                option("truck_rate"),
                option("rate"),
            ),
        )
    if not is_default_rate and len(problem.lanes) and not np.isnan(problem.lanes.unit_cost).any():
        yield Notice("rate-unused", "The rate changes nothing, since every lane has its own unit cost.")
    if tariff.inbound_rate is not None and not problem.sites.is_depot.any():
        yield Notice(
            "inbound-rate-unused", "The inbound rate changes nothing, since no depot passes goods on."
        )
    named = problem.draft.currencies
    # $ may stand for any dollar, so a currency that the user has set is not doubted.
    if len(named) > 1 or (tariff.currency == "EUR" and named not in ((), ("EUR",))):
        yield Notice(
            "currency-differs",
            f"The costs are written in {listing(named)}, and are added up as {tariff.currency}: nothing is "
            f"converted. Use one currency, and name it with {option('currency')}.",
        )
    unit, is_by_trips = problem.draft.unit, settings.emissions == "trips" and without_km < len(flows)
    if unit not in ("", "truckloads") and capacity == 1 and settings.vehicle.capacity is None and is_by_trips:
        yield Notice(
            "unit-as-truckload",
            f"The quantities are in {unit}, but each unit counts as a whole truckload, which overstates "
            f"{'cost and ' if is_default_rate else ''}CO₂. Give {option('capacity')}, the {unit} on one truck"
            f"{', and ' + option('truck_rate') if is_default_rate else ''}.",
        )


def _mode_warnings(problem: Problem, flows: Flows) -> Iterator[Notice]:
    lanes, carriage = problem.lanes, problem.draft.carriage
    if (usual := carriage.usual_modes) is not None and (drops := carriage.drops) is not None:
        is_mixed = (drops.mode != ROAD) & (usual[drops.site] == ROAD)
        if is_mixed.any():
            yield Notice(
                "mixed-modes",
                terms.say(
                    "Shipments by {} to "
                    "{} that other modes serve too keep their price, but "
                    "count as by road in their km and CO₂. `geotransport price` counts each by its own mode.",
                    listing(sorted(set(drops.mode[is_mixed]))),
                    counted(len(set(drops.site[is_mixed])), "site"),
                ),
            )
    if not lanes.has_modes:
        return
    if len(bare := np.flatnonzero(problem.lack_own_price(lanes) & (lanes.max_units > 0))):
        yield Notice(
            "mode-as-road",
            "Priced as if by road, for want of a unit_cost or a rate card with their mode: "
            f"{problem.name_lanes(bare)}.",
            problem.ends_of(bare),
        )
    untimed = sorted(set(flows.mode[np.isnan(flows.hours)]) - {ROAD})
    if untimed and problem.settings.rules.max_hours is not None:
        message = (
            f"{option('max_hours')} does not hold lanes by {listing(untimed)}, unless their hours are given."
        )
        yield Notice("hours-missing", message)


def _detour_warning(sites: Sites, flows: Flows) -> Iterator[Notice]:
    if not len(flows := flows.take(flows.km_source == "builtin")):
        return
    straight_km = chord_km(*(to_xyz(sites.lon_lat[end]) for end in (flows.origin, flows.destination)))
    if len(doubted := np.flatnonzero(is_doubtful(flows.km, straight_km))):
        named = [
            f"{sites.label[flows.origin[at]]} → {sites.label[flows.destination[at]]} "
            f"({terms.length(flows.km[at], 0)}, but {terms.distance(straight_km[at]):,.0f} in a straight line)"
            for at in doubted[:8]
        ]
        yield Notice(
            "doubtful-route",
            "These estimates go a long way round, and may have missed a bridge, a tunnel, a ferry or a road: "
            f"{listing(named, total=len(doubted))}. Check them, and give their km in a table of lanes.",
            tuple(sites.id[np.union1d(flows.origin[doubted], flows.destination[doubted])]),
        )


def ferry_warning(sites: Sites, lanes: Lanes | Flows) -> Iterator[Notice]:
    ferries = np.flatnonzero(lanes.ferry_km > 0)
    if len(ferries):
        shown = lanes.take(ferries[:8])
        ends = zip(sites.label[shown.origin], sites.label[shown.destination], shown.ferry_km, strict=True)
        crossings = listing(
            [f"{start} → {end} ({terms.length(km, 0)} by ferry)" for start, end, km in ends],
            total=len(ferries),
        )
        yield Notice(
            "ferry",
            terms.say(
                "Ferry fares are not counted, and km at sea are priced like km on land: {}.", crossings
            ),
            tuple(sites.id[np.union1d(lanes.origin[ferries], lanes.destination[ferries])]),
        )
