"""What is said when the clock stops a search. The limit is too short for any work, so nothing is timed."""

import numpy as np
import pandas as pd
import pytest

import geotransport as gt
from geotransport.model.clock import Clock

NO_TIME_S = 1e-9


@pytest.fixture(scope="module")
def network():
    """Each supplier holds exactly what five of the recipients need, so single sourcing can meet all demand."""
    random = np.random.default_rng(1)
    demand = random.integers(20, 90, 30)
    sites = pd.DataFrame(
        {
            "name": [f"S{row}" for row in range(6)] + [f"R{row}" for row in range(30)],
            "role": ["supplier"] * 6 + ["recipient"] * 30,
            "quantity": [*demand.reshape(6, 5).sum(axis=1), *demand],
            "lat": random.uniform(49, 52, 36),
            "lon": random.uniform(8, 12, 36),
            "vehicle": ["van", "rigid"] * 3 + [""] * 30,
        }
    )
    return gt.Network(sites, roads="straight")


def test_a_share_that_runs_out_counts_only_under_a_limit():
    for limit_s, expected in ((3600, True), (None, False)):
        clock = Clock(limit_s)
        with clock.share(1, most_s=NO_TIME_S):
            pass
        assert clock.has_run_out is expected


@pytest.mark.slow
def test_demand_is_not_called_impossible_without_proof(network):
    options = {"rules": gt.Rules(single_source=True, meet_demand=True), "time_limit_s": NO_TIME_S}
    for study in (
        lambda: gt.solve(network, **options),
        lambda: gt.pareto_front(network, **options),
        lambda: gt.locate_depots(network, anywhere=True, supply=1, min_population=500_000, **options),
    ):
        with pytest.raises(gt.GeotransportError, match="Allow more time"):
            study()


def test_an_unproven_town_is_not_mapped_as_exact(network):
    options = {"rules": gt.Rules(whole_trucks=True), "vehicle": gt.Vehicle(capacity=13)}
    study = gt.locate_depots(
        network, anywhere=True, supply=40, min_population=500_000, time_limit_s=NO_TIME_S, **options
    )
    assert len(study.ranking) == 1
    assert not study._study.ranking.is_exact.any()


def test_a_saving_between_unproven_plans_says_so(network):
    study = gt.locate_depots(
        network,
        add={(50, 10): 40},
        rules=gt.Rules(whole_trucks=True),
        vehicle=gt.Vehicle(capacity=13),
        time_limit_s=NO_TIME_S,
    )
    assert study.after.status == "feasible"
    assert f"the saving is from {study.before.lower_bound - study.after.cost:,.0f}" in str(study)
