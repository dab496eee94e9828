"""A network with periods as an ordinary one, expanded over time, for its graph."""

from dataclasses import replace
from typing import Any

import numpy as np

from geotransport.model.arrays import Floats, Texts, column
from geotransport.model.lanes import Lanes
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Draft, Problem
from geotransport.model.sites import Sites
from geotransport.planning.compiling import bare_transport
from geotransport.planning.periods import schedule_of
from geotransport.planning.stock import Bins


def unrolled(problem: Problem, outcome: Outcome | None) -> tuple[Problem, dict[str, Texts], Floats | None]:
    """With the `site` and the `period` of each of its nodes, and the units on each of its lanes."""
    bins = Bins(problem)
    timeline, sites, labels = bins.timeline, problem.sites, np.array(problem.periods, dtype=object)
    flow = timeline.transport([*map(bare_transport, problem.by_period)])
    own_count, site = len(labels) * len(sites), timeline.site_of
    inside = np.arange(len(site) - own_count) // max(len(bins.stores.site), 1)
    period = np.append(np.arange(own_count) // len(sites), inside // 2)
    part = np.append(column("", own_count, object), np.array([" in", " stock"], dtype=object)[inside % 2])
    ids, is_own = sites.id[site] + part + " @ " + labels[period], part == ""
    figures: dict[str, Any] = {
        name: np.where(is_own, problem.in_time(name)[period, site], default)
        for name, default in (("handling_cost", 0), ("handling_co2_kg", 0), ("shortage_cost", np.nan))
    }
    # A depot that takes any product has no opening stock, and no supplier could be of any product.
    is_supplier = flow.is_supplier & ((sites.product[site] != "") | (not sites.has_products))
    nodes = Sites.create(
        ids,
        np.select([is_supplier, flow.is_recipient], ["supplier", "recipient"], "depot"),
        flow.quantity,
        **{name: getattr(sites, name)[site] for name in ("product", "lat", "lon", "vehicle")},
        **figures,
        # A store's cost of making lies on the arcs from its intake.
        production_cost=problem.in_time("production_cost")[period, site] * ~bins.is_store[site],
        fixed_cost=np.append(sites.fixed_cost, np.zeros(len(site) - len(sites))),
    )
    sign, moves = -1 if problem.settings.rules.maximise else 1, timeline.moves
    lanes = replace(problem.lanes, unit_cost=sign * problem.unit_cost)
    takes_any = sites.product[bins.site[moves.bin]] == ""
    within = Lanes.create(
        moves.origin,
        moves.destination,
        unit_cost=sign * flow.cost[len(labels) * len(lanes) :],
        km=0.0,
        hours=0.0,
        product=np.where(takes_any, bins.product[moves.bin], "") if sites.has_products else "",
    )
    lanes = Lanes.concatenate([*[lanes] * len(labels), within]).on(flow.pairs)
    units = None
    if outcome is not None:
        shipment = timeline.shipment(schedule_of(outcome))
        units = np.bincount(shipment.lanes, shipment.units, len(lanes)).astype(float)
    # The arcs hold a rate card's prices, and the vehicle must hold its load.
    settings = replace(problem.settings, vehicle=problem.draft.carriage.loading(problem.settings.vehicle))
    draft = Draft(nodes, lanes, settings=settings)
    whole = replace(problem, draft=draft, sites=nodes, lanes=lanes, settings=settings)
    return whole, {"site": sites.id[site], "period": labels[period]}, units
