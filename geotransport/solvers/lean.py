"""Where holding costs nothing, many plans are equally cheap. Of those, take one that holds little stock."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.solvers.design import Choice, Design
from geotransport.solvers.ledger import Ledger
from geotransport.solvers.timeline import Timeline
from geotransport.solvers.transport import Shipment

_TOLLS = (1e-3, 1e-7)
"""On stock, as shares of a usual cost. A large one is surer to be noticed, a small one to change nothing else."""
_SECONDS = 3


def with_least_stock(design: Design, timeline: Timeline, choice: Choice) -> Shipment:
    """The same deliveries from the same sites, at no greater cost. So whatever proved `choice` proves it too."""
    flow, shipment = design.transport, choice.shipment
    is_free = timeline.on_arcs(
        [np.zeros(timeline.period_count * timeline.lane_count, bool)], timeline.is_free_stock
    )
    if not is_free[shipment.lanes].any():
        return shipment
    # Late, because a plain flow needs neither HiGHS nor SciPy.
    from geotransport.solvers.search import search

    is_last, sent = flow.is_recipient[flow.destination], np.zeros(len(flow.cost))
    sent[shipment.lanes] = shipment.units
    is_closed = ~(choice.is_open[flow.origin] & choice.is_open[flow.destination])
    delivering = replace(
        flow,
        quantity=np.where(flow.is_recipient, Ledger.of(flow, shipment).moved, flow.quantity),
        shortage_cost=np.full(flow.site_count, np.nan),
        min_units=np.where(is_closed | is_last, 0, flow.min_units),
        max_units=np.where(is_closed | is_last, sent, flow.max_units),
    )
    nothing = Design.of(flow)
    settled = replace(
        design,
        **{
            name: getattr(nothing, name)
            for name in ("is_candidate", "opens_with", "fixed_cost", "targets", "gap")
        },
        choose=None,
        single_source=False,
    )
    usual, cost = np.abs(flow.cost[shipment.lanes]).mean() or 1.0, design.cost(choice)
    for toll in _TOLLS:
        tolled = replace(delivering, cost=np.where(is_last, 0, flow.cost) + toll * usual * is_free)
        with suppress(NoPlanInTime):
            if (found := search(replace(settled, transport=tolled), Clock(_SECONDS))) is None:
                break
            lean = found.choice.shipment
            is_as_cheap = design.cost(replace(choice, shipment=lean)) <= cost + 1e-12 * abs(cost)
            if (
                is_as_cheap
                and not Ledger.of(tolled, lean).left[flow.is_recipient].any()
                and design.keeps_budgets(lean)
            ):
                return lean
    return shipment
