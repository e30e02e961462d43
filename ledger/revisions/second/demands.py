"""Sums that were owed and that the views left out, or that were demanded and not lacking."""

from collections.abc import Iterable, Iterator, Sequence

from ledger.derived import deadlines, demands
from ledger.events import Event
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import Obligation
from ledger.revisions.corrections import RuleCorrection
from ledger.rules.fund import credits

CONTRIBUTION_DAY = RuleCorrection(
    2,
    "shortfall-is-due-on-the-contribution-day",
    "Nasdaq 1.9A.13",
    "What a default took and no replenishment called falls due on the first contribution day after the interim period.",
)
CANCELLED = RuleCorrection(
    2,
    "cancelled-deficit-is-listed",
    "Nasdaq 1.9A.16",
    "A deficit, or an overdue contribution, that a lower requirement or another call ends is listed as cancelled.",
)
CREDITED = RuleCorrection(
    2,
    "smaller-loss-cuts-a-deficit-call",
    "Oslo 4.1; Nasdaq 1.9A.25(viii)",
    "What a true-up puts back in an account cuts its open deficit calls and contributions to what is still lacking.",
)
EXITS = RuleCorrection(
    2,
    "exit-release-is-stated",
    "Nasdaq 1.9A.39",
    "What is owed to a leaver is shown in its statement and in diff.",
)


@CONTRIBUTION_DAY.replaced(demands.gap_to_meet)
def _only_when_notified(state: State, account: Account) -> Obligation | None:
    return None


@CANCELLED.replaced(deadlines.is_shown_if_cancelled)
def _left_out(state: State, demand: Obligation) -> bool:
    return False


@EXITS.replaced(deadlines.stated_exit_releases)
def _none_stated(state: State, accounts: Iterable[Account]) -> Iterator[Obligation]:
    return iter(())


@CREDITED.replaced(credits.cuts_for_credits)
def _still_demanded(state: State, events: Sequence[Event]) -> Iterator[Event]:
    return iter(())
