"""The shortest way by sea between ports: out to the lanes in sight, and along them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geotransport.geo.sea.chart import chart
from geotransport.geo.sea.waters import arcs
from geotransport.model.arrays import Bools, Floats, Ints
from geotransport.model.routing import Distances
from geotransport.model.sphere import great_circle_km, to_lonlat, to_xyz

FARTHEST_INLAND_KM = 200.0
"""A position further than this from navigable water has no way by sea."""

_SIGHTED = [*range(1, 49), *range(50, 400, 5)]
"""The waypoints that a port tries to steer for, by their rank in nearness."""
_BERTHS = (1, 3, 8, 20, 50, 120, 300)
"""The points of shore that a port tries in turn, likewise: the nearest may be up a creek."""
_HARBOUR_KM = (0.2, 3.0, 10.0)
"""The coast is drawn too coarsely to show the way out of a harbour, so this much of it is taken on trust."""
_DIRECT_KM = 1_500.0
"""Ports this close may sail straight for each other. Further apart, the waypoints cost next to nothing."""
_DRAWN_STEP_KM = 100.0
_PORTS_AT_ONCE = 64


def coast_km(positions: Floats) -> Floats:
    """How far each position lies from water that a seagoing ship can use; 0 if it is afloat."""
    return great_circle_km(to_xyz(positions), chart().waters.berths(positions))


@dataclass(frozen=True)
class SeaRouter:
    @property
    def km_source(self) -> str:
        return "sea-lanes"

    @property
    def description(self) -> str:
        return "estimated as the shortest way along Eurostat's shipping lanes, straightened over open water"

    def measure(self, origins: Floats, destinations: Floats) -> Distances:
        if len(origins) > len(destinations):
            return Distances(self.measure(destinations, origins).km.T.copy())
        starts, ends = _Ports.at(origins), _Ports.at(destinations)
        km = np.full((len(origins), len(destinations)), np.inf)
        for port, to_waypoints, _ in starts.searches():
            by_lanes = (to_waypoints[ends.waypoints] + ends.waypoint_km).min(axis=1)
            afloat = np.minimum(by_lanes, _direct_km(starts.berths[port], ends.berths))
            km[port] = starts.ashore_km[port] + afloat + ends.ashore_km
            km[port, (destinations == origins[port]).all(axis=1) & np.isfinite(km[port])] = 0
        return Distances(np.where(np.isfinite(km), km, np.nan))

    def trace(self, origins: Floats, destinations: Floats) -> list[Floats]:
        """Longitudes stay within ±180. Where there is no way, the line is only its two ends."""
        positions, start_of = np.unique(origins, axis=0, return_inverse=True)
        starts, ends = _Ports.at(positions), _Ports.at(destinations)
        lines = list(np.stack([origins, destinations], axis=1))
        waypoints = chart().waypoints.data
        for port, to_waypoints, previous in starts.searches():
            (lanes,) = (start_of.ravel() == port).nonzero()
            for lane, direct_km in zip(
                lanes, _direct_km(starts.berths[port], ends.berths[lanes]), strict=True
            ):
                by_lanes = to_waypoints[ends.waypoints[lane]] + ends.waypoint_km[lane]
                km = min(by_lanes.min(), direct_km) + ends.ashore_km[lane]
                if np.isinf(km) or (origins[lane] == destinations[lane]).all():
                    continue
                path = []
                node = (
                    ends.waypoints[lane, by_lanes.argmin()] if by_lanes.min() < direct_km else len(waypoints)
                )
                while node < len(waypoints):
                    path.append(node)
                    node = previous[node]
                turns = np.vstack([starts.berths[port], waypoints[path[::-1]], ends.berths[lane]])
                points, leg = arcs(turns[:-1], turns[1:], _DRAWN_STEP_KM)
                afloat = points[np.r_[True, leg[1:] == leg[:-1]]]
                lines[lane] = np.vstack([origins[lane], afloat, destinations[lane]])
        return lines


@dataclass(frozen=True, eq=False)
class _Ports:
    berths: Floats
    """Vectors: where each takes to the water."""
    ashore_km: Floats
    """From its position to its berth; infinite if that is too far."""
    waypoints: Ints
    waypoint_km: Floats
    """From its berth to each of its `waypoints`; infinite where land is in the way."""

    @staticmethod
    def at(positions: Floats) -> "_Ports":
        sea = chart()
        berths = sea.waters.berths(positions)
        waypoints = np.zeros((len(positions), len(_SIGHTED)), dtype=np.int64)
        km = np.full(waypoints.shape, np.inf)
        (left,) = (coast_km(positions) <= FARTHEST_INLAND_KM).nonzero()
        for rank in _BERTHS:
            berths[left] = sea.waters.berths(positions[left], rank)
            waypoints[left] = sea.waypoints.query(berths[left], _SIGHTED)[1]
            a, b = berths[left].repeat(len(_SIGHTED), axis=0), sea.waypoints.data[waypoints[left].ravel()]
            km[left] = np.where(_in_sight(a, b), great_circle_km(a, b), np.inf).reshape(-1, len(_SIGHTED))
            left = left[np.isinf(km[left]).all(axis=1)]
        ashore_km = great_circle_km(to_xyz(positions), berths)
        return _Ports(berths, np.where(np.isinf(km).all(axis=1), np.inf, ashore_km), waypoints, km)

    def searches(self) -> Iterator[tuple[int, Floats, Ints]]:
        """For each port that has a way out: the km to every waypoint, and the waypoint before each."""
        lanes = chart().graph
        (ports,) = np.isfinite(self.ashore_km).nonzero()
        for first in range(0, len(ports), _PORTS_AT_ONCE):
            some = ports[first : first + _PORTS_AT_ONCE]
            # Ports are nodes with legs out and none in, so that no way leads through another port.
            seen = np.isfinite(self.waypoint_km[some])
            km = np.r_[lanes.data, self.waypoint_km[some][seen]]
            heads = np.r_[lanes.indices, self.waypoints[some][seen]].astype(np.int32)
            rows = np.r_[lanes.indptr, lanes.nnz + seen.sum(axis=1).cumsum()].astype(np.int32)
            graph = csr_array((km, heads, rows), shape=(len(rows) - 1, len(rows) - 1))
            sources = lanes.shape[0] + np.arange(len(some))
            reach, previous = dijkstra(graph, indices=sources, return_predecessors=True)
            yield from zip(some.tolist(), reach, previous.astype(np.int64), strict=True)


def _in_sight(a: Floats, b: Floats, *, both_ports: bool = False) -> Bools:
    """Whether open water leads from each berth in `a` to `b`, once out of the harbour."""
    waters, km = chart().waters, great_circle_km(a, b)
    seen = np.zeros(len(a), dtype=bool)
    for harbour_km in _HARBOUR_KM:
        (left,) = (~seen).nonzero()
        share = harbour_km / np.maximum(km[left], (2.01 if both_ports else 1.01) * harbour_km)
        out = (b - a)[left] * share[:, None]
        start, end = a[left] + out, b[left] - out * both_ports
        afloat = waters.holds(to_lonlat(start))
        seen[left[afloat]] = waters.is_clear(start[afloat], end[afloat])
    return seen


def _direct_km(berth: Floats, others: Floats) -> Floats:
    km = great_circle_km(berth, others)
    (near,) = (km <= _DIRECT_KM).nonzero()
    clear = near[_in_sight(np.broadcast_to(berth, (len(near), 3)), others[near], both_ports=True)]
    direct = np.full(len(others), np.inf)
    direct[clear] = km[clear]
    return direct
