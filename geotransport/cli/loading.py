"""From shared options to a network, and from results to the files of `--out`."""

from argparse import Namespace
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from geotransport.api.formats import Style
from geotransport.api.network import Network, history_of, load, notes_on, require_inputs
from geotransport.api.output import Result, figure_names, result_bytes
from geotransport.api.plan import Plan
from geotransport.cli import console
from geotransport.cli.outputs import LAYER_FILES, WALL_MAP, left_behind, workbook_for
from geotransport.errors import Fault, InputError
from geotransport.io.csv_file import csv_bytes, hides_formula
from geotransport.io.files import check_targets, write_files
from geotransport.io.freight_documents import left_out_table
from geotransport.io.period_documents import time_tables
from geotransport.io.scenarios.file import unfold
from geotransport.io.tables import Table
from geotransport.model import terms
from geotransport.model.freight.history import History
from geotransport.model.notices import listing
from geotransport.model.options import Terms, given, option
from geotransport.model.progress import track


def unfold_scenario_file(args: Namespace) -> None:
    """Put a scenario file's inputs in its place, and its options where no flag was given."""
    args.inputs, file = unfold(args.inputs)
    args.scenario_file, args.column = file, _headers(args.column or ())
    if file.path is not None:
        require_inputs(args.inputs, file.path)
        console.warn(file.unasked(vars(args)))
        vars(args).update(file.under(vars(args)))
    _adopt(Terms().overridden(vars(args)), args)


def _adopt(own: Terms, args: Namespace) -> None:
    """A flag that says km and is read as miles would surprise, so it is pointed out."""
    was_in_km = terms.symbol() == "km"
    terms.adopt(own)
    for name, value in vars(args).items():
        if was_in_km and terms.symbol() != "km" and isinstance(value, terms.Typed) and name.endswith("_km"):
            console.tell(f"note: {option(name)} {value:g} is read as miles. For km, write {value:g}km.")


def _headers(texts: Iterable[str]) -> dict[str, tuple[str, ...]] | None:
    """A role may have one in each table."""
    headers: dict[str, tuple[str, ...]] = {}
    for text in texts:
        role, mark, header = text.partition("=")
        if not mark:
            remedy = "Write ROLE=HEADER, as in demand=Pallets."
            raise InputError(Fault("bad-value", f'--column "{text}" names no header.', remedy, value=text))
        headers[role.strip()] = (*headers.get(role.strip(), ()), header)
    return headers or None


def options_of(args: Namespace) -> dict[str, Any]:
    """A limit that the scenario file lifts is None."""
    lifted = {name: None for name, value in args.scenario_file.options.items() if value is None}
    return lifted | given(vars(args) | {"recipients_only": vars(args).get("anywhere")})


def check_files(args: Namespace, names: Iterable[str]) -> None:
    check_targets([args.out / name for name in names], inputs=input_paths(args))


def load_network(args: Namespace, targets: Iterable[str] = (), *, drives_hops: bool = False) -> Network:
    """`targets` name files to be written, which are checked before the work starts."""
    check_files(args, targets)
    with console.step("Finding towns and measuring lanes"):
        network = load(args.inputs, options_of(args), named=args.scenario_file.paths)
    _adopt(network._terms, args)
    vars(args).update(terms.as_km(vars(args), network._terms))
    unfounded = {note for hops in network._problem.draft.hops for note in hops.notes if drives_hops}
    tell_notes(tuple(note for note in notes_on(network) if note not in unfounded))
    args.history = history_of(network)
    return network


def tell_notes(notes: tuple[str, ...]) -> None:
    for note in notes:
        console.tell(f"note: {note}")


def input_paths(args: Namespace) -> list[Path]:
    named = args.scenario_file.paths if "scenario_file" in args else ()
    return [Path(name) for name in (*args.inputs, args.current, args.factors, *named) if name]


def save_results(
    results: Mapping[str, Result],
    style: Style,
    args: Namespace,
    tables: Mapping[str, Table] | None = None,
    others: Mapping[str, bytes] | None = None,
) -> None:
    """Each result under its file's name, which tells the format, the layer and the figure."""
    if isinstance(plan := results.get("flows.csv"), Plan):
        tables = {**time_tables(plan._outcome), **(tables or {})}
        if plan.totals.by_mode and "co2.csv" not in results:
            results = {**results, "co2.csv": plan.statement()}
    at = {args.out / name: result for name, result in results.items()}
    if args.excel:
        at |= {workbook_for(path): result for path, result in at.items() if path.suffix == ".csv"}

    def style_for(path: Path) -> Style:
        if path.name == WALL_MAP:
            return replace(style, wall_map=True)
        if path.stem == "lane-use" or path.name in LAYER_FILES:
            return replace(style, layer="sites" if path.stem == "sites" else "flows")
        return replace(style, figure=path.stem) if path.name in figure_names(at[path]) else style

    paths = track(list(at), "Drawing and writing")
    files = {path: result_bytes(at[path], path, style_for(path)) for path in paths}
    for name, table in {**left_out(vars(args).get("history")), **(tables or {})}.items():
        files |= _table_files(name, table, args)
    save(files | {args.out / name: content for name, content in (others or {}).items()}, args)


def left_out(history: History | None) -> dict[str, Table]:
    return {"left-out": left_out_table(history)} if history and history.left_out else {}


def save(files: dict[Path, bytes], args: Namespace) -> None:
    write_files(files, inputs=input_paths(args))
    names = [str(path.relative_to(args.out)) for path in files]
    console.tell(f"Wrote {listing(names, most=12)} in {args.out}")
    if earlier := left_behind(args.out, [*files, *input_paths(args)]):
        named = listing(earlier, most=12)
        console.tell(
            f"warning: This run did not write {named} in {args.out}, which may show an earlier plan."
        )
    for path, content in files.items():
        if path.suffix == ".csv" and hides_formula(content):
            console.tell(
                f"warning: Excel may run part of a name in {path.name} as a formula. "
                f"Open {workbook_for(path).name} instead{'' if args.excel else ', which --excel writes'}."
            )
    tables = [path for path in files if path.suffix == ".csv" and workbook_for(path) not in files]
    if garbled := [path.name for path in tables if not files[path].isascii()]:
        console.tell(f"note: Excel garbles the accents in {listing(garbled)}. --excel also writes workbooks.")


def save_table(name: str, table: Table, args: Namespace) -> None:
    save(_table_files(name, table, args), args)


def _table_files(name: str, table: Table, args: Namespace) -> dict[Path, bytes]:
    files = {args.out / f"{name}.csv": csv_bytes(table)}
    if args.excel:
        from geotransport.io.workbook import table_workbook_bytes

        files[args.out / f"{name}.xlsx"] = table_workbook_bytes(name, table)
    return files
