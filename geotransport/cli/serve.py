"""the planner, in the browser"""

import base64
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from geotransport.cli.options import add_shared, as_flag
from geotransport.errors import Fault, InputError
from geotransport.model.checks import unfit
from geotransport.model.extras import require
from geotransport.model.options import SHARED_GROUPS, Geography, given, names_in, worded_by
from geotransport.web.controls import SERVICES, as_control

_READING = ("decimal", "encoding", "date_order", "headroom", "max_left_out", "periods", "period_length")


def configure(parser: ArgumentParser) -> None:
    add_shared(parser, writes=None, because="the page shows the results and downloads the files")
    parser.add_argument(
        "--port", type=int, default=8765, metavar="N", help="default 8765; 0 takes a free one"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(args: Namespace) -> None:
    require("web", "fastapi", "uvicorn")
    import threading
    import webbrowser

    from geotransport.web.app import HOST, Launch, create_app, listen, serve

    if not 0 <= args.port <= 65535:
        raise unfit(args.port, "--port", "Give a number from 0 to 65535.")
    if not args.inputs and (flags := _study_flags(args)):
        remedy = "Give an INPUT, or leave it out and use the page."
        raise InputError(
            Fault("option-unused", f"{f} shapes the study that INPUT opens.", remedy) for f in flags
        )
    _refuse_services_of_a_file(args)
    services = Geography().overridden(**{name: getattr(args, name) for name in SERVICES})
    with listen(args.port) as listener:
        app = create_app(Launch(services, _opening(args) if args.inputs else None))
        address = f"http://{HOST}:{listener.getsockname()[1]}/"
        print(f"The planner is at {address}\nPress Ctrl-C to stop it.", flush=True)
        if not args.no_browser:
            # A browser that runs in the terminal would hold the server up.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        serve(app, listener)


def _refuse_services_of_a_file(args: Namespace) -> None:
    """They would hold for every study that the page opens, so only a flag may name them."""
    stated = args.scenario_file.options if "scenario_file" in args else {}
    for name in ("roads", "geocoder"):
        if stated.get(name, "builtin") not in ("builtin", "straight") and getattr(args, name) is stated[name]:
            cause = (
                f"{args.scenario_file.path} names the {name}, and the planner takes that only from a flag."
            )
            raise InputError(Fault("option-lacking", cause, f"Give it as --{name}."))


def _study_flags(args: Namespace) -> list[str]:
    own = (name for name in names_in(*SHARED_GROUPS) if name not in SERVICES)
    return [as_flag(name) for name in own if getattr(args, name) is not None]


def _opening(args: Namespace) -> dict[str, Any]:
    from geotransport.api.preparing import hints_of
    from geotransport.cli import console, loading
    from geotransport.web.opening import open_network

    if "-" in args.inputs:
        cause = "The planner does not read standard input."
        raise InputError(Fault("unreadable-file", cause, "Name a file, or paste into the page."))
    paths = list(map(Path, args.inputs))
    try:
        files = [(path.name, path.read_bytes()) for path in paths]
    except OSError as error:
        cause = f"{error.filename} cannot be read: {error.strerror}."
        raise InputError(Fault("unreadable-file", cause, "Check the path.")) from None
    uploads = [{"name": name, "base64": base64.b64encode(content).decode()} for name, content in files]
    try:
        network = loading.load_network(args)
    except InputError as error:
        if _study_flags(args):
            raise
        console.tell(f"warning: {error}\nThe page shows what to correct.")
        return {"name": paths[0].stem, "files": uploads}
    with worded_by(as_control):
        found = open_network(network, files, given(vars(args)))
    opening: dict[str, Any] = {"name": paths[0].stem, "opened": found.model_dump()}
    if found.has_more:
        # The page hands the files back for what a study does not keep.
        hints = hints_of(loading.options_of(args))
        reading = {name: getattr(hints, name) for name in _READING}
        columns = {
            role: [header] if isinstance(header, str) else header for role, header in hints.columns.items()
        }
        opening |= {
            "files": uploads,
            "columns": columns,
            "settings": opening["opened"]["study"]["settings"],
            **reading,
        }
    return opening
