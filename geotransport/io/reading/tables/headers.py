"""What each column's header means."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from geotransport.io.reading import vocabulary as known
from geotransport.model import names
from geotransport.model.names import fold

_BRACKETS = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]")
_HUMP = re.compile(r"(?<=[a-ząćęłńóśźżäöüé])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_NAME_WORDS = frozenset({"name", "nazwa", "nom", "nombre"})
_ID_WORDS = frozenset({"id", "code", "no", "nr", "number"})
_END_WORDS = _NAME_WORDS | _ID_WORDS | known.SITE_HEADERS["town"] | known.ANY_SITE
_GAIN_QUALIFIERS = {"net", "gross", "jednostkowy", "unitaire", "unitario", "unitaria", "je"}
_DIRECTIONS = {"from": "from", "von": "from", "to": "to", "nach": "to"}
_QUALIFIERS = known.FILLERS | known.SCALES | {*known.UNITS, *known.PERIODS, *known.CURRENCIES}
_SITE_TERMS = {term: role for role, terms in known.SITE_HEADERS.items() for term in terms}
_LANE_TERMS = {term: role for role, terms in known.LANE_HEADERS.items() for term in terms}
_FIRST_SITE_TERMS, _FIRST_LANE_TERMS = (
    {
        term: role
        for term, role in terms.items()
        if term not in known.LATER_HEADERS and role not in known.LATER_ROLES
    }
    for terms in (_SITE_TERMS, _LANE_TERMS)
)
_FIRST_END_WORDS = _END_WORDS - known.ANY_SITE - known.LATER_HEADERS | {"site"}
_MAY_BE_QUALIFIED = (known.NUMERIC_ROLES | {"lat", "lon"}) - {"hours", "ferry_km"}
_LONGEST_HEADER = 120

Hinted = Sequence[tuple[str, str]]

# Where several headers claim a role, the lowest rank has it.
HINTED, EXACT, SYNONYM, LOOSE, LAST = range(5)
# Added to the rank of a header that release 1 did not read, so that it displaces none that it did.
_LATER = 10


@dataclass(frozen=True)
class Columns:
    """The meaning of one row of headers."""

    index: dict[str, int] = field(default_factory=dict)
    """The column that plays each role."""
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Roles to which several columns have an equal claim."""
    outranked: dict[int, str] = field(default_factory=dict)
    """Columns that lost their role to a plainer header."""
    later: set[str] = field(default_factory=set)
    """Roles played by a column that release 1 ignored, and that the user has not named."""


def site_columns(headers: Sequence[str], hinted: Hinted) -> Columns:
    claims = [
        hinted_claim(text, hinted, known.SITE_HEADERS) or _ranked(site_claim(text), _first_site_claim(text))
        for text in headers
    ]
    columns = settle(claims)
    if (columns.index.keys() - columns.later) & {"name", "town", "id", "address"}:
        # In "town, retailer" the town names the site, and the retailer only describes it.
        for role in columns.later & {"name", "id"}:
            if not known.RARE_KINDS.isdisjoint(core(headers[columns.index[role]])):
                set_aside(columns, role)
    return columns


def lane_columns(headers: Sequence[str], hinted: Hinted) -> Columns:
    claims = [
        hinted_claim(text, hinted, known.LANE_HEADERS) or _ranked(lane_claim(text), _first_lane_claim(text))
        for text in headers
    ]
    roles = [claim[0] if claim else "" for claim in claims]
    if {"km", "unit_cost", "units"}.intersection(roles) and ("from" in roles) != ("to" in roles):
        # Beside a plant, a warehouse receives. Beside either end, a facility's id is the other.
        kinds = [role_in(text) if role == "from" else None for text, role in zip(headers, roles, strict=True)]
        others = [n for n, kind in enumerate(kinds) if kind in ("warehouse", "depot") and "supplier" in kinds]
        others = others or [n for n, text in enumerate(headers) if site_claim(text) == ("id", LAST)]
        for column in others:
            claims[column] = "to" if "from" in roles else "from", (claims[column] or ("", LAST))[1]
    return settle(claims)


def set_aside(columns: Columns, role: str) -> None:
    """Leave the role unplayed. Its columns get a warning that says how to have one read."""
    first = columns.index.pop(role)
    columns.outranked.update(dict.fromkeys(columns.rivals.pop(role, [first]), role))
    columns.later.discard(role)


def _ranked(claim: tuple[str, int] | None, first: tuple[str, int] | None) -> tuple[str, int] | None:
    if claim is None:
        return None
    return first if first and first[0] == claim[0] else (claim[0], claim[1] + _LATER)


@lru_cache(maxsize=4096)
def _first_site_claim(header: str) -> tuple[str, int] | None:
    """What release 1 made of a header: it knew fewer words, and neither "supplyQty" nor "order qty"."""
    parts = core(header, names.words)
    if claim := _claim(parts, _FIRST_SITE_TERMS, ()):
        return claim
    rest = [word for word in parts if word not in known.ROLES and word not in known.FILLERS]
    if len(rest) == len(parts) or len(rest) > 1 or not known.RARE_KINDS.isdisjoint(parts):
        return None
    word = rest[0] if rest else "name"
    role = "name" if word in _NAME_WORDS else "id" if word in _ID_WORDS else _FIRST_SITE_TERMS.get(word)
    return (role, LOOSE) if role else None


@lru_cache(maxsize=4096)
def _first_lane_claim(header: str) -> tuple[str, int] | None:
    parts = core(header, names.words)
    if claim := _claim(parts, _FIRST_LANE_TERMS, ()):
        return claim
    end = _FIRST_LANE_TERMS.get("".join(word for word in parts if word not in _FIRST_END_WORDS))
    return (end, LOOSE + _ID_WORDS.isdisjoint(parts)) if end in ("from", "to") else None


def words(header: str) -> list[str]:
    """Those of supplyQty too."""
    return names.words(_HUMP.sub(" ", header))


@lru_cache(maxsize=4096)
def site_claim(header: str) -> tuple[str, int] | None:
    """The role that a header names in a table of sites, and the rank of its claim."""
    parts = core(header)
    if claim := _claim(parts, _SITE_TERMS):
        return claim
    if len(parts) == 2 and parts[0] in known.ANY_SITE and parts[1] in ("name", "id"):
        return parts[1], LAST
    rest = [word for word in parts if word not in known.ROLES and word not in known.FILLERS]
    if _SITE_TERMS.get("".join(rest)) == "postcode" and len(rest) < len(parts):
        rest = ["postcode"]  # "Customer zip code"
    elif len(rest) == len(parts) or len(rest) > 1 or role_in(header) is None:
        return None
    # "Customer", "Customer name", "Customer ID", "Customer city"
    rank = LOOSE if known.RARE_KINDS.isdisjoint(parts) else LAST
    if not rest or rest[0] in _NAME_WORDS:
        return "name", rank
    if rest[0] in _ID_WORDS:
        return "id", rank
    return (_SITE_TERMS[rest[0]], rank) if rest[0] in _SITE_TERMS else None


@lru_cache(maxsize=4096)
def lane_claim(header: str) -> tuple[str, int] | None:
    parts = core(header)
    if claim := _claim(parts, _LANE_TERMS):
        return claim if known.RARE_KINDS.isdisjoint(parts) else (claim[0], LAST)
    end = _LANE_TERMS.get("".join(word for word in parts if word not in _END_WORDS))
    if end in ("from", "to"):
        return end, LOOSE + _ID_WORDS.isdisjoint(parts)
    if (
        parts
        and parts[0] in _DIRECTIONS
        and all(w in _END_WORDS or w == "region" or role_in(w) for w in parts[1:])
    ):
        return _DIRECTIONS[parts[0]], LOOSE + _ID_WORDS.isdisjoint(parts)  # "From warehouse"
    if (
        len(halves := header.split("/")) == 2
        and len(ends := {*map(role_in, halves)} - {None}) == 1
        and not _QUALIFIERS.intersection(parts)
        and not any(map(_is_measure, halves))
    ):
        return "to" if "recipient" in ends else "from", LAST  # "Destinations/Stores"
    # A cost outranks a profit, and a profit the revenue.
    rest = set(parts) - _QUALIFIERS - _GAIN_QUALIFIERS
    if rest and rest <= known.GAINS and "%" not in header:
        return "unit_cost", LAST + known.PROFITS.isdisjoint(rest)
    return None


def _is_measure(text: str) -> bool:
    return any(_SITE_TERMS.get(word) in _MAY_BE_QUALIFIED or word in known.CHARGES for word in words(text))


def same_header(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


def role_in(title: str) -> str | None:
    """The one kind of site that a title such as "Customers 2025" speaks of."""
    found = {_role_of(word) for word in (*words(title), fold(title))} - {None}
    return found.pop() if len(found) == 1 else None


def kinds_in(title: str) -> list[str]:
    """The words for kinds of site, in their order: plant and warehouse in "Plant to warehouse"."""
    found = [word for word in words(title) if _role_of(word)] or filter(_role_of, [fold(title)])
    return [word if word in known.ROLES else word.removesuffix("s") for word in found]


def _role_of(word: str) -> str | None:
    return known.ROLES.get(word) or known.PLURALS.get(word) or known.ROLES.get(word.removesuffix("s"))


def unit_in(header: str, units: frozenset[str]) -> str | None:
    return next((known.UNITS[word] for word in words(header) if known.UNITS.get(word) in units), None)


def bracketed(header: str) -> list[str]:
    return [word for part in _BRACKETS.findall(header) for word in words(part)]


def is_unit(text: str) -> bool:
    """Whether a cell under a header only gives its unit."""
    is_word = any(character.isalpha() for character in text)
    if _BRACKETS.fullmatch(text):
        return is_word or not words(text)
    return (
        text.lower() in known.CURRENCIES
        or text in known.DASHES | {"°", "#"}
        or (is_word and _QUALIFIERS.issuperset(words(text)))
    )


def core(header: str, split: Callable[[str], list[str]] = words) -> list[str]:
    if len(header) > _LONGEST_HEADER:
        return []
    signless = "".join(" " if sign in "€$£¥°" else sign for sign in header)
    return split(_BRACKETS.sub(" ", signless)) or split(signless)


def _claim(
    parts: list[str], terms: Mapping[str, str], amounts: Collection[str] = known.AMOUNTS
) -> tuple[str, int] | None:
    key = "".join(parts)
    if key in terms:
        return terms[key], EXACT if key == fold(terms[key]) else SYNONYM
    # "Weekly demand in pallets": the longest run of words that names a role, among mere qualifiers.
    is_extra = [
        word in _QUALIFIERS or word in amounts or (word.isdigit() and len(word) == 4) for word in parts
    ]
    runs = [
        (start, stop)
        for start in range(len(parts))
        for stop in range(start + 1, len(parts) + 1)
        if all(is_extra[:start]) and all(is_extra[stop:])
    ]
    for start, stop in sorted(
        runs, key=lambda run: (run[0] - run[1], parts[run[0]] in _QUALIFIERS | known.AMOUNTS)
    ):
        role = terms.get("".join(parts[start:stop]))
        is_length = any(known.UNITS.get(word) in known.KM_PER for word in parts)
        if role in _MAY_BE_QUALIFIED and (role in ("km", "unit_cost") or not is_length):
            return role, LOOSE
    return None


def hinted_claim(header: str, hinted: Hinted, roles: Mapping[str, object]) -> tuple[str, int] | None:
    named = (
        role for role, wanted in hinted if role in (*roles, known.IGNORE) and same_header(header, wanted)
    )
    return next(((role, HINTED) for role in named), None)


def settle(claims: Sequence[tuple[str, int] | None]) -> Columns:
    claimants: dict[str, list[tuple[int, int]]] = {}
    for column, claim in enumerate(claims):
        if claim and claim[0] != known.IGNORE:
            claimants.setdefault(claim[0], []).append((claim[1], column))
    columns = Columns()
    for role, ranked in claimants.items():
        best, columns.index[role] = min(ranked)
        equals = [column for rank, column in ranked if rank == best]
        if len(equals) > 1:
            columns.rivals[role] = equals
        if best >= _LATER:
            columns.later.add(role)
        if best != HINTED:
            columns.outranked.update({column: role for rank, column in ranked if rank != best})
    return columns
