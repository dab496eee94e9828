"""Lines in the pattern of their mode."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from geotransport.model.strokes import BEAT, SOLID, TIE_PT, Stroke
from geotransport.render.pictures.sheet import Colors, Drawing


def paint_lines(
    sheet: Drawing, lines: Sequence[ArrayLike], colors: Colors, width_pt: float, stroke: Stroke, **style: Any
) -> None:
    if stroke == SOLID or stroke.has_ties:
        sheet.lines(lines, colors, width_pt, capstyle="butt", **style)
        style = {}
    if stroke == SOLID:
        return
    dashes_pt = [beats * (BEAT[0] + BEAT[1] * width_pt) for beats in stroke.dashes]
    if stroke.is_dotted:
        dashes_pt = [0.01, dashes_pt[1] + width_pt]
    width_pt += TIE_PT * stroke.has_ties
    # Matplotlib measures dashes in line widths.
    pattern = (0, [length_pt / width_pt for length_pt in dashes_pt])
    sheet.lines(
        lines,
        colors,
        width_pt,
        capstyle="round" if stroke.is_dotted else "butt",
        linestyles=[pattern],
        **style,
    )


def room_pt(width_pt: float, stroke: Stroke) -> float:
    """The width that a line takes up."""
    return width_pt + TIE_PT * stroke.has_ties
