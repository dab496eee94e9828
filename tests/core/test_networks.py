"""Networks of several tiers, against the textbook model in SciPy, and the check of their bounds."""

import itertools
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from networks import layered, some_features
from or_library import write_instance

import geotransport as gt
from geotransport.planning.compiling import compile_design
from geotransport.solvers import exact, highs
from geotransport.solvers.proof import ANY, CLOSED, OPEN, Prices, Proof
from geotransport.solvers.tiers import branching, flows


def answer(case):
    try:
        plan = gt.solve(case.network())
    except gt.InfeasibleError:
        return None
    assert plan.status == "optimal"
    return plan.cost, plan._outcome.shortfall


@pytest.fixture
def as_if_large(monkeypatch):
    """Samples, shortlists and many rounds, on a network small enough for the textbook model."""
    monkeypatch.setattr(flows, "_LEGS_IN_A_ROUND", 20)
    monkeypatch.setattr(flows, "_FEW_RECIPIENTS", 6)
    monkeypatch.setattr(branching, "_SAMPLE", 10)


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_features_agrees_with_the_textbook_model(seed):
    case = layered(seed, features := some_features(seed), recipients=8)
    expected = case.textbook(whole="fractions" not in features)
    assert answer(case) == (expected and pytest.approx(expected[:2], rel=1e-6, abs=1e-4))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 112))
def test_the_ways_of_a_large_network_agree_too(seed, as_if_large):
    features = [feature for feature in some_features(seed) if feature not in ("single source", "co2 cap")]
    case = layered(seed, features, recipients=30)
    assert answer(case) == pytest.approx(
        case.textbook(whole="fractions" not in features)[:2], rel=1e-6, abs=1e-4
    )


@pytest.mark.parametrize(
    "features", [(), ("short", "sparse"), ("between depots", "lane limits", "shortage cost")]
)
def test_a_plain_flow_through_depots_by_prices_passes_the_certificate(features, as_if_large, monkeypatch):
    monkeypatch.setattr(exact, "FEWEST_RECIPIENTS", 0)
    monkeypatch.delattr(exact, "solve_by_simplex")
    case = layered(7, features, recipients=120)
    case = replace(case, sites=[site | {"candidate": False, "fixed_cost": 0} for site in case.sites])
    assert answer(case) == pytest.approx(case.textbook(whole=False)[:2], abs=1e-4)


@pytest.mark.parametrize(
    "features",
    [
        ("products", "short", "sparse"),
        ("products", "choose", "shortage cost"),
        ("single source", "no direct"),
    ],
)
@pytest.mark.slow
def test_the_answer_is_the_same_at_every_power_of_ten(features):
    case = layered(3, features, recipients=5, depots=3)
    cost, unmet, _ = case.textbook(whole=True)
    assert case.textbook(whole=False)[0] == pytest.approx(cost), "fractions of a unit would change the answer"
    for power in range(-9, 13):
        for units, money in ((10.0**power, 1), (1, 10.0**power)):
            found = answer(case.scaled(units, money))
            assert (found[0] / units / money, found[1] / units) == pytest.approx(
                (cost, unmet), rel=1e-7, abs=1e-7
            )


@pytest.mark.parametrize("power", [-9, 0, 6, 9, 12])
@pytest.mark.parametrize("minimum", ["", 1])
def test_all_that_can_be_delivered_is_at_any_size(write_csv, power, minimum):
    """S1 reaches R0 directly and R2 through the depot, and nothing reaches R1. A minimum makes it HiGHS's job."""
    rows = "S1,a,109e{0},,\nS1,b,100e{0},,\nD0,,,104e{0},\nR0,a,,,11e{0}\nR0,b,,,16e{0}\n"
    rows += "R1,a,,,9e{0}\nR2,a,,,13e{0}\nR2,b,,,23e{0}"
    sites = write_csv("name,product,supply,throughput,demand\n" + rows.format(power))
    least = minimum and f"{minimum}e{power}"
    lanes = write_csv(f"from,to,km,min\nS1,D0,47,\nS1,R0,58,\nD0,R0,61,{least}\nD0,R2,54,")
    plan = gt.solve(gt.read(sites, lanes))
    assert (plan.status, plan.totals.units / 10.0**power) == ("optimal", pytest.approx(63))
    unit_km = 27 * 58 + 36 * (47 + 54) + (minimum or 0) * (47 + 61 - 58)
    assert plan.cost / 10.0**power == pytest.approx(2.62 * unit_km)


@pytest.mark.parametrize("seed", range(200, 212))
def test_no_prices_can_lift_the_bound_above_the_optimum(seed):
    features = [feature for feature in some_features(seed) if feature != "single source"]
    case = layered(seed, features, recipients=6)
    if (best := case.textbook(whole=False)) is None:
        case = replace(case, rules={})
        best = case.textbook(whole=False)
    design, random = compile_design(case.network()._problem), np.random.default_rng(seed)
    proof, count = Proof(design, best[1] + 1e-5), design.transport.site_count
    regions = [proof.root]
    for _ in range(40):
        level = np.where(design.transport.is_recipient, 50, 15)[:, None] * random.uniform(
            0.5, 1.5, (count, 3)
        )
        prices = Prices(
            level[:, : 1 + 2 * (design.product is not None)],
            random.uniform(0, 5, count),
            random.uniform(0, 1, len(design.budgets)),
        )
        region = proof.tighten(regions.pop(0), prices, np.inf)
        members = (region.group == region.group.max()) & (random.random(len(region.group)) < 0.6)
        regions += (
            proof.split(region, members, prices, np.inf) if members.any() and region.counts else [region]
        )
        assert -np.inf < proof.bound <= best[0] * (1 + 1e-9)

    def holds(region, choice):
        choice = np.array(choice)
        counts = all(n in (ANY, choice[region.group == group].sum()) for group, n in enumerate(region.counts))
        return counts and choice[region.group == OPEN].all() and not choice[region.group == CLOSED].any()

    for choice in itertools.product([False, True], repeat=len(design.decided)):
        assert sum(holds(region, choice) for region in proof.regions) == (
            design.choose in (None, sum(choice))
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "capacity", "optimum"), [("capa", 12000, 17765201.949), ("capb", 8000, 13082516.496)]
)
def test_large_capacitated_instances_reach_their_published_optima(shared, tmp_path, name, capacity, optimum):
    plan = gt.solve(gt.read(*write_instance(shared / "orlib" / f"{name}.txt", capacity, tmp_path)))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(optimum, abs=0.01))
    assert "Proven by a check separate from the solver" in str(plan)


def test_a_bound_that_is_the_word_of_highs_is_called_so(write_csv):
    network = gt.read(
        write_csv("name,supply,demand\nA,9,\nB,9,\nX,,5"), write_csv("from,to,km\nA,X,10\nB,X,12")
    )
    plan = gt.solve(network, rules=gt.Rules(whole_trucks=True), vehicle=gt.Vehicle(capacity=4))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2 * 4 * 10 * 2.62))
    assert "HiGHS's word" in str(plan) and "separate from the solver" not in str(plan)
    assert plan.to_dict()["bound_source"] == "highs" and "bound_source" not in gt.solve(network).to_dict()


def test_highs_in_a_process_of_its_own_gives_the_same(monkeypatch):
    monkeypatch.setattr(highs, "_ENTRIES_FOR_A_PROCESS", 300)
    case = layered(5, ["single source", "short"], recipients=8)
    assert answer(case) == pytest.approx(case.textbook(whole=True)[:2], abs=1e-4)


@pytest.fixture(scope="module")
def wide():
    return layered(11, ["products", "no direct"], recipients=60, depots=14)


@pytest.mark.parametrize("rules", [{}, {"whole_trucks": True}, {"single_source": True}])
def test_a_search_with_no_time_is_no_worse_than_opening_nothing(rules):
    network = layered(11, ["products"], recipients=40, depots=8).network()
    study = gt.locate_depots(network, rules=gt.Rules(**rules), time_limit_s=1e-9)
    assert study.after.totals.unmet == 0
    assert study.after.lower_bound <= study.after.cost <= study.before.cost


def test_a_gap_ends_the_search_with_a_true_bound(wide):
    optimum = gt.solve(wide.network()).cost
    plan = gt.solve(wide.network(), rules=gt.Rules(gap="20%"))
    assert plan.status == "feasible" and "within the gap of 20%" in plan.warnings[-1].message
    assert plan.lower_bound <= optimum <= plan.cost <= 1.2 * plan.lower_bound


@pytest.mark.parametrize("gap", ["5", "-1%", "much", "nan%"])
def test_a_gap_that_is_no_share_is_refused(cli, examples, gap):
    run = cli("solve", examples / "poland/towns.csv", f"--gap={gap}")
    assert run.status == 2 and "percent sign" in run.err


def test_a_start_is_never_bettered_by_a_worse_plan(wide):
    best = gt.solve(wide.network())
    assert gt.solve(wide.network(), start=best, time_limit_s=1e-9).cost == best.cost


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_one_ctrl_c_ends_highs_and_keeps_the_plan(tmp_path):
    network = layered(2, ["products"], recipients=150, depots=12).network()
    gt.write(gt.solve(network), tmp_path / "plan.json")
    command = [
        sys.executable,
        "-m",
        "geotransport",
        "solve",
        tmp_path / "plan.json",
        "--whole-trucks",
        "--capacity",
        "7",
        "--json",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        assert any(line.startswith("Best so far") for line in run.stderr)
        run.send_signal(signal.SIGINT)
        plan = json.loads(run.communicate(timeout=60)[0])
    assert (run.returncode, plan["status"], plan["totals"]["unmet"]) == (0, "feasible", 0)
    assert any("interrupted" in warning["message"] for warning in plan["warnings"])
