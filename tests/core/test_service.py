"""Targets for service, and depots sited for it."""

import itertools
import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from scipy.sparse import csgraph, csr_array

import geotransport as gt
from geotransport.model.clock import Clock
from geotransport.solvers.covering import Cover, fewest_covering, least_farthest, most_covered

SITES = "name,supply,demand\nCheap,100,\nNear,30,\nA,,20\nB,,20\nC,,10"
LANES = """from,to,km,hours,unit_cost
Cheap,A,300,5,1
Cheap,B,300,5,1
Cheap,C,100,2,1
Near,A,50,1,3
Near,B,80,3,6
Near,C,90,1,9"""


@pytest.fixture
def files(write_csv):
    return write_csv(SITES, "sites.csv"), write_csv(LANES, "lanes.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("targets", "cost", "shares"),
    [
        (["0%@100km"], 50, [0.2]),
        (["100km"], 50, [0.2]),
        (["50%@100km"], 50 + 15 * 2, [0.5]),
        (["61 % @ 62.2 mi"], 50 + 20 * 2 + 5, [0.62]),
        (["80%@100km"], 50 + 20 * 2 + 10 * 5, [0.8]),
        (["50%@60min", "0%@2h"], 50 + 20 * 2 + 5 * 8, [0.5, 0.6]),
    ],
)
def test_a_target_is_met_in_the_cheapest_way(cli, files, targets, cost, shares):
    plan = cli("solve", *files, *(f"--service={each}" for each in targets), "--json", "--out", "out").json
    assert (plan["status"], plan["totals"]["cost"]) == ("optimal", cost)
    assert [each["share"] for each in plan["totals"]["service"]] == shares
    assert cli("solve", "out/plan.json", "--json").json["totals"] == plan["totals"]


def test_the_document_and_the_report_say_who_is_out_of_reach(cli, files, tmp_path):
    plan = cli("solve", *files, "--service", "50%@100km", "--json", "--out", "out", "--excel").json
    assert plan["totals"]["service"] == [
        {"within_km": 100, "within_hours": None, "target": 0.5, "share": 0.5}
    ]
    assert (plan["schema"], plan["totals"]["longest_km"]) == (2, 300)
    assert [site["out_of_reach"] for site in plan["sites"]] == [0, 0, 5, 20, 0]
    page = (tmp_path / "out/report.html").read_text("utf-8")
    # A point is half a unit: at 2 more from A, then at 5 more from B, up to 80 %.
    steps = page[page.index("What each further point") : page.index("Out of reach</h3>")]
    cells = " ".join(re.sub("<.*?>", " ", steps).split())
    assert "20 % 50.00 0.00 – 22 % 52.00 2.00 1.00" in cells
    assert "80 % 140.00 90.00 2.50" in cells


@pytest.mark.parametrize(
    ("targets", "words"),
    [
        (["90%@100km"], ["The best is 80 %", "B (10)", "--service 80%@100km"]),
        (["100%@60km"], ["The best is 40 %", "B (20) and C (10)"]),
        (["80%@100km", "60%@1h"], ["beside 80 % within 100 km", "The best is 40 %"]),
    ],
)
def test_a_target_out_of_reach_names_the_best_share(cli, files, targets, words):
    run = cli("solve", *files, *(f"--service={each}" for each in targets))
    assert run.status == 3
    assert [word for word in words if word not in run.err] == []


@pytest.mark.parametrize(
    "target", ["95@250km", "120%@5km", "95%", "95%@250", "95%@1,000km", "-5%@2h", "5%@2 days"]
)
def test_a_target_that_is_not_understood_is_refused(cli, files, target):
    run = cli("solve", *files, f"--service={target}")
    assert (run.status, "95%@250km" in run.err) == (2, True)


def test_a_limit_on_lanes_that_bars_the_way_to_a_depot_names_the_target(cli, write_csv):
    sites = write_csv("name,role,quantity\nPlant,supplier,9\nHub,depot,9\nShop,recipient,5", "sites.csv")
    lanes = write_csv("from,to,km\nPlant,Hub,900\nHub,Shop,40", "lanes.csv")
    run = cli("solve", sites, lanes, "--max-km", 100, "--meet-demand")
    assert run.status == 3
    assert "bars inbound legs, to Hub" in run.err
    assert "--service 100%@100km" in run.err
    assert cli("solve", sites, lanes, "--service", "100%@100km", "--json").json["totals"]["units"] == 5


def test_scenarios_set_and_lift_targets(cli, files, write_csv):
    study = write_csv(
        'inputs = ["sites.csv", "lanes.csv"]\nservice = "50%@100km"\n'
        '[[scenario]]\nname = "more"\nservice = ["80%@100km"]\n'
        '[[scenario]]\nname = "none"\nservice = false\n[[scenario]]\nname = "all"\nservice = "90%@100km"',
        "study.toml",
    )
    table = gt.run_scenarios(study, workers=1).table
    assert table.cost.fillna(-1).tolist() == [80, 140, 50, -1]


class Case:
    """A plant, five candidates and eight recipients, with an integer model written apart from ours."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.is_through, products = seed % 2, 1 + (seed % 4 == 3)
        self.demand = random.integers(1, 9, (8, products))
        total = self.demand.sum(axis=0)
        self.supply = (total * random.choice([0.7, 1.5, 1.5] if self.is_through else [0.3, 1.5])).round()
        self.size = (total.sum() * random.choice([0.25, 2]) * random.uniform(0.7, 1.3, 5)).round()
        self.fixed, self.inbound = random.integers(0, 60, 5), random.integers(0, 5, 5)
        self.km = random.integers(10, 200, (6, 8))
        self.km[0] += 100
        self.price = random.integers(1, 30, (6, 8))
        senders, kinds = ["Plant", *(f"D{n}" for n in range(5))], ["x", "y"][:products]
        rows = [
            ("Plant", "supplier", units, kind, False, 0)
            for kind, units in zip(kinds, self.supply, strict=True)
        ]
        role, kind = ("depot", "") if self.is_through else ("supplier", "x")
        rows += [(name, role, self.size[n], kind, True, self.fixed[n]) for n, name in enumerate(senders[1:])]
        rows += [
            (f"C{j}", "recipient", units, kinds[k], False, 0) for (j, k), units in np.ndenumerate(self.demand)
        ]
        lanes = [(senders[i], f"C{j}", km, self.price[i, j]) for (i, j), km in np.ndenumerate(self.km)]
        lanes += [
            ("Plant", name, 999, self.inbound[n]) for n, name in enumerate(senders[1:]) if self.is_through
        ]
        self.network = gt.Network(
            pd.DataFrame(rows, columns=["name", "role", "quantity", "product", "candidate", "fixed_cost"]),
            pd.DataFrame(lanes, columns=["from", "to", "km", "unit_cost"]),
        )
        self.sender, self.recipient, self.product = np.indices((6, 8, products)).reshape(3, -1)

    def best(self, aim, *, count=None, delivering=0, near=0, longest_km=np.inf, opened=None):
        """The least of `aim` on the last legs and the candidates; None where there is no plan."""
        sender, free = self.sender, np.zeros(5)
        km = self.km[sender, self.recipient]
        rows = [(np.r_[sender == n + 1, -self.size[n] * (np.arange(5) == n)], -np.inf, 0) for n in range(5)]
        for k, units in enumerate(self.supply):
            rows.append((np.r_[(self.product == k) & ((sender == 0) | self.is_through), free], 0, units))
            rows += [
                (np.r_[(self.product == k) & (self.recipient == j), free], 0, self.demand[j, k])
                for j in range(8)
            ]
        rows += [(np.r_[km > 0, free], delivering, np.inf), (np.r_[km <= 90, free], near, np.inf)]
        rows.append((np.r_[0 * km, free + 1], count or 0, 5 if count is None else count))
        unit_cost = self.price[sender, self.recipient] + np.r_[0, self.inbound * self.is_through][sender]
        cost = {
            "units": np.r_[-np.sign(km), free],
            "near": np.r_[-1 * (km <= 90), free],
            "count": np.r_[0 * km, free + 1],
            "cost": np.r_[unit_cost, self.fixed],
        }[aim]
        fixed = [f"D{n}" in (opened or ()) for n in range(5)]
        found = optimize.milp(
            cost,
            constraints=optimize.LinearConstraint(*map(np.array, zip(*rows, strict=True))),
            integrality=np.ones(len(cost)),
            bounds=optimize.Bounds(
                np.r_[0 * km, fixed],
                np.r_[np.where(km > longest_km, 0, np.inf), free + 1 if opened is None else fixed],
            ),
            options={"mip_rel_gap": 0},
        )
        return abs(round(found.fun)) if found.success else None

    def study(self, share, **asked):
        return gt.locate_depots(self.network, rules=gt.Rules(service=f"{share}%@90km"), **asked)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_every_objective_agrees_with_another_model(seed):
    case = Case(seed)
    demand, held = case.demand.sum(), {"count": 2, "delivering": case.best("units", count=2)}
    most = case.best("near", **held)
    study = case.study(0, choose=2, objective="coverage")
    assert (study.after.status, study.after.totals.units) == ("optimal", held["delivering"])
    assert study.after.totals.service[0].share == pytest.approx(most / demand)
    assert study.after.cost == case.best("cost", **held, near=most, opened=study.opened)

    share = int(100 * most / demand) - 3
    after = case.study(share, choose=2).after
    assert (after.status, after.cost) == ("optimal", case.best("cost", **held, near=share * demand / 100))
    if most < demand:
        with pytest.raises(
            gt.InfeasibleError, match=f"The best is {int(1000 * most / demand + 1e-9) / 10:g} %"
        ):
            case.study(100 * (most + 0.5) / demand, choose=2)

    study = case.study(share, objective="fewest")
    rules = {"delivering": case.best("units"), "near": share * demand / 100}
    assert (study.after.status, len(study.opened)) == ("optimal", case.best("count", **rules))
    assert study.after.cost == case.best("cost", **rules, opened=study.opened)

    study = case.study(0, choose=2, objective="farthest")
    longest_km = study.after.totals.longest_km
    assert (study.after.status, study.after.totals.units) == ("optimal", held["delivering"])
    assert case.best("count", **held, longest_km=longest_km - 0.5) is None
    assert study.after.cost == case.best("cost", **held, longest_km=longest_km, opened=study.opened)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_covering_agrees_with_trying_every_choice(seed):
    random = np.random.default_rng(seed)
    spots = random.uniform(0, 1000, (2, 916)).T @ [1, 1j]
    km = abs(spots[:16, None] - spots[16:]).round() if seed % 2 else random.integers(1, 1000, (16, 30)) * 1.0
    units = random.integers(1, 30, km.shape[1]) * (1.0 if seed < 4 else 0.37)
    choices = {n: km[list(itertools.combinations(range(16), n))].min(axis=1) for n in range(1, 5)}
    most = {n: ((nearest <= 250) @ units).max() for n, nearest in choices.items()}
    cover = Cover.of(csr_array((km <= 250) * 1.0), units)
    for count, nearest in choices.items():
        picked = most_covered(cover, count, Clock())
        assert [picked.value, picked.bound, cover.covered(picked.is_chosen)] == pytest.approx(
            [most[count]] * 3
        )
        picked = fewest_covering([cover], [most[count]], Clock())
        assert (picked.value, picked.bound) == (count, count)
        picked = least_farthest(km, np.full(len(units), np.inf), count, Clock())
        assert (
            picked.value
            == picked.bound
            == km[picked.is_chosen].min(axis=0).max()
            == nearest.max(axis=1).min()
        )
        whole = Cover.of(csr_array((km <= picked.value) * 1.0), units)
        picked = fewest_covering([whole, cover], [units.sum(), 1], Clock())
        assert picked.value == picked.bound == whole.times_reached(picked.is_chosen).all() * count


@pytest.mark.parametrize(
    ("name", "total", "longest"), [("pmed1", 5819, 127), ("pmed6", 7824, 84), ("pmed11", 7696, 59)]
)
def test_published_medians_and_centres(shared, name, total, longest):
    (count, _, choose), *edges = np.loadtxt(shared / f"orlib/{name}.txt", dtype=int)
    lengths = np.zeros((count, count))
    for one, other, length in edges:
        lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = length
    sites, customers = (np.char.add(side, np.arange(count).astype(str)) for side in "SC")
    network = gt.Network(
        pd.concat(
            [pd.DataFrame({"name": sites, "candidate": True}), pd.DataFrame({"name": customers, "demand": 1})]
        ),
        pd.DataFrame(
            {
                "from": sites.repeat(count),
                "to": np.tile(customers, count),
                "km": csgraph.dijkstra(lengths).ravel(),
            }
        ),
        tariff=gt.Tariff(rate=1),
    )
    median, centre = (
        gt.locate_depots(network, choose=choose, objective=aim).after for aim in ("cost", "farthest")
    )
    assert (median.status, median.cost) == ("optimal", total)
    assert (centre.status, centre.totals.longest_km) == ("optimal", longest)


CUSTOMERS = "name,lat,lon,demand\nNorth,54.35,18.65,5\nSouth,50.06,19.94,4\nWest,52.41,16.93,3"
TOWNS = ("--anywhere", "--min-population", 4e5, "--roads", "straight")


def test_a_network_is_designed_from_recipients_alone(cli, write_csv, tmp_path):
    customers = write_csv(CUSTOMERS)
    assert "--anywhere" in cli("solve", customers).err
    run = cli(
        "depots",
        customers,
        *TOWNS,
        "--choose",
        2,
        "--objective",
        "coverage",
        "--service",
        "30km",
        "--out",
        "out",
    )
    study = json.loads((tmp_path / "out/depots.json").read_text("utf-8"))
    assert (study["before"], sorted(study["opened"])) == (None, ["Gdańsk", "Kraków"])
    assert [row["share"] for row in study["counts"][:3]] == pytest.approx([5 / 12, 0.75, 1])
    assert sorted(study["counts"][2]["opened"]) == ["Gdańsk", "Kraków", "Poznań"]
    assert [row["units"] for row in study["siting"]["best_alone"]] == [5, 4, 3]
    assert "for each number of depots" in run.out
    assert {"opportunity.png", "cost-by-count.png"} <= {path.name for path in (tmp_path / "out").iterdir()}
    assert cli("solve", "out/plan.json", "--json").json["totals"] == study["after"]["totals"]


def test_the_supply_of_a_new_network_is_shared_by_its_products(cli, write_csv):
    customers = write_csv(
        "name,lat,lon,demand,product\nNorth,54.35,18.65,5,a\nNorth,54.35,18.65,4,b\nSouth,50.06,19.94,1,b"
    )
    asked = ("depots", customers, *TOWNS, "--fixed-cost", 7, "--json")
    study = cli(*asked).json
    assert (study["opened"], study["after"]["totals"]["costs"]["fixed"]) == (["Gdańsk"], 7)
    study = cli(*asked, "--supply", 4, "--objective", "fewest", "--service", "10%@30km").json
    assert (len(study["opened"]), study["after"]["totals"]["unmet"]) == (3, 0)


def test_the_plan_before_is_shown_though_it_misses_the_target(cli, write_csv):
    sites = write_csv(CUSTOMERS.replace("demand", "demand,supply") + "\nPlant,52.23,21.01,,99")
    study = cli("depots", sites, *TOWNS, "--through", "--service", "40%@30km", "--json").json
    assert study["opened"] == ["Gdańsk"] == [row["id"] for row in study["ranking"]]
    shares = [study[plan]["totals"]["service"][0]["share"] for plan in ("before", "after")]
    assert shares == pytest.approx([0, 5 / 12])
    run = cli("depots", sites, *TOWNS, "--through", "--service", "70%@30km")
    assert (run.status, "raise --choose to 2" in run.err) == (3, True)


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        (["--objective", "coverage"], "needs a reach"),
        (["--objective", "fewest", "--service", "0%@9km"], "above 0%"),
        (["--objective", "fewest", "--service", "5%@9km", "--choose", 1], "--choose sets it"),
        (["--objective", "farthest", "--choose", 99], "Cannot choose 99"),
        (["--through"], "no goods to pass on"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(cli, write_csv, flags, word):
    run = cli("depots", write_csv(CUSTOMERS), *TOWNS, *flags)
    assert (run.status, word in run.err) == (2, True)


def test_a_scenario_file_asks_the_question(cli, write_csv):
    write_csv(CUSTOMERS, "customers.csv")
    keys = 'anywhere = true\nmin-population = 4e5\nobjective = "fewest"\nservice = "70%@30km"\nroads = "straight"'
    study = write_csv(f'inputs = ["customers.csv"]\n{keys}', "study.toml")
    assert sorted(cli("depots", study, "--json").json["opened"]) == ["Gdańsk", "Kraków"]
    assert "sets anywhere, min-population and objective" in cli("geocode", study).err


def test_draws_keep_the_targets_and_refuse_other_objectives(cli, write_csv):
    asked = ("depots", write_csv(CUSTOMERS), *TOWNS, "--service", "40%@30km", "--draws", 30, "--workers", 1)
    confidence = cli(*asked, "--demand-spread", "30%", "--json").json["confidence"]
    # Only the town that has 40 % of a draw's demand can be chosen in it.
    assert {town for win in confidence["wins"] for town in win["opened"]} <= {"Gdańsk", "Kraków"}
    assert 0 < confidence["without_plan"] < 30
    run = cli(*asked, "--objective", "fewest")
    assert (run.status, "--objective fewest" in run.err) == (2, True)


@pytest.mark.parametrize(
    "flags", [["--choose", 2], ["--choose", 2, "--objective", "coverage", "--service", "9km"]]
)
def test_candidates_with_several_products_are_named_in_every_table(cli, write_csv, flags):
    rows = [
        f"{name},52,{lon},{kind},9,,yes" for name, lon in (("P", 17), ("Q", 19), ("R", 21)) for kind in "ab"
    ]
    rows += [f"{name},52,{lon},{kind},,2," for name, lon in (("X", 17), ("Y", 21)) for kind in "ab"]
    sites = write_csv("\n".join(["name,lat,lon,product,supply,demand,candidate", *rows]))
    run = cli("depots", sites, *flags, "--roads", "straight")
    assert (run.status, "Opening P and R" in run.out) == (0, True)


@pytest.mark.parametrize(
    "places", ["name\nGdańsk{}\nKraków{}", "name,postcode,country\nA,80-001,PL{}\nB,30-001,PL{}"]
)
def test_recipients_alone_are_looked_up(cli, write_csv, places):
    customers = write_csv(places.replace("\n", ",demand\n", 1).format(",5", ",4"))
    assert sorted(cli("depots", customers, *TOWNS, "--choose", 2, "--json").json["opened"])[0].startswith(
        "Gdańsk"
    )
