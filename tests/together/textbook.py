"""A company's best plan by one textbook model, written from the manual and sharing no code with the product."""

from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from together.companies import CAPACITY, SHOPS, TRUCK_KG_PER_KM, UNIT_KG

RAIL_KG_PER_TONNE_KM = 0.02779  # UK DESNZ 2025, freight train
PLENTY = 500


class Programme:
    """Whole numbers from 0 up, named by any key. A sum is a dict of keys and their weights."""

    def __init__(self):
        self.rows = []

    def hold(self, terms, low=-np.inf, high=np.inf):
        self.rows.append((terms, low, high))

    def least(self, objective):
        keys = {key: None for terms, _, _ in self.rows for key in terms} | dict.fromkeys(objective)
        matrix = np.array([[terms.get(key, 0) for key in keys] for terms, _, _ in self.rows], float)
        found = milp(
            [objective.get(key, 0) for key in keys],
            constraints=LinearConstraint(matrix, [r[1] for r in self.rows], [r[2] for r in self.rows]),
            integrality=1,
            bounds=Bounds(0, [1 if key[0] in ("open", "uses") else np.inf for key in keys]),
            options={"mip_rel_gap": 0},
        )
        assert found.status in (0, 2), found.message
        return dict(zip(keys, found.x.round(), strict=True)) if found.success else None


def total(terms, values):
    return sum(weight * values.get(key, 0) for key, weight in terms.items())


def unit_price(company, lane):
    """None where the card has no row for the lane."""
    options, km, is_inbound = company.options, lane["km"], lane["to"] not in SHOPS
    if lane["unit_cost"] is not None:
        return lane["unit_cost"]
    if not company.card:
        rate = options.get("rate") or options["truck-rate"] / CAPACITY
        return km * (options.get("inbound-rate", rate) if is_inbound else rate)
    size = next(row.get("shipment_units") for row in company.sites if row["name"] == lane["to"]) or CAPACITY
    leg = "inbound" if is_inbound else "outbound"
    for row in company.card:
        if (row.get("mode", "road"), row.get("leg", leg)) == (lane["mode"], leg) and km <= row.get(
            "km_to", km
        ):
            amount = {"unit": size, "km": km, "unit-km": size * km, "t-km": size * UNIT_KG / 1000 * km}
            charge = max(row.get("min_charge", 0), row.get("base", 0) + row["price"] * amount[row["per"]])
            return charge * 1.12 / size
    return None


@dataclass
class Best:
    cost: float
    co2_kg: float
    unmet: float
    """Of the demand that has no price."""


class Textbook:
    def __init__(self, company):
        self.company, self.options = company, company.options
        self.model, self.cost, self.co2 = Programme(), Counter(), Counter()
        self.rows = {(row["name"], row["product"], row["period"]): row for row in company.sites}
        self.site = {row["name"]: row for row in company.sites}
        self.lanes = {
            (lane["from"], lane["to"], lane["mode"]): lane
            for lane in company.lanes
            if lane["km"] <= self.options.get("max-km", np.inf) and unit_price(company, lane) is not None
        }
        for way, period in product(self.lanes, company.periods):
            self.carry(way, period)
        for name, period in product(self.site, company.periods):
            (self.receive if name in SHOPS else self.ship)(name, period)
        opened = {
            ("open", name): row["fixed_cost"] for name, row in self.site.items() if row.get("candidate")
        }
        self.cost.update(opened)
        if "choose" in self.options:
            self.model.hold(dict.fromkeys(opened, 1), self.options["choose"], self.options["choose"])
        self.cost.update(
            {key: kg * self.options.get("carbon-price", 0) / 1000 for key, kg in self.co2.items()}
        )
        self.unpriced = {
            ("short", *key): 1
            for key, row in self.rows.items()
            if key[0] in SHOPS and not row["shortage_cost"]
        }
        # As much as possible is delivered, whatever the targets and the cap then say.
        self.model.hold(self.unpriced, high=total(self.unpriced, self.model.least(self.unpriced)))
        if "service" in self.options:
            self.serve(*map(int, self.options["service"].removesuffix("km").split("%@")))

    def flows(self, name, end, kinds, period):
        return [("x", way, kind, period) for way in self.lanes if way[end] == name for kind in kinds]

    def carry(self, way, period):
        lane, (start, end, mode) = self.lanes[way], way
        load = {("x", way, kind, period): 1 for kind in self.company.products}
        price, truck_kg = unit_price(self.company, lane), lane["km"] * TRUCK_KG_PER_KM
        if mode == "road" and "whole-trucks" in self.options:
            trips = ("trips", way, period)
            self.model.hold(load | {trips: -CAPACITY}, high=0)
            self.cost[trips], self.co2[trips] = price * CAPACITY, truck_kg
        else:
            unit_kg = truck_kg / CAPACITY / (0.8 * 0.75 if "load-factor" in self.options else 1)
            rail_kg = lane["km"] * UNIT_KG / 1000 * RAIL_KG_PER_TONNE_KM
            self.cost.update(dict.fromkeys(load, price))
            self.co2.update(dict.fromkeys(load, unit_kg if mode == "road" else rail_kg))
        for name in [start] + [end] * (end in SHOPS):
            self.cost.update(dict.fromkeys(load, self.site[name]["handling_cost"] or 0))
            self.co2.update(dict.fromkeys(load, self.site[name]["handling_co2_kg"] or 0))
        self.model.hold(load, high=lane["max"] or np.inf)
        for name in (start, end):
            if self.site[name].get("candidate"):
                self.model.hold(load | {("open", name): -PLENTY}, high=0)

    def receive(self, name, period):
        for kind in self.company.products:
            row, short = self.rows[name, kind, period], ("short", name, kind, period)
            arriving = self.flows(name, 1, [kind], period)
            self.model.hold(dict.fromkeys([*arriving, short], 1), row["quantity"], row["quantity"])
            self.cost[short] = row["shortage_cost"] or 0
            if "single-source" in self.options:
                self.model.hold({("uses", flow): 1 for flow in arriving}, high=1)
                for flow in arriving:
                    self.model.hold({flow: 1, ("uses", flow): -row["quantity"]}, high=0)

    def ship(self, name, period):
        site, periods, kinds = self.site[name], self.company.periods, self.company.products
        at = periods.index(period)
        room = (site["storage"] or 0) * (period != periods[-1])
        for kind in kinds:
            kept, made = ("stock", name, kind, period), ("made", name, kind, period)
            found = ("stock", name, kind, periods[at - 1]) if at else ("opening", name, kind)
            balance = {found: 1, kept: -1} | dict.fromkeys(self.flows(name, 1, [kind], period), 1)
            balance |= dict.fromkeys(self.flows(name, 0, [kind], period), -1)
            self.cost[kept] = site["holding_cost"] or 0
            self.model.hold({("opening", name, kind): 1}, high=site.get("opening_stock") or 0)
            self.model.hold({kept: 1}, high=room)
            if row := self.rows.get((name, kind, period)) if site["role"] == "supplier" else None:
                balance[made], self.cost[made] = 1, row["production_cost"] or 0
                self.model.hold({made: 1}, high=row["quantity"])
            self.model.hold(balance, 0, 0)
        if site["role"] == "depot":
            leaving = dict.fromkeys(self.flows(name, 0, kinds, period), 1)
            self.model.hold(leaving, high=self.rows[name, None, period]["quantity"])
            self.model.hold({("stock", name, kind, period): 1 for kind in kinds}, high=room)
        elif site["shared_supply"]:
            self.model.hold({("made", name, kind, period): 1 for kind in kinds}, high=site["shared_supply"])

    def serve(self, percent, km):
        near = [way for way, lane in self.lanes.items() if way[1] in SHOPS and lane["km"] <= km]
        for period in self.company.periods:
            demand = sum(
                row["quantity"] for key, row in self.rows.items() if key[0] in SHOPS and key[2] == period
            )
            within = {("x", way, kind, period): 100 for way in near for kind in self.company.products}
            self.model.hold(within, low=percent * demand)

    def best(self, objective=None):
        """None where no plan obeys the rules."""
        values = self.model.least(objective or self.cost)
        return values and Best(*(total(terms, values) for terms in (self.cost, self.co2, self.unpriced)))

    def cap(self, kg):
        self.model.hold(self.co2, high=kg)
