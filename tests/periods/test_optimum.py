"""Plans over time against a model written apart, and against their own books."""

import json
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from periods.seasons import optimum, random_seasons

import geotransport as gt
from geotransport.planning.compiling import violations
from geotransport.solvers.transport import Shipment

KINDS = {
    "plain": ({}, {}),
    "short": ({"is_short": True}, {}),
    "products": ({"products": 2}, {}),
    "candidates": ({"candidates": True}, {}),
    "choose": ({"candidates": True, "products": 2}, {"choose": 1}),
    "service": ({"candidates": True}, {"service": (0.7, 120)}),
    "single source": ({}, {"single_source": True}),
}
SEEDS = [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 6))]


def network_of(case):
    return gt.read(*case.tables(), periods=True)


def assert_books_balance(case, document):
    """From the document alone."""
    name = {site["id"]: site["name"] for site in document["sites"]}
    for site in sorted({way[0] for way in case.lanes}):
        level = Counter()
        for period in case.periods:
            flows = [flow for flow in document["flows"] if flow["period"] == period]
            stock = Counter()
            for each in document["stocks"]:
                stock[each["product"]] += each["units"] * (
                    (name[each["site"]], each["period"]) == (site, period)
                )
            for product in case.products:
                own = [flow for flow in flows if flow["product"] in (product, None)]
                left, came = (sum(f["units"] for f in own if name[f[end]] == site) for end in ("from", "to"))
                made = left + stock[product] - level[product] - came
                opening = case.opening.get(site, 0) * (period == case.periods[0])
                assert -1e-6 <= made <= case.supply.get((site, product, period), 0) + opening + 1e-6
                assert stock[product] <= case.storage.get(site, 0) + 1e-6
            level = stock


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_plan_is_the_optimum_of_a_model_written_apart(kind, seed):
    shape, asked = KINDS[kind]
    case = random_seasons(seed, **shape)
    rules = gt.Rules(**asked | ({"service": ["70%@120km"]} if "service" in asked else {}))
    if (expected := optimum(case, **asked)) is None:
        with pytest.raises(gt.InfeasibleError, match=r"period|In [A-Z]"):
            gt.solve(network_of(case), rules=rules)
        return
    plan = gt.solve(network_of(case), rules=rules)
    assert plan.status == "optimal"
    assert (plan.cost, plan._outcome.shortfall) == pytest.approx(expected)
    assert_books_balance(case, json.loads(json.dumps(plan.to_dict())))


@pytest.mark.parametrize("seed", SEEDS)
def test_networkx_finds_the_same_cost_on_the_graph_expanded_over_time(seed):
    case = random_seasons(seed, is_short=seed % 3 == 0)
    plan = gt.solve(network_of(case))
    graph = plan.network.to_networkx(balanced=True)
    cost = (nx.min_cost_flow_cost(graph) + graph.graph["weight_offset"]) / graph.graph["weight_scale"]
    assert cost == pytest.approx(optimum(case)[0])
    assert {period for _, period in graph.nodes(data="period")} >= set(case.periods)
    assert gt.solve(plan.to_networkx()).cost == pytest.approx(cost)
    for node, role in (flown := plan.to_networkx()).nodes(data="role"):
        if role == "depot":
            assert flown.in_degree(node, "flow") == pytest.approx(flown.out_degree(node, "flow"))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_ranking_of_single_sites_agrees_with_trying_each(seed):
    case = replace(random_seasons(seed), fixed={"D1": 30, "D2": 10, "D3": 20}, shortage={})
    case.supply = {key: units + 60 for key, units in case.supply.items()}
    ranking = gt.locate_depots(network_of(case)).to_dict()["ranking"]
    expected = {
        site: optimum(
            replace(case, fixed={each: cost + 1e6 * (each != site) for each, cost in case.fixed.items()}),
            choose=1,
        )[0]
        for site in case.fixed
    }
    assert {row["id"]: row["cost"] for row in ranking} == pytest.approx(expected)


@pytest.mark.parametrize("ending", ["json", "geojson", "gpkg"])
def test_a_saved_plan_opens_with_its_periods(ending, tmp_path):
    case = random_seasons(3, products=2)
    gt.write(gt.solve(network_of(case)), path := tmp_path / f"plan.{ending}")
    again = gt.solve(gt.read(path))
    assert again.network.periods == tuple(case.periods)
    assert again.cost == pytest.approx(optimum(case)[0])
    assert again.to_dict()["schema"] == 2


@pytest.mark.parametrize(
    ("tamper", "code"),
    [
        (lambda t: replace(t, stocks=replace(t.stocks, units=t.stocks.units + 1)), "depot-balance"),
        (lambda t: replace(t, stocks=replace(t.stocks, units=t.stocks.units + 1000)), "over-storage"),
        (lambda t: replace(t, made=t.made * 0), "depot-balance"),
        (lambda t: replace(t, made=t.made * 50), "over-supply"),
        (lambda t: replace(t, drawn=t.drawn + 100), "over-opening-stock"),
    ],
)
def test_the_check_finds_stock_that_comes_from_nowhere(tamper, code):
    case = random_seasons(1)
    case.storage, case.holding = dict.fromkeys(["P1", "P2", "D1"], 30), {}
    outcome, nothing = gt.solve(network_of(case))._outcome, Shipment(np.empty(0), np.empty(0))
    assert len(outcome.timetable.stocks)
    assert not violations(outcome, nothing)
    assert code in {
        each.code for each in violations(replace(outcome, timetable=tamper(outcome.timetable)), nothing)
    }
