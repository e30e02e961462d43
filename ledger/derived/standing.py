"""Whose money answers for other members' defaults, and how much of it."""

from ledger.derived.defaulters import default_behind
from ledger.derived.exits import has_left, liable_before
from ledger.derived.valuation import ValueForLosses, held, value_for_losses
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.releases import Release
from ledger.values import CONTRIBUTION


def replenishes(state: State, account: Account) -> bool:
    return (
        not default_behind(state, account.party)
        and not account.closed
        and not has_left(state, account.party, account.service)
    )


def stands(state: State, account: Account) -> bool:
    """Whether the account would answer for a default declared now."""
    until = liable_before(state, account)
    return not default_behind(state, account.party) and (until is None or state.now < until)


def usable(state: State, account: Account) -> int:
    """What is held, less what should already have been released. A defaulter's money is all usable."""
    return max(0, held(state, account) - out_of_reach(state, account))


def pending(state: State, account: Account) -> list[Release]:
    return [r for r in state.releases.values() if r.party == account.party and r.service == account.service]


def out_of_reach(state: State, account: Account) -> int:
    """What should already have been released, and so has left the fund. A defaulter's money never has."""
    if not state.releases or default_behind(state, account.party) or account.tranche != CONTRIBUTION:
        return 0
    return sum(release.amount for release in pending(state, account) if release.overdue(state.today))


def answering(state: State, account: Account) -> ValueForLosses:
    """What a default can take of the account: its value, less what should already have been released."""
    gone = out_of_reach(state, account)
    whole = value_for_losses(state, account)
    return ValueForLosses(max(0, whole.after_haircut - gone), max(0, whole.realisable - gone))
