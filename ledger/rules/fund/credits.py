"""What a true-up puts back in a member's account need not be paid in again."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ledger.commands import Command
from ledger.derived.demands import needless_parts
from ledger.events import Event
from ledger.events.defaults import LayerApplied
from ledger.keys import AccountKey, ByAccount, account_key
from ledger.records.fund import State
from ledger.revising import revised
from ledger.rules.deciding import Occasion, after, follows
from ledger.rules.obligations import cut_by
from ledger.values import CONTRIBUTION


@follows
def demands_follow_credits(state: State, command: Command, occasion: Occasion, events: Sequence[Event]) -> list[Event]:
    """After any command that runs the waterfall again."""
    if not state.rounds or LayerApplied not in map(type, events):
        return []
    return list(cuts_for_credits(state, events))


@revised
def cuts_for_credits(state: State, events: Sequence[Event]) -> Iterator[Event]:
    """Deficit calls and contributions that are still open fall to what is lacking, by no more than the credit."""
    if not (credited := _credited(events)):
        return
    state = after(state, events)
    for key, credit in sorted(credited.items()):
        for demand, needless in needless_parts(state, state.accounts[key], latest_first=True):
            if amount := min(needless, credit):
                credit -= amount
                yield cut_by(demand, amount)


def _credited(events: Sequence[Event]) -> ByAccount[int]:
    """The contributions that get back more than is taken from them."""
    changes: Counter[AccountKey] = Counter()
    for share in (share for event in events if isinstance(event, LayerApplied) for share in event.shares):
        for debit in share.debits:
            if debit.tranche == CONTRIBUTION:
                changes[account_key(share.party, debit.service)] -= debit.amount
    return dict(+changes)
