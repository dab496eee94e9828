"""A network as a tableau, and the tableau's plans as priced outcomes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.notices import Notice
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.planning.compiling import compile_design, parts_in
from geotransport.planning.conflicts import require_demand_met
from geotransport.planning.pricing import price
from geotransport.planning.shortages import SHORTAGE_CODES
from geotransport.planning.solving import require_rules_kept, verified_flow
from geotransport.solvers.certificate import certify
from geotransport.solvers.classic.starts import STARTS
from geotransport.solvers.classic.tableau import Tableau
from geotransport.solvers.exact import solve_exactly
from geotransport.solvers.transport import Shipment, Solution

_MOST_CELLS_TO_START = 25_000_000


@dataclass(frozen=True, eq=False)
class Classic:
    """A tableau, with the exact solution that its plans are judged by."""

    problem: Problem
    tableau: Tableau
    best: Solution

    @classmethod
    def of(cls, problem: Problem, *, most_cells: int, amounts: Floats | None = None) -> Self:
        _require_plain(problem, most_cells)
        transport = compile_design(problem).transport
        tableau = Tableau.of(
            transport,
            suppliers_as_rows=problem.draft.tableau_rows == "supplier",
            amounts=np.empty(0) if amounts is None else amounts,
        )
        best = solve_exactly(transport)
        assert best is not None, "with no minimums, some plan always fits"
        classic = cls(problem, tableau, best)
        require_demand_met(classic.optimum)
        return classic

    @cached_property
    def optimum(self) -> Outcome:
        return verified_flow(self.problem, self.tableau.transport, self.best)

    def judge(self, shipment: Shipment, method: str) -> Outcome:
        """The optimum's duals prove any other plan that is as cheap."""
        transport, optimum = self.tableau.transport, self.optimum
        verdict = certify(transport, replace(self.best, shipment=shipment))
        gap = verdict.gap if verdict.delivers_most else None
        outcome = price(self.problem, transport, shipment, status="feasible", method=method, gap=gap)
        require_rules_kept(outcome, shipment)
        if verdict.is_optimal:
            return replace(outcome, status="optimal", find_prices=optimum.find_prices)
        if verdict.delivers_most:
            return outcome
        stranded = Notice(
            "delivers-less",
            f"This plan delivers {terms.units(optimum.totals.units - outcome.totals.units)} fewer than the "
            "optimum, so their costs do not compare. Only barred lanes were left for the rest.",
            tuple(self.problem.sites.id[outcome.unmet > 0]),
        )
        others = tuple(warning for warning in outcome.warnings if warning.code not in SHORTAGE_CODES)
        if self.problem.settings.rules.meet_demand:
            return replace(outcome, status="infeasible", warnings=others, violations=(stranded,))
        return replace(outcome, warnings=(*others, stranded))


def starting_plan(problem: Problem, method: str) -> Outcome:
    classic = Classic.of(problem, most_cells=_MOST_CELLS_TO_START)
    amounts = {allocation.cell: allocation.amount for allocation in STARTS[method](classic.tableau)}
    return classic.judge(classic.tableau.shipment(amounts), method)


def _require_plain(problem: Problem, most_cells: int) -> None:
    sites = problem.sites
    if found := [part.name for part in parts_in(problem) if not part.fits_tableau(problem)]:
        cause = f"The classic methods work on a plain table of costs, which cannot hold {' or '.join(found)}."
        raise InputError(Fault("not-a-tableau", cause, "Take those out, or use the exact method of `solve`."))
    if (cells := int(sites.is_supplier.sum()) * int(sites.is_recipient.sum())) > most_cells:
        cause = f"The table has {cells:,} cells, and this job takes at most {most_cells:,}."
        raise InputError(Fault("too-large", cause, "Use the exact method of `solve`.", value=cells))
