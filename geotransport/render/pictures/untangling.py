"""The order of the sites in a diagram's columns, chosen so that few lanes cross."""

import numpy as np

from geotransport.model.arrays import Floats, Ints
from geotransport.render.pictures.scene import Scene

_RANDOM_STARTS = 24
_SWEEPS = 6
_MOST_TIERS = 4


def columns_of(scene: Scene, *, in_tiers: bool) -> Ints:
    """Each site's column. With `in_tiers`, a depot stands to the right of the depots that supply it."""
    links, is_depot = scene.links, scene.nodes.role == "depot"
    column = is_depot.astype(np.int64)
    between = links.take(is_depot[links.origin] & is_depot[links.destination]) if in_tiers else None
    if between is not None:
        tier = column.copy()
        for _ in range(_MOST_TIERS):
            np.maximum.at(tier, between.destination, tier[between.origin] + 1)
        # Depots that supply each other, as with two products, have no such order.
        column = tier if tier.max(initial=0) <= _MOST_TIERS else column
    column[scene.nodes.is_recipient] = column.max(initial=1) + 1
    return np.asarray(column)


def heights(scene: Scene, column: Ints, *, keep_order: bool) -> Floats:
    """How far down its column each site lies, from 0 to 1."""
    columns = [np.flatnonzero(column == each) for each in range(column.max(initial=2) + 1)]
    as_given = _spaced(columns, np.arange(len(scene.nodes)))
    if keep_order:
        return as_given
    random = np.random.default_rng(0)
    ranks = [np.argsort(_walk(scene)), *(random.permutation(len(as_given)) for _ in range(_RANDOM_STARTS))]
    tried = [as_given, *(_settled(scene, columns, _spaced(columns, rank)) for rank in ranks)]
    return min(tried, key=lambda down: _tangle(scene, column, down))


def _spaced(columns: list[Ints], rank: Ints) -> Floats:
    down = np.zeros(len(rank))
    for rows in columns:
        down[rows[np.argsort(rank[rows])]] = (np.arange(len(rows)) + 0.5) / max(len(rows), 1)
    return down


def _walk(scene: Scene) -> list[int]:
    """The sites from one end of each connected part to the other. An optimal plan is nearly such a chain."""
    import networkx as nx  # Late, because a map does not need it.

    graph: nx.Graph[int] = nx.empty_graph(len(scene.nodes))
    graph.add_edges_from(zip(scene.links.origin.tolist(), scene.links.destination.tolist(), strict=True))
    order: list[int] = []
    for part in nx.connected_components(graph):
        *_, far_end = nx.bfs_tree(graph, min(part))
        order += nx.bfs_tree(graph, far_end)
    return order


def _settled(scene: Scene, columns: list[Ints], down: Floats) -> Floats:
    """The barycentre method: sort each column by the mean height of its partners. Idle sites go last."""
    links = scene.links
    own, other = np.r_[links.origin, links.destination], np.r_[links.destination, links.origin]
    partners = np.bincount(own, minlength=len(down))
    for rows in columns[::-1] * _SWEEPS:
        pull = np.bincount(own, down[other], len(down))[rows] / np.maximum(partners[rows], 1)
        down[rows[np.argsort(np.where(partners[rows], pull, 2), kind="stable")]] = np.sort(down[rows])
    return down


def _tangle(scene: Scene, column: Ints, down: Floats) -> float:
    """The number of crossings; of equal orders, the one whose lanes climb and fall least is lower."""
    links = scene.links
    start, end = down[links.origin], down[links.destination]
    first, last = column[links.origin], column[links.destination]
    crossings = 0
    for left in range(column.max(initial=0)):
        spans = (first <= left) & (last > left)
        shares = ((at - first[spans]) / (last - first)[spans] for at in (left, left + 1))
        a, b = (start[spans] * (1 - share) + end[spans] * share for share in shares)
        crossings += int(np.count_nonzero((a[:, None] < a) & (b[:, None] > b)))
    return float(crossings + np.abs(start - end).sum() / (len(links) + 1))
