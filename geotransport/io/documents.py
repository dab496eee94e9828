"""A plan as JSON."""

import io
import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import orjson

from geotransport.geo.resources import DATA_VERSION
from geotransport.io.freight_documents import carriage_document
from geotransport.io.packed_lanes import pack_lanes
from geotransport.io.period_documents import calendar_document, period_table, stock_table
from geotransport.io.tables import Table, flow_table, given_table, records, solved_site_table
from geotransport.model.emissions import factor_source, loaded_factors
from geotransport.model.haulage import Haulage
from geotransport.model.lanes import LANE_COLUMNS, ROAD
from geotransport.model.notices import Notice
from geotransport.model.outcome import Outcome, Totals, kinds_in
from geotransport.model.problem import Problem
from geotransport.model.sites import SITE_COLUMNS

SCHEMA, LATEST_SCHEMA = 1, 2
HEADER_NAME = "geotransport"
"""The member of a GeoJSON file, and the table of a GeoPackage, that holds all but the sites and flows."""


def schema_of(problem: Problem) -> int:
    """The earliest format that holds it, so that an earlier version opens all that it would not misread."""
    sites, current, facilities = problem.sites, problem.draft.current, problem.sites.facilities
    tables = ((SITE_COLUMNS, sites), (LANE_COLUMNS, problem.lanes))
    later = [
        c.schema for of, rows in tables for n, c in of.items() if c.schema > 1 and c.is_used(getattr(rows, n))
    ]
    opens_whole = (sites.candidate & ~facilities.is_first).any()
    names_modes = current is not None and not set(current.mode) <= {"", ROAD}
    return max(
        [
            problem.settings.schema,
            *later,
            2 if opens_whole or names_modes or problem.draft.carriage.is_used or problem.periods else 1,
        ]
    )


def plan_document(outcome: Outcome) -> dict[str, Any]:
    tables = {"sites": list(records(saved_site_table(outcome))), "flows": list(records(flow_table(outcome)))}
    if (timetable := outcome.timetable) is not None:
        tables |= {
            "stocks": list(records(stock_table(timetable))),
            "periods": list(records(period_table(timetable))),
        }
    return plan_header(outcome) | tables | given_document(outcome.problem)


def saved_site_table(outcome: Outcome) -> Table:
    """Files have no infinity, so `unlimited` tells a quantity with no limit from a forgotten one."""
    return solved_site_table(outcome) | {"unlimited": np.isinf(outcome.problem.sites.quantity)}


def given_document(problem: Problem) -> dict[str, Any]:
    """What it takes to solve a plan again, besides its sites and settings."""
    draft = problem.draft
    return {
        "tableau_rows": draft.tableau_rows,
        "lanes": None if draft.lanes is None else pack_lanes(draft.sites, draft.lanes),
        "current_flows": None if draft.current is None else given_table(problem.sites, draft.current),
        **({"freight": carriage_document(draft.carriage)} if draft.carriage.is_used else {}),
        **({"calendar": calendar_document(problem)} if problem.periods else {}),
    }


def totals_document(totals: Totals, *, has_periods: bool = False) -> dict[str, Any]:
    costs = {kind: getattr(totals.costs, kind) for kind in kinds_in(totals.costs) + ["holding"] * has_periods}
    document = asdict(totals) | {"costs": costs, "service": [*map(asdict, totals.service)]}
    return {key: value for key, value in document.items() if key != "by_mode" or value}


def plan_header(outcome: Outcome) -> dict[str, Any]:
    """All of the plan but its tables."""
    return {
        "schema": schema_of(outcome.problem),
        "status": outcome.status,
        "method": outcome.method,
        "lower_bound": outcome.lower_bound,
        **({} if outcome.is_bound_checked else {"bound_source": "highs"}),
        "settings": settings_document(outcome.problem),
        "totals": totals_document(outcome.totals, has_periods=outcome.timetable is not None),
        "warnings": notice_records(outcome.warnings),
        "violations": notice_records(outcome.violations),
    }


def settings_document(problem: Problem) -> dict[str, Any]:
    """The choices, and what followed from them."""
    settings = problem.settings
    capacities, rates = problem.fleet.capacities.tolist(), problem.rates.tolist()
    vehicles = [
        {"name": vehicle.name, "units_per_truck": capacity, "cost_per_vehicle_km": rate * capacity}
        | {
            f"{name}_per_km": None if math.isnan(value) else value
            for name, value in loaded_factors(vehicle, settings.emissions)._asdict().items()
        }
        | {"source": factor_source(vehicle, settings.emissions)}
        for vehicle, capacity, rate in zip(problem.fleet.vehicles, capacities, rates, strict=True)
    ]
    factors = vehicles[0] | {"other_vehicles": vehicles[1:]}
    if by_tonne_km := Haulage.of(problem).factors if problem.lanes.has_modes or settings.factors else ():
        factors["modes"] = [*map(asdict, by_tonne_km)]
    return settings.to_dict() | {"data_version": DATA_VERSION, "factors": factors}


def notice_records(notices: tuple[Notice, ...]) -> list[dict[str, Any]]:
    return [
        {"code": notice.code, "message": notice.message, "sites": list(notice.sites)} for notice in notices
    ]


def json_bytes(document: Any) -> bytes:
    """Strict JSON, with a line for each top-level key and for each item of a list or iterator under one."""
    # Piece by piece, since each result of orjson holds on to kilobytes, however short it is.
    file = io.BytesIO()
    file.write(b"{")
    for number, (key, value) in enumerate(document.items()):
        file.write(b"%b\n %b: " % (b"," if number else b"", _compact(key)))
        has_rows = isinstance(value, list) and value and isinstance(value[0], dict | list)
        if has_rows or isinstance(value, Iterator):
            file.write(b"[")
            file.writelines((b",\n  " if row else b"\n  ") + _compact(item) for row, item in enumerate(value))
            file.write(b"\n ]")
        else:
            file.write(_compact(value))
    file.write(b"\n}\n")
    return file.getvalue()


def _compact(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)
