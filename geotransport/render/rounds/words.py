"""The sentences and tables about rounds that the terminal, the map and the report share."""

import math

import numpy as np

from geotransport.model import terms
from geotransport.model.emissions import factor_source
from geotransport.model.lanes import ESTIMATED_SOURCES, KM_SOURCES, ROAD
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import STREET_SOURCES, option
from geotransport.planning.rules import settings_in
from geotransport.render import wording
from geotransport.render.findings import TitledTable
from geotransport.render.grid import cells
from geotransport.studies.rounds.pricing import Delivery
from geotransport.studies.rounds.study import RoundFindings

_LONG_SHIFT_HOURS = 10
NOT_PROVEN = (
    "The rounds were checked against every limit. They come from a heuristic, so cheaper ones may exist."
)


def currency_of(delivery: Delivery) -> str:
    return delivery.plan.problem.settings.tariff.currency


def km_sources(delivery: Delivery) -> set[str]:
    return {KM_SOURCES[code] for each in delivery.rounds for code in each.ways.km_source.tolist()} - {""}


def has_estimated_km(delivery: Delivery) -> bool:
    return not ESTIMATED_SOURCES.isdisjoint(km_sources(delivery))


def has_estimated_hours(delivery: Delivery) -> bool:
    """Unless all are routed, or every table of km came with hours."""
    draft, sources = delivery.plan.problem.draft, km_sources(delivery) - STREET_SOURCES
    tables = [hops.hours for hops in draft.hops] + ([] if draft.lanes is None else [draft.lanes.hours])
    return bool(sources - {"given"}) or (bool(sources) and any(np.isnan(hours).any() for hours in tables))


def round_count(delivery: Delivery, noun: str = "round") -> str:
    return (
        counted(delivery.count, noun)
        if delivery.days.is_whole
        else f"about {counted(round(delivery.count), noun)}"
    )


def co2(kg: float | None) -> str:
    return "unknown" if kg is None or math.isnan(kg) else wording.mass(kg)


def driven(km: float) -> str:
    """A sum of distances, which needs no tenths."""
    return terms.far(km) if terms.in_force().has_rough_km and km > 100 else f"{terms.distance(km):,.0f}"


def totals_line(delivery: Delivery) -> str:
    parts = [
        f"{round_count(delivery)}"
        + f" in {counted(delivery.days.count, 'day')}" * (delivery.days.kind != "single"),
        f"{driven(delivery.total('km'))} {terms.symbol()}",
        f"Cost {wording.money(delivery.total('cost'), currency_of(delivery))}",
        f"CO₂ {co2(delivery.total('co2_kg'))}",
    ]
    return " · ".join(parts + [f"{amount(unmet)} unmet" for unmet in [delivery.plan.totals.unmet] if unmet])


def delivery_sentence(delivery: Delivery) -> str:
    totals, count = delivery.plan.totals, round_count(delivery)
    cost = "about " * (not delivery.days.is_whole) + wording.money(totals.cost, currency_of(delivery))
    return f"Delivering {terms.units(totals.units)} takes {count}, and costs {cost} in all."


def saving_sentence(found: RoundFindings) -> str:
    direct, currency = found.trips.cost, currency_of(found.delivery)
    against = "against a trip of its own for each drop, there and back"
    if not found.saving:
        return f"Rounds save nothing {against}."
    about, share = (
        "about " * (not found.delivery.days.is_whole),
        f" ({100 * found.saving / direct:.1f} %)" * (direct > 0),
    )
    return f"Rounds save {about}{wording.claimed(found.saving, currency)}{share} {against}."


def days_sentence(delivery: Delivery) -> str:
    days = delivery.days
    routed, period = len(days.labels), counted(days.count, "day")
    if days.kind == "single":
        return "Each recipient's demand is one drop, and all are on one day."
    if days.kind == "history" and days.is_whole:
        return f"The real orders of each of the history's {period} were routed."
    if days.kind == "history":
        return (
            f"The totals are estimates: {routed:,} of the history's {period} were routed, from quiet to busy, and "
            f"scaled by the number of drops. {option('days')} routes more."
        )
    lead = f"Deliveries of shipment_units are spread evenly over {period}"
    if days.is_whole:
        return (
            f"{lead}." if routed == days.count else f"{lead}, which repeat {counted(routed, 'typical day')}."
        )
    return f"{lead}. The totals are estimates, from {counted(routed, 'typical day')} scaled by the number of drops."


def basis_sentences(delivery: Delivery) -> list[str]:
    """The least that must stand beside the totals."""
    options, currency = delivery.legs.options, currency_of(delivery)
    vans = dict.fromkeys(each.van for each in delivery.rounds)
    fixed = f"{wording.paid(options.round_cost)} {currency} a round and " * bool(options.round_cost)
    sentences = [
        f"{'A vehicle' if len(vans) == 1 else f'Vehicle {van.vehicle.name}'} carries {terms.units(van.capacity)} "
        f"and costs {fixed}{amount(terms.rate(van.km_rate))} {currency} {terms.say('a km')}."
        for van in vans
    ]
    if has_estimated_km(delivery):
        sentences.append(
            f"Distances are {'straight-line' if 'straight' in km_sources(delivery) else 'road'} estimates."
        )
    return sentences


def assumptions(delivery: Delivery) -> list[str]:
    problem, options, sources = delivery.plan.problem, delivery.legs.options, km_sources(delivery)
    settings, flows = problem.settings, delivery.plan.flows
    sentences = [
        days_sentence(delivery),
        *(s for s in basis_sentences(delivery) if not s.startswith("Distances")),
    ]
    limits = [
        *([f"has at most {counted(options.max_stops, 'stop')}"] if options.max_stops else []),
        *([f"takes at most {amount(options.shift_hours)} h"] if options.shift_hours else []),
        *([f"spends {amount(options.stop_minutes)} min at each stop"] if options.stop_minutes else []),
    ]
    sentences.append(
        f"A round {listing([*limits, 'ends where it began'])}. There are as many vehicles as rounds."
    )
    if (
        options.shift_hours is None
        and (longest := delivery.figures["hours"].max(initial=0)) > _LONG_SHIFT_HOURS
    ):
        sentences[-1] += f" The longest takes {longest:,.1f} h; {option('shift_hours')} sets a limit."
    if (problem.sites.is_depot[flows.destination] | (flows.mode != ROAD)).any():
        sentences.append(
            terms.say("Legs into depots, and by other modes, are paid by the unit, as in `solve`.")
        )
        if inbound := wording.inbound_sentences(problem):
            sentences += inbound
        elif not problem.draft.carriage.is_used and np.isnan(problem.lanes.unit_cost).any():
            sentences[-1] += (
                f" They go in full loads of the same vehicle, unless you give {option('inbound_rate')}."
            )
    for van in dict.fromkeys(each.van for each in delivery.rounds):
        empty, full = terms.rate(van.empty[1]), terms.rate(van.full[1])
        if np.isnan(full):
            continue
        per_km = (
            terms.say("{:.3f} kg a km, full or empty", full)
            if empty == full
            else terms.say("{:.3f} kg a km when full, and falls with the load to {:.3f}", full, empty)
        )
        own = [factor for factor in settings.factors if factor.mode == ROAD and not factor.carrier]
        source = "your factor for road" if own else factor_source(van.vehicle, "trips")
        sentences.append(f"CO₂e, tank to wheel, is {per_km} ({source}).")
    sentences += wording.mode_factor_sentences(delivery.plan)
    if problem.router.km_source in sources:
        sentences.append(f"Distances: {problem.router.description}.")
    if others := sources - {problem.router.km_source}:
        are_all = problem.router.km_source not in sources
        sentences.append(wording.given_km_sentence(others, settings.geography.local_km, are_all=are_all))
    sentences += wording.mode_km_sentences(delivery.plan)
    if has_estimated_hours(delivery):
        sentences.append(wording.pace_sentence(settings.geography.pace))
    if settings.tariff.carbon_price:
        sentences.append(
            f"CO₂ costs {wording.paid(settings.tariff.carbon_price)} {settings.tariff.currency} a tonne."
        )
    if stated := [rule.statement(problem) for rule in settings_in(problem)]:
        has_reach = (
            settings.rules.max_km is not None or settings.rules.max_hours is not None or problem.targets
        )
        reach = " A recipient's reach counts straight from its depot, not along the round." * bool(has_reach)
        sentences.append(f"Rules: {'; '.join(stated)}.{reach}")
    return sentences


def _tenths(value: float) -> str:
    return f"{value:,.1f}"


def _headings(delivery: Delivery) -> tuple[str, str, str]:
    return (
        terms.symbol() + " (est.)" * has_estimated_km(delivery),
        "Hours" + " (est.)" * has_estimated_hours(delivery),
        f"Cost {currency_of(delivery)}",
    )


def rounds_table(delivery: Delivery, numbers: list[int], *, most_named: int) -> TitledTable:
    sites, rounds = delivery.plan.problem.sites, [delivery.rounds[number] for number in numbers]
    km, hours, cost = _headings(delivery)

    def calls(rows: list[int]) -> str:
        names = list(sites.name[rows] if sites.has_products else sites.label[rows])
        return " → ".join(names if len(names) <= most_named else [*names[: most_named - 2], "…", names[-1]])

    columns = {
        "Round": [str(number + 1) for number in numbers],
        **(
            {}
            if delivery.days.kind == "single"
            else {"Day": [delivery.days.labels[each.day] for each in rounds]}
        ),
        "From": [sites.facilities.label[each.base] for each in rounds],
        "Calls on": [calls(each.rows[1:-1]) for each in rounds],
    }
    costs = np.array([each.cost for each in rounds])
    figures = {
        "Stops": [str(len(each.stops)) for each in rounds],
        terms.say("Units"): cells((each.units for each in rounds), amount),
        km: cells((each.km for each in rounds), terms.far),
        hours: cells((each.hours for each in rounds), _tenths),
        cost: cells(costs.tolist(), wording.figures_like(costs)),
        "CO₂ kg": cells((each.co2_kg for each in rounds), terms.estimate),
    }
    return TitledTable("Rounds", columns | figures, len(columns))


def bases_table(delivery: Delivery) -> TitledTable:
    """Over the whole period."""
    rounds, weights, (km, hours, cost) = delivery.rounds, delivery.weights, _headings(delivery)
    bases, base = np.unique(np.array([each.base for each in rounds], dtype=np.int64), return_inverse=True)

    def summed(values: object) -> list[float]:
        return list(np.bincount(base, weights * np.asarray(values), len(bases)).tolist())

    count, carried = np.array(summed(1.0)), np.array(summed([each.units for each in rounds]))
    columns = {
        "From": list(delivery.plan.problem.sites.facilities.label[bases]),
        "Rounds": cells(count.tolist(), "{:,.0f}".format),
        "Stops a round": cells((summed([len(each.stops) for each in rounds]) / count).tolist(), _tenths),
        "Full": cells(
            (carried / summed([each.van.capacity for each in rounds])).tolist(), lambda v: f"{100 * v:.0f} %"
        ),
        km: cells(summed(delivery.figures["km"]), driven),
        hours: cells(summed(delivery.figures["hours"]), _tenths),
        cost: cells(summed(delivery.figures["cost"]), wording.figure),
    }
    return TitledTable("By depot" + ", over the whole period" * (delivery.days.kind != "single"), columns, 1)


def comparison_table(found: RoundFindings) -> TitledTable:
    emits_more = (found.delivery.plan.totals.co2_kg or 0) > found.delivery.total("co2_kg") + 0.05

    def column(delivery: Delivery) -> dict[str, str]:
        totals, currency, (km, hours, _) = (
            delivery.plan.totals,
            currency_of(delivery),
            _headings(found.delivery),
        )
        rows = {
            "Trips": f"{delivery.count:,.0f}",
            km: driven(delivery.total("km")),
            hours: _tenths(delivery.total("hours")),
            "Last leg's CO₂, kg" if emits_more else "CO₂, kg": cells(
                [delivery.total("co2_kg")], terms.estimate
            )[0],
            f"Last leg, {currency}": wording.figure(delivery.total("cost")),
        }
        if any(not math.isclose(each.cost, each.total("cost")) for each in (found.delivery, found.trips)):
            rows[f"All else, {currency}"] = wording.figure(totals.cost - delivery.total("cost"))
            rows[f"Total, {currency}"] = wording.figure(totals.cost)
        return rows

    rounds, trips = column(found.delivery), column(found.trips)
    columns = {"": list(rounds), "Rounds": list(rounds.values()), "Direct trips": list(trips.values())}
    return TitledTable("Against direct trips, which also return", columns, 1)


def other_costs(delivery: Delivery) -> str:
    """`rounds 120.00, other legs 30.00, fixed 50.00`; empty where the rounds are all that is paid."""
    costs, own = vars(delivery.plan.totals.costs), delivery.total("cost")
    parts = {"rounds": own, "other legs": round(costs["transport"] - own, 6)} | costs | {"transport": 0}
    paid = [f"{kind} {wording.figure(cost)}" for kind, cost in parts.items() if abs(cost) > 1e-9 * own]
    return ", ".join(paid) if len(paid) > 1 else ""


def shown_day(delivery: Delivery) -> int:
    """Of those that were routed, the one in the middle by its km."""
    day = np.array([each.day for each in delivery.rounds], dtype=np.int64)
    km = np.bincount(day, delivery.figures["km"], len(delivery.days.labels))
    driven = np.unique(day)
    return int(driven[np.argsort(km[driven], kind="stable")[len(driven) // 2]]) if len(driven) else 0
