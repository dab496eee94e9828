"""The rows that differ only in their period become one site, and a calendar keeps what differs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geotransport.io.reading.formats.cells import each
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.periods.labels import Meaning, in_order
from geotransport.io.reading.report import Report
from geotransport.io.reading.sites.rows import SITE_SWITCHES, SITE_TEXTS, cite
from geotransport.model.arrays import Bools, Floats, Ints, Texts
from geotransport.model.notices import amount, listing
from geotransport.model.periods import Calendar, Period, total_of, varies
from geotransport.model.sites import SITE_FIGURES

_DETAILS = [name for name in (*SITE_TEXTS, "lat", "lon") if name not in ("matched", "product")]
_MAY_BE_ON_ONE_ROW = ("vehicle", "modes")
_ONCE = ("fixed_cost", "opening_stock", "shipment_units")
"""The other figures may differ between periods."""


@dataclass(frozen=True, eq=False)
class Joined:
    rows: pd.DataFrame
    """One a site, with the quantity of all periods."""
    site_of_row: Ints
    periods: tuple[Period, ...]
    figures: dict[str, Floats]

    def calendar(self, ids: Texts) -> Calendar:
        return Calendar(self.periods, ids, self.figures)


def join_periods(rows: pd.DataFrame, hints: Hints, report: Report) -> Joined | None:
    """None where no row has a period."""
    labels: dict[Meaning, str] = {}
    for meaning, label in zip(rows["meaning"], rows["period"], strict=True):
        if meaning:
            labels.setdefault(meaning, label)
    if not labels:
        return None
    periods, place = in_order(labels, hints, report)
    period = np.array([place[meaning] if meaning else -1 for meaning in rows["meaning"]], dtype=np.int64)
    rows = _filled(rows)
    first, site = np.unique(_site_numbers(rows), return_index=True, return_inverse=True)[1:]
    tables = _Tables(rows, period, site, first, periods, report)
    joined = rows.iloc[first].reset_index(drop=True)
    figures = {"quantity": tables.quantities()}
    joined["quantity"] = total_of(figures["quantity"])
    for name in SITE_SWITCHES:
        joined[name] = np.bincount(site, rows[name].to_numpy(), len(first)) > 0
    for name in (name for name in SITE_FIGURES if rows[name].notna().any()):
        table = tables.figures(name)
        joined[name] = tables.once(name, table) if name in _ONCE else table[0]
        if name not in _ONCE and varies(table).any():
            figures[name] = table
    return Joined(joined, site, periods, figures)


def _kin(rows: pd.DataFrame) -> list[pd.Series]:
    names = each(rows["name"].to_numpy(), lambda name: " ".join(name.casefold().split()))
    # Shop 1 is not customer 1.
    return [
        pd.Series(names, rows.index),
        rows["role"],
        rows["product"],
        rows["kind"].where(rows["name"].str.isdigit(), ""),
    ]


def _filled(rows: pd.DataFrame) -> pd.DataFrame:
    """People give a position or a town on a site's first row only."""
    rows, kin = rows.copy(), _numbers(_kin(rows))
    for name in _DETAILS:
        stated = rows[name].where(rows[name] != "")
        if stated.isna().any() and stated.notna().any():
            alike = stated.groupby(kin)
            is_filled = stated.isna() & (alike.transform("nunique") == 1)
            rows.loc[is_filled, name] = alike.transform("first")[is_filled]
    return rows


def _numbers(keys: list[pd.Series]) -> Ints:
    return np.asarray(keys[0].groupby(keys, dropna=False, sort=False).ngroup(), dtype=np.int64)


def _site_numbers(rows: pd.DataFrame) -> Ints:
    """A recipient's rows for one period are summed. A sender's are twins, as they are without periods."""
    site = pd.Series(
        _numbers([*_kin(rows), *(rows[name] for name in _DETAILS if name not in _MAY_BE_ON_ONE_ROW)])
    )
    twin = site.groupby([site, pd.factorize(rows["meaning"].to_numpy())[0]]).cumcount()
    return _numbers([site, twin.where(rows["role"].to_numpy() != "recipient", 0)])


@dataclass(frozen=True, eq=False)
class _Tables:
    """From the rows to tables with a row a period and a column a site. Period -1, the last row, is none."""

    rows: pd.DataFrame
    period: Ints
    site: Ints
    first: Ints
    periods: tuple[Period, ...]
    report: Report

    def _names(self, is_named: Bools) -> list[str]:
        return list(self.rows["name"].to_numpy()[self.first[is_named]])

    def quantities(self) -> Floats:
        """A row with no period holds in each, beside the others. One with no limit only fills their gaps."""
        table, counts = np.zeros((2, len(self.periods) + 1, len(self.first)))
        np.add.at(table, (self.period, self.site), self.rows["quantity"].to_numpy())
        np.add.at(counts, (self.period, self.site), 1)
        is_sender = self.rows["role"].to_numpy()[self.first] != "recipient"
        if (lacks := is_sender & (counts[:-1] == 0).any(axis=0) & (counts[-1] == 0)).any():
            missed = [self.periods[at].label for at in (counts[:-1] == 0).argmax(axis=0)[lacks]]
            named = [
                f"{name} (first in {label})" for name, label in zip(self._names(lacks), missed, strict=True)
            ]
            self.report.warn(
                "period-lacking",
                f"In a period for which it has no row, a supplier makes nothing and a depot passes nothing on: "
                f"{listing(named)}. A row with no period holds in each.",
            )
        if (is_summed := (counts[:-1] > 1).any(axis=0) & ~is_sender).any():
            self.report.note(f"Rows for the same period were summed at {listing(self._names(is_summed))}.")
        return np.asarray(table[:-1] + np.where(np.isinf(table[-1]) & (counts[:-1] > 0), 0, table[-1]))

    def figures(self, name: str) -> Floats:
        """An empty cell takes the figure of the row with no period, or else the one that all other rows give."""
        values = self.rows[name].to_numpy()
        table = np.full((len(self.periods) + 1, len(self.first)), np.nan)
        rows = np.flatnonzero(~np.isnan(values))[::-1]
        at = self.period[rows], self.site[rows]
        table[at] = values[rows]
        for row in rows[table[at] != values[rows]][::-1].tolist():
            cause = f"the {name} of {self.rows['name'][row]} differs from that on another row for the same period."
            remedy = "Give both the same figure, or plan shorter periods."
            self.report.refuse("rival-values", cause, remedy, cite(self.rows, row))
        least, most = np.fmin.reduce(table), np.fmax.reduce(table)
        usual = np.where(np.isnan(table[-1]) & (least == most), least, table[-1])
        if name in _ONCE:
            return table
        table = np.where(np.isnan(table[:-1]), usual, table[:-1])
        return np.where(np.isnan(table), float(SITE_FIGURES[name].default), table)

    def once(self, name: str, table: Floats) -> Floats:
        """One figure for all periods. `table` has NaN where none is stated."""
        stated = np.where(table == 0, np.nan, table)
        most, is_repeated = np.fmax.reduce(stated), np.count_nonzero(~np.isnan(stated), axis=0) > 1
        differs = is_repeated & (np.fmin.reduce(stated) != most)
        if name == "fixed_cost":
            cost = np.where(differs, np.nansum(stated, axis=0), most)
            for code, has, what in (
                (
                    "fixed-cost-once",
                    is_repeated & ~differs,
                    "The same fixed cost on each period's row is paid once",
                ),
                ("fixed-costs-summed", differs, "The fixed costs on the periods' rows are summed"),
            ):
                if has.any():
                    named = map("{} for {}".format, map(amount, cost[has]), self._names(has))
                    self.report.warn(code, f"{what}: {listing(list(dict.fromkeys(named)))}.")
            return np.asarray(cost)
        stated = np.roll(stated, 1, axis=0)
        earliest = (~np.isnan(stated)).argmax(axis=0)
        if (is_doubtful := differs | ((earliest > 1) & (name == "opening_stock"))).any():
            self.report.warn(
                "figure-ignored",
                f"A site has one {name}{', before the first period' * (name == 'opening_stock')}. "
                f"The earliest that is given was taken for {listing(self._names(is_doubtful))}.",
            )
        return np.asarray(stated[earliest, np.arange(len(earliest))])
