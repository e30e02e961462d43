"""Finding the entry that a void withdraws."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from ledger.commands.banking import InstructPayments
from ledger.commands.book import Init, Upgrade, Void
from ledger.commands.closing import ClosePeriod, ReopenPeriod
from ledger.commands.drills import DRILL_STEPS
from ledger.commands.evidence import EraseFile
from ledger.instants import from_micros
from ledger.refusals import Refusal
from ledger.store import searching
from ledger.store.database import Mark
from ledger.store.log import Log

NEVER_VOIDED = {
    InstructPayments.verb: "is a payment file, which the bank may have; to withdraw it, give cancel-instruction",
    Init.verb: "opened the book",
    Upgrade.verb: "is an upgrade, and a book never goes back to an earlier revision of the rules",
    ClosePeriod.verb: "closed a period; give a reason to reopen-period",
    ReopenPeriod.verb: "reopened a period, which stays on the record; close it again with close-period",
    EraseFile.verb: "erased a file, which no void brings back; attach the file again",
    Void.verb: "is a void; record the voided row again under a new reference",
    **dict.fromkeys(DRILL_STEPS, "is a step of a drill, which stays on the record"),
}


class Target(NamedTuple):
    """`number` is the version now in force, and `slot` the entry as first recorded."""

    number: int
    slot: int
    ref: str
    verb: str
    at: datetime

    @classmethod
    def of(cls, mark: Mark) -> "Target":
        return cls(mark.number, mark.slot, mark.ref, mark.verb, from_micros(mark.effective))


def target_of(log: Log, known: int, void: Void, fresh: Mapping[str, Target], voided: Mapping[int, int]) -> Target:
    """`fresh` holds the rows of the same append by reference, and `voided` what has been replaced, by number."""
    name = void.target
    if not (target := fresh.get(name)):
        if not (mark := searching.named(log, name, known)):
            raise searching.unknown_target(name)
        target = Target.of(mark)
    if why := NEVER_VOIDED.get(target.verb):
        raise Refusal("entry-cannot-be-voided", f"entry {target.slot} {why}", field="target")
    if target.number in voided:
        message = f"entry {target.slot} was voided by entry {voided[target.number]}"
        raise Refusal("entry-is-already-voided", message, field="target")
    return target
