"""The fund amount, as defaults have reduced it and the house has raised it again."""

from fractions import Fraction

from ledger.derived.defaults import all_shares
from ledger.derived.valuation import held
from ledger.keys import Party
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.values import CONTRIBUTION


def full_amount(state: State) -> int:
    return sum(to_minor(s.fund_amount, s.currency) for s in state.rulebook.services.values() if s.fund_amount)


def reduction(state: State) -> int:
    """The contributions applied, and what defaulters have left until it is repaid."""
    rules = state.rulebook.sizing
    if not (rules and rules.reduced_by_use and state.defaults):
        return 0
    draws = (draw for share in all_shares(state) for draw in share.draws)
    left = sum(held(state, account) for account in state.accounts.values() if account.party in state.defaults)
    return left + sum(draw.amount for draw in draws if draw.tranche == CONTRIBUTION)


def proportion(state: State, party: Party = "", reduced_by: int | None = None) -> Fraction:
    """The part of the full fund amount that binds the party; without one, with every increase."""
    if not (reduced_by := reduction(state) if reduced_by is None else reduced_by):
        return Fraction(1)
    full = full_amount(state)
    binding = sum(increase.amount for increase in state.increases if party not in increase.unbound)
    return Fraction(min(full, max(0, full - reduced_by + binding)), full)


def needless_increase(state: State) -> int:
    """The part of the house's increases that a repayment or a refund has made needless since."""
    return max(0, raised(state) - reduction(state)) if state.increases else 0


def below_nothing(state: State) -> int:
    """Contributions may exceed the fund amount, so a reduction may too. An increase counts from nothing."""
    return max(0, reduction(state) - full_amount(state) - raised(state))


def raised(state: State) -> int:
    return sum(increase.amount for increase in state.increases)
