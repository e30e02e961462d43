"""The notices to members. Each shows the member's own figures and totals, so it may be handed to that member."""

from collections.abc import Iterator
from datetime import datetime

from interfaces.documents.notice_wording import wording
from interfaces.documents.paper import day, typeset
from ledger import History, Refusal
from projections.explanations.explanation import ranges
from projections.notices import KINDS, Matter, Walk, matter_of, matters_of

__all__ = ["KINDS", "matter_pdf", "matters_to_tell", "notice_pdf", "notice_pdfs"]


def notice_pdf(history: History, kind: str, member: str, since: datetime | None = None) -> bytes:
    [matter] = matters_to_tell(Walk(history, kind), member, since)
    return matter_pdf(history, matter)


def notice_pdfs(history: History, kind: str, since: datetime | None = None) -> Iterator[tuple[str, bytes]]:
    """The notice of each member who has one."""
    for matter in matters_to_tell(Walk(history, kind), None, since):
        yield matter.member, matter_pdf(history, matter)


def matters_to_tell(walk: Walk, member: str | None, since: datetime | None) -> list[Matter]:
    """That of one member, or of each who has one. To find none is a refusal."""
    if member is None:
        matters = list(matters_of(walk, since))
        whom = "any member"
    else:
        matters = list(filter(None, [matter_of(walk, member, since)]))
        whom = member if member in walk.history.state.members else f"{member}, who had not been admitted"
    if not matters:
        raise _nothing(walk.history, walk.kind, whom, since)
    return matters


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
