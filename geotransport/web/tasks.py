"""The work behind each route, done through the Python API in a worker process."""

import tempfile
import traceback
from dataclasses import asdict, replace
from operator import attrgetter
from pathlib import Path
from typing import Any

from geotransport.api.comparison import Comparison
from geotransport.api.depots import locate_depots
from geotransport.api.formats import Style
from geotransport.api.front import pareto_front
from geotransport.api.output import result_bytes
from geotransport.api.plan import Plan
from geotransport.errors import Fault, GeotransportError, InfeasibleError, InputError
from geotransport.io.study_documents import saving_document
from geotransport.io.study_tables import front_table
from geotransport.io.tables import records
from geotransport.model import terms
from geotransport.model.changes import share_currency
from geotransport.model.options import Geography, Terms, worded_by
from geotransport.model.progress import announce
from geotransport.render.front import front_remarks
from geotransport.studies.savings.saving import Saving
from geotransport.web import messages
from geotransport.web.controls import as_control
from geotransport.web.opening import open_files
from geotransport.web.page_messages import Source
from geotransport.web.page_tasks import PageTasks, against, per_period
from geotransport.web.plans import Plans
from geotransport.web.saved import study_bytes
from geotransport.web.study import Model, Site, Study
from geotransport.web.views import plan_view


class Tasks:
    """Each task takes a request, and gives the body of its answer. The page's own are called `page.NAME`."""

    def __init__(self, services: Geography, scratch: str) -> None:
        self._services, self._scratch, self._plans = services, scratch, Plans(services)
        self.page = PageTasks(services, self._plans)

    def warm_up(self) -> None:
        """A first plan loads the gazetteer, the roads and the libraries."""
        sites = [Site(id="Bonn", role="supplier", quantity=1), Site(id="Köln", role="recipient", quantity=1)]
        Tasks(Geography(), self._scratch).plan(messages.PlanRequest(study=Study(sites=sites)))

    def answer(self, task: str, request: Model) -> messages.Reply:
        tempfile.tempdir = self._scratch
        try:
            with worded_by(as_control), terms.used(Terms()):
                return messages.Reply(200, messages.encoded(attrgetter(task)(self)(request)))
        except messages.RefusedError as error:
            return messages.Reply(422, messages.encoded(error.refusal))
        except GeotransportError as error:
            status = (
                422 if isinstance(error, InputError) else 409 if isinstance(error, InfeasibleError) else 503
            )
            return messages.refused(status, *error.faults)
        except MemoryError:
            return messages.refused(
                503, "The memory ran out. List only the lanes that matter, or split the network."
            )
        except Exception:
            traceback.print_exc()
            return messages.refused(
                500, "This is a fault in geotransport. Please report it, with what the terminal shows."
            )

    def read(self, request: messages.ReadRequest) -> messages.Opened:
        announce("Reading")
        found, _ = open_files(Source(**dict(request)), self._services, is_partial=False)
        return messages.Opened(**{name: getattr(found, name) for name in messages.Opened.model_fields})

    def plan(self, request: messages.PlanRequest) -> dict[str, Any]:
        study, plan, baseline = request.study, self._plans.best(request.study), self._baseline(request)
        pinned, today = (against(other, plan, study) for other in (baseline, self._plans.today(study, None)))
        fair = saving_document(pinned[1] if pinned else Saving())
        del fair["saving"]
        is_comparable = baseline and share_currency(baseline._outcome, plan._outcome)
        savings = asdict(Comparison(baseline, plan).savings) if baseline and is_comparable else None
        view = plan_view(study, plan._outcome, baseline=pinned, today=today)
        return {"plan": plan.to_dict(), "savings": savings, **fair, "view": view}

    def export(self, request: messages.ExportRequest) -> bytes:
        """The report compares the plan with the baseline, or else with today's flows."""
        study, plan = request.study, self._plans.best(request.study)
        if request.format == "study":
            return study_bytes(plan, study, request.baseline)
        before = (
            (self._baseline(request) or self._plans.today(study, None)) if request.format == "html" else None
        )
        is_comparable = before and share_currency(before._outcome, plan._outcome)
        announce("Drawing and writing")
        result = Comparison(before, plan) if before and is_comparable else plan
        return result_bytes(result, Path(f"plan.{request.format}"), Style(title=request.title))

    def front(self, request: messages.FrontRequest) -> messages.FrontFound:
        network = self._plans.network(request.study)
        found = pareto_front(
            network, rules=replace(network.rules, co2_cap_kg=None), time_limit_s=request.study.time_limit_s
        )
        points = [
            messages.FrontPoint(**row, co2_cap_kg=point.network.rules.co2_cap_kg)
            for row, point in zip(records(front_table(found._front)), found.points, strict=True)
        ]
        remarks = front_remarks(found._front, None)
        return messages.FrontFound(complete=found.complete, points=points, remarks=remarks)

    def opportunities(self, request: messages.OpportunityRequest) -> dict[str, Any]:
        from geotransport.web.opportunities import fitting_population, opportunities_document

        network = self._plans.network(request.study)
        if network._problem.sites.candidate.any():
            cause = "The opportunity map tries one new depot, and this study has candidates of its own."
            raise InputError(Fault("rival-options", cause, "Close them, or make them ordinary sites, first."))
        study = locate_depots(
            network,
            anywhere=True,
            supply=per_period(request.supply, network),
            through=request.through,
            stocked=not request.through and network._problem.draft.carriage.drops is not None,
            fixed_cost=request.fixed_cost,
            min_population=request.min_population or fitting_population(network._problem.sites),
            time_limit_s=request.study.time_limit_s,
        )._study
        return opportunities_document(study)

    def _baseline(self, request: messages.PlanRequest) -> Plan | None:
        try:
            return None if request.baseline is None else self._plans.best(request.baseline)
        except GeotransportError as error:
            raise InputError(
                Fault("no-baseline", f"The baseline has no plan, so leave it out. {error}")
            ) from None
