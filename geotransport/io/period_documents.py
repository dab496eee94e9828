"""Periods and stock, as tables and as JSON."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from geotransport.io.tables import Table, plain_values
from geotransport.model.outcome import Outcome
from geotransport.model.periods import MAX_PERIODS, Calendar, Period, varies
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy
from geotransport.model.sites import SITE_FIGURES
from geotransport.model.timetable import Timetable


def _no_rows(texts: str, numbers: str) -> Table:
    return {
        name: np.empty(0, object if name in texts.split() else float) for name in f"{texts} {numbers}".split()
    }


def time_tables(outcome: Outcome) -> dict[str, Table]:
    """By the names of their files and sheets; none without periods."""
    if (timetable := outcome.timetable) is None:
        return {}
    return {
        "periods": period_table(timetable),
        "stocks": stock_table(timetable),
        "sites-by-period": site_period_table(outcome),
    }


def stock_table(timetable: Timetable | None) -> Table:
    if timetable is None:
        return _no_rows("site product period", "units")
    stocks = timetable.stocks
    return {
        "site": timetable.plans[0].problem.sites.id[stocks.site],
        "product": stocks.product,
        "period": timetable.labels[stocks.period],
        "units": stocks.units,
    }


def period_table(timetable: Timetable | None) -> Table:
    """A row a period. Its cost is without the fixed costs, which belong to none."""
    if timetable is None:
        return _no_rows("period", "demand made delivered unmet stock cost co2_kg")
    totals, sites = [plan.totals for plan in timetable.plans], timetable.plans[0].problem.sites
    table = {
        "period": timetable.labels,
        "demand": tidy(np.array([each.units + each.unmet for each in totals])),
        "made": tidy(timetable.made.sum(axis=1)),
        "delivered": np.array([each.units for each in totals]),
        "unmet": np.array([each.unmet for each in totals]),
        "stock": tidy(timetable.kept[:, ~sites.is_recipient].sum(axis=1)),
        "cost": tidy(np.array([each.cost - each.costs.fixed for each in totals])),
        "co2_kg": np.array([each.co2_kg for each in totals], dtype=float),
    }
    if totals[0].service:
        table["service"] = np.array([each.service[0].share for each in totals], dtype=float)
    return table


def site_period_table(outcome: Outcome) -> Table:
    """A row for each site in each period."""
    timetable, sites = outcome.timetable, outcome.problem.sites
    assert timetable is not None
    named = {name: np.tile(getattr(sites, name), len(timetable.plans)) for name in ("id", "role", "product")}
    figures = {
        "quantity": outcome.problem.in_time("quantity"),
        "made": np.where(sites.is_supplier, timetable.made, np.nan),
        **{name: outcome.in_time(name) for name in ("moved", "unmet", "unused")},
        "stock": np.where(sites.is_recipient, np.nan, timetable.kept),
        "price": outcome.in_time("prices"),
    }
    period = {"period": np.repeat(timetable.labels, len(sites))}
    return named | period | {name: table.ravel() for name, table in figures.items()}


def calendar_document(problem: Problem) -> dict[str, Any]:
    """Only the sites and the figures that differ between periods. No limit is null, and so is no figure."""
    assert problem.draft.calendar is not None
    differs = np.any([varies(table) for table in problem.spread.values()], axis=0)
    return {
        "periods": [
            {"label": each.label, "start": each.start and str(each.start), "end": each.end and str(each.end)}
            for each in problem.draft.calendar.periods
        ],
        "sites": problem.sites.id[differs].tolist(),
        "figures": {
            name: [*map(plain_values, table[:, differs].T)] for name, table in problem.spread.items()
        },
    }


def calendar_from(saved: Mapping[str, Any]) -> Calendar:
    """Raises `ValueError`, `TypeError` or `LookupError` for one that is damaged."""
    periods = tuple(
        Period(str(each["label"]), *(each[key] and date.fromisoformat(each[key]) for key in ("start", "end")))
        for each in saved["periods"]
    )
    if not 0 < len(periods) <= MAX_PERIODS or "quantity" not in saved["figures"]:
        raise ValueError("it has no periods, too many, or no quantities")
    ids, figures = np.array([*map(str, saved["sites"])], dtype=object), {}
    for name, rows in saved["figures"].items():
        table = np.array(rows, dtype=float).reshape(len(ids), len(periods)).T
        if (table < 0).any():
            raise ValueError(f"its {name} is negative")
        is_unknown = name != "quantity" and np.isnan(SITE_FIGURES[name].default)
        figures[name] = table if is_unknown else np.where(np.isnan(table), np.inf, table)
    return Calendar(periods, ids, figures)
