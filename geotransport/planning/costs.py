"""Each kind of cost: what it adds to the model, and what it comes to in a finished plan."""

from dataclasses import dataclass, replace

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Bools, Floats, column, distinct_part
from geotransport.model.haulage import Haulage
from geotransport.model.options import option
from geotransport.model.outcome import Flows
from geotransport.model.problem import Problem
from geotransport.model.sites import Sites
from geotransport.planning.carbon import give_weight
from geotransport.planning.parts import Part, plus_at_sites, require, same_on_link
from geotransport.solvers.design import Charges, Design
from geotransport.solvers.transport import Transport


@dataclass(frozen=True, eq=False)
class Work:
    """What a plan does, and so pays for. All but the flows have one value a site."""

    flows: Flows
    moved: Floats
    unmet: Floats
    is_open: Bools
    handling_co2_kg: Floats
    made: Floats
    """Without stock, it is what is moved."""
    kept: Floats
    """Carried into the next period."""


class Cost(Part):
    kind: str
    """The field of `Costs` that it counts under."""

    def paid(self, work: Work, problem: Problem) -> Floats:
        """The sums that add up to it."""
        raise NotImplementedError


class Freight(Cost):
    """By the unit, at `Problem.unit_cost`."""

    kind = "transport"

    def applies(self, problem: Problem) -> bool:
        return not problem.settings.rules.whole_trucks

    def add_to_flow(self, transport: Transport, problem: Problem) -> Transport:
        return replace(transport, cost=problem.unit_cost)

    def paid(self, work: Work, problem: Problem) -> Floats:
        return np.nan_to_num(work.flows.cost)


class WholeTrucks(Freight):
    """By the truck, as if it were full. Other modes go by the unit still."""

    name, is_flow, needs_links = "whole trucks", False, True

    def applies(self, problem: Problem) -> bool:
        return problem.settings.rules.whole_trucks

    def add_to_flow(self, transport: Transport, problem: Problem) -> Transport:
        if not problem.lanes.has_modes:
            return transport
        return replace(transport, cost=np.where(Haulage.of(problem).is_truck, 0.0, problem.unit_cost))

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        if problem.settings.rules.maximise:
            cause = (
                f"A profit is for each unit sold, so {option('maximise')} takes no {option('whole_trucks')}."
            )
            raise InputError(Fault("rival-options", cause, "Leave one out."))
        if problem.draft.carriage.card is not None:
            card = "A rate card fitted to a history" if problem.draft.carriage.fitted else "A rate card"
            cause = f"{card} prices each shipment as it is, so it takes no {option('whole_trucks')}."
            raise InputError(Fault("rival-options", cause, "Leave one out."))
        fleet, links, is_truck = problem.fleet, design.links, Haulage.of(problem).is_truck
        vehicle = same_on_link(problem, links, np.where(is_truck, fleet.of_lane, -1.0), "vehicle").astype(int)
        # Another mode is one free vehicle that takes all there is.
        truck_units = np.append(fleet.capacities, np.ceil(design.transport.most_units) + 1)[vehicle]
        cost = (
            same_on_link(problem, links, np.where(is_truck, problem.unit_cost, 0.0), "unit cost")
            * truck_units
        )
        if (cost < 0).any():
            cause = "A whole truck cannot have a negative cost."
            raise InputError(Fault("bad-value", cause, "Correct those lanes."))
        return replace(design, links=replace(links, truck_units=truck_units), cost_per_truck=cost)


@dataclass(frozen=True)
class AtSites(Cost):
    """On each unit that a site ships, or a recipient receives. A depot's is paid once, on the way out."""

    kind: str
    column: str
    on: str = "moved"
    """The field of `Work` that it is paid on."""

    def unit_cost(self, sites: Sites) -> Floats:
        values: Floats = getattr(sites, self.column)
        return values

    def applies(self, problem: Problem) -> bool:
        return bool(self.unit_cost(problem.sites).any())

    def add_to_flow(self, transport: Transport, problem: Problem) -> Transport:
        return replace(
            transport, cost=plus_at_sites(transport.cost, self.unit_cost(problem.sites), transport)
        )

    def paid(self, work: Work, problem: Problem) -> Floats:
        units: Floats = getattr(work, self.on)
        return units * self.unit_cost(problem.sites)


class Holding(Cost):
    """On each unit that is carried into the next period. `Timeline` puts it on the arcs between them."""

    kind = "holding"

    def applies(self, problem: Problem) -> bool:
        return bool(distinct_part(problem.sites.holding_cost).any())

    def paid(self, work: Work, problem: Problem) -> Floats:
        return work.kept * problem.sites.holding_cost


class Fixed(Cost):
    """For each site that is open. Only a candidate's is any part of the choice."""

    kind = "fixed"

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        return replace(design, fixed_cost=problem.sites.fixed_cost * problem.sites.candidate)

    def paid(self, work: Work, problem: Problem) -> Floats:
        return problem.sites.fixed_cost[work.is_open]


class Shortage(Cost):
    kind, name = "shortage", "shortage costs"

    def applies(self, problem: Problem) -> bool:
        return not np.isnan(problem.sites.shortage_cost).all()

    def fits_tableau(self, problem: Problem) -> bool:
        return False

    def add_to_flow(self, transport: Transport, problem: Problem) -> Transport:
        return replace(transport, shortage_cost=problem.sites.shortage_cost)

    def paid(self, work: Work, problem: Problem) -> Floats:
        return np.nan_to_num(work.unmet * problem.sites.shortage_cost)


class Carbon(Cost):
    kind, name, is_flow = "carbon", "a carbon price on each lane in use", False

    def applies(self, problem: Problem) -> bool:
        return problem.settings.tariff.carbon_price > 0

    def fits_tableau(self, problem: Problem) -> bool:
        return problem.settings.emissions != "per-lane"

    def add_to_design(self, design: Design, problem: Problem) -> Design:
        return with_co2(design, problem).weighted(1, problem.settings.tariff.carbon_price / 1000)

    def paid(self, work: Work, problem: Problem) -> Floats:
        co2_kg = np.append(np.nan_to_num(work.flows.co2_kg), work.handling_co2_kg)
        return co2_kg * problem.settings.tariff.carbon_price / 1000


def with_co2(design: Design, problem: Problem) -> Design:
    """It then knows what each unit, truck or lane in use emits."""
    if design.co2 is not None:
        return design
    settings, haulage = problem.settings, Haulage.of(problem)
    km, remedy = haulage.counted_km, "Give their km or the sites' positions"
    if not haulage.factors:
        remedy += f", or use {option('emissions', 'per-lane')}"
    require(problem, km, "CO₂", "have only a cost", remedy)
    per_trip, per_unit = (km * rate for rate in haulage.per_km("co2_kg"))
    require(problem, per_unit, "CO₂", "go by the tonne-km, with no weight", give_weight())
    if settings.emissions == "per-lane":
        per_unit = per_unit if haulage.factors else column(0.0, len(km), float)
        co2 = Charges(per_unit, per_use=same_on_link(problem, design.links, per_trip, "km"))
    elif settings.rules.whole_trucks:
        co2 = Charges(per_unit, per_truck=same_on_link(problem, design.links, per_trip, "km"))
    else:
        co2 = Charges(per_unit + per_trip / haulage.truck_units)
    if distinct_part(at_site := problem.sites.handling_co2_kg).any():
        co2 = replace(co2, per_unit=plus_at_sites(co2.per_unit, at_site, design.transport))
    return replace(design, co2=co2)


HANDLING = AtSites("handling", "handling_cost")
# In the order in which they join the model.
COSTS = (
    Freight(),
    WholeTrucks(),
    HANDLING,
    AtSites("production", "production_cost", on="made"),
    Holding(),
    Fixed(),
    Shortage(),
    Carbon(),
)


def costs_in(problem: Problem) -> list[Cost]:
    return [cost for cost in COSTS if cost.applies(problem)]
