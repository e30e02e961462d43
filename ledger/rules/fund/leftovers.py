"""Cash-call money that the loss did not need stays in the fund, and so does the work of a replenishment."""

from collections.abc import Iterator, Sequence

from ledger.derived.defaults import borne
from ledger.derived.standing import usable
from ledger.events import Event
from ledger.events.obligations import ObligationKind
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import outstanding
from ledger.revising import revised
from ledger.rulebook.concepts import Source
from ledger.rules.deciding import after
from ledger.rules.fund.contributions import calls_on
from ledger.rules.obligations import cut


@revised
def cuts_for_leftovers(state: State, realisation: Sequence[Event]) -> Iterator[Event]:
    """After the events of a realisation, open calls and refills fall to what each account still lacks."""
    if not any(default.cash_calls for default in state.defaults.values()):
        return
    state = after(state, realisation)
    for account in state.accounts.values():
        calls = calls_on(state, account, ObligationKind.REPLENISHMENT, ObligationKind.CAPITAL_REFILL)
        lacking = max(0, account.required - usable(state, account))
        if (needless := outstanding(calls) - lacking) > 0:
            yield from cut(calls, min(needless, _unused(state, account)))


def _unused(state: State, account: Account) -> int:
    layers = [
        layer for layer in state.rulebook.fed_by(Source.CASH_CALL) if account.tranche in layer.traits.pool.tranches
    ]
    unused = 0
    for name, default in state.defaults.items():
        used = borne(state, name).get(account.service, {})
        unused += default.cash_calls.get(account.service, {}).get(account.tranche, {}).get(account.party, 0)
        unused -= sum(used.get(layer.name, {}).get(account.party, 0) for layer in layers)
    return unused
