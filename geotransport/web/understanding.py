"""How the files were understood: each column's role, and what a history's tariff makes of its bill."""

from typing import Any

from geotransport.io.reading import vocabulary
from geotransport.io.reading.formats.cells import Cells, as_text
from geotransport.io.reading.freight.gathering import full_size
from geotransport.io.reading.inputs import Inputs, likeliest_header_row
from geotransport.io.reading.tables.table import Shape
from geotransport.model import terms
from geotransport.model.notices import counted
from geotransport.model.problem import Draft
from geotransport.render import history as words
from geotransport.render.findings import Findings
from geotransport.studies.history.calibration import calibrated
from geotransport.web.findings import findings_view
from geotransport.web.page_messages import Column, ReadTable

_MOST_COLUMNS = 60
_OURS = {"matched", "opens_alone", "km_source"}
_KINDS: dict[Shape, tuple[str, list[str]]] = {
    "sites": ("sites", [*vocabulary.SITE_HEADERS, "period"]),
    "lanes": ("lanes", [*vocabulary.LANE_HEADERS]),
    "history": ("shipments", [*vocabulary.HISTORY_HEADERS]),
    "rates": ("a rate card", [*vocabulary.RATE_HEADERS]),
}


def tables_in(inputs: Inputs, labels: set[str]) -> list[ReadTable]:
    """Of the files with these labels. A sheet that was not recognised may be given any role."""
    found = []
    for table in inputs.tables(*_KINDS):
        kind, roles = _KINDS[table.shape]
        role_of = {column: role for role, column in table.columns.index.items()}
        found.append(_table(table.label, kind, roles, table.headers, role_of, table.body.cells))
    for sheet in inputs.leftovers:
        row = likeliest_header_row(sheet)
        roles = [role for _, own in _KINDS.values() for role in own]
        headers = [*map(as_text, sheet.cells[row])]
        found.append(_table(sheet.label, "not recognised", roles, headers, {}, sheet.cells[row + 1 :]))
    return [table for table in found if table.label.startswith(tuple(labels))]


def _table(
    label: str, kind: str, roles: list[str], headers: list[str], role_of: dict[int, str], cells: Cells
) -> ReadTable:
    columns = [
        Column(
            header=header,
            role=role_of.get(at, ""),
            sample=next((as_text(cell)[:60] for cell in cells[:200, at] if cell != ""), ""),
        )
        for at, header in enumerate(headers[: min(_MOST_COLUMNS, cells.shape[1])])
        if header
    ]
    return ReadTable(label=label, kind=kind, roles=sorted(set(roles) - _OURS), columns=columns)


def history_view(draft: Draft) -> dict[str, Any] | None:
    if (bill := draft.bill) is None:
        return None
    settings, history = draft.settings, bill.history
    currency = settings.tariff.currency
    terms.adopt(settings.terms)
    remarks = [f"{len(history.kept):,} of {counted(len(history.lines), 'line')} make the demand."]
    if draft.carriage.fitted:
        found = calibrated(draft, full_size(history, settings))
        history, remarks = found.history, remarks + words.calibration_remarks(found, settings)
    elif bill.is_compared.any():
        remarks.append(words.match_sentence(bill.match(settings.tariff.fuel_surcharge), currency, "The card"))
    matches = words.match_tables(bill, settings) if bill.is_compared.any() else []
    return findings_view(Findings(remarks, [*words.left_out_tables(history, currency), *matches]))
