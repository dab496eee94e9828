"""A tableau's whole numbers and indices, as a reader should see them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from geotransport.model.arrays import Ints
from geotransport.model.notices import with_decimals
from geotransport.model.sites import Sites
from geotransport.render.working.blocks import Board, Square
from geotransport.solvers.classic.basis import Basis, Pivot
from geotransport.solvers.classic.tableau import DUMMY, Cell, Tableau


@dataclass(frozen=True, eq=False)
class Notation:
    tableau: Tableau
    sites: Sites

    @cached_property
    def rows(self) -> list[str]:
        return self._names(self.tableau.row_site)

    @cached_property
    def columns(self) -> list[str]:
        return self._names(self.tableau.column_site)

    def _names(self, sites: Ints) -> list[str]:
        """Row 1 and column 1 need no ids to tell them apart: only names on one side do."""
        names = self.sites.name[sites[sites != DUMMY]]
        labels = self.sites.name if len(set(names)) == len(names) else self.sites.id
        dummy = "dummy*" if "dummy" in labels else "dummy"
        return [dummy if site == DUMMY else labels[site] for site in sites]

    def cell(self, cell: Cell) -> str:
        return f"({self.rows[cell[0]]}, {self.columns[cell[1]]})"

    def units(self, whole: int) -> str:
        return with_decimals(whole / self.tableau.unit_scale.per_unit)

    def money(self, whole: int) -> str:
        """`12.5`, `M` or `2M−3`."""
        big_m = self.tableau.big_m
        times_m = round(whole / big_m) if self.tableau.is_barred.any() else 0
        rest = with_decimals((whole - times_m * big_m) / self.tableau.cost_scale.per_unit).replace(",", "")
        if times_m:
            multiple = {1: "M", -1: "-M"}.get(times_m, f"{times_m}M")
            rest = multiple + ("" if rest == "0" else rest if rest.startswith("-") else f"+{rest}")
        return rest.replace("-", "−")

    def plan_board(self, amounts: Mapping[Cell, int]) -> Board:
        tableau = self.tableau
        squares = [
            [
                Square(self.money(cost), self.units(amounts[i, j]) if (i, j) in amounts else "")
                for j, cost in enumerate(row)
            ]
            for i, row in enumerate(tableau.cost.tolist())
        ]
        right, bottom = (
            ("Supply", "Demand") if self.sites.is_supplier[tableau.row_site[0]] else ("Demand", "Supply")
        )
        row_totals, column_totals = (
            [self.units(t) for t in side.tolist()] for side in (tableau.row_total, tableau.column_total)
        )
        return Board(self.rows, self.columns, squares, right, row_totals, bottom, column_totals)

    def potentials_board(self, basis: Basis, pivot: Pivot | None) -> Board:
        loop = list(pivot.loop) if pivot else []
        signs = "−+" if pivot and pivot.gain <= 0 else "+−"
        gains = basis.gains().tolist()

        def square(cell: Cell) -> Square:
            gain, is_occupied = gains[cell[0]][cell[1]], cell in basis.amounts
            return Square(
                cost=self.money(int(self.tableau.cost[cell])),
                amount=self.units(basis.amounts[cell]) if is_occupied else "",
                gain="" if is_occupied else self.money(gain),
                is_gainful=gain > 0,
                sign=signs[loop.index(cell) % 2] if cell in loop else "",
                is_entering=cell in loop[:1],
            )

        squares = [[square((i, j)) for j in range(len(self.columns))] for i in range(len(self.rows))]
        u, v = ([self.money(value) for value in side.tolist()] for side in (basis.u, basis.v))
        return Board(self.rows, self.columns, squares, "u", u, "v", v, loop)
