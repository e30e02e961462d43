"""The log, newest first, and one entry in full."""

import json
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Response

from interfaces.web.pages.fields import controls
from interfaces.web.pages.page import ForOverseers, Page
from interfaces.web.pages.previews import preview_of
from interfaces.web.wording.sentences import command_title, fields_in_words
from ledger import Receipt, Refusal
from ledger.appending.voids import NEVER_VOIDED
from ledger.commands import Attach
from ledger.receipts import Restated
from projections import VIEWS, Answer, view
from projections.revision_notes import restates_the_past

router = APIRouter()
SHOWN = 100
FILTERS = ("member", "service", "kind", "since", "ref", "actor", "approver", "late_by")
LEFT_OUT = ["member", "service", "hash", "ref", "revision", "release"]  # to leave room for the amounts


@router.get("/log")
def log(page: ForOverseers, before: Annotated[int | None, Query(ge=1)] = None) -> Response:
    options = {name: page.options[name] for name in FILTERS if name in page.options}
    if "download" in page.query:
        answer = page.reader.ask("log", options)
        older = ""
    else:
        answer = _latest(page, options, min(page.history.entry, before - 1 if before else page.history.entry))
        older = page.here(before=answer.rows[SHOWN - 1].entry) if len(answer.rows) > SHOWN else ""
        answer = replace(answer, rows=answer.rows[:SHOWN])
    return page.render(
        "log.html",
        "Log",
        grid=page.table("log", answer, hide=[*LEFT_OUT, *_unremarkable(answer)], sortable=False),
        filters=controls(page, VIEWS["log"].options, FILTERS, options),
        older=older,
        newest=page.here(before=None) if before else "",
    )


def _unremarkable(answer: Answer) -> list[str]:
    """The columns that would say of every entry that nothing is amiss."""
    usual = {"status": ("in force",), "days_late": (None, 0)}
    return [name for name, values in usual.items() if all(getattr(row, name) in values for row in answer.rows)]


def _latest(page: Page, options: dict[str, str], last: int) -> Answer:
    """The view reads forwards, so it is asked about ever longer stretches until one fills the page."""
    stretch = SHOWN + 1
    while True:
        after = max(0, last - stretch)
        answer = page.reader.view("log", **options, after=after, limit=stretch)
        rows = [row for row in reversed(answer.rows) if row.entry <= last]
        if len(rows) > SHOWN or not after:
            return replace(answer, rows=rows)
        stretch *= 8


@router.get("/entries/{number}")
def entry(page: ForOverseers, number: int) -> Response:
    if not 1 <= number <= page.history.entry:
        raise Refusal("address-is-unknown", f"there is no entry {number} among the {page.history.entry:,} known")
    book = page.site.book
    found = book.log.entry(number)
    successor = page.history.replacements().get(number)
    restated = (
        [Restated(book.log.entry(found.replaces), found.events)] if found.replaces and found.verb != "void" else []
    )
    since_then = page.history if found.at <= page.history.as_of else page.history.at(found.at)
    subject = found.data["command"]["target"] if found.verb == Attach.verb else found.ref
    content = found.data["command"]
    return page.render(
        "entry.html",
        f"Entry {number}: {command_title(content, page.history.state)}",
        entry=found,
        zone=book.zone,
        restates_the_past=restates_the_past(found),
        fields=fields_in_words(content, page.history.state),
        successor=successor and book.log.entry(successor),
        can_be_voided=found.verb not in NEVER_VOIDED,
        proposal=page.site.desk.proposals.of_entry(found),
        preview=preview_of(page, Receipt(entries=[found], restated=restated, recorded=True)),
        evidence=view("evidence", since_then, target=subject).rows,
        stored=json.dumps(found.data, indent=2, ensure_ascii=False),
    )
