"""What comes next: after a step in a default by the checklist, and after a correction or an ending by the notices."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from interfaces.cli.terminal import say, say_indented
from ledger import Book, Receipt, Refusal
from ledger.commands import COMMANDS, auctions, endings, last_resort, opening
from ledger.derived.defaults import uncovered
from ledger.events import Event
from ledger.events.banking import PaymentsInstructed
from ledger.events.obligations import ObligationKind, ObligationMet, ObligationRaised
from ledger.keys import Party
from ledger.money import show
from ledger.phrases import counted
from ledger.state import State
from ledger.store.entries import Entry
from projections.checklist.listing import active_defaults, checklists
from projections.checklist.step import DefaultStep, StepStatus
from projections.notices.advices import members_to_advise
from projections.notices.matter import ADVICE, RETRACTION
from projections.notices.retracting import members_due_a_retraction
from projections.remedies import Remedy

STEPS_SHOWN = 3
_GROUPS_OF_A_DEFAULT = (auctions.GROUP, endings.GROUP, last_resort.GROUP)
_SUMS_OF_A_DEFAULT = (
    ObligationKind.GUARANTEE,
    ObligationKind.REPLENISHMENT,
    ObligationKind.CAPITAL_REFILL,
    ObligationKind.CASH_CALL,
    ObligationKind.TERMINATION_PAYMENT,
    ObligationKind.TERMINATION_REPAYMENT,
    ObligationKind.REDISTRIBUTION,
)


def print_next_steps(book: Book, receipt: Receipt) -> None:
    """The receipt alone tells whether it was a step in a default, so an ordinary command reads nothing more."""
    if not (receipt.recorded and receipt.entries):
        return
    if receipt.voided or receipt.restated:
        _print_retractions_due(book)
    last = receipt.entries[-1]
    if COMMANDS[last.verb].group == opening.GROUP:  # it tells of defaults that came before the book
        return
    _print_advice_due(last)
    named = _defaults_named(last)
    if named or _serves_a_default(last):
        print_what_is_next(book, None if receipt.backdated else last.at, named)


def print_what_is_next(book: Book, as_of: datetime | None = None, named: Sequence[Party] = ()) -> None:
    """In the defaults that are `named`, or else in all that are in hand."""
    try:
        history = book.history(as_of)
        names = [name for name in named if name in history.state.defaults] or active_defaults(history.state)
        lists = checklists(history, names)
    except Refusal as refusal:  # the step is recorded, so the verb must not end as if it were refused
        say(f"The next step cannot be given: {refusal.message}", "yellow", wrap=True)
        return
    for name, steps in lists.items():
        say()
        _print_next(name, [step for step in steps if step.status is StepStatus.NEXT])
        _print_uncovered(history.state, name)


def _print_retractions_due(book: Book) -> None:
    try:
        members = members_due_a_retraction(book.history())
    except Refusal as refusal:  # the correction is recorded, so the verb must not end as if it were refused
        say(f"Whether a notice must be taken back cannot be told: {refusal.message}", "yellow", wrap=True)
        return
    if members:
        say()
        say(f"What {counted(len(members), 'member')} had notice of no longer holds. Take it back:", "bold", wrap=True)
        say(f"    dfl issue-notices {RETRACTION}", "cyan")


def _print_advice_due(entry: Entry) -> None:
    if members := members_to_advise(entry.events):
        whom = members[0] if len(members) == 1 else f"the {len(members):,} members concerned"
        say()
        say(f"Tell {whom} of this:", "bold", wrap=True)
        say(f"    dfl issue-notices {ADVICE}", "cyan")


def _defaults_named(entry: Entry) -> list[Party]:
    return list(dict.fromkeys(filter(None, map(_default_of, entry.events))))


def _default_of(event: Event) -> Party:
    """The cause of an obligation of any other kind may be a bank or a non-default loss."""
    if isinstance(event, ObligationRaised):
        return event.cause if event.kind in _SUMS_OF_A_DEFAULT else ""
    return getattr(event, "defaulter", "")


def _serves_a_default(entry: Entry) -> bool:
    """These are steps too, though their events name no defaulter."""
    if COMMANDS[entry.verb].group in _GROUPS_OF_A_DEFAULT:
        return True
    kinds = [event.kind for event in entry.events if isinstance(event, ObligationMet)]
    kinds += [order.kind for event in entry.events if isinstance(event, PaymentsInstructed) for order in event.orders]
    return any(kind in _SUMS_OF_A_DEFAULT for kind in kinds)


def _print_next(name: Party, steps: Sequence[DefaultStep]) -> None:
    if not steps:
        say(f"Nothing more is due in the default of {name}.", wrap=True)
        return
    say(f"Next in the default of {name}:", "bold", wrap=True)
    for step in steps[:STEPS_SHOWN]:
        say_indented(f"{step.what}{''.join(_particulars(step))}.", "  ")
        if step.remedy:
            say(f"    dfl {_to_type(step.remedy)}", "cyan")  # never wrapped, so that it can be copied
    if rest := steps[STEPS_SHOWN:]:
        say(f"  And {len(rest):,} more; `dfl checklist` lists them all.")


def _print_uncovered(state: State, name: Party) -> None:
    """Other steps may come first, and must not hide that part of the loss has nobody to bear it."""
    default = state.defaults[name]
    for service in sorted(default.losses):
        if left := uncovered(state, default, service):
            loss = f"{show(left, state.currency(service))} of the loss in {service}"
            say(f"{loss} is uncovered; `dfl checklist` has the ways to cover it.", "yellow", wrap=True)


def _to_type(remedy: Remedy) -> str:
    """What only the house knows stands in capitals."""
    fields = COMMANDS[remedy.verb].model_fields if remedy.verb in COMMANDS else {}
    lacking = {
        name: name.upper() for name, field in fields.items() if field.is_required() and name not in remedy.fields
    }
    return Remedy(remedy.verb, {**remedy.fields, **lacking}).command_line()


def _particulars(step: DefaultStep) -> Iterator[str]:
    if step.money:
        yield f": {show(*step.money)}"
    if step.due:
        yield f", by {step.due}"
    if step.detail:
        yield f" ({step.detail})"
