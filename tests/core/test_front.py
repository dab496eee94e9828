import numpy as np
import pytest
from brute_force import FEATURES, tiny

import geotransport as gt

LINEAR = (
    "lane limits",
    "max km",
    "handling",
    "shortage cost",
    "depot",
    "carbon price",
    "products",
    "meet demand",
)


def undominated(plans):
    front = []
    for cost, co2 in sorted((round(cost, 7), round(co2, 7)) for cost, co2 in plans):
        if not front or co2 < front[-1][1]:
            front.append((cost, co2))
    return front


def corners(front):
    kept = []
    for point in front:
        while len(kept) > 1 and np.linalg.det(np.subtract([kept[-1], point], kept[-2])) <= 1e-5:
            kept.pop()
        kept.append(point)
    return kept


@pytest.mark.parametrize("emissions", [(), ("per-lane",)], ids=["trips", "per-lane"])
@pytest.mark.parametrize("feature", FEATURES[:-1])
@pytest.mark.slow
def test_the_front_agrees_with_brute_force(feature, emissions):
    for seed in range(2):
        case = tiny(tuple(dict.fromkeys((feature, "handling", *emissions))), seed)
        if case.best() is None:
            continue
        cap = case.rules.get("co2_cap_kg", np.inf)
        expected = undominated(plan for plan in case.plans()[0] if plan[1] <= cap + 1e-9)
        if feature in LINEAR and not emissions:
            expected = corners(expected)
        front = gt.pareto_front(case.network())
        assert front.complete
        assert np.array([(point.cost, point.co2_kg) for point in front.points]) == pytest.approx(
            np.array(expected)
        )


@pytest.mark.slow
def test_the_case_study_has_three_points(cli, examples, tmp_path):
    flags = "--emissions", "per-lane", "--json", "--out", "out", "--dpi", 40
    front = cli("tradeoff", examples / "case-study/costs.csv", *flags).json
    found = [(point["totals"]["cost"], round(point["totals"]["co2_kg"], 1)) for point in front["points"]]
    assert (front["complete"], found) == (True, [(102_152, 3093.2), (102_201, 2902.7), (106_191, 2834.5)])
    assert {path.name for path in tmp_path.glob("out/*.png")} == {"front.png", "ends.png"}


def test_proportional_co2_is_said_to_be(poland):
    front = gt.pareto_front(poland)
    assert (front.complete, [point.cost for point in front.points]) == (True, [gt.solve(poland).cost])
    assert "cheapest plan is already the cleanest" in str(front)


@pytest.mark.slow
@pytest.mark.parametrize("rules", [gt.Rules(), gt.Rules(single_source=True)], ids=["linear", "integer"])
def test_a_long_front_gives_a_spread_with_both_ends(write_csv, rules):
    # Each recipient can save 10 km for an extra cost of its number.
    sites = "name,supply,demand\nNear,99,\nFar,99,\n" + "\n".join(f"R{n},,1" for n in range(1, 21))
    lanes = "from,to,km,unit_cost\n" + "\n".join(f"Near,R{n},10,{n + 1}\nFar,R{n},20,1" for n in range(1, 21))
    network = gt.read(write_csv(sites), write_csv(lanes)).replace(
        rules=rules, vehicle=gt.Vehicle("own", co2_kg_per_km=1)
    )
    spread = gt.pareto_front(network, max_points=6)
    whole = [(20 + count * (count + 1) / 2, 400 - 10 * count) for count in range(21)]
    found = [(point.cost, point.co2_kg) for point in spread.points]
    assert (spread.complete, len(found), found[0], found[-1]) == (False, 6, whole[0], whole[-1])
    assert set(found) < set(whole)
    assert {point.status for point in spread.points} == {"optimal"}
    assert [(point.cost, point.co2_kg) for point in gt.pareto_front(network).points] == whole
