"""Recording that obligations have been paid in full, by their references."""

from collections.abc import Iterable

from interfaces.web.approvals.submission import Submission
from ledger import History, Refusal, parse_row
from ledger.derived.deadlines import current_obligations
from ledger.records.obligations import Obligation
from ledger.refusals import together
from ledger.state import State
from projections.remedies import payment_of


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
    payment = payment_of(state, owed)
    return {"command": payment.verb, **payment.fields}


def _not_open(reference: str) -> Refusal:
    message = f"no open obligation has the reference {reference[:40]}; it may have been paid in the meantime"
    return Refusal("field-is-invalid", message, field="references")
