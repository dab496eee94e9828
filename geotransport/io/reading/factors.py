"""A table of the user's own emission factors."""

from dataclasses import fields
from typing import Any

import numpy as np

from geotransport.errors import InputError
from geotransport.io.reading.formats.cells import Sheet, as_text
from geotransport.io.reading.formats.sources import Source, labels_for, open_sheets
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.report import Report, refusal
from geotransport.io.reading.tables.headers import Columns
from geotransport.io.reading.tables.layout import without_empty_rows
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.tables.trimming import trim
from geotransport.model.checks import unfit
from geotransport.model.factors import TONNE_KM, Factor, shipped_rows
from geotransport.model.lanes import mode_named
from geotransport.model.names import fold, terms
from geotransport.model.notices import Notice, listing
from geotransport.model.options import option

_TONNE_KM = terms("tonne-km, t-km, tonne-kilometre, tonne-kilometer")
_HEADERS = {
    term: role
    for role, others in {
        "mode": "transport mode, mode of transport",
        "ttw_g": "ttw, tank to wheel, tank to wheel g, co2_g",
        "wtw_g": "wtw, well to wheel, well to wheel g, co2_wtw_g",
        "km_to": "max km",
        "licence": "license",
        **dict.fromkeys(("carrier", "vehicle", "per", "description", "source", "year"), ""),
    }.items()
    for term in terms(f"{role}, {others}")
    for term in (
        term,
        *(f"{term}{g}{per}{unit}" for g in ("", "g") for per in ("", "per") for unit in _TONNE_KM),
    )
}
_NUMBERS = ("ttw_g", "wtw_g", "km_to")
_HEADER_WITHIN_ROWS = 20


def read_factors(source: Source, hints: Hints) -> tuple[tuple[Factor, ...], tuple[Notice, ...]]:
    if not hasattr(source, "columns") and not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise unfit(source, option("factors"), "Give a file or a DataFrame.")
    report, (label,) = Report(), labels_for([source])
    found = (_table_on(sheet, hints, report) for sheet in open_sheets(source, label, hints, report))
    if not (tables := [table for table in found if table is not None and len(table)]):
        remedy = (
            "Give the columns mode, ttw_g and wtw_g, in grams of CO₂e a tonne-km, and a row for each mode."
        )
        raise refusal("no-table", f"{label} has no table of emission factors.", remedy)
    factors: dict[tuple[str, str, float | None], tuple[Factor, Table, int]] = {}
    for table in tables:
        for row, factor in _factors_in(table).items():
            if (key := (factor.mode, factor.carrier.casefold(), factor.km_to)) in factors:
                table.refuse(row, f"{factor.scope} has a factor already.", "Keep one.", "duplicate")
            factors[key] = factor, table, row
    report.raise_problems()
    for (mode, carrier, _), (factor, table, row) in factors.items():
        if (mode, carrier, None) not in factors:
            cause = f"{factor.scope} has a factor, and longer lanes have none."
            table.refuse(row, cause, "Add a row for them, with no km_to.")
    report.raise_problems()
    return tuple(factor for factor, _, _ in factors.values()), tuple(report.warnings)


def _table_on(sheet: Sheet, hints: Hints, report: Report) -> Table | None:
    sheet = without_empty_rows(sheet)
    for row, cells in enumerate(sheet.cells[:_HEADER_WITHIN_ROWS]):
        headers = [*map(as_text, cells)]
        roles = [_HEADERS.get(fold(header)) for header in headers]
        if {"mode", "ttw_g"} <= set(roles):
            columns = Columns(index={role: at for at, role in enumerate(roles) if role})
            body = sheet.take(slice(row + 1, None))
            headers = headers if sheet.widths is None else headers[: sheet.widths[row]]
            table = Table("sites", body, headers, int(sheet.row_numbers[row]), hints, report, columns)
            for role in {role for role in roles if role and roles.count(role) > 1}:
                table.refuse_header(f"two columns give the {role}.", "Keep one.")
            _warn_of_other_columns(table := trim(table))
            return table
    return None


def _warn_of_other_columns(table: Table) -> None:
    """Any of them might hold a figure, or say where a row applies."""
    used = table.columns.index.values()
    if ignored := [
        f'"{header}"'
        for column, header in enumerate(table.headers)
        if header and column not in used and (table.body.cells[:, column] != "").any()
    ]:
        known = listing([each.name for each in fields(Factor)], 9)
        table.warn("column-ignored", f"ignored {listing(ignored)}. The columns of factors are {known}.")


def _factors_in(table: Table) -> dict[int, Factor]:
    """By row. Those of our own file that are not for a tonne-km are passed over, so that a copy of it can be edited."""
    numbers = {role: table.numbers(role, words={}) for role in _NUMBERS}
    texts = [each.name for each in fields(Factor) if each.name not in _NUMBERS]
    ours = {(row["vehicle"], row["per"], float(row["ttw_g"]), float(row["wtw_g"])) for row in shipped_rows()}
    factors = {}
    for row in np.flatnonzero(~np.any([each.is_faulty for each in numbers.values()], axis=0)).tolist():
        given = {
            role: float(each.values[row]) for role, each in numbers.items() if not np.isnan(each.values[row])
        }
        vehicle, per = table.texts("vehicle")[row], table.texts("per")[row] or TONNE_KM
        if vehicle or fold(per) not in _TONNE_KM:
            if (vehicle, per, given.get("ttw_g"), given.get("wtw_g")) not in ours:
                remedy = (
                    f"Give grams a tonne-km with no vehicle, or define a truck with {option('own_vehicle')}."
                )
                table.refuse(row, "it is not a mode's factor for a tonne-km.", remedy)
        elif "ttw_g" not in given:
            table.refuse(row, f"{table.header('ttw_g')} is empty.", "Give it; 0 for an electric vehicle.")
        else:
            words: dict[str, Any] = {name: table.texts(name)[row] for name in texts}
            words |= {**given, "mode": mode_named(words["mode"]), "year": words["year"].removesuffix(".0")}
            try:
                factors[row] = Factor(**words)
            except InputError as error:
                table.report.add(error.faults[0], table.body.cite(row))
    return factors
