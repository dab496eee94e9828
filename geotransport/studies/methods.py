"""Each classic start, improved by potentials to the optimum."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from geotransport.errors import Fault, GeotransportError, InputError
from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.lanes import GivenFlows
from geotransport.model.methods import OWN_PLAN
from geotransport.model.notices import Notice
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.progress import track
from geotransport.model.rounding import tidy
from geotransport.planning.classic import Classic
from geotransport.planning.given import price_given, shipment_for
from geotransport.planning.pricing import price_flows
from geotransport.solvers.classic.basis import Pivot
from geotransport.solvers.classic.potentials import improve
from geotransport.solvers.classic.starts import STARTS, Allocation, completed
from geotransport.solvers.classic.tableau import Cell

MOST_CELLS = 1_000_000
STEP_FIGURES = ("cost", "units", "vehicle_km", "fuel_l", "co2_kg")


@dataclass(frozen=True, eq=False)
class Trace:
    """One method's way to the optimum. Only the start and the pivots are kept; the plans are replayed."""

    classic: Classic
    method: str
    start: list[Allocation]
    pivots: list[Pivot]

    def amounts(self) -> Iterator[dict[Cell, int]]:
        """One table, changed in place: the start, then the plan after each pivot."""
        amounts = {allocation.cell: allocation.amount for allocation in self.start}
        yield amounts
        for pivot in self.pivots:
            pivot.move(amounts)
            yield amounts

    def outcome(self, step: int) -> Outcome:
        amounts = next(islice(self.amounts(), step, None))
        return self.classic.judge(self.classic.tableau.shipment(amounts), self.method)

    @property
    def improvements(self) -> int:
        """The pivots that save something; in a degenerate plan, others only change the occupied cells."""
        return sum(1 for pivot in self.pivots if pivot.amount and pivot.gain)

    @cached_property
    def figures(self) -> dict[str, Floats]:
        """The totals at every step; NaN is unknown."""
        problem, tableau = self.classic.problem, self.classic.tableau
        fixed_cost, rows = self.classic.optimum.totals.costs.fixed, []
        for amounts in self.amounts():
            shipment = tableau.shipment(amounts)
            flows = price_flows(problem, shipment)
            cost = tableau.transport.cost[shipment.lanes] @ shipment.units + fixed_cost
            sums = {name: getattr(flows, name).sum() for name in STEP_FIGURES[1:]}
            at_site = problem.sites.handling_co2_kg
            sums["co2_kg"] += flows.units @ (at_site[flows.origin] + at_site[flows.destination])
            rows.append([cost, *sums.values()])
        figures = dict(zip(STEP_FIGURES, tidy(np.array(rows)).T, strict=True))
        optimum = self.classic.optimum.totals
        is_comparable = np.isclose(figures["units"], optimum.units, rtol=1e-9, atol=0) & (optimum.cost != 0)
        excess = 100 * (figures["cost"] - optimum.cost) / (abs(optimum.cost) or 1)
        return figures | {"above_optimum_percent": np.where(is_comparable, np.maximum(excess, 0), np.nan)}


@dataclass(frozen=True, eq=False)
class MethodStudy:
    classic: Classic
    traces: dict[str, Trace]
    warnings: tuple[Notice, ...]

    @cached_property
    def has_equal_plans(self) -> bool:
        from geotransport.solvers.marginals import has_equal_plans

        return has_equal_plans(self.classic.tableau.transport, self.classic.best)


def study_methods(problem: Problem) -> MethodStudy:
    current = problem.draft.current
    classic = Classic.of(problem, most_cells=MOST_CELLS, amounts=None if current is None else current.units)
    tableau, warnings = classic.tableau, list(classic.optimum.warnings)
    starts = {name: start(tableau) for name, start in STARTS.items()}
    if current is not None:
        starts[OWN_PLAN] = _own_start(classic, current, warnings)
    traces = {}
    for name in track(list(starts), "Improving the starts"):
        traces[name] = trace = Trace(classic, name, starts[name], improve(tableau, starts[name]))
        if trace.outcome(len(trace.pivots)).status != "optimal":
            cause = "The costs span too many digits for the method of potentials to be proven right."
            remedy = "Bar lanes with M instead of giving them a huge cost."
            raise GeotransportError(Fault("too-large", cause, remedy))
        if trace.outcome(0).lower_bound is None:
            message = (
                f"The {name} start is left with only barred lanes for some goods, "
                "so it delivers less than the optimum and its cost does not compare."
            )
            warnings.append(Notice("delivers-less", message))
    return MethodStudy(classic, traces, tuple(warnings))


def _own_start(classic: Classic, current: GivenFlows, warnings: list[Notice]) -> list[Allocation]:
    tableau = classic.tableau
    shipment = shipment_for(classic.problem, current)
    if violations := price_given(classic.problem.with_rules(meet_demand=False), current).violations:
        cause = "Potentials must start from a plan that obeys the rules."
        raise InputError(Fault(broken.code, f"{cause} {broken.message}") for broken in violations)
    whole = tableau.unit_scale.count(shipment.units)
    rows, columns = np.nonzero(np.isin(tableau.lane, shipment.lanes))
    amounts = whole[np.searchsorted(shipment.lanes, tableau.lane[rows, columns])]
    start = completed(
        tableau, dict(zip(zip(rows.tolist(), columns.tolist(), strict=True), amounts.tolist(), strict=True))
    )
    added = tableau.shipment({a.cell: a.amount for a in start}).units.sum() - shipment.units.sum()
    if added > 1e-9 * shipment.units.sum():
        message = (
            f"Your plan leaves out {terms.units(added)} that could be delivered. "
            "They were placed by least cost to make the start."
        )
        warnings.append(Notice("start-completed", message))
    return start
