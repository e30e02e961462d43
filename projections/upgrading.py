"""What moving a book to the latest revision of the rules would change. Nothing is written."""

from dataclasses import asdict, replace
from datetime import date
from typing import Any, NamedTuple

from ledger import Book, History, Receipt
from ledger.commands.book import Init, Upgrade
from ledger.instants import BEGINNING, TICK
from ledger.money import to_decimal
from ledger.records.fund import State
from ledger.revising import FIRST_REVISION, LATEST_REVISION
from ledger.revisions.corrections import RuleCorrection, corrections_since
from ledger.rules.waterfall.liability import liabilities_in
from ledger.rules.waterfall.what_if import WhatIf
from projections.dates import dates, moved_dates
from projections.declaration import Money, plain_row
from projections.figures import Figures, PartyFigure, compared_figures
from projections.what_if import Misfit, recorded_dates, rerun

_FINAL = "An upgrade cannot be undone or voided."
_SHUTS_OUT_RELEASE_1 = (
    "Once the book is upgraded, release 1 can no longer open it, or any later export of it. "
    "Tell your auditors and regulators first, so that they can install this release."
)
_DUE_IN_THE_PAST = (
    "What a restatement calls or claws back is due as it would have been at the time, so it may be overdue at once."
)


class UpgradedFigure(NamedTuple):
    """A figure as it is `now`, after a plain upgrade, and after one that restates the past."""

    party: str
    service: str
    currency: str
    figure: str
    now: Money
    upgraded: Money
    restated: Money


class UpgradedDate(NamedTuple):
    """A day as it is `now`, after a plain upgrade, and after one that restates the past."""

    party: str
    service: str
    what: str
    reference: str
    now: date | None
    upgraded: date | None
    restated: date | None


class UpgradePreview(NamedTuple):
    """`revision` is the book's now, and `earliest` the one under which its first entries stand.

    `misfits` are the recorded commands that the latest revision refuses. They bar a restatement, not an upgrade.
    """

    revision: int
    earliest: int
    corrections: list[RuleCorrection]
    rows: list[UpgradedFigure]
    misfits: list[Misfit]
    dates: list[UpgradedDate]

    def warnings(self, *, restating: bool) -> list[str]:
        """What a person must know before agreeing to the upgrade."""
        if not self.corrections:
            return []
        warnings = [_FINAL]
        if self.revision == FIRST_REVISION:
            warnings.append(_SHUTS_OUT_RELEASE_1)
        if restating and any(row.restated != row.upgraded for row in self.rows):
            warnings.append(_DUE_IN_THE_PAST)
        return warnings

    def content(self, *, restating: bool) -> dict[str, Any]:
        """The preview as JSON, the same on the command line and in the API."""
        return {
            "revision": self.revision,
            "earliest": self.earliest,
            "latest": LATEST_REVISION,
            "corrections": list(map(asdict, self.corrections)),
            "rows": list(map(plain_row, self.rows)),
            "dates": list(map(plain_row, self.dates)),
            "misfits": list(map(plain_row, self.misfits)),
            "warnings": self.warnings(restating=restating),
        }


def earliest_revision(history: History) -> int:
    """The revision of the book's first entries, once any upgrade that restates has taken effect."""
    return history.at(BEGINNING + TICK).state.revision


def preview_upgrade(history: History) -> UpgradePreview:
    state = history.state
    earliest = earliest_revision(history)
    if earliest == LATEST_REVISION:
        return UpgradePreview(state.revision, earliest, [], [], [], [])
    restated = rerun(history, Init.model_construct(rulebook=history.at(BEGINNING).rulebook, revision=LATEST_REVISION))
    upgraded = replace(state, revision=LATEST_REVISION)
    sides = [_figures_of(each) for each in (state, upgraded, restated.state)]
    rows = []
    for key in sorted({key for side in sides for key in side}, key=lambda key: key.order):
        now, plain, corrected = (to_decimal(side.get(key, 0), key.currency) for side in sides)
        if not now == plain == corrected:
            rows.append(UpgradedFigure(*key, now, plain, corrected))
    recorded = recorded_dates(history)
    days = [recorded, recorded | dates(upgraded), restated.dates]
    moved = [UpgradedDate(*key, *(side.get(key) for side in days)) for key in moved_dates(*days)]
    return UpgradePreview(state.revision, earliest, corrections_since(earliest), rows, restated.misfits, moved)


def is_upgrade(receipt: Receipt) -> bool:
    return any(entry.verb == Upgrade.verb for entry in receipt.entries)


def preview_of_upgrade_in(book: Book, receipt: Receipt) -> UpgradePreview | None:
    """What the upgrade in a dry run would change, in the book as the dry run found it. None for any other receipt."""
    if receipt.recorded or not is_upgrade(receipt):
        return None
    return preview_upgrade(book.history(known_entry=receipt.entries[0].number - 1))


def _figures_of(state: State) -> Figures:
    """With those that no statement shows: what waits to be called, what is certified, and what could still be lost."""
    found = compared_figures(state)
    for defaulter, default in state.defaults.items():
        for service, calls in default.uncalled.items():
            name = f"to be called: default of {defaulter}"
            found |= {PartyFigure(party, service, state.currency(service), name): n for party, n in calls.items()}
    found |= _certified(state)
    what_if = WhatIf(state)
    for service in state.rulebook.services:
        liabilities = liabilities_in(what_if, service)
        for most in map(liabilities.of, liabilities.survivors):
            account = most.account
            if most.total is not None:
                found[PartyFigure(account.party, service, account.currency, "greatest liability")] = most.total
    return found


def _certified(state: State) -> Figures:
    """What the members bear under each of a default's further certificates."""
    found: Figures = {}
    layers = state.rulebook.layer_names(lambda traits: traits.is_fund)
    for name in (name for name, default in state.defaults.items() if default.certificates > 1):
        rounds = (
            [s for s in round.shares if s.defaulter == name and s.layer in layers] for round in state.rounds.values()
        )
        for number, shares in enumerate(filter(None, rounds), 1):
            for share in shares if number > 1 else ():
                what = f"bore under certificate {number}, default of {name}"
                key = PartyFigure(share.party, share.service, state.currency(share.service), what)
                found[key] = found.get(key, 0) + share.amount
    return found
