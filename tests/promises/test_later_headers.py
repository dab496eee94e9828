"""Headers learnt since release 1 leave its answers alone. Each expected figure is worked from the input."""

import pytest

SITES = "name,supply,demand\nA,30,\nB,25,\nX,,20\nY,,30"
# The least is 20 from A to X, 5 from A to Y and 25 from B to Y: 12,600 km at 2.62.
LANES = "from,to,km\nA,X,170\nA,Y,340\nB,X,450\nB,Y,300"
BY_KM = 33_012
ONE_LANE = "from,to,cost\nA,X,2"


def beside(table, header, cells):
    return "\n".join(map(",".join, zip(table.split("\n"), [header, *cells.split(",")], strict=True)))


def cost(plan):
    return pytest.approx(plan["totals"]["cost"])


def flows(plan):
    return {(flow["from"], flow["to"]): flow["units"] for flow in plan["flows"]}


def warned(plan):
    return " ".join(warning["message"] for warning in plan["warnings"])


@pytest.fixture
def run(cli, write_csv):
    def run(*tables, flags=(), **named):
        files = [*map(write_csv, tables), *(write_csv(text, f"{name}.csv") for name, text in named.items())]
        return cli("solve", *files, *flags)

    return run


@pytest.fixture
def solve(run):
    return lambda *tables, flags=(), **named: run(*tables, flags=["--json", *flags], **named).json


@pytest.mark.parametrize(
    ("sites", "later", "units"),
    [
        ("name,role,quantity,order qty\nA,supplier,30,\nX,recipient,20,6", "order qty", 20),
        ("name,role,capacity,max supply\nA,supplier,10,50\nX,recipient,20,", "max supply", 10),
        ("name,stock,max supply,demand\nA,30,50,\nX,,,40", "max supply", 30),
        ("name,weekly stock,max supply,demand\nA,30,50,\nX,,,40", "max supply", 30),
        ("name,weekly stock,supplyWeekly,demand\nA,30,50,\nX,,,40", "supplyWeekly", 30),
        ("name,Kapazität,production capacity,demand\nA,30,50,\nX,,,40", "production capacity", 30),
        ("name,supply,orders,demanded\nA,30,,\nX,,10,40", "demanded", 10),
    ],
)
def test_a_later_synonym_gives_way(solve, sites, later, units):
    plan = solve(sites, ONE_LANE)
    assert flows(plan) == {("A", "X"): units}
    assert f'"{later}" was ignored' in warned(plan)


def test_a_table_of_suppliers_gains_no_recipients(solve):
    plan = solve(ONE_LANE, suppliers="name,supply,order qty\nA,30,25", customers="name,demand\nX,20")
    assert flows(plan) == {("A", "X"): 20}


def test_a_later_synonym_is_read_where_it_is_needed_or_named(solve):
    assert cost(solve("name,max supply,demand\nA,30,0\nX,0,40", ONE_LANE)) == 60
    assert cost(solve("name,role,quantity,order qty\nA,supplier,30,\nX,recipient,,6", ONE_LANE)) == 12
    both = "name,stock,max supply,demand\nA,30,50,\nX,,,40"
    assert cost(solve(both, ONE_LANE, flags=["--column", "supply=max supply"])) == 80


def test_a_retailer_or_a_mill_does_not_rename_a_town(solve):
    plan = solve(
        "from,to,cost\nWarszawa,Lublin,2",
        suppliers="town,mill,supply\nWarszawa,M1,100",
        customers="town,retailer,demand\nLublin,Lidl,5",
    )
    assert flows(plan) == {("Warszawa", "Lublin"): 5}
    assert "name=retailer" in warned(plan)


@pytest.mark.parametrize("header", ["order size", "production cost", "shared capacity", "opens alone"])
@pytest.mark.parametrize("cells", ["small,large,small,large", "5%,7%,,", "-1,-1,,"])
def test_a_later_column_of_something_else_is_ignored(solve, header, cells):
    plan = solve(beside(SITES, header, cells), LANES)
    assert cost(plan) == BY_KM
    assert f'"{header}" was ignored' in warned(plan)


def test_a_slip_or_a_named_column_is_still_an_error(run):
    assert '"1O", which is not a number' in run(beside(SITES, "order size", "5,6,1O,7"), LANES).err
    assert '"1O", which is not a number' in run(beside(SITES, "production cost", "5,1O,,"), LANES).err
    named = run(
        beside(SITES, "order size", "s,l,s,l"), LANES, flags=["--column", "shipment_units=order size"]
    )
    assert "which is not a number" in named.err


def test_two_columns_of_storage_do_not_stop_a_plan_without_periods(solve):
    sites = beside(beside(SITES, "max stock", "1,2,,"), "storage capacity", "3,4,,")
    assert cost(solve(sites, LANES)) == BY_KM


@pytest.mark.parametrize(
    ("header", "phrase"),
    [
        ("storage", "move it"),
        ("transport costs", "unit_cost=transport costs"),
        *((header, "--maximise") for header in ("revenue", "margin", "profit")),
    ],
)
def test_lanes_are_priced_by_their_km(solve, header, phrase):
    plan = solve(SITES, beside(LANES, header, "5,7,3,4"))
    assert cost(plan) == BY_KM
    assert phrase in warned(plan)


def test_profits_beside_km_are_sought_once_named(run, solve):
    lanes = beside(LANES, "profit", "5,7,3,4")
    assert "unit_cost=HEADER" in run(SITES, lanes, flags=["--maximise"]).err
    plan = solve(SITES, lanes, flags=["--maximise", "--column", "unit_cost=profit"])
    assert cost(plan) == -(30 * 7 + 20 * 3)


@pytest.mark.parametrize("name", ["profit", "revenue", "contribution"])
def test_the_name_of_a_file_makes_no_profits(solve, name):
    grid = solve(SITES, **{name: ",X,Y\nA,170,340\nB,450,300"})
    tableau = {name: ",X,Y,Supply\nA,4,6,40\nB,5,3,30\nDemand,20,25,"}
    assert (cost(grid), cost(solve(**tableau))) == (BY_KM, 20 * 4 + 25 * 3)
    assert "--maximise" in warned(grid)
    assert "--maximise" in warned(solve(**tableau))
    assert cost(solve(flags=["--maximise"], **tableau)) == -(25 * 6 + 20 * 5)


@pytest.mark.parametrize("header", ["name", "town"])
@pytest.mark.parametrize("second", ["20-857", ""])
def test_a_lane_to_a_town_holds_for_each_of_its_postcodes(solve, header, second):
    sites = f"{header},zip,supply,demand\nWarszawa,00-001,60,\nLublin,20-001,,20\nLublin,{second},,30"
    assert cost(solve(sites, "from,to,km\nWarszawa,Lublin,170")) == 50 * 170 * 2.62
