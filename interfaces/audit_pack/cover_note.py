"""The page that comes with a pack: its period, its totals, what each file is, and how to check it."""

import textwrap
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from ledger import History
from ledger.derived.parties import details_of
from ledger.release import RELEASE
from ledger.store.checkpoints import Checkpoint
from ledger.store.stamps import Stamp
from ledger.values import HOUSE
from projections import Answer
from projections.verification import Report
from projections.verification.integrity.stamps import shown
from projections.year_end.period import when_last_recorded

WIDTH = 100
_MOMENT = "%Y-%m-%d %H:%M:%S %Z"


class CoverNote:
    """It is filled in while the files are made."""

    def __init__(self, history: History, start: datetime, report: Report, checkpoint: Checkpoint) -> None:
        self._history = history
        self._start = start
        self._report = report
        self._checkpoint = checkpoint
        self.totals: dict[str, dict[str, Decimal]] = {}
        self.contents: dict[str, str] = {}
        self.remarks: list[str] = []
        self._notes: dict[str, str] = {}  # each with the first file that it is about

    def add_notes(self, stem: str, answer: Answer) -> None:
        for note in answer.notes:
            self._notes.setdefault(note, f"{stem}: {note}")
        if answer.behind:
            self._notes[answer.behind] = answer.behind

    @property
    def period(self) -> str:
        return f"{self._start:{_MOMENT}} to {self._history.as_of.astimezone(self._start.tzinfo):{_MOMENT}}"

    @property
    def seal(self) -> str:
        """Who has signed the checkpoint, and when it was stamped."""
        checkpoint = self._checkpoint
        if not checkpoint.stamp:
            return checkpoint.signer
        return f"{checkpoint.signer}, and stamped {shown(Stamp(checkpoint.stamp_reply()).time)}"

    @property
    def notes(self) -> list[str]:
        """What the reader must know before relying on the figures."""
        history = self._history
        closed = when_last_recorded(history).state.closed_until
        is_closed = closed is not None and closed >= history.state.today
        still_open = [] if is_closed else ["The period is not closed, so a late entry can still change it."]
        skipped = [f"{check}: not checked: {why}" for check, why in self._report.integrity.skipped.items()]
        unstamped = self._unstamped_period()
        return [*still_open, *skipped, *unstamped, *self._report.notes, *self.remarks, *self._notes.values()]

    def _unstamped_period(self) -> list[str]:
        """Sound stamps from after the period, such as the pack's own, say nothing of when in it an entry was made."""
        times = [span.by for span in self._report.integrity.outside_times if span.by]
        if not times or min(times) <= self._history.as_of:
            return []
        return [f"The first stamp is of {shown(min(times))}, so until then all recording times are the house's word."]

    def text(self) -> str:
        return "\n".join(self._lines()) + "\n"

    def _lines(self) -> Iterator[str]:
        history = self._history
        if history.drill:
            yield f"{history.drill.warning}\n"
        yield f"AUDIT PACK: {details_of(history.state, HOUSE).name or history.rulebook.title}"
        yield ""
        yield f"Period       {self.period}"
        yield f"Known up to  entry {history.entry}, recorded at {self._checkpoint.recorded}"
        yield f"Its hash     {history.hash}"
        yield f"Checkpoint   {self.seal}"
        stamps = self._report.passed.get("stamps", "none was checked, so all times are the house's")
        yield f"Time stamps  {stamps}"
        yield f"Integrity    {self._report.integrity_verdict}"
        yield f"Conformance  {self._report.conformance_verdict}"
        yield f"Written by   Default Ledger {RELEASE}"
        for currency, sums in self.totals.items():
            yield f"\nTHE FUND IN {currency}, with the house's capital, after haircut\n"
            for name, amount in sums.items():
                if amount or name in ("opening", "closing"):
                    yield f"  {name.replace('_', ' '):<18}{amount:>24,f}"
        yield "\nFILES, with their numbers of rows\n"
        yield from (f"  {name:<28}{about}" for name, about in self.contents.items())
        if notes := self.notes:
            yield "\nNOTES\n"
            yield from (textwrap.fill(note, WIDTH, initial_indent="- ", subsequent_indent="  ") for note in notes)
        yield "\nCHECKING THE PACK\n"
        yield from self._checks()

    def _checks(self) -> Iterator[str]:
        yield "The files are those that were written:"
        yield "  sha256sum -c SHA256SUMS"
        if self._checkpoint.key:
            yield "The house wrote that list. Get its public key by another way than this pack:"
            yield "  openssl pkeyutl -verify -rawin -pubin -inkey KEY.pub -in SHA256SUMS -sigfile SHA256SUMS.sig"
        yield "The book, or an export of it, still holds this history:"
        certificate = " --certificate ROOT.pem" if self._checkpoint.stamp else ""
        yield f"  dfl verify --book BOOK --checkpoint checkpoint.json{certificate}"
        yield "The book gives these figures. Any view is asked again in the same way:"
        end = self._history.as_of.astimezone(self._start.tzinfo)
        yield f"  dfl roll-forward --book BOOK --known-entry {self._history.entry} \\"
        yield f"      --since {self._start.isoformat()} --as-of {end.isoformat()}"
