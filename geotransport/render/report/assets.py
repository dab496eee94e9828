"""The scripts and styles that a page carries inline, and the policy that allows it nothing else."""

import base64
import hashlib
import re
from importlib.resources import files

TILE_ORIGIN = "https://tile.openstreetmap.org"
_MAP_PARTS = (
    "ground.js",
    "tiles.js",
    "marks.js",
    "patterns.js",
    "arrows.js",
    "labels.js",
    "legend.js",
    "time.js",
    "map.js",
)


def map_script() -> str:
    """Leaflet and `PlanMap` as one plain script, which defines no other global."""
    # The source map is not carried along, so its address would only lead to a failed request.
    leaflet = re.sub(r"//# sourceMappingURL=\S+", "", _leaflet("leaflet.js"))
    parts = "\n".join(_own(f"map/{name}") for name in _MAP_PARTS)
    return f'{leaflet}\n(() => {{\n"use strict";\nconst TILE_ORIGIN = "{TILE_ORIGIN}";\n{parts}}})();\n'


def map_style() -> str:
    return _leaflet("leaflet.css") + _own("map/map.css")


def page_script(*, with_map: bool) -> str:
    return _own("tables.js") + (map_script() + _own("page.js") if with_map else "")


def security_policy(script: str) -> str:
    """Only this script runs, and only map tiles can be fetched."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        f"img-src data: blob:; connect-src {TILE_ORIGIN}; base-uri 'none'; form-action 'none'"
    )


def _leaflet(name: str) -> str:
    return files("xstatic.pkg.leaflet").joinpath(f"data/{name}").read_text(encoding="utf-8")


def _own(name: str) -> str:
    return files("geotransport.render").joinpath(f"templates/report/{name}").read_text(encoding="utf-8")
