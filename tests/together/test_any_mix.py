"""Any mix of the features gives the optimum of a model that is written apart, or is refused with a reason."""

import json
from contextlib import nullcontext
from itertools import combinations
from pathlib import Path

import pytest
from together.companies import CAPACITY, FEATURES, TRUCK_KG_PER_KM, UNIT_KG, random_company
from together.textbook import Textbook

import geotransport as gt

ALL = range(64)
REFUSED = {"card": "rate card", "part loads": "--load-factor"}
"""Beside whole trucks, and what the reason names."""


def seeds(quick, every):
    slow = [pytest.param(seed, marks=pytest.mark.slow) for seed in every if seed not in quick]
    return pytest.mark.parametrize("seed", [*quick, *slow])


def close_to(figure):
    return pytest.approx(figure, rel=1e-7, abs=1e-6)


def reasons_to_refuse(company):
    return [reason for name, reason in REFUSED.items() if {name, "whole trucks"} <= company.features]


def textbook_for(company):
    """It sets the company's cap halfway between the cheapest plan and the cleanest, so that it binds."""
    textbook = Textbook(company)
    if "cap" in company.features and (best := textbook.best()):
        company.options["co2-cap"] = round((best.co2_kg + textbook.best(textbook.co2).co2_kg) / 2 + 0.5)
        textbook.cap(company.options["co2-cap"])
    return textbook


def command_line(company):
    words = ["depots" if "choose" in company.options else "solve"]
    for name, table in company.tables().items():
        table.to_csv(f"{name}.csv", index=False)
        words.append(f"{name}.csv")
    for flag, value in company.options.items():
        words += [f"--{flag}"] if value is True else [f"--{flag}", value]
    return words


def in_python(company):
    options = {flag.replace("-", "_"): value for flag, value in company.options.items()}

    def among(names):
        return {name: options[name] for name in names.split() if name in options}

    loads = {"load_factor": 0.8, "empty_running": 0.25} if "part loads" in company.features else {}
    lorry = gt.Vehicle("lorry", co2_kg_per_km=TRUCK_KG_PER_KM, capacity=CAPACITY, unit_kg=UNIT_KG, **loads)
    prices = among("rate truck_rate inbound_rate carbon_price")
    tariff = gt.Tariff(**prices, fuel_surcharge=0.12 * bool(company.card))
    rules = gt.Rules(
        **among("choose max_km single_source whole_trucks"),
        service=[*among("service").values()],
        co2_cap_kg=options.get("co2_cap"),
    )
    network = gt.read(*company.tables().values(), tariff=tariff, vehicle=lorry, **among("periods"))
    return network.replace(rules=rules)


def test_the_seeds_hold_every_pair_of_features():
    held = {pair for seed in ALL for pair in combinations(sorted(random_company(seed).features), 2)}
    assert held == set(combinations(sorted(FEATURES), 2))


@seeds(range(10), ALL)
def test_the_command_line_and_python_find_the_optimum_of_a_model_written_apart(cli, seed):
    company = random_company(seed)
    if reasons := reasons_to_refuse(company):
        run = cli(*command_line(company))
        assert (run.status, "--whole-trucks" in run.err) == (2, True)
        assert any(reason in run.err for reason in reasons)
        with pytest.raises(gt.InputError, match="--whole-trucks"):
            gt.solve(in_python(company))
        return
    best = textbook_for(company).best()
    run = cli(*command_line(company), "--json")
    if best is None:
        assert (run.status, "--service" in run.err) == (3, True), run.err
        with pytest.raises(gt.InfeasibleError, match="--service"):
            gt.solve(in_python(company))
        return
    plan = gt.solve(in_python(company))
    assert (plan.status, plan.cost) == ("optimal", close_to(best.cost))
    assert plan.statement().totals["co2_kg"] == close_to(plan.co2_kg)
    if "choose" not in company.options:
        assert (run.json["flows"], run.json["totals"]) == tuple(map(plan.to_dict().get, ("flows", "totals")))
    elif not run.json["caveats"]:
        assert run.json["after"]["totals"]["cost"] == close_to(best.cost)
    else:
        # The site is then chosen on equal terms, and not by the totals.
        assert run.json["after"]["totals"]["cost"] >= best.cost - 1e-6


@seeds([7, 9, 35, 44], [2, 6, 11, 14, 18, 23, 30, 42])
def test_every_other_way_to_the_plan_agrees(cli, seed):
    company = random_company(seed)
    company.options.pop("choose", None)
    textbook, network = textbook_for(company), in_python(company)
    plan, cost = gt.solve(network), close_to(textbook.best().cost)

    inputs = [word for word in command_line(company) if str(word).endswith(".csv")]
    keys = {"inputs": inputs, **company.options}
    Path("study.toml").write_text("\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items()))
    assert cli("solve", "study.toml", "--json").json["totals"]["cost"] == cost

    gt.write(plan, "plan.json")
    assert gt.solve(gt.read("plan.json")).cost == cost

    graph = network.to_networkx()
    is_whole = graph.graph.get("_is_whole", True)
    assert is_whole or "periods" in company.features
    with nullcontext() if is_whole else pytest.raises(gt.InputError, match="expanded over time"):
        assert gt.solve(graph).cost == cost

    today = cli("solve", "study.toml", "--current", flows_file(plan), "--json").json
    assert (today["current"]["totals"]["cost"], today["current"]["violations"]) == (cost, [])
    assert today["fair_saving"] == close_to(0)

    cheapest, *_, cleanest = gt.pareto_front(network, max_points=2).points * 2
    assert cheapest.cost == cost
    assert cleanest.co2_kg == close_to(textbook.best(textbook.co2).co2_kg)


def flows_file(plan):
    gt.write(plan, "today.csv")
    return "today.csv"
