"""A plan that was saved with other built-in roads keeps the km of the lanes that it used."""

from dataclasses import replace

import numpy as np

from geotransport.geo.roads.paces import set_pace
from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Ints
from geotransport.model.lanes import KM_SOURCES
from geotransport.model.notices import Notice, counted
from geotransport.model.options import option
from geotransport.model.pairs import places_in
from geotransport.model.problem import Problem


def with_stored_km(problem: Problem) -> Problem:
    stored, lanes = problem.draft.stored_km, problem.lanes
    if stored is None or problem.router.km_source != "builtin":
        return problem
    spots, (site, start, end) = _numbered(
        problem.sites.lon_lat, stored.origin_lon_lat, stored.destination_lon_lat
    )
    keys, first = np.unique(start * spots + end, return_index=True)
    at = places_in(keys, site[lanes.origin] * spots + site[lanes.destination])
    is_kept: Bools = (at >= 0) & (lanes.km_source == KM_SOURCES.index("builtin")) & _lacks(problem, "km")
    if not is_kept.any():
        return problem
    km, ferry_km = lanes.km.copy(), lanes.ferry_km.copy()
    km[is_kept], ferry_km[is_kept] = stored.km[first[at[is_kept]]], stored.ferry_km[first[at[is_kept]]]
    hours = lanes.hours.copy()
    is_timed = is_kept & _lacks(problem, "hours") & (lanes.km > 0)
    hours[is_timed] = set_pace(
        hours[is_timed] * km[is_timed] / lanes.km[is_timed], km[is_timed], problem.settings.geography.pace
    )
    count = counted(int(is_kept.sum()), "lane")
    notice = Notice(
        "data-changed",
        terms.say(
            "{} was made with other built-in roads. Its km are kept on the {} "
            "that it used, and the others are measured anew, so a change of plan may owe something to that. "
            "Give {} to measure all alike.",
            stored.label,
            count,
            option("roads", "builtin"),
        ),
    )
    warnings = (*(each for each in problem.warnings if each.code != notice.code), notice)
    return replace(problem, lanes=replace(lanes, km=km, ferry_km=ferry_km, hours=hours), warnings=warnings)


def _numbered(*lon_lats: Floats) -> tuple[int, list[Ints]]:
    """How many distinct positions there are, and the number of each."""
    lon, lat = np.concatenate(lon_lats).T
    number = np.unique(lon + 1j * lat, return_inverse=True)[1]
    return len(number), np.split(number, np.cumsum([len(each) for each in lon_lats[:-1]]))


def _lacks(problem: Problem, name: str) -> Bools:
    """Whether each lane came without this figure. A table may call its own km built-in."""
    lanes, given = problem.lanes, problem.draft.lanes
    if given is None:
        return np.ones(len(lanes), dtype=bool)
    return given.take(~np.isnan(getattr(given, name))).pairs.find(lanes.origin, lanes.destination) < 0
