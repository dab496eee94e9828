"""A network with too many sites for a diagram, cut down to its largest sites and groups of the rest."""

from dataclasses import replace

import numpy as np

from geotransport.model.arrays import Indices, distinct_part
from geotransport.model.notices import counted
from geotransport.render.pictures.scene import ROLES, Arcs, Nodes, Scene, sum_by
from geotransport.render.pictures.style import FAINT

MOST_ROWS = 40
_KEPT_ROWS = 24


def needs_summary(scene: Scene) -> bool:
    return any(np.count_nonzero(scene.nodes.role == role) > MOST_ROWS for role in ROLES)


def summarise(scene: Scene) -> Scene:
    """Small suppliers and depots form one group each, and recipients one for each main supplier."""
    nodes, links = scene.nodes, scene.links
    leader = np.arange(len(nodes), dtype=np.int32)
    names = nodes.name.copy()

    def group(rows: Indices, name: str) -> None:
        leader[rows] = rows[0]
        if len(rows) > 1:
            names[rows[0]] = name

    for role in ROLES:
        rows = np.flatnonzero(nodes.role == role).astype(np.int32)
        if len(rows) <= MOST_ROWS:
            continue
        if role == "recipient" and links.units.any():
            source = np.r_[leader[links.origin], -1][scene.main_links()[rows]]
            for origin in np.unique(source):
                served = rows[source == origin]
                whose = f"of {names[origin]}" if origin >= 0 else "with no delivery"
                group(served, f"{counted(len(served), role)} {whose}")
        else:
            rest = rows[np.argsort(-nodes.size[rows], kind="stable")[_KEPT_ROWS:]]
            group(rest, counted(len(rest), f"other {role}"))

    colors = np.where(np.bincount(leader, minlength=len(nodes)) > 1, FAINT, nodes.color)
    return merged(Scene(replace(nodes, name=names, color=colors), links), leader)


def merged(scene: Scene, leader: Indices) -> Scene:
    """Each site becomes part of its `leader`, whose name and colour stay. Lanes merge too, mode by mode."""
    nodes, links = scene.nodes, scene.links
    leaders, node = np.unique(leader, return_inverse=True)
    count = len(leaders)
    grouped = Nodes(
        name=nodes.name[leaders],
        role=nodes.role[leaders],
        color=nodes.color[leaders],
        size=sum_by(node, nodes.size),
        moved=sum_by(node, nodes.moved),
        left=sum_by(node, nodes.left),
        is_closed=np.bincount(node, ~nodes.is_closed) == 0,
        is_far=np.bincount(node, nodes.is_far) > 0,
    )
    node = node.astype(np.int32)
    modes = sorted(set(distinct_part(links.mode)))
    pair = (node[links.origin].astype(np.int64) * count + node[links.destination]) * len(modes)
    for number, mode in enumerate(modes[1:], 1):
        pair += number * (links.mode == mode)
    # Counting is quicker for millions of lanes among a few groups, but needs room for every pair.
    used = np.unique(pair) if count**2 > len(pair) else np.flatnonzero(np.bincount(pair))
    lane = np.searchsorted(used, pair)
    origin, destination, way = np.array(np.unravel_index(used, (count, count, len(modes) or 1)), np.int32)
    units, value = sum_by(lane, links.units), sum_by(lane, links.value)
    return Scene(grouped, Arcs(origin, destination, units, value, np.array(modes, dtype=object)[way]))
