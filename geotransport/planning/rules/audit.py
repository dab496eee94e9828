"""What a rule is, and the plan that it is held against."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from geotransport.model.arrays import Bools, Floats, Ints
from geotransport.model.notices import Notice, amount, listing
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.planning.parts import Part
from geotransport.solvers.ledger import Ledger
from geotransport.solvers.transport import Shipment, Transport

TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Audit:
    """A priced plan under check. `bare` is its network's own quantities and lane limits."""

    outcome: Outcome
    shipment: Shipment
    bare: Transport
    ledger: Ledger
    is_store: Bools | None = None
    """In one of several periods, the sites whose balance `StockBalance` holds."""

    def with_stores(self, is_store: Bools, made: Floats) -> "Audit":
        """A supply limits what is made, and stock may add to what is shipped."""
        supply, is_maker = self.bare.quantity, is_store & self.bare.is_supplier
        left = np.where(np.isclose(made, supply, rtol=TOLERANCE, atol=0), 0, supply - made)
        moved, left = np.where(is_maker, made, self.ledger.moved), np.where(is_maker, left, self.ledger.left)
        return replace(self, ledger=replace(self.ledger, moved=moved, left=left), is_store=is_store)

    @property
    def problem(self) -> Problem:
        return self.outcome.problem

    def on_lanes(self, code: str, what: str, lanes: Ints) -> Iterator[Notice]:
        if len(lanes):
            yield Notice(code, f"{what} {self.problem.name_lanes(lanes)}.", self.problem.ends_of(lanes))

    def at_sites(self, code: str, what: str, is_broken: Bools, by: Floats | None = None) -> Iterator[Notice]:
        sites = self.problem.sites
        if len(rows := np.flatnonzero(is_broken)):
            named = [sites.label[row] + ("" if by is None else f" (by {amount(by[row])})") for row in rows]
            yield Notice(code, f"{what} {listing(named)}.", tuple(sites.id[rows]))

    def owed(self, lanes: Ints) -> Ints:
        """A minimum holds only while both ends are open."""
        pairs, is_open = self.problem.lanes.pairs.take(lanes), self.outcome.is_open
        return lanes[is_open[pairs.origin] & is_open[pairs.destination]]


class Rule(Part):
    spans_periods = False
    """Whether it holds for all periods together, and not for each."""

    def check(self, audit: Audit) -> Iterator[Notice]:
        """One notice for each way in which the plan breaks it."""
        yield from ()
