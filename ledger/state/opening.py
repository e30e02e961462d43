"""Members, holdings and obligations that stood when the book began."""

from ledger.calendar import DAY
from ledger.derived.demands import DEMANDS, unasked, unmet
from ledger.derived.interim import defaulters_on
from ledger.events.obligations import ObligationKind
from ledger.events.opening import (
    AdmissionBroughtForward,
    AssetBroughtForward,
    BalanceBroughtForward,
    CalculationBroughtForward,
    ControlTotalTied,
    ExitBroughtForward,
    FenceBroughtForward,
    FormerMemberNamed,
    ObligationBroughtForward,
    OpeningCompleted,
    RequirementBroughtForward,
)
from ledger.records.accounts import Account
from ledger.records.exits import Exit
from ledger.records.fund import State
from ledger.records.members import Member
from ledger.records.obligations import Obligation, outstanding, parts
from ledger.state.accounts import opened
from ledger.state.evolution import evolves
from ledger.state.interest import note_balance
from ledger.state.members import enrol
from ledger.state.obligations import add, reduce
from ledger.values import CONTRIBUTION, HOUSE


@evolves(AdmissionBroughtForward)
def _admitted(state: State, event: AdmissionBroughtForward) -> None:
    member = Member(event.party, event.funder, event.category, event.sponsor, event.separate)
    enrol(state, member, event.service, event.admitted)


@evolves(FormerMemberNamed)
def _former_member(state: State, event: FormerMemberNamed) -> None:
    state.members[event.party] = Member(event.party, funder=event.party)


@evolves(RequirementBroughtForward)
def _required(state: State, event: RequirementBroughtForward) -> None:
    account = opened(state, event.party, event.service, CONTRIBUTION, event.currency)
    account.required = event.amount
    account.notified = event.notified
    if event.amount > event.notified:
        account.resets[state.today - DAY] = event.amount - event.notified
    settle_demands(state, account)


@evolves(BalanceBroughtForward)
def _balance(state: State, event: BalanceBroughtForward) -> None:
    account = opened(state, event.party, event.service, event.tranche, event.currency)
    account.add(event.amount)
    account.has_contributed |= bool(event.amount)
    if event.tranche == CONTRIBUTION:
        note_balance(state, account)
        settle_demands(state, account)
    elif event.party == HOUSE:
        _size_tranche(state, account, event.size)


@evolves(AssetBroughtForward)
def _asset(state: State, event: AssetBroughtForward) -> None:
    account = opened(state, event.party, event.service, CONTRIBUTION, state.currency(event.service))
    account.move(event.asset, event.quantity)
    account.has_contributed = True
    state.collateral.currencies[event.asset] = event.asset_currency
    settle_demands(state, account)


@evolves(FenceBroughtForward)
def _fence(state: State, event: FenceBroughtForward) -> None:
    state.account(event.party, event.service, event.tranche).tag(event.fence, event.amount)


@evolves(ObligationBroughtForward)
def _obligation(state: State, event: ObligationBroughtForward) -> None:
    obligation = Obligation(
        id=event.id,
        kind=event.kind,
        party=event.party,
        service=event.service,
        currency=event.currency,
        amount=event.amount + event.paid,
        raised=event.raised,
        due=event.due,
        clause=event.clause,
        cause=event.cause,
        tranche=event.tranche,
        paid=event.paid,
        scheduled=event.scheduled,
    )
    add(state, obligation)
    if event.kind == ObligationKind.REPLENISHMENT:
        answered = [*state.rounds].index(round_of(event.cause)) + 1
        state.top_ups[event.service] = max(answered, state.top_ups.get(event.service, 0))
    if event.kind == ObligationKind.CAPITAL_REFILL:
        _size_tranche(state, opened(state, event.party, event.service, event.tranche, event.currency), 0)
    elif not event.kind.claim:
        settle_demands(state, state.account(event.party, event.service))


def round_of(defaulter: str) -> str:
    """The id of an old default's round. No reference holds a tab, so no realisation has the same."""
    return f"opening\t{defaulter}"


def _size_tranche(state: State, account: Account, size: int) -> None:
    refills = state.owed(account.party, ObligationKind.CAPITAL_REFILL, service=account.service)
    owed = outstanding(refill for refill in refills if refill.tranche == account.tranche)
    account.required = max(account.required, size, account.cash + owed)


def settle_demands(state: State, account: Account) -> None:
    """What `admit` and `require` demanded was never owed, as far as the position shows it held or owed already.

    In an open interim period, what nobody has asked for waits for the contribution day after it.
    """
    demands = state.owed(account.party, *DEMANDS, service=account.service)
    for demand, part in parts(demands, outstanding(demands) - unmet(state, account)):
        reduce(state, demand, cut=part)
    if state.rulebook.requirements.contribution_days and defaulters_on(state.periods, account.service, state.today):
        account.gap.since = state.today
        account.gap.amount = unasked(state, account)


@evolves(CalculationBroughtForward)
def _calculated(state: State, event: CalculationBroughtForward) -> None:
    state.calculated[event.service] = max(event.day, state.calculated.get(event.service, event.day))


@evolves(ExitBroughtForward)
def _exit(state: State, event: ExitBroughtForward) -> None:
    state.exits[event.party] = Exit(event.ref, event.given, state.edition, event.answer_by, event.effective)


@evolves(ControlTotalTied)
def _tied(state: State, event: ControlTotalTied) -> None:
    state.opening.totals.setdefault(event.figure, {})[event.currency] = event.amount


@evolves(OpeningCompleted)
def _completed(state: State, event: OpeningCompleted) -> None:
    state.opening.completed = state.today
