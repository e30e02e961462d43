from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

from pydantic import Field
from pydantic_core import to_json

from ledger import Entry, History, Refusal
from ledger.commands import COMMANDS
from ledger.commands.book import Init
from ledger.events import EVENTS
from ledger.events.working import WordedWorking, Working
from ledger.instants import BEGINNING, instant
from ledger.values import Name, Word
from projections.declaration import AUDIT, Filters, declare
from projections.details import details
from projections.revision_notes import restates_the_past

_PARTY_FIELDS = {"party", "defaulter", "member", "sponsor", "counterparty"}
_WORKINGS = (Working.topic, WordedWorking.topic)
_BY_PARTY = {"amounts", "changes", "shares", "weights", "results"}


class LogFilters(Filters):
    kind: Word | None = Field(None, description="Only this command or event, such as contribute")
    since: Name | None = Field(None, description="Only entries that took effect at or after this time")
    ref: Name | None = Field(None, description="Only the entry with this reference, and its restatements")
    after: int = Field(0, ge=0, description="Only entries after this number")
    limit: int | None = Field(None, ge=1, le=10**9, description="At most so many")


class Logged(NamedTuple):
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


@declare(
    Logged,
    group=AUDIT,
    extras=(
        "recorded",
        "actor",
        "approver",
        "ref",
        "replaces",
        "replaced_by",
        "member",
        "service",
        "status",
        "hash",
        "revision",
        "release",
    ),
    parties=(),
)
def log(history: History, options: LogFilters) -> Iterator[Logged]:
    """The entries in the order recorded, with each correction linked to what it replaced."""
    if options.kind not in (None, Init.verb, *COMMANDS, *EVENTS):
        raise Refusal("option-is-invalid", f"kind {options.kind} is neither a command nor an event", field="kind")
    return islice(_entries(history, options), options.limit)


def _entries(history: History, options: LogFilters) -> Iterator[Logged]:
    zone = history.rulebook.zone
    replacements = history.replacements()
    since = instant(options.since, zone, field="since") if options.since else BEGINNING
    word = options.ref or options.member or options.kind
    holding = [to_json(word).removeprefix(b'"')] if word else []  # without its opening quote, it finds either working
    for entry in history.recorded(options.after, since=since, holding=holding):
        if (
            not since <= entry.at <= history.as_of
            or options.ref not in (None, entry.ref)
            or not _matches(entry, options)
        ):
            continue
        fields = entry.data["command"]
        successor = replacements.get(entry.number)
        status = "in force"
        if successor:
            status = "voided" if next(history.recorded(successor - 1)).verb == "void" else "restated"
        yield Logged(
            entry=entry.number,
            at=entry.at.astimezone(zone),
            command=entry.verb,
            details=_details(entry, status, successor),
            member=fields.get("member", ""),
            service=options.service or fields.get("service", ""),
            status=status,
            recorded=entry.recorded.astimezone(zone),
            actor=entry.actor,
            approver=entry.approver,
            ref=entry.ref,
            replaces=entry.replaces,
            replaced_by=successor,
            hash=entry.hash,
            revision=entry.revision,
            release=entry.release,
        )


def _matches(entry: Entry, options: LogFilters) -> bool:
    kinds = _WORKINGS if options.kind == WordedWorking.topic else (options.kind,)
    if options.kind not in (None, entry.verb) and all(event["event"] not in kinds for event in entry.data["events"]):
        return False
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
