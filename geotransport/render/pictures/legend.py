"""The legend: small keys that flow across the sheet under the picture."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Floats
from geotransport.model.notices import amount
from geotransport.model.strokes import Stroke, mode_label
from geotransport.render.pictures import patterns, symbols
from geotransport.render.pictures.fonts import Type
from geotransport.render.pictures.scales import THINNEST_PT, Classes, Scales, samples
from geotransport.render.pictures.scene import Nodes, Scene
from geotransport.render.pictures.sheet import Box, Drawing
from geotransport.render.pictures.style import ALERT, FAINT, MUTED, PAPER, blend

_HEADING = Type(8.5, "Semibold")
_ENTRY = Type(8.5, color=MUTED)
_ROW_PT = 17
_ENTRY_GAP_PT = 9
_KEY_GAP_PT = 22
_NEUTRAL = "#858d95"


@dataclass(frozen=True)
class Entry:
    text: str
    swatch_pt: float
    paint: Callable[[Drawing, Floats], object]
    """Draws the swatch around the point that it is given."""

    @property
    def width_pt(self) -> float:
        return self.swatch_pt + 4 + _ENTRY.width_pt(self.text)


@dataclass(frozen=True)
class Key:
    heading: str
    entries: Sequence[Entry]


class Legend:
    def __init__(self, keys: Sequence[Key], width_pt: float) -> None:
        self._headings: list[tuple[float, float, str]] = []
        self._entries: list[tuple[float, float, Entry]] = []
        x = down = self.height_pt = 0.0
        for key in (key for key in keys if key.entries):
            needed_pt = sum(entry.width_pt + _ENTRY_GAP_PT for entry in key.entries) - _ENTRY_GAP_PT
            if x and x + max(needed_pt, _HEADING.width_pt(key.heading)) > width_pt:
                x, down = 0, self.height_pt + 5
            start = x
            self._headings.append((x, down + _HEADING.line_pt, key.heading))
            middle = down + _HEADING.line_pt + 2 + _ROW_PT / 2
            for entry in key.entries:
                if x > start and x + entry.width_pt > width_pt:
                    x, middle = start, middle + _ROW_PT - 3
                self._entries.append((x, middle, entry))
                x += entry.width_pt + _ENTRY_GAP_PT
            self.height_pt = max(self.height_pt, middle + _ROW_PT / 2)
            x = start + max(needed_pt, _HEADING.width_pt(key.heading)) + _KEY_GAP_PT

    def paint(self, sheet: Drawing, left: float, top: float) -> None:
        for x, down, heading in self._headings:
            sheet.text(left + x, top - down, heading, _HEADING)
        for x, down, entry in self._entries:
            entry.paint(sheet, np.array([left + x + entry.swatch_pt / 2, top - down]))
            sheet.text(left + x + entry.swatch_pt + 4, top - down - _ENTRY.line_pt / 2, entry.text, _ENTRY)


def lane_keys(scenes: Sequence[Scene], scales: Scales, measure: str | None) -> list[Key]:
    """For a picture that draws each lane by itself."""
    nodes = Nodes.concatenate([scene.nodes for scene in scenes])
    if not any(len(scene.links) for scene in scenes):
        return [site_key(nodes)]
    colors = class_key(f"{measure} of the lane", scales.classes) if scales.classes else supplier_key(nodes)
    return [site_key(nodes), width_key(terms.say("Units on the lane"), scales), mode_key(scales), colors]


def mode_key(scales: Scales) -> Key:
    def entry(mode: str, stroke: Stroke) -> Entry:
        ends = np.array([(-15, 0), (15, 0)])
        return Entry(
            _ENTRY.shorten(mode_label(mode), 110),
            30,
            lambda sheet, xy: patterns.paint_lines(sheet, [xy + ends], MUTED, 2, stroke),
        )

    return Key("Mode", [entry(mode, stroke) for mode, stroke in scales.strokes.items()])


def width_key(heading: str, scales: Scales) -> Key:
    def entry(units: float) -> Entry:
        width_pt = scales.width_pt(np.array(units))
        ends = np.array([(-9, 0), (9, 0)])
        return Entry(
            amount(units), 18, lambda sheet, xy: sheet.lines([xy + ends], _NEUTRAL, width_pt, capstyle="butt")
        )

    true_from = scales.most_units * THINNEST_PT / scales.widest_pt
    return Key(heading, [entry(units) for units in samples(scales.most_units, least=true_from)])


def site_key(nodes: Nodes, *, as_dots: bool = False) -> Key:
    """Only the symbols that the picture uses."""
    is_open, is_supplier = ~nodes.is_closed, nodes.role == "supplier"
    dot = Entry("Recipient", 5, lambda sheet, xy: sheet.shapes([symbols.circle(xy, 2)], _NEUTRAL))
    cross = Entry(
        "Unmet demand", 6, lambda sheet, xy: sheet.shapes([symbols.cross(xy, 2.2)], "none", ALERT, 1)
    )
    closed_role = nodes.role[nodes.is_closed.argmax()]
    entries = [
        (is_supplier & is_open, _site("Supplier", "supplier")),
        ((nodes.role == "depot") & is_open, _site("Depot", "depot")),
        (nodes.is_recipient, dot if as_dots else _site("Recipient", "recipient")),
        (is_supplier & (nodes.left > 0), _site("Unused supply", "supplier", share_left=0.5)),
        (nodes.is_short, cross if as_dots else _site("Unmet demand", "recipient", share_left=0.35)),
        (nodes.is_far, _site("Out of reach", "recipient", radius_pt=2.5 if as_dots else 4.5, is_far=True)),
        (nodes.is_closed, _site("Candidate, not opened", closed_role, is_closed=True)),
    ]
    heading = "Sites, sized by quantity" if nodes.size.any() and not as_dots else "Sites"
    return Key(heading, [entry for shown, entry in entries if shown.any()])


def size_key(scales: Scales) -> Key:
    def entry(units: float) -> Entry:
        radius_pt = float(scales.radius_pt(np.array(units)))
        return _site(amount(units), "supplier", radius_pt=radius_pt)

    sizes = samples(scales.largest_size)
    return Key(terms.say("Units at a site"), [entry(units) for units in dict.fromkeys([sizes[0], sizes[-1]])])


def supplier_key(nodes: Nodes) -> Key:
    """Empty once colours repeat: then the names on the picture say who is who."""
    ships = ~nodes.is_recipient & (nodes.moved > 0)
    named = dict.fromkeys(zip(nodes.name[ships], nodes.color[ships], strict=True))
    if len({color for _, color in named}) < len(named):
        return Key("", [])
    return Key("Shipped from", [swatch(_ENTRY.shorten(name, 110), color) for name, color in named])


def class_key(heading: str, classes: Classes, *, paleness: float = 0) -> Key:
    limits = [amount(limit) for limit in classes.breaks]
    if limits:
        ranges = [f"{low}–{high}" for low, high in pairwise(limits)]
        texts = [f"under {limits[0]}", *ranges, f"{limits[-1]} or more"]
    else:
        texts = ["about the same for all"]
    return Key(
        heading, [swatch(t, blend(c, PAPER, paleness)) for t, c in zip(texts, classes.colors, strict=True)]
    )


def area_key(heading: str, text: str) -> Key:
    return Key(heading, [swatch(text, blend(FAINT, PAPER, 0.4))])


def swatch(text: str, color: str) -> Entry:
    return Entry(
        text, 12, lambda sheet, xy: sheet.shapes([Box(xy[0] - 6, xy[1] - 3.5, 12, 7).outline], color)
    )


def _site(
    text: str,
    role: str,
    *,
    radius_pt: float = 4.5,
    share_left: float = 0,
    is_closed: bool = False,
    is_far: bool = False,
) -> Entry:
    def paint(sheet: Drawing, xy_pt: Floats) -> None:
        symbols.paint_layers(
            sheet,
            symbols.symbol(
                role, xy_pt, radius_pt, _NEUTRAL, share_left=share_left, is_closed=is_closed, is_far=is_far
            ),
        )

    return Entry(text, 2 * radius_pt + 1, paint)
