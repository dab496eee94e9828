"""A history against a rate card: each shipment's charge, beside the freight that was paid."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geotransport.model.arrays import Floats, Ints, column
from geotransport.model.emissions import FOOTPRINT, ModeTotals, totals_by_mode
from geotransport.model.fleet import Fleet
from geotransport.model.freight.bill import Bill
from geotransport.model.freight.carriage import loaded
from geotransport.model.freight.rates import RateCard
from geotransport.model.haulage import Haulage
from geotransport.model.lanes import ESTIMATED_SOURCES
from geotransport.model.notices import Notice
from geotransport.model.options import Terms
from geotransport.model.rounding import tidy, tidy_sum
from geotransport.model.settings import Settings
from geotransport.model.vehicle import Vehicle


@dataclass(frozen=True, eq=False)
class Audited:
    bill: Bill
    card: RateCard
    settings: Settings
    warnings: tuple[Notice, ...]
    notes: tuple[str, ...]

    @property
    def terms(self) -> Terms:
        is_measured = bool(np.isnan(self.bill.history.kept.km).any())
        is_rough = is_measured and self.settings.geography.km_source in ESTIMATED_SOURCES
        return replace(self.settings.terms, has_rough_km=is_rough)

    @cached_property
    def charges(self) -> Floats:
        return tidy(self.bill.charges * (1 + self.settings.tariff.fuel_surcharge))

    @property
    def total(self) -> float:
        return tidy_sum(np.nan_to_num(self.charges))

    @cached_property
    def vehicle(self) -> Vehicle:
        return loaded(
            self.settings.vehicle, self.bill.history.unit_kg, float(self.bill.shipments.units.max())
        )

    @cached_property
    def haulage(self) -> Haulage:
        shipments = self.bill.shipments
        fleet = Fleet((self.vehicle,), column(0, len(shipments), np.int32))
        settings = replace(self.settings, emissions="trips")
        return Haulage(settings, fleet, shipments.mode, shipments.km, self.charges, shipments.carrier)

    @cached_property
    def footprint(self) -> dict[str, Floats]:
        """A shipment has its share of a truck's usual load, by weight where that is known."""
        shipments, haulage = self.bill.shipments, self.haulage
        units = np.where(np.isnan(shipments.kg), shipments.units, shipments.kg / (self.vehicle.unit_kg or 1))
        figures = {name: haulage.footprint(name, units, units / haulage.truck_units) for name in FOOTPRINT}
        return {
            name: tidy(values) for name, values in (figures | {"tonne_km": haulage.tonne_km(units)}).items()
        }

    @cached_property
    def by_mode(self) -> ModeTotals:
        tonne_km, co2_kg, wtw_kg = (self.footprint[name] for name in ("tonne_km", "co2_kg", "co2_wtw_kg"))
        shipments, at_site = self.bill.shipments, self.bill.history.places.handling_co2_kg
        unit_kg = at_site[shipments.origin] + at_site[shipments.destination] * ~self.bill.is_inbound
        handling_kg = shipments.units * unit_kg if at_site.any() else None
        return totals_by_mode(shipments.mode, tonne_km, self.charges, co2_kg, wtw_kg, handling_kg=handling_kg)

    def largest_differences(self, most: int) -> Ints:
        off = np.where(self.bill.is_compared, np.abs(self.charges - self.bill.shipments.freight), 0)
        order = np.argsort(-off, kind="stable")[:most]
        return order[off[order] >= 0.005]
