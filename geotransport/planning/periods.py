"""Price a plan over several periods: each by itself, and then their sum."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from geotransport.model.arrays import Bools, Floats
from geotransport.model.emissions import FOOTPRINT
from geotransport.model.notices import Notice, amount, listing
from geotransport.model.outcome import Costs, Flows, Outcome, Status
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy
from geotransport.model.timetable import Stocks, Timetable
from geotransport.planning.compiling import bare_transport
from geotransport.planning.costs import Work
from geotransport.planning.peaks import explain_peaks
from geotransport.planning.pricing import costs_of, doubts, outcome_of, work_of
from geotransport.planning.shortages import explain_barred_inbound
from geotransport.planning.stock import Bins
from geotransport.solvers.timeline import Schedule
from geotransport.solvers.transport import Shipment

_SUMMED = ("units", "cost", "trips", "tonne_km", *FOOTPRINT)


def price_schedule(
    problem: Problem,
    schedule: Schedule,
    *,
    status: Status,
    method: str,
    gap: float | None,
    find_prices: Callable[[], Floats] | None = None,
    is_open: Bools | None = None,
) -> Outcome:
    """As `price`. `find_prices` and `is_open` may go by the nodes of the timeline."""
    sites, bins, calendar = problem.sites, Bins(problem), problem.draft.calendar
    assert calendar is not None
    used = np.unique(np.concatenate([shipment.lanes for shipment in schedule.shipments]))
    if is_open is None:
        ends = problem.lanes.pairs.take(used).origin
        is_open = ~sites.candidate | sites.facilities.whole(np.isin(np.arange(len(sites)), ends))
    is_open, prices = is_open[: len(sites)], _Prices(bins, find_prices)
    made, kept = (tidy(bins.at_sites(table)) for table in (schedule.taken_in, schedule.kept))
    works, plans = [], []
    for number, (period, shipment) in enumerate(zip(problem.by_period, schedule.shipments, strict=True)):
        shipped = np.bincount(period.lanes.pairs.take(shipment.lanes).origin, shipment.units, len(sites))
        made[number] = np.where(bins.is_store, made[number], tidy(shipped.astype(float))) * sites.is_supplier
        work, unused = work_of(
            period, bare_transport(period), shipment, is_open, (made[number], kept[number])
        )
        plan = outcome_of(period, work, unused, costs_of(period, work), status, method, None)
        plans.append(replace(plan, find_prices=partial(prices.in_period, number)))
        works.append(work)

    when, bin = np.nonzero(schedule.kept > 0)
    stocks = Stocks(bins.site[bin], bins.product[bin], when, tidy(schedule.kept[when, bin]))
    drawn = tidy(bins.at_sites(schedule.drawn[None])[0])
    timetable = Timetable(calendar.periods, tuple(plans), made, stocks, drawn)
    flows = _pooled(timetable)
    moved, unmet = (
        tidy(np.sum([getattr(work, name) for work in works], axis=0)) for name in ("moved", "unmet")
    )
    handling_kg = np.concatenate([work.handling_co2_kg for work in works])
    spare = tidy((sites.opening_stock - drawn) * is_open, like=sites.opening_stock)
    whole = outcome_of(
        problem,
        Work(flows, moved, unmet, is_open, handling_kg, made.sum(axis=0), kept.sum(axis=0)),
        tidy(np.sum([plan.unused for plan in plans], axis=0) + spare),
        Costs(*tidy(np.sum([astuple(plan.totals.costs) for plan in plans], axis=0)).tolist()),
        status,
        method,
        gap,
    )
    warnings = (
        *problem.warnings,
        *explain_peaks(timetable),
        *explain_barred_inbound(problem, unmet, is_open),
        *_spare_stock(problem, spare),
        *doubts(problem, flows, Shipment(used, flows.units)),
    )
    return replace(whole, timetable=timetable, find_prices=prices.pooled, warnings=warnings)


def schedule_of(outcome: Outcome) -> Schedule:
    """Undo `price_schedule`."""
    timetable, bins, lanes = outcome.timetable, Bins(outcome.problem), outcome.problem.lanes
    assert timetable is not None
    taken_in, kept = timetable.made[:, bins.site], np.zeros((len(timetable.plans), len(bins.site)))
    for period, plan in enumerate(timetable.plans):
        stocks = timetable.stocks.take(timetable.stocks.period == period)
        kept[period] = bins.totals(stocks.site, stocks.product, stocks.units)
        taken_in[period] += bins.passing(plan.flows, plan.flows.units)[0]
    shipments = [Shipment(lanes.find(plan.flows), plan.flows.units) for plan in timetable.plans]
    return Schedule(shipments, taken_in, kept, timetable.drawn[bins.site])


def _pooled(timetable: Timetable) -> Flows:
    flows, row = timetable.flows, timetable.pooled_row
    first = np.unique(row, return_index=True)[1]
    sums: dict[str, Any] = {
        name: tidy(np.bincount(row, getattr(flows, name), len(first)).astype(float)) for name in _SUMMED
    }
    return replace(flows.take(first), **sums)


def _spare_stock(problem: Problem, spare: Floats) -> Iterator[Notice]:
    if len(rows := np.flatnonzero(spare > 0)):
        named = [f"{problem.sites.label[row]} ({amount(spare[row])})" for row in rows[:8]]
        yield Notice(
            "opening-stock-unused",
            f"Some opening stock is never shipped, and counts as unused, with no storage or holding cost: "
            f"{listing(named, total=len(rows))}.",
            tuple(problem.sites.id[rows]),
        )


@dataclass(frozen=True, eq=False)
class _Prices:
    bins: Bins
    at_nodes: Callable[[], Floats] | None

    @cached_property
    def _table(self) -> Floats:
        """A store's supply lies at its intake."""
        problem, site = self.bins.problem, self.bins.stores.site
        shape = len(problem.periods), len(problem.sites)
        if self.at_nodes is None:
            return np.full(shape, np.nan)
        prices, makers = self.at_nodes(), np.flatnonzero(problem.sites.is_supplier[site])
        table = prices[: shape[0] * shape[1]].reshape(shape).copy()
        table[:, site[makers]] = prices[self.bins.timeline.intake(np.arange(shape[0])[:, None], makers)]
        return table

    def in_period(self, number: int) -> Floats:
        return np.array(self._table[number])

    def pooled(self) -> Floats:
        """One more unit of demand is spread as the demand is. One of supply comes when it saves the most."""
        problem, table = self.bins.problem, self._table
        demand = np.where(problem.sites.is_recipient, problem.in_time("quantity"), 0)
        weights = np.where(demand.any(axis=0), demand, 1.0)
        mean = (np.where(weights > 0, table, 0) * weights).sum(axis=0) / weights.sum(axis=0)
        return tidy(np.where(problem.sites.is_recipient, mean, table.max(axis=0)))
