"""Daily margin figures, from which requirements are sized."""

from collections.abc import Iterator

from ledger.commands.margins import RecordMargin
from ledger.events import Event
from ledger.events.margins import MarginRecorded
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import in_currency, participant
from ledger.state import State


@decides(RecordMargin)
def _record_margin(state: State, command: RecordMargin, occasion: Occasion) -> Iterator[Event]:
    participant(state, command.member, command.service)
    currency = state.currency(command.service)
    yield MarginRecorded(
        party=command.member,
        service=command.service,
        currency=currency,
        amount=in_currency(state, command.amount, command.currency, currency),
        account=command.account,
        volume=command.volume,
    )
