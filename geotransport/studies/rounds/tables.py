"""The ways between customers. A table grows with the square of its stops, so few and small ones are measured."""

from collections.abc import Sequence

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.geo.hops import Ways, given_between, ways_among
from geotransport.model.arrays import Floats, Ints
from geotransport.model.options import option
from geotransport.model.problem import Problem
from geotransport.model.sphere import chord_km, to_xyz

MOST_STOPS = 1_200
"""In one search."""
_MOST_IN_A_TABLE = 2_000
_MOST_CELLS_KEPT = 30_000_000
_DETOUR = 1.25


class Tables:
    """Customers go by their place among the recipients' rows, as in `LastLegs`."""

    def __init__(self, problem: Problem, customers: Ints) -> None:
        self._problem, self._rows = problem, np.flatnonzero(problem.sites.is_recipient)
        self._customers, self._known = customers, list[tuple[Ints, Ways]]()
        self._is_located = bool(problem.sites.is_located[self._rows[customers]].all())
        if len(customers) > 1 and not (problem.draft.hops or problem.sites.is_located[self._rows].any()):
            raise no_hops()

    @property
    def holds_all(self) -> bool:
        """Whether one table serves every search, so that another costs no more measuring."""
        return len(self._customers) <= MOST_STOPS

    def prepare(self, groups: Sequence[Ints], wider: Sequence[Ints] = ()) -> None:
        """Measure among each group at once. `wider` groups hold several each, and are measured instead if small."""
        if self.holds_all:
            wider = [self._customers]
        lacking = [group for group in groups if len(group) > 1 and self._table_with(group) is None]
        asked = [each for each in wider if len(each) <= _MOST_IN_A_TABLE and self._table_with(each) is None]
        asked = [each for each in asked if any(np.isin(group, each).all() for group in lacking)]
        asked += [group for group in lacking if not any(np.isin(group, each).all() for each in asked)]
        if sum(ways.km.size for _, ways in self._known) > _MOST_CELLS_KEPT:
            used = {id(self._table_with(group)) for group in groups}
            self._known = [table for table in self._known if id(table) in used]
        asked = sorted((np.unique(each) for each in asked), key=len, reverse=True)
        self._known += zip(
            asked, ways_among(self._problem, [self._rows[each] for each in asked]), strict=True
        )

    def _table_with(self, customers: Ints) -> tuple[Ints, Ways] | None:
        for table in self._known:
            if np.array_equal(table[0].take(np.searchsorted(table[0], customers), mode="clip"), customers):
                return table
        return None

    def _find(self, customers: Ints) -> tuple[Ints, Ways]:
        if (table := self._table_with(customers)) is None:
            own = np.unique(customers)
            self._known.append(table := (own, ways_among(self._problem, [self._rows[own]])[0]))
        return np.searchsorted(table[0], customers), table[1]

    def among(self, customers: Ints) -> tuple[Floats, Floats]:
        """Square tables of km and hours."""
        at, ways = self._find(customers)
        return ways.km[np.ix_(at, at)], ways.hours[np.ix_(at, at)]

    def along(self, customers: Ints) -> Ways:
        """From each to the next."""
        if len(customers) < 2:
            return Ways(np.empty(0), np.empty(0), np.empty(0), np.empty(0, dtype=np.int8))
        at, ways = self._find(customers)
        return ways.take((at[:-1], at[1:]))

    def unknown_share(self) -> float:
        """Of the pairs that were asked for, those with no km."""
        pairs = sum(len(customers) * (len(customers) - 1) for customers, _ in self._known)
        return sum(int(np.isnan(ways.km).sum()) for _, ways in self._known) / pairs if pairs else 0.0

    def _rough_km(self, starts: Ints, ends: Ints) -> Floats:
        """With no search of the roads. Infinite where nothing is known."""
        problem, (starts, ends) = self._problem, (self._rows[starts], self._rows[ends])
        km = np.fmin(given_between(problem, starts, ends)[0], given_between(problem, ends, starts)[0].T)
        if np.isnan(km).any():
            down, across = (to_xyz(problem.sites.lon_lat[rows]) for rows in (starts, ends))
            km = np.where(np.isnan(km), [_DETOUR * chord_km(across, each) for each in down], km)
        return np.asarray(np.where(np.isnan(km), np.inf, km))

    def neighbour_km(self) -> Floats:
        """For each recipient that is a customer, roughly the mean km to its two nearest."""
        customers, found = self._customers, np.full(len(self._rows), np.inf)
        count = min(3, len(customers))
        if count < 2:
            return found
        if self._is_located and not self._problem.draft.hops:
            from scipy.spatial import KDTree

            xyz_km = to_xyz(self._problem.sites.lon_lat[self._rows[customers]])
            found[customers] = _DETOUR * np.asarray(KDTree(xyz_km).query(xyz_km, count)[0])[:, 1:].mean(
                axis=1
            )
            return found
        for part in np.array_split(customers, len(customers) // MOST_STOPS + 1):
            km = np.where(part[:, None] == customers, np.inf, self._rough_km(part, customers))
            nearest = np.partition(km, count - 2, axis=1)[:, : count - 1]
            found[part] = np.where(np.isinf(nearest), nearest.min(axis=1, keepdims=True), nearest).mean(
                axis=1
            )
        return found

    def patches(self, customers: Ints) -> list[Ints]:
        """Places among these, in groups that one search can take. They are cut across their longest extent."""
        if (count := -(-len(customers) // MOST_STOPS)) < 2:
            return [np.arange(len(customers))]

        def km_from(place: int) -> Floats:
            return np.minimum(self._rough_km(customers[place : place + 1], customers), 1e9).ravel()

        from_one_end = km_from(int(km_from(0).argmax()))
        order = np.argsort(from_one_end**2 - km_from(int(from_one_end.argmax())) ** 2, kind="stable")
        halves = np.split(order, [len(order) * (count // 2) // count])
        return [half[patch] for half in halves for patch in self.patches(customers[half])]


def no_hops() -> InputError:
    cause = "A round drives from one recipient to the next, and no km between two of them is known."
    remedy = f"Add those to the table of km, give positions, or give {option('country')} to have the towns looked up."
    return InputError(Fault("lanes-lack-figure", cause, remedy))
