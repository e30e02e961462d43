"""Issuing notices and writing files for the bank, as one submission; and having those papers afterwards."""

import io
from collections import Counter
from collections.abc import Iterable, Sequence

from starlette.responses import Response

from interfaces.documents.issuing import NoticeIssue
from interfaces.documents.notice_sets import NoticeFile, list_of_files
from interfaces.documents.reprinting import Reprinter
from interfaces.files.zipping import write_zip
from interfaces.payment_files import file_again
from interfaces.web.approvals.submission import Submission
from interfaces.web.documents import PDF, ZIP
from interfaces.web.downloads import download
from ledger import History, Refusal, Row, parse_row
from ledger.commands import InstructPayments, RecordNotice
from projections.notices.issued import notices_issued
from projections.notices.matter import kind_named

XML = "application/xml"


def issuing(
    now: History,
    kinds: Sequence[str],
    files: Sequence[str] = (),
    *,
    member: str | None = None,
    since: str | None = None,
    as_of: str | None = None,
    again: bool = False,
) -> Submission:
    """`kinds` are of notice, and `files` of payment file. Nothing is typeset until every kind is found fit."""
    zone = now.rulebook.zone
    instructions = [parse_row({"command": InstructPayments.verb, "kind": kind}, zone) for kind in dict.fromkeys(files)]
    issues = [
        NoticeIssue.as_typed(now, kind, member=member, since=since, as_of=as_of, again=again)
        for kind in dict.fromkeys(kinds)
    ]
    rows = [row for issue in issues for draft in issue.drafts() for row in draft.rows]
    if not (rows or instructions):
        message = "every member concerned has had this notice" if kinds else "name a kind of notice"
        raise Refusal("nothing-to-notify", message, field="kinds")
    nameless = sorted({matter.member for issue in issues for matter in issue.due if not matter.letter.addressee.name})
    more = f" and {len(nameless) - 5:,} more" if nameless[5:] else ""
    notes = (
        [f"for want of a legal name, these are addressed by id: {', '.join(nameless[:5])}{more}"] if nameless else []
    )
    return Submission((*rows, *instructions), notes=tuple(notes))


def notices_by_kind(rows: Iterable[Row]) -> Counter[str]:
    return Counter(row.command.kind for row in rows if isinstance(row.command, RecordNotice))


def issued_copies(history: History, kind: str | None, notice: str | None, *, unsent: bool = False) -> Response:
    """One issued notice, or a zip of all that stand. Each has the hash that is on record."""
    if kind:
        kind_named(kind)
    every = notices_issued(history)
    if notice:
        chosen = [each for each in every if each.event.notice == notice]
    else:
        standing = (each for each in every if each.stands)
        chosen = [each for each in standing if kind in (None, each.event.kind) and (each.is_unsent or not unsent)]
    if not chosen:
        raise Refusal("notice-is-not-issued", "no such notice has been issued; see the view issued-notices")
    reprinter = Reprinter(history)
    events = (each.event for each in chosen)
    files = [NoticeFile(event.party, f"{event.notice}.pdf", reprinter.reprint(event).pdf) for event in events]
    if notice:
        return download(files[0].content, files[0].name, PDF)
    contents = {file.name: file.content for file in files} | {"notices.csv": list_of_files(history, files)}
    write_zip(packed := io.BytesIO(), contents.items())
    name = f"issued-{kind or 'notices'}-entry-{history.entry}.zip"
    return download(packed.getvalue(), name, ZIP)


def file_for_the_bank(now: History, name: str) -> Response:
    """A copy that could pay something twice says so in its name, which stays with it."""
    made = file_again(now, name)
    content = made.file.content
    prefix = "DO-NOT-SEND-" if made.caution else ""
    return download(made.xml, f"{prefix}{content.kind}-{content.message}.xml", XML)
