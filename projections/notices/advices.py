"""What an advice tells: a write-off, a set-off, a closed estate, a readmission or a merger."""

from collections.abc import Iterable

from ledger.events import Event
from ledger.events.endings import DebtSetOff, DebtWrittenOff, DefaultEnded, RecoveryGivenUp
from ledger.events.mergers import ClaimsPassedOn, HoldingPassedOn, MembersMerged
from ledger.events.obligations import ObligationMet
from ledger.keys import Party
from ledger.values import HOUSE, INSURER
from projections.notices.matter import ADVICE, KINDS

_OWN = (DebtWrittenOff, DebtSetOff, ObligationMet, RecoveryGivenUp, DefaultEnded)
_SHARED = (HoldingPassedOn, ClaimsPassedOn, MembersMerged)


def advised_parties(event: Event) -> list[Party]:
    """A merger is told to the successor, which stands for both."""
    if isinstance(event, _SHARED):
        return [event.successor]
    return [event.party] if isinstance(event, _OWN) else []


def members_to_advise(events: Iterable[Event]) -> list[Party]:
    """Those to whom the events of one entry make an advice due."""
    occasions = (event for event in events if event.topic in KINDS[ADVICE].topics)
    return sorted({party for event in occasions for party in advised_parties(event)} - {HOUSE, INSURER})
