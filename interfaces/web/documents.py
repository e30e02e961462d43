"""Notices and reports as PDF, for those who may read them."""

from starlette.responses import Response

from interfaces.documents.notice_sets import zipped
from interfaces.documents.notices import matter_pdf, matters_to_tell, notice_pdf
from interfaces.documents.report import report_pdf
from interfaces.web.access.member_notices import vetted_matter
from interfaces.web.access.member_views import own
from interfaces.web.access.roles import Role
from interfaces.web.downloads import download
from interfaces.web.reading import Reader
from ledger import Refusal
from ledger.instants import instant
from projections.notices import Walk, matter_of

PDF = "application/pdf"
ZIP = "application/zip"


def notice_file(reader: Reader, kind: str, member: str | None, since: str | None) -> Response:
    history = reader.history
    start = instant(since, reader.book.zone, field="since") if since else None
    matter = None
    if reader.user.role is Role.member:
        matter = matter_of(Walk(history, kind), member := own(reader.user.member, member), start)
    if not member:
        raise Refusal("option-is-invalid", "member is missing; format=zip gives every member's", field="member")
    # Without a matter for a member, this gives the refusal that says so.
    content = (
        matter_pdf(history, vetted_matter(history, matter)) if matter else notice_pdf(history, kind, member, start)
    )
    return download(content, f"{kind}-{member}-{history.state.today}.pdf", PDF)


def notice_zip(reader: Reader, kind: str, member: str | None, since: str | None) -> Response:
    """Every member's notice, and the list of them."""
    if reader.user.role is Role.member:
        raise Refusal("role-may-not-do-this", f"you see only the notices of {reader.user.member}", field="format")
    if member:
        raise Refusal("option-is-invalid", "a zip has every member's notice, so leave out member", field="member")
    history = reader.history
    start = instant(since, reader.book.zone, field="since") if since else None
    content = zipped(history, kind, matters_to_tell(Walk(history, kind), None, start))
    name = f"{kind}-{history.state.today}-entry-{history.entry}.zip"
    return download(content, name, ZIP)


def report_file(reader: Reader, defaulter: str) -> Response:
    content = report_pdf(reader.history, defaulter)
    name = f"default-{defaulter}-{reader.history.state.today}.pdf"
    return download(content, name, PDF)
