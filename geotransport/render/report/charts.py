"""The numbers behind the report's charts. The templates draw them, so they need no script."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Floats, Ints
from geotransport.model.factors import SITES
from geotransport.model.notices import amount, counted
from geotransport.model.outcome import Outcome
from geotransport.render.report.headline import percent
from geotransport.render.wording import by_mode, has_estimates, lacks_weight, mass

_MOST_BARS = 12
_OTHERS_COLOR = "#a5abb1"
_MOST_STEPS = 400


@dataclass(frozen=True)
class Bar:
    name: str
    color: str
    length: float
    """As a share of the chart's width."""
    room: float
    """The outline that it lies in, likewise."""
    value: str
    note: str


@dataclass(frozen=True)
class BarChart:
    lead: str
    bars: list[Bar]


@dataclass(frozen=True)
class Tick:
    x: float
    y: float
    km: str
    share: str


@dataclass(frozen=True)
class Curve:
    """In a box of 100 by 100, with y running down."""

    lead: str
    path: str
    ticks: list[Tick]


def utilisation(outcome: Outcome, colors: Mapping[str, str]) -> BarChart:
    sites, moved, timetable = outcome.problem.sites, outcome.moved, outcome.timetable
    if timetable is not None:
        # A supplier's opening stock is shipped, but takes none of its supply.
        moved = np.where(sites.is_supplier, timetable.made.sum(axis=0), moved)
    is_open = ~sites.is_recipient & outcome.is_open
    groups = _groups(outcome, np.flatnonzero(is_open), moved, colors)
    is_limited = np.isfinite(sites.quantity)
    room = np.where(is_limited, np.maximum(sites.quantity, moved), moved)
    widest = max((room[rows].mean() for *_, rows in groups), default=0) or 1

    def bar(name: str, color: str, rows: Ints) -> Bar:
        used, limit = moved[rows].mean(), sites.quantity[rows].mean()
        if math.isinf(limit):
            return Bar(name, color, used / widest, 0, "", f"{amount(round(used, 1))}, no limit")
        note = f"{amount(used)} of {amount(limit)}" if len(rows) == 1 else "on average"
        return Bar(name, color, used / widest, limit / widest, percent(used / limit) if limit else "", note)

    counts = is_open & sites.is_supplier & is_limited & (sites.quantity > 0)
    lead = "No supplier has a limit to run up against."
    if counts.any():
        share = percent(moved[counts].sum() / sites.quantity[counts].sum())
        supply = "supply" if is_limited[is_open & sites.is_supplier].all() else "the supply that has a limit"
        full = np.count_nonzero(moved[counts] >= sites.quantity[counts])
        lead = (
            f"{share} of {supply} is used, with {full:,} of {counted(int(counts.sum()), 'supplier')} "
            "at the limit."
        )
    if timetable is not None:
        lead += " That is over all periods together, so one of them may be at a limit when the sum is not."
    return BarChart(lead, [bar(*group) for group in groups])


def co2_by_supplier(outcome: Outcome, colors: Mapping[str, str]) -> BarChart:
    sites, flows, total_kg = outcome.problem.sites, outcome.flows, outcome.totals.co2_kg
    if total_kg is None:
        lack = terms.say("a unit has no weight") if lacks_weight(outcome) else "not every lane has a distance"
        return BarChart(f"CO₂ is unknown, since {lack}.", [])
    if not flows.co2_kg.any():
        return BarChart("The plan emits no CO₂ on the road.", [])
    kg = np.bincount(flows.origin, flows.co2_kg, len(sites)).astype(float)
    groups = _groups(outcome, np.unique(flows.origin).astype(np.int64), kg, colors)
    sums_kg = [kg[rows].sum() for *_, rows in groups]
    bars = [
        Bar(name, color, part_kg / max(sums_kg), 0, percent(part_kg / total_kg), mass(part_kg))
        for (name, color, _), part_kg in zip(groups, sums_kg, strict=True)
    ]
    lead = f"The lanes from {bars[0].name} emit most, {bars[0].value} of the total."
    if sites.is_depot[flows.origin].any():
        lead += " A depot counts the lanes that leave it."
    if handling_kg := by_mode(outcome, SITES, "co2_kg"):
        lead += f" Handling at sites adds {mass(handling_kg)}."
    return BarChart(lead, bars)


def demand_by_distance(outcome: Outcome) -> Curve:
    """Of all demand, met or not, by the length of the lane that delivers it."""
    sites, totals = outcome.problem.sites, outcome.totals
    last_legs = outcome.flows.take(sites.is_recipient[outcome.flows.destination])
    if not len(last_legs):
        return Curve("Nothing is delivered.", "", [])
    if np.isnan(last_legs.km).any():
        return Curve("This needs a distance for every lane, and not all were given.", "", [])
    order = np.argsort(last_legs.km)
    km, served = terms.distance(last_legs.km[order]), np.r_[0, last_legs.units[order].cumsum()]
    shares = served / (served[-1] + totals.unmet)
    step_km = _round_up(km[-1] / 6)
    marks_km = step_km * np.arange(1, max(math.ceil(km[-1] / step_km), 1) + 1)

    def point(at_km: float) -> tuple[float, float, float]:
        share = float(shares[np.searchsorted(km, at_km, side="right")])
        return round(100 * at_km / marks_km[-1], 2), round(100 - 100 * share, 2), share

    corners_km = km if len(km) <= _MOST_STEPS else np.linspace(0, km[-1], _MOST_STEPS)
    path = "M0,100" + "".join(f"H{x}V{y}" for x, y, _ in map(point, corners_km)) + "H100"
    ticks = [
        Tick(x, y, amount(at_km), percent(share))
        for at_km, (x, y, share) in zip(marks_km, map(point, marks_km), strict=True)
    ]
    median_km = km[np.searchsorted(served[1:], served[-1] / 2)]
    lead = (
        f"Half of what is delivered comes from within {terms.estimate(median_km)} {terms.symbol()}, "
        f"and all of it from within {terms.estimate(km[-1])} {terms.symbol()}"
        f"{', by estimate' if has_estimates(outcome) else ''}."
    )
    if totals.unmet:
        lead += f" The line stops short of the top, since {percent(1 - shares[-1])} of demand is unmet."
    if sites.is_depot[last_legs.origin].any():
        lead += " Goods that pass through a depot count from there."
    return Curve(lead, path, ticks)


def _groups(
    outcome: Outcome, rows: Ints, weights: Floats, colors: Mapping[str, str]
) -> list[tuple[str, str, Ints]]:
    """A name, a colour and the sites of each bar: the heaviest singly, and the rest together."""
    sites, rows = outcome.problem.sites, rows[np.argsort(-weights[rows], kind="stable")]
    singly = len(rows) if len(rows) <= _MOST_BARS else _MOST_BARS - 1
    groups = [(sites.label[row], colors[sites.id[row]], np.array([row])) for row in rows[:singly]]
    if singly < len(rows):
        groups.append((f"{len(rows) - singly:,} others", _OTHERS_COLOR, rows[singly:]))
    return groups


def _round_up(value: float) -> float:
    """To 1, 2, 2.5 or 5 times a power of ten."""
    if value <= 0:
        return 1
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= value)
