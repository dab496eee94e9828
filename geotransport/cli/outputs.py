"""The files that `--out` gives for a plan, and the options that shape them."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from geotransport.cli.options import as_flag
from geotransport.errors import Fault, InputError
from geotransport.model.options import among, given

if TYPE_CHECKING:
    from geotransport.api.formats import Style

PLAN_FILES = ("map.png", "plan.geojson", "flows.csv", "plan.json", "report.html")
_MORE_FILES = {
    "svg": "map.svg",
    "pdf": "map.pdf",
    "gpkg": "plan.gpkg",
    "xlsx": "plan.xlsx",
    "graphml": "plan.graphml",
}
WALL_MAP = "wall-map.pdf"
LAYER_FILES = ("sites.geojson", "flows.geojson")
_RESULTS = re.compile(
    r"(plan|depots|methods|front|scenarios|charges|calibration)\.json|(plan|sites|flows)\.geojson|plan\.(gpkg|graphml|xlsx)|report\.html"
    r"|(flows|changes|ranges|ranking|methods|front|scenarios|lane-use|left-out|charges)\.(csv|xlsx)|steps\.(html|tex)|map\.(svg|pdf)"
    r"|(co2|periods|stocks|sites-by-period)\.(csv|xlsx)|co2\.html|wall-map\.pdf"
    r"|rounds\.(json|geojson|csv|gpkg|xlsx)|stops\.(csv|geojson)|lines\.geojson|sheets\.html"
    r"|(timeline|periods)\.png"
    r"|(map|comparison|opportunity|cost-by-count|cost-to-serve|confidence|front|ends|scenarios)\.png|\.[0-9a-f]{16}\.part"
)
_NEED_OUT = (
    "format",
    "title",
    "subtitle",
    "wall_map",
    "color_by",
    "size",
    "dpi",
    "straight_lines",
    "split_layers",
)


def add_picture_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("pictures (with --out)")
    group.add_argument("--title", help="the title of pictures and pages")
    group.add_argument("--subtitle", help='under the title of pictures, in place of the totals; "" for none')
    group.add_argument("--color-by", choices=("supplier", "cost", "co2"), help="what a lane's colour shows")
    group.add_argument(
        "--size", type=_size_in, metavar="WxH", help="in inches, as 10x8, or with mm, cm or px"
    )
    group.add_argument("--dpi", type=float, help="dots an inch (default 150)")


def add_plan_file_options(parser: ArgumentParser, layers: Iterable[str] = LAYER_FILES) -> None:
    add_picture_options(parser)
    group = parser.add_argument_group("exports (with --out)")
    group.add_argument(
        "--format",
        action="append",
        type=_file_for,
        metavar="ENDING",
        help=f"also write {', '.join(_MORE_FILES)}; repeatable",
    )
    group.add_argument(
        "--straight-lines", action="store_true", default=None, help="in GIS files, draw flows straight"
    )
    group.add_argument(
        "--split-layers", action="store_true", default=None, help=f"also write {' and '.join(layers)}"
    )


def add_wall_map_option(parser: ArgumentParser) -> None:
    help_text = f"with --out, also write {WALL_MAP}: A1, with the towns named"
    parser.add_argument("--wall-map", action="store_true", default=None, help=help_text)


def add_statement_option(parser: ArgumentParser, help_text: str) -> None:
    parser.add_argument("--statement", action="store_true", default=None, help=help_text)


def _file_for(text: str) -> str:
    files = {name.rpartition(".")[2]: name for name in PLAN_FILES} | _MORE_FILES
    if (ending := text.lower().rpartition(".")[2]) not in files:
        raise ArgumentTypeError(f"{text!r} is not a format; choose from {', '.join(_MORE_FILES)}")
    return files[ending]


def _size_in(text: str) -> tuple[float, float, str]:
    size = re.fullmatch(r"(\d+\.?\d*)\s*[x×,]\s*(\d+\.?\d*)\s*(in|mm|cm|px|)", text.strip().lower())
    if size is None:
        raise ArgumentTypeError(f"{text!r} is not a size; write 10x8, 297x210mm or 1600x900px")
    return float(size[1]), float(size[2]), size[3] or "in"


def style_of(args: Namespace) -> Style:
    """Checked before the work starts, so that a slip costs no time."""
    from geotransport.api.formats import Style

    asked = given({name: getattr(args, name, None) for name in _NEED_OUT})
    if asked and args.out is None:
        cause = "{} shapes the files, so it needs --out DIR."
        raise InputError(Fault("option-lacking", cause.format(as_flag(name))) for name in asked)
    style = Style(**among(asked | {"wall_map": False}, Style))
    if args.size:
        width, height, unit = args.size
        per_inch = {"in": 1, "mm": 25.4, "cm": 2.54, "px": style.dpi or 1}[unit]
        style = replace(style, size_in=(width / per_inch, height / per_inch))
    if args.size or args.dpi is not None:
        _ = style.look
    return style


def plan_files(args: Namespace) -> list[str]:
    names = [*PLAN_FILES, *(args.format or ()), *(LAYER_FILES if args.split_layers else ())]
    names += [WALL_MAP] * bool(vars(args).get("wall_map"))
    return list(dict.fromkeys(names)) if args.out else []


def workbook_for(table: Path) -> Path:
    return table.with_name(_MORE_FILES["xlsx"]) if table.name == "flows.csv" else table.with_suffix(".xlsx")


def left_behind(folder: Path, current: Iterable[Path]) -> list[str]:
    """Files with the names of our results, other than these. They may be the user's own, so none is deleted."""
    known = {path.resolve() for path in current}
    return sorted(
        path.name
        for path in folder.iterdir()
        if _RESULTS.fullmatch(path.name) and path.resolve() not in known
    )
