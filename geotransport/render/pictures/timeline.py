"""Demand, shipments and stock over time: two charts that share their periods."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.notices import amount, counted
from geotransport.model.sites import Sites
from geotransport.model.timetable import Timetable
from geotransport.render.pictures import legend
from geotransport.render.pictures.fonts import Type
from geotransport.render.pictures.scene import sum_by
from geotransport.render.pictures.sheet import Box, Drawing
from geotransport.render.pictures.style import ALERT, FAINT, INK, MUTED, PAPER, RULE

_HEADING, _TICK = Type(10.5, "Semibold"), Type(8.5, color=MUTED)
_MOST_NAMED = 7
_HEAD_PT, _FOOT_PT = 24, 18
_MADE_DASHES = [(0, (2.5, 1.5))]


@dataclass(frozen=True, eq=False)
class _Layer:
    """One site's part of each bar, or that of the lesser sites together."""

    name: str
    color: str
    delivered: Floats
    stock: Floats


class Timeline:
    def __init__(self, timetable: Timetable, colors: Mapping[str, str]) -> None:
        plans, sites = timetable.plans, timetable.plans[0].problem.sites
        delivered = np.array([sum_by(p.last_legs.origin, p.last_legs.units, len(sites)) for p in plans])
        self._labels, self._layers = timetable.labels, _layers(sites, delivered, timetable.kept, colors)
        self._unmet = np.array([plan.totals.unmet for plan in plans])
        self._demand, self._made = delivered.sum(axis=1) + self._unmet, timetable.made.sum(axis=1)
        self._has_stock = bool(timetable.kept.any())
        self._shows_made = self._has_stock or bool(timetable.drawn.any())

    def keys(self) -> list[legend.Key]:
        ends = np.array([(-10, 0), (10, 0)])
        marks = [legend.Entry("Demand", 20, lambda sheet, xy: _paint_demand(sheet, xy + ends))]
        if self._shows_made:
            marks.append(legend.Entry("Made", 20, lambda sheet, xy: _paint_made(sheet, xy + ends)))
        if self._unmet.any():
            marks.append(
                legend.Entry(
                    "Unmet",
                    12,
                    lambda sheet, xy: _paint_unmet(sheet, Box(xy[0] - 6, xy[1] - 4, 12, 8).outline),
                )
            )
        heading = "Delivered from, or held at" if self._has_stock else "Delivered from"
        sources = [legend.swatch(_TICK.shorten(each.name, 110), each.color) for each in self._layers]
        return [legend.Key("Totals", marks), legend.Key(heading, sources)]

    def notes(self) -> list[str]:
        return [] if self._has_stock else ["No stock is carried from one period into the next."]

    def natural_width_pt(self) -> float:
        return 660

    def natural_height_pt(self, width_pt: float) -> float:
        return 400 if self._has_stock else 270

    def paint(self, sheet: Drawing, panel: int, box: Box) -> None:
        lower_pt = 0.38 * box.height * self._has_stock
        upper = Box(box.left, box.bottom + lower_pt, box.width, box.height - lower_pt)
        stock = np.sum([each.stock for each in self._layers], axis=0)
        tops = [max(self._demand.max(), self._made.max()), float(np.max(stock))]
        indent_pt = max(_TICK.width_pt(amount(tick)) for top in tops for tick in _ticks(top, 5)) + 6
        plot = self._paint_axes(
            sheet, upper, terms.say("Demand and deliveries, in units"), _ticks(tops[0], 5), indent_pt
        )
        self._paint_bars(sheet, plot, [each.delivered for each in self._layers], "delivered")
        if self._unmet.any():
            _paint_unmet(sheet, plot.bars(self._demand - self._unmet, self._demand))
        _paint_demand(sheet, plot.steps(self._demand))
        if self._shows_made:
            _paint_made(sheet, plot.steps(self._made))
        if self._has_stock:
            lower = Box(box.left, box.bottom, box.width, lower_pt - 8)
            heading = terms.say("Stock at each period's end, in units")
            plot = self._paint_axes(sheet, lower, heading, _ticks(tops[1], 3), indent_pt)
            self._paint_bars(sheet, plot, [each.stock for each in self._layers], "stock")

    def _paint_axes(self, sheet: Drawing, box: Box, heading: str, ticks: Floats, indent_pt: float) -> "_Plot":
        sheet.text(box.left, box.top - _HEADING.line_pt, heading, _HEADING)
        inner_pt = box.height - _HEAD_PT - _FOOT_PT
        area = Box(box.left + indent_pt, box.bottom + _FOOT_PT, box.width - indent_pt, inner_pt)
        plot = _Plot(area, len(self._labels), ticks[-1])
        sheet.lines([[(area.left, y), (area.right, y)] for y in plot.y(ticks)], RULE, 0.5)
        for tick, y in zip(ticks, plot.y(ticks), strict=True):
            sheet.text(area.left - 5, y - _TICK.line_pt / 2, amount(tick), _TICK, align="right")
        labels = [_TICK.shorten(label, 80) for label in self._labels]
        every = math.ceil((max(map(_TICK.width_pt, labels)) + 8) / plot.step_pt)
        for period in range(0, len(labels), every):
            x = area.left + (period + 0.5) * plot.step_pt
            if x + _TICK.width_pt(labels[period]) / 2 < area.right + 14:
                sheet.text(x, area.bottom - 4 - _TICK.line_pt, labels[period], _TICK, align="center")
                sheet.lines([[(x, area.bottom), (x, area.bottom - 2.5)]], FAINT, 0.6)
        return plot

    def _paint_bars(self, sheet: Drawing, plot: "_Plot", parts: list[Floats], gid: str) -> None:
        if parts:
            tops = np.cumsum(parts, axis=0)
            bars = [plot.bars(top - part, top) for top, part in zip(tops, parts, strict=True)]
            edge_pt = 0.4 * (plot.step_pt > 6)
            sheet.shapes(bars, [each.color for each in self._layers], PAPER, edge_pt, gid=gid)


@dataclass(frozen=True)
class _Plot:
    area: Box
    periods: int
    most_units: float

    @property
    def step_pt(self) -> float:
        return self.area.width / self.periods

    def y(self, units: Floats) -> Floats:
        return self.area.bottom + units / self.most_units * self.area.height

    def bars(self, low: Floats, high: Floats) -> Path:
        gap_pt = 0.12 * self.step_pt * (self.step_pt > 4)
        left, feet, heads = self.area.left + gap_pt, self.y(low), self.y(high)
        boxes = (
            Box(left + period * self.step_pt, feet[period], self.step_pt - 2 * gap_pt, (heads - feet)[period])
            for period in np.flatnonzero(high > low)
        )
        return Path.make_compound_path(*(box.outline for box in boxes))

    def steps(self, units: Floats) -> Floats:
        x = self.area.left + self.step_pt * np.arange(self.periods + 1).repeat(2)[1:-1]
        return np.column_stack([x, self.y(units).repeat(2)])


def _layers(sites: Sites, delivered: Floats, stock: Floats, colors: Mapping[str, str]) -> list[_Layer]:
    """Rows of one name and place go together, such as products. A site is named while its colour is its own."""
    rows = np.flatnonzero((delivered + stock).sum(axis=0))
    rows = rows[np.argsort(-(delivered + stock).sum(axis=0)[rows], kind="stable")]
    places = [f"{sites.name[row]} {sites.lon[row]} {sites.lat[row]}" for row in rows]
    _, first, facility = np.unique(np.array(places, dtype=str), return_index=True, return_inverse=True)
    first, delivered, stock = rows[first], delivered[:, rows], stock[:, rows]
    delivered, stock = (np.array([sum_by(facility, row) for row in table]) for table in (delivered, stock))
    weight = delivered.sum(axis=0) + stock.sum(axis=0)
    layers: list[_Layer] = []
    rest = []
    for each in np.argsort(-weight, kind="stable"):
        color = colors[sites.id[first[each]]]
        if len(layers) < _MOST_NAMED and all(color != layer.color for layer in layers):
            layers.append(_Layer(sites.name[first[each]], color, delivered[:, each], stock[:, each]))
        else:
            rest.append(each)
    if rest:
        name = sites.name[first[rest[0]]] if len(rest) == 1 else counted(len(rest), "other site")
        layers.append(_Layer(name, FAINT, delivered[:, rest].sum(axis=1), stock[:, rest].sum(axis=1)))
    return layers


def _ticks(most: float, count: int) -> Floats:
    return np.asarray(MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]).tick_values(0, most or 1)).round(9)


def _paint_demand(sheet: Drawing, line: Floats) -> None:
    sheet.lines([line], INK, 1.1, capstyle="butt", joinstyle="miter", gid="demand")


def _paint_made(sheet: Drawing, line: Floats) -> None:
    sheet.lines([line], PAPER, 2.6, capstyle="butt", joinstyle="miter")
    sheet.lines([line], INK, 1.3, capstyle="butt", joinstyle="miter", linestyles=_MADE_DASHES, gid="made")


def _paint_unmet(sheet: Drawing, bars: Path) -> None:
    sheet.shapes([bars], PAPER, ALERT, 0.8, hatch="/////", gid="unmet")
