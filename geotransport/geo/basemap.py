"""The background of a map, from Natural Earth: cut to an extent and thinned to a scale."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
import shapely
from numpy.typing import NDArray

from geotransport.geo.resources import data_path
from geotransport.model.arrays import Floats, Ints

Layer = Literal["land", "lakes", "borders", "regions", "rivers", "roads", "urban", "seas"]
Geometries = NDArray[np.object_]

STEP_DEG = 0.001
"""The grid that the file's coordinates lie on."""


@dataclass(frozen=True)
class Extent:
    """In degrees. To cross the 180th meridian, let `east` pass 180 or `west` pass -180."""

    west: float
    south: float
    east: float
    north: float


@dataclass(frozen=True, eq=False)
class Features:
    """Shapely geometries in (longitude, latitude). Simplified polygons are fit to draw, not always valid."""

    shapes: Geometries
    names: NDArray[np.str_]
    """The country of each piece of `land` and the name of each of the `seas`; otherwise ""."""


def features(layer: Layer, extent: Extent, *, pixel_deg: float) -> Features:
    """What a map of the extent shows of a layer, if one of its pixels spans `pixel_deg` of longitude.

    Longitudes run on past ±180 as the extent's do. `regions`, `borders`, `rivers` and `roads` are lines.
    """
    packed = _load(layer)
    west, south, east, north = packed.bounds.T
    # Natural Earth ranks features by the web-map zoom level at which they first appear.
    wanted = (
        (packed.zoom <= math.log2(360 / 256 / pixel_deg)) & (north > extent.south) & (south < extent.north)
    )
    if packed.first_ring is not None:
        wanted &= np.maximum(east - west, north - south) > 1.5 * pixel_deg
    shapes, names = [], []
    for turn_deg in (-360, 0, 360):
        (rows,) = (wanted & (east + turn_deg > extent.west) & (west + turn_deg < extent.east)).nonzero()
        shapes.append(packed.shapes(rows, turn_deg))
        names.append(packed.names[rows])
    cut = _clipped(np.concatenate(shapes), extent)
    simple = shapely.simplify(cut, pixel_deg / 3, preserve_topology=False)
    kept = shapely.length(simple) > 0  # A small loop of road simplifies to a point.
    return Features(simple[kept], np.concatenate(names)[kept])


def _clipped(shapes: Geometries, extent: Extent) -> Geometries:
    bounds = extent.west, extent.south, extent.east, extent.north
    try:
        return shapely.clip_by_rect(shapes, *bounds)
    except shapely.errors.GEOSException:  # The quick way fails where an edge only grazes a shape.
        cut = np.asarray(shapely.intersection(shapes, shapely.box(*bounds)))
        cut[shapely.get_dimensions(cut) != shapely.get_dimensions(shapes)] = shapely.Point()
        return cut


@dataclass(frozen=True, eq=False)
class _Packed:
    """A whole layer as flat arrays, so that only the features in view become geometries."""

    lon_lat: Floats
    first_vertex: Ints
    """Of each line or ring, and one past the last."""
    first_ring: Ints | None
    """Of each polygon; None in a layer of lines."""
    bounds: Floats
    zoom: Floats
    names: NDArray[np.str_]

    def shapes(self, rows: Ints, turn_deg: float) -> Geometries:
        if not len(rows):
            return np.empty(0, dtype=object)
        if self.first_ring is None:
            vertices, line = _members(self.first_vertex, rows)
            return np.asarray(shapely.linestrings(self.lon_lat[vertices] + (turn_deg, 0), indices=line))
        rings, polygon = _members(self.first_ring, rows)
        vertices, ring = _members(self.first_vertex, rings)
        outlines = shapely.linearrings(self.lon_lat[vertices] + (turn_deg, 0), indices=ring)
        return np.asarray(shapely.polygons(np.asarray(outlines), indices=polygon))


def _members(first: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """The members of the chosen groups, and for each the place of its group among those."""
    counts = first[groups + 1] - first[groups]
    place = np.repeat(np.arange(len(groups)), counts)
    return np.arange(len(place)) + (first[groups] - counts.cumsum() + counts)[place], place


@cache
def _load(layer: Layer) -> _Packed:
    """The reverse of `pack` in scripts/build_basemap.py."""
    with np.load(data_path("basemap.npz")) as file:
        stored = {key.partition(".")[2]: file[key] for key in file.files if key.startswith(f"{layer}.")}
    unsigned = np.ascontiguousarray(stored["steps"].T).view("<i4").reshape(2, -1)
    lon_lat = ((unsigned >> 1) ^ -(unsigned & 1)).cumsum(axis=1) * STEP_DEG
    first_vertex = np.r_[0, stored["vertex_counts"].cumsum()]
    first_ring = np.r_[0, stored["ring_counts"].cumsum()] if "ring_counts" in stored else None
    starts = (first_vertex if first_ring is None else first_vertex[first_ring])[:-1]
    bounds = np.vstack([extreme.reduceat(lon_lat, starts, axis=1) for extreme in (np.minimum, np.maximum)])
    return _Packed(
        lon_lat.T, first_vertex, first_ring, bounds.T, stored["zoom"].astype(float), stored["name"]
    )
