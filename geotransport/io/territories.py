"""The layer that shows where each supplier or depot delivers."""

import numpy as np
import pandas as pd
import shapely

from geotransport.geo.territories import territories
from geotransport.io.tables import Table
from geotransport.model.arrays import Bools, Floats
from geotransport.model.outcome import Outcome
from geotransport.model.palette import supplier_colors

_NOBODY = -1


def territory_table(outcome: Outcome) -> tuple[Table, list[shapely.MultiPolygon]] | None:
    """A row for each facility that brings some place the most. None where no such place has a position.

    It has the fields by which a layer of sites is known, so that every release takes it for a copy, and not for input.
    """
    sites, legs = outcome.problem.sites, outcome.last_legs
    facilities = sites.facilities
    (rows,) = (sites.is_recipient & sites.is_located & (sites.quantity > 0)).nonzero()
    spots, spot_of_row = np.unique(sites.lon_lat[rows].round(6), axis=0, return_inverse=True)
    spot = np.full(len(sites), _NOBODY)
    spot[rows] = spot_of_row.ravel()
    brought = pd.Series(legs.units).groupby([spot[legs.destination], facilities.first_row[legs.origin]]).sum()
    brought = brought[brought.index.get_level_values(0) != _NOBODY].sort_values(kind="stable")
    if brought.empty:
        return None
    main = np.full(len(spots), _NOBODY)
    # The largest comes last, and so is what stays.
    main[brought.index.get_level_values(0)] = brought.index.get_level_values(1)
    areas = territories(spots, main)
    areas.pop(_NOBODY, None)
    owners, colors = np.array(list(areas)), supplier_colors(outcome)
    served = rows[main[spot[rows]] != _NOBODY]

    def inside(values: Floats | Bools) -> Floats:
        return np.asarray(np.bincount(main[spot[served]], values[served], len(sites))[owners], float)

    table = {
        "id": facilities.id[owners],
        "name": sites.name[owners],
        "role": sites.role[owners],
        "quantity": facilities.total(sites.quantity)[owners],
        "unused": facilities.total(outcome.unused)[owners],
        "recipients": inside(facilities.is_first).astype(np.int64),
        "demand": inside(sites.quantity),
        "unmet": inside(outcome.unmet),
        "fill": np.array([colors[id] for id in sites.id[owners]], dtype=object),
    }
    return table, list(areas.values())
