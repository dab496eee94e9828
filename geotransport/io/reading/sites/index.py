"""Find the sites that a name in a table of lanes stands for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from geotransport.errors import Fault
from geotransport.io.reading.formats.cells import each, quote
from geotransport.io.reading.tables.headers import role_in
from geotransport.io.reading.vocabulary import ENDS
from geotransport.model.arrays import Bools, Texts
from geotransport.model.names import fold
from geotransport.model.notices import listing
from geotransport.model.sites import Sites

SAY_WHICH_TABLE = 'say in the header which table is meant, as in "plant id".'
_MOST_COMPARISONS = 20_000_000
_MARKS = re.compile(r" \(([^()]*)\)$")


class SiteIndex:
    """The closest spelling wins: an id, a name, either without case and accents, then a town."""

    def __init__(self, sites: Sites, written: Texts | None = None, kinds: Texts | None = None) -> None:
        """`written` is each id before repeats were told apart, and `kinds` what each site's table calls it."""
        self.sites = sites
        self._is_as_read = written is not None
        self._written = _unqualified(sites) if written is None else written
        self._kinds = sites.role if kinds is None else kinds
        self._pools: dict[str, Bools] = {}
        self._indexes: list[dict[str, list[int]]] = []
        self._comparisons = 0
        in_region = (f"{name} {region}" for name, region in zip(sites.name, sites.region, strict=True))
        self._levels: list[tuple[Callable[[str], str], list[Iterable[str]]]] = [
            (str, [sites.id]),
            (str, [sites.name, self._written]),
            (str.casefold, [sites.id, sites.name, self._written]),
            (fold, [sites.id, sites.name]),
            (fold, [sites.town, in_region]),
        ]

    def find(self, label: str) -> list[int]:
        for level, (key, columns) in enumerate(self._levels):
            if level == len(self._indexes):  # built only when the closer ones fail
                self._indexes.append(_index(key, columns))
            if rows := self._indexes[level].get(key(label)):
                return rows
        return []

    @cached_property
    def namesakes(self) -> dict[str, list[int]]:
        """The sites that were written alike, by what was written."""
        renamed = set(self._written[self._written != self.sites.id])
        found = defaultdict(list)
        for row, text in enumerate(self._written if renamed else ()):
            if text in renamed:
                found[text].append(row)
        return dict(found)

    @cached_property
    def has_repeated_ids(self) -> bool:
        """Whether tables number their sites each from its own start."""
        return any(self._are_apart(label, rows) for label, rows in self.namesakes.items())

    def is_code(self, label: str, rows: Sequence[int]) -> bool:
        return label.isdigit() or any(self._written[row] == label != self.sites.name[row] for row in rows)

    def with_namesakes(self, label: str, named: set[str]) -> list[int]:
        """A stands for A (2) too, unless the same table names that one, and so goes by our ids."""
        rows, alike = self.find(label), self.namesakes.get(label, [])
        if not alike or not self._is_as_read:
            return rows
        goes_by_ids = self.sites.id[rows[0]] == label and any(
            self.sites.id[row] in named for row in alike if row != rows[0]
        )
        return rows if goes_by_ids else sorted({*rows, *alike}) if not self.is_code(label, alike) else alike

    def pool(self, kind: str) -> Bools:
        """The sites that a word such as plant stands for: those called so, or else those of its role."""
        if kind not in self._pools:
            role = (role_in(kind) or "").replace("warehouse", "depot")
            is_called = each(self._kinds, lambda own: own[:4] == kind[:4], bool)  # Kunde, Kunden
            if kind in ("supplier", "recipient", "depot", *ENDS) and (self.sites.role == role).any():
                is_called = self.sites.role == role
            elif not is_called.any():
                is_called = each(self._kinds, lambda own: role_in(own) == role_in(kind), bool)
            self._pools[kind] = is_called if is_called.any() else self.sites.role == role
        return self._pools[kind]

    def of_kind(self, rows: list[int], kind: str) -> list[int]:
        """Where ids repeat, plant 3 is no warehouse 3. Elsewhere the kind only chooses among namesakes."""
        if not kind or kind in ENDS or not rows or (len(rows) == 1 and not self.has_repeated_ids):
            return rows
        pool = self.pool(kind)
        fitting = [row for row in rows if pool[row]]
        return fitting or (
            [] if self.has_repeated_ids and self._written[rows[0]].isdigit() and pool.any() else rows
        )

    def _are_apart(self, label: str, rows: list[int]) -> bool:
        """One code for sites of different tables or roles, and not for the two sides of one row."""
        sites = self.sites
        origins = {(sites.source[row], sites.role[row], self._kinds[row]) for row in rows}
        names, lines = set(sites.name[rows]), {(sites.source[row], sites.source_row[row]) for row in rows}
        is_one_place = len(names) == 1 and (label not in names or len(lines) == 1)
        return len(origins) > 1 and self.is_code(label, rows) and not is_one_place

    def ambiguity(self, label: str, rows: list[int]) -> Fault | None:
        """Sites of one name and place, such as one for each product, share their lanes. Others cannot."""
        sites = self.sites
        if len(rows) < 2:
            return None
        options = listing([quote(sites.id[row]) for row in rows[:8]], total=len(rows))
        cause, remedy = f"{quote(label)} could be any of {options}.", "Write one of these ids."
        if self._are_apart(label, rows):
            return Fault("ambiguous", cause, f"Write one of these ids, or {SAY_WHICH_TABLE}", value=label)
        if len(set(map(self._whereabouts, rows))) == 1:
            return None
        if len({sites.product[row] for row in rows}) == len(rows):
            return None
        towns = {(fold(sites.town[row]), sites.region[row], sites.country[row]) for row in rows}
        if len(towns) == 1 and towns.pop()[0] == fold(label) != fold(sites.name[rows[0]]):
            return None
        if label in sites.id[rows]:
            places = listing([str(sites.cite(row)) for row in rows])
            cause = f"{quote(label)} is the name of different sites ({places})."
            remedy = "Give each its own name or id."
        return Fault("ambiguous", cause, remedy, value=label)

    def _whereabouts(self, row: int) -> tuple[str, ...]:
        """Without the postcode: a lane to a town holds for each of its districts."""
        sites = self.sites
        details = (sites.name, sites.region, sites.country, sites.lat, sites.lon)
        town = sites.town[row] or sites.name[row]
        return town.casefold(), *(str(column[row]).casefold() for column in details)

    def unknown(self, label: str, kind: str = "") -> Fault:
        from rapidfuzz import fuzz, process

        if not label:
            return Fault("bad-value", "a name is missing.", "Fill it in.")
        cause, remedy = f"{quote(label)} is not among the sites.", "Correct the name, or add the site."
        self._comparisons += len(self.sites)
        if self.find(label):
            cause, remedy = f"no {kind} has the id {quote(label)}.", "Correct it, or add the site."
        elif self._comparisons < _MOST_COMPARISONS:
            match = process.extractOne(fold(label), self._folded_names, scorer=fuzz.ratio, score_cutoff=60)
            remedy = f"Did you mean {quote(self.sites.name[match[2]])}?" if match else remedy
        return Fault("unknown-site", cause, remedy, value=label)

    @cached_property
    def _folded_names(self) -> list[str]:
        return [fold(name) for name in self.sites.name]


def _unqualified(sites: Sites) -> Texts:
    """The ids as the user wrote them, going by the marks that we add to tell repeats apart."""
    ids = np.array(sites.id)
    for row in [row for row, id in enumerate(ids) if id.endswith(")")]:
        details = (sites.product, sites.role, sites.region, sites.country, sites.town, sites.address)
        own = {column[row] for column in (*details, sites.postcode)}
        while (marks := _MARKS.search(ids[row])) and ids[row] != sites.name[row]:
            if not all(mark in own or mark.isdigit() or role_in(mark) for mark in marks[1].split(", ")):
                break
            ids[row] = ids[row][: marks.start()]
    return ids


def _index(key: Callable[[str], str], columns: list[Iterable[str]]) -> dict[str, list[int]]:
    index = defaultdict(list)
    for row, texts in enumerate(zip(*columns, strict=True)):
        for spelling in {key(text) for text in texts if text} - {""}:
            index[spelling].append(row)
    return index
