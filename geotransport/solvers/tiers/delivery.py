"""The problem of delivering the most. Without costs, recipients with the same sources are one, so it is small."""

from dataclasses import replace

import numpy as np

from geotransport.model.arrays import Ints, column, distinct_part, rows_of
from geotransport.model.pairs import ListedPairs
from geotransport.solvers.design import Design, Limit


def delivery_design(design: Design) -> tuple[Design, Ints]:
    """Its cost is the shortfall. Also each site's row in it, or -1 for a recipient that does not come first.

    It has the same candidates, and no budgets or single sourcing.
    """
    flow, count = design.transport, design.transport.site_count
    # Two recipients whose sums of random 64-bit marks agree have the same sources.
    marks = np.random.default_rng(0).integers(2**64, size=count + 1, dtype=np.uint64)
    mark = marks.take(flow.origin)
    if design.product is not None:
        mark *= marks[-1] * (2 * design.product.astype(np.uint64) + 2) + 1
    is_limited = np.zeros(count, dtype=bool)
    if np.isfinite(distinct_part(flow.max_units)).any():
        mark *= flow.max_units > 0
        is_limited[
            flow.destination[(flow.max_units > 0) & (flow.max_units < flow.quantity[flow.destination])]
        ] = True
    kind = np.zeros(count, dtype=np.uint64)
    np.add.at(kind, flow.destination, mark)
    is_alike = flow.comes_first & ~is_limited
    _, first, number = np.unique(kind[is_alike], return_index=True, return_inverse=True)
    spokesman = np.arange(count)
    spokesman[is_alike] = spokesman[is_alike][first][number]
    is_kept = (spokesman == np.arange(count)) & ~flow.is_priced
    row = np.where(flow.is_priced, -1, (np.cumsum(is_kept) - 1)[spokesman])
    lanes = np.flatnonzero(is_kept[flow.destination])
    ends, max_units = flow.pairs.take(lanes), rows_of(flow.max_units, lanes)
    merged = replace(
        flow,
        is_supplier=flow.is_supplier[is_kept],
        is_recipient=flow.is_recipient[is_kept],
        quantity=np.bincount(row[row >= 0], flow.quantity[row >= 0]).astype(float),
        shortage_cost=np.where(flow.is_recipient[is_kept], 1.0, np.nan),
        pairs=ListedPairs(row[ends.origin].astype(np.int32), row[ends.destination].astype(np.int32)),
        cost=np.zeros(len(lanes)),
        min_units=column(0.0, len(lanes), float),
        max_units=np.where(is_alike[ends.destination] & (max_units > 0), np.inf, max_units),
    )

    def renumbered(leader: Ints) -> Ints:
        """A recipient stands alone, since the first row of its place may be gone."""
        return np.asarray(row[np.where(flow.is_recipient, np.arange(count), leader)[is_kept]])

    limit = design.limit and Limit(renumbered(design.limit.group), design.limit.max_units[is_kept])
    return replace(
        Design.of(merged),
        is_candidate=design.is_candidate[is_kept],
        opens_with=renumbered(design.opens_with),
        limit=limit,
        product=None if design.product is None else design.product[lanes],
        choose=design.choose,
    ), row
