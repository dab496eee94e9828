"""Plans as the JSON that `PlanMap` draws. All wording is done here, so the script has only to place it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from geotransport.errors import Fault, InputError
from geotransport.io.tables import records
from geotransport.model import terms
from geotransport.model.arrays import Floats, Ints
from geotransport.model.notices import amount
from geotransport.model.outcome import Outcome
from geotransport.model.palette import shared_colors
from geotransport.model.strokes import BEAT, TIE_PT, Stroke, mode_label, mode_strokes
from geotransport.render.report import phrases
from geotransport.render.report.ground import STEPS_PER_DEG, basemap_payload, packed
from geotransport.render.report.periods import periods_payload
from geotransport.render.report.selection import main_lanes, main_sites
from geotransport.render.wording import VERBS

_MOST_VERTICES = 120_000


def is_mappable(outcome: Outcome) -> bool:
    return bool(outcome.problem.sites.is_located.all())


def map_payload(outcome: Outcome, *, before: Outcome | None = None) -> dict[str, Any]:
    """`basemap`, `plan` and `before` (or None). The two plans share their colours and scales."""
    plans = [outcome] if before is None else [outcome, before]
    return {
        "plan": _drawn(outcome, plans),
        "before": None if before is None else _drawn(before, plans),
        "basemap": basemap_payload(
            np.vstack([plan.problem.sites.lon_lat for plan in plans]),
            [route for plan in plans for route in _far_routes(plan)],
        ),
    }


def _far_routes(outcome: Outcome) -> list[Floats]:
    flows = outcome.flows.take(main_lanes(outcome))
    far = flows.take((flows.mode == "sea") | (flows.mode == "air"))
    return [route for route in replace(outcome, flows=far).routes if route is not None]


def plan_payload(outcome: Outcome, *, beside: Outcome | None = None) -> dict[str, Any]:
    """One plan with no basemap, for `show`. Sites keep the colours that they have in the plan `beside` it."""
    return _drawn(outcome, [outcome] if beside is None else [beside, outcome])


def _drawn(outcome: Outcome, plans: list[Outcome]) -> dict[str, Any]:
    if not is_mappable(outcome):
        cause = "A map needs a position for every site."
        raise InputError(Fault("no-position", cause, "Give lat and lon, or a country to search."))
    sites, lanes = outcome.problem.sites, main_lanes(outcome)
    # Tracing is slow, so only the lanes that are drawn are traced.
    shown = outcome if len(lanes) == len(outcome.flows) else replace(outcome, flows=outcome.flows.take(lanes))
    rows = main_sites(outcome)
    if shown is not outcome:  # A recipient drawn without its lane would look unserved.
        rows = rows[~sites.is_recipient[rows] | (outcome.unmet[rows] > 0)]
    rows = np.unique(np.r_[rows, shown.flows.origin, shown.flows.destination])
    is_whole = shown is outcome and len(rows) == len(sites)
    strokes = mode_strokes(set().union(*(plan.flows.mode for plan in plans)))
    drawn = ({"modes": _modes(strokes)} if strokes else {}) | {
        **({"lane_key": terms.say("Units on the lane")} if terms.in_force().unit_name else {}),
        **({"in_miles": True} if terms.symbol() == "mi" else {}),
        "steps_per_deg": STEPS_PER_DEG,
        "scale": {
            "site": max(float(_sizes(plan).max(initial=0)) for plan in plans),
            "recipient": max(
                float(_sizes(plan)[plan.problem.sites.is_recipient].max(initial=0)) for plan in plans
            ),
            "lane": max(float(plan.flows.units.max(initial=0)) for plan in plans),
            "count": max(max(len(plan.flows), len(plan.problem.sites)) for plan in plans),
        },
        "sites": _sites(outcome, rows, shared_colors(plans)),
        "lanes": _lanes(shown, with_modes=bool(strokes)),
        "left_out": ""
        if is_whole
        else f"The map shows the largest {len(lanes):,} of {len(outcome.flows):,} lanes, "
        f"and {len(rows):,} of {len(sites):,} sites. The totals and charts count them all.",
    }
    if outcome.timetable is None:
        return drawn
    if periods := periods_payload(outcome, outcome.timetable, rows, lanes, plans):
        return drawn | {"periods": periods}
    note = "With so many periods and lanes, the map shows only their sum."
    return drawn | {"left_out": f"{drawn['left_out']} {note}".strip()}


def _sizes(outcome: Outcome) -> Floats:
    """A site's quantity, or what it moved if it is a depot or has no limit."""
    sites = outcome.problem.sites
    by_quantity = np.isfinite(sites.quantity) & ~sites.is_depot & outcome.is_open
    return np.where(by_quantity, sites.quantity, outcome.moved)


def _sites(outcome: Outcome, rows: Ints, colors: Mapping[str, str]) -> list[dict[str, Any]]:
    sites = outcome.problem.sites.take(rows)
    sizes, left = _sizes(outcome)[rows], (outcome.unmet + outcome.unused)[rows]
    table = {
        "id": sites.id,
        "name": sites.name,
        "label": sites.label,
        "role": sites.role,
        "lon": sites.lon.round(6),
        "lat": sites.lat.round(6),
        "size": sizes,
        "share_left": np.divide(left, sizes, out=np.zeros(len(rows)), where=sizes > 0).clip(0, 1),
        "closed": ~outcome.is_open[rows],
    } | ({"far": outcome.out_of_reach[rows] > 0} if outcome.totals.service else {})
    return [
        site
        | {
            "color": colors.get(site["id"]),
            "caption": "closed" if site["closed"] else f"{VERBS[site['role']]} {amount(moved)}",
            "details": details,
        }
        for site, moved, details in zip(
            records(table), outcome.moved[rows].tolist(), phrases.site_details(outcome, rows), strict=True
        )
    ]


def _modes(strokes: Mapping[str, Stroke]) -> list[dict[str, Any]]:
    return [
        {"mode": mode, "label": mode_label(mode), "beat": BEAT, "tie": TIE_PT * stroke.has_ties}
        | {"dashes": stroke.dashes, "dotted": stroke.is_dotted}
        for mode, stroke in strokes.items()
    ]


def _lanes(outcome: Outcome, *, with_modes: bool) -> list[dict[str, Any]]:
    flows, ids = outcome.flows, outcome.problem.sites.id
    table = {"from": ids[flows.origin], "to": ids[flows.destination], "units": flows.units}
    table |= {"mode": flows.mode} if with_modes else {}
    details = phrases.lane_details(outcome)
    return [
        lane | {"line": line, "details": lines}
        for lane, line, lines in zip(records(table), _lines(outcome), details, strict=True)
    ]


def _lines(outcome: Outcome) -> list[list[int]]:
    """Unbroken at the 180th meridian, and thinned no more than the file's size demands."""
    routes = [route for route in outcome.routes if route is not None]
    if not routes:
        return []
    lon_lat = np.vstack(routes)
    # This may put a whole line in another turn of the globe; the script moves each one into view.
    lon_lat[:, 0] = np.unwrap(lon_lat[:, 0], period=360)
    owner = np.repeat(np.arange(len(routes)), list(map(len, routes)))
    lines, tolerance_deg = np.asarray(shapely.linestrings(lon_lat, indices=owner)), 0.001
    while shapely.get_num_coordinates(lines).sum() > _MOST_VERTICES:
        lines = shapely.simplify(lines, tolerance_deg, preserve_topology=False)
        tolerance_deg *= 2
    return packed(lines)
