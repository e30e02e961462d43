"""A notice gives totals. Where too few others are in one, the house decides whether to send it."""

from datetime import datetime

from interfaces.web.access.member_explanations import CROWD, is_too_few
from ledger import History, Refusal
from ledger.values import HOUSE, INSURER
from projections import view
from projections.notices import Walk, matter_of


def check_notice(history: History, kind: str, member: str, since: datetime | None) -> None:
    if (matter := matter_of(Walk(history, kind), member, since)) is None:
        return
    others: dict[tuple[str, str, str], set[str]] = {(x.defaulter, x.service, x.name): set() for x in matter.layers}
    for row in view("waterfall", history).rows if others else ():
        if row.party not in (member, row.defaulter, HOUSE, INSURER):
            others.get((row.defaulter, row.service, row.layer), set()).add(row.party)
    small_layer = any(0 < len(parties) < CROWD - 1 for parties in others.values())
    if small_layer or any(is_too_few(label for label, _ in step.lines) for step in matter.steps):
        message = (
            f"this notice has a total over fewer than {CROWD} members, which would reveal another's figures; "
            "your own are on your pages, and the clearing house can send you the notice"
        )
        raise Refusal("notice-is-withheld", message)
