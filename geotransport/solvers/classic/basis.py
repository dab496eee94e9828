"""The occupied cells of a tableau, as a spanning tree of its rows and columns."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geotransport.model.arrays import Ints
from geotransport.solvers.classic.starts import Allocation
from geotransport.solvers.classic.tableau import Cell, Tableau


@dataclass(frozen=True)
class Pivot:
    """`amount` is added to the loop's first cell, taken from the second, and so on round."""

    loop: tuple[Cell, ...]
    amount: int
    """Negative only where a plan of the user's own has a loop that is cheaper run backwards."""
    leaving: Cell
    gain: int
    """What each unit added to the first cell saves."""

    def move(self, amounts: dict[Cell, int]) -> None:
        for turn, cell in enumerate(self.loop):
            amounts[cell] = amounts.get(cell, 0) + (-self.amount if turn % 2 else self.amount)
        amounts.pop(self.leaving)


class Basis:
    """Row i is node i and column j is node rows + j. The first row is the root, so its potential is 0."""

    def __init__(self, tableau: Tableau, start: Iterable[Allocation]) -> None:
        self._cost, (self._row_count, column_count) = tableau.cost, tableau.shape
        self.amounts = {allocation.cell: allocation.amount for allocation in start}
        self.looping: list[Cell] = []
        """Occupied cells that close a loop, and so are outside the tree."""
        self._parent = [-1] * (self._row_count + column_count)
        self._children: list[set[int]] = [set() for _ in self._parent]
        self._potential = np.zeros(len(self._parent), dtype=np.int64)
        self._sign = np.repeat([1, -1], tableau.shape)
        self._grow(self._spanning_cells())

    @property
    def u(self) -> Ints:
        return self._potential[: self._row_count]

    @property
    def v(self) -> Ints:
        return self._potential[self._row_count :]

    def gains(self) -> Ints:
        """u + v − cost: what a unit in each cell would save."""
        return np.asarray(self.u[:, None] + self.v - self._cost)

    def plan_pivot(self, entering: Cell) -> Pivot:
        """Of the cells that empty together, the first in reading order leaves."""
        row, column = entering
        path = self._path(row, self._row_count + column)
        loop = (entering, *(self._cell(a, b) for a, b in pairwise(path)))
        gain = int(self.u[row] + self.v[column] - self._cost[entering])
        amount, leaving = min((self.amounts[cell], cell) for cell in loop[int(gain > 0) :: 2])
        return Pivot(loop, amount if gain > 0 else -amount, leaving, gain)

    def apply(self, pivot: Pivot) -> None:
        pivot.move(self.amounts)
        (row, column), (leaving_row, leaving_column) = pivot.loop[0], pivot.leaving
        if pivot.loop[0] == pivot.leaving:
            return
        cut = (
            leaving_row
            if self._parent[leaving_row] == self._row_count + leaving_column
            else self._row_count + leaving_column
        )
        moved = [cut]
        for node in moved:
            moved.extend(self._children[node])
        inside, outside = (row, self._row_count + column) if row in moved else (self._row_count + column, row)
        nodes = np.array(moved)
        self._potential[nodes] -= pivot.gain * self._sign[inside] * self._sign[nodes]
        # Hang the cut-off branch from the entering cell, by turning round its path to the cut.
        while True:
            above = self._parent[inside]
            self._children[above].remove(inside)
            self._attach(inside, outside)
            if inside == cut:
                return
            inside, outside = above, inside

    def _cell(self, node: int, other: int) -> Cell:
        return min(node, other), max(node, other) - self._row_count

    def _attach(self, node: int, parent: int) -> None:
        self._parent[node] = parent
        self._children[parent].add(node)

    def _path(self, start: int, end: int) -> list[int]:
        rising = [start]
        while self._parent[rising[-1]] >= 0:
            rising.append(self._parent[rising[-1]])
        height = {node: at for at, node in enumerate(rising)}
        falling = []
        while end not in height:
            falling.append(end)
            end = self._parent[end]
        return rising[: height[end] + 1] + falling[::-1]

    def _spanning_cells(self) -> list[Cell]:
        """A degenerate plan has too few cells: the cheapest that close no loop join it, holding 0."""
        from networkx.utils import UnionFind  # Late, because the exact method does not need it.

        groups: UnionFind[int] = UnionFind()
        tree: list[Cell] = []

        def joins(cell: Cell) -> bool:
            ends = cell[0], self._row_count + cell[1]
            if groups[ends[0]] == groups[ends[1]]:
                return False
            groups.union(*ends)
            tree.append(cell)
            return True

        self.looping = [cell for cell in self.amounts if not joins(cell)]
        if len(tree) < len(self._parent) - 1:
            for number in np.argsort(self._cost.ravel(), kind="stable").tolist():
                if joins(cell := divmod(number, self._cost.shape[1])):
                    self.amounts[cell] = 0
                    if len(tree) == len(self._parent) - 1:
                        break
        return tree

    def _grow(self, tree: list[Cell]) -> None:
        neighbours: list[list[int]] = [[] for _ in self._parent]
        for row, column in tree:
            neighbours[row].append(self._row_count + column)
            neighbours[self._row_count + column].append(row)
        reached = [0]
        for node in reached:
            for other in neighbours[node]:
                if other != self._parent[node]:
                    self._attach(other, node)
                    self._potential[other] = self._cost[self._cell(node, other)] - self._potential[node]
                    reached.append(other)
