"""Where a map is and how large: a scale bar, and the names of countries, seas and towns."""

import math
import re

import numpy as np
import shapely

from geotransport.geo.basemap import Features
from geotransport.geo.places import towns_in
from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.names import fold
from geotransport.render.pictures.canvas import Canvas
from geotransport.render.pictures.fonts import Type, has_font
from geotransport.render.pictures.labels import Label
from geotransport.render.pictures.projection import EARTH
from geotransport.render.pictures.scales import round_down
from geotransport.render.pictures.sheet import Box
from geotransport.render.pictures.style import MUTED, PAPER
from geotransport.render.pictures.symbols import circle

_COUNTRY = Type(8.5, "Semibold", "#a09e98")
_SEA = Type(9, "It", "#7397b0")
_TOWN = Type(7.5, color="#8a8d90")
_WALL_TOWN = Type(7.5, "It", "#666b70")
_SCALE = Type(8, color=MUTED)
_SHORT_NAMES = {
    "United States of America": "United States",
    "People's Republic of China": "China",
    "Czech Republic": "Czechia",
}
_LEAST_AREA_PT2 = 1_800
_AREA_PER_TOWN_PT2 = 22_000


def add_scale_bar(canvas: Canvas) -> None:
    """In the emptiest corner. A map of the world has no one scale, and gets none."""
    viewport, frame = canvas.viewport, canvas.box.grown(-10)
    if not viewport.view.is_regional:
        return
    length = round_down(terms.distance(min(frame.width / 5, 110) * viewport.metres_per_pt / 1000))
    km = length / terms.distance(1.0)
    width_pt, height_pt = km * 1000 / viewport.metres_per_pt, 5 + _SCALE.line_pt
    corners = [
        Box(left, bottom, width_pt, height_pt)
        for bottom in (frame.bottom, frame.top - height_pt)
        for left in (frame.left, frame.right - width_pt)
    ]
    box = min(corners, key=lambda corner: canvas.labeller.ink_share(corner.grown(6)))
    # The scale drifts a little away from the centre, so the bar is made true where it lies.
    west, east = viewport.unproject(np.array([[box.left, box.bottom], [box.right, box.bottom]]))
    right = box.left + width_pt * km * 1000 / EARTH.inv(*west, *east)[2]
    bar = [(box.left, box.bottom + 3), (box.left, box.bottom), (right, box.bottom), (right, box.bottom + 3)]
    canvas.sheet.lines([bar], MUTED, 0.8, gid="scale-bar")
    canvas.sheet.text(
        (box.left + right) / 2, box.bottom + 2, terms.length(km), _SCALE, align="center", halo=PAPER
    )
    canvas.labeller.reserve(box.grown(4))


def name_countries_and_seas(canvas: Canvas) -> None:
    countries = canvas.countries
    # Grey letters get lost on a tint, and within one city the country is no help.
    unnamed = canvas.is_home & (canvas.is_tinted or canvas.viewport.is_close_up)
    for name, spots_pt in _roomy_spots(Features(countries.shapes[~unnamed], countries.names[~unnamed])):
        label = Label([(_SHORT_NAMES.get(name, name).upper(), _COUNTRY)])
        canvas.labeller.over(label, _spots_with_room(*spots_pt, label), most_ink=0.004, halo=None)
    seas = canvas.layer("seas")
    land = shapely.union_all(shapely.buffer(shapely.simplify(countries.shapes, 2), 0))
    for name, spots_pt in _roomy_spots(Features(shapely.difference(seas.shapes, land), seas.names)):
        label = Label([(line, _SEA) for line in _SEA.wrap(name, 70)])
        canvas.labeller.over(label, _spots_with_room(*spots_pt, label), most_ink=0.004, halo=None)


def name_towns(canvas: Canvas, site_names: list[str], *, for_wall: bool = False) -> None:
    """The largest towns that are not sites, well spread, wherever they are in nobody's way."""
    extent, box = canvas.viewport.extent, canvas.box
    style, most_ink, density = (_WALL_TOWN, 0.12, 4) if for_wall else (_TOWN, 0.004, 1)
    least_population = int(np.clip(canvas.viewport.metres_per_pt**1.5 * 3 / density, 500, 2e6))
    towns = towns_in(extent.west, extent.south, extent.east, extent.north, min_population=least_population)
    known, named_pt = set(map(fold, site_names)), list[Floats]()
    if for_wall:
        known |= {fold(part) for name in site_names for part in re.split(r", | \(", name)}
    towns = towns[: 150 * density]
    towns_pt = canvas.viewport.place(np.reshape([(town.lon, town.lat) for town in towns], (-1, 2)))
    for place, (town, xy_pt) in enumerate(zip(towns, towns_pt, strict=True)):
        is_suburb = any(math.dist(xy_pt, larger) < 16 for larger in towns_pt.tolist()[:place])
        if (
            is_suburb
            or fold(town.name) in known
            or not has_font(town.name)
            or any(math.dist(xy_pt, other) < 55 / math.sqrt(density) for other in named_pt)
            or canvas.labeller.ink_share(Box(xy_pt[0], xy_pt[1], 0, 0).grown(1)) > (1 if for_wall else 0)
        ):
            continue
        if canvas.labeller.beside(Label([(town.name, style)]), xy_pt, 1, most_ink=most_ink):
            canvas.sheet.shapes([circle(xy_pt, 1.5)], style.color, PAPER, 0.4)
            canvas.labeller.reserve_around(xy_pt[None], np.array([2.0]))
            named_pt.append(xy_pt)
        if len(named_pt) >= density * box.width * box.height / _AREA_PER_TOWN_PT2 * (
            2 if canvas.viewport.is_close_up else 1
        ):
            break


def _roomy_spots(areas: Features) -> list[tuple[str, tuple[Floats, shapely.Geometry]]]:
    """For each name, largest first: points inside its largest piece, the deepest first, and that piece."""
    pieces, owner = shapely.get_parts(areas.shapes, return_index=True)
    sizes_pt2 = shapely.area(pieces)
    found: dict[str, tuple[Floats, shapely.Geometry]] = {}
    for piece in np.argsort(-sizes_pt2, kind="stable")[: np.count_nonzero(sizes_pt2 > _LEAST_AREA_PT2)]:
        if (name := str(areas.names[owner[piece]])) not in found:
            shape = shapely.simplify(pieces[piece], 1.5)
            left, bottom, right, top = shape.bounds
            grid = np.reshape(
                np.meshgrid(np.linspace(left, right, 17), np.linspace(bottom, top, 17)), (2, -1)
            ).T
            inside = grid[shapely.contains_xy(shape, grid)]
            depth_pt = shapely.distance(shape.boundary, shapely.points(inside))
            found[name] = (inside[np.argsort(-depth_pt, kind="stable")], shape)
    return list(found.items())


def _spots_with_room(spots_pt: Floats, shape: shapely.Geometry, label: Label) -> Floats:
    half_pt = np.array(label.size_pt) / 2 + 2
    (left, bottom), (right, top) = (spots_pt - half_pt).T, (spots_pt + half_pt).T
    return np.compress(shapely.contains(shape, shapely.box(left, bottom, right, top)), spots_pt, axis=0)
