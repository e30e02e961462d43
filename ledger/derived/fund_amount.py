"""The fund amount, as defaults have reduced it and the house has raised it again."""

from datetime import date
from fractions import Fraction

from ledger.derived.defaults import all_shares
from ledger.derived.valuation import held
from ledger.keys import ByAccount, Party
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.records.rounds import drawn_by
from ledger.values import CONTRIBUTION


def full_amount(state: State) -> int:
    return sum(to_minor(s.fund_amount, s.currency) for s in state.rulebook.services.values() if s.fund_amount)


def _is_reducible(state: State) -> bool:
    rules = state.rulebook.sizing
    return bool(rules and rules.reduced_by_use and state.defaults)


def reduction(state: State) -> int:
    """The contributions applied, and what defaulters have left until it is repaid."""
    if not _is_reducible(state):
        return 0
    draws = (draw for share in all_shares(state) for draw in share.draws)
    left = sum(held(state, account) for account in state.accounts.values() if state.in_default(account.party))
    return left + sum(draw.amount for draw in draws if draw.tranche == CONTRIBUTION)


def drawn_after(state: State, day: date) -> ByAccount[int]:
    """What realisations opened after the day have taken from each account."""
    shares = (share for round in state.rounds.values() if round.position.day > day for share in round.shares)
    return {key: sum(fences.values()) for key, fences in drawn_by(shares).items()}


def reduction_on(state: State, day: date) -> int:
    """As it stood when that day ended."""
    if not _is_reducible(state):
        return 0
    reduced_by = reduction(state)
    drawn = drawn_after(state, day)
    for account in (each for each in state.accounts.values() if each.tranche == CONTRIBUTION):
        default = state.current_default(account.party)
        if default and default.day <= day:
            reduced_by += sum(amount for repaid, amount in account.repaid.items() if repaid > day)
        else:
            reduced_by -= drawn.get(account.key, 0) + (held(state, account) if default else 0)
    return reduced_by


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
