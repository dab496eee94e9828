"""Put the depots that are asked about into the network."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geotransport.errors import Citation, Fault, InputError
from geotransport.geo.places import Place, country_code, nearest_places, towns_in
from geotransport.geo.postcodes.written import is_postcode
from geotransport.geo.preparing import locate_and_measure
from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats
from geotransport.model.checks import UNLIMITED
from geotransport.model.edits import adding
from geotransport.model.freight.pricing import NO_RATE
from geotransport.model.names import fold
from geotransport.model.notices import Notice, amount, listing
from geotransport.model.options import NewDepots, is_priced_by_default, option
from geotransport.model.problem import MAX_LANES, Problem
from geotransport.model.sites import SITE_FIGURES, Sites
from geotransport.model.sphere import to_xyz

Where = str | tuple[float, float]
"""A town's name, a postcode, or a latitude and a longitude."""

_COORDINATES = re.compile(r"\s*([-+]?\d+\.?\d*)\s*[,; ]\s*([-+]?\d+\.?\d*)\s*")
_SPACED_POSTCODE = re.compile(r"\s*\d{3} \d\d\s*")
_KM_PER_DEGREE = 111.2
_LEAST_MARGIN_KM = 30
_MOST_CANDIDATE_LANES = 20_000_000
_LANES_FOR_A_HISTORY, _FEWEST_TOWNS = 3_000_000, 100


@dataclass(frozen=True)
class NewSite:
    """A new supplier, or a new depot that passes goods on."""

    where: Where
    is_depot: bool
    quantity: float | None
    figures: Mapping[str, float] = field(default_factory=dict)
    """Its other columns, such as its costs."""


@dataclass(frozen=True, eq=False)
class Proposal:
    """The network with every depot in question. The towns of `anywhere` are candidates."""

    problem: Problem
    is_added: Bools
    is_town: Bools
    is_closing: Bools


def with_kind(request: NewDepots, problem: Problem) -> NewDepots:
    """With a history, a new depot passes goods on unless it is to be stocked."""
    if request.stocked and request.through:
        cause = f"A new depot is either {option('stocked')} or {option('through')}."
        raise InputError(Fault("rival-options", cause, "Give one of them."))
    is_new = bool(request.add or request.anywhere)
    return (
        replace(request, through=True)
        if problem.draft.carriage.has_history and is_new and not request.stocked
        else request
    )


def propose(problem: Problem, request: NewDepots) -> Proposal:
    _check(request, is_greenfield(problem))
    if (request.storage or request.holding_cost) and not problem.periods:
        cause = f"{option('storage')} and {option('holding_cost')} are for stock between periods."
        raise InputError(Fault("option-unused", cause, f"Give {option('periods')}, or leave them out."))
    own_count, is_closing = len(problem.sites), _closing(problem.sites, request.close)
    figures = {name: value for name, value in asdict(request).items() if name in SITE_FIGURES}
    if request.add:
        asked = [NewSite(where, request.through, quantity, figures) for where, quantity in request.add]
        problem = with_new_sites(problem, new_sites(problem.sites, asked))
    added_count = len(problem.sites)
    if request.anywhere:
        towns, warnings = _towns(problem, request, figures)
        problem = with_new_sites(replace(problem, warnings=(*problem.warnings, *warnings)), towns)
    row = np.arange(len(problem.sites))
    is_added = (row >= own_count) & (row < added_count)
    return Proposal(problem, is_added, row >= added_count, np.isin(row, np.flatnonzero(is_closing)))


def is_greenfield(problem: Problem) -> bool:
    return not problem.sites.is_supplier.any()


def _check(request: NewDepots, is_greenfield: bool) -> None:
    def among_set(*names: str) -> str:
        return listing([option(name) for name in names if getattr(request, name) != getattr(NewDepots, name)])

    if is_greenfield and request.through:
        cause = "There is no supplier, so a depot would have no goods to pass on."
        raise InputError(Fault("no-sites", cause, f"Add a supplier, or leave out {option('through')}."))
    if request.anywhere and request.supply is None and not (request.through or is_greenfield):
        remedy = f"Give it with {option('supply', 'Q')}, or as {option('supply', UNLIMITED)}."
        raise InputError(Fault("option-lacking", "A stocked depot anywhere needs a size.", remedy))
    if not request.anywhere and (names := among_set("supply", "min_population", "apart_km")):
        remedy = f"For one town, write {option('add', 'TOWN=SUPPLY')}."
        raise InputError(Fault("option-unused", f"{names} can only go with {option('anywhere')}.", remedy))
    figures = [name for name in SITE_FIGURES if hasattr(request, name)]
    if not (request.add or request.anywhere) and (names := among_set("through", "stocked", *figures)):
        cause = f"Only new depots take {names}, and they need {option('add')} or {option('anywhere')}."
        raise InputError(Fault("option-unused", cause, "Candidates in a file have columns of their own."))


def _closing(sites: Sites, names: Sequence[str]) -> Bools:
    is_closing, faults = np.zeros(len(sites), dtype=bool), list[Fault]()
    for name in names:
        try:
            is_closing[rows_named(sites, str(name), ~sites.is_recipient, "supplier or depot")] = True
        except InputError as error:
            faults += (replace(f, place=Citation(f'{option("close")} "{name}"')) for f in error.faults)
    if faults:
        raise InputError(faults)
    return is_closing


def rows_named(sites: Sites, name: str, is_eligible: Bools, kind: str) -> list[int]:
    """The site with that id, or else the facility with that name: a row for each of its products."""
    found, key = np.flatnonzero(is_eligible & (sites.id == name)).tolist(), fold(name)
    found = found or [
        row
        for row in np.flatnonzero(is_eligible).tolist()
        if key in (fold(sites.id[row]), fold(sites.name[row]), fold(sites.facilities.id[row]))
    ]
    if len(set(sites.place[found])) == 1:
        return list(found)
    ids = list(sites.id[is_eligible])
    near = list(sites.id[found]) or get_close_matches(name, ids) or ids
    cause = f"{'more than one' if found else 'no'} {kind} has that name."
    remedy = f"Choose from {listing(near)}." if near else "The network has none."
    raise InputError(Fault("unknown-site", cause, remedy, value=name))


def new_sites(sites: Sites, asked: Sequence[NewSite]) -> Sites:
    """To follow `sites`. They are not yet located."""
    rows, faults = [], []
    for new in asked:
        where, remedy = new.where, "Give a town, a postcode, or a latitude and a longitude."
        if not (isinstance(where, str) or _is_position(where)):
            faults.append(Fault("bad-value", f"{where!r} is no place.", remedy, value=where))
            continue
        # 114 55 is a Swedish postcode, and no position.
        is_text = isinstance(where, str) and not _SPACED_POSTCODE.fullmatch(where)
        written = _COORDINATES.fullmatch(str(where)) if is_text else None
        lat, lon = (
            map(float, written.groups()) if written else (math.nan,) * 2 if isinstance(where, str) else where
        )
        name = where.strip() if isinstance(where, str) else f"{lat:g}, {lon:g}"
        source = f'{option("add")} "{name}"'
        if abs(lat) > 90 or abs(lon) > 180 or not name:
            faults.append(Fault("bad-value", f"{source} is no place.", remedy, value=where))
        if not (
            new.is_depot if new.quantity is None else isinstance(new.quantity, Real) and new.quantity > 0
        ):
            remedy = f"Write it as in {option('add', 'Łódź=60')}."
            faults.append(Fault("bad-value", f"{source} needs a supply above 0.", remedy, value=new.quantity))
        figures = {key: new.figures.get(key, each.default) for key, each in SITE_FIGURES.items()}
        postcode = name if math.isnan(lat) and is_postcode(name) else ""
        rows.append({"name": name, "postcode": postcode, "lat": lat, "lon": lon, "source": source, **figures})
    if faults:
        raise InputError(faults)
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    return _following(
        sites, [new.is_depot for new in asked], [new.quantity or math.inf for new in asked], **columns
    )


def _is_position(where: object) -> bool:
    parts = where if isinstance(where, tuple | list | np.ndarray) else ()
    return len(parts) == 2 and all(isinstance(part, Real) and math.isfinite(part) for part in parts)


def _towns(problem: Problem, request: NewDepots, figures: Mapping[str, float]) -> tuple[Sites, list[Notice]]:
    """Those in a box around the network, and in its country if it has just one."""
    sites, country = problem.sites, problem.settings.geography.country
    if not sites.is_located.all():
        lacking = listing(list(sites.id[~sites.is_located]))
        cause = f"{option('anywhere')} needs a position for every site, and has none for {lacking}."
        remedy = f"Give lat and lon, or {option('country')} to have the names looked up."
        raise InputError(Fault("no-position", cause, remedy))
    countries = {place.country for place in nearest_places(sites.lon_lat)[0]}
    countries |= {code for name in {*sites.country, country} if name and (code := country_code(name))}
    stated = {country_code(name or country or "") for name in set(sites.country)}
    only = stated if len(stated) == 1 and None not in stated else countries if len(countries) == 1 else None
    towns = towns_in(*_box_around(sites.lon_lat), min_population=math.ceil(request.min_population))
    towns = [town for town in towns if only is None or town.country in only]
    towns = _thinned(towns, request.apart_km) if towns and request.apart_km else towns
    if not towns:
        cause = f"No town near the network has {request.min_population:,.0f} people."
        raise InputError(Fault("no-candidates", cause, f"Lower {option('min_population')}."))
    lanes_each = len(sites) * len(problem.by_period)
    warnings, most = [], max(_LANES_FOR_A_HISTORY // lanes_each, _FEWEST_TOWNS)
    if (
        (problem.draft.carriage.has_history or problem.periods)
        and request.min_population == NewDepots.min_population
        and len(towns) > most
    ):
        count, towns = len(towns), _spread_out(towns, most)
        message = (
            f"Of {count:,} towns, the {len(towns):,} that are the largest in their neighbourhoods were tried."
        )
        warnings.append(Notice("towns-thinned", f"{message} {option('min_population')} chooses others."))
    if len(towns) * lanes_each > (
        most := _MOST_CANDIDATE_LANES if request.objective == "cost" else MAX_LANES
    ):
        over_time = f" in {len(problem.periods)} periods" * bool(problem.periods)
        enough = towns[most // lanes_each].population + 1
        cause = f"{len(towns):,} towns and {len(sites):,} sites{over_time} need more than {most:,} lanes."
        raise InputError(Fault("too-large", cause, f"Raise {option('min_population')} to {enough} or more."))
    stocks_each = is_greenfield(problem) and sites.has_products
    candidates = _following(
        sites.take(np.arange(0)) if stocks_each else sites,
        request.through,
        request.supply or math.inf,
        **{key: [getattr(town, key) for town in towns] for key in ("name", "lat", "lon", "country")},
        matched=[town.label for town in towns],
        candidate=True,
        **figures,
    )
    return _stocking_each(candidates, sites) if stocks_each else candidates, warnings


def _stocking_each(towns: Sites, sites: Sites) -> Sites:
    """A row for each product, which share the town's supply and its fixed cost."""
    rows = towns.take(np.repeat(np.arange(len(towns)), len(sites.products)))
    product, taken = np.tile(np.array(sites.products, dtype=object), len(towns)), set(sites.name)
    name = np.array([f"{id} (new)" if id in taken else id for id in rows.id], dtype=object)
    return replace(
        rows,
        id=name + " (" + product + ")",
        product=product,
        quantity=np.full(len(rows), np.inf),
        shared_supply=rows.quantity,
        fixed_cost=rows.fixed_cost * (product == sites.products[0]),
    )


def _spread_out(towns: list[Place], most: int) -> list[Place]:
    """A year's customers are too many to try every town. The largest in each neighbourhood stands for it."""
    apart_km = 5.0
    while len(kept := _thinned(towns, apart_km)) > most:
        apart_km *= max(1.05, math.sqrt(len(kept) / most) * 0.9)
    return kept


def _thinned(towns: list[Place], apart_km: float) -> list[Place]:
    """The towns come largest first, and each that stays removes its neighbours."""
    from scipy.spatial import KDTree

    xyz_km = to_xyz(np.array([(town.lon, town.lat) for town in towns]))
    tree, is_removed, kept = KDTree(xyz_km), np.zeros(len(towns), dtype=bool), []
    for row, town in enumerate(towns):
        if not is_removed[row]:
            kept.append(town)
            is_removed[tree.query_ball_point(xyz_km[row], apart_km)] = True
    return kept


def _box_around(lon_lat: Floats) -> tuple[float, float, float, float]:
    """West, south, east and north, with a margin of a quarter of the network's width."""
    lon, lat = np.sort(lon_lat[:, 0]), lon_lat[:, 1]
    gaps = np.diff(lon, append=lon[0] + 360)
    west, width = lon[(gaps.argmax() + 1) % len(lon)], 360 - gaps.max()
    narrowing = max(math.cos(math.radians(lat.mean())), 0.1)
    margin = max(_LEAST_MARGIN_KM / _KM_PER_DEGREE, max(width * narrowing, np.ptp(lat)) / 4)
    if width + 2 * margin / narrowing >= 360:
        return -180, lat.min() - margin, 180, lat.max() + margin
    west, east = (
        (edge + 180) % 360 - 180 for edge in (west - margin / narrowing, west + width + margin / narrowing)
    )
    return west, lat.min() - margin, east, lat.max() + margin


def _following(sites: Sites, is_depot: ArrayLike, quantity: ArrayLike, **columns: Any) -> Sites:
    """With ids that `sites` have not taken."""
    if sites.has_products and not np.all(is_depot):
        cause = "With several products, a new stocked depot needs a supply of each."
        remedy = f"List it as a candidate in the sites, or use {option('through')}."
        raise InputError(Fault("no-product", cause, remedy))
    ids, taken = [], set(sites.id)
    for name in columns["name"]:
        options = itertools.chain([name, f"{name} (new)"], (f"{name} (new {n})" for n in itertools.count(2)))
        ids.append(next(id for id in options if id not in taken))
        taken.add(ids[-1])
    return Sites.create(ids, np.where(is_depot, "depot", "supplier"), quantity, **columns)


def with_new_sites(problem: Problem, new: Sites) -> Problem:
    """They are located and measured, and get every lane."""
    draft = adding(replace(problem.draft, sites=problem.sites, warnings=()), new)
    grown = locate_and_measure(draft, problem.settings, known=problem)
    # Nobody asked for candidate towns by name, so one that no road reaches is no news.
    warnings = [each for each in problem.warnings if each.code not in (NO_RATE, "zone-unused")]
    warnings += [
        each for each in grown.warnings if each.code in (NO_RATE, "zone-unused") or not new.candidate.any()
    ]
    tariff, costs = problem.settings.tariff, problem.lanes.unit_cost
    if (
        is_priced_by_default(tariff)
        and not problem.draft.carriage.is_used
        and len(costs)
        and not np.isnan(costs).any()
    ):
        message = terms.say(
            "Every lane has its own unit cost, but those of a new site cost the default {} "
            "{} a unit-km. Set {}, so that the two compare.",
            amount(terms.rate(tariff.rate)),
            tariff.currency,
            option("rate"),
        )
        warnings.append(Notice("default-rate", message))
    return replace(grown, warnings=tuple(dict.fromkeys(warnings)))
