"""The lines of rounds along the roads."""

from itertools import pairwise

from geotransport.model.arrays import Floats
from geotransport.model.problem import Problem
from geotransport.model.routing import PairRouter
from geotransport.studies.rounds.pricing import Round


def lines_of(problem: Problem, rounds: list[Round]) -> list[list[Floats] | None]:
    """For each round the line of each leg, as (longitude, latitude) rows; None where a site has no position."""
    sites, router = problem.sites, problem.router
    placed = [each.rows if sites.is_located[each.rows].all() else None for each in rounds]
    pairs = list(dict.fromkeys(pair for rows in placed if rows for pair in pairwise(rows)))
    lines: list[Floats] = []
    if pairs:
        starts, ends = (sites.lon_lat[list(rows)] for rows in zip(*pairs, strict=True))
        if isinstance(router, PairRouter):
            traces = router.trace_pairs(starts, ends)
            lines = traces.lines
            if traces.faults:
                traces.tell([" → ".join(sites.label[list(pairs[at])]) for at in traces.faults])
        else:
            lines = router.trace(starts, ends)
    line_of = dict(zip(pairs, lines, strict=True))
    return [None if rows is None else [line_of[pair] for pair in pairwise(rows)] for rows in placed]
