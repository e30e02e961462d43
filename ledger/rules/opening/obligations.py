"""Sums that were owed when the book began, each with its own due day."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.commands.opening import BringForwardObligation
from ledger.derived.demands import DEMANDS, unmet
from ledger.derived.schedule import contribution_day
from ledger.events import Event
from ledger.events.obligations import ObligationKind
from ledger.events.opening import ObligationBroughtForward
from ledger.money import show, to_minor
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import one_of, paid_in, party_named, provided, service_named
from ledger.rules.obligations import payment_reference
from ledger.rules.opening.guards import in_calendar, not_after_opening, old_default, still_opening
from ledger.rules.opening.holdings import account_named
from ledger.values import CONTRIBUTION, INSURER

# A release is requested and approved again, and the rest belong to a default that is still being worked.
_LEFT_OUT = (
    ObligationKind.RELEASE,
    ObligationKind.EXIT_RELEASE,
    ObligationKind.CASH_CALL,
    ObligationKind.TRANSITION_FUNDING,
)
KINDS_BROUGHT_FORWARD = tuple(kind for kind in ObligationKind if kind not in _LEFT_OUT)
# Caps, fences and the netting of a recovery go by the default that these arise from.
_OF_A_DEFAULT = (
    ObligationKind.REPLENISHMENT,
    ObligationKind.CAPITAL_REFILL,
    ObligationKind.GUARANTEE,
    ObligationKind.REDISTRIBUTION,
)


@decides(BringForwardObligation)
def _obligation(state: State, command: BringForwardObligation, occasion: Occasion) -> Iterator[Event]:
    still_opening(state)
    kind = _kind_named(command)
    account = _claim_account(state, command) if kind.claim else _fund_account(state, command, kind)
    currency = account.currency
    amount = paid_in(command.amount, command.currency, currency)
    if not amount and not (command.paid and kind == ObligationKind.REPLENISHMENT):
        message = "nothing is owed, so leave the row out; only a replenishment that was paid counts against a cap"
        raise Refusal("obligation-is-inconsistent", message, field="amount")
    if kind in DEMANDS and amount > (lacking := unmet(state, account)):
        message = (
            f"{account.party} lacks only {show(lacking, currency)} of its requirement in {account.service}, "
            f"so it cannot owe {show(amount, currency)} as {kind}"
        )
        raise Refusal("obligation-is-inconsistent", message, field="amount")
    due = in_calendar(state, command.due, "due")
    yield ObligationBroughtForward(
        id=payment_reference(occasion, kind, account.party, account.service),
        kind=kind,
        party=account.party,
        service=account.service,
        currency=currency,
        amount=amount,
        raised=_raised(state, command),
        due=due,
        clause=_clause(state, kind, account),
        cause=old_default(state, command.defaulter).defaulter if command.defaulter else "",
        tranche=account.tranche,
        paid=to_minor(command.paid or Decimal(0), currency, "paid"),
        scheduled=kind == ObligationKind.CONTRIBUTION and _is_contribution_day(state, account, due),
    )


def _kind_named(command: BringForwardObligation) -> ObligationKind:
    if command.kind not in KINDS_BROUGHT_FORWARD:
        message = f"{command.kind} is not brought forward; these kinds are: {one_of(KINDS_BROUGHT_FORWARD)}"
        raise Refusal("kind-is-not-brought-forward", message, field="kind")
    if command.kind in _OF_A_DEFAULT and not command.defaulter:
        message = f"a {command.kind} arises from a default; give its defaulter"
        raise Refusal("obligation-is-inconsistent", message, field="defaulter")
    return ObligationKind(command.kind)


def _fund_account(state: State, command: BringForwardObligation, kind: ObligationKind) -> Account:
    """The account that the sum is to be paid into."""
    account = account_named(state, command.member, command.service, command.tranche)
    is_capital = account.tranche != CONTRIBUTION
    if is_capital != (kind == ObligationKind.CAPITAL_REFILL) or account.party == INSURER:
        message = f"the house owes a tranche only a {ObligationKind.CAPITAL_REFILL}, and nobody else owes one"
        raise Refusal("tranche-does-not-fit", message, field="tranche")
    if account.tranche == CONTRIBUTION and account.key not in state.accounts:
        message = f"{account.party} has no requirement in {account.service}; its row among the members comes first"
        raise Refusal("obligation-is-inconsistent", message, field="member")
    return account


def _claim_account(state: State, command: BringForwardObligation) -> Account:
    """A debt belongs to no account. This one only stands for its party, service and currency."""
    party_named(state, command.member)
    if command.tranche:
        raise Refusal("tranche-does-not-fit", f"a {command.kind} is paid into no tranche", field="tranche")
    currency = service_named(state, command.service).currency if command.service else command.currency
    if currency is None or (command.defaulter and not command.service):
        message = "give the service; only a sum that belongs to none, and to no default, has a currency instead"
        raise Refusal("obligation-is-inconsistent", message, field="service")
    return Account(command.member, command.service or "", CONTRIBUTION, currency)


def _raised(state: State, command: BringForwardObligation) -> date:
    raised = not_after_opening(state, command.raised or min(command.due, state.today), "raised")
    if raised > command.due:
        message = f"a sum that was demanded on {raised} cannot have been due on {command.due}"
        raise Refusal("days-are-out-of-order", message, field="raised")
    return raised


def _is_contribution_day(state: State, account: Account, day: date) -> bool:
    return bool(state.rulebook.requirements.contribution_days) and contribution_day(state, account.service, day) == day


def _clause(state: State, kind: ObligationKind, account: Account) -> str:
    rulebook = state.rulebook
    match kind:
        case ObligationKind.CONTRIBUTION | ObligationKind.DEFICIT:
            return rulebook.requirements.clause
        case ObligationKind.REPLENISHMENT:
            return provided(state, rulebook.replenishment, "compulsory replenishment").clause
        case ObligationKind.CAPITAL_REFILL:
            return rulebook.tranches[account.tranche].cite("refill_days")
        case ObligationKind.GUARANTEE:
            layers = provided(state, rulebook.layers(lambda traits: traits.is_called), "guarantees or assessments")
            return layers[0].cite("due_days")
        case ObligationKind.REDISTRIBUTION:
            return rulebook.recovery.clause
    return "opening position"
