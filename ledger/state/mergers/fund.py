"""A merger's effect on membership, accounts, obligations and the figures that sizing rests on."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import zip_longest
from typing import TypeVar

from msgspec import structs

from ledger.keys import ByParty
from ledger.records.accounts import Account, UncalledGap
from ledger.records.fund import State
from ledger.records.last_resort import OpenPosition
from ledger.records.members import Member
from ledger.records.obligations import BadDebt, add_bad_debt
from ledger.state.mergers.merger import Merger, summed

N = TypeVar("N", int, Decimal)


def merge(state: State, merger: Merger) -> None:
    _members(state, merger)
    _accounts(state, merger)
    _obligations(state, merger)
    _interest(state, merger)
    _market_figures(state, merger)


def _members(state: State, merger: Merger) -> None:
    old = state.members[merger.old]
    new = state.members[merger.new]
    new.admitted |= {service: min(day, new.admitted.get(service, day)) for service, day in old.admitted.items()}
    new.adjustments = summed(new.adjustments, old.adjustments)
    for member in state.members.values():
        member.funder = merger.name(member.funder)
        member.sponsor = merger.name(member.sponsor)
    state.members[old.name] = Member(old.name, funder=old.name, successor=new.name)
    state.exits.pop(old.name, None)
    state.service_exits.pop(old.name, None)
    for notice in state.exits.values():
        notice.successor = merger.name(notice.successor)
    for increase in state.increases:
        increase.unbound = [party for party in increase.unbound if party != old.name]
    state.pledges = merger.by_party(state.pledges)
    state.providers = merger.within(state.providers)


def _accounts(state: State, merger: Merger) -> None:
    state.accounts = merger.by_account(state.accounts, _one_account)
    for account in state.accounts.values():
        account.party = merger.name(account.party)
    for release in state.releases.values():
        release.party = merger.name(release.party)
    for sale in state.collateral.sales:
        sale.sold = structs.replace(sale.sold, party=merger.name(sale.sold.party))


def _one_account(new: Account, old: Account) -> Account:
    """The gaps are numbered on from both, so that no payment reference comes twice."""
    gap = UncalledGap(
        max(new.gap.since, old.gap.since), new.gap.amount + old.gap.amount, new.gap.number + old.gap.number
    )
    retained = [each.retained for each in (new, old) if each.retained is not None]
    return replace(
        new,
        cash=new.cash + old.cash,
        required=new.required + old.required,
        notified=new.notified + old.notified,
        excused=new.excused + old.excused,
        gap=gap,
        resets=summed(new.resets, old.resets),
        lots=summed(new.lots, old.lots),
        assets=summed(new.assets, old.assets),
        paid_behind=summed(new.paid_behind, old.paid_behind),
        overpaid=summed(new.overpaid, old.overpaid),
        fell_short=new.fell_short + old.fell_short,
        has_contributed=new.has_contributed or old.has_contributed,
        retained=sum(retained) if retained else None,
    )


def _obligations(state: State, merger: Merger) -> None:
    """Each keeps its payment reference and its due day."""
    if merger.old in state.obligations:
        both = merger.by_party(state.obligations, lambda new, old: new | old)
        oldest_first = sorted(both[merger.new].values(), key=lambda obligation: obligation.raised)
        both[merger.new] = {each.id: replace(each, party=merger.new) for each in oldest_first}
        state.obligations = both
    state.bad_debts = merger.by_party(state.bad_debts, _debts_added)


def _debts_added(new: list[BadDebt], old: list[BadDebt]) -> list[BadDebt]:
    """A party has one record for each kind and cause."""
    debts: list[BadDebt] = []
    for debt in (*new, *old):
        add_bad_debt(debts, debt)
    return debts


def _interest(state: State, merger: Merger) -> None:
    accruals = state.accruals
    accruals.balances = merger.by_account(accruals.balances, _daily_sum)
    accruals.late = [span._replace(party=merger.name(span.party)) for span in accruals.late]


def _daily_sum(*balances: dict[date, int]) -> dict[date, int]:
    """Each balance holds from its day until the next."""
    latest = [0] * len(balances)
    sums = {}
    for day in sorted({day for each in balances for day in each}):
        latest = [each.get(day, last) for each, last in zip(balances, latest, strict=True)]
        sums[day] = sum(latest)
    return sums


def _market_figures(state: State, merger: Merger) -> None:
    """The successor is sized on the margin, volume and stress loss of both."""
    margins = state.margins
    margins.last = {service: merger.by_party(own, summed) for service, own in margins.last.items()}
    for daily in margins.daily.values():
        daily.margins = merger.by_party(daily.margins, _series_added)
        daily.volumes = merger.by_party(daily.volumes, _series_added)
    for exposures in state.exposures.values():
        exposures.losses = merger.within(exposures.losses)
        exposures.days = merger.by_party(exposures.days, min)
        exposures.changes = [change._replace(party=merger.name(change.party)) for change in exposures.changes]
    for contract in (contract for own in state.contracts.values() for contract in own.values()):
        contract.holdings.get(merger.new, {}).pop(merger.old, None)  # what the two had with each other ends
        contract.holdings.get(merger.old, {}).pop(merger.new, None)
        holdings = {party: merger.by_party(own, _one_position) for party, own in contract.holdings.items()}
        contract.holdings = merger.by_party(holdings, _positions_added)


def _series_added(new: dict[str, list[N | None]], old: dict[str, list[N | None]]) -> dict[str, list[N | None]]:
    """By margin account. A day has a figure if either had one."""
    return {
        account: [
            one if other is None else other if one is None else one + other
            for one, other in zip_longest(new.get(account, ()), old.get(account, ()))
        ]
        for account in (*new, *old)
    }


def _one_position(new: OpenPosition, old: OpenPosition) -> OpenPosition:
    margin = None if new.margin is None or old.margin is None else new.margin + old.margin
    return new._replace(quantity=new.quantity + old.quantity, margin=margin)


def _positions_added(new: ByParty[OpenPosition], old: ByParty[OpenPosition]) -> ByParty[OpenPosition]:
    return old | new | {party: _one_position(new[party], old[party]) for party in new.keys() & old.keys()}
