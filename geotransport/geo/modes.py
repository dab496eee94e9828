"""The source of km and lines for each mode. A mode of the user's own goes where the road does."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geotransport.geo.roads import BuiltinRouter
from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.lanes import KM_SOURCES, ROAD, Lanes
from geotransport.model.notices import Notice, listing
from geotransport.model.routing import Distances, Router
from geotransport.model.sites import Sites
from geotransport.model.sphere import great_circle_km, to_lonlat, to_xyz

_STEP_KM = 100
_INLAND_KM = 100
"""A port's town may lie some way from its quay."""


def router_by(mode: str, roads: Router) -> Router:
    if mode == "sea":
        from geotransport.geo.sea import SeaRouter

        return SeaRouter()
    if mode == "air":
        return GreatCircle()
    if mode in ("rail", "barge"):
        # A truck's street-level route says no more about a railway than our own roads do.
        return AlongRoads(roads if roads.km_source == "straight" else BuiltinRouter())
    return roads


class GreatCircle:
    km_source = "great-circle"
    description = "the great circle, with nothing added for detours"

    def measure(self, origins: Floats, destinations: Floats) -> Distances:
        return Distances(great_circle_km(to_xyz(origins)[:, None], to_xyz(destinations)))

    def trace(self, origins: Floats, destinations: Floats) -> list[Floats]:
        return [_arc(start, end) for start, end in zip(origins, destinations, strict=True)]


def _arc(start: Floats, end: Floats) -> Floats:
    ends = to_xyz(np.array([start, end]))
    while len(ends) < 1000 and great_circle_km(ends[0], ends[1]) > _STEP_KM:
        halved = np.repeat(ends, 2, axis=0)[:-1]
        halved[1::2] = to_xyz(to_lonlat(ends[:-1] + ends[1:]))
        ends = halved
    return np.vstack([start, to_lonlat(ends[1:-1]), end])


@dataclass(frozen=True)
class AlongRoads:
    """No open network of railways or waterways is whole enough to route on."""

    roads: Router
    km_source = "by-road"
    description = "estimated as the distance by road, with no check that there is a railway or a waterway"

    def measure(self, origins: Floats, destinations: Floats) -> Distances:
        return self.roads.measure(origins, destinations)

    def trace(self, origins: Floats, destinations: Floats) -> list[Floats]:
        return self.roads.trace(origins, destinations)


def doubtful_ways(sites: Sites, lanes: Lanes) -> Iterator[Notice]:
    """Of the lanes by another mode than road, once they are measured."""
    if not lanes.has_modes:
        return
    lanes = lanes.take(lanes.mode != ROAD)
    is_measured = sites.is_located[lanes.origin] & sites.is_located[lanes.destination]
    lanes = lanes.take(is_measured & (lanes.km_source != KM_SOURCES.index("given")))
    yield from _inland_ports(sites, lanes.take(lanes.mode == "sea"))
    if len(lost := lanes.take(np.isnan(lanes.km))):
        named = map("{} → {} by {}".format, sites.name[lost.origin], sites.name[lost.destination], lost.mode)
        message = f"No way was found for {listing(list(dict.fromkeys(named)), 5)}. Give their km in a table of lanes."
        yield Notice("no-way", message, tuple(sites.id[np.union1d(lost.origin, lost.destination)]))


def _inland_ports(sites: Sites, by_sea: Lanes) -> Iterator[Notice]:
    if not len(ports := np.union1d(by_sea.origin, by_sea.destination)):
        return
    from geotransport.geo.sea import coast_km

    inland_km = coast_km(sites.lon_lat[ports])
    if (is_inland := inland_km > _INLAND_KM).any():
        ports, inland_km = ports[is_inland], inland_km[is_inland]
        named = dict.fromkeys(
            f"{name} ({terms.length(km, 0)})" for name, km in zip(sites.name[ports], inland_km, strict=True)
        )
        message = f"Far from any water that ships use: {listing(list(named))}."
        remedy = "Add the port as a depot, or check the position."
        yield Notice("inland-port", f"{message} {remedy}", tuple(sites.id[ports]))
