"""One day's rounds along the roads, with their stops numbered."""

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.io.rounds.layers import round_colors
from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.notices import counted, listing
from geotransport.render import wording
from geotransport.render.pictures import context, legend, ribbons, symbols
from geotransport.render.pictures.canvas import Canvas
from geotransport.render.pictures.compose import page_bytes
from geotransport.render.pictures.flow_map import Maps
from geotransport.render.pictures.fonts import Type
from geotransport.render.pictures.labels import Label
from geotransport.render.pictures.look import FileFormat, Look
from geotransport.render.pictures.page import Caption, Page
from geotransport.render.pictures.projection import View, Viewport
from geotransport.render.pictures.sheet import Box, Drawing
from geotransport.render.pictures.style import ALERT, INK, MUTED, PAPER, blend
from geotransport.render.rounds import words
from geotransport.studies.rounds.study import RoundFindings

_MOST_NUMBERED, _MOST_NAMED, _MOST_SIDE_BY_SIDE, _MOST_IN_LEGEND = 400, 130, 40, 24
_BASE_PT = 6.5


def map_bytes(found: RoundFindings, day: int, look: Look, file_format: FileFormat) -> bytes:
    delivery, sites = found.delivery, found.plan.problem.sites
    if not sites.is_located.all():
        cause = f"A map needs a position for {listing(list(sites.label[~sites.is_located]), most=3)}."
        raise InputError(Fault("no-position", cause, "Give lat and lon, or towns that can be looked up."))
    panels, title, subtitle = RoundMap(found, day), "Delivery rounds", words.totals_line(delivery)
    if delivery.days.kind != "single":
        own = [each for each in delivery.rounds if each.day == day]
        label, km = delivery.days.labels[day], sum(each.km for each in own)
        title += " of a typical day" if delivery.days.kind == "typical" else f" of {label}"
        subtitle = f"{label}: {counted(len(own), 'round')}, {terms.length(km, 0)}. In all: {subtitle}"
    notes = [
        " ".join(
            [words.saving_sentence(found), *words.basis_sentences(delivery), words.days_sentence(delivery)]
        ),
        " · ".join(wording.credit_lines(found.plan)),
    ]
    caption = Caption(title if look.title is None else look.title, subtitle)
    return page_bytes(Page(caption, panels, [Caption()], notes), look, file_format)


class RoundMap(Maps):
    widening = 1.2

    def __init__(self, found: RoundFindings, day: int) -> None:
        delivery, self._sites = found.delivery, found.plan.problem.sites
        self._numbers = [number for number, each in enumerate(delivery.rounds) if each.day == day]
        self._rounds, colors = [delivery.rounds[number] for number in self._numbers], round_colors(delivery)
        self._colors = [colors[number] for number in self._numbers]
        self._lines = [np.concatenate(legs or []) for legs in found.lines(self._numbers)]
        self._bases = sorted({each.base for each in self._rounds})
        self._short = np.flatnonzero(found.plan.unmet)
        self._stop_count = sum(len(each.stops) for each in self._rounds)
        shown = self._sites.lon_lat[self._short] if self._rounds else self._sites.lon_lat
        self._view = View.around(np.concatenate([shown, *self._lines]))

    def keys(self) -> list[legend.Key]:
        def line(color: str, text: str) -> legend.Entry:
            ends = np.array([(-6, 0), (6, 0)])
            return legend.Entry(text, 12, lambda sheet, xy: sheet.lines([xy + ends], color, 2.2))

        marks = [legend.Entry("Start and end", 10, lambda sheet, xy: _paint_bases(sheet, xy[None], 4.5))]
        if self._stop_count <= _MOST_NUMBERED:
            marks.append(legend.Entry("Stop, in order", 11, lambda s, xy: _paint_stop(s, xy, "1", MUTED, 5)))
        if len(self._short):
            marks.append(legend.Entry("Unmet demand", 7, lambda sheet, xy: _paint_crosses(sheet, xy[None])))
        rounds = [
            line(color, f"{number + 1}: {counted(len(each.stops), 'stop')}, {terms.length(each.km, 0)}")
            for number, each, color in zip(self._numbers, self._rounds, self._colors, strict=True)
        ]
        return [legend.Key("Sites", marks), legend.Key("Rounds", rounds * (len(rounds) <= _MOST_IN_LEGEND))]

    def notes(self) -> list[str]:
        if self._stop_count > _MOST_NUMBERED:
            return [
                f"{self._stop_count:,} stops are too many to number here. The drivers' sheets number them."
            ]
        boxes = " A boxed figure is the number of a round." * (len(self._rounds) <= _MOST_SIDE_BY_SIDE)
        return [f"Stops that would hide each other are moved apart.{boxes}"]

    def paint(self, sheet: Drawing, panel: int, box: Box) -> None:
        viewport = Viewport(self._view, box, 26)
        xy_pt = viewport.place(self._sites.lon_lat)
        canvas = Canvas(sheet, viewport, xy_pt)
        canvas.paint_ground()
        canvas.paint_lines()
        width_pt = float(np.interp(self._stop_count, [60, 400, 3000], [1.8, 1.1, 0.45]))
        lines = [viewport.place(line) for line in self._lines]
        if len(lines) <= _MOST_SIDE_BY_SIDE and self._stop_count <= _MOST_NUMBERED:
            lines = ribbons.side_by_side(lines, np.full(len(lines), width_pt))
        sheet.lines(lines, PAPER, 1.6 * width_pt)
        sheet.lines(lines, self._colors, width_pt, gid="rounds")
        for line in lines[:_MOST_NUMBERED]:
            canvas.labeller.avoid_line(ribbons.resample(line), width_pt)
        bases_pt, labeller = xy_pt[self._bases], canvas.labeller
        rows, stops_pt, radius_pt = self._paint_stops(canvas, xy_pt)
        _paint_bases(sheet, bases_pt, _BASE_PT if len(self._bases) < 30 else 4)
        _paint_crosses(sheet, xy_pt[self._short])
        labeller.reserve_around(bases_pt, np.full(len(bases_pt), _BASE_PT))
        context.add_scale_bar(canvas)
        names = self._sites.name
        for row in self._bases:
            style, (x, y) = Type(10, "Bold"), xy_pt[row]
            is_placed = labeller.beside(Label([(names[row], style)]), xy_pt[row], _BASE_PT, leader=True)
            if not is_placed and len(self._bases) < 30:
                sheet.text(x, y + _BASE_PT, names[row], style, align="center", halo=PAPER)
        for row in self._short[:30].tolist():
            labeller.beside(Label([(names[row], Type(7.5, "Semibold", ALERT))]), xy_pt[row], 3)
        if len(lines) <= _MOST_SIDE_BY_SIDE:
            for number, line, color in zip(self._numbers, lines, self._colors, strict=True):
                labeller.tag(f"R{number + 1}", ribbons.resample(line), color, at=0.5, pull=0.2)
        if self._stop_count <= _MOST_NAMED:
            for row, spot_pt in dict(zip(rows, stops_pt, strict=True)).items():
                labeller.beside(Label([(names[row], Type(6.5))]), spot_pt, radius_pt, most_ink=0.3)
        context.name_countries_and_seas(canvas)

    def _paint_stops(self, canvas: Canvas, xy_pt: Floats) -> tuple[list[int], Floats, float]:
        stops = [
            (stop.row, at, color)
            for each, color in zip(self._rounds, self._colors, strict=True)
            for at, stop in enumerate(each.stops, 1)
        ]
        rows, sheet = [row for row, *_ in stops], canvas.sheet
        if len(stops) > _MOST_NUMBERED:
            radii_pt, colors = (
                np.full(len(rows), 1.0 if len(rows) > 1500 else 1.5),
                np.array([s[2] for s in stops]),
            )
            for color in dict.fromkeys(self._colors):
                own = colors == color
                sheet.shapes([symbols.circles(xy_pt[rows][own], radii_pt[own])], blend(color, INK, 0.25))
            return rows, xy_pt[rows], 1.5
        radius_pt = float(np.interp(len(stops), [40, _MOST_NUMBERED], [5.5, 3.6]))
        spots_pt = _parted(xy_pt[rows], xy_pt[self._bases], radius_pt)
        sheet.lines(list(np.stack([xy_pt[rows], spots_pt], axis=1)), [color for *_, color in stops], 0.5)
        for (_, at, color), spot_pt in zip(stops, spots_pt, strict=True):
            _paint_stop(sheet, spot_pt, str(at), color, radius_pt)
        canvas.labeller.reserve_around(spots_pt, np.full(len(stops), radius_pt))
        return rows, spots_pt, radius_pt


def _paint_stop(sheet: Drawing, xy_pt: Floats, text: str, color: str, radius_pt: float) -> None:
    sheet.shapes([symbols.circle(xy_pt, radius_pt)], PAPER, color, 0.22 * radius_pt)
    style = Type(radius_pt * (1.35 if len(text) < 2 else 1.15), "Semibold")
    sheet.text(xy_pt[0], xy_pt[1] - 0.6 * style.size_pt, text, style, align="center")


def _paint_bases(sheet: Drawing, xy_pt: Floats, radius_pt: float) -> None:
    symbols.paint_layers(
        sheet, [layer for xy in xy_pt for layer in symbols.symbol("supplier", xy, radius_pt, INK)]
    )


def _paint_crosses(sheet: Drawing, xy_pt: Floats) -> None:
    if crosses := [symbols.cross(xy, 2.6) for xy in xy_pt]:
        sheet.shapes(crosses, "none", ALERT, 1.2, capstyle="round", gid="unmet")


def _parted(true_pt: Floats, fixed_pt: Floats, radius_pt: float) -> Floats:
    """Push discs apart until none hides another, or a base."""
    turn = 2.4 * np.arange(len(true_pt))
    xy_pt = true_pt + 1e-2 * np.column_stack([np.cos(turn), np.sin(turn)])
    clear_pt = np.append(
        np.full(len(true_pt), 2.15 * radius_pt), np.full(len(fixed_pt), radius_pt + _BASE_PT + 1)
    )
    for _ in range(60):
        apart_pt = xy_pt[:, None] - np.concatenate([xy_pt, fixed_pt])
        distance_pt = np.linalg.norm(apart_pt, axis=2) + 1e-9
        xy_pt = xy_pt + 0.35 * (
            apart_pt * (np.maximum(clear_pt - distance_pt, 0) / distance_pt)[..., None]
        ).sum(axis=1)
    return np.asarray(xy_pt)
