import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from geopy.distance import geodesic
from or_library import write_instance
from oracles import Case, highs
from scipy.optimize import linprog

import geotransport as gt


@pytest.mark.parametrize(
    ("name", "capacity", "optimum"),
    [
        ("cap71", None, 932_615.750),
        ("cap74", None, 1_034_976.975),
        ("cap71", 5000, 1_040_444.375),
        ("cap74", 5000, 1_235_500.450),
        ("cap131", None, 793_439.562),
        ("cap131", 5000, 826_124.713),
        ("cap134", 5000, 1_063_356.488),
    ],
)
def test_published_optima(cli, shared, tmp_path, name, capacity, optimum):
    found = cli("depots", *write_instance(shared / f"orlib/{name}.txt", capacity, tmp_path), "--json").json
    after = found["after"]
    assert (after["status"], after["totals"]["cost"]) == ("optimal", pytest.approx(optimum, abs=0.002))
    assert {flow["from"] for flow in after["flows"]} == set(found["opened"])
    assert (found["before"], found["saving"]) == (None, None)
    assert all(runner_up["extra_cost"] >= 0 for runner_up in found["runners_up"])


def random_case(seed, *, through):
    """Two suppliers that may be short, six candidates and some barred lanes."""
    random = np.random.default_rng(seed)
    sizes = [np.inf] * 6 if seed % 3 == 0 else random.integers(3, 25, 6)
    offered = {f"C{n}": size for n, size in enumerate(sizes)}
    supply = {name: random.integers(5, 40) for name in "AB"}
    if seed % 3 == 0:
        supply = dict.fromkeys(supply, 999)
    demand = {f"R{n}": random.integers(1, 9) for n in range(8)}
    pairs = [
        *itertools.product(supply | offered, demand),
        *(itertools.product(supply, offered) if through else ()),
    ]
    lanes = {
        pair: (random.integers(1, 60 if pair[0] in supply and pair[1] in demand else 30), 0, np.inf)
        for pair in pairs
        if random.random() < 0.8
    }
    case = Case(supply if through else supply | offered, demand, lanes, offered if through else {})
    return replace(case, shortage_cost={"R0": 20} if seed % 2 else {}), {
        name: random.integers(0, 60) for name in offered
    }


def with_only(case, fixed_costs, opened):
    closed = set(fixed_costs) - set(opened)
    cost, unmet = highs(
        replace(case, lanes={ends: lane for ends, lane in case.lanes.items() if not closed & set(ends)})
    )
    return round(unmet, 6), round(cost + sum(fixed_costs[name] for name in opened), 6)


@pytest.mark.parametrize("through", [False, True], ids=["stocked", "through"])
@pytest.mark.parametrize("seed", range(9))
@pytest.mark.slow
def test_choices_and_rankings_agree_with_brute_force(seed, through):
    case, fixed_costs = random_case(seed, through=through)
    graph = case.graph()
    for name, cost in fixed_costs.items():
        graph.nodes[name].update(candidate=True, fixed_cost=int(cost))
    every = {
        names: with_only(case, fixed_costs, names)
        for size in range(7)
        for names in itertools.combinations(fixed_costs, size)
    }
    for choose in (None, 0, 1, 2, 4):
        study = gt.locate_depots(graph, choose=choose)
        best = min(score for names, score in every.items() if choose in (None, len(names)))
        assert (study.after.status, study.after.cost) == ("optimal", pytest.approx(best[1]))
        assert every[study.opened] == best
        assert choose in (None, len(study.opened))
    assert [every[name,] for name in study.ranking.id] == sorted(every[name,] for name in fixed_costs)
    swaps = [
        score
        for names, score in every.items()
        if len(names) == 4 and len(set(names) - set(study.opened)) == 1
    ]
    assert list(study.runners_up.cost) == pytest.approx(
        [cost for unmet, cost in sorted(swaps) if unmet == best[0]][:5]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "extra_demand"),
    [
        ({"supply": 60}, 0),
        ({"supply": 25, "fixed_cost": 900, "handling_cost": 7}, 40),
        ({"through": True}, 0),
    ],
    ids=["stocked", "short", "through"],
)
def test_the_ranking_of_towns_equals_brute_force(poland, options, extra_demand):
    sites = poland.sites
    sites.loc[13, "quantity"] += extra_demand
    network = poland.replace(sites=sites, tariff=gt.Tariff(inbound_rate=1))
    study = gt.locate_depots(network, anywhere=True, min_population=70_000, **options)
    problem, ranking = study._study.problem, study._study.ranking
    ids, lanes, is_town = problem.sites.id, problem.lanes, problem.sites.candidate
    quantity = dict(zip(ids, problem.sites.quantity, strict=True))
    kinds = (problem.sites.is_supplier, problem.sites.is_recipient, problem.sites.is_depot)
    supply, demand, throughput = ({name: quantity[name] for name in ids[kind]} for kind in kinds)
    rates = np.where(problem.sites.is_depot[lanes.destination], 1, 2.62)
    priced = {
        (a, b): (cost, 0, np.inf)
        for a, b, cost in zip(ids[lanes.origin], ids[lanes.destination], lanes.km * rates, strict=True)
    }
    case = Case(
        supply,
        demand,
        priced,
        throughput,
        handling_cost=dict.fromkeys(ids[is_town], options.get("handling_cost", 0)),
    )
    fixed_costs = dict.fromkeys(ids[is_town], options.get("fixed_cost", 0))
    costs = {town: with_only(case, fixed_costs, [town])[1] for town in fixed_costs}

    assert list(study.ranking.id) == sorted(costs, key=costs.get)[:10]
    assert list(study.ranking.cost) == pytest.approx(sorted(costs.values())[:10])
    assert (study.after.status, study.opened) == ("optimal", (study.ranking.id[0],))
    assert 10 <= ranking.is_exact.sum() < len(costs)
    shown, is_saving = study._study.opportunities()
    true = (study.before.cost if is_saving else study.after.cost) - np.array(list(costs.values()))
    assert shown[ranking.is_exact] == pytest.approx(true[ranking.is_exact], abs=0.01)
    assert (shown >= true - 0.01).all()


@pytest.mark.slow
def test_several_depots_anywhere_beat_the_best_one(cli, examples, tmp_path):
    flags = examples / "poland/towns.csv", "--anywhere", "--supply", 40, "--min-population", 100_000, "--json"
    one, two = (
        cli("depots", *flags).json,
        cli("depots", *flags, "--choose", 2, "--out", "out", "--dpi", 40).json,
    )
    assert (len(two["opened"]), two["after"]["status"], len(two["after"]["sites"])) == (2, "optimal", 16)
    assert two["saving"] > one["saving"] == one["ranking"][0]["saving"]
    assert {"opportunity", "comparison", "cost-by-count", "map"} == {
        path.stem for path in tmp_path.glob("out/*.png")
    }
    assert cli("solve", "out/plan.json", "--json").json["totals"] == two["after"]["totals"]


@pytest.fixture
def line():
    """On the equator, where a degree is 111.3195 km, and 139.149 km by our straight-line estimate."""
    sites = pd.DataFrame(
        {
            "name": ["Mill", "Mid", "End"],
            "lat": 0,
            "lon": [20, 21, 22],
            "supply": [10, 0, 0],
            "demand": [0, 4, 6],
        }
    )
    return gt.Network(sites, roads="straight", tariff=gt.Tariff(rate=1 / 139.149))


def test_what_a_new_depot_saves(line):
    study = gt.locate_depots(line, add={(0, 22): 5}, fixed_cost=3)
    found = study.to_dict()
    figures = [
        study.before.cost,
        study.after.cost,
        study.saving,
        study.break_even_fixed_cost,
        found["local_saving"],
    ]
    assert figures == pytest.approx([16, 6 + 3, 7, 10, 10], abs=1e-3)
    for phrase in ("cost of stocking it is not counted", "Losing volume: Mill −5", "free unless --local-km"):
        assert phrase in str(study)


def test_meeting_more_demand_is_no_loss(line):
    sites = line.sites
    sites.loc[0, "quantity"] = 4
    study = gt.locate_depots(line.replace(sites=sites), add={"0, 25": 9})
    assert study.after.cost > study.before.cost
    assert (study.saving, study.extra_units) == (0, 6)
    assert "meets 6 more units of demand, for 18.00 EUR" in str(study)


def test_closing_the_only_supplier_is_no_saving(line):
    study = gt.locate_depots(line, close=["mill"])
    assert (study.saving, study.extra_units, study.after.totals.unmet) == (0, -10, 10)
    assert [each.message.endswith("No supplier is open.") for each in study.after.warnings] == [True]


def test_a_pass_through_depot_pays_its_inbound_leg(line):
    equal = gt.locate_depots(line, add={(0.3, 21): None}, through=True)
    assert equal.saving == 0
    assert "At equal rates a pass-through depot can save nothing" in str(equal)
    cheap = line.replace(tariff=replace(line.tariff, inbound_rate=line.tariff.rate / 2))
    study = gt.locate_depots(cheap, add={(0, 21): 7}, through=True, handling_cost=0.1)
    assert study.saving == pytest.approx(7 * (0.5 - 0.1), abs=1e-3)


def test_a_new_depot_gets_lanes_beside_the_listed_ones(cli, write_csv):
    inputs = write_csv("name,supply,demand\nPoznań,9,\nKalisz,,5"), write_csv("from,to,km\nPoznań,Kalisz,100")
    found = cli("depots", *inputs, "--add", "Kalisz=2", "--json").json
    assert (found["opened"], found["saving"]) == (["Kalisz (new)"], 2 * 100 * 2.62)


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [("", "no depot to study"), ("--add Xqzvwk=5", "Xqzvwk"),
     ("--add Łódź", "needs a supply"), ("--add Łódź=-1", "needs a supply"),
     ("--close Brzek", "Choose from Brzeg"), ("--anywhere", "--supply"), ("--add 95,20=1", "no place"),
     ("--add Łódź=5 --choose 1", "Cannot choose 1 of 0")],
)  # fmt: skip
def test_bad_requests(cli, examples, flags, phrase):
    run = cli("depots", examples / "poland/towns.csv", *flags.split())
    assert run.status == 2
    assert phrase in run.err


def test_a_study_writes_its_figures_and_a_report_with_the_alternatives(line, tmp_path):
    sites = line.sites
    sites.loc[0, "candidate"] = True
    study = gt.locate_depots(line.replace(sites=sites))
    assert study.before is None
    gt.write(study, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "there is no plan without a new depot" in page
    assert "The best of 1 candidate" in page
    gt.write(study, tmp_path / "map.png", dpi=30)
    gt.write(study, tmp_path / "counts.svg", figure="cost-by-count")
    assert b"<svg" in (tmp_path / "counts.svg").read_bytes()
    with pytest.raises(gt.InputError, match="Choose from cost-by-count"):
        gt.write(study, tmp_path / "where.png", figure="opportunity")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_branching_by_district_agrees_with_trying_every_choice(seed, monkeypatch):
    monkeypatch.delattr("geotransport.solvers.highs.run")
    random, choose = np.random.default_rng(seed), 2 + seed % 2
    # Four towns, each with a look-alike beside it, and an existing supplier.
    origins = np.vstack([random.uniform(0, 99, (4, 2)).repeat(2, 0) + random.normal(0, 1, (8, 2)), [[0, 0]]])
    cost = np.linalg.norm(origins[:, None] - random.uniform(0, 99, (14, 2)), axis=2).round(2)
    cost = random.uniform(1, 99, cost.shape).round(2) if seed % 5 else cost
    demand, fixed_cost = random.integers(1, 20, 14), np.append(random.integers(0, 20, 8), 0)
    supply = np.append(random.integers(35, 70, 8) if seed % 4 else [demand.sum()] * 8, demand.sum())

    def cost_with(chosen):
        rows = [*chosen, 8]
        ships, receives = np.kron(np.eye(len(rows)), np.ones(14)), np.tile(np.eye(14), len(rows))
        return linprog(cost[rows].ravel(), ships, supply[rows], receives, demand).fun + fixed_cost[rows].sum()

    network = gt.Network.from_matrix(cost, supply, demand)
    sites = network.sites.assign(candidate=np.arange(23) < 8, fixed_cost=np.append(fixed_cost, [0] * 14))
    plan = gt.solve(network.replace(sites=sites), rules=gt.Rules(choose=choose))
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(min(map(cost_with, itertools.combinations(range(8), choose))), rel=1e-7)


def test_towns_can_be_kept_apart(poland):
    ranking = gt.locate_depots(poland, anywhere=True, supply=20, min_population=20_000, apart_km=80).ranking
    pairs = itertools.combinations(zip(ranking.lat, ranking.lon, strict=True), 2)
    assert min(geodesic(*pair).km for pair in pairs) > 79.5


@pytest.fixture
def cape(write_csv):
    return write_csv("name,lat,lon,supply,demand\nA,-29,24,20,\nX,-33.9,18.4,,8\nY,-29.9,31,,7")


def test_a_depot_may_be_added_south_of_the_equator(cli, cape):
    found = cli("depots", cape, "--roads", "straight", "--add", "-33.9,18.4=8", "--json").json
    assert found["saving"] == pytest.approx(found["before"]["flows"][0]["cost"])


@pytest.mark.parametrize("choose", [1, 2])
def test_a_later_study_starts_from_the_towns_that_were_chosen(cape, tmp_path, choose):
    network = gt.read(cape, roads="straight")
    first = gt.locate_depots(
        network, anywhere=True, supply=5, choose=choose, min_population=1e6, fixed_cost=9
    )
    gt.write(first.after, tmp_path / "plan.json")
    second = gt.locate_depots(gt.read(tmp_path / "plan.json"), add={(-30, 25): 1})
    assert (second.before.cost, second.opened) == (pytest.approx(first.after.cost), ("-30, 25",))


@pytest.mark.parametrize("request_", [{"add": {"Paarl": "60"}}, {"add": {5: 60}}, {"add": {(1, 2, 3): 60}}])
def test_a_request_that_makes_no_sense_is_refused(cape, request_):
    with pytest.raises(gt.InputError):
        gt.locate_depots(gt.read(cape, roads="straight"), **request_)


def test_default_prices_beside_the_users_own_are_pointed_out(cli, cape, write_csv):
    arguments = (
        "depots",
        cape,
        write_csv("from,to,cost\nA,X,4\nA,Y,5"),
        "--roads",
        "straight",
        "--add=-30,25=5",
    )
    assert "cost the default 2.62" in cli(*arguments).err
    assert "default" not in cli(*arguments, "--rate", 0.01).err


def test_choosing_none_of_many_needs_no_search(monkeypatch):
    random = np.random.default_rng(0)
    sites = pd.DataFrame({"lat": random.uniform(50, 54, 81), "lon": random.uniform(15, 23, 81)}).assign(
        name=[f"T{row}" for row in range(81)],
        role=["supplier"] * 41 + ["recipient"] * 40,
        quantity=[400] + [30] * 40 + [7] * 40,
        candidate=[False] + [True] * 40 + [False] * 40,
    )
    network = gt.Network(sites, roads="straight")
    monkeypatch.setattr("geotransport.solvers.highs.run", lambda *_, **__: pytest.fail("It searched."))
    plan = gt.solve(network, rules=gt.Rules(choose=0))
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(7 * 2.62 * network.lanes.query("`from` == 'T0'").km.sum())
