"""An audit and a calibration, as JSON and as tables."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import orjson

from geotransport.io.documents import notice_records
from geotransport.io.tables import Table, given_table, lane_table, records, site_table
from geotransport.model import terms
from geotransport.model.freight.history import History
from geotransport.model.freight.rates import RateCard
from geotransport.model.lanes import Lanes
from geotransport.model.options import DEFAULT_RATE, key_of
from geotransport.model.problem import Draft
from geotransport.model.settings import Settings
from geotransport.model.sites import SITE_COLUMNS
from geotransport.model.vehicle import PRESETS, units_per_truck
from geotransport.studies.history.audit import Audited
from geotransport.studies.history.calibration import Calibrated, usual_units

SCHEMA = 1


def charge_table(audit: Audited) -> Table:
    bill, card, shipments = audit.bill, audit.card, audit.bill.shipments
    names, rules = bill.history.places.name, np.maximum(bill.rules, -1)
    rule, source, carrier = (
        np.append(each.astype(object), "")[rules] for each in (card.source_row, card.source, card.carrier)
    )
    return {
        "row": shipments.row,
        "from": names[shipments.origin],
        "to": names[shipments.destination],
        "mode": shipments.mode,
        "units": shipments.units,
        "kg": shipments.kg,
        "km": shipments.km,
        "charge": audit.charges,
        "rule": rule,
        "rule_source": source,
        "carrier": np.where(carrier != "", carrier, shipments.carrier),
        "freight": shipments.freight,
        "co2_kg": audit.footprint["co2_kg"],
        "co2_wtw_kg": audit.footprint["co2_wtw_kg"],
        "tonne_km": audit.footprint["tonne_km"],
    } | (
        {"file": np.array([each.label for each in bill.history.sheets], object)[shipments.sheet]}
        if bill.history.sheets[1:]
        else {}
    )


def audit_document(audit: Audited) -> dict[str, Any]:
    bill = audit.bill
    whole = bill.match(audit.settings.tariff.fuel_surcharge)
    return {
        "schema": SCHEMA,
        "shipments": list(records(charge_table(audit))),
        "total": audit.total,
        "unpriced": bill.shipments.row[np.isnan(audit.charges)].tolist(),
        "by_mode": audit.by_mode,
        "against_freight": _without_name(whole._asdict()) if whole.shipments else None,
        "left_out": left_out_records(bill.history),
        "warnings": notice_records(audit.warnings),
    }


def calibration_document(found: Calibrated) -> dict[str, Any]:
    whole = found.bill.match(0)
    return {
        "schema": SCHEMA,
        "shipments": whole.shipments,
        "left_out": left_out_records(found.history),
        "holdout": found.holdout and _without_name(found.holdout._asdict()),
        "fit": _without_name(whole._asdict()),
        "outliers": found.bill.shipments.row[found.bill.is_outlier].tolist(),
        "warnings": notice_records(found.draft.warnings),
    }


def left_out_records(history: History) -> list[dict[str, Any]]:
    return [asdict(each) for each in history.left_out]


def _without_name(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key != "name"}


def study_tables(draft: Draft, settings: Settings) -> dict[str, Table]:
    """The history's network with no history: its sites, today's flows, and any lanes that need a row."""
    assert draft.current is not None
    units = usual_units(draft, draft.carriage.loading(settings.vehicle).unit_kg)
    sites, flows = replace(draft.sites, shipment_units=units), draft.current
    used = [each.key or name for name, each in SITE_COLUMNS.items() if each.is_used(getattr(sites, name))]
    tables = {
        "sites": {
            name: values for name, values in site_table(sites).items() if name in used and name != "matched"
        },
        "today": {
            name: np.array(values, object if name != "units" else float)
            for name, values in given_table(sites, flows).items()
        },
    }
    stays = flows.take(
        (sites.name[flows.origin] == sites.name[flows.destination])
        & (sites.is_depot[flows.origin] != sites.is_depot[flows.destination])
    )
    lanes = Lanes.create(stays.origin, stays.destination, unit_cost=0.0).overlay(
        *([draft.lanes] if draft.lanes else [])
    )
    if len(lanes):
        kept = ("from", "to", "km", "unit_cost", "min", "max", "mode", "product")
        tables["lanes"] = {name: values for name, values in lane_table(sites, lanes).items() if name in kept}
    return tables


def study_text(draft: Draft, settings: Settings, tables: list[str]) -> str:
    """A scenario file. It names no server, which is for each run to do."""
    vehicle, geography = draft.carriage.loading(settings.vehicle), settings.geography
    options = {
        "inputs": [f"{name}.csv" for name in (*tables, "rates") if name != "today"],
        "current": "today.csv",
        "other_lanes": "lanes" in tables
        and (draft.lanes is None or draft.settings.geography.other_lanes or geography.other_lanes),
        "roads": geography.km_source == "straight" and "straight",
        "local_km": geography.local_km,
        "currency": settings.tariff.currency,
        "distance_unit": settings.terms.distance_unit,
        "unit_name": settings.terms.unit_name,
        "vehicle": vehicle.name in PRESETS and vehicle.name,
        "unit_kg": vehicle.unit_kg,
        "capacity": units_per_truck(vehicle),
    }
    lines = [f"{key_of(name)} = {orjson.dumps(value).decode()}" for name, value in options.items() if value]
    card: RateCard | None = draft.carriage.card
    if (
        card is not None
        and not ((card.leg != "outbound") & np.isinf(card.kg_to) & np.isinf(card.units_to)).any()
    ):
        lines += [
            "# An assumption, for full trucks into a depot: the shipments say nothing of them.",
            f"truck-rate = {round(terms.rate(settings.tariff.truck_rate or DEFAULT_RATE), 10)}",
        ]
    return "\n".join([*lines, ""])
