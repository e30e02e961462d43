"""The notices to members. Each shows the member's own figures and totals, so it may be handed to that member."""

from collections.abc import Iterator
from datetime import datetime

from interfaces.documents.notice_wording import wording
from interfaces.documents.paper import day, typeset
from ledger import History, Refusal
from projections.explanations.explanation import ranges
from projections.notices import KINDS, Matter, Walk, matter_of, matters_of

__all__ = ["KINDS", "matter_pdf", "notice_pdf", "notice_pdfs"]


def notice_pdf(history: History, kind: str, member: str, since: datetime | None = None) -> bytes:
    matter = matter_of(Walk(history, kind), member, since)
    if matter is None:
        why = "" if member in history.state.members else ", who had not been admitted"
        raise _nothing(history, kind, member + why, since)
    return matter_pdf(history, matter)


def notice_pdfs(history: History, kind: str, since: datetime | None = None) -> Iterator[tuple[str, bytes]]:
    """The notice of each member who has one."""
    found = False
    for matter in matters_of(Walk(history, kind), since):
        found = True
        yield matter.member, matter_pdf(history, matter)
    if not found:
        raise _nothing(history, kind, "any member", since)


def _nothing(history: History, kind: str, whom: str, since: datetime | None) -> Refusal:
    when = f"from {since.astimezone(history.rulebook.zone):%Y-%m-%d %H:%M} to" if since else "up to"
    return Refusal("nothing-to-notify", f"{when} {history.state.today} there is no {kind} notice for {whom}")


def matter_pdf(history: History, matter: Matter) -> bytes:
    letter = matter.letter
    facts = [*_addressed(matter), ("Position at", day(history.as_of.astimezone(history.rulebook.zone)))]
    if occasions := matter.occasions:
        first = day(min(occasions.values()).date())
        last = day(max(occasions.values()).date())
        when = first if first == last else f"{first} to {last}"
        facts.append(("Concerns", f"{'Entries' if len(occasions) > 1 else 'Entry'} {ranges([*occasions])}, of {when}"))
    if matter.lines:
        facts.append(("Period", f"{day(matter.lines[0].day)} to {day(matter.lines[-1].day)}"))
    title, blocks = wording(history, matter)
    return typeset(history, title, facts, blocks, sender=letter.sender, dated=letter.dated.date())


def _addressed(matter: Matter) -> Iterator[tuple[str, str]]:
    to = matter.letter.addressee
    lines = (to.name or matter.member, to.contact and f"Attention: {to.contact}", *to.address_lines)
    yield "To", "\n".join(filter(None, lines))
    if to.name or to.lei:
        yield "Member", f"{matter.member}\nLEI\xa0{to.lei}" if to.lei else matter.member
