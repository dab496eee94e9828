import _thread
import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from brute_force import FEATURES, tiny

import geotransport as gt
from geotransport.model.progress import reporting_to

COMBINATIONS = [*itertools.combinations(FEATURES, 1), *itertools.combinations(FEATURES, 2)]


@pytest.mark.parametrize("features", COMBINATIONS, ids=" + ".join)
@pytest.mark.slow
def test_rules_and_pairs_of_rules_agree_with_brute_force(features):
    for seed in range(4 if len(features) == 1 else 2):
        case = tiny(features, seed)
        expected = case.best()
        if expected is None:
            with pytest.raises(gt.InfeasibleError, match="To mend it"):
                gt.solve(case.network())
            continue
        plan = gt.solve(case.network()).to_dict()
        unmet = sum(site["unmet"] for site in plan["sites"] if site["shortage_cost"] is None)
        assert (plan["status"], plan["totals"]["cost"], unmet) == (
            "optimal",
            pytest.approx(expected[0]),
            expected[1],
        )
        assert all(flow["units"].is_integer() for flow in plan["flows"])


@pytest.mark.parametrize(
    "features",
    [("products", "depot"), ("single source", "cap"), ("products", "lane limits", "whole trucks")],
    ids=" + ".join,
)
def test_a_saved_plan_keeps_its_rules(features, tmp_path):
    plan = gt.solve(tiny((*features, "max changes"), 1).network())
    gt.write(plan, tmp_path / "plan.json")
    assert gt.solve(gt.read(tmp_path / "plan.json")).totals == plan.totals


@pytest.fixture
def near_and_dear(write_csv):
    """Near costs 30 a unit over 10 km; Far costs 10 over 100 km. A km emits 1 kg."""
    inputs = (
        write_csv("name,supply,demand\nNear,9.5,\nFar,9.5,\nX,,9.5"),
        write_csv("from,to,km,unit_cost\nNear,X,10,30\nFar,X,100,10"),
    )
    return gt.read(*inputs).replace(vehicle=gt.Vehicle("own", co2_kg_per_km=1))


def test_fractional_flows_meet_a_cap_exactly(near_and_dear):
    plan = gt.solve(near_and_dear, rules=gt.Rules(co2_cap_kg=500))
    assert (plan.status, plan.co2_kg, plan.cost) == (
        "optimal",
        pytest.approx(500),
        pytest.approx(5 * 30 + 4.5 * 10),
    )


def test_a_cap_that_cannot_be_kept_says_what_can(near_and_dear):
    with pytest.raises(gt.InfeasibleError, match="raise --co2-cap to 95,"):
        gt.solve(near_and_dear, rules=gt.Rules(co2_cap_kg=90))


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [("--max-km 20", "raise --max-km to 30."), ("--single-source", "No single source is large enough for X"),
     ("--single-source", "leave out --single-source")],
)  # fmt: skip
def test_unmet_demand_names_the_rule_to_change(cli, write_csv, flags, remedy):
    sites = write_csv("name,supply,demand\nA,5,\nB,5,\nC,5,\nX,,8")
    run = cli(
        "solve", sites, write_csv("from,to,km\nA,X,10\nB,X,30\nC,X,50"), "--meet-demand", *flags.split()
    )
    assert run.status == 3
    assert remedy in run.err


def test_a_conflict_names_only_what_takes_part(cli, write_csv):
    sites = write_csv("name,supply,demand\nA,9,\nB,9,\nX,,4\nY,,4")
    lanes = write_csv("from,to,km,min\nA,X,1,1\nA,Y,1,1\nB,X,1,\nB,Y,1,1")
    run = cli("solve", sites, lanes, "--single-source", "--max-km", 99)
    assert run.status == 3
    assert "minimums on A → Y and B → Y must be sent, but --single-source rules that out" in run.err


@pytest.fixture
def hard():
    random = np.random.default_rng(0)
    demand = random.integers(20, 99, 150)
    cost = (110 - demand + random.integers(-9, 9, (12, 150))) / demand
    return gt.Network.from_matrix(cost, [demand.sum() // 12 + 4] * 12, demand).replace(
        rules=gt.Rules(single_source=True)
    )


def assert_stopped_honestly(plan, cause):
    assert plan.status == "feasible"
    assert plan.flows["to"].is_unique
    assert any(warning.code == "search-stopped" and cause in warning.message for warning in plan.warnings)


@pytest.mark.slow
def test_a_time_limit_gives_the_best_plan_so_far(hard):
    assert_stopped_honestly(gt.solve(hard, time_limit_s=0.3), "Time ran out")


@pytest.mark.slow
def test_ctrl_c_gives_the_best_plan_so_far(hard):
    class Impatient:
        def announce(self, text, is_search):
            if text.startswith("Best so far") and not vars(self):
                self.has_pressed = True
                _thread.interrupt_main()

    with reporting_to(Impatient()):
        assert_stopped_honestly(gt.solve(hard, time_limit_s=60), "interrupted")


def test_a_lane_vehicle_wins_over_the_suppliers_and_that_over_the_fleets(cli, write_csv):
    sites = write_csv("name,supply,demand,vehicle\nA,2,,van\nB,1,,\nX,,1,\nY,,1,\nZ,,1,")
    lanes = write_csv("from,to,km,vehicle\nA,X,100,\nA,Y,100,ev\nB,Z,100,")
    own = "ev:kwh_per_km=1.2,grid_kg_per_kwh=0.25,source=PairGrid operator, 2025"
    plan = cli("solve", sites, lanes, "--vehicle", "rigid", "--own-vehicle", own, "--json").json
    found = [(flow["vehicle"], flow["co2_kg"], flow["co2_wtw_kg"]) for flow in plan["flows"]]
    assert found == [("van", 25.561, 31.689), ("ev", 0, 30), ("rigid", 70.603, 87.584)]
    assert "PairGrid operator, 2025" in cli("solve", sites, lanes, "--own-vehicle", own).out
    assert 'no vehicle is called "ev"' in cli("solve", sites, lanes).err


def test_cost_and_co2_agree_on_what_a_truck_carries(cli, write_csv):
    inputs = write_csv("name,supply,demand\nA,25,\nX,,25"), write_csv("from,to,km\nA,X,100")
    flags = "--vehicle", "rigid", "--unit-kg", 475, "--truck-rate", 2, "--whole-trucks", "--json"
    (flow,) = cli("solve", *inputs, *flags).json["flows"]
    assert (flow["trips"], flow["cost"]) == (3, 600)
    assert flow["co2_kg"] == pytest.approx(100 * (2 * 0.70603 + (0.55061 + 0.70603) / 2))


@pytest.fixture
def two_by_two(write_csv):
    return write_csv("name,supply,demand\nA,5,\nB,5,\nX,,5\nY,,5"), write_csv(
        "from,to,km\nA,X,10\nA,Y,30\nB,X,40\nB,Y,10"
    )


def test_todays_flows_are_priced_by_the_same_tariff(cli, write_csv, two_by_two, tmp_path):
    today = write_csv("from,to,units\nA,Y,5\nB,X,5")
    found = cli(
        "solve", *two_by_two, "--rate", 1, "--current", today, "--json", "--out", "out", "--dpi", 40
    ).json
    assert (found["current"]["totals"]["cost"], found["totals"]["cost"], found["saving"]) == (350, 100, 250)
    assert (found["current"]["status"], found["savings"]["vehicle_km"], len(found["changes"])) == (
        "feasible",
        250,
        4,
    )
    assert {"comparison.png", "changes.csv", "map.png"} <= {path.name for path in tmp_path.glob("out/*")}
    assert gt.solve(gt.read(tmp_path / "out/plan.json")).cost == 100


def test_todays_broken_rules_and_other_totals_are_said(two_by_two):
    plan = gt.solve(gt.read(*two_by_two), rules=gt.Rules(max_km=35, single_source=True))
    comparison = gt.compare(pd.DataFrame({"from": ["A", "B"], "to": "X", "units": [6, 1]}), plan)
    assert comparison.before.status == "infeasible"
    assert {broken.code for broken in comparison.before.violations} == {
        "max-km",
        "over-supply",
        "over-demand",
        "single-source",
    }
    assert "2 units only before and 5 units only after" in str(comparison)


def test_a_barred_lane_in_todays_flows_has_no_invented_cost():
    plan = gt.solve(gt.Network.from_matrix([[1, np.nan], [2, 3]], [1, 1], [1, 1]))
    comparison = gt.compare(pd.DataFrame({"from": ["S1"], "to": ["R2"], "units": [1]}), plan)
    assert (comparison.saving, comparison.before.violations[0].code) == (None, "no-such-lane")


def test_any_two_plans_compare(two_by_two):
    network = gt.read(*two_by_two, tariff=gt.Tariff(rate=1))
    dearer = network.replace(tariff=replace(network.tariff, rate=3))
    comparison = gt.compare(gt.solve(network), gt.solve(dearer))
    assert (comparison.saving, len(comparison.changes)) == (-200, 0)
