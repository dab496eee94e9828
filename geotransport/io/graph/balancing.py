"""Recast an exported graph as the plain minimum-cost flow that networkx's solvers take."""

import math
from fractions import Fraction
from itertools import compress
from typing import Any

import networkx as nx

from geotransport.errors import Fault, InfeasibleError, InputError
from geotransport.io.graph.exporting import whole_weight
from geotransport.io.graph.unrolling import unrolled
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy
from geotransport.planning.compiling import compile_design
from geotransport.solvers.transport import Transport


def balance(graph: "nx.DiGraph[str]", problem: Problem) -> None:
    """The network's cost is then `(min_cost_flow_cost(graph) + weight_offset) / weight_scale`.

    The offset is 0 unless there are lane minimums or fixed costs.
    """
    if problem.settings.tariff.carbon_price or not (design := compile_design(problem)).is_flow:
        cause = (
            "networkx solves plain flows only, so a balanced graph cannot hold this network's candidates, "
            "integer rules, CO₂ cap or price, or limits that products share."
        )
        raise InputError(Fault("not-a-flow", cause, "Leave out `balanced`."))
    if problem.periods:
        problem = unrolled(problem, None)[0]
    _take_over(graph, problem, design.transport)
    scale, nodes = graph.graph["weight_scale"], graph.nodes
    suppliers, recipients, depots = (
        [node for node in graph if nodes[node]["role"] == role] for role in ("supplier", "recipient", "depot")
    )
    total_demand = sum(_exact(nodes[recipient]["demand"]) for recipient in recipients)
    for node in nodes.values():
        node["demand"] = _exact(node["demand"]) if math.isfinite(node["demand"]) else -total_demand
    for depot in depots:
        _split(graph, depot)
    fixed = sum(whole_weight(cost, scale) for cost in nx.get_node_attributes(graph, "fixed_cost").values())
    graph.graph.update(balanced=True, weight_offset=fixed + _send_minimums(graph))
    _take_up_slack(graph, suppliers, recipients)


def _take_up_slack(graph: "nx.DiGraph[str]", suppliers: list[str], recipients: list[str]) -> None:
    """One node takes unused supply and covers unmet demand; it becomes two where there is both."""
    slack = _add_slack(graph, "slack", -sum(nx.get_node_attributes(graph, "demand").values()))
    prices = nx.get_node_attributes(graph, "shortage_cost")
    to_slack = [(supplier, slack) for supplier in suppliers]
    graph.add_edges_from(to_slack, weight=0)
    priced = [recipient for recipient in recipients if recipient in prices]
    graph.add_weighted_edges_from(
        (slack, r, whole_weight(prices[r], graph.graph["weight_scale"])) for r in priced
    )

    first = [recipient for recipient in recipients if recipient not in prices]
    graph.add_edges_from(((slack, recipient) for recipient in first), unmet=1)
    try:
        shortfall = nx.min_cost_flow_cost(graph, weight="unmet")
    except nx.NetworkXUnfeasible as error:
        fault = Fault("lane-min", "The lanes' minimums cannot all be met.", "`solve` names them.")
        raise InfeasibleError(fault) from error
    graph.remove_edges_from((slack, recipient) for recipient in first)
    if not shortfall:
        return
    if not priced and graph.nodes[slack]["demand"] == -shortfall:
        graph.remove_edges_from(to_slack)
        source = slack
    else:
        graph.nodes[slack].update(demand=graph.nodes[slack]["demand"] + shortfall, bipartite=1)
        source = _add_slack(graph, "shortfall", -shortfall)
    graph.add_edges_from(((source, recipient) for recipient in first), weight=0)


def _exact(units: float) -> Any:
    """networkx refuses a graph whose demands do not sum to exactly 0, as 0.1 + 0.2 - 0.3 does not."""
    if float(units).is_integer():
        return int(units)
    simple = Fraction(units).limit_denominator(10**6)
    return simple if float(simple) == units else Fraction(str(units))


def _free_name(graph: "nx.DiGraph[str]", name: str) -> str:
    while name in graph:
        name += "'"
    return name


def _add_slack(graph: "nx.DiGraph[str]", name: str, demand: Any) -> str:
    name = _free_name(graph, name)
    graph.add_node(name, role="slack", bipartite=int(demand >= 0), demand=demand)
    return name


def _take_over(graph: "nx.DiGraph[str]", problem: Problem, transport: Transport) -> None:
    """The arcs, which are in the lanes' order, get all that a unit costs. Those that a rule bars go."""
    arcs = list(graph.edges(keys=True) if isinstance(graph, nx.MultiDiGraph) else graph.edges)
    is_barred = transport.max_units < problem.lanes.max_units
    for arc, cost in zip(arcs, tidy(transport.cost).tolist(), strict=True):
        edge = graph.edges[arc]
        edge["weight"] = edge["_weight"] = whole_weight(cost, graph.graph["weight_scale"])
        if "capacity" in edge:
            edge["capacity"] = _exact(edge["capacity"])
    graph.remove_edges_from(compress(arcs, is_barred))
    for row in (transport.quantity < problem.sites.quantity).nonzero()[0]:
        graph.nodes[problem.sites.id[row]]["demand"] = -transport.quantity[row]


def _split(graph: "nx.DiGraph[str]", depot: str) -> None:
    """A node has no capacity in networkx, so a depot becomes two nodes and an arc."""
    exit_node = _free_name(graph, f"{depot} (exit)")
    graph.add_node(exit_node, role="exit", depot=depot, bipartite=0, demand=0)
    outbound = list(graph.out_edges(depot, data=True))
    graph.remove_edges_from(edge[:2] for edge in outbound)
    graph.add_edges_from((exit_node, destination, edge) for _, destination, edge in outbound)
    limit = graph.nodes[depot].get("throughput")
    graph.add_edge(depot, exit_node, weight=0, **({} if limit is None else {"capacity": _exact(limit)}))


def _send_minimums(graph: "nx.DiGraph[str]") -> Any:
    """networkx has no lower bounds, so each lane's minimum is sent beforehand. Returns the weight of that."""
    weight = 0
    for origin, destination, edge in graph.edges(data=True):
        if least := _exact(edge.get("min", 0)):
            graph.nodes[origin]["demand"] += least
            graph.nodes[destination]["demand"] -= least
            if "capacity" in edge:
                edge["capacity"] -= least
            weight += least * edge["weight"]
    return weight
