"""When a plant should make the goods that it is known to ship.

It is a flow: a period's shared supply feeds a node for each product, which ships or carries stock over.
"""

from dataclasses import dataclass

import numpy as np

from geotransport.model.arrays import Floats, column
from geotransport.model.pairs import ListedPairs
from geotransport.solvers.exact import solve_exactly
from geotransport.solvers.transport import Transport

_TOLL = 1e-7
"""On stock, as a share of the dearest cost, so that none is held for nothing."""


@dataclass(frozen=True, eq=False)
class Works:
    """The tables have a row a period and a column a product."""

    supply: Floats
    shared_supply: Floats
    """For each period."""
    opening_stock: Floats
    """For each product."""
    making_cost: Floats
    storage: Floats
    holding_cost: Floats

    def cheapest_way_to_ship(self, units: Floats) -> tuple[Floats, Floats, Floats] | None:
        """What is made, kept, and drawn from the opening stock. None where the limits allow no way."""
        periods, products = units.shape
        sources = periods + products
        shelf = sources + np.arange(units.size).reshape(units.shape)
        toll = _TOLL * max(self.making_cost.max(), self.holding_cost.max(), 1.0)
        arcs = [
            np.broadcast_arrays(*kind)
            for kind in (
                (np.arange(periods)[:, None], shelf, self.making_cost, self.supply),
                (shelf[:-1], shelf[1:], self.holding_cost[:-1] + toll, self.storage[:-1]),
                (periods + np.arange(products), shelf[0], 0.0, np.inf),
                (shelf, shelf + units.size, 0.0, np.inf),
            )
        ]
        origin, destination, cost, most = (
            np.concatenate([each.ravel() for each in part]) for part in zip(*arcs, strict=True)
        )
        order, node = np.lexsort((destination, origin)), np.arange(sources + 2 * units.size)
        passing = np.full(units.size, np.inf)
        solution = solve_exactly(
            Transport(
                is_supplier=node < sources,
                is_recipient=node >= sources + units.size,
                quantity=np.concatenate([self.shared_supply, self.opening_stock, passing, units.ravel()]),
                shortage_cost=np.full(len(node), np.nan),
                pairs=ListedPairs(origin[order].astype(np.int32), destination[order].astype(np.int32)),
                cost=cost[order],
                min_units=column(0, len(order), float),
                max_units=most[order],
            )
        )
        if solution is None:
            return None
        flow = np.zeros(len(order))
        flow[order[solution.shipment.lanes]] = solution.shipment.units
        made, kept, drawn, shipped = np.split(flow, np.cumsum([kind[0].size for kind in arcs[:-1]]))
        if not np.isclose(shipped.sum(), units.sum()):
            return None
        return made.reshape(units.shape), np.append(kept, np.zeros(products)).reshape(units.shape), drawn
