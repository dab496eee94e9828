"""A plan in each format that `write` knows. Writers are imported when they are needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from geotransport.io.csv_file import csv_bytes
from geotransport.io.documents import json_bytes, plan_document, saved_site_table
from geotransport.io.tables import Table, flow_table, table_of
from geotransport.model.checks import check_choice
from geotransport.model.options import among
from geotransport.model.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd

    from geotransport.io.workbook import StatementSheet
    from geotransport.render.pictures import Look
    from geotransport.render.pictures.look import FileFormat, Painter
    from geotransport.studies.statement.statement import Stated

ColorBy = Literal["supplier", "cost", "co2"]
Layer = Literal["sites", "flows"]


@dataclass(frozen=True, kw_only=True)
class Style:
    """The options of `write`."""

    title: str | None = None
    subtitle: str | None = None
    wall_map: bool = False
    color_by: ColorBy = "supplier"
    size_in: tuple[float, float] | None = None
    dpi: float = 150
    straight_lines: bool = False
    layer: Layer | None = None
    figure: str | None = None

    def __post_init__(self) -> None:
        if self.layer is not None:
            check_choice("layer", self.layer, ("sites", "flows"))

    @property
    def look(self) -> Look:
        from geotransport.render.pictures import Look

        return Look(**among(vars(self), Look))


Formats = dict[str, Callable[[Style], bytes]]


def as_frame(table: Table) -> pd.DataFrame:
    """pandas is imported only for those who ask for a table."""
    from geotransport.io.frames import frame

    return frame(table)


def plan_formats(outcome: Outcome) -> Formats:
    def paint(look: Look, file_format: FileFormat) -> bytes:
        from geotransport.render.pictures import picture_bytes

        return picture_bytes(outcome, look, file_format)

    return {
        **picture_formats(paint),
        **figure_formats(plan_figures(outcome)),
        "html": partial(report, outcome),
        "csv": lambda style: csv_bytes((saved_site_table if style.layer == "sites" else flow_table)(outcome)),
        "json": lambda _: json_bytes(plan_document(outcome)),
        "geojson": partial(_geojson, outcome),
        "gpkg": partial(_geopackage, outcome),
        "xlsx": partial(_workbook, outcome),
        "graphml": partial(_graphml, outcome),
    }


def plan_figures(outcome: Outcome) -> dict[str, Painter]:
    def cost_to_serve(look: Look, file_format: FileFormat) -> bytes:
        from geotransport.render.pictures import cost_to_serve_bytes

        return cost_to_serve_bytes(outcome, look, file_format)

    def timeline(look: Look, file_format: FileFormat) -> bytes:
        from geotransport.render.pictures.seasons import timeline_bytes

        return timeline_bytes(outcome, look, file_format)

    def periods(look: Look, file_format: FileFormat) -> bytes:
        from geotransport.render.pictures.seasons import period_maps_bytes

        return period_maps_bytes(outcome, look, file_format)

    has_map, has_periods = outcome.problem.sites.is_located.all(), outcome.timetable is not None
    figures = {
        "cost-to-serve": (cost_to_serve, has_map and outcome.problem.draft.carriage.is_used),
        "timeline": (timeline, has_periods),
        "periods": (periods, has_periods and has_map),
    }
    return {name: paint for name, (paint, applies) in figures.items() if applies}


def report(outcome: Outcome, style: Style, **comparison: Any) -> bytes:
    from geotransport.render.report import report_bytes

    return report_bytes(outcome, title=style.title, **comparison)


def _geojson(outcome: Outcome, style: Style) -> bytes:
    from geotransport.io.geojson import geojson_bytes

    return geojson_bytes(outcome, straight_lines=style.straight_lines, layer=style.layer)


def _geopackage(outcome: Outcome, style: Style) -> bytes:
    from geotransport.io.geopackage import geopackage_bytes

    return geopackage_bytes(outcome, straight_lines=style.straight_lines)


def _workbook(outcome: Outcome, _: Style) -> bytes:
    from geotransport.io.workbook import workbook_bytes
    from geotransport.render.wording import assumptions, proof_sentence
    from geotransport.studies.statement.sources import plan_statement

    statement = statement_sheet(plan_statement(outcome)) if outcome.totals.by_mode else None
    return workbook_bytes(
        outcome, remarks=[proof_sentence(outcome), *assumptions(outcome)], statement=statement
    )


def statement_sheet(stated: Stated) -> StatementSheet:
    from geotransport.io.statement_documents import statement_table
    from geotransport.io.workbook import StatementSheet
    from geotransport.render.statement import lead, method, not_counted
    from geotransport.studies.statement.statement import CitedFactor

    remarks = {"Method": method(stated), "Left out": not_counted(stated)}
    return StatementSheet(
        [lead(stated)], table_of(stated.factors, CitedFactor), remarks, statement_table(stated)
    )


def _graphml(outcome: Outcome, _: Style) -> bytes:
    from geotransport.io.graph.graphml import graphml_bytes

    return graphml_bytes(outcome)


def table_formats(name: str, table: Callable[[Style], Table]) -> Formats:
    """One table as csv, for programs, and as xlsx, for people."""

    def workbook(style: Style) -> bytes:
        from geotransport.io.workbook import table_workbook_bytes

        return table_workbook_bytes(name, table(style))

    return {"csv": lambda style: csv_bytes(table(style)), "xlsx": workbook}


def picture_formats(paint: Painter, figure: str | None = None) -> Formats:
    """One picture as png, svg and pdf. A result's further pictures each have a `figure` name."""

    def written(file_format: FileFormat, style: Style) -> bytes:
        return paint(style.look, file_format)

    endings: tuple[FileFormat, ...] = ("png", "svg", "pdf")
    return {format_key(ending, figure): partial(written, ending) for ending in endings}


def figure_formats(figures: Mapping[str, Painter]) -> Formats:
    return {
        key: writer for name, paint in figures.items() for key, writer in picture_formats(paint, name).items()
    }


def format_key(ending: str, figure: str | None) -> str:
    return f"{figure}.{ending}" if figure else ending


def side_by_side(
    plans: Sequence[Outcome], titles: Sequence[str], notes: Callable[[], list[str]] = list
) -> Painter:
    def paint(look: Look, file_format: FileFormat) -> bytes:
        from geotransport.render.pictures import comparison_bytes

        return comparison_bytes(plans, titles, look, file_format, notes())

    return paint
