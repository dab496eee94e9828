"""The pictures of a plan that goes period by period."""

from typing import cast

from geotransport.model.notices import counted
from geotransport.model.outcome import Outcome
from geotransport.model.palette import supplier_colors
from geotransport.model.timetable import Timetable
from geotransport.render import wording
from geotransport.render.pictures.compose import measure_of, notes_for, page_bytes, replaced_names
from geotransport.render.pictures.look import FileFormat, Look
from geotransport.render.pictures.page import Caption, Page
from geotransport.render.pictures.period_maps import PeriodMaps
from geotransport.render.pictures.scene import Scene
from geotransport.render.pictures.timeline import Timeline


def timeline_page(outcome: Outcome, look: Look) -> Page:
    panels = Timeline(cast(Timetable, outcome.timetable), supplier_colors(outcome))
    return Page(_caption(outcome, look, "The plan over time"), panels, [Caption()], [])


def period_maps_page(outcome: Outcome, look: Look) -> Page:
    """Every site has a position."""
    colors = supplier_colors(outcome) if look.color_by == "supplier" else {}
    scenes = [Scene.of(plan, colors, look.color_by) for plan in outcome.by_period]
    panels = PeriodMaps(outcome, scenes, measure_of(outcome, look))
    caption = _caption(outcome, look, "Period by period")
    return Page(caption, panels, [Caption()], notes_for([outcome], panels), replaced_names(outcome))


def _caption(outcome: Outcome, look: Look, title: str) -> Caption:
    if look.title == "":
        return Caption()
    periods = counted(len(outcome.by_period), "period")
    return Caption(look.title or title, f"{periods} · {wording.totals_line(outcome)}")


def timeline_bytes(outcome: Outcome, look: Look, file_format: FileFormat) -> bytes:
    return page_bytes(timeline_page(outcome, look), look, file_format)


def period_maps_bytes(outcome: Outcome, look: Look, file_format: FileFormat) -> bytes:
    return page_bytes(period_maps_page(outcome, look), look, file_format)
