"""From the rows of all tables to sites: repeats are summed and every site gets an id of its own."""

from collections import defaultdict

import numpy as np
import pandas as pd

from geotransport.io.reading.formats.cells import each, quote
from geotransport.io.reading.report import Report
from geotransport.io.reading.sites.index import SiteIndex
from geotransport.io.reading.sites.rows import SITE_TEXTS, cite
from geotransport.model.arrays import Ints, Texts
from geotransport.model.notices import amount, listing
from geotransport.model.sites import SITE_FIGURES, Sites

_DETAILS = [name for name in (*SITE_TEXTS, "lat", "lon") if name not in ("matched", "vehicle")]
_QUALIFIERS = ("product", "role", "kind", "region", "country", "town", "address", "postcode")
_MOST_WARNINGS = 20


def to_sites(rows: pd.DataFrame, report: Report, *, are_joined: bool = False) -> tuple[SiteIndex, Ints]:
    """The sites, and for each row the site that it became. Rows that `are_joined` already are a site each."""
    first = _first_alike(rows)
    if are_joined:
        first = np.where(rows["role"] == "recipient", np.arange(len(rows)), first)
    is_recipient = (rows["role"] == "recipient").to_numpy()
    kept, site_of_row = np.unique(np.where(is_recipient, first, np.arange(len(rows))), return_inverse=True)
    columns = {
        str(name): values.to_numpy()[kept]
        for name, values in rows.drop(columns=["is_faulty", "row", "period", "meaning"]).items()
    }
    columns["quantity"] = np.bincount(site_of_row, rows["quantity"].to_numpy(), len(kept)).astype(float)
    for name, declared in SITE_FIGURES.items():
        columns[name] = np.where(np.isnan(columns[name]), declared.default, columns[name])
    columns["matched"][np.isnan(columns["lat"])] = ""
    written = np.where(columns["id"] != "", columns["id"], columns["name"])
    columns["id"] = unique_ids(columns, written.copy(), report)
    kinds = columns.pop("kind")
    sites = Sites.create(**columns)
    _warn_of_repeats(rows, first, sites, site_of_row, report)
    return SiteIndex(sites, written, kinds), site_of_row


def _first_alike(rows: pd.DataFrame) -> Ints:
    """For each row, the first that differs from it in nothing but quantity and the name's case."""
    first = np.arange(len(rows))
    keys = rows[["role", *_DETAILS, *SITE_FIGURES]].assign(
        name=pd.factorize(each(rows["name"].to_numpy(), _key))[0]
    )
    keys = keys[keys["name"].duplicated(keep=False)]
    if len(keys):
        # Shop 1 is not customer 1.
        keys = keys.assign(kind=rows["kind"][keys.index].where(rows["name"][keys.index].str.isdigit(), ""))
        group = keys.groupby(list(keys.columns), dropna=False, sort=False).ngroup().to_numpy()
        repeated = keys.index.to_numpy()
        first[repeated] = repeated[np.unique(group, return_index=True)[1]][group]
    return first


def _key(name: str) -> str:
    return " ".join(name.casefold().split())


def unique_ids(columns: dict[str, Texts], ids: Texts, report: Report) -> Texts:
    is_given = columns["id"] != ""
    # Ids count within their kind of site, and names do not.
    columns = columns | {"kind": np.where(is_given, columns["kind"], "")}
    groups = _collisions(ids)
    for group in groups:
        seen: dict[tuple[str, ...], int] = {}
        for row in (row for row in group if is_given[row]):
            earlier = seen.setdefault(tuple(columns[name][row] for name in ("role", "product", "kind")), row)
            if earlier != row:
                cause = f"the id {quote(ids[row])} is already taken ({cite(columns, earlier)})."
                report.refuse("repeated-id", cause, "Give each site its own.", cite(columns, row))
        # An id that the user gave stays as it is, if it alone was given.
        given = [row for row in group if is_given[row]]
        for row, marks in _distinguish(group, columns).items():
            if marks and given != [row]:
                ids[row] = f"{ids[row]} ({', '.join(marks)})"
    if groups:
        taken = set(ids)
        for group in _collisions(ids):
            number = 1
            for row in sorted(group, key=lambda row: not is_given[row])[1:]:
                while (numbered := f"{ids[row]} ({(number := number + 1)})") in taken:
                    pass
                ids[row] = numbered
                taken.add(numbered)
    return ids


def _collisions(ids: Texts) -> list[list[int]]:
    groups = defaultdict(list)
    for row in np.flatnonzero(pd.Series(ids, dtype=object).duplicated(keep=False)).tolist():
        groups[ids[row]].append(row)
    return list(groups.values())


def _distinguish(group: list[int], columns: dict[str, Texts]) -> dict[int, list[str]]:
    """The fewest qualifiers that tell sites of one name apart."""
    marks: dict[int, list[str]] = {row: [] for row in group}
    alike = [group]
    for qualifier in _QUALIFIERS:
        still_alike = []
        for rows in alike:
            by_value = defaultdict(list)
            for row in rows:
                by_value[columns[qualifier][row]].append(row)
            for value, same in by_value.items():
                if value and len(by_value) > 1:
                    for row in same:
                        marks[row].append(value)
                if len(same) > 1:
                    still_alike.append(same)
        alike = still_alike
    return marks


def _warn_of_repeats(
    rows: pd.DataFrame, first: Ints, sites: Sites, site_of_row: Ints, report: Report
) -> None:
    repeated = np.unique(first[first != np.arange(len(first))])
    for row in repeated[:_MOST_WARNINGS].tolist():
        site, alike = site_of_row[row], np.flatnonzero(first == row)
        places = "; ".join(str(cite(rows, each)) for each in alike[:4]) + ("; ..." if len(alike) > 4 else "")
        opening = f"{sites.name[site]} is on {len(alike):,} rows ({places})."
        if sites.is_recipient[site]:
            total = amount(sites.quantity[site])
            report.warn(
                "repeated-recipient", f"{opening} Their demand was summed, to {total}.", [sites.id[site]]
            )
        else:
            apart = f"Each is a {sites.role[site]} of its own."
            if sites.fixed_cost[site] or sites.candidate[site]:
                apart += " So each pays the fixed cost." * bool(sites.fixed_cost[site])
                apart += " Opening one does not open the others." * bool(sites.candidate[site])
                apart += " If they are one site, sum them on one row."
            report.warn("repeated-site", f"{opening} {apart}", sites.id[site_of_row[alike]])
    if len(rest := sites.id[site_of_row[repeated[_MOST_WARNINGS:]]]):
        message = f"Also repeated, and summed where they are recipients: {listing(list(rest))}."
        report.warn("repeated-recipient", message, rest)
