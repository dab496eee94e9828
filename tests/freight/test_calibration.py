"""Tariffs that are fitted to histories which were billed by known ones."""

import numpy as np
import pandas as pd
import pytest

import geotransport as gt

TARIFFS = {
    "linear": lambda km, kg: np.maximum(35, 12 + 0.0004 * km * kg + 0.05 * kg),
    "degressive": lambda km, kg: 8 + 0.09 * kg**0.65 * km**0.55,
    "zones": lambda km, kg: np.maximum(29, (1 + np.searchsorted([80, 200, 400], km) / 2) * (15 + 0.07 * kg)),
    "by the truck": lambda km, kg: 60 + 1.3 * km + 0 * kg,
}


def history(tariff, count=1500, seed=0):
    random = np.random.default_rng(seed)
    km, customer = random.uniform(5, 700, 150).round(), random.integers(150, size=count)
    kg = random.lognormal(5.5, 1, count).clip(5, 9000).round()
    return pd.DataFrame(
        {
            "date": np.datetime64("2025-01-01") + np.sort(random.integers(365, size=count)).astype("m8[D]"),
            "from": "Plant",
            "to": [f"Customer {number}" for number in customer],
            "km": km[customer],
            "kg": kg,
            "freight": (tariff(km[customer], kg) * random.normal(1, 0.03, count)).round(2),
        }
    )


def charges(card, km, kg, **columns):
    loads = pd.DataFrame({"from": "A", "to": "B", "km": km, "kg": kg, **columns})
    return gt.price(loads, card).shipments.charge.to_numpy()


@pytest.mark.slow
@pytest.mark.parametrize("name", TARIFFS)
def test_a_known_tariff_is_found_and_never_falls_with_km_or_weight(name):
    found = gt.calibrate(history(TARIFFS[name]))
    assert found.holdout["shipments"] == 300
    assert found.holdout["error"] < 0.06
    assert abs(found.holdout["bias"]) < 0.015
    edges = [np.unique(found.rates.filter(like=measure).to_numpy(float)) for measure in ("km_", "kg_")]
    km, kg = (
        np.unique([*np.geomspace(1, 30_000, 20), *ends[np.isfinite(ends) & (ends > 0)] + step])
        for ends, step in zip(edges, (0.01, 0.01), strict=True)
    )
    table = charges(found.rates, np.repeat(km, len(kg)), np.tile(kg, len(km))).reshape(len(km), len(kg))
    assert min(np.diff(table, axis=0).min(), np.diff(table, axis=1).min()) >= -1e-6


def test_the_holdout_is_the_last_fifth_by_date_and_unseen():
    shipments = history(TARIFFS["linear"], 500)
    shipments.loc[400:, "date"] = np.datetime64("2026-02-01")
    shipments.loc[400:, "freight"] *= 1.25
    holdout = gt.calibrate(shipments.sample(frac=1, random_state=0)).holdout
    assert holdout["paid"] == pytest.approx(shipments.freight[400:].sum())
    assert holdout["bias"] == pytest.approx(1 / 1.25 - 1, abs=0.015)


def test_slips_of_the_pen_do_not_bend_the_tariff():
    shipments = history(TARIFFS["linear"])
    shipments.loc[::100, "freight"] *= 100
    found = gt.calibrate(shipments)
    truth = TARIFFS["linear"](shipments.km, shipments.kg)
    assert charges(found.rates, shipments.km, shipments.kg).sum() == pytest.approx(truth.sum(), rel=0.01)
    assert "freight-outliers" in [warning.code for warning in found.warnings]


def test_ordinary_surcharges_stay_in_the_total():
    shipments = history(TARIFFS["linear"])
    shipments.loc[::5, "freight"] *= 1.8
    total = charges(gt.calibrate(shipments).rates, shipments.km, shipments.kg).sum()
    assert total == pytest.approx(shipments.freight.sum(), rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("column", "names"), [("carrier", ("Cheap", "Dear")), ("mode", ("road", "air"))])
def test_carriers_and_modes_are_fitted_apart(column, names):
    shipments = history(TARIFFS["linear"], 800).assign(**{column: np.tile(names, 400)})
    shipments.loc[1::2, "freight"] *= 2
    card = gt.calibrate(shipments).rates
    totals = [charges(card, shipments.km, shipments.kg, **{column: name}).sum() for name in names]
    truth = TARIFFS["linear"](shipments.km, shipments.kg).sum()
    assert totals == pytest.approx([truth, 2 * truth], rel=0.02)


def test_a_price_that_ignores_distance_is_warned_of():
    for tariff, is_warned in ((lambda km, kg: 20 + 0.1 * kg, True), (TARIFFS["linear"], False)):
        warnings = gt.calibrate(history(tariff, 400)).warnings
        assert ("km-explain-little" in [warning.code for warning in warnings]) == is_warned


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_the_fitted_tariff_chooses_the_depot_that_the_true_one_does(seed):
    random = np.random.default_rng(seed)
    towns = random.uniform((49.5, 15), (54, 23), (80, 2))[random.integers(80, size=1500)]
    shipments = pd.DataFrame(
        {
            "date": "2025-06-02",
            "from": "Plant",
            "from_lat": 52.4,
            "from_lon": 16.9,
            "to_lat": towns[:, 0],
            "to_lon": towns[:, 1],
        }
    ).assign(kg=random.lognormal(5.5, 1, 1500).clip(5, 9000).round())
    card = pd.DataFrame({"leg": "outbound", "price": [0.9], "per": "t-km", "base": 25, "min_charge": 40})
    billed = gt.price(shipments, card, roads="straight").shipments.charge * random.normal(1, 0.03, 1500)
    opened = [
        gt.locate_depots(gt.read(*inputs, roads="straight"), anywhere=True, min_population=190_000).opened
        for inputs in ([shipments, card], [shipments.assign(freight=billed)])
    ]
    assert opened[0] == opened[1]


def test_the_study_that_calibrate_writes_repeats_the_bill(cli, tmp_path):
    shipments = history(TARIFFS["degressive"], 600)
    shipments.to_csv(tmp_path / "shipments.csv", index=False)
    assert cli("calibrate", "shipments.csv", "--out", "out").status == 0
    assert cli("price", "shipments.csv", "out/rates.csv", "--json").json["total"] == pytest.approx(
        shipments.freight.sum(), rel=0.005
    )
    today = cli("solve", "out/study.toml", "--json").json["current"]
    assert today["totals"]["cost"] == pytest.approx(shipments.freight.sum(), rel=0.01)


@pytest.mark.slow
def test_real_parcels_are_priced_nearly_as_well_as_by_gradient_boosting(shared):
    holdout = gt.calibrate(shared / "history/olist-2017.csv.gz", country="BR", roads="straight").holdout
    assert holdout["error"] <= 0.28
    assert abs(holdout["bias"]) <= 0.03
