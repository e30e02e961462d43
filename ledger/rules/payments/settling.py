"""Paying an obligation that is known by its reference, through the rule for its own kind."""

from collections.abc import Iterator

from ledger.commands import COMMANDS, Command
from ledger.commands.paying import cells_paying
from ledger.derived.instructions import likest_first, open_obligations, route_of
from ledger.derived.valuation import held
from ledger.events import Event
from ledger.events.banking import PaymentOrder, SuspenseEntered
from ledger.events.contributions import ReleaseSettled
from ledger.events.exits import ExitSettled
from ledger.money import to_decimal
from ledger.records.fund import State
from ledger.records.obligations import Obligation, parts
from ledger.records.releases import Release
from ledger.rules.again import paid_in_vain
from ledger.rules.deciding import Occasion, after, step_of
from ledger.rules.fund.releases import pay_out
from ledger.rules.obligations import meet


def release_of(state: State, owed: Obligation) -> Release | None:
    return next((release for release in state.releases.values() if release.obligation == owed.id), None)


def command_paying(state: State, owed: Obligation, amount: int) -> Command:
    release = release_of(state, owed)
    cells = cells_paying(owed, to_decimal(amount, owed.currency), release.ref if release else owed.id)
    verb = str(cells.pop("command"))
    return COMMANDS[verb].model_validate({name: value for name, value in cells.items() if value != ""})


def carried_out(state: State, occasion: Occasion, order: PaymentOrder) -> Iterator[Event]:
    """The bank has moved the whole amount, whatever is owed by now. It pays what the instruction counted against."""
    on_route = [each for each in open_obligations(state) if _can_pay(state, order, each)]
    rest = order.amount
    step: list[Event] = []
    for number, (owed, part) in enumerate(parts(likest_first(order, on_route), order.amount)):
        if step:
            state = after(state, step)
        step = list(_paid(state, occasion.within(str(number)), owed, part))
        yield from step
        rest -= part
    if rest:
        yield from _not_owed(state, occasion, order, rest)


def _paid(state: State, occasion: Occasion, owed: Obligation, amount: int) -> Iterator[Event]:
    """The rule of a release would refuse it after a default, say. But the money has gone, so it is not asked."""
    if owed.kind.to_house or owed.kind.claim:
        yield from step_of(state, command_paying(state, owed, amount), occasion)
        return
    account = state.account(owed.party, owed.service)
    own = min(amount, max(0, held(state, account)))
    if release := release_of(state, owed):
        yield from meet([owed], amount)
        yield ReleaseSettled(release=release.ref, left=release.amount - amount)
    else:
        yield ExitSettled(party=owed.party, service=owed.service, cash=own)
    yield from pay_out(state, occasion, account, own, amount)


def _can_pay(state: State, order: PaymentOrder, owed: Obligation) -> bool:
    """Money leaves the fund only for what was instructed, or for the same release under another reference."""
    if route_of(owed) != route_of(order):
        return False
    if owed.kind.to_house or owed.kind.claim or owed.id == order.reference:
        return True
    release = release_of(state, owed)
    is_payable = not release.asset if release else owed.due <= state.today
    return is_payable and (owed.kind, owed.service) == (order.kind, order.service)


def _not_owed(state: State, occasion: Occasion, order: PaymentOrder, amount: int) -> Iterator[Event]:
    party = order.party
    currency = order.currency
    if order.kind.to_house:
        yield SuspenseEntered(item=occasion.ref, currency=currency, amount=amount, party=party, payer=order.holder.name)
    else:
        yield from paid_in_vain(state, occasion, party, order.service, currency, amount)
