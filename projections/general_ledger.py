"""The postings entry by entry, for the house's general ledger. Only the balances are kept in memory."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from ledger import History, Refusal
from projections.postings import Posting, TrialBalance, postings_of
from projections.postings.agreement import disagreements


class Voucher(NamedTuple):
    """One entry's postings, each with the event that it comes from. `at` is in the rulebook's zone."""

    entry: int
    at: datetime
    command: str
    member: str
    ref: str
    lines: list[tuple[str, Posting]]


class GeneralLedger:
    """Iterating gives the vouchers from `since` on, and is refused at the end if they disagree with the book.

    `opening` holds the balances before `since` once the first voucher is out; `closing`, those after the last.
    """

    def __init__(self, history: History, since: datetime | None = None) -> None:
        self.history = history
        self.since = since
        self.opening: list[Posting] = []
        self.closing: list[Posting] = []

    def __iter__(self) -> Iterator[Voucher]:
        trial = TrialBalance()
        zone = self.history.rulebook.zone
        started = False
        for entry in self.history.entries():
            if not started and (self.since is None or entry.at >= self.since):
                self.opening = _balances(trial)
                started = True
            if not trial.post(entry.events):
                raise Refusal("postings-disagree", f"the postings of entry {entry.number} do not balance")
            if started and (lines := [(e.topic, p) for e in entry.events for p in postings_of([e]) if p.amount]):
                member = entry.data["command"].get("member", "")
                yield Voucher(entry.number, entry.at.astimezone(zone), entry.verb, member, entry.ref, lines)
        if wrong := list(disagreements(trial, self.history.state)):
            raise Refusal("postings-disagree", "; ".join(wrong[:5]))
        self.closing = _balances(trial)
        if not started:
            self.opening = self.closing


def _balances(trial: TrialBalance) -> list[Posting]:
    return [Posting(account, currency, amount) for (account, currency), amount in sorted(trial.balances.items())]
