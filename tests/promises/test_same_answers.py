"""What release 1 solved, and handed to programs, is still solved and handed over."""

import io
import json
import pickle

import networkx as nx
import pandas as pd
import pytest

import geotransport as gt

SITES = "name,supply,demand\nA,30,\nB,30,\nX,,20"
PRODUCTS = """name,role,product,quantity,lat,lon,candidate,fixed_cost
A,supplier,p,30,52,21,yes,100
A,supplier,q,30,52,21,yes,400
B,supplier,q,30,51,21,,
X,recipient,p,20,51,22,,
X,recipient,q,10,51,22,,
"""


def table(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize("shortage_costs", [(2000, None), (None, 2000), (2000, 2000)])
@pytest.mark.parametrize("shared_supply", [None, 40])
def test_a_recipient_may_price_the_shortage_of_one_product(shortage_costs, shared_supply):
    sites = table(PRODUCTS).drop(index=2)
    sites = sites.assign(shortage_cost=[None, None, *shortage_costs])
    sites = sites.assign(shared_supply=[shared_supply] * 2 + [None] * 2) if shared_supply else sites
    plan = gt.solve(gt.read(sites, table("from,to,unit_cost\nA,X,3")))
    assert (plan.status, plan.cost) == ("optimal", 100 + 400 + 30 * 3)


@pytest.mark.parametrize(("is_of_format_1", "fixed"), [(True, 100), (False, 500)])
def test_in_a_graph_of_format_1_each_product_opens_alone(is_of_format_1, fixed):
    graph = gt.read(table(PRODUCTS), table("from,to,unit_cost\nA,X,3\nB,X,3")).to_networkx()
    if is_of_format_1:
        del graph.graph["_has_facilities"]
    plan = gt.solve(nx.parse_graphml("\n".join(nx.generate_graphml(graph))))
    assert plan.cost == fixed + 30 * 3
    assert ("opens-alone" in {warning.code for warning in plan.warnings}) == is_of_format_1


def test_a_weight_adds_columns_only_after_the_others():
    tables = table(SITES), table("from,to,km\nA,X,100\nB,X,200")
    plain = gt.solve(gt.read(*tables)).flows.drop(columns="geometry", errors="ignore")
    weighed = gt.solve(gt.read(*tables, vehicle=gt.Vehicle("articulated", unit_kg=750))).flows
    assert list(weighed)[: plain.shape[1] + 2] == [*plain, "mode", "tonne_km"]


@pytest.mark.parametrize("mode", ["truck", "rail"])
def test_a_table_of_limits_holds_the_lane_whatever_its_mode(mode):
    lanes = table(f"from,to,unit_cost,mode\nA,X,1,{mode}\nB,X,2,{mode}")
    assert gt.solve(gt.read(table(SITES), lanes, table("from,to,max\nA,X,5"))).cost == 5 * 1 + 15 * 2


def test_a_nodes_storage_may_be_a_word():
    graph = nx.DiGraph([("A", "X", {"weight": 2})])
    nx.set_node_attributes(graph, {"A": {"demand": -5, "storage": "cold"}, "X": {"demand": 5}})
    assert gt.solve(graph).cost == 10


def test_an_errors_arguments_are_text():
    network = gt.read(table("name,supply,demand\nA,1,\nX,,2"), table("from,to,km\nA,X,1"))
    with pytest.raises(gt.InfeasibleError) as caught:
        gt.solve(network, rules=gt.Rules(meet_demand=True))
    assert json.loads(json.dumps(caught.value.args)) == [str(caught.value)]
    assert pickle.loads(pickle.dumps(caught.value)).faults == caught.value.faults


@pytest.mark.parametrize("first", ["weight", "date", "km", "to"])
def test_lanes_stay_lanes_whichever_column_comes_first(first, write_csv):
    lanes = table("weight,date,km,to,from\n5,2024-01-05,170,X,A\n7,2024-02-07,340,X,B")
    lanes = lanes[[first, *lanes.columns.drop(first)]].to_csv(index=False)
    assert gt.solve(gt.read(write_csv(SITES), write_csv(lanes))).cost == pytest.approx(20 * 170 * 2.62)
