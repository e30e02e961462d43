"""Setting what one revision or release decides beside what another did."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from msgspec import structs

from ledger.commands import Command
from ledger.events import Event
from ledger.events.book import BookOpened, BookUpgraded
from ledger.events.working import Figure, Working
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.release import is_later
from ledger.revising import FIRST_REVISION, LATEST_REVISION
from ledger.revisions.worded import in_words
from ledger.rules.deciding import Occasion, decide

# The key of each method or figure that a release after 1.1 adds to the workings, with that release. An entry may lack
# these alone, so naming an earlier release hides nothing else.
SHOWN_SINCE: dict[str, str] = {}


def under_latest_revision(state: State, command: Command, occasion: Occasion) -> list[Event] | Refusal:
    """What the command would give if the book had been upgraded just before it."""
    try:
        return decide(replace(state, revision=LATEST_REVISION), command, occasion)
    except Refusal as refusal:
        return refusal


def revision_after(state: State, events: Iterable[Event]) -> int:
    """The revision that an entry with these events names: the book's, or the one that it brings in."""
    return max([state.revision, *(event.revision for event in events if isinstance(event, BookOpened | BookUpgraded))])


def as_recorded_by(release: str, revision: int, decided: Sequence[Event]) -> list[Event]:
    """The events as an entry of that release and revision holds them: without workings that came in later."""
    if revision == FIRST_REVISION:
        return in_words(decided)
    unknown = {key for key, since in SHOWN_SINCE.items() if is_later(since, than=release)}
    if not unknown:
        return list(decided)
    return [
        _without(unknown, event) if isinstance(event, Working) else event
        for event in decided
        if not (isinstance(event, Working) and event.key in unknown)
    ]


def _without(keys: set[str], working: Working) -> Working:
    def kept(figures: Iterable[Figure]) -> tuple[Figure, ...]:
        return tuple(figure for figure in figures if figure.key not in keys)

    details = {party: kept(own) for party, own in working.details.items()}
    return structs.replace(working, inputs=kept(working.inputs), details=details)
