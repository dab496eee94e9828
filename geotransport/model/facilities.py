"""A facility is one place of business: the rows of the sites that differ only in their product.

It opens or closes whole, pays its fixed cost once, and may limit its products together.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Bools, Floats, Ints, Texts
from geotransport.model.notices import Notice, amount, listing

if TYPE_CHECKING:
    from geotransport.model.sites import Sites


def facility_numbers(sites: Sites) -> Ints:
    """Two rows that agree in their product too are twins, and each has a facility of its own."""
    numbers: dict[object, int] = {}
    seen, found = Counter[object](), []
    sought = zip(sites.town, sites.address, sites.postcode, sites.region, sites.country, strict=True)
    spots = zip(sites.is_located.tolist(), map(tuple, sites.lon_lat.tolist()), sought, strict=True)
    for name, role, product, (is_located, *spot) in zip(
        sites.name, sites.role, sites.product, spots, strict=True
    ):
        number = numbers.setdefault((name, role, spot[not is_located]), len(numbers))
        twins = seen[number, product]
        seen[number, product] = twins + 1
        found.append(numbers.setdefault((number, twins), len(numbers)) if twins else number)
    return np.array(found, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Facilities:
    """A facility goes by its first row. So every array here has one value a site row."""

    sites: Sites
    first_row: Ints

    @classmethod
    def of(cls, sites: Sites) -> Self:
        row = np.arange(len(sites))
        if not sites.has_products:
            return cls(sites, row)
        numbers = np.where(sites.opens_alone, -1 - row, sites.place)
        _, first, number = np.unique(numbers, return_index=True, return_inverse=True)
        return cls(sites, first[number])

    @cached_property
    def is_first(self) -> Bools:
        return np.asarray(self.first_row == np.arange(len(self.first_row)))

    def total(self, values: Floats | Bools) -> Floats:
        return np.bincount(self.first_row, values, len(values)).astype(float)[self.first_row]

    def least(self, values: Floats) -> Floats:
        least = np.full(len(values), np.inf)
        np.minimum.at(least, self.first_row, values)
        return least[self.first_row]

    def whole(self, has: Bools) -> Bools:
        """Every row of the facilities that these rows belong to."""
        return self.total(has) > 0

    def count(self, has: Bools) -> int:
        return int((has & self.is_first).sum())

    def rows_with(self, row: int | np.integer) -> Bools:
        return np.asarray(self.first_row == self.first_row[row])

    @cached_property
    def id(self) -> Texts:
        """The id that its rows were given before their products told them apart, or else its name."""
        sites, ids = self.sites, self.sites.id.copy()
        rows = np.flatnonzero(self.whole(~self.is_first) & ~sites.is_recipient)
        for row in rows:
            mark = f" ({sites.product[row]}"
            ids[row] = ids[row].replace(f"{mark})", "").replace(f"{mark}, ", " (")
        return np.where(self.whole(ids != ids[self.first_row]), sites.name, ids)

    @property
    def label(self) -> Texts:
        return np.where(self.id == self.sites.id, self.sites.label, self.id)

    def ids_among(self, has: Bools) -> list[str]:
        return list(self.id[has & self.is_first])


def as_facilities(sites: Sites, *, sums_fixed_costs: bool) -> tuple[Sites, list[Notice]]:
    """Located sites, with what holds for a whole facility made the same on all its rows."""
    if not sites.has_products:
        return sites, []
    sites = replace(sites, facility=facility_numbers(sites))
    facilities, has_cost = sites.facilities, sites.fixed_cost > 0
    is_repeated = facilities.total(has_cost) > 1
    most = -facilities.least(-sites.fixed_cost)
    is_same = ~facilities.whole(has_cost & (sites.fixed_cost != most)) & is_repeated & (not sums_fixed_costs)
    limit = facilities.least(sites.shared_supply)
    if len(rows := np.flatnonzero(np.isfinite(sites.shared_supply) & (sites.shared_supply != limit))):
        raise InputError(
            Fault(
                "rival-values",
                f"the shared_supply of {sites.name[row]} is {amount(sites.shared_supply[row])} here, "
                f"but {amount(limit[row])} on another of its rows.",
                "Give one figure for all its products together.",
                sites.cite(row),
                float(sites.shared_supply[row]),
            )
            for row in rows
        )
    settled = replace(
        sites,
        candidate=facilities.whole(sites.candidate),
        fixed_cost=np.where(is_same, most * facilities.is_first, sites.fixed_cost),
        shared_supply=limit,
    )
    return settled, list(_fixed_cost_warnings(settled, is_same, is_repeated & ~is_same))


def _fixed_cost_warnings(sites: Sites, is_paid_once: Bools, is_summed: Bools) -> Iterator[Notice]:
    facilities = sites.facilities
    for code, has, what in (
        ("fixed-cost-once", is_paid_once, "The same fixed cost on each product's row is paid once"),
        ("fixed-costs-summed", is_summed, "The fixed costs on the products' rows are summed"),
    ):
        if len(rows := np.flatnonzero(has & facilities.is_first)):
            costs = facilities.total(sites.fixed_cost)
            named = [f"{amount(costs[row])} for {sites.name[row]}" for row in rows[:8]]
            yield Notice(code, f"{what}: {listing(named, total=len(rows))}.", tuple(sites.id[has]))
