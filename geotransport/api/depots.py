"""New depots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geotransport.api import formats
from geotransport.api.comparison import (
    DRAW_OPTIONS,
    REPORT_DPI,
    Comparison,
    WithSaving,
    current_plan,
    draws_asked,
)
from geotransport.api.formats import Formats, Style, as_frame, side_by_side
from geotransport.api.network import Network, as_network
from geotransport.api.plan import Plan
from geotransport.api.rounds import RoundPlan, rounds_asked
from geotransport.api.speaking import in_own_terms
from geotransport.errors import Fault, InputError
from geotransport.io.documents import json_bytes
from geotransport.io.study_documents import bridge_document, depots_document
from geotransport.io.tables import table_of
from geotransport.model import terms
from geotransport.model.checks import switch, unfit
from geotransport.model.clock import Clock
from geotransport.model.notices import listing
from geotransport.model.options import NewDepots, Options, Rounds, Rules, Terms, among, given, option
from geotransport.model.settings import Accounting
from geotransport.model.vehicle import Vehicle
from geotransport.render import wording
from geotransport.render.depots import alternative_tables, depot_notes, depot_remarks, depots_text
from geotransport.render.differences import titles
from geotransport.render.findings import Findings
from geotransport.render.grid import headed, sections_text
from geotransport.render.history import bridge_lines
from geotransport.render.service import count_table
from geotransport.studies.depots import study
from geotransport.studies.depots.counts import Count
from geotransport.studies.depots.findings import DepotFindings, Ranked, RunnerUp
from geotransport.studies.depots.proposals import Where
from geotransport.studies.history.bridge import Bridge, bridge_of
from geotransport.studies.savings.saving import Saving

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from geotransport.api.draws import HowSure
    from geotransport.render.pictures.look import Look, Painter
    from geotransport.studies.draws.request import Request


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class DepotStudy(WithSaving):
    """What `locate_depots` returns.

    `write` takes html, csv or xlsx (the ranking), json, and png, svg and pdf: both maps, or the `figure` named
    `opportunity`, `cost-by-count` or `confidence`.
    """

    _study: DepotFindings
    _inputs: tuple[Path, ...]
    _current: Plan | None
    _how_sure: HowSure | None = None

    @property
    def _terms(self) -> Terms:
        return self._study.after.problem.terms

    @property
    def before(self) -> Plan | None:
        """Without the new depots and the candidates. None where that leaves no supplier, or no plan."""
        return None if self._study.before is None else Plan(self._study.before, self._inputs)

    @property
    def after(self) -> Plan:
        return Plan(self._study.after, self._inputs)

    @property
    def opened(self) -> tuple[str, ...]:
        """The ids of the depots added and the candidates opened."""
        return tuple(self._study.opened)

    @property
    def saving(self) -> float | None:
        """After fixed costs, on the deliveries that both plans make, whatever the `caveats`."""
        return self._study.gain.saving

    @property
    def _saving(self) -> Saving:
        return self._study.saving

    @property
    def extra_units(self) -> float:
        """Demand newly met, whose cost is no part of `saving`. Negative where less is delivered."""
        return self._study.gain.extra_units

    @property
    def break_even_fixed_cost(self) -> float | None:
        """The fixed cost, of all the new depots together, at which they save nothing."""
        return self._study.break_even

    @property
    def ranking(self) -> pd.DataFrame:
        """The ten best candidates, each opened alone: the most delivered first, then the best `fair_saving`."""
        return as_frame(table_of(self._study.ranked, Ranked))

    @property
    def runners_up(self) -> pd.DataFrame:
        """The best plans found that swap one opened candidate for another."""
        return as_frame(table_of(self._study.runners_up, RunnerUp))

    @property
    def rounds(self) -> RoundPlan | None:
        """Those of `after`, where the study was asked to price by rounds."""
        return None

    def cost_by_count(self) -> pd.DataFrame:
        """The best plan with up to three depots fewer and more, and its towns. Each takes up to ten seconds."""
        return as_frame(table_of(self._study.counts, Count))

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return (
            depots_document(self._study)
            | bridge_document(self._bridge)
            | self._confidence_document()
            | ({"current": self._current.to_dict()} if self._current else {})
        )

    def _formats(self) -> Formats:
        before, after = self._study.before, self._study.after
        notes = partial(depot_notes, self._study)
        maps = side_by_side([before, after], titles(before), notes) if before else side_by_side([after], [""])
        figures = self._figures()

        def page(style: Style) -> bytes:
            findings, offered = self._findings(Style(dpi=REPORT_DPI).look), self._study.for_service_steps
            return formats.report(after, style, before=before, findings=findings, offered=offered)

        return {
            **formats.picture_formats(maps),
            **formats.figure_formats(figures | formats.plan_figures(after)),
            "html": page,
            **formats.table_formats("ranking", lambda _: table_of(self._study.ranked, Ranked)),
            "json": lambda _: json_bytes(self.to_dict()),
        }

    def _findings(self, look: Look) -> Findings:
        figures = self._figures()
        today = [f"Against today's flows: {' '.join(self._against_today)}"] if self._current else []
        findings = Findings(
            [*depot_remarks(self._study), *today],
            alternative_tables(self._study)
            + ([count_table(self._study)] if "cost-by-count" in figures else []),
            {name.replace("-", " "): paint(look, "png") for name, paint in figures.items()},
            self._saving,
            self._bridge,
        )
        return self._how_sure.leading(findings) if self._how_sure else findings

    def _figures(self) -> dict[str, Painter]:
        from geotransport.render.charts import chart_bytes
        from geotransport.render.pictures.opportunity import opportunity_bytes
        from geotransport.render.study_charts import count_chart

        figures: dict[str, Painter] = self._how_sure.figures() if self._how_sure else {}
        if self._study.request.anywhere:
            figures["opportunity"] = partial(opportunity_bytes, self._study)
        # The best single town is found with no search among combinations, and stays that quick.
        is_one_town = self._study.request.anywhere and self._study.offered.settings.rules.choose == 1
        if self._study.offered.sites.candidate.any() and (self._study.is_greenfield or not is_one_town):
            figures["cost-by-count"] = lambda look, end: chart_bytes(count_chart(self._study), look, end)
        return figures

    @cached_property
    def _bridge(self) -> Bridge | None:
        return bridge_of(
            self._current._outcome if self._current else None, self._study.before, self._study.after
        )

    @cached_property
    def _against_today(self) -> list[str]:
        return Comparison(self._current, self.after)._remarks() if self._current else []

    def __str__(self) -> str:
        today = headed("Against today's flows", self._against_today) if self._current else []
        bridge = bridge_lines(self._bridge, self._study.after.problem.settings.tariff.currency)
        return sections_text(bridge, [str(self._how_sure or "")], [depots_text(self._study)], today)

    def __repr__(self) -> str:
        return f"<DepotStudy: opens {', '.join(self.opened) or 'none'}; {wording.totals_line(self._study.after)}>"


def questions_in(
    keywords: Options, time_limit_s: float | None
) -> tuple[tuple[Rounds, int] | None, Request | None]:
    """What is asked of rounds, with its seed; and of the draws."""
    options = Rounds(**given(among(keywords, Rounds)))
    if not switch(keywords.get("rounds") or False, option("rounds")):
        if unused := [
            option(name) for name, value in asdict(options).items() if value != getattr(Rounds, name)
        ]:
            cause = f"{listing(unused)} can only go with {option('rounds')}."
            raise InputError(Fault("option-unused", cause, "Give that too."))
        return None, draws_asked(keywords, time_limit_s)
    if drawn := [option(name) for name in DRAW_OPTIONS if name != "seed" and keywords[name] is not None]:
        cause = f"Rounds take no {listing(drawn)}: each draw would have to route every choice again."
        raise InputError(Fault("rival-options", cause, f"Draw without {option('rounds')}."))
    return rounds_asked(keywords), None


def locate_depots(
    network: Network | nx.DiGraph[Any],
    *,
    add: Mapping[Where, float | None] | Sequence[tuple[Where, float | None]] = (),
    close: Sequence[str] = (),
    choose: int | None = None,
    objective: str = "cost",
    anywhere: bool = False,
    supply: float | str | None = None,
    min_population: float = 5000,
    apart_km: float = 0.0,
    through: bool = False,
    stocked: bool = False,
    fixed_cost: float = 0.0,
    handling_cost: float = 0.0,
    storage: float = 0.0,
    holding_cost: float = 0.0,
    rules: Rules | None = None,
    vehicle: Vehicle | None = None,
    fleet: Sequence[Vehicle] | None = None,
    emissions: Accounting | None = None,
    time_limit_s: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    demand_spread: float | str | None = None,
    rate_spread: float | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    rounds: bool = False,
    round_cost: float = 0.0,
    max_stops: int | None = None,
    shift_hours: float | None = None,
    stop_minutes: float = 0.0,
    days: int | None = None,
    delivery_days: int | None = None,
) -> DepotStudy:
    """Add or close depots, choose among the sites marked `candidate`, or search the whole map.

    New depots are located and measured, with the network's own roads.

    Args:
        add: The supply of each new depot, by town or by (lat, lon): `{"Łódź": 60}`.
        close: Suppliers or depots, by id or name.
        choose: Open exactly this many candidates. Otherwise their costs decide; with `anywhere`, it is 1.
        objective: `cost`; `coverage`, the most demand within the reach of the first of `Rules.service`; `fewest`
            that meet them all; or `farthest`, the shortest longest last leg.
        anywhere: Every town of `min_population` or more, in and around the network, is a candidate with `supply`,
            which may be `"unlimited"`.
        apart_km: With `anywhere`, leave out a town that lies within this distance of a larger candidate.
        through: New depots pass goods on from the suppliers, so the inbound leg is paid. Otherwise they are
            stocked, at no cost. With a shipment history they pass goods on, unless `stocked`.
        fixed_cost: Of each new depot, as is `handling_cost` for each unit.
        storage: With periods, what a new depot may carry into the next, at `holding_cost` a unit.
        draws: Repeat the choice this many times under the known errors, for `confidence`. Estimated km and a
            fitted tariff always vary. Each draw has `time_limit_s` anew, and the same `seed` gives the same draws.
        demand_spread: Each recipient's demand may be off by this much, as `"20%"` or 0.2.
        rate_spread: The prices of each leg and mode may be off by this much, all together.
        workers: How many local processes solve the draws. `scheduler` names a Dask cluster in their place.
        rounds: Price the last leg by delivery rounds. The options after it, and `seed`, are those of `plan_rounds`.
    """
    by_rounds, repeats = questions_in(locals(), time_limit_s)
    asked, clock = among(locals(), NewDepots), Clock(time_limit_s)
    additions = list(add.items() if isinstance(add, Mapping) else add)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in additions):
        raise unfit(add, "add", 'Give each new depot\'s supply, as in {"Łódź": 60}.')
    network = as_network(network).replace(rules=rules, vehicle=vehicle, fleet=fleet, emissions=emissions)
    if choose is not None:
        network = network.replace(rules=replace(network.rules, choose=choose))
    asked.update(add=additions, close=[close] if isinstance(close, str) else close)
    request = NewDepots(**asked)
    if repeats and objective != "cost":
        cause = f"{option('draws')} compares choices by cost, and {option('objective', objective)} does not."
        remedy = f"Give {option('choose', 'N')} and a target for {option('service')} instead."
        raise InputError(Fault("rival-options", cause, remedy))
    with terms.used(network._terms):
        if by_rounds:
            from geotransport.api.round_depots import RoundDepotStudy
            from geotransport.studies.rounds.depots import study_depots_by_rounds

            return RoundDepotStudy(
                study_depots_by_rounds(network._problem, request, *by_rounds, clock), network._inputs, None
            )
        found, how_sure = study.study_depots(network._problem, request, clock), None
        if repeats:
            from geotransport.api.draws import HowSure
            from geotransport.studies.draws.study import depot_confidence

            how_sure = HowSure(depot_confidence(found, repeats))
    return DepotStudy(found, network._inputs, current_plan(network), how_sure)
