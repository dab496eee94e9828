"""Rounds, and depots that were chosen by them, as JSON."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from geotransport.io.documents import (
    SCHEMA,
    notice_records,
    plan_document,
    settings_document,
    totals_document,
)
from geotransport.io.rounds.tables import round_table
from geotransport.io.study_documents import depots_document
from geotransport.io.tables import records
from geotransport.studies.rounds.depots import RoundDepots
from geotransport.studies.rounds.pricing import Delivery
from geotransport.studies.rounds.study import RoundFindings


def round_totals(delivery: Delivery) -> dict[str, Any]:
    """Of the rounds alone, over the whole period. None is unknown."""
    sums = {name: delivery.total(name) for name in ("cost", "km", "hours", "co2_kg", "co2_wtw_kg", "fuel_l")}
    count, totals = delivery.count, delivery.plan.totals
    return {name: None if math.isnan(value) else value for name, value in sums.items()} | {
        "rounds": int(count) if count.is_integer() else count,
        "units": totals.units,
        "unmet": totals.unmet,
    }


def _rounds(delivery: Delivery) -> list[dict[str, Any]]:
    sites = delivery.plan.problem.sites
    return [
        record
        | {
            "stops": [
                {"id": sites.id[row], "units": units}
                | ({"stop": number, "product": sites.product[row]} if sites.has_products else {})
                for number, stop in enumerate(each.stops, 1)
                for row, units in stop.parts
            ]
        }
        for record, each in zip(records(round_table(delivery)), delivery.rounds, strict=True)
    ]


def _days(delivery: Delivery) -> dict[str, Any]:
    if (days := delivery.days).kind == "single":
        return {}
    routed = [
        {"day": day, "weight": weight} for day, weight in zip(days.labels, days.weights.tolist(), strict=True)
    ]
    return {
        "days": {"kind": days.kind, "count": days.count, "is_sample": not days.is_whole, "routed": routed}
    }


def rounds_document(found: RoundFindings) -> dict[str, Any]:
    delivery, plan = found.delivery, found.plan
    sites = plan.problem.sites
    return {
        "schema": SCHEMA,
        "status": "feasible",
        "rounds": _rounds(delivery),
        "totals": round_totals(delivery),
        "total_cost": plan.totals.cost,
        "network_totals": totals_document(plan.totals),
        "unserved": [
            {"id": sites.id[row], "units": plan.unmet[row].item()} for row in np.flatnonzero(plan.unmet)
        ],
        **({} if found.opened is None else {"opened": found.opened}),
        **_days(delivery),
        "saving_against_direct": found.saving,
        "direct_totals": round_totals(found.trips),
        "settings": settings_document(plan.problem),
        "round_settings": asdict(delivery.legs.options) | {"seed": found.seed},
        "warnings": notice_records(plan.warnings),
        "direct": plan_document(found.direct),
    }


def round_depots_document(study: RoundDepots) -> dict[str, Any]:
    document, choice = rounds_document(study.rounds) | depots_document(study), study.choice
    if choice is None:
        return document
    tried = [
        {
            "opened": study.names(trial),
            "total_cost": trial.delivery.cost,
            "unmet": trial.delivery.plan.totals.unmet,
        }
        for trial in choice.trials
    ]
    rival = choice.by_direct_trips
    direct = rival and {
        "opened": study.names(rival),
        "differs": rival is not choice.best,
        "total_cost": rival.delivery.cost,
    }
    return document | {"ranking_is_proven": False, "tried": tried, "direct_choice": direct}
