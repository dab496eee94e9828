"""What a unit costs on each last leg before anything is routed, so that the exact model can share out the work.

This is Daganzo's continuous approximation. A drop pays for its share of a round's way out and back, and for the
way from its neighbour. Its share is the greatest of what it takes of the load, of the stops and of the shift.
"""

import numpy as np

from geotransport.geo.measuring import hours_by_km
from geotransport.model.arrays import Floats
from geotransport.studies.rounds.days import Days
from geotransport.studies.rounds.legs import SLACK, LastLegs


def _usual_order(legs: LastLegs, days: Days) -> Floats:
    """For each leg, what its customer takes on a day when it orders, of all products."""
    demand = legs.problem.sites.quantity[legs.rows]
    whole = np.bincount(legs.customer_of, demand, len(demand))[legs.customer_of]
    order = (whole / np.maximum(days.visits, 1))[legs.recipient]
    return np.where(order > 0, order, legs.capacity)


def direct_unit_cost(legs: LastLegs, days: Days) -> Floats:
    """Each order has trips of its own."""
    order = _usual_order(legs, days)
    return np.ceil(order / legs.capacity * (1 - SLACK)) * legs.trip_cost / order


def round_unit_cost(legs: LastLegs, days: Days, neighbour_km: Floats) -> Floats:
    options, order = legs.options, _usual_order(legs, days)
    loads = np.floor(order / legs.capacity * (1 + SLACK))
    rest = np.maximum(order - loads * legs.capacity, 0)
    # On any one day only some order, and they lie further apart.
    ordering = np.clip(
        days.visits[days.visits > 0].sum() / max((days.visits > 0).sum(), 1) / days.count, SLACK, 1
    )
    hop_km = np.nan_to_num(neighbour_km[legs.customer_of] / np.sqrt(ordering), posinf=1e9)
    share = np.maximum(rest / legs.capacity, 1 / (options.max_stops or np.inf))
    if options.shift_hours is not None:
        hop_hours = hours_by_km(hop_km, legs.problem.settings.geography.pace)[legs.recipient]
        free_hours = np.maximum(options.shift_hours - legs.out.hours - legs.back.hours, 0) + hop_hours
        share = np.maximum(share, (options.stop_minutes / 60 + hop_hours) / np.maximum(free_hours, SLACK))
    share = np.minimum(share, 1)
    km_cost = legs.of_base({base: legs.km_cost(base) for base in legs.vans})
    shared = np.minimum(
        share * legs.trip_cost + (1 - share) * km_cost * hop_km[legs.recipient], legs.trip_cost
    )
    return np.asarray((loads * legs.trip_cost + shared * (rest > SLACK * order)) / order)
