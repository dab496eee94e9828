"""The lanes by rail, barge, sea or air that no table lists: between terminals, and as a history has them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from geotransport.model.arrays import Bools, distinct_part
from geotransport.model.lanes import ROAD, Lanes, lane_keys, mode_named
from geotransport.model.notices import Notice, listing
from geotransport.model.pairs import every_pair
from geotransport.model.problem import Draft
from geotransport.model.sites import Sites

_BETWEEN_MODES = re.compile(r"[,;/|+&\n]|\s(?:and|und|et|i|y)\s", re.IGNORECASE)
_NONE = frozenset({"", "-", "–", "none", "no", "n", "a", "na", ROAD})


def modes_in(text: str) -> set[str]:
    """Those besides road in a cell such as `Rail, sea` or `rail sea`."""
    modes: set[str] = set()
    for part in _BETWEEN_MODES.split(text):
        words = {*map(mode_named, part.split())}
        modes |= words if words <= {ROAD, "rail", "barge", "sea", "air"} else {mode_named(part)}
    return modes - _NONE


def terminals(sites: Sites) -> dict[str, Bools]:
    """For each mode, the suppliers and depots that have it. What one row of a facility has, all have."""
    found: dict[str, Bools] = {}
    for text in set(distinct_part(sites.modes)) - {""}:
        for mode in modes_in(text):
            found[mode] = found.get(mode, False) | (sites.modes == text)
    return {mode: sites.facilities.whole(has) & ~sites.is_recipient for mode, has in sorted(found.items())}


def terminal_lanes(sites: Sites) -> Lanes:
    """From each supplier or depot to each other depot that shares a mode with it, not yet measured."""
    parts = [Lanes.create([], [])]
    for mode, has in terminals(sites).items():
        origin, destination = every_pair(np.flatnonzero(has), np.flatnonzero(has & sites.is_depot))
        sent, received = sites.product[origin], sites.product[destination]
        is_lane = sites.place[origin] != sites.place[destination]
        is_lane &= (sent == received) | (sent == "") | (received == "") | (not sites.has_products)
        parts.append(Lanes.create(origin[is_lane], destination[is_lane], mode=mode))
    return Lanes.overlay(*parts)


def with_terminal_lanes(sites: Sites, lanes: Lanes, priced: Iterable[str]) -> tuple[Lanes, list[Notice]]:
    """`priced` are the modes of the rate card. Nothing else could price a lane that no table lists."""
    if not any(distinct_part(sites.modes)):
        return lanes, []
    shared = terminal_lanes(sites)
    has_price = np.isin(shared.mode, list(priced))
    lanes = lanes.overlay(shared.take(has_price))
    warnings = [*_unpriced(sites, shared.take(~has_price), lanes), *_idle(sites, shared, lanes)]
    return lanes, warnings


def _unpriced(sites: Sites, bare: Lanes, lanes: Lanes) -> Iterator[Notice]:
    listed = lanes.take(lanes.mode != ROAD)
    sought, known = lane_keys(bare, Lanes.create(listed.origin, listed.destination, mode=listed.mode))
    bare = bare.take(~np.isin(sought, known))
    for mode in sorted(set(bare.mode)):
        some = bare.take(bare.mode == mode)
        named = dict.fromkeys(map("{} → {}".format, sites.name[some.origin], sites.name[some.destination]))
        yield Notice(
            "mode-unpriced",
            f"There is no price by {mode} for {listing(list(named), 3)}, so no plan goes that way. Give a rate "
            f"card with rows for {mode}, or list the lanes with their mode and unit_cost.",
            tuple(sites.id[np.union1d(some.origin, some.destination)]),
        )


def _idle(sites: Sites, shared: Lanes, lanes: Lanes) -> Iterator[Notice]:
    """A mode that joins nothing may be misspelt, or stand where it cannot work."""
    is_other = lanes.mode != ROAD
    is_idle = np.array([bool(text and modes_in(text)) for text in sites.modes]) & sites.is_recipient
    is_idle &= ~np.isin(sites.name, sites.name[~sites.is_recipient])
    is_idle[lanes.destination[is_other]] = False
    if is_idle.any():
        yield Notice(
            "figure-ignored",
            f"The modes of {listing(list(sites.label[is_idle]))} were ignored: only a supplier or depot has them. "
            "List a lane to a recipient with its mode.",
            tuple(sites.id[is_idle]),
        )
    for mode, has in terminals(sites).items():
        if has.any() and mode not in {*shared.mode, *lanes.mode[is_other]}:
            yield Notice(
                "mode-unused",
                f"No lane goes by {mode}, which {listing(list(dict.fromkeys(sites.name[has])))} can use: "
                f"{_what_it_takes(sites, has)} needs {mode} among its modes too.",
                tuple(sites.id[has]),
            )


def _what_it_takes(sites: Sites, has_mode: Bools) -> str:
    return "the supplier or depot at the other end" if sites.is_depot[has_mode].any() else "a depot"


def by_usual_modes(draft: Draft, lanes: Lanes) -> Lanes:
    """A site of a history that gets everything by one other mode has lanes by it, from those that ship so.

    Any site can send by air.
    """
    sites, carriage, today = draft.sites, draft.carriage, draft.current
    if carriage.usual_modes is None or carriage.ids is None:
        return lanes
    usual, mode = np.full(len(sites) + 1, ROAD, dtype=object), lanes.mode.copy()
    usual[sites.rows_of(carriage.ids)] = carriage.usual_modes
    for name in set(carriage.usual_modes) - {ROAD}:
        can_send = np.full(len(sites), name == "air" or today is None)
        if today is not None:
            can_send[today.origin[usual[today.destination] == name]] = True
        can_send = sites.facilities.whole(can_send)
        mode[(lanes.mode == ROAD) & (usual[lanes.destination] == name) & can_send[lanes.origin]] = name
    return lanes.take(lanes.mode != ROAD).overlay(replace(lanes, mode=mode))
