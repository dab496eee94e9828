"""Hand calculations on a chain: 30 units of 2 t go 600 km to a terminal, and 50 km on by road."""

import itertools
import json
import math

import pandas as pd
import pytest

import geotransport as gt
from geotransport.geo.resources import data_path

SITES = "name,role,supply,demand,handling_co2_kg\nA,supplier,30,,\nT,depot,,,{}\nX,recipient,,30,"
LANES = "from,to,mode,km,unit_cost\nA,T,{},{},10\nT,X,road,50,2"
TRUCK_KG = 0.28 * 2.57082
LAST_LEG_KG = 3 * 50 * TRUCK_KG
LOAD = "--unit-kg 2000 --capacity 10"


@pytest.fixture
def solve(cli, write_csv):
    def run(flags=LOAD, mode="rail", km=600, handling="", more_lanes="", command="solve"):
        inputs = write_csv(SITES.format(handling)), write_csv(LANES.format(mode, km) + more_lanes)
        return cli(command, *inputs, *flags.split(), "--json")

    return run


def codes(plan):
    return {warning["code"] for warning in plan["warnings"]}


@pytest.mark.parametrize(
    ("mode", "km", "exhaust_g", "upstream_g"),
    [
        ("rail", 600, 27.79, 6.91),
        ("sea", 600, 16.12, 3.65),
        ("air", 3700, 755.39, 205.15),
        ("air", 3701, 531.30, 135.16),
        ("barge", 600, 12.2 / 773 * 2570.82, 12.2 / 773 * 611.01),
    ],
)
def test_another_mode_emits_by_the_tonne_km_and_has_no_trucks(solve, mode, km, exhaust_g, upstream_g):
    plan = solve(mode=mode, km=km).json
    expected = {"tonne_km": 60 * km, "cost": 300, "co2_kg": 0.06 * km * exhaust_g}
    expected["co2_wtw_kg"] = 0.06 * km * (exhaust_g + upstream_g)
    assert plan["totals"]["by_mode"][mode] == pytest.approx(expected, rel=2e-4)
    assert plan["totals"]["co2_kg"] == pytest.approx(expected["co2_kg"] + LAST_LEG_KG, rel=2e-4)
    assert (plan["totals"]["vehicle_km"], plan["totals"]["fuel_l"]) == (150, 42)
    flow = plan["flows"][0]
    assert (flow["mode"], flow["tonne_km"], flow["trips"], flow["vehicle"]) == (mode, 60 * km, 0, None)


def test_the_plain_job_shows_none_of_it(cli, write_csv):
    inputs = write_csv("name,supply,demand\nA,4,\nX,,3"), write_csv("from,to,km\nA,X,100")
    document = cli("solve", *inputs, "--json").out
    assert not [word for word in ("mode", "tonne", "load_factor", "empty_running") if word in document]
    weighed = cli("solve", *inputs, "--unit-kg", 500, "--capacity", 2, "--json").json
    assert (weighed["schema"], weighed["flows"][0]["mode"], weighed["flows"][0]["tonne_km"]) == (
        1,
        "road",
        150,
    )


def test_without_a_weight_co2_is_unknown_and_cannot_be_priced(solve):
    plan = solve("").json
    assert plan["totals"]["co2_kg"] is None
    assert [each["code"] for each in plan["warnings"] if "--unit-kg" in each["message"]] == ["weight-missing"]
    for run in (solve("--carbon-price 5"), solve("--co2-cap 1e9"), solve("", command="tradeoff")):
        assert (run.status, "--unit-kg KG" in run.err, "A → T by rail" in run.err) == (2, True, True)


def test_a_weight_alone_fills_a_truck_of_24_tonnes(solve):
    plan = solve("--unit-kg 2000").json
    assert plan["totals"]["by_mode"]["road"]["co2_kg"] == pytest.approx(60 / 24 * 50 * TRUCK_KG)
    assert "payload-assumed" in codes(plan)
    assert solve("--unit-kg 2000 --vehicle van").status == 2
    with pytest.raises(gt.InputError, match="no known payload"):
        gt.solve(gt.Network.from_matrix([[1]], [1], [1]), vehicle=gt.Vehicle(unit_kg=5))


def test_a_mode_of_ones_own_is_road_until_it_has_a_factor(solve, write_csv):
    plan = solve(mode="pipeline").json
    assert (plan["totals"]["vehicle_km"], "no-factor" in codes(plan)) == (1950, True)
    factors = write_csv("Mode;TTW g/tkm;Source\nPipeline;2,5;Operator")
    plan = solve(f"{LOAD} --factors {factors}", mode="pipeline").json
    assert (plan["totals"]["vehicle_km"], "no-factor" in codes(plan)) == (150, False)
    assert (plan["flows"][0]["co2_kg"], plan["totals"]["co2_wtw_kg"]) == (90, None)


def test_own_factors_replace_ours_and_stay_in_a_saved_plan(solve, cli, write_csv, tmp_path):
    factors = write_csv("mode,ttw_g,wtw_g,source,year\ntrain,0,10,Haulier,2026\nroad,50,60,Haulier,2026")
    plan = solve(f"{LOAD} --factors {factors} --load-factor 50%").json
    assert (plan["totals"]["co2_kg"], plan["totals"]["co2_wtw_kg"]) == (150, 360 + 180)
    assert (plan["totals"]["vehicle_km"], plan["totals"]["fuel_l"], plan["schema"]) == (300, None, 2)
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    assert cli("solve", "plan.json", "--json").json["totals"] == plan["totals"]


def test_factors_are_a_keyword_and_a_key_of_scenario_files(write_csv, tmp_path):
    inputs = [str(write_csv(SITES.format(""))), str(write_csv(LANES.format("rail", 600)))]
    table = pd.DataFrame({"mode": ["rail"], "ttw_g": [10.0]})
    table.to_csv(tmp_path / "own.csv", index=False)
    (tmp_path / "study.toml").write_text(f"inputs = {inputs}\nfactors = 'own.csv'")
    vehicle = gt.Vehicle(unit_kg=2000, capacity=10)
    networks = gt.read(*inputs, factors=table), gt.read(*inputs).replace(factors=table)
    for network in (*networks, gt.read(tmp_path / "study.toml")):
        assert gt.solve(network, vehicle=vehicle).co2_kg == pytest.approx(360 + LAST_LEG_KG)


def test_scenarios_vary_the_load_factor_under_the_studys_factors(cli, write_csv):
    inputs = [str(write_csv(SITES.format(""))), str(write_csv(LANES.format("rail", 600)))]
    write_csv("mode,ttw_g\nrail,10", "own.csv")
    study = f"inputs = {inputs}\nfactors = 'own.csv'\nunit-kg = 2000\ncapacity = 10\n[[grid]]\nload-factor = ['50%']"
    write_csv(study, "study.toml")
    for _ in ("solved", "resumed"):
        rows = cli("scenarios", "study.toml", "--workers", 1, "--json").json["scenarios"]
        assert rows[-1]["plan"]["totals"]["co2_kg"] == pytest.approx(360 + 2 * LAST_LEG_KG)


def test_a_copy_of_our_file_changes_nothing(solve):
    assert (
        solve(f"{LOAD} --factors {data_path('emission_factors.csv')}").json["totals"]
        == solve().json["totals"]
    )


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("rail,lots,,,", 'row 2: ttw_g is "lots"'),
        ("rail,,5,,", "row 2: ttw_g is empty"),
        ("rail,9,5,,", "row 2: wtw_g is 5.0. Well to wheel includes"),
        ("rail,9,,,\ntrain,8,,,", "row 3: rail has a factor already"),
        ("air,900,,1500,", "row 2: air up to 1,500 km has a factor, and longer lanes have none"),
        ("road,900,,,full km", "--own-vehicle"),
        ("rail,27,8,34,7,,x", "row 2"),
        (",9,,,", "Name a mode"),
        ("", "has no table of emission factors"),
    ],
)
def test_bad_factors_name_their_row(solve, write_csv, rows, said):
    run = solve(f"{LOAD} --factors {write_csv('mode,ttw_g,wtw_g,km_to,per' + chr(10) + rows)}")
    assert run.status == 2
    assert said in run.err


@pytest.mark.parametrize("handling", [0, 40])
def test_the_carbon_price_shifts_freight_where_a_hand_calculation_says(solve, handling):
    """Straight by road is 1 cheaper a unit."""
    saved_kg = 1200 / 10 * TRUCK_KG - (1200 * 0.02779 + handling + 5 * TRUCK_KG)
    for factor, modes in ((0.99, {"road"}), (1.01, {"road", "rail"})):
        price = factor * 1000 / saved_kg
        plan = solve(
            f"{LOAD} --carbon-price {price}", handling=handling, more_lanes="\nA,X,road,1200,11"
        ).json
        totals = plan["totals"]
        assert (plan["status"], {flow["mode"] for flow in plan["flows"]}) == ("optimal", modes)
        assert totals["costs"]["carbon"] == pytest.approx(totals["co2_kg"] * price / 1000)
        assert sum(each["co2_kg"] for each in totals["by_mode"].values()) == pytest.approx(totals["co2_kg"])
    assert totals["by_mode"].get("sites", {"co2_kg": 0})["co2_kg"] == 30 * handling


@pytest.mark.parametrize(
    ("flags", "cap_kg"),
    [*itertools.product(["", "--whole-trucks", "--emissions per-lane"], [1300, 1700, 2300])],
)
def test_a_cap_gives_the_cheapest_split_that_keeps_it(solve, flags, cap_kg):
    def trucks(units):
        return {"": units / 8, "--whole-trucks": math.ceil(units / 8)}.get(flags, units > 0)

    def cost(rail):
        paid = (lambda units: 8 * trucks(units)) if "whole" in flags else (lambda units: units)
        return 10 * rail + 2 * paid(rail) + 7 * paid(30 - rail)

    def co2_kg(rail):
        per_km = 0.44 if "lane" in flags else TRUCK_KG
        return rail * (1200 * 0.02779 + 3) + (50 * trucks(rail) + 4000 * trucks(30 - rail) / 2) * per_km

    run = solve(
        f"--unit-kg 2000 --capacity 8 {flags} --co2-cap {cap_kg}", handling=3, more_lanes="\nA,X,road,2000,7"
    )
    rail = sum(flow["units"] for flow in run.json["flows"] if flow["mode"] == "rail")
    assert run.json["totals"]["cost"] == min(cost(units) for units in range(31) if co2_kg(units) <= cap_kg)
    assert run.json["totals"]["co2_kg"] == pytest.approx(co2_kg(rail))


def test_a_part_load_has_its_share_of_the_truck_and_its_empty_km(solve):
    flags = "--vehicle articulated --unit-kg 2000 --load-factor 60% --empty-running 20%"
    road = solve(flags).json["flows"][1]
    laden_km = 60 / (0.6 * 17.86) * 50
    assert road["vehicle_km"] == pytest.approx(laden_km / 0.8)
    assert road["co2_kg"] == pytest.approx(laden_km * (0.64734 + 0.6 * (1.06921 - 0.64734) + 0.64734 / 4))
    assert road["cost"] == 60
    assert (
        solve(f"{LOAD} --empty-running 50%").json["totals"] == solve(f"{LOAD} --return-empty").json["totals"]
    )


@pytest.mark.parametrize(
    "flags",
    [
        "--load-factor 0%",
        "--load-factor 60",
        "--empty-running 100%",
        "--empty-running 20% --return-empty",
        "--load-factor 60% --whole-trucks",
        "--load-factor 60% --emissions per-lane",
    ],
)
def test_loads_that_make_no_sense_are_refused(solve, flags):
    run = solve(f"{LOAD} {flags}")
    assert (run.status, flags.split()[0] in run.err) == (2, True)
