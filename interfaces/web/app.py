"""Putting the server together."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.openapi.utils import get_openapi
from fastapi.staticfiles import StaticFiles
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import BaseRoute

from interfaces.web import pages
from interfaces.web.api import (
    collecting,
    commands,
    drills,
    evidence,
    files,
    probes,
    proposals,
    schemas,
    trail,
    views,
    waterfall,
)
from interfaces.web.guard import API, Guard
from interfaces.web.pages.drafts import draft_of
from interfaces.web.pages.failures import failure_page
from interfaces.web.problems import problem, told
from interfaces.web.site import Settings, Site
from ledger import Book, Refusal
from ledger.refusals import together

API_ROUTERS = (
    views.router,
    commands.router,
    proposals.router,
    waterfall.router,
    collecting.router,
    files.router,
    evidence.router,
    trail.router,
    drills.router,
)
_FOR_PROGRAMS = ("/api/", "/health", "/ready", "/metrics", "/openapi.json")
_PROBLEM = schemas.answers(schemas.named("Problem"), "A refusal, as in RFC 9457", "application/problem+json")
_PROBLEMS: dict[int | str, dict[str, Any]] = {"4XX": _PROBLEM, "503": _PROBLEM}


class Server(FastAPI):
    def openapi(self) -> dict[str, Any]:
        return _openapi()


@cache
def _openapi() -> dict[str, Any]:
    """It follows from the routes alone, so all servers share it."""
    summary = "The book of record for a clearing house's default fund"
    document = get_openapi(title="Default Ledger", summary=summary, version="1", routes=_routes())
    document.setdefault("components", {}).setdefault("schemas", {}).update(schemas.components())
    return document


@cache
def _routes() -> Sequence[BaseRoute]:
    """They are slow to prepare, and each finds its site through the request, so all servers share them."""
    whole = APIRouter(generate_unique_id_function=lambda route: route.name)
    for router in pages.routers():
        whole.include_router(router, include_in_schema=False)
    whole.include_router(probes.router, responses=_PROBLEMS)
    for router in API_ROUTERS:
        whole.include_router(router, prefix=API, responses=_PROBLEMS)
    return whole.routes


def create_app(book: Book, settings: Settings | None = None) -> FastAPI:
    site = Site(book, settings or Settings())
    app = Server(
        docs_url=None,  # the stock pages fetch scripts from outside
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.site = site
    app.router.routes += _routes()
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for failure in (Refusal, HTTPException, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(failure, _refuse)
    app.add_middleware(Guard, settings=site.settings, metrics=site.metrics, drill=book.drill)
    return app


async def _refuse(request: Request, error: Exception) -> Response:
    refusal = _as_refusal(error)
    if request.url.path.startswith(_FOR_PROGRAMS):
        response: Response = problem(told(request, refusal))
    else:
        response = await run_in_threadpool(failure_page, request, refusal, await draft_of(request, refusal))
    if isinstance(error, HTTPException):
        response.headers.update(error.headers or {})
    return response


def _as_refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, RequestValidationError):
        wrong = [(str(fault["loc"][-1])[:60], fault["msg"].replace("Input", "it")) for fault in error.errors()]
        return together([Refusal("option-is-invalid", f"{name}: {why}", field=name) for name, why in wrong])
    if isinstance(error, HTTPException) and error.status_code == 404:
        return Refusal("address-is-unknown", "there is nothing at this address")
    if isinstance(error, HTTPException) and error.status_code == 405:
        return Refusal("method-is-not-allowed", "this address does not take that method")
    return Refusal("request-is-unreadable", getattr(error, "detail", "the request broke off"))
