"""A page for each round, for its driver to follow."""

from dataclasses import dataclass

import numpy as np
import shapely

from geotransport.io.rounds.tables import arrival_hours
from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.notices import amount, counted
from geotransport.model.sites import Sites
from geotransport.render import wording
from geotransport.render.pages import page_text
from geotransport.render.rounds import words
from geotransport.studies.rounds.pricing import Round
from geotransport.studies.rounds.study import RoundFindings

MOST_SHEETS = 2_000
_WIDTH, _HEIGHT, _MARGIN = 640, 250, 16


@dataclass(frozen=True)
class Call:
    mark: str
    name: str
    place: str
    goods: list[str]
    km: str
    arrival: str
    load: str


@dataclass(frozen=True)
class Sketch:
    path: str
    marks: list[tuple[float, float, str]]
    """The base comes last, with no text."""


def sheets_bytes(found: RoundFindings, title: str | None) -> bytes:
    delivery, sites = found.delivery, found.plan.problem.sites
    rounds = delivery.rounds[:MOST_SHEETS]
    sheets = [
        {
            "number": number,
            "base": sites.name[each.base],
            "day": delivery.days.labels[each.day],
            "facts": f"{counted(len(each.stops), 'stop')} · {terms.length(each.km, 0)} · {_clock(each.hours)} h",
            "calls": _calls(each, sites, delivery.legs.options.stop_minutes),
            "sketch": lines and _sketch(lines),
        }
        for number, (each, lines) in enumerate(
            zip(rounds, found.lines([*range(len(rounds))]), strict=True), 1
        )
    ]
    estimated = [
        name
        for name, is_so in ((terms.say("km"), words.has_estimated_km), ("times", words.has_estimated_hours))
        if is_so(delivery)
    ]
    notes = ["Times count from leaving, and hold no rests."]
    notes += [f"The {' and '.join(estimated)} are estimates: follow your own navigation."] * bool(estimated)
    return page_text(
        "rounds/sheets.html",
        title=title or "Drivers' sheets",
        sheets=sheets,
        note=" ".join(notes),
        credit=" · ".join(wording.credit_lines(found.plan, on_map=False)),
        left_out=len(delivery.rounds) - len(rounds),
        box=f"0 0 {_WIDTH} {_HEIGHT}",
    ).encode()


def _clock(hours: float) -> str:
    return "{}:{:02}".format(*divmod(round(60 * hours), 60))


def _place(sites: Sites, row: int) -> str:
    town = f"{sites.postcode[row]} {sites.town[row] or sites.matched[row]}".strip()
    spot = f"{sites.lat[row]:.5f}, {sites.lon[row]:.5f}" if sites.is_located[row] else ""
    return " · ".join(filter(None, [", ".join(filter(None, [sites.address[row], town])), spot]))


def _calls(each: Round, sites: Sites, stop_minutes: float) -> list[Call]:
    def goods(parts: list[tuple[int, float]]) -> list[str]:
        products = dict.fromkeys(sites.product[row] for row, _ in parts)
        return [
            f"{amount(sum(u for row, u in parts if sites.product[row] == p))} {p}".strip() for p in products
        ]

    names, arrivals = sites.name if sites.has_products else sites.label, arrival_hours(each, stop_minutes)
    loaded = goods([part for stop in each.stops for part in stop.parts])
    calls = [Call("Load", names[each.base], _place(sites, each.base), loaded, "", "0:00", amount(each.units))]
    for at, stop in enumerate(each.stops):
        way = terms.far(each.ways.km[at]), _clock(arrivals[at]), amount(each.loads[at + 1])
        calls.append(
            Call(str(at + 1), names[stop.row], _place(sites, stop.row), goods(list(stop.parts)), *way)
        )
    return [
        *calls,
        Call("Back", names[each.base], "", [], terms.far(each.ways.km[-1]), _clock(arrivals[-1]), ""),
    ]


def _sketch(lines: list[Floats]) -> Sketch:
    """North is up."""
    lon_lat = np.concatenate(lines)
    xy = np.column_stack(
        [np.unwrap(lon_lat[:, 0], period=360) * np.cos(np.radians(lon_lat[:, 1].mean())), -lon_lat[:, 1]]
    )
    room = np.array([_WIDTH, _HEIGHT])
    scale = ((room - 2 * _MARGIN) / np.maximum(np.ptp(xy, axis=0), 1e-6)).min()
    xy = (xy - (xy.min(axis=0) + xy.max(axis=0)) / 2) * scale + room / 2
    ends = xy[np.cumsum([*map(len, lines)]) - 1].round(1).tolist()
    points = shapely.get_coordinates(shapely.simplify(shapely.LineString(xy), 0.5))
    marks = [(x, y, str(at) * (at < len(ends))) for at, (x, y) in enumerate(ends, 1)]
    return Sketch("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points), marks)
