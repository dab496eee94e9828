"""A networkx graph, ours with edits or anyone's, as a draft network."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import networkx as nx

from geotransport.errors import Citation, Fault, InputError
from geotransport.io.freight_documents import carriage_from
from geotransport.io.graph.exporting import ARC_ATTRIBUTES, NODE_ATTRIBUTES, SIDES, Attributes
from geotransport.io.migrations import from_format_1
from geotransport.io.tables import flows_by_id
from geotransport.model.columns import Column
from geotransport.model.freight.carriage import NO_CARRIAGE
from geotransport.model.lanes import KM_SOURCES, LANE_COLUMNS, ROAD, Lanes, mode_named
from geotransport.model.notices import Notice, listing
from geotransport.model.problem import Draft
from geotransport.model.settings import Settings
from geotransport.model.sites import Sites

_ANY, _AMOUNT, _LIMIT = (-1e300, 1e300), (0, 1e300), (0, math.inf)


def draft_from_graph(graph: "nx.DiGraph[Any]") -> Draft:
    if not isinstance(graph, nx.DiGraph):
        remedy = "Give a networkx.DiGraph, with one arc a lane."
        raise InputError(Fault("bad-value", f"The graph is a {type(graph).__name__}.", remedy))
    if not graph.graph.get("_is_whole", True):
        cause = (
            "This graph is expanded over time, and lacks the rules that join its nodes, such as candidates."
        )
        raise InputError(Fault("not-a-flow", cause, "Solve the network itself, or its saved plan.json."))
    if graph.graph.get("balanced"):
        graph = _unbalanced(graph)
    faults: list[Fault] = []
    sites = _sites(graph, faults)
    lanes = _lanes(graph, sites, faults)
    faults += [
        Fault("no-sites", f"The graph has no {role}.", f"Give a node a {sign} `demand`.")
        for role, sign in (("supplier", "negative"), ("recipient", "positive"))
        if role not in sites.role
    ]
    if faults:
        raise InputError(faults)
    # Someone else's graph may have a `settings` of its own.
    saved = graph.graph.get("settings") if "weight_scale" in graph.graph else None
    settings = Settings.from_dict(json.loads(saved)) if saved else Settings()
    if isinstance(current := json.loads(graph.graph.get("_current", "null")), list):
        current = {key: [flow[at] for flow in current] for at, key in enumerate(("from", "to", "units"))}
    freight = graph.graph.get("_freight")
    draft = Draft(
        sites,
        # An arc's figure is always a cost, so that networkx finds the same plan.
        replace(lanes, unit_cost=0.0 - lanes.unit_cost) if settings.rules.maximise else lanes,
        tableau_rows="supplier" if graph.graph.get("tableau_rows") == "supplier" else "recipient",
        settings=settings,
        current=None if current is None else flows_by_id(current, sites),
        is_saved=bool(saved),
        carriage=carriage_from(json.loads(freight)) if freight else NO_CARRIAGE,
    )
    return from_format_1(draft, "the graph") if saved and not graph.graph.get("_has_facilities") else draft


def unconnected_warning(graph: "nx.DiGraph[Any]") -> Iterator[Notice]:
    """For a supplier or depot that the user added with no arc. A plan itself names such a recipient."""
    added = [node for node in nx.isolates(graph) if "role" not in graph.nodes[node]]
    if idle := [str(node) for node in added if not (graph.nodes[node].get("demand") or 0) > 0]:
        remedy = "Add arcs, or call Network.from_networkx with other_lanes=True."
        yield Notice(
            "no-arcs", f"No arc joins {listing(idle)}, so nothing ships from there. {remedy}", tuple(idle)
        )


def _is_moved(node: Attributes) -> bool:
    return any(f"_{key}" in node and node.get(key) != node[f"_{key}"] for key in ("lat", "lon"))


def _unbalanced(graph: "nx.DiGraph[Any]") -> "nx.DiGraph[Any]":
    """Undo `balance`."""
    plain = graph.copy()
    plain.clear_edges()
    plain.remove_nodes_from([n for n in graph if graph.nodes[n].get("role") in ("slack", "exit")])
    for origin, destination, edge in graph.edges(data=True):
        origin = graph.nodes[origin].get("depot", origin)
        if origin in plain and destination in plain:
            least = edge.get("min", 0)
            limit = {"capacity": edge.get("capacity", math.inf) + least} if least else {}
            plain.add_edge(origin, destination, **edge | limit)
            if least:
                plain.nodes[destination]["demand"] += least
                plain.nodes[origin]["demand"] -= least
    for exit_node, depot in nx.get_node_attributes(graph, "depot").items():
        if depot in plain:
            plain.nodes[depot]["demand"] += graph.nodes[exit_node]["demand"]
    return plain


@dataclass
class _GraphPart:
    """The graph, a node or an arc, whose attributes are being read."""

    name: str
    attributes: Attributes
    faults: list[Fault]

    def refuse(self, code: str, cause: str, remedy: str) -> None:
        self.faults.append(Fault(code, f"{self.name} {cause}", remedy))

    def number(self, key: str, default: float, span: tuple[float, float]) -> float:
        value = self.attributes.get(key)
        if value is None or (isinstance(value, Real) and math.isnan(value)):
            return default
        if isinstance(value, Real) and not isinstance(value, bool) and span[0] <= float(value) <= span[1]:
            return float(value)
        limits = {0: ", 0 or more", -90: " from -90 to 90", -180: " from -180 to 180"}.get(span[0], "")  # type: ignore[call-overload]
        remedy = f"Give a number{limits}."
        self.faults.append(Fault("bad-value", f"`{key}` is {value!r}.", remedy, Citation(self.name), value))
        return default

    def value(self, key: str, declared: Column) -> Any:
        if not isinstance(default := declared.default, float):
            return type(default)(self.attributes.get(key) or default)
        # Storage may as well be "cold", on a graph that was made with no thought of stock.
        if declared.schema > 1 and isinstance(text := self.attributes.get(key), str) and text[:1].isalpha():
            return default
        low, high = declared.span
        return self.number(
            key, default, (max(low, -1e300), high if default == math.inf else min(high, 1e300))
        )


def _sites(graph: "nx.DiGraph[Any]", faults: list[Fault]) -> Sites:
    rows = [_site(str(id), _GraphPart(f"node {id!r}", graph.nodes[id], faults)) for id in graph]
    ids = [str(node) for node in graph]
    for id in (id for id, count in Counter(ids).items() if count > 1):
        faults.append(Fault("repeated-id", f'Several nodes read as "{id}".', "Rename all but one.", value=id))
    if not rows:
        return Sites.create([], [], [])
    return Sites.create(ids, **{key: [row[key] for row in rows] for key in rows[0]})


def _site(id: str, node: _GraphPart) -> dict[str, Any]:
    attributes, demand = node.attributes, node.number("demand", 0.0, (-math.inf, 1e300))
    if "supply" in attributes:
        node.refuse("bad-key", "has `supply`.", "As in networkx, give supply as a negative `demand`.")
    if demand:
        role = "supplier" if demand < 0 else "recipient"
    else:
        role = attributes["role"] if attributes.get("role") in SIDES else "depot"
    site = {name: node.value(name, each) for name, each in NODE_ATTRIBUTES.items()}
    if math.isnan(site["lat"]) != math.isnan(site["lon"]):
        node.refuse("no-position", "has only one of `lat` and `lon`.", "Give both or neither.")
    return site | {
        "name": site["name"] or id,
        "matched": "" if _is_moved(attributes) else site["matched"],
        "role": role,
        "quantity": node.number("throughput", math.inf, _LIMIT) if role == "depot" else abs(demand),
        "source": node.name,
    }


def _lanes(graph: "nx.DiGraph[Any]", sites: Sites, faults: list[Fault]) -> Lanes:
    row_of = {node: row for row, node in enumerate(graph)}
    scale = _GraphPart("the graph", graph.graph, faults).number("weight_scale", 1.0, (1e-300, 1e300))
    # In someone else's weighted graph, a bare arc is an oversight, not a pair of towns to look up.
    can_look_up = "weight_scale" in graph.graph or not any(
        "weight" in edge for *_, edge in graph.edges(data=True)
    )
    moved, rows = {node for node in graph if _is_moved(graph.nodes[node])}, []
    for start, end, edge in graph.edges(data=True):
        origin, destination = row_of[start], row_of[end]
        arc = _GraphPart(f"arc {start!r} → {end!r}", edge, faults)
        if sites.is_recipient[origin] or sites.is_supplier[destination] or origin == destination:
            arc.refuse(
                "bad-lane",
                f"runs from a {sites.role[origin]} to a {sites.role[destination]}.",
                "Lanes lead from suppliers to recipients; goods pass only through depots, which are nodes "
                "with no `demand`.",
            )
        lane = _lane(arc, scale)
        if (start in moved or end in moved) and KM_SOURCES[int(lane["km_source"])] != "given":
            lane |= {"km": math.nan, "km_source": 0, "ferry_km": math.nan, "hours": math.nan}
        is_bare = math.isnan(lane["km"]) and math.isnan(lane["unit_cost"])
        if is_bare and not (can_look_up or sites.is_located[[origin, destination]].all()):
            arc.refuse("lanes-lack-figure", "has no cost.", "Give it a `weight`, a `unit_cost` or a `km`.")
        if sites.product[origin] or sites.product[destination] or not sites.has_products:
            lane["product"] = ""
        elif lane["product"] not in ("", *sites.products):
            arc.refuse(
                "bad-value", "has a `product` that no site has.", f"Choose from {listing(sites.products)}."
            )
        rows.append(lane | {"origin": origin, "destination": destination})
    if not rows:
        return Lanes.create([], [])
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    lanes = Lanes.create(
        **{key: v[0] if key in LANE_COLUMNS and len(set(v)) == 1 else v for key, v in columns.items()}
    )
    if len(ordered := lanes.overlay()) < len(lanes):
        remedy = "Give each its own `mode`, or remove one."
        faults.append(Fault("rival-values", "Two arcs join the same nodes by the same mode.", remedy))
    return ordered


def _lane(arc: _GraphPart, scale: float) -> dict[str, Any]:
    edge, number = arc.attributes, arc.number

    def is_edited(key: str) -> bool:
        return key in edge and edge[key] != edge.get(f"_{key}")

    for key, ours in (("max", "capacity"), ("cost", "unit_cost")):
        if key in edge and ours not in edge and (key == "max" or "weight" not in edge):
            arc.refuse("bad-key", f"has `{key}`, which would be ignored.", f"Name it `{ours}`.")
    km, unit_cost = number("km", math.nan, _AMOUNT), number("unit_cost", math.nan, _ANY)
    weight_cost = number("weight", math.nan, _ANY) / scale
    if is_edited("unit_cost") and is_edited("weight"):
        rounding = 0.5 / scale if "_weight" in edge or scale != 1 else 0.0
        if abs(unit_cost - weight_cost) > rounding + 1e-12 * abs(unit_cost):
            cause = f"`unit_cost` was set to {unit_cost:g}, but `weight` to {edge['weight']}"
            cause += f", a cost of {weight_cost:g} at weight_scale {scale:g}."
            remedy = "They conflict: set only one of them."
            arc.faults.append(Fault("rival-values", cause, remedy, Citation(arc.name)))
    elif is_edited("weight"):
        unit_cost = weight_cost
    elif not is_edited("unit_cost") and edge.get("_by_tariff"):
        unit_cost = math.nan

    is_measured = not is_edited("km") and edge.get("km_source") in KM_SOURCES
    carried = {name: arc.value(key, LANE_COLUMNS[name]) for key, name in ARC_ATTRIBUTES.items()}
    carried["mode"] = ROAD if carried["mode"] == ROAD else mode_named(carried["mode"])
    if not is_measured:
        carried["ferry_km"] = math.nan
    if not (is_measured and math.isfinite(km)) and "_hours" in edge and not is_edited("hours"):
        carried["hours"] = math.nan
    source = 0 if math.isnan(km) else KM_SOURCES.index(edge["km_source"] if is_measured else "given")
    return carried | {"km": km, "km_source": source, "unit_cost": unit_cost}
