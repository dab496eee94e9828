"""The projected basemap that a thematic map is drawn on."""

from typing import cast

import numpy as np
import shapely
from matplotlib.path import Path

from geotransport.geo import basemap
from geotransport.geo.basemap import Features, Geometries, Layer
from geotransport.model.arrays import Floats, Ints
from geotransport.render.pictures.labels import Labeller
from geotransport.render.pictures.overlay import Georeference
from geotransport.render.pictures.projection import Viewport
from geotransport.render.pictures.sheet import Drawing
from geotransport.render.pictures.style import RULE, blend

WATER = "#d3e2ec"
_PALE_WATER = "#f3f7fa"
SHORE = "#a3b9c8"
HOME = "#fcfbf7"
_ABROAD = "#ebeae5"
_URBAN = "#f0ece3"
_ROAD = "#dfdad0"
_REGION = "#d5d1c8"
_RIVER = "#c3d7e5"
_BORDER = "#9d9a94"
_BORDER_DOUBT_M = 3_000
_MOST_METRES_PER_PT: dict[Layer, float] = {"roads": 2_500, "urban": 2_500, "rivers": 9_000}


class Canvas:
    """Call `paint_ground`, add any tinted areas (clipped to `settled`), call `paint_lines`, add the rest."""

    def __init__(
        self, sheet: Drawing, viewport: Viewport, subjects_pt: Floats, *, tinted: bool = False
    ) -> None:
        """Countries that hold any of `subjects_pt` are `home`, and lighter than their neighbours.

        `tinted` makes the water paler, so that a blue area cannot pass for it.
        """
        self.is_tinted, self._water = tinted, _PALE_WATER if tinted else WATER
        self.sheet, self.viewport, self.box = sheet, viewport, viewport.box
        sheet.ax.add_artist(Georeference(viewport))
        self.labeller = Labeller(sheet, self.box)
        self.countries = self.layer("land")
        self._borders = self.layer("borders").shapes
        self.land = compound_path(self.countries.shapes)
        points = np.asarray(shapely.points(subjects_pt[:: len(subjects_pt) // 20_000 + 1]))
        held = self._held_in_each_piece(points)
        _, country = np.unique(self.countries.names, return_inverse=True)
        # In a dense network, border towns that fall on the wrong side do not make a country home.
        is_dense = len(points) > 100
        inland = self._held_in_each_piece(self._clear_of_borders(points)) if is_dense else held
        self.is_home = np.bincount(country, inland)[country] > min(len(subjects_pt) / 500, 4)
        self.settled = compound_path(self.countries.shapes[self.is_home & (held > 0)])
        """Home, without the islands that hold no subject."""
        self.home = compound_path(self.countries.shapes[self.is_home])

    def layer(self, layer: Layer) -> Features:
        """In points on the sheet, cut to the frame."""
        viewport = self.viewport
        if viewport.metres_per_pt > _MOST_METRES_PER_PT.get(layer, np.inf):
            return Features(np.empty(0, dtype=object), np.empty(0, dtype=str))
        found = basemap.features(layer, viewport.extent, pixel_deg=viewport.degrees_per_pt * 0.7)
        names = found.names
        # Long straight edges, such as the 49th parallel, must bend with the projection.
        shapes = shapely.transform(shapely.segmentize(found.shapes, 1), viewport.project)
        if viewport.metres_per_pt < 250 and layer in ("rivers", "roads", "urban"):
            shapes = _rounded(shapes)
            names = np.full(len(shapes), "")
        if layer in ("land", "seas", "urban"):
            shapes = shapely.buffer(shapes, 0)
        shapes = shapely.clip_by_rect(shapes, *self.box.bounds)
        kept = ~shapely.is_empty(shapes)
        return Features(shapes[kept], names[kept])

    def paint_ground(self) -> None:
        sheet, box, shapes = self.sheet, self.box, self.countries.shapes
        sheet.shapes([self._globe()], self._water, clip=box)
        # The fill covers the inner half of the shore's stroke, and with it the cut at the 180th meridian.
        sheet.shapes([self.land], "none", SHORE, 1.1, clip=box)
        for chosen, color in ((~self.is_home, _ABROAD), (self.is_home, HOME)):
            sheet.shapes([compound_path(shapes[chosen])], color, color, 0.3, clip=box)
        urban = blend(_URBAN, HOME, 0.5) if self.viewport.is_close_up else _URBAN
        sheet.shapes([compound_path(self.layer("urban").shapes)], urban, clip=self.home)

    def paint_lines(self) -> None:
        sheet, box = self.sheet, self.box
        zoom = float(np.interp(self.viewport.metres_per_pt, [40, 600], [2, 1]))
        for layer, color, width_pt, clip in (
            ("roads", _ROAD, 0.4 * zoom, self.home),
            ("regions", _REGION, 0.5 * zoom, self.home),
            ("rivers", _RIVER, 0.55 * zoom**2.5, self.land),
        ):
            lines = self.layer(cast(Layer, layer)).shapes
            sheet.shapes([compound_path(lines)], "none", color, width_pt, clip=clip, capstyle="round")
        sheet.shapes([compound_path(self.layer("lakes").shapes)], self._water, SHORE, 0.3, clip=box)
        sheet.shapes([compound_path(self._borders)], "none", _BORDER, 0.6, clip=box)
        if self.viewport.view.is_regional:
            sheet.shapes([box.outline], "none", RULE, 0.6)

    def _clear_of_borders(self, points: Geometries) -> Geometries:
        """All of them, where most lie by a border, as in a city state."""
        doubt_pt = _BORDER_DOUBT_M / self.viewport.metres_per_pt
        _, near = shapely.STRtree(points).query(self._borders, "dwithin", doubt_pt)
        clear = np.delete(points, near)
        return clear if 2 * len(clear) > len(points) else points

    def _held_in_each_piece(self, points: Geometries) -> Ints:
        shapes = self.countries.shapes
        pieces, held = shapely.STRtree(points).query(shapes, predicate="intersects")
        if len(shapes):  # A port may lie just off the simplified coast.
            _, nearest = shapely.STRtree(shapes).query_nearest(np.delete(points, held)[:300], max_distance=6)
            pieces = np.r_[pieces, nearest]
        return np.bincount(pieces, minlength=len(shapes))

    def _globe(self) -> Path:
        if self.viewport.view.is_regional:
            return self.box.outline
        extent = self.viewport.extent
        edge = shapely.segmentize(shapely.box(extent.west, extent.south, extent.east, extent.north), 2)
        return Path(self.viewport.project(shapely.get_coordinates(edge)), closed=True)


def _rounded(shapes: Geometries) -> Geometries:
    """Chaikin's corner cutting. Up close, the corners of a generalised line are an artefact."""

    def cut(line: shapely.LineString) -> Floats:
        points = shapely.get_coordinates(line)
        for _ in range(3):
            inner = np.linspace(points[:-1], points[1:], 5, axis=1)[:, 1::2].reshape(-1, 2)
            points = np.vstack([inner, inner[:1]] if line.is_closed else [points[:1], inner, points[-1:]])
        return points

    return np.array(
        [
            shapely.Polygon(cut(part.exterior), [cut(hole) for hole in part.interiors])
            if isinstance(part, shapely.Polygon)
            else shapely.LineString(cut(part))
            for part in shapely.get_parts(shapes)
        ],
        dtype=object,
    )


def compound_path(shapes: Geometries) -> Path:
    """Many lines, or many polygons with their holes, as one path: far quicker to draw than one each."""
    parts = shapely.get_parts(shapes)
    if (shapely.get_dimensions(parts) == 2).any():
        parts = shapely.get_rings(shapely.orient_polygons(parts))
    vertices, part = shapely.get_coordinates(parts, return_index=True)
    return Path(vertices, np.where(np.diff(part, prepend=-1), Path.MOVETO, Path.LINETO))
