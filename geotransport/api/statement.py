"""The statement of CO₂ for a plan, or for the shipments that took place."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geotransport.api.formats import Formats, Style, as_frame, statement_sheet
from geotransport.api.speaking import in_own_terms
from geotransport.io.csv_file import csv_bytes
from geotransport.io.documents import json_bytes
from geotransport.io.statement_documents import split_table, statement_document, statement_table
from geotransport.model.checks import check_choice
from geotransport.model.options import Terms
from geotransport.render.statement import lead, method, not_counted, statement_text
from geotransport.studies.statement.statement import Stated

if TYPE_CHECKING:
    import pandas as pd


@in_own_terms
@dataclass(frozen=True, eq=False, repr=False)
class Statement:
    """What `Plan.statement` and `Audit.statement` return. `write` takes csv, xlsx, json and html."""

    _stated: Stated
    _inputs: tuple[Path, ...]
    _terms: Terms

    @property
    def totals(self) -> dict[str, float | None]:
        """`tonne_km`, `co2_kg`, `co2_wtw_kg`, `g_per_tonne_km` and `wtw_g_per_tonne_km`. None is unknown.

        They are those of the legs whose CO₂ is known. `to_dict()` lists any others under `left_out`.
        """
        return dict(self._stated.totals)

    def by(self, split: str) -> pd.DataFrame:
        """The totals by `mode`, `leg`, `site`, `product`, `recipient`, `km` or `factor`, or any `period`."""
        check_choice("split", split, self._stated.splits)
        return as_frame(split_table(self._stated.splits[split]))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints under `statement`."""
        return statement_document(self._stated, method(self._stated), not_counted(self._stated))

    def _formats(self) -> Formats:
        def page(style: Style) -> bytes:
            from geotransport.render.report.statement import statement_page

            return statement_page(self._stated, style.title)

        def workbook(_: Style) -> bytes:
            from geotransport.io.workbook import statement_workbook_bytes

            return statement_workbook_bytes(statement_sheet(self._stated))

        return {
            "csv": lambda _: csv_bytes(statement_table(self._stated)),
            "xlsx": workbook,
            "json": lambda _: json_bytes({"schema": 1} | self.to_dict()),
            "html": page,
        }

    def __str__(self) -> str:
        return statement_text(self._stated)

    def __repr__(self) -> str:
        return f"<Statement: {lead(self._stated)}>"
