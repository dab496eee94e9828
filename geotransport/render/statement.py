"""A statement of CO₂ in words and tables."""

from collections.abc import Iterator

import numpy as np

from geotransport.model import terms
from geotransport.model.factors import SITES, TONNE_KM
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import option
from geotransport.model.vehicle import Vehicle, specification, units_per_truck
from geotransport.render.findings import TitledTable
from geotransport.render.grid import cells, headed, sections_text, table_lines
from geotransport.render.wording import mass
from geotransport.studies.statement.chain import ROUTED
from geotransport.studies.statement.statement import Split, Stated

_ROWS_IN_TERMINAL = 12
_TITLES = {"km": "source of km"}
_HEADINGS = {
    "tonne_km": "Tonne-km",
    "co2_kg": "TTW kg",
    "co2_wtw_kg": "WTW kg",
    "g_per_tonne_km": "TTW g/t-km",
    "wtw_g_per_tonne_km": "WTW g/t-km",
}
_STYLES = {"tonne_km": terms.far, "co2_kg": terms.estimate, "co2_wtw_kg": terms.estimate}
LEGEND = "All figures are CO₂e. TTW is tank to wheel, and WTW is well to wheel. Each table sums to the total."


def lead(stated: Stated) -> str:
    totals = stated.totals
    if totals["co2_kg"] is None:
        return f"CO₂ is unknown. Left out: {_omissions(stated)}."
    subject = "The shipments" if stated.is_history else "The plan's lanes"
    subject += f" from {stated.dates[0]} to {stated.dates[1]}" if stated.dates else ""
    subject += " that could be counted" * bool(stated.left_out)
    subject += ", with the handling at sites," * (SITES in stated.splits["leg"].names)
    sentence = f"{subject} emit {mass(totals['co2_kg'])} of CO₂e from tank to wheel"
    sentence += (
        "" if totals["co2_wtw_kg"] is None else f" and {mass(totals['co2_wtw_kg'])} from well to wheel"
    )
    sentence += (
        "."
        if totals["tonne_km"] is None
        else terms.say(", over {} tonne-km.", terms.far(totals["tonne_km"]).removesuffix(".0"))
    )
    return sentence + (f" That leaves out {_omissions(stated)}." if stated.left_out else "")


def _omissions(stated: Stated) -> str:
    parts = [
        counted(each.count, each.of)
        + (f" of {amount(each.tonnes)} t" if each.tonnes else "")
        + f" ({each.reason})"
        for each in stated.left_out
    ]
    return listing(parts, most=len(parts))


def split_tables(stated: Stated, most_rows: int) -> dict[str, TitledTable]:
    """Beyond `most_rows`, the smallest are summed in one row."""
    return {
        name: _table(name, split, stated.total, most_rows)
        for name, split in stated.splits.items()
        if len(split.names) > 1 or name not in ("km", "factor")
    }


def _table(name: str, split: Split, total: Split, most_rows: int) -> TitledTable:
    names, figures = list(split.names), split.figures
    if len(names) > most_rows + 1 and name != "period":
        names = [*names[:most_rows], f"{len(names) - most_rows:,} others"]
        figures = np.column_stack([figures[:, :most_rows], figures[:, most_rows:].sum(axis=1)])
    shown = Split(np.array([*names, "Total"], dtype=object), np.hstack([figures, total.figures]))
    title = terms.say(_TITLES.get(name, name))
    columns = {
        terms.say(_HEADINGS[key]): cells(values, _STYLES.get(key, _intensity))
        for key, values in shown.columns().items()
    }
    return TitledTable(f"By {title}", {title.capitalize(): list(shown.names), **columns}, 1)


def _intensity(g_per_tonne_km: float) -> str:
    return f"{terms.rate(g_per_tonne_km):,.1f}"


def factor_table(stated: Stated) -> TitledTable:
    factors = stated.factors
    columns = {
        "For": [each.name for each in factors],
        "Source": [each.source for each in factors],
        "Licence": [each.licence for each in factors],
        "Per": [each.per for each in factors],
        "TTW g": cells([each.ttw_g for each in factors], "{:,.2f}".format),
        "WTW g": cells([each.wtw_g for each in factors], "{:,.2f}".format),
    }
    return TitledTable("Factors", columns, 4)


def method(stated: Stated) -> list[str]:
    """All that the figures rest on, a sentence each."""
    sentences = [
        "These are modelled figures, from distances and emission factors: no fuel was measured.",
        *_km_sentences(stated),
        *(_truck_sentence(truck, stated) for truck in stated.trucks),
    ]
    if (
        stated.accounting == "trips"
        and not stated.has_whole_trucks
        and not all(t.load_factor for t in stated.trucks)
    ):
        sentences.append(
            f"Full trucks are the best case. Give {option('load_factor')}, or your carrier's {option('factors')}, "
            "for what yours emit."
        )
    if any(factor.per == TONNE_KM for factor in stated.factors):
        sentences.append("A factor for a tonne-km includes its mode's usual load and empty running.")
    if terms.symbol() != "km":
        sentences.append("The factors are quoted by the km, as they were published. A tonne is 1,000 kg.")
    if stated.totals["tonne_km"] is None:
        sentences.append(
            terms.say(
                "Tonne-km need each lane's distance, and the weight of a unit: {}.", option("unit_kg", "KG")
            )
        )
    if SITES in stated.splits["leg"].names:
        sentences.append(
            terms.say(
                "Handling is your own handling_co2_kg for each unit moved, and counts in full both from tank and "
                "from well. It adds no tonne-km."
            )
        )
    return [
        *sentences,
        terms.say(
            "A leg counts under the site that it leaves. A recipient bears its own leg, and its units' share of "
            "the legs and handling that brought each product there."
        ),
        "The layout follows public accounts of ISO 14083 and the GLEC Framework. No conformity is claimed.",
    ]


def _km_sentences(stated: Stated) -> Iterator[str]:
    for figure, name in (("tonne_km", "tonne-km"), ("co2_kg", "legs' CO₂")):
        shares = {basis: of[figure] for basis, of in stated.km_shares.items() if of[figure] is not None}
        parts = [
            terms.say("{:.1%} on {} km", share, basis)
            for basis, share in shares.items()
            if share or basis != ROUTED
        ]
        if parts:
            yield f"The {terms.say(name)} rest{'s' * (figure == 'co2_kg')} {listing(parts)}."
    yield from (terms.say("Km by {}.", each) for each in stated.distances)


def _truck_sentence(truck: Vehicle, stated: Stated) -> str:
    if stated.accounting == "per-lane":
        return "Trucks make one trip on each lane in use, whatever it carries, as in the case study."
    capacity = units_per_truck(truck)
    load = (
        f"{amount(round(capacity * truck.unit_kg / 1000, 2))} t" if truck.unit_kg else terms.units(capacity)
    )
    empty = 0.5 if truck.return_empty else truck.empty_running or 0
    empty_rates, full_rates, *_ = specification(truck)
    filled = "It makes whole trips, which the goods on board share"
    if not stated.has_whole_trucks:
        filled = (
            f"It is {100 * (truck.load_factor or 1):g}% full when laden, and a part load has its share of it"
        )
    return terms.say(
        "The {} truck takes {}, and runs {:g}% of its km empty. {}.", truck.name, load, 100 * empty, filled
    ) + " Its emissions grow in a straight line from empty to full." * (empty_rates[1] != full_rates[1])


def not_counted(stated: Stated) -> list[str]:
    elements = stated.elements
    used = np.union1d(elements.origin, elements.destination)
    bare = len(np.setdiff1d(used, elements.origin[~elements.is_leg]))
    is_never_empty = any(
        not (truck.return_empty or truck.empty_running is not None) for truck in stated.trucks
    )
    items = {
        f"{_omissions(stated)}.": stated.left_out,
        f"Handling and storage at sites with no handling_co2_kg: {bare:,} of the {len(used):,} in use.": bare,
        terms.say("Trucks' empty km. Give their share with {}.", option("empty_running")): is_never_empty,
        terms.say("The ships of ferry crossings: those km count as driven."): stated.has_ferries,
        "Warming by contrails and other effects of flying high.": "air" in stated.splits["mode"].names,
        "Making the goods, the vehicles, the roads and the buildings; refrigerant leaks; black carbon.": True,
    }
    return [text for text, applies in items.items() if applies]


def statement_text(stated: Stated) -> str:
    tables = split_tables(stated, _ROWS_IN_TERMINAL).values() if stated.totals["co2_kg"] is not None else ()
    factors = [
        f"{each.name}: {each.ttw_g:,.2f} g TTW"
        + ("" if each.wtw_g is None else f" and {each.wtw_g:,.2f} g WTW")
        + f" for each {each.per}. {each.source}{f' ({each.licence})' if each.licence else ''}."
        for each in stated.factors
    ]
    return sections_text(
        headed("CO₂ statement", [lead(stated), LEGEND]),
        *map(table_lines, tables),
        headed("Factors", factors),
        headed("Method", method(stated)),
        headed("Left out", not_counted(stated)),
    )
