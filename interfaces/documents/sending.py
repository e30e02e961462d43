"""Mailing issued notices, each at most once.

The book is told before a mail is handed over, and again afterwards. Whatever stops a run in between, it leaves that
one notice in doubt for a person to settle, and the next run goes on with the others.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from interfaces.documents.notice_wording import wording
from interfaces.documents.paper import day
from interfaces.documents.reprinting import Reprint, Reprinter
from interfaces.files.names import file_name
from interfaces.mail import Mail, MailAttachment, MailInDoubt, MailRefused, MailSession
from ledger import Book, Refusal, StoreFault
from ledger.commands import RecordDelivery
from ledger.derived.parties import details_of, legal_name
from ledger.events.notices import DeliveryOutcome, NoticeIssued
from ledger.values import HOUSE
from projections import view
from projections.notices import KINDS, Matter
from projections.notices.issued import IssuedNotice
from projections.notices.letters import letter_to

_LONGEST_TEXT = 1000  # that a command takes


class Dispatch(NamedTuple):
    """What became of one notice. `trouble` may go with one that was sent, if some of its addresses were refused."""

    notice: str
    to: str = ""
    trouble: str = ""


class NoticeSender:
    """Mail goes to the addresses that the book has when it is sent, so correcting one needs no new notice."""

    def __init__(self, book: Book, actor: str | None = None) -> None:
        self.now = book.history()
        self._book = book
        self._actor = actor
        self._reprinter = Reprinter(self.now)

    def check_book(self) -> None:
        if self.now.drill:
            message = "a practice book sends no mail; add --dry-run to see what would go, and give record-delivery"
            raise Refusal("drill-sends-no-mail", message)

    def check_sender(self) -> None:
        if not details_of(self.now.state, HOUSE).email:
            message = f"mail needs the house's email as its sender; give describe for the member {HOUSE}"
            raise Refusal("house-is-not-described", message)

    def send(self, notices: Iterable[IssuedNotice], session: MailSession | None) -> Iterator[Dispatch]:
        """Without a session it only says what would be done. It stops when the server has hung up."""
        if session:
            self.check_book()
        for notice in notices:
            if session and not session.is_open:
                return
            ref = notice.event.notice
            try:
                mail = self._mail(notice)
                yield self._hand_over(ref, mail, session) if session else Dispatch(ref, ", ".join(mail.recipients))
            except StoreFault:
                raise
            except Refusal as refusal:
                yield Dispatch(ref, trouble=refusal.sentence())

    def _hand_over(self, ref: str, mail: Mail, session: MailSession) -> Dispatch:
        self._record(ref, "sending", ", ".join(mail.recipients), f"as message {mail.message_id}")
        try:
            handover = session.send(mail)
        except MailRefused as refused:
            self._record(ref, "failed", ", ".join(mail.recipients), str(refused))
            return Dispatch(ref, trouble=f"the server did not take it: {refused}")
        except MailInDoubt as doubt:
            return Dispatch(ref, trouble=f"the server gave no answer to it: {doubt}")
        to = ", ".join(handover.accepted)
        trouble = "; ".join(f"not to {recipient}: {answer}" for recipient, answer in handover.refused.items())
        self._record(ref, "sent", to, trouble)
        return Dispatch(ref, to, trouble)

    def _record(self, ref: str, outcome: DeliveryOutcome, to: str, reason: str) -> None:
        delivery = RecordDelivery(target=ref, outcome=outcome, to=to, reason=reason[:_LONGEST_TEXT] or None)
        self._book.record(delivery, actor=self._actor)

    def _mail(self, notice: IssuedNotice) -> Mail:
        event = notice.event
        state = self.now.state
        recipients = details_of(state, event.party).mailboxes
        if not recipients:
            message = f"{event.party} has no email; describe it, or deliver the file and give record-delivery"
            raise Refusal("member-has-no-email", message)
        reprint = self._reprinter.reprint(event)
        if change := "the book has been corrected" if notice.is_corrected else self._change_to(reprint.matter):
            message = f"{change} since it was issued; issue it with --again, or withdraw it with record-delivery"
            raise Refusal("notice-is-out-of-date", message)
        title, _ = wording(reprint.history, reprint.matter)
        return Mail(
            sender=details_of(state, HOUSE).mailboxes[0],
            sender_name=legal_name(state, HOUSE),
            recipients=recipients,
            subject=f"{title}: {legal_name(state, event.party)}",
            text=_covering_note(title, event, reprint),
            date=self.now.as_of.astimezone(self.now.rulebook.zone),
            token=f"notice.{event.sha256[:32]}.{self.now.entry}",
            attachments=[MailAttachment(file_name(event.kind, event.party), "application/pdf", reprint.pdf)],
        )

    def _change_to(self, matter: Matter) -> str:
        """What would make the notice misleading today. That a sum has been paid in the meantime does not."""
        if KINDS[matter.kind].is_periodic:
            return ""
        if self._replaced.intersection(matter.occasions):
            return "the book has been corrected"
        for then in (row for row in matter.payments if row.outstanding):
            now = self._obligations.get(then.reference)
            if now is None or now.amount != then.amount:
                return "a sum in it has changed"
            ways = letter_to(self.now.state, matter.member, [now]).ways
            if now.outstanding and ways[now.reference] != matter.letter.ways[now.reference]:
                return "a bank account or mandate has changed"
        return ""

    @cached_property
    def _replaced(self) -> set[int]:
        return set(self.now.replacements())

    @cached_property
    def _obligations(self) -> dict[str, Any]:
        return {row.reference: row for row in view("obligations", self.now).rows}


def _covering_note(title: str, event: NoticeIssued, reprint: Reprint) -> str:
    """It repeats no sum and no account, so that the attached notice is the only instruction."""
    letter = reprint.matter.letter
    lines = (
        f"To {letter.addressee.name or event.party}",
        "",
        f"Attached: {title}, dated {day(letter.dated.date())}.",
        "Please read it today. If it asks for a payment, it says how and by when.",
        "",
        letter.sender.signatory,
        letter.sender.name,
        "",
        f"Our reference: {event.notice}",
        f"SHA-256 of the file: {event.sha256}",
    )
    return "\n".join(lines).replace("\xa0", " ")
