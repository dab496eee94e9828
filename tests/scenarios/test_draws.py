"""How sure a recommendation is."""

import subprocess
import sys
from dataclasses import replace

import known_truth
import numpy as np
import pandas as pd
import pytest

import geotransport as gt
from geotransport.geo.roads.spread import km_spread
from geotransport.model.pairs import ListedPairs
from geotransport.model.progress import reporting_to
from geotransport.studies.draws.km_errors import km_factors
from geotransport.studies.draws.trial import Trial

# At 2.62 a unit-km, Near saves 2.62 × 40 on each unit for A, and Far 2.62 × 38 on each unit for B.
SITES = "name,supply,demand,candidate\nPlant,1000,,\nNear,1000,,yes\nFar,1000,,yes\nA,,100.5,\nB,,100.5,"
LANES = "from,to,km\nPlant,A,50\nPlant,B,50\nNear,A,10\nNear,B,90\nFar,A,90\nFar,B,12"
TODAY = "from,to,units\nPlant,A,100.5\nPlant,B,100.5"


@pytest.fixture
def offers(write_csv):
    return write_csv(SITES), write_csv(LANES)


def savings_of(result):
    return result._how_sure.confidence.savings


def scenario_demands(network, draws, seed):
    study = gt.run_scenarios({"random": {"draws": draws, "seed": seed}}, base=network, workers=1)
    sites = (study.plan(f"random {number + 1}").network.sites for number in range(draws))
    return np.array([each["quantity"][each["role"] == "recipient"] for each in sites])


def test_every_figure_follows_by_hand_from_the_demands_that_scenarios_draw(offers):
    network = gt.read(*offers)
    study = gt.locate_depots(network, choose=1, draws=19, seed=4, demand_spread="20%")
    near, far = (2.62 * scenario_demands(network, 19, 4) * [40, 38]).T
    found, wins = study.confidence, (near > far).mean()
    assert 0 < wins < 1
    assert list(found["saving"].values()) == pytest.approx([near.min(), np.median(near), near.max()])
    assert {win["opened"][0]: win["share"] for win in found["wins"]} == pytest.approx(
        {"Near": wins, "Far": 1 - wins}
    )
    assert found["regret"] == pytest.approx(np.maximum(far - near, 0).mean())
    (other,) = found["nearly_as_good"]
    assert (other["opens"], other["instead_of"]) == ("Far", "Near")
    assert (other["extra_cost"], other["share"]) == pytest.approx(((near - far).mean(), 1 - wins))
    headline = f"Near is best in {100 * wins:.0f} % of 19 draws, and saves {round(near.min(), -2):,.0f} to "
    assert str(study).startswith(f"{headline}{round(near.max(), -2):,.0f} EUR. Hindsight would gain ")
    assert "km, since none is an estimate" in found["not_varied"]


def test_a_wrong_rate_is_wrong_on_all_its_lanes_at_once():
    shops = [f"Shop {n}" for n in range(200)]
    sites = pd.DataFrame(
        {"name": ["Old", "New", *shops], "supply": [200] * 2 + [None] * 200, "demand": [None] * 2 + [1] * 200}
    )
    lanes = known_truth.lanes_table(["Old", "New"], shops, unit_cost=np.repeat([9.0, 4.0], 200))
    today = pd.DataFrame({"from": "Old", "to": shops, "units": 1})
    savings = savings_of(gt.compare(today, gt.solve(gt.Network(sites, lanes)), draws=60, rate_spread=0.1))
    assert 900 <= savings.min() < 920 and 1080 < savings.max() <= 1100


def test_each_mode_has_its_own_factor_and_the_plan_keeps_its_flows(write_csv):
    lanes = write_csv("from,to,mode,unit_cost\nP,A,road,100\nP,A,rail,99")
    plan = gt.solve(gt.read(write_csv("name,supply,demand\nP,1,\nA,,1"), lanes))
    result = gt.compare(write_csv("from,to,mode,units\nP,A,road,1"), plan, draws=60, rate_spread=0.1)
    savings = savings_of(result)
    # One factor for both would leave 0.9 to 1.1, and flows made afresh would never lose.
    assert 90 - 108.9 <= savings.min() < -8 and 10 < savings.max() <= 110 - 89.1
    assert result.confidence["regret"] == pytest.approx(np.maximum(-savings, 0).mean())
    assert "lies between a loss of" in str(result)


def test_todays_flows_follow_the_demand_through_a_depot(write_csv):
    sites = write_csv(
        "name,role,supply,demand\nP,supplier,999,\nD,depot,,\nA,recipient,,100.5\nB,recipient,,50.5"
    )
    network = gt.read(sites, write_csv("from,to,unit_cost\nP,D,3\nD,A,4\nD,B,5\nP,A,6\nP,B,1"))
    today = write_csv("from,to,units\nP,D,151\nD,A,100.5\nD,B,50.5")
    result = gt.compare(today, gt.solve(network), draws=5, seed=1, demand_spread=0.2)
    assert savings_of(result) == pytest.approx(scenario_demands(network, 5, 1) @ [3 + 4 - 6, 3 + 5 - 1])


def test_it_is_the_fair_saving_and_the_cost_of_stocking_follows_the_draw(write_csv):
    sites = (
        "name,role,supply,demand,candidate\nP,supplier,10,,\nD,depot,,,\nN,supplier,10,,yes\nA,recipient,,10,"
    )
    network = gt.read(write_csv(sites), write_csv("from,to,unit_cost\nP,D,1000\nD,A,5\nN,A,2"))
    study = gt.locate_depots(network, choose=1, draws=19, rate_spread=0.1)
    # N pays for its goods what D does, whatever that is, so only the last leg counts: 10 × (5 − 2) ± 10 %.
    assert study.saving == 10_030
    assert 27 <= savings_of(study).min() < 29 and 31 < savings_of(study).max() <= 33


def test_lanes_that_equal_terms_price_by_km_follow_the_drawn_km(write_csv):
    sites = write_csv("name,lat,lon,supply,demand\nPlant,52.2,21,9,\nA,50,19,,4\nB,51.1,17,,5")

    def savings(lanes, rate):
        network = gt.read(sites, write_csv(lanes), tariff=gt.Tariff(rate=rate))
        return savings_of(gt.locate_depots(network, add={(50.1, 19.9): 9}, draws=4))

    by_rate = savings("from,to,km\nPlant,A,320\nPlant,B,350", 2)
    assert np.ptp(by_rate) > 10
    assert savings("from,to,km,unit_cost\nPlant,A,320,640\nPlant,B,350,700", 0.01) == pytest.approx(by_rate)


def test_km_errors_have_the_measured_spread_and_go_together_on_lanes_side_by_side():
    xyz_km = np.array([[0, 0, 0], [300, 0, 0], [300, 4, 0], [0, 900, 0], [0, 900, 300]], float) + 3000
    pairs, km = ListedPairs(np.array([0, 1, 0, 3]), np.array([1, 0, 2, 4])), np.full(4, 375.0)
    errors = np.log([km_factors(xyz_km, pairs, km, "builtin", 0, number) for number in range(600)])
    assert errors.std(axis=0) == pytest.approx(km_spread(km), rel=0.1)
    assert (errors[:, 0] == errors[:, 1]).all()
    # On routed pairs, these are 0.90 and 0.14.
    assert np.corrcoef(errors.T)[0, 2:] == pytest.approx([0.9, 0.14], abs=0.1)


def test_a_pair_has_one_error_in_both_plans_and_for_all_products(write_csv):
    def savings(north, *products):
        count = len(products)
        rows = [
            f"{name},{lat},{lon},{product},{supply and supply / count},{demand and demand / count},{is_new}"
            for product in products
            for name, lat, lon, supply, demand, is_new in (
                ("Plant", 52.2, 21.0, 40, "", ""),
                ("Offer", 50.1, 19.9, 40, "", "yes"),
                ("South", 50.0, 19.0, "", 10, ""),
                # Served by the plant before and after, so its large error must cancel.
                ("North", 54.1, 22.9, "", north, ""),
            )
        ]
        network = gt.read(write_csv("\n".join(["name,lat,lon,product,supply,demand,candidate", *rows])))
        return savings_of(gt.locate_depots(network, choose=1, draws=6))

    alone, several = savings(30, "tea"), savings(30, "tea", "rice")
    assert np.ptp(alone) > 0.05 * alone.mean()
    assert several == pytest.approx(alone) and savings(0, "tea") == pytest.approx(alone)


def test_given_km_stay_and_a_rate_card_prices_the_drawn_ones(write_csv):
    sites = write_csv("name,lat,lon,supply,demand\nOld,52.2,21,1,\nNew,50.1,19.9,1,\nA,50,19,,1")
    today, lanes = write_csv("from,to,units\nOld,A,1"), write_csv("from,to,km\nOld,A,300\nNew,A,")
    plan = gt.solve(gt.read(sites, lanes))
    edge = plan.flows["km"][0]
    card = write_csv(
        f"km_from,km_to,price,per\n0,{edge},10,shipment\n{edge},299,30,shipment\n299,301,100,shipment\n301,,900,shipment"
    )
    result = gt.compare(today, gt.solve(gt.read(sites, lanes, card)), draws=12)
    assert set(savings_of(result)) == {100 - 10, 100 - 30}


@pytest.mark.slow
def test_the_range_holds_the_true_saving_about_nine_times_in_ten():
    """Unless it warns that it will not. benchmarks/draws.py runs many more cases."""
    cases = [known_truth.fitted_tariff(seed, 19, count=10) for seed in range(20)]
    found = [each for each in cases if not known_truth.is_warned(each[0])]
    assert 10 <= len(found) < len(cases)
    assert sum(known_truth.holds(*each) for each in found) >= 0.75 * len(found)
    # Nor is it far too wide: under the normal law, the truth is a fifth of its width from the median.
    off = [(truth - c["saving"]["median"]) / (c["saving"]["high"] - c["saving"]["low"]) for c, truth in found]
    assert 0.1 < np.mean(np.abs(off)) < 0.4


@pytest.mark.parametrize(
    ("days", "said"), [(20, "resampling the history's 3 weeks, for want of months"), (2, "too few days")]
)
def test_a_short_history_says_what_stands_in_for_months(cli, write_csv, days, said):
    lines = [
        f"2026-01-{n % days + 1:02},Plant,Shop {n % 3},100,{n % 3 * 50 + 20},{n + 30}" for n in range(20)
    ]
    run = cli("solve", write_csv("\n".join(["date,from,to,kg,km,freight", *lines])), "--draws", 1)
    assert said in run.out + run.err


def test_workers_and_resuming_change_nothing_but_a_seed_does(poland, forget, monkeypatch):
    def run(**where):
        return gt.locate_depots(
            poland, add={"Łódź": 20}, draws=6, demand_spread=0.2, rate_spread=0.1, **where
        )

    class Interrupter:
        def track(self, items, label):
            for done, item in enumerate(items):
                if (label, done) == ("Solving draws", 4):
                    raise KeyboardInterrupt
                yield item

        def announce(self, text, is_search):
            pass

    shared = run(workers=2).confidence
    forget()
    with reporting_to(Interrupter()), pytest.raises(KeyboardInterrupt):
        run(workers=1)
    solved, solve = [], Trial.solve
    monkeypatch.setattr(Trial, "solve", lambda trial, number: solved.append(number) or solve(trial, number))
    assert run(workers=1).confidence == shared
    assert solved == [5, 6]
    assert shared["wins"] == [{"opened": ["Łódź"], "share": 1}]
    assert run(seed=1).confidence["saving"] != shared["saving"]


def test_a_cluster_gives_the_same(offers, forget):
    from distributed import LocalCluster

    def run(**where):
        return gt.locate_depots(gt.read(*offers), choose=1, draws=4, demand_spread=0.2, **where).confidence

    here = run(workers=1)
    forget()
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **loopback) as cluster:
        assert run(scheduler=cluster.scheduler_address) == here


def test_a_closure_is_named_and_flows_that_break_a_limit_are_counted(poland, write_csv):
    study = gt.locate_depots(poland, add={"Łódź": 60}, close=["Brzeg"], draws=1)
    assert str(study).startswith("Over 1 draw, opening Łódź and closing Brzeg ")
    network = gt.read(write_csv("name,lat,lon,supply,demand\nOld,52.2,21,1,\nNew,50.1,19.9,1,\nA,50,19,,1"))
    plan = gt.solve(network, rules=gt.Rules(max_km=gt.solve(network).flows["km"][0] + 0.01))
    found = gt.compare(write_csv("from,to,units\nOld,A,1"), plan, draws=12).confidence
    assert "draws-break-rules" in [each["code"] for each in found["warnings"]]


def test_draws_with_no_plan_are_counted(write_csv, cli):
    inputs = write_csv(SITES.replace("1000", "100.5")), write_csv(LANES)
    is_short = scenario_demands(gt.read(*inputs), 10, 0).sum(axis=1) > 201
    asked = ("depots", *inputs, "--choose", 1, "--draws", 10, "--demand-spread", "20%")
    found = cli(*asked, "--meet-demand", "--json").json["confidence"]
    assert 0 < found["without_plan"] == is_short.sum() < 10
    assert sum(win["share"] for win in found["wins"]) == pytest.approx(1 - is_short.mean())
    assert f"In {is_short.sum()} of 10 draws, no plan obeys the rules" in cli(*asked, "--meet-demand").out
    assert f"In {is_short.sum()} of 10 draws, demand goes unmet" in cli(*asked).out


def test_draws_with_no_proof_are_counted(offers, monkeypatch):
    choose = Trial._choose

    def cut_short(*arguments):
        best, is_open = choose(*arguments)
        return replace(best, status="feasible"), is_open

    monkeypatch.setattr(Trial, "_choose", cut_short)
    study = gt.locate_depots(gt.read(*offers), choose=1, draws=3, rate_spread=0.1)
    assert study.confidence["unproven"] == 3
    assert "In 3 of 3 draws, a plan is not proven optimal" in str(study)


def test_a_shortlist_is_stated(poland):
    study = gt.locate_depots(poland, anywhere=True, supply=20, min_population=50_000, draws=2)
    assert "draws-shortlist" in [each["code"] for each in study.confidence["warnings"]]
    assert "Each draw chose among" in str(study)


def test_the_page_and_the_chart(cli, offers, write_csv, tmp_path):
    today = write_csv(TODAY)
    run = cli("solve", *offers, "--current", today, "--draws", 4, "--rate-spread", "10%", "--out", "out")
    page, headline = (tmp_path / "out/report.html").read_text("utf-8"), run.out.splitlines()[0]
    assert headline.startswith("The plan's sites are best in 100 % of 4 draws, and it saves")
    assert headline.removeprefix("The plan's") in page
    assert "Near and Far, recommended" in page and "Figure: confidence" in page
    assert (tmp_path / "out/confidence.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["depots", "--draws", 9], "Nothing would vary"),
        (["depots", "--draws", 9, "--rate-spread", "0%"], "Nothing would vary"),
        (["depots", "--demand-spread", "20%"], "--demand-spread can only go with --draws"),
        (["solve", "--seed", 1, "--workers", 2], "--seed and --workers can only go with --draws"),
        (["depots", "--draws", 0], "Give a whole number from 1"),
        (["depots", "--draws", 9, "--rate-spread", 10], "with its percent sign"),
        (["depots", "--draws", 9, "--workers", 0], "Give a whole number from 1 to 256"),
        (["solve", "--draws", 9, "--rate-spread", "10%"], "--current FILE"),
    ],
)
def test_refusals(cli, offers, arguments, message):
    run = cli(arguments[0], *offers, *arguments[1:])
    assert (run.status, run.out) == (2, "") and message in run.err


def test_nothing_of_it_is_loaded_or_shown_unasked(offers, write_csv):
    script = (
        "import sys; from geotransport.cli import main; main(sys.argv[1:]);"
        "assert not [m for m in sys.modules if 'studies.draws' in m or 'scenarios.engine' in m]"
    )
    command = [sys.executable, "-c", script, "solve", *offers, "--current", write_csv(TODAY), "--json"]
    out = subprocess.run(command, capture_output=True, check=True).stdout
    assert b'"fair_saving"' in out and b"confidence" not in out
