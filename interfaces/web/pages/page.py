"""One request for a page: who asks, at what moment, and the tables that it shows."""

from collections.abc import Mapping, Set
from functools import cached_property
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from starlette.responses import RedirectResponse

from interfaces.web.access.roles import APPROVERS, EVERYONE, OVERSEERS, SUBMITTERS, TREASURY, Role, User
from interfaces.web.downloads import table_file
from interfaces.web.pages.grids import Grid, grid_of
from interfaces.web.pages.links import Links, with_query
from interfaces.web.pages.offers import is_upgraded
from interfaces.web.pages.sessions import form_token, secret_of, signed_in
from interfaces.web.pages.table_markup import TableMarkup
from interfaces.web.pages.templating import html
from interfaces.web.pages.time_bar import KEYS, TimeBar, moment_in, time_bar
from interfaces.web.problems import status_of, told
from interfaces.web.reading import Moment, Reader
from interfaces.web.site import admit, site_of
from interfaces.web.wording.sentences import command_in_full
from ledger import History, Refusal
from projections import Answer

TOTP_PAGE = "/account/totp"
OWN_KEYS = (*KEYS, "sort", "page", "download", "done", "run", "working", "of", "form")  # beside a page's own options
DONE = {
    "pending": "Proposed. Nothing is recorded until another person approves it.",
    "recorded": "Recorded.",
    "skipped": "The book already holds this, so nothing was added.",
    "approved": "Approved and recorded, with both names in the entry.",
    "rejected": "Rejected. The proposal is kept, and nothing was recorded.",
    "withdrawn": "Withdrawn. The proposal is kept, and nothing was recorded.",
    "password": "Your password is changed, and your other sessions have ended.",
    "totp": "One-time codes are on, and your other sessions have ended.",
    "sent": "The notices have been sent.",
    "revoked": "The token is revoked.",
    "clock": "The drill's clock has moved on.",
    "ended": "The drill has ended. Its book can still be read.",
}


class Page:
    def __init__(self, request: Request, user: User) -> None:
        self.request = request
        self.user = user
        self.site = site_of(request)
        self.query = {name: value for name, value in request.query_params.items() if value.strip()}
        self.options = {name: value for name, value in self.query.items() if name not in OWN_KEYS}
        self.is_member = user.role is Role.member
        self.in_treasury = user.role in TREASURY
        self.links = Links(user, {key: self.query[key] for key in KEYS if key in self.query})
        self.path = "/" + request.url.path.lstrip("/\\")  # as a link, one that begins with two would name another host
        # What would be a link within a preview sends its form again, so that nothing typed since is lost.
        is_filled_in = request.method == "POST" or "form" in self.query
        self.markup = TableMarkup(self.path, resends=is_filled_in and self.path.startswith(("/record", "/upload")))
        self._tables: dict[str, Answer] = {}

    @cached_property
    def reader(self) -> Reader:
        moment = moment_in(self.query)
        # A form that is sent may record something, and must then read what it has recorded.
        is_shared = self.is_member and moment == Moment() and self.request.method != "POST"
        history = self.site.present.since(self.request.state.arrived) if is_shared else None
        return Reader(self.site.book, self.user, moment, history)

    @property
    def history(self) -> History:
        return self.reader.history

    @property
    def is_upgraded(self) -> bool:
        """Whether the book takes notices and evidence."""
        return is_upgraded(self.history.state)

    @property
    def may_act(self) -> bool:
        """Whether the page offers ways to record. One that shows another moment than the present does not."""
        return self.in_treasury and not self.bar.tense

    def here(self, **changes: object) -> str:
        """This page's address with other parameters; None takes one away."""
        return with_query(self.path, {**self.query, "done": None, **changes})

    def at(self, moment: Mapping[str, object] | None = None) -> str:
        """This page at another moment, by default the present."""
        return self.here(**{**dict.fromkeys((*KEYS, "page")), **(moment or {})})

    def compared_with_now(self) -> str:
        """The view of what has changed since the moment shown, for the same member and service."""
        known = self.bar.known if self.bar.known < self.bar.head else None
        moment = {"from_as_of": self.bar.as_of.isoformat(), "from_known_entry": known}
        filters = {name: self.options.get(name) for name in ("member", "service")}
        if filters["member"] not in self.history.state.members:  # the list of members is filtered by part of a name
            filters["member"] = None
        return Links(self.user, {}).url("/views/diff", **moment, **filters)

    def table(self, key: str, answer: Answer, **layout: Any) -> Grid:
        """Every table on a page can be downloaded, whole, from the page's own address."""
        self._tables[key] = answer
        if {"entry", "command", "details"} <= set(answer.view.columns):
            layout = {**layout, "hide": [*layout.get("hide", ()), "command"], "words": {"details": self._entry_words}}
        return grid_of(self, key, answer, **layout)

    def in_words(self, content: Mapping[str, Any]) -> str:
        """A command, from its stored form."""
        return command_in_full(content, self.history.state)

    def _entry_words(self, row: Any) -> str:
        return self.in_words(self.site.book.log.entry(row.entry).data["command"])

    def render(self, template: str, title: str, refusal: Refusal | None = None, /, **context: object) -> Response:
        key, _, format = self.query.get("download", "").rpartition(".")
        if key in self._tables and format in ("csv", "xlsx"):
            return table_file(self._tables[key], "excel-csv" if format == "csv" else "xlsx")
        if "download" in self.query and not refusal:
            raise Refusal("address-is-unknown", "this page has no such table at that moment")
        status = status_of(refusal) if refusal else 200
        frame = {
            "page": self,
            "title": title,
            "url": self.links.url,
            "csrf": form_token(secret_of(self.request)),
            "bar": self._bar_if_readable() if refusal else self.bar,
            "waiting": 0 if self.is_member else self.site.desk.proposals.count_open(),
            "behind": next((table.behind for table in self._tables.values() if table.behind), ""),
            "done": DONE.get(self.query.get("done", "")),
            "faults": list(told(self.request, refusal)) if refusal else [],
            "in_doubt": status == 503 and self.request.method == "POST",  # the answer to a commit may have been lost
        }
        response = html(self.request, template, status, **frame | context)
        # A template's context holds this page in a cycle, so the state would be left to the garbage collector.
        vars(self).pop("reader", None)
        return response

    @cached_property
    def bar(self) -> TimeBar:
        book = self.site.book
        now = book.history().as_of if book.drill else self.site.settings.clock()
        return time_bar(self.reader, moment_in(self.query), now)

    def _bar_if_readable(self) -> TimeBar | None:
        try:
            return self.bar
        except Refusal:
            return None


def see(address: str) -> RedirectResponse:
    return RedirectResponse(address, 303)


def _lacks_totp(request: Request, user: User) -> bool:
    return site_of(request).settings.require_totp and user.has_password and not user.has_totp


def _page_for(roles: Set[Role]) -> Any:
    def page(request: Request) -> Page:
        if (user := signed_in(request)) is None:
            raise Refusal("credentials-are-needed", "your session has ended; sign in again")
        if _lacks_totp(request, user) and request.url.path not in (TOTP_PAGE, "/sign-out"):
            raise Refusal("totp-is-needed", "set up an authenticator app first")
        return Page(request, admit(request, user, roles))

    return Depends(page)


ForEveryone = Annotated[Page, _page_for(EVERYONE)]
ForOverseers = Annotated[Page, _page_for(OVERSEERS)]
ForSubmitters = Annotated[Page, _page_for(SUBMITTERS)]
ForTreasury = Annotated[Page, _page_for(TREASURY)]
ForApprovers = Annotated[Page, _page_for(APPROVERS)]
