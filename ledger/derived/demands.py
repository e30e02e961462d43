"""What an account lacks of its requirement, and how far the demands for that still stand."""

from collections import Counter
from collections.abc import Container

from ledger.calendar import DAY
from ledger.derived.defaulters import default_behind
from ledger.derived.defaults import all_shares
from ledger.derived.exits import has_left
from ledger.derived.interim import defaulters_on, periods_on
from ledger.derived.schedule import contribution_day
from ledger.derived.standing import out_of_reach, replenishes, stands
from ledger.derived.valuation import held
from ledger.events.obligations import ObligationKind
from ledger.keys import ByParty, Party, ServiceName, account_key, period_fence
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import BadDebt, Obligation, Part, outstanding, parts
from ledger.references import creditor_reference
from ledger.revising import revised
from ledger.values import CONTRIBUTION

# These follow the balance: any deposit meets them, and a lower requirement cuts them.
DEMANDS = (ObligationKind.CONTRIBUTION, ObligationKind.DEFICIT)


@revised
def accounts_in_sum(state: State, party: Party, service: ServiceName) -> list[Account]:
    """The accounts that make up the one contribution of which that to the service is a part."""
    services = state.rulebook.markets if state.rulebook.has_one_fund else (service,)
    accounts = (state.accounts.get(account_key(party, each)) for each in services)
    return [account for account in accounts if account and account.currency == state.currency(service)]


@revised
def is_under_requirement(state: State, account: Account) -> bool:
    """A defaulter is not. Nor is a leaver that answers for no new default, or has nothing left and nothing to pay."""
    if default_behind(state, account.party):
        return False
    if not has_left(state, account.party, account.service):
        return True
    owed = state.owed(account.party, *DEMANDS, ObligationKind.REPLENISHMENT, service=account.service)
    return stands(state, account) and bool(held(state, account) or owed)


def unmet(state: State, account: Account) -> int:
    """What the account lacks, beyond the replenishment calls that are already open."""
    called = sum(
        call.outstanding for call in state.owed(account.party, ObligationKind.REPLENISHMENT, service=account.service)
    )
    return max(0, account.to_hold - max(0, held(state, account) - out_of_reach(state, account)) - called)


def unasked(state: State, account: Account) -> int:
    """What the account lacks and no entry has asked for."""
    owed = sum(demand.outstanding for demand in state.owed(account.party, *DEMANDS, service=account.service))
    return max(0, unmet(state, account) - owed)


def undemanded(state: State, account: Account) -> int:
    """What the account lacks that has neither been asked for nor fallen due by itself."""
    gap = gap_to_meet(state, account)
    return unasked(state, account) - (gap.amount if gap and gap.due <= state.today else 0)


@revised
def gap_to_meet(state: State, account: Account) -> Obligation | None:
    """A requirement is to be met on each contribution day, so what no replenishment called falls due with no entry.

    While the interim period of the fall lasts, it is left to a replenishment.
    """
    gap = account.gap
    rules = state.rulebook.requirements
    if not (gap.amount and rules.contribution_days and replenishes(state, account)):
        return None
    ends = [period.last_day for period in periods_on(state.periods, account.service, gap.since)]
    if any(state.today <= end for end in ends) or not (amount := min(gap.amount, unasked(state, account))):
        return None
    raised = max([gap.since, *ends])
    return Obligation(
        id=creditor_reference("contribution-day", account.party, account.service, str(gap.number)),
        kind=ObligationKind.CONTRIBUTION,
        party=account.party,
        service=account.service,
        currency=account.currency,
        amount=amount,
        raised=raised,
        due=contribution_day(state, account.service, raised + DAY),
        clause=rules.cite("cut_off"),
        scheduled=True,
    )


def needless_parts(state: State, account: Account, *, paid: int = 0, latest_first: bool = False) -> list[Part]:
    """By how much each demand exceeds what is still lacking, and in all by at least what was just `paid`.

    What a default has taken since a demand is for a replenishment to call, so it does not keep the demand open.
    This follows from the balance and is not stored, so a payment recorded late changes no later entry.
    """
    demands = state.owed(account.party, *DEMANDS, service=account.service)
    if not demands:
        return []
    demands.sort(key=lambda demand: demand.due)
    spare = max(paid, outstanding(demands) - unmet(state, account))
    return list(parts(reversed(demands) if latest_first else demands, spare))


def called(state: State, account: Account, causes: Container[str]) -> int:
    """The replenishment for these defaults: all that was called, whether paid or not, and what came unasked."""
    debts: list[Obligation | BadDebt] = [
        *state.obligations.get(account.party, {}).values(),
        *state.bad_debts.get(account.party, ()),
    ]
    calls = (debt for debt in debts if debt.kind == ObligationKind.REPLENISHMENT)
    asked = sum(call.amount for call in calls if call.service == account.service and call.cause in causes)
    return asked + sum(amount for cause, amount in replenished_unasked(state, account).items() if cause in causes)


def replenished_unasked(state: State, account: Account) -> ByParty[int]:
    """By default, what was fenced as a replenishment although no call asked for it."""
    if not account.paid_behind or account.tranche != CONTRIBUTION:
        return {}
    unasked = Counter({name: account.paid_behind.get(period_fence(name), 0) for name in state.defaults})
    for call in state.obligations.get(account.party, {}).values():
        if call.kind == ObligationKind.REPLENISHMENT and call.service == account.service:
            unasked[call.cause] -= call.paid
    return dict(+unasked)


def deficit(state: State, account: Account) -> int:
    """What a default of an open period took is left to a replenishment, which has its own cap and fence."""
    lacking = undemanded(state, account)
    if not lacking or not (causes := defaulters_on(state.periods, account.service, state.today)):
        return lacking
    shares = (share for share in all_shares(state) if share.party == account.party)
    taken = sum(d.amount for s in shares if s.defaulter in causes for d in s.draws if d.service == account.service)
    return max(0, lacking - max(0, taken - called(state, account, causes)))
