"""Partial tear-up: a defaulter's position is handed to survivors, or ended, in whole contracts."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.commands.auctions import NotifyTearUp, RecordPosition, RecordQuote, TearUp
from ledger.events import Event
from ledger.events.auctions import PositionRecorded, QuoteRecorded, TearUpNotified, TornUp
from ledger.events.working import Figure, Working
from ledger.keys import ByParty, Party, ServiceName
from ledger.money import decimals, pro_rata, spread, to_minor
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.last_resort import Contract, OpenPosition
from ledger.refusals import Refusal
from ledger.rulebook.last_resort import TearUpTerms
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import default_of, not_in_default, not_past, participant, provided
from ledger.values import in_plain_form
from ledger.workings import figures, methods

_METHODS = {
    "exchange": methods.TEAR_UP_EXCHANGE,
    "bilateral": methods.TEAR_UP_BILATERAL,
    "netted": methods.TEAR_UP_NETTED,
}


def _rules(state: State) -> TearUpTerms:
    return provided(state, state.rulebook.last_resort.tear_up, "a partial tear-up")


def _contract(state: State, service: ServiceName, name: str) -> Contract:
    if contract := state.contracts.get(service, {}).get(name):
        return contract
    raise Refusal("contract-is-unknown", f"no position in {name} is recorded in {service}", field="contract")


@decides(RecordPosition)
def _position(state: State, command: RecordPosition, occasion: Occasion) -> Iterator[Event]:
    clause = _rules(state).clause
    kind = command.kind
    participant(state, command.member, command.service)
    if command.counterparty:
        participant(state, command.counterparty, command.service, "counterparty")
    known = state.contracts.get(command.service, {}).get(command.contract)
    if known and known.kind != kind:
        raise Refusal("contract-kind-differs", f"{command.contract} is recorded as {known.kind}", field="kind")
    if (kind == "bilateral") != (command.counterparty is not None) or command.counterparty == command.member:
        message = "a bilateral position names another member as its counterparty, and no other kind has one"
        raise Refusal("counterparty-does-not-fit", message, clause=clause, field="counterparty")
    if kind == "netted" and command.margin is None:
        raise Refusal(
            "margin-is-missing", "a netted position needs its net initial margin", clause=clause, field="margin"
        )
    margin = None if command.margin is None else to_minor(command.margin, state.currency(command.service), "margin")
    yield PositionRecorded(
        party=command.member,
        service=command.service,
        contract=command.contract,
        kind=kind,
        quantity=command.quantity,
        counterparty=command.counterparty or "",
        transferred=command.transferred,
        margin=margin,
    )


@decides(RecordQuote)
def _quote(state: State, command: RecordQuote, occasion: Occasion) -> Iterator[Event]:
    participant(state, command.member, command.service)
    not_in_default(state, command.member, _rules(state).cite("quotes"))
    _contract(state, command.service, command.contract)
    price = in_plain_form(command.price)
    yield QuoteRecorded(party=command.member, service=command.service, contract=command.contract, price=price)


@decides(NotifyTearUp)
def _notify(state: State, command: NotifyTearUp, occasion: Occasion) -> Iterator[Event]:
    rules = _rules(state)
    default = default_of(state, command.member)
    participant(state, command.member, command.service)
    if (held := len(default.auctions.held)) < rules.auctions:
        message = f"a tear-up needs {rules.auctions} auctions on the default of {command.member}, and there were {held}"
        raise Refusal("too-few-auctions", message, clause=rules.cite("auctions"))
    day = not_past(state, command.due, "due", rules.clause)
    yield TearUpNotified(defaulter=default.defaulter, service=command.service, day=day)


@decides(TearUp)
def _tear_up(state: State, command: TearUp, occasion: Occasion) -> Iterator[Event]:
    rules = _rules(state)
    default = default_of(state, command.member)
    if (day := default.auctions.tear_up_days.get(command.service)) != state.today:
        message = (
            f"the tear-up date is {day}" if day else "no tear-up has been notified; give notice with notify-tear-up"
        )
        raise Refusal("tear-up-is-not-due", message, clause=rules.clause)
    contract = _contract(state, command.service, command.contract)
    currency = state.currency(command.service)
    price, inputs = _price(state, rules, command, contract, default)
    takers = _takers(state, contract, command.member)
    changes = _changes(rules, command, contract, takers)
    unit = Fraction(price) * 10 ** decimals(currency)
    yield TornUp(
        defaulter=default.defaulter,
        service=command.service,
        contract=command.contract,
        kind=contract.kind,
        method=command.method,
        clause=rules.clause,
        currency=currency,
        price=price,
        changes=changes,
        values={party: round(change * unit) for party, change in changes.items()},
    )
    torn_up = sum(map(abs, changes.values()))
    yield Working(
        key=_METHODS[contract.kind],
        subject="share",
        step="tear-up",
        about=command.contract,
        clause=rules.clause,
        service=command.service,
        defaulter=default.defaulter,
        currency=currency,
        inputs=(
            figures.CONTRACTS_TORN_UP(count=torn_up),
            figures.SUM_OF_POSITIONS(count=sum(taker.weight for taker in takers.values())),
            *inputs,
        ),
        details={
            party: (figures.POSITION_WEIGHT(count=taker.weight), figures.POSITION_CHANGE(count=changes.get(party, 0)))
            for party, taker in takers.items()
        },
    )


def _price(
    state: State, rules: TearUpTerms, command: TearUp, contract: Contract, default: Default
) -> tuple[Decimal, list[Figure]]:
    clause = rules.cite("quotes")
    if (command.method == "quotes") != (command.price is None):
        message = "give a price with the methods model and discretion, and none with quotes"
        raise Refusal("price-does-not-fit-method", message, clause=clause, field="price")
    if command.price is not None:
        price = in_plain_form(command.price)
        return price, [figures.GIVEN_PRICE(number=price, name=command.method)]
    quotes = sorted(
        q.price for party, q in contract.quotes.items() if q.day >= default.day and not state.in_default(party)
    )
    if len(quotes) < rules.quotes:
        message = f"a price needs quotes from {rules.quotes} survivors since the default, and there are {len(quotes)}"
        raise Refusal("too-few-quotes", message, clause=clause, field="method")
    mean = sum(map(Fraction, quotes[1:-1])) / Fraction(len(quotes) - 2)
    price = in_plain_form(Decimal(f"{round(mean * 10**12)}e-12"))
    return price, [*(figures.QUOTE(number=quote) for quote in quotes), figures.MEAN_QUOTE(number=price)]


class _Taker(NamedTuple):
    """A survivor in a tear-up. It takes up to `limit` contracts, on the side that the sign of `side` gives."""

    weight: int
    limit: int
    side: int


def _takers(state: State, contract: Contract, defaulter: Party) -> ByParty[_Taker]:
    own = contract.holdings.get(defaulter, {})
    if contract.kind == "bilateral":
        return {
            party: _Taker(weight=abs(holding.quantity), limit=abs(holding.quantity), side=holding.quantity)
            for party, holding in sorted(own.items())
            if not holding.transferred and not state.in_default(party)
        }
    position = sum(holding.quantity for holding in own.values())
    return {
        party: _taker(contract, holdings[""], position)
        for party, holdings in sorted(contract.holdings.items())
        if not state.in_default(party) and holdings[""].quantity
    }


def _taker(contract: Contract, holding: OpenPosition, position: int) -> _Taker:
    """`position` is the defaulter's. One on the other side of it shrinks, but never past nothing."""
    if contract.kind == "netted":
        return _Taker(weight=holding.margin or 0, limit=abs(position), side=position)
    is_on_same_side = holding.quantity * position > 0
    limit = abs(position if is_on_same_side else holding.quantity)
    return _Taker(weight=abs(holding.quantity), limit=limit, side=position)


def _changes(rules: TearUpTerms, command: TearUp, contract: Contract, takers: ByParty[_Taker]) -> ByParty[int]:
    """Each survivor's change of position."""
    weights = {party: taker.weight for party, taker in takers.items()}
    limits = {party: taker.limit for party, taker in takers.items() if taker.weight}
    if contract.kind == "bilateral":
        whole = sum(weights.values())
    else:
        whole = abs(sum(holding.quantity for holding in contract.holdings.get(command.member, {}).values()))
    quantity = command.quantity or whole
    room = sum(limits.values())
    if not 0 < quantity <= min(whole, room):
        message = f"{quantity} contracts cannot be torn up: {command.member} has {whole}, and survivors can take {room}"
        raise Refusal("quantity-cannot-be-torn-up", message, clause=rules.clause, field="quantity")
    shares = pro_rata(quantity, weights)
    if any(share > limits[party] for party, share in shares.items()):
        shares = spread(quantity, weights, limits)
    return {party: share if takers[party].side > 0 else -share for party, share in sorted(shares.items())}
