"""What must be true of each entry's header, whatever its command."""

from functools import lru_cache

from ledger import Entry, Refusal
from ledger.commands.book import Init
from ledger.commands.rows import checked_name
from ledger.instants import BEGINNING
from ledger.values import is_plain_name


def header_fault(entry: Entry, previous: Entry | None) -> str:
    """What is wrong with it, or nothing. `previous` is the last readable entry before it."""
    if previous and entry.recorded < previous.recorded:
        return "is recorded at an earlier time than the entry before it"
    if entry.at > entry.recorded:
        return "takes effect later than it was recorded"
    if not (_is_name(entry.ref) and _is_name(entry.actor) and _is_name(entry.approver or entry.actor)):
        return "has a reference, actor or approver that no book accepts"
    return ""


def is_in_place(entry: Entry) -> bool:
    """Entry 1 alone opens the book, and it alone takes effect at the beginning of time."""
    if entry.number == 1:
        return entry.verb == Init.verb and entry.at == BEGINNING
    return entry.verb != Init.verb and entry.at > BEGINNING


def _is_name(text: str) -> bool:
    return is_plain_name(text) or _is_unusual_name(text)


@lru_cache(1024)
def _is_unusual_name(text: str) -> bool:
    try:
        return bool(checked_name("ref", text))
    except Refusal:
        return False
