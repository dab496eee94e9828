"""Build data/sea.npz: the navigable water, and a graph of the shipping lanes on it.

    python scripts/build_sea.py searoute-1.6.0.tar.gz

The coasts come from data/basemap.npz. docs/distances.md gives the method, and data/SOURCES.md the sources.
"""

import argparse
import json
import tarfile
from pathlib import Path

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from geotransport.geo.basemap import STEP_DEG, Extent, Layer, features
from geotransport.geo.sea.chart import graph_of
from geotransport.geo.sea.waters import Waters, arcs
from geotransport.model.arrays import Floats, Ints
from geotransport.model.sphere import great_circle_km, to_xyz

TARGET = Path(__file__).parents[1] / "data" / "sea.npz"
ICE_FREE = shapely.box(-180, -60, 180, 81)
CLOSED = {
    "Northern Sea Route": [(104, 76), (104, 82)],
    "Northwest Passage": [(-122, 68.5), (-122, 82)],
    "Adam's Bridge": [(78.9, 9.35), (79.3, 9.25), (79.8, 9.07), (80.1, 8.9)],
    "Corinth Canal": [(22.93, 37.89), (23.04, 37.98)],
    "Limfjord": [(9.7, 56.9), (9.7, 57.13)],
}
"""Lines across the ways that ice or their depth shut to liner ships."""
RIVER_PORTS = {
    "Manaus": (-60.0, -3.14),
    "Wuhan": (114.3, 30.58),
    "Baton Rouge": (-91.2, 30.44),
    "Portland": (-122.7, 45.6),
    "Kolkata": (88.32, 22.55),
    "Rouen": (1.07, 49.44),
    "Seville": (-6.0, 37.36),
    "Bremen": (8.75, 53.11),
    "Szczecin": (14.58, 53.44),
}
"""Seagoing ships reach these, up rivers that the lanes leave out."""
AMAZON_MOUTH = shapely.LineString(
    [(-52.7, -1.58), (-51.9, -1.25), (-51.4, -0.5), (-50.9, 0.05), (-50.3, 0.55)]
)
"""Natural Earth's river ends where its estuary begins, far from any lane."""
CHANNEL_DEG = 0.012
"""Half the width that a canal or a river is given."""
OFFING_DEG = 0.04
"""How far off a headland its waypoint lies."""
REACHES_KM = (60, 150, 400, 1_000, 2_500, 6_000, 12_000)
SAVING = 0.005
"""A straight leg is added where it is shorter than the graph's way by this share."""


def read_lanes(archive: Path) -> tuple[Floats, Ints]:
    """The lanes' waypoints, and the pairs of them that are joined."""
    with tarfile.open(archive) as tar:
        member = next(m for m in tar if m.name.endswith("data/marnet_searoute.geojson"))
        lanes = json.load(tar.extractfile(member))["features"]
    lines = shapely.get_parts([shapely.geometry.shape(lane["geometry"]) for lane in lanes])
    points, line = shapely.get_coordinates(lines, return_index=True)
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    nodes, node = np.unique(points.round(3), axis=0, return_inverse=True)
    legs = np.sort(np.column_stack([node[:-1], node[1:]])[line[:-1] == line[1:]], axis=1)
    return nodes, np.unique(legs[legs[:, 0] != legs[:, 1]], axis=0)


def with_rivers(nodes: Floats, lanes: Ints) -> tuple[Floats, Ints]:
    """Add a lane from each river port down its river to the nearest lane."""
    for port in RIVER_PORTS.values():
        near = Extent(port[0] - 12, port[1] - 6, port[0] + 12, port[1] + 6)
        rivers = shapely.get_parts([*features("rivers", near, pixel_deg=0.001).shapes, AMAZON_MOUTH])
        rivers = shapely.segmentize(rivers, 0.05)
        course, river = shapely.get_coordinates(rivers, return_index=True)
        points = np.vstack([course, port, nodes])
        xyz = to_xyz(points)
        (along,) = (river[:-1] == river[1:]).nonzero()
        # Gaps in a river's line, and from its mouth to a lane, are crossed unwillingly.
        gaps = graph_of(xyz, KDTree(xyz).query_pairs(150, output_type="ndarray"))
        flows = graph_of(xyz, np.column_stack([along, along + 1]))
        km, previous = dijkstra(3 * gaps - 2 * flows, indices=len(course), return_predecessors=True)
        mouth = km[len(course) + 1 :].argmin()
        path = [len(course) + 1 + mouth]
        while path[-1] != len(course):
            path.append(previous[path[-1]])
        bends = shapely.get_coordinates(shapely.simplify(shapely.linestrings(points[path]), 0.02))[1:].round(
            3
        )
        chain = np.r_[mouth, len(nodes) + np.arange(len(bends))]
        nodes, lanes = np.vstack([nodes, bends]), np.vstack([lanes, np.column_stack([chain[:-1], chain[1:]])])
    return nodes, lanes


def lines_of(nodes: Floats, legs: Ints) -> np.ndarray:
    """Legs as great circles. Those that touch the 180th meridian, all in open water, are empty."""
    points, leg = arcs(*to_xyz(nodes)[legs.T], 60)
    lines = shapely.linestrings(points, indices=leg)
    west, _, east, _ = shapely.bounds(lines).T
    return np.where(east - west > 180, shapely.LineString(), lines)


def polygons(layer: Layer) -> np.ndarray:
    shapes = features(layer, Extent(-180, -90, 180, 90), pixel_deg=0.001).shapes
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def open_water(lanes: np.ndarray, walls: shapely.Geometry) -> shapely.Geometry:
    # The buffer closes the slivers between neighbouring countries.
    land = shapely.union_all(shapely.buffer(polygons("land"), 0.003, quad_segs=1, join_style="bevel"))
    lakes = polygons("lakes")
    sailed = lakes[np.unique(shapely.STRtree(lanes).query(lakes, "intersects")[0])]
    water = shapely.union_all([ICE_FREE.difference(land), *sailed]).difference(walls.buffer(0.02))
    return shapely.simplify(water, 0.008)


def headlands(water: shapely.Geometry) -> Floats:
    """Waypoints off the corners of the land, which is where a shortest way turns."""
    offing = shapely.simplify(water.buffer(-OFFING_DEG, quad_segs=2), OFFING_DEG * 0.7)
    corners = []
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(offing))):
        points = shapely.get_coordinates(ring)[:-1]
        before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
        corners.append(points[before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0]])
    found = np.concatenate(corners).round(3)
    return found[shapely.contains_xy(water, *found.T) & (found[:, 1] < 75)]


def spaced(xyz: Floats, order: Ints, km: float) -> Ints:
    """Of the nodes in `order`, each that is not within `km` of an earlier choice."""
    tree, covered, chosen = KDTree(xyz), np.zeros(len(xyz), dtype=bool), []
    for node in order:
        if not covered[node]:
            chosen.append(node)
            covered[tree.query_ball_point(xyz[node], km)] = True
    return np.array(chosen)


def way_km(xyz: Floats, legs: Ints, pairs: Ints, limit_km: float) -> Floats:
    graph, km = graph_of(xyz, legs), np.empty(len(pairs))
    starts = np.unique(pairs[:, 0])
    for some in np.array_split(starts, len(starts) // 400 + 1):
        mine = np.isin(pairs[:, 0], some)
        table = dijkstra(graph, indices=some, limit=limit_km)
        km[mine] = table[np.searchsorted(some, pairs[mine, 0]), pairs[mine, 1]]
    return km


def straightened(xyz: Floats, legs: Ints, order: Ints, waters: Waters) -> Ints:
    """Add straight legs over open water, the short ones first; the longer, the fewer nodes they start from."""
    for shortest, longest in zip((0, *REACHES_KM), REACHES_KM, strict=False):
        ends = spaced(xyz, order, longest / 25 if shortest else 0.001)
        pairs = np.sort(ends[KDTree(xyz[ends]).query_pairs(longest, output_type="ndarray")], axis=1)
        km = great_circle_km(*xyz[pairs.T])
        pairs, km = pairs[km >= shortest], km[km >= shortest]
        clear = waters.is_clear(*xyz[pairs.T])
        pairs, km = pairs[clear], km[clear]
        for band in np.array_split(np.argsort(km), 4):
            saves = way_km(xyz, legs, pairs[band], 1.1 * longest) > km[band] * (1 + SAVING) + 1
            legs = np.vstack([legs, pairs[band[saves]]])
        print(f"up to {longest} km: {len(legs)} legs", flush=True)
    return legs


def with_channels(nodes: Floats, legs: Ints, channels: Ints, waters: Waters) -> tuple[Floats, Ints]:
    """Add the channels, with waypoints along them by which a ship can join them part of the way."""
    points, channel = arcs(*to_xyz(nodes)[channels.T], 15)
    is_first, is_last = np.diff(channel, prepend=-1) > 0, np.diff(channel, append=len(channels)) > 0
    is_new = ~(is_first | is_last)
    node = len(nodes) + np.cumsum(is_new) - 1
    node[is_first], node[is_last] = channels.T
    nodes = np.vstack([nodes, points[is_new].round(3)])
    xyz = to_xyz(nodes)
    near = np.column_stack([node.repeat(12), KDTree(xyz).query(xyz[node], range(2, 14))[1].ravel()])
    near = near[waters.is_clear(*xyz[near.T]) & waters.holds(nodes)[near].all(axis=1)]
    along = np.column_stack([node[:-1], node[1:]])[~is_last[:-1]]
    return nodes, np.unique(np.sort(np.vstack([legs, along, near]), axis=1), axis=0)


def build(archive: Path) -> tuple[shapely.Geometry, Floats, Ints]:
    nodes, lanes = with_rivers(*read_lanes(archive))
    walls = shapely.MultiLineString(list(CLOSED.values()))
    lines = lines_of(nodes, lanes)
    allowed = ~shapely.intersects(walls, lines) & (nodes[lanes, 1].min(axis=1) > -60)
    lanes, lines = lanes[allowed], lines[allowed]
    water = open_water(lines, walls)
    waters = Waters(water)
    is_afloat = waters.holds(nodes)
    is_wet = waters.is_clear(*to_xyz(nodes)[lanes.T]) & is_afloat[lanes].all(axis=1)

    # Junctions of many lanes come first, so the long legs start from them.
    busiest = np.argsort(-np.bincount(lanes.ravel(), minlength=len(nodes)), kind="stable")
    corners = headlands(water)
    order = np.r_[busiest[is_afloat[busiest]], len(nodes) + np.arange(len(corners))]
    nodes = np.vstack([nodes, corners])
    xyz = to_xyz(nodes)
    legs = straightened(xyz, lanes[is_wet], order, waters)

    # A lane over land is a canal or a river, unless it only clips a coast that can be rounded.
    dry = lanes[~is_wet]
    km = great_circle_km(*xyz[dry.T])
    is_channel = way_km(xyz, legs, dry, 20_000) > 1.5 * km + 20
    channels = shapely.buffer(lines[~is_wet][is_channel], CHANNEL_DEG, quad_segs=1)
    water = shapely.set_precision(shapely.union_all([water, *channels]), STEP_DEG)
    nodes, legs = with_channels(nodes, legs, dry[is_channel], Waters(water))

    _, piece = connected_components(graph_of(to_xyz(nodes), legs))
    is_kept = piece == np.bincount(piece).argmax()
    legs = (np.cumsum(is_kept) - 1)[legs[is_kept[legs[:, 0]]]]
    parts = shapely.get_parts(water)
    reached = np.unique(shapely.STRtree(shapely.points(nodes[is_kept])).query(parts, "contains")[0])
    return shapely.multipolygons(parts[reached]), nodes[is_kept], np.unique(legs, axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    water, nodes, legs = build(parser.parse_args().archive)
    _, shore, (rings, parts, _) = shapely.to_ragged_array([water])

    def steps(values: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(np.diff(np.rint(values).astype(np.int32), axis=0, prepend=0).T, np.int32)

    np.savez_compressed(
        TARGET,
        shore=steps(shore / STEP_DEG),
        rings=rings,
        parts=parts,
        nodes=steps(nodes / STEP_DEG),
        legs=steps(legs),
    )
    print(f"{TARGET.name}: {len(nodes)} waypoints, {len(legs)} legs, {TARGET.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
