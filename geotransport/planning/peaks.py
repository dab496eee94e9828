"""In which periods demand goes unmet, and why."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Bools
from geotransport.model.notices import Notice, amount, listing
from geotransport.model.periods import in_period
from geotransport.model.timetable import Timetable
from geotransport.planning.compiling import compile_transport
from geotransport.planning.shortages import explain_shortages, other_cause

_MOST_TOLD = 6


def explain_peaks(timetable: Timetable) -> Iterator[Notice]:
    """The worst periods in full, in their order, and then the names of the others."""
    unmet = np.array([plan.totals.unmet for plan in timetable.plans])
    worst = np.argsort(-unmet, kind="stable")[: np.count_nonzero(unmet)]
    for period in np.sort(worst[:_MOST_TOLD]).tolist():
        plan = timetable.plans[period]
        found = explain_shortages(
            plan.problem,
            compile_transport(plan.problem),
            plan.unmet,
            plan.is_open,
            partial(_cause, timetable, period),
        )
        yield from (in_period(timetable.labels[period], notice) for notice in found)
    if len(rest := np.sort(worst[_MOST_TOLD:])):
        named = [f"{timetable.labels[period]} ({amount(unmet[period])})" for period in rest]
        is_short = np.any([timetable.plans[period].unmet > 0 for period in rest], axis=0)
        ids = timetable.plans[0].problem.sites.id[is_short]
        yield Notice("unmet-demand", f"Demand also goes unmet in {listing(named, 52)}.", tuple(ids))


def _cause(timetable: Timetable, period: int, starved: Bools) -> str:
    plan, stocks = timetable.plans[period], timetable.stocks
    sites, products = plan.problem.sites, list(set(plan.problem.sites.product[starved]))
    is_about = np.isin(sites.product, [*products, ""]) & plan.is_open
    if plan.unused[is_about].any():
        is_full = sites.is_depot & is_about & (plan.moved >= sites.quantity)
        if is_full.any():
            return f"There is supply to spare, but the throughput is full at {listing(list(sites.label[is_full]))}"
        return other_cause(plan.problem, starved)

    def stock_after(number: int) -> float:
        is_own = (stocks.period == number) & (np.isin(stocks.product, products) | (not sites.has_products))
        return float(stocks.units[is_own].sum() if number >= 0 else timetable.drawn[is_about].sum())

    demand, made = sites.quantity[sites.is_recipient & is_about].sum(), timetable.made[period, is_about].sum()
    cause = f"Demand{f' for {listing(sorted(products))}' * sites.has_products} is {terms.units(demand)}"
    cause += f", supply is {amount(made)} and stock brings {amount(stock_after(period - 1))}"
    if later := stock_after(period):
        return f"{cause}. {amount(later)} are kept for later periods, which need them too"
    return f"{cause}. {_why_no_more_stock(timetable, period, is_about)}"


def _why_no_more_stock(timetable: Timetable, period: int, is_about: Bools) -> str:
    spare = [plan.unused[is_about].sum() for plan in timetable.plans[:period]]
    if not any(spare):
        return "No earlier period has any to spare" if period else "It is the first period"
    since, sites = int(np.flatnonzero(spare)[-1]), timetable.plans[0].problem.sites
    storage = np.where(is_about, [plan.problem.sites.storage for plan in timetable.plans[since:period]], 0)
    earlier = f"Earlier periods have {amount(sum(spare))} to spare"
    if not storage.any():
        return f"{earlier}, but no site has storage"
    if (is_full := ((timetable.kept[since:period] >= storage) & (storage > 0)).any(axis=0)).any():
        return f"{earlier}, but the storage is full at {listing(list(sites.label[is_full]))}"
    return f"{earlier}, but no lane or depot can take them to a store and on from it"
