"""Write docs/columns.md and docs/options.md from their declarations: python scripts/write_reference.py"""

import argparse
import math
import re
from pathlib import Path

from geotransport.cli import build_parser
from geotransport.model import options
from geotransport.model.freight.rates import RATE_COLUMNS
from geotransport.model.lanes import LANE_COLUMNS
from geotransport.model.sites import SITE_COLUMNS

DOCS = Path(__file__).parents[1] / "docs"
_COLUMNS_OPENING = """# Columns

Every column of sites, lanes and rate cards, with some of the other headers that are read as it.
[Input](input.md) has the other shapes of a table, such as `supply` and `demand` for `role` and `quantity`.
A shipment history has [columns of its own](history.md#columns). `scripts/write_reference.py` writes this page.
"""
_OPTIONS_OPENING = """# Options

Every flag of every [command](commands.md), as `geotransport COMMAND --help` gives it.
`scripts/write_reference.py` writes this page.

- In a [scenario file](scenarios.md#the-base-case), the key is the flag without its dashes: `truck-rate = 1.45`.
  Flags that shape the output, such as `--out`, stay on the command line.
- In [Python](api.md), the name has underscores, as in `Tariff(truck_rate=1.45)`. The tables give those that differ.
- A distance or a rate may carry its unit: `250mi`, `2.5/mi`.
- A command refuses an option that does not apply to it. It may also refuse a pair of options, and then says why.
"""
_OUTPUT, _ONE_COMMAND, _WORKERS = "output", "for one command", "workers"
# The sections in their order, each with the pages that explain it.
_SECTIONS = {
    _OUTPUT: "[commands](commands.md), [CO₂](co2.md#the-statement) and [Excel](exports.md#excel)",
    options.READING: "[input](input.md), [geocoding](geocoding.md) and [shipment history](history.md)",
    options.TERMS: "[miles, pallets and digits](terms.md)",
    options.PRICES: "[rate cards](rates.md) and [profits](rules.md#profits)",
    options.DISTANCES: "[distances](distances.md) and [street-level routes](routing.md)",
    options.VEHICLE: "[vehicles](rules.md#vehicles) and [CO₂](co2.md)",
    options.RULES: "[rules](rules.md) and [service](service.md)",
    options.INTEGER_RULES: "[rules](rules.md#rules) and [stopping a search](networks.md#stopping)",
    options.PERIODS: "[periods and stock](periods.md)",
    options.DEPOTS: "[new depots](depots.md) and [objectives](service.md#objectives)",
    options.ROUNDS: "[delivery rounds](rounds.md)",
    options.HOW_SURE: "[how sure is the answer?](confidence.md)",
    _WORKERS: "[workers](scenarios.md#workers)",
    "pictures (with --out)": "[maps](maps.md)",
    "exports (with --out)": "[exports](exports.md)",
    _ONE_COMMAND: "[commands](commands.md)",
}
# Each command words these for itself.
_SHARED_HELP = {
    "out": "write the command's [files](commands.md) here",
    "statement": "state tonne-km and CO₂ by mode, leg, site, product and recipient",
    "split_layers": "also write a GeoJSON file of the points alone, and one of the lines",
}


def _empty(default):
    if isinstance(default, bool):
        return "no"
    if isinstance(default, str):
        return default and f"`{default}`"
    return "" if math.isnan(default) else "no limit" if math.isinf(default) else f"{default:g}"


def _row(name, column):
    roles = "" if len(column.roles) == 3 else f" Only for a {' or '.join(column.roles)}."
    headers = ", ".join(column.headers.split(", ")[:6])
    cells = (
        f"`{column.key or name}`",
        f"{column.help.rstrip('.')}.{roles}",
        column.unit,
        _empty(column.default),
    )
    return f"| {' | '.join([*cells, headers])} |"


def columns_page():
    lines = [_COLUMNS_OPENING]
    for title, columns in (("Sites", SITE_COLUMNS), ("Lanes", LANE_COLUMNS), ("Rate cards", RATE_COLUMNS)):
        lines += [
            f"## {title}",
            "",
            "| Column | Meaning | Unit | If empty | Other headers |",
            "|---" * 5 + "|",
        ]
        lines += [*(_row(*each) for each in columns.items()), ""]
    return "\n".join(lines)


def _flags():
    """For each flag: its first declaration, that one's heading in `--help`, and the commands that take it."""
    (commands,) = (a.choices for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    flags = {}
    for command, parser in commands.items():
        for group in parser._action_groups:
            for action in group._group_actions:
                if action.option_strings and action.dest != "help" and action.help != argparse.SUPPRESS:
                    flags.setdefault(action.dest, (action, group.title, []))[2].append(command)
    return flags


def _section(name, heading, commands):
    if name in options.OPTIONS:
        return options.OPTIONS[name].group
    if name in ("workers", "scheduler"):
        return _WORKERS
    return heading if heading in _SECTIONS else _OUTPUT if len(commands) > 1 else _ONE_COMMAND


def _flag_cells(name, action):
    flag = action.option_strings[0]
    value = "" if action.nargs == 0 else action.metavar or ("" if action.choices else name.upper())
    meaning = _SHARED_HELP.get(name, action.help.replace("%%", "%"))
    # A value that opens the text keeps its case.
    opens_with_value = re.match(r"\w+ \(default\)", meaning)
    meaning = f"Give {meaning}." if opens_with_value else f"{meaning[0].upper()}{meaning[1:]}."
    if action.choices:
        meaning += f" One of {', '.join(f'`{choice}`' for choice in action.choices)}."
    keyword = name in options.OPTIONS and (options.OPTIONS[name].keyword or name)
    if keyword and keyword != flag[2:].replace("-", "_"):
        meaning += f" In Python, `{keyword}`."
    return f"`{f'{flag} {value}'.strip()}`", meaning


def _listed(commands):
    return ", ".join(f"`{command}`" for command in commands)


def _against(commands, usual):
    more, fewer = [c for c in commands if c not in usual], [c for c in usual if c not in commands]
    if len(commands) < len(fewer):
        return f" Only for {_listed(commands)}."
    return f" Also for {_listed(more)}." * bool(more) + f" Not for {_listed(fewer)}." * bool(fewer)


def options_page():
    sections = {title: [] for title in _SECTIONS}
    for name, (action, heading, commands) in _flags().items():
        sections[_section(name, heading, commands)].append((*_flag_cells(name, action), commands))
    lines = [_OPTIONS_OPENING]
    for title, rows in sections.items():
        takers = [commands for *_, commands in rows]
        usual = [] if title == _ONE_COMMAND else max(takers, key=takers.count)
        lines += [f"## {title.capitalize()}", ""]
        lines += [f"For {_listed(usual)}. " * bool(usual) + f"See {_SECTIONS[title]}.", ""]
        lines += ["| Option | Meaning |", "|---|---|"]
        for flag, meaning, commands in rows:
            scope = _against(commands, usual) if usual else f" For {_listed(commands)}."
            lines.append(f"| {flag} | {meaning}{scope} |")
        lines.append("")
    return "\n".join(lines)


PAGES = {DOCS / "columns.md": columns_page, DOCS / "options.md": options_page}

if __name__ == "__main__":
    for page, text in PAGES.items():
        page.write_text(text(), "utf-8")
