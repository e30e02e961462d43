"""Working that is in no entry of the book, and so is shown on the page that has its figures."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from interfaces.web.pages.page import Page
from ledger.events import Event
from ledger.revisions.worded import workings_in
from ledger.workings.wording import todays_wording
from projections import Answer
from projections.explanations.explanation import concerns, lines_of
from projections.views.explain import Step


def to_working(page: Page, row: Mapping[str, Any]) -> str:
    return page.here(working="shown", of=row.get("party") or None) + "#working"


def nowhere(column: str, row: Mapping[str, Any]) -> str:
    """For a figure that has no explanation to lead to, such as one that the book does not hold yet."""
    return ""


def wants_working(page: Page) -> bool:
    return "working" in page.query and not page.is_member


def steps_in(page: Page, events: Iterable[Event], when: str = "") -> Iterator[list[Step]]:
    """The steps that concern the party asked about, or without one the totals of every step."""
    party = page.query.get("of", "")
    for w in (working for working in workings_in(events) if not party or concerns(working, party)):
        name = todays_wording().step(w) + when
        yield [Step(w.subject, name, w.defaulter, w.service, party, 0, w.clause, *line) for line in lines_of(w, party)]


def steps_of(answer: Answer) -> Iterator[list[Any]]:
    """The rows of each step. Two in a row can have the same heading, but each ends with what it rests on."""
    step: list[Any] = []
    for row in answer.rows:
        if step and (row[:-2] != step[0][:-2] or step[-1].figure == "rests on entries"):
            yield step
            step = []
        step.append(row)
    if step:
        yield step
