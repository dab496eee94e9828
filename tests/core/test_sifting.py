"""The quick path for large tables, forced onto small ones where other solvers can check it."""

from contextlib import contextmanager
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DECIMAL, THIRDS, WHOLE, Case, cases, highs
from scipy.optimize import linear_sum_assignment

import geotransport as gt
from geotransport.model import pairs as ends
from geotransport.model import parallel
from geotransport.planning.compiling import compile_transport
from geotransport.solvers import exact, marginals
from geotransport.solvers.certificate import certify
from geotransport.solvers.sifting import guessing, rounds, shortlist

COSTS = {
    "distance": lambda random, m, n: np.hypot(*(random.random((2, m, 1)) - random.random((2, 1, n)))) * 900,
    "cents": lambda random, m, n: random.integers(100, 99_999, (m, n)) / 100,
    "ties": lambda random, m, n: random.integers(0, 3, (m, n)).astype(float),
    "all equal": lambda random, m, n: np.full((m, n), 7.0),
    "all free": lambda random, m, n: np.zeros((m, n)),
    "sums": lambda random, m, n: random.integers(1, 99, (m, 1)) + random.integers(1, 99, n) + 0.1,
    "products": lambda random, m, n: random.random((m, 1)) * random.random(n),
    "negative": lambda random, m, n: random.normal(0, 50, (m, n)),
    "tiny": lambda random, m, n: random.random((m, n)) * 1e-12,
    "huge among small": lambda random, m, n: np.where(
        random.random((m, n)) < 0.2, 1e7, random.random((m, n)) + 1
    ),
}


def table(seed, kind, shape, *, supply_ratio=1.0, barred=0.0, unit=1.0):
    random, (m, n) = np.random.default_rng(seed), shape
    cost = COSTS[kind](random, m, n)
    cost[random.random(shape) < barred] = np.nan
    demand = random.integers(0, 20 * max(1, m // n), n) + (np.arange(n) == 0)
    supply = random.multinomial(max(1, round(demand.sum() * supply_ratio)), random.dirichlet([2] * m))
    return cost, supply * unit, demand * unit


@st.composite
def tables(draw, kinds=tuple(COSTS)):
    shape = draw(st.sampled_from([(1, 60), (3, 200), (14, 260), (260, 14), (90, 2), (45, 45), (30, 70)]))
    return table(
        draw(st.integers(0, 999)),
        draw(st.sampled_from(kinds)),
        shape,
        supply_ratio=draw(st.sampled_from([1, 1, 0.5, 0.999, 1.001, 3])),
        barred=draw(st.sampled_from([0, 0, 0.3, 0.9])),
        unit=draw(st.sampled_from([1, 1, 0.01, 1 / 3, 1e9])),
    )


@contextmanager
def sifting(*, or_simplex=False):
    """Every table is sifted, with lists so short and blocks so small that each step has work to do."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exact, "is_worth_sifting", lambda transport: len(transport.cost) > 0)
        patch.setattr(guessing, "_CELLS_WITHOUT_SAMPLE", 30)
        patch.setattr(guessing, "_COLUMNS_TO_ADAPT", 32)
        patch.setattr(rounds, "_LOPSIDED", rounds.Effort(3, 2, 20, 1))
        patch.setattr(rounds, "_SQUARISH", rounds.Effort(5, 3, 20, 2))
        patch.setattr(shortlist, "CELLS_AT_ONCE", 1000)
        patch.setattr(ends, "LANES_AT_ONCE", 150)
        patch.setattr(marginals, "_FEWEST_LANES_TO_THIN", 1)
        if not or_simplex:
            patch.setattr(exact, "solve_by_simplex", lambda _: pytest.fail("sifting gave up"))
        yield


def assert_same_optimum(plan, expected):
    assert plan.status == expected.status == "optimal"
    size = np.abs(expected._outcome.flows.cost).sum()
    assert plan.cost == pytest.approx(expected.cost, abs=2e-9 * size)
    assert plan.totals.units == pytest.approx(expected.totals.units, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("quantities", "costs"),
    [(WHOLE, WHOLE), (DECIMAL, DECIMAL), (THIRDS, THIRDS), (WHOLE, st.integers(-9, 9))],
    ids=["whole", "decimal", "thirds", "negative costs"],
)
@settings(max_examples=40)
@given(data=st.data())
def test_agrees_with_highs_with_shortage_costs_and_lane_limits(quantities, costs, data):
    case = data.draw(cases(quantities, costs, rich=False))
    priced = data.draw(st.dictionaries(st.sampled_from(list(case.demand)), costs.map(abs)))
    limits = st.sampled_from([np.inf, np.inf, np.inf, 0, 5])
    lanes = {pair: (cost, 0, data.draw(limits)) for pair, (cost, _, _) in case.lanes.items()}
    case = replace(case, shortage_cost=priced, lanes=lanes)
    with sifting(or_simplex=True):
        plan = gt.solve(case.graph()).to_dict()
    unmet = sum(site["unmet"] for site in plan["sites"] if site["id"] not in priced)
    assert plan["status"] == "optimal"
    assert (plan["totals"]["cost"], unmet) == pytest.approx(highs(case), abs=1e-6)


@settings(max_examples=150)
@given(tables())
def test_agrees_with_the_plain_simplex_on_the_optimum_and_the_prices(arrays):
    network = gt.Network.from_matrix(*arrays)
    expected = gt.solve(network)
    expected_prices = expected._outcome.prices
    with sifting(or_simplex=np.nanmax(arrays[0], initial=0) >= 1e7):
        plan = gt.solve(network)
        prices = plan._outcome.prices
    assert_same_optimum(plan, expected)
    if (np.append(*arrays[1:]) % 1 == 0).all():
        assert (plan._outcome.flows.units % 1 == 0).all()
        scale = np.nanmax(np.abs(arrays[0]), initial=0)
        np.testing.assert_allclose(prices, expected_prices, rtol=1e-7, atol=1e-9 * scale)


@settings(max_examples=25)
@given(tables(kinds=("ties", "all equal", "cents")))
def test_the_lanes_in_use_form_no_loop(arrays):
    with sifting():
        flows = gt.solve(gt.Network.from_matrix(*arrays))._outcome.flows
    assert nx.cycle_basis(nx.Graph(zip(flows.origin, flows.destination, strict=True))) == []


@pytest.mark.parametrize("kind", ["cents", "ties"])
def test_agrees_with_networkx(kind):
    cost, supply, demand = table(0, kind, (12, 300))
    graph = gt.Network.from_matrix(cost, supply, demand).to_networkx()
    with sifting():
        plan = gt.solve(graph)
    assert plan.cost == pytest.approx(nx.min_cost_flow_cost(graph) / graph.graph["weight_scale"], rel=1e-12)


@pytest.mark.parametrize("kind", ["distance", "ties"])
def test_an_assignment_of_real_size_agrees_with_scipy(kind, monkeypatch):
    monkeypatch.setattr(exact, "solve_by_simplex", lambda _: pytest.fail("the table was not sifted"))
    monkeypatch.setattr(parallel, "_CELLS_WORTH_A_THREAD", 1000)
    cost = COSTS[kind](np.random.default_rng(0), 400, 400) + 1
    plan = gt.solve(gt.Network.from_matrix(cost, np.ones(400), np.ones(400)))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost[linear_sum_assignment(cost)].sum()))


@pytest.mark.parametrize("huge", [1e9, 1e15, 1e29, 1e200])
@pytest.mark.parametrize("supply_ratio", [0.9, 1, 2])
def test_a_huge_cost_beside_small_ones_is_still_solved_exactly(huge, supply_ratio):
    cost, supply, demand = table(1, "cents", (8, 120), supply_ratio=supply_ratio, barred=0.1)
    expected = gt.solve(gt.Network.from_matrix(cost / 1e5, supply, demand))
    with sifting(or_simplex=True):
        assert_same_optimum(
            gt.solve(gt.Network.from_matrix(np.nan_to_num(cost / 1e5, nan=huge), supply, demand)), expected
        )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["cents", "tiny", "negative"])
def test_rounding_in_the_simplex_is_not_taken_for_a_better_lane(kind, seed):
    transport = compile_transport(
        gt.Network.from_matrix(*table(seed, kind, (150, 2000), supply_ratio=0.5))._problem
    )
    assert certify(transport, exact.solve_by_sifting(transport)).is_optimal


def test_delivery_comes_first_even_through_a_long_chain():
    # Supplier i is free to recipient i + 1, but all are served only if each takes its own dear lane.
    cost = np.where(np.eye(60), 100, np.where(np.eye(60, k=1), 0, np.nan))
    with sifting():
        plan = gt.solve(gt.Network.from_matrix(cost, np.ones(60), np.ones(60)))
    assert (plan.status, plan.cost, plan.totals.unmet) == ("optimal", 6000, 0)


def test_a_supplier_without_a_limit_serves_whoever_is_nearest():
    cost, supply, demand = table(2, "cents", (5, 90))
    transport = compile_transport(gt.Network.from_matrix(cost, supply, demand)._problem)
    transport = replace(transport, quantity=np.append(np.full(5, np.inf), demand))
    solution = exact.solve_by_sifting(transport)
    assert certify(transport, solution).is_optimal
    assert cost.ravel()[solution.shipment.lanes] @ solution.shipment.units == pytest.approx(
        cost.min(0) @ demand
    )


@settings(max_examples=60)
@given(tables(kinds=("distance", "ties", "negative")), st.data())
def test_a_start_never_changes_the_optimum(arrays, data):
    cost, supply, demand = arrays
    m, n = cost.shape
    labelled = pd.DataFrame(cost, [f"from {i}" for i in range(m)], [f"to {j}" for j in range(n)])
    before = data.draw(
        st.sampled_from(
            [
                (labelled, supply, demand),
                (labelled, supply * 2, demand),
                (labelled, supply, demand * 2),
                (labelled * -1000, supply[::-1], demand),
                (labelled.iloc[:0:-1] if m > 1 else labelled, supply[:0:-1] if m > 1 else supply, demand),
                (labelled.iloc[:, 1:], supply, demand[1:]),
                (labelled.T, demand, supply),
                ([[1]], [1], [1]),
            ]
        )
    )
    network = gt.Network.from_matrix(labelled, supply, demand)
    expected = gt.solve(network)
    with sifting(or_simplex=True):
        assert_same_optimum(gt.solve(network, start=gt.solve(gt.Network.from_matrix(*before))), expected)


@pytest.mark.parametrize("supply_ratio", [0.8, 1, 1.2])
@pytest.mark.parametrize("shape", [(20, 5000), (5000, 20)])
def test_a_start_matched_by_id_spares_most_of_the_work(shape, supply_ratio, monkeypatch):
    cost, supply, demand = table(3, "distance", shape, supply_ratio=supply_ratio)
    labelled = pd.DataFrame(cost).rename(index="from {}".format, columns="to {}".format)
    before = gt.solve(gt.Network.from_matrix(labelled, supply, demand))
    solved, exchange = [], rounds.exchange
    monkeypatch.setattr(rounds, "exchange", lambda *parts: solved.append(1) or exchange(*parts))
    reordered = gt.Network.from_matrix(labelled.iloc[::-1, ::-1], supply[::-1], demand[::-1])
    assert_same_optimum(gt.solve(reordered, start=before), before)
    assert len(solved) == 1


def test_a_start_must_be_a_plan():
    network = gt.Network.from_matrix([[1]], [1], [1])
    with pytest.raises(gt.InputError, match="start is a Network"):
        gt.solve(network, start=network)


@settings(max_examples=25)
@given(st.integers(0, 999))
def test_thinning_keeps_the_prices_of_depots_and_limited_lanes(seed):
    random = np.random.default_rng(seed)
    supply, demand = {f"S{i}": 50 for i in range(4)}, {f"R{j}": random.integers(0, 6) for j in range(60)}
    depots = {"D0": 20, "D1": np.inf}
    lanes = {
        (origin, destination): (random.integers(1, 30), 0, random.choice([0, 2, np.inf, np.inf, np.inf]))
        for origin in supply | depots
        for destination in depots | demand
        if origin != destination
    }
    graph = Case(supply, demand, lanes, depots).graph()
    expected, plan = gt.solve(graph)._outcome.prices, gt.solve(graph)
    with sifting():
        np.testing.assert_allclose(plan._outcome.prices, expected, atol=1e-9)


def test_a_complete_table_is_solved_and_priced_without_an_index_for_each_lane(monkeypatch):
    monkeypatch.setattr(ends, "every_pair", lambda *_: pytest.fail("the lanes were listed"))
    cost, supply, demand = table(4, "distance", (20, 5000), supply_ratio=0.9)
    network = gt.Network.from_matrix(cost, supply, demand)
    plan = gt.solve(network)
    assert plan.status == "optimal"
    # With supply short, any further unit would change the amount delivered or go unmet.
    assert plan.sites.price.isna().all()
    cost[:] = 0
    assert gt.solve(network).cost == plan.cost > 0


@given(st.integers(0, 999), st.integers(0, 40), st.integers(0, 40), st.sampled_from([0, 0.1, 0.9, 1]))
def test_a_grid_and_a_list_find_the_same_lanes_as_a_dict(seed, height, width, share):
    random = np.random.default_rng(seed)
    grid = ends.PairGrid(
        *(np.sort(random.choice(50, size, replace=False)).astype(np.int32) for size in (height, width))
    )
    sought = random.integers(0, 50, (2, 9))
    for lanes in (grid, grid.take(random.random(len(grid)) < share)):
        number = {pair: lane for lane, pair in enumerate(zip(lanes.origin, lanes.destination, strict=True))}
        assert lanes.find(*sought).tolist() == [number.get(pair, -1) for pair in zip(*sought, strict=True)]


def test_ties_break_alike_on_any_number_of_cores(monkeypatch):
    random = np.random.default_rng(0)
    network = gt.Network.from_matrix(random.integers(1, 6, (21, 5003)), np.full(21, 300), np.ones(5003))
    monkeypatch.setattr("geotransport.model.parallel._CELLS_WORTH_A_THREAD", 100)
    plans = []
    for cores in (1, 3):
        monkeypatch.setattr("geotransport.model.parallel.core_count", lambda cores=cores: cores)
        plans.append(gt.solve(network).to_dict()["flows"])
    assert plans[0] == plans[1]
