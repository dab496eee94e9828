"""Miles and pallets. A mile is 1.609344 km, so the lanes here are 100 and 250 miles long."""

import json
import re

import openpyxl
import pytest

import geotransport as gt
from geotransport.model import terms
from geotransport.model.options import Terms

MILE = 1.609344
OWN = ("--distance-unit", "mi", "--unit-name", "pallets")


@pytest.fixture
def tables(write_csv):
    return (
        write_csv("name,supply,demand\nUnit 5 km,30,\nNear,,10\nFar,,1", "sites.csv"),
        write_csv("from,to,km\nUnit 5 km,Near,160.9344\nUnit 5 km,Far,402.336", "lanes.csv"),
    )


def test_a_rate_is_typed_by_the_mile_and_programs_still_read_km(cli, tables):
    plan = cli("solve", *tables, *OWN, "--rate", 2, "--json").json
    assert plan["totals"]["cost"] == pytest.approx(2 * (10 * 100 + 250))
    assert sorted(flow["km"] for flow in plan["flows"]) == [160.9344, 402.336]
    assert plan["settings"]["rates"]["rate"] == pytest.approx(2 / MILE)


def test_the_default_rate_stays_by_the_km(cli, tables):
    plain, own = (cli("solve", *tables, *flags, "--json").json for flags in ((), OWN))
    assert own["totals"] == plain["totals"]
    assert own["schema"] == 1
    assert "distance_unit" not in plain["settings"]
    assert "at 4.216 EUR a vehicle-mile" in cli("solve", *tables, *OWN).out


def test_people_read_their_terms_and_names_stay_as_they_are(cli, tables):
    text = cli("solve", *tables, *OWN, "--service", "90%@100").out
    assert re.search(r"Unit 5 km +Near +10 +100\.0 ", text)
    for phrase in ("11 pallets on 2 lanes", "1,250.0 vehicle-miles", "90.9 % within 100 mi", "One pallet is"):
        assert phrase in text


@pytest.mark.parametrize(("limit", "unmet"), [("250", 0), ("249", 1), ("250km", 1), ("403 km", 0)])
def test_a_distance_in_a_flag_is_in_miles_unless_it_says_otherwise(cli, tables, limit, unmet):
    run = cli("solve", *tables, *OWN, "--max-km", limit, "--json")
    assert run.json["totals"]["unmet"] == unmet
    assert ("is read as miles" in run.err) == limit.isdigit()


def test_an_error_and_its_mend_are_in_miles(cli, tables):
    run = cli("solve", *tables, *OWN, "--max-km", 200, "--meet-demand")
    assert run.status == 3
    assert "No lane within 200 mi" in run.err
    assert "250 mi away" in run.err


def test_a_saved_plan_keeps_its_terms_and_a_flag_changes_them(cli, tables, tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(cli("solve", *tables, *OWN, "--rate", 2, "--json").json))
    assert "11 pallets" in cli("solve", "plan.json").out
    assert cli("solve", "plan.json", "--rate", 1, "--json").json["totals"]["cost"] == pytest.approx(1250)
    in_km = cli("solve", "plan.json", "--distance-unit", "km").out
    assert "2,500.00 EUR" in in_km
    assert "vehicle-km" in in_km


@pytest.mark.parametrize("flags", [(), ("--distance-unit", "km")])
def test_a_scenario_file_goes_by_its_own_unit(cli, tables, write_csv, flags):
    study = write_csv(
        'inputs = ["sites.csv", "lanes.csv"]\ndistance-unit = "mi"\nrate = 2\n[[grid]]\nrate = [1, "1/km"]\n'
        '[[scenario]]\nname = "km"\nmax-km = 300\n[[scenario]]\nname = "mi"\nmax-km = "300 mi"',
        "study.toml",
    )
    found = cli("scenarios", study, *flags, "--json").json["scenarios"]
    costs = [each["plan"]["totals"]["cost"] for each in found]
    assert costs == pytest.approx([2500, 1250, 1250 * MILE, 2000, 2500])


def test_each_result_in_python_keeps_its_own_terms(tables):
    network = gt.read(*tables, tariff=gt.Tariff(rate="2/mi"), distance_unit="mi", unit_name="boxes")
    plan = gt.solve(network, rules=gt.Rules(max_km="200 mi"))
    other = gt.solve(network.replace(distance_unit="km", unit_name="kg"))
    assert plan.cost == pytest.approx(2000)
    assert "10 boxes" in repr(plan)
    assert "1 box\n" in str(plan)
    assert any("within 200 mi" in warning.message for warning in plan.warnings)
    assert "11 kg on" in str(other)
    assert terms.in_force() == Terms()


def test_the_workbook_has_miles_beside_km(tables, tmp_path):
    gt.write(gt.solve(gt.read(*tables, distance_unit="mi", unit_name="pallets")), tmp_path / "plan.xlsx")
    head, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["flows"].rows
    flows = {title.value: cells for title, *cells in zip(head, *rows, strict=True)}
    assert sorted(cell.value for cell in flows["mi"]) == pytest.approx([100, 250])
    assert sorted(cell.value for cell in flows["km"]) == [160.9344, 402.336]
    assert flows["units"][0].number_format.endswith('" pallets"')


@pytest.mark.parametrize(
    ("name", "one", "several"),
    [
        ("pallets", "a pallet", "Pallets"),
        ("pallet", "a pallet", "Pallets"),
        ("items", "an item", "Items"),
        ("batches", "a batch", "Batches"),
        ("kg", "a kg", "kg"),
        ("Palette/Paletten", "a Palette", "Paletten"),
    ],
)
def test_a_name_has_its_two_forms(name, one, several):
    with terms.used(Terms(unit_name=name)):
        assert terms.say("Units: a unit costs its unit cost") == f"{several}: {one} costs its unit cost"


@pytest.mark.parametrize(
    "flags", [("--unit-name", "<b>"), ("--unit-name", ""), ("--rate", "2/ft"), ("--max-km", "far")]
)
def test_bad_terms_are_refused(cli, tables, flags):
    run = cli("solve", *tables, *flags)
    assert run.status == 2
    assert flags[0] in run.err


def test_kilograms_are_not_called_pallets_in_silence(cli, write_csv):
    history = write_csv("date,from,to,kg,km\n2026-01-05,Plant,Shop,500,20")
    assert "shown as pallets is kilograms" in cli("solve", history, *OWN).err


def test_millions_have_no_cents_but_json_has(cli, tables):
    flags = ("--rate", "1000.0002/mi")
    assert "1,250,000 EUR" in cli("solve", *tables, *flags).out
    assert cli("solve", *tables, *flags, "--json").json["totals"]["cost"] == pytest.approx(
        1_250_000.25, abs=1e-3
    )


def test_an_estimate_has_fewer_digits(cli, write_csv):
    # A degree of the equator is 111.3195 km, and the straight estimate adds a quarter: 139.149 km.
    sites = write_csv("name,lat,lon,supply,demand\nA,0,20,1000,\nB,0,21,,1000")
    for rate, cost in ((1, "139,149 EUR"), (10, "1,391,000 EUR")):
        text = cli("solve", sites, "--roads", "straight", "--rate", rate).out
        assert re.search(r"B +1,000 +139 ", text)
        assert f"Cost       {cost}" in text
        assert "139,000 vehicle-km" in text
    assert "less than about 1,391,000 EUR" in text


@pytest.mark.parametrize(("km", "shown"), [("", "27,800"), (139.149, "27,829.8")])
def test_a_history_s_tonne_km_have_the_digits_that_its_km_bear(cli, write_csv, km, shown):
    # Ten loads of 20 t over that degree of the equator.
    lines = [f"2026-01-{day},A,B,20000,{km}" for day in range(10, 20)]
    history = write_csv("\n".join(["date,from,to,kg,km", *lines]))
    sites = write_csv("name,lat,lon,supply,demand\nA,0,20,200000,\nB,0,21,,200000")
    assert f"over {shown} tonne-km" in cli("price", history, sites, "--roads", "straight", "--statement").out


@pytest.mark.slow
def test_no_km_or_unit_is_left_in_a_study(cli, examples, tmp_path):
    tables = (examples / "intermodal" / name for name in ("sites.csv", "rates.csv"))
    flags = ("--unit-kg", 1000, "--vehicle", "articulated", "--service", "0%@300", "--statement")
    run = cli("solve", *tables, *flags, *OWN, "--out", "out", "--format", "svg")
    assert run.status == 0, run.err
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert '"in_miles":true' in page
    shown = re.sub(r"(?s)<style.*?</style>|<script.*?</script>|<[^>]*>", " ", page)
    # The factors are quoted as published, which the statement says.
    for text in (run.out, shown):
        assert not re.findall(r"\d km\b|vehicle-km|Tonne-km|\d units?\b|\bUnits\b", text)
        assert "tonne-miles" in text
