"""Setting what one revision or release decides beside what another did."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

from msgspec import structs

from ledger.commands import Command
from ledger.events import Event
from ledger.events.book import BookOpened, BookUpgraded
from ledger.events.working import Figure, WordedWorking, Working
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.release import RELEASE
from ledger.revising import LATEST_REVISION
from ledger.revisions.worded import in_words
from ledger.rules.deciding import Occasion, decide
from ledger.workings.audiences import is_missing


def under_latest_revision(state: State, command: Command, occasion: Occasion) -> list[Event] | Refusal:
    """What the command would give if the book had been upgraded just before it."""
    try:
        return decide(replace(state, revision=LATEST_REVISION), command, occasion)
    except Refusal as refusal:
        return refusal


def revision_after(state: State, events: Iterable[Event]) -> int:
    """The revision that an entry with these events names: the book's, or the one that it brings in."""
    return max([state.revision, *(event.revision for event in events if isinstance(event, BookOpened | BookUpgraded))])


def as_far_as_recorded(decided: Sequence[Event], recorded: Sequence[Event], release: str) -> list[Event]:
    """The events decided again, in the form of those that `release` recorded, so that the two are equal if they agree.

    Every figure of a recorded working must be borne out. A later release may show more of its working, so a kind of
    step or figure that another release's entry lacks is left out, unless it warns of missing data.
    """
    if any(isinstance(event, WordedWorking) for event in recorded):
        return in_words(decided)
    if release == RELEASE:
        return list(decided)
    known: dict[str, set[str]] = {}  # by the key of a working: those of its figures
    for working in (event for event in recorded if isinstance(event, Working)):
        figures = chain(working.inputs, *working.details.values())
        known.setdefault(working.key, set()).update(figure.key for figure in figures)
    return [
        _with_only(known[event.key], event) if isinstance(event, Working) else event
        for event in decided
        if not isinstance(event, Working) or event.key in known
    ]


def _with_only(keys: set[str], working: Working) -> Working:
    def kept(figures: Iterable[Figure]) -> tuple[Figure, ...]:
        return tuple(figure for figure in figures if figure.key in keys or is_missing(figure))

    details = {party: kept(own) for party, own in working.details.items()}
    return structs.replace(working, inputs=kept(working.inputs), details=details)
