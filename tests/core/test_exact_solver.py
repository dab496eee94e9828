from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DECIMAL, THIRDS, WHOLE, Case, cases, highs

import geotransport as gt


@pytest.mark.parametrize(
    ("quantities", "costs"),
    [(WHOLE, WHOLE), (DECIMAL, DECIMAL), (THIRDS, THIRDS), (WHOLE, st.integers(-9, 9))],
    ids=["whole", "decimal", "thirds", "negative costs"],
)
@given(data=st.data())
def test_agrees_with_highs(quantities, costs, data):
    case = data.draw(cases(quantities, costs))
    expected = highs(case)
    if expected is None:
        with pytest.raises(gt.InfeasibleError, match="minimum"):
            gt.solve(case.graph())
        return
    plan = gt.solve(case.graph()).to_dict()
    unmet = sum(site["unmet"] for site in plan["sites"] if site["id"] not in case.shortage_cost)
    assert plan["status"] == "optimal"
    assert (plan["totals"]["cost"], unmet) == pytest.approx(expected, abs=1e-6)
    assert plan["lower_bound"] == pytest.approx(plan["totals"]["cost"], rel=1e-9)
    assert all(flow["units"] > 1e-4 for flow in plan["flows"])


@given(cases(rich=False))
def test_whole_quantities_give_whole_flows(case):
    assert all(flow["units"].is_integer() for flow in gt.solve(case.graph()).to_dict()["flows"])


@pytest.mark.slow
@settings(max_examples=200)
@given(data=st.data(), rows=st.integers(1, 5), columns=st.integers(1, 5))
def test_badly_scaled_data_agree_with_networkx_in_exact_arithmetic(data, rows, columns):
    def numbers(count, low, high):
        one = st.builds(
            lambda digits, power: digits * Fraction(10) ** power, st.integers(1, 999), st.integers(low, high)
        )
        return data.draw(st.lists(one, min_size=count, max_size=count))

    cost = [numbers(columns, -9, 12) for _ in range(rows)]
    supply, demand = numbers(rows, -4, 4), numbers(columns, -4, 4)
    graph = nx.DiGraph()
    graph.add_nodes_from((("s", i), {"demand": -q}) for i, q in enumerate(supply))
    graph.add_nodes_from((("r", j), {"demand": q}) for j, q in enumerate(demand))
    graph.add_weighted_edges_from(
        (("s", i), ("r", j), cost[i][j]) for i in range(rows) for j in range(columns)
    )
    spare = sum(supply) - sum(demand)
    graph.add_node("dummy", demand=spare)
    graph.add_edges_from(
        [(("s", i), "dummy") for i in range(rows)]
        if spare > 0
        else [("dummy", ("r", j)) for j in range(columns)]
    )

    plan = gt.solve(gt.Network.from_matrix(*(np.array(part, dtype=float) for part in (cost, supply, demand))))
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(float(nx.min_cost_flow_cost(graph)), rel=1e-9, abs=0)


@pytest.mark.parametrize("huge", [1e9, 1e15, 1e30, 1e200])
def test_a_huge_cost_does_not_blur_the_small_ones(huge):
    cost = [[0.001002, 0.001001, huge], [0.001001, 0.001002, huge], [huge, huge, 0.5]]
    plan = gt.solve(gt.Network.from_matrix(cost, [1, 1, 1], [1, 1, 1]))
    assert (plan.status, plan.cost) == ("optimal", 0.502002)


@pytest.mark.parametrize("seed", range(20))
def test_shares_that_sum_to_one_leave_no_specks(seed):
    rng = np.random.default_rng(seed)
    plan = gt.solve(
        gt.Network.from_matrix(rng.random((7, 9)), rng.dirichlet([1] * 7), rng.dirichlet([1] * 9))
    )
    assert (plan.status, plan.totals.unmet, plan.totals.unused, plan.warnings) == ("optimal", 0, 0, ())


def test_delivery_comes_before_cost():
    # The cheap lane A → X would strand Y, which only A reaches.
    plan = gt.solve(gt.Network.from_matrix([[1, 1e6], [1e6, np.nan]], [1, 1], [1, 1]))
    assert (plan.cost, plan.totals.unmet) == (2e6, 0)


@pytest.mark.slow
@given(cases().filter(lambda case: not any(least for _, least, _ in case.lanes.values())))
@settings(max_examples=60)
def test_a_price_is_what_one_more_unit_changes(case):
    cost, unmet = highs(case)
    for site in gt.solve(case.graph()).to_dict()["sites"]:
        kind = {"supplier": "supply", "recipient": "demand", "depot": "throughput"}[site["role"]]
        more = getattr(case, kind) | {site["id"]: getattr(case, kind)[site["id"]] + 1}
        new_cost, new_unmet = highs(replace(case, **{kind: more}))
        if new_unmet != pytest.approx(unmet, abs=1e-6):
            assert site["price"] is None
        else:
            change = new_cost - cost if kind == "demand" else cost - new_cost
            assert site["price"] == pytest.approx(change, abs=1e-6)


def test_impossible_minimums_are_named():
    case = Case({"Mill": 5}, {"X": 9, "Y": 9}, {("Mill", "X"): (1, 4, np.inf), ("Mill", "Y"): (1, 4, np.inf)})
    with pytest.raises(gt.InfeasibleError, match="add up to 8, and Mill can ship only 5"):
        gt.solve(case.graph())
