"""Suppliers, recipients and depots, a row for each product that they supply or need."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from geotransport.errors import Citation
from geotransport.model.arrays import ArrayTable, Bools, Floats, Indices, Ints, Texts, column, is_uniform
from geotransport.model.columns import SENDERS, declare, declared_in, filled
from geotransport.model.facilities import Facilities, facility_numbers
from geotransport.model.lanes import PRODUCT_HEADERS, VEHICLE_HEADERS, AnyLanes


@dataclass(frozen=True, eq=False)
class Sites(ArrayTable):
    """In the user's order. Unknown is NaN in numbers and "" in text."""

    source: Texts
    """With `source_row`, where it was read: "towns.csv" and 3. The row is -1 where there is none."""
    source_row: Ints
    facility: Ints
    """The rows of one facility share a number. It is -1 until the sites are located."""
    zone: Texts
    """What a rate card's conditions call it: see `zone_text`."""
    id: Texts = declare(
        "",
        "What lanes and results call the site",
        "site id, site code, identifier, identyfikator, Kennung, identifiant, identificador",
    )
    name: Texts = declare(
        "",
        "The site's name",
        "site, site name, location name, facility, company, label, node, nazwa, firma, punkt, Bezeichnung, "
        "nom, société, nombre, empresa",
    )
    role: Texts = declare(
        "",
        "`supplier`, `recipient` or `depot`",
        "type, kind, site type, rola, typ, rodzaj, Rolle, Art, rol, tipo",
    )
    product: Texts = declare(
        "", "What the row supplies or needs. A depot with none takes any.", PRODUCT_HEADERS
    )
    lat: Floats = declare(
        np.nan,
        "Latitude",
        "latitude, szerokość geograficzna, szer geogr, szerokość, Breitengrad, Breite, geographische Breite, "
        "latitud",
        "degrees",
        (-90, 90),
    )
    lon: Floats = declare(
        np.nan,
        "Longitude",
        "lng, long, longitude, długość geograficzna, dł geogr, długość, Längengrad, Länge, geographische "
        "Länge, longitud",
        "degrees",
        (-180, 180),
    )
    matched: Texts = declare("", "The place that was found, where the position was not given")
    quantity: Floats = declare(
        np.nan,
        "The supply, demand or throughput, by the role",
        "qty, amount, volume, units, pallets, tonnes, tons, truckloads, loads, ilość, wolumen, palety, tony, "
        "Menge, Anzahl, Paletten, Tonnen, quantité, qté, palettes, cantidad, unidades, palés, palets, "
        "toneladas",
        "units",
    )
    town: Texts = declare(
        "",
        "What is looked up, where that is not the name",
        "city, place, location, locality, municipality, village, suburb, town name, city name, place name, "
        "town/city, city/town, PLZ/Ort, miasto, miejscowość, lokalizacja, Stadt, Ort, Standort, Gemeinde, ville, "
        "commune, localité, lieu, ciudad, localidad, municipio, población, ubicación",
    )
    country: Texts = declare(
        "",
        "Narrows the look-up",
        "country code, country name, nation, kraj, państwo, Land, Staat, pays, país",
    )
    region: Texts = declare(
        "",
        "Narrows the look-up",
        "state, province, county, state/province, state code, voivodeship, województwo, Bundesland, Kanton, "
        "département, provincia, estado, comunidad autónoma",
    )
    candidate: Bools = declare(
        False,
        "Opened only if that pays",
        "is candidate, kandydat, Kandidat, candidat, candidato",
        roles=SENDERS,
    )
    fixed_cost: Floats = declare(
        0.0,
        "For being open",
        "fixed costs, opening cost, koszt stały, koszty stałe, Fixkosten, fixe Kosten, coût fixe, coûts "
        "fixes, coste fijo, costo fijo",
        "money",
    )
    handling_cost: Floats = declare(
        0.0,
        "For each unit shipped, passed on or received",
        "handling costs, handling, handling_c, koszt obsługi, koszt przeładunku, Umschlagkosten, coût de "
        "manutention, coste de manipulación, costo de manejo",
        "money a unit",
    )
    shortage_cost: Floats = declare(
        np.nan,
        "For each unit not delivered",
        "shortage costs, shortage_c, shortage penalty, penalty, unmet penalty, koszt niedoboru, kara, "
        "Fehlmengenkosten, coût de pénurie, coût de rupture, coste de escasez, costo de faltante",
        "money a unit",
        roles=("recipient",),
    )
    vehicle: Texts = declare("", "On the lanes that leave the site", VEHICLE_HEADERS, roles=SENDERS)
    address: Texts = declare(
        "",
        "A street address, for a geocoder",
        "street address, full address, delivery address, street, adres, ulica, Adresse, Anschrift, Straße, "
        "rue, dirección, calle",
        is_rare=True,
    )
    postcode: Texts = declare(
        "",
        "Places the site, ahead of its town",
        "postcodes, postal code, postal, zip, zips, zip code, zip codes, zip5, zip3, zip/postal code, zip/postcode, "
        "postal/zip code, postcode/zip, delivery postcode, delivery zip, shipping postcode, shipping postal code, "
        "shipping zip, ship-to postcode, ship-to postal code, ship-to zip, eircode, pin code, CEP, kod pocztowy, "
        "kod poczt, PNA, PLZ, Postleitzahl, code postal, CP, NPA, código postal, cód postal",
        is_rare=True,
    )
    shared_supply: Floats = declare(
        np.inf,
        "The most of all its products together",
        "shared_sup, shared capacity, joint capacity, wspólna podaż, gemeinsame Kapazität, capacité partagée, "
        "capacidad compartida",
        "units",
        roles=("supplier",),
        schema=2,
    )
    production_cost: Floats = declare(
        0.0,
        "For each unit that it makes",
        "production costs, making cost, manufacturing cost, koszt produkcji, koszt wytworzenia, Herstellkosten, "
        "Produktionskosten, coût de production, coste de producción, costo de producción",
        "money a unit",
        roles=("supplier",),
        schema=2,
    )
    shipment_units: Floats = declare(
        np.nan,
        "The size of one delivery, for a [rate card](rates.md) to price",
        "shipment size, drop size, delivery size, order size, units per shipment, wielkość dostawy, Sendungsgröße, "
        "taille de livraison, tamaño de envío, shipment_u",
        "units",
        roles=("recipient", "depot"),
        schema=2,
    )
    modes: Texts = declare(
        "",
        "Besides road, as `rail, sea`. Sites that share one are [joined by it](modes.md).",
        "transport modes, terminal modes, środki transportu, Verkehrsträger, modes de transport, modos, "
        "modos de transporte",
        roles=SENDERS,
        schema=2,
    )
    handling_co2_kg: Floats = declare(
        0.0,
        "The CO₂e of each unit shipped, passed on or received",
        "handling co2, handling co2e, handling emissions, handling_1, emisja przeładunku, Umschlag CO2, "
        "CO2 de manutention, CO2 de manipulación",
        "kg",
        schema=2,
    )
    storage: Floats = declare(
        0.0,
        "The most that it may carry into the next [period](periods.md)",
        "storage capacity, max stock, maximum stock, max inventory, stock limit, pojemność magazynu, "
        "Lagerkapazität, capacité de stockage, stockage, capacidad de almacenamiento, almacenamiento",
        "units",
        roles=SENDERS,
        schema=2,
    )
    holding_cost: Floats = declare(
        0.0,
        "For each unit that it carries into the next period",
        "holding costs, holding, holding_co, storage cost, inventory cost, carrying cost, koszt magazynowania, "
        "koszt składowania, Lagerkosten, Lagerhaltungskosten, coût de stockage, coste de almacenamiento, "
        "costo de almacenamiento",
        "money a unit",
        roles=SENDERS,
        schema=2,
    )
    opening_stock: Floats = declare(
        0.0,
        "What is there before the first period",
        "opening_st, initial stock, starting stock, opening inventory, initial inventory, starting inventory, "
        "zapas początkowy, stan początkowy, Anfangsbestand, stock initial, stock inicial, inventario inicial",
        "units",
        roles=SENDERS,
        schema=2,
    )
    opens_alone: Bools = declare(
        False,
        "Opens or closes apart from the facility's other products",
        "opens_alon",
        roles=SENDERS,
        is_rare=True,
    )

    @classmethod
    def create(
        cls,
        id: ArrayLike,
        role: ArrayLike,
        quantity: ArrayLike,
        *,
        source: ArrayLike = "",
        source_row: ArrayLike = -1,
        **others: ArrayLike,
    ) -> Self:
        count = len(ids := np.asarray(id, dtype=object))
        return cls(
            **filled(
                SITE_COLUMNS, count, {"id": ids, "name": ids, "role": role, "quantity": quantity} | others
            ),
            source=column(source, count, object),
            source_row=column(source_row, count, np.int64),
            facility=column(-1, count, np.int64),
            zone=column("", count, object),
        )

    @cached_property
    def label(self) -> Texts:
        """What people read: the id, and then the name where the id is only a code."""
        (rows,) = (self.id != self.name).nonzero()
        labels = self.id.copy()
        labels[rows] = [
            id if f"{id} ".casefold().startswith(f"{name} ".casefold()) else f"{id} {name}".rstrip()
            for id, name in zip(self.id[rows], self.name[rows], strict=True)
        ]
        return labels

    @cached_property
    def label_of(self) -> dict[str, str]:
        """By the id of a row, or of a facility."""
        labels = dict(zip(self.id, self.label, strict=True))
        if not self.has_products:
            return labels
        return dict(zip(self.facilities.id, self.facilities.label, strict=True)) | labels

    @cached_property
    def is_supplier(self) -> Bools:
        return np.asarray(self.role == "supplier")

    @cached_property
    def is_recipient(self) -> Bools:
        return np.asarray(self.role == "recipient")

    @cached_property
    def is_depot(self) -> Bools:
        return ~(self.is_supplier | self.is_recipient)

    @cached_property
    def is_located(self) -> Bools:
        return np.asarray(np.isfinite(self.lat) & np.isfinite(self.lon))

    @cached_property
    def products(self) -> list[str]:
        return sorted(set(self.product[:1] if is_uniform(self.product) else self.product) - {""})

    @property
    def has_products(self) -> bool:
        """Whether there is more than one."""
        return len(self.products) > 1

    @cached_property
    def place(self) -> Ints:
        """Rows at one facility share a number, even if they open alone."""
        if not self.has_products:
            return np.arange(len(self))
        return self.facility if (self.facility >= 0).all() else facility_numbers(self)

    @cached_property
    def facilities(self) -> Facilities:
        return Facilities.of(self)

    def with_figures(self, **figures: Floats) -> Self:
        """The same sites, so what was worked out from their names and roles still holds."""
        changed = replace(self, **cast(dict[str, Any], figures))
        known = ("label", "is_supplier", "is_recipient", "is_depot", "is_located", "products", "place")
        vars(changed).update({name: getattr(self, name) for name in known})
        vars(changed)["facilities"] = replace(self.facilities, sites=changed)
        return changed

    def rows_of(self, ids: Texts) -> Indices:
        """-1 where no site has that id."""
        row_of = {id: row for row, id in enumerate(self.id)}
        return np.array([row_of.get(id, -1) for id in ids], dtype=np.int32)

    def product_on(self, lanes: AnyLanes) -> Texts:
        """A depot with no product of its own passes on any."""
        sent, received = self.product[lanes.origin], self.product[lanes.destination]
        return np.where(sent != "", sent, np.where(received != "", received, lanes.product))

    @property
    def lon_lat(self) -> Floats:
        """A fresh array."""
        return np.column_stack([self.lon, self.lat])

    def cite(self, row: int | np.integer) -> Citation:
        """Where the user will find this site."""
        number = int(self.source_row[row])
        return Citation(self.source[row], None if number < 0 else number, self.id[row])


SITE_COLUMNS = declared_in(Sites)
SITE_FIGURES = {
    name: each
    for name, each in SITE_COLUMNS.items()
    if each.unit not in ("", "degrees") and name != "quantity"
}
"""The plain numbers, which need no code of their own to be read, saved or shown."""
