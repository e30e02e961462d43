"""Handing in a command, a file of them, or evidence."""

from collections.abc import Set
from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request
from pydantic import Field

from interfaces.web.access.member_commands import vetted_cells
from interfaces.web.access.roles import SUBMITTERS, TREASURY, User
from interfaces.web.access.scopes import TokenScope
from interfaces.web.api.callers import (
    JsonBody,
    OnSite,
    RawBody,
    Treasurer,
    require_scope,
    scopes_of,
    token_of,
)
from interfaces.web.api.schemas import named, takes, takes_a_file
from interfaces.web.api.submitting import SUBMITTED, RetryKey, Terms, submit
from interfaces.web.approvals.submission import Submission
from interfaces.web.evidence import attaching
from interfaces.web.problems import Json
from interfaces.web.uploads import Unsaid, read_upload
from ledger import Attachment, parse_row

router = APIRouter(tags=["Recording"])


class FileTerms(Terms, Unsaid):
    name: str = Field("journal.csv", max_length=200, description="The file's name, for the record")
    repeats: Literal["anew", "skip"] | None = Field(None, description="For rows whose entries are voided or replaced")


class AttachmentTerms(Terms):
    target: str = Field(description="The entry's reference, or its number as #42")
    name: str = Field("file", max_length=200, description="The file's name")
    ref: str | None = Field(None, description="A reference of your own, which makes a retry safe")


@router.post("/commands", responses=SUBMITTED, openapi_extra=takes(named("Command")))
def submit_command(
    user: Annotated[User, token_of(SUBMITTERS, TokenScope.submit, TokenScope.feed)],
    site: OnSite,
    request: Request,
    cells: JsonBody,
    terms: Annotated[Terms, Query()],
    key: RetryKey = None,
) -> Json:
    """One journal row."""
    row = parse_row(vetted_cells(user, cells), site.book.zone)
    submission = Submission((row,), restate=terms.restate and user.role in TREASURY)
    return submit(site, user, _within(scopes_of(request), submission), terms, key)


@router.post("/imports", responses=SUBMITTED, openapi_extra=takes_a_file())
def submit_file(
    user: Annotated[User, token_of(TREASURY, TokenScope.submit, TokenScope.feed)],
    site: OnSite,
    request: Request,
    content: RawBody,
    terms: Annotated[FileTerms, Query()],
    key: RetryKey = None,
) -> Json:
    """A file as `dfl import` takes it, recorded or proposed as a whole."""
    submission = read_upload(site.book, terms.name, content, terms, restate=terms.restate)
    return submit(site, user, _within(scopes_of(request), replace(submission, repeats=terms.repeats)), terms, key)


def _within(scopes: Set[TokenScope], submission: Submission) -> Submission:
    """A feed's token gives only market data, unless it may submit as well."""
    if not all(row.command.market_data for row in submission.rows):
        require_scope(scopes, [TokenScope.submit])
    return replace(submission, from_feed=TokenScope.feed in scopes)


@router.post("/attachments", responses=SUBMITTED, openapi_extra=takes_a_file())
def submit_attachment(
    user: Treasurer,
    site: OnSite,
    content: RawBody,
    terms: Annotated[AttachmentTerms, Query()],
    key: RetryKey = None,
) -> Json:
    """A file of up to 20 MiB, as evidence for an entry that is already recorded."""
    file = Attachment.of(terms.name, content)
    return submit(site, user, attaching(site.book, terms.target, terms.ref, "", file), terms, key)
