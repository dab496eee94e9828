"""Small random companies that use any mix of the features, as the tables and options that a user would give."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

PLANTS, DEPOTS, SHOPS = ["P1", "P2"], ["D1", "D2", "T"], ["C1", "C2", "C3", "C4"]
CAPACITY, UNIT_KG, TRUCK_KG_PER_KM = 8, 1500, 0.9
# The chance that a company has each feature.
FEATURES = {
    "products": 0.5,
    "periods": 0.5,
    "depots": 0.8,
    "candidates": 0.5,
    "choose": 0.4,
    "rail": 0.5,
    "card": 0.35,
    "own costs": 0.3,
    "site costs": 0.6,
    "shortage": 0.3,
    "lane limits": 0.3,
    "max km": 0.25,
    "single source": 0.25,
    "whole trucks": 0.25,
    "service": 0.35,
    "carbon price": 0.4,
    "cap": 0.3,
    "part loads": 0.2,
}


@dataclass
class Company:
    features: set
    products: list
    periods: list
    sites: list
    """A row for each site, product and period. A depot takes any product."""
    lanes: list
    card: list
    options: dict
    """By the names of the flags."""

    def tables(self):
        tables = {"sites": self.sites, "lanes": self.lanes, "rates": self.card}
        return {name: pd.DataFrame(rows).dropna(axis=1, how="all") for name, rows in tables.items() if rows}


def random_company(seed):
    random = np.random.default_rng(seed)
    has = {name for name, chance in FEATURES.items() if random.random() < chance}
    if "depots" not in has:
        has -= {"rail", "candidates"}
    if "candidates" not in has:
        has -= {"choose"}

    def figure(low, high, feature=None, chance=1.0):
        value, is_given = int(random.integers(low, high)), random.random() < chance
        return value if is_given and feature in (None, *has) else None

    products = ["tea", "wine"] if "products" in has else [None]
    periods = ["Oct", "Nov", "Dec"] if "periods" in has else [None]
    depots = DEPOTS if "depots" in has else []
    if "whole trucks" in has:
        # Which keeps the search short.
        periods, depots = periods[-2:], depots[::2]
    sites = []
    for name in PLANTS + depots + SHOPS:
        own = {
            "name": name,
            "handling_cost": figure(1, 9, "site costs", 0.5),
            "handling_co2_kg": figure(1, 5, "site costs", 0.3),
        }
        if name in SHOPS:
            own |= {"role": "recipient", "shortage_cost": figure(20, 150, "shortage", 0.4)}
            own |= {"shipment_units": figure(1, CAPACITY, "card", 0.6)}
        else:
            own |= {"storage": figure(4, 30, "periods", 0.6), "holding_cost": figure(1, 6, "periods", 0.7)}
        if name in PLANTS:
            own |= {"role": "supplier", "shared_supply": figure(25, 60, "products", 0.3)}
            own |= {"opening_stock": figure(1, 12, "periods", 0.3)}
        if name in depots:
            fixed = figure(20, 400, "candidates", 1 if name == "D1" else 0.6)
            own |= {"role": "depot", "fixed_cost": fixed, "candidate": "yes" if fixed else None}
        for kind, period in product([None] if name in depots else products, periods):
            low, high = (1, 22 if period == "Dec" else 12) if name in SHOPS else (10, 40)
            if name in PLANTS and "shortage" in has:
                high = 20
            making = figure(0, 25, "site costs") if name in PLANTS else None
            row = {"product": kind, "period": period, "quantity": figure(low, high)}
            sites.append(own | row | {"production_cost": making})

    ways = [(*ends, "road", 150, 500) for ends in product(PLANTS, SHOPS)]
    ways += [(*ends, "road", 60, 260) for ends in product(PLANTS, depots)]
    ways += [(*ends, "road", 15, 200) for ends in product(depots, SHOPS)]
    if "rail" in has:
        ways += [(start, "T", "rail", 100, 400) for start in ("P1", "P2", "D1")] + [
            ("P2", "C4", "rail", 90, 400)
        ]
    lanes = []
    for start, end, mode, low, high in ways:
        cost = figure(5, 40) if mode == "rail" and "card" not in has else figure(5, 90, "own costs", 0.3)
        lane = {"from": start, "to": end, "mode": mode, "km": figure(low, high), "unit_cost": cost}
        lanes.append(lane | {"max": figure(2, 15, "lane limits", 0.3)})

    options = {"own-vehicle": f"lorry:co2_kg_per_km={TRUCK_KG_PER_KM}", "vehicle": "lorry"}
    options |= {"capacity": CAPACITY, "unit-kg": UNIT_KG}
    card = []
    if "card" in has:
        card = [
            {"leg": "outbound", "km_to": 120, "price": figure(8, 20), "per": "unit", "min_charge": 45},
            {"leg": "outbound", "km_to": 440, "price": 0.11, "per": "t-km", "base": figure(10, 60)},
            {"leg": "inbound", "price": 0.7, "per": "km", "base": figure(10, 60)},
        ]
        card += [{"mode": "rail", "price": 0.04, "per": "unit-km", "base": 30}] * ("rail" in has)
        options["fuel-surcharge"] = "12%"
    else:
        options |= [{"rate": 0.2}, {"truck-rate": 1.6}, {"rate": 0.2, "inbound-rate": 0.08}][figure(0, 3)]
    asked = {
        "periods": {"periods": True},
        "choose": {"choose": 1},
        "max km": {"max-km": figure(250, 450)},
        "single source": {"single-source": True},
        "whole trucks": {"whole-trucks": True},
        "service": {"service": f"{figure(3, 9)}0%@{figure(110, 260) + 150 * (not depots)}km"},
        "carbon price": {"carbon-price": figure(50, 2500)},
        "part loads": {"load-factor": "80%", "empty-running": "25%"},
    }
    for feature in sorted(has & asked.keys()):
        options |= asked[feature]
    return Company(has, products, periods, sites, lanes, card, options)
