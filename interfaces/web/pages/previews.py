"""What a submission would do, for the person who submits it and the one who approves it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from interfaces.spelling import plain_name
from interfaces.web.advice import for_the_web
from interfaces.web.answers import tabulate
from interfaces.web.approvals.submission import Submission
from interfaces.web.pages.grids import Grid
from interfaces.web.pages.page import Page
from interfaces.web.pages.upgrades import UpgradePanels, upgrade_panels
from interfaces.web.pages.workings import nowhere, steps_in, to_working, wants_working
from ledger import Entry, Receipt
from ledger.commands import Upgrade
from ledger.events import Event
from ledger.events.banking import PaymentsInstructed
from ledger.events.obligations import ObligationMet
from ledger.instants import instant
from ledger.money import to_decimal
from ledger.receipts import Caution, results
from projections.declaration import Money
from projections.details import details
from projections.effects import (
    Effect,
    Restatement,
    effects,
    missing,
    outdated,
    owed_again,
    rates_used,
    repeated,
    restatements,
    still_held,
)
from projections.views.explain import Step

SHORT = 10


class Given(NamedTuple):
    row: int
    at: str
    command: str
    details: str
    ref: str


class Sum(NamedTuple):
    what: str
    defaulter: str
    service: str
    parties: int
    currency: str
    amount: Money


class InstructedSum(NamedTuple):
    party: str
    name: str
    account: str
    currency: str
    amount: Money


class Preview(NamedTuple):
    """`voided` are the entries that a void withdraws, and `undone` their figures. `events` counts each kind.

    `cautions` must be confirmed by whoever submits it, and `warnings` only inform. `held` counts the skipped rows
    whose entries still stand.
    """

    receipt: Receipt
    sums: Grid
    effects: Grid
    transfers: Grid
    restated: Grid
    voided: list[Entry]
    undone: Grid
    held: int
    cautions: list[Caution]
    rates: str
    events: Counter[str]
    backdated: bool
    warnings: list[str]
    working: list[list[Step]] | None
    upgrade: UpgradePanels | None


def preview_of(page: Page, receipt: Receipt) -> Preview:
    def leads(column: str, row: Mapping[str, Any]) -> str:
        return "/explain" if page.is_member else to_working(page, row)

    own = [row for row in effects(receipt) if not page.is_member or row.party == page.user.member]
    changes = () if page.is_member else restatements(receipt)
    moved = tabulate("effects", Effect, own, page.history, sections=Effect._fields[:4], totals=("amount",))
    sections = ("entry", "command", "what", "service", "currency")
    totals = ("before", "after", "change")
    restated = tabulate("restated", Restatement, changes, page.history, sections=sections, totals=totals)
    log = page.site.book.log
    targets = [
        e.replaces for e in receipt.entries if e.verb == "void" and e.replaces and e.replaces <= page.reader.head
    ]
    voided = [log.entry(number) for number in targets]
    undone = tabulate("undone", Effect, effects(Receipt(voided)), page.history, sections=Effect._fields[:4])
    transfers = tabulate("transfers", InstructedSum, () if page.is_member else _instructed(receipt), page.history)
    warnings = [*owed_again(voided), *map(repeated, receipt.repeats), *missing(receipt), *outdated(receipt)]
    return Preview(
        receipt,
        page.table("sums", tabulate("sums", Sum, _sums(own), page.history), sortable=False, leads=leads),
        page.table("effects", moved, leads=leads),
        page.table("transfers", transfers, sortable=False, leads=nowhere),
        page.table("restated", restated, leads=leads),
        voided,
        page.table("undone", undone, leads=leads),
        len(still_held(receipt)),
        _cautions(receipt),
        rates_used(receipt),
        Counter(_event_words(event) for entry in receipt.entries for event in results(entry.events)),
        receipt.backdated,
        [] if page.is_member else warnings,
        list(_working(page, receipt, voided)) if wants_working(page) else None,
        upgrade_panels(page, receipt),
    )


def _instructed(receipt: Receipt) -> Iterator[InstructedSum]:
    """Whoever approves a payment file must see whose accounts it names."""
    files = (event for entry in receipt.entries for event in entry.events if isinstance(event, PaymentsInstructed))
    for order in (order for file in files for order in file.orders):
        amount = to_decimal(order.amount, order.currency)
        yield InstructedSum(order.party, order.holder.name, order.holder.iban, order.currency, amount)


def _cautions(receipt: Receipt) -> list[Caution]:
    """The rarest kinds come first, so that many of one kind do not hide one of another."""
    counts = Counter(caution.name for caution in receipt.warnings)
    ordered = sorted(receipt.warnings, key=lambda caution: counts[caution.name])
    return [caution._replace(message=for_the_web(caution.message)) for caution in ordered]


def _event_words(event: Event) -> str:
    if isinstance(event, ObligationMet):
        return f"payment of {plain_name(event.kind)}"
    return plain_name(event.topic)


def _working(page: Page, receipt: Receipt, voided: list[Entry]) -> Iterator[list[Step]]:
    for entry in receipt.entries:
        yield from steps_in(page, entry.events)
    for entry in voided:
        yield from steps_in(page, entry.events, ", withdrawn")
    for entry, events in receipt.restated:
        yield from steps_in(page, entry.events, ", before")
        yield from steps_in(page, events, ", restated")


def _sums(rows: list[Effect]) -> Iterator[Sum]:
    """So that nothing hides below two hundred members' shares. A short table needs no summary."""
    for (what, defaulter, service, currency), group in groupby(rows if len(rows) > SHORT else (), lambda row: row[:4]):
        own = list(group)
        total = sum((row.amount for row in own), Decimal())
        yield Sum(what, defaulter, service, len({row.party for row in own}), currency, total)


def rows_table(page: Page, submission: Submission) -> Grid:
    """References that the console has made up say nothing to a person, and nor do times if no row has one."""
    rows = submission.rows
    hide = ["command"] if submission.file else ["command", "row"]
    if all((row.ref or "web-").startswith("web-") for row in rows):
        hide.append("ref")
    if not (submission.restate or any(row.at for row in rows)):
        hide.append("at")
    given = tabulate("rows", Given, _given(page, submission), page.history)
    words = {"details": lambda line: page.in_words(rows[line.row - 1].command.content())}
    return page.table("rows", given, hide=hide, words=words, sortable=False)


def _given(page: Page, submission: Submission) -> Iterator[Given]:
    for number, row in enumerate(submission.rows, 1):
        at = (
            f"{instant(row.at, page.site.book.zone).astimezone(page.site.book.zone):%Y-%m-%d %H:%M:%S}"
            if row.at
            else ""
        )
        untimed = "from the start" if submission.restate and isinstance(row.command, Upgrade) else "when recorded"
        yield Given(number, at or untimed, row.command.verb, details(row.command.content()), row.ref or "")
