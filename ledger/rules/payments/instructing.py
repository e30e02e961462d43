"""Telling the bank to pay what the house owes, or to collect what it may debit. Nothing is instructed twice."""

from collections import Counter
from collections.abc import Iterator
from hashlib import sha256

from ledger.commands.banking import InstructPayments
from ledger.derived.instructions import coverage
from ledger.derived.parties import details_of, legal_name
from ledger.events import Event
from ledger.events.banking import AccountHolder, HinderedSum, Hindrance, PaymentOrder, PaymentsInstructed
from ledger.keys import CurrencyCode, Party
from ledger.money import show
from ledger.records.fund import State
from ledger.records.obligations import Part
from ledger.refusals import Refusal
from ledger.rules.again import as_instructed
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import needs_revision, party_named
from ledger.rules.payments.hindrances import doubts, explained, obstacle, overruled_by, payable_now
from ledger.values import HOUSE

_EXPLAINED = 10  # of the sums that a refusal says were left out


class _Sifting:
    """Sorts what is not yet instructed into what goes in the file and what does not."""

    def __init__(self, state: State, command: InstructPayments) -> None:
        self.chosen: list[Part] = []
        self._left_out: Counter[HinderedSum] = Counter()
        self._overruled: Counter[HinderedSum] = Counter()
        self._state = state
        self._included = command.included()
        for part in coverage(state).uninstructed:
            if _is_asked_for(command, part):
                self._sift(part)

    def _sift(self, part: Part) -> None:
        owed = part.obligation
        if why := obstacle(self._state, owed):
            self._left_out[_unsized(part, why)] += part.amount
            return
        found = list(doubts(self._state, owed))
        standing = [why for why in found if overruled_by(why, owed.party) not in self._included]
        for why in standing:
            self._left_out[_unsized(part, why)] += part.amount
        if standing:
            return
        amount = payable_now(self._state, part)
        if amount < part.amount:
            self._left_out[_unsized(part, Hindrance.NOT_CASH)] += part.amount - amount
        if amount:
            self.chosen.append(Part(owed, amount))
            self._overruled.update({_unsized(part, why): amount for why in found})

    @property
    def left_out(self) -> tuple[HinderedSum, ...]:
        return _sized(self._left_out)

    @property
    def overruled(self) -> tuple[HinderedSum, ...]:
        return _sized(self._overruled)


def _is_asked_for(command: InstructPayments, part: Part) -> bool:
    owed = part.obligation
    return (
        owed.kind.to_house == (command.kind == "collections")
        and command.member in (None, owed.party)
        and command.currency in (None, owed.currency)
        and owed.due <= (command.until or owed.due)
    )


def _unsized(part: Part, why: Hindrance) -> HinderedSum:
    return HinderedSum(party=part.obligation.party, currency=part.obligation.currency, amount=0, why=why)


def _sized(sums: Counter[HinderedSum]) -> tuple[HinderedSum, ...]:
    return tuple(HinderedSum(party=k.party, currency=k.currency, amount=n, why=k.why) for k, n in sums.items())


@decides(InstructPayments)
def _instruct(state: State, command: InstructPayments, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "a payment file")
    if sent := as_instructed(occasion):
        yield sent
        return
    if command.member:
        party_named(state, command.member)
    for name in command.included():
        party_named(state, name, "include")
    sifting = _Sifting(state, command)
    if not sifting.chosen:
        raise _nothing_to_instruct(state, command, sifting.left_out)
    currencies = sorted({part.obligation.currency for part in sifting.chosen})
    house = {currency: _holder(state, HOUSE, currency) for currency in currencies}
    message = _message_id(state, occasion, house)
    yield PaymentsInstructed(
        message=message,
        kind=command.kind,
        house=house,
        orders=tuple(_order(state, f"{message}-{n}", part) for n, part in enumerate(sifting.chosen, 1)),
        left_out=sifting.left_out,
        overruled=sifting.overruled,
    )


def _nothing_to_instruct(state: State, command: InstructPayments, left_out: tuple[HinderedSum, ...]) -> Refusal:
    to_house = command.kind == "collections"
    sums: Counter[CurrencyCode] = Counter()
    for instruction in state.banking.under_way():
        if instruction.order.kind.to_house == to_house:
            sums[instruction.order.currency] += instruction.order.amount
    lines = [f"there are no {command.kind} to instruct"]
    if sums:
        under_way = " and ".join(show(amount, currency) for currency, amount in sums.items())
        lines.append(f"{under_way} is already instructed; `dfl instructions` shows it")
    lines += [explained(state, each) for each in left_out[:_EXPLAINED]]
    if more := left_out[_EXPLAINED:]:
        lines.append(f"and {len(more):,} more are left out")
    return Refusal("nothing-to-instruct", "\n  ".join(lines), field="kind")


def _message_id(state: State, occasion: Occasion, house: dict[CurrencyCode, AccountHolder]) -> str:
    """A bank refuses an id that it has seen, so no other file of this book or of another may have it."""
    parts = (occasion.ref, state.today, state.banking.files, *(holder.iban for holder in house.values()))
    return "DFL" + sha256("\t".join(map(str, parts)).encode()).hexdigest()[:20].upper()


def _order(state: State, name: str, part: Part) -> PaymentOrder:
    owed = part.obligation
    return PaymentOrder(
        id=name,
        reference=owed.id,
        kind=owed.kind,
        party=owed.party,
        service=owed.service,
        tranche=owed.tranche,
        currency=owed.currency,
        amount=part.amount,
        day=state.rulebook.business_days.on_or_after(max(owed.due, state.today)),
        holder=_holder(state, owed.party, owed.currency),
    )


def _holder(state: State, party: Party, currency: CurrencyCode) -> AccountHolder:
    account = state.banking.accounts[party][currency]
    return AccountHolder(
        name=legal_name(state, party),
        address=details_of(state, party).address,
        iban=account.iban,
        bic=account.bic,
        mandate=account.mandate,
        signed=account.signed,
        creditor_id=account.creditor_id,
    )
