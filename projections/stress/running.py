"""Running cases in this process, or on every core if they are many. The findings are the same either way."""

import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import lru_cache
from typing import NamedTuple

from ledger import Refusal
from ledger.rules.waterfall.what_if import WhatIf
from ledger.store.packing import UNREADABLE, pack, unpack
from projections.processes import Crew, WorkerEnded, WorkerProcess, serve, this_program, usual_workers
from projections.stress.cases import StressCase
from projections.stress.findings import Findings, run_cases

# Work is measured as cases times accounts. A parcel of it takes a second or so, as starting a worker does.
PARCEL = 40_000
PARCELS_A_WORKER = 3
PROGRAM = f"from {__name__} import work; work()"
_ONE_CREW = threading.Lock()  # however many threads ask at once, as a server's may


class Parcel(NamedTuple):
    """Cases for a worker, with the packed state."""

    program: str
    state: bytes
    top: int
    cases: Sequence[StressCase]


class CaseRunner(ExitStack):
    """Any workers that it starts serve until the `with` block ends."""

    def __init__(self, what_if: WhatIf, top: int) -> None:
        super().__init__()
        self.findings = Findings(top)
        self._what_if = what_if
        self._crew: Crew[Parcel, Findings | None] | None = None

    def run(self, cases: Sequence[StressCase]) -> None:
        """What a worker cannot run is run here, so a refusal is always that of the first case refused."""
        size = max(1, PARCEL // max(1, len(self._what_if.state.accounts)))
        parts = [cases[start : start + size] for start in range(0, len(cases), size)]
        crew = self._crew_for(len(parts))
        if crew:
            packed = pack(self._what_if.state)
            for part in parts:
                crew.give(Parcel(this_program(), packed, self.findings.top, part))
        for part in parts:
            found = _next_answer(crew) if crew else None
            self.findings.absorb(found or run_cases(self._what_if, self.findings.top, part))

    def _crew_for(self, parcels: int) -> Crew[Parcel, Findings | None] | None:
        size = min(parcels // PARCELS_A_WORKER, usual_workers())
        if not self._crew and size > 1 and _ONE_CREW.acquire(blocking=False):
            self.callback(_ONE_CREW.release)
            with suppress(OSError):
                self._crew = self.enter_context(Crew(_worker, size))
        return self._crew if parcels > 1 else None


def _worker(folder: str) -> WorkerProcess[Parcel, Findings | None]:
    return WorkerProcess(PROGRAM, folder)


def _next_answer(crew: Crew[Parcel, Findings | None]) -> Findings | None:
    try:
        return next(crew.remaining())
    except WorkerEnded:
        return None


def work() -> None:
    serve(_answer_to)


def _answer_to(parcel: Parcel) -> Findings | None:
    """None for a refusal, and where this process lacks the caller's release or a kind of layer that it has added."""
    if parcel.program != this_program():
        return None
    try:
        return run_cases(_what_if_of(parcel.state), parcel.top, parcel.cases)
    except (Refusal, *UNREADABLE):
        return None


@lru_cache(1)
def _what_if_of(state: bytes) -> WhatIf:
    return WhatIf(unpack(state))
