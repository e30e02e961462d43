"""Daily margin and stress exposures, from which the fund and the requirements are sized, and K_CCP."""

from collections.abc import Iterator

from ledger.commands.disclosure import RecordKccp
from ledger.commands.margins import RecordExposure, RecordMargin
from ledger.events import Event
from ledger.events.disclosure import KccpRecorded
from ledger.events.margins import ExposureRecorded, MarginRecorded
from ledger.records.fund import State
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import in_currency, needs_revision, participant, service_named
from ledger.values import in_plain_form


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
        volume=None if command.volume is None else in_plain_form(command.volume),
    )


@decides(RecordExposure)
def _record_exposure(state: State, command: RecordExposure, occasion: Occasion) -> Iterator[Event]:
    participant(state, command.member, command.service)
    currency = state.currency(command.service)
    amount = max(0, in_currency(state, command.amount, command.currency, currency))
    yield ExposureRecorded(
        party=command.member, service=command.service, currency=currency, amount=amount, scenario=command.scenario
    )


@decides(RecordKccp)
def _record_kccp(state: State, command: RecordKccp, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, command.verb)
    currency = service_named(state, command.service).currency
    amount = in_currency(state, command.amount, command.currency, currency)
    yield KccpRecorded(service=command.service, currency=currency, amount=amount)
