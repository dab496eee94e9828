"""Periods beside the other features, and what a plan says of its peaks."""

import io
import json

import pandas as pd
import pytest
from periods.seasons import optimum, random_seasons

import geotransport as gt
from geotransport.api.comparison import current_plan
from geotransport.cli import main
from geotransport.geo.resources import data_path

EXAMPLE = data_path("examples/seasons/sites.csv")
TARIFF = gt.Tariff(rate=0.2, inbound_rate=0.07)
TWO_WORKS = """name,period,supply,demand,storage,holding_cost
Near,,10,,5,1
Far,,50,,,
Shop,Jan,,4,,
Shop,Feb,,20,,
"""
TWO_LANES = "from,to,unit_cost,km\nNear,Shop,1,10\nFar,Shop,5,100\n"
# Five units wait at Near for 1, and the other five of the peak come from afar.
BEST = 4 + 15 + 5 + 5 * 5


def table(text):
    return pd.read_csv(io.StringIO(text))


def read(*texts, **options):
    return gt.read(*map(table, texts), periods=True, **options)


def saving(network):
    return gt.compare(current_plan(network), gt.solve(network)).to_dict()


def test_in_the_example_the_pooled_answer_picks_a_depot_that_fails_in_summer():
    pooled, dated = (gt.read(EXAMPLE, tariff=TARIFF, periods=periods) for periods in (False, True))
    assert gt.locate_depots(pooled, choose=1).opened == ("Orléans cross-dock",)
    study = gt.locate_depots(dated, choose=1).to_dict()
    assert study["opened"] == ["Nîmes warehouse"]
    # The plant makes 420 a month, and what the summer asks beyond that must wait at the depot.
    demand = table(EXAMPLE.read_text()).groupby("month")["demand"].sum()
    ahead = (demand - 420).clip(lower=0).sum()
    assert study["extra_units"] == study["sizes"][0]["peak_stock"] == ahead
    assert study["sizes"][0]["peak_period"] == "Jul"


@pytest.mark.parametrize(
    ("works", "cause"),
    [
        ("name,supply\nNear,10\n", "Earlier periods have 6 to spare, but no site has storage"),
        ("name,supply,storage\nNear,10,2\n", "the storage is full at Near"),
        (
            "name,supply,storage,holding_cost\nNear,10,9,1\n",
            "stock brings 6. No earlier period has any to spare",
        ),
    ],
)
def test_a_shortage_names_its_period_and_its_cause(works, cause):
    plan = gt.solve(read(works, "name,Jan,Feb\nShop,4,20\n", "from,to,unit_cost\nNear,Shop,1\n"))
    (warning,) = plan.warnings
    assert warning.message.startswith("In Feb: demand goes unmet at Shop")
    assert cause in warning.message
    with pytest.raises(gt.InfeasibleError, match="In Feb"):
        gt.solve(plan.network, rules=gt.Rules(meet_demand=True))


def test_a_full_depot_is_named_as_the_cause():
    sites = "name,supply,throughput\nWorks,99,\nHub,,12\n"
    plan = gt.solve(read(sites, "name,Jan,Feb\nShop,4,20\n", "from,to,unit_cost\nWorks,Hub,1\nHub,Shop,1\n"))
    assert "the throughput is full at Hub" in plan.warnings[0].message


def test_free_holding_builds_no_more_stock_than_is_needed():
    sites = "name,supply,throughput,storage\nWorks,10,,50\nHub,,99,50\n"
    plan = gt.solve(
        read(sites, "name,Jan,Feb,Mar,Apr\nShop,1,1,13,1\n", "from,to,unit_cost\nWorks,Hub,1\nHub,Shop,1\n")
    )
    assert plan.status == "optimal"
    assert [row["stock"] for row in plan.to_dict()["periods"]] == [0, 3, 0, 0]


@pytest.mark.parametrize(
    ("today", "cost", "caveats"),
    [
        ("from,to,month,units\nNear,Shop,Jan,4\nFar,Shop,February,20\n", 104, []),
        ("from,to,units\nFar,Shop,24\n", 120, []),
        # The missing February is completed in the cheapest way, which is the plan's own.
        ("from,to,period,units\nFar,Shop,Jan,4\n", 20 + BEST - 4, ["different_scope"]),
    ],
)
def test_todays_flows_are_compared_period_by_period(today, cost, caveats):
    document = saving(read(TWO_WORKS, TWO_LANES).replace(current=table(today)))
    assert document["fair_saving"] == pytest.approx(cost - BEST)
    assert [each["code"] for each in document["caveats"]] == caveats


@pytest.mark.parametrize("seed", [1, 3])
def test_a_plan_given_back_as_todays_flows_saves_nothing(seed):
    plan = gt.solve(gt.read(*random_seasons(seed).tables(), periods=True))
    today = current_plan(plan.network.replace(current=plan))
    assert (today.status, today.cost) == ("feasible", pytest.approx(plan.cost))


def test_a_history_is_split_and_its_depot_keeps_what_it_held():
    history = table(
        "date,from,to,units,km\n2026-01-14,Plant 1,DC 2,30,100\n2026-01-20,DC 2,Shop 3,10,10\n"
        "2026-03-15,DC 2,Shop 3,25,10\n"
    )
    network = gt.read(history, periods=True, tariff=gt.Tariff(rate=1))
    assert network.periods == ("2026-01", "2026-02", "2026-03")
    today = current_plan(network)
    assert today.status == "feasible"
    assert [row["stock"] for row in today.to_dict()["periods"]] == [20, 20, 0]
    assert [row["made"] for row in today.to_dict()["periods"]] == [30, 0, 5]
    assert gt.read(history, period_length="quarter").periods == ("2026-Q1",)


def test_a_plan_that_was_saved_without_periods_sends_its_user_to_the_first_files(tmp_path):
    gt.write(gt.solve(gt.read(table(TWO_WORKS), table(TWO_LANES))), tmp_path / "plan.json")
    with pytest.raises(gt.InputError, match="saved without them"):
        gt.read(tmp_path / "plan.json", periods=True)


def test_a_rate_card_prices_each_period_alike():
    lanes = table(TWO_LANES).drop(columns="unit_cost")
    plan = gt.solve(gt.read(table(TWO_WORKS), lanes, table("price,per\n0.1,unit-km\n"), periods=True))
    assert plan.cost == 4 + 15 + 5 + 5 * 10


def test_a_cap_holds_over_all_periods_and_the_front_finds_the_stock_that_meets_it():
    network = read(TWO_WORKS.replace(",5,1", ",5,9"), TWO_LANES)
    cheapest, cleanest = gt.pareto_front(network).points
    assert (cheapest.cost, cleanest.cost) == (14 + 50, 19 + 25 + 45)
    assert gt.solve(network, rules=gt.Rules(co2_cap_kg=cleanest.co2_kg + 0.01)).cost == cleanest.cost


def test_whole_trucks_are_counted_in_each_period_and_changes_over_all():
    network = read("name,supply\nNear,50\nFar,50\n", "name,Jan,Feb\nShop,4,11\n", TWO_LANES)
    assert gt.solve(network, vehicle=gt.Vehicle(capacity=10), rules=gt.Rules(whole_trucks=True)).cost == 30
    today = table("from,to,units\nFar,Shop,15\n")
    assert [gt.solve(network, current=today, rules=gt.Rules(max_changes=n)).cost for n in (0, 1)] == [75, 15]


def test_a_target_that_the_year_meets_fails_in_its_peak():
    network = read(TWO_WORKS, TWO_LANES)
    assert gt.solve(network, rules=gt.Rules(service=["75%@50km"])).cost == BEST
    with pytest.raises(gt.InfeasibleError, match=r"In Feb|every period"):
        gt.solve(network, rules=gt.Rules(service=["78%@50km"]))


@pytest.mark.parametrize(
    ("objective", "asked"), [("fewest", {}), ("coverage", {"choose": 1}), ("farthest", {"choose": 1})]
)
def test_sites_are_chosen_for_service_over_periods(objective, asked):
    sites = "name,supply,candidate\nA,99,yes\nB,99,yes\n"
    lanes = "from,to,km\nA,X,10\nA,Y,90\nB,X,80\nB,Y,10\n"
    share = "60%" if objective == "fewest" else "0%"
    network = read(sites, "name,Jan,Feb\nX,50,1\nY,1,9\n", lanes).replace(
        rules=gt.Rules(service=[f"{share}@20km"])
    )
    # A alone reaches 84 % of the total, but a tenth of February.
    expected = {"fewest": ("A", "B"), "coverage": ("A",), "farthest": ("B",)}
    assert gt.locate_depots(network, objective=objective, **asked).opened == expected[objective]


def test_scenarios_vary_every_period(tmp_path):
    case = random_seasons(2)
    for name, frame in zip(("sites.csv", "lanes.csv"), case.tables(), strict=True):
        frame.to_csv(tmp_path / name, index=False)
    (tmp_path / "study.toml").write_text(
        'inputs = ["sites.csv", "lanes.csv"]\nperiods = true\n[[scenario]]\nname = "double"\nscale-demand = 2\n'
        '[[scenario]]\nname = "level"\nsupply = { P1 = 100 }\n'
    )
    study = gt.run_scenarios(tmp_path / "study.toml", workers=1)
    case.demand, demand = {key: 2 * units for key, units in case.demand.items()}, case.demand
    assert study.plan("double").cost == pytest.approx(optimum(case)[0])
    case.demand, case.supply = demand, {key: 100 if key[0] == "P1" else q for key, q in case.supply.items()}
    assert study.plan("level").cost == pytest.approx(optimum(case)[0])
    assert {flow["period"] for flow in study.plan("level").to_dict()["flows"]} == set(case.periods)


@pytest.mark.slow
def test_a_new_depot_anywhere_takes_storage_and_draws_repeat_the_choice(capsys):
    flags = "--periods --rate 0.2 --inbound-rate 0.07 --anywhere --through --min-population 200000 --choose 1"
    main(
        [
            "depots",
            str(EXAMPLE),
            *flags.split(),
            *["--storage", "500", "--holding-cost", "8", "--draws", "4", "--demand-spread", "5%", "--json"],
        ]
    )
    study = json.loads(capsys.readouterr().out)
    assert study["after"]["totals"]["unmet"] == 0
    assert 0 < study["sizes"][0]["peak_stock"] <= 500
    assert study["confidence"]["draws"] == 4


def test_what_needs_one_table_of_costs_is_refused():
    network = read(TWO_WORKS, TWO_LANES)
    for ask in (lambda: gt.compare_methods(network), lambda: gt.solve(network).ranges()):
        with pytest.raises(gt.InputError, match="periods"):
            ask()
