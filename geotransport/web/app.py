"""The application, and the server that runs it on this machine's loopback address."""

import asyncio
import hashlib
import os
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from tempfile import TemporaryDirectory
from typing import Any

import orjson
import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from geotransport.errors import Citation, Fault, GeotransportError, InputError
from geotransport.geo.routers import router_for
from geotransport.model.options import STREET_SOURCES, Geography, option
from geotransport.model.vehicle import PRESETS
from geotransport.web import page, routes
from geotransport.web.controls import refusal_of_control
from geotransport.web.guard import MOST_BYTES, Guard, response_of
from geotransport.web.jobs import Jobs
from geotransport.web.messages import refused
from geotransport.web.places import place_at
from geotransport.web.study import site_form

HOST = "127.0.0.1"
_MOST_CONNECTIONS = 100
_MOST_FAULTS = 50


@dataclass(frozen=True)
class Launch:
    services: Geography = field(default_factory=Geography)
    """The router and the geocoder. Nothing else can name either."""
    opening: dict[str, Any] | None = None
    """What the page opens: a `name`, with `opened` or with `files` that need correcting."""


def create_app(launch: Launch) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        # Workers keep their files here, since one that is killed cannot clear up.
        with TemporaryDirectory(prefix="geotransport-") as scratch:
            app.state.planning, app.state.studying = (Jobs(launch.services, scratch) for _ in range(2))
            app.state.planning.warm_up()
            warming = asyncio.create_task(asyncio.to_thread(place_at, 0, 0))
            try:
                yield
            finally:
                app.state.planning.close()
                app.state.studying.close()
                await warming

    app = FastAPI(
        title="geotransport planner",
        version="1",
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=dict.fromkeys((RequestValidationError, HTTPException, InputError), _refuse),
    )
    app.state.progress, app.state.start = {}, _start(launch)
    app.include_router(routes.router)
    app.include_router(page.router)
    app.add_middleware(Guard)
    return app


def _start(launch: Launch) -> dict[str, Any]:
    services = launch.services
    return {
        "opening": launch.opening,
        "opening_key": launch.opening and hashlib.sha256(orjson.dumps(launch.opening)).hexdigest(),
        "streets": router_for(services).description if services.km_source in STREET_SOURCES else None,
        "has_geocoder": services.geocoder is not None,
        "vehicles": list(PRESETS),
        "columns": site_form(),
        "most_bytes": MOST_BYTES,
    }


async def _refuse(http: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return response_of(refused(error.status_code, error.detail))
    if isinstance(error, InputError):
        return response_of(refused(422, *error.faults))
    assert isinstance(error, RequestValidationError)
    is_page = http.headers.get("sec-fetch-site") == "same-origin"
    faults = chain(*(_faults_in(detail, is_page) for detail in error.errors()[:_MOST_FAULTS]))
    return response_of(refused(422, *dict.fromkeys(faults)))


def _faults_in(detail: dict[str, Any], is_page: bool) -> Iterator[Fault]:
    """A program is told the key, and the page's user the control."""
    error = detail.get("ctx", {}).get("error")
    where = Citation(".".join(map(str, detail["loc"][1:])).encode(errors="replace").decode() or "The request")
    unfit = Fault("bad-value", f"{detail['msg']}.", place=where)
    if is_page:
        unfit = Fault("bad-value", refusal_of_control(str(detail["loc"][-1]), detail["type"], detail["msg"]))
    for fault in error.faults if isinstance(error, InputError) else [unfit]:
        yield replace(fault, cause=fault.cause.encode(errors="replace").decode())


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        cause = f"Port {port} cannot be used: {reason}."
        remedy = f"Give another with {option('port')}."
        raise GeotransportError(Fault("port-unusable", cause, remedy)) from None


def serve(app: FastAPI, listener: socket.socket) -> None:
    """Until Ctrl-C."""

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            # Otherwise it would wait for every job to end.
            app.state.planning.close()
            app.state.studying.close()
            await super().shutdown(sockets)

    config = uvicorn.Config(
        app, log_level="warning", ws="none", proxy_headers=False, limit_concurrency=_MOST_CONNECTIONS
    )
    with suppress(KeyboardInterrupt):
        Server(config).run([listener])
