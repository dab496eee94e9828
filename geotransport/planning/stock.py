"""The sites that can hold stock, and the least stock that given flows need."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Bools, Floats, Ints, Texts
from geotransport.model.lanes import AnyLanes
from geotransport.model.options import option
from geotransport.model.problem import Problem
from geotransport.solvers.making import Works
from geotransport.solvers.timeline import Schedule, Stores, Timeline
from geotransport.solvers.transport import Shipment

MOST_LANES_IN_TIME = 30_000_000


@dataclass(frozen=True, eq=False)
class Bins:
    """One for each product at each site that can hold stock. Tables have a row a period and a column a bin."""

    problem: Problem

    @cached_property
    def is_store(self) -> Bools:
        problem = self.problem
        return np.asarray(problem.in_time("storage")[:-1].any(axis=0) | (problem.sites.opening_stock > 0))

    @cached_property
    def _names(self) -> Texts:
        return np.array(self.problem.sites.products or [""], dtype=object)

    @cached_property
    def stores(self) -> Stores:
        problem, site, sites = self.problem, np.flatnonzero(self.is_store), self.problem.sites
        takes_any = (sites.product[site] == "") & sites.has_products
        if len(mixed := site[takes_any & (sites.opening_stock[site] > 0)]):
            cause, remedy = "takes any product, so its opening_stock could be any.", "Give it a row for each."
            raise InputError(
                Fault("no-product", f"{sites.name[r]} {cause}", remedy, sites.cite(r)) for r in mixed
            )
        counts = np.where(takes_any, len(self._names), 1)
        store = np.repeat(np.arange(len(site)), counts)
        own = np.searchsorted(self._names, sites.product[site])[store]
        product = np.where(takes_any[store], np.arange(len(store)) - (np.cumsum(counts) - counts)[store], own)
        figures = (problem.in_time(name)[:, site] for name in ("storage", "holding_cost", "production_cost"))
        return Stores(
            site, next(figures), next(figures), next(figures), sites.opening_stock[site], store, product
        )

    @property
    def site(self) -> Ints:
        return self.stores.site[self.stores.bin_store]

    @property
    def product(self) -> Texts:
        return self._names[self.stores.bin_product]

    @property
    def timeline(self) -> Timeline:
        problem, count = self.problem, len(self.problem.periods)
        if (lanes := count * len(problem.lanes)) > MOST_LANES_IN_TIME:
            cause = f"{len(problem.lanes):,} lanes in {count} periods are {lanes:,}, and the limit is"
            remedy = (
                f"List the lanes that matter, or join the periods with {option('period_length', 'quarter')}."
            )
            raise InputError(Fault("too-large", f"{cause} {MOST_LANES_IN_TIME:,}.", remedy, value=lanes))
        return Timeline(count, len(problem.sites), len(problem.lanes), self.stores)

    def totals(self, site: Ints, product: Texts, units: Floats) -> Floats:
        """For each bin, the units of the rows that are its own."""
        at = self.is_store[site]
        code = np.searchsorted(self._names, product[at]) * self.problem.sites.has_products
        keys = self.site * len(self._names) + self.stores.bin_product
        own = np.searchsorted(keys, site[at].astype(np.int64) * len(self._names) + code)
        return np.bincount(own, units[at], len(keys)).astype(float)

    def passing(self, lanes: AnyLanes, units: Floats) -> tuple[Floats, Floats]:
        """What arrives at each bin, and what leaves it."""
        product = self.problem.sites.product_on(lanes)
        arriving, leaving = (ends.astype(np.int64) for ends in (lanes.destination, lanes.origin))
        return self.totals(arriving, product, units), self.totals(leaving, product, units)

    def at_sites(self, table: Floats) -> Floats:
        """From a column a bin to a column a site."""
        return np.array([np.bincount(self.site, row, len(self.is_store)) for row in table], dtype=float)

    def schedule_for(self, shipments: list[Shipment]) -> Schedule:
        """Each store holds no more than it must. Whatever its limits keep from it is left for the check to find."""
        problem, stores = self.problem, self.stores
        passed = [self.passing(problem.lanes.take(each.lanes), each.units) for each in shipments]
        arrived, left = (np.array(side) for side in zip(*passed, strict=True))
        is_made, storage = problem.sites.is_supplier[self.site], stores.storage[:, stores.bin_store]
        supply = np.minimum(problem.in_time("quantity"), problem.in_time("shared_supply"))[:, self.site]
        most_in, needed = np.where(is_made, supply, arrived), np.zeros((len(left) + 1, len(self.site)))
        for period in reversed(range(len(left))):
            needed[period] = np.maximum(
                left[period] + np.minimum(needed[period + 1], storage[period]) - most_in[period], 0
            )
        wanted = np.minimum(needed[1:], storage)
        held = drawn = np.minimum(
            stores.opening_stock[stores.bin_store], np.where(is_made, left[0] + wanted[0], needed[0])
        )
        kept, taken_in = np.zeros(left.shape), arrived.copy()
        for period in range(len(left)):
            kept[period] = np.clip(held + most_in[period] - left[period], 0, wanted[period])
            taken_in[period, is_made] = np.maximum(left[period] + kept[period] - held, 0)[is_made]
            held = kept[period]
        return self._cheapest(Schedule(shipments, taken_in, kept, drawn), left)

    def _cheapest(self, latest: Schedule, left: Floats) -> Schedule:
        """Making late is cheapest only at one cost, with no opening stock and within any shared supply."""
        problem, stores, sites = self.problem, self.stores, self.problem.sites
        facility, own = sites.facilities.first_row, stores.bin_store
        shared = problem.in_time("shared_supply").copy()
        if np.isfinite(shared).any():
            # A product that is not stored is made as it leaves.
            for room, each in zip(shared, latest.shipments, strict=True):
                shipped = np.bincount(problem.lanes.pairs.take(each.lanes).origin, each.units, len(sites))
                room -= sites.facilities.total(np.where(self.is_store, 0.0, shipped))
        made = np.array([*map(sites.facilities.total, self.at_sites(latest.taken_in))])
        cost = stores.making_cost
        has_choice = np.ptp(cost, axis=0) + stores.opening_stock * cost.any(axis=0) > 0
        has_choice |= (made > shared)[:, stores.site].any(axis=0)
        supply = problem.in_time("quantity")[:, self.site]
        for plant in np.unique(facility[stores.site[has_choice & sites.is_supplier[stores.site]]]):
            bins = np.flatnonzero(facility[self.site] == plant)
            tables = (table[:, own[bins]] for table in (cost, stores.storage, stores.holding_cost))
            works = Works(
                supply[:, bins], np.maximum(shared[:, plant], 0), stores.opening_stock[own[bins]], *tables
            )
            if best := works.cheapest_way_to_ship(left[:, bins]):
                latest.taken_in[:, bins], latest.kept[:, bins], latest.drawn[bins] = best
        return latest
