"""Files of format 2, as released. They must always open whole. Never regenerate them.

seasons: 330 units go 100 km at 0.1, for 3,300. Making 290 tea at 5 and 30 wine at 8 costs 1,690. October
carries over 40 and November 50, at 2 each.

rail: a unit goes 600 km by train at 0.05, and 50 km in a drop of 5 that costs 20 + 50; both with 10 % for fuel.
It pays 1 at the terminal, and 0.1 a kg for 12 + 6 + 0.5 kg of CO₂. There are 30.

history: 24 shipments paid 20 each, 0.2 a kg for 14,400 kg and 0.1 for 15,600. The fitted card comes within 0.01
% of that.
"""

from pathlib import Path

import networkx as nx
import pytest
from web.serving import serving

import geotransport as gt

FOLDER = Path(__file__).with_name("format2")
PAID = 24 * 20 + 0.2 * 14_400 + 0.1 * 15_600
COSTS = {
    "seasons": pytest.approx(3300 + 1690 + 2 * (40 + 50)),
    "rail": pytest.approx(30 * (1.1 * (30 + 70 / 5) + 1 + 0.1 * 18.5)),
    "history": pytest.approx(PAID, rel=1e-4),
    "miles": pytest.approx(5 / 10 * 100 * 3),
}
ENDINGS = pytest.mark.parametrize("ending", ["toml", "json", "geojson", "gpkg"])


def opened(name, ending):
    plan = gt.solve(gt.read(FOLDER / f"{name}.{ending}"))
    assert (plan.status, plan.cost) == ("optimal", COSTS[name])
    return plan


@ENDINGS
def test_periods_open_with_their_stock(ending):
    plan = opened("seasons", ending)
    assert plan.periods[["period", "demand", "stock"]].to_numpy().tolist() == [
        ["Oct", 70, 40],
        ["Nov", 100, 50],
        ["Dec", 160, 0],
    ]
    assert set(plan.network.sites["shared_supply"].dropna()) >= {110}


@ENDINGS
def test_modes_open_with_their_card_factors_and_target(ending):
    plan = opened("rail", ending)
    assert plan.flows["mode"].tolist() == ["rail", "road"]
    assert (plan.co2_kg, plan.totals.co2_wtw_kg) == pytest.approx((30 * 18.5, 30 * (14.4 + 7.5 + 0.5)))
    assert plan.network.rules == gt.Rules(service=["90%@60km"], gap=0.001)
    assert plan.network.vehicle == gt.Vehicle(capacity=10, unit_kg=2000, load_factor=0.8, empty_running=0.2)
    # The card itself was kept: in full trucks, the last leg costs half as much.
    full = plan.network.replace(sites=plan.network.sites.drop(columns="shipment_units"))
    assert plan.cost - gt.solve(full).cost == pytest.approx(30 * 1.1 * 7)


@ENDINGS
def test_a_history_opens_with_its_tariff_months_and_flows(cli, ending):
    plan = cli("solve", FOLDER / f"history.{ending}", "--json").json
    assert (plan["totals"]["cost"], plan["current"]["totals"]["cost"]) == (COSTS["history"],) * 2
    assert [(each["period"], each["demand"]) for each in plan["periods"]] == [
        ("2026-01", 7_800),
        ("2026-02", 22_200),
    ]
    assert plan["totals"]["unused"] == pytest.approx(0.2 * 30_000)


@ENDINGS
def test_miles_and_the_name_of_a_unit_are_kept(ending):
    """Half a truck goes 100 miles, at 3 a mile."""
    plan = opened("miles", ending)
    assert plan.network.rules.max_km == pytest.approx(120 * 1.609344)
    assert "5 pallets" in str(plan) and "vehicle-miles" in str(plan)


def test_a_calibrated_study_opens():
    """It prices each recipient's shipments as one of their usual size."""
    assert gt.solve(gt.read(FOLDER / "calibrated/study.toml")).cost == pytest.approx(PAID, rel=1e-3)


def test_a_saved_graph_keeps_its_card():
    assert gt.solve(nx.read_graphml(FOLDER / "rail.graphml")).cost == COSTS["rail"]


def test_a_scenario_file_asks_for_rounds(cli):
    """One round of 120 km at 2, and 30 for going out. From the shed it is as long, and the shed costs 60."""
    found = cli("rounds", FOLDER / "rounds.toml", "--json").json
    assert (found["totals"]["cost"], found["totals"]["hours"]) == (270, 3.5)
    study = cli("depots", FOLDER / "vans.toml", "--json").json
    assert (study["opened"], study["total_cost"]) == (["Shed"], 330)


def test_a_scenario_file_asks_for_a_site_under_a_target(cli):
    """The shed is cheaper, but only the yard has half of the demand within 30 km."""
    study = cli("depots", FOLDER / "siting.toml", "--json").json
    assert (study["opened"], study["after"]["totals"]["cost"]) == (["Yard"], 4 * 30 + 3 * 50 + 100)
    assert (study["confidence"]["draws"], study["statement"]["totals"]["tonne_km"]) == (3, 270)


@pytest.mark.slow
def test_the_planners_studies_open_whole(cli):
    with serving() as planner:
        for name, cost in COSTS.items():
            path = FOLDER / f"{name}-study.json"
            assert cli("solve", path, "--json").json["totals"]["cost"] == cost
            assert planner.plan(planner.open(path)["study"])["totals"]["cost"] == cost
