"""The one way from a request to a view: at the moment asked for, and as far as the user's role allows."""

import re
from collections.abc import Mapping
from dataclasses import replace

from pydantic import BaseModel, ConfigDict, Field, field_validator

from interfaces.web.access.member_views import VETTED, member_view
from interfaces.web.access.roles import Role, User
from ledger import Book, History, Refusal
from projections import VIEWS, Answer, view
from projections.declaration import View


class Parameters(BaseModel):
    """A mistyped parameter is refused: ignoring `dryrun` would record a command."""

    model_config = ConfigDict(extra="forbid")


class Moment(Parameters):
    as_of: str | None = Field(None, description="The instant asked about; a date alone is its last. Default: now")
    known_at: str | None = Field(None, description="Use only what had been recorded by then")
    known_entry: int | None = Field(None, description="Use only entries up to this number")

    @field_validator("as_of", "known_at", "known_entry", mode="before")
    @classmethod
    def _empty_is_absent(cls, value: object) -> object:
        return None if value == "" else value

    @field_validator("as_of", "known_at")
    @classmethod
    def _offset_has_its_sign(cls, value: str | None) -> str | None:
        """A plus that is pasted into an address arrives as a space."""
        return value and re.sub(r"(T[\d:.]+) (\d\d:\d\d)$", r"\1+\2", value)


class Reader:
    """`history` is the book at the `moment`, if the caller has it already."""

    def __init__(self, book: Book, user: User, moment: Moment, history: History | None = None) -> None:
        self.book = book
        self.user = user
        self.history = history or _history_for(book, user, moment)
        knows_all = not moment.known_at and moment.known_entry is None
        self.head = self.history.entry if knows_all else book.log.head().number
        if user.role is Role.member and not knows_all:
            # With the hashes on both sides of an entry, a guess at another member's payment could be checked.
            self.history.hash = ""

    @property
    def views(self) -> dict[str, View]:
        return views_for(self.user)

    def view(self, name: str, /, **options: object) -> Answer:
        return self.ask(name, options)

    def declared(self, name: str) -> View:
        if name not in VIEWS:
            raise Refusal("view-is-unknown", f"there is no view {name[:60]!r}; there are {', '.join(self.views)}")
        if not _may_read(self.user, name):
            raise Refusal("role-may-not-do-this", f"a member may read only {', '.join(self.views)}")
        return VIEWS[name]

    def ask(self, name: str, options: Mapping[str, object]) -> Answer:
        self.declared(name)
        if self.user.role is Role.member:
            return member_view(self.user.member, name, self.history, options)
        return view(name, self.history, **options)


def _history_for(book: Book, user: User, moment: Moment) -> History:
    history = book.history(moment.as_of, known_at=moment.known_at, known_entry=moment.known_entry)
    return history.for_a_crowd() if user.role is Role.member and moment == Moment() else history


def views_for(user: User) -> dict[str, View]:
    return {name: each for name, each in VIEWS.items() if _may_read(user, name)}


def _may_read(user: User, view_name: str) -> bool:
    return user.role is not Role.member or view_name in VETTED


def options_for(user: User, declared: View) -> list[str]:
    names = list(declared.options.model_fields)
    return [n for n in names if n in VETTED[declared.name].options.split()] if user.role is Role.member else names


def page_of(answer: Answer, page: int, size: int) -> Answer:
    return replace(answer, rows=answer.rows[(page - 1) * size : page * size])
