"""Histories by day, and typical days."""

import pytest

WEEK = "name,supply,demand,shipment_units\nDepot,999,,\nA,,400,4\nB,,300,3\nC,,150,3"


@pytest.fixture
def km(km_grid, spots):
    return km_grid({name: spots[name] for name in ("Depot", "A", "B", "C")})


@pytest.fixture
def history(cli, write_csv):
    """On the equator, so that a degree is 111.3195 km in a straight line. Each line is a day, a shop and its units."""

    def run(lines, *options, command="rounds"):
        shops = {"A": 11, "B": 12, "C": 9}
        rows = [f"2026-03-{day:02},Plant,0,10,{shop},0,{shops[shop]},{units}" for day, shop, units in lines]
        file = write_csv("\n".join(["date,from,from_lat,from_lon,to,to_lat,to_lon,units", *rows]))
        return cli(
            command, file, "--capacity", 10, "--truck-rate", 1, "--roads", "straight", *options, "--json"
        )

    return run


def degrees(count):
    return pytest.approx(count * 111.3195 * 1.25, abs=0.05)


def test_typical_days_are_scaled_to_the_period(rounds, km):
    found = rounds(WEEK, "--capacity", 10, km=km).json
    # A and B order on each of 100 days, and C on every other: 140 km with it, and 120 without.
    assert sorted((each["km"], each["weight"]) for each in found["rounds"]) == [(120, 50), (140, 50)]
    assert (found["totals"]["cost"], found["totals"]["rounds"], found["totals"]["units"]) == (
        13_000,
        100,
        850,
    )
    assert found["direct"]["totals"]["cost"] == 100 * 60 + 100 * 100 + 50 * 80
    assert (found["days"]["count"], found["days"]["is_sample"]) == (100, False)


def test_fewer_delivery_days_make_larger_drops(rounds, km):
    found = rounds(WEEK, "--capacity", 17, "--delivery-days", 50, km=km).json
    (only,) = found["rounds"]
    assert {stop["id"]: stop["units"] for stop in only["stops"]} == {"A": 8, "B": 6, "C": 3}
    assert found["totals"]["cost"] == 50 * 140


def test_short_supply_cuts_typical_days_too(rounds, km):
    found = rounds(WEEK.replace("999", "700"), "--capacity", 10, km=km).json
    assert found["totals"]["unmet"] == 150
    assert sum(each["units"] * each["weight"] for each in found["rounds"]) == pytest.approx(700)


def test_a_history_is_routed_day_by_day(history):
    found = history([(2, "A", 3), (2, "B", 3), (2, "A", 1), (3, "A", 2), (9, "B", 12)]).json
    by_day = [(each["day"], each["units"], each["km"]) for each in found["rounds"]]
    assert by_day == [
        ("2026-03-02", 7, degrees(4)),
        ("2026-03-03", 2, degrees(2)),
        ("2026-03-09", 10, degrees(4)),
        ("2026-03-09", 2, degrees(4)),
    ]
    assert found["totals"]["cost"] == degrees(14)
    assert found["direct"]["totals"]["cost"] == degrees(16)


def test_a_sample_of_days_is_stated_and_scaled(history, cli):
    quiet = [(day, "A", 2) for day in range(1, 11)]
    busy = [(day, shop, 2) for day in range(11, 21) for shop in "ABC"]
    found = history(quiet + busy, "--days", 2).json
    assert (found["days"]["is_sample"], [day["weight"] for day in found["days"]["routed"]]) == (
        True,
        [10, 10],
    )
    assert found["totals"]["cost"] == degrees(10 * 2 + 10 * 6)
    assert "own days" in history(quiet, "--delivery-days", 3).err


def test_the_products_of_a_history_keep_their_own_days(cli, write_csv):
    rows = ["2026-03-02,Plant,0,10,A,0,11,ale,3", "2026-03-03,Plant,0,10,A,0,11,gin,4"]
    file = write_csv("\n".join(["date,from,from_lat,from_lon,to,to_lat,to_lon,product,units", *rows]))
    found = cli("rounds", file, "--capacity", 10, "--roads", "straight", "--json").json
    assert [[(stop["product"], stop["units"]) for stop in each["stops"]] for each in found["rounds"]] == [
        [("ale", 3)],
        [("gin", 4)],
    ]
