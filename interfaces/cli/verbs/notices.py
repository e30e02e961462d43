"""Issuing notices, mailing them, and having an issued one again."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from interfaces.cli.next_steps import print_what_is_next
from interfaces.cli.registry import RECORDING, TIME, Actor, BookOption, verb
from interfaces.cli.terminal import remark, remark_note, say
from interfaces.files.names import check_ending, file_name
from interfaces.files.whole import whole_file, whole_files
from ledger import Book, History, Refusal
from ledger.commands.notices import GROUP
from ledger.phrases import counted
from ledger.rules.lookups import member_named
from projections.checklist.telling import SUBJECTS
from projections.notices import KINDS
from projections.notices.issued import DeliveryStatus, IssuedNotice, notices_issued
from projections.notices.matter import kind_named

if TYPE_CHECKING:
    from interfaces.documents.issuing import NoticeIssue
    from interfaces.documents.sending import Dispatch

MAIL = "Mail server"
NoticeKindArgument = Annotated[
    str, typer.Argument(metavar="KIND", help=", ".join(KINDS), autocompletion=lambda: [*KINDS])
]
OnlyMember = Annotated[str | None, typer.Option(metavar="NAME", help="Only this member's")]
ListOnly = Annotated[bool, typer.Option("--dry-run", help="Only list who would get one", rich_help_panel=RECORDING)]


@verb("issue-notices", group=GROUP, example="guarantee --book fund.db --output notices")
def issue_notices(
    kind: NoticeKindArgument,
    book: BookOption,
    member: OnlyMember = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="For the files")] = Path("notices"),
    since: Annotated[
        str | None, typer.Option(metavar="T", help="Cover what happened from this time on", rich_help_panel=TIME)
    ] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="T", help="The end of a statement's period", rich_help_panel=TIME)
    ] = None,
    again: Annotated[bool, typer.Option("--again", help="Also to those who have had this notice")] = False,
    dry_run: ListOnly = False,
    actor: Actor = None,
) -> None:
    """Write a notice for each member whom the event concerns and who has had none, and record each file's hash."""
    from interfaces.documents.issuing import NoticeIssue
    from interfaces.documents.notice_sets import list_of_files

    check_ending(output, "a set of notices", ())
    with Book.open(book, read_only=dry_run) as opened:
        issue = NoticeIssue.as_typed(opened.history(), kind, member=member, since=since, as_of=as_of, again=again)
        _remark_on(issue)
        if dry_run or not issue.due:
            for matter in issue.due:
                say(f"{issue.reference(matter)}  {matter.letter.addressee.name or matter.member}")
            say(f"Dry run: it would issue {counted(len(issue.due), 'notice')}." if dry_run else "Nothing was issued.")
            return
        drafts = list(issue.drafts())
        listed = f"{kind}-at-entry-{issue.history.entry}.csv"
        with whole_files(output) as add:  # they come into place only once they are on the record
            for draft in drafts:
                add(draft.file.name, draft.file.content)
            add(listed, list_of_files(issue.history, (draft.file for draft in drafts)))
            opened.record_all((row for draft in drafts for row in draft.rows), actor=actor)
        say(f"Issued {counted(len(drafts), 'notice')} to {output}; {listed} says whose each is.")
        if kind in SUBJECTS:
            print_what_is_next(opened)


def _remark_on(issue: "NoticeIssue") -> None:
    if issue.served:
        remark_note(f"left out {counted(issue.served, 'member')} that had this notice; --again issues it anew")
    if issue.passed_over:
        remark_note(f"left out {counted(issue.passed_over, 'member')} with only an earlier event; --since covers it")
    if reminder := issue.reminder():
        remark(f"warning: {reminder}")
    if nameless := [matter.member for matter in issue.due if not matter.letter.addressee.name]:
        remark(f"warning: addressed by id, for want of a legal name: {', '.join(nameless)}")


@verb("send-notices", group=GROUP, example="--book fund.db --smtp smtp://ledger@mail.house.example")
def send_notices(
    book: BookOption,
    smtp: Annotated[
        str | None,
        typer.Option(
            envvar="DFL_SMTP",
            metavar="URL",
            help="smtp://USER@HOST:PORT for STARTTLS, or smtps://. The password is in DFL_SMTP_PASSWORD",
            rich_help_panel=MAIL,
        ),
    ] = None,
    smtp_ca: Annotated[
        Path | None,
        typer.Option(
            envvar="DFL_SMTP_CA", metavar="FILE", help="The issuer of its certificate, in PEM", rich_help_panel=MAIL
        ),
    ] = None,
    kind: Annotated[str | None, typer.Option("--kind", metavar="KIND", help="Only notices of this kind")] = None,
    member: OnlyMember = None,
    dry_run: ListOnly = False,
    actor: Actor = None,
) -> None:
    """Mail each issued notice that has not been sent, once. After a failure, run it again."""
    from interfaces.documents.sending import NoticeSender
    from interfaces.mail import MailServer

    if not (smtp or dry_run):
        raise Refusal("option-is-invalid", "name the mail server with --smtp or DFL_SMTP", field="smtp")
    server = MailServer.at(smtp, smtp_ca) if smtp and not dry_run else None
    with Book.open(book, read_only=dry_run) as opened:
        sender = NoticeSender(opened, actor)
        if server:
            sender.check_book()
        unsent = [notice for notice in _chosen(sender.now, kind, member) if notice.is_unsent]
        if unsent:
            sender.check_sender()
        with server.session() if server and unsent else nullcontext() as session:
            dispatches = list(map(_told, sender.send(unsent, session)))
        left = _chosen(opened.history(), kind, member)
        sent = counted(sum(bool(dispatch.to) for dispatch in dispatches), "notice")
        say(f"Dry run: it would send {sent}." if dry_run else f"Sent {sent}.")
        if not dry_run and any(notice.event.kind in SUBJECTS for notice in unsent):
            print_what_is_next(opened)
    loose_ends = [_how_to_settle(notice) for notice in left if notice.status is DeliveryStatus.IN_DOUBT]
    waiting = sum(notice.is_unsent for notice in left)
    if waiting and not dry_run:
        loose_ends.append(f"{counted(waiting, 'notice')} still to be sent; run this again when the cause is gone.")
    for sentence in loose_ends:
        remark(sentence)
    if loose_ends or any(dispatch.trouble for dispatch in dispatches):
        raise typer.Exit(1)


def _told(dispatch: "Dispatch") -> "Dispatch":
    """Each is told as soon as it is known, since a run may be stopped."""
    if dispatch.to:
        say(f"{dispatch.notice}  {dispatch.to}")
    if dispatch.trouble:
        remark(f"{dispatch.notice}: {dispatch.trouble}")
    return dispatch


def _chosen(history: History, kind: str | None, member: str | None) -> list[IssuedNotice]:
    """A mistyped filter must not look as if all had been sent."""
    if kind:
        kind_named(kind)
    if member:
        member_named(history.state, member)
    issued = notices_issued(history)
    return [each for each in issued if kind in (None, each.event.kind) and member in (None, each.event.party)]


def _how_to_settle(notice: IssuedNotice) -> str:
    ref = notice.event.notice
    how = f" {notice.delivery.reason}" if notice.delivery and notice.delivery.reason else ""
    return (
        f"{ref} may have gone{how}, so it is not sent again. Look in the mail server's log, and give "
        f"`dfl record-delivery --target {ref}` with --outcome sent or failed."
    )


@verb("copy-notice", group=GROUP, example="notice-guarantee-A-1 --book fund.db")
def copy_notice(
    reference: Annotated[str, typer.Argument(metavar="NOTICE", help="Its reference, as issued-notices shows it")],
    book: BookOption,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: KIND-ID.pdf")] = None,
) -> None:
    """Write an issued notice again, and check that it has the hash that was recorded."""
    from interfaces.documents.reprinting import Reprinter

    check_ending(output, "a notice", ("pdf",))
    with Book.open(book, read_only=True) as opened:
        history = opened.history()
        event = next((each.event for each in notices_issued(history) if each.event.notice == reference), None)
        if event is None:
            raise Refusal("notice-is-not-issued", f"no notice has the reference {reference}; see issued-notices")
        pdf = Reprinter(history).reprint(event).pdf
    path = output or Path(file_name(event.kind, event.party))
    with whole_file(path) as file:
        file.write(pdf)
    say(f"Wrote {path}, whose hash is the one on record.")
