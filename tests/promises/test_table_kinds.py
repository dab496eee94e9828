"""What release 1 read as sites or lanes, or ignored, does not turn into a history or a rate card unsaid."""

import io

import pandas as pd
import pytest
import xlsxwriter

import geotransport as gt

SITES = "name,supply,demand,lat,lon\nA,30,,52.2,21\nB,25,,52.4,16.9\nX,,20,51.2,22.5\nY,,30,54.3,18.6"
LANES = "from,to,km\nA,X,170\nA,Y,340\nB,X,450\nB,Y,300"
# A sends 20 to X and 5 to Y, and B sends 25 to Y.
UNIT_KM = 20 * 170 + 5 * 340 + 25 * 300
BY_KM, BY_PRICE = 2.62 * UNIT_KM, UNIT_KM / 10
DATES = ["2024-01-05", "2024-02-07", "2024-03-01", "2024-03-09"]
LOG = "date,from,to,pallets\n2024-01-02,A,X,3\n2024-01-05,B,Y,4"
PAID = "ship date,ship from,ship to,weight,freight paid\n2024-01-02,A,X,300,50\n2024-01-05,B,Y,400,60"


def table(text):
    return pd.read_csv(io.StringIO(text))


def priced(**more):
    lanes = table(LANES)
    return lanes.assign(price=lanes.pop("km") / 10, **more)


def codes(plan):
    return {warning.code for warning in plan.warnings}


@pytest.fixture
def files(tmp_path):
    def write(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return [tmp_path / f"{name}.csv" for name in texts]

    return write


@pytest.fixture
def workbook(tmp_path):
    def write(**texts):
        with xlsxwriter.Workbook(path := tmp_path / "book.xlsx", {"strings_to_numbers": True}) as book:
            for name, text in texts.items():
                sheet = book.add_worksheet(name)
                for row, line in enumerate(text.splitlines()):
                    sheet.write_row(row, 0, line.split(","))
        return path

    return write


@pytest.mark.parametrize(
    ("suppliers", "customers"),
    [
        ("supplier,city,supply,contract date,weight\nA,Warszawa,9,2024-01-02,500", "name,demand\nLublin,5"),
        ("supplier,city,date,tonnes\nA,Warszawa,2024-01-02,9", "customer,date,tonnes\nLublin,2024-01-02,5"),
        ("name,city,supply\nA,Warszawa,9", "city,date,demand,warehouse,weight\nLublin,2024-01-02,5,W1,100"),
        ("name,city,supply\nA,Warszawa,9", "name,quantity,price,per\nLublin,5,10,pallet"),
        ("name,city,role,quantity,rate,basis\nA,Warszawa,supplier,9,10,EXW", "name,demand\nLublin,5"),
    ],
)
def test_sites_with_a_date_or_a_price_stay_sites(files, suppliers, customers):
    inputs = files(suppliers=suppliers, customers=customers, lanes="from,to,unit_cost\nA,Lublin,3")
    assert gt.solve(gt.read(*inputs)).cost == 5 * 3


def test_a_site_with_none_of_a_historys_details_is_kept():
    sites = table(SITES).assign(vendor=["V", None, None, None], weight=[5, None, None, None])
    sites = sites.drop(columns=["lat", "lon"]).assign(
        town=["Warszawa", None, None, None], date=[DATES[0], *[None] * 3]
    )
    assert gt.solve(gt.read(sites, table(LANES))).cost == pytest.approx(BY_KM)


def test_a_list_of_positions_with_a_price_is_no_card():
    sites = table(SITES)
    places = sites[["name", "lat", "lon"]].assign(price=3, per="kg")
    network = gt.read(sites.drop(columns=["lat", "lon"]), places, table(LANES))
    assert list(network.sites["lat"]) == list(sites["lat"])
    assert gt.solve(network).cost == pytest.approx(BY_KM)


def test_a_history_with_order_numbers_stays_a_history():
    rows = [f"{day},{1000 + n},Warszawa,X,Lublin,4" for n, day in enumerate(DATES)]
    history = table("\n".join(["date,order,ship from,customer,city,pallets", *rows]))
    assert list(gt.read(history).sites["quantity"]) == [16, 16]


@pytest.mark.parametrize(
    ("lanes", "cost"),
    [
        (priced(carrier="DHL", basis="contract"), BY_PRICE),
        (priced(leg=1, per="unit"), BY_PRICE),
        (priced(per="pallet").rename(columns={"from": "plant", "to": "warehouse"}), BY_PRICE),
        (priced(date=DATES, weight=5), BY_PRICE),
        (table(LANES).assign(date=DATES, weight=5), BY_KM),
        (table(LANES).assign(date=DATES, pieces=5), BY_KM),
        (table(LANES).assign(day="Mon", weight=5), BY_KM),
    ],
)
def test_lanes_with_a_date_or_a_basis_stay_lanes(lanes, cost):
    plan = gt.solve(gt.read(table(SITES), lanes))
    assert plan.cost == pytest.approx(cost)
    assert not codes(plan) & {"read-as-history", "read-as-rates"}


def test_naming_the_date_makes_lanes_a_history():
    lanes = table(LANES).assign(date=DATES, weight=5)
    plan = gt.solve(gt.read(table(SITES), lanes, columns={"date": "date"}))
    assert codes(plan) & {"default-rate", "read-as-history"} == {"default-rate"}


def test_a_history_that_could_be_lanes_names_the_way_back():
    inputs = table(SITES), priced(date=DATES, weight=5).rename(columns={"price": "freight"})
    (warning,) = (each for each in gt.read(*inputs).warnings if each.code == "read-as-history")
    assert "ignore=date" in warning.message
    assert gt.solve(gt.read(*inputs, columns={"ignore": "date"})).cost == pytest.approx(BY_PRICE)


def test_a_history_that_could_not_be_lanes_needs_no_warning():
    lanes = priced(date=DATES, weight=5).rename(columns={"price": "freight"})
    history = pd.concat([lanes, lanes.assign(weight=9, freight=lanes["freight"] * 2)])
    assert "read-as-history" not in codes(gt.read(table(SITES), history))


@pytest.mark.parametrize(
    "sheet",
    [
        "item,price,per\nApples,1.1,kg\nPears,1.3,kg",
        "item,price,per\nApples,1.1,pallet",
        "product,price,per\nApples,1.1,box\nPears,1.3,kg",
        "km from,km to,rate\n0,100,2\n100,900,1.5",
        "carrier,price,per\nDHL,1.1,kg",
        "Weight,Zone 1,Zone 2\nup to 50 kg,18,24\nup to 200 kg,39,52",
        "Weight,up to 100 km,up to 900 km\nup to 50 kg,18,24\nup to 200 kg,39,52",
        "ship date,ship from,ship to,weight\nsoon,A,X,300\nlater,B,Y,400",
    ],
)
def test_a_sheet_that_is_no_usable_card_or_history_is_ignored(workbook, sheet):
    plan = gt.solve(gt.read(workbook(sites=SITES, lanes=LANES, more=sheet)))
    assert (plan.cost, codes(plan)) == (pytest.approx(BY_KM), {"sheet-ignored"})


@pytest.mark.parametrize(
    ("sheet", "code", "role", "header"),
    [
        (LOG, "read-as-history", "date", "date"),
        (PAID, "read-as-history", "date", "ship date"),
        ("carrier,price,per\nDHL,1.1,km\nUPS,1.3,km", "read-as-rates", "per", "per"),
    ],
)
def test_a_sheet_that_counts_says_so_and_can_be_left_out(workbook, sheet, code, role, header):
    path = workbook(sites=SITES, lanes=LANES, more=sheet)
    (warning,) = (each for each in gt.read(path).warnings if each.code == code)
    assert f"ignore={header}" in warning.message
    assert gt.solve(gt.read(path, columns={"ignore": header})).cost == pytest.approx(BY_KM)
    assert code not in codes(gt.read(path, columns={role: header}))


def test_a_grid_of_rates_counts_with_a_warning(workbook):
    grid = "Weight,up to 100 km,up to 900 km\nup to 50 kg,18,24\nup to 200 kg,39,52"
    path = workbook(sites=SITES, lanes=LANES, more=grid)
    plan = gt.solve(gt.read(path, vehicle=gt.Vehicle(unit_kg=10, capacity=2)))
    assert plan.cost == pytest.approx(50 * 24 / 2)
    assert "read-as-rates" in codes(plan)


def test_a_workbook_given_for_its_card_is_read_strictly(workbook):
    inputs = table(SITES), table(LANES)
    plan = gt.solve(gt.read(*inputs, workbook(rates="price,per\n2,unit-km", about="From January")))
    assert (plan.cost, codes(plan)) == (pytest.approx(2 * UNIT_KM), set())
    with pytest.raises(gt.InputError, match="box"):
        gt.read(*inputs, workbook(rates="price,per\n2,box", about="From January"))


@pytest.mark.parametrize(
    "lanes",
    [
        priced(carrier="DHL", per="km"),
        priced(date=DATES, weight=5).rename(columns={"price": "freight"}),
    ],
)
def test_the_arguments_of_a_network_are_what_they_are_called(lanes):
    sites = table(SITES).assign(price=3, per="kg")
    assert gt.solve(gt.Network(sites, lanes)).cost == pytest.approx(BY_PRICE)
    assert gt.solve(gt.Network(sites).replace(lanes=lanes)).cost == pytest.approx(BY_PRICE)
