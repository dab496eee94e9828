"""Given km that no road could have, being shorter than the straight line. They are used, with a warning."""

from collections.abc import Iterator

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Floats, distinct_part
from geotransport.model.lanes import KM_SOURCES, Lanes
from geotransport.model.notices import Notice, counted, listing
from geotransport.model.sites import Sites
from geotransport.model.sphere import EARTH_RADIUS_KM, chord_km, to_xyz

_GIVEN = KM_SOURCES.index("given")
# How far a site may be from its position: a town's centre stands for the whole town.
_TOWN_SLACK_KM = 12.0
_POINT_SLACK_KM = 2.0
_ROUNDING = 0.97
# Miles are 0.62 of the km, and roads up to half as long again as the straight line.
_MILES_RATIOS = (0.58, 0.95)
_TELLING_KM = 30.0
_SAMPLE = 2000
_SHOWN = 5


def has_given_km(lanes: Lanes) -> bool:
    return bool((distinct_part(lanes.km_source) == _GIVEN).any())


def short_lanes(sites: Sites, lanes: Lanes, lon_lat: Floats) -> Iterator[Notice]:
    """`lon_lat` is NaN for a site whose position is unknown or in doubt."""
    xyz = to_xyz(lon_lat)
    x, y, z = np.ascontiguousarray(xyz.T, dtype=np.float32)
    slack = _slack_km(sites).astype(np.float32)
    rows, is_end = np.arange(len(sites)), np.zeros(len(sites), dtype=bool)
    count, first = 0, list[int]()
    for run, a, b in lanes.pairs.blocks(rows, rows):
        least = np.sqrt((x[a] - x[b]) ** 2 + (y[a] - y[b]) ** 2 + (z[a] - z[b]) ** 2)
        least = (least * np.float32(_ROUNDING) - slack[a] - slack[b]).ravel()
        is_short = (lanes.km[run] < least) & (lanes.km_source[run] == _GIVEN)
        if found := int(np.count_nonzero(is_short)):
            count += found
            if len(first) < _SHOWN:
                first += (run.start + np.flatnonzero(is_short)[: _SHOWN - len(first)]).tolist()
            table = is_short.reshape(np.broadcast_shapes(a.shape, b.shape))
            is_end[b[table.reshape(-1, len(b)).any(axis=0)]] = True
            is_end[a.ravel()[table.reshape(len(a), -1).any(axis=1)]] = True

    like_miles = _like_miles(lanes, xyz, is_known_short=count > 0)
    if not (first := first or like_miles[:_SHOWN]):
        return
    shown = lanes.take(np.array(first))
    is_end[shown.origin] = is_end[shown.destination] = True
    straight = chord_km(xyz[shown.origin], xyz[shown.destination])
    cases = [
        f"{sites.label[a]} → {sites.label[b]} ({terms.length(km)} given, {terms.length(_arc_km(line), 0)} straight)"
        for a, b, km, line in zip(shown.origin, shown.destination, shown.km.tolist(), straight, strict=True)
    ]
    if like_miles:
        lanes_meant = f"most lanes, such as {listing(cases[:2])}"
        remedy = 'They look like miles: if so, write "miles" in the header, or multiply them by 1.609'
    else:
        lanes_meant = f"{counted(count, 'lane')}: {listing(cases, total=count)}"
        remedy = "Correct the km or the sites' positions, or leave the km empty to have them measured"
    message = f"The km given are shorter than the straight line for {lanes_meant}. {remedy}."
    yield Notice("km-too-short", message, tuple(sites.id[is_end]))


def _slack_km(sites: Sites) -> Floats:
    slack = np.where(sites.is_located & (sites.matched == ""), _POINT_SLACK_KM, _TOWN_SLACK_KM)
    for decimals, km in ((1, 8.0), (0, 80.0)):
        slack[(sites.lon_lat == sites.lon_lat.round(decimals)).all(axis=1)] = km
    return slack


def _like_miles(lanes: Lanes, xyz: Floats, *, is_known_short: bool) -> list[int]:
    """Some of the short lanes, if most are short by about the factor that miles would give."""
    rows = np.unique(np.linspace(0, len(lanes) - 1, _SAMPLE).astype(np.int64))
    sample = lanes.take(rows)
    straight = chord_km(xyz[sample.origin], xyz[sample.destination])
    is_telling = (straight > _TELLING_KM) & (sample.km_source == _GIVEN)
    ratio = sample.km[is_telling] / straight[is_telling]
    fits = (ratio > _MILES_RATIOS[0]) & (ratio < _MILES_RATIOS[1])
    # Many lanes that are each within the slack of their towns still add up to evidence.
    is_enough = fits.sum() >= (2 if is_known_short else 6) and fits.mean() >= 0.6
    return list(rows[is_telling][fits].tolist()) if is_enough else []


def _arc_km(chord: float) -> float:
    return float(2 * EARTH_RADIUS_KM * np.arcsin(min(chord / (2 * EARTH_RADIUS_KM), 1)))
