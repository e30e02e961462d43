"""What a calculation makes payable, by a member or to it."""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec.structs import replace

from ledger.derived.averages import window
from ledger.derived.demands import accounts_in_sum
from ledger.derived.fund_amount import drawn_after
from ledger.derived.standing import pending
from ledger.derived.valuation import held
from ledger.events import Event
from ledger.events.contributions import ContributionMoved
from ledger.events.membership import RequirementNotified
from ledger.keys import ByAccount, ByParty, ByService, ServiceName
from ledger.money import spread
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.revising import revised
from ledger.rules.deciding import Occasion, after
from ledger.rules.fund.releases import shrink
from ledger.rules.fund.repayments import repay_excess
from ledger.rules.obligations import payment_reference


@revised
def determined_on(state: State) -> date:
    """The day at whose end a calculation made now takes the fund and its members: a quarter day, or else today."""
    return window(state.rulebook, state.today).last


def adjusted(
    state: State, occasion: Occasion, service: ServiceName, results: ByParty[int], notices: Sequence[Event]
) -> Iterator[Event]:
    """The notices of a calculation, and what brings each contribution to its new requirement."""
    drawn = drawn_after(state, determined_on(state))
    events = [each for notice in notices for each in _excusing(state, occasion, service, notice, drawn)]
    yield from events
    repays = state.rulebook.requirements.repay_excess
    if not (repays or state.rulebook.has_one_fund):
        return
    state = after(state, events)
    parties = [party for party in results if state.members[party].funder == party]
    if moves := [move for party in parties for move in _moves(state, accounts_in_sum(state, party, service))]:
        yield from moves
        state = after(state, moves)
    for party in parties if repays else ():
        for account in accounts_in_sum(state, party, service):
            yield from _repayment(state, occasion, service, account)


def _is_determined(state: State, service: ServiceName, account: Account) -> bool:
    """Whether its requirement is as at the same day as that of the service that is being calculated."""
    return account.service == service or state.calculated.get(account.service, date.min) >= determined_on(state)


def _excusing(
    state: State, occasion: Occasion, service: ServiceName, notice: Event, drawn: ByAccount[int]
) -> Iterator[Event]:
    """What was drawn after the day of determination was still held on it, so it is not called (LCH Rule 22)."""
    if not (drawn and isinstance(notice, RequirementNotified) and notice.service == service):
        yield notice
        return
    accounts = accounts_in_sum(state, notice.party, service)
    required = {account.service: account.required for account in accounts} | {service: notice.amount}
    taken = {account.service: drawn.get(account.key, 0) for account in accounts}
    excused: ByService[int] = {each: min(amount, taken.get(each, 0)) for each, amount in required.items()}
    determined = [account for account in accounts if _is_determined(state, service, account)]
    room = {account.service: required[account.service] - excused[account.service] for account in determined}
    for each, amount in spread(sum(taken.values()) - sum(excused.values()), room, room).items():
        excused[each] += amount
    yield replace(notice, excused=excused[service])
    for account in determined:
        if account.service != service and account.excused != excused[account.service]:
            yield replace(
                notice,
                id=payment_reference(occasion, "contribution", account.party, account.service),
                service=account.service,
                amount=account.required,
                excused=excused[account.service],
            )


def _surplus(state: State, account: Account) -> int:
    """Negative for a shortfall. What the member has asked to have released is as good as gone."""
    asked = sum(release.amount for release in pending(state, account) if not release.automatic)
    return held(state, account) - asked - account.to_hold


def _moves(state: State, accounts: list[Account]) -> Iterator[ContributionMoved]:
    """An excess in one service meets a shortfall in another, so that only their difference is payable (LCH Rule 17)."""
    lacking = {account.service: -_surplus(state, account) for account in accounts}
    for account in accounts:
        spare = min(account.cash, _surplus(state, account))
        for target, short in lacking.items():
            if (amount := min(spare, short)) > 0:
                spare -= amount
                lacking[target] -= amount
                yield ContributionMoved(
                    party=account.party, source=account.service, target=target, currency=account.currency, amount=amount
                )


def _repayment(state: State, occasion: Occasion, service: ServiceName, account: Account) -> Iterator[Event]:
    """The excess in a service that is still to be calculated waits for that."""
    if account.service == service:
        return repay_excess(state, occasion, account, account.to_hold)
    if _is_determined(state, service, account):
        return repay_excess(state, replace(occasion, ref=f"{occasion.ref}/{account.service}"), account, account.to_hold)
    automatic = [release for release in pending(state, account) if release.automatic]
    return shrink(state, account, automatic, sum(release.amount for release in automatic) - _surplus(state, account))
