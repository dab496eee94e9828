"""The statement of CO₂, as a section of the report and as a page of its own."""

from dataclasses import dataclass, replace

from geotransport.render import statement
from geotransport.render.pages import page_text
from geotransport.render.report.listings import Listing, titled_listing
from geotransport.studies.statement.statement import Stated

_MOST_ROWS = 20


@dataclass(frozen=True)
class StatementSection:
    lead: str
    legend: str
    splits: list[tuple[str, Listing]]
    factors: Listing
    method: list[str]
    not_counted: list[str]


def statement_section(stated: Stated) -> StatementSection:
    tables = statement.split_tables(stated, _MOST_ROWS) if stated.totals["co2_kg"] is not None else {}
    splits = []
    for at, (name, table) in enumerate(tables.items()):
        is_cut = len(next(iter(table.columns.values()))) <= len(stated.splits[name].names)
        listing = titled_listing(table, at, "statement")
        splits.append((table.title, replace(listing, left_out="co2.csv lists each of them." * is_cut)))
    return StatementSection(
        statement.lead(stated),
        statement.LEGEND,
        splits,
        titled_listing(statement.factor_table(stated), 0, "factors"),
        statement.method(stated),
        statement.not_counted(stated),
    )


def statement_page(stated: Stated, title: str | None) -> bytes:
    section = statement_section(stated)
    return page_text("report/statement.html", title=title or "CO₂ statement", statement=section).encode()
