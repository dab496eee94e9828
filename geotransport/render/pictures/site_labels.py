"""What is written beside a site, and which sites come first."""

import math
from collections.abc import Iterator

import numpy as np

from geotransport.model.arrays import Floats, Ints
from geotransport.model.notices import amount
from geotransport.render.pictures.fonts import Type
from geotransport.render.pictures.labels import Label, Labeller
from geotransport.render.pictures.scene import Nodes
from geotransport.render.pictures.style import ALERT, MUTED
from geotransport.render.wording import VERBS


def quantity_text(nodes: Nodes, row: int) -> str:
    moved, left = short_amount(nodes.moved[row]), short_amount(nodes.left[row])
    if nodes.is_closed[row]:
        return "not opened"
    if nodes.role[row] == "recipient" and nodes.left[row]:
        return f"{left} of {short_amount(nodes.size[row])} unmet"
    verb = VERBS[nodes.role[row]]
    return f"{verb} {moved}, {left} unused" if nodes.left[row] else f"{verb} {moved}"


def short_amount(value: float) -> str:
    """Four figures are as many as a picture can use, but a whole part is never rounded away."""
    return amount(round(value) if abs(value) >= 1000 else float(f"{value:.4g}"))


def name_type(nodes: Nodes, row: int, size_pt: float) -> Type:
    if nodes.is_closed[row]:
        return Type(size_pt - 1.5, color="#868d94")
    return Type(size_pt - 0.5) if nodes.role[row] == "recipient" else Type(size_pt + 0.5, "Bold")


def quantity_type(nodes: Nodes, row: int, size_pt: float) -> Type:
    is_short = nodes.role[row] == "recipient" and nodes.left[row] > 0
    return Type(size_pt - 1.5, "Semibold", ALERT) if is_short else Type(size_pt - 1.5, color=MUTED)


def label_sites(labeller: Labeller, nodes: Nodes, xy_pt: Floats, reach_pt: Floats, *, most: int) -> Ints:
    """Sites that ship, then those that go short, then the rest, largest first. Returns the rows named."""
    is_roomy = np.count_nonzero(~nodes.is_closed) <= most / 2.5
    rank = np.select([nodes.is_closed, ~nodes.is_recipient, nodes.is_short], [3, 0, 1], default=2)
    size_pt = 9.5 if is_roomy else 8.5
    named: list[int] = []
    order = np.lexsort((-nodes.size, rank))
    for row in order[nodes.name[order] != ""][: 2 * most].tolist():
        if len(named) >= most and (rank[row] > 0 or len(named) >= 1.5 * most):
            break
        if labeller.is_written_on(xy_pt[row]) or (rank[row] == 3 and np.count_nonzero(rank == 3) > most / 2):
            continue
        in_full = (is_roomy and rank[row] < 3) or (rank[row] == 1 and np.count_nonzero(rank == 1) <= most / 4)
        is_key = bool(in_full or rank[row] == 0)
        for label, most_ink in _attempts(nodes, row, size_pt, in_full=bool(in_full), is_key=is_key):
            if labeller.beside(label, xy_pt[row], reach_pt[row], leader=is_key, most_ink=most_ink):
                labeller.reserve_around(xy_pt[[row]], reach_pt[[row]])
                named.append(row)
                break
    return np.array(named, dtype=np.int64)


def _attempts(
    nodes: Nodes, row: int, size_pt: float, *, in_full: bool, is_key: bool
) -> Iterator[tuple[Label, float]]:
    """Forms of a label, best first, each with the share of it that may cover ink."""
    name, style = nodes.name[row], name_type(nodes, row, size_pt)
    quantity = [(quantity_text(nodes, row), quantity_type(nodes, row, size_pt))] if in_full else []
    # Two lines only for the names that would otherwise lie across a lane.
    if in_full and len(lines := style.wrap(name, 75)) == 2 and "…" not in "".join(lines):
        yield Label([(name, style), *quantity]), 0.04
        yield Label([*((line, style) for line in lines), *quantity]), 0.04
    yield Label([(name, style), *quantity]), math.inf if is_key else 0.5
    if quantity:
        yield Label([(name, style)]), math.inf
