"""The tables for days without a default: deadlines, sizing, collateral, exits and interest."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ledger.rulebook.section import Days, Section
from ledger.values import Currency, NotNegative, Positive


def _month_day(text: str) -> str:
    try:
        return f"{date.fromisoformat(f'2001-{text}'):%m-%d}"
    except ValueError:
        raise ValueError("write a day that every year has, as MM-DD") from None


MonthDay = Annotated[str, AfterValidator(_month_day)]
Percent = Annotated[NotNegative, Field(le=100)]
AssetKind = Literal["cash", "debt", "guarantee", "other"]
LONGEST_LOOK_BACK = 366  # days, for which the state keeps stress results


class Requirements(Section):
    """When a notified requirement must be met."""

    notice_days: Days = Field(description="Fewest business days from a notice until the money is due")
    contribution_days: tuple[MonthDay, ...] = Field(
        (), description="Requirements fall due on these days, as MM-DD, or on the next business day"
    )
    pause_days: Days | None = Field(
        None,
        le=60,
        description="No contribution day in an interim period, nor so many business days after it or an additional day",
    )
    cut_off: time | None = Field(None, description="The time of day by which a requirement must be met")
    direct_debit_minutes: Days | None = Field(None, description="What is lacking so long before is debited")
    additional_days: Days | None = Field(None, description="Business days to meet an additional requirement")
    new_member_days: Days | None = Field(None, description="The same, for a new member")
    new_member_for: Days = Field(0, description="Business days for which a member is new")
    repay_excess: bool = Field(False, description="A calculation pays back what is held above the new requirement")
    postponement: bool = Field(False, description="After a default the house may put off the adjustment")


class Sizing(Section):
    """How the fund and each member's requirement are calculated."""

    method: Literal["pro-rata", "percent-of-margin"] = Field("pro-rata", description="How margin gives a requirement")
    months: int = Field(3, ge=1, le=24, description="Pro rata: margin is averaged over so many months")
    quarter_days: tuple[MonthDay, ...] = Field((), description="Pro rata: or from one of these days to the next")
    segregated_percent: Percent = Field(Decimal(100), description="The weight of a segregated account's margin")
    discount: bool = Field(False, description="What the minimum adds to some is taken off the others, once")
    margin_percent: Positive | None = Field(None, description="Per cent of margin: the percentage")
    average_days: tuple[Annotated[Days, Field(ge=1)], ...] = Field(
        (), description="Per cent of margin: the highest average over so many business days counts"
    )
    month_end: bool = Field(False, description="Requirements are to be set at the end of each month")
    round_up_to: Positive | None = Field(None, description="Requirements are rounded up to a multiple of this")
    cover: Literal["one", "two"] | None = Field(
        None, description="Sized from stress: for the largest or the next two; or also, with capital, the two largest"
    )
    stress_days: int | None = Field(
        None, ge=1, le=LONGEST_LOOK_BACK, description="The worst stress result of so many calendar days counts"
    )
    retiring_apart: bool = Field(False, description="Other members are sized without those who have given notice")
    reduced_by_use: bool = Field(False, description="Fund amounts and minimums fall by the contributions applied")

    @model_validator(mode="after")
    def _method_has_its_days(self) -> Self:
        if self.method == "percent-of-margin" and not self.average_days:
            raise ValueError("percent-of-margin needs average_days")
        if self.stress_days and not self.cover:
            raise ValueError("stress_days is for a fund that is sized from stress, so it needs cover")
        return self


class Collateral(Section):
    """What may be deposited in place of cash."""

    kinds: tuple[AssetKind, ...] = Field((), description="What may be listed, besides a service's own currency")
    currencies: tuple[Currency, ...] = Field((), description="Cash that is eligible at no haircut until it is listed")
    notice_days: Days = Field(0, description="Calendar days' notice of a change that lowers an asset's value")
    deficit_days: Days | None = Field(None, description="Business days from a deficit call")
    max_price_age_days: Days = Field(7, description="A command that needs an older price is refused")
    cash_alternative_days: Days | None = Field(
        None, description="Business days in which a member may pay cash in place of assets that were realised"
    )


class Exits(Section):
    """How a member leaves, and when it is repaid."""

    answer_days: Days | None = Field(None, description="A notice not rejected in so many business days is effective")
    release: Literal["exit-date", "contribution-day"] = Field(
        "exit-date", description="When contributions are released; the member answers for defaults declared until then"
    )
    late_days: Days = Field(0, description="An exit fewer business days before the next notification is late")
    late_wait_days: Days | None = Field(
        None, description="A late exit waits so many calendar days; without it, one more contribution day"
    )
    after_interim: bool = Field(False, description="An exit within an interim period waits for that period's end")
    retention: bool = Field(False, description="The house may keep back cover for earlier defaults")


class Interest(Section):
    """Paid to members on their contributions."""

    spread_percent: NotNegative = Field(description="Percentage points above the reference rate")
    round_up_to: Positive | None = Field(None, description="The reference rate is first rounded up to a multiple")
    year_days: int = Field(ge=360, le=366, description="The days in a year")
    due_days: Days = Field(description="Business days until accrued interest is paid")


class Transition(Interest):
    """Charged to members on requirements that they meet late, until the transition ends."""

    last_day: date = Field(description="The last day of the transition period")
    notice_days: Days = Field(description="Business days before the due day by which a member asks for funding")
