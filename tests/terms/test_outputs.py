"""Territories, the wall map, subtitles, and the examples as they are suggested."""

import re
import shlex

import geopandas as gpd
import pyogrio
import pytest
import shapely

import geotransport as gt
from geotransport.cli.example import EXAMPLES
from geotransport.render.pictures.sheet import Drawing


def territories_of(plan, tmp_path):
    gt.write(plan, tmp_path / "plan.gpkg", straight_lines=True)
    return gpd.read_file(tmp_path / "plan.gpkg", layer="territories").set_index("id")


def test_each_recipient_lies_in_the_territory_of_its_main_supplier(poland, tmp_path):
    plan = gt.solve(poland)
    areas, sites = territories_of(plan, tmp_path), plan.sites.set_index("id")
    main = plan.flows.sort_values("units").groupby("to")["from"].last()
    for recipient, supplier in main.items():
        assert list(areas.index[areas.contains(sites.geometry[recipient])]) == [supplier]
    assert areas.is_valid.all()
    assert areas["demand"].sum() == 200
    assert shapely.union_all(areas.geometry).area == pytest.approx(shapely.area(areas.geometry.array).sum())
    assert not areas.contains(shapely.Point(17, 55.3)).any(), "That is the Baltic."
    assert [name for name, _ in pyogrio.list_layers(tmp_path / "plan.gpkg")][:3] == [
        "sites",
        "flows",
        "territories",
    ]
    again = gt.read(tmp_path / "plan.gpkg")
    assert (gt.solve(again).cost, again.warnings) == (plan.cost, ())


@pytest.mark.parametrize(
    "recipients",
    [
        [(-16.6, 179.4)],
        [(-16.6, 179.4), (-16.8, -179.9)],
        [(-16.6, 179.4)] * 2,
        [(0, -30), (0, -29), (0, -28)],
    ],
)
def test_territories_at_sea_and_across_the_date_line(recipients, write_csv, tmp_path):
    rows = [f"R{number},{lat},{lon},,1" for number, (lat, lon) in enumerate(recipients)]
    sites = write_csv("\n".join(["name,lat,lon,supply,demand", "S,-18,178.4,9,", *rows]))
    (area,) = territories_of(gt.solve(gt.read(sites, roads="straight")), tmp_path).geometry
    assert all(area.contains(shapely.Point(lon, lat)) for lat, lon in recipients)
    assert area.is_valid
    assert area.area < 2


@pytest.fixture
def written(monkeypatch):
    """The words of the last picture."""
    words, finish = [], Drawing.finish

    def noting(sheet):
        words[:] = sheet.written
        finish(sheet)

    monkeypatch.setattr(Drawing, "finish", noting)
    return words


@pytest.mark.slow
def test_a_subtitle_is_changed_or_removed(cli, examples, written, tmp_path):
    plan = gt.solve(gt.read(examples / "case-study/costs.csv"))
    for subtitle, has_totals in ((None, True), ("Spring 2027", False), ("", False)):
        gt.write(plan, tmp_path / "plan.svg", subtitle=subtitle)
        assert any("200 units on" in text for text in written) == has_totals
        assert ("Spring 2027" in written) == bool(subtitle)
    with pytest.raises(gt.InputError, match="needs a position"):
        gt.write(plan, tmp_path / "plan.svg", wall_map=True)
    assert cli("solve", examples / "case-study/costs.csv", "--subtitle", "").status == 2


@pytest.mark.slow
def test_a_wall_map_is_a1_and_names_the_towns(write_csv, written, tmp_path):
    sites = write_csv("name,town,country,supply,demand\nWorks,Kraków,PL,9,\nC17,Gdańsk,PL,,4\nLublin,,PL,,5")
    gt.write(gt.solve(gt.read(sites, distance_unit="mi")), tmp_path / "wall.pdf", wall_map=True)
    assert {"Works, Kraków", "C17, Gdańsk", "Lublin", "Warsaw", "Olsztyn"} <= set(written)
    assert any(re.fullmatch(r"\d+ mi", text) for text in written)
    sides_pt = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", (tmp_path / "wall.pdf").read_bytes()).groups()
    assert sorted(round(float(side) / 72 * 25.4) for side in sides_pt) == [594, 841]


def test_a_facility_is_named_once_with_the_sum_of_its_products(write_csv, written, tmp_path):
    sites = write_csv(
        "name,lat,lon,product,supply,demand\nWorks,52,21,ale,3,\nWorks,52,21,gin,4,\nInn,50,20,ale,,3\nInn,50,20,gin,,4"
    )
    gt.write(gt.solve(gt.read(sites, roads="straight")), tmp_path / "map.svg")
    assert {"Inn", "receives 7", "ships 7"} <= set(written)
    assert not any(text.startswith("Inn (") for text in written)


@pytest.mark.slow
def test_an_unlimited_depot_is_as_good_as_one_that_could_meet_all_demand(cli, examples):
    towns = examples / "poland/towns.csv"
    for flags in (("--anywhere", "--min-population", 5e5, "--supply", "{}"), ("--add", "Łódź={}")):
        free, ample = (
            cli("depots", towns, *(str(flag).format(size) for flag in flags), "--json").json
            for size in ("unlimited", 200)
        )
        assert (free["opened"], free["saving"]) == (ample["opened"], pytest.approx(ample["saving"]))
    assert "or unlimited" in cli("depots", towns, "--anywhere", "--supply", "lots").err


def test_the_summary_of_a_large_working_has_potentials_that_prove_it():
    cost = [[(7 * row + 3 * column * row + column) % 11 + 1 for column in range(20)] for row in range(3)]
    study = gt.compare_methods(gt.Network.from_matrix(cost, [20, 30, 50], [5] * 20))
    table = study.working().partition("The potentials at the optimum")[2].replace("−", "-")
    u, v = ([int(value) for value in re.findall(rf"\b{side}\d+ +(-?\d+)", table)] for side in "SR")
    assert all(u[row] + v[column] <= cost[row][column] for row in range(3) for column in range(20))
    assert 20 * u[0] + 30 * u[1] + 50 * u[2] + 5 * sum(v) == study.optimum


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs_as_suggested_without_a_warning(cli, name):
    commands = re.findall(
        r"^\w+: geotransport (.*)", cli("example", name, "--out", "my files").out, re.MULTILINE
    )
    folders = [folder for command in commands for folder in re.findall(r"--out (\w+)", command)]
    assert commands
    assert len(set(folders)) == len(folders), "One would warn of the other's files."
    for command in commands:
        # The files take most of the time, and are tested elsewhere.
        run = cli(*shlex.split(re.sub(r" --out \w+", "", command)))
        assert run.status == 0, run.err
        assert "warning" not in run.err
