"""The release of excess contributions, from request to payment."""

from collections.abc import Iterator

from ledger.commands.contributions import ApproveRelease, RejectRelease, RequestRelease, SettleRelease
from ledger.events import Event
from ledger.events.contributions import (
    ReleaseApproved,
    ReleaseRejected,
    ReleaseRequested,
    ReleaseSettled,
    ReleaseShrunk,
    Withdrawn,
)
from ledger.events.obligations import ClaimPaid
from ledger.money import show
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.liquidation import raise_cash
from ledger.rules.lookups import account_of, not_in_default, paid_in
from ledger.rules.obligations import cut, demand, meet
from ledger.rules.payments import owed_back
from ledger.state import State
from ledger.state.accounts import Account
from ledger.state.obligations import Obligation
from ledger.state.releases import Release, pending
from ledger.state.valuation import held


@decides(RequestRelease)
def _request(state: State, command: RequestRelease, occasion: Occasion) -> Iterator[Event]:
    account = account_of(state, command.member, command.service)
    amount = paid_in(command.amount, command.currency, account.currency)
    _within_excess(state, account, amount, pending(state, account))
    rules, today = state.rulebook.releases, state.today
    in_time = rules.cut_off is not None and state.now.astimezone(state.rulebook.zone).time() < rules.cut_off
    yield ReleaseRequested(
        release=occasion.ref,
        party=account.party,
        service=account.service,
        currency=account.currency,
        amount=amount,
        answer_by=state.rulebook.business_days.on_or_after(today) if in_time else state.business_days_on(1),
    )


@decides(ApproveRelease)
def _approve(state: State, command: ApproveRelease, occasion: Occasion) -> Iterator[Event]:
    release, account = _release(state, command.target)
    rules = state.rulebook.releases
    if release.due:
        raise Refusal("release-is-already-approved", f"{release.ref} is to be paid by {release.due}", field="target")
    _not_taken(state, release, occasion)
    _within_excess(state, account, release.amount, [other for other in pending(state, account) if other.due])
    due = state.business_days_on(rules.settle_days)
    owed = demand(
        occasion,
        "release",
        account.party,
        account.service,
        account.currency,
        release.amount,
        due=due,
        clause=rules.clause,
    )
    yield ReleaseApproved(release=release.ref, obligation=owed.id, due=due)
    if release.amount:
        yield owed


@decides(RejectRelease)
def _reject(state: State, command: RejectRelease, occasion: Occasion) -> Iterator[Event]:
    release, _ = _release(state, command.target)
    yield from cut(_obligation(state, release), release.amount)
    yield ReleaseRejected(release=release.ref)


@decides(SettleRelease)
def _settle(state: State, command: SettleRelease, occasion: Occasion) -> Iterator[Event]:
    release, account = _release(state, command.target)
    clause = state.rulebook.releases.clause
    if not release.due:
        raise Refusal("release-is-not-approved", f"{release.ref} has not been approved", clause=clause, field="target")
    _not_taken(state, release, occasion)
    party, service, currency = account.party, account.service, account.currency
    if occasion.before is None:
        paid = amount = release.amount
        _within_excess(state, account, amount, [], overdue=release.overdue(state.today))
    else:  # the money has gone, whatever the release now turns out to have been
        paid = sum(event.amount for event in occasion.before if isinstance(event, Withdrawn | ClaimPaid))
        amount = min(paid, release.amount, held(state, account))
    yield from raise_cash(state, account, amount)
    yield Withdrawn(party=party, service=service, currency=currency, amount=amount)
    yield from meet(_obligation(state, release), amount)
    yield from cut(_obligation(state, release), release.amount - amount)
    yield ReleaseSettled(release=release.ref)
    if paid > amount:
        yield ClaimPaid(kind="refund", party=party, service=service, currency=currency, amount=paid - amount)
        yield owed_back(state, occasion, party, service, currency, paid - amount, to_house=True)


def shrink_releases(state: State, account: Account, left: int) -> Iterator[Event]:
    """Cut releases, latest first, to the excess that a realisation leaves. One that was out of its reach stays."""
    releases = pending(state, account)
    too_much = sum(release.amount for release in releases) - max(0, left - account.required)
    beyond_reach = [r for r in releases if r.overdue(state.today) and account.party not in state.defaults]
    for release in reversed(releases):
        if release not in beyond_reach and (part := min(too_much, release.amount)) > 0:
            too_much -= part
            yield ReleaseShrunk(
                release=release.ref,
                party=account.party,
                service=account.service,
                currency=account.currency,
                amount=part,
            )
            yield from cut(_obligation(state, release), part)


def _release(state: State, ref: str) -> tuple[Release, Account]:
    if ref not in state.releases:
        message = f"no release request with the reference {ref} is pending; it may have been paid or rejected"
        raise Refusal("release-is-not-pending", message, field="target")
    release = state.releases[ref]
    return release, state.account(release.party, release.service)


def _obligation(state: State, release: Release) -> list[Obligation]:
    return [owed for owed in state.owed(release.party, "release") if owed.id == release.obligation]


def _not_taken(state: State, release: Release, occasion: Occasion) -> None:
    if not release.amount and not occasion.again:
        message = f"a realisation has taken all that {release.ref} was to release"
        raise Refusal("release-was-realised", message, clause=state.rulebook.releases.clause, field="target")


def _within_excess(state: State, account: Account, amount: int, others: list[Release], overdue: bool = False) -> None:
    """An overdue release should already have left the fund, so the requirement no longer holds it back."""
    clause, currency = state.rulebook.releases.clause, account.currency
    not_in_default(state, account.party, clause)
    value, promised = held(state, account), sum(release.amount for release in others)
    excess = max(0, value - (0 if overdue else account.required) - promised)
    if amount > excess:
        message = (
            f"{show(amount, currency)} is more than {account.party}'s excess of {show(excess, currency)} in "
            f"{account.service}: it holds {show(value, currency)}, against a requirement of "
            f"{show(account.required, currency)} and other releases of {show(promised, currency)}"
        )
        raise Refusal("release-exceeds-excess", message, clause=clause, field="amount")
