"""A payment that was entered on the wrong form, and so would settle another debt than the one that it was sent for."""

from collections.abc import Iterator

from ledger import Book, Entry, Receipt
from ledger.commands import Contribute, PayCashCall, PayGuarantee, RecordPayment
from ledger.commands.paying import verb_paying
from ledger.derived.deadlines import current_obligations
from ledger.events.base import PartyAmount
from ledger.events.obligations import ObligationMet
from ledger.money import show
from ledger.receipts import Caution
from ledger.records.obligations import Obligation

_PAYMENTS = {command.verb for command in (Contribute, PayCashCall, PayGuarantee, RecordPayment)}


def misdirected(book: Book, preview: Receipt) -> Iterator[Caution]:
    payments = [entry for entry in preview.entries if entry.verb in _PAYMENTS]
    if not payments:
        return
    by_reference = {each.id: each for each in current_obligations(book.history().state) if each.outstanding}
    by_party: dict[str, list[Obligation]] = {}
    for obligation in by_reference.values():
        by_party.setdefault(obligation.party, []).append(obligation)
    for entry in payments:
        member = entry.data["command"]["member"]
        named = by_reference.get("".join(entry.ref.split()).upper())
        if named and not _is_for(entry, named):
            yield Caution("payment-is-for-another-debt", _doubt(entry, named, f"the reference {named.id} is that"))
        elif not named and (fitting := _fitting(entry, by_party.get(member, []))):
            yield Caution("payment-is-for-another-debt", _doubt(entry, fitting, "the amount is exactly that"))


def _is_for(entry: Entry, obligation: Obligation) -> bool:
    """An older debt of the same kind is rightly paid first."""
    own = (obligation.party, obligation.service, obligation.kind)
    return any((met.party, met.service, met.kind) == own for met in _met(entry))


def _met(entry: Entry) -> list[ObligationMet]:
    return [event for event in entry.events if isinstance(event, ObligationMet)]


def _fitting(entry: Entry, owed: list[Obligation]) -> Obligation | None:
    """A debt of the very amount that a contribution would not pay, unless one that it would pay has that amount too."""
    if entry.verb != Contribute.verb:
        return None
    paid = [event for event in entry.events if isinstance(event, PartyAmount) and not isinstance(event, ObligationMet)]
    sums = {(event.currency, event.amount) for event in paid}
    fitting = [each for each in owed if each.kind.to_house and (each.currency, each.outstanding) in sums]
    return None if any(_is_for(entry, each) for each in fitting) else next(iter(fitting), None)


def _doubt(entry: Entry, obligation: Obligation, sign: str) -> str:
    kinds = dict.fromkeys(met.kind for met in _met(entry))
    instead = f"would pay the {' and '.join(kinds)} of" if kinds else "would only add to the balance of"
    where = f" in {obligation.service}" if obligation.service else ""
    return (
        f"{sign} of the {obligation.kind} of {show(obligation.outstanding, obligation.currency)} for "
        f"{obligation.party}{where}, which would stay open. This {instead} {entry.data['command']['member']}. "
        f"To settle the {obligation.kind}, give {verb_paying(obligation)} instead"
    )
