"""The report's section on a shipment history, and the page of a calibration."""

import base64
from dataclasses import dataclass

import numpy as np

from geotransport.model import terms
from geotransport.model.freight.bill import Bill
from geotransport.model.freight.history import History
from geotransport.model.outcome import Outcome
from geotransport.model.settings import Settings
from geotransport.render.charts import Chart, Series, chart_bytes
from geotransport.render.history import calibration_remarks, left_out_tables, match_sentence, match_tables
from geotransport.render.pages import page_text
from geotransport.render.pictures import Look
from geotransport.render.report.listings import Listing, titled_listing
from geotransport.studies.history.calibration import Calibrated

_LOOK = Look(dpi=130, size_in=(7.5, 3.4))


@dataclass(frozen=True)
class BillSection:
    lead: str
    pictures: dict[str, str]
    tables: list[tuple[str, Listing]]


def plan_bill(outcome: Outcome) -> BillSection | None:
    bill, settings = outcome.problem.draft.bill, outcome.problem.settings
    if bill is None:
        return None
    whole = bill.match(settings.tariff.fuel_surcharge)
    lead = (
        match_sentence(whole, settings.tariff.currency, "The model")
        if whole.shipments
        else "The history has no freight to compare with."
    )
    if outcome.problem.draft.carriage.fitted:
        lead += " The tariff is fitted to these shipments; `geotransport calibrate` tests it on others."
    return _section(lead, bill, bill.history, settings)


def calibration_page(found: Calibrated, settings: Settings, title: str | None) -> bytes:
    section = _section("", found.bill, found.history, settings)
    remarks, warnings = calibration_remarks(found, settings), found.draft.warnings
    return page_text(
        "report/calibration.html",
        title=title or "Calibration",
        remarks=remarks,
        warnings=warnings,
        bill=section,
    ).encode()


def _section(lead: str, bill: Bill, history: History, settings: Settings) -> BillSection:
    currency, pictures = settings.tariff.currency, {}
    for subject, rows in bill.matches(settings.tariff.fuel_surcharge).items():
        if subject != "origin" and len(rows) > 1:
            at = np.arange(len(rows), dtype=float)
            series = [
                Series(name.capitalize(), at, np.array([getattr(row, name) for row in rows]))
                for name in ("paid", "modelled")
            ]
            names = [row.name.removesuffix(f" {terms.symbol()}") for row in rows]
            chart = Chart(
                title=f"Freight by {subject}",
                x_title=terms.symbol() * (subject == "distance"),
                y_title=currency,
                series=series,
                x_names=names,
            )
            pictures[chart.title] = base64.b64encode(chart_bytes(chart, _LOOK, "png")).decode()
    tables = [*match_tables(bill, settings), *left_out_tables(history, currency)]
    return BillSection(
        lead, pictures, [(table.title, titled_listing(table, at, "bill")) for at, table in enumerate(tables)]
    )
