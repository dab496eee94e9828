"""Studies as JSON."""

from dataclasses import asdict
from typing import Any

from geotransport.io.documents import SCHEMA, notice_records, plan_document, settings_document
from geotransport.io.tables import flow_columns, records, table_of
from geotransport.planning.pricing import price_flows
from geotransport.studies.depots.findings import DepotFindings, Ranked
from geotransport.studies.depots.objectives import Siting
from geotransport.studies.front import SolvedFront
from geotransport.studies.history.bridge import Bridge
from geotransport.studies.methods import MethodStudy, Trace
from geotransport.studies.savings.saving import Saving
from geotransport.studies.shifts import shifts_along

_MOST_FLOWS_LISTED = 100_000


def saving_document(saving: Saving) -> dict[str, Any]:
    return {
        "saving": saving.total,
        "saving_by_cost": saving.by_cost,
        "caveats": notice_records(saving.caveats),
        "fair_saving": saving.fair,
        "break_even_stocking_cost": saving.break_even_stocking_cost,
    }


def methods_document(study: MethodStudy) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "optimum": study.classic.optimum.totals.cost,
        "has_equal_plans": study.has_equal_plans,
        "settings": settings_document(study.classic.problem),
        "warnings": notice_records(study.warnings),
        "methods": {method: _method_document(trace) for method, trace in study.traces.items()},
    }


def _method_document(trace: Trace) -> dict[str, Any]:
    """A long trace lists the flows of its first and last plans only."""
    problem, tableau = trace.classic.problem, trace.classic.tableau
    lists_all = len(trace.pivots) * sum(tableau.shape) <= _MOST_FLOWS_LISTED
    steps = list(records(trace.figures))
    for number, (step, amounts) in enumerate(zip(steps, trace.amounts(), strict=True)):
        step["flows"] = None
        if lists_all or number in (0, len(trace.pivots)):
            flows = price_flows(problem, tableau.shipment(amounts))
            step["flows"] = list(records(flow_columns(problem, flows)))
    return {
        "start_cost": steps[0]["cost"],
        "above_optimum_percent": steps[0]["above_optimum_percent"],
        "improvements": trace.improvements,
        "steps": steps,
    }


def bridge_document(bridge: Bridge | None) -> dict[str, Any]:
    return {"bridge": asdict(bridge)} if bridge else {}


def depots_document(study: DepotFindings) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "opened": study.opened,
        "closed": study.closed,
        **saving_document(study.saving),
        "extra_units": study.gain.extra_units,
        "extra_cost": study.gain.extra_cost,
        "local_saving": study.local_saving,
        "break_even_fixed_cost": study.break_even,
        "ranking": list(records(table_of(study.ranked, Ranked))),
        "ranking_is_proven": study.ranking is None or study.ranking.is_proven,
        "runners_up": [asdict(runner_up) for runner_up in study.runners_up],
        **({"siting": _siting_document(study.siting)} if study.siting else {}),
        **({"counts": [*map(asdict, study.counts)]} if study.is_greenfield else {}),
        **({"sizes": [*map(asdict, study.sizes)]} if study.after.timetable else {}),
        "before": None if study.before is None else plan_document(study.before),
        "after": plan_document(study.after),
    }


def _siting_document(siting: Siting) -> dict[str, Any]:
    sited = siting.sited
    return {
        "objective": siting.objective,
        "candidates": siting.offered.sites.facilities.count(siting.offered.sites.candidate),
        "value": sited.value,
        "bound": sited.bound,
        "is_proven": sited.is_proven,
        **({} if sited.is_checked else {"bound_source": "highs"}),
        "best_alone": [asdict(reach) for reach in siting.best_alone],
    }


def front_document(front: SolvedFront) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "complete": front.is_complete,
        "linear": front.is_linear,
        "proportional": front.is_proportional,
        "points": [plan_document(point) for point in front.points],
        **({"shifts": shift_records(front)} if front.points[0].problem.lanes.has_modes else {}),
    }


def shift_records(front: SolvedFront) -> list[dict[str, Any]]:
    return [
        asdict(shift)
        | {
            "lanes": [
                {"from": m.origin, "to": m.destination, "mode": m.mode, "units": m.units} for m in shift.lanes
            ]
        }
        for shift in shifts_along(front)
    ]
