"""How GIS files look: the fields of simplestyle 1.1, which web maps apply, and QGIS's styles, which read them."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from geotransport.io.documents import saved_site_table
from geotransport.io.tables import Table, flow_table
from geotransport.io.xml_text import xml_text
from geotransport.model.arrays import Floats, Texts
from geotransport.model.outcome import Outcome
from geotransport.model.palette import COLORS, supplier_colors
from geotransport.model.strokes import BEAT, SOLID, TIE_PT, Stroke, mode_label, mode_strokes

START, END = "period_start", "period_end"
RECIPIENT_COLOR = "#5d666f"
SHORT_COLOR = "#d7102f"
_SHAPES = {"supplier": "square", "depot": "triangle", "recipient": "circle"}
_SIZES = np.array(["small", "medium", "large"], dtype=object)
_THINNEST_PX, _WIDEST_PX = 1.0, 8.0

_WHITE, _INK = "255,255,255,255", "31,37,43,255"
_LINE_MM = '"stroke-width" * 0.26'
_ASIDE_MM = '"stroke-offset" * 0.26'
_MM_PER_PT = 25.4 / 72
_BY_EXPRESSIONS = "4"  # Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions
_EXPRESSION = 3  # QgsProperty.ExpressionBasedProperty


def styled_tables(outcome: Outcome) -> tuple[Table, Table]:
    """The sites and the flows."""
    sites, timetable = outcome.problem.sites, outcome.timetable
    flows = outcome.flows if timetable is None else timetable.flows
    own_color = supplier_colors(outcome)
    colors = np.array([own_color.get(id, RECIPIENT_COLOR) for id in sites.id], dtype=object)
    quantity = np.where(np.isinf(sites.quantity), outcome.moved, sites.quantity)
    markers = {
        "marker-color": np.where(outcome.unmet > 0, SHORT_COLOR, colors),
        "marker-size": _SIZES[np.digitize(_shares(quantity), [1 / 3, 2 / 3])],
        "marker-symbol": np.array([_SHAPES[role] for role in sites.role], dtype=object),
    }
    strokes = {
        "stroke": colors[flows.origin],
        "stroke-width": np.maximum(_WIDEST_PX * _shares(flows.units), _THINNEST_PX).round(1),
        "stroke-opacity": np.full(len(flows), 0.85),
    }
    if modes := mode_strokes(flows.mode):
        strokes["stroke-offset"] = _offsets_px(flows.mode, strokes["stroke-width"], list(modes))
    table = flow_table(outcome)
    if timetable is not None:
        from geotransport.io.playback import date_columns

        table |= date_columns(timetable.periods, timetable.period)
    return saved_site_table(outcome) | markers, table | strokes


def _offsets_px(mode: Texts, widths_px: Floats, modes: list[str]) -> Floats:
    """Modes that are drawn along the road lie to its right, one beyond another, so that none hides another."""
    offsets_px, taken_px = np.zeros(len(mode)), float(widths_px[mode == "road"].max(initial=0)) / 2
    for each in (each for each in modes if each not in ("road", "sea", "air")):
        room_px = float(widths_px[mode == each].max()) + 4
        offsets_px[mode == each] = (taken_px + room_px / 2) * (taken_px > 0)
        taken_px += room_px if taken_px else room_px / 2
    return offsets_px.round(1)


def _shares(amounts: Floats) -> Floats:
    return amounts / (float(amounts.max(initial=0)) or 1.0)


def sites_qml(largest_quantity: float) -> str:
    """A shape for each role, an area that grows with the quantity, and names as labels."""
    root = _root("Symbology|Labeling", labelsEnabled="1")
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr="role")
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    size_mm = f'1.6 + 4 * sqrt(min(1, coalesce("quantity", "moved", 0) / {largest_quantity or 1:.9g}))'
    # The last category takes a site that was added in QGIS and has no role yet.
    for number, (role, shape) in enumerate((_SHAPES | {"": "diamond"}).items()):
        label = role.capitalize() or "No role"
        SubElement(categories, "category", value=role, label=label, symbol=str(number), render="true")
        color = COLORS[0] if role in ("supplier", "depot") else RECIPIENT_COLOR
        _layer(
            _symbol(symbols, "marker", str(number)),
            "SimpleMarker",
            {"name": shape, "color": color, "size": "3", "outline_color": _WHITE, "outline_width": "0.3"},
            {"fillColor": '"marker-color"', "size": size_mm},
        )
    _label_by_name(root)
    return tostring(root, encoding="unicode")


def territories_qml() -> str:
    """A pale tint of the source's colour, through which a background map shows, and an edge in that colour."""
    root = _root("Symbology")
    _layer(
        _symbol(SubElement(SubElement(root, "renderer-v2", type="singleSymbol"), "symbols"), "fill", "0"),
        "SimpleFill",
        {"color": "0,114,178,50", "outline_color": COLORS[0], "outline_width": "0.2", "joinstyle": "round"},
        {
            "fillColor": """set_color_part("fill", 'alpha', 50)""",
            "outlineColor": """set_color_part("fill", 'alpha', 140)""",
        },
    )
    return tostring(root, encoding="unicode")


def site_periods_qml(largest_stock: float) -> str:
    """Only what the sites' own layer cannot show: a ring whose area is the stock, and a cross for unmet demand."""
    root = _timed_root("Symbology")
    symbol = _symbol(
        SubElement(SubElement(root, "renderer-v2", type="singleSymbol"), "symbols"), "marker", "0"
    )
    _layer(
        symbol,
        "SimpleMarker",
        {
            "name": "circle",
            "color": "31,37,43,50",
            "size": "5",
            "outline_color": _INK,
            "outline_width": "0.3",
        },
        {"enabled": 'coalesce("stock", 0) > 0', "size": f'14 * sqrt("stock" / {largest_stock or 1:.9g})'},
    )
    _layer(
        symbol,
        "SimpleMarker",
        {"name": "cross2", "size": "4", "outline_color": SHORT_COLOR, "outline_width": "0.6"},
        {"enabled": '"unmet" > 0'},
    )
    return tostring(root, encoding="unicode")


def _timed_root(categories: str) -> Element:
    """The temporal controller then shows each feature from its start until just before its end."""
    root = _root(f"{categories}|Temporal")
    # Given the bare fields, QGIS has SQLite compare them as text, which lets the next period in too.
    span = {"startExpression": f'to_datetime("{START}")', "endExpression": f'to_datetime("{END}")'}
    SubElement(root, "temporal", span, enabled="1", mode=_BY_EXPRESSIONS, startField=START, endField=END)
    return root


def flows_qml(strokes: Mapping[str, Stroke], *, is_timed: bool = False) -> str:
    """The origin's colour, a width that grows with the units, an arrowhead halfway, and a pattern for each mode."""
    root = _timed_root("Symbology") if is_timed else _root("Symbology")
    if not strokes:
        renderer = SubElement(root, "renderer-v2", type="singleSymbol")
        _flow_symbol(SubElement(renderer, "symbols"), "0", SOLID)
        return tostring(root, encoding="unicode")
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr="mode")
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for number, (mode, stroke) in enumerate(strokes.items()):
        named = {"value": xml_text(mode), "label": xml_text(mode_label(mode))}
        SubElement(categories, "category", named, symbol=str(number), render="true")
        _flow_symbol(symbols, str(number), stroke)
    return tostring(root, encoding="unicode")


def _flow_symbol(symbols: Element, name: str, stroke: Stroke) -> None:
    line = _symbol(symbols, "line", name)
    fixed = {"line_color": COLORS[0], "line_width": "0.8", "capstyle": "round", "joinstyle": "round"}
    by_feature = {"outlineColor": '"stroke"', "outlineWidth": _LINE_MM}
    if stroke != SOLID:
        by_feature["offset"] = _ASIDE_MM
    if stroke == SOLID or stroke.has_ties:
        _layer(line, "SimpleLine", fixed, by_feature)
    if stroke != SOLID:
        tie_mm = TIE_PT * _MM_PER_PT * stroke.has_ties
        dashes = _dashes_mm(stroke)
        fixed = fixed | {
            "capstyle": "round" if stroke.is_dotted else "flat",
            "line_width": f"{0.8 + tie_mm:.3g}",
            "use_custom_dash": "1",
            "customdash": ";".join(f"{length + share * 0.8:.3g}" for length, share in dashes),
        }
        by_feature = by_feature | {
            "outlineWidth": f"{_LINE_MM} + {tie_mm:.3g}",
            "customDash": " || ';' || ".join(
                f"({mm:.3g} + {share:.3g} * {_LINE_MM})" for mm, share in dashes
            ),
        }
        _layer(line, "SimpleLine", fixed, by_feature)
    aside = {"offset": _ASIDE_MM} if stroke != SOLID else {}
    halfway = _layer(line, "MarkerLine", {"placement": "centralpoint", "average_angle_length": "6"}, aside)
    _layer(
        _symbol(halfway, "marker", f"@{name}@{len(line) - 1}"),
        "SimpleMarker",
        {"name": "filled_arrowhead", "color": COLORS[0], "size": "3", "outline_style": "no"},
        {"fillColor": '"stroke"', "size": f"3 + 2.2 * {_LINE_MM}"},
    )


def _dashes_mm(stroke: Stroke) -> list[tuple[float, float]]:
    """Each dash and gap as a length, and a share of the line's width to add to it."""
    dashes = [(beats * BEAT[0] * _MM_PER_PT, beats * BEAT[1]) for beats in stroke.dashes]
    return [(0.01, 0), (dashes[1][0], dashes[1][1] + 1)] if stroke.is_dotted else dashes


def stops_qml() -> str:
    """A ring in the round's colour, with the stop's number in it."""
    root = _root("Symbology")
    symbol = _symbol(
        SubElement(SubElement(root, "renderer-v2", type="singleSymbol"), "symbols"), "marker", "0"
    )
    _layer(
        symbol,
        "SimpleMarker",
        {"name": "circle", "color": _WHITE, "size": "4.5", "outline_color": _INK, "outline_width": "0.5"},
        {"outlineColor": '"marker-color"'},
    )
    # Not a label: QGIS drops those where the stops of several days lie on one another.
    number = {"font": "Sans Serif", "chr": "1", "size": "2.8", "color": _INK, "offset": "0,-0.3"}
    _layer(symbol, "FontMarker", number, {"char": 'to_string("stop")'})
    return tostring(root, encoding="unicode")


def marks_qml(shape: str, color: str, size_mm: float) -> str:
    """One marker for all, with their names."""
    root = _root("Symbology|Labeling", labelsEnabled="1")
    symbols = SubElement(SubElement(root, "renderer-v2", type="singleSymbol"), "symbols")
    fixed = {"name": shape, "color": color, "size": f"{size_mm:g}", "outline_color": _WHITE}
    _layer(_symbol(symbols, "marker", "0"), "SimpleMarker", fixed | {"outline_width": "0.3"}, {})
    _label_by_name(root)
    return tostring(root, encoding="unicode")


def _label_by_name(root: Element) -> None:
    labels = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    text = SubElement(labels, "text-style", fieldName="name", fontSize="9", fontWeight="50", textColor=_INK)
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.8", bufferColor=_WHITE, bufferOpacity="1")
    SubElement(labels, "placement", placement="6", offsetType="1", dist="1.2", distUnits="MM")
    SubElement(labels, "rendering", drawLabels="1", obstacle="1")


def _root(categories: str, **attributes: str) -> Element:
    return Element("qgis", attributes, version="3.22.0", styleCategories=categories)


def _symbol(parent: Element, kind: str, name: str) -> Element:
    return SubElement(parent, "symbol", type=kind, name=name, alpha="1", clip_to_extent="1")


def _layer(symbol: Element, kind: str, fixed: Mapping[str, str], by_feature: Mapping[str, str]) -> Element:
    layer = SubElement(symbol, "layer", {"class": kind, "enabled": "1", "pass": "0"})
    _option(layer, fixed)
    properties = {
        name: {"active": "true", "type": _EXPRESSION, "expression": expression}
        for name, expression in by_feature.items()
    }
    _option(SubElement(layer, "data_defined_properties"), {"type": "collection", "properties": properties})
    return layer


def _option(parent: Element, value: Any, **name: str) -> None:
    if isinstance(value, Mapping):
        option = SubElement(parent, "Option", name, type="Map")
        for key, item in value.items():
            _option(option, item, name=key)
    else:
        SubElement(parent, "Option", name, type="int" if type(value) is int else "QString", value=str(value))
