"""Serves Prefect's own API routes, without its UI, scheduler or other services."""

import base64
import hmac
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from uuid import uuid4

import httpx
import uvicorn
from fastapi import Depends, FastAPI, Request
from fastapi.responses import JSONResponse
from prefect.server.api import admin, flow_runs, flows, logs, root, task_runs
from prefect.server.api.server import create_api_app
from prefect.server.exceptions import ObjectNotFoundError
from sqlalchemy.exc import IntegrityError, OperationalError
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from ._recorder import TaskRunRecorder

_KEEP_ALIVE_SECONDS = 60  # Longer than a client keeps a connection, so that none is closed under it


@asynccontextmanager
async def serving(listener: socket.socket) -> AsyncIterator[None]:
    """Answer on this socket; on leaving, finish with what clients have already sent."""
    recorder = TaskRunRecorder()
    app = _create_app(recorder)
    await _rehearse(app)
    config = uvicorn.Config(
        _behind_auth_string(app),
        lifespan="off",
        log_config=None,
        access_log=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        # A client that is busy computing cannot answer pings, and must not be dropped for it.
        ws_ping_interval=None,
    )
    config.load()
    server = uvicorn.Server(config)
    # Server.serve() would do these steps too, but it takes over signals and polls for its end.
    server.lifespan = config.lifespan_class(config)
    async with recorder.running():
        await server.startup([listener])
        yield
        await server.shutdown([listener])


def _create_app(recorder: TaskRunRecorder) -> FastAPI:
    api = FastAPI(openapi_url=None)
    for routes in (admin, flows, flow_runs, logs, root):
        api.include_router(routes.router)
    api.include_router(task_runs.router, dependencies=[Depends(recorder.flush)])
    api.add_api_websocket_route("/events/in", recorder.receive)
    api.router.default = _remaining_routes
    for error_type in (ObjectNotFoundError, IntegrityError, OperationalError):
        api.add_exception_handler(error_type, _answer_database_error)
    app = FastAPI(openapi_url=None)
    app.mount("/api", api)
    return app


async def _rehearse(app: FastAPI) -> None:
    """Routes and table mappings are built on first use. Do that while the parent is still importing."""
    async with httpx.AsyncClient(transport=httpx.ASGITransport(app), trust_env=False) as client:
        for kind in ("flows", "flow_runs", "task_runs"):
            answer = await client.get(f"http://127.0.0.1/api/{kind}/{uuid4()}")
            if answer.is_server_error:
                raise RuntimeError(answer.json()["exception_message"])


async def _remaining_routes(scope: Scope, receive: Receive, send: Send) -> None:
    """Artifacts, variables, concurrency limits and the rest are set up only if a flow uses them."""
    await create_api_app()(scope, receive, send)


async def _answer_database_error(request: Request, error: Exception) -> JSONResponse:
    body = {"exception_message": str(error)}
    if isinstance(error, ObjectNotFoundError):
        return JSONResponse(body, 404)
    if isinstance(error, IntegrityError):
        return JSONResponse(body, 409)
    if "database is locked" in str(error):
        # Another write got in first. Clients wait seconds before retrying unless told otherwise.
        return JSONResponse(body, 503, headers={"Retry-After": "0.1"})
    return JSONResponse(body, 500)


def _behind_auth_string(app: ASGIApp) -> ASGIApp:
    expected = b"Basic " + base64.b64encode(os.environ["PREFECT_SERVER_API_AUTH_STRING"].encode())

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        offered = Headers(scope=scope).get("authorization", "").encode()
        # Prefect's websockets ask for the auth string in their first message instead.
        if scope["type"] == "websocket" or hmac.compare_digest(offered, expected):
            await app(scope, receive, send)
        else:
            await JSONResponse({"exception_message": "Unauthorized"}, 401)(scope, receive, send)

    return guarded
