"""Rounds as lines and stops as points, in GeoJSON and GeoPackage."""

from itertools import chain
from typing import Literal

import numpy as np

from geotransport.io.documents import json_bytes
from geotransport.io.geojson import features_of, line_geometry, point_geometries
from geotransport.io.lines import cut_lines
from geotransport.io.rounds.tables import round_table, stop_table
from geotransport.io.tables import Table
from geotransport.model.arrays import Floats
from geotransport.model.palette import COLORS
from geotransport.studies.rounds.pricing import Delivery
from geotransport.studies.rounds.study import RoundFindings


def round_colors(delivery: Delivery) -> list[str]:
    """A base's rounds take the colours in turn as they lie around it, so that neighbours differ."""
    sites, rounds = delivery.plan.problem.sites, delivery.rounds
    lon_lat = np.nan_to_num(sites.lon_lat)
    middles = [lon_lat[each.rows[1:-1]].mean(axis=0) - lon_lat[each.base] for each in rounds]
    bearings = [np.arctan2(north, east) for east, north in middles]
    order = np.lexsort((bearings, [each.base for each in rounds], [each.day for each in rounds]))
    return [COLORS[turn % len(COLORS)] for turn in np.argsort(order).tolist()]


def whole_lines(found: RoundFindings, *, straight: bool = False) -> list[Floats | None]:
    rounds, sites = found.delivery.rounds, found.plan.problem.sites
    if straight:
        return [sites.lon_lat[each.rows] if sites.is_located[each.rows].all() else None for each in rounds]
    return [
        None if legs is None else np.concatenate([legs[0], *(leg[1:] for leg in legs[1:])])
        for legs in found.lines([*range(len(rounds))])
    ]


def _tables(found: RoundFindings) -> dict[str, Table]:
    delivery, plan = found.delivery, found.plan
    colors, sites = np.array(round_colors(delivery), dtype=object), plan.problem.sites
    stops, rounds = stop_table(delivery), round_table(delivery)
    bases, base = np.unique(
        np.array([each.base for each in delivery.rounds], dtype=np.int64), return_inverse=True
    )
    short = np.flatnonzero(plan.unmet)
    return {
        "rounds": rounds | {"stroke": colors, "stroke-width": np.full(len(colors), 2.5)},
        "stops": stops | {"marker-color": colors[stops["round"] - 1]},
        "depots": {
            "id": sites.facilities.id[bases],
            "name": sites.name[bases],
            "rounds": np.bincount(base, delivery.weights).astype(float),
            "lat": sites.lat[bases],
            "lon": sites.lon[bases],
        },
        "unserved": {"id": sites.id[short], "name": sites.name[short], "unmet": plan.unmet[short]}
        | {"lat": sites.lat[short], "lon": sites.lon[short]},
    }


def geojson_bytes(
    found: RoundFindings, *, straight_lines: bool, layer: Literal["sites", "flows"] | None
) -> bytes:
    """The `sites` are the stops alone, and the `flows` the rounds alone."""
    tables, parts = _tables(found), []
    if layer != "sites":
        lines = cut_lines(whole_lines(found, straight=straight_lines))
        all_multi = layer == "flows" and any(len(line) > 1 for line in lines)
        parts.append(
            features_of("round", tables["rounds"], (line_geometry(line, all_multi) for line in lines))
        )
    kinds = {"stop": "stops"} | ({} if layer else {"depot": "depots", "unserved": "unserved"})
    for kind, name in () if layer == "flows" else kinds.items():
        table = tables[name]
        parts.append(
            features_of(kind, table, point_geometries(np.column_stack([table["lon"], table["lat"]])))
        )
    return json_bytes({"type": "FeatureCollection", "features": chain(*parts)})


def geopackage_bytes(found: RoundFindings, *, straight_lines: bool) -> bytes:
    from geotransport.io.geopackage import layers_bytes, line_layer, point_layer
    from geotransport.io.styles import SHORT_COLOR, flows_qml, marks_qml, stops_qml

    tables, lines = _tables(found), cut_lines(whole_lines(found, straight=straight_lines))
    layers = {"rounds": line_layer(tables.pop("rounds"), lines)}
    layers |= {
        name: point_layer(table) for name, table in tables.items() if len(table["id"]) or name == "stops"
    }
    styles = {
        "rounds": flows_qml({}),
        "stops": stops_qml(),
        "depots": marks_qml("square", "#1f252b", 6.5),
        "unserved": marks_qml("cross_fill", SHORT_COLOR, 4),
    }
    return layers_bytes(layers, {name: styles[name] for name in layers})
