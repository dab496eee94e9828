"""The periods' designs, joined by stock into one network that the same solvers take.

Each period has its own copy of every site and lane. A site that can hold stock, a store, has two more nodes:

    intake(t) ───▶ site(t) ──▶ its lanes      The intake makes the goods, or takes in the lanes to a depot.
       │              ▲
       ▼              │                       A shelf is what is there when its period starts. The first
    shelf(t+1) ◀── shelf(t)                   supplies the opening stock; a later one passes at most the storage.

So the site's own node still limits what leaves, and the way onto a shelf pays the holding cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geotransport.model.arrays import Bools, Floats, Ints, column, joined
from geotransport.model.pairs import ListedPairs
from geotransport.solvers.design import Budget, Charges, Design, Limit, Links
from geotransport.solvers.transport import Shipment, Transport


@dataclass(frozen=True, eq=False)
class Stores:
    """The tables have a row a period and a column a store. A bin is one product at one store."""

    site: Ints
    storage: Floats
    holding_cost: Floats
    making_cost: Floats
    opening_stock: Floats
    """For each store."""
    bin_store: Ints
    bin_product: Ints
    """As in `Design.product`."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """A plan over time. The tables have a row a period and a column a bin."""

    shipments: list[Shipment]
    taken_in: Floats
    """Made, or received."""
    kept: Floats
    """Carried into the next period."""
    drawn: Floats
    """For each bin, what is used of its opening stock."""


@dataclass(frozen=True, eq=False)
class _Moves:
    """The arcs inside the stores, in the order of their ends."""

    period: Ints
    bin: Ints
    is_from_shelf: Bools
    is_to_shelf: Bools
    origin: Ints
    destination: Ints


@dataclass(frozen=True, eq=False)
class Timeline:
    """Nodes and arcs come period by period, and those of the stores after them all."""

    period_count: int
    site_count: int
    lane_count: int
    stores: Stores

    def intake(self, period: Ints | int, store: Ints) -> Ints:
        return self.period_count * self.site_count + 2 * period * len(self.stores.site) + store

    def shelf(self, period: Ints | int, store: Ints) -> Ints:
        return self.intake(period, store) + len(self.stores.site)

    @cached_property
    def site_of(self) -> Ints:
        """For each node."""
        return self._on_nodes(
            [np.arange(self.site_count)] * self.period_count, self.stores.site, self.stores.site
        )

    @cached_property
    def moves(self) -> _Moves:
        shape = self.period_count, len(self.stores.bin_store), 2, 2
        period, bin, from_shelf, to_shelf = (axis.ravel() for axis in np.indices(shape))
        store = self.stores.bin_store[bin]
        origin = self.intake(period, store) + from_shelf * len(self.stores.site)
        own = period * self.site_count + self.stores.site[store]
        destination = np.where(to_shelf, self.shelf(period + 1, store), own)
        order = np.lexsort((bin, destination, origin))
        order = order[(period + to_shelf < self.period_count)[order]]
        parts = period, bin, from_shelf > 0, to_shelf > 0, origin, destination
        return _Moves(*(part[order] for part in parts))

    @property
    def is_free_stock(self) -> Bools:
        """For each of the moves, whether it carries goods into the next period at no cost."""
        moves = self.moves
        cost = self.stores.holding_cost[moves.period, self.stores.bin_store[moves.bin]]
        return np.asarray(moves.is_to_shelf & (cost == 0))

    def on_arcs(self, by_period: Sequence[NDArray[Any]], inside: Any = 0) -> NDArray[Any]:
        """From one value a lane in each period, and those of the arcs inside the stores."""
        return joined([*by_period, column(inside, len(self.moves.bin), by_period[0].dtype)])

    def _on_nodes(self, by_period: Sequence[NDArray[Any]], intakes: Any, shelves: Any) -> NDArray[Any]:
        shape, kind = (self.period_count, len(self.stores.site)), by_period[0].dtype
        inside = [np.broadcast_to(np.asarray(values, kind), shape) for values in (intakes, shelves)]
        return np.concatenate([*by_period, np.stack(inside, axis=1).ravel()])

    def transport(self, flows: Sequence[Transport]) -> Transport:
        first, stores, moves = flows[0], self.stores, self.moves
        is_maker, is_store = first.is_supplier[stores.site], np.isin(np.arange(self.site_count), stores.site)
        is_first = np.arange(self.period_count)[:, None] == 0
        own = np.array([flow.quantity[stores.site] for flow in flows])
        quantity = self._on_nodes(
            [np.where(is_store & first.is_supplier, np.inf, flow.quantity) for flow in flows],
            np.where(is_maker, own, np.inf),
            np.vstack([stores.opening_stock, stores.storage[:-1]]),
        )
        at = moves.period, stores.bin_store[moves.bin]
        cost = stores.making_cost[at] * ~moves.is_from_shelf + stores.holding_cost[at] * moves.is_to_shelf
        return Transport(
            is_supplier=self._on_nodes([first.is_supplier & ~is_store] * len(flows), is_maker, is_first),
            is_recipient=self._on_nodes([first.is_recipient] * len(flows), False, False),
            quantity=quantity,
            shortage_cost=self._on_nodes([flow.shortage_cost for flow in flows], np.nan, np.nan),
            pairs=self._pairs(first),
            cost=self.on_arcs([flow.cost for flow in flows], cost),
            min_units=self.on_arcs([flow.min_units for flow in flows]),
            max_units=self.on_arcs([flow.max_units for flow in flows], np.inf),
        )

    def _pairs(self, flow: Transport) -> ListedPairs:
        origins, destinations, store = [], [], np.arange(len(self.stores.site))
        for period in range(self.period_count):
            node = np.arange(self.site_count, dtype=np.int32) + np.int32(period * self.site_count)
            origins.append(node[flow.origin])
            node[self.stores.site] = self.intake(period, store)
            destinations.append(node[flow.destination])
        return ListedPairs(
            np.concatenate([*origins, self.moves.origin], dtype=np.int32),
            np.concatenate([*destinations, self.moves.destination], dtype=np.int32),
        )

    def design(self, designs: Sequence[Design]) -> Design:
        """Sites open once for all periods, and CO₂ and changes count over them all. The rest holds in each."""
        first, stores = designs[0], self.stores
        flow = self.transport([design.transport for design in designs])
        shares_links = first.max_changes is not None

        def on_links(values: Sequence[NDArray[Any] | None], inside: Any = 0) -> Any:
            own = [each for each in values[: 1 if shares_links else None] if each is not None]
            return self.on_arcs(own, inside) if own else None

        step = 0 if shares_links else len(first.links)
        inside = step * (len(designs) - 1) + len(first.links) + np.arange(len(self.moves.bin))
        links = Links(
            self.on_arcs([first.links.of_lane + number * step for number in range(len(designs))], inside),
            *(
                on_links([getattr(design.links, name) for design in designs], free)
                for name, free in (
                    ("min_units", 0),
                    ("max_units", np.inf),
                    ("truck_units", 1),
                    ("is_new", False),
                )
            ),
        )
        co2 = None
        if first.co2 is not None:
            each = [design.co2 for design in designs if design.co2]
            co2 = Charges(
                self.on_arcs([one.per_unit for one in each]),
                on_links([one.per_truck for one in each]),
                on_links([one.per_use for one in each]),
            )
        # Nothing leaves but through the site's own node. Only a lane's minimum cares whether its end is open.
        has_minimums = len(flow.required_lanes) > 0 or first.links.has_limits
        is_candidate = self._on_nodes(
            [first.is_candidate] * len(designs), first.is_candidate[stores.site] & has_minimums, False
        )
        product = None if first.product is None else [first.product] * len(designs)
        return replace(
            first,
            transport=flow,
            links=links,
            is_candidate=is_candidate,
            opens_with=np.where(is_candidate, first.opens_with[self.site_of], np.arange(len(is_candidate))),
            fixed_cost=self._on_nodes([design.fixed_cost for design in designs], 0, 0),
            limit=self._limit(designs),
            targets=tuple(
                Budget(self.only_in(period, budget.per_unit), budget.most)
                for period, design in enumerate(designs)
                for budget in design.targets
                if budget.most < 0 or (budget.per_unit > 0).any()
            ),
            cost_per_truck=on_links([design.cost_per_truck for design in designs]),
            cost_per_use=on_links([design.cost_per_use for design in designs]),
            co2=co2,
            product=self.on_arcs(product, stores.bin_product[self.moves.bin]) if product else None,
        )

    def only_in(self, period: int, on_lanes: Floats) -> Floats:
        on_arcs = np.zeros(self.period_count * self.lane_count + len(self.moves.bin))
        on_arcs[period * self.lane_count :][: self.lane_count] = on_lanes
        return on_arcs

    def _limit(self, designs: Sequence[Design]) -> Limit | None:
        """A shared supply limits what is made, not what is shipped."""
        if not any(design.limit for design in designs):
            return None
        group, most = np.arange(len(self.site_of)), np.full(len(self.site_of), np.inf)
        makers = np.flatnonzero(designs[0].transport.is_supplier[self.stores.site])
        for period, limit in enumerate(design.limit for design in designs):
            if limit:
                node = period * self.site_count + np.arange(self.site_count)
                node[self.stores.site[makers]] = self.intake(period, makers)
                group[node], most[node] = node[limit.group], limit.max_units
        return Limit(group, most)

    def schedule(self, shipment: Shipment) -> Schedule:
        cuts = np.searchsorted(shipment.lanes, self.lane_count * np.arange(1, self.period_count + 1))
        *parts, (arcs, sent) = zip(
            np.split(shipment.lanes, cuts), np.split(shipment.units, cuts), strict=True
        )
        moves, units = self.moves, np.zeros(len(self.moves.bin))
        units[arcs - self.period_count * self.lane_count] = sent

        def total(is_counted: Bools) -> Floats:
            table = np.zeros((self.period_count, len(self.stores.bin_store)))
            np.add.at(table, (moves.period, moves.bin), units * is_counted)
            return table

        shipments = [
            Shipment(lanes - period * self.lane_count, own, shipment.noise)
            for period, (lanes, own) in enumerate(parts)
        ]
        return Schedule(
            shipments, total(~moves.is_from_shelf), total(moves.is_to_shelf), total(moves.is_from_shelf)[0]
        )

    def shipment(self, schedule: Schedule) -> Shipment:
        """Undo `schedule`. The oldest goods leave first."""
        moves, kept = self.moves, schedule.kept
        at_start = np.vstack([schedule.drawn, kept[:-1]])
        stays = np.maximum(kept - schedule.taken_in, 0)
        table = np.array([[schedule.taken_in - kept + stays, kept - stays], [at_start - stays, stays]])
        inside = table[moves.is_from_shelf * 1, moves.is_to_shelf * 1, moves.period, moves.bin]
        used = np.flatnonzero(inside > 0)
        parts = [*schedule.shipments, Shipment(used, inside[used])]
        return Shipment(
            np.concatenate([part.lanes + number * self.lane_count for number, part in enumerate(parts)]),
            np.concatenate([part.units for part in parts]),
            schedule.shipments[0].noise,
        )
