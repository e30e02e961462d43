"""What is held, owed and paid, and through which bank account."""

from dataclasses import replace

from ledger.derived.interim import fenced_lots, ring_fenced
from ledger.events.banking import BankAccountSet
from ledger.events.collateral import AssetDeposited, AssetReturned
from ledger.events.contributions import AccountAmount, Deposited, ReleaseApproved, ReleaseRejected, Withdrawn
from ledger.events.defaults import Pledged
from ledger.events.exits import ContributionRetained
from ledger.events.obligations import ObligationAmount, ObligationCut, ObligationMet, ObligationRaised
from ledger.events.returns import DepositReturned, WithdrawalReturned
from ledger.keys import ByFence, account_key
from ledger.records.accounts import Account
from ledger.records.obligations import outstanding
from ledger.slips.changes.noting import Changes, FigureName, notes
from ledger.state import State


@notes(Deposited, Withdrawn, DepositReturned, WithdrawalReturned)
def _cash(changes: Changes, state: State, event: AccountAmount) -> None:
    account = state.accounts.get(account_key(event.party, event.service, event.tranche))
    name = ("cash in {}", event.tranche, event.party, event.service, event.currency)
    moved = event.amount if type(event) in (Deposited, WithdrawalReturned) else -event.amount
    changes.add(name, account.cash if account else 0, moved)
    if account and type(event) is Deposited and event.fence:
        _fenced(changes, state, account, {event.fence: event.amount})


def _fenced(changes: Changes, state: State, account: Account, lots: ByFence[int]) -> None:
    """Money is tagged with the fence of the call that it answers, even if that fence has lapsed."""
    if amount := sum(fenced_lots(state, replace(account, lots=lots)).values()):
        name = ("ring-fenced in {}", account.tranche, account.party, account.service, account.currency)
        changes.add(name, ring_fenced(state, account), amount)


@notes(AssetDeposited, AssetReturned)
def _asset(changes: Changes, state: State, event: AssetDeposited | AssetReturned) -> None:
    account = state.accounts.get(account_key(event.party, event.service))
    name = ("holding of {}", event.asset, event.party, event.service, event.asset_currency)
    moved = event.quantity if type(event) is AssetDeposited else -event.quantity
    changes.add(name, account.assets.get(event.asset, 0) if account else 0, moved)
    if account and type(event) is AssetDeposited and event.lots:
        _fenced(changes, state, account, event.lots)


@notes(ObligationMet)
def _obligation(changes: Changes, state: State, event: ObligationMet) -> None:
    changes.add(_name_of_unpaid(event), _unpaid(state, event), -event.amount)


@notes(ObligationRaised, ObligationCut)
def _debt(changes: Changes, state: State, event: ObligationRaised | ObligationCut) -> None:
    """One row may raise a debt and pay it, as when money comes for one that was written off."""
    if event.kind.claim:
        moved = event.amount if isinstance(event, ObligationRaised) else -event.amount
        changes.follow(_name_of_unpaid(event), _unpaid(state, event), moved)


def _name_of_unpaid(event: ObligationAmount) -> FigureName:
    return ("unpaid {}", event.kind, event.party, event.service, event.currency)


def _unpaid(state: State, event: ObligationAmount) -> int:
    owed = state.owed(event.party, event.kind, service=event.service)
    return outstanding(each for each in owed if each.currency == event.currency)


@notes(Pledged)
def _pledge(changes: Changes, state: State, event: Pledged) -> None:
    name = ("pledged", "", event.party, event.service, event.currency)
    changes.add(name, state.pledges.get(event.party, 0), event.amount)


@notes(ContributionRetained)
def _retained(changes: Changes, state: State, event: ContributionRetained) -> None:
    name = ("kept back", "", event.party, event.service, event.currency)
    changes.set(name, state.account(event.party, event.service).retained, event.amount)


@notes(BankAccountSet)
def _bank_account(changes: Changes, state: State, event: BankAccountSet) -> None:
    last = state.banking.account(event.party, event.currency)
    whose = ("", event.party, "", event.currency)
    changes.set(("IBAN", *whose), last.iban if last else None, event.iban)
    changes.set(("BIC", *whose), last.bic if last else None, event.bic)
    changes.set(("mandate", *whose), (last.mandate if last else "") or "none", event.mandate or "none")


@notes(ReleaseApproved, ReleaseRejected)
def _release(changes: Changes, state: State, event: ReleaseApproved | ReleaseRejected) -> None:
    if release := state.releases.get(event.release):  # one that the rulebook makes unasked is not there yet
        name = ("release {}", release.ref, release.party, release.service, "")
        after = "approved" if isinstance(event, ReleaseApproved) else "rejected"
        changes.set(name, "approved" if release.due else "requested", after)
