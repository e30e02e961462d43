"""What a calculation of requirements makes payable."""

from datetime import date

from ledger.derived import demands
from ledger.keys import Party, ServiceName, account_key
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.fund.sizing import adjustment

ONE_SUM = RuleCorrection(
    2,
    "adjustment-is-on-the-whole-contribution",
    "LCH Rules 17, 22",
    "Where the services form one fund, a member's excess in one meets its shortfall in another. "
    "Only the difference is payable, or can be released.",
)
AS_AT_QUARTER_DAY = RuleCorrection(
    2,
    "calculation-is-as-at-the-quarter-day",
    "LCH Rules 18, 22, 32",
    "A calculation takes the fund amount, the defaulters and the balances as the Quarter Day left them. "
    "It does not call back what was drawn since.",
)


@ONE_SUM.replaced(demands.accounts_in_sum)
def _each_service_alone(state: State, party: Party, service: ServiceName) -> list[Account]:
    account = state.accounts.get(account_key(party, service))
    return [account] if account else []


@AS_AT_QUARTER_DAY.replaced(adjustment.determined_on)
def _the_day_of_calculation(state: State) -> date:
    return state.today
