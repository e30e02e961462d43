"""Collections: several payments at once, bank statements, payment files and issued notices."""

from dataclasses import fields, replace
from typing import Annotated, Literal, get_args, get_type_hints

from fastapi import APIRouter, Query, Response
from pydantic import Field

from interfaces.documents.sending import Dispatch
from interfaces.web.access.roles import OVERSEERS, TREASURY
from interfaces.web.access.scopes import TokenScope
from interfaces.web.api.callers import JsonBody, NoParameters, OnSite, RawBody, Treasurer, token_of
from interfaces.web.api.schemas import (
    TEXT,
    WHOLE,
    answers,
    columns,
    files,
    list_of,
    record,
    takes_a_file,
    takes_only,
)
from interfaces.web.api.submitting import SUBMITTED, RetryKey, Terms, submit
from interfaces.web.documents import PDF, ZIP
from interfaces.web.problems import Json
from interfaces.web.reading import Parameters
from interfaces.web.steps.deliveries import delivered, send_unsent
from interfaces.web.steps.papers import XML, file_for_the_bank, issued_copies, issuing
from interfaces.web.steps.payments import paid_in_full
from interfaces.web.steps.replies import rejected_by
from interfaces.web.steps.statements import UploadedStatement
from ledger import Refusal
from ledger.values import Name
from projections.declaration import plain_row
from projections.reconciliation import Reconciliation
from projections.reconciliation.matching import assignments
from projections.reconciliation.report import ReconciliationRows, rows_of

router = APIRouter(tags=["Collections"])
_LISTS = {name: list_of(record(columns(*get_args(hint)))) for name, hint in get_type_hints(ReconciliationRows).items()}
_REPORT = record({"as_of": TEXT, "entry": WHOLE, "hash": TEXT, "notes": list_of(TEXT), **_LISTS})
_PAID = takes_only({"references": {**TEXT, "description": "Of open obligations, parted by spaces"}}, at=TEXT)
_COPIES = files("One notice, or a zip", PDF, ZIP)


class StatementAsked(Parameters):
    name: str = Field("statement.xml", max_length=200, description="The file's name, for the record")
    assign: str = Field("", description="LINE=REFERENCE or LINE=PURPOSE for doubtful lines, parted by semicolons")
    suspense: bool = Field(False, description="Put all money that has come in and fits nothing in suspense")

    def reconciled(self, statement: UploadedStatement) -> Reconciliation:
        pairs = [pair for pair in self.assign.split(";") if pair.strip()]
        return statement.reconciled(assignments(pairs), suspend=self.suspense)


class StatementTerms(Terms, StatementAsked):
    repeats: Literal["anew", "skip"] | None = Field(None, description="For lines whose entries have been voided")


class ReplyTerms(Terms):
    name: str = Field("reply.xml", max_length=200, description="The file's name, for the record")


class IssueTerms(Terms):
    kinds: str = Field(description="Kinds of notice, parted by semicolons, such as guarantee;replenishment")
    member: Name | None = Field(None, description="Only this member's")
    since: Name | None = Field(None, description="The start of the period. A statement or a confirmation needs it")
    as_of: Name | None = Field(None, description="The end of a statement's or confirmation's period. Default: now")
    again: bool = Field(False, description="Also to those who have had the notice")
    bank_files: str = Field("", description="Payment files to write with them: collections, payouts, or both")


class NoticesMeant(Parameters):
    kind: Name | None = Field(None, description="Only notices of this kind")


class CopiesAsked(NoticesMeant):
    notice: Name | None = Field(None, description="One notice's reference; without it, the answer is a zip")
    unsent: bool = Field(False, description="Only those that are still to be sent")


class DeliveryTerms(Terms, NoticesMeant):
    to: Name = Field(description="How they were delivered")


@router.post("/payments", responses=SUBMITTED, openapi_extra=_PAID)
def submit_payments(
    user: Treasurer, site: OnSite, body: JsonBody, terms: Annotated[Terms, Query()], key: RetryKey = None
) -> Json:
    """That several obligations have been paid in full, recorded or proposed as a whole."""
    if body.keys() - {"references", "at"} or not all(isinstance(value, str) for value in body.values()):
        raise Refusal("field-is-invalid", "the body takes only references and at, as text", field="references")
    submission = paid_in_full(site.book.history(), body.get("references", "").split(), body.get("at", ""))
    return submit(site, user, replace(submission, restate=terms.restate), terms, key)


@router.post(
    "/reconciliations",
    dependencies=[token_of(OVERSEERS, TokenScope.read)],
    responses={200: answers(_REPORT, "As `dfl reconcile --format json` gives it")},
    openapi_extra=takes_a_file(),
)
def reconcile_statement(site: OnSite, content: RawBody, asked: Annotated[StatementAsked, Query()]) -> Json:
    """Set a camt file, or a zip of them, beside the book. It records nothing."""
    now = site.book.history()
    statement = UploadedStatement(now, asked.name, content)
    rows = rows_of(asked.reconciled(statement))
    lists = {field.name: list(map(plain_row, getattr(rows, field.name))) for field in fields(rows)}
    stamp = {"as_of": now.as_of.astimezone(site.book.zone).isoformat(), "entry": now.entry, "hash": now.hash}
    drill = {"drill": now.drill.warning} if now.drill else {}
    return Json({**drill, **stamp, "notes": statement.notes, **lists})


@router.post("/statements", responses=SUBMITTED, openapi_extra=takes_a_file())
def submit_statement(
    user: Treasurer, site: OnSite, content: RawBody, terms: Annotated[StatementTerms, Query()], key: RetryKey = None
) -> Json:
    """Every matched line of a statement that the book does not hold yet, recorded or proposed as a whole."""
    statement = UploadedStatement(site.book.history(), terms.name, content)
    submission = statement.submission(terms.reconciled(statement), restate=terms.restate)
    return submit(site, user, replace(submission, repeats=terms.repeats), terms, key)


@router.post("/payment-status", responses=SUBMITTED, openapi_extra=takes_a_file())
def submit_reply(
    user: Treasurer, site: OnSite, content: RawBody, terms: Annotated[ReplyTerms, Query()], key: RetryKey = None
) -> Json:
    """Every instruction that a pain.002, or a zip of them, rejects, recorded or proposed as a whole."""
    rejections = rejected_by(site.book.history(), terms.name, content)
    return submit(site, user, replace(rejections, restate=terms.restate), terms, key)


@router.get(
    "/payment-files/{name}",
    dependencies=[token_of(TREASURY)],
    response_class=Response,
    responses={200: files("pain.001 or pain.008", XML)},
)
def payment_file(site: OnSite, _: NoParameters, name: str) -> Response:
    """The file of an `instruct-payments` entry, by its message id, reference or entry number."""
    return file_for_the_bank(site.book.history(), name)


@router.post("/issued-notices", responses=SUBMITTED)
def issue_notices(user: Treasurer, site: OnSite, terms: Annotated[IssueTerms, Query()]) -> Json:
    """A notice, statement or confirmation for each member whom it concerns and who has not had it."""
    kinds = terms.kinds.replace(";", " ").split()
    bank_files = terms.bank_files.replace(";", " ").split()
    now = site.book.history()
    papers = issuing(
        now, kinds, bank_files, member=terms.member, since=terms.since, as_of=terms.as_of, again=terms.again
    )
    return submit(site, user, papers, terms, None)


@router.get("/issued-notices", dependencies=[token_of(OVERSEERS)], response_class=Response, responses={200: _COPIES})
def copy_notices(site: OnSite, asked: Annotated[CopiesAsked, Query()]) -> Response:
    """Issued notices, each with the hash that is on record. The view `issued-notices` lists them."""
    return issued_copies(site.book.history(), asked.kind, asked.notice, unsent=asked.unsent)


@router.post(
    "/issued-notices/send",
    responses={200: answers(record({"rows": list_of(record(columns(Dispatch)))}), "What became of each")},
)
def send_notices(user: Treasurer, site: OnSite, asked: Annotated[NoticesMeant, Query()]) -> Json:
    """Mail each issued notice that has not been sent, once."""
    return Json({"rows": list(map(plain_row, send_unsent(site, user, asked.kind)))})


@router.post("/issued-notices/deliveries", responses=SUBMITTED)
def submit_deliveries(
    user: Treasurer, site: OnSite, terms: Annotated[DeliveryTerms, Query()], key: RetryKey = None
) -> Json:
    """That every unsent notice has been delivered another way."""
    return submit(site, user, delivered(site.book.history(), terms.kind, terms.to), terms, key)
