"""The user's own terms: miles for km, and a name for the unit. Figures stay in km until they are worded.

As with `option`, a message asks for the terms in force, so no layer passes them on. Whoever starts a job or
shows a result puts them in force with `used`.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from geotransport.model.checks import KM_IN
from geotransport.model.notices import amount
from geotransport.model.options import OPTIONS, Options, Terms

Figures = TypeVar("Figures")
"""A number, None or an array."""

_PLAIN = Terms()
_in_force = ContextVar[Terms]("terms", default=_PLAIN)
_KM = re.compile(r"\b(?P<one>(?:[aA]|one|each|by the) (?:loaded )?(?:\w+-)?|/t-)?(?P<word>[kK]m|kilometre)\b")
_UNIT = re.compile(r"\b(?P<article>[aA] )?(?P<word>[uU]nits?)\b(?:(?<=a unit)(?= costs)|(?! cost| profit))")
"""A unit cost is a term of the trade, and stays."""
_PLURALS = {"box": "boxes", "lorry": "lorries", "bus": "buses", "batch": "batches"} | {
    noun: f"{noun}s"
    for nouns in (
        "bag bale barrel bottle cage carton case container crate drum gallon item keg",
        "litre load order package pallet parcel piece pound roll ton tonne tote truckload unit",
    )
    for noun in nouns.split()
}


@contextmanager
def used(terms: Terms) -> Iterator[None]:
    token = _in_force.set(terms)
    try:
        yield
    finally:
        _in_force.reset(token)


def adopt(terms: Terms) -> None:
    """For the rest of the enclosing `used`, where only reading the input tells what they are."""
    _in_force.set(terms)


def in_force() -> Terms:
    return _in_force.get()


def symbol() -> str:
    """km or mi."""
    return in_force().distance_unit or "km"


def distance(km: Figures) -> Figures:
    """Of km, vehicle-km or tonne-km."""
    figures: Any = km
    return km if km is None or symbol() == "km" else figures / KM_IN[symbol()]


def rate(per_km: Figures) -> Figures:
    """Of money, CO₂ or anything else a km."""
    figures: Any = per_km
    return per_km if per_km is None or symbol() == "km" else figures * KM_IN[symbol()]


def estimate(value: float) -> str:
    """A distance, or the fuel or CO₂ that follows from one: to tenths, unless the distance is an estimate."""
    if abs(value) < (10 if in_force().has_rough_km else 1e6):
        return f"{value:,.1f}"
    return f"{leading(value, 3) if in_force().has_rough_km and abs(value) >= 1e4 else value:,.0f}"


def leading(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def far(km: float) -> str:
    """The figure alone, of km, vehicle-km or tonne-km that were measured or estimated."""
    return estimate(distance(km))


def length(km: float, decimals: int | None = None) -> str:
    """`250 mi`. Without `decimals`, as many as it has."""
    figure = distance(km)
    return f"{amount(figure) if decimals is None else f'{figure:,.{decimals}f}'} {symbol()}"


def units(count: float, adjective: str = "") -> str:
    """`1 pallet`, `13 pallets`."""
    return " ".join(filter(None, [amount(count), adjective, _nouns()[bool(count != 1)]]))


def say(text: str, *values: object) -> str:
    """Our own words, with theirs for km and for units. The `values` fill its braces as they are."""
    if symbol() != "km":
        text = _KM.sub(_miles, text)
    if in_force().unit_name:
        text = _UNIT.sub(_named, text)
    return text.format(*values) if values else text


def _miles(found: re.Match[str]) -> str:
    is_one = found["one"] or found["word"] == "kilometre"
    return f"{found['one'] or ''}{'M' if found['word'][0] == 'K' else 'm'}ile{'' if is_one else 's'}"


def _named(found: re.Match[str]) -> str:
    noun = _nouns()[found["word"].endswith("s")]
    # A symbol, such as kg, keeps its case.
    if found["word"][0] == "U" and len(noun) > 3:
        noun = noun[0].upper() + noun[1:]
    if found["article"] and re.match(r"[aeio](?!u)", noun, re.IGNORECASE):
        return f"{found['article'][0]}n {noun}"
    return f"{found['article'] or ''}{noun}"


def _nouns() -> tuple[str, str]:
    """For one, and for several."""
    name = in_force().unit_name or "units"
    one, has_both, several = name.partition("/")
    if has_both:
        return one.strip(), several.strip()
    if name in _PLURALS:
        return name, _PLURALS[name]
    singulars = (noun for noun, plural in _PLURALS.items() if plural == name)
    return next(singulars, re.sub(r"(?<=x)es$|(?<=[cs]h)es$|(?<=\w[^s])s$", "", name)), name


class Typed(float):
    """A distance or a rate that was typed with no unit, and so is in the user's."""


def as_km(options: Options, terms: Terms) -> dict[str, Any]:
    """With what was `Typed` in these terms as km, or a km."""
    km_in_one = KM_IN[terms.distance_unit or "km"]
    converted = dict(options)
    for name, value in options.items():
        if isinstance(value, Typed):
            converted[name] = value / km_in_one if OPTIONS[name].is_rate else value * km_in_one
    if terms.distance_unit and isinstance(targets := options.get("service"), list):
        converted["service"] = [re.sub(r"(?<=\d)$", terms.distance_unit, text) for text in targets]
    return converted
