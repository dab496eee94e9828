"""Periods as people keep them."""

import io
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest

import geotransport as gt

LANES = "from,to,unit_cost\nWorks,Shop,1\n"
WORKS = "name,supply,storage,holding_cost\nWorks,10,20,2\n"
# Demand of 4, 10 and 16 needs 6 units held twice.
COST = 30 + 6 * 2 * 2


def table(text):
    return pd.read_csv(io.StringIO(text), dtype=str)


def read(*texts, **options):
    return gt.read(*map(table, (*texts, LANES)), **{"periods": True} | options)


def long(labels, header="period", order=(2, 0, 1)):
    return f"name,{header},demand\n" + "".join(f"Shop,{labels[n]},{(4, 10, 16)[n]}\n" for n in order)


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    "labels",
    [
        "Jan|Feb|Mar",
        "luty|marzec|kwiecień",
        "Okt|Nov|Dez",
        "juin|juil.|août",
        "Noviembre|Diciembre|Enero",
        "2025-12|2026-01|2026-02",
        "Dec 2025|Jan-26|02/2026",
        "202511|202512|202601",
        "2026-W52|2026-W53|2027-W01",
        "Q4 2025|Q1 2026|2026-Q2",
        "2026-01-01|2026-02-01|2026-03-01",
        "29.12.2025|05.01.2026|12.01.2026",
    ],
)
def test_months_and_dates_come_in_calendar_order_as_a_column_or_as_headers(labels):
    labels = labels.split("|")
    wide = f"name,{labels[1]},{labels[2]},{labels[0]}\nShop,10,16,4\n"
    for demand in (long(labels), wide):
        network = read(WORKS, demand)
        assert (network.periods, gt.solve(network).cost, network.warnings) == (tuple(labels), COST, ())


@pytest.mark.parametrize("header", ["month", "Monat", "miesiąc", "mois", "Mes"])
def test_numbers_under_a_months_header_are_months(header):
    assert gt.solve(read(WORKS, long(["11", "12", "1"], header))).cost == COST


def test_a_year_beside_the_month_dates_it():
    network = read(WORKS, "name,year,month,demand\nShop,2026,1,10\nShop,2025,12,4\nShop,2026,2,16\n")
    assert (network.periods, gt.solve(network).cost) == (("2025-12", "2026-01", "2026-02"), COST)


def test_other_labels_keep_the_order_in_which_they_appear():
    assert read(WORKS, long(["Market", "Easter", "Autumn"], order=(0, 1, 2))).periods == (
        "Market",
        "Easter",
        "Autumn",
    )
    assert "period-order" in codes(read(WORKS, long(["W1", "W2", "W3"])))
    assert "period-order" in codes(read(WORKS, long(["Jan", "Febuary", "Mar"])))


def test_the_first_period_can_be_named():
    assert read(WORKS, long(["Jan", "Feb", "Mar"]), first_period="february").periods == ("Feb", "Mar", "Jan")
    with pytest.raises(gt.InputError, match="Choose from Jan, Feb and Mar"):
        read(WORKS, long(["Jan", "Feb", "Mar"]), first_period="Oct")


def test_days_are_joined_into_periods_with_none_left_out():
    days = "name,date,demand\nShop,2026-01-05,1\nShop,2026-01-30,3\nShop,2026-03-31,16\n"
    network = read(WORKS, days, periods=None, period_length="month")
    assert (network.periods, gt.solve(network).cost) == (("2026-01", "2026-02", "2026-03"), 20 + 6 * 2)


@pytest.mark.parametrize(
    "text",
    [
        "name,role,storage,holding_cost,Jan,Feb,Mar,Total\nWorks,plant,20,2,10,10,10,30\nShop,customer,,,4,10,16,30\n",
        "name,supply,storage,holding_cost,Jan,Feb,Mar\nWorks,10,20,2,,,\nShop,,,,4,10,16\nTotal,10,,,4,10,16\n",
        "name,storage,holding_cost,Supply Jan,Supply Feb,Supply Mar,Jan demand,Feb demand,Mar demand\n"
        "Works,20,2,10,10,10,,,\nShop,,,,,,4,10,16\n",
        "name,month,supply,demand,storage,holding_cost,lat,lon\nWorks,Jan,10,,20,2,50,8\nworks,feb.,10,,,,,\n"
        "Works,Mar,10,,,,,\nShop,,,4,,,,\nShop,Feb,,6,,,,\nShop,Mar,,5,,,,\nShop,Mar,,7,,,,\n",
    ],
)
def test_one_sheet_may_hold_it_all(text):
    plan = gt.solve(read(text))
    assert (plan.cost, list(plan.sites["id"])) == (COST, ["Works", "Shop"])
    assert [(each["period"][:3].title(), each["units"]) for each in plan.to_dict()["stocks"]] == [
        ("Jan", 6),
        ("Feb", 6),
    ]


def test_a_workbook_may_have_dates_for_headers(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Customers"
    for row in (["Forecast"], [], ["Name", *(datetime(2026, n, 1) for n in (1, 2, 3))], ["Shop", 4, 10, 16]):
        book.active.append(row)
    book.save(tmp_path / "demand.xlsx")
    network = gt.read(table(WORKS), tmp_path / "demand.xlsx", table(LANES), periods=True)
    assert gt.solve(network).cost == COST
    assert network._problem.draft.calendar.periods[-1].end == date(2026, 4, 1)


@pytest.mark.parametrize(
    ("costs", "paid", "code"), [((7, 7, 7), 7, "fixed-cost-once"), ((1, 2, 4), 7, "fixed-costs-summed")]
)
def test_a_fixed_cost_is_for_the_whole_horizon(costs, paid, code):
    rows = "".join(
        f"Works,{month},20,{cost}\n" for month, cost in zip(("Jan", "Feb", "Mar"), costs, strict=True)
    )
    plan = gt.solve(read("name,period,supply,fixed_cost\n" + rows, long(["Jan", "Feb", "Mar"])))
    assert plan.totals.costs.fixed == paid
    assert code in codes(plan)


def test_without_the_flag_rows_are_pooled_and_it_is_named():
    plan = gt.solve(read(WORKS, long(["Jan", "Feb", "Mar"], "month"), periods=None))
    assert (plan.totals.units, plan.totals.unmet) == (10, 20)
    assert "--periods" in next(each.message for each in plan.warnings if each.code == "periods-pooled")
    assert not {"stocks", "periods", "calendar"} & plan.to_dict().keys()
    assert plan.to_dict()["schema"] == 1
    for wide in ("name,Jan,Feb\nShop,1,2\n", "name,role,Jan,Feb\nShop,customer,1,2\n"):
        with pytest.raises(gt.InputError, match="look like periods"):
            read(WORKS, wide, periods=None)


def test_a_column_of_words_called_storage_is_ignored_as_it_was():
    assert (
        gt.solve(read("name,supply,demand,storage\nWorks,5,,chilled\nShop,,5,dry\n", periods=None)).cost == 5
    )


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ("name,demand\nShop,4\n", "needs periods"),
        ("name,Jan,Feb\nShop,4,lots\n", 'row 0: .*"lots"'),
        (long(["2026-01", "2026-W09", "2026-03"]), "mix months and weeks"),
        (long(["01/02/2026", "01/03/2026", "01/04/2026"]), "could be 1 April 2026 or 4 January 2026"),
    ],
)
def test_what_cannot_be_read_says_why(demand, message):
    with pytest.raises(gt.InputError, match=message):
        read(WORKS, demand)


@pytest.mark.parametrize(
    ("headers", "figures", "ignored"),
    [
        ("Oct actual,Forecast Nov,Dec (plan)", "4,10,16", None),
        ("Oct,Nov,Dec,Total", "4,10,16,30", None),
        ("Oct,Nov,Dec,Q4", "4,10,16,30", "Q4"),
        ("Dec 2026,Q4 2026,Jan 2027,Feb 2027", "4,4,10,16", "Q4 2026"),
        ("Oct,Novmber,Dec,Jan", "4,7,10,16", "Novmber"),
        ("Gen,Feb,Mar,Apr", "7,4,10,16", "Gen"),
    ],
)
def test_numbers_among_the_months_count_once_or_are_warned_of(headers, figures, ignored):
    plan = gt.solve(read(WORKS, f"name,{headers}\nShop,{figures}"))
    assert plan.cost == COST
    messages = [warning.message for warning in plan.warnings]
    assert [f'under "{ignored}" were ignored' in message for message in messages] == [True] * bool(ignored)


@pytest.mark.parametrize("headers", ["Nov,Dec,Nov", "Nov actual,Nov forecast,Dec", "Nov,Dec,November"])
def test_a_month_that_stands_twice_is_refused(write_csv, headers):
    with pytest.raises(gt.InputError, match="both give the demand of Nov"):
        gt.read(table(WORKS), write_csv(f"name,{headers}\nShop,4,10,16"), table(LANES), periods=True)
