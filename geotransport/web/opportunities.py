"""The opportunity map of a depot study, for the page."""

from typing import Any

import numpy as np
import shapely

from geotransport.geo.basemap import Extent, features
from geotransport.geo.places import towns_in
from geotransport.io.tables import records
from geotransport.model.arrays import Floats, Ints
from geotransport.model.sites import Sites
from geotransport.model.sphere import central_longitude, longitudes_near
from geotransport.render.depots import gain_remarks
from geotransport.render.pictures.areas import service_areas
from geotransport.render.pictures.scales import Classes
from geotransport.render.pictures.sheet import Box
from geotransport.studies.depots.findings import DepotFindings

_WIDTH_PT = 700
"""Areas are worked out as for a picture this wide."""
_GREYS = ("#f0f0f0", "#d4d4d4", "#b4b4b4", "#909090", "#686868")
_LEAST_POPULATION = 5_000
_MOST_TOWNS = 1_500
_MOST_LANES = 1_000_000


def fitting_population(sites: Sites) -> float:
    """The smallest towns worth trying, so that the map of a large network still takes seconds."""
    lon_lat = sites.lon_lat[sites.is_located]
    if not len(lon_lat):
        return _LEAST_POPULATION
    lon, lat = _unbroken(lon_lat).T
    towns = towns_in(lon.min(), lat.min(), lon.max(), lat.max(), min_population=_LEAST_POPULATION)
    count = min(_MOST_TOWNS, _MOST_LANES // len(sites))
    return _LEAST_POPULATION if len(towns) <= count else float(f"{towns[count].population:.2g}")


def _unbroken(lon_lat: Floats) -> Floats:
    """Longitudes run on past the 180th meridian."""
    return np.column_stack([longitudes_near(lon_lat[:, 0], central_longitude(lon_lat[:, 0])), lon_lat[:, 1]])


def opportunities_document(study: DepotFindings) -> dict[str, Any]:
    assert study.ranking is not None
    towns, is_exact = study.problem.sites.take(study.problem.sites.candidate), study.ranking.is_exact
    savings, is_against_study = study.opportunities()
    is_known = np.isfinite(savings)
    order = np.lexsort((~is_exact, -savings))
    table = {"name": towns.name, "lat": towns.lat, "lon": towns.lon, "saving": savings, "exact": is_exact}
    # A bound says only that a town is no better, so bounds have a scale of their own, in grey.
    classes, bounds = (Classes.of(savings[is_known & (is_exact == kind)]) for kind in (True, False))
    groups = np.where(is_exact, classes.index(savings), len(classes.colors) + bounds.index(savings))
    greys = [] if is_exact[is_known].all() else list(_GREYS[: len(bounds.colors)])
    return {
        "towns": list(records({name: column[order[is_known[order]]] for name, column in table.items()})),
        "min_population": study.request.min_population,
        "against": "study" if is_against_study else "best town",
        "view": {
            "breaks": classes.breaks.tolist(),
            "colors": classes.colors,
            "bounds": {"breaks": bounds.breaks.tolist(), "colors": greys},
            "areas": _areas(_unbroken(towns.lon_lat), np.where(is_known, groups, -1), savings),
            "gain": [] if is_against_study else gain_remarks(study),
            "is_proven": bool(study.ranking.is_proven),
            "caveats": [caveat.message for caveat in study.saving.caveats],
        },
    }


def _areas(lon_lat: Floats, groups: Ints, savings: Floats) -> list[dict[str, Any]]:
    """For each colour, the land that is nearest to a town of it, as rings of (lon, lat)."""
    shape = np.array([max(np.cos(np.radians(lon_lat[:, 1].mean())), 0.1), 1.0])
    pt_per_deg = shape * _WIDTH_PT / max(np.ptp(lon_lat * shape, axis=0).max(), 0.5)
    corner = lon_lat.min(axis=0)
    frame = Box(0, 0, _WIDTH_PT, _WIDTH_PT).grown(_WIDTH_PT / 4)
    areas = service_areas((lon_lat - corner) * pt_per_deg, groups, np.nan_to_num(savings), frame)
    extent = Extent(*(np.reshape(frame.bounds, (2, 2)) / pt_per_deg + corner).ravel())
    pieces = features("land", extent, pixel_deg=0.5 / pt_per_deg[0]).shapes
    land = shapely.union_all(shapely.buffer(shapely.make_valid(pieces), 0.3 / pt_per_deg[0], quad_segs=1))

    def rings(area: shapely.Geometry) -> list[Any]:
        on_land = shapely.buffer(shapely.transform(area, lambda xy: xy / pt_per_deg + corner), 0) & land
        outlines = shapely.get_rings(shapely.get_parts(on_land))
        return [shapely.get_coordinates(ring).round(4).tolist() for ring in outlines]

    return [{"color": group, "rings": rings(area)} for group, area in areas.items() if group >= 0]
