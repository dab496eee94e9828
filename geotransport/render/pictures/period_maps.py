"""A small map for each period, all with one frame and one set of scales."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import shapely
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from geotransport.geo import basemap
from geotransport.model.arrays import Floats, Ints
from geotransport.model.notices import amount
from geotransport.model.outcome import Outcome
from geotransport.model.strokes import LEAST_PATTERNED_PT, SOLID
from geotransport.model.timetable import Timetable
from geotransport.render.pictures import legend, patterns, symbols
from geotransport.render.pictures.areas import one_per_cell
from geotransport.render.pictures.canvas import HOME, SHORE, WATER, compound_path
from geotransport.render.pictures.fonts import Type
from geotransport.render.pictures.projection import View, Viewport
from geotransport.render.pictures.scales import Classes, Scales, largest, strokes_of
from geotransport.render.pictures.scene import Nodes, Scene, sum_by
from geotransport.render.pictures.sheet import Box, Drawing
from geotransport.render.pictures.site_labels import short_amount
from geotransport.render.pictures.style import ALERT, INK, MUTED, PAPER, RULE
from geotransport.render.pictures.summary import merged
from geotransport.render.pictures.trunks import shifted_left

MOST_MAPS = 60
_MOST_LANES = 400
"""Beyond this, the lanes to recipients would fill a small map, and their dots' colours stand in for them."""
_MOST_SYMBOLS = 60
_NAME, _FIGURES = Type(10.5, "Semibold"), Type(8, color=MUTED)
_SHORT = Type(8, "Semibold", ALERT)
_HEAD_PT, _GAP_PT = 25, 8
_STOCK_PT = (3.5, 22)
"""The width of a bar of stock, and the height of the largest."""

_Way = tuple[int, int, str]
"""A lane's ends and its mode."""


@dataclass(frozen=True, eq=False)
class _Frame:
    """What every map shares, in points from its lower left corner."""

    land: Path
    xy_pt: Floats
    lines: Mapping[_Way, list[Floats]]


class PeriodMaps:
    """One panel, which holds the whole grid."""

    def __init__(self, outcome: Outcome, scenes: list[Scene], measure: str | None) -> None:
        self._timetable = timetable = cast(Timetable, outcome.timetable)
        sites, flows = outcome.problem.sites, outcome.flows
        # A facility's products lie in one place, where they would hide each other.
        first, node = np.unique(leader := sites.facilities.first_row.astype(np.int32), return_inverse=True)
        if sites.has_products:
            named = [replace(scene, nodes=replace(scene.nodes, name=sites.name)) for scene in scenes]
            scenes = [merged(scene, leader) for scene in named]
        self._scenes, self._measure, self._lon_lat = scenes, measure, sites.lon_lat[first]
        self._stock = np.array([sum_by(node, kept) for kept in timetable.kept])
        self._shown = _chosen(np.array([plan.totals.units + plan.totals.unmet for plan in timetable.plans]))
        ways = zip(node[flows.origin].tolist(), node[flows.destination].tolist(), flows.mode, strict=True)
        rows = {way: row for row, way in enumerate(ways)}
        self._has_all_lanes = len(rows) <= _MOST_LANES
        if not self._has_all_lanes:
            is_drawn = sites.is_depot[flows.destination] | (flows.mode != "road")
            rows = {way: row for way, row in rows.items() if is_drawn[row]}
            outcome = replace(outcome, flows=flows.take(np.array(list(rows.values()), dtype=np.int64)))
            rows = {way: row for row, way in enumerate(rows)}
        self._routes = {way: cast(Floats, outcome.routes[row]) for way, row in rows.items()}
        self._view = View.around(self._lon_lat, list(self._routes.values()))
        open_sites = int(np.count_nonzero(~scenes[0].nodes.is_closed))
        self._is_dense = open_sites > _MOST_SYMBOLS or not self._has_all_lanes
        self._scales = Scales(
            most_units=largest([scene.links.units[self._drawn(scene)] for scene in scenes]),
            widest_pt=4.5,
            largest_size=largest([scene.nodes.size for scene in scenes]),
            largest_radius_pt=4 if self._is_dense else 6.5,
            classes=Classes.of(np.concatenate([scene.links.value for scene in scenes])) if measure else None,
            strokes=strokes_of(scenes),
        )
        self._most_stock = float(self._stock.max())
        self._tallest_pt = float(np.interp(self._stock.any(axis=0).sum(), [5, 20], [_STOCK_PT[1], 12]))
        self._tallness = float(np.clip(self._view.height_over_width, 0.55, 1.3))
        self._columns = min(len(self._shown), math.ceil(math.sqrt(len(self._shown) * 1.25 * self._tallness)))

    def keys(self) -> list[legend.Key]:
        nodes = Nodes.concatenate([scene.nodes for scene in self._scenes])
        keys = legend.lane_keys(self._scenes, self._scales, self._measure)
        keys[0] = legend.site_key(nodes.take(~nodes.is_closed), as_dots=self._is_dense)
        if not self._routes:
            del keys[1:2]
        if self._most_stock:
            bar = legend.Entry(
                f"The tallest is {amount(self._most_stock)}",
                _STOCK_PT[0],
                lambda sheet, xy: _paint_bars(sheet, (xy - (_STOCK_PT[0] / 2, 6))[None], np.array([12.0])),
            )
            keys.insert(1, legend.Key("Stock at the period's end", [bar]))
        return keys

    def notes(self) -> list[str]:
        count, notes = len(self._scenes), []
        if len(self._shown) < count:
            notes.append(f"{len(self._shown)} of {count} periods are shown, evenly spaced, with the busiest.")
        if not self._has_all_lanes:
            notes.append("Recipients take the colour of their main source, in place of the roads to them.")
        return notes

    def natural_width_pt(self) -> float:
        return float(np.clip(190 * self._columns, 612, 910))

    def natural_height_pt(self, width_pt: float) -> float:
        map_pt = ((width_pt + _GAP_PT) / self._columns - _GAP_PT) * self._tallness
        return math.ceil(len(self._shown) / self._columns) * (map_pt + _HEAD_PT + _GAP_PT)

    def paint(self, sheet: Drawing, panel: int, box: Box) -> None:
        count = len(self._shown)

        def size_pt(columns: int) -> tuple[float, float]:
            height_pt = (box.height + _GAP_PT) / math.ceil(count / columns) - _GAP_PT - _HEAD_PT
            return (box.width + _GAP_PT) / columns - _GAP_PT, height_pt

        columns = max(range(1, count + 1), key=lambda n: min(size_pt(n)[0] * self._tallness, size_pt(n)[1]))
        width_pt, height_pt = np.maximum(size_pt(columns), 10)
        frame = self._frame(Viewport(self._view, Box(0, 0, width_pt, height_pt), margin_pt=12))
        for place, period in enumerate(self._shown):
            row, column = divmod(place, columns)
            top = box.top - row * (height_pt + _HEAD_PT + _GAP_PT) - _HEAD_PT
            cell = Box(box.left + column * (width_pt + _GAP_PT), top - height_pt, width_pt, height_pt)
            self._write_heading(sheet, period, cell)
            self._paint_map(sheet, period, cell, frame)

    def _frame(self, viewport: Viewport) -> _Frame:
        land = basemap.features("land", viewport.extent, pixel_deg=viewport.degrees_per_pt * 1.5).shapes
        land = shapely.buffer(shapely.transform(shapely.segmentize(land, 2), viewport.project), 0)
        lines = {
            way: [
                shapely.get_coordinates(shapely.simplify(shapely.linestrings(piece), 0.7))
                for piece in viewport.trace(route)
            ]
            for way, route in self._routes.items()
        }
        cut = shapely.intersection(land, shapely.box(*viewport.box.bounds))
        return _Frame(compound_path(cut[shapely.area(cut) > 0]), viewport.place(self._lon_lat), lines)

    def _write_heading(self, sheet: Drawing, period: int, cell: Box) -> None:
        totals, stock = self._timetable.plans[period].totals, self._timetable.kept[period].sum()
        short = f"{short_amount(totals.unmet)} unmet" if totals.unmet else ""
        label = _NAME.shorten(
            self._timetable.labels[period], max(cell.width - _SHORT.width_pt(short) - 4, 20)
        )
        sheet.text(cell.left, cell.top + 11.5, label, _NAME)
        if short:
            sheet.text(cell.right, cell.top + 12, short, _SHORT, align="right")
        figures = f"{short_amount(totals.units)} delivered"
        longer = f"{figures} · {short_amount(stock)} in stock"
        has_room = stock and _FIGURES.width_pt(longer) <= cell.width
        sheet.text(
            cell.left, cell.top + 1.5, _FIGURES.shorten(longer if has_room else figures, cell.width), _FIGURES
        )

    def _paint_map(self, sheet: Drawing, period: int, cell: Box, frame: _Frame) -> None:
        corner, scene = np.array([cell.left, cell.bottom]), self._scenes[period]
        sheet.shapes([cell.outline], WATER)
        sheet.shapes([frame.land.transformed(Affine2D().translate(*corner))], HOME, SHORE, 0.3)
        sheet.shapes([cell.outline], "none", RULE, 0.6)
        # Symbols shrink with the map, but lanes keep the widths that the legend gives.
        shrink = min(math.sqrt(cell.width * cell.height) / 170, 1) ** 0.6
        self._paint_lanes(sheet, period, corner, frame)
        nodes, xy_pt = scene.nodes, frame.xy_pt + corner
        radii_pt = self._scales.radius_pt(nodes.size, 1.8) * shrink
        is_symbol = ~nodes.is_closed & ~(nodes.is_recipient & (self._is_dense | (nodes.size == 0)))
        if self._is_dense:
            self._paint_dots(sheet, scene, xy_pt)
        symbols.paint_sites(sheet, nodes.take(is_symbol), xy_pt[is_symbol], radii_pt[is_symbol])
        stock = self._stock[period]
        (held,) = stock.nonzero()
        feet_pt = xy_pt[held] + np.column_stack([symbols.reach_pt(nodes, radii_pt) + 2, -radii_pt])[held]
        _paint_bars(
            sheet, feet_pt, np.maximum(stock[held] / (self._most_stock or 1) * self._tallest_pt * shrink, 0.8)
        )

    def _drawn(self, scene: Scene) -> list[int]:
        return [lane for lane, way in enumerate(_ways(scene)) if way in self._routes]

    def _paint_lanes(self, sheet: Drawing, period: int, corner: Floats, frame: _Frame) -> None:
        scene = self._scenes[period]
        ways, colors = _ways(scene), self._scales.link_colors(scene)
        widths_pt = self._scales.width_pt(scene.links.units)
        lanes = sorted(self._drawn(scene), key=lambda lane: -widths_pt[lane])
        strokes = self._scales.link_strokes(scene.links)
        roads = [(lane, line) for lane in lanes if strokes[lane] == SOLID for line in frame.lines[ways[lane]]]
        sheet.lines(
            [line + corner for _, line in roads],
            [colors[lane] for lane, _ in roads],
            [widths_pt[lane] for lane, _ in roads],
            gid=f"period-{period}",
        )
        for lane in (lane for lane in lanes if strokes[lane] != SOLID):
            width_pt = max(widths_pt[lane], LEAST_PATTERNED_PT * 0.7)
            aside_pt = 0 if scene.links.mode[lane] in ("sea", "air") else -2 - width_pt / 2
            lines = [shifted_left(line, aside_pt) + corner for line in frame.lines[ways[lane]]]
            patterns.paint_lines(sheet, lines, colors[lane], width_pt, strokes[lane])

    def _paint_dots(self, sheet: Drawing, scene: Scene, xy_pt: Floats) -> None:
        nodes, main = scene.nodes, scene.main_links()
        most = largest([each.nodes.size[each.nodes.is_recipient] for each in self._scenes])
        (served,) = (nodes.is_recipient & (main >= 0)).nonzero()
        served = served[one_per_cell(xy_pt[served], nodes.size[served], 2.5)]
        radii_pt = np.sqrt(nodes.size[served] / most) * np.interp(len(nodes), [100, 2000], [3.5, 1.6])
        colors = np.array(self._scales.link_colors(scene), dtype=str)[main[served]]
        inks = np.unique(colors).tolist()
        dots = [
            symbols.circles(xy_pt[served][colors == ink], radii_pt[colors == ink].clip(0.4)) for ink in inks
        ]
        sheet.shapes(dots, inks)
        (short,) = nodes.is_short.nonzero()
        short = short[one_per_cell(xy_pt[short], nodes.left[short], 4)]
        crosses = Path.make_compound_path(*(symbols.cross(xy, 1.3) for xy in xy_pt[short]))
        sheet.shapes([crosses], "none", ALERT, 0.6)


def _ways(scene: Scene) -> list[_Way]:
    return list(
        zip(scene.links.origin.tolist(), scene.links.destination.tolist(), scene.links.mode, strict=True)
    )


def _paint_bars(sheet: Drawing, feet_pt: Floats, heights_pt: Floats) -> None:
    bars = [
        Box(x, y, _STOCK_PT[0], height).outline for (x, y), height in zip(feet_pt, heights_pt, strict=True)
    ]
    sheet.shapes(bars, INK, PAPER, 0.5, joinstyle="miter", gid="stock")


def _chosen(demand: Floats) -> Ints:
    """The periods that get a map."""
    if len(demand) <= MOST_MAPS:
        return np.arange(len(demand))
    return np.union1d(np.linspace(0, len(demand) - 1, MOST_MAPS - 1).round().astype(int), demand.argmax())
