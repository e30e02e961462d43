"""What an account lacks of its requirement, and how far the demands for that still stand."""

from collections.abc import Container

from ledger.derived.defaults import all_shares
from ledger.derived.interim import defaulters_on
from ledger.derived.standing import out_of_reach
from ledger.derived.valuation import held
from ledger.events.obligations import ObligationKind
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import Part, outstanding, parts

# These follow the balance: any deposit meets them, and a lower requirement cuts them.
DEMANDS = (ObligationKind.CONTRIBUTION, ObligationKind.DEFICIT)


def unmet(state: State, account: Account) -> int:
    """What the account lacks, beyond the replenishment calls that are already open."""
    called = sum(
        call.outstanding for call in state.owed(account.party, ObligationKind.REPLENISHMENT, service=account.service)
    )
    return max(0, account.required - max(0, held(state, account) - out_of_reach(state, account)) - called)


def undemanded(state: State, account: Account) -> int:
    """What the account lacks and nobody has yet asked for."""
    owed = sum(demand.outstanding for demand in state.owed(account.party, *DEMANDS, service=account.service))
    return max(0, unmet(state, account) - owed)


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
    """The replenishment called for these defaults, paid or not."""
    calls = (o for o in state.obligations.get(account.party, {}).values() if o.kind == ObligationKind.REPLENISHMENT)
    return sum(call.amount for call in calls if call.service == account.service and call.cause in causes)


def deficit(state: State, account: Account) -> int:
    """What a default of an open period took is left to a replenishment, which has its own cap and fence."""
    lacking = undemanded(state, account)
    if not lacking or not (causes := defaulters_on(state.periods, account.service, state.today)):
        return lacking
    shares = (share for share in all_shares(state) if share.party == account.party)
    taken = sum(d.amount for s in shares if s.defaulter in causes for d in s.draws if d.service == account.service)
    return max(0, lacking - max(0, taken - called(state, account, causes)))
