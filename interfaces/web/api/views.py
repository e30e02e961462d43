"""Reading: the views, and the feed of entries."""

from collections.abc import Set
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from interfaces.web.access.member_commands import commands_for
from interfaces.web.access.roles import EVERYONE, User
from interfaces.web.access.scopes import TokenScope, scope_words
from interfaces.web.api import schemas
from interfaces.web.api.callers import Anyone, NoParameters, OnSite, Overseer, scopes_of, token_of
from interfaces.web.api.schemas import BINARY, TEXT, WHOLE, answers, list_of, named, record
from interfaces.web.downloads import table_file
from interfaces.web.problems import Json
from interfaces.web.reading import Moment, Parameters, Reader, page_of, views_for
from ledger import Refusal
from projections import VIEWS
from projections.declaration import View

router = APIRouter(tags=["Reading"])


class Asked(Moment, extra="ignore"):  # the other parameters are the view's options, and it judges them
    format: Literal["json", "csv", "excel-csv", "xlsx"] = Field(
        "json", description="A file holds every row, not a page"
    )
    page: int = Field(1, ge=1, le=10_000)
    page_size: int = Field(10_000, ge=1, le=10_000)


class Feed(Parameters):
    after: int = Field(0, ge=0, le=10**15, description="The number of the last entry that you have")
    limit: int = Field(100, ge=1, le=1000)
    format: Literal["json", "jsonl"] = Field("json", description="jsonl gives the stored bytes, which the hashes cover")


@router.get("/me", responses={200: answers(named("User"), "You")})
def who_am_i(user: Annotated[User, token_of(EVERYONE, *TokenScope)], request: Request, _: NoParameters) -> Json:
    """The token's user and scopes, with the views and commands that are open to it."""
    scopes = scopes_of(request)
    open_to = {
        "scopes": scope_words(scopes).split(),
        "views": list(views_for(user)) if TokenScope.read in scopes else [],
        "commands": _commands_within(user, scopes),
    }
    return Json({"name": user.name, "role": user.role, "member": user.member, **open_to})


def _commands_within(user: User, scopes: Set[TokenScope]) -> list[str]:
    submits = TokenScope.submit in scopes
    feeds = TokenScope.feed in scopes
    return [verb for verb, command in commands_for(user).items() if submits or (feeds and command.market_data)]


def _add_view(declared: View) -> None:
    def read(user: Anyone, site: OnSite, request: Request, asked: Annotated[Asked, Query()]) -> Response:
        options: dict[str, object] = {k: v for k, v in request.query_params.items() if k not in Asked.model_fields}
        reader = Reader(site.book, user, asked)
        if asked.format != "json":
            return table_file(reader.ask(declared.name, options), asked.format)
        last = asked.page * asked.page_size
        if declared.name == "log":  # or every page would read the whole book
            options["limit"] = options.get("limit") or last + 1
        answer = reader.ask(declared.name, options)
        content = page_of(answer, asked.page, asked.page_size).content()
        if len(answer.rows) > last:
            same = {name: value for name, value in request.query_params.items() if name != "known_at"}
            pinned = {"as_of": content["as_of"], "known_entry": answer.entry, "page": asked.page + 1}
            content["next"] = f"{request.url.path}?{urlencode(same | pinned)}"
        return Json(content)

    options = declared.options.model_json_schema()
    parameters = [
        {
            "name": name,
            "in": "query",
            "required": name in options.get("required", ()),
            "schema": schemas.parameter(schema),
        }
        for name, schema in options["properties"].items()
    ]
    found = schemas.table_or_file(named(schemas.view_name(declared)), "The rows, and the last entry known")
    router.get(
        f"/views/{declared.name}",
        name=f"view_{declared.name.replace('-', '_')}",
        description=declared.help,
        responses={200: found},
        openapi_extra={"parameters": parameters},
    )(read)


for _declared in VIEWS.values():
    _add_view(_declared)


@router.get("/views/{view}", include_in_schema=False)
def unknown_view(user: Anyone, view: str) -> None:
    raise Refusal("view-is-unknown", f"there is no view {view[:60]!r}; there are {', '.join(views_for(user))}")


_FEED = answers(
    record({"entries": list_of(named("Entry")), "last": WHOLE, "next": TEXT}), "Entries in the order recorded"
)
_FEED["content"]["application/jsonl"] = {"schema": BINARY}


@router.get("/entries", responses={200: _FEED})
def feed(user: Overseer, site: OnSite, request: Request, asked: Annotated[Feed, Query()]) -> Response:
    """The entries after a number. Ask for `next` to go on; `last` is the number of the book's last entry."""
    head = site.book.log.head().number
    last = min(head, asked.after + asked.limit)
    entries = list(site.book.log.entries(asked.after, last)) if asked.after < last else []
    if asked.format == "jsonl":
        return Response(b"".join(entry.raw + b"\n" for entry in entries), media_type="application/jsonl")
    content: dict[str, Any] = {"entries": [entry.data | {"hash": entry.hash} for entry in entries], "last": head}
    return Json(content | {"next": f"{request.url.path}?after={max(last, asked.after)}&limit={asked.limit}"})
