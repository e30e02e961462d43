"""Working that is in no entry of the book, and so is shown on the page that has its figures."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from interfaces.web.pages.page import Page
from ledger.events import Event
from ledger.events.working import Working
from projections.explanations.explanation import concerns, lines_of
from projections.views.explain import Step


def to_working(page: Page, row: Mapping[str, Any]) -> str:
    return page.here(working="shown", of=row.get("party") or None) + "#working"


def wants_working(page: Page) -> bool:
    return "working" in page.query and not page.is_member


def steps_in(page: Page, events: Iterable[Event], when: str = "") -> Iterator[list[Step]]:
    """The steps that concern the party asked about, or without one the totals of every step."""
    party = page.query.get("of", "")
    for w in (event for event in events if isinstance(event, Working) and (not party or concerns(event, party))):
        if lines := lines_of(w, party):
            yield [Step(w.subject, w.step + when, w.defaulter, w.service, party, 0, w.clause, *line) for line in lines]
