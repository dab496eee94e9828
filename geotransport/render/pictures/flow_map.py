"""Plans on a map. The more lanes there are, the less each is drawn by itself."""

from collections.abc import Sequence
from typing import cast

import numpy as np
import shapely

from geotransport.geo import basemap
from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.outcome import Outcome
from geotransport.render.pictures import context, legend, patterns, ribbons, symbols
from geotransport.render.pictures.canvas import Canvas
from geotransport.render.pictures.projection import View, Viewport
from geotransport.render.pictures.scales import Classes, Scales, largest, strokes_of
from geotransport.render.pictures.scene import Scene, sum_by
from geotransport.render.pictures.sheet import Box, Drawing
from geotransport.render.pictures.site_labels import label_sites, short_amount

_AREA_PER_LABEL_PT2 = 2_800
_MOST_NUMBERED = 30
_ARROW_ROOM_PT = 11
_CITY_M = 55_000


class Maps:
    """Panels whose size suits their view."""

    widening = 1.0
    _view: View

    def natural_width_pt(self) -> float:
        return (760 if self._view.height_over_width < 0.7 else 612) * self.widening

    def natural_height_pt(self, width_pt: float) -> float:
        most_pt = (1.1 if self._view.span_m.max() > _CITY_M else 0.8) * width_pt
        return float(np.clip((width_pt - 70) * self._view.height_over_width + 70, 0.5 * width_pt, most_pt))


class ArrowMaps(Maps):
    """Every lane is an arrow along its road."""

    def __init__(self, outcomes: Sequence[Outcome], scenes: Sequence[Scene], measure: str | None) -> None:
        self._outcomes, self._scenes, self._measure = outcomes, scenes, measure
        self._routes = [cast(list[Floats], outcome.routes) for outcome in outcomes]
        positions = [outcome.problem.sites.lon_lat for outcome in outcomes]
        traced = [line for lines in self._routes for line in lines]
        self._sites_lon_lat = np.concatenate(positions)
        country = _snug_country(self._sites_lon_lat)
        self._view = View.around(np.concatenate([*positions, country]), traced)
        self._margin_pt = 20 if len(country) else 44
        most_units = largest([scene.links.units for scene in scenes])
        busiest = largest([sum_by(scene.links.origin, scene.links.units) for scene in scenes])
        crowding = max(np.count_nonzero(~scene.nodes.is_closed) for scene in scenes)
        strokes = strokes_of(scenes)
        # On a map of the world, a wide lane would cover the seas that it passes through.
        widest_pt = 5.5 if strokes and not self._view.is_regional else 8
        self._scales = Scales(
            most_units=most_units,
            # All of a supplier's lanes may leave by one road.
            widest_pt=min(float(np.interp(crowding, [15, 60], [widest_pt, 5.5])), 20 * most_units / busiest),
            largest_size=largest([scene.nodes.size for scene in scenes]),
            largest_radius_pt=float(np.interp(crowding, [15, 60], [9.5, 9]))
            * (1 if len(scenes) == 1 else 0.85),
            classes=Classes.of(np.concatenate([scene.links.value for scene in scenes])) if measure else None,
            strokes=strokes,
        )

    def keys(self) -> list[legend.Key]:
        return legend.lane_keys(self._scenes, self._scales, self._measure)

    def notes(self) -> list[str]:
        if self._view.span_m.max() < _CITY_M:
            return [
                terms.say(
                    "At this scale the background is only a sketch: it may be off by a kilometre or more."
                )
            ]
        return []

    def paint(self, sheet: Drawing, panel: int, box: Box) -> None:
        nodes, viewport = self._scenes[panel].nodes, Viewport(self._view, box, self._margin_pt)
        true_pt = viewport.place(self._outcomes[panel].problem.sites.lon_lat)
        canvas = Canvas(sheet, viewport, viewport.place(self._sites_lon_lat))
        canvas.paint_ground()
        canvas.paint_lines()
        radii_pt = self._scales.radius_pt(nodes.size, least_pt=3)
        reach_pt = symbols.reach_pt(nodes, radii_pt)
        xy_pt = _moved_apart(true_pt, reach_pt, self._scenes[panel])
        lines = self._paint_lanes(canvas, panel, xy_pt, reach_pt)
        symbols.paint_sites(sheet, nodes, xy_pt, radii_pt)
        canvas.labeller.reserve_around(xy_pt[~nodes.is_closed], reach_pt[~nodes.is_closed])
        canvas.labeller.avoid(xy_pt[nodes.is_closed], 30)
        context.add_scale_bar(canvas)
        named = self._scenes[panel].named
        label_sites(
            canvas.labeller, named, xy_pt, reach_pt, most=int(box.width * box.height / _AREA_PER_LABEL_PT2)
        )
        self._number_split_deliveries(canvas, self._scenes[panel], lines)
        context.name_countries_and_seas(canvas)
        if self._scenes[panel].names_towns:
            context.name_towns(canvas, list(named.name), for_wall=True)
        elif np.count_nonzero(~nodes.is_closed) <= 30:
            context.name_towns(canvas, list(named.name))

    def _paint_lanes(self, canvas: Canvas, panel: int, xy_pt: Floats, reach_pt: Floats) -> list[Floats]:
        scene = self._scenes[panel]
        links = scene.links
        routes_pt, lanes, targets_pt, stops_pt = [], [], [], []
        for lane, (origin, destination) in enumerate(zip(links.origin, links.destination, strict=True)):
            pieces = canvas.viewport.trace(self._routes[panel][lane])
            for piece in pieces:
                # A piece that leaves the map ends in an arrowhead at the edge.
                is_last = piece is pieces[-1]
                targets_pt.append(xy_pt[destination] if is_last else piece[-1])
                stops_pt.append(reach_pt[destination] + 1 if is_last else 0)
                routes_pt.append(
                    _tied(piece, xy_pt[origin] if piece is pieces[0] else piece[0], targets_pt[-1])
                )
                lanes.append(lane)
        drawn = links.take(np.array(lanes, dtype=np.int64))
        widths_pt, strokes = self._scales.link_widths_pt(drawn), self._scales.link_strokes(drawn)
        room_pt = np.array(list(map(patterns.room_pt, widths_pt, strokes)))
        lines = ribbons.side_by_side(routes_pt, room_pt, [mode == "sea" for mode in drawn.mode])
        colors = self._scales.link_colors(Scene(scene.nodes, drawn))
        heads_pt = ribbons.paint_arrows(
            canvas.sheet, lines, colors, widths_pt, np.array(targets_pt), np.array(stops_pt), strokes
        )
        canvas.labeller.reserve_around(heads_pt, 1.5 + widths_pt / 2)
        for line, width_pt in zip(lines, room_pt, strict=True):
            canvas.labeller.avoid_line(line, width_pt)
        longest_last = sorted(zip(lanes, lines, strict=True), key=lambda pair: (pair[0], len(pair[1])))
        return list(dict(longest_last).values())

    def _number_split_deliveries(self, canvas: Canvas, scene: Scene, lines: list[Floats]) -> None:
        """Any other lane's units are already written at its end."""
        links, colors = scene.links, self._scales.link_colors(scene)
        is_split = np.bincount(links.destination)[links.destination] > 1
        for lane in np.flatnonzero(is_split & (len(links) <= _MOST_NUMBERED)):
            if len(lines[lane]) * ribbons.STEP_PT > 50:
                canvas.labeller.tag(short_amount(links.units[lane]), lines[lane], colors[lane], at=0.55)


def _snug_country(lon_lat: Floats) -> Floats:
    """The outline of any country that the sites nearly fill. Readers know a country by its whole shape."""
    low, high = lon_lat.min(axis=0), lon_lat.max(axis=0)
    slack = 0.3 * (high - low)
    if not 0.1 < slack.min() <= slack.max() < 20:
        return np.empty((0, 2))
    near = shapely.box(*(low - slack), *(high + slack))
    pieces = basemap.features("land", basemap.Extent(*near.bounds), pixel_deg=0.1).shapes
    outlines = shapely.convex_hull(pieces)
    is_snug = shapely.contains_properly(near, outlines) & shapely.contains(
        outlines, shapely.MultiPoint(lon_lat).centroid
    )
    return shapely.get_coordinates(outlines[is_snug])


def _moved_apart(true_pt: Floats, reach_pt: Floats, scene: Scene) -> Floats:
    """Nudge symbols that would hide each other or the arrow between them, such as two sites in one town."""
    (rows,) = (~scene.nodes.is_closed).nonzero()
    origin, destination = np.searchsorted(rows, [scene.links.origin, scene.links.destination])
    reach_pt = reach_pt[rows]
    gap_pt = np.full((len(rows), len(rows)), 1.5)
    gap_pt[origin, destination] = gap_pt[destination, origin] = _ARROW_ROOM_PT
    # The smaller of two symbols gives way more.
    share = reach_pt**2 / (reach_pt[:, None] ** 2 + reach_pt**2)
    xy_pt = true_pt.copy()
    # Sites in exactly one place need a direction to part in.
    xy_pt[rows] += 1e-3 * np.column_stack([np.cos(2.4 * rows), np.sin(2.4 * rows)])
    for _ in range(20):
        apart_pt = xy_pt[rows, None] - xy_pt[rows]
        distance_pt = np.linalg.norm(apart_pt, axis=2) + 1e-9
        overlap_pt = np.maximum(reach_pt[:, None] + reach_pt + gap_pt - distance_pt, 0)
        xy_pt[rows] += 0.5 * (apart_pt * (overlap_pt * share / distance_pt)[..., None]).sum(axis=1)
    return xy_pt


def _tied(route_pt: Floats, start_pt: Floats, end_pt: Floats) -> Floats:
    """The route, with its ends bent to meet symbols that were nudged."""
    points = ribbons.resample(route_pt)
    pull = np.maximum(1 - np.arange(len(points)) / min(len(points) - 1, 20), 0)[:, None]
    return np.asarray(points + pull * (start_pt - points[0]) + pull[::-1] * (end_pt - points[-1]))
