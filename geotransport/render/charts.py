"""Line charts in the maps' style."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator

from geotransport.model.arrays import Floats
from geotransport.model.notices import amount
from geotransport.model.palette import COLORS
from geotransport.render.pictures.fonts import Type
from geotransport.render.pictures.look import FileFormat, Look
from geotransport.render.pictures.style import FAINT, MUTED, RULE, figure_bytes, house_style

TITLE, LABEL, NOTE = Type(15, "Bold"), Type(10, color=MUTED), Type(7.5, color=MUTED)
_MARKERS = "os^Dv"
_MOST_MARKED_POINTS = 60
_SIZE_IN = (7.5, 4.8)
_PAD_IN = 0.1


@dataclass(frozen=True)
class Series:
    name: str
    x: Floats
    y: Floats
    is_joined: bool = True
    is_staircase: bool = False
    """Points that are not joined get dotted steps: between two of them, nothing does better."""


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    note: str = ""
    whole_x: bool = False
    x_names: Sequence[str] = ()
    """For x of 0, 1, 2 and so on. The y axis then starts at 0."""
    labels: Sequence[tuple[float, float, str]] = ()


def chart_bytes(chart: Chart, look: Look, file_format: FileFormat) -> bytes:
    with house_style():
        ax = chart_frame(chart, look)
        for turn, series in enumerate(chart.series):
            marker = (
                _MARKERS[turn % len(_MARKERS)]
                if len(series.x) <= _MOST_MARKED_POINTS or not series.is_joined
                else None
            )
            color = COLORS[turn % len(COLORS)]
            ax.plot(
                series.x,
                series.y,
                label=series.name,
                color=color,
                marker=marker,
                # Where the first series lies under another, its larger marks still show.
                markersize=9 if chart.x_names and not turn else 5,
                linestyle="-" if series.is_joined else ":" if series.is_staircase else "none",
                drawstyle="steps-pre" if series.is_staircase else "default",
                clip_on=False,
            )
        if len(chart.series) > 1:
            ax.legend(frameon=False, prop=LABEL.text_args("")["fontproperties"])
        for x, y, text in chart.labels:
            ax.annotate(xy=(x, y), xytext=(6, 5), textcoords="offset points", **LABEL.text_args(text))
        if chart.labels:
            ax.margins(0.12)
        if chart.x_names:
            step = len(chart.x_names) // 13 + 1
            ax.set_xticks(range(0, len(chart.x_names), step), chart.x_names[::step], rotation=30, ha="right")
            ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
        if chart.whole_x:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        for label in (*ax.get_xticklabels(), *ax.get_yticklabels()):
            label.set_fontproperties(LABEL.text_args("")["fontproperties"])
        assert isinstance(ax.figure, Figure)
        return figure_bytes(ax.figure, file_format)


def chart_frame(chart: Chart, look: Look) -> Axes:
    size_in = np.array(look.size_in or _SIZE_IN)
    figure = Figure(
        figsize=(size_in[0], size_in[1]),
        dpi=look.dpi,
        layout=ConstrainedLayoutEngine(w_pad=_PAD_IN, h_pad=_PAD_IN),
    )
    ax = figure.subplots()
    width_pt = size_in[0] * 72 * 0.94

    def words(style: Type, text: str) -> tuple[str, dict[str, Any]]:
        arguments = style.text_args(text)
        return "\n".join(style.wrap(arguments.pop("text"), width_pt)), arguments

    title = chart.title if look.title is None else look.title
    for place, style, text in ((figure.suptitle, TITLE, title), (figure.supxlabel, NOTE, chart.note)):
        shown, arguments = words(style, text)
        place(shown, x=0.015, ha="left", **arguments)
    if look.subtitle:
        shown, arguments = words(LABEL, look.subtitle)
        ax.set_title(shown, loc="left", **arguments)
    for label, text in ((ax.set_xlabel, chart.x_title), (ax.set_ylabel, chart.y_title)):
        shown, arguments = words(LABEL, text)
        label(shown, **arguments)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(FAINT)
    ax.grid(axis="y", color=RULE)
    ax.tick_params(color=FAINT, labelcolor=MUTED, left=False)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: amount(round(value, 9))))
    return ax
