"""A network with its km and prices as they might really be."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geotransport.model.arrays import Bools, Floats, Ints, distinct_part
from geotransport.model.freight.pricing import with_card_costs
from geotransport.model.freight.rates import LEGS
from geotransport.model.lanes import KM_SOURCES
from geotransport.model.problem import Problem
from geotransport.model.sphere import to_xyz
from geotransport.studies.draws.chance import Keys, keys_of, uniform
from geotransport.studies.draws.km_errors import km_factors
from geotransport.studies.history.resampling import Resampling

# Railways and waterways were not measured, so they get the wider error. The great circle is a convention, and has none.
_ERRS_LIKE = {"builtin": "builtin", "straight": "straight", "sea-lanes": "builtin", "by-road": "straight"}


@dataclass(frozen=True, eq=False)
class Errors:
    """What varies."""

    seed: int
    demand_spread: float
    rate_spread: float
    of_km: bool
    of_all_km: bool
    """Whether the part of the error that all estimates share counts too."""
    tariff: Resampling | None


@dataclass(frozen=True, eq=False)
class Uncertain:
    problem: Problem
    cost_per_km: Floats
    """Where equal terms gave a lane its unit cost, how that rises with its km. Elsewhere 0."""

    def drawn(self, errors: Errors, number: int) -> Problem:
        problem = self.problem
        if errors.of_km:
            problem = self._with_km(self._km_factors(errors, number))
        if errors.tariff and problem.draft.carriage.fitted:
            periods = keys_of(("period", each) for each in range(errors.tariff.count))
            factors = errors.tariff.factors(uniform(periods, errors.seed, number))
            calling, distance = factors[self._is_inbound * 1].T
            cost = calling * self._calling_cost + distance * (problem.lanes.card_cost - self._calling_cost)
            problem = replace(problem, lanes=replace(problem.lanes, card_cost=cost))
        if errors.rate_spread:
            kinds, kind = self._legs_and_modes
            factors = 1 + errors.rate_spread * (2 * uniform(kinds, errors.seed, number) - 1)
            problem = replace(
                problem, lanes=replace(problem.lanes, unit_cost=problem.unit_cost * factors[kind])
            )
        return problem

    @property
    def km_matter(self) -> bool:
        """Whether another length of an estimated lane could change a cost, or what the rules allow."""
        problem, lanes = self.problem, self.problem.lanes
        if not (lanes.is_estimated & (lanes.km > 0)).any():
            return False
        rules = problem.settings.rules
        limits = rules.max_km, rules.max_hours, rules.co2_cap_kg
        is_limited = any(limit is not None for limit in limits) or problem.binding_targets
        if problem.settings.tariff.carbon_price or is_limited:
            return True
        longer = self._with_km(np.where(lanes.is_estimated, 1.5, 1.0))
        return not np.array_equal(longer.unit_cost, problem.unit_cost, equal_nan=True)

    def _km_factors(self, errors: Errors, number: int) -> Floats:
        lanes, factors = self.problem.lanes, np.ones(len(self.problem.lanes))
        for source, like in _ERRS_LIKE.items():
            if len(rows := np.flatnonzero((lanes.km_source == KM_SOURCES.index(source)) & (lanes.km > 0))):
                factors[rows] = km_factors(
                    self._xyz_km,
                    lanes.pairs.take(rows),
                    lanes.km[rows],
                    like,
                    errors.seed,
                    number,
                    has_shared=errors.of_all_km,
                )
        return factors

    def _with_km(self, factors: Floats) -> Problem:
        problem, old = self.problem, self.problem.lanes
        lanes = replace(old, km=old.km * factors, hours=old.hours * factors)
        if self.cost_per_km.any():
            lanes = replace(
                lanes, unit_cost=old.unit_cost + self.cost_per_km * np.nan_to_num(lanes.km - old.km)
            )
        if (card := problem.draft.carriage.card) is not None and card.needs("km"):
            # A draw neither takes a lane off the card nor puts one on it.
            cost = with_card_costs(problem, lanes).card_cost
            lanes = replace(lanes, card_cost=np.where(np.isnan(cost + old.card_cost), old.card_cost, cost))
        return replace(problem, lanes=lanes)

    @cached_property
    def _xyz_km(self) -> Floats:
        """Errors go by position, so all products share them. A site with none stands far from all others."""
        sites = self.problem.sites
        xyz_km, lacks = to_xyz(np.nan_to_num(sites.lon_lat)), ~sites.is_located
        xyz_km[lacks] = 1e9 * uniform(keys_of(map(str, sites.name[lacks])), 0, 0)[:, None]
        return xyz_km

    @cached_property
    def _is_inbound(self) -> Bools:
        return self.problem.sites.is_depot[self.problem.lanes.destination]

    @cached_property
    def _calling_cost(self) -> Floats:
        """What the card would charge for a unit over no distance."""
        lanes = self.problem.lanes
        return with_card_costs(self.problem, replace(lanes, km=np.zeros(len(lanes)))).card_cost

    @cached_property
    def _legs_and_modes(self) -> tuple[Keys, Ints]:
        modes, mode = np.unique(distinct_part(self.problem.lanes.mode).astype(str), return_inverse=True)
        return keys_of((leg, str(name)) for name in modes for leg in LEGS), mode * len(
            LEGS
        ) + self._is_inbound
