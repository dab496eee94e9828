"""What only the page asks for. None of it is public."""

import base64
from importlib.resources import files
from typing import Annotated, Any, Literal

import numpy as np
from fastapi import APIRouter, Body, HTTPException, Query, Request, Response
from pydantic import Field

from geotransport.geo.resources import data_path
from geotransport.io.reading.tables.numbers import read_number
from geotransport.render.report import map_script, map_style
from geotransport.render.report.ground import basemap_payload
from geotransport.web.messages import Progress, encoded
from geotransport.web.page_messages import Cases, Download, Question, Source, Texts
from geotransport.web.places import choices_for
from geotransport.web.routes import BYTES, Run

router = APIRouter(include_in_schema=False)
_STATIC = files("geotransport.web").joinpath("static")
# Not from `mimetypes`, which on Windows may call a script plain text.
_MEDIA_TYPES = {"js": "text/javascript", "css": "text/css", "html": "text/html", "svg": "image/svg+xml"}
Example = Literal[
    "poland", "europe", "usa", "case-study", "distributor", "intermodal", "seasons", "wholesaler"
]
Position = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]


def _json(document: Any) -> Response:
    return Response(encoded(document), media_type="application/json")


@router.get("/")
def index() -> Response:
    return static("index.html")


@router.get("/static/{name}")
def static(name: str) -> Response:
    if name in ("plan-map.js", "plan-map.css"):
        text = map_script() if name.endswith(".js") else map_style()
    elif name in {file.name for file in _STATIC.iterdir()}:
        text = _STATIC.joinpath(name).read_text(encoding="utf-8")
    else:
        raise HTTPException(404)
    return Response(text, media_type=_MEDIA_TYPES[name.rpartition(".")[2]])


@router.get("/page/fonts/{weight}")
def font(weight: Literal["Regular", "Semibold", "Bold"]) -> Response:
    file = files("font_source_sans_pro").joinpath(f"files/SourceSansPro-{weight}.otf")
    return Response(file.read_bytes(), media_type="font/otf")


@router.get("/page/start")
def start(http: Request) -> Response:
    return _json(http.app.state.start)


@router.get("/page/examples/{name}")
def example(name: Example) -> Response:
    paths = sorted(data_path(f"examples/{name}").glob("*.csv"))
    return _json(
        [{"name": path.name, "base64": base64.b64encode(path.read_bytes()).decode()} for path in paths]
    )


@router.post("/page/basemap")
def basemap(lon_lat: Annotated[list[Position], Body(min_length=1)]) -> Response:
    return _json(basemap_payload(np.array(lon_lat)))


@router.get("/page/places")
def places(
    name: Annotated[str, Query(max_length=200)], lon: float | None = None, lat: float | None = None
) -> Response:
    return _json(choices_for(name, None if lon is None or lat is None else (lon, lat)))


@router.get("/page/jobs/{job}")
async def progress(job: str, http: Request) -> Progress | None:
    """Null, and no error, for a job that has just ended."""
    found: Progress | None = http.app.state.progress.get(job)
    return found


@router.post("/page/numbers")
def numbers(request: Texts) -> Response:
    """Each text as a file's reader takes it: with a decimal point, and with a decimal comma. NaN becomes null."""
    return _json([read_number(text)[:2] for text in request.texts])


@router.post("/page/studies")
async def read_study(source: Source, run: Run) -> Response:
    return await run("page.read", source)


@router.post("/page/plans")
async def solve_study(cases: Cases, run: Run) -> Response:
    return await run("page.plan", cases)


@router.post("/page/downloads")
async def download(request: Download, run: Run) -> Response:
    return await run("page.download", request, BYTES)


@router.post("/page/findings")
async def find(question: Question, run: Run) -> Response:
    return await run("page.study", question, BYTES if question.file else "application/json")
