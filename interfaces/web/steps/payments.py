"""Recording that obligations have been paid in full, by their references."""

from collections.abc import Iterable

from interfaces.web.approvals.submission import Submission
from ledger import History, Refusal, parse_row
from ledger.commands.paying import cells_paying
from ledger.derived.deadlines import current_obligations
from ledger.money import to_decimal
from ledger.records.obligations import Obligation
from ledger.refusals import together
from ledger.revising import FIRST_REVISION
from ledger.state import State


def paid_in_full(now: History, references: Iterable[str], at: str = "") -> Submission:
    state = now.state
    owed = {each.id: each for each in current_obligations(state) if each.outstanding}
    chosen = list(dict.fromkeys(references))
    if not chosen:
        raise Refusal("field-is-invalid", "choose at least one payment", field="references")
    if unknown := [reference for reference in chosen if reference not in owed]:
        raise together([_not_open(reference) for reference in unknown])
    when = {"at": at} if at.strip() else {}
    return Submission(tuple(parse_row(paying(state, owed[each]) | when, now.rulebook.zone) for each in chosen))


def paying(state: State, owed: Obligation) -> dict[str, str]:
    """The cells of the row that pays all that is left of it."""
    release = next((each.ref for each in state.releases.values() if each.obligation == owed.id), "")
    quoted = owed.id if state.revision > FIRST_REVISION else ""
    cells = cells_paying(owed, to_decimal(owed.outstanding, owed.currency), release or quoted)
    return {name: str(value) for name, value in cells.items() if value}


def _not_open(reference: str) -> Refusal:
    message = f"no open obligation has the reference {reference[:40]}; it may have been paid in the meantime"
    return Refusal("field-is-invalid", message, field="references")
