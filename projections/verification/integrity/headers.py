"""What must be true of each entry's header, whatever its command."""

from functools import lru_cache

from ledger import Entry
from ledger.commands.book import Init
from ledger.commands.drills import DRILL_STEPS, EndDrill, MoveClock, StartDrill
from ledger.instants import BEGINNING
from ledger.release import FIRST_RELEASE, is_later, is_release
from ledger.restoring import is_printable
from ledger.store.entries import format_at
from ledger.store.evidence import Evidence


def header_fault(entry: Entry, previous: Entry | None) -> str:
    """What is wrong with it, or nothing. `previous` is the last readable entry before it."""
    if previous and entry.recorded < previous.recorded:
        return "is recorded at an earlier time than the entry before it"
    if entry.at > entry.recorded:
        return "takes effect later than it was recorded"
    if entry.format < max(format_at(entry.revision), previous.format if previous else 1):
        return "has an earlier format than the book had reached"
    if not (is_printable(entry.ref) and is_printable(entry.actor) and is_printable(entry.approver or entry.actor)):
        return "has a reference, actor or approver that no book accepts"
    if entry.evidence and not _is_sound(entry.evidence, entry):
        return "has evidence that no book accepts"
    if not _can_write(entry.release, entry.format):
        return "names a release that cannot have written it"
    return _drill_fault(entry, previous)


@lru_cache(64)
def _can_write(release: str, format: int) -> bool:
    return is_release(release) and (format == 1 or is_later(release, than=FIRST_RELEASE))


def _drill_fault(entry: Entry, previous: Entry | None) -> str:
    """A practice book has one mark throughout, and its clock jumps only where an entry says so."""
    mark = entry.drill
    before = previous.drill if previous else mark
    if not (mark or before):
        return "is a step of a drill, in a real book" if entry.verb in DRILL_STEPS else ""
    if not (mark and before and mark.is_of_the_drill(before) and is_printable(mark.name)):
        return "is not marked as the same drill as the entry before it"
    if not (previous and before.real):
        return "has a real time before the drill has started" if mark.real and entry.verb != StartDrill.verb else ""
    if previous.verb == EndDrill.verb:
        return "follows the end of the drill"
    if not mark.real or mark.real < before.real:
        return "has no real time, or an earlier one than the entry before it"
    if entry.recorded - mark.real != previous.recorded - before.real and entry.verb != MoveClock.verb:
        return "is recorded by a drill's clock that was moved off the record"
    return ""


def _is_sound(evidence: Evidence, entry: Entry) -> bool:
    texts = [evidence.note or "none", *(file.name for file in evidence.files)]
    covers_more = evidence.last is None or evidence.last > entry.number
    return entry.format > 1 and covers_more and all(map(is_printable, texts))


def is_in_place(entry: Entry) -> bool:
    """Entry 1 alone opens the book, and it alone takes effect at the beginning of time."""
    if entry.number == 1:
        return entry.verb == Init.verb and entry.at == BEGINNING
    return entry.verb != Init.verb and entry.at > BEGINNING
