"""Giving a practice book the corrections that the real one recorded later, and that reach back before its start.

They cannot be copied as entries, since they stand among others that lie after the start. So they are given again.
"""

from ledger.book import Book
from ledger.commands import Attach, EraseFile, Upgrade, Void
from ledger.commands.drills import DRILL_STEPS
from ledger.commands.rows import Row
from ledger.events.book import EntryVoided
from ledger.history import History
from ledger.receipts import results
from ledger.refusals import Refusal
from ledger.store.entries import Entry

_WITHOUT_FIGURES = {Attach.verb, EraseFile.verb, *DRILL_STEPS}


def catch_up(practice: Book, history: History, copied: int, actor: str | None = None) -> int:
    """Returns the number of rows. A refusal says why they would not give the results that they have in `history`."""
    reach = history.diverges(history.as_known(entry=copied))
    if reach is None or reach > history.as_of:
        return 0
    late = [entry for entry in history.entries(reach) if entry.slot > copied and entry.verb not in _WITHOUT_FIGURES]
    upgrades = [entry for entry in late if entry.verb == Upgrade.verb]
    for upgrade in upgrades:  # one that reaches back has restated the past, and is recorded alone
        practice.record(upgrade.command, ref=upgrade.ref, actor=actor, restate=True)
    backdated = {entry.ref: entry for entry in late if entry.verb not in (Upgrade.verb, Void.verb)}
    rows = [*_voids(history, copied), *(Row(entry.command, entry.at, entry.ref) for entry in backdated.values())]
    preview = practice.record_all(rows, actor=actor, restate=True, dry_run=True)
    for entry in preview.entries:
        if entry.ref in backdated:
            _check(entry, backdated[entry.ref])
    practice.record_all(rows, actor=actor, restate=True)
    return len(upgrades) + len(rows)


def _voids(history: History, copied: int) -> list[Row]:
    """Each names its target by reference, which is the same in both books."""
    return [
        Row(entry.command.model_copy(update={"target": event.ref}), ref=entry.ref)
        for entry in history.recorded(copied, holding=[f'"{EntryVoided.topic}"'.encode()])
        for event in entry.events
        if isinstance(event, EntryVoided) and event.entry <= copied
    ]


def _check(given_again: Entry, real: Entry) -> None:
    if results(given_again.events) != results(real.events):
        message = f"entry {real.slot} ({real.verb}) would give other results in the practice book"
        raise Refusal("correction-cannot-be-copied", message)
