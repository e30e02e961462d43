"""Setting what a party is owed against what it owes, and against its own default."""

from collections.abc import Iterator

from ledger.commands.endings import SetOff
from ledger.derived.defaults import is_realised, out_of_pocket
from ledger.derived.demands import DEMANDS
from ledger.events import Event
from ledger.events.endings import DebtSetOff
from ledger.events.obligations import ClaimPaid, ObligationKind
from ledger.events.recoveries import Recovered
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.money import show, to_minor
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.obligations import Obligation, outstanding, parts
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.fund.contributions import deposit
from ledger.rules.last_resort.bridges import with_bridges_repaid
from ledger.rules.lookups import member_named, needs_revision, one_of, service_named
from ledger.rules.obligations import meet
from ledger.rules.payments.estates import recovered
from ledger.rules.payments.write_offs import debt_kind
from ledger.rules.rates import Rates


@decides(SetOff)
def _set_off(state: State, command: SetOff, occasion: Occasion) -> Iterator[Event]:
    """The book changes no currency, so each is set off by itself."""
    needs_revision(state, 2, "a set-off")
    party = member_named(state, command.member).name
    currencies = sorted({credit.currency for credit in _credits(state, party)})
    if command.currency or command.service:
        currencies = [command.currency or service_named(state, command.service or "").currency]
    if command.amount and len(currencies) > 1:
        message = f"{party} is owed {one_of(currencies)}; give the currency of the amount"
        raise Refusal("payment-is-ambiguous", message, field="currency")
    events: list[Event] = []
    is_anything_set_off = False
    for currency in currencies:
        state = after(state, events) if events else state
        own = occasion.within(currency)
        events = list(with_bridges_repaid(state, own, _in_currency(state, own, command, currency)))
        is_anything_set_off |= bool(events)
        yield from events
    if not (is_anything_set_off or occasion.again):
        message = f"{party} is owed nothing that can be set against a debt in the same currency, or against its default"
        raise Refusal("nothing-to-set-off", message, field="member")


def _credits(state: State, party: Party) -> list[Obligation]:
    """A release is the party's own collateral, and no debt of the house."""
    return state.owed(party, *(kind for kind in ObligationKind if kind.claim and not kind.to_house))


def _debts(state: State, command: SetOff, currency: CurrencyCode) -> list[Obligation]:
    """The earliest due first. A defaulter pays into the fund no more."""
    kinds = [kind for kind in ObligationKind if kind.to_house and (kind.claim or not state.in_default(command.member))]
    if command.kind:
        kinds = [debt_kind(command.kind, "kind-is-not-a-debt")]
    if command.service:
        service_named(state, command.service)
    debts = (debt for debt in state.owed(command.member, *kinds, service=command.service) if debt.currency == currency)
    return sorted(debts, key=lambda debt: debt.due)


def _in_currency(state: State, occasion: Occasion, command: SetOff, currency: CurrencyCode) -> Iterator[Event]:
    party = command.member
    credits = [credit for credit in _credits(state, party) if credit.currency == currency]
    debts = _debts(state, command, currency)
    default = None if command.kind else state.current_default(party)
    loss = _loss_left(state, default, command.service or "", currency) if default and credits else 0
    amount = most = min(outstanding(credits), outstanding(debts) + loss)
    if command.amount:
        amount = min(most, to_minor(command.amount, currency))
        if amount < to_minor(command.amount, currency) and not occasion.again:
            message = f"at most {show(most, currency)} can be set off for {party}"
            raise Refusal("set-off-exceeds-claims", message, field="amount")
    if not amount:
        return
    events: list[Event] = [DebtSetOff(party=party, service=command.service or "", currency=currency, amount=amount)]
    for obligation, part in (*parts(credits, amount), *parts(debts, amount)):
        events += _settled(state, obligation, part)
    yield from events
    if default and (rest := amount - outstanding(debts)) > 0:
        service = command.service or ""
        recovery = Recovered(defaulter=default.defaulter, service=service, currency=currency, amount=rest)
        yield from recovered(after(state, events), occasion, recovery)


def _loss_left(state: State, default: Default, service: ServiceName, currency: CurrencyCode) -> int:
    """What others have still to get back of the party's own default, in `currency`."""
    if not is_realised(state, default.defaulter):
        return 0
    left = out_of_pocket(state, default)
    if state.members[default.party].separate:
        left = {service: left[service]} if service in left else {}
    rates = Rates.today(state)
    return sum(rates.convert(amount, state.currency(each), currency) for each, amount in left.items())


def _settled(state: State, obligation: Obligation, amount: int) -> Iterator[Event]:
    """As if so much of the obligation had been paid."""
    party = obligation.party
    service = obligation.service
    if obligation.kind.claim:
        yield ClaimPaid(kind=obligation.kind, party=party, service=service, currency=obligation.currency, amount=amount)
        yield from meet([obligation], amount)
    else:
        calls = [] if obligation.kind in DEMANDS else [obligation]
        yield from deposit(state, state.account(party, service), amount, calls)
