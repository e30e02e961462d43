"""An address for every page of the console, taken from its table of routes so that none is forgotten."""

from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import urlencode

from interfaces.web import pages
from projections import VIEWS
from scripts.benchmarks.default_day import DefaultDay

_FILE = "a file, not a page"
_DRILL = "only a practice book has it"
_PROVIDER = "it needs an identity provider, and reads no entry"
LEFT_OUT = {
    "/export": _FILE,
    "/files/{id}": _FILE,
    "/issued-notices/copies": _FILE,
    "/notices/{kind}": _FILE,
    "/payment-files/{name}": _FILE,
    "/proposals/{number}/files/{id}": _FILE,
    "/report": _FILE,
    "/drill": _DRILL,
    "/drill/report.pdf": _DRILL,
    "/sign-in/provider": _PROVIDER,
    "/sign-in/callback": _PROVIDER,
    "/record/steps/papers": "it shows what a form has prepared",
    "/sign-in": "it reads no entry",
    "/welcome": "it reads no entry",
}
_GROWING = {"/explain": "explain"}  # it has a step for each release that the member has ever had
_OWN_PAGES = ("log", "explain")  # the page of each of these views only leads to another


class PageAsked(NamedTuple):
    """`name` is the same on every book. `growing` names the page's table, if that has more rows on a longer book."""

    name: str
    address: str
    growing: str = ""


def pages_asked(day: DefaultDay) -> Iterator[PageAsked]:
    member = {"member": day.members[0]}
    defaulter = {"defaulter": day.defaulter}
    queries = {
        "/default": defaulter,
        "/explain": member,
        "/member": member,
        "/record/steps/payments": {"references": day.reference},
        "/record/steps/waterfall": {"member": day.defaulter},
        "/search": {"q": "M00"},
    }
    examples = {
        "/entries/{number}": "/entries/2",
        "/proposals/{number}": "/proposals/1",
        "/record/{verb}": "/record/request-release",
    }
    for path in page_routes():
        if path == "/views/{name}":
            yield from _views(day)
        elif path not in LEFT_OUT:
            address = examples[path] if "{" in path else path
            yield PageAsked(address, _with(address, queries.get(path, {})), _GROWING.get(path, ""))
    yield PageAsked("/default, the first", _with("/default", {"defaulter": day.first_defaulter}))
    yield PageAsked("/explain, one default", _with("/explain", member | defaulter))
    yield PageAsked("/log, one member", _with("/log", member))


def page_routes() -> list[str]:
    return [route.path for router in pages.routers() for route in router.routes if "GET" in route.methods]


def _views(day: DefaultDay) -> Iterator[PageAsked]:
    """One that takes a period is given that of the latest entries."""
    for name, declared in VIEWS.items():
        fields = declared.options.model_fields
        query = {option: day.since for option in ("since", "from_as_of") if option in fields}
        if fields["member"].is_required():
            query["member"] = day.members[0]
        if name not in _OWN_PAGES:
            yield PageAsked(f"/views/{name}", _with(f"/views/{name}", query))


def _with(path: str, query: dict[str, str]) -> str:
    return f"{path}?{urlencode(query)}" if query else path
