"""The rate cards and the histories among the inputs, put together."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from geotransport.errors import Citation, Fault, InputError
from geotransport.io.reading.formats.cells import quote
from geotransport.io.reading.freight.cards import read_card, report_bands
from geotransport.io.reading.freight.histories import read_history
from geotransport.io.reading.freight.network import Network, is_stated, network_of
from geotransport.io.reading.freight.places import Placed, placed, with_km
from geotransport.io.reading.inputs import Inputs
from geotransport.io.reading.report import Report
from geotransport.model import terms
from geotransport.model.arrays import Bools, Texts
from geotransport.model.freight import history as reasons
from geotransport.model.freight.bill import Bill
from geotransport.model.freight.carriage import Carriage, loaded
from geotransport.model.freight.history import History, Lines
from geotransport.model.freight.rates import NO_RULE, RateCard
from geotransport.model.lanes import ROAD
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import option
from geotransport.model.periods import Calendar
from geotransport.model.settings import Settings
from geotransport.model.sites import Sites
from geotransport.model.vehicle import units_per_truck
from geotransport.studies.history import roles
from geotransport.studies.history.billing import charged

if TYPE_CHECKING:
    from geotransport.studies.history.fitting import Tariff

_FEW_LINES = 5
_LITTLE_EXPLAINED = 0.1


@dataclass(frozen=True, eq=False)
class Shipped:
    network: Network
    carriage: Carriage
    bill: Bill


def read_cards(inputs: Inputs) -> RateCard | None:
    cards = [*map(read_card, inputs.tables("rates")), *inputs.rate_grids]
    if inputs.report.has_problems or not any(map(len, cards)):
        return None
    for card in cards:
        report_bands(card, inputs.report)
    if len(cards) > 1:
        # Cards that name no carrier are each one's own, so the cheapest is taken.
        cards = [
            replace(card, carrier=np.where(card.carrier == "", card.source, card.carrier)) for card in cards
        ]
        names = listing([card.source[0] for card in cards if len(card)])
        inputs.report.note(f"Of {names}, the cheapest card is taken for each shipment.")
    return RateCard.concatenate(cards)


def read_bill(inputs: Inputs, own: Sites, card: RateCard, settings: Settings) -> Bill:
    """Every shipment as it stands, charged by the card. One that has no charge stays."""
    found = _placed(inputs, own, settings)
    history, stated = found.history, _stated_roles(own, found)
    handling_kg = np.append(own.handling_co2_kg, 0.0)[found.listed]
    history = replace(history, places=replace(history.places, handling_co2_kg=handling_kg))
    if set(card.carrier) & set(card.source):
        history = _with_known_carriers(history, card, inputs.report)
    forward = history.leaving_out(
        roles.returns(history, found.is_named, found.has_name, stated), reasons.RETURN
    )
    shipments = _weighed(
        with_km(history.shipments, history.places, settings.geography), card, settings, inputs.label
    )
    is_inbound = roles.depots(forward, found.is_named, stated)[shipments.destination]
    charges, rules, warnings = charged(
        card, shipments, is_inbound, history.places, settings.geography.country
    )
    inputs.report.warnings += warnings
    others = sorted(set(card.mode) - {ROAD})
    if others and np.isnan(charges).any() and not any("mode" in table for table in inputs.tables("history")):
        inputs.report.warn(
            "mode-unused",
            f"The shipments name no mode and so go by road: the rates for {listing(others)} never apply. "
            "Give the shipments a column mode.",
        )
    if found.not_found and (
        not len(card) or card.needs("km") or len(found.not_found) < len(history.places) / 2
    ):
        count, why = counted(len(found.not_found), "place"), next(iter(found.not_found.values()))
        inputs.report.warn("not-located", f"{count} had no position, and so no km. {why}")
    _tell_left_out(history, found, inputs, may_stop=False)
    return Bill(
        history, shipments, is_inbound, charges, rules, np.zeros(len(shipments), dtype=bool), found.listed[:0]
    )


def read_shipped(
    inputs: Inputs, own: Sites, card: RateCard | None, settings: Settings, dated: Calendar | None
) -> Shipped:
    """The network that the history's usable shipments make. Without a card, one is fitted to their freight."""
    found, report, geography = _placed(inputs, own, settings), inputs.report, settings.geography
    history, stated, needs_km = found.history, _stated_roles(own, found), card is None or card.needs("km")
    is_lost = np.append(~history.places.is_located, False)
    history = history.leaving_out(
        (is_lost[history.lines.origin] | is_lost[history.lines.destination])
        & np.isnan(history.lines.km)
        & needs_km,
        reasons.NOT_FOUND,
    )
    _tell_left_out(history, found, inputs, only_stops=True)
    history = history.leaving_out(
        roles.returns(history, found.is_named, found.has_name, stated), reasons.RETURN
    )
    is_depot = roles.depots(history, found.is_named, stated)
    history = history.leaving_out(
        (history.lines.origin == history.lines.destination) & is_depot[history.lines.origin],
        reasons.WITHIN_A_DEPOT,
    )
    _tell_left_out(history, found, inputs, only_stops=True)
    history = _with_known_carriers(history, card, report)

    shipments = _weighed(with_km(history.shipments, history.places, geography), card, settings, inputs.label)
    is_inbound, is_out = is_depot[shipments.destination], np.isnan(shipments.km) & needs_km
    tariff = _fitted(history, shipments, is_inbound, settings, report) if card is None else None
    charges, rules = np.full(len(shipments), np.nan), np.full(len(shipments), NO_RULE)
    if (card := tariff.card if tariff else card) is not None:
        charges, rules, _ = charged(card, shipments, is_inbound, history.places, geography.country)
    is_unpriced = np.isnan(charges) & ~is_inbound & (card is not None)
    marks = [
        (history.lines_of(is_marked), why)
        for is_marked, why in ((is_out, reasons.NO_ROAD), (is_unpriced, reasons.NO_RATE))
    ]
    for is_marked, why in marks:
        history = history.leaving_out(is_marked, why)
    _tell_left_out(history, found, inputs)

    network = network_of(history, own, found.listed, is_depot, inputs.hints, report, dated)
    is_kept, is_outlier = (
        ~(is_out | is_unpriced),
        tariff.is_outlier if tariff else np.zeros(len(shipments), dtype=bool),
    )
    bill = Bill(
        history,
        shipments.take(is_kept),
        is_inbound[is_kept],
        charges[is_kept],
        rules[is_kept],
        is_outlier[is_kept],
        network.place_of_site,
    )
    return Shipped(
        network, Carriage(card, tariff.fitted if tariff else None, network.ids, network.drops), bill
    )


def _placed(inputs: Inputs, own: Sites, settings: Settings) -> Placed:
    history = read_history(inputs.tables("history"))
    inputs.report.raise_problems()
    if not history.has_units and (unit_kg := settings.vehicle.unit_kg) not in (None, 1):
        inputs.report.note(f"The history has only weights, which are counted in units of {unit_kg:g} kg.")
        lines = replace(history.lines, units=(history.lines.kg / unit_kg).round(6))
        history = replace(history, lines=lines, has_units=True)
    return placed(history, own, settings.geography, inputs.report)


def _stated_roles(own: Sites, found: Placed) -> Texts:
    """A site that is listed in two roles has no one role."""
    stated = is_stated(own)
    names = {role: set(own.name[stated & (own.role == role)]) for role in ("supplier", "recipient", "depot")}
    named = [
        [role for role in names if row >= 0 and own.name[row] in names[role]] for row in found.listed.tolist()
    ]
    return np.array(
        ["depot" if "depot" in each else "both" if each[1:] else "".join(each) for each in named],
        dtype=object,
    )


def _weighed(shipments: Lines, card: RateCard | None, settings: Settings, label: str) -> Lines:
    if card is None or not np.isnan(shipments.kg).any():
        return shipments
    if settings.vehicle.unit_kg is None and card.needs("kg"):
        cause = f"{card.source[0]} goes by weight, and the shipments in {label} have none."
        raise InputError(
            Fault("option-lacking", cause, f"Add a column kg, or give {option('unit_kg', 'KG')}.")
        )
    return replace(
        shipments,
        kg=np.where(
            np.isnan(shipments.kg), shipments.units * (settings.vehicle.unit_kg or np.nan), shipments.kg
        ),
    )


def _with_known_carriers(history: History, card: RateCard | None, report: Report) -> History:
    """A new card is often from other carriers than last year's."""
    known = set() if card is None else {name.casefold() for name in card.carrier}
    if (
        card is None
        or "" in known
        or not (
            others := sorted(
                name for name in set(history.kept.carrier) if name and name.casefold() not in known
            )
        )
    ):
        return history
    report.warn(
        "carrier-unknown",
        f"The rates are not those of {listing(others)}, whose shipments go by the cheapest carrier that has any.",
    )
    carrier = np.where(np.isin(history.lines.carrier, others), "", history.lines.carrier)
    return replace(history, lines=replace(history.lines, carrier=carrier))


def _fitted(
    history: History, shipments: Lines, is_inbound: Bools, settings: Settings, report: Report
) -> "Tariff | None":
    from geotransport.studies.history.fitting import can_fit, fit_tariff

    if not (can_fit(shipments) & ~is_inbound).any():
        return None
    tariff = fit_tariff(shipments, is_inbound, full_size(history, settings))
    if unpaid := int(np.sum(~(shipments.freight > 0))):
        report.warn(
            "freight-missing",
            f"The freight is missing for {unpaid:,} of {counted(len(shipments), 'shipment')}. "
            "Those count as demand, but not in the fit.",
        )
    if (odd := np.flatnonzero(tariff.is_outlier)).size:
        first = history.cite(shipments, odd[np.argmax(shipments.freight[odd])])
        report.warn(
            "freight-outliers",
            f"The fit passed over {counted(len(odd), 'shipment')} whose freight of "
            f"{shipments.freight[odd].sum():,.2f} is far from that of all like them. The largest is {first}.",
        )
    if tariff.km_share < _LITTLE_EXPLAINED:
        report.warn(
            "km-explain-little",
            f"Distance explains only {max(tariff.km_share, 0):.0%} of what size leaves unexplained in the freight, "
            "so a saving from shorter lanes is doubtful.",
        )
    return tariff


def full_size(history: History, settings: Settings) -> float:
    """Of a vehicle, in kg if the history has weights, and else in units."""
    vehicle = loaded(settings.vehicle, history.unit_kg, float(history.shipments.units.max()))
    return units_per_truck(vehicle) * (vehicle.unit_kg or 1 if history.unit_kg else 1)


def _tell_left_out(
    history: History, found: Placed, inputs: Inputs, *, only_stops: bool = False, may_stop: bool = True
) -> None:
    """Returns and credit notes are no fault of the file, however many."""
    parts = []
    for each in history.left_out:
        figures = [
            counted(each.count, "line"),
            *([f"{amount(each.kg)} kg"] if each.kg else [terms.units(each.units)] if each.units else []),
        ]
        figures += [f"freight {each.freight:,.2f}"] if each.freight else []
        parts.append(f"{each.reason} ({', '.join(figures)}; first at {each.first})")
    lines, is_bad = (
        history.lines,
        ~history.is_kept
        & ~np.isin(history.lines.reason, (reasons.RETURN, reasons.CREDIT_NOTE, reasons.WITHIN_A_DEPOT)),
    )
    lost = np.unique(
        np.concatenate(
            [ends[lines.reason == reasons.NOT_FOUND] for ends in (lines.origin, lines.destination)]
        ),
        return_counts=True,
    )
    missed = [
        each for each in lost[0][np.argsort(-lost[1], kind="stable")].tolist() if each in found.not_found
    ]
    clue = found.not_found[missed[0]] if missed else ""
    if missed[1:]:
        clue += f" Also not found: {listing([quote(name) for name in history.places.name[missed[1:]]], 5)}."
    summary = f"Left out of {counted(len(lines), 'line')}: {'; '.join(parts)}. {clue}".strip()
    size = np.where(lines.size > 0, lines.size, 0)
    share = max(is_bad.mean(), size[is_bad].sum() / (size.sum() or 1)) if len(lines) else 1
    if not history.is_kept.any() or (
        may_stop and share > inputs.hints.max_left_out and is_bad.sum() > _FEW_LINES
    ):
        cause = (
            f"{share:.0%} of the shipments cannot be used. {summary}"
            if len(lines)
            else "there are no shipments."
        )
        remedy = (
            f"Mend those rows, or allow more with {option('max_left_out', 'SHARE')}."
            if history.is_kept.any()
            else "Mend the rows."
        )
        if clue:
            remedy += (
                " A table of sites, with name and a town or lat and lon, places those that are not found."
            )
        raise InputError(Fault("left-out", cause, remedy, Citation(history.sheets[0].label)))
    if parts and not only_stops:
        inputs.report.warn("left-out", f"{summary} {option('out')} writes them to left-out.csv.")
