"""A plan period by period, with the stock that joins them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from geotransport.model.arrays import ArrayTable, Bools, Floats, Ints, Texts
from geotransport.model.lanes import lane_keys
from geotransport.model.outcome import Flows, Outcome
from geotransport.model.periods import Period
from geotransport.model.rounding import tidy


@dataclass(frozen=True, eq=False)
class Stocks(ArrayTable):
    """What sites carry from the end of a period into the next. There is no row for none."""

    site: Ints
    product: Texts
    period: Ints
    units: Floats


@dataclass(frozen=True)
class Size:
    """How large a supplier or depot must be, for all its products together."""

    id: str
    peak_throughput: float
    """The most that leaves it in one period."""
    peak_period: str
    peak_stock: float


@dataclass(frozen=True, eq=False)
class Timetable:
    """Its tables have a row a period and a column a site."""

    periods: tuple[Period, ...]
    plans: tuple[Outcome, ...]
    """One a period, on the same sites and lanes. The first pays the fixed costs."""
    made: Floats
    stocks: Stocks
    drawn: Floats
    """For each site, what the plan uses of its opening stock."""

    @property
    def labels(self) -> Texts:
        return np.array([period.label for period in self.periods], dtype=object)

    @cached_property
    def flows(self) -> Flows:
        """Of all the periods, one after another."""
        return Flows.concatenate([plan.flows for plan in self.plans])

    @cached_property
    def period(self) -> Ints:
        """For each of `flows`."""
        return np.repeat(np.arange(len(self.plans)), [len(plan.flows) for plan in self.plans])

    @cached_property
    def pooled_row(self) -> Ints:
        """For each of `flows`, the row of the whole plan's flows that it is a part of."""
        return np.unique(lane_keys(self.flows)[0], return_inverse=True)[1]

    @cached_property
    def kept(self) -> Floats:
        """The stock of all products, at each period's end."""
        kept = np.zeros(self.made.shape)
        np.add.at(kept, (self.stocks.period, self.stocks.site), self.stocks.units)
        return tidy(kept)

    @cached_property
    def peaks(self) -> tuple[Floats, Ints, Floats]:
        """For each site, as in `Size`: of its whole facility."""
        total = self.plans[0].problem.sites.facilities.total
        moved = np.array([total(plan.moved) for plan in self.plans])
        held = np.array([total(units) for units in (self.drawn, *self.kept)])
        return tidy(moved.max(axis=0)), moved.argmax(axis=0), tidy(held.max(axis=0))

    def sizes(self, is_wanted: Bools) -> list[Size]:
        facilities, (moved, period, held) = self.plans[0].problem.sites.facilities, self.peaks
        return [
            Size(facilities.id[row], float(moved[row]), self.periods[period[row]].label, float(held[row]))
            for row in np.flatnonzero(is_wanted & facilities.is_first)
        ]

    def keeping(self, is_kept: Bools) -> Self:
        """Without some sites that the plan does not use."""
        return replace(
            self,
            plans=tuple(plan.keeping(is_kept) for plan in self.plans),
            made=self.made[:, is_kept],
            stocks=replace(self.stocks, site=(np.cumsum(is_kept) - 1)[self.stocks.site]),
            drawn=self.drawn[is_kept],
        )
