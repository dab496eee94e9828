"""What each further point of service costs."""

import math
from dataclasses import dataclass

import numpy as np

from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.model.problem import Problem
from geotransport.model.progress import reporting_to
from geotransport.planning.service import demand_in
from geotransport.planning.siting import most_within
from geotransport.studies.savings.replanning import found_in_time

_MOST_STEPS = 8


@dataclass(frozen=True)
class Step:
    share: float
    cost: float
    opened: list[str]
    """The candidates, by name."""
    is_proven: bool


@dataclass(frozen=True)
class Steps:
    """The cheapest plans from no target up to the most that can be within the first target's reach."""

    rows: list[Step]
    is_complete: bool


def service_steps(problem: Problem, clock: Clock) -> Steps:
    target, *others = problem.targets
    sites, rows = problem.sites, list[Step]()

    def climb_to(share: float) -> bool:
        if rows and rows[-1].share >= share:
            return True
        # Their best so far is not the plan's.
        with clock.share(1 / 2) as part, reporting_to(None):
            asked = problem.with_targets([target.holding(share), *others])
            plan = found_in_time(asked, part) if clock.seconds_left else None
        if plan is None or plan.totals.service[0].share is None:
            return False
        opened = list(sites.name[sites.candidate & plan.is_open & sites.facilities.is_first])
        rows.append(Step(plan.totals.service[0].share, plan.totals.cost, opened, plan.status == "optimal"))
        return True

    if not (demand_in(problem) and climb_to(0)):
        return Steps(rows, is_complete=False)
    try:
        with clock.share(1 / 3) as part:
            best = most_within(problem, part)
    except NoPlanInTime:
        best = None
    if best is None:
        return Steps(rows, is_complete=False)
    least, most = rows[0].share, best.value / demand_in(problem)
    points = np.arange(math.floor(100 * least) + 1, math.ceil(100 * most))
    shares = {*(points[:: len(points) // _MOST_STEPS + 1] / 100).tolist(), min(target.share, most), most}
    is_complete = all(climb_to(share * (1 - 1e-11)) for share in sorted(shares)) and best.is_proven
    return Steps(unbeaten(rows), is_complete)


def unbeaten(rows: list[Step]) -> list[Step]:
    """A search that was cut short may find a dearer plan than the next does for more service."""
    return [
        row
        for place, row in enumerate(rows)
        if row.is_proven or all(row.cost < later.cost for later in rows[place + 1 :])
    ]
