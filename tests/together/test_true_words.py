"""What is said beside a plan holds for that plan, whichever features are on."""

import pytest

TWO_MONTHS = """name,lat,lon,month,supply,demand,production_cost
Works,53.5,10,2026-01,100,,5
Works,53.5,10,2026-02,100,,9
Shop,52.5,13.4,2026-01,,20,
Shop,52.5,13.4,2026-02,,60,
"""
BY_RAIL = """name,lat,lon,supply,throughput,demand,modes,candidate,fixed_cost
Works,53.5,10,100,,,rail,,
Hub,49.4,11,,100,,rail,yes,100
A,48.1,11.6,,,6,,,
B,48.4,10.9,,,4,,,
"""
CARD = "mode,price,per\nroad,0.12,unit-km\nrail,0.05,unit-km"


@pytest.mark.parametrize(
    ("flags", "said"), [([], "Supply holds"), (["--single-source"], "Supply and single sourcing hold")]
)
def test_only_the_limits_that_there_are_hold_in_each_period(cli, write_csv, flags, said):
    assert f"  {said} in each period.\n" in cli("solve", write_csv(TWO_MONTHS), "--periods", *flags).out


def test_a_saving_from_stock_is_not_put_down_to_the_distances(cli, write_csv):
    depot = "--add", "53.5,10=200", "--through", "--storage", 60, "--holding-cost", 1
    text = cli("depots", write_csv(TWO_MONTHS), "--periods", *depot).out
    # Sixty units are made a month early, for 4 less, and held for 1.
    assert "saves 180" in text
    assert "At equal rates" not in text


def test_rows_that_are_not_pooled_say_what_follows(cli, write_csv):
    rows = [f"Works,53.5,10,{month},100,,500,yes" for month in ("Jan", "Feb")]
    sites = write_csv(
        "\n".join(["name,lat,lon,month,supply,demand,fixed_cost,candidate", *rows, "Shop,52,13,Jan,,150,,"])
    )
    assert "each pays the fixed cost. Opening one does not open the others." in cli("solve", sites).err


@pytest.mark.parametrize("flags", [["--first-period", "Feb"], ["--period-length", "quarter"]])
def test_a_saved_plan_does_not_pretend_to_take_other_periods(cli, write_csv, flags):
    cli("solve", write_csv(TWO_MONTHS), "--periods", "--out", "saved", "--dpi", 30)
    run = cli("solve", "saved/plan.json", *flags)
    assert run.status == 2 and f"{flags[0]} cannot change" in run.err


@pytest.mark.parametrize("flags", [["--whole-trucks"], ["--emissions", "per-lane"]])
def test_the_remedy_for_a_saved_load_factor_works(cli, write_csv, flags):
    cli("solve", write_csv(TWO_MONTHS), "--load-factor", "80%", "--out", "saved", "--dpi", 30)
    assert "--load-factor 100% lifts" in cli("solve", "saved/plan.json", *flags).err
    assert cli("solve", "saved/plan.json", *flags, "--load-factor", "100%").status == 0


def test_rounds_behind_a_railway_cite_it_and_claim_no_saving_on_nothing(cli, write_csv):
    vans = "--unit-kg", 400, "--capacity", 10, "--vehicle", "rigid", "--truck-rate", 1, "--shift-hours", 9
    text = cli("depots", write_csv(BY_RAIL), write_csv(CARD), *vans, "--rounds", "--inbound-rate", 0.5).out
    assert "by rail, tank to wheel, is 27.79 g a tonne-km" in text
    assert "no check that there is a railway" in text
    assert "Last leg's CO₂" in text
    assert "Road lanes into depots cost 0.5" in text
    assert "Opening Hub delivers 10 units" in text
    assert "both plans" not in text


def test_a_study_tells_lanes_with_the_same_ends_apart(cli, write_csv):
    sites = write_csv("name,supply,demand\nA,9,\nX,,9")
    lanes = write_csv("from,to,mode,unit_cost,max\nA,X,rail,1,4\nA,X,road,2,")
    text = cli("scenarios", sites, lanes, write_csv("[[grid]]\nscale-supply = [2]", "study.toml")).out
    assert "X by rail" in text


def test_a_front_says_where_it_saves_co2_by_delivering_less(cli, write_csv):
    sites = write_csv("name,supply,demand,shortage_cost\nA,9,,\nX,,5,\nY,,4,900")
    text = cli("tradeoff", sites, write_csv("from,to,km\nA,X,10\nA,Y,100")).out
    assert "The cheapest delivers 9 units and the cleanest 5" in text
