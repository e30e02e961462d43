"""The steps that run a drill. Each is an entry with no events, whose header says what the drill's clock shows."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from eventsourcing.persistence import IntegrityError

from ledger.appending.drill_clock import DrillTime, time_to_write
from ledger.appending.races import ATTEMPTS, give_way, outrun
from ledger.book import Book, actor_named
from ledger.commands import Command
from ledger.commands.drills import EndDrill, MoveClock
from ledger.commands.rows import command_of
from ledger.history import History
from ledger.instants import When, instant
from ledger.refusals import Refusal
from ledger.release import RELEASE
from ledger.store.database import Mark
from ledger.store.drill_mark import DrillMark
from ledger.store.entries import FORMAT, Entry, Header, seal

LONGEST_MOVE = timedelta(days=3660)  # at a time. A clock never goes back, so a mistyped year must not pass


def move_clock(
    book: Book, to: When | timedelta, *, reason: str | None = None, actor: str | None = None, after: int | None = None
) -> Entry:
    """Move a drill's clock on to an instant, or by a span. Its whole days keep the local time of day.

    `after` is the entry at which the clock was last seen. If it has been moved since, nothing is done.
    """

    def step(now: datetime, head: Mark) -> tuple[Command, datetime]:
        if after is not None and any(mark.verb == MoveClock.verb for mark in book.log.marks(after, head.number)):
            raise Refusal("clock-has-been-moved", f"the clock was moved meanwhile, and shows {_shown(now, book)}")
        return command_of(MoveClock, {"was": now, "reason": reason}), _destination(book, now, to)

    return _take_step(book, step, actor)


def end_drill(book: Book, *, reason: str | None = None, actor: str | None = None) -> Entry:
    return _take_step(book, lambda now, head: (command_of(EndDrill, {"reason": reason}), now), actor)


def has_ended(book: Book) -> bool:
    return book.log.head().verb == EndDrill.verb


def time_or_span(to: str | None, days: int, hours: int) -> str | timedelta:
    """Where a person asks for the clock to go."""
    if bool(to) == bool(days or hours):
        message = "give either the time to move to, or the days and hours to move on by"
        raise Refusal("option-is-invalid", message, field="to")
    return to or timedelta(days=days, hours=hours)


def require_drill(book: Book) -> DrillMark:
    if not book.drill:
        message = "this is a real book, so it has no drill; an administrator makes a practice book with dfl drill"
        raise Refusal("book-is-no-drill", message, field="book")
    return book.drill


def _destination(book: Book, now: datetime, to: When | timedelta) -> datetime:
    if not isinstance(to, timedelta):
        later = instant(to, book.zone, field="to")
    elif abs(to) > LONGEST_MOVE:
        raise _too_far()
    else:
        days = timedelta(days=to.days)
        later = instant((now.astimezone(book.zone) + days).astimezone(UTC) + (to - days), book.zone, field="to")
    if later <= now:
        message = f"the drill's clock shows {_shown(now, book)}, and never goes back; start a new drill for that"
        raise Refusal("clock-cannot-go-back", message, field="to")
    if later - now > LONGEST_MOVE:
        raise _too_far()
    return later


def _too_far() -> Refusal:
    return Refusal("clock-would-go-too-far", "the clock moves by at most ten years at a time", field="to")


def _shown(moment: datetime, book: Book) -> str:
    return f"{moment.astimezone(book.zone):%Y-%m-%d %H:%M}"


def _take_step(book: Book, step: Callable[[datetime, Mark], tuple[Command, datetime]], actor: str | None) -> Entry:
    """`step` is given the drill's time and the book's head, and gives the command and the time that it leads to."""
    require_drill(book)
    book.require_writable()
    name = actor_named(actor)
    log = book.log
    for attempt in range(ATTEMPTS):
        head = log.head()
        time = time_to_write(log, head, book.clock)
        command, at = step(time.now, head)
        entry = sealed_step(command, head, time._replace(now=at), name, History(log, head, at).state.revision)
        try:
            log.append([entry], head)
        except IntegrityError:
            give_way(attempt)
        else:
            return entry
    raise outrun(ATTEMPTS)


def sealed_step(command: Command, head: Mark, time: DrillTime, actor: str, revision: int) -> Entry:
    """It has the latest format whatever the revision, so that release 1 refuses the book."""
    header = Header(
        format=FORMAT,
        number=head.number + 1,
        prev=head.hash,
        at=time.now,
        recorded=time.now,
        actor=actor,
        ref=f"{command.verb}-{head.hash[:12]}",
        release=RELEASE,
        revision=revision,
        drill=time.mark,
    )
    return seal(header, command.verb, command.stored(), b"[]")
