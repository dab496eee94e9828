"""Time: the periods of a plan, and the figures of the sites that differ between them.

`Sites.quantity` is always the total over all periods, and the calendar gives its shape. So whatever edits a network
needs to know nothing of time: a demand that is raised by a tenth is a tenth higher in each period.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

import numpy as np

from geotransport.model.arrays import Bools, Floats, Texts
from geotransport.model.notices import Notice
from geotransport.model.rounding import tidy
from geotransport.model.sites import SITE_FIGURES, Sites

MAX_PERIODS = 400
STOCK_COLUMNS = ("storage", "holding_cost", "opening_stock")


@dataclass(frozen=True)
class Period:
    label: str
    start: date | None = None
    """With `end`, where the label tells. A month with no year has neither."""
    end: date | None = None
    """The first day after it."""


@dataclass(frozen=True, eq=False)
class Calendar:
    """A site that it does not list is the same in every period."""

    periods: tuple[Period, ...]
    ids: Texts
    figures: Mapping[str, Floats]
    """By the column of the sites: a row a period, and a column for each of `ids`. It always has `quantity`."""
    lane_limits: tuple[tuple[Floats, Floats], ...] = field(default=(), repr=False)
    """For each period, every lane's least and most units, while a saving is worked out. They are never saved."""

    def __len__(self) -> int:
        return len(self.periods)

    @property
    def labels(self) -> list[str]:
        return [period.label for period in self.periods]

    def spread(self, sites: Sites) -> dict[str, Floats]:
        """The columns that differ between periods, with a row a period."""
        row = sites.rows_of(self.ids)
        rows, spread = row[row >= 0], {}
        for name, table in self.figures.items():
            now, given = getattr(sites, name), table[:, row >= 0]
            spread[name] = np.tile(tidy(now / len(self)) if name == "quantity" else now, (len(self), 1))
            spread[name][:, rows] = (_scaled if name == "quantity" else _shifted)(given, now[rows])
            if name != "quantity":
                spread[name] = np.where(np.isin(sites.role, SITE_FIGURES[name].roles), spread[name], now)
        if "shared_supply" in spread and sites.has_products:
            # One row of a facility may state it for all.
            is_silent = np.isin(
                np.arange(len(sites)), rows[np.isinf(self.figures["shared_supply"][:, row >= 0]).all(axis=0)]
            )
            is_silent &= sites.facilities.whole(~is_silent)
            stated = np.where(is_silent, np.inf, spread["shared_supply"])
            spread["shared_supply"] = np.array([*map(sites.facilities.least, stated)])
        return spread

    def with_quantities(self, sites: Sites, quantity: Floats) -> Self:
        """`quantity` has a row a period, and a column for each of the sites."""
        return replace(self, ids=sites.id, figures=self.spread(sites) | {"quantity": quantity})


def in_period(label: str, notice: Notice) -> Notice:
    return replace(notice, message=f"In {label}: {notice.message[0].lower()}{notice.message[1:]}")


def varies(table: Floats) -> Bools:
    """For each site, whether its figure differs between the periods."""
    return np.asarray(((table != table[0]) & ~(np.isnan(table) & np.isnan(table[0]))).any(axis=0))


def total_of(quantity: Floats) -> Floats:
    return tidy(quantity.sum(axis=0))


def _scaled(given: Floats, total: Floats) -> Floats:
    was = total_of(given)
    has_shape = np.isfinite(was) & (was > 0) & np.isfinite(total)
    factor = np.divide(total, was, out=np.ones(len(was)), where=has_shape)
    return np.where(total == was, given, tidy(np.where(has_shape, given * factor, total / len(given))))


def _shifted(given: Floats, now: Floats) -> Floats:
    """The sites hold the first period's figure. If that was changed, the others go with it."""
    is_same = (now == given[0]) | (np.isnan(now) & np.isnan(given[0]))
    with np.errstate(invalid="ignore"):
        moved = given + (now - given[0])
    return np.where(is_same, given, np.where(np.isfinite(moved), np.maximum(moved, 0), now))
