"""A new stocked depot must pay for its goods what the sites that it displaces pay for theirs."""

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats
from geotransport.model.clock import Clock
from geotransport.model.edits import with_open, with_values
from geotransport.model.notices import Notice, amount, listing
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy
from geotransport.model.sites import Sites
from geotransport.model.sphere import chord_km, to_xyz
from geotransport.planning.costs import COSTS, HANDLING, AtSites
from geotransport.studies.savings.replanning import found_in_time, is_new_site

_MOST_TRIALS, _LEAST_TRIALS, _LANES_FOR_TRIALS = 60, 8, 5_000_000


class Stocking:
    """What each new stocked depot of `problem` would owe for a unit.

    Those that are open in any case count together. A candidate counts by what it displaces when it is opened
    alone. Of very many, some are tried, and the others follow the nearest until `try_out` is called for them.
    """

    def __init__(self, before: Outcome, problem: Problem, clock: Clock, after: Outcome | None = None) -> None:
        sites, old = problem.sites, before.problem.sites
        self._before, self._problem, self._clock = before, problem, clock
        self._is_new = is_new_site(before, problem) & sites.is_supplier
        self._is_tried = ~(self._is_new & sites.candidate)
        self.unit_cost = np.zeros(len(sites))
        is_shipping = ~old.is_recipient & (before.moved > 0)
        paid = _paid_at_site(before)
        costs = set(zip(HANDLING.unit_cost(old)[is_shipping], paid[is_shipping], strict=True))
        has_one_cost = not old.is_depot[is_shipping].any() and len(costs) < 2
        if not self._is_new.any() or (has_one_cost and not paid[is_shipping].any()):
            self._is_tried[:] = True
        elif has_one_cost:
            self._charge(self._is_new, None)
            self._is_tried[:] = True
        else:
            if (is_added := self._is_new & ~sites.candidate).any():
                self._charge(is_added, after or self._plan_with(~sites.candidate))
            self._sample()

    def try_out(self, is_chosen: Bools) -> bool:
        """Give these candidates their own figures. Returns whether any changed."""
        sites, earlier = self._problem.sites, self.unit_cost.copy()
        for place in np.unique(sites.place[is_chosen & ~self._is_tried]):
            is_here = sites.place == place
            self._charge(is_here & self._is_new, self._plan_with(~sites.candidate | is_here))
            self._is_tried |= is_here
        return not np.allclose(earlier, self.unit_cost, rtol=1e-9, atol=0)

    @property
    def uncharged(self) -> Problem:
        return self._problem

    def charged(self) -> Problem:
        if not self.unit_cost.any():
            return self._problem
        handling = HANDLING.unit_cost(self._problem.sites) + self.unit_cost
        return with_values(self._problem, **{HANDLING.column: handling})

    def caveat(self, is_open: Bools) -> Notice | None:
        """It names the open depots that owe something, or else the candidates that would."""
        sites, owes = self._problem.sites, self.unit_cost > 0
        if not owes.any():
            return None
        named = owes & is_open if (owes & is_open).any() else owes
        who = listing(list(sites.label[named]), most=3)
        costs = dict.fromkeys(amount(round(end(self.unit_cost[named]), 2)) for end in (np.min, np.max))
        message = terms.say(
            "Goods at {} cost nothing to stock, while the sites displaced pay to make, handle or bring in "
            "theirs. On equal terms, a unit there costs {} "
            "{} more.",
            who,
            " to ".join(costs),
            self._problem.settings.tariff.currency,
        )
        return Notice("free_stock", message, tuple(sites.id[named]))

    def _sample(self) -> None:
        sites, waiting = self._problem.sites, np.flatnonzero(~self._is_tried)
        most = np.clip(
            _LANES_FOR_TRIALS // max(len(self._before.problem.lanes), 1), _LEAST_TRIALS, _MOST_TRIALS
        )
        if len(waiting) <= most or sites.has_products or not sites.is_located[waiting].all():
            self.try_out(~self._is_tried)
            return
        # Each next one is the farthest from those tried.
        xyz_km, nearest_km = to_xyz(sites.lon_lat[waiting]), np.full(len(waiting), np.inf)
        for _ in range(most):
            at = int(nearest_km.argmax())
            self.try_out(np.arange(len(sites)) == waiting[at])
            km = chord_km(xyz_km, xyz_km[at])
            self.unit_cost[waiting[km < nearest_km]] = self.unit_cost[waiting[at]]
            nearest_km = np.minimum(nearest_km, km)

    def _plan_with(self, is_open: Bools) -> Outcome | None:
        """As a plain flow, which tells who loses volume and needs no search."""
        plain = {"single_source": False, "whole_trucks": False, "co2_cap_kg": None, "max_changes": None}
        return found_in_time(with_open(self._problem, is_open).with_rules(**plain), self._clock)

    def _charge(self, is_charged: Bools, after: Outcome | None) -> None:
        sites = self._problem.sites
        for product in set(sites.product[is_charged]):
            rows = is_charged & (sites.product == product)
            handling, upstream = _displaced_costs(
                self._before, after, product if sites.has_products else None
            )
            # A handling cost of its own stands for theirs, and only what it has over theirs pays for the rest.
            own = HANDLING.unit_cost(sites)[rows]
            owed = upstream + np.where(own > 0, np.minimum(handling - own, 0), handling)
            makes_its_own = _at_site(sites)[rows] > own
            self.unit_cost[rows] = tidy(np.where(makes_its_own, 0.0, np.maximum(owed, 0)))


def _at_site(sites: Sites) -> Floats:
    """All that a unit costs at each site, of whatever kind."""
    return np.asarray(sum(cost.unit_cost(sites) for cost in COSTS if isinstance(cost, AtSites)))


def _paid_at_site(plan: Outcome) -> Floats:
    """With periods, on average over what the site ships."""
    costs, moved = np.array([_at_site(each.problem.sites) for each in plan.by_period]), plan.in_time("moved")
    extra = ((costs - costs[0]) * moved).sum(axis=0)
    return np.asarray(costs[0] + np.divide(extra, plan.moved, out=0 * extra, where=plan.moved > 0))


def _displaced_costs(before: Outcome, after: Outcome | None, product: str | None) -> tuple[float, float]:
    """For a unit that the earlier sites no longer ship: its last handling, and all that it cost before that.

    Where they lose nothing, it is the average of all that they ship.
    """
    sites, flows = before.problem.sites, before.flows
    shipped = _shipped(before, product)
    lost = shipped.copy()
    if after is not None:
        lost -= np.append(_shipped(after, product), 0.0)[after.problem.sites.rows_of(sites.id)]
        lost[sites.is_supplier] = np.maximum(lost[sites.is_supplier], 0)
    if lost[sites.is_supplier].sum() <= 1e-9 * shipped.sum():
        lost = shipped
    if not (units := lost[sites.is_supplier].sum()):
        return 0.0, 0.0
    is_carried = _carries(before, product)
    freight = np.bincount(flows.destination, flows.cost * is_carried, len(sites)) * sites.is_depot
    whole = lost @ (
        _paid_at_site(before) + np.divide(freight, shipped, out=np.zeros(len(sites)), where=shipped > 0)
    )
    passed_on = np.clip(lost[sites.is_depot].sum() / units, 0, 1)
    last = (lost * HANDLING.unit_cost(sites)) @ np.where(sites.is_depot, 1, 1 - passed_on)
    return max(float(last / units), 0.0), max(float((whole - last) / units), 0.0)


def _carries(outcome: Outcome, product: str | None) -> Bools:
    sites, flows = outcome.problem.sites, outcome.flows
    return np.asarray((sites.product_on(flows) == product) | (product is None))


def _shipped(outcome: Outcome, product: str | None) -> Floats:
    units = outcome.flows.units * _carries(outcome, product)
    return np.bincount(outcome.flows.origin, units, len(outcome.problem.sites)).astype(float)
