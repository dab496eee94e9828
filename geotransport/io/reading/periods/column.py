"""The column of a table that tells each row's period."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geotransport.io.reading.formats.cells import as_texts, each, quote
from geotransport.io.reading.freight.dates import as_date, read_dates
from geotransport.io.reading.hints import naming
from geotransport.io.reading.periods.labels import Meaning, meaning_of, place_of
from geotransport.io.reading.tables.headers import core, same_header
from geotransport.io.reading.tables.table import Table
from geotransport.model.arrays import Ints, Texts
from geotransport.model.names import fold, terms
from geotransport.model.notices import listing
from geotransport.model.options import option
from geotransport.model.periods import Period

_MONTH = terms("month, months, month name, miesiąc, Monat, mois, mes")
_WEEK = terms("week, weeks, week no, week number, wk, KW, Kalenderwoche, Woche, tydzień, semaine, semana")
_QUARTER = terms("quarter, qtr, kwartał, Quartal, trimestre")
_YEAR = terms("year, rok, Jahr, année, año")
# The plainest first.
_HEADERS = (
    terms("period, periods, time period, okres, Periode, Zeitraum, période, periodo"),
    _MONTH | terms("year month, yearmonth, month year"),
    _WEEK | _QUARTER | terms("season, sezon, Saison, temporada"),
    terms("date, day, data, Datum, fecha"),
    _YEAR,
)
_MIDNIGHT = re.compile(r"[ T]00:00(:00)?$")


def period_column(table: Table) -> int | None:
    for column, header in enumerate(table.headers):
        if any(role == "period" and same_header(header, named) for role, named in table.hints.pairs):
            return column
    return next((found for known in _HEADERS if (found := _headed(table, known)) is not None), None)


def _headed(table: Table, known: frozenset[str]) -> int | None:
    taken = {column for role, column in table.columns.index.items() if role not in ("period", "year", "date")}
    fitting = (
        n for n, header in enumerate(table.headers) if n not in taken and "".join(core(header)) in known
    )
    return next((column for column in fitting if (table.body.cells[:, column] != "").any()), None)


def warn_of_pooling(table: Table) -> None:
    column = period_column(table)
    if column is not None and len(labels := set(as_texts(table.body.cells[:, column])) - {""}) > 1:
        table.warn(
            "periods-pooled",
            f"{quote(table.headers[column])} was ignored, so its {len(labels):,} periods count as one and a peak "
            f"cannot show. Give {option('periods')} to plan each, with stock between them.",
        )


def read_periods(table: Table) -> tuple[Texts, Texts] | None:
    """Each row's label and its `Meaning`; "" and None for a row with no period. None without such a column."""
    if (column := period_column(table)) is None:
        return None
    table.columns.index["period"] = column
    labels, header = (
        each(table.texts("period"), lambda text: _MIDNIGHT.sub("", text)),
        fold(table.header("period")),
    )
    # A bare number is a month only under a month's header.
    mark = "M" if header in _MONTH else "W" if header in _WEEK else "Q" if header in _QUARTER else ""
    if mark and (year := _headed(table, _YEAR)) is not None:
        table.columns.index["year"] = year
        labels = np.array(
            [_with_year(*both, mark) for both in zip(labels, table.texts("year"), strict=True)], object
        )
    known = {label: _meaning(label, is_month=mark == "M") for label in set(labels)}
    meanings = np.array([*map(known.__getitem__, labels)], dtype=object)
    if (is_day := each(labels, lambda label: _may_be_day(label, known[label]), bool)).any():
        days = table.take(is_day)
        days = replace(days, columns=replace(days.columns, index={"date": column}))
        for row, day in zip(np.flatnonzero(is_day), read_dates([days])[0].tolist(), strict=True):
            if day == day:
                meanings[row] = Meaning(start=as_date(day))
                labels[row] = f"{as_date(day)}" if labels[row].isdigit() else labels[row]
    return labels, meanings


def _with_year(label: str, year: str, mark: str) -> str:
    if not (label and year) or year in label:
        return label
    return (
        f"{year}-{mark.strip('M')}{int(label):0{1 if mark == 'Q' else 2}}"
        if label.isdecimal()
        else f"{label} {year}"
    )


def _meaning(label: str, *, is_month: bool) -> Meaning | None:
    if is_month and label.isdecimal() and len(label) < 3 and 1 <= int(label) <= 12:
        return Meaning(month=int(label))
    return meaning_of(label) or (Meaning(text=" ".join(label.casefold().split())) if fold(label) else None)


def _may_be_day(label: str, meaning: Meaning | None) -> bool:
    return bool(meaning and meaning.text and re.search(r"\d{4}|\d+\D+\d+\D+\d+|^\d+\W+\w{3,}\W+\d+$", label))


def places_among(table: Table, periods: Sequence[Period]) -> Ints | None:
    """Each row's place among periods that are known already; -1 for none. A label that is none of them is refused."""
    if (found := read_periods(table)) is None:
        return None
    by_label = {fold(period.label): number for number, period in enumerate(periods)}
    by_month = {_month_in(period): number for number, period in enumerate(periods)}
    by_month = by_month if len(by_month) == len(periods) else {}

    def place(label: str, meaning: Meaning | None) -> int:
        if meaning is None:
            return -1
        number = by_label.get(fold(label), place_of(meaning.start, periods) if meaning.start else -1)
        is_undated = not (meaning.start and periods[0].start)
        if number < 0 and is_undated and (month := meaning.month or (meaning.start and meaning.start.month)):
            number = by_month.get(month, -1)
        return number if number >= 0 else -2

    known = {both: place(*both) for both in set(zip(*found, strict=True))}
    places = np.array([known[both] for both in zip(*found, strict=True)], dtype=np.int64)
    choices = listing([period.label for period in periods], 15)
    remedy = f"Choose from {choices}, or name another column with {naming('period')}."
    table.refuse_cells("period", places == -2, "which is none of the periods.", remedy)
    return np.maximum(places, -1)


def _month_in(period: Period) -> int | None:
    meaning = _meaning(period.label, is_month=True)
    return period.start.month if period.start else meaning.month if meaning else None
