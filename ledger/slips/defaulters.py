"""Money that goes to a party in default while others may still lose by its default."""

from collections.abc import Iterator

from ledger.derived.defaults import out_of_pocket
from ledger.events.endings import DefaultEnded
from ledger.events.exits import ExitSettled
from ledger.events.obligations import ClaimPaid, ObligationKind
from ledger.money import show
from ledger.receipts import Caution
from ledger.records.defaults import Default
from ledger.rules.fund.repayments import services_without_a_loss
from ledger.rules.lookups import sums_shown
from ledger.state import State


def doubts_of_payment(state: State, event: ClaimPaid) -> Iterator[Caution]:
    """The estate's share of a recovery already comes after all others, unless figures are still to come."""
    party = event.party
    default = state.current_default(party)
    if default is None or event.kind.to_house:
        return
    claims = state.owed(party, event.kind, service=event.service)
    accounts = (account for account in state.contributions(event.service) if account.party == party)
    if default.pending:
        message = f"the latest figures of the default of {party} are not realised, and may change what it is owed"
        yield Caution("defaulter-is-paid", message)
    elif (left := out_of_pocket(state, default)) and any(claim.cause != default.defaulter for claim in claims):
        sums = sums_shown(state, left)
        message = f"{party} is in default, and others still bear {sums} of its loss; set-off applies the sum to that"
        yield Caution("defaulter-is-paid", message)
    elif unknown := [service for account in accounts for service in services_without_a_loss(state, account)]:
        message = f"{party} is in default, and its loss in {', '.join(unknown)} has no figure; record it, even 0"
        yield Caution("defaulter-is-paid", message)
    yield from _unmet_costs(state, default)


def doubts_of_repayment(state: State, event: ExitSettled) -> Iterator[Caution]:
    party = event.party
    default = state.current_default(party)
    if not (state.in_default(party) and (event.cash or event.assets)):
        return
    debts = state.owed(party, *(kind for kind in ObligationKind if kind.claim and kind.to_house))
    if debts or any(debt.amount and debt.kind.claim for debt in state.bad_debts.get(party, ())):
        message = f"{party} is in default and has left debts unpaid; if they are part of its loss, record that first"
        yield Caution("defaulter-is-paid", message)
    if default:
        yield from _unmet_costs(state, default)


def doubts_of_cure(state: State, event: DefaultEnded) -> Iterator[Caution]:
    return _unmet_costs(state, state.defaults[event.defaulter])


def _unmet_costs(state: State, default: Default) -> Iterator[Caution]:
    """The house may choose to bear them itself, and under some rulebooks it must."""
    costs = [show(amount, currency) for currency, amount in sorted(default.estate.costs.items()) if amount]
    if costs and state.rulebook.recovery.net_of_costs:
        message = (
            f"the house has not had back {' and '.join(costs)} of its costs for the default of {default.party}; "
            "a recovery in that currency meets them"
        )
        yield Caution("costs-are-unmet", message)
