"""What an advice says of a write-off, a set-off, a closed estate, a readmission or a merger."""

from collections.abc import Iterator

from interfaces.documents.notice_parts import defaulters_named, holdings
from interfaces.documents.paper import Block, Heading, PaperTable, Text, words
from ledger import History
from ledger.events import Event
from ledger.events.base import PartyAmount
from ledger.events.endings import DebtSetOff, DebtWrittenOff, DefaultEnded, RecoveryGivenUp
from ledger.events.mergers import ClaimsPassedOn, HoldingPassedOn, MembersMerged
from ledger.events.obligations import ObligationMet
from ledger.money import to_decimal
from projections.notices.matter import Matter


def advice(history: History, matter: Matter) -> Iterator[Block]:
    for sentence in dict.fromkeys(filter(None, (_sentence(history, event) for _, event in matter.advised))):
        yield Text(sentence)
    yield Text("This advice asks for no payment. Any other sum that you owe stays due as it was notified.")
    rows = [
        (when, what, event.currency, to_decimal(abs(event.amount), event.currency))
        for when, event in matter.advised
        if isinstance(event, PartyAmount) and (what := _described(event))
    ]
    if rows:
        yield Heading("What has changed")
        yield PaperTable(("Day", "What", "", "Amount"), rows, wide=1)
    yield from holdings(matter)


def _sentence(history: History, event: Event) -> str:
    match event:
        case DebtWrittenOff() if event.amount > 0:
            return "We have written off a sum that you owed. It earns you no share of any recovery."
        case DebtWrittenOff():
            return "A sum that we had written off has been met after all, and the write-off is taken back."
        case DebtSetOff():
            own = (
                " Any rest has gone towards the loss on your default." if history.state.in_default(event.party) else ""
            )
            return f"We have set what we owed you against what you owed us, so no money changes hands.{own}"
        case RecoveryGivenUp():
            return (
                f"We expect no more from the estate of {defaulters_named(history, [event.defaulter])}, and have "
                "written off what you had still to get back. Should more come in, you will have your share of it."
            )
        case DefaultEnded():
            return "Your default has ended, and you are readmitted. A notice of requirement says what you must pay in."
        case MembersMerged():
            return (
                f"{defaulters_named(history, [event.party])} has merged into you. Its holdings, requirements, "
                "obligations and rights to recoveries are yours, and each obligation keeps its payment reference. "
                "Any contribution or replenishment that it owed is yours too, on top of the debts that are listed here."
            )
    return ""


def _described(event: PartyAmount) -> str:
    where = f", {event.service}" if event.service else ""
    match event:
        case DebtWrittenOff():
            return f"{words(event.kind)}{where}: {'written off' if event.amount > 0 else 'owed again'}"
        case ObligationMet():
            return f"{words(event.kind)}{where}: set off\n{event.id}"
        case RecoveryGivenUp():
            return f"Not recovered from {event.defaulter}{where}: written off"
        case HoldingPassedOn():
            return f"{'Cash' if event.asset == event.currency else event.asset}{where}: taken over"
        case ClaimsPassedOn():
            return f"{'Debts' if event.amount > 0 else 'Claims'}, net{where}: taken over"
    return ""
