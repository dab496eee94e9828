"""The report, one HTML file that holds all it needs; and a plan at a glance, for Jupyter."""

import base64
from importlib.metadata import version

import numpy as np
from jinja2.utils import htmlsafe_json_dumps

from geotransport.model.outcome import Outcome
from geotransport.model.palette import shared_colors
from geotransport.model.problem import Problem
from geotransport.render import wording
from geotransport.render.findings import Findings
from geotransport.render.history import MODEL_AGAINST_MODEL, bridge_table
from geotransport.render.pages import page_text
from geotransport.render.report import assets, charts, listings
from geotransport.render.report.comparison import compare
from geotransport.render.report.headline import key_figures
from geotransport.render.report.payload import is_mappable, map_payload
from geotransport.render.report.period_tables import period_listings
from geotransport.render.report.periods import period_section
from geotransport.render.report.phrases import price_lead
from geotransport.studies.savings.saving import saving_between

_NOTEBOOK_ROWS = 15
_NO_FINDINGS = Findings()


def report_bytes(
    outcome: Outcome,
    *,
    title: str | None = None,
    before: Outcome | None = None,
    findings: Findings = _NO_FINDINGS,
    offered: Problem | None = None,
) -> bytes:
    """`before` adds a comparison with an earlier plan. `offered` has the candidates of a study of service."""
    plans = [outcome] if before is None else [outcome, before]
    colors = shared_colors(plans)
    has_map = all(map(is_mappable, plans))
    script = assets.page_script(with_map=has_map)
    return page_text(
        "report/page.html",
        title=title or wording.headline(outcome),
        status=wording.headline(outcome),
        outcome=outcome,
        figures=key_figures(outcome),
        basis=wording.basis_line(outcome),
        remarks=findings.remarks,
        bridge=findings.bridge
        and listings.titled_listing(
            bridge_table(findings.bridge, outcome.problem.settings.tariff.currency), 0, "bridge"
        ),
        bridge_note=MODEL_AGAINST_MODEL,
        bill=_bill(outcome),
        period_tables=period_listings(outcome),
        over_time=outcome.timetable and period_section(outcome, outcome.timetable),
        service=_service(outcome, before, offered),
        statement=_statement(outcome),
        cost_map=_cost_map(outcome) if has_map and outcome.problem.draft.carriage.is_used else "",
        alternatives=[
            (table.title, listings.titled_listing(table, at)) for at, table in enumerate(findings.tables)
        ],
        pictures={name: base64.b64encode(png).decode() for name, png in findings.pictures.items()},
        map_json=_map_json(outcome, before) if has_map else None,
        map_style=assets.map_style() if has_map else "",
        diagrams=[] if has_map else [(diagram_url(plan), wording.totals_line(plan)) for plan in plans],
        comparison=None
        if before is None
        else compare(before, outcome, findings.saving or saving_between(before, outcome)),
        utilisation=charts.utilisation(outcome, colors),
        co2=charts.co2_by_supplier(outcome, colors),
        distance=charts.demand_by_distance(outcome),
        lanes=listings.lane_listing(outcome),
        sites=listings.site_listing(outcome),
        price_lead=price_lead(outcome),
        matches=listings.match_listing(outcome),
        assumptions=wording.assumptions(outcome),
        proof=wording.proof_sentence(outcome),
        has_estimates=wording.has_estimates(outcome),
        credits=list(
            dict.fromkeys(line for plan in plans for line in wording.credit_lines(plan, on_map=has_map))
        ),
        version=version("geotransport"),
        script=script,
        policy=assets.security_policy(script),
    ).encode()


def _bill(outcome: Outcome) -> object:
    if outcome.problem.draft.bill is None:
        return None
    from geotransport.render.report.history import plan_bill

    return plan_bill(outcome)


def _statement(outcome: Outcome) -> object:
    if not outcome.totals.by_mode:
        return None
    from geotransport.render.report.statement import statement_section
    from geotransport.studies.statement.sources import plan_statement

    return statement_section(plan_statement(outcome))


def _service(outcome: Outcome, before: Outcome | None, offered: Problem | None) -> object:
    if not (outcome.totals.service or offered):
        return None
    from geotransport.render.report.service import service_section

    return service_section(outcome, before, offered)


def _cost_map(outcome: Outcome) -> str:
    from geotransport.render.pictures import Look, cost_to_serve_bytes

    return base64.b64encode(cost_to_serve_bytes(outcome, Look(dpi=110), "png")).decode()


def _map_json(outcome: Outcome, before: Outcome | None) -> str:
    payload = map_payload(outcome, before=before)
    return htmlsafe_json_dumps(payload, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def diagram_url(outcome: Outcome) -> str:
    from geotransport.render.pictures import Look, diagram_bytes

    svg = diagram_bytes(outcome, Look(title=""), "svg")
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def notebook_html(outcome: Outcome) -> str:
    """A fragment with no script, whose styles touch nothing else. It traces no route and finds no price."""
    largest = np.sort(np.argsort(-outcome.flows.units, kind="stable")[:_NOTEBOOK_ROWS])
    return page_text(
        "report/notebook.html",
        status=wording.headline(outcome),
        proof=wording.proof_sentence(outcome),
        figures=key_figures(outcome),
        basis=wording.basis_line(outcome),
        notices=[*outcome.violations, *outcome.warnings],
        lanes=listings.lane_listing(outcome, largest),
        lane_count=len(outcome.flows),
    )
