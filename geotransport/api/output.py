"""Pictures and files of a plan."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from geotransport.api.formats import ColorBy, Formats, Layer, Style, format_key
from geotransport.api.plan import Plan
from geotransport.errors import Citation, Fault, InputError
from geotransport.io.files import write_files
from geotransport.model import terms
from geotransport.model.options import Terms, among

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.transforms import Transform


class Result(Protocol):
    """A plan, or the result of a study."""

    @property
    def _inputs(self) -> tuple[Path, ...]: ...

    @property
    def _terms(self) -> Terms: ...

    def _formats(self) -> Formats: ...


def draw(
    plan: Plan,
    *,
    ax: Axes | None = None,
    title: str | None = None,
    subtitle: str | None = None,
    color_by: ColorBy = "supplier",
) -> Axes:
    """The map, or the bipartite diagram where sites have no positions. It is drawn on `ax`, if given."""
    from geotransport.render import pictures

    if not isinstance(plan, Plan):
        cause = f"A {type(plan).__name__} cannot be drawn."
        raise InputError(Fault("bad-value", cause, "Give a Plan, as `solve` returns; `write` draws a study."))
    with terms.used(plan._terms):
        return pictures.draw(
            plan._outcome, Style(title=title, subtitle=subtitle, color_by=color_by).look, ax=ax
        )


def map_transform(ax: Axes) -> Transform:
    """For the `transform=` of your own layers, in longitude and latitude, on a map that `draw` drew."""
    from geotransport.render.pictures import overlay

    return overlay.map_transform(ax)


def write(
    plan: Result,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    subtitle: str | None = None,
    wall_map: bool = False,
    color_by: ColorBy = "supplier",
    size_in: tuple[float, float] | None = None,
    dpi: float = 150,
    straight_lines: bool = False,
    layer: Layer | None = None,
    figure: str | None = None,
) -> None:
    """Write one file, whole or not at all, in the format that its ending names.

    A plan takes png, svg, pdf, html, csv, json, geojson, gpkg, xlsx and graphml. The result of a study
    lists its own endings. For Excel write xlsx: it misreads csv, which is for programs.

    Args:
        title: For pictures and the report.
        subtitle: For pictures, in place of the totals; `""` leaves it out.
        wall_map: A plan's map to print: A1 unless `size_in` is given, with more sites named, and their towns.
        color_by: What the colour of a lane shows in pictures.
        size_in: A picture's width and height in inches; by default it suits the network.
        straight_lines: In GeoJSON and GeoPackage, lines go straight, not along the roads.
        layer: In GeoJSON and CSV, only the `sites` or only the `flows`.
        figure: Another of a study's pictures than its main one, such as `opportunity`.
    """
    style, target = Style(**among(locals(), Style)), Path(path)
    write_files({target: result_bytes(plan, target, style)}, inputs=plan._inputs)


def figure_names(result: Result) -> list[str]:
    """The files of a study's further pictures."""
    return [name for name in result._formats() if name.endswith(".png")]


def result_bytes(result: Result, path: Path, style: Style) -> bytes:
    if not hasattr(result, "_formats"):
        cause = f"A {type(result).__name__} cannot be written."
        raise InputError(Fault("bad-value", cause, "Give a Plan or the result of a study."))
    ending, formats, place = path.suffix.lower().removeprefix("."), result._formats(), Citation(str(path))
    is_one_table = ending == "xlsx" and not isinstance(result, Plan)
    if style.layer and ending not in ("csv", "geojson") and not is_one_table:
        cause = "only CSV and GeoJSON can hold one layer alone."
        raise InputError(Fault("option-unused", cause, "Leave `layer` out.", place))
    if style.wall_map and (
        not isinstance(result, Plan) or style.figure or ending not in ("png", "svg", "pdf")
    ):
        cause = "only a plan's own map, as png, svg or pdf, can be a wall map."
        raise InputError(Fault("option-unused", cause, "Leave `wall_map` out.", place))
    if (key := format_key(ending, style.figure)) in formats:
        with terms.used(result._terms):
            return formats[key](style)
    if style.figure or any(name.endswith(f".{ending}") for name in formats):
        figures = ", ".join(key.removesuffix(".png") for key in formats if key.endswith(".png"))
        choice = f"Choose from {figures}, as png, svg or pdf" if figures else "Leave `figure` out"
        lack = f"has no figure {key!r}" if style.figure else "needs a `figure`"
        raise InputError(Fault("bad-value", f"this {type(result).__name__} {lack}.", f"{choice}.", place))
    endings = ", ".join(f".{key}" for key in formats if "." not in key)
    cause = f"the format is told by the ending, which must be one of {endings}."
    raise InputError(Fault("bad-value", cause, place=place, value=path.suffix))
