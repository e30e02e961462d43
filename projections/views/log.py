from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

from pydantic import Field
from pydantic_core import to_json

from ledger import Entry, History, Refusal
from ledger.commands import COMMANDS
from ledger.commands.book import Init, Void
from ledger.commands.drills import DRILL_STEPS
from ledger.events import EVENTS
from ledger.events.working import WordedWorking, Working
from ledger.instants import BEGINNING, instant
from ledger.values import Name, Word
from projections.declaration import AUDIT, Filters, Money, declare
from projections.details import details
from projections.revision_notes import restates_the_past
from projections.year_end.amounts import amounts_of
from projections.year_end.lateness import days_late

_PARTY_FIELDS = {"party", "defaulter", "member", "sponsor", "counterparty"}
_WORKINGS = (Working.topic, WordedWorking.topic)
_BY_PARTY = {"amounts", "changes", "shares", "weights", "results"}


class AuthorFilters(Filters):
    actor: Name | None = Field(None, description="Only entries that this person gave")
    approver: Name | None = Field(None, description="Only entries that this person approved")
    late_by: int | None = Field(None, ge=0, le=10**6, description="Only entries that were at least so many days late")

    def admits(self, entry: Entry) -> bool:
        """Whether the people asked about gave and approved it."""
        return self.actor in (None, entry.actor) and self.approver in (None, entry.approver)


class EntryFilters(AuthorFilters):
    kind: Word | None = Field(None, description="Only this command or event, such as contribute")
    since: Name | None = Field(None, description="Only entries that took effect at or after this time")


class LogFilters(EntryFilters):
    ref: Name | None = Field(None, description="Only the entry with this reference, and its restatements")
    after: int = Field(0, ge=0, description="Only entries after this number")
    limit: int | None = Field(None, ge=1, le=10**9, description="At most so many")


class Logged(NamedTuple):
    """One entry.

    Columns:
        entry: The entry's number.
        at: When it took effect.
        command: The command that it records.
        details: The command's fields.
        member: The member that the command names, if any.
        service: The service that the command names, if any.
        status: in force, voided or restated.
        recorded: When it was recorded.
        actor: Who gave the command.
        approver: Who approved it. Empty if no second person did, as on the command line.
        ref: The row's reference, as it was given or as the book derived it.
        replaces: The entry that it voids or restates.
        replaced_by: The entry that voids or restates it.
        hash: Its hash in the chain.
        revision: The revision of the rules under which it was decided.
        release: The release of the software that wrote it.
        amount: The amount that the command gave. Without one, the largest sum that it worked out, such as the loss that
            realise laid on the layers.
        other_amounts: The sums that it worked out in other currencies.
        days_late: The calendar days from when it changes the book to when it was recorded.
    """

    entry: int
    at: datetime
    command: str
    details: str
    member: str
    service: str
    status: str
    recorded: datetime
    actor: str
    approver: str
    ref: str
    replaces: int | None
    replaced_by: int | None
    hash: str
    revision: int
    release: str
    currency: str
    amount: Money | None
    other_amounts: str
    days_late: int | None


LOG_EXTRAS = (
    *("other_amounts", "days_late", "recorded", "actor", "approver", "ref", "replaces", "replaced_by"),
    *("member", "service", "status", "hash", "revision", "release"),
)


@declare(Logged, group=AUDIT, extras=LOG_EXTRAS, beneath=("details",), parties=())
def log(history: History, options: LogFilters) -> Iterator[Logged]:
    """The entries in the order recorded, with each correction linked to what it replaced."""
    replacements = history.replacements()
    for entry in islice(matching(history, options, options.after, options.ref), options.limit):
        yield row_of(history, entry, replacements, options)


def matching(history: History, options: EntryFilters, after: int = 0, ref: str | None = None) -> Iterator[Entry]:
    """The entries that pass the filters, in the order recorded."""
    if options.kind not in (None, Init.verb, *COMMANDS, *DRILL_STEPS, *EVENTS):
        raise Refusal("option-is-invalid", f"kind {options.kind} is neither a command nor an event", field="kind")
    since = instant(options.since, history.rulebook.zone, field="since") if options.since else BEGINNING
    word = ref or options.member or options.kind or options.approver or options.actor
    holding = [to_json(each) for each in _spellings(word) if each]
    for entry in history.recorded(after, since=since, holding=holding):
        if (
            since <= entry.at <= history.as_of
            and ref in (None, entry.ref)
            and options.admits(entry)
            and _is_of_kind(entry, options.kind)
            and concerns(entry, options)
            and (not options.late_by or (days_late(history, entry) or 0) >= options.late_by)
        ):
            yield entry


def row_of(history: History, entry: Entry, replacements: Mapping[int, int], options: Filters) -> Logged:
    rulebook = history.rulebook
    fields = entry.data["command"]
    successor = replacements.get(entry.number)
    status = "in force"
    if successor:
        status = "voided" if history.numbered(successor).verb == Void.verb else "restated"
    amounts = amounts_of(entry, rulebook)
    return Logged(
        entry=entry.number,
        at=entry.at.astimezone(rulebook.zone),
        command=entry.verb,
        details=_details(entry, status, successor),
        member=fields.get("member", ""),
        service=options.service or fields.get("service", ""),
        status=status,
        recorded=entry.recorded.astimezone(rulebook.zone),
        actor=entry.actor,
        approver=entry.approver,
        ref=entry.ref,
        replaces=entry.replaces,
        replaced_by=successor,
        hash=entry.hash,
        revision=entry.revision,
        release=entry.release,
        currency=amounts[0].currency if amounts else "",
        amount=amounts[0].amount if amounts else None,
        other_amounts="; ".join(f"{each.currency} {each.amount:,f}" for each in amounts[1:]),
        days_late=days_late(history, entry),
    )


def _spellings(kind: str | None) -> tuple[str | None, ...]:
    """A working is stored under either of two names."""
    return _WORKINGS if kind == WordedWorking.topic else (kind,)


def _is_of_kind(entry: Entry, kind: str | None) -> bool:
    kinds = _spellings(kind)
    return kind in (None, entry.verb) or any(event["event"] in kinds for event in entry.data["events"])


def concerns(entry: Entry, options: Filters) -> bool:
    """Whether the entry names the member and the service that are asked about."""
    if not (options.member or options.service):
        return True
    parts = [entry.data["command"], *(event for event in entry.data["events"] if event["event"] not in _WORKINGS)]
    if options.service and all(part.get("service") != options.service for part in parts):
        return False
    return not options.member or names(parts, options.member)


def names(content: Any, party: str) -> bool:
    """Whether stored commands or events concern a party."""
    if isinstance(content, list):
        return any(names(each, party) for each in content)
    return isinstance(content, dict) and any(
        (key in _PARTY_FIELDS and value == party)
        or (key in _BY_PARTY and isinstance(value, dict) and party in value)
        or (isinstance(value, list) and names(value, party))
        for key, value in content.items()
    )


def _details(entry: Entry, status: str, successor: int | None) -> str:
    words = [details(entry.data["command"])]
    if restates_the_past(entry):
        words.append("(restates the past, so it is dated before every other entry)")
    if entry.slot != entry.number:
        words.append(f"(restates {entry.replaces})")
    if successor:
        words.append(f"({status} by {successor})")
    return " ".join(words).strip()
