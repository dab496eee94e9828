"""The edits of a network that depot studies, scenarios and the planner share.

Each takes a draft and gives another. Those that need nothing measured take a problem too.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Bools, Floats, Indices
from geotransport.model.freight.bill import Bill
from geotransport.model.lanes import GivenFlows, Lanes, lane_keys
from geotransport.model.pairs import ListedPairs, PairGrid, pair_keys
from geotransport.model.periods import total_of
from geotransport.model.problem import MAX_LANES, Draft, Problem
from geotransport.model.sites import Sites
from geotransport.model.terminals import terminal_lanes

Edited = TypeVar("Edited", Draft, Problem)
Rows = TypeVar("Rows", Lanes, GivenFlows)


def default_lane_count(sites: Sites) -> int:
    suppliers, depots, recipients = (
        int(is_role.sum()) for is_role in (sites.is_supplier, sites.is_depot, sites.is_recipient)
    )
    return suppliers * (depots + recipients) + depots * recipients


def default_lanes(sites: Sites) -> Lanes:
    """Every supplier to every depot and recipient, and every depot to every recipient, not yet measured."""
    if (count := default_lane_count(sites)) > MAX_LANES:
        cause = f"These {len(sites):,} sites would have {count:,} lanes, and the limit is {MAX_LANES:,}."
        remedy = "List the lanes that matter in a table with from and to, or split the network."
        raise InputError(Fault("too-large", cause, remedy, value=count))
    row = np.arange(len(sites), dtype=np.int32)
    grid = PairGrid(row[~sites.is_recipient], row[~sites.is_supplier])
    if not (sites.is_depot.any() or sites.has_products):
        return Lanes.between(grid)
    is_lane = ~(sites.is_depot[grid.rows, None] & sites.is_depot[grid.columns])
    if sites.has_products:
        product = np.searchsorted(np.array(["", *sites.products], dtype=object), sites.product)
        sent, received = product[grid.rows, None], product[grid.columns]
        is_lane &= (sent == received) | (sent == 0) | (received == 0)
    return Lanes.between(grid.take(is_lane.ravel()))


def keeping(network: Edited, is_kept: Bools) -> Edited:
    """Only these sites, and the lanes between them."""
    if is_kept.all():
        return network
    new_row = np.where(is_kept, np.cumsum(is_kept) - 1, -1).astype(np.int32)
    sites, gone = network.sites.take(is_kept), set(network.sites.id[~is_kept])
    if not isinstance(network, Problem):
        return with_sites(network, sites, new_row)
    return replace(
        network,
        draft=keeping(network.draft, is_kept),
        sites=sites,
        lanes=_renumbered(network.lanes, sites, new_row),
        warnings=tuple(w for w in network.warnings if not w.sites or not gone.issuperset(w.sites)),
    )


def with_open(problem: Problem, is_open: Bools) -> Problem:
    """With its candidates decided: the open ones are ordinary sites, and the others gone."""
    kept = keeping(problem, is_open).with_rules(choose=None)
    return with_values(kept, candidate=np.zeros(len(kept.sites), dtype=bool))


def with_values(network: Edited, **columns: Any) -> Edited:
    """With other quantities, costs or the like at the same sites."""
    return replace(network, sites=replace(network.sites, **columns))


def with_quantities(problem: Problem, quantity: Floats) -> Problem:
    """`quantity` has a row a period. A single row is the total, which keeps its shape over time."""
    if (calendar := problem.draft.calendar) is not None and len(quantity) == len(calendar):
        draft = replace(problem.draft, calendar=calendar.with_quantities(problem.sites, quantity))
        return with_values(replace(problem, draft=draft), quantity=total_of(quantity))
    return with_values(problem, quantity=quantity[0])


def with_sites(draft: Draft, sites: Sites, new_row: Indices | None = None) -> Draft:
    """Other sites. A given lane stays if both its ends still exist, by id, in roles that fit."""
    new_row = sites.rows_of(draft.sites.id) if new_row is None else new_row
    return replace(
        draft,
        sites=sites,
        lanes=None if draft.lanes is None else _renumbered(draft.lanes, sites, new_row),
        current=None if draft.current is None else _renumbered(draft.current, sites, new_row),
        bill=draft.bill and _renumbered_bill(draft.bill, len(sites), new_row),
    )


def _renumbered_bill(bill: Bill, site_count: int, new_row: Indices) -> Bill:
    """A site that the history does not know has the place -1."""
    places = np.full(site_count + 1, -1)
    places[new_row[: len(bill.place_of_site)]] = bill.place_of_site
    return replace(bill, place_of_site=places[:-1])


def adding(draft: Draft, new: Sites) -> Draft:
    """They follow the others. Their quantities hold in each period."""
    new = replace(new, quantity=new.quantity * len(draft.calendar or [None]))
    sites = Sites.concatenate([draft.sites, new])
    return connecting(replace(draft, sites=sites), np.arange(len(sites)) >= len(draft.sites))


def connecting(draft: Draft, is_new: Bools) -> Draft:
    """New sites get every lane, even where the others have only those listed."""
    if draft.lanes is None or not is_new.any():
        return draft
    every = default_lanes(draft.sites)
    return replace(
        draft, lanes=draft.lanes.overlay(every.take(is_new[every.origin] | is_new[every.destination]))
    )


def barring(draft: Draft, ends: Sequence[tuple[int, int]]) -> Draft:
    """The lanes between these pairs of rows get a max of 0."""
    if not ends:
        return draft
    origin, destination = np.array(ends).T
    geography, lanes = draft.settings.geography, draft.lanes or Lanes.create([], [])
    if has_all := draft.lanes is None or geography.other_lanes:
        every = default_lanes(draft.sites)
        named = every.pairs.find(origin, destination)
        lanes = lanes.overlay(every.take(named[named >= 0]))

    def is_named(some: Lanes) -> Bools:
        return np.isin(pair_keys(some.origin, some.destination), pair_keys(origin, destination))

    shared = terminal_lanes(draft.sites)
    lanes = lanes.overlay(shared.take(is_named(shared)))
    is_barred = is_named(lanes)
    limits: dict[str, Any] = {
        n: np.where(is_barred, 0.0, getattr(lanes, n)) for n in ("min_units", "max_units")
    }
    settings = replace(draft.settings, geography=replace(geography, other_lanes=has_all))
    return replace(draft, lanes=replace(lanes, **limits), settings=settings)


def excusing(lanes: Lanes, is_excused: Bools) -> Lanes:
    """These lanes owe no minimum."""
    minimums: dict[str, Any] = {
        name: np.where(is_excused, 0.0, units)
        for name in ("min_units", "shared_min_units")
        if (units := getattr(lanes, name)).any()
    }
    return replace(lanes, **minimums)


def by_product(sites: Sites, lanes: Lanes) -> Lanes:
    """A lane between two depots that take any product becomes one for each, which share its limits."""
    takes_any = sites.is_depot & (sites.product == "")
    if not sites.has_products or takes_any.sum() < 2:
        return lanes
    is_general = takes_any[lanes.origin] & takes_any[lanes.destination] & (lanes.product == "")
    if not is_general.any():
        return lanes
    general = lanes.take(np.repeat(np.flatnonzero(is_general), len(sites.products)))
    product = np.tile(np.array(sites.products, dtype=object), int(is_general.sum()))
    each = replace(
        general, product=product, min_units=np.zeros(len(product)), max_units=np.full(len(product), np.inf)
    )
    # A product's own row wins, but the limits on their sum still hold.
    merged = lanes.take(~is_general).overlay(each)
    least, most, at = merged.shared_min_units.copy(), merged.shared_max_units.copy(), merged.find(each)
    least[at] = np.maximum.reduce([least[at], general.min_units, general.shared_min_units])
    most[at] = np.minimum.reduce([most[at], general.max_units, general.shared_max_units])
    return replace(merged, shared_min_units=least, shared_max_units=most)


def _renumbered(rows: Rows, sites: Sites, new_row: Indices) -> Rows:
    """`new_row` is -1 for a site that has gone."""
    can_send = np.append(~sites.is_recipient, False)[new_row]
    can_receive = np.append(~sites.is_supplier, False)[new_row]
    if isinstance(rows, Lanes) and isinstance(old := rows.pairs, PairGrid):
        has_row, has_column = can_send[old.rows], can_receive[old.columns]
        grid = PairGrid(new_row[old.rows[has_row]], new_row[old.columns[has_column]])
        if (np.diff(grid.rows) > 0).all() and (np.diff(grid.columns) > 0).all():
            if 16 * len(grid) < len(old):
                cells = np.add.outer(np.flatnonzero(has_row) * len(has_column), np.flatnonzero(has_column))
                return rows.on(grid, cells.ravel())
            return rows.on(grid, None if len(grid) == len(old) else np.outer(has_row, has_column).ravel())
    kept = rows.take(np.flatnonzero(can_send[rows.origin] & can_receive[rows.destination]))
    origin, destination = new_row[kept.origin], new_row[kept.destination]
    if isinstance(kept, Lanes):
        kept = kept.on(ListedPairs(origin, destination))
    else:
        kept = replace(kept, origin=origin, destination=destination)
    if (np.diff(new_row[new_row >= 0]) > 0).all():
        return kept
    return kept.take(np.argsort(lane_keys(kept)[0], kind="stable"))
