"""The flow on each lane, and how to find the cheapest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geotransport.api.formats import Formats, as_frame, plan_formats
from geotransport.api.network import Network, as_network, graph_of, network_of
from geotransport.api.speaking import in_own_terms
from geotransport.errors import Fault, InputError
from geotransport.io.documents import plan_document
from geotransport.io.period_documents import period_table, stock_table
from geotransport.io.tables import Table, flow_table, lane_names, pooled_rows, solved_site_table
from geotransport.model import terms
from geotransport.model.checks import check_choice
from geotransport.model.clock import Clock
from geotransport.model.methods import METHODS
from geotransport.model.notices import Notice
from geotransport.model.options import Rules, Terms
from geotransport.model.outcome import Outcome, Status, Totals
from geotransport.model.settings import Accounting
from geotransport.model.vehicle import Vehicle
from geotransport.planning.ranges import Ranges, cost_ranges
from geotransport.planning.solving import solve_problem
from geotransport.render.summary import plan_summary
from geotransport.render.wording import totals_line

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx
    import pandas as pd

    from geotransport.api.statement import Statement
    from geotransport.io.reading import Source


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """What `solve` returns. It never changes, and its tables are copies. `print` gives its summary."""

    _outcome: Outcome
    _inputs: tuple[Path, ...] = ()

    @property
    def _terms(self) -> Terms:
        return self._outcome.problem.terms

    @property
    def status(self) -> Status:
        """`optimal` only where a check separate from the solver has confirmed it."""
        return self._outcome.status

    @property
    def method(self) -> str:
        return self._outcome.method

    @property
    def cost(self) -> float:
        """In the tariff's currency."""
        return self._outcome.totals.cost

    @property
    def lower_bound(self) -> float | None:
        """No plan that delivers as much costs less."""
        return self._outcome.lower_bound

    @property
    def co2_kg(self) -> float | None:
        """CO₂e, tank to wheel. None where a distance is unknown."""
        return self._outcome.totals.co2_kg

    @property
    def totals(self) -> Totals:
        return self._outcome.totals

    @property
    def flows(self) -> gpd.GeoDataFrame:
        """One row a lane in use, with its line along the roads. With periods, one for each that it is used in."""
        from geotransport.io.frames import line_frame

        routes = self._outcome.routes
        return line_frame(flow_table(self._outcome), [routes[row] for row in pooled_rows(self._outcome)])

    @property
    def stocks(self) -> pd.DataFrame:
        """The `units` of each `product` that each `site` carries out of each `period`. Empty without periods."""
        return as_frame(stock_table(self._outcome.timetable))

    @property
    def periods(self) -> pd.DataFrame:
        """One row a `period`: `demand`, `made`, `delivered`, `unmet`, `stock` at its end, `cost` and `co2_kg`.

        The cost is without fixed costs. With a target, `service` is the first one's share. Empty without periods.
        """
        return as_frame(period_table(self._outcome.timetable))

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """One row a site, with what it moved, left unmet or unused, and the `price` of one more unit."""
        from geotransport.io.frames import point_frame

        return point_frame(solved_site_table(self._outcome))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self._outcome.warnings

    @property
    def violations(self) -> tuple[Notice, ...]:
        """The rules that an `infeasible` plan breaks."""
        return self._outcome.violations

    @property
    def network(self) -> Network:
        """The network, with the rules and the vehicle that this plan was made for."""
        return network_of(self._outcome.problem, self._inputs)

    def ranges(self) -> pd.DataFrame:
        """One row a lane: the plan stays optimal while that `unit_cost` alone is between `low` and `high`.

        An open end is infinite. Profits are costs with a minus sign, as in `flows`.

        Raises:
            InputError: The model is an integer one, a limit on a sum of flows binds, or the plan is not optimal.
        """
        return as_frame(self._range_table())

    def statement(self) -> Statement:
        """Tonne-km and CO₂e by mode, leg, site, product and recipient, with the factors and the method."""
        from geotransport.api.statement import Statement
        from geotransport.studies.statement.sources import plan_statement

        return Statement(plan_statement(self._outcome), self._inputs, self._terms)

    @cached_property
    def _ranges(self) -> Ranges:
        return cost_ranges(self._outcome)

    def _range_table(self) -> Table:
        figures, problem = self._ranges.columns(), self._outcome.problem
        return lane_names(problem, problem.lanes) | figures

    def to_networkx(self, *, balanced: bool = False) -> nx.DiGraph[str]:
        """The network's graph, with `flow` on every lane: 0 where it is not used."""
        return graph_of(self._outcome.problem, self._outcome, balanced=balanced)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return plan_document(self._outcome)

    def _formats(self) -> Formats:
        return plan_formats(self._outcome)

    def __str__(self) -> str:
        return plan_summary(self._outcome)

    def _repr_html_(self) -> str:
        from geotransport.render.report import notebook_html

        return notebook_html(self._outcome)

    def __repr__(self) -> str:
        return f"<Plan, {self.status}: {totals_line(self._outcome)}>"


def solve(
    network: Network | nx.DiGraph[Any],
    *,
    rules: Rules | None = None,
    vehicle: Vehicle | None = None,
    fleet: Sequence[Vehicle] | None = None,
    emissions: Accounting | None = None,
    current: Plan | Source | None = None,
    method: str = "exact",
    time_limit_s: float | None = None,
    start: Plan | None = None,
) -> Plan:
    """The cheapest plan among those that deliver the most. Options left out are the network's own.

    Args:
        fleet: Vehicles of your own, for the `vehicle` column of sites and lanes to name.
        emissions: `trips` (the default) or `per-lane`, the case study's accounting.
        current: Today's flows, from which `Rules.max_changes` counts: a Plan, a file or a DataFrame.
        method: `northwest`, `row-minimum`, `least-cost` or `vogel` gives that method's starting plan.
        time_limit_s: When an integer search stops, as at Ctrl-C, with its best plan and a true bound.
            A plain flow always runs to its end.
        start: The plan of a similar network. A large plain flow starts from its prices, with sites matched
            by id, and ends sooner. The optimal cost is the same with any start, or none.

    Raises:
        InfeasibleError: No plan obeys the rules.
    """
    check_choice("method", method, METHODS)
    if not isinstance(start, Plan | None):
        cause = f"start is a {type(start).__name__}."
        raise InputError(Fault("bad-value", cause, "Give a Plan that `solve` returned, or None."))
    network = as_network(network).replace(
        rules=rules, vehicle=vehicle, fleet=fleet, emissions=emissions, current=current
    )
    clock = Clock(time_limit_s)
    with terms.used(network._terms):
        if method == "exact":
            outcome = solve_problem(network._problem, clock, start._outcome if start else None)
            return Plan(outcome, network._inputs)

        from geotransport.planning.classic import starting_plan

        return Plan(starting_plan(network._problem, method), network._inputs)
