"""The shipping lanes and the water that they run on, as scripts/build_sea.py stored them."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geotransport.geo.basemap import STEP_DEG
from geotransport.geo.resources import data_path
from geotransport.geo.sea.waters import Waters
from geotransport.model.arrays import Floats, Ints
from geotransport.model.sphere import great_circle_km, to_xyz


@dataclass(frozen=True, eq=False)
class Chart:
    waters: Waters
    waypoints: KDTree
    """Of their vectors."""
    graph: csr_array
    """The km of each leg between two waypoints, both ways."""


def graph_of(xyz: Floats, legs: Ints) -> csr_array:
    km = great_circle_km(xyz[legs[:, 0]], xyz[legs[:, 1]])
    one_way = csr_array((km, (legs[:, 0], legs[:, 1])), shape=(len(xyz), len(xyz)))
    return csr_array(one_way.maximum(one_way.T))


@cache
def chart() -> Chart:
    with np.load(data_path("sea.npz")) as file:
        shore, nodes, legs = (file[key].cumsum(axis=1).T.copy() for key in ("shore", "nodes", "legs"))
        offsets = (file["rings"], file["parts"])
    parts = shapely.from_ragged_array(shapely.GeometryType.POLYGON, shore * STEP_DEG, offsets)
    xyz = to_xyz(nodes * STEP_DEG)
    return Chart(Waters(shapely.MultiPolygon(list(parts))), KDTree(xyz), graph_of(xyz, legs))
