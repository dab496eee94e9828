"""The few figures that open a report or a notebook's summary."""

from dataclasses import dataclass

from geotransport.model import terms
from geotransport.model.notices import amount, counted
from geotransport.model.outcome import Outcome
from geotransport.render.wording import cost_parts, figure, lacks_weight, mass, objective


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    unit: str = ""
    note: str = ""
    is_alert: bool = False


def key_figures(outcome: Outcome) -> list[KeyFigure]:
    totals, currency = outcome.totals, outcome.problem.settings.tariff.currency
    name, sign = objective(outcome)
    lanes = f"on {counted(len(outcome.flows), 'lane')}"
    if totals.unused:
        lanes += f"; {amount(totals.unused)} unused"
    figures = [
        KeyFigure(name, figure(sign * totals.cost), currency, _cost_note(outcome)),
        KeyFigure("Delivered", *_split(terms.units(totals.units)), lanes),
    ]
    if totals.unmet:
        share = f"{percent(totals.unmet / (totals.unmet + totals.units))} of demand"
        figures.append(KeyFigure("Unmet", *_split(terms.units(totals.unmet)), share, is_alert=True))
    if totals.vehicle_km is not None:
        fuel = "" if totals.fuel_l is None else f"on {rounded(totals.fuel_l)} L of fuel"
        figures.append(
            KeyFigure("Driven", rounded(terms.distance(totals.vehicle_km)), terms.say("vehicle-km"), fuel)
        )
    if totals.co2_kg is None:
        return [
            *figures,
            KeyFigure(
                "CO₂", "unknown", note="without a weight" if lacks_weight(outcome) else "without distances"
            ),
        ]
    well = "" if totals.co2_wtw_kg is None else f"tank to wheel; {mass(totals.co2_wtw_kg)} well to wheel"
    return [*figures, KeyFigure("CO₂", *_split(mass(totals.co2_kg)), well)]


def percent(share: float) -> str:
    """Never 0% for some, nor 100% for not quite all."""
    text = f"{share:.0%}"
    if text == "0%" and share > 1e-12:
        return "<1%"
    return ">99%" if text == "100%" and share < 1 - 1e-12 else text


def rounded(value: float) -> str:
    return terms.estimate(value) if terms.in_force().has_rough_km or abs(value) < 1_000 else f"{value:,.0f}"


def _cost_note(outcome: Outcome) -> str:
    totals = outcome.totals
    if totals.cost != totals.costs.transport:
        return cost_parts(outcome)
    return (
        terms.say("{} a unit delivered", figure(objective(outcome)[1] * totals.cost / totals.units))
        if totals.units
        else ""
    )


def _split(measure: str) -> tuple[str, str]:
    value, _, unit = measure.partition(" ")
    return value, unit
