"""One box for a member, a payment reference or an entry."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fastapi import APIRouter, Response

from interfaces.spelling import plain_name
from interfaces.web.pages.page import ForOverseers, Page, see
from interfaces.web.wording.sentences import command_title
from ledger import Entry
from ledger.derived.parties import details_of

router = APIRouter()
SHOWN = 50
_ENTRY = re.compile(r"(?:entry *)?#?([0-9]{1,15})", re.IGNORECASE)
_REFERENCE = re.compile(r"RF[0-9A-Z]{4,}")


class SearchHit(NamedTuple):
    """A page is opened at once only if it is the one hit, and needs no word of why."""

    kind: str
    name: str
    about: str
    link: str
    speaks_for_itself: bool = False


@router.get("/search")
def search(page: ForOverseers) -> Response:
    sought = "".join(filter(str.isprintable, page.options.get("q", ""))).strip()[:140]
    hits = [*_members(page, sought), *_payments(page, sought), *_entries(page, sought)] if sought else []
    if len(hits) == 1 and hits[0].speaks_for_itself:
        return see(hits[0].link)
    return page.render("search.html", "Search", sought=sought, hits=hits[:SHOWN], more=len(hits[SHOWN:]))


def _members(page: Page, sought: str) -> Iterator[SearchHit]:
    state = page.history.state
    folded = sought.casefold()
    for name in sorted(state.members, key=lambda name: (name.casefold() != folded, name)):
        details = details_of(state, name)
        if any(folded in text.casefold() for text in (name, details.name)) or sought.upper() == details.lei:
            link = page.links.url("/member", member=name)
            yield SearchHit("Member", name, details.name, link, speaks_for_itself=True)


def _payments(page: Page, sought: str) -> Iterator[SearchHit]:
    """A bank prints a reference in groups of four, and may cut it short."""
    reference = "".join(sought.split()).upper()
    if not _REFERENCE.fullmatch(reference):
        return
    rows = page.reader.view("obligations", unsettled=True).rows
    if not any(row.reference == reference for row in rows):  # the settled ones take a reading of the whole book
        rows = page.reader.view("obligations").rows
    for row in (row for row in rows if row.reference.startswith(reference)):
        left = f"{row.currency} {row.outstanding:,f} unpaid, due {row.due}" if row.outstanding else ""
        debt = f"{plain_name(row.kind)} of {row.currency} {row.amount:,f}"
        about = f"{row.party}: {debt}; {row.status}{left and f', {left}'}"
        yield SearchHit("Payment", row.reference, about, page.links.url("/member", member=row.party))


def _entries(page: Page, sought: str) -> Iterator[SearchHit]:
    found: list[Entry] = []
    if (number := _ENTRY.fullmatch(sought)) and 1 <= int(number[1]) <= page.history.entry:
        found.append(page.site.book.log.entry(int(number[1])))
    if (named := page.history.find(sought)) and named.number not in [entry.number for entry in found]:
        found.append(named)
    for entry in found:
        about = command_title(entry.data["command"], page.history.state)
        link = page.links.url(f"/entries/{entry.number}")
        yield SearchHit("Entry", str(entry.number), about, link, speaks_for_itself=True)
