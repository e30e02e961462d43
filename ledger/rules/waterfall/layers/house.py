"""A tranche of capital that the house has set aside."""

from collections import Counter
from datetime import date, timedelta
from typing import Literal, Self

from pydantic import Field, model_validator

from ledger.keys import AccountKey, account_key
from ledger.records.positions import Stake
from ledger.rulebook.concepts import Allocation, Bearer, Cap, Funded, Pool, Span, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rulebook.section import Days
from ledger.rules.waterfall.claims import Claim, by_service
from ledger.rules.waterfall.pots import by_fund_size, by_loss, pay_from
from ledger.rules.waterfall.run import Run, applies
from ledger.values import HOUSE, NotNegative, Word
from ledger.workings import figures, methods


class HouseLayer(BaseLayer):
    """A prefunded tranche of the house."""

    kind: Literal["house"]
    tranche: Word
    same_day: bool = Field(False, description="Defaults of one day share it by their remaining losses")
    cap_per_day: NotNegative | None = Field(None, description="Most used for the defaults of one day")
    cap_per_window: NotNegative | None = Field(None, description="Most used for the defaults of window_days")
    window_days: Days = Field(0, description="Calendar days, ending on the day of the declaration")

    @model_validator(mode="after")
    def _window_has_a_length(self) -> Self:
        if self.cap_per_window is not None and not self.window_days:
            raise ValueError("cap_per_window needs window_days")
        return self

    def compiled(self) -> Traits:
        caps = []
        if self.cap_per_day is not None:
            caps.append(Cap(Span.DAY, self.cap_per_day))
        if self.cap_per_window is not None:
            caps.append(Cap(Span.WINDOW, self.cap_per_window, self.window_days))
        allocation = Allocation(same_day=self.same_day)
        return Traits(Bearer.HOUSE, Funded.IN_ADVANCE, Pool(capital=self.tranche), allocation, tuple(caps))


_CAP_FIGURES = {Span.DAY: figures.LEFT_OF_DAY_CAP, Span.WINDOW: figures.LEFT_OF_WINDOW_CAP}


@applies(HouseLayer)
def _house(run: Run, layer: HouseLayer, claims: list[Claim]) -> None:
    if run.rulebook.tranches[layer.tranche].currency:
        _from_account(run, layer, account_key(HOUSE, "", layer.tranche), claims)
    else:
        for group in by_service(claims):
            _from_account(run, layer, account_key(HOUSE, group[0].service, layer.tranche), group)


def _from_account(run: Run, layer: HouseLayer, key: AccountKey, claims: list[Claim]) -> None:
    pot = run.purse.available(key, layer)
    if not pot:
        return
    stake = run.position.stakes[key]
    inputs = [figures.AVAILABLE_IN_TRANCHE(pot, stake.currency, name=layer.tranche)]
    for cap in layer.traits.caps:
        left = _left_of(run, layer, cap, stake, claims[0].default.day)
        inputs.append(_CAP_FIGURES[cap.span](left, stake.currency))
        pot = min(pot, left)
    share = by_loss if stake.service else by_fund_size
    riders = (methods.SHARED_BETWEEN_LOSSES,) if len(claims) > 1 else ()
    sharing = share(run, pot, stake.currency, claims)
    pay_from(run, key, layer, sharing, methods.WITHIN_TRANCHE_AND_CAPS, inputs, riders=riders)


def _left_of(run: Run, layer: HouseLayer, cap: Cap, stake: Stake, day: date) -> int:
    """A default that is realised late must also fit the windows of those declared after it."""
    used: Counter[date] = Counter()
    for share in run.earlier(layer):
        for draw in share.draws:
            if draw.service == stake.service:
                used[run.defaults[share.defaulter].day] += draw.amount
    length = timedelta(days=cap.days)
    ends = [day, *(when for when in used if day < when < day + length)]
    most = max(sum(amount for when, amount in used.items() if end - length < when <= end) for end in ends)
    return max(0, cap.sum_in(stake.currency) - most)
