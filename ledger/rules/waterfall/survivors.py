"""Whose accounts in a pool answer for a default: the survivors', and under some rulebooks other defaulters'."""

from ledger.calendar import add_months
from ledger.keys import Party
from ledger.records.defaults import Default
from ledger.records.positions import Stake
from ledger.revising import revised
from ledger.rulebook.concepts import Basis, Pool, Traits
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run
from ledger.values import CONTRIBUTION, HOUSE


@revised
def later_defaulter_answers(run: Run) -> bool:
    """A member that defaults afterwards was a member at the time of this default, and keeps its weight of then."""
    return True


@revised
def joiner_answers(run: Run) -> bool:
    """Where shares go by the time of the default, a member that joined later takes none, not even an overflow."""
    return False


def answers_for(run: Run, traits: Traits, stake: Stake, claim: Claim) -> bool:
    """Whether an account answers for the claim."""
    pool = traits.pool
    if stake.tranche != CONTRIBUTION:
        return stake.party == HOUSE and stake.tranche == pool.capital
    if pool.spares_sponsor and stake.party == claim.case.member.sponsor:
        return False
    if stake.party in run.in_default and stake.party != claim.default.party:
        other = run.defaults[run.in_default[stake.party]]
        if traits.allocation.basis is Basis.REQUIREMENT and other.day > claim.default.day:  # its liability arose first
            return later_defaulter_answers(run) and claim.default.binds(stake.party, stake.liable_before)
        return _other_defaulter_answers(run, pool, other, claim.default)
    return run.survives(stake, claim.default)


def _other_defaulter_answers(run: Run, pool: Pool, other: Default, default: Default) -> bool:
    if pool.defaulters_surplus:  # which is known only once its own loss has been run
        return other.defaulter in run.realised
    if pool.earlier_defaulter_months is None:
        return False
    is_in_time = run.position.day <= add_months(other.day, pool.earlier_defaulter_months)
    return is_in_time and (is_earlier(run, other.defaulter, default.defaulter) or later_defaulter_answers(run))


def is_earlier(run: Run, one: Party, other: Party) -> bool:
    order = list(run.defaults)
    return order.index(one) < order.index(other)
