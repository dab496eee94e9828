"""What a change of depots saves, on a fair footing."""

from dataclasses import dataclass, replace

import numpy as np

from geotransport.model.arrays import Bools
from geotransport.model.clock import Clock
from geotransport.model.edits import with_open
from geotransport.model.names import fold
from geotransport.model.notices import Notice
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.rounding import difference
from geotransport.studies.savings.deliveries import delivering, delivery_caveats, with_same_deliveries
from geotransport.studies.savings.replanning import found_in_time, settled
from geotransport.studies.savings.saving import Pair, Saving

_SAME_TOWN_KM = 15


@dataclass(frozen=True)
class Gain:
    plans: Pair | None
    """Cut down to the deliveries that both make. None where they cannot be compared."""
    extra_units: float
    """Demand newly met; negative where less is delivered."""
    extra_cost: float | None
    """The cost of those extra units."""

    @property
    def saving(self) -> float | None:
        return Saving.of(self.plans, None).total


def gain(before: Outcome | None, after: Outcome, clock: Clock) -> Gain:
    """Serving more must not look like a loss, nor serving less like a saving."""
    if before is None:
        return Gain(None, after.totals.units, after.totals.cost)
    after = settled(after) if before.shortfall or after.shortfall else after
    if not (extra_units := difference(before.shortfall, after.shortfall)):
        return Gain((before, after), 0.0, 0.0)
    old, new = (
        outcome.in_time("moved")[:, outcome.problem.sites.is_recipient] for outcome in (before, after)
    )
    keeps_sites = set(before.problem.sites.id) <= set(after.problem.sites.id)
    common = old if extra_units > 0 and keeps_sites else np.minimum(old, new)

    def capped(outcome: Outcome) -> Outcome | None:
        problem = outcome.problem
        units = np.zeros((len(common), len(problem.sites)))
        units[:, problem.sites.is_recipient] = common
        comes_first = np.isnan(problem.in_time("shortage_cost"))
        return delivering(outcome, np.where(comes_first, units, problem.in_time("quantity")), clock)

    earlier, later = capped(before), capped(after)
    if earlier is None or later is None:
        return Gain(None, extra_units, None)
    saving = difference(earlier.totals.cost, later.totals.cost)
    return Gain((earlier, later), extra_units, difference(after.totals.cost + saving, before.totals.cost))


def saving_of(as_given: Gain, levelled: Gain, caveats: tuple[Notice, ...], clock: Clock) -> Saving:
    """Where supply is short, two plans may deliver as much and yet to different recipients."""
    fair = levelled.plans
    if fair and fair[1].shortfall and (unequal := delivery_caveats(*fair)):
        caveats, fair = (*caveats, *unequal), with_same_deliveries(*fair, clock)
    return Saving.of(as_given.plans, fair, caveats)


def local_saving(before: Outcome | None, after: Outcome, new_ids: set[str], clock: Clock) -> float | None:
    """How much of the saving goes if the new depots may not deliver inside their own towns."""
    if not _is_local(after.problem, _among(after.problem, new_ids) & after.is_open).any():
        return 0.0
    if not clock.seconds_left:
        return None
    problem = with_open(after.problem, after.is_open)
    is_local = _is_local(problem, _among(problem, new_ids))
    without = found_in_time(replace(problem, lanes=problem.lanes.take(~is_local)), clock)
    whole, rest = gain(before, after, clock).saving, gain(before, without, clock).saving if without else None
    return None if whole is None or rest is None else max(difference(whole, rest), 0.0)


def _among(problem: Problem, ids: set[str]) -> Bools:
    sites = problem.sites
    is_among = ~sites.is_recipient
    is_among[is_among] = [id in ids for id in sites.id[is_among]]
    return is_among


def _is_local(problem: Problem, is_new: Bools) -> Bools:
    """Lanes that go nowhere, or a short way to a recipient of the same name."""
    sites, lanes = problem.sites, problem.lanes
    is_near = lanes.km <= max(_SAME_TOWN_KM, problem.settings.geography.local_km)
    is_local = is_new[lanes.origin] & sites.is_recipient[lanes.destination] & is_near
    lon_lat = sites.lon_lat
    for lane in np.flatnonzero(is_local):
        ends = [lanes.origin[lane], lanes.destination[lane]]
        names = {fold(sites.town[end] or sites.name[end]) for end in ends}
        is_local[lane] = len(names) == 1 or np.ptp(lon_lat[ends], axis=0).max() <= 0.01
    return np.asarray(is_local)
