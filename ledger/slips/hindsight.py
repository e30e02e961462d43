"""Finding out that a row was refused only because it is dated before what it rests on."""

from datetime import datetime, time
from typing import NamedTuple

from ledger import commands as c
from ledger.commands import Command
from ledger.refusals import Refusal
from ledger.rules import Occasion, decide
from ledger.state import State

TRIALS = 2000  # over all the refused rows of an append
_FEEDS = {kind.verb for kind in (c.RecordMargin, c.RecordExposure, c.RecordFlow, c.RecordPosition)}
_GENERAL = {kind.verb for kind in (c.SetRate, c.SetPrice, c.ListAsset, c.Amend, c.Realise, c.CallGuarantee, c.OpenVote)}
_NOT_ADMITTED = ("member-is-unknown", "member-is-not-in-service")


class RefusedRow(NamedTuple):
    """A refused row, kept to see whether a later entry would have made it acceptable."""

    command: Command
    ref: str
    at: datetime
    refusal: Refusal


class Hindsight:
    """Tries refused rows again after each later entry or row, and adds to a refusal the one that it lacked."""

    def __init__(self) -> None:
        self.waiting: list[RefusedRow] = []
        self._concerned: list[RefusedRow] = []
        self._trials = 0

    def follow(self, row: RefusedRow) -> None:
        self.waiting.append(row)

    def before(self, state: State, verb: str, stored: bytes) -> None:
        """`state` is about to take in a step with this verb, whose events are `stored`.

        A row that would pass already lacked only time, and so does not rest on the step.
        """
        self._concerned = []
        for row in [] if verb in _FEEDS else self.waiting.copy():
            member = vars(row.command).get("member") or ""
            if self._trials < TRIALS and (verb in _GENERAL or member.encode() in stored):
                self._trials += 1
                if _cause_is_gone(state, row):
                    self.waiting.remove(row)
                else:
                    self._concerned.append(row)

    def after(self, state: State, step: str) -> None:
        """`state` has taken in that step."""
        for row in self._concerned:
            if _cause_is_gone(state, row):
                self.waiting.remove(row)
                row.refusal.message += _too_early(state, row, step)


def _cause_is_gone(state: State, row: RefusedRow) -> bool:
    first = row.refusal
    try:
        decide(state, row.command, Occasion(row.ref))
    except Refusal as refusal:
        if first.name in _NOT_ADMITTED:
            return refusal.name not in _NOT_ADMITTED
        is_same_day = row.at.astimezone(state.rulebook.zone).date() == state.today
        return is_same_day and refusal.name == first.name == "payment-exceeds-obligation" and _opened(first, refusal)
    return True


def _opened(first: Refusal, later: Refusal) -> bool:
    """A refused payment cites the clause of what is open, and none while nothing is."""
    return not first.clause and bool(later.clause)


def _too_early(state: State, row: RefusedRow, step: str) -> str:
    zone = state.rulebook.zone
    at = row.at.astimezone(zone)
    if row.at == state.now:
        return f". It comes before {step}, which has the same time; put it after that"
    dated = f"{at:%Y-%m-%d %H:%M:%S}" + (", as a date alone means the start of that day" if at.time() == time() else "")
    later = f"{state.now.astimezone(zone):%Y-%m-%d %H:%M:%S}"
    return f". That is as of {dated}. It rests on {step}, which takes effect only at {later}; give it a time after that"
