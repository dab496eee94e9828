"""Headers, layouts and cells that any reader would understand."""

import pytest
from reading.helpers import codes, csv_text, lanes, problems, saved, sites, workbook

from geotransport.io.reading import read_draft
from geotransport.io.reading.tables.headers import lane_claim, site_claim

SITES = [("A", "supplier", 40), ("B", "supplier", 30), ("X", "recipient", 20), ("Y", "recipient", 25)]
SITE_LIST = "name,supply,demand\nA,40,\nB,30,\nX,,20\nY,,25"
COSTS = {("A", "X"): 4, ("A", "Y"): 6, ("B", "X"): 5, ("B", "Y"): 3}
TABLEAU = "{},X,Y,Supply\nA,4,6,40\nB,5,3,30\nDemand,20,25\n"
BARE = "{},X,Y\nA,4,6\nB,5,3\n"
PLAN = "{},X,Y,Sent,,Supply\nA,20,0,20,<=,40\nB,0,25,25,<=,30\nReceived,20,25\n,>=,>=\nDemand,20,25\n"
LISTS = "Plants,Capacity\nA,40\nB,30\n\nShops,Demand\nY,25\nX,20\n"


def as_workbook(text):
    rows = [[int(cell) if cell.isdigit() else cell for cell in line.split(",")] for line in text.split("\n")]
    return saved(workbook(Model=rows))


@pytest.mark.parametrize(
    ("claim", "header", "role"),
    [
        (site_claim, "supplyQty", "supply"),
        (site_claim, "DemandQuantity", "demand"),
        (site_claim, "Quantity demanded", "demand"),
        (site_claim, "quantity available", "supply"),
        (site_claim, "customerID", "id"),
        (site_claim, "DCName", "name"),
        (site_claim, "facility_id", "id"),
        (site_claim, "Production capacity", "capacity"),
        (lane_claim, "fromWarehouse", "from"),
        (lane_claim, "to_region", "to"),
        (lane_claim, "Destinations/Stores", "to"),
        (lane_claim, "maxQty", "max"),
        (lane_claim, "To date", None),
        (lane_claim, "Margin %", None),
    ],
)
def test_headers(claim, header, role):
    assert (claim(header) or [None])[0] == role


def test_a_unit_inside_a_camel_case_header(read):
    assert lanes(read(SITE_LIST, "from,to,distanceMiles\nA,X,100")) == {("A", "X"): pytest.approx(160.9344)}


def test_names_under_a_plural_or_a_region(read):
    assert sites(read("Factories,Capacity\nA,40\nB,30", "region,demand\nX,20\nY,25")) == SITES


def test_a_role_may_have_another_header_in_each_table(read):
    draft = read(
        "Werk-Bez,supply\nA,40\nB,30", "Kd-Bez,demand\nX,20\nY,25", columns={"name": ["Werk-Bez", "Kd-Bez"]}
    )
    assert sites(draft) == SITES


@pytest.mark.parametrize(
    "texts",
    [
        ["       X  Y  Supply\nA      4  6  40\nB      5  3  30\nDemand 20 25\n"],
        ["X Y Supply\nA 4 6 40\nB 5 3 30\nDemand 20 25"],
        [
            "Costs for May\r\n\r\nname X Y supply\r\nA 4,0 6 40\r\n# cheap, so far\r\nB 5 3 30\r\ndemand 20 25 45"
        ],
        [
            " site name  supply  demand\n A              40\n B              30\n"
            " X                      20\n Y                      25",
            "from to cost\nA X 4\nA Y 6\nB X 5\nB Y 3",
        ],
        [SITE_LIST, "cost  X  Y\nA     4  6\nB     5  3"],
    ],
)
def test_columns_set_apart_by_spaces(read, texts):
    draft = read(*texts)
    assert (sites(draft), lanes(draft, "unit_cost")) == (SITES, COSTS)


def test_spaces_inside_names(read, write):
    draft = read("name      supply  demand\nNew York  5\nSan Jose          4")
    assert sites(draft) == [("New York", "supplier", 5), ("San Jose", "recipient", 4)]
    assert "row 3" in problems(write("name supply demand\nUlm 5 0\nKiel 4"))[0]
    for names in (["Store 1", "Store 2"], ["Bad Homburg", "Halle 06108"], ["Lager Nord", "Werk 2"]):
        assert list(read_draft([write("\n".join(names))], need_quantities=False).sites.name) == names


@pytest.mark.parametrize("word", ["nan", "NaN", "n/a", "NULL"])
def test_a_cost_that_is_no_number_bars_the_lane(read, word):
    open_lanes = {lane: cost for lane, cost in COSTS.items() if cost != 6}
    assert lanes(read(TABLEAU.format("").replace("6", word)), "unit_cost") == open_lanes
    assert lanes(read(SITE_LIST, BARE.format("cost").replace("6", word)), "unit_cost") == open_lanes
    assert lanes(read(SITE_LIST, f"from,to,cost\nA,X,4\nA,Y,{word}"), "unit_cost") == {("A", "X"): 4}


@pytest.mark.parametrize("save", [str, as_workbook])
@pytest.mark.parametrize(
    "parts",
    [
        [TABLEAU.format("Unit costs"), PLAN.format("Shipments"), "Total cost,155"],
        [PLAN.format(""), TABLEAU.format("")],
        ["Cost of a shipment\n" + BARE.format(""), "Decision variables\n" + PLAN.format("")],
        [TABLEAU.format(""), ",X,Y,Supply\nA,,,\nB,,,\nDemand,,\n"],
        [TABLEAU.format(""), ",X,Y\nA,20,0\nB,0,25\n", "Cost,X,Y\nA,80,0\nB,0,75"],
        [BARE.format(""), ",X,Y,Supply,,Capacity\nA,20,0,20,<=,40\nB,0,25,25,<=,30\nDemand,20,25"],
        [LISTS, BARE.format("Costs")],
        [TABLEAU.format(""), "Total cost,155"],
        ["Costs,X,Y,,Plan,X,Y,Sent,Supply\nA,4,6,,A,20,0,20,40\nB,5,3,,B,0,25,25,30\n,,,,Demand,20,25"],
    ],
)
def test_a_sheet_laid_out_for_solver(read, parts, save):
    draft = read(save("\n".join(parts)))
    assert (sites(draft), lanes(draft, "unit_cost")) == (SITES, COSTS)
    assert set(codes(draft)) <= ({"cells-ignored"} if len(parts) == 2 and "155" in parts[1] else set())


def test_a_solver_sheet_says_what_it_leaves_out(read):
    draft = read("\n".join([BARE.format("Costs"), PLAN.format(""), "Rent of A,900"]))
    assert codes(draft) == ["cells-ignored"]
    assert "row 12" in draft.warnings[0].message


@pytest.mark.parametrize("other", ["Costs in winter", "Capacity of each route", "Distance", ""])
def test_a_second_block_of_data_is_not_dropped(write, other):
    assert problems(write("\n".join([TABLEAU.format("Costs"), f"{other},X,Y\nA,7,8\nB,9,2"])))


@pytest.mark.parametrize(
    "text",
    [
        "name,demand,weight\nKiel,5,7\nStock,6,8",
        "name,demand,weight\nKiel,6,7\nStock,6,8",
        "customer,2023,2024,demand\nKiel,1,2,5\nStock,3,4,6\nUlm,2,2,9",
        ",demand,weight\nKiel,5,7\nStock,6,8",
    ],
)
def test_a_site_called_stock(read, text):
    assert ("Stock", "recipient", 6) in sites(read("name,supply\nP,20", text))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,Y,1", "the two sites have no product in common"),
        ("A,B,1", "a lane runs from a supplier or depot"),
        ("A,A,1", "both ends are the same site"),
        ("X,A,1", "goods can only go the other way"),
    ],
)
def test_why_a_row_is_no_lane(read, rows, cause):
    products = "name,product,supply,demand\nA,wine,1,\nB,beer,1,\nX,wine,,1\nY,beer,,1"
    (warning,) = read(products, f"from,to,cost\nA,X,2\n{rows}").warnings
    assert f"row 3: not used, as {cause}" in warning.message


def test_a_fixed_cost_is_not_offered_as_a_handling_cost(read):
    (warning,) = read("name,supply,demand,fixed operating cost\nA,1,,900\nX,,1,").warnings
    assert "fixed_cost=" in warning.message


@pytest.mark.parametrize(
    "word", ["Profit", "unitMargin", "Revenue per unit", "Zysk", "Gewinn (€)", "Bénéfice", "ganancia"]
)
def test_profits_are_read_as_they_stand(read, write, word):
    listed = csv_text([["from", "to", word], *([*lane, cost] for lane, cost in COSTS.items())])
    for texts in (
        [TABLEAU.format(word)],
        [f"{word}\n" + TABLEAU.format("")],
        [SITE_LIST, BARE.format(word)],
        [SITE_LIST, listed],
        ["\n".join([BARE.format(""), PLAN.format(""), f"{word},155"])],
    ):
        draft = read(*texts)
        assert lanes(draft, "unit_cost") == COSTS
        assert f'"{word}"' in draft.profits
    assert read_draft([write(TABLEAU.format(word), "p.csv")]).profits == f'p.csv, row 1: "{word}"'
    named = read_draft(
        [write(saved(workbook(**{word: [line.split(",") for line in TABLEAU.format("").split()]})))]
    )
    assert (named.profits, codes(named)) == ("", ["named-as-profits"])


def test_costs_are_not_taken_for_profits(read, write):
    assert not read_draft([write(TABLEAU.format("Cost"), "profit.csv")]).profits
    draft = read(SITE_LIST, "from,to,revenue,cost\nA,X,9,4")
    assert (draft.profits, lanes(draft, "unit_cost"), codes(draft)) == (
        "",
        {("A", "X"): 4},
        ["column-ignored"],
    )
    mixed = problems(write(SITE_LIST), write("from,to,profit\nA,X,9"), write("from,to,cost\nB,X,4"))
    assert "gives profits, but" in mixed[0]
