"""Filling the advice of what became of a member's releases, and of what it was paid back on leaving."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.derived.valuation import listing
from ledger.events import Event
from ledger.events.collateral import AssetReturned
from ledger.events.contributions import ReleaseApproved, ReleaseRejected, ReleaseRequested, ReleaseShrunk, Withdrawn
from ledger.events.obligations import ObligationRaised
from ledger.events.returns import WithdrawalReturned
from ledger.money import to_decimal
from projections.notices.matter import AdvisedStep, Matter, ReleaseStage
from projections.notices.walk import NoticeOccasion, Walk


def release(walk: Walk, matter: Matter, covered: list[NoticeOccasion], past: list[NoticeOccasion]) -> None:
    matter.releases = [step for each in covered for event in each.events for step in _steps(walk, each, event)]
    owed = walk.obligations(matter.member)
    matter.payments = [row for row in owed if row.kind in walk.about.payments and row.outstanding]
    matter.holdings = walk.own_rows(matter.member)


def _steps(walk: Walk, occasion: NoticeOccasion, event: Event) -> Iterator[AdvisedStep]:
    day = occasion.at.date()
    if isinstance(event, Withdrawn | WithdrawalReturned):
        stage = ReleaseStage.PAID if isinstance(event, Withdrawn) else ReleaseStage.CAME_BACK
        yield AdvisedStep(day, stage, event.service, event.currency, to_decimal(event.amount, event.currency))
    elif isinstance(event, AssetReturned):
        quantity = to_decimal(event.quantity, event.asset_currency)
        yield AdvisedStep(day, ReleaseStage.RETURNED, event.service, event.asset_currency, quantity, event.asset)
    elif isinstance(event, ReleaseShrunk):
        asked = walk.requests[event.release]
        amount = to_decimal(event.amount, event.currency)
        yield AdvisedStep(day, ReleaseStage.REDUCED, event.service, event.currency, amount, request=_name(asked))
    elif isinstance(event, ReleaseRejected):
        asked = walk.requests[event.release]
        currency, amount = _size(walk, asked, asked.amount)
        yield AdvisedStep(day, ReleaseStage.REJECTED, asked.service, currency, amount, asked.asset, _name(asked))
    elif isinstance(event, ReleaseApproved):
        asked = walk.requests[event.release]
        raised = (each for each in occasion.events if isinstance(each, ObligationRaised))
        currency, amount = _size(walk, asked, sum(each.amount for each in raised if each.id == event.obligation))
        stage = ReleaseStage.APPROVED
        yield AdvisedStep(day, stage, asked.service, currency, amount, asked.asset, _name(asked), event.obligation)


def _size(walk: Walk, asked: ReleaseRequested, value: int) -> tuple[str, Decimal]:
    """Its currency and amount. That of an asset is the nominal amount, whatever its value."""
    if not asked.asset:
        return asked.currency, to_decimal(value, asked.currency)
    currency = listing(walk.history.state, asked.asset).currency
    return currency, to_decimal(asked.quantity, currency)


def _name(asked: ReleaseRequested) -> str:
    return "" if asked.automatic else asked.release
