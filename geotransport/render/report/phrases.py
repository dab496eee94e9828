"""One site or lane in plain words."""

import math

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Ints
from geotransport.model.lanes import ESTIMATED_SOURCES
from geotransport.model.notices import amount
from geotransport.model.outcome import Outcome
from geotransport.render.wording import VERBS, has_estimated_hours, mass, money


def has_prices(outcome: Outcome) -> bool:
    return bool(np.isfinite(outcome.prices).any())


def price_lead(outcome: Outcome) -> str:
    """What the prices mean and where they are highest, or why there are none."""
    if not has_prices(outcome):
        if outcome.status != "optimal":
            return "No site has a price, since only a plan that is proven optimal has them."
        return terms.say(
            "No site has a price: one more unit would change the amount delivered, "
            "or the plan rests on yes-or-no choices, such as which sites to open."
        )
    sites, currency = outcome.problem.sites, outcome.problem.settings.tariff.currency
    prices = np.nan_to_num(outcome.prices)
    sentences = [
        terms.say(
            "A site's price is what one more unit there would do to the cost, with the plan made afresh."
        )
    ]
    for chosen, finding in (
        (
            sites.is_supplier & outcome.is_open,
            "Extra supply is worth most at {}, where a unit saves {}.",
        ),
        (sites.is_recipient, "Extra demand is dearest at {}, where a unit costs {}."),
    ):
        best = np.argmax(prices * chosen)
        if chosen[best] and prices[best] > 0:
            sentences.append(terms.say(finding, sites.label[best], money(prices[best], currency)))
    return " ".join(sentences)


def price_sentences(outcome: Outcome, rows: Ints) -> list[str]:
    """Empty where the plan has no prices at all, which `price_lead` explains once."""
    if not has_prices(outcome):
        return [""] * len(rows)
    sites, currency = outcome.problem.sites, outcome.problem.settings.tariff.currency

    def sentence(role: str, quantity: float, price: float, is_closed: bool) -> str:
        if is_closed:
            return "Closed, so it has no price."
        if math.isinf(quantity):
            return "It has no limit to raise."
        if math.isnan(price):
            effect = "go unmet" if role == "recipient" else "change the amount delivered"
            return terms.say("No price: one more unit here would {}.", effect)
        if price == 0:
            return terms.say("One more unit here {} nothing.", "costs" if role == "recipient" else "saves")
        verb = "costs" if (role == "recipient") == (price > 0) else "saves"
        return terms.say("One more unit here {} {}.", verb, money(abs(price), currency))

    columns = (sites.role, sites.quantity, outcome.prices, ~outcome.is_open)
    return list(map(sentence, *(column[rows].tolist() for column in columns)))


def site_details(outcome: Outcome, rows: Ints) -> list[list[str]]:
    """The lines that the map shows on hover."""
    sites = outcome.problem.sites

    def lines(
        role: str, quantity: float, moved: float, unmet: float, unused: float, is_closed: bool, price: str
    ) -> list[str]:
        if is_closed:
            return [f"Candidate {role}, closed"]
        of_all = math.isfinite(quantity) and quantity != moved
        units = f"{amount(moved)} of {terms.units(quantity)}" if of_all else terms.units(moved)
        left = [f"{amount(rest)} {state}" for rest, state in ((unmet, "unmet"), (unused, "unused")) if rest]
        return [" · ".join([f"{role.capitalize()}: {VERBS[role]} {units}", *left]), *filter(None, [price])]

    columns = (
        sites.role,
        sites.quantity,
        outcome.moved,
        outcome.unmet,
        outcome.unused,
        ~outcome.is_open,
    )
    return list(map(lines, *(column[rows].tolist() for column in columns), price_sentences(outcome, rows)))


def lane_details(outcome: Outcome) -> list[list[str]]:
    """The lines that the map shows on hover."""
    flows, currency = outcome.flows, outcome.problem.settings.tariff.currency
    has_modes = outcome.problem.lanes.has_modes
    drive = "An estimated {:,.1f} hours' drive" if has_estimated_hours(outcome) else "{:,.1f} hours' drive"

    def lines(
        mode: str,
        units: float,
        km: float,
        source: str,
        ferry_km: float,
        hours: float,
        cost: float,
        co2_kg: float,
    ) -> list[str]:
        load, bill = terms.units(units), "Cost unknown" if math.isnan(cost) else money(cost, currency)
        if has_modes:
            load += f" by {mode}"
        if not math.isnan(km):
            load += f" over {'an estimated ' if source in ESTIMATED_SOURCES else ''}{terms.far(km)} {terms.symbol()}"
        if ferry_km > 0:
            load += f", {terms.far(ferry_km)} {terms.symbol()} of it by ferry"
        bill += "" if math.isnan(co2_kg) else f" · CO₂ {mass(co2_kg)}"
        return [load, bill] if math.isnan(hours) else [load, bill, drive.format(hours)]

    columns = (flows.units, flows.km, flows.km_source, flows.ferry_km, flows.hours, flows.cost, flows.co2_kg)
    return list(map(lines, flows.mode, *(column.tolist() for column in columns)))
