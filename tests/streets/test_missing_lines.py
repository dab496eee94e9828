"""A solved plan is written whatever becomes of its lines."""

import json

import pytest

import geotransport as gt

pytestmark = pytest.mark.filterwarnings("always:Drawn straight")
TOO_LONG = (400, {"error": {"code": 2004, "message": "The route must not exceed 100000.0 meters."}}, {})


def vertices(path):
    features = json.loads(path.read_bytes())["features"]
    return [len(f["geometry"]["coordinates"]) for f in features if f["properties"]["kind"] == "flow"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("faults", "expected", "requests"),
    [
        ([TOO_LONG], [5, 2, 5], 3),
        ([(500, {"error": {"code": 2099}}, {})], [5, 2, 5], 3),
        ([(200, {"features": []}, {})], [5, 2, 5], 3),
        ([(403, {"error": "Quota exceeded"}, {})], [5, 2, 2], 2),
        ([(503, "down", {})] * 4, [5, 2, 2], 1 + 4),
    ],
)
def test_a_line_that_fails_is_straight_and_every_file_says_so(
    cli, towns, server, waits, tmp_path, faults, expected, requests
):
    server.faults = [None, None, *faults]
    command = ("solve", towns, "--roads", f"ors:{server.url}", "--out", "out", "--dpi", 30)
    run, out = cli(*command, "--format", "gpkg"), tmp_path / "out"
    assert run.status == 0 and run.err.count("Drawn straight") == 1 and "Vaduz → Malbun" in run.err
    assert (vertices(out / "plan.geojson"), len(server.requests)) == (expected, 1 + requests)
    for name in ("plan.json", "plan.geojson", "plan.gpkg", "report.html"):
        assert b"Drawn straight" in (out / name).read_bytes()

    # The fault is not cached.
    assert "Drawn straight" not in cli(*command).err
    assert vertices(out / "plan.geojson") == [5, 5, 5]


@pytest.mark.parametrize("name", ["plan.geojson", "plan.gpkg", "report.html"])
def test_the_file_that_fetches_the_lines_has_the_warning(towns, server, tmp_path, name):
    plan = gt.solve(gt.read(towns, roads=f"ors:{server.url}"))
    server.faults = [TOO_LONG]
    with pytest.warns(UserWarning, match="2004"):
        gt.write(plan, tmp_path / name)
    assert b"Drawn straight" in (tmp_path / name).read_bytes()
    assert [(notice.code, notice.sites) for notice in plan.warnings] == [
        ("drawn-straight", ("Vaduz", "Balzers"))
    ]


def test_given_km_need_no_server_at_all(cli, towns, server, write_csv, tmp_path):
    lanes = write_csv("from,to,km\nVaduz,Balzers,9\nVaduz,Malbun,13\nEschen,Ruggell,4")
    server.faults = [(403, "Quota exceeded", {})] * 9
    run = cli("solve", towns, lanes, "--roads", f"ors:{server.url}", "--out", "out", "--dpi", 30)
    assert run.status == 0 and "Quota exceeded" in run.err
    assert vertices(tmp_path / "out/plan.geojson") == [2, 2, 2]
