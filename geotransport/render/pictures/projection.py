"""A projection that suits a set of positions, fitted to a box on the sheet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from pyproj import Geod, Proj

from geotransport.geo.basemap import Extent
from geotransport.model.arrays import Floats
from geotransport.model.sphere import longitudes_near
from geotransport.render.pictures.sheet import Box
from geotransport.render.seam import central_meridian, pieces

_LEAST_SPAN_M = 1_000
_LONE_SPAN_M = 40_000
# Further from its centre than this, an azimuthal map bends shapes too much and its scale bar would mislead.
_REGIONAL_REACH_M = 5_000_000
EARTH = Geod(ellps="WGS84")


@dataclass(frozen=True, eq=False)
class View:
    """Equal-area, so service areas compare fairly: Lambert azimuthal for a region, else Equal Earth."""

    proj: Proj
    central_lon: float
    is_regional: bool
    centre_m: Floats
    span_m: Floats

    @classmethod
    def around(cls, lon_lat: Floats, routes: Sequence[Floats] = ()) -> Self:
        central_lon = central_meridian(lon_lat[:, 0], routes)
        lon_lat = np.concatenate([lon_lat, *routes])
        lon, lat = longitudes_near(lon_lat[:, 0], central_lon), lon_lat[:, 1]
        central_lat = (lat.min() + lat.max()) / 2
        reach_m = EARTH.inv(np.full_like(lon, central_lon), np.full_like(lat, central_lat), lon, lat)[2].max()
        is_regional = bool(reach_m < _REGIONAL_REACH_M)
        if is_regional:
            proj = Proj(f"+proj=laea +lon_0={central_lon} +lat_0={central_lat} +ellps=WGS84")
        else:
            proj = Proj(f"+proj=eqearth +lon_0={central_lon} +ellps=WGS84 +over")
        xy_m = np.array(proj(lon.tolist(), lat.tolist()))
        low, high = xy_m.min(axis=1), xy_m.max(axis=1)
        span_m = np.maximum(high - low, _LEAST_SPAN_M if reach_m > 1 else _LONE_SPAN_M)
        # The background has no streets, so a city is known by its outline and its districts: step back.
        span_m *= np.interp(span_m.max(), [10_000, 50_000], [2.2, 1])
        return cls(proj, central_lon, is_regional, (low + high) / 2, span_m)

    @property
    def height_over_width(self) -> float:
        return float(self.span_m[1] / self.span_m[0])


@dataclass(frozen=True, eq=False)
class Viewport:
    view: View
    box: Box
    margin_pt: float = 35
    """Between the outermost positions and the frame: room for their labels."""

    @cached_property
    def metres_per_pt(self) -> float:
        size_pt = np.array([self.box.width, self.box.height])
        return float((self.view.span_m / np.maximum(size_pt - 2 * self.margin_pt, 0.7 * size_pt)).max())

    @property
    def is_close_up(self) -> bool:
        """Whether the basemap's errors, of a kilometre or so, are plain to see."""
        return self.metres_per_pt < 100

    def place(self, lon_lat: Floats) -> Floats:
        """Points on the sheet, for longitudes in any turn of the globe."""
        return self.project(
            np.column_stack([longitudes_near(lon_lat[:, 0], self.view.central_lon), lon_lat[:, 1]])
        )

    def trace(self, route: Floats) -> list[Floats]:
        """The route on the sheet: in pieces, if it leaves a map of the world by one side."""
        if self.view.is_regional:
            return [self.place(route)]
        return [self.project(piece) for piece in pieces(route, self.view.central_lon)]

    def project(self, lon_lat: Floats) -> Floats:
        """Points on the sheet, for longitudes within `extent`."""
        lon, lat = lon_lat.T
        xy_m = np.column_stack(
            self.view.proj(*((lon, lat) if len(lon) > 1 else (lon.tolist(), lat.tolist())))
        )
        return np.asarray((xy_m - self.view.centre_m) / self.metres_per_pt + self.box.centre)

    def unproject(self, xy_pt: Floats) -> Floats:
        x_m, y_m = ((xy_pt - self.box.centre) * self.metres_per_pt + self.view.centre_m).T
        return np.column_stack(self.view.proj(x_m.tolist(), y_m.tolist(), inverse=True))

    @cached_property
    def extent(self) -> Extent:
        """All that the box shows, and a little more."""
        central_lon, wider = self.view.central_lon, self.box.grown(12)
        x, y = np.meshgrid(np.linspace(wider.left, wider.right, 25), np.linspace(wider.bottom, wider.top, 25))
        lon, lat = self.unproject(np.column_stack([x.ravel(), y.ravel()])).T
        if not (self.view.is_regional and np.isfinite(lon).all()):
            return Extent(central_lon - 180, -89.9, central_lon + 180, 89.9)
        lon = longitudes_near(lon, central_lon)
        if np.ptp(lon) > 270:  # A pole is in view.
            south, north = (lat.min(), 90) if lat.mean() > 0 else (-90, lat.max())
            return Extent(central_lon - 180, south, central_lon + 180, north)
        return Extent(lon.min(), lat.min(), lon.max(), lat.max())

    @property
    def degrees_per_pt(self) -> float:
        """Of longitude, at the middle latitude."""
        middle_lat = min(abs(self.extent.south + self.extent.north) / 2, 60)
        return self.metres_per_pt / (111_320 * math.cos(math.radians(middle_lat)))
