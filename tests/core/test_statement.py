"""The statement of CO₂, against hand calculations and published figures."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import geotransport as gt

FIGURES = ["tonne_km", "co2_kg", "co2_wtw_kg"]
FACTORS = "mode,ttw_g,wtw_g,source,year\nroad,100,120,Haulier,2026\nrail,20,30,Railway,2025"
# Wine comes 1,000 km by rail and beer 100 km by road to the hub, which emits 2 kg a unit. A unit is a tonne.
SITES = """name,role,product,supply,demand,handling_co2_kg
Cellar,supplier,wine,40,,
Brewery,supplier,beer,10,,1
Hub,depot,,,,2
X,recipient,wine,,30,
Y,recipient,wine,,10,
Y,recipient,beer,,10,3"""
LANES = "from,to,mode,km,unit_cost\nCellar,Hub,rail,1000,1\nBrewery,Hub,road,100,1\nHub,X,road,50,1\nHub,Y,road,200,1"
LOAD = ["--unit-kg", 1000, "--capacity", 20]


def table(text):
    return pd.read_csv(io.StringIO(text))


def kg_by(statement, split, figure="co2_kg"):
    return {row["name"]: pytest.approx(row[figure]) for row in statement[f"by_{split}"]}


def assert_splits_sum_up(statement):
    splits = [rows for key, rows in statement.items() if key.startswith("by_")]
    assert len(splits) >= 7
    for rows in splits:
        assert [sum(row[name] for row in rows) for name in FIGURES] == pytest.approx(
            [statement["totals"][name] for name in FIGURES], rel=1e-10
        )


@pytest.fixture
def inputs(write_csv):
    return [write_csv(SITES), write_csv(LANES), "--factors", write_csv(FACTORS), *LOAD]


def test_a_plans_splits_are_those_of_a_hand_calculation(cli, inputs):
    plan = cli("solve", *inputs, "--statement", "--json").json
    statement = plan["statement"]
    assert kg_by(statement, "mode") == {"rail": 800, "road": 100 + 150 + 400, "sites": 10 + 100 + 30}
    assert kg_by(statement, "leg") == {"inbound": 900, "outbound": 550, "sites": 140}
    assert kg_by(statement, "site") == {"Cellar": 800, "Brewery": 110, "Hub": 650, "Y": 30}
    assert kg_by(statement, "product") == {"wine": 800 + 80 + 150 + 200, "beer": 110 + 20 + 200 + 30}
    assert kg_by(statement, "recipient") == {"X": 30 * (20 + 2 + 5), "Y": 10 * (20 + 2 + 20) + 360}
    assert kg_by(statement, "recipient", "tonne_km") == {"X": 30 * 1050, "Y": 10 * 1200 + 10 * 300}
    assert statement["totals"]["g_per_tonne_km"] == pytest.approx(1590 / 46.5)
    assert [statement["totals"][name] for name in FIGURES[1:]] == [
        plan["totals"][name] for name in FIGURES[1:]
    ]
    assert {factor["source"] for factor in statement["factors"]} == {"Haulier 2026", "Railway 2025"}
    assert_splits_sum_up(statement)


@pytest.mark.parametrize("seed", range(3))
def test_recipients_bear_what_proportional_sharing_gives_them(seed):
    """Through two tiers of depots with transfers both ways, against the solution of the linear equations."""
    rng, depots = np.random.default_rng(seed), 4
    names = np.array([*(f"Depot {at}" for at in range(depots)), "Works", *(f"Shop {at}" for at in range(5))])
    kg = np.zeros((len(names), len(names)))
    kg[:depots, :depots] = rng.integers(1, 900, (depots, depots)) * (1 - np.eye(depots))
    kg[depots, :depots], kg[:depots, depots + 1 :] = (
        rng.integers(500, 3000, depots),
        rng.integers(1, 600, (depots, 5)),
    )
    km = rng.integers(10, 900, kg.shape)
    start, end = kg.nonzero()
    history = pd.DataFrame(
        {"from": names[start], "to": names[end], "kg": kg[start, end], "km": km[start, end]}
    )
    sites = pd.DataFrame({"name": names, "role": ["depot"] * depots + ["supplier"] + ["recipient"] * 5})
    statement = gt.price(history, sites, factors=table(FACTORS), statement=True).statement()

    held, arriving = np.maximum(kg.sum(axis=0), kg.sum(axis=1)), (kg * km).sum(axis=0) / 1e4
    gathered = np.linalg.solve(np.eye(len(names)) - (kg / held[:, None]).T, arriving)
    stays = gathered * (1 - kg.sum(axis=1) / held)
    expected = {
        name + " (not passed on)" * ("Depot" in name): v for name, v in zip(names, stays, strict=True) if v
    }
    assert expected == kg_by(statement.to_dict(), "recipient")
    assert_splits_sum_up(statement.to_dict())


def test_the_end_to_end_example_of_ileap():
    """iLEAP Technical Specifications 1.0.0, Smart Freight Centre and SINE: 87 kg from Rotterdam to Prague.

    It gives each leg's emissions, which imply the two carriers' intensities.
    """
    legs = table("from,to,kg,km,carrier\nRotterdam,Hub,87,423,A\nHub,Prague,87,321,B")
    factors = table(f"mode,carrier,ttw_g,wtw_g\nroad,A,{3280.1 / 36.801},100\nroad,B,153,170")
    statement = gt.price(legs, table("name,role\nHub,depot"), factors=factors, statement=True).statement()
    assert [statement.totals[name] for name in FIGURES] == pytest.approx([64.728, 3.2801 + 4.272831, 8.42769])
    by_carrier = statement.by("factor").set_index("name").tonne_km
    assert round(100 * by_carrier["road with A"] / by_carrier.sum(), 2) == 56.85
    assert statement.by("recipient").name.tolist() == ["Prague"]


@pytest.mark.parametrize(("load_factor", "exhaust_g", "upstream_g"), [(0.5, 96.12, 22.44), (1, 59.88, 14.03)])
def test_a_load_factor_gives_the_tonne_km_that_desnz_publishes(load_factor, exhaust_g, upstream_g):
    """For articulated trucks over 33 t, half laden and full. We ship only the figures for a km."""
    vehicle = gt.Vehicle("articulated", load_factor=load_factor)
    totals = gt.price(table("from,to,kg,km\nA,B,700,300"), vehicle=vehicle, statement=True).statement().totals
    assert totals["g_per_tonne_km"] == pytest.approx(exhaust_g, rel=2e-3)
    assert totals["wtw_g_per_tonne_km"] == pytest.approx(exhaust_g + upstream_g, rel=3e-3)


def test_a_history_states_its_months_its_km_and_what_it_leaves_out(cli, write_csv, tmp_path):
    history = write_csv(
        "date,shipment,from,to,product,kg,km\n2026-02-03,1,Warsaw,Berlin,wine,3000,500\n"
        "2026-02-03,1,Warsaw,Berlin,beer,1000,500\n2026-01-09,2,Warsaw,Kraków,wine,2000,\n"
        "2026-01-10,3,Warsaw,Qxzzyqq,wine,5000,\n2026-01-11,4,Warsaw,Berlin,wine,,500"
    )
    sites = write_csv("name,town,handling_co2_kg\nWarsaw,Warsaw,0.001")
    run = [history, sites, write_csv("price,per\n1,kg"), "--factors", write_csv(FACTORS)]
    audit = cli("price", *run, "--json", "--out", "out").json
    statement, estimated = audit["statement"], 2 * audit["shipments"][1]["km"]
    assert kg_by(statement, "period", "tonne_km") == {"2026-01": estimated, "2026-02": 2000}
    assert kg_by(statement, "product") == {"wine": 150 + estimated / 10 + 10, "beer": 51}
    assert statement["km_shares"]["given"]["tonne_km"] == pytest.approx(2000 / (2000 + estimated))
    assert [(each["count"], each["tonnes"]) for each in statement["left_out"]] == [(1, None), (1, 5)]
    assert (statement["dates"], audit["by_mode"]["sites"]["co2_kg"]) == (["2026-01-09", "2026-02-03"], 11)
    assert_splits_sum_up(statement)
    assert "1 shipment of 5 t (no distance)" in (tmp_path / "out/co2.html").read_text("utf-8")
    assert "--statement" in cli("price", history).err


def test_the_report_the_workbook_and_the_table_agree(cli, inputs, tmp_path):
    assert cli("solve", *inputs, "--out", "out", "--format", "xlsx", "--dpi", 30).status == 0
    rows = pd.read_csv(tmp_path / "out/co2.csv")
    assert rows.groupby("split").co2_kg.sum().tolist() == pytest.approx([1590] * 8)
    book = openpyxl.load_workbook(tmp_path / "out/plan.xlsx")
    assert [row[3] for row in book["co2"].iter_rows(min_row=2, values_only=True)] == rows.co2_kg.tolist()
    assert "Railway 2025" in [cell for row in book["co2 basis"].values for cell in row]
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert ("By recipient" in page, "1,590.0" in page, "No conformity is claimed" in page) == (
        True,
        True,
        True,
    )
    assert "co2" not in cli("solve", tmp_path / "out/plan.xlsx", inputs[1]).err.replace("_co2_", "")


def test_the_summary_and_a_comparison_split_by_mode_and_cite_each(cli, write_csv):
    sites, today = write_csv("name,supply,demand\nA,9,\nX,,9"), write_csv("from,to,mode,units\nA,X,road,9")
    lanes = write_csv("from,to,mode,km,unit_cost\nA,X,road,100,2\nA,X,rail,120,1")
    lines = [
        " ".join(line.split())
        for line in cli("solve", sites, lanes, "--current", today, *LOAD).out.splitlines()
    ]
    assert {
        "rail 1,080.0 9.00 30.0 37.5",
        "by rail 0.0 30.0 +30.0",
        "Tonne-km by road 900.0 0.0 −900.0",
    } <= set(lines)
    assert "Factors: for rail, UK DESNZ 2025, freight train. Only transport is counted." in lines


def test_the_plain_job_has_a_statement_only_on_request(cli, write_csv, tmp_path):
    inputs = write_csv("name,supply,demand\nA,4,\nX,,3"), write_csv("from,to,km\nA,X,100")
    assert cli("solve", *inputs, "--out", "out", "--dpi", 30).status == 0
    assert not (tmp_path / "out/co2.csv").exists()
    assert "CO₂ statement" not in (tmp_path / "out/report.html").read_text("utf-8")
    totals = cli("solve", *inputs, "--statement", "--json").json["statement"]["totals"]
    assert (totals["tonne_km"], totals["co2_kg"]) == (None, pytest.approx(300 * 0.28 * 2.57082))


@pytest.mark.parametrize(
    "lanes",
    ["from,to,unit_cost\nA,X,1", "from,to,mode,km,unit_cost\nA,X,rail,9,1", "from,to,km,max\nA,X,9,0"],
)
def test_every_format_copes_with_nothing_to_count(write_csv, tmp_path, lanes):
    plan = gt.solve(gt.read(write_csv("name,supply,demand\nA,4,\nX,,3"), write_csv(lanes)))
    for ending in ("csv", "xlsx", "html", "json"):
        gt.write(plan.statement(), tmp_path / f"co2.{ending}")
    assert json.loads((tmp_path / "co2.json").read_text("utf-8"))["totals"]["co2_kg"] == plan.co2_kg
    assert ("CO₂ is unknown" in str(plan.statement())) == (plan.co2_kg is None)


def test_users_text_stays_text(tmp_path):
    legs = table("from,to,kg,km\n=1+1,<script>x</script>,1000,10")
    factors = table("mode,ttw_g,source\nroad,9,=HYPERLINK(1)")
    statement = gt.price(legs, factors=factors, statement=True).statement()
    for ending in ("html", "xlsx"):
        gt.write(statement, tmp_path / f"co2.{ending}")
    assert "<script>" not in (tmp_path / "co2.html").read_text("utf-8")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "co2.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}
