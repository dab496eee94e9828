"""The plans of studies. Recent ones are kept, so that a download is the very plan on screen.

Asking for a network or a plan puts its terms in force, for whatever is then said of it.
"""

import hashlib
from dataclasses import replace

from geotransport.api.comparison import current_plan
from geotransport.api.network import Network, network_of
from geotransport.api.plan import Plan, solve
from geotransport.geo.preparing import locate_and_measure
from geotransport.model import terms
from geotransport.model.options import Geography
from geotransport.model.problem import Draft, Problem
from geotransport.model.progress import announce
from geotransport.web.drafts import as_today, planned_draft
from geotransport.web.study import Model, Study

_PLANS_KEPT = 12
_LANES_KEPT = 10_000_000


def fingerprint(model: Model, *without: str) -> bytes:
    return hashlib.sha256(model.model_dump_json(exclude=set(without)).encode()).digest()


class Plans:
    def __init__(self, services: Geography) -> None:
        self._services = services
        self._last: Problem | None = None
        self._kept: dict[tuple[str, bytes], Plan] = {}

    def network(self, study: Study, origin: Draft | None = None) -> Network:
        draft = planned_draft(study, self._services, origin)
        terms.adopt(draft.settings.terms)
        self._last = locate_and_measure(draft, draft.settings, known=self._last)
        terms.adopt(self._last.terms)
        return network_of(self._last)

    def best(self, study: Study) -> Plan:
        if (plan := self._kept.get(key := ("best", fingerprint(study)))) is None:
            network = self.network(study)
            announce("Solving")
            plan = solve(network, time_limit_s=study.time_limit_s)
        terms.adopt(plan._terms)
        return self._keep(key, plan)

    def today(self, study: Study, data: Study | None) -> Plan | None:
        """Today's flows on the data, priced as the study is."""
        if study.current_flows is None:
            return None
        whole = as_today(data or study, study)
        if (plan := self._kept.get(key := ("today", fingerprint(whole)))) is None:
            best = self._kept.get(("best", key[1]))
            plan = current_plan(best.network if best else self.network(whole))
        return plan and self._keep(key, plan)

    def _keep(self, key: tuple[str, bytes], plan: Plan) -> Plan:
        self._kept.pop(key, None)
        self._kept[key] = plan
        while len(self._kept) > 4 and (
            len(self._kept) > _PLANS_KEPT
            or sum(len(kept._outcome.problem.lanes) for kept in self._kept.values()) > _LANES_KEPT
        ):
            del self._kept[next(iter(self._kept))]
        return plan


def with_bill(plan: Plan, origin: Draft | None) -> Plan:
    """With the shipments behind it, for the parts of a report that tell of the freight paid."""
    if origin is None or origin.bill is None:
        return plan
    problem = plan._outcome.problem
    problem = replace(problem, draft=replace(problem.draft, bill=origin.bill))
    return Plan(replace(plan._outcome, problem=problem), plan._inputs)
