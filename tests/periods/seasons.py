"""Random networks over time, and their optimum by a model that is written apart from the product."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May"]


@dataclass
class Seasons:
    """Figures go by (site, product, period). A depot takes any product, and goes by (site, period)."""

    periods: list
    products: list
    supply: dict
    demand: dict
    throughput: dict
    lanes: dict
    """(from, to, mode): (unit cost, km)"""
    storage: dict = field(default_factory=dict)
    """By site: for each product at a supplier, and for all together at a depot."""
    holding: dict = field(default_factory=dict)
    opening: dict = field(default_factory=dict)
    making: dict = field(default_factory=dict)
    handling: dict = field(default_factory=dict)
    shortage: dict = field(default_factory=dict)
    shared: dict = field(default_factory=dict)
    fixed: dict = field(default_factory=dict)
    """The candidates."""

    def tables(self):
        rows = [
            {"name": s, "product": p, "period": t, "supply": q, "production_cost": self.making.get((s, t))}
            | {"opening_stock": self.opening.get(s), "shared_supply": self.shared.get(s)}
            for (s, p, t), q in self.supply.items()
        ]
        rows += [
            {"name": d, "period": t, "throughput": q, "opening_stock": self.opening.get(d)}
            for (d, t), q in self.throughput.items()
        ]
        rows += [
            {"name": r, "product": p, "period": t, "demand": q, "shortage_cost": self.shortage.get(r)}
            for (r, p, t), q in self.demand.items()
        ]
        sites = pd.DataFrame(rows)
        roles = {"P": "supplier", "D": "depot", "C": "recipient"}
        columns = {"storage": self.storage, "holding_cost": self.holding, "handling_cost": self.handling}
        sites = sites.assign(
            **{
                name: sites["name"].map(values)
                for name, values in (columns | {"fixed_cost": self.fixed}).items()
            },
            role=sites["name"].str[0].map(roles),
            candidate=sites["name"].isin(self.fixed),
        )
        lanes = pd.DataFrame(
            [(*way, *figures) for way, figures in self.lanes.items()],
            columns=["from", "to", "mode", "unit_cost", "km"],
        )
        return sites, lanes


def random_seasons(seed, *, products=1, candidates=False, is_short=False):
    random = np.random.default_rng(seed)

    def some(names, low, high, chance=0.6):
        return {name: int(random.integers(low, high)) for name in names if random.random() < chance}

    periods, kinds = MONTHS[: random.integers(2, 6)], ["tea", "wine"][:products]
    plants, depots, customers = ["P1", "P2"], ["D1", "D2", "D3"], ["C1", "C2", "C3", "C4"]
    ways = [*product(plants, depots + customers, ["road"]), *product(depots, customers, ["road"])]
    ways += [("D1", "D2", "rail"), ("P1", "D3", "rail")]
    return Seasons(
        periods,
        kinds,
        supply=some(product(plants, kinds, periods), 5, 25 if is_short else 70, 1),
        demand=some(product(customers, kinds, periods), 1, 25, 1),
        throughput=some(product(depots, periods), 10, 60, 1),
        lanes={
            way: (
                int(random.integers(1, 9)) + 9 * (way[0][0] + way[1][0] == "PC"),
                int(random.integers(20, 200)),
            )
            for way in ways
        },
        storage=some(plants + depots, 5, 40),
        holding=some(plants + depots, 1, 3),
        opening=some(plants + depots * (products == 1), 1, 30, 0.3),
        making=some(product(plants, periods), 0, 9, 1) if seed % 2 else {},
        handling=some(plants + depots, 1, 3),
        shortage=some(customers, 10, 30, 0.2),
        shared=some(plants, 40, 90, 0.4 * (products > 1)),
        fixed=some(depots + plants[1:] * (products == 1), 10, 150, 0.8) if candidates else {},
    )


def optimum(case, *, choose=None, service=None, single_source=False):
    """(cost, unmet demand that has no price), or None where no plan meets the target for service."""
    number, rows = {}, []

    def var(*key):
        return number.setdefault(key, len(number))

    def row(terms, low, high):
        rows.append((terms, low, high))

    def lanes(site, end, p, t):
        return [var("x", way, p, t) for way in case.lanes if way[end] == site]

    cost, senders = {}, sorted({way[0] for way in case.lanes})
    for (way, (price, _)), p, t in product(case.lanes.items(), case.products, case.periods):
        cost[var("x", way, p, t)] = price + case.handling.get(way[0], 0)
        if way[0] in case.fixed:
            row({var("x", way, p, t): 1, var("open", way[0]): -1000}, -np.inf, 0)
    cost |= {var("open", site): price for site, price in case.fixed.items()}
    for site, (at, t) in product(senders, enumerate(case.periods)):
        for p in case.products:
            before = var("stock", site, p, case.periods[at - 1]) if at else var("drawn", site, p)
            balance = {before: 1, var("stock", site, p, t): -1} | dict.fromkeys(lanes(site, 0, p, t), -1)
            balance |= dict.fromkeys(lanes(site, 1, p, t), 1)
            cost[var("stock", site, p, t)] = case.holding.get(site, 0)
            row({var("drawn", site, p): 1}, 0, case.opening.get(site, 0))
            row({var("stock", site, p, t): 1}, 0, case.storage.get(site, 0))
            if (site, p, t) in case.supply:
                balance[var("made", site, p, t)] = 1
                cost[var("made", site, p, t)] = case.making.get((site, t), 0)
                row({var("made", site, p, t): 1}, 0, case.supply[site, p, t])
            row(balance, 0, 0)
        if (site, t) in case.throughput:
            row({var("stock", site, p, t): 1 for p in case.products}, 0, case.storage.get(site, 0))
            row({x: 1 for p in case.products for x in lanes(site, 0, p, t)}, 0, case.throughput[site, t])
        elif site in case.shared:
            row({var("made", site, p, t): 1 for p in case.products}, 0, case.shared[site])
    for (site, p, t), units in case.demand.items():
        row(dict.fromkeys([*lanes(site, 1, p, t), var("short", site, p, t)], 1), units, units)
        cost[var("short", site, p, t)] = case.shortage.get(site, 0)
        if single_source:
            row({var("from", x): 1 for x in lanes(site, 1, p, t)}, 0, 1)
            for x in lanes(site, 1, p, t):
                row({x: 1, var("from", x): -units}, -np.inf, 0)
    if choose is not None:
        row({var("open", site): 1 for site in case.fixed}, choose, choose)

    def least(objective):
        matrix = np.zeros((len(rows), len(number)))
        for line, (terms, _, _) in zip(matrix, rows, strict=True):
            line[list(terms)] = list(terms.values())
        prices = np.zeros(len(number))
        prices[list(objective)] = list(objective.values())
        limits = LinearConstraint(matrix, [r[1] for r in rows], [r[2] for r in rows])
        most = [1 if key[0] in ("open", "from") else np.inf for key in number]
        return milp(
            prices, constraints=limits, integrality=1, bounds=Bounds(0, most), options={"mip_rel_gap": 0}
        )

    first = {var("short", *key): 1 for key in case.demand if key[0] not in case.shortage}
    unmet = round(least(first).fun)
    row(first, 0, unmet)
    for t in case.periods if service else ():
        near = [way for way, (_, km) in case.lanes.items() if way[1][0] == "C" and km <= service[1]]
        needed = service[0] * sum(units for key, units in case.demand.items() if key[2] == t)
        row({var("x", way, p, t): 1 for way in near for p in case.products}, needed - 1e-9, np.inf)
    best = least(cost)
    return (best.fun, unmet) if best.success else None
