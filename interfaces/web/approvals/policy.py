"""Which commands need a second person. The settings are in the database, so every server has the same.

Under the standard policy every command does, unless it declares that it is market data. A book that release 1 opened
keeps that release's policy until the house closes the gaps.
"""

from collections.abc import Mapping
from enum import StrEnum

from interfaces.web.trail import Deed, Trail, TrailAction
from ledger import Book, Receipt, Refusal, StoreFault
from ledger.commands import COMMANDS
from ledger.revising import FIRST_REVISION

BACKDATING = "backdating"  # any row that takes effect before an entry that is already recorded
STANDARD = "standard-policy"  # the setting by which a book of release 1 has taken it on
UNSET = "default"
# What release 1 let one person record. A command that came later has no earlier policy to keep.
_ALONE_IN_RELEASE_1 = frozenset(
    {
        *("add-closing-day", "admit", "appoint-provider", "notify-exit", "record-auction", "record-exposure"),
        *("record-flow", "record-margin", "record-position", "record-quote", "record-termination", "reject-exit"),
        *("reject-release", "set-interest-rate", "set-price", "set-rate", "vote"),
    }
)


class ApprovalNeed(StrEnum):
    """From the weakest to the strongest."""

    never = "not needed"
    unless_bulk = "needed, except in bulk without warnings"
    always = "needed"

    def is_weaker_than(self, other: "ApprovalNeed") -> bool:
        order = list(ApprovalNeed)
        return order.index(self) < order.index(other)


def standard() -> dict[str, ApprovalNeed]:
    needs = {
        verb: ApprovalNeed.unless_bulk if command.market_data else ApprovalNeed.always
        for verb, command in COMMANDS.items()
    }
    return needs | {BACKDATING: ApprovalNeed.always}


def defaults(book: Book) -> dict[str, ApprovalNeed]:
    """The book's policy, before the house's own exceptions."""
    if book.log.entry(1).revision > FIRST_REVISION or STANDARD in chosen_settings(book):
        return standard()
    return standard() | dict.fromkeys(_ALONE_IN_RELEASE_1, ApprovalNeed.never)


def chosen_settings(book: Book) -> dict[str, ApprovalNeed]:
    rows = book.log.database.query("SELECT command, needed FROM dfl_approval")
    return {name: need_of(needed) for name, needed in rows}


def in_force(book: Book) -> dict[str, ApprovalNeed]:
    chosen = chosen_settings(book)
    return {name: chosen.get(name, default) for name, default in defaults(book).items()}


def gaps(book: Book) -> list[str]:
    """What one person can record here, and could not under the standard policy."""
    wanted = standard()
    return sorted(name for name, need in in_force(book).items() if need.is_weaker_than(wanted[name]))


def change(
    trail: Trail, actor: str, needed: Mapping[str, bool], *, reset: bool = False, close_gaps: bool = False
) -> None:
    """The name `all` stands for every command; the others then make exceptions to it."""
    known = standard()
    for name in needed.keys() - known.keys() - {"all"}:
        raise Refusal("command-is-unknown", f"there is no command {name!r}; dfl approval lists them", field="command")
    head = trail.head()
    before = chosen_settings(trail.book)
    after = {name: need for name, need in before.items() if name == STANDARD or not reset}
    if close_gaps:
        after = {name: need for name, need in after.items() if need is ApprovalNeed.always}
        after[STANDARD] = ApprovalNeed.always
    after |= dict.fromkeys(known, need_of(needed["all"])) if "all" in needed else {}
    after |= {name: need_of(value) for name, value in needed.items() if name != "all"}
    was = in_force(trail.book)
    deeds = [
        Deed(TrailAction.policy_changed, name, after.get(name, UNSET), f"was {was[name]}" if name in was else "")
        for name in sorted({*before, *after})
        if before.get(name) != after.get(name)
    ]
    rows = [(name, int(need is ApprovalNeed.always)) for name, need in after.items()]
    replacing = ("DELETE FROM dfl_approval", [()]), ("INSERT INTO dfl_approval VALUES (?, ?)", rows)
    if deeds and not trail.record_after(head, actor, deeds, *replacing):
        raise StoreFault("book-is-locked", "another change came first, so the policy is as it was; try again")


def needs_approval(book: Book, preview: Receipt, *, is_bulk: bool) -> bool:
    needs = in_force(book)
    asked = {needs[entry.verb] for entry in preview.entries}
    if preview.backdated:
        asked.add(needs[BACKDATING])
    is_plain_bulk = is_bulk and not preview.warnings
    return ApprovalNeed.always in asked or (ApprovalNeed.unless_bulk in asked and not is_plain_bulk)


def need_of(needed: object) -> ApprovalNeed:
    return ApprovalNeed.always if needed else ApprovalNeed.never
