"""Large plans on a map: service areas, with each supplier's lanes merged into a tree."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import cast

import numpy as np
import shapely
from matplotlib.path import Path
from scipy.spatial import KDTree

from geotransport.model import terms
from geotransport.model.arrays import Floats, Ints
from geotransport.model.outcome import Flows, Outcome
from geotransport.model.strokes import LEAST_PATTERNED_PT, SOLID, mode_strokes
from geotransport.render.pictures import context, flow_map, legend, patterns, symbols
from geotransport.render.pictures.areas import one_per_cell, service_areas
from geotransport.render.pictures.canvas import HOME, Canvas, compound_path
from geotransport.render.pictures.projection import View, Viewport
from geotransport.render.pictures.scales import Classes, Scales, largest
from geotransport.render.pictures.scene import Nodes, Scene, sum_by
from geotransport.render.pictures.sheet import Box, Drawing
from geotransport.render.pictures.site_labels import label_sites
from geotransport.render.pictures.style import ALERT, FAR, INK, PAPER, blend
from geotransport.render.pictures.trunks import Trunks, clear_of, paint_patterned, paint_trunks, shifted_left
from geotransport.render.seam import pieces

# Beyond this, tracing the roads is slow, and the lines would fill the areas solid.
MOST_TRACED = 10_000
_AREA_PER_LABEL_PT2 = 7_500
_ROAD = "#4a525a"
_CLASS_PALENESS = 0.4


class AreaMaps(flow_map.Maps):
    widening = 1.15

    def __init__(self, outcomes: Sequence[Outcome], scenes: Sequence[Scene], measure: str | None) -> None:
        self._scenes, self._measure = scenes, measure
        self._lon_lat = [outcome.problem.sites.lon_lat for outcome in outcomes]
        self._is_traced = all(len(outcome.flows) <= MOST_TRACED for outcome in outcomes)
        traced = [_traced(outcome, every_lane=self._is_traced) for outcome in outcomes]
        self._view = View.around(
            np.concatenate(self._lon_lat), [route for _, routes in traced for route in routes]
        )
        self._trunks = [_trunks(*each, self._view) for each in traced]
        every = [trunks for by_mode in self._trunks for trunks in by_mode.values()]
        self._has_trunks = any(len(trunks.units) for trunks in every)
        sources = max(
            np.count_nonzero(~scene.nodes.is_recipient & ~scene.nodes.is_closed) for scene in scenes
        )
        per_unit = [_per_unit(scene)[scene.nodes.is_recipient & (scene.nodes.moved > 0)] for scene in scenes]
        self._scales = Scales(
            most_units=largest([trunks.units for trunks in every]),
            widest_pt=float(np.interp(sources, [10, 100], [9, 6])),
            largest_size=largest([scene.nodes.size for scene in scenes]),
            largest_radius_pt=float(np.interp(sources, [10, 60, 200, 2000], [9, 7, 4, 2.5])),
            classes=Classes.of(np.concatenate(per_unit)) if measure else None,
            strokes=mode_strokes(mode for by_mode in self._trunks for mode in by_mode),
        )

    def keys(self) -> list[legend.Key]:
        nodes = Nodes.concatenate([scene.nodes for scene in self._scenes])
        keys = [legend.site_key(nodes, as_dots=True), legend.size_key(self._scales)]
        if self._has_trunks:
            heading = (
                terms.say("Units on the way") if self._scales.strokes else terms.say("Units on the road")
            )
            keys += [legend.width_key(heading, self._scales), legend.mode_key(self._scales)]
        if classes := self._scales.classes:
            heading = terms.say("{} for each unit received", self._measure)
            return [*keys, legend.class_key(heading, classes, paleness=_CLASS_PALENESS)]
        return [
            *keys,
            legend.area_key("Service areas", "In the colour of the main supplier"),
            legend.supplier_key(nodes),
        ]

    def notes(self) -> list[str]:
        if self._is_traced:
            return [
                "A supplier's lanes merge where they share a road, and thin to a hairline as they deliver."
            ]
        return [
            f"With over {MOST_TRACED:,} lanes in use, service areas stand in for the lanes to recipients."
        ]

    def paint(self, sheet: Drawing, panel: int, box: Box) -> None:
        scene, viewport = self._scenes[panel], Viewport(self._view, box, margin_pt=30)
        nodes, xy_pt = scene.nodes, viewport.place(self._lon_lat[panel])
        canvas = Canvas(sheet, viewport, xy_pt, tinted=True)
        groups, colors = self._groups(scene)
        canvas.paint_ground()
        self._paint_areas(canvas, nodes, xy_pt, groups, colors)
        canvas.paint_lines()
        self._paint_trunks(canvas, panel)
        is_source = ~nodes.is_recipient
        radii_pt = np.where(
            is_source, self._scales.radius_pt(nodes.size), self._scales.radius_pt(nodes.size, 0.55)
        )
        self._paint_recipients(canvas, nodes, xy_pt, radii_pt, groups, colors)
        symbols.paint_sites(sheet, nodes.take(is_source), xy_pt[is_source], radii_pt[is_source])
        reach_pt = symbols.reach_pt(nodes, radii_pt)
        canvas.labeller.reserve_around(xy_pt[is_source], reach_pt[is_source])
        context.add_scale_bar(canvas)
        most = int(box.width * box.height / _AREA_PER_LABEL_PT2) * (3 if scene.names_towns else 1)
        named = label_sites(canvas.labeller, scene.named, xy_pt, np.maximum(reach_pt, 1.5), most=most)
        # Among thousands of dots, a ring shows which one a name belongs to.
        lost = named[~is_source[named] & ~nodes.is_short[named] & (radii_pt[named] < 1.5)]
        sheet.shapes([symbols.circles(xy_pt[lost], np.full(len(lost), 1.6))], PAPER, INK, 0.6)
        context.name_countries_and_seas(canvas)
        if scene.names_towns:
            context.name_towns(canvas, list(scene.named.name), for_wall=True)

    def _groups(self, scene: Scene) -> tuple[Ints, list[str]]:
        """Each site's index into a list of colours; -1 for one that receives nothing."""
        main = scene.main_links()
        if classes := self._scales.classes:
            return np.where(main >= 0, classes.index(_per_unit(scene)), -1), classes.colors
        return np.r_[scene.links.origin, -1][main], list(scene.nodes.color)

    def _paint_areas(
        self, canvas: Canvas, nodes: Nodes, xy_pt: Floats, groups: Ints, colors: list[str]
    ) -> None:
        needs = nodes.is_recipient & (nodes.size > 0)
        areas = service_areas(xy_pt[needs], groups[needs], nodes.size[needs], canvas.box)
        areas.pop(-1, None)
        paleness = _CLASS_PALENESS if self._measure else 0.77 if self._is_traced else 0.6
        canvas.sheet.shapes(
            [compound_path(np.array([area])) for area in areas.values()],
            [blend(colors[group], HOME, paleness) for group in areas],
            PAPER,
            0 if self._measure else 0.9,
            clip=canvas.settled,
            gid="service-areas",
        )

    def _paint_trunks(self, canvas: Canvas, panel: int) -> None:
        """Roads first. Each other mode keeps to the side of what is already there."""
        nodes, ink, ink_pt = self._scenes[panel].nodes, np.empty((0, 2)), np.empty(0)
        for mode, stroke in (self._scales.strokes or {"road": SOLID}).items():
            if (trunks := self._trunks[panel].get(mode)) is None or not len(trunks.units):
                continue
            shapes = shapely.linestrings(canvas.viewport.place(trunks.lon_lat), indices=trunks.stretch)
            points, stretch = shapely.get_coordinates(shapely.simplify(shapes, 0.4), return_index=True)
            aside_pt = np.sign(trunks.aside_units) * self._scales.width_pt(np.abs(trunks.aside_units))
            lines = list(map(shifted_left, np.split(points, np.flatnonzero(np.diff(stretch)) + 1), aside_pt))
            colors = [_ROAD] * len(lines) if self._measure else list(nodes.color[trunks.origin])
            widths_pt = room_pt = self._scales.width_pt(trunks.units)
            if stroke == SOLID:
                paint_trunks(canvas.sheet, lines, colors, widths_pt)
            else:
                widths_pt, tree = np.maximum(widths_pt, LEAST_PATTERNED_PT), KDTree(ink)
                room_pt = widths_pt + patterns.room_pt(0, stroke)
                lines = [
                    clear_of(line, room, tree, ink_pt) for line, room in zip(lines, room_pt, strict=True)
                ]
                paint_patterned(canvas.sheet, lines, colors, widths_pt, stroke)
            inked, stretch = shapely.get_coordinates(shapely.segmentize(shapes, 1.5), return_index=True)
            canvas.labeller.avoid(inked, room_pt[stretch])
            if self._scales.strokes:
                # A third mode on one road must clear both of the others.
                gaps_pt, nearest = KDTree(ink).query(inked, distance_upper_bound=3)
                under_pt = np.where(np.isfinite(gaps_pt), np.r_[ink_pt, 0][nearest], 0)
                taken_pt = np.where(under_pt > 0, under_pt + 2 * room_pt[stretch] + 2, room_pt[stretch])
                ink, ink_pt = np.vstack([ink, inked]), np.r_[ink_pt, taken_pt]

    def _paint_recipients(
        self, canvas: Canvas, nodes: Nodes, xy_pt: Floats, radii_pt: Floats, groups: Ints, colors: list[str]
    ) -> None:
        (served,) = (nodes.is_recipient & (groups >= 0)).nonzero()
        served = served[one_per_cell(xy_pt[served], nodes.size[served], 1.5 if self._is_traced else 3)]
        for group in np.unique(groups[served]):
            rows = served[groups[served] == group]
            color = blend(colors[group], INK, 0.5 if self._measure else 0.15)
            edge_pt = 0.5 if len(served) < 1000 else 0
            canvas.sheet.shapes(
                [symbols.circles(xy_pt[rows], radii_pt[rows] + edge_pt)], color, PAPER, edge_pt
            )
        (far,) = nodes.is_far.nonzero()
        far = far[one_per_cell(xy_pt[far], nodes.size[far], 4)]
        far_pt = np.maximum(radii_pt[far], 2.2 if len(far) < 300 else 1.5)
        if len(far):
            canvas.sheet.shapes([symbols.circles(xy_pt[far], far_pt)], FAR, INK, 0.5, gid="out-of-reach")
        (short,) = nodes.is_short.nonzero()
        short = short[one_per_cell(xy_pt[short], nodes.left[short], 4)]
        arm_pt = 2.2 if len(short) < 200 else 1.3
        crosses = [Path.make_compound_path(*(symbols.cross(xy, arm_pt) for xy in xy_pt[short]))]
        canvas.sheet.shapes(crosses, "none", PAPER, arm_pt, capstyle="round")
        canvas.sheet.shapes(crosses, "none", ALERT, arm_pt * 0.45, capstyle="round", gid="unmet")
        canvas.labeller.avoid(xy_pt[served], np.pi * radii_pt[served] ** 2 + 2)
        canvas.labeller.avoid(xy_pt[short], 30)


def _traced(outcome: Outcome, *, every_lane: bool) -> tuple[Flows, list[Floats]]:
    if not every_lane:
        inbound = outcome.flows.take(outcome.problem.sites.is_depot[outcome.flows.destination])
        outcome = replace(outcome, flows=inbound)
    return outcome.flows, cast(list[Floats], outcome.routes)


def _trunks(flows: Flows, routes: list[Floats], view: View) -> dict[str, Trunks]:
    """By mode."""
    by_mode = {}
    for mode in set(flows.mode):
        (rows,) = (flows.mode == mode).nonzero()
        cut = [[routes[row]] if view.is_regional else pieces(routes[row], view.central_lon) for row in rows]
        rows = rows.repeat([len(parts) for parts in cut])
        by_mode[mode] = Trunks.merge(list(chain(*cut)), flows.origin[rows], flows.units[rows])
    return by_mode


def _per_unit(scene: Scene) -> Floats:
    """For each site, the cost or CO₂ of a unit that it receives, with the leg into any depot on the way."""
    links, count = scene.links, len(scene.nodes)
    received = sum_by(links.destination, links.units, count)
    received = np.where(received > 0, received, 1)
    last_leg = sum_by(links.destination, links.value, count) / received
    return last_leg + sum_by(links.destination, links.units * last_leg[links.origin], count) / received
