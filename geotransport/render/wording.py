"""The sentences that the terminal, the maps and the report share."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.emissions import factor_source, loaded_factors
from geotransport.model.factors import SITES
from geotransport.model.haulage import Haulage
from geotransport.model.lanes import ESTIMATED_SOURCES, ROAD
from geotransport.model.methods import BY_DIRECT_TRIPS, BY_ROUNDS, CLASSIC_METHODS, OWN_PLAN
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import STREET_SOURCES, TRUCK_KMH, option
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.routing import Router
from geotransport.model.vehicle import Vehicle
from geotransport.planning.freight_cautions import is_by_vehicle_km
from geotransport.planning.rules import settings_in

STOCKING = "A stocked depot counts as a new supplier: the cost of stocking it is not counted."
VERBS = {"supplier": "ships", "depot": "passes on", "recipient": "receives"}
UNPROVEN = "That compares the best plans found, which are not both proven optimal."
_LAST_LEGS = {
    BY_ROUNDS: "A last leg's cost, vehicle-km and CO₂ are its share of the rounds.",
    BY_DIRECT_TRIPS: "A last leg's cost, vehicle-km and CO₂ are those of a trip there and back for each drop.",
}
_NO_ROUGH_CENTS, _MILLION = 100, 1e6
_OSM_GEOCODERS = ("nominatim", "photon")


def money(value: float, currency: str) -> str:
    return f"{figure(value)} {currency}"


def figure(value: float) -> str:
    """Money without its currency. An estimate has no cents from 100 up, and four digits from a million up."""
    if terms.in_force().has_rough_costs and abs(value) >= _NO_ROUGH_CENTS:
        return f"{terms.leading(value, 4) if abs(value) >= _MILLION else value:,.0f}"
    return paid(value)


def paid(value: float) -> str:
    """Money that is no estimate: two decimals, unless it is millions or they would hide a small sum."""
    if abs(value) >= _MILLION:
        return f"{value:,.0f}"
    return f"{value + 0.0:,.2f}" if value == 0 or abs(value) >= 0.1 else f"{value:.3g}"


def figures_like(column: Floats) -> Callable[[float], str]:
    """`figure` for a column: where its largest has no cents, nor has any from 10 up."""
    if "." in figure(np.nanmax(np.abs(column), initial=0)):
        return figure
    return lambda value: figure(value) if abs(value) < 10 or abs(value) >= _MILLION else f"{value:,.0f}"


def figures_apart(column: Floats) -> Callable[[float], str]:
    """`figure` for a column whose neighbours are to be compared, with more digits if two would look alike."""
    return figure if len(set(map(figure, column.tolist()))) == len(set(column.tolist())) else paid


def claimed(value: float, currency: str) -> str:
    """A saving, which someone will quote: three digits, where it rests on estimates."""
    return money(terms.leading(value, 3) if terms.in_force().has_rough_costs else value, currency)


def mass(kg: float) -> str:
    return f"{terms.estimate(kg)} kg" if abs(kg) < 100_000 else f"{terms.estimate(kg / 1000)} t"


def objective(outcome: Outcome) -> tuple[str, int]:
    """What people read in place of `Cost`, and the sign that turns a cost into it."""
    return ("Profit", -1) if outcome.problem.settings.rules.maximise else ("Cost", 1)


def headline(outcome: Outcome) -> str:
    if outcome.method == OWN_PLAN:
        return "Current plan" + (", which breaks the rules" if outcome.status == "infeasible" else "")
    if outcome.method in CLASSIC_METHODS:
        return f"{CLASSIC_METHODS[outcome.method]} start ({outcome.status})"
    return {
        "optimal": "Optimal plan",
        "feasible": "Feasible plan",
        "infeasible": "Plan that breaks the rules",
    }[outcome.status]


def totals_line(outcome: Outcome) -> str:
    totals, (name, sign) = outcome.totals, objective(outcome)
    parts = [
        f"{name} {money(sign * totals.cost, outcome.problem.settings.tariff.currency)}",
        "CO₂ unknown" if totals.co2_kg is None else f"CO₂ {mass(totals.co2_kg)}",
        f"{terms.units(totals.units)} on {counted(len(outcome.flows), 'lane')}",
    ]
    parts += [
        f"{amount(units)} {state}"
        for units, state in ((totals.unmet, "unmet"), (totals.unused, "unused"))
        if units
    ]
    return " · ".join(parts)


def cost_parts(outcome: Outcome) -> str:
    sign = objective(outcome)[1]
    return ", ".join(
        f"{'lanes' if sign < 0 and kind == 'transport' else kind} {figure(sign * cost)}"
        for kind, cost in asdict(outcome.totals.costs).items()
        if cost
    )


def has_estimates(outcome: Outcome) -> bool:
    return not ESTIMATED_SOURCES.isdisjoint(outcome.flows.km_source)


def has_estimated_hours(outcome: Outcome) -> bool:
    """Whether any flow's hours are ours: they came with an estimated km, or were worked out from a given one."""
    flows, given = outcome.flows, outcome.problem.draft.lanes
    is_ours = np.isin(flows.km_source, [*ESTIMATED_SOURCES, "given"]) & ~np.isnan(flows.hours)
    if given is not None and is_ours.any():
        timed = given.take(~np.isnan(given.hours) & ~given.is_estimated)
        is_ours &= timed.pairs.find(flows.origin, flows.destination) < 0
    return bool(is_ours.any())


def is_about_hours(outcome: Outcome) -> bool:
    """Whether the user asked for hours, gave some, or has them from street-level routes."""
    settings, given = outcome.problem.settings, outcome.problem.draft.lanes
    return bool(
        settings.geography.pace is not None
        or settings.rules.max_hours is not None
        or any(target.unit == "hours" for target in outcome.problem.targets)
        or not STREET_SOURCES.isdisjoint(outcome.flows.km_source)
        or (given is not None and (~np.isnan(given.hours) & ~given.is_estimated).any())
    )


def pace_sentence(pace: str | None) -> str:
    most = f"{terms.distance(TRUCK_KMH):.0f} {'km/h' if terms.symbol() == 'km' else 'mph'}"
    driver = "a car" if pace == "car" else f"a truck, at a car's pace but at most {most},"
    return f"Hours that were not given or routed are estimates for {driver} with no rests."


def basis_line(outcome: Outcome) -> str:
    """The least that must stand beside the totals."""
    sentences = [load_sentence(outcome), emissions_sentence(outcome)]
    if has_estimates(outcome):
        kind = "straight-line " if "straight" in outcome.flows.km_source else "road "
        sentences.append(f"Distances are {kind * (set(outcome.flows.mode) == {ROAD})}estimates.")
    return " ".join(sentences)


def load_sentence(outcome: Outcome) -> str:
    problem = outcome.problem
    capacities = problem.fleet.capacities[_vehicles_used(outcome)]
    load = (
        terms.say("One unit is one truckload")
        if (capacities == 1).all()
        else terms.say("A truck carries {} units", _span(capacities))
    )
    if problem.draft.carriage.has_history and (unit_kg := problem.fleet.vehicles[0].unit_kg):
        load = (
            "A unit is a kilogram"
            if unit_kg == 1
            else terms.say("A unit weighs {} kg on average", amount(unit_kg))
        )
        load += f", and a truck carries {_span(capacities * unit_kg / 1000)} t"
    if outcome.method in _LAST_LEGS:
        return f"{load}. {terms.say(_LAST_LEGS[outcome.method])}"
    if problem.settings.rules.whole_trucks:
        load += ", and is paid in full"
    by_tariff = np.isnan(problem.lanes.unit_cost)
    if not by_tariff.any():
        return f"{load}; unit {objective(outcome)[0].lower()}s are as given."
    if (card := problem.draft.carriage.card) is not None:
        return f"{load}. {_card_sentence(outcome, listing(list(dict.fromkeys(card.source))))}"
    truck_rates = problem.rates[_vehicles_used(outcome)] * capacities
    rate = terms.say("{} {} a vehicle-km", _span(terms.rate(truck_rates)), problem.settings.tariff.currency)
    return f"{load}, at {rate}{'' if by_tariff.all() else ' where no unit cost is given'}."


def _card_sentence(outcome: Outcome, source: str) -> str:
    problem = outcome.problem
    carriage, tariff = problem.draft.carriage, problem.settings.tariff
    sizes = (
        "each site's real shipments"
        if carriage.has_history
        else "each site's shipment_units, or else a full truck"
    )
    source = (
        f"a tariff fitted to {counted(carriage.fitted.shipments, 'shipment')}, an estimate"
        if carriage.fitted
        else source
    )
    fuel = f", with {100 * tariff.fuel_surcharge:g}% for fuel" if tariff.fuel_surcharge else ""
    sentence = f"Freight is for {sizes}, by {source}{fuel}."
    if is_by_vehicle_km(problem, outcome.flows).any():
        rate = amount(terms.rate(problem.rates[0] * problem.fleet.capacities[0]))
        sentence += f" Where that has no price into a depot, full trucks are assumed to cost {rate} "
        sentence += terms.say("{} a km.", tariff.currency)
    return sentence


def _vehicles_used(outcome: Outcome) -> list[int]:
    names = [vehicle.name for vehicle in outcome.problem.fleet.vehicles]
    return sorted({names.index(name) for name in set(outcome.flows.vehicle) - {""}}) or [0]


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys([amount(values.min()), amount(values.max())]))


def emissions_sentence(outcome: Outcome) -> str:
    settings, haulage = outcome.problem.settings, Haulage.of_flows(outcome.problem, outcome.flows)
    if outcome.totals.co2_kg is None:
        if lacks_weight(outcome):
            return terms.say("CO₂ by the tonne-km needs the weight of a unit, which was not given.")
        return "CO₂ by trips needs distances, which were not given."
    vehicles, sentences = _trucks_counted(outcome), []
    per_km = [terms.rate(loaded_factors(vehicle, settings.emissions).co2_kg) for vehicle in vehicles]
    if vehicles and settings.emissions == "per-lane":
        stand_in = ", with the unit cost standing in for km" if np.isnan(outcome.flows.km).any() else ""
        sentences.append(
            terms.say("CO₂ per lane: one trip on each lane in use, at {:g} kg a km{}.", per_km[0], stand_in)
        )
    elif vehicles:
        factors = listing([f"{vehicle.name} {kg:.3f}" for vehicle, kg in zip(vehicles, per_km, strict=True)])
        sentences.append(
            terms.say(
                "CO₂ by trips, in kg CO₂e a loaded km, tank to wheel: {}{}.", factors, _running(vehicles)
            )
        )
    if grams := [f"{haulage.scope_of(factor)} {_grams(factor.ttw_g)}" for factor in haulage.used_factors]:
        sentences.append(terms.say("CO₂ in g CO₂e a tonne-km, tank to wheel: {}.", listing(grams)))
    return " ".join(sentences)


def _grams(per_tonne_km: float) -> str:
    """As it was given, unless it is converted."""
    return f"{terms.rate(per_tonne_km):{'g' if terms.symbol() == 'km' else '.4g'}}"


def lacks_weight(outcome: Outcome) -> bool:
    """Whether that is why CO₂ is unknown."""
    return bool((np.isnan(outcome.flows.co2_kg) & ~np.isnan(outcome.flows.km)).any())


def _trucks_counted(outcome: Outcome) -> tuple[Vehicle, ...]:
    if not len(outcome.flows):
        return outcome.problem.fleet.vehicles[:1]
    return Haulage.of_flows(outcome.problem, outcome.flows).counted_trucks


def _running(vehicles: tuple[Vehicle, ...]) -> str:
    clauses = []
    for name, clause in (
        ("load_factor", "at a load factor of {}%"),
        ("empty_running", "with {}% of all km empty"),
    ):
        if any(shares := [getattr(vehicle, name) for vehicle in vehicles]):
            usual = 1.0 if name == "load_factor" else 0.0
            clauses.append(terms.say(clause, _span(100 * np.array([each or usual for each in shares]))))
    clauses += ["plus the empty return"] * any(vehicle.return_empty for vehicle in vehicles)
    return "".join(f", {clause}" for clause in clauses)


def factors_sentence(outcome: Outcome) -> str:
    accounting, haulage = outcome.problem.settings.emissions, Haulage.of_flows(outcome.problem, outcome.flows)
    cited = [factor_source(vehicle, accounting) for vehicle in _trucks_counted(outcome)]
    if haulage.used_factors:
        cited = [f"for trucks, {source}" for source in cited]
        cited += [f"for {haulage.scope_of(factor)}, {factor.citation}" for factor in haulage.used_factors]
    has_handling = SITES in outcome.totals.by_mode
    scope = (
        "Transport is counted, and handling at the sites' own figures"
        if has_handling
        else "Only transport is counted"
    )
    return f"Factors: {'; '.join(dict.fromkeys(cited))}. {scope}."


def modes_shown(*outcomes: Outcome) -> list[str]:
    """Those to split the totals by: none where all goes by road."""
    used = {
        mode
        for plan in outcomes
        for mode, sums in plan.totals.by_mode.items()
        if mode != SITES or sums["co2_kg"]
    }
    modes = sorted(used, key=lambda m: (m == SITES, m))
    return [] if modes == [ROAD] else modes


def by_mode(outcome: Outcome, mode: str, figure: str) -> float | None:
    """0 for a mode that the plan does not use."""
    return outcome.totals.by_mode.get(mode, {}).get(figure, 0.0)


def mode_phrase(mode: str) -> str:
    return "at sites" if mode == SITES else f"by {mode}"


def proof_sentence(outcome: Outcome) -> str:
    currency = outcome.problem.settings.tariff.currency
    if outcome.status == "infeasible":
        return "This plan breaks the rules."
    best, beats = (
        ("most profitable", "earns more") if objective(outcome)[1] < 0 else ("cheapest", "costs less")
    )
    if outcome.lower_bound is None:
        return f"This plan obeys the rules. It is not proven to be the {best}."
    limit = money(objective(outcome)[1] * outcome.lower_bound, currency)
    is_rounded = terms.in_force().has_rough_costs and abs(outcome.lower_bound) >= _MILLION
    bound = f"no plan that delivers as much {beats} than {'about ' * is_rounded}{limit}"
    if outcome.status == "optimal" and not outcome.is_bound_checked:
        return f"We checked the plan against every rule. By HiGHS's word, which we cannot check, {bound}."
    if outcome.status == "optimal":
        return f"Proven by a check separate from the solver: {bound}."
    excess = outcome.totals.cost / outcome.lower_bound - 1 if outcome.lower_bound > 0 else None
    above = (
        ""
        if excess is None
        else f"{excess:.2%}"
        if excess >= 1e-3
        else f"{np.format_float_positional(100 * excess, 2, fractional=False, trim='-')}%"
    )
    return f"Not proven optimal: {bound}" + (above and f", and this one is {above} above that") + "."


def given_km_sentence(sources: set[str], local_km: float, *, are_all: bool) -> str:
    """Of the distances that were not measured in this run."""
    local = f", by a table or by {option('local_km')}" if local_km else ""
    doubt = ", and are estimates" if sources & ESTIMATED_SOURCES else ""
    return f"{'Distances' if are_all else 'Some distances'} are as given{local}{doubt}."


def assumptions(outcome: Outcome, *, shows_hours: bool = True) -> list[str]:
    """All that the figures rest on, a sentence each."""
    problem = outcome.problem
    settings = problem.settings
    sentences = [load_sentence(outcome), emissions_sentence(outcome)]
    if outcome.totals.co2_kg is not None:
        sentences.append(factors_sentence(outcome))
    sources = set(outcome.flows.km_source) - {""}
    routers = _mode_routers(outcome)
    sources -= {own.km_source for own in routers.values()}
    if problem.router.km_source in sources:
        sentences.append(f"Distances: {problem.router.description}.")
    if settings.geography.fill_gaps and "builtin" in sources - {problem.router.km_source}:
        sentences.append("Lanes with no street-level route are estimated over built-in roads.")
        sources.remove("builtin")
    if others := sources - {problem.router.km_source}:
        are_all = problem.router.km_source not in sources and not routers
        sentences.append(given_km_sentence(others, settings.geography.local_km, are_all=are_all))
    sentences += mode_km_sentences(outcome)
    if shows_hours and has_estimated_hours(outcome):
        sentences.append(pace_sentence(settings.geography.pace))
    sentences += period_sentences(outcome)
    sentences += inbound_sentences(problem)
    if settings.tariff.carbon_price:
        sentences.append(
            f"CO₂ costs {paid(settings.tariff.carbon_price)} {settings.tariff.currency} a tonne."
        )
    if (problem.sites.candidate & problem.sites.is_supplier & outcome.is_open).any():
        sentences.append(STOCKING)
    if stated := [rule.statement(problem) for rule in settings_in(problem)]:
        sentences.append(f"Rules: {'; '.join(stated)}.")
    return sentences


def _mode_routers(outcome: Outcome) -> dict[str, Router]:
    """Those that measured some lane of the plan, but for the roads' own."""
    problem, sources = outcome.problem, set(outcome.flows.km_source)
    routers = {mode: problem.router_by(mode) for mode in sorted(set(outcome.flows.mode))}
    return {
        mode: own for mode, own in routers.items() if own is not problem.router and own.km_source in sources
    }


def mode_km_sentences(outcome: Outcome) -> list[str]:
    return [terms.say("Km by {}: {}.", mode, own.description) for mode, own in _mode_routers(outcome).items()]


def mode_factor_sentences(outcome: Outcome) -> list[str]:
    """For the modes other than road."""
    haulage = Haulage.of_flows(outcome.problem, outcome.flows)
    return [
        terms.say(
            "CO₂e by {}, tank to wheel, is {} g a tonne-km ({}).",
            haulage.scope_of(each),
            _grams(each.ttw_g),
            each.citation,
        )
        for each in haulage.used_factors
        if each.mode != ROAD
    ]


def inbound_sentences(problem: Problem) -> list[str]:
    if (rate := problem.settings.tariff.inbound_rate) is None:
        return []
    lanes = "Road lanes" if problem.lanes.has_modes and problem.draft.carriage.card is not None else "Lanes"
    return [terms.say("{} into depots cost {} a unit-km.", lanes, amount(terms.rate(rate)))]


def period_sentences(outcome: Outcome) -> list[str]:
    if not (labels := outcome.problem.periods):
        return []
    span = labels[0] if len(labels) == 1 else f"{labels[0]} to {labels[-1]}"
    sites, lanes = outcome.problem.sites, outcome.problem.lanes
    is_there = {
        "Supply": True,
        "throughput": np.isfinite(sites.quantity[sites.is_depot]).any(),
        "the lanes' limits": (lanes.min_units > 0).any() or np.isfinite(lanes.max_units).any(),
        "single sourcing": outcome.problem.settings.rules.single_source,
    }
    limits = [name for name, holds in is_there.items() if holds]
    each = f"{listing(limits)} hold{'s' * (len(limits) == 1)} in each period."
    return [
        f"It plans {counted(len(labels), 'period')}, {span}. Goods arrive in the period in which they leave, "
        "unmet demand is lost, and no stock is kept beyond the last.",
        each + " A fixed cost is paid once." * bool(sites.fixed_cost.any()),
    ]


def address_credit(geocoder: str) -> str:
    service = geocoder.partition(":")[0].strip().lower()
    return f"Addresses: {'© OpenStreetMap contributors' if service in _OSM_GEOCODERS else service}"


def credit_lines(outcome: Outcome, *, on_map: bool = True) -> list[str]:
    """The credits that a picture of this plan owes. A map's background has borders and towns."""
    problem = outcome.problem
    lines = ["Borders: Natural Earth"] if on_map else []
    if problem.router.km_source == "builtin" and problem.sites.is_located.any():
        lines.append("Roads: © OpenStreetMap contributors, Natural Earth")
    elif problem.router.km_source in STREET_SOURCES:
        lines.append("Roads: © OpenStreetMap contributors")
    if "sea-lanes" in outcome.flows.km_source:
        lines.append("Shipping lanes: Eurostat, © European Union")
    if geocoder := problem.settings.geography.geocoder:
        lines.append(address_credit(geocoder))
    if on_map or problem.sites.matched.any():
        lines.append("Places: GeoNames (CC BY 4.0)")
    return lines
