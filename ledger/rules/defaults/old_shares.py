"""What takes the place of running a default again, for one from before the book began."""

from collections.abc import Iterator

from ledger.derived.defaults import borne
from ledger.derived.interim import ring_fenced
from ledger.derived.valuation import held
from ledger.events import Event
from ledger.events.contributions import Withdrawn
from ledger.events.opening import OldSharePassed
from ledger.events.recoveries import Recovered
from ledger.keys import LayerName, Party, ServiceName
from ledger.records.accounts import Account
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.rulebook.layers import HOUSE_PAYMENT
from ledger.rules.deciding import Occasion, after
from ledger.rules.defaults.redistribution import share_out
from ledger.rules.fund.earmarking import earmarked
from ledger.rules.fund.liquidation import raise_cash
from ledger.rules.fund.repayments import still_borne_by_others
from ledger.rules.rates import Rates
from ledger.values import HOUSE


def passed_to_the_house(
    state: State, default: Default, service: ServiceName, party: Party, layers: list[LayerName], amount: int
) -> Iterator[Event]:
    """What the house pays or writes off becomes its own share, as far as the party had still to get it back.

    The last of the layers goes first. A negative amount passes back to the party.
    """
    table = borne(state, default.defaulter).get(service, {})
    returned = default.returned.get(service, {})

    def left(layer: LayerName, holder: Party) -> int:
        return table.get(layer, {}).get(holder, 0) - returned.get(layer, {}).get(holder, 0)

    for layer in (layer for layer in reversed(layers) if party in table.get(layer, {})):
        part = min(amount, left(layer, party)) if amount > 0 else max(amount, -left(HOUSE_PAYMENT, HOUSE))
        if part:
            currency = state.currency(service)
            yield OldSharePassed(
                defaulter=default.defaulter, party=party, service=service, layer=layer, currency=currency, amount=part
            )
        amount = max(0, amount - part)


def old_balances_applied(state: State, occasion: Occasion) -> Iterator[Event]:
    """What an old defaulter still has in the fund goes to those who bear its loss, as a recovery does."""
    old = {default.party for default in state.defaults.values() if default.brought_forward and not default.ended}
    events: list[Event] = []
    for key in sorted(key for key, account in state.accounts.items() if account.party in old):
        state = after(state, events) if events else state
        events = list(_applied(state, occasion.within(key), state.accounts[key]))
        yield from events


def _applied(state: State, occasion: Occasion, account: Account) -> Iterator[Event]:
    """Ring-fenced money waits for the end of its period."""
    party = account.party
    currency = account.currency
    if (free := held(state, account) - ring_fenced(state, account)) <= 0:
        return
    left = still_borne_by_others(state, account)
    rates = Rates.today(state)
    if amount := min(free, sum(rates.convert(n, state.currency(service), currency) for service, n in left.items())):
        yield from raise_cash(state, account, amount, party)
        yield Withdrawn(party=party, service=account.service, currency=currency, amount=amount)
        service = account.service if account.service in left else ""
        recovery = Recovered(defaulter=party, service=service, currency=currency, amount=amount)
        shared = list(share_out(state, occasion, recovery))
        yield from shared
        yield from earmarked(state, shared)
