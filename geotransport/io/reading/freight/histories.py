"""A history as an ERP or a carrier exports it. A bad line is marked with its reason, and stops nothing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from geotransport.io.reading import vocabulary as known
from geotransport.io.reading.formats.cells import as_text, each, quote
from geotransport.io.reading.freight.dates import read_dates
from geotransport.io.reading.freight.headers import ENDS
from geotransport.io.reading.hints import naming
from geotransport.io.reading.sites.rows import postcode_in
from geotransport.io.reading.tables.headers import bracketed, words
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.vocabulary import KG_PER
from geotransport.model.arrays import Bools, Floats, Ints, column, numbered
from geotransport.model.freight import history as reasons
from geotransport.model.freight.history import Export, History, Lines
from geotransport.model.lanes import ROAD, mode_named
from geotransport.model.names import fold, terms
from geotransport.model.notices import counted, listing
from geotransport.model.sites import Sites

_WEIGHT_WORDS = known.UNITS | dict.fromkeys(terms("g, gram, grams, gramm, grm"), "g")
_WEIGHT_WORDS |= {"to": "t", "tne": "t", "kgm": "kg", "lbr": "lb", "oz": "oz", "ounces": "oz"}
_UNIT_HEADERS = terms("unit, units, UoM, unit of measure, ME, Einheit, jm, jednostka, unité, unidad, UM")
_NO_NUMBER = [0, "", "0", "?", "#N/A", *known.ABSENT, *map(str.upper, known.ABSENT)]
_LONGEST_SHIPMENT_DAYS = 180
_TEXTS = ("", "postcode", "town", "region", "country")
_CENT = 0.005


def read_history(tables: Sequence[Table]) -> History:
    """Several tables, such as one for each month, are one history."""
    parts, places = list[Lines](), list[Sites]()
    tables = list(map(_with_weight_unit, tables))
    has_units = all("units" in table for table in tables)
    for number, (table, day) in enumerate(zip(tables, read_dates(tables), strict=True)):
        _account_for_columns(table)
        if not has_units and "kg" not in table:
            table.refuse_header(
                "this history has only units, and another only weights.", "Give them all the same."
            )
        (origins, origin), (destinations, destination) = (_places(table, end) for end in ENDS)
        known_count = sum(map(len, places))
        origin, destination = (
            np.where(origin < 0, -1, origin + known_count),
            np.where(destination < 0, -1, destination + known_count + len(origins)),
        )
        lines = _lines(table, number, day, origin, destination, has_units=has_units)
        parts.append(replace(lines, shipment=lines.shipment + sum(map(len, parts))))
        places += [origins, destinations]
    sheets = tuple(Export(table.label, table.headers, table.body.cells) for table in tables)
    return History(Lines.concatenate(parts), Sites.concatenate(places), sheets, has_units)


def _with_weight_unit(table: Table) -> Table:
    """A column of KG, TO or LB gives the unit of the figure before it, which is then a weight."""
    role = "kg" if "kg" in table else "units"
    index = table.columns.index
    at = index[role] + 1
    if "weight_unit" in table or fold("".join(table.headers[at : at + 1])) not in _UNIT_HEADERS:
        return table
    written = {fold(as_text(cell)) for cell in pd.unique(table.body.cells[:, at])} - {""}
    if not written or not all(_WEIGHT_WORDS.get(each) in KG_PER for each in written):
        return table
    kept = {each: place for each, place in index.items() if place not in (at - 1, at)}
    rivals = {each: places for each, places in table.columns.rivals.items() if at not in places}
    columns = replace(table.columns, index=kept | {"kg": at - 1, "weight_unit": at}, rivals=rivals)
    return replace(table, columns=columns)


def _weight_unit_in(header: str) -> str | None:
    """The German "to" is a tonne only where it cannot be the English word."""
    named = (
        word for word in words(header) if word != "to" or bracketed(header) == ["to"] or " in to" in header
    )
    return next((_WEIGHT_WORDS[word] for word in named if _WEIGHT_WORDS.get(word) in KG_PER), None)


def _account_for_columns(table: Table) -> None:
    for role, rivals in table.columns.rivals.items():
        cause = f"{listing([quote(table.headers[each]) for each in rivals])} could each be the {role}."
        units = {_weight_unit_in(table.headers[each]) for each in rivals} - {None}
        if role in ("date", "shipment", *ENDS) or (role == "kg" and len(units) == len(rivals)):
            table.note(f"{cause} The first was used; {naming(role)} chooses another.")
        else:
            table.refuse_header(cause, f"Rename all but one, or choose with {naming(role)}.", "ambiguous")
    roles = {index: role for role, index in table.columns.index.items()}
    used = [
        name if name == roles[at] else f"{quote(name)} as {roles[at]}"
        for at, name in enumerate(table.headers)
        if at in roles
    ]
    ignored = [name for at, name in enumerate(table.headers) if at not in roles and name]
    rest = f"; ignored {listing([*map(quote, ignored)], 30)}" if ignored else ""
    table.note(f"a shipment history. Used {listing(used, 30)}{rest}.")
    if charges := [
        quote(name)
        for name in ignored
        if not (known.CHARGES | known.HISTORY_HEADERS["freight"]).isdisjoint(words(name))
    ]:
        remedy = (
            "Add what was paid into one column"
            if "freight" in table
            else f"If one is what was paid, give {naming('freight')}"
        )
        table.warn("column-ignored", f"ignored {listing(charges)}. {remedy}.")


def _places(table: Table, end: str) -> tuple[Sites, Ints]:
    """Each distinct way in which this end is written, and each line's place among them; -1 where it is empty."""
    roles = [f"{end}_{detail}".rstrip("_") for detail in _TEXTS]
    degrees = [
        table.readable(f"{end}_{axis}", {"degrees"}, decimal_from_itself=True).round(6)
        for axis in ("lat", "lon")
    ]
    key = np.zeros(len(table), dtype=np.int64)
    for values in (*(table.cells(role) for role in roles if role in table), *degrees):
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        key = numbered(key * len(distinct) + codes)[1]
    first, place = numbered(key)
    order = np.argsort(first)
    first, place = first[order], np.argsort(order)[place]

    def text(cell: str | float) -> str:
        return "" if as_text(cell).lower() in known.DASHES | {"n/a", "#n/a", "?"} else as_text(cell)

    name, _, town, region, country = (each(table.cells(role)[first], text) for role in roles)
    postcode, (lat, lon) = (
        each(table.cells(roles[1])[first], postcode_in),
        (values[first] for values in degrees),
    )
    is_placed = (np.abs(lat) <= 90) & (np.abs(lon) <= 180) & ((lat != 0) | (lon != 0))
    lat, lon = (np.where(is_placed, values, np.nan) for values in (lat, lon))
    is_given = (
        is_placed | (name != "") | (postcode != "") | (town != "") | ((country != "") & (end not in table))
    )
    details = {
        "name": name,
        "postcode": postcode,
        "town": town,
        "region": region,
        "country": country,
        "lat": lat,
        "lon": lon,
    }
    sites = Sites.create(
        name, "recipient", 0.0, source=table.label, source_row=table.body.row_numbers[first], **details
    )
    return sites.take(is_given), np.where(is_given, np.cumsum(is_given) - 1, -1)[place]


def _lines(
    table: Table, number: int, day: Floats, origin: Ints, destination: Ints, *, has_units: bool
) -> Lines:
    count, kg = len(table), _weights_kg(table)
    units = table.readable("units", known.QUANTITY_UNITS).round(6) if has_units else kg
    written = table.readable("freight", known.MONEY)
    is_weighed = "kg" not in table or kg > 0
    is_freight = (units > 0) & is_weighed
    is_return = (units < 0) | (kg < 0)
    reason = np.full(count, "", dtype=object)
    for is_out, why in (
        (np.isnan(day) & (table.hints.dated != "optional"), reasons.NO_DATE),
        ((origin < 0) | (destination < 0), reasons.NO_END),
        (~is_freight, reasons.NO_QUANTITY),
        (written < 0, reasons.CREDIT_NOTE),
        (is_return, reasons.RETURN),
        (_has_slipped(table), reasons.SLIPPED),
    ):
        reason[is_out] = why
    shipment = _shipments(table, day, is_apart=np.isin(reason, [reasons.RETURN, reasons.CREDIT_NOTE]))
    size = np.where(reason == "", kg if "kg" in table else units, 0.0)
    return Lines(
        sheet=column(number, count, np.int64),
        at=np.arange(count),
        row=table.body.row_numbers,
        day=day,
        origin=origin,
        destination=destination,
        units=units,
        kg=kg,
        freight=_shared_out(
            table, written, shipment, size, np.where(is_freight, kg if "kg" in table else units, 0.0)
        ),
        km=_distances_km(table),
        shipment=shipment,
        product=table.texts("product"),
        mode=each(table.cells("mode"), _mode) if "mode" in table else column(ROAD, count, object),
        carrier=table.texts("carrier"),
        reason=reason,
    )


def _mode(cell: str | float) -> str:
    text = as_text(cell)
    return ROAD if text.lower() in known.ABSENT else mode_named(text) or ROAD


def _weights_kg(table: Table) -> Floats:
    if "kg" not in table:
        return column(np.nan, len(table), float)
    unit = _weight_unit_in(table.header("kg")) or "kg"
    usual = KG_PER[unit]
    factor = each(
        table.cells("weight_unit"),
        lambda cell: KG_PER.get(_WEIGHT_WORDS.get(fold(as_text(cell)), ""), np.nan if cell else usual),
        float,
    )
    if usual != 1:
        table.note(f"{quote(table.header('kg'))} was converted at {usual:g} kg to the {unit}.")
    return (table.readable("kg", KG_PER, factors=KG_PER, usual=factor)).round(6)


def _distances_km(table: Table) -> Floats:
    named = [known.UNITS[word] for word in words(table.header("km")) if known.UNITS.get(word) in known.KM_PER]
    km = table.readable(
        "km", known.KM_PER, factors=known.KM_PER, usual=known.KM_PER[named[0] if named else "km"]
    )
    # Systems write 0 for a distance that they do not know.
    return np.where(km > 0, km.round(9), np.nan)


def _has_slipped(table: Table) -> Bools:
    """An unquoted separator pushes the rest of its row one column on."""
    return np.asarray((table.body.cells[:, len(table.headers) :] != "").any(axis=1))


def _shipments(table: Table, day: Floats, *, is_apart: Bools) -> Ints:
    """For each line, the first of its shipment."""
    alone = np.arange(len(table))
    if "shipment" not in table:
        return alone
    codes, distinct = pd.factorize(table.cells("shipment"))
    is_blank = pd.Series(distinct, dtype=object).isin(_NO_NUMBER).to_numpy()
    # Numbers start again each year.
    start = np.full(len(distinct), np.inf)
    np.fmin.at(start, codes, day)
    lap = np.nan_to_num((day - start[codes]) // _LONGEST_SHIPMENT_DAYS).astype(np.int64)
    first, shipment = numbered(lap * len(distinct) + codes)
    return np.where(is_blank[codes] | is_apart, alone, first[shipment])


def _shared_out(table: Table, written: Floats, shipment: Ints, kept_size: Floats, size: Floats) -> Floats:
    """Each line's part of its shipment's freight, which may stand on one line, on each, or be split among them."""
    count, has = len(written), written > 0
    lines, total = np.bincount(shipment, has, count), np.bincount(shipment[has], written[has], count)
    is_repeated = (lines > 1) & ~_varies(shipment[has], written[has], count, _CENT)
    is_split, differs = (lines > 1) & ~is_repeated, _varies(shipment[has], size[has], count, 0)
    # Two like lines of a split shipment have like freight too, so the table as a whole decides for them.
    is_repeated &= differs | (np.sum(is_repeated & differs) >= np.sum(is_split))
    for is_so, how in (
        (is_repeated, "repeat one freight on each line, which counts once"),
        (is_split, "have a freight on each line, and these are summed"),
    ):
        if is_so.any():
            table.note(f"the lines of {counted(int(is_so.sum()), 'shipment')} {how}.")
    total = np.where(is_repeated, total / np.maximum(lines, 1), total)
    # The lines that are kept bear it all, so a line that only carries the freight loses none of it.
    has_kept = np.bincount(shipment, kept_size, count) > 0
    weight = np.where(has_kept[shipment], kept_size, has * 1.0)
    sums = np.bincount(shipment, weight, count)[shipment]
    shares = np.divide(
        total[shipment] * weight, sums, out=np.full(count, np.nan), where=(sums > 0) & (lines[shipment] > 0)
    )
    return np.where(written < 0, written, shares)


def _varies(group: Ints, values: Floats, count: int, tolerance: float) -> Bools:
    least, most = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(least, group, values)
    np.maximum.at(most, group, values)
    return np.asarray(most > least + tolerance)
