"""The release of excess contributions, from request to payment."""

from collections.abc import Iterator

from ledger.commands.contributions import ApproveRelease, RejectRelease, RequestRelease, SettleRelease
from ledger.derived.demands import accounts_in_sum
from ledger.derived.standing import pending
from ledger.derived.valuation import held, listing, value
from ledger.events import Event
from ledger.events.collateral import AssetReturned
from ledger.events.contributions import (
    ReleaseApproved,
    ReleaseRejected,
    ReleaseRequested,
    ReleaseSettled,
    ReleaseShrunk,
    Withdrawn,
)
from ledger.events.obligations import ObligationKind
from ledger.money import show, to_decimal, to_minor
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.records.releases import Release
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rules.again import as_paid, paid_in_vain
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.liquidation import raise_cash, valued_today
from ledger.rules.lookups import account_of, not_in_default
from ledger.rules.obligations import cut, demand, meet


@decides(RequestRelease)
def _request(state: State, command: RequestRelease, occasion: Occasion) -> Iterator[Event]:
    account = account_of(state, command.member, command.service)
    asset = command.asset or command.currency or account.currency
    asset = "" if asset == account.currency else asset
    others = pending(state, account)
    quantity = to_minor(command.amount, listing(state, asset).currency if asset in account.assets else account.currency)
    if asset:
        _within_holding(state, account, asset, quantity, others)
    amount = value(state, account, asset, quantity) if asset else quantity
    asked = [release for release in others if not release.automatic]
    lost = lost_to_correction(state, occasion, account, asset, amount, asked)
    _within_excess(state, account, amount - lost, asked)
    if not asset:
        _within_holding(state, account, asset, amount - lost, asked)
    # A request takes the place of a repayment that the rulebook had already ordered.
    too_much = amount - lost + sum(release.amount for release in others) - _excess(state, account)
    yield from shrink(state, account, [release for release in others if release.automatic], too_much)
    rules = state.rulebook.releases
    today = state.today
    in_time = rules.cut_off is not None and state.now.astimezone(state.rulebook.zone).time() < rules.cut_off
    yield ReleaseRequested(
        release=occasion.ref,
        party=account.party,
        service=account.service,
        currency=account.currency,
        amount=amount,
        answer_by=state.rulebook.business_days.on_or_after(today) if in_time else state.business_days_on(1),
        asset=asset,
        quantity=quantity if asset else 0,
    )
    if lost:
        yield _shrunk(account, occasion.ref, lost)


@decides(ApproveRelease)
def _approve(state: State, command: ApproveRelease, occasion: Occasion) -> Iterator[Event]:
    release, account = _release(state, command.target)
    rules = state.rulebook.releases
    if release.due:
        raise Refusal("release-is-already-approved", f"{release.ref} is to be paid by {release.due}", field="target")
    _not_taken(state, release, occasion)
    approved = [other for other in pending(state, account) if other.due]
    worth = _worth_now(state, account, release)
    lost = lost_to_correction(state, occasion, account, release.asset, worth, approved)
    _within_excess(state, account, worth - lost, approved, release)
    amount = max(0, release.amount - lost)
    if amount < release.amount:
        yield _shrunk(account, release.ref, release.amount - amount)
    due = state.business_days_on(rules.settle_days)
    owed = demand(
        occasion,
        ObligationKind.RELEASE,
        account.party,
        account.service,
        account.currency,
        amount,
        due=due,
        clause=rules.clause,
    )
    yield ReleaseApproved(release=release.ref, obligation=owed.id, due=due)
    if amount:
        yield owed


@revised
def lost_to_correction(
    state: State, occasion: Occasion, account: Account, asset: str, amount: int, others: list[Release]
) -> int:
    """The part of a recorded release that a correction leaves no excess for. If it was paid, it is owed back."""
    if not occasion.again:
        return 0
    free = _excess(state, account) - sum(release.amount for release in others)
    if not asset:
        free = min(free, account.cash - sum(release.amount for release in others if not release.asset))
    return max(0, amount - max(0, free))


@decides(RejectRelease)
def _reject(state: State, command: RejectRelease, occasion: Occasion) -> Iterator[Event]:
    release, _ = _release(state, command.target)
    yield from cut(obligation_of(state, release), release.amount)
    yield ReleaseRejected(release=release.ref)


@decides(SettleRelease)
def _settle(state: State, command: SettleRelease, occasion: Occasion) -> Iterator[Event]:
    release, account = _release(state, command.target)
    clause = state.rulebook.releases.clause
    if not release.due:
        raise Refusal("release-is-not-approved", f"{release.ref} has not been approved", clause=clause, field="target")
    _not_taken(state, release, occasion)
    amount = release.amount
    if (paid := as_paid(occasion)) is None:
        _within_excess(state, account, _worth_now(state, account, release), [], release)
    if release.asset:
        gone = sum(paid.assets_out.values()) if paid else 0
        yield returned(state, account, release.asset, gone or release.quantity)
    elif paid:
        amount = min(paid.cash_out, release.amount, held(state, account))
        yield from pay_out(state, occasion, account, amount, paid.cash_out)
    else:
        _within_holding(state, account, "", amount, [])
        yield from pay_out(state, occasion, account, amount, amount)
    yield from meet(obligation_of(state, release), amount)
    yield from cut(obligation_of(state, release), release.amount - amount)
    yield ReleaseSettled(release=release.ref)


def pay_out(state: State, occasion: Occasion, account: Account, amount: int, paid: int) -> Iterator[Event]:
    """`amount` leaves the account. What was `paid` beyond it, before a restatement, is owed back."""
    party = account.party
    service = account.service
    currency = account.currency
    if amount > account.cash:
        yield from raise_cash(state, account, amount)
    if amount:
        yield Withdrawn(party=party, service=service, currency=currency, amount=amount)
    if paid > amount:
        yield from paid_in_vain(state, occasion, party, service, currency, paid - amount)


def returned(state: State, account: Account, asset: str, quantity: int) -> Event:
    _within_holding(state, account, asset, quantity, [])
    currency = listing(state, asset).currency
    return AssetReturned(
        party=account.party, service=account.service, asset=asset, asset_currency=currency, quantity=quantity
    )


def shrink_releases(state: State, account: Account, left: int) -> Iterator[Event]:
    """Cut releases to the excess that a realisation leaves. One that was out of its reach stays."""
    releases = pending(state, account)
    too_much = sum(release.amount for release in releases) - max(0, left - account.to_hold)
    reachable = [r for r in releases if not r.overdue(state.today) or state.in_default(account.party)]
    return shrink(state, account, reachable, too_much)


def shrink(state: State, account: Account, releases: list[Release], amount: int) -> Iterator[Event]:
    """Cut them by `amount` in all, latest first."""
    for release in reversed(releases):
        if (part := min(amount, release.amount)) > 0:
            amount -= part
            yield _shrunk(account, release.ref, part)
            yield from cut(obligation_of(state, release), part)


def _shrunk(account: Account, ref: str, amount: int) -> ReleaseShrunk:
    return ReleaseShrunk(
        release=ref, party=account.party, service=account.service, currency=account.currency, amount=amount
    )


def _release(state: State, ref: str) -> tuple[Release, Account]:
    if ref not in state.releases:
        message = f"no release request with the reference {ref} is pending; it may have been paid or rejected"
        if ref.lstrip("#").isdigit():
            message = f"{ref} is no pending request; name one by the reference in the log, not by its entry's number"
        raise Refusal("release-is-not-pending", message, field="target")
    release = state.releases[ref]
    return release, state.account(release.party, release.service)


def obligation_of(state: State, release: Release) -> list[Obligation]:
    return [owed for owed in state.owed(release.party, ObligationKind.RELEASE) if owed.id == release.obligation]


def _not_taken(state: State, release: Release, occasion: Occasion) -> None:
    if not (release.amount or release.quantity) and not occasion.again:
        message = f"a realisation has taken all that {release.ref} was to release"
        raise Refusal("release-was-realised", message, clause=state.rulebook.releases.clause, field="target")


def _worth_now(state: State, account: Account, release: Release) -> int:
    return value(state, account, release.asset, release.quantity) if release.asset else release.amount


def _within_holding(state: State, account: Account, asset: str, quantity: int, others: list[Release]) -> None:
    """Without an `asset` it is the account's own cash: nothing is sold to pay a release."""
    promised = sum(release.quantity if asset else release.amount for release in others if release.asset == asset)
    if quantity > (free := max(0, (account.assets.get(asset, 0) if asset else account.cash) - promised)):
        currency = listing(state, asset).currency if asset in account.assets else account.currency
        message = (
            f"{account.party} has {to_decimal(free, currency):,f} of {asset or currency} free in {account.service}, "
            f"not {to_decimal(quantity, currency):,f}; `dfl collateral` shows what it holds"
        )
        raise Refusal("release-exceeds-holding", message, clause=state.rulebook.releases.clause, field="amount")


def _excess(state: State, account: Account) -> int:
    return held(state, account) - account.to_hold - (account.retained or 0) - _lacking_elsewhere(state, account)


def _lacking_elsewhere(state: State, account: Account) -> int:
    """Where a party's contributions form one sum, what the other parts of it lack together."""
    others = (each for each in accounts_in_sum(state, account.party, account.service) if each.key != account.key)
    return max(0, sum(a.to_hold + sum(r.amount for r in pending(state, a)) - held(state, a) for a in others))


def _within_excess(
    state: State, account: Account, amount: int, others: list[Release], release: Release | None = None
) -> None:
    """`release` is the one that is being approved or paid, and None for a new request.

    An overdue release should already have left the fund, so the requirement no longer holds it back.
    """
    clause = state.rulebook.releases.clause
    currency = account.currency
    not_in_default(state, account.party, clause)
    valued_today(state, account)
    is_overdue = release is not None and release.overdue(state.today)
    promised = sum(other.amount for other in others)
    excess = max(0, (held(state, account) if is_overdue else _excess(state, account)) - promised)
    if amount <= excess:
        return
    message = (
        f"{show(amount, currency)} is more than {account.party}'s excess of {show(excess, currency)} in "
        f"{account.service}: it holds {show(held(state, account), currency)}"
    )
    if not is_overdue:
        message += _against(state, account, promised)
    if release:
        message += _way_on(release)
    raise Refusal("release-exceeds-excess", message, clause=clause, field="target" if release else "amount")


def _against(state: State, account: Account, promised: int) -> str:
    """What keeps the rest of the account from being an excess."""
    currency = account.currency
    words = f", against a requirement of {show(account.required, currency)}"
    if promised:
        words += f" and other releases of {show(promised, currency)}"
    if account.retained:
        words += f"; {show(account.retained, currency)} is kept back"
    if lacking := _lacking_elsewhere(state, account):
        words += f"; it lacks {show(lacking, currency)} in its other services"
    return words


def _way_on(release: Release) -> str:
    anew = "end it with reject-release, and request what is left anew"
    if not release.due:
        return f". The excess does not cover {release.ref} as it did when that was requested; {anew}"
    return (
        f". The excess does not cover {release.ref} as it did when that was approved; {anew}. "
        "If it was paid before the excess fell, give the time of that payment"
    )
