import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from geotransport.geo.basemap import Extent, features
from geotransport.geo.sea import SeaRouter, coast_km

PLACES = {
    "Rotterdam": (4.1, 51.95),
    "Gdańsk": (18.67, 54.4),
    "Bilbao": (-3.03, 43.35),
    "Genoa": (8.92, 44.4),
    "Venice": (12.33, 45.43),
    "Suez": (32.55, 29.95),
    "Port Said": (32.3, 31.26),
    "Yokohama": (139.67, 35.45),
    "Los Angeles": (-118.26, 33.73),
    "Suva": (178.42, -18.13),
    "Apia": (-171.76, -13.83),
    "Manaus": (-60.02, -3.13),
    "Madrid": (-3.7, 40.42),
}
EARTH = Geod(ellps="WGS84")


def at(*names):
    return np.array([PLACES[name] for name in names])


def km_and_line(origin, destination):
    ends = at(origin), at(destination)
    return SeaRouter().measure(*ends).km.item(), SeaRouter().trace(*ends)[0]


def test_published_distances_between_container_ports_are_met(shared):
    pairs = pd.read_csv(shared / "sea/pairs.csv")
    ends = np.vstack([pairs[["from_lon", "from_lat"]], pairs[["to_lon", "to_lat"]]])
    ports, port = np.unique(ends, axis=0, return_inverse=True)
    table = SeaRouter().measure(ports, ports).km
    error = np.abs(table[tuple(port.reshape(2, -1))] / pairs["km"].to_numpy() - 1)
    assert error.mean() < 0.03
    assert error[pairs["km"] < 2000].mean() < 0.07
    np.testing.assert_allclose(table, table.T)
    assert not table.diagonal().any()


@pytest.mark.parametrize(
    "ends", [("Rotterdam", "Gdańsk"), ("Genoa", "Venice"), ("Bilbao", "Genoa"), ("Suva", "Apia")]
)
def test_the_line_is_what_was_measured_and_keeps_off_the_land(ends):
    km, line = km_and_line(*ends)
    np.testing.assert_array_equal(line[[0, -1]], at(*ends))
    assert EARTH.line_length(*line.T) / 1000 == pytest.approx(km, rel=0.005)
    line = np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])
    route = shapely.LineString(line)
    land = features("land", Extent(*route.bounds), pixel_deg=0.01).shapes
    assert shapely.length(shapely.intersection(shapely.make_valid(land), route)).sum() < 0.02 * route.length


def test_an_open_ocean_is_crossed_by_nearly_the_great_circle():
    km, line = km_and_line("Yokohama", "Los Angeles")
    assert 1 < km / (EARTH.inv(*PLACES["Yokohama"], *PLACES["Los Angeles"])[2] / 1000) < 1.025
    assert np.abs(line[:, 0]).min() > 118 and np.abs(line[:, 0]).max() <= 180


def test_a_port_at_a_canal_s_mouth_sails_straight_into_it():
    km, _ = km_and_line("Suez", "Port Said")
    assert km == pytest.approx(162, rel=0.05)  # The canal between its two ports.


def test_no_way_leads_through_the_arctic():
    _, line = km_and_line("Rotterdam", "Yokohama")
    assert line[:, 1].max() < 53


def test_river_ports_are_on_the_water_and_inland_towns_have_no_way():
    manaus, madrid = coast_km(at("Manaus", "Madrid"))
    assert manaus < 10 and 280 < madrid < 320
    km, line = km_and_line("Madrid", "Genoa")
    assert np.isnan(km) and len(line) == 2
    assert np.isnan(km_and_line("Genoa", "Madrid")[0])


def test_a_distance_does_not_depend_on_the_other_ports():
    table = SeaRouter().measure(at(*PLACES), at("Venice", "Apia")).km
    assert table[0, 1] == pytest.approx(km_and_line("Rotterdam", "Apia")[0])
    assert SeaRouter().measure(np.empty((0, 2)), at("Apia")).km.shape == (0, 1)
    assert SeaRouter().trace(np.empty((0, 2)), np.empty((0, 2))) == []
