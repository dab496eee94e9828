import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from case_study import METHODS, OPTIMUM
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DECIMAL, THIRDS, WHOLE, cases, highs

import geotransport as gt
from geotransport.render.working.figures import charts
from geotransport.solvers.classic import potentials


def written(flows):
    return {f"{flow['to']}{flow['from']}={flow['units']:g}" for flow in flows}


def cells(plan):
    return {(flow["from"], flow["to"]): flow["units"] for flow in plan.to_dict()["flows"]}


@pytest.fixture
def table(examples):
    return examples / "case-study/costs.csv"


@pytest.mark.parametrize("method", METHODS)
def test_every_step_of_the_case_study(cli, table, method):
    start, costs, lane_sums = METHODS[method]
    document = cli("methods", table, "--emissions", "per-lane", "--json").json
    found = document["methods"][method]
    assert (document["optimum"], document["has_equal_plans"]) == (102_152, False)
    assert (found["start_cost"], found["improvements"]) == (costs[0], len(costs) - 1)
    assert [step["cost"] for step in found["steps"]] == costs
    assert [step["vehicle_km"] for step in found["steps"]] == lane_sums
    assert [step["co2_kg"] for step in found["steps"]] == pytest.approx([0.44 * km for km in lane_sums])
    assert [step["fuel_l"] for step in found["steps"]] == pytest.approx([0.28 * km for km in lane_sums])
    assert written(found["steps"][0]["flows"]) == set(start.split())
    assert written(found["steps"][-1]["flows"]) == set(OPTIMUM.split())


def test_our_copy_of_the_figures_is_the_reference(shared):
    expected = json.loads((shared / "paper/expected.json").read_text())["methods"]
    for method, (start, costs, lane_sums) in METHODS.items():
        plan = np.ndenumerate(expected[method]["start_plan"])
        assert start.split() == [f"S{i + 1}P{j + 1}={units}" for (i, j), units in plan if units]
        assert (costs, lane_sums) == (expected[method]["costs"], expected[method]["lane_sums"])


@pytest.mark.parametrize("method", METHODS)
def test_a_start_is_called_optimal_only_if_it_is(cli, table, method):
    plan = cli("solve", table, "--method", method, "--json").json
    assert written(plan["flows"]) == set(METHODS[method][0].split())
    assert (plan["method"], plan["lower_bound"]) == (method, 102_152)
    assert plan["status"] == ("optimal" if method == "vogel" else "feasible")


def test_rows_are_as_the_user_wrote_them(write_csv):
    # By suppliers, A takes its cheaper Y. By recipients, X takes its cheaper A.
    by_suppliers = write_csv(",X,Y,Supply\nA,2,1,1\nB,3,9,1\nDemand,1,1,")
    as_sites = (
        write_csv("name,supply,demand\nA,1,\nB,1,\nX,,1\nY,,1"),
        write_csv("from,to,cost\nA,X,2\nA,Y,1\nB,X,3\nB,Y,9"),
    )
    assert gt.solve(gt.read(by_suppliers), method="row-minimum").cost == 4
    assert gt.solve(gt.read(*as_sites), method="row-minimum").cost == 11


@pytest.mark.parametrize(
    ("quantities", "costs"),
    [
        (st.integers(0, 3), st.integers(0, 3)),
        (WHOLE, st.integers(-9, 9)),
        (DECIMAL, DECIMAL),
        (THIRDS, THIRDS),
    ],
    ids=["degenerate", "negative costs", "decimal", "thirds"],
)
@settings(max_examples=60)
@given(data=st.data())
@pytest.mark.slow
def test_every_start_ends_at_the_optimum(quantities, costs, data):
    case = data.draw(cases(quantities, costs, rich=False))
    cost, unmet = highs(case)
    comparison = gt.compare_methods(case.graph())
    for result in comparison.methods.values():
        end = result.plan(-1)
        assert (end.cost, end.totals.unmet) == pytest.approx((cost, unmet), abs=1e-6)
        steps = result.steps
        assert ((steps.units.diff() > 1e-9) | (steps.cost.diff() <= 1e-9))[1:].all()
    assert "the plan is optimal" in " ".join(comparison.working().split())


@pytest.mark.parametrize("pretend_to_circle", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_assignment_problems_end(seed, pretend_to_circle, monkeypatch):
    from scipy.optimize import linear_sum_assignment

    if pretend_to_circle:
        monkeypatch.setattr(potentials, "hash", lambda _: 0, raising=False)
    cost = np.random.default_rng(seed).integers(0, 9, (25, 25))
    comparison = gt.compare_methods(gt.Network.from_matrix(cost, [1] * 25, [1] * 25))
    assert {result.plan(-1).cost for result in comparison.methods.values()} == {
        cost[linear_sum_assignment(cost)].sum()
    }


@pytest.mark.slow
@settings(max_examples=80)
@given(cases(st.integers(0, 4), st.integers(0, 3), rich=False))
def test_equally_cheap_plans_are_reported_exactly_when_they_exist(case):
    comparison = gt.compare_methods(case.graph())
    best, flows = highs(case), cells(comparison.plan)
    # Whole optima differ by at least 1 on some lane, so ask HiGHS for one that does.
    limits = [(lane, (flows.get(lane, 0) + 1, np.inf)) for lane in case.lanes]
    limits += [(lane, (0, units - 1)) for lane, units in flows.items()]
    rivals = (
        highs(replace(case, lanes=case.lanes | {lane: (case.lanes[lane][0], *span)})) for lane, span in limits
    )
    assert comparison.has_equal_plans == any(rival == pytest.approx(best, abs=1e-6) for rival in rivals)


@pytest.mark.parametrize("cost", [[[1, 9], [9, 1]], [[9, 1], [1, 9]], [[5, 5], [5, 5]]])
def test_an_own_plan_with_a_loop_is_improved(cost):
    mine = pd.DataFrame(
        {"from": ["S1", "S1", "S2", "S2"], "to": ["R1", "R2"] * 2, "units": [2.5, 7.5, 7.5, 2.5]}
    )
    comparison = gt.compare_methods(gt.Network.from_matrix(cost, [10, 10], [10, 10]), current=mine)
    result = comparison.methods["current"]
    assert (result.start_cost, result.plan(-1).cost) == (np.ravel(cost) @ mine.units, 20 * np.min(cost))
    assert "closes a loop" in comparison.working()


def test_an_own_plan_is_completed_with_a_warning_or_refused(cli, write_csv):
    table = write_csv(",X,Y,Supply\nA,4,M,10\nB,5,3,10\nDemand,10,10,")
    assert "leaves out 10 units" in cli("methods", table, "--current", write_csv("from,to,units\nA,X,10")).err
    run = cli("methods", table, "--current", write_csv("from,to,units\nA,Y,1\nB,X,11"))
    assert run.status == 2
    assert "barred or not listed: A → Y" in run.err
    assert "supply of B (by 1)" in run.err


def test_a_start_stranded_by_barred_lanes_says_so():
    plan = gt.solve(gt.Network.from_matrix([[1, 5], [5, np.nan]], [1, 1], [1, 1]), method="least-cost")
    assert (plan.status, plan.cost, plan.lower_bound) == ("feasible", 1, None)
    assert [warning.code for warning in plan.warnings] == ["delivers-less"]


def test_the_working_of_an_unbalanced_degenerate_table(cli, write_csv):
    text = " ".join(
        cli("methods", write_csv(",X,Y,Supply\nA,9,1,15\nB,1,9,30\nDemand,15,25,"), "--steps").out.split()
    )
    for phrase in (
        "The totals differ by 5, so a dummy recipient",
        "holding 0: (A, dummy)",
        "nothing moves, and (A, dummy) leaves",
        # u = 0, 8 and v = 9, 1, so (B, X) gains 8 + 9 − 1.
        "(B, X) has the largest gain, 16, and enters. Its loop is +(B, X), −(B, Y), +(A, Y), −(A, X). Move 15",
        "optimal at 120.00 EUR",
    ):
        assert phrase in text


def test_a_large_table_gets_a_summary():
    cost = np.random.default_rng(0).integers(1, 99, (30, 40))
    working = gt.compare_methods(gt.Network.from_matrix(cost, [4] * 30, [3] * 40)).working()
    assert "in summary" in working
    assert working.count("\n") < 120


def test_files_keep_names_as_text(cli, write_csv, tmp_path):
    sites = write_csv(
        "name,lat,lon,supply,demand\n<b>A</b> & $x_1$,52.2,21,9,\n\\input{B},51.8,19.5,,4\nC,51.2,22.6,,5"
    )
    assert cli("methods", sites, "--steps", "--out", "out", "--dpi", 40).status == 0
    figures = {
        "network",
        "optimum",
        "cost",
        "deviation",
        "distance",
        "co2",
        *(f"map-{name}" for name in METHODS),
    }
    assert {path.stem for path in tmp_path.glob("out/*.png")} == figures
    page, latex = (
        (tmp_path / "out" / name).read_text(encoding="utf-8") for name in ("steps.html", "steps.tex")
    )
    assert "&lt;b&gt;A&lt;/b&gt; &amp;" in page
    assert "<b>" not in page
    assert r"\& \$x\_1\$" in latex
    assert r"\input" not in latex
    assert r"\textbf{[" in latex  # Without brackets, a cost of 10 and an amount of 5 read as 105.


def test_what_a_tableau_cannot_hold_is_refused(cli, write_csv):
    run = cli("methods", write_csv("name,supply,demand\nA,1,\nX,,1"), write_csv("from,to,km,max\nA,X,1,1"))
    assert run.status == 2
    assert "lane minimums and maximums" in run.err


def test_numbered_rows_and_columns_keep_their_numbers(cli, write_csv):
    text = cli("methods", write_csv(",1,2,Supply\n1,9,1,15\n2,1,9,25\nDemand,20,20,"), "--steps").out
    assert "(1, 2) has the largest gain, 16" in " ".join(text.split())
    assert "(supplier)" not in text


def test_methods_that_run_alike_share_a_line_of_the_chart(write_csv):
    study = gt.compare_methods(gt.read(write_csv(",X,Y,Supply\nA,9,1,15\nB,1,9,25\nDemand,20,20,")))._study
    names = [series.name for series in charts(study)["cost"].series]
    assert names == ["North-west corner", "Row minimum, Least cost and Vogel"]


@pytest.mark.filterwarnings("always:No installed font")
def test_latex_is_told_how_to_set_every_letter_that_it_lacks(cli, write_csv, tmp_path):
    tableau = write_csv(",Αθήνα,Москва,東京,Supply\nHà Nội,1,2,3,5\nĦamrun,3,2,1,5\nDemand,3,3,3,")
    run = cli("methods", tableau, "--steps", "--out", "out", "--dpi", 30)
    preamble, body = (tmp_path / "out/steps.tex").read_text(encoding="utf-8").split(r"\begin{document}")
    assert preamble.isascii()
    assert r"\DeclareUnicodeCharacter{041C}{M}" in preamble
    assert all(f"Character{{{ord(letter):04X}}}" in preamble for letter in body if ord(letter) > 255)
    assert run.err.count("No installed font") <= 1
