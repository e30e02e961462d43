"""A merger of two members, as a transfer of all that one of them holds, owes and can get back."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from ledger.commands.exits import Merge
from ledger.derived.defaults import borne
from ledger.derived.exits import has_left
from ledger.events import Event
from ledger.events.mergers import ClaimsPassedOn, HoldingPassedOn, MembersMerged
from ledger.events.obligations import ObligationKind
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import member_named, needs_revision, not_in_default


@decides(Merge)
def _merge(state: State, command: Merge, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "a merger")
    old = member_named(state, command.member).name
    new = member_named(state, command.successor, "successor").name
    not_in_default(state, old)
    not_in_default(state, new, field="successor")
    if obstacle := next(_obstacles(state, old, new), None):
        raise Refusal("members-cannot-merge", obstacle, clause=state.rulebook.membership.clause, field="member")
    passed_on = partial(HoldingPassedOn, party=old, successor=new)
    for account in (account for account in state.accounts.values() if account.party == old):
        for asset, quantity in {account.currency: account.cash, **account.assets}.items():
            if quantity:
                currency = state.collateral.currencies[asset] if asset in account.assets else asset
                yield passed_on(service=account.service, asset=asset, currency=currency, amount=quantity)
    for (service, currency), amount in sorted(_net_debts(state, old).items()):
        if amount:
            yield ClaimsPassedOn(party=old, successor=new, service=service, currency=currency, amount=amount)
    yield MembersMerged(party=old, successor=new)


def _net_debts(state: State, party: Party) -> Counter[tuple[ServiceName, CurrencyCode]]:
    debts: Counter[tuple[ServiceName, CurrencyCode]] = Counter()
    for owed in state.owed(party, *(kind for kind in ObligationKind if kind.claim)):
        debts[owed.service, owed.currency] += owed.outstanding if owed.kind.to_house else -owed.outstanding
    for default in state.defaults.values():
        for service, calls in default.uncalled.items():
            debts[service, state.currency(service)] += calls.get(party, 0)
    return debts


def _treated_as_defaulters(state: State) -> set[Party]:
    """A default that joins an earlier round is not among those that the round found."""
    rounds = state.rounds.values()
    return {
        *(party for round in rounds for party in round.position.defaulted),
        *(state.defaults[name].party for round in rounds for name in round.defaulters),
        *(party for default in state.defaults.values() for each in default.instalments for party in each.defaulted),
    }


def _obstacles(state: State, old: Party, new: Party) -> Iterator[str]:
    """What would be lost if the two counted as one."""
    if old == new:
        yield f"{old} cannot be its own successor"
    for party in (old, new):
        member = state.members[party]
        if member.funder != party or member.sponsor:
            yield f"{party} does not contribute for itself"
        if party in _treated_as_defaulters(state):
            yield f"{party} was in default at a realisation or recovery, and its part in that must stay its own"
    if not state.members[new].admitted:
        yield f"{new} is a former member; admit it first"
    for party, service, notice in state.exit_notices():
        if party == new or (party == old and has_left(state, old, service)):
            yield f"{party} gave notice on {notice.notified}; a leaver is repaid, and not merged"
    is_voting = any(vote.passed is None for vote in state.votes)
    if is_voting or any(each.distributing for each in state.settlements.values()):
        yield "a vote or a loss distribution period is open; close or end that first"
    for name, default in state.defaults.items():
        sponsor = state.members[default.party].sponsor
        if sponsor in (old, new) and state.rulebook.layers(lambda traits: traits.pool.spares_sponsor):
            yield f"{sponsor} is spared in the default of {name} as its sponsor, and the other is not"
        if any({old, new} & parties.keys() for parties in default.unpaid_shares.values()):
            yield f"part of a share in the default of {name} has been written off, and must stay that member's own"
        for service, layers in borne(state, name).items():
            bearers = {old, new} & {party for parties in layers.values() for party in parties}
            assigned = bearers & {party for parties in default.assigned.get(service, {}).values() for party in parties}
            if assigned and assigned != bearers:
                yield f"only {min(assigned)} has had its claim on {name} assigned; assign the other's too"
