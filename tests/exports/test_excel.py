"""Workbooks for people, beside CSV files that stay as programs know them."""

import csv

import pytest
from python_calamine import CalamineWorkbook

SITES = """name,lat,lon,supply,demand,code
Łódź,51.75,19.467,1.125,,007
a;=1+1;,52.25,21,3,,1.10
Płock,52.5,19.7,,2,12"""


def rows_of(path, sheet=0):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(sheet, load_merged_cells=False).to_python()


@pytest.fixture(autouse=True)
def inputs(write_csv):
    write_csv(SITES, "sites.csv")
    write_csv("from,to,units\na;=1+1;,Płock,2", "today.csv")
    write_csv("[[grid]]\nscale-demand = [0.5]", "study.toml")


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        ["solve", "--current", "today.csv", "--dpi", 30],
        ["methods", "--dpi", 30],
        ["tradeoff", "--dpi", 30],
        ["depots", "--anywhere", "--supply", 1, "--min-population", 1e5, "--dpi", 30],
        ["scenarios", "study.toml", "--workers", 1, "--dpi", 30],
        ["geocode"],
        ["matrix"],
    ],
    ids=lambda command: command[0],
)
def test_each_csv_file_has_a_workbook_with_the_same_cells(cli, tmp_path, command):
    assert cli(command[0], "sites.csv", *command[1:], "--out", "out", "--excel").status == 0
    tables = list(tmp_path.glob("out/*.csv"))
    assert tables
    for path in tables:
        is_plan = path.stem == "flows"
        rows = rows_of(path.with_name("plan.xlsx" if is_plan else f"{path.stem}.xlsx"), sheet=int(is_plan))
        for cells, texts in zip(rows, csv.reader(path.read_text("utf-8").splitlines()), strict=True):
            for cell, text in zip(cells, texts, strict=True):
                assert cell == pytest.approx(float(text)) if type(cell) is float else str(cell) == text


def test_the_workbooks_are_read_back(cli, tmp_path):
    cli("geocode", "sites.csv", "--out", "out", "--excel")
    cli("matrix", "sites.csv", "--out", "out", "--excel", "--roads", "straight")
    rows = rows_of(tmp_path / "out/geocoded.xlsx")
    assert rows[1][:4] == ["Łódź", 1.125, "", "007"] and rows[2][:4] == ["a;=1+1;", 3, "", "1.10"]
    again = cli("solve", "out/geocoded.xlsx", "out/lanes.xlsx", "--json").json
    assert {flow["from"]: flow["units"] for flow in again["flows"]} == {"Łódź": 1.125, "a;=1+1;": 0.875}
    assert {flow["km_source"] for flow in again["flows"]} == {"straight"}


def test_people_are_told_only_when_excel_would_misread_a_file(cli, write_csv, tmp_path):
    told = cli("matrix", "sites.csv", "--out", "out").err
    assert "as a formula. Open lanes.xlsx instead, which --excel writes" in told and "accents" in told
    assert (tmp_path / "out/lanes.csv").read_bytes().startswith(b"from,to,")
    plain = write_csv("name,lat,lon,supply,demand\nA,52,21,1,\nB,52,-2,,1")
    assert "Excel" not in cli("matrix", plain, "--out", "out").err
    assert cli("matrix", plain, "--excel").status == 2
