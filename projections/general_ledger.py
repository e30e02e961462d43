"""The postings entry by entry, for the house's general ledger. Only the balances are kept in memory."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from ledger import Entry, History
from ledger.postings import Posting, TrialBalance, postings_of
from projections.account_codes import account_codes_of
from projections.agreement import disagreements, require_agreement, trial_balance_of, unbalanced


class VoucherLine(NamedTuple):
    """A posting, the event that it comes from, and the house's code for its account, if it has given one."""

    event: str
    posting: Posting
    code: str


class Voucher(NamedTuple):
    """One entry's postings. `at` is in the rulebook's zone, and `day` is when they are booked.

    In a batch of changes, `kind` says why it is there.
    """

    entry: int
    at: datetime
    day: date
    command: str
    member: str
    ref: str
    lines: list[VoucherLine]
    kind: str = ""


class GeneralLedger:
    """Iterating gives the vouchers from `since` on, and is refused at the end if they disagree with the book.

    `opening` holds the balances before `since` once the first voucher is out; `closing`, those after the last.
    """

    def __init__(self, history: History, since: datetime | None = None) -> None:
        self.history = history
        self.since = since
        self.codes = account_codes_of(history)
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
                require_agreement([unbalanced(entry.number)])
            if started and (lines := self._lines(entry)):
                member = entry.data["command"].get("member", "")
                at = entry.at.astimezone(zone)
                yield Voucher(entry.number, at, at.date(), entry.verb, member, entry.ref, lines)
        require_agreement(disagreements(trial, self.history.state))
        self.closing = _balances(trial)
        if not started:
            self.opening = self.closing

    def balances(self) -> list[Posting]:
        """Of every account that has had a posting, at the end."""
        trial, wrong = trial_balance_of(self.history)
        require_agreement(wrong)
        return _balances(trial)

    def _lines(self, entry: Entry) -> list[VoucherLine]:
        return [
            VoucherLine(event.topic, posting, self.codes.of(posting.account, posting.currency))
            for event in entry.events
            for posting in postings_of([event])
            if posting.amount
        ]


def _balances(trial: TrialBalance) -> list[Posting]:
    return [Posting(account, currency, amount) for (account, currency), amount in sorted(trial.balances.items())]
