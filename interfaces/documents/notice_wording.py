"""The title and body of each kind of notice, and what all of them begin and end with."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from interfaces.documents import notice_accounts, notice_calls, notice_losses, notice_releases
from interfaces.documents.confirmation import confirmation, reply_form
from interfaces.documents.notice_advices import advice
from interfaces.documents.notice_parts import (
    working,
)
from interfaces.documents.notice_retractions import retraction
from interfaces.documents.paper import Block, SignOff, Text
from ledger import History
from projections.notices import Matter


class NoticeForm(NamedTuple):
    title: str
    body: Callable[[History, Matter], Iterator[Block]]


_NOTICES: dict[str, NoticeForm] = {
    "requirement": NoticeForm("Notice of requirement", notice_accounts.requirement),
    "realisation": NoticeForm("Notice of realisation", notice_losses.realisation),
    "deficit": NoticeForm("Deficit call", notice_calls.deficit),
    "guarantee": NoticeForm("Guarantee call", notice_calls.guarantee),
    "replenishment": NoticeForm("Replenishment call", notice_calls.replenishment),
    "cash-call": NoticeForm("Voluntary cash call", notice_calls.cash_call),
    "termination": NoticeForm("Notice of contract termination", notice_calls.termination),
    "non-default-loss": NoticeForm("Notice of a non-default loss", notice_calls.non_default_loss),
    "redistribution": NoticeForm("Notice of redistribution", notice_losses.redistribution),
    "statement": NoticeForm("Member statement", notice_accounts.statement),
    "certificate": NoticeForm("Certificate", notice_losses.certificate),
    "confirmation": NoticeForm("Confirmation of balances", confirmation),
    "advice": NoticeForm("Advice", advice),
    "release": NoticeForm("Release advice", notice_releases.release),
    "opening": NoticeForm("Notice of sums brought forward", notice_calls.opening),
    "retraction": NoticeForm("Retraction", retraction),
}


def _closing(matter: Matter) -> Iterator[Block]:
    house = matter.letter.sender
    contacts = ", ".join(filter(None, (house.contact, house.phone, house.email)))
    if house.signatory or contacts:
        name, _, title = house.signatory.partition(",")
        remark = f"Please put any question to {contacts}." if contacts else ""
        on_behalf = f"For {house.name or 'the clearing house'}" if name else ""
        yield SignOff(remark, on_behalf, name, title.strip())


def wording(history: History, matter: Matter) -> tuple[str, list[Block]]:
    """The title and the body."""
    title, body = _NOTICES[matter.kind]
    if matter.certificates:  # it goes by the name of its clause, as in Rule 26 Certificate
        title = f"{matter.certificates[0].clause} {title}"
    if matter.kind == "guarantee" and {step.working.step for step in matter.steps} == {"assessment"}:
        title = "Assessment call"
    correction = Text("The book has been corrected. This notice replaces any earlier one on the same matter.")
    opening = [correction] if matter.restated else []
    annex = reply_form() if matter.confirmation else working(matter)
    return title, [*opening, *body(history, matter), *_closing(matter), *annex]
