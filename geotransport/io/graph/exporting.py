"""A network as a networkx graph."""

import json
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np

from geotransport.io.freight_documents import carriage_document
from geotransport.io.graph.unrolling import unrolled
from geotransport.io.tables import given_table
from geotransport.model.arrays import Floats
from geotransport.model.lanes import ESTIMATED_SOURCES, KM_SOURCES, LANE_COLUMNS
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy
from geotransport.model.sites import SITE_COLUMNS, SITE_FIGURES
from geotransport.planning.compiling import parts_in
from geotransport.planning.costs import Carbon
from geotransport.planning.rules import Co2Cap, Products, SingleSource

Attributes = Mapping[str, Any]
SIDES = {"supplier": 0, "recipient": 1, "depot": 2}
# The columns that a node or an arc carries as they are. An arc's go by networkx's own names.
NODE_ATTRIBUTES = {n: each for n, each in SITE_COLUMNS.items() if n not in ("id", "role", "quantity")}
ARC_ATTRIBUTES = {
    "capacity" if name == "max_units" else each.key or name: name
    for name, each in LANE_COLUMNS.items()
    if name not in ("km", "unit_cost")
}
_WEIGHT_DIGITS = 13


def network_graph(problem: Problem, outcome: Outcome | None = None) -> "nx.DiGraph[str]":
    """Attributes are plain numbers and text, and unknown ones are left out, so any format can store it."""
    if problem.periods:
        return _in_time(problem, outcome)
    lanes, flow = problem.lanes, None
    if outcome is not None:
        flow = np.bincount(lanes.find(outcome.flows), outcome.flows.units, len(lanes)).astype(float)
    return _graph(problem, outcome, flow)


def _in_time(problem: Problem, outcome: Outcome | None) -> "nx.DiGraph[str]":
    whole, names, flow = unrolled(problem, outcome)
    graph = _graph(whole, outcome, flow)
    for key, values in names.items():
        nx.set_node_attributes(graph, dict(zip(whole.sites.id, values, strict=True)), key)
    graph.graph["periods"] = json.dumps(problem.periods)
    # Read back, it would be solved as one period, and these would then mean something else.
    graph.graph["_is_whole"] = not any(
        not part.is_flow and not isinstance(part, Products | Carbon | Co2Cap | SingleSource)
        for period in problem.by_period
        for part in parts_in(period)
    )
    return graph


def _graph(problem: Problem, outcome: Outcome | None, flow: Floats | None) -> "nx.DiGraph[str]":
    unit_cost, sites, lanes = tidy(problem.unit_cost), problem.sites, problem.lanes
    at_sites = (getattr(sites, name) for name, each in SITE_FIGURES.items() if each.unit == "money a unit")
    scale = _weight_scale(np.concatenate([unit_cost, *at_sites]))
    graph: nx.DiGraph[str] = (nx.MultiDiGraph if lanes.pairs.has_repeats else nx.DiGraph)(
        weight_scale=scale,
        tableau_rows=problem.draft.tableau_rows,
        settings=json.dumps(problem.settings.to_dict()),
    )
    if sites.has_products:
        graph.graph["_has_facilities"] = True  # In format 1 the rows of one site opened alone.
    if (current := problem.draft.current) is not None:
        table = given_table(sites, current)
        graph.graph["_current"] = json.dumps(
            table if len(table) > 3 else [*zip(*table.values(), strict=True)]
        )
    if problem.draft.carriage.is_used:
        graph.graph["_freight"] = json.dumps(carriage_document(problem.draft.carriage))
    graph.add_nodes_from(_nodes(problem))
    if outcome is not None:
        graph.graph.update(status=outcome.status, cost=outcome.totals.cost)
    edges = _edges(problem, unit_cost, scale, flow)
    if graph.is_multigraph():
        keys = np.where(lanes.product == "", lanes.mode, lanes.mode + ", " + lanes.product)
        edges = ((start, end, key, edge) for key, (start, end, edge) in zip(keys, edges, strict=True))
    graph.add_edges_from(edges)
    return graph


def plain(value: float) -> float:
    """Whole quantities as ints, which networkx's solvers add up exactly."""
    return int(value) if float(value).is_integer() else float(value)


def whole_weight(cost: float, scale: int) -> int:
    scaled = cost * scale
    return round(scaled) if abs(scaled) < 1e14 else round(Fraction(str(cost)) * scale)


def _weight_scale(costs: Floats) -> int:
    """The least power of ten that makes every cost whole, or else keeps 13 digits of the smallest."""
    costs = np.abs(costs[(costs != 0) & ~np.isnan(costs)])
    most_decimals = max(0, _WEIGHT_DIGITS - 1 - math.floor(math.log10(costs.min()))) if len(costs) else 0
    for decimals in range(most_decimals):
        scaled = costs * 10.0**decimals
        if np.allclose(scaled, np.rint(scaled), rtol=1e-14, atol=0):
            return int(10**decimals)
    return int(10**most_decimals)


def _nodes(problem: Problem) -> Iterator[tuple[str, dict[str, Any]]]:
    sites = problem.sites
    carried = [
        (name, values.tolist(), each.is_set(values).tolist())
        for name, each in NODE_ATTRIBUTES.items()
        if each.is_used(values := getattr(sites, name))
    ]
    for row, (id, role, quantity) in enumerate(
        zip(sites.id, sites.role, map(plain, sites.quantity), strict=True)
    ):
        node = {"role": role, "bipartite": SIDES[role]}
        node["demand"] = {"supplier": -quantity, "recipient": quantity, "depot": 0}[role]
        if role == "depot" and math.isfinite(quantity):
            node["throughput"] = quantity
        node |= {name: values[row] for name, values, is_set in carried if is_set[row]}
        # The underscored copies let `from_networkx` tell that a site was moved.
        yield id, node | {f"_{key}": node[key] for key in ("lat", "lon") if key in node}


def _edges(problem: Problem, unit_cost: Floats, scale: int, flow: Floats | None) -> Iterator[Any]:
    ids, lanes = problem.sites.id, problem.lanes
    ends = ids[lanes.origin], ids[lanes.destination]
    columns = (*ends, unit_cost, np.isnan(lanes.unit_cost), lanes.km, lanes.km_source)
    carried = [
        (key, values.tolist(), (LANE_COLUMNS[name].is_set(values) | (name == "mode")).tolist())
        for key, name in ARC_ATTRIBUTES.items()
        if LANE_COLUMNS[name].is_used(values := getattr(lanes, name))
    ]
    carried += [] if flow is None else [("flow", flow.tolist(), ((flow > 0) | ~np.isnan(unit_cost)).tolist())]
    rows = zip(*(values.tolist() for values in columns), strict=True)
    for lane, (origin, destination, cost, by_tariff, km, source) in enumerate(rows):
        edge: dict[str, Any] = {}
        # Today's flows may use a lane that has no price.
        if not math.isnan(cost):
            weight = whole_weight(cost, scale)
            edge = {"unit_cost": cost, "weight": weight}
            # The underscored copies let `from_networkx` tell which of the three the user changed.
            edge |= {"_unit_cost": cost, "_weight": weight, "_by_tariff": by_tariff}
        if source:
            edge |= {"km": km, "_km": km, "km_source": KM_SOURCES[source]}
        for key, values, is_set in carried:
            if is_set[lane]:
                edge[key] = values[lane] if isinstance(values[lane], str) else plain(values[lane])
        if "hours" in edge and edge.get("km_source") in ESTIMATED_SOURCES:
            edge["_hours"] = edge["hours"]
        yield origin, destination, edge
