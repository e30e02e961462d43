"""The few kinds of layer from which every waterfall is made."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ledger.rulebook.section import Days, Section
from ledger.values import NotNegative, Word

UNCOVERED = "uncovered"
ESTATE = "estate"
Multiple = NotNegative | dict[Word, NotNegative]


class BaseLayer(Section):
    name: Word
    replenished: bool = Field(False, description="Takes only ring-fenced money, and only for a subsequent default")


class MarginLayer(BaseLayer):
    """The defaulter's realised margin collateral."""

    kind: Literal["margin"]


class DefaulterLayer(BaseLayer):
    """The defaulter's own contributions."""

    kind: Literal["defaulter"]
    pooled: bool = Field(False, description="Its services are drawn pro rata, not each for its own loss first")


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


class MembersLayer(BaseLayer):
    """Survivors' contributions."""

    kind: Literal["members"]
    fund: Word | None = Field(None, description="A fund that serves every service; otherwise the service's own")
    pooled: bool = Field(False, description="All services form one fund")
    alongside: Word | None = Field(None, description="A house tranche that ranks with the members")
    weights: Literal["held", "held-at-declaration", "required-at-declaration"] = Field(
        "held", description="With required-at-declaration, a member owes what its collateral does not cover"
    )
    spill: bool = Field(False, description="What one member cannot bear goes to the others, not to the next layer")
    defaulters_surplus: bool = Field(False, description="What other defaulters have left after their own loss counts")
    earlier_defaulter_months: int | None = Field(None, ge=0, le=120, description="An earlier defaulter counts so long")
    spares_sponsor: bool = Field(False, description="The defaulter's sponsor is left out")
    priority: bool = Field(False, description="Auction priority groups are used one after another")
    attachment: Literal["below", "above"] | None = Field(None, description="The side of the policy's attachment")


class CallsLayer(BaseLayer):
    """Guarantees or assessments: unfunded, and split by requirement. Caps are multiples of the requirement."""

    kind: Literal["calls"]
    due_days: Days = Field(description="Business days from the demand")
    cap_per_default: Multiple | None = Field(None, description="Cap for each default")
    cap_per_period: Multiple | None = Field(None, description="Cap over an interim period")
    cap_per_window: Multiple | None = Field(None, description="Cap over the defaults of window_business_days")
    window_business_days: Days = Field(0, description="Business days, ending on the day of the declaration")
    cap_fixed_at_first_use: bool = Field(False, description="The period's cap keeps the requirement of its first use")
    less_replenished: bool = Field(False, description="The period's cap falls by what was replenished")
    priority: bool = Field(False, description="Auction priority groups are used one after another")

    @model_validator(mode="after")
    def _window_has_a_length(self) -> Self:
        if self.cap_per_window is not None and not self.window_business_days:
            raise ValueError("cap_per_window needs window_business_days")
        return self


class InsuranceLayer(BaseLayer):
    """A policy's cover above its attachment, or only the proceeds in hand."""

    kind: Literal["insurance"]
    source: Literal["policy", "proceeds"]
    same_day: bool = Field(False, description="Defaults of one day share the proceeds by their shortfalls")
    relevant_days: Days | None = Field(None, description="Late proceeds go back only to defaults so many days older")


class PledgesLayer(BaseLayer):
    """Other guarantees that members have given, each up to its amount."""

    kind: Literal["pledges"]
    due_days: Days = Field(description="Business days from the demand")


class OwnAccountLayer(BaseLayer):
    """The house's own money, not set aside beforehand."""

    kind: Literal["own-account"]
    cap_per_default: NotNegative | None = Field(None, description="Without it the house bears all that is left")


class JuniorisedLayer(BaseLayer):
    """The contributions of close-out providers whose bids did not comply."""

    kind: Literal["juniorised"]
    service: Word
    floor_percent: NotNegative = Field(description="Least weight and maximum, in per cent of the requirement")


class BackstopLayer(BaseLayer):
    """What a tool of last resort has raised for one default."""

    kind: Literal["backstop"]
    tool: Literal["cash-call", "gains-haircut", "termination"]
    tranche: Word | None = Field(None, description="For a cash call: a house tranche, or contribution")


Layer = Annotated[
    MarginLayer
    | DefaulterLayer
    | HouseLayer
    | MembersLayer
    | CallsLayer
    | InsuranceLayer
    | PledgesLayer
    | OwnAccountLayer
    | JuniorisedLayer
    | BackstopLayer,
    Field(discriminator="kind"),
]


def clause_of_uncovered(waterfall: Sequence[BaseLayer]) -> str:
    return f"after {[layer for layer in waterfall if not isinstance(layer, BackstopLayer)][-1].clause}"
