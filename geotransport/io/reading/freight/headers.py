"""What the headers of a shipment history and of a rate card mean, and how those two tables are told from lanes."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import dropwhile

from geotransport.io.reading import vocabulary as known
from geotransport.io.reading.formats.cells import Cells, as_text
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.tables.headers import (
    EXACT,
    LAST,
    LOOSE,
    SYNONYM,
    Columns,
    core,
    hinted_claim,
    lane_columns,
    settle,
    words,
)
from geotransport.model.freight.rates import MEASURES, PER
from geotransport.model.names import fold, terms

ENDS = ("from", "to")
LEGS = {"": ""} | dict.fromkeys(terms("outbound, out, delivery, secondary, Nachlauf"), "outbound")
LEGS |= dict.fromkeys(terms("inbound, in, trunk, primary, Vorlauf, Hauptlauf"), "inbound")
_SIDES = {
    "from": known.LANE_HEADERS["from"]
    | terms(
        "ship from, shipped from, orig, manufacturing, shipping point, pickup, collection, "
        "loading, dispatch, Absender, Versender, Versand, Abgang, "
        "Abgangs, Lade, Belade, nadawcy, nadania, załadunku, départ, chargement, expédition, remitente, carga"
    ),
    "to": known.LANE_HEADERS["to"]
    | terms(
        "ship to, shipped to, deliver to, delivery, unloading, Empfangs, Liefer, Entlade, Warenempfänger, Kunden, "
        "odbiorcy, dostawy, rozładunku, klienta, docelowy, docelowa, docelowe, livraison, entrega, descarga"
    ),
}
_DETAILS = {term: role for role in known.PLACE_DETAILS_OF_AN_END for term in known.SITE_HEADERS[role]}
_DETAILS |= dict.fromkeys(terms("kod, post code, zip code, postal code"), "postcode")
_DETAILS |= dict.fromkeys(
    terms("name, site, port, nazwa, nom, nombre, Stelle, location, place, miejsce, lieu, lugar"), ""
)
_IDS = terms("id, code, cd, no, nr, number, Nummer, numer")
_SUFFIXES = terms("cd, code, dsc, desc, description")
_LINKS = frozenset({"de", "du", "d", "del", "des", "der", "of", "la", "le", "l"})
_TERMS = {term: role for role, known_as in known.HISTORY_HEADERS.items() for term in known_as}
_DATE_WORDS = re.compile(r"date|datum|^data|fecha")
_ORDERED = re.compile(
    r"order|invoice|due|request|auftrag|bestell|rechnung|zamow|faktur|command|factur|pedido"
)
_QUALIFIERS = {
    *known.UNITS,
    *known.CURRENCIES,
    *known.FILLERS,
    "g",
    "oz",
    "ht",
    "actual",
    "net",
    "netto",
    "brutto",
    "gross",
}
_RATE_TERMS = {term: role for role, known_as in known.RATE_HEADERS.items() for term in known_as}
_BAND_MEASURES = dict.fromkeys(known.LANE_HEADERS["km"], "km") | dict.fromkeys(
    known.HISTORY_HEADERS["kg"], "kg"
)
_BAND_MEASURES |= dict.fromkeys(
    terms("units, pallets, qty, quantity, Paletten, palety, palettes, palés"), "units"
)
_BAND_ENDS = dict.fromkeys(terms("from, min, minm, minimum, von, ab, od, de, desde"), "from")
_BAND_ENDS |= dict.fromkeys(terms("to, up to, max, maxm, maximum, bis, do, à, jusqu'à, hasta"), "to")
_PER = {fold(name): name for name in PER} | {
    term: name
    for name, written in {
        "shipment": "shipments, consignment, delivery, order, parcel, trip, load, truck, flat, Sendung, pauschal, "
        "przesyłka, przesyłkę, envoi, expédition, forfait, envío",
        "unit": "units, pallet, pallets, piece, Palette, Stück, paleta, paletę, sztuka, palette, unité, palé, unidad",
        "kg": "kilogram, kilo",
        "100kg": "100 kilos, quintal",
        "t": "tonne, tonnes, ton, 1000 kg, tona, tonę, tonelada",
        "km": "kilometre, kilometer, vehicle-km, truck-km",
        "unit-km": "pallet-km",
        "t-km": "tonne-km, ton-km, Tonnenkilometer",
        "lb": "lbs, pound",
        "cwt": "100 lb, 100 lbs, hundredweight",
        "mile": "mi, miles",
    }.items()
    for term in terms(f"{name}, {written}")
}
_FOR_EACH = terms(
    "per, each, je, pro, angefangene, started, za, każde, par, les, aux, au, tranche, de, por, cada"
)
_RATE_PER = re.compile(
    r"(?:\b(?:per|je|pro|za|par|por|les|aux)\s+(?:(?:cada|tranche de|każde|angefangene|started)\s+)?|(?P<slash>/)\s*)"
    r"(?P<per>(?:1000? ?)?[^\W\d]+(?:-km)?)",
    re.IGNORECASE,
)
_SIGNS = re.compile("[€$£¥]")
_MONEY_WORDS = known.CHARGES | known.COSTS | known.RATE_HEADERS["price"] | known.CURRENCIES.keys()
_BANDS = frozenset(f"{measure}_{end}" for measure in MEASURES for end in ENDS)
_ONLY_IN_A_CARD = frozenset(known.RATE_HEADERS) - {"from", "to", "mode", "price", "per", "min_charge"}


def per_named(text: str) -> str | None:
    """One of `PER`, or `lb`, `cwt` or `mile`."""
    parts = [word for word in words(_SIGNS.sub(" ", text)) if word not in known.CURRENCIES]
    return _PER.get("".join(dropwhile(_FOR_EACH.__contains__, parts)))


@lru_cache(maxsize=4096)
def split_per(text: str) -> tuple[str, str | None]:
    """A label or a title without its "per 100 kg", and what that is per."""
    for found in _RATE_PER.finditer(text):
        before = words(text[: found.start()])[-1:] or [""]
        if (per := per_named(found["per"])) is None:
            continue
        # "kg / km" names two edges of a grid, and "750 kg per pallet" is a limit.
        if found["slash"] and not (before[0] in _MONEY_WORDS or "100" in found["per"] or not before[0]):
            if not _SIGNS.match(text[: found.start()].rstrip()[-1:]):
                continue
        elif before[0] in known.UNITS and per in ("unit", "shipment") and not _is_band(text[: found.start()]):
            continue
        return f"{text[: found.start()]} {text[found.end() :]}", per
    return text, None


def _is_band(text: str) -> bool:
    return bool(re.match(r"\W*(?:\d|up to|bis|do|jusqu|hasta|over|über|ab|from)", text, re.IGNORECASE))


def history_columns(headers: Sequence[str], hints: Hints) -> Columns | None:
    """None unless they name a date, both ends, and units or a weight."""
    if hints.dated == "lanes":
        return None
    columns = settle(
        [hinted_claim(text, hints.pairs, known.HISTORY_HEADERS) or history_claim(text) for text in headers]
    )
    roles = columns.index.keys()
    has_ends = all(
        roles & {end, f"{end}_postcode", f"{end}_town", f"{end}_lat", f"{end}_country"} for end in ENDS
    )
    # With only a quantity, "supplier, town" is a table of sites, whatever dates it has.
    is_addressed = any(
        "".join(core(headers[at])) not in _DETAILS
        for role, at in columns.index.items()
        if role.startswith("to")
    )
    has_ends &= is_addressed or bool(roles & {"kg", "freight"})
    return (
        columns
        if has_ends and roles & {"units", "kg"} and ("date" in roles or hints.dated == "optional")
        else None
    )


@lru_cache(maxsize=4096)
def history_claim(header: str) -> tuple[str, int] | None:
    parts = core(header)
    for rank, kept in enumerate(
        (parts, [word for word in parts if word not in _QUALIFIERS | _LINKS]), SYNONYM
    ):
        if role := _TERMS.get(key := "".join(kept)):
            # Freight is paid on the gross weight.
            return role, EXACT if key == fold(role) and kept == parts else rank + bool(
                {"net", "netto"} & set(parts)
            )
    key = "".join(word for word in parts if word not in _LINKS) or "".join(parts)
    if len(parts) > 1 and parts[-1] in _SUFFIXES and (claim := history_claim(" ".join(parts[:-1]))):
        is_text = claim[0] in ("mode", "carrier", "product") or claim[0].partition("_")[0] in ENDS
        if is_text:
            return claim[0], LAST if claim[0] in ENDS and len(parts) == 2 else max(claim[1], LOOSE)
    if (_DATE_WORDS.search(key) and "update" not in key) or parts[1:][-1:] == ["dt"]:
        return "date", LAST if _ORDERED.search(key) else LOOSE
    for end, sides in _SIDES.items():
        if key in sides:
            return end, SYNONYM if key in known.ENDS or len(key) < 6 else LOOSE
        for cut in range(1, len(key)):
            for side, rest in ((key[:cut], key[cut:]), (key[cut:], key[:cut])):
                if side in sides and (rest in _DETAILS or rest in _IDS):
                    if rest in _IDS:
                        return end, LAST
                    # Where the goods went counts before who bought them.
                    is_plain = not _DETAILS[rest] and (side in known.ENDS or side not in known.ROLES)
                    return f"{end}_{_DETAILS[rest]}".rstrip("_"), SYNONYM if is_plain else LOOSE
    # On a delivery note, an address that does not say whose it is, is the recipient's.
    return (f"to_{_DETAILS[key]}", LAST) if _DETAILS.get(key) else None


def card_columns(headers: Sequence[str], below: Cells, hints: Hints) -> Columns | None:
    """None unless they name a price and what it is per, and the table could not be one of lanes."""
    if hints.dated == "lanes":
        return None
    columns = settle(
        [hinted_claim(text, hints.pairs, known.RATE_HEADERS) or card_claim(text) for text in headers]
    )
    index = columns.index
    for end in ENDS:
        if end not in index and f"{end}_country" in index:
            index[end] = index.pop(f"{end}_country")
    if "price" not in index or {fold(text) for text in headers} & {"supply", "demand"}:
        return None
    if "per" not in index:
        # Bands give it away, so that the reader can say what it lacks.
        is_banded = any({f"{measure}_from", f"{measure}_to"} <= index.keys() for measure in ("km", "kg"))
        has_ends = {"from", "to"} <= index.keys()
        is_lanes = has_ends and not any(
            fold(headers[index[role]]) == fold(role) for role in _BANDS & index.keys()
        )
        return columns if is_banded and not (is_lanes and _has_lane_cost(headers, hints)) else None
    lanes = lane_columns(headers, hints.pairs).index
    sides = index if {"from", "to"} <= index.keys() else lanes
    if not {"from", "to"} <= sides.keys() or _BANDS & index.keys():
        return columns
    pers = {per_named(text) for text in _distinct(below[:, index["per"]])}
    # Lanes may have a "basis" that is a contract, and a "leg" that is a number.
    if pers == {None} and {"from", "to"} <= lanes.keys() and lanes.keys() & {"km", "unit_cost"}:
        return None
    own = _ONLY_IN_A_CARD & index.keys()
    if "leg" in own and not any(LEGS.get(fold(text)) for text in _distinct(below[:, index["leg"]])):
        own -= {"leg"}
    if own:
        return columns
    has_own_minimum = (
        "min_charge" in index and fold(headers[index["min_charge"]]) not in known.LANE_HEADERS["min"]
    )
    ends = _distinct(below[below[:, index["price"]] != ""][:, [sides["from"], sides["to"]]])
    is_zoned = any(not end or end.endswith("*") for end in ends)
    return columns if has_own_minimum or pers - {None, "unit"} or is_zoned else None


def _distinct(cells: Cells) -> set[str]:
    return set(map(as_text, set(cells.ravel())))


def _has_lane_cost(headers: Sequence[str], hints: Hints) -> bool:
    lanes = lane_columns(headers, hints.pairs).index
    return {"from", "to", "unit_cost"} <= lanes.keys()


@lru_cache(maxsize=4096)
def card_claim(header: str) -> tuple[str, int] | None:
    """Besides a card's own roles, `to_country` and `from_country` may say whose the postcodes are."""
    parts = [word for word in core(header) if word not in known.CURRENCIES] or core(header)
    if role := _RATE_TERMS.get(key := "".join(parts)):
        return role, EXACT if key == fold(role) else SYNONYM
    rest, per = split_per(header)
    if per and all(word in _MONEY_WORDS for word in words(_SIGNS.sub(" ", rest))):
        return "price", LOOSE
    # "Min weight kg" names its measure twice.
    shorter = [word for word in parts if word not in known.UNITS and word not in ("in", "qty")]
    for each in (key, "".join(shorter)):
        for cut in range(1, len(each)):
            for measure, end in ((each[:cut], each[cut:]), (each[cut:], each[:cut])):
                if measure in _BAND_MEASURES and end in _BAND_ENDS:
                    return f"{_BAND_MEASURES[measure]}_{_BAND_ENDS[end]}", SYNONYM
    role, rank = history_claim(header) or ("", LAST)
    end, _, detail = role.partition("_")
    if detail == "country":
        return role, rank
    return (end, LOOSE) if end in ENDS else ("mode", LOOSE) if role == "mode" else None
