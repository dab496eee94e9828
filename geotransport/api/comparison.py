"""One plan against another."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geotransport.api.formats import (
    Formats,
    Style,
    as_frame,
    figure_formats,
    picture_formats,
    report,
    side_by_side,
    table_formats,
)
from geotransport.api.network import Network
from geotransport.api.plan import Plan
from geotransport.api.speaking import in_own_terms
from geotransport.errors import Fault, InputError
from geotransport.io.documents import json_bytes
from geotransport.io.study_documents import bridge_document, saving_document
from geotransport.io.tables import change_table, records
from geotransport.model import terms
from geotransport.model.changes import Savings, savings
from geotransport.model.methods import OWN_PLAN
from geotransport.model.notices import Notice
from geotransport.model.options import HOW_SURE, Options, Terms, given, names_in, option
from geotransport.planning.given import price_given
from geotransport.render.differences import comparison_remarks, difference_lines, titles
from geotransport.render.findings import Findings
from geotransport.render.grid import sections_text
from geotransport.render.savings import map_notes
from geotransport.studies.history.bridge import Bridge, bridge_of
from geotransport.studies.savings.saving import Saving, saving_between

if TYPE_CHECKING:
    import pandas as pd

    from geotransport.api.draws import HowSure
    from geotransport.io.reading import Source
    from geotransport.studies.draws.request import Request

REPORT_DPI = 130
DRAW_OPTIONS = (*names_in(HOW_SURE), "workers", "scheduler")


@in_own_terms
class WithSaving:
    """The members that stand beside `saving`."""

    _how_sure: HowSure | None

    @property
    def _saving(self) -> Saving:
        raise NotImplementedError

    @property
    def saving_by_cost(self) -> dict[str, float] | None:
        """`saving`, split by the kinds of `Costs`."""
        return None if self._saving.by_cost is None else dict(self._saving.by_cost)

    @property
    def caveats(self) -> tuple[Notice, ...]:
        """The reasons why the two totals are not on equal terms."""
        return self._saving.caveats

    @property
    def fair_saving(self) -> float | None:
        """On equal terms, with the flows optimised again. It is `saving` where there is no caveat."""
        return self._saving.fair

    @property
    def break_even_stocking_cost(self) -> float | None:
        """How much more a unit may cost to bring to a new stocked depot before the fair saving is gone."""
        return self._saving.break_even_stocking_cost

    @property
    def confidence(self) -> dict[str, Any] | None:
        """With `draws`: the range of the fair `saving`, the `wins` and the `regret`, as in the JSON document."""
        return self._how_sure.to_dict() if self._how_sure else None

    def _confidence_document(self) -> dict[str, Any]:
        return {"confidence": self.confidence} if self._how_sure else {}


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class Comparison(WithSaving):
    """What `compare` returns. `write` takes png, svg and pdf (both maps), html, csv or xlsx (the changes) and json."""

    before: Plan
    after: Plan
    _how_sure: HowSure | None = None

    @property
    def _terms(self) -> Terms:
        return self.after._terms

    @property
    def saving(self) -> float | None:
        """The cost before less the cost after, whatever the `caveats`. None where a lane's cost is unknown."""
        return self.savings.cost

    @cached_property
    def _saving(self) -> Saving:
        return saving_between(self.before._outcome, self.after._outcome)

    @cached_property
    def _bridge(self) -> Bridge | None:
        before = self.before._outcome
        return bridge_of(before, self.after._outcome) if before.method == OWN_PLAN else None

    def _remarks(self) -> list[str]:
        return comparison_remarks(self.before._outcome, self.after._outcome, self._saving)

    @property
    def savings(self) -> Savings:
        return savings(self.before._outcome, self.after._outcome)

    @property
    def changes(self) -> pd.DataFrame:
        """The lanes whose flow differs, largest change first: `from`, `to`, `before`, `after`."""
        return as_frame(change_table(self.before._outcome, self.after._outcome))

    def to_dict(self) -> dict[str, Any]:
        """The document that `solve --current --json` prints: the plan after, with `current` and `saving`."""
        changes = list(records(change_table(self.before._outcome, self.after._outcome)))
        differences = saving_document(self._saving) | {"savings": asdict(self.savings), "changes": changes}
        differences |= bridge_document(self._bridge) | self._confidence_document()
        return self.after.to_dict() | {"current": self.before.to_dict()} | differences

    @property
    def _inputs(self) -> tuple[Path, ...]:
        return (*self.before._inputs, *self.after._inputs)

    def _formats(self) -> Formats:
        before, after = self.before._outcome, self.after._outcome

        figures = self._how_sure.figures() if self._how_sure else {}

        def page(style: Style) -> bytes:
            pictures = {name: paint(Style(dpi=REPORT_DPI).look, "png") for name, paint in figures.items()}
            findings = Findings(self._remarks(), (), pictures, self._saving, self._bridge)
            findings = self._how_sure.leading(findings) if self._how_sure else findings
            return report(after, style, before=before, findings=findings)

        def notes() -> list[str]:
            return map_notes("The plan", self._saving, after.problem.settings.tariff.currency)

        return {
            **picture_formats(side_by_side([before, after], titles(before), notes)),
            **figure_formats(figures),
            "html": page,
            **table_formats("changes", lambda _: change_table(before, after)),
            "json": lambda _: json_bytes(self.to_dict()),
        }

    def __str__(self) -> str:
        return sections_text(*([text] for text in self._texts()))

    def _texts(self) -> tuple[str, str]:
        """How sure it is, and the differences."""
        before, after = self.before._outcome, self.after._outcome
        return str(self._how_sure or ""), "\n".join(difference_lines(before, after, self._remarks()))

    def __repr__(self) -> str:
        return f"<Comparison: {self.before.cost:,.2f} before, {self.after.cost:,.2f} after>"


def compare(
    before: Plan | Source,
    after: Plan,
    *,
    draws: int | None = None,
    seed: int | None = None,
    demand_spread: float | str | None = None,
    rate_spread: float | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit_s: float | None = None,
) -> Comparison:
    """What changes between two plans, and what that saves.

    `before` may be a file or a DataFrame of from, to and units. It is then priced on the network of `after`,
    and its `violations` say where it breaks the rules.

    Args:
        draws: Price both plans' flows this many times under the known errors, for `confidence`. It goes with
            `seed`, `demand_spread`, `rate_spread`, `workers` and `scheduler`, as in `locate_depots`.
        time_limit_s: For each draw.
    """
    request = draws_asked(locals(), time_limit_s)
    if request is None and time_limit_s is not None:
        cause = f"{option('time_limit')} is for each draw, and there are none."
        raise InputError(Fault("option-lacking", cause, f"Give {option('draws')}, or leave it out."))
    if not isinstance(after, Plan):
        cause = f"after is a {type(after).__name__}."
        raise InputError(Fault("bad-value", cause, "Give a Plan, as `solve` returns."))
    if not isinstance(before, Plan):
        before = _priced(after.network.replace(current=before))
    currencies = {plan.network.tariff.currency for plan in (before, after)}
    if len(currencies) > 1:
        cause = f"The plans are priced in {' and '.join(sorted(currencies))}."
        raise InputError(Fault("rival-values", cause, "Price both in one currency."))
    return with_draws(Comparison(before, after), request)


def draws_asked(keywords: Options, time_limit_s: float | None) -> Request | None:
    if not (options := given({name: keywords[name] for name in DRAW_OPTIONS})):
        return None
    from geotransport.studies.draws.request import Request

    return Request.of(options, time_limit_s)


def with_draws(comparison: Comparison, request: Request | None) -> Comparison:
    if request is None:
        return comparison
    from geotransport.api.draws import HowSure
    from geotransport.studies.draws.study import no_equal_terms, plan_confidence

    if comparison.fair_saving is None:
        raise no_equal_terms()
    with terms.used(comparison._terms):
        found = plan_confidence(comparison.before._outcome, comparison.after._outcome, request)
    return replace(comparison, _how_sure=HowSure(found))


def current_plan(network: Network) -> Plan | None:
    """Today's flows, priced, if the network was given any."""
    return None if network._problem.draft.current is None else _priced(network)


def _priced(network: Network) -> Plan:
    problem = network._problem
    assert problem.draft.current is not None
    with terms.used(network._terms):
        return Plan(price_given(problem, problem.draft.current), network._inputs)
