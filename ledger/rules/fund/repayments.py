"""What the house pays back unasked: a leaver's assets, a defaulter's balance, and an excess after a calculation."""

from collections import Counter
from collections.abc import Iterator
from math import floor

from ledger.commands.exits import RepayContribution, RetainContribution
from ledger.derived.defaulters import answers_in, default_behind
from ledger.derived.defaults import awaited, out_of_pocket
from ledger.derived.exits import has_left, release_day, repayable
from ledger.derived.standing import pending
from ledger.derived.valuation import held, value, worth
from ledger.events import Event
from ledger.events.contributions import ReleaseApproved, ReleaseRejected, ReleaseRequested, ReleaseSettled
from ledger.events.exits import ContributionRetained, ExitSettled
from ledger.events.obligations import ObligationKind
from ledger.keys import ByService, ServiceName, account_key
from ledger.money import show, to_minor
from ledger.records.accounts import Account
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rules.again import as_paid
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.liquidation import lot_size, valued_today
from ledger.rules.fund.releases import obligation_of, pay_out, returned, shrink
from ledger.rules.lookups import account_of, one_of, provided, sums_shown
from ledger.rules.obligations import cut, demand, meet


def repay_excess(
    state: State, occasion: Occasion, account: Account, required: int, retained: int | None = None
) -> Iterator[Event]:
    """Bring the automatic releases to the excess. A change in what is `retained` frees no more than that change."""
    releases = pending(state, account)
    before = account.retained or 0
    free = held(state, account) - required - (before if retained is None else retained)
    change = free - sum(release.amount for release in releases)
    yield from shrink(state, account, [release for release in releases if release.automatic], -change)
    if (amount := change if retained is None else min(change, before - retained)) > 0:
        party = account.party
        service = account.service
        currency = account.currency
        ref = f"{occasion.ref}/{party}"
        due = state.business_days_on(state.rulebook.releases.settle_days)
        clause = state.rulebook.requirements.cite("repay_excess")
        owed = demand(occasion, ObligationKind.RELEASE, party, service, currency, amount, due=due, clause=clause)
        yield ReleaseRequested(
            release=ref, party=party, service=service, currency=currency, amount=amount, answer_by=due, automatic=True
        )
        yield ReleaseApproved(release=ref, obligation=owed.id, due=due)
        yield owed


@decides(RetainContribution)
def _retain(state: State, command: RetainContribution, occasion: Occasion) -> Iterator[Event]:
    account = account_of(state, command.member, command.service)
    rules = state.rulebook.exits
    clause = provided(state, rules if rules and rules.retention else None, "keeping back a repayment").cite("retention")
    amount = to_minor(command.amount, account.currency)
    currency = account.currency
    if amount > held(state, account) and not occasion.again:
        message = f"{show(amount, currency)} is more than the {show(held(state, account), currency)} that it holds"
        raise Refusal("retention-exceeds-contribution", message, clause=clause, field="amount")
    yield ContributionRetained(party=account.party, service=account.service, currency=currency, amount=amount)
    if has_left(state, account.party, account.service):  # its exit release follows by itself, and is cut first
        releases = pending(state, account)
        yield from shrink(state, account, releases, amount + sum(r.amount for r in releases) - held(state, account))
    elif state.rulebook.requirements.repay_excess and not state.in_default(account.party):
        yield from repay_excess(state, occasion, account, account.to_hold, amount)


@decides(RepayContribution)
def _repay(state: State, command: RepayContribution, occasion: Occasion) -> Iterator[Event]:
    account = account_of(state, command.member, command.service)
    defaulted = state.in_default(account.party)
    releases = pending(state, account)
    automatic = [release for release in releases if release.automatic and not defaulted]
    excess = limit = sum(release.amount for release in automatic)
    if final := _is_final(state, account, occasion, excess):
        limit += repayable(state, account, () if defaulted else releases)
    if recorded := as_paid(occasion):
        paid = recorded.cash_out
        assets = recorded.assets_out
    else:
        paid, assets = _payment(state, command, account, limit, final)
    left = amount = min(paid, max(0, limit - sum(value(state, account, *each) for each in assets.items())))
    for release in automatic:
        if part := min(left, release.amount):
            left -= part
            yield from meet(obligation_of(state, release), part)
            yield ReleaseSettled(release=release.ref, left=release.amount - part)
    for release in releases if defaulted else ():
        yield from cut(obligation_of(state, release), release.amount)
        yield ReleaseRejected(release=release.ref)
    if final:
        yield ExitSettled(party=account.party, service=account.service, cash=left, assets=assets)
    for asset, quantity in assets.items():
        yield returned(state, account, asset, quantity)
    yield from pay_out(state, occasion, account, amount, paid)


def _is_final(state: State, account: Account, occasion: Occasion, excess: int) -> bool:
    """Whether the whole contribution is repayable now, and not only an excess."""
    party = account.party
    day = release_day(state, account.party, account.service)
    clause = (state.rulebook.exits or state.rulebook.releases).clause
    if recorded := as_paid(occasion):
        is_due = (state.in_default(party) or day is not None) and not still_borne_by_others(state, account)
        return recorded.closed_the_account and is_due
    if not state.in_default(party) and (day is None or state.today < day):
        if excess:
            return False
        message = (
            f"{party} is released on {day}"
            if day
            else f"{party} has not left, is not in default, and is owed no excess"
        )
        raise Refusal("repayment-is-not-due", message, clause=clause, field="member")
    if (unsettled := awaited(state, account)) and (state.in_default(party) or account.retained is None):
        retains = state.rulebook.exits and state.rulebook.exits.retention and not state.in_default(party)
        message = f"{party} answers for the default of {one_of(unsettled)}; record the loss, even 0, and realise first"
        message += ", or say with retain-contribution how much is kept back" if retains else ""
        raise Refusal("contribution-is-needed", message, clause=clause, field="member")
    if unknown := services_without_a_loss(state, account):
        message = (
            f"this money also answers for the default in {one_of(unknown)}, where no loss has been recorded; "
            "record that loss, even 0, and realise first"
        )
        raise Refusal("contribution-is-needed", message, clause=clause, field="member")
    if left := still_borne_by_others(state, account):
        sums = sums_shown(state, left)
        message = (
            f"others still bear {sums} of the default of {party}; realise applies its balance to that, "
            "and ring-fenced money once the interim period has ended"
        )
        if sponsor := state.current_default(state.members[party].sponsor):
            message = (
                f"this is money of {sponsor.party}, which is in default; it is kept while others still bear {sums}"
            )
        raise Refusal("contribution-is-needed", message, clause=clause, field="member")
    return True


@revised
def services_without_a_loss(state: State, account: Account) -> list[ServiceName]:
    """Those in which a defaulter cleared, that its balance answers for, and whose close-out has no figure yet."""
    default = default_behind(state, account.party)
    if default is None or default.brought_forward:
        return []
    member = state.members[default.party]
    cleared = (service for service in sorted(member.admitted) if not _had_left(state, default, service))
    return [each for each in cleared if each not in default.losses and answers_in(state, member, account.service, each)]


def _had_left(state: State, default: Default, service: ServiceName) -> bool:
    account = state.accounts.get(account_key(default.party, service))
    return account is not None and account.closed is not None


@revised
def still_borne_by_others(state: State, account: Account) -> ByService[int]:
    """A defaulter's balance answers for its loss in every service, unless its services are kept separate."""
    member = state.members[account.party]
    left: Counter[ServiceName] = Counter()
    for default in filter(None, map(state.current_default, (member.name, member.sponsor))):
        left.update(out_of_pocket(state, default))
    return {service: amount for service, amount in left.items() if answers_in(state, member, account.service, service)}


def _payment(
    state: State, command: RepayContribution, account: Account, limit: int, final: bool
) -> tuple[int, dict[str, int]]:
    """Cash first; without an amount, then as many of the other assets as the limit allows."""
    currency = account.currency
    most = min(limit, account.cash)
    if limit < held(state, account):
        valued_today(state, account)
    paid = to_minor(command.amount, currency) if command.amount else most
    assets = {}
    room = limit - most
    for asset, quantity in sorted(account.assets.items()) if final and not command.amount else ():
        quantity -= sum(release.quantity for release in pending(state, account) if release.asset == asset)
        if value(state, account, asset, quantity) > room:
            step = lot_size(state, asset)
            quantity = floor(room / worth(state, account, asset).after_haircut / step) * step
        if quantity > 0:
            assets[asset] = quantity
            room -= value(state, account, asset, quantity)
    closes = final and account.required  # an emptied account still has a requirement to end
    if paid > most or not (paid or assets or closes):
        message = f"{show(most, currency)} in cash is repayable to {account.party} in {account.service}"
        message += f", with {show(account.retained, currency)} kept back" if account.retained else ""
        clause = (state.rulebook.exits or state.rulebook.releases).clause
        raise Refusal("repayment-exceeds-balance", message, clause=clause, field="amount")
    return paid, assets
