"""The rules that the sites and lanes themselves set."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geotransport.model.arrays import distinct_part
from geotransport.model.notices import Notice
from geotransport.model.periods import in_period
from geotransport.model.problem import Problem
from geotransport.planning.rules.audit import TOLERANCE, Audit, Rule
from geotransport.planning.stock import Bins
from geotransport.solvers.design import Design, Limit
from geotransport.solvers.ledger import Ledger, lane_slack
from geotransport.solvers.transport import Transport


class SiteLimits(Rule):
    def check(self, audit: Audit) -> Iterator[Notice]:
        sites, over = audit.problem.sites, -audit.ledger.left
        for verb, limit, has_role in (
            ("ships", "supply", sites.is_supplier),
            ("passes", "throughput", sites.is_depot),
            ("delivers", "demand", sites.is_recipient),
        ):
            what = f"It {verb} more than the {limit} of"
            yield from audit.at_sites(f"over-{limit}", what, has_role & (over > 0), over)


class SharedSupply(Rule):
    name, is_flow = "a shared supply", False

    def applies(self, problem: Problem) -> bool:
        return bool(np.isfinite(distinct_part(problem.sites.shared_supply)).any())

    def fits_tableau(self, problem: Problem) -> bool:
        return True  # With one product it is only a smaller supply.

    def add_to_flow(self, transport: Transport, problem: Problem) -> Transport:
        return replace(transport, quantity=np.minimum(transport.quantity, problem.sites.shared_supply))

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        sites = problem.sites
        if not (binds := sites.facilities.total(design.transport.quantity) > sites.shared_supply).any():
            return design
        limit = Limit(sites.facilities.first_row, np.where(binds, sites.shared_supply, np.inf))
        return replace(design, limit=limit)

    def check(self, audit: Audit) -> Iterator[Notice]:
        sites = audit.problem.sites
        over = sites.facilities.total(audit.ledger.moved) - sites.shared_supply
        is_over = (over > TOLERANCE * sites.shared_supply) & sites.facilities.is_first
        yield from audit.at_sites(
            "over-shared-supply", "It ships more than the shared supply of", is_over, over
        )


class DepotBalance(Rule):
    name = "pass-through depots"

    def applies(self, problem: Problem) -> bool:
        return bool(problem.sites.is_depot.any())

    def fits_tableau(self, problem: Problem) -> bool:
        return False

    def check(self, audit: Audit) -> Iterator[Notice]:
        sites, shipment, retained = audit.problem.sites, audit.shipment, np.abs(audit.ledger.retained)
        if sites.has_products:
            carried = sites.product_on(audit.outcome.flows)
            parts = (carried == product for product in set(carried))
            each = (replace(shipment, lanes=shipment.lanes[one], units=shipment.units[one]) for one in parts)
            retained = sum((np.abs(Ledger.of(audit.bare, one).retained) for one in each), 0 * retained)
        retained = retained if audit.is_store is None else retained * ~audit.is_store
        what = "What goes in and what comes out differ at"
        yield from audit.at_sites("depot-balance", what, retained > 0, retained)


class StockBalance(Rule):
    """For each product at each store: what was there + what is made or arrives = what leaves + what is kept."""

    name, spans_periods = "periods", True

    def applies(self, problem: Problem) -> bool:
        return bool(problem.periods)

    def fits_tableau(self, problem: Problem) -> bool:
        return False

    def check(self, audit: Audit) -> Iterator[Notice]:
        timetable, problem, bins = audit.outcome.timetable, audit.problem, Bins(audit.problem)
        assert timetable is not None
        sites, storage = problem.sites, problem.in_time("storage")
        slack = 1e-9 * audit.bare.total_demand
        is_made_up = (timetable.drawn > sites.opening_stock + slack) | (timetable.drawn < 0)
        yield from audit.at_sites("over-opening-stock", "It uses more than the opening stock of", is_made_up)
        held = timetable.drawn[bins.site]
        for period, (label, plan) in enumerate(zip(timetable.labels, timetable.plans, strict=True)):
            stocks = timetable.stocks.take(timetable.stocks.period == period)
            arrived, left = bins.passing(plan.flows, plan.flows.units)
            kept, made = bins.totals(stocks.site, stocks.product, stocks.units), timetable.made[period]
            (off,) = bins.at_sites(np.abs(held + made[bins.site] + arrived - left - kept)[None])
            over, held = timetable.kept[period] - storage[period], kept
            for code, what, by in (
                ("depot-balance", "What goes in, what comes out and the stock do not add up at", off),
                ("over-storage", "It keeps more than the storage of", over),
            ):
                yield from (in_period(label, each) for each in audit.at_sites(code, what, by > slack, by))


class Products(Rule):
    """A depot that takes any product must keep them apart, which `DepotBalance` checks."""

    name, is_flow = "several products", False

    def applies(self, problem: Problem) -> bool:
        return problem.sites.has_products

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        sites, lanes, products = problem.sites, problem.lanes, np.array(["", *problem.sites.products], object)
        own = np.searchsorted(products, sites.product).astype(np.int32) - 1
        if (own[sites.is_depot] >= 0).all():
            return design
        product = np.maximum(own[lanes.origin], own[lanes.destination])
        named = np.searchsorted(products, distinct_part(lanes.product)).astype(np.int32) - 1
        return replace(design, product=np.maximum(product, named, out=product))


class Modes(Rule):
    name = "two modes between the same sites"

    def applies(self, problem: Problem) -> bool:
        return problem.lanes.has_modes

    def fits_tableau(self, problem: Problem) -> bool:
        return not problem.lanes.pairs.has_repeats


class LaneLimits(Rule):
    name = "lane minimums and maximums"

    def fits_tableau(self, problem: Problem) -> bool:
        least, most = problem.lanes.min_units, problem.lanes.max_units
        return not (least.any() or ((most > 0) & np.isfinite(most)).any())

    def check(self, audit: Audit) -> Iterator[Notice]:
        used, (above_min, below_max) = audit.shipment.lanes, lane_slack(audit.bare, audit.shipment)
        yield from audit.on_lanes("lane-max", "It sends more than the maximum on", used[below_max < 0])
        short = np.setdiff1d(audit.bare.required_lanes, used[above_min >= 0])
        yield from audit.on_lanes("lane-min", "It sends less than the minimum on", audit.owed(short))


class SharedLaneLimits(Rule):
    name, is_flow, needs_links = "limits that products share", False, True

    def applies(self, problem: Problem) -> bool:
        least, most = map(distinct_part, (problem.lanes.shared_min_units, problem.lanes.shared_max_units))
        return bool(least.any() or np.isfinite(most).any())

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        links = design.links
        least, most = links.min_units.copy(), links.max_units.copy()
        np.maximum.at(least, links.of_lane, problem.lanes.shared_min_units)
        np.minimum.at(most, links.of_lane, problem.lanes.shared_max_units)
        return replace(design, links=replace(links, min_units=least, max_units=most))

    def check(self, audit: Audit) -> Iterator[Notice]:
        lanes, used = audit.problem.lanes, audit.shipment.lanes
        link = audit.problem.links(lanes)
        load = np.bincount(link[used], audit.shipment.units, len(lanes))[link]
        over = used[(load > lanes.shared_max_units * (1 + TOLERANCE))[used]]
        short = np.flatnonzero(load < lanes.shared_min_units * (1 - TOLERANCE))
        yield from audit.on_lanes("lane-max", "It sends more than the maximum on", over)
        yield from audit.on_lanes("lane-min", "It sends less than the minimum on", audit.owed(short))


class Candidates(Rule):
    name, is_flow, spans_periods = "candidate sites", False, True

    def applies(self, problem: Problem) -> bool:
        return bool(problem.sites.candidate.any())

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        sites = problem.sites
        return replace(design, is_candidate=sites.candidate, opens_with=sites.facilities.first_row)

    def check(self, audit: Audit) -> Iterator[Notice]:
        used, is_open = audit.shipment.lanes, audit.outcome.is_open
        yield from audit.on_lanes(
            "closed-site", "It uses a closed site on", np.setdiff1d(used, audit.owed(used))
        )
        is_half_open = audit.problem.sites.facilities.whole(is_open) & ~is_open
        yield from audit.at_sites("half-open", "It opens a facility, but not", is_half_open)
