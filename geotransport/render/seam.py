"""Where a map of the world is cut open, and what becomes of a route that crosses the cut."""

from collections.abc import Sequence

import numpy as np

from geotransport.io.lines import cut_lines
from geotransport.model.arrays import Floats
from geotransport.model.sphere import central_longitude, longitudes_near

_CLEAR_OF_SITES_DEG = 12


def central_meridian(sites_lon: Floats, routes: Sequence[Floats]) -> float:
    """One that keeps every route whole; if they circle the globe, one that cuts few, away from the sites."""
    central = central_longitude(np.concatenate([sites_lon, *(route[:, 0] for route in routes)]))
    if not any(np.abs(np.diff(longitudes_near(route[:, 0], central))).max() > 180 for route in routes):
        return central
    seams = np.arange(-180.0, 180)
    spans = [np.unwrap(route[:, 0], period=360) for route in routes]
    cuts = sum((seams - lon.min()) % 360 < np.ptp(lon) for lon in spans)
    room_deg = np.abs(longitudes_near(seams[:, None] - np.unique(sites_lon.round()), 0)).min(axis=1)
    best = np.lexsort((-room_deg, cuts, room_deg < min(_CLEAR_OF_SITES_DEG, room_deg.max())))[0]
    return float(seams[best] % 360 - 180)


def pieces(route: Floats, central_lon: float) -> list[Floats]:
    """The route, cut where it leaves the map, in longitudes within 180° of `central_lon`."""
    lon = longitudes_near(route[:, 0], central_lon)
    if np.abs(np.diff(lon)).max() <= 180:
        return [np.column_stack([lon, route[:, 1]])]
    (parts,) = cut_lines([np.column_stack([lon - central_lon, route[:, 1]])])
    # Just inside the edge, so that no later step takes an end for one on the other side.
    return [np.column_stack([part[:, 0].clip(-179.999, 179.999) + central_lon, part[:, 1]]) for part in parts]
