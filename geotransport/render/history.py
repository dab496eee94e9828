"""A shipment history in words and tables: the bridge, paid against modelled, an audit and a calibration."""

import numpy as np

from geotransport.model import terms
from geotransport.model.freight.bill import Bill, Match
from geotransport.model.freight.history import History
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import option
from geotransport.model.settings import Settings
from geotransport.render import wording
from geotransport.render.findings import TitledTable
from geotransport.render.grid import cells, headed, sections_text, table_lines
from geotransport.render.statement import lead
from geotransport.studies.history.audit import Audited
from geotransport.studies.history.bridge import Bridge
from geotransport.studies.history.calibration import Calibrated
from geotransport.studies.statement.statement import Stated

_MOST_DIFFERENCES = 15
MODEL_AGAINST_MODEL = "A saving is model against model, never against the invoices."


def bridge_table(bridge: Bridge, currency: str) -> TitledTable:
    steps = [
        (f"Freight paid, on {counted(bridge.shipments, 'shipment')}", bridge.paid),
        ("The same shipments in the model", bridge.modelled),
        (
            "All of today's flows and sites in the model",
            None
            if bridge.modelled and np.isclose(bridge.current, bridge.modelled, rtol=1e-6)
            else bridge.current,
        ),
        ("The best flows from today's sites", bridge.best_flows),
        ("The new network", bridge.new_network),
    ]
    names, costs = zip(*((name, cost) for name, cost in steps if cost is not None), strict=True)
    changes = ["", *(_signed(change) for change in np.diff(costs))]
    return TitledTable(
        "From the freight paid to the plan",
        {"Step": names, currency: cells(costs, _step_cost), "Change": changes},
        1,
    )


def bridge_lines(bridge: Bridge | None, currency: str) -> list[str]:
    return [*table_lines(bridge_table(bridge, currency)), MODEL_AGAINST_MODEL] if bridge else []


def _step_cost(value: float) -> str:
    """The first step was paid, and the others are set against it, so none loses more than its cents."""
    return (
        wording.paid(value) if abs(value) < 100 or not terms.in_force().has_rough_costs else f"{value:,.0f}"
    )


def _signed(value: float) -> str:
    return f"{'−' if value < -0.005 else '+' if value > 0.005 else ''}{wording.figure(abs(round(value, 2)))}"


def _percent(share: float, sign: str = "") -> str:
    return f"{round(100 * share, 1) + 0.0:{sign}.1f} %".replace("-", "−")


def match_sentence(whole: Match, currency: str, subject: str) -> str:
    paid, modelled = (f"{wording.paid(value)} {currency}" for value in (whole.paid, whole.modelled))
    return (
        f"{subject} charges {modelled} for {counted(whole.shipments, 'shipment')} that cost {paid}: a bias of "
        f"{_percent(whole.bias, '+')}, and an error of {_percent(whole.error)} shipment by shipment."
    )


def match_tables(bill: Bill, settings: Settings) -> list[TitledTable]:
    currency, tables = settings.tariff.currency, []
    for subject, rows in bill.matches(settings.tariff.fuel_surcharge).items():
        columns = {
            subject.capitalize(): [row.name for row in rows],
            "Shipments": [f"{row.shipments:,}" for row in rows],
            f"Paid {currency}": [wording.paid(row.paid) for row in rows],
            f"Modelled {currency}": [wording.paid(row.modelled) for row in rows],
            "Bias": [_percent(row.bias, "+") for row in rows],
            "Error": [_percent(row.error) for row in rows],
        }
        tables += [TitledTable(f"By {subject}", columns, 1)] if rows else []
    return tables


def left_out_tables(history: History, currency: str) -> list[TitledTable]:
    rows = history.left_out
    columns = {
        "Reason": [row.reason for row in rows],
        "Lines": [f"{row.count:,}" for row in rows],
        **({terms.say("Units"): cells([row.units for row in rows], amount)} if history.has_units else {}),
        **({"kg": cells([row.kg for row in rows], amount)} if history.unit_kg else {}),
        f"Freight {currency}": cells([row.freight for row in rows], wording.paid),
    }
    return [TitledTable(f"Left out of {counted(len(history.lines), 'line')}", columns, 1)] if rows else []


def calibration_remarks(found: Calibrated, settings: Settings) -> list[str]:
    card, currency = found.draft.carriage.card, settings.tariff.currency
    assert card is not None
    parts = {"leg": card.leg, "mode": card.mode, "carrier": card.carrier}
    apart = [
        f"{name}s ({listing(sorted(set(values) - {''}))})"
        for name, values in parts.items()
        if len(set(values)) > 1
    ]
    remarks = [
        match_sentence(found.holdout, currency, "On the last fifth by date, a tariff fitted to the rest")
        if found.holdout
        else "There are too few shipments to test the tariff on some that it has not seen.",
        match_sentence(found.bill.match(0), currency, "The tariff fitted to them all"),
        f"It is a rate card of {counted(len(card), 'row')}{f', with {listing(apart)} apart' if apart else ''}.",
    ]
    return remarks + distance_remarks(found.bill, settings)


def distance_remarks(bill: Bill, settings: Settings) -> list[str]:
    if np.isnan(bill.shipments.km).all() or not np.isnan(bill.history.kept.km).any():
        return []
    source = settings.geography.km_source
    kind = {"builtin": "estimated over the built-in roads", "straight": "estimated from the straight line"}
    return [terms.say("Km that the history does not give are {}.", kind.get(source, f"routed by {source}"))]


def calibration_text(found: Calibrated, settings: Settings) -> str:
    tables = [*match_tables(found.bill, settings), *left_out_tables(found.history, settings.tariff.currency)]
    return sections_text(*map(table_lines, tables), headed("The fit", calibration_remarks(found, settings)))


def audit_text(audit: Audited, stated: Stated) -> str:
    bill, tariff = audit.bill, audit.settings.tariff
    unpriced = bill.shipments.row[np.isnan(audit.charges)]
    fuel = f", with {100 * tariff.fuel_surcharge:g}% for fuel" if tariff.fuel_surcharge else ""
    priced, total = len(bill.shipments) - len(unpriced), wording.money(audit.total, tariff.currency)
    remarks = [f"The card charges {total} for {counted(priced, 'shipment')}{fuel}."]
    if bill.is_compared.any():
        compared = match_sentence(
            bill.match(tariff.fuel_surcharge), tariff.currency, f"The card{fuel and f'{fuel},'}"
        )
        remarks = [*remarks * (bill.is_compared.sum() < priced).item(), compared]
    if len(unpriced):
        rows = listing([*map(str, unpriced[:8])], total=len(unpriced))
        remarks.append(f"No rule applies to {counted(len(unpriced), 'shipment')}, in rows {rows}.")
    remarks += [
        *distance_remarks(bill, audit.settings),
        f"{option('out')} and {option('json')} give each charge, with the rule that gave it.",
    ]
    emitted = [lead(stated), f"The statement ({option('statement')}) splits it, and gives the factors."]
    tables = map(table_lines, _difference_tables(audit))
    return sections_text(*tables, headed("Charges", remarks), headed("CO₂", emitted))


def _difference_tables(audit: Audited) -> list[TitledTable]:
    rows, bill = audit.largest_differences(_MOST_DIFFERENCES), audit.bill
    shipments, names, charges = bill.shipments.take(rows), bill.history.places.name, audit.charges[rows]
    columns = {
        "From": list(names[shipments.origin]),
        "To": list(names[shipments.destination]),
        "Row": [*map(str, shipments.row)],
        "kg" if bill.history.unit_kg else terms.say("Units"): cells(shipments.size, amount),
        terms.symbol(): cells(terms.distance(shipments.km), "{:,.0f}".format),
        "Paid": cells(shipments.freight, wording.figure),
        "Charge": cells(charges, wording.figure),
        "Overpaid": [*map(_signed, shipments.freight - charges)],
        "Rule": [f"row {number}" for number in audit.card.source_row[bill.rules[rows]]],
    }
    return [TitledTable("The largest differences from the freight paid", columns)] if len(rows) else []
