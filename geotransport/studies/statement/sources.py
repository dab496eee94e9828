"""The statement of a plan, and that of the shipments that took place."""

from collections.abc import Iterator

import numpy as np

from geotransport.geo.modes import router_by
from geotransport.geo.roads import BuiltinRouter
from geotransport.model.arrays import Bools, Floats, Texts, column
from geotransport.model.emissions import factor_source, known_sum, loaded_factors
from geotransport.model.factors import TONNE_KM
from geotransport.model.haulage import Haulage
from geotransport.model.lanes import ESTIMATED_SOURCES, ROAD
from geotransport.model.options import STREET_SOURCES
from geotransport.model.outcome import Outcome
from geotransport.model.vehicle import DIESEL, PRESETS, Factors, Vehicle, specification
from geotransport.studies.history.audit import Audited
from geotransport.studies.statement.chain import ESTIMATED, FIGURES, GIVEN, ROUTED, Elements
from geotransport.studies.statement.statement import CitedFactor, Omission, Stated


def plan_statement(outcome: Outcome) -> Stated:
    """With periods, a leg counts in the one in which it is driven. Recipients bear it whenever their goods arrive."""
    problem, sites, timetable = outcome.problem, outcome.problem.sites, outcome.timetable
    flows, period = (
        (timetable.flows, timetable.period)
        if timetable
        else (outcome.flows, column(0, len(outcome.flows), int))
    )
    haulage, facility = Haulage.of_flows(problem, flows), sites.facilities.first_row
    is_estimated, handling_kg = (
        np.isin(flows.km_source, [*ESTIMATED_SOURCES, ""]),
        problem.in_time("handling_co2_kg"),
    )
    legs = Elements(
        origin=facility[flows.origin],
        destination=facility[flows.destination],
        goes_on=~sites.is_recipient[flows.destination],
        product=sites.product_on(flows),
        period=np.array(problem.periods or [""], dtype=object)[period],
        units=flows.units,
        mode=flows.mode,
        km_basis=_km_basis(flows.km_source == "given", is_estimated),
        factor=_factor_names(haulage),
        **{name: getattr(flows, name) for name in FIGURES},
    )
    is_unknown = np.isnan(flows.co2_kg)
    counted, distances = haulage.take(~is_unknown), []
    for mode in dict.fromkeys(counted.mode):
        if (router := problem.router_by(mode)).km_source in flows.km_source[flows.mode == mode]:
            distances.append(f"{mode}: {router.description}")
    return Stated(
        legs.with_handling(handling_kg[period, flows.origin], handling_kg[period, flows.destination]),
        sites.facilities.label,
        tuple(_cited(counted)),
        counted.counted_trucks,
        problem.settings.emissions,
        tuple(distances),
        tuple(
            _uncounted(
                haulage, is_unknown, flows.units * haulage.unit_tonnes, "flow" if timetable else "lane"
            )
        ),
        has_ferries=bool((flows.ferry_km[haulage.is_truck] > 0).any()),
        has_whole_trucks=problem.settings.rules.whole_trucks,
    )


def history_statement(audit: Audited) -> Stated:
    """A line of a shipment has its share of it, by weight where that is known."""
    bill, history, geography = audit.bill, audit.bill.history, audit.settings.geography
    lines, shipments, haulage = history.kept, bill.shipments, audit.haulage
    shipment = lines.together()[1]
    whole = np.bincount(shipment, size := np.where(np.isnan(lines.size), lines.units, lines.size))[shipment]
    share = np.divide(size, whole, out=1 / np.bincount(shipment)[shipment], where=whole > 0)

    is_given, roads = ~np.isnan(history.shipments.km), BuiltinRouter()
    is_unknown = np.isnan(audit.footprint["co2_kg"])
    counted, is_estimated, distances = haulage.take(~is_unknown), ~is_given, []
    for mode in sorted(set(shipments.mode[~is_given & ~is_unknown])):
        if (router := router_by(mode, roads)) is not roads or geography.km_source == roads.km_source:
            distances.append(f"{mode}: {router.description}")
        elif geography.km_source in STREET_SOURCES:
            # With gaps filled, any one of them may be an estimate.
            is_estimated &= (shipments.mode != mode) | geography.fill_gaps
            distances.append(
                f"{mode}: routed by {geography.km_source}" + ", or estimated" * geography.fill_gaps
            )
        else:
            distances.append(f"{mode}: estimated from the straight line")

    order, is_dated = np.argsort(lines.day, kind="stable"), ~np.isnan(lines.day)
    days = np.nan_to_num(lines.day).astype("datetime64[D]")
    legs = Elements(
        origin=lines.origin,
        destination=lines.destination,
        goes_on=bill.is_inbound[shipment],
        product=lines.product,
        period=np.where(is_dated, days.astype("datetime64[M]").astype(str), "").astype(object),
        units=lines.units,
        mode=shipments.mode[shipment],
        km_basis=_km_basis(is_given, is_estimated)[shipment],
        factor=_factor_names(haulage)[shipment],
        **{name: audit.footprint[name][shipment] * share for name in FIGURES},
    ).take(order)
    handling_kg = history.places.handling_co2_kg
    return Stated(
        legs.with_handling(handling_kg[legs.origin], handling_kg[legs.destination]),
        history.places.name,
        tuple(_cited(counted)),
        counted.counted_trucks,
        "trips",
        tuple(distances),
        (
            *(
                Omission(each.reason, each.count, "line", each.kg / 1000 if each.kg else None)
                for each in history.left_out
            ),
            *_uncounted(haulage, is_unknown, shipments.kg / 1000, "shipment"),
        ),
        (str(days[is_dated].min()), str(days[is_dated].max())) if is_dated.any() else None,
        is_history=True,
    )


def _km_basis(is_given: Bools, is_estimated: Bools) -> Texts:
    return np.array([ROUTED, ESTIMATED, GIVEN], dtype=object)[np.where(is_given, 2, is_estimated)]


def _truck_name(vehicle: Vehicle) -> str:
    return f"{ROAD}, {vehicle.name}"


def _factor_names(haulage: Haulage) -> Texts:
    names = [*map(haulage.scope_of, haulage.factors), *map(_truck_name, haulage.fleet.vehicles)]
    place = np.where(haulage.factor < 0, len(haulage.factors) + haulage.fleet.of_lane, haulage.factor)
    return np.array(names, dtype=object)[place]


def _cited(haulage: Haulage) -> Iterator[CitedFactor]:
    accounting = haulage.settings.emissions
    for vehicle in haulage.counted_trucks:
        empty, full, *_ = specification(vehicle)
        loads: dict[str, Factors] = (
            {"km": full} if empty[1] == full[1] else {"empty km": empty, "full km": full}
        )
        is_ours = vehicle.name in PRESETS and accounting == "trips"
        for per, rates in (
            loads if accounting == "trips" else {"km": loaded_factors(vehicle, accounting)}
        ).items():
            yield CitedFactor(
                _truck_name(vehicle),
                per,
                round(1000 * rates.co2_kg, 9),
                known_sum(np.array([round(1000 * rates.co2_wtw_kg, 9)])),
                factor_source(vehicle, accounting),
                *((DIESEL["year"], DIESEL["licence"]) if is_ours else ("", "")),
            )
    for each in haulage.used_factors:
        yield CitedFactor(
            haulage.scope_of(each), TONNE_KM, each.ttw_g, each.wtw_g, each.citation, each.year, each.licence
        )


def _uncounted(haulage: Haulage, is_unknown: Bools, tonnes: Floats, noun: str) -> Iterator[Omission]:
    lacks_km = np.isnan(haulage.km)
    for reason, lacks in (("no distance", lacks_km), ("no weight", ~lacks_km)):
        if count := int((is_unknown & lacks).sum()):
            yield Omission(reason, count, noun, known_sum(tonnes[is_unknown & lacks]))
