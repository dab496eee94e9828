"""The report's section on service."""

import base64
from dataclasses import dataclass

from geotransport.model import terms
from geotransport.model.clock import Clock
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.render.charts import chart_bytes
from geotransport.render.pictures import Look
from geotransport.render.report.listings import Listing, titled_listing
from geotransport.render.service import far_table, step_table, target_remarks
from geotransport.render.study_charts import reach_chart
from geotransport.studies.service import Steps, service_steps

_LOOK = Look(dpi=130, size_in=(7.5, 3.4))
_SECONDS_FOR_STEPS = 15


@dataclass(frozen=True)
class ServiceSection:
    remarks: list[str]
    pictures: dict[str, str]
    tables: list[tuple[str, Listing, str]]
    """Each with its heading and a note."""


def service_section(plan: Outcome, before: Outcome | None, offered: Problem | None) -> ServiceSection:
    """`offered` has the candidates that the plan's sites were chosen from."""
    plans, pictures, remarks, tables = (
        {"Before": before, "After": plan} if before else {"Plan": plan},
        {},
        target_remarks(plan, before),
        [],
    )
    for unit in ("km", "hours"):
        if chart := reach_chart(plans, unit):
            pictures[chart.title] = base64.b64encode(chart_bytes(chart, _LOOK, "png")).decode()
    if plan.totals.service and plan.totals.service[0].share is not None:
        if plan.method == "exact":
            with (clock := Clock(_SECONDS_FOR_STEPS)).listening():
                steps = service_steps(offered or plan.problem, clock)
            if steps.rows:
                table = step_table(steps, plan)
                tables.append((table.title, titled_listing(table, 0, "service"), _note(steps)))
        if plan.out_of_reach.any():
            table = far_table(plan)
            note = terms.say("The map marks them, and the GIS files have their units as out_of_reach.")
            tables.append((table.title, titled_listing(table, 1, "service"), note))
    return ServiceSection(remarks, pictures, tables)


def _note(steps: Steps) -> str:
    rules = "Each row is the cheapest plan with that share, under the other rules."
    if not steps.is_complete:
        return f"{rules} Time ran out, so a higher share may be possible."
    return f"{rules} No plan with these sites to choose from gives more than the last."
