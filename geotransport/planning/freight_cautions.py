"""Warnings about a plan that is priced by a rate card, or made from a history."""

from collections.abc import Iterator

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Bools
from geotransport.model.freight.carriage import Fitted
from geotransport.model.freight.rates import LEGS
from geotransport.model.notices import Notice, amount, counted, listing
from geotransport.model.options import DEFAULT_RATE, is_priced_by_default, option
from geotransport.model.outcome import Flows
from geotransport.model.problem import Problem

_KILOGRAMS = ("kg", "kilos", "kilograms")
_MARGIN = 1.1


def freight_cautions(problem: Problem, flows: Flows) -> Iterator[Notice]:
    carriage, tariff = problem.draft.carriage, problem.settings.tariff
    unit_name = problem.settings.terms.unit_name
    if (
        unit_name
        and unit_name.lower() not in _KILOGRAMS
        and (bill := problem.draft.bill)
        and not bill.history.has_units
    ):
        message = f"The history has only weights, so what is shown as {unit_name} is kilograms."
        remedy = f"Give the weight of one with {option('unit_kg', 'KG')}; a pound is 0.45359237."
        yield Notice("unit-differs", f"{message} {remedy}")
    if carriage.card is None:
        if tariff.fuel_surcharge:
            yield Notice(
                "surcharge-unused", "The fuel surcharge changes nothing, since there is no rate card."
            )
        if not np.isnan(problem.sites.shipment_units).all():
            yield Notice("figure-ignored", "The shipment_units change nothing, since there is no rate card.")
        if carriage.has_history and is_priced_by_default(tariff):
            yield Notice(
                "default-rate",
                terms.say(
                    "The history has no freight, so every lane costs the default {} a vehicle-km, "
                    "shared by load. Give a rate card, the freight paid or {}.",
                    amount(terms.rate(DEFAULT_RATE)),
                    option("truck_rate"),
                ),
            )
        return
    if tariff.truck_rate is None and not is_priced_by_default(tariff):
        source = "the tariff that is fitted to the freight" if carriage.fitted else "the rate card"
        yield Notice("rate-unused", f"{option('rate')} changes nothing, since {source} takes its place.")
    if tariff.truck_rate is not None and not problem.sites.is_depot.any():
        yield Notice(
            "rate-unused",
            f"Beside a rate card, {option('truck_rate')} prices only lanes into depots, and there are none.",
        )
    if carriage.fitted:
        yield from _beyond_the_fit(problem, flows, carriage.fitted)


def is_by_vehicle_km(problem: Problem, flows: Flows) -> Bools:
    """The flows into depots that the rate card has no charge for."""
    lanes = problem.lanes.take(problem.lanes.find(flows))
    is_open = (
        np.isnan(lanes.card_cost) & np.isnan(lanes.unit_cost) & problem.sites.is_depot[flows.destination]
    )
    return np.asarray(
        is_open & (problem.draft.carriage.card is not None) & (problem.settings.tariff.inbound_rate is None)
    )


def _beyond_the_fit(problem: Problem, flows: Flows, fitted: Fitted) -> Iterator[Notice]:
    sites, used = problem.sites, problem.lanes.find(flows)
    is_fitted = (problem.lanes.card_cost[used] > 0) & np.isnan(problem.lanes.unit_cost[used])
    for leg, is_on_leg in zip(LEGS, (sites.is_recipient, sites.is_depot), strict=True):
        least, most = fitted.km_spans.get(leg) or next(iter(fitted.km_spans.values()))
        is_outside = (
            is_fitted
            & is_on_leg[flows.destination]
            & ((flows.km > most * _MARGIN) | (flows.km < least / _MARGIN - 10))
        )
        if is_outside.any() and not (leg == "inbound" and problem.settings.tariff.inbound_rate is not None):
            share = np.nansum(flows.cost[is_outside]) / np.nansum(flows.cost)
            yield Notice(
                "beyond-the-fit",
                f"The tariff was fitted to {leg} shipments of "
                f"{terms.distance(least):,.0f} to {terms.length(most, 0)}. "
                f"The plan has {counted(int(is_outside.sum()), 'lane')} outside that, with {share:.1%} of its freight: "
                f"{problem.name_lanes(used[is_outside][:3])}{' and others' * int(is_outside.sum() > 3)}. "
                "Their prices are a guess.",
            )
    vehicle, is_served = (
        problem.fleet.vehicles[0],
        np.isin(np.arange(len(sites)), flows.destination[is_fitted]) & sites.is_recipient,
    )
    has_history = np.isin(
        np.arange(len(sites)),
        sites.rows_of(problem.draft.carriage.ids if problem.draft.carriage.ids is not None else sites.id[:0]),
    )
    units = np.where(
        np.isnan(sites.shipment_units),
        np.where(has_history, 0, problem.fleet.capacities[0]),
        sites.shipment_units,
    )
    size = units * (vehicle.unit_kg or 1 if fitted.measure == "kg" else 1)
    if (is_large := is_served & (size > fitted.most_size * _MARGIN)).any():
        yield Notice(
            "beyond-the-fit",
            f"The tariff was fitted to shipments of up to {amount(fitted.most_size)} {fitted.measure}, and those to "
            f"{listing(list(sites.label[is_large]), 3)} are larger. "
            "Give their shipment_units, if they are no full vehicles.",
            tuple(sites.id[is_large]),
        )
