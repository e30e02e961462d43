"""Notices and reports as PDF, for those who may read them."""

from starlette.responses import Response

from interfaces.documents.notices import matter_pdf, notice_pdf
from interfaces.documents.report import report_pdf
from interfaces.web.access.member_notices import vetted_matter
from interfaces.web.access.member_views import own
from interfaces.web.access.roles import Role
from interfaces.web.downloads import disposition
from interfaces.web.reading import Reader
from ledger import Refusal
from ledger.instants import instant
from projections.notices import Walk, matter_of

PDF = "application/pdf"


def notice_file(reader: Reader, kind: str, member: str | None, since: str | None) -> Response:
    history = reader.history
    start = instant(since, reader.book.zone, field="since") if since else None
    matter = None
    if reader.user.role is Role.member:
        matter = matter_of(Walk(history, kind), member := own(reader.user.member, member), start)
    if not member:
        raise Refusal("option-is-invalid", "member is missing", field="member")
    # Without a matter for a member, this gives the refusal that says so.
    content = (
        matter_pdf(history, vetted_matter(history, matter)) if matter else notice_pdf(history, kind, member, start)
    )
    return Response(content, headers=disposition(f"{kind}-{member}-{history.state.today}.pdf"), media_type=PDF)


def report_file(reader: Reader, defaulter: str) -> Response:
    content = report_pdf(reader.history, defaulter)
    name = f"default-{defaulter}-{reader.history.state.today}.pdf"
    return Response(content, headers=disposition(name), media_type=PDF)
