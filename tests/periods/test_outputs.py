"""What people read of a plan over time, on a case that is worked by hand.

The works makes 10 a month and starts with 2. March wants 20, so 2 and then 10 wait in the store. Only the shop is
within 100 km of the store, and the 4 that the kiosk wants in January come over 300 km.
"""

import openpyxl
import pandas as pd
import pytest

import geotransport as gt

SITES = """name,role,lat,lon,period,supply,demand,storage,holding_cost,opening_stock,handling_co2_kg
Works,supplier,52,17,,10,,,,2,
Store,depot,52,19,Jan,,,50,1,,0
Store,depot,52,19,Feb,,,50,1,,0
Store,depot,52,19,Mar,,,50,1,,5
Shop,recipient,52,20,Jan,,6,,,,
Shop,recipient,52,20,Feb,,2,,,,
Shop,recipient,52,20,Mar,,20,,,,
Kiosk,recipient,50,19,Jan,,4,,,,"""
LANES = "from,to,km,unit_cost\nWorks,Store,200,2\nStore,Shop,50,1\nStore,Kiosk,300,3"


@pytest.fixture
def inputs(write_csv):
    return write_csv(SITES), write_csv(LANES)


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_a_plan_has_tables_of_its_periods_stocks_and_flows(inputs):
    plan = gt.solve(gt.read(*inputs, periods=True))
    assert plan.periods[["period", "made", "delivered", "stock"]].to_numpy().tolist() == [
        ["Jan", 10, 10, 2],
        ["Feb", 10, 2, 10],
        ["Mar", 10, 20, 0],
    ]
    assert plan.stocks[["site", "period", "units"]].to_numpy().tolist() == [
        ["Store", "Jan", 2],
        ["Store", "Feb", 10],
    ]
    to_shop = plan.flows.query("to == 'Shop'")
    assert (to_shop.units.tolist(), {line.coords[-1] for line in to_shop.geometry}) == (
        [6, 2, 20],
        {(20, 52)},
    )

    pooled = gt.solve(gt.Network.from_matrix([[1]], [1], [1]))
    for name in ("periods", "stocks"):
        assert (len(getattr(pooled, name)), list(getattr(pooled, name))) == (0, list(getattr(plan, name)))


def test_the_summary_tells_the_periods_the_peaks_and_the_worst_service(cli, inputs):
    lines = lines_of(cli("solve", *inputs, "--periods", "--service", "0%@100km").out)
    assert {
        "Lanes, summed over 3 periods",
        "Store Mar 20 10",
        "Peak stock 10 units at the end of Feb",
        "Service 87.5 % within 100 km, and 60 % at worst, in Jan",
    } <= set(lines)
    assert any(line.startswith("Feb 2 10 2 10 32.00 ") for line in lines)
    assert any("unmet demand is lost" in line for line in lines)


def test_a_long_horizon_shows_its_busiest_periods(cli, write_csv):
    sites = "name,period,supply,demand\nA,,100,\n" + "\n".join(f"X,P{day},,{day}" for day in range(1, 71))
    lines = lines_of(cli("solve", write_csv(sites), write_csv("from,to,unit_cost\nA,X,1"), "--periods").out)
    first = lines.index("The 60 of 70 periods with the most demand") + 3
    assert [line.split()[0] for line in lines[first : first + 60]] == [f"P{day}" for day in range(11, 71)]


def test_the_statement_splits_by_period_and_follows_goods_through_stock(cli, inputs, write_csv):
    flags = (
        "--periods",
        "--unit-kg",
        1000,
        "--factors",
        write_csv("mode,ttw_g\nroad,100"),
        "--statement",
        "--json",
    )
    plan = cli("solve", *inputs, *flags).json
    kg = {
        split: {row["name"]: row["co2_kg"] for row in plan["statement"][f"by_{split}"]}
        for split in ("period", "recipient")
    }
    assert list(kg["period"].items()) == [
        ("Jan", 240 + 30 + 120),
        ("Feb", 200 + 10),
        ("Mar", 200 + 100 + 100),
    ]
    assert kg["recipient"] == {"Shop": 140 + 740 * 28 / 32, "Kiosk": 120 + 740 * 4 / 32}
    assert (plan["totals"]["co2_kg"], plan["totals"]["by_mode"]["sites"]["co2_kg"]) == (1000, 100)


def test_the_files_and_the_report_hold_the_periods(cli, inputs, tmp_path):
    assert cli("solve", *inputs, "--periods", "--out", "out", "--format", "xlsx", "--dpi", 30).status == 0
    book = openpyxl.load_workbook(tmp_path / "out/plan.xlsx")
    for name, column, total in (
        ("periods", "made", 30),
        ("stocks", "units", 12),
        ("sites-by-period", "stock", 12),
    ):
        header, *rows = book[name].values
        assert pd.read_csv(tmp_path / f"out/{name}.csv")[column].sum() == total
        assert pd.DataFrame(rows, columns=header)[column].sum() == total
    assert ("costs.holding", 12) in book["summary"].values
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert ("100% of supply is used" in page, "How large each site must be" in page) == (True, True)
    again = cli("solve", tmp_path / "out/plan.xlsx", inputs[1]).err
    assert not [
        name for name in ("periods", "stocks", "sites-by-period", "co2") if f'sheet "{name}"' in again
    ]


def test_a_new_depots_storage_and_holding_cost_count_and_need_periods(cli, write_csv):
    sites = write_csv(
        "name,lat,lon,period,supply,demand\nWorks,52,17,,10,\nShop,52,20,Jan,,4\nShop,52,20,Feb,,16"
    )
    ask = "depots", sites, "--add", "52,19", "--through", "--roads", "straight", "--json"
    assert cli(*ask, "--periods").json["after"]["totals"]["unmet"] == 6
    totals = cli(*ask, "--periods", "--storage", 5, "--holding-cost", 3).json["after"]["totals"]
    assert (totals["unmet"], totals["costs"]["holding"]) == (1, 15)
    for flag in ("--storage", "--holding-cost"):
        refused = cli(*ask, flag, 5)
        assert (refused.status, "--periods" in refused.err) == (2, True)
