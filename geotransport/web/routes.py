"""The public routes. A job is answered when it is done; closing the connection cancels it."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated, Any
from uuid import uuid4

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response

from geotransport.errors import Fault, InputError
from geotransport.geo.places import Place
from geotransport.web import messages
from geotransport.web.guard import response_of
from geotransport.web.jobs import Jobs
from geotransport.web.places import place_at, places_called
from geotransport.web.study import Model

BYTES = "application/octet-stream"
_STUDIES = ("front", "opportunities", "page.study")
_REFUSALS: dict[int | str, dict[str, Any]] = {
    status: {"model": messages.Refusal, "description": meaning}
    for status, meaning in (("4XX", "A bad request"), (409, "No plan obeys the rules"), (422, "Bad input"))
}
router = APIRouter(prefix="/api/v1", responses=_REFUSALS)


def _runner(
    http: Request,
    job: Annotated[str | None, Query(max_length=64, description="Your name for this job.")] = None,
) -> Callable[..., Awaitable[Response]]:
    async def run(task: str, request: Model, media_type: str = "application/json") -> Response:
        state, name = http.app.state, job or str(uuid4())
        # Studies have a worker of their own, so that edits go on meanwhile.
        jobs: Jobs = state.studying if task in _STUDIES else state.planning
        try:
            report = partial(state.progress.__setitem__, name)
            answer = await jobs.run(task, request, report=report, left=http.receive())
        finally:
            state.progress.pop(name, None)
        return response_of(answer, media_type)

    return run


Run = Annotated[Callable[..., Awaitable[Response]], Depends(_runner)]


@router.post("/studies", response_model=messages.Opened)
async def read_study(request: messages.ReadRequest, run: Run) -> Response:
    """Read files into a study, and find its towns. The server does not keep it."""
    return await run("read", request)


@router.post("/plans", response_model=messages.Planned)
async def solve_study(request: messages.PlanRequest, run: Run) -> Response:
    """The study's cheapest plan."""
    return await run("plan", request)


@router.post("/exports", response_class=Response, responses={200: {"content": {BYTES: {}}}})
async def export_plan(request: messages.ExportRequest, run: Run) -> Response:
    """One file of the study's plan. The format `study` is the one to open again."""
    return await run("export", request, BYTES)


@router.post("/fronts", response_model=messages.FrontFound)
async def find_front(request: messages.FrontRequest, run: Run) -> Response:
    """The cost-CO₂ front, without any cap that the study sets."""
    return await run("front", request)


@router.post("/opportunities", response_model=messages.Opportunities)
async def find_opportunities(request: messages.OpportunityRequest, run: Run) -> Response:
    """What one new depot would save in each town of the region."""
    return await run("opportunities", request)


@router.get("/jobs/{job}")
async def job_progress(job: str, http: Request) -> messages.Progress:
    """How far the job of that name has come."""
    progress: messages.Progress | None = http.app.state.progress.get(job)
    if progress is None:
        raise HTTPException(404, "No job of that name is under way.")
    return progress


@router.get("/places")
def find_places(
    name: Annotated[str | None, Query(max_length=200)] = None,
    country: Annotated[str, Query(max_length=100)] = "",
    lat: Annotated[float | None, Query(ge=-90, le=90)] = None,
    lon: Annotated[float | None, Query(ge=-180, le=180)] = None,
) -> list[Place]:
    """The towns of that name or nearly so, likeliest first. Without a name, the town nearest to the position."""
    near = None if lat is None or lon is None else (lon, lat)
    if name is not None:
        return places_called(name, country, near)
    if near is None:
        cause = "There is nothing to look for."
        raise InputError(Fault("option-lacking", cause, "Give a name, or lat and lon."))
    return place_at(*near)
