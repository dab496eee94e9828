"""The frame around any picture: title and totals above, legend and small print below."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np
from matplotlib.axes import Axes

from geotransport.render.pictures.fonts import Type, warn_of_missing_fonts
from geotransport.render.pictures.legend import Key, Legend
from geotransport.render.pictures.sheet import Box, Drawing
from geotransport.render.pictures.style import MUTED, RULE

_TITLE = Type(19, "Bold")
_SUBTITLE = Type(11, color="#3d454d")
_PANEL_TITLE = Type(12.5, "Semibold")
_PANEL_SUBTITLE = Type(9.5, color="#3d454d")
_NOTE = Type(7, color=MUTED)
_MARGIN_PT = 18
_GUTTER_PT = 12
_LEAST_PANEL_PT = 230

Rows = list[tuple[str, Type]]


class Panels(Protocol):
    """One or more pictures that share a legend."""

    def keys(self) -> list[Key]: ...

    def notes(self) -> list[str]: ...

    def natural_width_pt(self) -> float:
        """Of one panel alone on a page."""

    def natural_height_pt(self, width_pt: float) -> float: ...

    def paint(self, sheet: Drawing, panel: int, box: Box) -> None: ...


@dataclass(frozen=True)
class Caption:
    title: str = ""
    subtitle: str = ""


@dataclass(frozen=True)
class Page:
    caption: Caption
    panels: Panels
    panel_captions: Sequence[Caption]
    notes: Sequence[str]
    replaced: Sequence[str] = ()
    """Names that have a stand-in, for want of a font."""
    widest_pt: float = 950
    """Of one column. On wider paper everything is enlarged."""

    def subtitled(self, subtitle: str | None) -> Self:
        """None keeps the totals. "" also takes those of the panels away."""
        if subtitle is None:
            return self
        panels = [replace(each, subtitle=each.subtitle if subtitle else "") for each in self.panel_captions]
        return replace(self, caption=replace(self.caption, subtitle=subtitle), panel_captions=panels)

    def natural_size_in(self) -> tuple[float, float]:
        columns = self._columns
        width_pt = 2 * _MARGIN_PT + self.panels.natural_width_pt() * (1 if columns == 1 else 0.78 * columns)
        layout = _Layout(self, width_pt)
        height_pt = layout.frame_pt + self._rows * self.panels.natural_height_pt(layout.panel_width_pt)
        return round(width_pt / 72, 1), round(height_pt / 72, 1)

    def paint(self, ax: Axes) -> None:
        """Fill the axes. In small ones the whole page shrinks, and on a poster it grows."""
        ax.set_aspect("auto")
        size_pt = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size) * 72 / ax.figure.dpi
        width_pt = float(np.clip(size_pt[0], 420 * self._columns**0.8, self.widest_pt * self._columns))
        tallness = size_pt[1] / size_pt[0]
        while (
            layout := _Layout(self, width_pt)
        ).frame_pt + self._rows * _LEAST_PANEL_PT > width_pt * tallness:
            width_pt *= 1.05
        sheet = Drawing(ax, width_pt, width_pt * tallness)
        layout.paint(sheet, width_pt * tallness)
        sheet.finish()
        warn_of_missing_fonts([*self.replaced, *sheet.written])

    @property
    def _columns(self) -> int:
        count = len(self.panel_captions)
        return 2 if count == 4 else min(count, 3)

    @property
    def _rows(self) -> int:
        return -(-len(self.panel_captions) // self._columns)


class _Layout:
    """The page's text, broken into lines for one width."""

    def __init__(self, page: Page, width_pt: float) -> None:
        self._page, self._inner_pt = page, width_pt - 2 * _MARGIN_PT
        self.panel_width_pt = (self._inner_pt + _GUTTER_PT) / page._columns - _GUTTER_PT
        self._head = _caption_rows(page.caption, _TITLE, _SUBTITLE, self._inner_pt)
        self._panel_heads = [
            _caption_rows(caption, _PANEL_TITLE, _PANEL_SUBTITLE, self.panel_width_pt)
            for caption in page.panel_captions
        ]
        self._panel_head_pt = max(map(_height_pt, self._panel_heads))
        self._legend = Legend(page.panels.keys(), self._inner_pt)
        notes = [*page.panels.notes(), *page.notes]
        self._foot = [(line, _NOTE) for note in notes for line in _NOTE.wrap(note, self._inner_pt)]
        between_pt = page._rows * (self._panel_head_pt + _GUTTER_PT)
        self.frame_pt = (
            2 * _MARGIN_PT
            - 6
            + _height_pt(self._head)
            + between_pt
            + self._legend.height_pt
            + _height_pt(self._foot)
        )
        """The height of everything but the panels."""

    def paint(self, sheet: Drawing, height_pt: float) -> None:
        page = self._page
        panel_pt = (height_pt - self.frame_pt) / page._rows
        row_pt = self._panel_head_pt + panel_pt + _GUTTER_PT
        top = height_pt - _MARGIN_PT + 4
        _write(sheet, self._head, _MARGIN_PT, top)
        top -= _height_pt(self._head)
        for panel, head in enumerate(self._panel_heads):
            row, column = divmod(panel, page._columns)
            left = _MARGIN_PT + column * (self.panel_width_pt + _GUTTER_PT)
            _write(sheet, head, left, top - row * row_pt)
            bottom = top - row * row_pt - self._panel_head_pt - panel_pt
            page.panels.paint(sheet, panel, Box(left, bottom, self.panel_width_pt, panel_pt))
        top -= page._rows * row_pt - 3
        self._legend.paint(sheet, _MARGIN_PT, top)
        top -= self._legend.height_pt + 5
        sheet.lines([[(_MARGIN_PT, top), (_MARGIN_PT + self._inner_pt, top)]], RULE, 0.6)
        _write(sheet, self._foot, _MARGIN_PT, top - 5)


def _caption_rows(caption: Caption, title: Type, subtitle: Type, width_pt: float) -> Rows:
    lines = title.wrap(caption.title, width_pt)
    if len(lines) > 3:
        lines[2:] = [title.shorten(" ".join(lines[2:]), width_pt)]
    return [(line, title) for line in lines] + [
        (line, subtitle) for line in subtitle.wrap(caption.subtitle, width_pt)
    ]


def _height_pt(rows: Rows) -> float:
    """With the space that follows."""
    return sum(style.line_pt + 1 for _, style in rows) + 7 if rows else 0


def _write(sheet: Drawing, rows: Rows, left: float, top: float) -> None:
    for text, style in rows:
        top -= style.line_pt + 1
        sheet.text(left, top + 1, text, style)
