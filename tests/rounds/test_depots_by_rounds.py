"""Sites that are chosen by what their rounds cost."""

import itertools
import math

import numpy as np
import pytest

import geotransport as gt

# Four shops lie 1 km apart, 100 km from the plant. The hub is 1 km from the first.
SPOTS = {"Plant": (0, 0), "Hub": (99, 0), "A": (100, 0), "B": (101, 0), "C": (102, 0), "D": (103, 0)}
SHOPS = "\n".join(f"{name},,1,,," for name in "ABCD")


def sites(fixed_cost, making=0):
    header = "name,supply,demand,fixed_cost,candidate,production_cost"
    return f"{header}\nPlant,9,,,,{making}\nHub,9,,{fixed_cost},yes,\n{SHOPS}"


@pytest.fixture
def depots(rounds, km_grid):
    def run(table, *options, spots=SPOTS):
        return rounds(table, "--rounds", "--capacity", 9, *options, command="depots", km=km_grid(spots))

    return run


def test_direct_trips_open_a_depot_that_rounds_do_not_need(depots, cli, write_csv, km_grid):
    # One round costs 206 from the plant and 8 from the hub. Four trips cost 812 and 20.
    found = depots(sites(300)).json
    assert (found["opened"], found["total_cost"], found["saving"]) == ([], 206, 0)
    assert found["direct_choice"] == {"opened": ["Hub"], "differs": True, "total_cost": 308}
    text = cli(
        "depots", write_csv(sites(300)), km_grid(SPOTS), "--rounds", "--capacity", 9, "--truck-rate", 1
    ).out
    assert "would open Hub instead, which costs 102.00 EUR more in all" in text
    assert (
        "by direct trips their last leg costs 792.00 EUR less, but in shared rounds 198.00 EUR less" in text
    )
    assert "optimal plan" not in text.lower()


def test_the_saving_is_that_of_the_rounds(depots):
    found = depots(sites(150)).json
    assert (found["opened"], found["total_cost"], found["totals"]["cost"]) == (["Hub"], 158, 8)
    assert [found[key]["totals"]["cost"] for key in ("before", "after")] == [206, 158]
    assert (found["saving"], found["fair_saving"], found["break_even_fixed_cost"]) == (48, 48, 198)
    assert not found["direct_choice"]["differs"]


def test_a_new_depot_pays_for_its_goods_as_the_plant_does(depots):
    found = depots(sites(150, making=10)).json
    assert [each["code"] for each in found["caveats"]] == ["free_stock"]
    assert (found["saving"], found["fair_saving"], found["total_cost"]) == (88, 48, 158)
    assert depots(sites(210, making=10)).json["opened"] == []


def test_a_number_to_choose_is_kept_to(depots):
    found = depots(sites(300), "--choose", 1).json
    assert (found["opened"], found["total_cost"], found["saving"]) == (["Hub"], 308, -102)


def test_closing_a_depot_is_priced_by_rounds(depots):
    found = depots(sites(50).replace("yes", ""), "--close", "Hub").json
    assert (found["closed"], found["saving"]) == (["Hub"], 58 - 206)


@pytest.mark.parametrize("seed", range(2))
def test_the_choice_is_the_best_of_every_possibility(depots, cheapest, seed):
    random = np.random.default_rng(seed)
    demand, fixed = dict(zip("ABCDE", [4, 3, 5, 2, 4], strict=True)), {"P": 40, "Q": 60, "R": 30}
    spots = dict(zip([*fixed, *demand], random.integers(0, 100, (8, 2)).tolist(), strict=True))
    rows = [f"{name},12,,{cost},yes" for name, cost in fixed.items()] + [
        f"{n},,{u},," for n, u in demand.items()
    ]
    found = depots(
        "\n".join(["name,supply,demand,fixed_cost,candidate", *rows]), "--round-cost", 10, spots=spots
    )
    least = min(
        sum(map(fixed.get, opened))
        + cheapest(spots, demand, dict.fromkeys(opened, 12), lambda s, km: sum(map(demand.get, s)) <= 9, 10)
        for count in (2, 3)
        for opened in itertools.combinations(fixed, count)
    )
    assert math.isclose(found.json["total_cost"], least)
    assert found.json["before"] is None


@pytest.mark.parametrize(
    ("options", "why"),
    [(["--draws", 5], "each draw"), (["--objective", "farthest", "--choose", 1], "goes by reach")],
)
def test_other_questions_are_refused_with_a_reason(depots, options, why):
    run = depots(sites(1), *options)
    assert run.status == 2 and why in run.err


def test_the_options_of_rounds_need_the_flag(cli, write_csv, km_grid):
    run = cli("depots", write_csv(sites(1)), km_grid(SPOTS), "--max-stops", 3)
    assert run.status == 2 and "--max-stops can only go with --rounds" in run.err


def test_a_scenario_file_and_python_ask_the_same(cli, write_csv, km_grid):
    files = [write_csv(sites(150)), km_grid(SPOTS)]
    keys = f"inputs = {[path.name for path in files]}\nrounds = true\n"
    keys += "capacity = 9\ntruck-rate = 1\nmax-stops = 2\nseed = 4"
    found = cli("depots", write_csv(keys, "study.toml"), "--json").json
    network = gt.read(*files, tariff=gt.Tariff(truck_rate=1))
    study = gt.locate_depots(network, rounds=True, max_stops=2, seed=4, vehicle=gt.Vehicle(capacity=9))
    assert found["total_cost"] == study.rounds.total_cost == 150 + 4 + 8
    assert (study.opened, len(study.rounds.rounds), list(study.cost_by_count().depots)) == (
        ("Hub",),
        2,
        [0, 1],
    )


@pytest.mark.slow
def test_a_depot_is_sited_anywhere(cli, examples):
    options = "--anywhere", "--supply", 60, "--min-population", 50_000, "--capacity", 24, "--truck-rate", 1
    found = cli("depots", examples / "poland/towns.csv", "--rounds", *options, "--json").json
    assert len(found["opened"]) == 1 and found["opened"][0] in {each["depot"] for each in found["rounds"]}
    assert (
        found["total_cost"]
        <= min(each["total_cost"] for each in found["tried"])
        < found["before"]["totals"]["cost"]
    )


@pytest.mark.slow
def test_prodhons_smallest_instance_gives_its_published_optimum(shared, tmp_path, cli, monkeypatch):
    monkeypatch.syspath_prepend(str(gt.__path__[0] + "/../benchmarks"))
    from rounds import prodhon_instance

    instance = prodhon_instance(shared / "rounds/coord20-5-1.dat")
    options = "--capacity", 70, "--truck-rate", 1, "--round-cost", 1000, "--json"
    found = cli("depots", *instance.write(tmp_path), "--rounds", *options).json
    assert instance.cost_of(found) <= 54_793 * 1.01
