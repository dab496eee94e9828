"""The bipartite diagram: suppliers on the left, recipients on the right, any depots between."""

from collections.abc import Sequence

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Floats, Indices
from geotransport.model.strokes import SOLID
from geotransport.render.pictures import legend, patterns, ribbons, site_labels, summary, symbols
from geotransport.render.pictures.courses import Depots, courses
from geotransport.render.pictures.fonts import Type
from geotransport.render.pictures.labels import Label, Labeller
from geotransport.render.pictures.scales import Classes, Scales, largest, strokes_of
from geotransport.render.pictures.scene import ROLES, Nodes, Scene
from geotransport.render.pictures.sheet import Box, Drawing
from geotransport.render.pictures.style import MUTED, RULE
from geotransport.render.pictures.untangling import columns_of, heights

_HEADING = Type(8.5, "Semibold", MUTED)
_HEADING_PT = 20
_MOST_NUMBERED = 60
_TIER_PT = 90


class Diagrams:
    """With `all_lanes`, the links are lanes that could be used, and their value is a unit's cost."""

    def __init__(self, scenes: Sequence[Scene], measure: str | None, *, all_lanes: bool = False) -> None:
        self._is_summary = any(map(summary.needs_summary, scenes))
        self._scenes = scenes = [summary.summarise(s) if summary.needs_summary(s) else s for s in scenes]
        self._measure, self._all_lanes = measure, all_lanes
        self._columns = [columns_of(scene, in_tiers=not all_lanes) for scene in scenes]
        self._rows = max(int(np.bincount(column, minlength=1).max()) for column in self._columns)
        self._scales = Scales(
            most_units=largest([scene.links.units for scene in scenes]),
            widest_pt=float(np.interp(self._rows, [8, 40], [9, 5])),
            largest_size=largest([scene.nodes.size for scene in scenes]),
            largest_radius_pt=float(np.interp(self._rows, [8, 40], [11, 6])),
            classes=Classes.of(np.concatenate([scene.links.value for scene in scenes])) if measure else None,
            strokes=strokes_of(scenes),
        )

    def keys(self) -> list[legend.Key]:
        if self._all_lanes:
            return [legend.site_key(self._scenes[0].nodes), legend.mode_key(self._scales)]
        return legend.lane_keys(self._scenes, self._scales, self._measure)

    def notes(self) -> list[str]:
        if self._is_summary:
            return [f"In a column of over {summary.MOST_ROWS} sites, sites and their lanes are grouped."]
        if self._all_lanes and len(self._scenes[0].links) <= _MOST_NUMBERED:
            return [terms.say("The number on a lane is its cost for one unit.")]
        return []

    def natural_width_pt(self) -> float:
        return 612 + _TIER_PT * (max(int(column.max(initial=2)) for column in self._columns) - 2)

    def natural_height_pt(self, width_pt: float) -> float:
        rows_pt = self._rows * float(np.interp(self._rows, [8, 20, 40], [46, 27, 17]))
        lanes = len(self._scenes[0].links)
        numbers_pt = 13.5 * lanes if self._all_lanes and lanes <= _MOST_NUMBERED else 0
        return _HEADING_PT + max(rows_pt, numbers_pt, 230)

    def paint(self, sheet: Drawing, panel: int, box: Box) -> None:
        scene = self._scenes[panel]
        nodes, links = scene.nodes, scene.links
        row_pt = (box.height - _HEADING_PT) / max(self._rows, 1)
        radii_pt = self._scales.radius_pt(nodes.size, 3) * min(
            0.45 * row_pt / self._scales.largest_radius_pt, 1
        )
        reach_pt = symbols.reach_pt(nodes, radii_pt)
        labels = [self._label(nodes, row, row_pt, box.width / 4) for row in range(len(nodes))]
        indent_pt = self._scales.largest_radius_pt + 6
        left, right = (
            indent_pt
            + max([50, *(_width_pt(labels[row], row_pt) for row in np.flatnonzero(nodes.role == role))])
            for role in ("supplier", "recipient")
        )
        column = self._columns[panel]
        last = int(column.max(initial=2)) + (not nodes.is_recipient.any())
        columns_x = np.linspace(box.left + left, box.right - right, last + 1)
        down = heights(scene, column, keep_order=self._all_lanes or len(self._scenes) > 1)
        xy_pt = np.column_stack(
            [columns_x[column], box.top - _HEADING_PT - down * (box.height - _HEADING_PT)]
        )

        sheet.lines([[(box.left, box.top - 14), (box.right, box.top - 14)]], RULE, 0.6)
        for role, x, side in zip(ROLES, np.linspace(columns_x[0], columns_x[-1], 3), (-1, 0, 1), strict=True):
            rows = np.flatnonzero(nodes.role == role)
            if len(rows):
                align = ("right", "center", "left")[side + 1]
                sheet.text(x + side * indent_pt, box.top - 12, f"{role.upper()}S", _HEADING, align=align)
            for row in rows if side else ():
                _write_beside(sheet, labels[row], x + side * indent_pt, xy_pt[row, 1], side, row_pt)

        lines = self._paint_lanes(sheet, scene, xy_pt, reach_pt)
        symbols.paint_sites(sheet, nodes, xy_pt, radii_pt)
        labeller = Labeller(
            sheet, Box(columns_x[0], box.bottom, columns_x[-1] - columns_x[0], box.height - 14)
        )
        labeller.reserve_around(xy_pt, reach_pt)
        for line in lines:
            labeller.avoid(line, 2)
        for row in np.flatnonzero(nodes.role == "depot"):
            if not labeller.beside(labels[row], xy_pt[row], reach_pt[row]):
                labeller.beside(Label(labels[row].rows[:1]), xy_pt[row], reach_pt[row])
        if len(links) <= _MOST_NUMBERED and not (self._all_lanes and self._is_summary):
            self._number_lanes(labeller, scene, lines)

    def _label(self, nodes: Nodes, row: int, row_pt: float, widest_pt: float) -> Label:
        size_pt = min(9.5, row_pt / 1.35)
        name_type = site_labels.name_type(nodes, row, size_pt)
        if self._all_lanes:
            noun = {"supplier": "supply", "depot": "throughput", "recipient": "demand"}[nodes.role[row]]
            quantity = f"{noun} {site_labels.short_amount(nodes.size[row])}" if nodes.size[row] else ""
        else:
            quantity = site_labels.quantity_text(nodes, row)
        name = name_type.shorten(nodes.name[row], min(widest_pt, 150))
        return Label([(name, name_type), (quantity, site_labels.quantity_type(nodes, row, max(size_pt, 3)))])

    def _paint_lanes(self, sheet: Drawing, scene: Scene, xy_pt: Floats, reach_pt: Floats) -> list[Floats]:
        links, colors = scene.links, self._scales.link_colors(scene)
        starts_pt, ends_pt = xy_pt[links.origin], xy_pt[links.destination]
        strokes, is_depot = self._scales.link_strokes(links), scene.nodes.role == "depot"
        depots = Depots(xy_pt[is_depot], reach_pt[is_depot], float(np.interp(self._rows, [15, 30], [24, 0])))
        if self._all_lanes:
            return self._paint_network(sheet, scene, starts_pt, ends_pt, depots)
        widths_pt = self._scales.link_widths_pt(links)
        room_pt = np.array(list(map(patterns.room_pt, widths_pt, strokes)))
        starts_pt[:, 1] += _stacked(links.origin, ends_pt[:, 1], room_pt + 0.6)
        ends_pt[:, 1] += _stacked(links.destination, starts_pt[:, 1], widths_pt * 1.5 + 3.5)
        ends_pt[:, 0] -= reach_pt[links.destination] + 1.5
        lines = courses(starts_pt, ends_pt, room_pt, depots)
        ribbons.paint_arrows(sheet, lines, colors, widths_pt, ends_pt, np.zeros(len(links)), strokes)
        return lines

    def _paint_network(
        self, sheet: Drawing, scene: Scene, starts_pt: Floats, ends_pt: Floats, depots: Depots
    ) -> list[Floats]:
        links, colors = scene.links, np.array(self._scales.link_colors(scene))
        width_pt = float(np.interp(len(links), [50, 600], [0.8, 0.25]))
        if not (len(depots.xy_pt) or self._scales.strokes):
            sheet.lines(list(np.stack([starts_pt, ends_pt], axis=1)), list(colors), width_pt, gid="lanes")
            return list(np.linspace(starts_pt, ends_pt, 400, axis=1)) if len(links) <= _MOST_NUMBERED else []
        pair = links.origin * len(scene.nodes) + links.destination
        aside_pt = _stacked(pair, np.zeros(len(links)), np.full(len(links), 5.0))[:, None] * (0, 1)
        widths_pt = np.full(len(links), width_pt)
        lines = courses(starts_pt + aside_pt, ends_pt + aside_pt, widths_pt, depots, straight=True)
        for mode, stroke in (self._scales.strokes or {"road": SOLID}).items():
            (rows,) = (links.mode == mode).nonzero()
            name = "lanes" if stroke == SOLID else f"lanes-{len(sheet.ax.collections)}"
            bold_pt = width_pt if stroke == SOLID else 1.6 * width_pt
            patterns.paint_lines(
                sheet, [lines[row] for row in rows], list(colors[rows]), bold_pt, stroke, gid=name
            )
        return lines if len(links) <= _MOST_NUMBERED else []

    def _number_lanes(self, labeller: Labeller, scene: Scene, lines: list[Floats]) -> None:
        values = scene.links.value if self._all_lanes else scene.links.units
        # At this point along them, the lanes of a complete network are evenly spaced, one above another.
        evenly = 1 - 1 / (np.count_nonzero(scene.nodes.is_recipient) + 1)
        at, pull = (float(evenly), 100) if self._all_lanes else (0.75, 0.5)
        for line, value, color in zip(lines, values, self._scales.link_colors(scene), strict=True):
            labeller.tag(site_labels.short_amount(value), line, color, at=at, pull=pull)


def _stacked(site: Indices, far_y: Floats, room_pt: Floats) -> Floats:
    """Offsets that lay the lanes of each site one above another, in the order of their far ends."""
    offsets_pt = np.zeros(len(site))
    for each in np.unique(site):
        (lanes,) = (site == each).nonzero()
        lanes = lanes[np.argsort(far_y[lanes], kind="stable")]
        total_pt = room_pt[lanes].sum()
        offsets_pt[lanes] = (room_pt[lanes].cumsum() - room_pt[lanes] / 2 - total_pt / 2) * min(
            1, 24 / total_pt
        )
    return offsets_pt


def _is_stacked(label: Label, row_pt: float) -> bool:
    return label.size_pt[1] + 2 <= row_pt


def _width_pt(label: Label, row_pt: float) -> float:
    return (
        label.size_pt[0]
        if _is_stacked(label, row_pt)
        else sum(style.width_pt(text) + 3 for text, style in label.rows)
    )


def _write_beside(sheet: Drawing, label: Label, x: float, y: float, side: int, row_pt: float) -> None:
    """The quantity goes under the name if the row is high enough, else beyond it."""
    (name, name_type), (quantity, quantity_type) = label.rows
    align = "left" if side > 0 else "right"
    if _is_stacked(label, row_pt):
        sheet.text(x, y - 1, name, name_type, align=align)
        sheet.text(x, y - 1 - quantity_type.line_pt, quantity, quantity_type, align=align)
    else:
        foot = y - name_type.line_pt / 2
        sheet.text(x, foot, name, name_type, align=align)
        sheet.text(
            x + side * (name_type.width_pt(name) + 5), foot + 0.4, quantity, quantity_type, align=align
        )
