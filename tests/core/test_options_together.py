"""Each shared option changes each command's answer, or is refused with a reason."""

import json

import pytest

from geotransport.cli.options import as_flag
from geotransport.model.options import SHARED_GROUPS, TERMS, names_in

SITES = """name;town;supply;demand;throughput;vehicle
Plant;Paris;1.200;;;
Works;Dallas;2,5;;;van
Yard;Austin;1,5;;;
Łódź Foods;Tyler;;2;;
Depot shop;Dallas;;2;;
Corner;Waco;;2;;"""
COMMANDS = {
    "solve": [],
    "methods": [],
    "depots": ["--add", "Houston=1"],
    "tradeoff": ["--max-points", 3],
    "scenarios": ["study.toml", "--workers", 1],
    "geocode": [],
    "matrix": [],
}
# The option's value, and any other arguments that it needs.
CASES = {
    "--country": (["FR"], []),
    "--geocoder": (["no-such-service"], []),
    "--column": (["name=town"], []),
    "--decimal": (["."], []),
    "--encoding": (["cp1250"], []),
    "--roads": (["straight"], []),
    "--fill-gaps": ([], []),
    "--truck-height": ([4], []),
    "--truck-weight": ([40], []),
    "--truck-length": ([16.5], []),
    "--other-lanes": ([], ["lanes.csv"]),
    "--local-km": ([5], []),
    "--pace": (["car"], []),
    "--rate": ([1], []),
    "--truck-rate": ([1], []),
    "--inbound-rate": ([1], []),
    "--carbon-price": ([900], []),
    "--currency": (["USD"], []),
    "--vehicle": (["rigid"], []),
    "--own-vehicle": (["ev:co2_kg_per_km=0.1"], ["--vehicle", "ev"]),
    "--capacity": ([3], []),
    "--unit-kg": ([500], ["--vehicle", "rigid"]),
    "--return-empty": ([], []),
    "--load-factor": (["60%"], []),
    "--empty-running": (["20%"], []),
    "--factors": (["factors.csv"], []),
    "--emissions": (["per-lane"], []),
    "--max-km": ([150], []),
    "--max-hours": ([1], []),
    "--maximise": ([], []),
    "--service": (["100%@20km"], []),
    "--meet-demand": ([], ["--max-km", 50]),
    "--current": (["today.csv"], []),
    "--single-source": ([], []),
    "--whole-trucks": ([], []),
    "--co2-cap": ([1], []),
    "--max-changes": ([0], ["--current", "today.csv"]),
    "--time-limit": ([-1], []),
    "--gap": (["120%"], []),
    "--fuel-surcharge": (["12%"], []),
    "--periods": ([], []),
    "--period-length": (["week"], []),
    "--first-period": (["Oct"], []),
    "--date-order": (["dmy"], []),
    "--headroom": (["20%"], []),
    "--max-left-out": (["50%"], []),
}


def test_every_shared_option_has_a_case():
    """But for those that change only the words, which tests/terms has."""
    assert {*CASES, *map(as_flag, names_in(TERMS))} == set(map(as_flag, names_in(*SHARED_GROUPS)))


def without_settings(document):
    """An option that is only echoed among the settings has not been used."""
    if isinstance(document, dict):
        return {key: without_settings(value) for key, value in document.items() if key != "settings"}
    return list(map(without_settings, document)) if isinstance(document, list) else document


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_no_option_is_silently_ignored(cli, write_csv, command):
    write_csv(SITES, "sites.csv")
    write_csv("from,to\nPlant,Corner\nWorks,Corner", "lanes.csv")
    write_csv("from,to,units\nPlant,Corner,2\nPlant,Depot shop,2\nPlant,Łódź Foods,2", "today.csv")
    write_csv("[[grid]]\nscale-demand = [0.5]", "study.toml")
    write_csv("mode,ttw_g\nroad,60", "factors.csv")
    answers = {}

    def answer(*arguments):
        if arguments not in answers:
            run = cli(command, "sites.csv", *arguments, "--json")
            answers[arguments] = (run.status, run.err if run.status else json.loads(run.out))
        return answers[arguments]

    def base(needs):
        files = [word for word in (*needs[:1], *COMMANDS[command][:1]) if str(word).endswith(("csv", "toml"))]
        return (*files, *(word for word in (*needs, *COMMANDS[command]) if word not in files))

    assert answer(*base([]))[0] == 0
    ignored = []
    for flag, (value, needs) in CASES.items():
        before, after = answer(*base(needs)), answer(*base(needs), flag, *value)
        is_refused = after[0] == 2 and "does not apply here" in after[1]
        seen = (lambda found: found) if flag == "--currency" else without_settings
        if not is_refused and (before[0], seen(before[1])) == (after[0], seen(after[1])):
            ignored.append(flag)
    assert ignored == []


def test_the_remedy_for_a_minimum_also_meets_demand(cli, write_csv):
    inputs = write_csv("name,supply,demand\nA,9,\nX,,2\nY,,2"), write_csv("from,to,km,min\nA,X,20,1\nA,Y,30,")
    assert "raise --max-km to 30." in cli("solve", *inputs, "--max-km", 10, "--meet-demand").err
    assert cli("solve", *inputs, "--max-km", 30, "--meet-demand").status == 0
    assert "--meet-demand" in cli("solve", *inputs, "--max-km", 25, "--meet-demand", "--co2-cap", 1).err


@pytest.mark.parametrize("command", [["methods", "--steps"], ["tradeoff", "--emissions", "per-lane"]])
def test_a_title_reaches_every_picture_and_page(cli, write_csv, tmp_path, command):
    tableau = write_csv(",X,Y,Supply\nA,1,2,5\nB,3,1,5\nDemand,4,4,")
    for title in ("One", "Two"):
        assert cli(*command, tableau, "--out", title, "--title", title, "--dpi", 30).status == 0
    same = [
        one
        for one in tmp_path.glob("One/*")
        if one.read_bytes() == (tmp_path / "Two" / one.name).read_bytes()
    ]
    assert {path.suffix for path in same} == {".csv", ".json"}


def test_matrix_says_why_a_table_of_costs_has_no_distances(cli, write_csv):
    assert "--country" in cli("matrix", write_csv(",Nice,Supply\nLyon,1,5\nDemand,4,")).err


@pytest.mark.parametrize(
    ("supply", "lane", "flags"),
    [(5, "km\nA,X,9", ["--rate", 1e308]), (1e308, "km\nA,X,9", []), (5, "cost\nA,X,1e308", [])],
)
@pytest.mark.filterwarnings("ignore:overflow")
def test_numbers_that_overflow_are_refused(cli, write_csv, supply, lane, flags):
    sites = write_csv(f"name,supply,demand\nA,{supply},\nB,{supply},\nX,,5")
    assert cli("solve", sites, write_csv(f"from,to,{lane}"), *flags).status == 2
