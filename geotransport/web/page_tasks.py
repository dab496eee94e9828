"""The work behind the page's own routes. It keeps the data, the shared settings and the what-ifs apart."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from geotransport.api import formats
from geotransport.api.depots import DepotStudy, locate_depots
from geotransport.api.formats import Style
from geotransport.api.network import Network
from geotransport.api.output import result_bytes
from geotransport.api.plan import Plan
from geotransport.api.rounds import RoundPlan, plan_rounds
from geotransport.errors import GeotransportError
from geotransport.io.documents import plan_document
from geotransport.model import terms
from geotransport.model.changes import share_currency
from geotransport.model.clock import Clock
from geotransport.model.methods import OWN_PLAN
from geotransport.model.notices import Notice, listing
from geotransport.model.options import Geography, Rounds, given, worded_by
from geotransport.model.problem import Draft
from geotransport.model.progress import announce
from geotransport.render.differences import comparison_remarks
from geotransport.render.findings import Findings
from geotransport.studies.history.bridge import bridge_of
from geotransport.studies.savings.saving import saving_between
from geotransport.web.controls import as_depot_control
from geotransport.web.findings import depots_view, plan_details, rounds_view
from geotransport.web.opening import open_files
from geotransport.web.page_messages import Cases, DepotOptions, Download, Question, Source, Understood
from geotransport.web.plans import Plans, fingerprint, with_bill
from geotransport.web.saved import study_bytes
from geotransport.web.study import Study
from geotransport.web.views import Against, plan_view, stocking_notes

_MOST_WHAT_IFS = 50


def against(before: Plan | None, after: Plan, study: Study) -> Against | None:
    if before is None:
        return None
    saving = saving_between(before._outcome, after._outcome, Clock(study.time_limit_s))
    lost = _lost_flows(study, before) if before._outcome.method == OWN_PLAN else ()
    return before._outcome, replace(saving, caveats=(*lost, *saving.caveats))


def _lost_flows(study: Study, today: Plan) -> tuple[Notice, ...]:
    assert study.current_flows is not None
    named = dict.fromkeys([*study.current_flows.senders, *study.current_flows.receivers])
    known = set(today._outcome.problem.sites.id)
    if not (gone := [id for id in named if id not in known]):
        return ()
    message = (
        f"Today's flows lack the lanes of {listing(gone)}, deleted from the data. "
        "To see what giving up a site saves, undo that and close it."
    )
    return (Notice("flows-cut", message, tuple(gone)),)


def per_period(quantity: float | None, network: Network) -> float | None:
    """The page shows each quantity over all periods."""
    return quantity and quantity / (len(network._problem.periods) or 1)


class PageTasks:
    def __init__(self, services: Geography, plans: Plans) -> None:
        self._services, self._plans = services, plans
        self._read: tuple[bytes, Draft | None] = (b"", None)
        self._answered: tuple[bytes, DepotStudy | RoundPlan] | None = None

    def read(self, source: Source) -> Understood:
        announce("Reading")
        found, draft = open_files(source, self._services, is_partial=True)
        if found.has_more:
            self._read = fingerprint(source), draft
        return found

    def plan(self, cases: Cases) -> dict[str, Any]:
        study, plan = cases.study, self._plans.best(cases.study)
        baseline, why_none = self._other(study.sharing(cases.baseline))
        pinned = trial = against(baseline, plan, study)
        if cases.trial:
            others = study.model_copy(update={"sites": [s for s in study.sites if s.id != cases.trial]})
            if (without := self._other(others)[0]) is not baseline:
                trial = against(without, plan, study)
        today = against(self._today(cases), plan, study)
        view = plan_view(
            study, plan._outcome, baseline=pinned, today=today, trial=trial if cases.trial else None
        )
        document = plan_document(plan._outcome)
        return {
            "plan": {name: document[name] for name in ("status", "settings", "sites", "flows")},
            "view": view | {"no_baseline": why_none, "details": plan_details(plan._outcome)},
        }

    def download(self, request: Download) -> bytes:
        study, plan = request.study, self._plans.best(request.study)
        if request.format == "study":
            data, baseline = study.sharing(request.data), study.sharing(request.baseline)
            return study_bytes(plan, study, baseline, data=data, scenarios=request.scenarios)
        announce("Drawing and writing")
        if request.format == "html":
            return self._report(request, plan)
        return result_bytes(plan, Path(f"plan.{request.format}"), Style())

    def study(self, question: Question) -> dict[str, Any] | bytes:
        """The last findings are kept, so that their files tell of the very ones on screen."""
        key = fingerprint(question, "file", "name")
        if self._answered is None or self._answered[0] != key:
            asked = question.depots
            self._answered = key, self._depots(question, asked) if asked else self._rounds(question)
        found = self._answered[1]
        announce("Drawing and writing")
        terms.adopt(found._terms)
        if question.file:
            figure, _, ending = question.file.rpartition(".")
            return result_bytes(
                found, Path(f"study.{ending}"), Style(title=question.name, figure=figure or None)
            )
        return depots_view(found) if isinstance(found, DepotStudy) else rounds_view(found)

    def _rounds(self, question: Question) -> RoundPlan:
        network = self._plans.network(question.study, self._origin(question))
        return plan_rounds(network, **asdict(question.study.rounds or Rounds()))

    def _depots(self, question: Question, asked: DepotOptions) -> DepotStudy:
        """A closure counts as part of the change, so that "before" is the network as it stands."""
        study, origin = question.study, self._origin(question)
        closed = [
            site.id for site in study.sites if site.closed and site.role != "recipient" and not site.candidate
        ]
        sites = [
            site.model_copy(update={"closed": False}) if site.id in closed else site for site in study.sites
        ]
        network = self._plans.network(study.model_copy(update={"sites": sites}), origin)
        options = asked.model_dump() | (asdict(study.rounds or Rounds()) if asked.rounds else {})
        if asked.anywhere:
            from geotransport.web.opportunities import fitting_population

            options["min_population"] = fitting_population(network._problem.sites)
            options["stocked"] = not asked.through and network._problem.draft.carriage.drops is not None
        options |= {"supply": per_period(asked.supply, network), "workers": asked.draws and 1}
        with worded_by(as_depot_control):
            found = locate_depots(network, close=closed, time_limit_s=study.time_limit_s, **given(options))
        today = None if asked.rounds else self._today(question)
        return replace(found, _current=today and with_bill(today, origin))

    def _report(self, cases: Cases, plan: Plan) -> bytes:
        """It is against the baseline, or else today's flows, and says which."""
        study, origin = cases.study, self._origin(cases)
        baseline, today = self._other(study.sharing(cases.baseline))[0], self._today(cases)
        after = with_bill(plan, origin)._outcome
        after = replace(after, warnings=tuple(dict.fromkeys([*cases.warnings, *after.warnings])))
        remarks = [f"What was changed: {listing(cases.what_ifs, _MOST_WHAT_IFS)}."] if cases.what_ifs else []
        compared = []
        for name, other in (("the baseline", baseline), ("today's flows", today)):
            if other and share_currency(other._outcome, after) and (pair := against(other, plan, study)):
                remarks.append(f"Against {name}: {' '.join(comparison_remarks(pair[0], after, pair[1]))}")
                compared.append(pair)
        remarks += stocking_notes(after, compared[0] if compared else None)
        before, saving = compared[0] if compared else (None, None)
        bridge = None
        if today and origin:
            plans = [each._outcome for each in (baseline, plan) if each]
            bridge = bridge_of(with_bill(today, origin)._outcome, *plans)
        findings = Findings(remarks, saving=saving, bridge=bridge)
        return formats.report(after, Style(title=cases.name), before=before, findings=findings)

    def _other(self, study: Study | None) -> tuple[Plan | None, str | None]:
        """A case that is only compared with. If it has no plan, this says why, and the study's own plan stands."""
        try:
            return self._plans.best(study) if study else None, None
        except GeotransportError as error:
            return None, str(error)

    def _today(self, cases: Cases) -> Plan | None:
        return self._plans.today(cases.study, cases.data or cases.baseline)

    def _origin(self, cases: Cases) -> Draft | None:
        if cases.source and self._read[0] != fingerprint(cases.source):
            self.read(cases.source)
        return self._read[1] if cases.source else None
