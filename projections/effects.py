"""What an append does to each party, for previews and receipts."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from ledger import Entry, Receipt
from ledger.events.working import WORKING
from ledger.money import show, to_decimal
from ledger.receipts import RepeatedRow, Skipped
from ledger.revisions.worded import workings_in
from ledger.workings.audiences import is_missing
from ledger.workings.wording import todays_wording
from projections.declaration import Money, plain_row
from projections.undoing import debts_revived

RATES_LISTED = 3  # of one currency; more are given as a range


class Effect(NamedTuple):
    what: str
    defaulter: str
    service: str
    currency: str
    party: str
    amount: Money
    due: date | None


class Restatement(NamedTuple):
    entry: int
    command: str
    what: str
    service: str
    currency: str
    party: str
    before: Money
    after: Money
    change: Money
    due: date | None


def effects(receipt: Receipt) -> list[Effect]:
    """Who pays or bears what under the new rows, like figures summed and kept together."""
    groups: dict[tuple[str, str, str, str], dict[tuple[str, date | None], int]] = {}
    for m in (m for entry in receipt.entries for event in entry.events for m in event.movements()):
        group = groups.setdefault((m.what, m.defaulter, m.service, m.currency), {})
        if m.level:
            for earlier in [key for key in group if key[0] == m.party]:
                del group[earlier]
        group[m.party, m.due] = group.get((m.party, m.due), 0) + m.amount
    return [
        Effect(*key, party, to_decimal(amount, key[3]), due)
        for key, group in groups.items()
        for (party, due), amount in group.items()
    ]


def restatements(receipt: Receipt) -> Iterator[Restatement]:
    """Each party's figures before and after, in every entry whose result changes."""
    for restated in receipt.restated:
        for was, now in sorted(restated.differences(), key=lambda d: (d.after.what, d.after.service, d.after.party)):
            before, after, change = (
                to_decimal(n, now.currency) for n in (was.amount, now.amount, now.amount - was.amount)
            )
            entry = restated.entry
            yield Restatement(
                entry.slot, entry.verb, now.what, now.service, now.currency, now.party, before, after, change, now.due
            )


def owed_again(voided: Sequence[Entry]) -> list[str]:
    """A sentence on each sum that these entries had settled, and that is open once they are voided."""
    sentences = []
    for entry in voided:
        for debt in debts_revived(entry):
            owes = "owes" if debt.kind.to_house else "is owed"
            which = f"{debt.kind} in {debt.service}" if debt.service else debt.kind
            amount = show(debt.amount, debt.currency)
            again = f"{debt.party} {owes} {amount} again"
            sentences.append(f"Without entry {entry.slot}, {again}: {which}, reference {debt.reference}.")
    return sentences


def missing(receipt: Receipt) -> list[str]:
    """The figures that the new rows' calculations went without."""
    gaps = []
    for working in (each for entry in receipt.entries_holding(WORKING) for each in workings_in(entry.events)):
        for party, figures in {"": working.inputs, **working.details}.items():
            whose = f" of {party}" if party else ""
            for phrase in todays_wording().phrases(filter(is_missing, figures)):
                gaps.append(f"Missing from the {working.service} figures{whose}: {phrase.value}.")
    return gaps


def outdated(receipt: Receipt) -> list[str]:
    """Where the latest revision of the rules would have decided a new row otherwise."""
    return [
        f"Entry {each.entry} ({each.command}) follows revision {each.revision} of the rules. The latest "
        + (f"would refuse it: {each.refusal}." if each.refusal else "would give another result.")
        for each in receipt.outdated
    ]


def rates_used(receipt: Receipt) -> str:
    """A sentence on the exchange rates at which the new rows converted or valued anything, or nothing."""
    by_currency: dict[str, list[Decimal]] = {}
    for used in sorted(receipt.rates):
        by_currency.setdefault(used.currency, []).append(used.rate)
    spelled = [
        f"{currency} {rates[0]:f} to {rates[-1]:f}"
        if len(rates) > RATES_LISTED
        else f"{currency} {' and '.join(f'{rate:f}' for rate in rates)}"
        for currency, rates in by_currency.items()
    ]
    return f"Rates used, per euro: {', '.join(spelled)}." if spelled else ""


def repeated(repeat: RepeatedRow) -> str:
    """A sentence on a row whose earlier entry has been voided or replaced."""
    by = f"entry {repeat.by}" if repeat.by else "another of these rows"
    history = f"{repeat.source or 'This'} repeats entry {repeat.entry}, which is {repeat.fate} by {by}"
    if repeat.anew:
        return f"{history}, and so counts as new."
    way_on = "a new ref" if repeat.fate == "voided" else "a later time and a new ref"
    return f"{history}. It is left out; with {way_on} it would count."


def still_held(receipt: Receipt) -> Sequence[Skipped]:
    """The skipped rows whose entries still stand."""
    undone = {repeat.entry for repeat in receipt.repeats if not repeat.anew}
    return [skipped for skipped in receipt.skipped if skipped.entry not in undone] if undone else receipt.skipped


def receipt_content(receipt: Receipt) -> dict[str, Any]:
    """A receipt as JSON. `entry` and `hash` are those of the book's last entry, once it is recorded."""
    return {key: list(part) if isinstance(part, Iterator) else part for key, part in receipt_parts(receipt).items()}


def receipt_parts(receipt: Receipt) -> dict[str, Any]:
    """As `receipt_content`, with an iterator for each list that has an item for every row."""
    return {
        "recorded": receipt.recorded,
        "entry": receipt.last,
        "hash": receipt.hash,
        "entries": ({"entry": e.number, "command": e.verb, "ref": e.ref} for e in receipt.entries),
        "skipped": (skipped._asdict() for skipped in receipt.skipped),
        "effects": list(map(plain_row, effects(receipt))),
        "renewed": receipt.renewed,
        "restated": list(map(plain_row, restatements(receipt))),
        "outdated": [each._asdict() for each in receipt.outdated],
        "repeats": list(map(plain_row, receipt.repeats)),
        "warnings": list(map(plain_row, receipt.warnings)),
        "changes": list(map(plain_row, receipt.changes)),
        "rates": list(map(plain_row, receipt.rates)),
    }
