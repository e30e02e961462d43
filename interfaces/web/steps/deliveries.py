"""Mailing issued notices from the server, or recording that they went another way."""

from interfaces.documents.sending import Dispatch, NoticeSender
from interfaces.web.access.roles import User
from interfaces.web.advice import for_the_web
from interfaces.web.approvals.submission import Submission
from interfaces.web.site import Site
from ledger import History, Refusal, parse_row
from ledger.commands import RecordDelivery
from projections.notices.issued import IssuedNotice, notices_issued
from projections.notices.matter import kind_named


def send_unsent(site: Site, user: User, kind: str | None) -> list[Dispatch]:
    """What goes out was approved when it was issued, so the deliveries are recorded without a second person."""
    sender = NoticeSender(site.book, user.name)
    sender.check_book()
    if site.mail_server is None:
        message = "this server has no mail server; have an administrator name one, or deliver the files another way"
        raise Refusal("mail-is-not-set-up", message)
    unsent = _unsent(sender.now, kind)
    if not unsent:
        return []
    sender.check_sender()
    with site.mail_server.session() as session:
        dispatches = [each._replace(trouble=for_the_web(each.trouble)) for each in sender.send(unsent, session)]
    untried = unsent[len(dispatches) :]
    return dispatches + [Dispatch(each.event.notice, trouble="the mail server hung up first") for each in untried]


def delivered(now: History, kind: str | None, way: str) -> Submission:
    """That every unsent notice has gone by `way`, such as a courier."""
    if not way.strip():
        raise Refusal("field-is-invalid", "say how they were delivered", field="to")
    cells = {"command": RecordDelivery.verb, "outcome": "sent", "to": way}
    rows = tuple(parse_row({**cells, "target": each.event.notice}, now.rulebook.zone) for each in _unsent(now, kind))
    if not rows:
        raise Refusal("nothing-to-notify", "no issued notice is waiting to be sent")
    return Submission(rows)


def _unsent(now: History, kind: str | None) -> list[IssuedNotice]:
    if kind:
        kind_named(kind)
    return [each for each in notices_issued(now) if each.is_unsent and kind in (None, each.event.kind)]
