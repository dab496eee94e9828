"""From the lanes that each table lists to one sorted table with no repeats."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from geotransport.io.reading.formats.cells import quote
from geotransport.io.reading.lanes.pairing import NamedPairs, check_lane_count
from geotransport.io.reading.tables.table import Table
from geotransport.model.arrays import Bools, Floats, Ints, Texts
from geotransport.model.hops import Hops
from geotransport.model.lanes import KM_SOURCES, LANE_COLUMNS, ROAD, Lanes, lane_keys
from geotransport.model.sites import Sites

_FIGURES = {"km", "unit_cost"}


@dataclass(frozen=True)
class ListedLanes:
    """The lanes of one table. A pair's `entry` is its row there."""

    table: Table
    pairs: NamedPairs
    values: dict[str, Floats]
    """By the names of the fields of `Lanes`. An endless km or unit cost bars the lane."""
    is_general: Bools | None = None
    """The row names no product, so it yields to one that does."""
    vehicle: Texts | None = None
    hops: Hops | None = None


def merge_lanes(tables: list[ListedLanes], sites: Sites) -> Lanes:
    """One table may give a lane's km and another its cost, but no two may disagree."""
    tables = [_without_overridden(_with_known_modes(listed, tables)) for listed in tables]
    check_lane_count(sum(len(listed.pairs) for listed in tables))
    pairs, values = tables[0].pairs, tables[0].values
    if len(tables) > 1:
        pairs = pairs.joined(*(listed.pairs for listed in tables[1:]))
        values = {
            name: np.concatenate(
                [each.values.get(name, np.broadcast_to(np.nan, len(each.pairs))) for each in tables]
            )
            for name in dict.fromkeys(name for listed in tables for name in listed.values)
        }

    (keys,) = lane_keys(pairs)
    if not (keys[1:] > keys[:-1]).all():
        order = np.argsort(keys, kind="stable")
        is_first = np.diff(keys[order], prepend=-1) > 0
        starts = np.flatnonzero(is_first)
        for name, column in values.items():
            ordered = column[order]
            values[name] = np.fmax.reduceat(ordered, starts)
            lowest = np.fmin.reduceat(ordered, starts)
            differs = (lowest < values[name]) & ~np.isclose(lowest, values[name], rtol=1e-12, atol=0)
            for lane in np.flatnonzero(differs & (name != "km_source")).tolist():
                stop = starts[lane + 1] if lane + 1 < len(starts) else len(order)
                repeats = order[starts[lane] : stop]
                _refuse_conflict(tables, pairs, sites, name, column, repeats[~np.isnan(column[repeats])])
        pairs = pairs.take(order[starts])

    is_open = np.ones(len(pairs), dtype=bool)
    for name in values.keys() & _FIGURES:
        is_open &= ~np.isinf(values[name])
    if not is_open.all():
        pairs, values = pairs.take(is_open), {name: column[is_open] for name, column in values.items()}
    for name, column in values.items():
        default = LANE_COLUMNS[name].default if name in LANE_COLUMNS else KM_SOURCES.index("given")
        values[name] = column if default != default else np.where(np.isnan(column), default, column)
    if "km_source" in values:
        values["km_source"] *= np.isfinite(values.get("km", np.nan))
    lanes = Lanes.create(pairs.origin, pairs.destination, mode=pairs.mode, product=pairs.product, **values)
    return _with_vehicles(lanes, tables)


def _with_known_modes(listed: ListedLanes, tables: list[ListedLanes]) -> ListedLanes:
    """A table of limits alone means the lanes that the others list, where these have one mode."""
    others = [each.pairs for each in tables if each.values.keys() & _FIGURES]
    if (
        "mode" in listed.table
        or listed.values.keys() & _FIGURES
        or not any("mode" in t.table for t in tables)
    ):
        return listed
    modes = defaultdict[tuple[int, int], set[str]](set)
    for pairs in others:
        for origin, destination, mode in zip(pairs.origin, pairs.destination, pairs.mode, strict=True):
            modes[origin, destination].add(mode)
    found = (modes[ends] for ends in zip(listed.pairs.origin, listed.pairs.destination, strict=True))
    own = np.array([min(each) if len(each) == 1 else ROAD for each in found], dtype=object)
    return replace(listed, pairs=replace(listed.pairs, mode=own))


def _with_vehicles(lanes: Lanes, tables: list[ListedLanes]) -> Lanes:
    for listed in tables:
        if listed.vehicle is None:
            continue
        vehicle, at = lanes.vehicle.copy(), lanes.find(listed.pairs)
        for entry, lane, name in zip(listed.pairs.entry, at, listed.vehicle, strict=True):
            if name and lane >= 0:
                if vehicle[lane] not in ("", name):
                    cause = f"the lane has two vehicles, {quote(vehicle[lane])} and {quote(name)}."
                    listed.table.refuse(entry, cause, "Keep one.", "rival-values")
                vehicle[lane] = name
        lanes = replace(lanes, vehicle=vehicle)
    return lanes


def _without_overridden(listed: ListedLanes) -> ListedLanes:
    if listed.is_general is None:
        return listed
    (keys,), is_specific = lane_keys(listed.pairs), ~listed.is_general
    is_kept = is_specific | ~np.isin(keys, keys[is_specific])
    # A limit on the sum of the products still holds for one that has a row of its own.
    shared = {name: column for name, column in listed.values.items() if name.startswith("shared_")}
    if not shared:
        values = {name: column[is_kept] for name, column in listed.values.items()}
        vehicle = None if listed.vehicle is None else listed.vehicle[is_kept]
        return ListedLanes(listed.table, listed.pairs.take(is_kept), values, vehicle=vehicle)
    own = {name: np.where(is_kept, column, np.nan) for name, column in listed.values.items()}
    vehicle = None if listed.vehicle is None else np.where(is_kept, listed.vehicle, "")
    return replace(listed, values=own | shared, is_general=None, vehicle=vehicle)


def _refuse_conflict(
    tables: list[ListedLanes], pairs: NamedPairs, sites: Sites, name: str, column: Floats, repeats: Ints
) -> None:
    first, second = repeats[0], repeats[column[repeats] != column[repeats[0]]][0]
    ends = np.cumsum([len(listed.pairs) for listed in tables])
    earlier, later = (tables[np.searchsorted(ends, place, side="right")].table for place in (first, second))
    old, new = ("barred" if np.isinf(column[place]) else f"{column[place]:.12g}" for place in (first, second))
    lane = f"{quote(sites.id[pairs.origin[first]])} to {quote(sites.id[pairs.destination[first]])}"
    lane += "" if pairs.mode[first] == ROAD else f" by {pairs.mode[first]}"
    later.refuse(
        pairs.entry[second],
        f"the {name.removesuffix('_units')} from {lane} is {new} here, but {old} in "
        f"{earlier.body.cite(pairs.entry[first])}.",
        "Keep one of them.",
        "rival-values",
    )
