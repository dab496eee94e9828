"""The planner gives the figures of the command line, and its saved study is a plan.json."""

import copy
import csv
import io
import json

import pytest
from streets.stand_in import StandIn
from web.serving import serving, upload

import geotransport as gt
from geotransport.geo.roads import BuiltinRouter
from geotransport.model.options import Geography
from geotransport.web import messages
from geotransport.web.tasks import Tasks

LODZ = {
    "id": "Hub",
    "name": "Hub",
    "role": "supplier",
    "quantity": 60,
    "lat": 51.77,
    "lon": 19.47,
    "added": True,
}
RESULTS = ("status", "totals", "flows", "settings")

pytestmark = pytest.mark.slow


def results(plan):
    return {key: plan[key] for key in RESULTS}


def site(study, id):
    return next(each for each in study["sites"] if each["id"] == id)


@pytest.mark.parametrize("name", ["poland/towns.csv", "europe/towns.csv", "case-study/costs.csv"])
def test_an_example_has_the_plan_of_the_command_line(planner, cli, examples, name):
    answer = planner.answer("plans", study=planner.open(examples / name)["study"])
    plan, expected = (
        messages.Planned.model_validate_json(answer.content).plan,
        cli("solve", examples / name, "--json").json,
    )
    assert results(plan) == results(expected)
    assert plan["sites"] == expected["sites"]


def test_a_study_keeps_its_targets_for_service(planner, cli, study, towns):
    study["settings"]["rules"]["service"] = ["40%@150km"]
    assert results(planner.plan(study)) == results(
        cli("solve", towns, "--service", "40%@150km", "--json").json
    )


def test_settings_are_the_flags_of_the_command_line(planner, cli, study, towns):
    settings = study["settings"]
    settings["rates"] |= {"truck_rate": 1.9, "carbon_price": 80}
    settings["vehicle"] = {"name": "articulated", "capacity": 12, "return_empty": True}
    settings["rules"] |= {"max_km": 480, "whole_trucks": True}
    flags = (
        "--truck-rate 1.9 --carbon-price 80 --vehicle articulated --capacity 12 --return-empty --max-km 480"
    )
    expected = cli("solve", towns, *flags.split(), "--whole-trucks", "--json").json
    assert results(planner.plan(study)) == results(expected)


def test_a_study_keeps_its_own_factors_and_its_load_factor(planner, cli, write_csv):
    inputs = (
        write_csv("name,supply,demand\nA,9,\nX,,9"),
        write_csv("from,to,mode,km,unit_cost\nA,X,rail,100,1"),
    )
    flags = "--unit-kg", 1000, "--load-factor", "60%", "--factors", write_csv("mode,ttw_g\nrail,10")
    saved = cli("solve", *inputs, *flags, "--json")
    plan = planner.plan(planner.open(write_csv(saved.out, "plan.json"))["study"])
    assert (results(plan), plan["totals"]["co2_kg"]) == (results(saved.json), 9)


def test_the_columns_of_periods_do_no_harm_where_they_are_pooled(planner, cli, examples):
    sites = examples / "seasons/sites.csv"
    assert (
        planner.plan(planner.open(sites)["study"])["totals"] == cli("solve", sites, "--json").json["totals"]
    )


def test_a_new_depot_saves_what_the_depots_command_says(planner, cli, study, towns):
    tried = study | {"sites": [*study["sites"], LODZ]}
    answer = planner.answer("plans", study=tried, baseline=study).json()
    expected = cli("depots", towns, "--add", "51.77,19.47=60", "--json").json
    assert answer["plan"]["totals"] == expected["after"]["totals"]
    assert answer["savings"]["cost"] == expected["saving"] > 0


def test_the_opportunity_map_ranks_as_the_depots_command_does(planner, cli, study, towns):
    answer = planner.answer("opportunities", study=study, supply=40, min_population=60_000)
    found = messages.Opportunities.model_validate_json(answer.content)
    expected = cli("depots", towns, "--anywhere", "--supply", 40, "--min-population", 60_000, "--json").json[
        "ranking"
    ]
    best = found.towns[: len(expected)]
    assert [town.name for town in best] == [row["name"] for row in expected]
    assert [town.saving for town in best] == pytest.approx([row["saving"] for row in expected])
    assert all(town.exact for town in best) and not found.towns[-1].exact


def test_each_cap_of_the_front_gives_its_plan(planner, write_csv):
    # Near costs 3 a unit over 100 km, and Far 1 over 200 km.
    sites = write_csv("name,supply,demand\nNear,4,\nFar,4,\nShop,,4")
    lanes = write_csv("from,to,km,unit_cost\nNear,Shop,100,3\nFar,Shop,200,1")
    study = planner.open(sites, lanes)["study"]
    points = planner.answer("fronts", study=study).json()["points"]
    assert [point["cost"] for point in points] == [4, 12]
    assert [point["co2_kg"] for point in points] == pytest.approx([km * 0.28 * 2.57082 for km in (800, 400)])
    for point in reversed(points):
        study["settings"]["rules"]["co2_cap_kg"] = point["co2_cap_kg"]
        assert planner.plan(study)["totals"]["cost"] == pytest.approx(point["cost"])
        assert planner.answer("fronts", study=study).json()["points"] == points


def test_closing_and_barring_by_hand(planner, write_csv):
    study = planner.open(write_csv(",X,Y,Supply\nA,1,4,5\nB,2,3,5\nC,7,9,10\nDemand,5,5,"))["study"]
    assert planner.plan(study)["totals"]["cost"] == 5 * 1 + 5 * 3
    study["barred"] = [["A", "X"]]
    assert planner.plan(study)["totals"]["cost"] == 5 * 4 + 5 * 2
    site(study, "B")["closed"] = True
    assert planner.plan(study)["totals"]["cost"] == 5 * 4 + 5 * 7


@pytest.mark.parametrize(
    "lanes", [None, "from,to,km,min\nBrzeg,Żagań,150,2\nKraków,Nisko,,1\nRzeszów,Nisko,,\nWesoła,Gołdap,,"]
)
def test_a_saved_study_is_solved_alike_and_opens_whole(planner, cli, towns, write_csv, tmp_path, lanes):
    baseline = planner.open(towns, *([write_csv(lanes)] if lanes else []))["study"]
    today = upload(write_csv("from,to,units\nKraków,Nisko,9\nRzeszów,Nisko,4"))
    study = planner.answer("studies", files=[today], current_for=baseline).json()["study"]
    site(study, "Kraków")["closed"] = True
    study["sites"].append(site(study, "Brzeg") | LODZ | {"matched": None})
    study["barred"] = [["Rzeszów", "Nisko"], ["Hub", "Kozienice"], ["Kraków", "Gołdap"]]
    study["settings"]["rates"]["rate"], study["time_limit_s"] = 3.1, 7
    plan, path = planner.plan(study), planner.save(study, tmp_path / "study.json", baseline)

    used = {(flow["from"], flow["to"]) for flow in plan["flows"]}
    assert ("Hub", "Nisko") in used and used.isdisjoint(map(tuple, study["barred"]))
    assert results(cli("solve", path, "--json").json) == results(plan)
    assert json.loads(path.read_text(encoding="utf-8")).keys() - plan.keys() == {"planner"}
    opened = planner.open(path)
    assert (opened["study"], opened["baseline"]) == (study, baseline)
    assert opened["warnings"] == []


def test_an_edit_of_the_saved_file_holds_in_the_page_too(planner, cli, study, tmp_path):
    path = planner.save(study, tmp_path / "study.json")
    saved = json.loads(path.read_text(encoding="utf-8"))
    saved["settings"]["rates"]["rate"], site(saved, "Nisko")["quantity"] = 1.5, 20
    path.write_text(json.dumps(saved))
    assert results(planner.plan(planner.open(path)["study"])) == results(cli("solve", path, "--json").json)


def test_options_shape_the_opening_study(planner, cli, study, tmp_path):
    site(study, "Brzeg")["closed"] = True
    path = planner.save(study, tmp_path / "mine.json", baseline=study)
    with StandIn() as streets:
        roads = ["--roads", f"ors:{streets.url}"]
        flags = [*roads, "--rate", 4, "--vehicle", "van", "--max-hours", 9]
        with serving(path, *flags, "--time-limit", 9) as own:
            opened = own.get("/page/start").json()["opening"]["opened"]
            plan, again = own.plan(opened["study"]), own.save(opened["study"], tmp_path / "again.json")
            assert own.open(again)["warnings"] == []
        assert results(plan) == results(cli("solve", path, *flags, "--json").json)
        assert results(plan) == results(cli("solve", again, *roads, "--json").json)
    assert {flow["km_source"] for flow in plan["flows"]} == {"ors"}
    assert opened["baseline"] == study and site(opened["study"], "Brzeg")["closed"]
    assert opened["study"]["time_limit_s"] == 9


@pytest.mark.parametrize("ending", ["geojson", "gpkg"])
def test_a_gis_download_is_the_plan(planner, study, poland, tmp_path, ending):
    path = tmp_path / f"plan.{ending}"
    path.write_bytes(planner.answer("exports", study=study, format=ending).content)
    assert gt.solve(gt.read(path)).cost == gt.solve(poland).cost


def test_the_flows_download_is_that_of_the_api(planner, study, poland):
    rows = csv.DictReader(
        io.StringIO(planner.answer("exports", study=study, format="csv").content.decode("utf-8-sig"))
    )
    flows = gt.solve(poland).flows
    assert [(row["from"], row["to"], float(row["units"])) for row in rows] == list(
        flows[["from", "to", "units"]].itertuples(index=False, name=None)
    )


def test_an_edit_measures_only_its_own_lanes_and_gives_the_plan_of_a_fresh_start(study, monkeypatch):
    measured, measure = [], BuiltinRouter.measure

    def counting(router, origins, destinations):
        measured.append(len(origins) * len(destinations))
        return measure(router, origins, destinations)

    def plan_by(desk):
        request = messages.PlanRequest(study=copy.deepcopy(study))
        return json.loads(messages.encoded(desk.plan(request)))["plan"]

    monkeypatch.setattr(BuiltinRouter, "measure", counting)
    stated = {"from": ["Brzeg"], "to": ["Nisko"], "columns": {"km": 1.0, "km_source": "builtin"}}
    edits = [
        (lambda: None, 6 * 8),
        (lambda: study["sites"].append(dict(LODZ)), 8),
        (lambda: site(study, "Nisko").update(lat=51.0), 7),
        (lambda: site(study, "Nisko").update(quantity=30), 0),
        (lambda: study["barred"].append(["Hub", "Nisko"]), 0),
        (lambda: site(study, "Wesoła").update(closed=True), 0),
        (lambda: (study.update(lanes=stated), study["settings"].update(other_lanes=True)), 0),
        (lambda: study.update(lanes=None), 1),
        (lambda: site(study, "Hub").update(lat=51.0, lon=site(study, "Nisko")["lon"]), 8),
        (lambda: study["settings"].update(local_km=12), 6 * 8),
    ]
    desk = Tasks(Geography(), "")
    for edit, lane_count in edits:
        edit()
        measured.clear()
        plan = plan_by(desk)
        assert sum(measured) == lane_count
        assert plan == plan_by(Tasks(Geography(), ""))
