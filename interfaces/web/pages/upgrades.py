"""What an upgrade would change, for the person who proposes it and the one who approves it."""

from typing import NamedTuple

from interfaces.web.answers import tabulate
from interfaces.web.pages.grids import Grid
from interfaces.web.pages.page import Page
from interfaces.web.pages.workings import nowhere
from ledger import Receipt
from ledger.revising import LATEST_REVISION
from projections.revision_notes import restates_the_past
from projections.upgrading import UpgradedDate, UpgradedFigure, preview_of_upgrade_in
from projections.what_if import Misfit


class ListedCorrection(NamedTuple):
    correction: str
    clause: str
    summary: str


class UpgradePanels(NamedTuple):
    """`revision` is the one that the upgrade leaves behind, in the present or, if it `restates`, in the past."""

    revision: int
    latest: int
    restates: bool
    warnings: list[str]
    figures: Grid
    dates: Grid
    corrections: Grid
    misfits: Grid


def upgrade_panels(page: Page, receipt: Receipt) -> UpgradePanels | None:
    """None unless the receipt is the preview of an upgrade."""
    if (preview := preview_of_upgrade_in(page.site.book, receipt)) is None:
        return None
    restates = restates_the_past(receipt.entries[0])
    history = page.history
    figures = tabulate("figures", UpgradedFigure, preview.rows, history, sections=("service", "currency", "figure"))
    dates = tabulate("dates", UpgradedDate, preview.dates, history, sections=("service", "what"))
    listed = [ListedCorrection(each.name, each.clause, each.summary) for each in preview.corrections]
    corrections = tabulate("corrections", ListedCorrection, listed, history)
    misfits = tabulate("misfits", Misfit, preview.misfits, history)
    return UpgradePanels(
        preview.earliest if restates else preview.revision,
        LATEST_REVISION,
        restates,
        preview.warnings(restating=restates),
        page.table("figures", figures, sortable=False, leads=nowhere),
        page.table("dates", dates, sortable=False),
        page.table("corrections", corrections, sortable=False),
        page.table("misfits", misfits, sortable=False, hide=["ref"]),
    )
