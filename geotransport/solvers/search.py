"""Solve a design: settle how much can be delivered, then find the cheapest way.

Prices come first (`tiers/`), since they are quick and their bound can be checked. HiGHS (`integer/`) gets what they
leave in doubt, and the rules that they cannot hold.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Bools
from geotransport.model.clock import Clock
from geotransport.model.progress import announce
from geotransport.solvers.certificate import LINEAR_GAP, certify
from geotransport.solvers.design import Choice, Design
from geotransport.solvers.exact import solve_exactly
from geotransport.solvers.highs import INTEGER_GAP
from geotransport.solvers.integer.model import MOST_LANES, Remainder, by_highs, formulate, needs_whole_units
from geotransport.solvers.integer.rounding import first_choice, first_sites
from geotransport.solvers.ledger import Ledger
from geotransport.solvers.tiers.branching import Search
from geotransport.solvers.tiers.delivery import delivery_design
from geotransport.solvers.tiers.network import Tiers, is_tiered

Tell = Callable[[float, float], None]
"""Hears of the best cost so far, and its bound."""
_FEW_LANES, _REGIONS_WITH_FEW_LANES = 3000, 60
"""On a small model, HiGHS's cuts do better than a long search of ours."""


@dataclass(frozen=True, eq=False)
class Found:
    choice: Choice
    bound: float
    """No plan that delivers as much costs less."""
    delivers_most: bool = True
    """Whether it is proven that no plan delivers more."""
    allowed_gap: float = INTEGER_GAP
    """The relative gap within which the bound counts as met."""
    is_checked: bool = True
    """False where the bound, or the most that can be delivered, is HiGHS's word."""


@dataclass(frozen=True, eq=False)
class _Most:
    """The most that a tiered design can deliver, if budgets and single sourcing are left out."""

    is_chosen: Bools
    shortfall: float
    unavoidable: float
    is_checked: bool


def search(
    design: Design,
    clock: Clock,
    *,
    all_or_nothing: bool = False,
    hint: Choice | None = None,
    tell: Tell = lambda *_: None,
) -> Found | None:
    """None where no plan obeys the rules. With `all_or_nothing`, a plan that falls short is not improved.

    `hint` is a plan that obeys every rule, unless a budget. The answer is no worse.
    """
    with clock.listening():
        if design.is_flow:
            return _as_flow(design)
        if is_tiered(design):
            most = _most(design, clock)
            with clock.share(0 if all_or_nothing and most.shortfall else 1) as part:
                found = _by_prices(design, most.shortfall, most.is_chosen, part, hint, tell)
            if found:
                is_most = most.shortfall <= most.unavoidable + _noise(design)
                if all_or_nothing and not is_most and not most.unavoidable:
                    raise clock.no_plan()
                return replace(found, delivers_most=is_most, is_checked=found.is_checked and most.is_checked)
        delivery = most_delivered(design, clock, hint)
        if delivery is None:
            return None
        shortfall = design.shortfall(delivery.choice.shipment)
        if all_or_nothing and shortfall and not delivery.delivers_most:
            raise clock.no_plan()
        if design.keeps_budgets(delivery.choice.shipment):
            cost = design.cost(delivery.choice)
            if (all_or_nothing and shortfall) or cost - delivery.bound <= _slack(cost, design.gap):
                return delivery
        first = delivery.choice if design.keeps_budgets(delivery.choice.shipment) else hint
        searched = by_highs(
            design, shortfall, first, clock, tell=lambda cost, bound: tell(cost, max(bound, delivery.bound))
        )
        if searched.best is None:
            if searched.bound < np.inf:
                raise clock.no_plan()
            return None
        is_checked = delivery.is_checked and (searched.is_checked or searched.bound <= delivery.bound)
        return Found(
            searched.best, max(searched.bound, delivery.bound), delivery.delivers_most, is_checked=is_checked
        )


def most_delivered(design: Design, clock: Clock, hint: Choice | None = None) -> Found | None:
    """A good plan that obeys all but the budgets, and delivers the most that was found possible."""
    design = replace(design, co2_cap_kg=None, targets=())
    if design.is_flow:
        return _as_flow(design)
    loose = replace(
        design.loosened, single_source=False, gap=max(design.gap, 1e-4 * design.has_lane_decisions)
    )
    if is_tiered(loose) and not loose.is_flow:
        most = _most(loose, clock)
        with clock.share(1 / 4) as part:
            start = _by_prices(loose, most.shortfall, most.is_chosen, part, None, lambda *_: None)
    else:
        start = None
    if start:
        unavoidable, is_checked, is_open = (
            most.unavoidable,
            most.is_checked and start.is_checked,
            start.choice.is_open,
        )
    elif start := _as_flow(Design.of(design.relaxed)):
        unavoidable, is_checked = design.shortfall(start.choice.shipment) * start.delivers_most, True
        is_open = design.open_sites(
            first_sites(design, Ledger.of(design.transport, start.choice.shipment).moved)
        )
    else:
        return None

    unpriced = replace(design, cost_per_truck=None, cost_per_use=None)
    plans = [hint, first_choice(design, start.choice.shipment, is_open)]
    if unpriced.couples_flows:
        model = formulate(unpriced, None, whole_units=needs_whole_units(unpriced))
        own = design.choice(start.choice.shipment, is_open[design.decided])
        plans = [plan for plan in (*plans, own) if plan and model.point(plan) is not None]
    noise = _noise(design)
    best = min(
        filter(None, plans),
        key=lambda p: (max(design.shortfall(p.shipment) - noise, unavoidable), design.cost(p)),
        default=None,
    )
    if best is None or design.shortfall(best.shipment) > unavoidable + noise:
        with clock.share(0.5 if best else 1) as part:
            searched = by_highs(unpriced, None, best, part, tell=_tell_shortfall)
        if (best := searched.best) is None:
            if searched.bound < np.inf:
                raise clock.no_plan()
            return None
        if (bound := searched.bound * (1 + INTEGER_GAP)) > unavoidable + noise:
            unavoidable, is_checked = bound, searched.is_checked
    shortfall = design.shortfall(best.shipment)
    # The looser design bounds only the plans that deliver as much as it does.
    bound = start.bound if shortfall <= design.shortfall(start.choice.shipment) + noise else -np.inf
    return Found(best, bound, shortfall <= unavoidable + noise, is_checked=is_checked)


def _tell_shortfall(shortfall: float, bound: float) -> None:
    if np.isfinite(shortfall):
        announce(f"Best so far {terms.units(shortfall)} unmet.", is_search=True)


def _noise(design: Design) -> float:
    return 1e-9 * design.transport.total_demand


def _slack(cost: float, gap: float) -> float:
    return abs(cost) * max(INTEGER_GAP / 2, 0.999 * gap / (1 + gap))


def _as_flow(design: Design) -> Found | None:
    if (solution := solve_exactly(design.transport)) is None:
        return None
    verdict, choice = certify(design.transport, solution), Choice(solution.shipment, ~design.is_candidate)
    return Found(choice, design.cost(choice) - verdict.gap, verdict.delivers_most, LINEAR_GAP)


def _most(design: Design, clock: Clock) -> _Most:
    merged, is_chosen = delivery_design(design)[0], first_sites(design, np.ones(len(design.opens_with)))
    if not merged.transport.total_demand:
        return _Most(is_chosen, 0.0, 0.0, True)
    # Less than one more unit is none, where the units are whole.
    slack = max(_noise(merged) / 2, 0.99 * design.has_whole_quantities)
    with clock.share(0.5) as part:
        found = _by_prices(merged, 0.0, is_chosen, part, None, lambda *_: None, lambda _: slack)
        if found is None:
            return _Most(is_chosen, merged.transport.total_demand, 0.0, True)
    shortfall = merged.cost(found.choice)
    if design.choose is not None:
        is_chosen = found.choice.is_open[merged.decided]
    is_most = shortfall - found.bound <= max(slack * 1.001, INTEGER_GAP * shortfall * (not found.is_checked))
    return _Most(is_chosen, shortfall, shortfall if is_most else max(found.bound, 0.0), found.is_checked)


def _by_prices(
    design: Design,
    shortfall: float,
    is_chosen: Bools,
    clock: Clock,
    hint: Choice | None,
    tell: Tell,
    slack: Callable[[float], float] | None = None,
) -> Found | None:
    """The chosen sites can deliver enough. None where no plan was found this way."""
    ours = Search(Tiers.of(design, shortfall), slack or (lambda cost: _slack(cost, design.gap)), tell)
    if hint and design.shortfall(hint.shipment) <= shortfall + _noise(design):
        ours.hold(hint)
    ours.start(is_chosen, hint.is_open[design.decided] if hint else None)
    ours.run(clock, _REGIONS_WITH_FEW_LANES if len(design.transport.cost) < _FEW_LANES else np.inf)
    if ours.best is None:
        return None
    found = Found(ours.best, min(ours.proof.bound, ours.cost))
    if found.bound >= ours.cutoff or not clock.seconds_left:
        return found
    within = Remainder(*ours.remainder())
    if len(within.lanes) > MOST_LANES:
        return found
    searched = by_highs(
        design,
        shortfall,
        ours.best,
        clock,
        within=within,
        tell=lambda cost, bound: tell(cost, max(bound, found.bound)),
    )
    bound = min(searched.bound, ours.proof.set_aside)
    return Found(
        searched.best or ours.best,
        max(bound, found.bound),
        is_checked=searched.is_checked or bound <= found.bound,
    )
