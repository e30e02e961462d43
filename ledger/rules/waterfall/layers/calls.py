"""Guarantees and assessments: unfunded, and split by requirement."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ledger.rulebook.concepts import Allocation, Basis, Bearer, Cap, Funded, Pool, Span, Traits
from ledger.rulebook.layers import BaseLayer
from ledger.rulebook.section import Days
from ledger.rules.waterfall.calling import allocate_calls, still_bridged
from ledger.rules.waterfall.claims import Claim
from ledger.rules.waterfall.run import Run, applies
from ledger.rules.waterfall.unpaid import pass_on_unpaid_calls
from ledger.values import NotNegative, Word

Multiple = NotNegative | dict[Word, NotNegative]


class CallsLayer(BaseLayer):
    """Guarantees or assessments. Caps are multiples of the requirement."""

    kind: Literal["calls"]
    due_days: Days = Field(description="Business days from the demand")
    cap_per_default: Multiple | None = Field(None, description="Cap for each default")
    cap_per_period: Multiple | None = Field(None, description="Cap over an interim period")
    cap_per_window: Multiple | None = Field(None, description="Cap over the defaults of window_business_days")
    window_business_days: Days = Field(0, description="Business days, ending on the day of the declaration")
    cap_fixed_at_first_use: bool = Field(False, description="The period's cap keeps the requirement of its first use")
    less_replenished: bool = Field(False, description="The period's cap falls by what was replenished")
    priority: bool = Field(False, description="Auction priority groups are used one after another")
    contributors_only: bool | None = Field(
        None, description="A member that has never paid into the fund owes none. Default: true with cap_per_period"
    )

    @model_validator(mode="after")
    def _window_has_a_length(self) -> Self:
        if self.cap_per_window is not None and not self.window_business_days:
            raise ValueError("cap_per_window needs window_business_days")
        return self

    def compiled(self) -> Traits:
        caps = []
        if self.cap_per_default is not None:
            caps.append(Cap(Span.DEFAULT, self.cap_per_default))
        if self.cap_per_period is not None:
            caps.append(
                Cap(
                    Span.PERIOD,
                    self.cap_per_period,
                    fixed_at_first_use=self.cap_fixed_at_first_use,
                    less_replenished=self.less_replenished,
                )
            )
        if self.cap_per_window is not None:
            caps.append(Cap(Span.WINDOW, self.cap_per_window, self.window_business_days))
        only = self.cap_per_period is not None if self.contributors_only is None else self.contributors_only
        allocation = Allocation(basis=Basis.REQUIREMENT, contributors_only=only, by_priority=self.priority)
        return Traits(Bearer.MEMBERS, Funded.ON_DEMAND, Pool(), allocation, tuple(caps), due_days=self.due_days)


@applies(CallsLayer)
def _calls(run: Run, layer: CallsLayer, claims: list[Claim]) -> None:
    for claim in claims:
        shares = allocate_calls(run, layer, claim)
        # A call that a haircut stands in for passes on to the haircut's layer, and is still owed.
        bridged = claim.case.bridged
        if claim.service in bridged:
            bridged[claim.service] = still_bridged(run, bridged[claim.service], shares)
            run.bear_all(claim, layer.name, {party: -amount for party, amount in bridged[claim.service].items()})
        pass_on_unpaid_calls(run, layer, claim, shares)
