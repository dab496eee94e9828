"""What a study found, for the page: sentences, tables and pictures in the words of the report."""

import base64
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from geotransport.api.depots import DepotStudy
from geotransport.api.rounds import RoundPlan
from geotransport.model.outcome import Outcome
from geotransport.render import periods, statement, wording
from geotransport.render.findings import Findings, TitledTable
from geotransport.render.history import MODEL_AGAINST_MODEL, bridge_table
from geotransport.render.pictures import Look
from geotransport.render.service import far_table, target_remarks
from geotransport.studies.statement.sources import plan_statement
from geotransport.web.drafts import site_records

_MOST_ROWS = 60
_FROM_NONE = (
    "The saving here counts from the network with no candidate open. "
    "The totals beside the map count from the baseline, which opens those that pay."
)
_LOOK = Look(title="", dpi=130)


def findings_view(findings: Findings) -> dict[str, Any]:
    return {
        "remarks": list(findings.remarks),
        "tables": [_table_view(table) for table in findings.tables],
        "pictures": {
            name: f"data:image/png;base64,{base64.b64encode(png).decode()}"
            for name, png in findings.pictures.items()
        },
    }


def _table_view(table: TitledTable) -> dict[str, Any]:
    return asdict(table) | {
        "columns": list(table.columns),
        "rows": [*zip(*table.columns.values(), strict=True)],
    }


def plan_details(outcome: Outcome) -> dict[str, dict[str, Any]]:
    """Only what this plan has, by its heading."""
    found = {}
    if outcome.problem.targets:
        tables = [far_table(outcome)] if outcome.out_of_reach.any() else []
        found["Service"] = Findings(target_remarks(outcome), tables)
    if (timetable := outcome.timetable) is not None:
        tables = [periods.by_period(outcome, timetable), periods.peaks(outcome, timetable, _MOST_ROWS)]
        found["Periods"] = Findings(tables=tables)
    if outcome.totals.by_mode:
        stated = plan_statement(outcome)
        tables = [
            table for name, table in statement.split_tables(stated, _MOST_ROWS).items() if name == "mode"
        ]
        found["Modes and CO₂"] = Findings([statement.lead(stated)], tables)
    return {title: findings_view(findings) for title, findings in found.items()}


def depots_view(study: DepotStudy) -> dict[str, Any]:
    """`opened` are the sites to try."""
    after = study._study.after
    findings = study._findings(_LOOK)
    findings = _round_findings(study.rounds, findings) if study.rounds else findings
    if findings.bridge:
        bridge = bridge_table(findings.bridge, after.problem.settings.tariff.currency)
        findings = replace(
            findings, remarks=[*findings.remarks, MODEL_AGAINST_MODEL], tables=[bridge, *findings.tables]
        )
    if study._study.before is not None and not study._study.request.anywhere:
        findings = replace(findings, remarks=[*findings.remarks, _FROM_NONE])
    sites = after.problem.sites
    return findings_view(findings) | {
        "opened": site_records(sites.take(sites.rows_of(np.array(study.opened, dtype=object))), ()),
        "warnings": [notice.message for notice in after.warnings],
        "basis": wording.basis_line(after),
    }


def rounds_view(plan: RoundPlan) -> dict[str, Any]:
    return findings_view(_round_findings(plan, Findings())) | {
        "warnings": [notice.message for notice in plan.warnings]
    }


def _round_findings(plan: RoundPlan, first: Findings) -> Findings:
    from geotransport.render.rounds import words
    from geotransport.render.rounds.round_map import map_bytes

    found, delivery = plan._found, plan._found.delivery
    day = words.shown_day(delivery)
    numbers = [number for number, each in enumerate(delivery.rounds) if each.day == day][:_MOST_ROWS]
    remarks = [
        f"{words.totals_line(delivery)}.",
        words.saving_sentence(found),
        *words.basis_sentences(delivery),
    ]
    tables = [
        words.comparison_table(found),
        words.bases_table(delivery),
        words.rounds_table(delivery, numbers, most_named=8),
    ]
    has_map = found.plan.problem.sites.is_located.all()
    pictures = {"the rounds": map_bytes(found, day, _LOOK, "png")} if has_map else {}
    return Findings([*first.remarks, *remarks], [*first.tables, *tables], pictures)
