"""Files of format 1, as released. They must always open whole. Never regenerate them.

At 2 PLN a unit-km, and 1 into the hub: North sends X 6 and Y 2 over 100 km, for 1,600. South sends Y 3 through the
hub, for 3 × (100 + 0.5 + 50), and 1 over 300 km, for 600. Spare would save less than its fixed cost.
"""

from pathlib import Path

import networkx as nx
import pytest
from web.serving import serving

import geotransport as gt

FOLDER = Path(__file__).with_name("format1")
COST = 1600 + 451.5 + 600
FLOWS = {("North", "X"): 6, ("North", "Y"): 2, ("South", "Hub"): 3, ("Hub", "Y"): 3, ("South", "Y"): 1}


def flows(plan):
    return {(flow["from"], flow["to"]): flow["units"] for flow in plan["flows"]}


@pytest.mark.parametrize("name", ["plan.json", "plan.geojson", "plan.gpkg"])
def test_a_saved_plan_opens_whole(cli, name):
    plan = cli("solve", FOLDER / name, "--json").json
    assert (plan["status"], plan["totals"]["cost"], flows(plan)) == ("optimal", COST, FLOWS)
    assert plan["current"]["totals"]["cost"] == 2 * (6 * 100 + 6 * 300)
    assert plan["warnings"] == []
    network = gt.read(FOLDER / name)
    assert network.tariff == gt.Tariff(rate=2, inbound_rate=1, currency="PLN")
    assert network.rules == gt.Rules(max_km=400, meet_demand=True)
    assert network.vehicle == gt.Vehicle("rigid", return_empty=True)
    assert [flow["vehicle"] for flow in plan["flows"] if flow["from"] == "South"] == ["ev", "ev"]
    assert network.sites.set_index("id").loc["Spare", ["candidate", "fixed_cost"]].tolist() == [True, 5000]


def test_a_saved_graph_is_solved_alike():
    assert gt.solve(nx.read_graphml(FOLDER / "plan.graphml")).cost == COST


@pytest.mark.slow
def test_a_saved_study_opens_whole(cli):
    """The hub is closed and North → Y barred, so South sends Y all 6. The baseline is the plan above."""
    assert cli("solve", FOLDER / "study.json", "--json").json["totals"]["cost"] == 1200 + 3600
    with serving() as planner:
        opened = planner.open(FOLDER / "study.json")
        study = opened["study"]
        assert [site["id"] for site in study["sites"] if site["closed"]] == ["Hub"]
        assert (study["barred"], study["time_limit_s"]) == ([["North", "Y"]], 7)
        assert planner.plan(study)["totals"]["cost"] == 1200 + 3600
        assert flows(planner.plan(opened["baseline"])) == FLOWS
