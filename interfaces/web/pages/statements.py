"""Reconciling a bank statement. The file waits in the database while a person settles its doubtful lines."""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from fastapi import APIRouter, Response
from starlette.datastructures import FormData

from interfaces.web.advice import for_the_web
from interfaces.web.answers import tabulate
from interfaces.web.approvals.submission import Submission
from interfaces.web.pages.fields import restate_control
from interfaces.web.pages.form_files import chosen_file
from interfaces.web.pages.grids import Grid
from interfaces.web.pages.kept_forms import FORM, kept_form, kept_upload, put_by
from interfaces.web.pages.page import ForTreasury, Page
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.pages.submitting import Trial, refused_trial, take_form, trial_of
from interfaces.web.pages.workings import nowhere
from interfaces.web.steps.statements import UploadedStatement
from ledger import Refusal
from projections.reconciliation import Reconciliation
from projections.reconciliation.report import BankOnly, BookOnly, Matched, ReconciliationRows, rows_of
from projections.reconciliation.unowed import PURPOSES

router = APIRouter()
_STATEMENT = "camt"  # the kind of thing that is put by
_LINE = "line-"
_CHOICES = 6000  # of obligations on one page, over all its lines
_FEWEST_CHOICES = 20


class DoubtfulLine(NamedTuple):
    """`owed` are the obligations that it could pay, the nearest in amount first."""

    line: BankOnly
    chosen: str
    owed: list[BookOnly]


class _Settling:
    """A statement that is put by, and what the form says of its lines."""

    def __init__(self, page: Page, given: Mapping[str, str]) -> None:
        self._page = page
        self._given = given
        lines = ((name, value) for name, value in given.items() if name.startswith(_LINE) and value)
        self._assigned = {name.removeprefix(_LINE): value for name, value in lines}

    @cached_property
    def statement(self) -> UploadedStatement:
        name, content = json.loads(kept_upload(self._page, _STATEMENT, self._given))
        return UploadedStatement(self._page.site.book.history(), name, b64decode(content))

    @cached_property
    def unaided(self) -> Reconciliation:
        return self.statement.reconciled()

    @cached_property
    def settled(self) -> Reconciliation:
        return self.statement.reconciled(self._assigned) if self._assigned else self.unaided

    def submission(self) -> Submission:
        return self.statement.submission(self.settled, restate=bool(self._given.get("restate")))

    def report(self) -> ReconciliationRows:
        """If a choice is refused, the page says so beside the report without it."""
        with suppress(Refusal):
            return rows_of(self.settled)
        return rows_of(self.unaided)

    def doubtful(self) -> Iterator[DoubtfulLine]:
        rows = rows_of(self.unaided)
        owed = [row for row in rows.unmatched_book if not row.entry]
        most = max(_FEWEST_CHOICES, _CHOICES // max(1, len(rows.unmatched_bank)))
        for line in rows.unmatched_bank:
            fitting = [row for row in owed if row.currency == line.currency and row.amount * line.amount > 0]
            fitting.sort(key=lambda row: abs(row.amount - line.amount))
            told = line._replace(reason=for_the_web(line.reason))
            yield DoubtfulLine(told, self._assigned.get(line.line, ""), fitting[:most])


@router.get("/upload/statement")
def statement_form(page: ForTreasury) -> Response:
    if FORM not in page.query:
        return _form(page, {}, None, Trial())
    given = kept_form(page)
    settling = _Settling(page, given)
    return _form(page, given, settling, trial_of(page, given, settling.submission))


@router.post("/upload/statement")
def send_statement(page: ForTreasury, form: Form) -> Response:
    given = typed(form)
    try:
        given["upload"] = given.get("upload") or _receive(page, form)
    except Refusal as refusal:
        return _form(page, given, None, refused_trial(given, refusal))
    settling = _Settling(page, given)
    trial = take_form(page, given, settling.submission)
    return _form(page, given, settling, trial) if isinstance(trial, Trial) else trial


def _receive(page: Page, form: FormData) -> str:
    name, content = chosen_file(form)
    UploadedStatement(page.history, name, content)  # what is no statement is not kept
    return put_by(page, _STATEMENT, json.dumps([name, b64encode(content).decode()]))


def _form(page: Page, given: Mapping[str, str], settling: _Settling | None, trial: Trial) -> Response:
    shown: dict[str, object] = {"report": None}
    if settling:
        with suppress(Refusal):  # the trial has met the same refusal, and shows it
            shown = _shown(page, settling)
    return page.render(
        "statement.html",
        "Reconcile a statement",
        trial.refusal,
        trial=trial,
        upload=given.get("upload", ""),
        restate=restate_control(given),
        **shown,
    )


def _shown(page: Page, settling: _Settling) -> dict[str, object]:
    report = settling.report()
    noted = [row._replace(note=for_the_web(row.note)) for row in report.matched if row.note]
    return {
        "report": report,
        "label": settling.statement.label,
        "notes": settling.statement.notes,
        "doubtful": list(settling.doubtful()),
        "purposes": PURPOSES if page.is_upgraded else (),
        "noted": _grid(page, "noted", noted, "at", "text", "by"),
        "matched": _grid(page, "matched", report.matched, "at", "text", "note", "counterparty"),
        "missed": _grid(page, "missed", [row for row in report.unmatched_book if row.entry]),
        "owed": _grid(page, "owed", [row for row in report.unmatched_book if not row.entry]),
        "pending": _grid(page, "pending", report.pending),
        "repeated": _grid(page, "repeated", report.repeated),
        "differences": _grid(page, "differences", report.differences),
    }


def _grid(page: Page, key: str, rows: Sequence[Any], *hide: str) -> Grid:
    answer = tabulate(key, type(rows[0]) if rows else Matched, rows, page.history)
    return page.table(key, answer, hide=hide, sortable=False, leads=nowhere)
