"""The unit costs between which a plan stays optimal, for the models in which that can be told exactly."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import ArrayTable, Floats, Ints
from geotransport.model.methods import CLASSIC_METHODS
from geotransport.model.notices import listing
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.model.pairs import ListedPairs
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy
from geotransport.planning.compiling import compile_design
from geotransport.solvers.certificate import certify
from geotransport.solvers.design import Design, are_whole
from geotransport.solvers.exact import solve_by_simplex, solve_exactly
from geotransport.solvers.ledger import Ledger
from geotransport.solvers.transport import Shipment, Transport

MOST_LANES = 1_000_000


@dataclass(frozen=True, eq=False)
class Ranges(ArrayTable):
    """A row for each of the problem's lanes. Money is for one unit, and an open end is infinite."""

    units: Floats
    unit_cost: Floats
    low: Floats
    high: Floats
    reduced_cost: Floats


def require_ranges(problem: Problem, method: str) -> Design:
    """The refusals that need no solve."""
    if method != "exact":
        kind = "a classic method's starting plan" if method in CLASSIC_METHODS else "flows that were given"
        raise _refusal(f"Ranges are for the optimal plan, not for {kind}.", "Solve by the exact method.")
    if problem.periods:
        cause = (
            "A range is for one lane's price, all else equal, and with periods a lane has that price in each."
        )
        raise _refusal(cause, f"Leave out {option('periods')}, or try other prices as scenarios.")
    if (count := len(problem.lanes)) > MOST_LANES:
        cause = (
            f"Ranges have a row for each lane, and take at most {MOST_LANES:,}; this network has {count:,}."
        )
        raise InputError(Fault("too-large", cause, "List only the lanes that matter.", value=count))
    design = compile_design(problem)
    decisions = {
        "candidate sites": design.is_candidate.any(),
        option("single_source"): design.single_source,
        option("whole_trucks"): design.cost_per_truck is not None,
        option("max_changes"): design.max_changes is not None,
        "CO₂ that is priced or capped for each lane in use": problem.settings.emissions == "per-lane"
        and (design.cost_per_use is not None or design.has_stepped_cap),
    }
    if found := [name for name, applies in decisions.items() if applies]:
        raise _refusal(
            f"Ranges need a linear model, and this is an integer model because of {listing(found)}.",
            "Take that out, or try other prices as scenarios.",
        )
    return design


def cost_ranges(outcome: Outcome) -> Ranges:
    # Late, because SciPy takes longer to import than a small flow takes to solve.
    from geotransport.solvers.ranging import cost_leeway

    problem, flows = outcome.problem, outcome.flows
    design = require_ranges(problem, outcome.method)
    noise = 0.0 if design.is_flow or are_whole(flows.units) else 1e-11
    shipment = Shipment(problem.lanes.find(flows), flows.units, noise)
    if binding := list(_binding_limits(problem, design, shipment)):
        raise _refusal(
            f"Ranges are exact only for a plain flow, and this plan is at or close to {listing(binding)}.",
            "Loosen that, or try other prices as scenarios.",
        )
    # The duals of any optimum prove every other, so a plan need not keep its own.
    transport = _products_apart(design)
    # The quicker solvers count on lanes being in order, which those of a depot's copies are not.
    best = solve_exactly(transport) if design.product is None else solve_by_simplex(transport)
    if best is None or not certify(transport, solution := replace(best, shipment=shipment)).is_optimal:
        raise _refusal(
            "Ranges are for an optimal plan, and this one is not proven to be.", "See its warnings."
        )

    leeway, unit_cost, units = (
        cost_leeway(transport, solution),
        problem.unit_cost,
        np.zeros(len(problem.lanes)),
    )
    units[shipment.lanes] = shipment.units
    scale = np.fmax(np.abs(unit_cost), np.abs(transport.cost[shipment.lanes]).max(initial=0.0))

    def rounded(money: Floats) -> Floats:
        return tidy(money, like=100 * np.fmax(np.abs(money), scale))

    # A barred lane may have no cost at all.
    shown, base = tidy(unit_cost), np.nan_to_num(unit_cost)
    return Ranges(
        units=units,
        unit_cost=shown,
        low=np.where(rounded(leeway.decrease) == 0, shown, rounded(base - leeway.decrease)),
        high=np.where(rounded(leeway.increase) == 0, shown, rounded(base + leeway.increase)),
        reduced_cost=rounded(leeway.reduced_cost),
    )


def _refusal(cause: str, remedy: str) -> InputError:
    return InputError(Fault("no-ranges", cause, remedy))


def _binding_limits(problem: Problem, design: Design, shipment: Shipment) -> Iterator[str]:
    """The limits on sums of flows that could stop a loop of changes. Where none can, they move no range.

    In whole units the least change is one unit, so a limit must leave room for the most that one loop can add.
    """
    if design.is_flow:
        return
    transport, labels, links = design.transport, problem.sites.label, design.links
    moved = Ledger.of(transport, shipment).moved

    def tight(load: Floats, most: Floats, one_loop: Floats | Ints | float) -> Ints:
        needed = np.maximum(one_loop * design.has_whole_quantities, 1e-7 * np.abs(load))
        return np.flatnonzero((most - load < needed) | (most <= load))

    if limit := design.limit:
        shipped = np.bincount(limit.group, moved, len(limit.max_units)).astype(float)
        if len(full := tight(shipped, limit.max_units, 1)):
            yield f"the shared supply of {listing(list(problem.sites.facilities.label[full]))}"
    if design.product is not None:
        products = np.bincount(_depot_products(design)[0], minlength=len(moved))
        is_shared = (products > 1) & (transport.quantity > 0)
        if len(full := tight(moved, np.where(is_shared, transport.quantity, np.inf), products)):
            yield f"the throughput that products share at {listing(list(labels[full]))}"
    if links.has_limits:
        load, lanes = links.loads(shipment), np.bincount(links.of_lane)
        over = tight(load, np.where(links.max_units > 0, links.max_units, np.inf), lanes)
        under = tight(-load, np.where(links.min_units > 0, -links.min_units, np.inf), lanes)
        if len(full := np.flatnonzero(np.isin(links.of_lane, np.append(over, under)))):
            yield f"the limit that products share on {problem.name_lanes(full)}"
    for number, budget in enumerate(design.budgets):
        # A loop leaves each sender, for each product, by one lane and comes back against another.
        apart, weight = _products_apart(design), budget.per_unit
        adds, spares = np.zeros((2, apart.site_count))
        np.maximum.at(adds, apart.origin, weight)
        np.maximum.at(spares, apart.origin[shipment.lanes], -weight[shipment.lanes])
        load = np.array([weight[shipment.lanes] @ shipment.units])
        if len(tight(load, np.array([budget.most]), float(adds.sum() + spares.sum()))):
            yield "a service target" if number < len(design.targets) else "the CO₂ cap"


def _depot_products(design: Design) -> tuple[Ints, Ints]:
    """The depot of each pair of a depot and a product; and for both ends of each lane its pair, or -1."""
    assert design.product is not None
    transport, count = design.transport, int(design.product.max(initial=0)) + 2
    ends = np.array([transport.origin, transport.destination], dtype=np.int64)
    at_depot, pair = transport.is_depot[ends], np.full(ends.shape, -1)
    keys, pair[at_depot] = np.unique((ends * count + design.product + 1)[at_depot], return_inverse=True)
    return keys // count, pair


def _products_apart(design: Design) -> Transport:
    """The plain flow that is left without the limits on sums. A depot has a copy for each product."""
    transport = design.relaxed
    if design.product is None:
        return transport
    depots, pair = _depot_products(design)
    ends = np.where(pair < 0, [transport.origin, transport.destination], transport.site_count + pair)
    row = np.append(np.arange(transport.site_count), depots)
    return replace(
        transport,
        is_supplier=transport.is_supplier[row],
        is_recipient=transport.is_recipient[row],
        quantity=transport.quantity[row],
        shortage_cost=transport.shortage_cost[row],
        pairs=ListedPairs(*ends.astype(np.int32)),
    )
