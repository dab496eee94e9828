"""The words that people use, in English, Polish, German, French and Spanish.

All are kept folded, so case, accents and punctuation make no difference.
"""

from math import inf, nan

from geotransport.model.columns import Column
from geotransport.model.freight.rates import RATE_COLUMNS
from geotransport.model.lanes import LANE_COLUMNS
from geotransport.model.names import terms as _terms
from geotransport.model.sites import SITE_COLUMNS


def _headers_of(columns: dict[str, Column]) -> dict[str, frozenset[str]]:
    return {each.key or name: _terms(f"{each.key or name}, {each.headers}") for name, each in columns.items()}


def _meanings(words: dict[str, str]) -> dict[str, str]:
    return {term: meaning for meaning, terms in words.items() for term in _terms(terms)}


_RARE_SUPPLIER, _RARE_RECIPIENT = _terms("mill, refinery, cannery"), _terms("dealer, retailer, outlet")
# Beside a plainer word, as in "store, retailer", these only describe the site.
RARE_KINDS = _RARE_SUPPLIER | _RARE_RECIPIENT
_SUPPLIER = _RARE_SUPPLIER | _terms(
    "supplier, source, origin, plant, factory, producer, vendor, sender, shipper, dostawca, nadawca, "
    "producent, fabryka, zakład, źródło, Lieferant, Anbieter, Werk, Quelle, Hersteller, fournisseur, usine, "
    "producteur, expéditeur, proveedor, fábrica, planta, origen"
)
_RECIPIENT = _RARE_RECIPIENT | _terms(
    "recipient, customer, client, consumer, receiver, destination, sink, shop, store, market, buyer, "
    "consignee, odbiorca, klient, sklep, Kunde, Empfänger, Abnehmer, Filiale, destinataire, magasin, "
    "cliente, destinatario, tienda, destino"
)
_WAREHOUSE = _terms(
    "warehouse, dc, distribution centre, distribution center, magazyn, Lager, entrepôt, almacén"
)
_DEPOT = _terms("depot, hub, transshipment, cross-dock, terminal, Umschlag, depósito")

# Besides the declared columns, these are other ways to state them.
IGNORE = "ignore"
"""The role of a column that the user wants left out."""
SITE_HEADERS = _headers_of(SITE_COLUMNS) | {
    "supply": _terms(
        "supply, supplies, stock, available, availability, inventory, production, output, offer, podaż, "
        "zapas, zapasy, produkcja, Angebot, Bestand, Vorrat, Produktion, offre, disponible, disponibilité, "
        "oferta, suministro, existencias, producción, disponibilidad, "
        "max supply, maximum supply, available supply, supply available, supply limit"
    ),
    "demand": _terms(
        "demand, demands, demanded, need, needs, needed, required, requirement, requirements, order, orders, ordered, "
        "popyt, zapotrzebowanie, zamówienie, Nachfrage, Bedarf, Bestellung, demande, besoin, besoins, "
        "commande, demanda, necesidad, pedido, pedidos, required demand, demand required"
    ),
    "throughput": _terms("throughput, przepustowość, Durchsatz, débit, capacidad de paso"),
    "capacity": _terms(
        "capacity, capacities, max capacity, production capacity, supply capacity, "
        "pojemność, zdolność, Kapazität, Kapazitaet, capacité, capacidad"
    ),
    "coordinates": _terms(
        "coordinates, coords, lat lon, lat long, lat lng, latitude longitude, gps, współrzędne, Koordinaten, "
        "coordonnées, coordenadas, wkt, geometry"
    ),
}

LANE_HEADERS = _headers_of(LANE_COLUMNS) | {
    "from": _SUPPLIER
    | _WAREHOUSE
    | _terms("from, start, depot, z, od, skąd, von, de, départ, origine, depuis, desde"),
    "to": _RECIPIENT
    | _terms("to, end, dest, target, do, dokąd, cel, nach, Ziel, à, vers, arrivée, hasta, hacia"),
    "units": SITE_HEADERS["quantity"]
    | _terms(
        "flow, shipped, delivered, cases, kg, przepływ, jednostki, Einheiten, Liefermenge, unités, flux, flujo"
    ),
    "km_source": _terms("km source"),
}

# Release 1 ignored these, so they give way to a header that it read. Add every new synonym here.
LATER_HEADERS = RARE_KINDS | _terms(
    "max supply, maximum supply, available supply, supply available, supply limit, demanded, required demand, "
    "demand required, capacities, max capacity, production capacity, supply capacity, PLZ Ort, unmet penalty, "
    "shipping costs, transport costs, transportation cost, transportation costs"
)
LATER_ROLES = frozenset(
    {"postcode", "mode", "modes", "opens_alone", "shared_supply", "production_cost", "shipment_units"}
    | {"handling_co2_kg", "storage", "holding_cost", "opening_stock"}
)

PLACE_DETAILS_OF_AN_END = ("postcode", "town", "region", "country", "lat", "lon")
RATE_HEADERS = _headers_of(RATE_COLUMNS)
HISTORY_HEADERS = {
    **{end: _terms(end) for end in ("from", "to")},
    **{
        f"{end}_{detail}": _terms(f"{end} {detail}")
        for end in ("from", "to")
        for detail in PLACE_DETAILS_OF_AN_END
    },
    "date": _terms(
        "date, ship date, shipping date, shipment date, shipped on, dispatch date, day, data, data wysyłki, data "
        "nadania, Datum, Versanddatum, date expédition, fecha, fecha envío"
    ),
    "units": LANE_HEADERS["units"] - _terms("kg, tonnes, tons, tony, Tonnen, toneladas, amount, volume")
    | _terms("pieces, pcs, packages, parcels, cartons, unit quantity, Stück, Colli, sztuk, colis, bultos"),
    "kg": _terms(
        "kg, kgs, kilograms, kilos, weight, wt, wgh, mass, gross weight, lb, lbs, pounds, t, tonnes, tons, waga, masa, "
        "waga brutto, tony, Gewicht, Bruttogewicht, Nettogewicht, Tonnen, poids, poids brut, peso, peso bruto, "
        "toneladas, chargeable weight, billed weight, shipment weight, Gesamtgewicht, Sendungsgewicht, waga przesyłki"
    ),
    "weight_unit": _terms(
        "weight unit, weight uom, unit of weight, jednostka wagi, Gewichtseinheit, unité poids, unidad peso"
    ),
    "freight": LANE_HEADERS["unit_cost"]
    - _terms("unit costs, unit cost, cost per unit, unit price, Stückkosten")
    | _terms(
        "freight paid, freight charge, freight charges, freight amount, freight value, charge, charges, paid, amount "
        "paid, invoiced, carriage, fracht, koszt frachtu, opłata, Fracht, Frachtkosten, Frachtbetrag, Versandkosten, "
        "fret, frais transport, coût transport, frais port, flete, portes, coste transporte, importe flete, frete"
    ),
    "shipment": _terms(
        "shipment, shipment id, shipment no, shipment number, consignment, consignment no, consignment number, "
        "delivery no, delivery number, delivery note, load id, BOL, waybill, tracking number, przesyłka, nr "
        "przesyłki, list przewozowy, Sendung, Sendungsnummer, Sendungsnr, Lieferschein, envoi, n° envoi, "
        "n° expédition, numéro expédition, envío, n° envío, número envío, albarán"
    ),
    "product": SITE_HEADERS["product"] | _terms("product group, product family, Warengruppe"),
    "mode": LANE_HEADERS["mode"] | _terms("shipment mode, Versandart"),
    "carrier": RATE_HEADERS["carrier"],
    "km": LANE_HEADERS["km"] - _terms("length"),
}

UNIT_OF = {each.key or name: each.unit for name, each in (SITE_COLUMNS | LANE_COLUMNS).items()}
UNIT_OF |= dict.fromkeys(("supply", "demand", "throughput", "capacity", "units"), "units")
NUMERIC_ROLES = frozenset(role for role, unit in UNIT_OF.items() if unit not in ("", "degrees"))

# A warehouse supplies goods in one network and passes them on in another. The other sites tell which.
ROLES = (
    dict.fromkeys(_SUPPLIER | _terms("supply, podaż, Angebot, offre, oferta"), "supplier")
    | dict.fromkeys(_RECIPIENT | _terms("demand, popyt, Nachfrage, Bedarf, demande, demanda"), "recipient")
    | dict.fromkeys(_DEPOT, "depot")
    | dict.fromkeys(_WAREHOUSE, "warehouse")
)
PLURALS = _meanings(
    {
        "supplier": "factories, dostawcy, nadawcy, fabryki, zakłady, Lieferanten, Werke, proveedores",
        "recipient": "odbiorcy, klienci, sklepy, Kunden, Filialen",
        "warehouse": "magazyny, almacenes",
    }
)
# Either end of a lane may be a depot, so these words name no kind of site there.
ENDS = _terms(
    "source, origin, sender, shipper, nadawca, źródło, Quelle, expéditeur, origen, supply, "
    "destination, receiver, sink, consignee, Empfänger, destinataire, destinatario, destino, demand"
)
ANY_SITE = _terms("site, facility, location, node, point")

UNITS = _meanings(
    {
        "km": "km, kms, kilometres, kilometers, kilometre, kilometer, kilometry, kilómetros",
        "miles": "mi, mile, miles, mileage, mil, Meilen, milles, millas",
        "metres": "m, metres, meters, metry, Meter, metros",
        "t": "t, ton, tons, tonne, tonnes, tony, Tonnen, toneladas",
        "kg": "kg, kgs, kilograms, kilos",
        "lb": "lb, lbs, pounds",
        "litres": "l, litres, liters, litry, Liter, litros",
        "m³": "m3",
        "pallets": "pallet, pallets, pal, plt, palety, palet, Paletten, palettes, palés, palets",
        "truckloads": "truckload, truckloads, trucks, truck, loads, load",
        "units": "unit, units, pcs, pieces, szt, sztuk, Stk, Stück, unités, unidades, uds",
        "degrees": "deg, degrees, dd, wgs84",
    }
)
KM_PER = {"km": 1.0, "miles": 1.609344, "metres": 0.001}
KG_PER = {"kg": 1.0, "t": 1000.0, "lb": 0.45359237, "g": 0.001, "oz": 0.028349523125}
LENGTHS = frozenset(KM_PER)
QUANTITY_UNITS = frozenset(UNITS.values()) - LENGTHS - {"degrees"}

CURRENCIES = {"€": "EUR", "euro": "EUR", "euros": "EUR", "$": "USD", "us$": "USD", "£": "GBP", "zł": "PLN"}
CURRENCIES |= {"zl": "PLN", "kč": "CZK", "ft": "HUF", "lei": "RON", "r$": "BRL", "₹": "INR", "₴": "UAH"}
CURRENCIES |= {sign: sign for sign in ("¥", "kr", "₽", "₺", "₩", "₪", "c$", "a$")}
CURRENCIES |= {
    code.lower(): code
    for code in (*CURRENCIES.values(), "CHF", "SEK", "NOK", "DKK", "CAD", "AUD", "JPY", "CNY", "MXN", "ZAR")
}
MONEY = frozenset(CURRENCIES.values())

PERIODS = _meanings(
    {
        "a day": "day, daily, dzień, dziennie, Tag, jour, día",
        "a week": "week, weekly, wk, tydzień, tygodniowo, Woche, semaine, semana",
        "a month": "month, monthly, mo, miesiąc, miesięcznie, Monat, mois, mes",
        "a year": "year, yearly, annual, yr, rok, rocznie, Jahr, an, año",
    }
)
DURATIONS = _terms(
    "time, times, duration, durations, min, minutes, hours, czas, Zeit, Fahrzeit, durée, tiempo"
)
SCALES = _terms(
    "000, 000s, 1000, 1000s, thousand, thousands, million, millions, tys, mln, Tsd, Mio, milliers"
)
CHARGES = LANE_HEADERS["unit_cost"] | _terms(
    "rate, rates, tariff, toll, tolls, fee, fees, charge, surcharge, stawka, taryfa, opłata, Satz, Frachtsatz, "
    "Tarif, Maut, taux, péage, tarifa, peaje"
)
PROFITS = _terms(
    "profit, profits, margin, contribution, zysk, zyski, marża, Gewinn, Gewinne, Marge, Deckungsbeitrag, "
    "Stückgewinn, bénéfice, bénéfices, beneficio, beneficios, ganancia, ganancias, margen, utilidad, utilidades"
)
REVENUES = _terms(
    "revenue, revenues, income, earnings, przychód, przychody, Erlös, Erlöse, Umsatz, Ertrag, recette, "
    "recettes, revenu, revenus, ingreso, ingresos"
)
GAINS = PROFITS | REVENUES
COSTS = (LANE_HEADERS["unit_cost"] | _terms("prices, rates, eur, usd, gbp, pln")) - {"freight"}
DISTANCES = LANE_HEADERS["km"] | _terms("distances, odległości, Entfernungen, distancias")
SHIPMENTS = _terms(
    "shipment, shipments, shipped, flow, flows, decision, decisions, variables, solution, plan, allocation, "
    "quantities, przewozy, rozwiązanie, Lösung, Transportplan, envíos, solución"
)
# "Supply qty", "Demand amount"
AMOUNTS = _terms("qty, quantity, amount, volume, ilość, Menge, quantité, cantidad")
FILLERS = _terms("in, per, of, total, w, na, pro, en, par, por, de, decimal, gps")

TOTALS = _terms(
    "total, totals, grand total, subtotal, sum, razem, suma, ogółem, łącznie, Summe, Gesamt, Gesamtsumme, "
    "insgesamt, Zwischensumme, Gesamtergebnis, totaux, total général, somme, sous-total, totales, "
    "total general"
)
YES = _terms("yes, y, true, 1, x, candidate, tak, t, prawda, ja, j, wahr, oui, vrai, sí, verdadero")
NO = _terms("no, n, false, 0, f, existing, nie, fałsz, nein, falsch, non, faux, falso")
PLACE_DETAILS = _terms("x, y, easting, northing")
BALANCES = _terms("balance, imbalance, supply/demand, net supply, net demand, net flow, inflow, b, bi")
# Over a column of numbers, each may mean how much is ordered, or which order it is.
ONE_ORDER = _terms("order, zamówienie, Bestellung, commande, pedido")
MARGIN_WORDS = _meanings({"supply": "ai, si, availabilities", "demand": "bj, dj, req, consumption, potrzeby"})

# These are compared in lower case and not folded, since most have no letters.
DASHES = frozenset({"-", "--", "–", "—", "−"})
ABSENT = DASHES | {"na", "n/a", "nan", "null", "none"}
BARRED = ABSENT | {"x", "×", "m", "inf", "infinity", "∞"}
# What they are worth in a column of numbers.
ABSENT_WORDS = dict.fromkeys(ABSENT, nan)
BARRED_WORDS = dict.fromkeys(BARRED, inf)
QUANTITY_WORDS = ABSENT_WORDS | dict.fromkeys(("inf", "+inf", "infinity", "∞", "unlimited", "no limit"), inf)
NO_UNITS = dict.fromkeys(DASHES | {"x"}, 0.0)
