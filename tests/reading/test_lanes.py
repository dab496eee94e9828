import math

import pandas as pd
import pytest
from reading.helpers import codes, lanes, problems, sites

from geotransport.errors import InputError
from geotransport.io.reading import Hints, read_draft, read_flows, read_lanes
from geotransport.io.reading.lanes import pairing
from geotransport.model.lanes import KM_SOURCES

SITES = "name,supply,demand\nŁódź,5,\nPlant,5,\nShop,,3\nZ,,3"
KM = {("Łódź", "Shop"): 1, ("Łódź", "Z"): 2, ("Plant", "Shop"): 3, ("Plant", "Z"): 4}
TABLEAU = ",X,Y,Supply\nA,1,M,10\nB,,4,10\nDemand,6,7,"


@pytest.mark.parametrize(
    "text",
    [
        "from,to,km\nPlant,Z,4\n\nPlant,Shop,3\nLODZ,z,2\nŁódź,Shop,1\nŁódź,Shop,1",
        "Skąd;Dokąd;Odległość [km]\nŁódź;Shop;1\nŁódź;Z;2\nPlant;Shop;3\nPlant;Z;4 km",
        "origin city,destination city,distance_km\nShop,Łódź,1\nZ,Łódź,2\nShop,Plant,3\nZ,Plant,4",
        "from,to,km\nŁódź,Shop,1\nShop,Łódź,9\nŁódź,Z,2\nPlant,Shop,3\nPlant,Z,4\nShop,Z,7\nZ,Z,0",
        ",Shop,Z\nŁódź,1,2\nPlant,3,4",
        "Town,Lodz,Plant\nShop,1,3\nZ,2,4",
        "Road km\n\n,Łódź,Plant,Shop,Z\nŁódź,0,8,1,2\nPlant,8,0,3,4\nShop,9,9,0,7\nZ,9,9,7,0",
        ",Łódź,Plant,Shop,Z\nŁódź,-\nPlant,8,-\nShop,1,3,-\nZ,2,4,7,-",
    ],
)
def test_lists_and_grids_of_distances(read, text):
    draft = read(SITES, text)
    assert list(lanes(draft).items()) == list(KM.items())
    assert not draft.warnings


@pytest.mark.parametrize("text", ["from,to,Distance (mi)\nPlant,Z,100", "miles,Z\nPlant,100"])
def test_miles(read, text):
    draft = read(SITES, text)
    assert lanes(draft) == {("Plant", "Z"): pytest.approx(160.9344)}
    assert codes(draft) == ["miles-converted"]


def test_what_a_grid_holds(read, write):
    assert lanes(read(SITES, "cost,Z\nPlant,7"), "unit_cost") == {("Plant", "Z"): 7}
    assert lanes(read_draft([write(SITES), write("Distances,Z\nPlant,7", "costs.csv")])) == {
        ("Plant", "Z"): 7
    }
    assert "unclear" in problems(write(SITES), write("minutes,Z\nPlant,7"))[0]


def test_optional_columns(read):
    draft = read(
        SITES,
        "from,to,km,km_source,ferry_km,cost,min,max\nŁódź,Shop,9,osrm,2,,1,4\nŁódź,Z,,,,,,\nPlant,Z,3,,,-1,,",
    )
    table = draft.lanes
    assert [KM_SOURCES[code] for code in table.km_source] == ["osrm", "", "given"]
    assert math.isnan(table.km[1])
    assert (table.ferry_km[0], table.unit_cost[2]) == (2, -1)
    assert (table.min_units.tolist(), table.max_units.tolist()) == ([1, 0, 0], [4, math.inf, math.inf])
    assert codes(draft) == ["negative-cost"]


def test_a_name_with_both_roles_sends_and_receives(read):
    draft = read("name,supply,demand\nA,5,1\nB,2,3", "from,to,km\nA,B,7\nA,A,0")
    assert lanes(draft) == {("A (supplier)", "A (recipient)"): 0, ("A (supplier)", "B (recipient)"): 7}


def test_products(read):
    draft = read(
        "name,product,supply,demand\nA,oats,5,\nA,rye,5,\nB,oats,,1\nB,rye,,1\nC,rye,,1",
        "from,to,product,km\nA,B,,1\nA,B,Rye,2\nA,C,,3",
    )
    assert lanes(draft) == {("A (oats)", "B (oats)"): 1, ("A (rye)", "B (rye)"): 2, ("A (rye)", "C"): 3}


def test_a_priced_row_that_is_no_lane_is_flagged(read):
    assert codes(read(SITES, "from,to,cost\nPlant,Z,1\nShop,Z,2")) == ["not-a-lane"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("from,to,km\nPlant,Shopp,1", 'row 2: "Shopp" is not among the sites. Did you mean "Shop"?'),
        (",Shop,Z,Qq\nPlant,1,2,3", '"Qq" is not among'),
        ("from,to,km\nPlant,Z,1\nplant,z,2", "is 2 here, but 1 in b.csv, row 2"),
        ("from,to,units\nPlant,Z,1", "--current"),
        ("from,to,km\nPlant,Z,-1", "negative"),
        ("from,to,min,max\nPlant,Z,2,1", "above the max"),
        ("from,to,cost per km\nPlant,Z,2", "--rate"),
        ("from,to,cost\nPlant,Z,€2\nPlant,Shop,$2", "mixes units"),
        ("from,to,km,demand\nPlant,Z,2,1", "belongs in a table of sites"),
        ("from,to,unit_cost\nShop,Z,2", "no row is a lane"),
    ],
)
def test_refusals(write, text, fault):
    assert fault in "\n".join(problems(write(SITES), write(text)))


def test_a_name_that_fits_two_places_is_refused(write):
    towns = write("name,region,supply,demand\nA,,5,\nSalem,OR,,1\nSalem,MA,,1")
    assert '"Salem (OR)" and "Salem (MA)"' in problems(towns, write("from,to,km\nA,Salem,1"))[0]
    assert lanes(read_draft([towns, write('from,to,km\nA,"Salem, MA",1')])) == {("A", "Salem (MA)"): 1}


def test_too_many_lanes(write, monkeypatch):
    monkeypatch.setattr(pairing, "MAX_LANES", 3)
    assert "the limit is 3" in problems(write(TABLEAU))[0]


def test_a_tableau_either_way_round(read):
    upright, turned = read(TABLEAU), read("to/from,A,B,Demand\nX,1,x,6\nY,-,4,7\nSupply,10,10,13")
    assert (upright.tableau_rows, turned.tableau_rows) == ("supplier", "recipient")
    assert list(turned.sites.id) == ["X", "Y", "A", "B"]
    assert set(sites(upright)) == set(sites(turned))
    assert lanes(upright, "unit_cost") == lanes(turned, "unit_cost") == {("A", "X"): 1, ("B", "Y"): 4}


def test_a_tableau_as_a_frame():
    frame = pd.DataFrame([[1.5, 2], [2, None]], index=["A", "Demand"], columns=["X", "Supply"])
    assert lanes(read_draft([frame]), "unit_cost") == {("A", "X"): 1.5}


def test_a_tableau_takes_positions_and_distances_from_other_tables(read, write):
    draft = read("name,lat,lon,supply\nx,1,2,\nA,3,4,10", TABLEAU, "from,to,km\nA,X,8\nA,Y,9")
    assert draft.sites.lat[[0, 2]].tolist() == [3, 1]
    assert lanes(draft, "unit_cost") == {("A", "X"): 1, ("B", "Y"): 4}
    assert lanes(draft)["A", "X"] == 8
    assert "is 11 here, but 10" in problems(write("name,supply\nA,11"), write(TABLEAU))[0]


def test_a_tableau_needs_every_margin_cell(write):
    found = problems(write(",X,Y,Supply\nA,1,2,\nDemand,6,,"))
    assert ['supply of "A"' in found[0], 'demand of "Y"' in found[1]] == [True, True]


def test_lanes_for_known_sites(read):
    warnings = []
    frame = pd.DataFrame({"from": ["Plant"], "to": ["Z"], "miles": [1]})
    table = read_lanes(frame, read(SITES).sites, Hints(), warnings=warnings)
    assert (table.origin.tolist(), table.destination.tolist(), table.km.tolist()) == ([1], [3], [1.609344])
    assert len(warnings) == 1


@pytest.mark.parametrize(
    "text",
    [
        "from,to,units,cost\nPlant,Z,1,9\nLodz,Shop,3,9\nPlant,Z,1.5,9\nPlant,Shop,0,0",
        ",Shop,Z,Total\nŁódź,3,,3\nPlant,-,2.5,2.5\nTotal,3,2.5,5.5",
        ",Łódź,Plant,Demand\nShop,3,0,3\nZ,0,2.5,3\nSupply,5,5,",
    ],
)
def test_a_current_plan(read, write, text):
    flows = read_flows(write(text), read(SITES).sites, Hints())
    assert [column.tolist() for column in (flows.origin, flows.destination, flows.units)] == [
        [0, 1],
        [2, 3],
        [3, 2.5],
    ]


@pytest.mark.parametrize(
    "text", ["from,to,units\nShop,Plant,1", "from,to,units\nPlant,Z,", "from,to,km\nPlant,Z,1"]
)
def test_a_bad_plan(read, write, text):
    with pytest.raises(InputError):
        read_flows(write(text), read(SITES).sites, Hints())


@pytest.mark.parametrize(
    ("supply", "demand"),
    [("Si", "Dj"), ("Availabilities", "Req."), ("Production", "Consumption"), ("Zapasy", "Potrzeby")],
)
def test_textbook_names_for_the_margins(cli, write_csv, supply, demand):
    tableau = write_csv(f"From/To,X,Y,{supply}\nA,4,9,10\nB,5,3,30\n{demand},20,20,40")
    assert cli("solve", tableau, "--json").json["totals"]["cost"] == 10 * 4 + 10 * 5 + 20 * 3


@pytest.mark.parametrize("word", ["SI", "Sí", "AI", "BJ", "DJ", "Req", "Stock", "Demand"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("name,{role},lat,lon,note", "{name},{units},46,14,{word}"),
        ("name,{role},weight,note", "{name},{units},7,{word}"),
        ("id,{role},country", "{units},{units},{word}"),
        ("country,name,{role}", "{word},{name},{units}"),
        ("name,{role},lat,lon", "{word},{units},46,14"),
        ("name,{role},handling_cost", "{word},{units},2"),
        ("name,{role},town", "{word},{units},Lyon"),
    ],
)
def test_a_cell_like_a_margins_name_does_not_make_sites_a_tableau(write_csv, header, row, word):
    def table(role, first_units):
        rows = [
            row.format(name=f"N{n}", units=first_units + n, word=text) for n, text in enumerate(["FR", word])
        ]
        return write_csv("\n".join([header.format(role=role), *rows]))

    found = read_draft([table("supply", 5), table("demand", 2)]).sites
    assert list(found.quantity[found.is_supplier]) == [5, 6]
    assert list(found.quantity[found.is_recipient]) == [2, 3]


@pytest.mark.parametrize(
    "text",
    [
        "Plant,Customer,Shop,Supply\nA,4,9,10\nB,5,3,30\nDemand,20,20,",
        "Region,City,Town,Supply\nA,4,9,10\nB,5,3,30\nDemand,20,20,-",
        "Supply,Shop,Customer,Plant\n10,9,4,A\n30,3,5,B\n,20,20,Demand",
    ],
)
def test_a_tableaus_sites_may_be_named_like_columns(cli, write_csv, text):
    assert cli("solve", write_csv(text), "--json").json["totals"]["cost"] == 10 * 4 + 10 * 5 + 20 * 3
