"""What moving a book to the latest revision of the rules would change. Nothing is written."""

from dataclasses import replace
from typing import NamedTuple

from ledger import History
from ledger.commands.book import Init
from ledger.instants import BEGINNING, TICK
from ledger.money import to_decimal
from ledger.records.fund import State
from ledger.revising import LATEST_REVISION
from ledger.revisions.corrections import RuleCorrection, corrections_since
from ledger.rules.waterfall.liability import liabilities_in
from ledger.rules.waterfall.what_if import WhatIf
from projections.declaration import Money
from projections.figures import Figures, PartyFigure, figures
from projections.what_if import Misfit, rerun


class UpgradedFigure(NamedTuple):
    """A figure as it is `now`, after a plain upgrade, and after one that restates the past."""

    party: str
    service: str
    currency: str
    figure: str
    now: Money
    upgraded: Money
    restated: Money


class UpgradePreview(NamedTuple):
    """`revision` is the book's now, and `earliest` the one under which its first entries stand.

    `misfits` are the recorded commands that the latest revision refuses. They bar a restatement, not an upgrade.
    """

    revision: int
    earliest: int
    corrections: list[RuleCorrection]
    rows: list[UpgradedFigure]
    misfits: list[Misfit]


def earliest_revision(history: History) -> int:
    """The revision of the book's first entries, once any upgrade that restates has taken effect."""
    return history.at(BEGINNING + TICK).state.revision


def preview_upgrade(history: History) -> UpgradePreview:
    state = history.state
    earliest = earliest_revision(history)
    if earliest == LATEST_REVISION:
        return UpgradePreview(state.revision, earliest, [], [], [])
    restated = rerun(history, Init.model_construct(rulebook=history.at(BEGINNING).rulebook, revision=LATEST_REVISION))
    sides = [_figures_of(each) for each in (state, replace(state, revision=LATEST_REVISION), restated.state)]
    rows = []
    for key in sorted({key for side in sides for key in side}, key=lambda key: key.order):
        now, plain, corrected = (to_decimal(side.get(key, 0), key.currency) for side in sides)
        if not now == plain == corrected:
            rows.append(UpgradedFigure(*key, now, plain, corrected))
    return UpgradePreview(state.revision, earliest, corrections_since(earliest), rows, restated.misfits)


def _figures_of(state: State) -> Figures:
    """With those that no statement shows: what waits to be called, and what could still be lost."""
    found = figures(state)
    for defaulter, default in state.defaults.items():
        for service, calls in default.uncalled.items():
            name = f"to be called: default of {defaulter}"
            found |= {PartyFigure(party, service, state.currency(service), name): n for party, n in calls.items()}
    what_if = WhatIf(state)
    for service in state.rulebook.services:
        for most in liabilities_in(what_if, service).members:
            account = most.account
            if most.total is not None:
                found[PartyFigure(account.party, service, account.currency, "greatest liability")] = most.total
    return found
