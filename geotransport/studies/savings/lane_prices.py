"""New lanes must be measured and priced as the lanes that they replace are.

A destination is mixed if a new lane to it has another basis than one that serves it now. There, in both
plans, estimated km are scaled to the given ones, and the tariff gives way to a fit of the given costs to km.
Only road lanes count: that a railway has a price of its own is a real difference.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geotransport.geo.measuring import measure
from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Ints, Texts, column, distinct_part
from geotransport.model.freight.pricing import priced_by_card
from geotransport.model.lanes import ESTIMATED_SOURCES, KM_SOURCES, ROAD, Lanes
from geotransport.model.notices import Notice, amount, counted, listing
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.studies.savings.replanning import has_fixed_flows, is_new_site

_MOST_LANES_FITTED, _MOST_LANES_MEASURED = 100_000, 200
_SAME_PRICE = 0.005
_SAME_KM = 0.15
"""Our estimates can be this far from true km, so a smaller difference shows no other basis."""
_BIG_M = 50
"""A cost this many times the median stands for a barred lane."""


@dataclass(frozen=True, eq=False)
class Repriced:
    """Both networks on one basis."""

    before: Problem
    after: Problem
    caveat: Notice
    is_other: Bools
    """The new lanes of `after` whose basis differed."""
    is_known: bool = True
    """False where there is nothing to fit, and the networks are as they were."""


def with_same_km(before: Outcome, after: Problem) -> Repriced | None:
    source, options = after.router.km_source, after.settings.geography
    if source not in ESTIMATED_SOURCES or not after.sites.is_located.any():
        return None

    def is_estimated(lanes: Lanes) -> Bools:
        return np.asarray(lanes.km_source == KM_SOURCES.index(source))

    def is_given(lanes: Lanes) -> Bools:
        if (distinct_part(lanes.km_source) == KM_SOURCES.index(source)).all():
            return np.zeros(1, dtype=bool)
        return np.asarray(~is_estimated(lanes) & (lanes.km > 0) & (lanes.km != options.local_km))

    if (mix := _Mix.of(before, after, is_given)) is None:
        return None
    given_km = estimated_km = 0.0
    for problem, rows in mix.samples(_MOST_LANES_MEASURED):
        lanes = problem.lanes.take(rows)
        ours = measure(problem.sites, Lanes.between(lanes.pairs), after.router, local_km=options.local_km).km
        given_km, estimated_km = given_km + lanes.km[ours > 0].sum(), estimated_km + ours[ours > 0].sum()
    if not estimated_km or abs((ratio := given_km / estimated_km) - 1) <= _SAME_KM:
        return None

    def scaled(problem: Problem) -> Problem:
        lanes = problem.lanes
        if not (is_scaled := mix.leads_there(problem) & is_estimated(lanes)).any():
            return problem
        return priced_by_card(
            replace(problem, lanes=replace(lanes, km=np.where(is_scaled, lanes.km * ratio, lanes.km)))
        )

    message = terms.say(
        "The lanes to {} mix given km with estimated ones, and the given km are {:.2f} times "
        "our estimates of the same lanes. On equal terms, the estimates are scaled by as much.",
        mix.labels,
        ratio,
    )
    caveat = Notice("mixed_distances", message, tuple(mix.ids))
    return Repriced(scaled(before.problem), scaled(after), caveat, mix.is_other)


def with_same_prices(before: Outcome, after: Problem) -> Repriced | None:
    def is_given(lanes: Lanes) -> Bools:
        return np.asarray(~np.isnan(distinct_part(lanes.unit_cost)))

    if (mix := _Mix.of(before, after, is_given, has_inbound_rate=_has_inbound_rate(after))) is None:
        return None
    cause = f"Some lanes to {mix.labels} have their own unit costs, and others are priced by the tariff."
    fit = _Fit.of(mix.samples(_MOST_LANES_FITTED))
    if fit is None:
        remedy = terms.say("The given costs cannot be fitted to km, so give a unit cost for every lane.")
        caveat = Notice("mixed_tariffs", f"{cause} {remedy}", tuple(mix.ids))
        return Repriced(before.problem, after, caveat, mix.is_other, is_known=False)

    problems, moved, size = [], 0.0, 0.0
    for problem in (before.problem, after):
        lanes = problem.lanes
        rows = np.flatnonzero(mix.leads_there(problem) & np.isnan(lanes.unit_cost) & ~np.isnan(lanes.km))
        cost = lanes.unit_cost.copy()
        cost[rows] = fit.unit_costs(problem, rows)
        moved += np.abs(cost[rows] - problem.unit_cost[rows]).sum()
        size += problem.unit_cost[rows].sum()
        problems.append(replace(problem, lanes=replace(lanes, unit_cost=cost)) if len(rows) else problem)
    if moved <= _SAME_PRICE * size:
        return None
    base, per_km = _line(terms.distance(fit.km), fit.cost)
    price = terms.say("{} + {:.4g} a km", amount(base), per_km) if base else terms.say("{:.4g} a km", per_km)
    message = terms.say(
        "{} On equal terms, those are priced by a fit of {} to km: about {}, in {} for a unit.",
        cause,
        counted(len(fit.km), "given cost"),
        price,
        after.settings.tariff.currency,
    )
    return Repriced(problems[0], problems[1], Notice("mixed_tariffs", message, tuple(mix.ids)), mix.is_other)


def fitted_per_km(levelled: Problem, as_given: Problem) -> Floats:
    """For each lane that `with_same_prices` priced, what one more km adds to its unit cost. Elsewhere 0."""
    lanes = levelled.lanes
    if lanes.unit_cost is not as_given.lanes.unit_cost:
        is_bare = np.isnan(as_given.lanes.unit_cost[as_given.lanes.find(lanes)])
        rows = np.flatnonzero(is_bare & ~np.isnan(lanes.unit_cost))
        if len(rows) and (fit := _Fit.of([(levelled, rows)])):
            longer, per_km = replace(levelled, lanes=replace(lanes, km=lanes.km + 1)), np.zeros(len(lanes))
            per_km[rows] = fit.unit_costs(longer, rows) - fit.unit_costs(levelled, rows)
            return per_km
    return column(0.0, len(lanes), float)


def _by_road(lanes: Lanes) -> Bools:
    return np.asarray(distinct_part(lanes.mode) == ROAD)


def _has_inbound_rate(problem: Problem) -> bool:
    return problem.settings.tariff.inbound_rate is not None


@dataclass(frozen=True, eq=False)
class _Mix:
    ids: Texts
    """Of the mixed destinations."""
    labels: str
    is_other: Bools
    given: list[tuple[Problem, Ints]]
    """The lanes with a given figure, each once."""

    @classmethod
    def of(
        cls,
        before: Outcome,
        after: Problem,
        is_given: Callable[[Lanes], Bools],
        *,
        has_inbound_rate: bool = False,
    ) -> "_Mix | None":
        old, sites, lanes, flows = before.problem, after.sites, after.lanes, before.flows
        flows = flows.take(flows.mode == ROAD)
        was, now = is_given(old.lanes) & _by_road(old.lanes), is_given(lanes) & _by_road(lanes)
        if not len(flows) or not (was.any() or now.any()) or (was.all() and now.all()):
            return None
        was, now = np.broadcast_to(was, len(old.lanes)), np.broadcast_to(now, len(lanes))
        flow_is_given, row = was[old.lanes.find(flows)], sites.rows_of(old.sites.id)
        origin, destination = row[flows.origin], row[flows.destination]

        # Which bases serve each site now. One that gets nothing now follows the most of its leg.
        serves = np.zeros((2, len(sites) + 1), dtype=bool)
        serves[flow_is_given.astype(int), destination] = True
        serves, is_inbound = serves[:, :-1], old.sites.is_depot[flows.destination]
        for is_end, on_leg in ((sites.is_recipient, ~is_inbound), (sites.is_depot, is_inbound)):
            if on_leg.any() or not has_inbound_rate:
                units = flows.units * (on_leg if on_leg.any() else 1)
                serves[int(2 * units[flow_is_given].sum() > units.sum()), is_end & ~serves.any(axis=0)] = True

        is_new = is_new_site(before, after)
        is_new = at_new_site = is_new[lanes.origin] | is_new[lanes.destination]
        if has_fixed_flows(before):
            kept = replace(flows, origin=origin, destination=destination).take(
                (origin >= 0) & (destination >= 0)
            )
            is_new = ~np.isin(np.arange(len(lanes)), lanes.find(kept))
        is_other = (
            is_new & serves[(~now).astype(int), lanes.destination] & (lanes.max_units > 0) & _by_road(lanes)
        )
        if not len(mixed := np.unique(lanes.destination[is_other])):
            return None
        given = [
            (old, np.flatnonzero(was & (old.lanes.max_units > 0))),
            (after, np.flatnonzero(now & at_new_site & (lanes.max_units > 0))),
        ]
        return cls(sites.id[mixed], listing(list(sites.label[mixed]), most=3), is_other, given)

    def samples(self, most: int) -> list[tuple[Problem, Ints]]:
        step = -(-sum(len(rows) for _, rows in self.given) // most)
        return [(problem, rows[::step]) for problem, rows in self.given if len(rows)]

    def leads_there(self, problem: Problem) -> Bools:
        is_mixed = np.zeros(len(problem.sites) + 1, dtype=bool)
        is_mixed[problem.sites.rows_of(self.ids)] = True
        return is_mixed[problem.lanes.destination] & _by_road(problem.lanes)


@dataclass(frozen=True, eq=False)
class _Fit:
    """Given costs against km. Each leg and product has its own line, where it has costs of its own."""

    km: Floats
    cost: Floats
    is_inbound: Bools
    product: Texts

    @classmethod
    def of(cls, samples: list[tuple[Problem, Ints]]) -> "_Fit | None":
        if not samples:
            return None
        parts = [(p.lanes.km[rows], p.unit_cost[rows], *_kinds(p, rows)) for p, rows in samples]
        km, cost, is_inbound, product = map(np.concatenate, zip(*parts, strict=True))
        is_usable = ~np.isnan(km) & (cost <= _BIG_M * np.median(cost[cost > 0] if (cost > 0).any() else 0))
        if (cost < 0).any() or not (km[is_usable] > 0).any():
            return None
        return cls(km[is_usable], cost[is_usable], is_inbound[is_usable], product[is_usable])

    def unit_costs(self, problem: Problem, rows: Ints) -> Floats:
        costs, (is_inbound, product) = np.empty(len(rows)), _kinds(problem, rows)
        for name in set(product):
            for leg in (False, True):
                like = [self.product == name, self.is_inbound == leg]
                chosen = next(c for c in (like[0] & like[1], *like, self.km >= 0) if (self.km[c] > 0).any())
                base, per_km = _line(self.km[chosen], self.cost[chosen])
                is_kind = (product == name) & (is_inbound == leg)
                costs[is_kind] = base + per_km * problem.lanes.km[rows[is_kind]]
        return costs


def _kinds(problem: Problem, rows: Ints) -> tuple[Bools, Texts]:
    lanes = problem.lanes.take(rows)
    return problem.sites.is_depot[lanes.destination], problem.sites.product_on(lanes)


def _line(km: Floats, cost: Floats) -> tuple[float, float]:
    """Least squares, with neither the base nor the price of a km below 0. It keeps the costs' sum."""
    spread = km - km.mean()
    per_km = spread @ cost / (spread @ spread) if np.ptp(km) > 1e-6 * km.max() else np.inf
    per_km = float(np.clip(per_km, 0, cost.mean() / km.mean()))
    base = float(cost.mean() - per_km * km.mean())
    return (base if base > 1e-9 * cost.mean() else 0.0), per_km
