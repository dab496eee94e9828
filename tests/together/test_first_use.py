"""What a new user meets first."""

import argparse
import inspect
import subprocess
import sys

import pytest

import geotransport as gt
from geotransport.cli import build_parser
from geotransport.model.options import OPTIONS
from geotransport.studies.service import Step, unbeaten

SITES = "name,role,quantity,candidate,modes\nA,supplier,30,,{}\nT,depot,,yes,{}\nX,recipient,30,,"
LANES = "from,to,km\nA,T,600\nT,X,50\nA,X,900"


@pytest.mark.parametrize("command", ["solve", "depots", "tradeoff", "rounds"])
def test_help_lists_the_common_options_before_the_rare(cli, command):
    text = cli(command, "--help").out
    common, rare = ("--out", "--country", "--truck-rate", "--capacity"), ("--geocoder", "--truck-height")
    assert max(text.index(f"\n  {flag} ") for flag in common) < min(text.index(flag) for flag in rare)


def test_the_plain_job_loads_no_library_that_it_does_not_use(examples, tmp_path):
    program = "import sys; from geotransport.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    words = ["solve", examples / "poland/towns.csv", "--out", tmp_path, "--dpi", "30"]
    run = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True, check=True)
    assert "Optimal plan" in run.stdout
    assert not {"networkx", "scipy.optimize", "geopandas", "pyvrp"} & set(run.stdout.split())


def test_a_depot_study_has_the_statement_of_its_new_plan(cli, write_csv, tmp_path):
    study = "depots", write_csv(SITES.format("", "")), write_csv(LANES), "--unit-kg", 2000, "--capacity", 10
    found = cli(*study, "--statement", "--json", "--out", "study", "--dpi", 30).json
    assert found["statement"]["totals"]["tonne_km"] == 30 * 2 * (600 + 50)
    assert (tmp_path / "study/co2.html").exists()
    assert "39,000" in cli(*study, "--statement").out.partition("CO₂ statement")[2]
    assert "--statement" in cli(*study, "--statement", "--rounds").err


@pytest.mark.parametrize(
    ("modes", "lacks"), [(("rail", ""), "a depot"), (("", "rail"), "the supplier or depot")]
)
def test_a_lone_terminal_is_told_what_it_lacks(cli, write_csv, modes, lacks):
    assert f"can use: {lacks}" in cli("solve", write_csv(SITES.format(*modes)), write_csv(LANES)).err


@pytest.mark.parametrize(("header", "cell"), [("km_from", "500"), ("WTW kg", "0.08"), ("product", "tea")])
@pytest.mark.parametrize("command", ["solve", "price"])
def test_a_column_of_factors_that_is_ignored_is_warned_of(cli, write_csv, command, header, cell):
    history = write_csv("date,from,to,kg,km\n2026-01-15,A,X,900,100")
    factors = write_csv(f"mode,ttw_g,{header},empty\nroad,60,{cell},", "factors.csv")
    warnings = cli(command, history, "--factors", factors, "--statement", "--json").json["warnings"]
    (message,) = (each["message"] for each in warnings if each["code"] == "column-ignored")
    assert f'factors.csv: ignored "{header}".' in message


@pytest.mark.parametrize(("share", "is_extrapolated"), [("100%", True), ("70%", False)])
def test_a_factor_is_called_extrapolated_by_the_load_that_is_carried(cli, write_csv, share, is_extrapolated):
    truck = "--vehicle", "articulated", "--unit-kg", 1000, "--capacity", 24, "--load-factor", share
    run = cli("solve", write_csv(SITES.format("", "")), write_csv(LANES), *truck)
    assert ("extrapolated" in run.out, run.status) == (is_extrapolated, 0)


@pytest.mark.parametrize(
    ("command", "functions"),
    [
        ("solve", [gt.read, gt.solve, gt.compare]),
        ("depots", [gt.read, gt.locate_depots]),
        ("rounds", [gt.read, gt.plan_rounds]),
        ("tradeoff", [gt.read, gt.pareto_front]),
        ("price", [gt.price]),
        ("calibrate", [gt.calibrate]),
    ],
)
def test_each_flag_is_a_keyword_in_python(command, functions):
    takers = [*functions, gt.Tariff, gt.Vehicle, gt.Rules, *[gt.Network.replace] * (gt.read in functions)]
    keywords = {name for each in takers for name in inspect.signature(each).parameters}
    actions = build_parser()._subparsers._group_actions[0].choices[command]._actions
    # A vehicle of one's own is a `Vehicle`.
    flags = {each.dest for each in actions if each.help != argparse.SUPPRESS} & OPTIONS.keys() - {
        "own_vehicle"
    }
    assert [name for name in flags if keywords.isdisjoint({name, OPTIONS[name].keyword})] == []


def test_the_fewest_towns_come_with_their_state_and_the_way_to_the_cheapest(cli, write_csv):
    customers = write_csv("name,lat,lon,demand\nA,39.9,-83.1,5\nB,40.1,-82.9,5")
    asked = (
        "--min-population",
        800_000,
        "--objective",
        "fewest",
        "--service",
        "100%@50km",
        "--roads",
        "straight",
    )
    text = cli("depots", customers, "--anywhere", *asked).out
    assert "Where: Columbus, Ohio, US." in text
    assert "--choose 1 in place of --objective" in text


def test_more_service_is_never_shown_to_cost_less():
    rows = [
        Step(0.8, 10, [], True),
        Step(0.85, 14, [], False),
        Step(0.9, 12, [], False),
        Step(1, 13, [], False),
    ]
    assert [row.cost for row in unbeaten(rows)] == [10, 12, 13]


WEIGHTS = "date,from,to,Weight (lbs),km,freight\n2026-01-15,A,X,1000,100,250\n2026-01-16,A,Y,3000,200,450"


@pytest.mark.parametrize(("unit_kg", "units"), [(0.45359237, 4000), (1, 1814.36948), (453.59237, 4)])
def test_the_weight_of_a_unit_does_not_change_what_a_history_weighs(cli, write_csv, unit_kg, units):
    totals = cli("solve", write_csv(WEIGHTS), "--unit-kg", unit_kg, "--json").json["totals"]
    tonne_km = 0.45359237 * (100 + 3 * 200)
    found = totals["units"], totals["by_mode"]["road"]["tonne_km"], totals["vehicle_km"], totals["cost"]
    assert found == pytest.approx((units, tonne_km, tonne_km / 24, 700), rel=1e-4)


def test_a_history_in_kilograms_takes_no_other_unit_once_it_is_read(write_csv):
    with pytest.raises(gt.InputError, match="read in kilograms"):
        gt.solve(gt.read(write_csv(WEIGHTS)), vehicle=gt.Vehicle(unit_kg=500, capacity=30))


@pytest.mark.parametrize(("flags", "is_shown"), [([], False), (["-W", "default"], True)])
def test_a_librarys_notice_of_its_next_version_is_only_for_programmers(flags, is_shown):
    program = (
        "import warnings; from geotransport.cli.console import attached\n"
        "with attached(): warnings.warn('It will change', FutureWarning); warnings.warn('Drawn straight')"
    )
    told = subprocess.run([sys.executable, *flags, "-c", program], capture_output=True, text=True).stderr
    assert "warning: Drawn straight" in told
    assert ("It will change" in told) == is_shown
