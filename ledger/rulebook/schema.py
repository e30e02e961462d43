"""What a rulebook may say. Amounts are in major units of the currency that they belong to."""

from collections.abc import Callable, Iterable
from datetime import date, time
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator, model_validator

from ledger.calendar import BusinessDays
from ledger.keys import LayerName
from ledger.rulebook.concepts import Fencing, Scope, Source, Traits, Until
from ledger.rulebook.last_resort import LastResort
from ledger.rulebook.layers import HOUSE_PAYMENT, UNCOVERED, BaseLayer, Layer
from ledger.rulebook.section import Days, Section
from ledger.rulebook.treasury import Collateral, Exits, Interest, MonthDay, Percent, Requirements, Sizing, Transition
from ledger.values import Currency, Frozen, NotNegative, Positive, Text, Word

Year = Annotated[int, Field(ge=1971, le=2200)]


class Calendar(Section):
    """The house's time zone and closing days."""

    zone: str = Field(description="The time zone of every date and deadline")
    country: str | None = Field(None, description="Whose public holidays are copied into the book when it is opened")
    subdivision: str | None = Field(None, description="The part of that country")
    categories: tuple[str, ...] = Field(("public",), description="The kinds of holiday that close the banks")
    every_year: tuple[MonthDay, ...] = Field((), description="Further closing days, as MM-DD")
    first_year: Year = Field(1990, description="The calendar's first year")
    last_year: Year = Field(2089, description="The calendar's last year")
    closed: tuple[date, ...] = Field((), description="Every closing day other than weekends")

    @field_validator("zone")
    @classmethod
    def _zone_exists(cls, zone: str) -> str:
        try:
            ZoneInfo(zone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("write a time zone such as Europe/Stockholm") from None
        return zone

    @model_validator(mode="after")
    def _years_are_in_order(self) -> Self:
        if self.last_year < self.first_year:
            raise ValueError(f"last_year ({self.last_year}) is before first_year ({self.first_year})")
        return self


class Service(Section):
    """A market or fund with accounts of its own."""

    currency: Currency
    minimum: NotNegative = Field(description="The least requirement of a member")
    percent_of_others: Positive | None = Field(None, description="Makes it a fund whose requirement follows the others")
    fund_amount: Positive | None = Field(None, description="The fund's size, if the rulebook fixes it")
    floor: NotNegative | None = Field(None, description="The least size of the fund")
    buffer_percent: Percent | None = Field(None, description="The buffer added, in per cent of the cover 2 funds")
    usual_buffer_percent: Percent | None = Field(None, description="A larger buffer is for volatile markets only")
    max_buffer_percent: Percent | None = Field(None, description="The largest buffer")
    volume_percent: Percent | None = Field(None, description="The part of a member's weight that follows its volume")
    transition_percent: Percent | None = Field(
        None, description="Requirements are this part of average margin, until they first come to the fund amount"
    )

    @model_validator(mode="after")
    def _buffer_is_allowed(self) -> Self:
        if (self.buffer_percent or 0) > (most := self.max_buffer_percent or 0):
            raise ValueError(f"buffer_percent ({self.buffer_percent}) is more than max_buffer_percent ({most})")
        return self


class Category(Section):
    """A class of member."""

    minimum: NotNegative | None = Field(None, description="Replaces the service's minimum")
    funded_by: Literal["self", "sponsor", "house", "nobody"] = Field("self", description="Who contributes for it")
    sponsored: bool = Field(False, description="It is admitted with a sponsor")
    separate: bool = Field(False, description="Nothing of its own crosses from one service to another")


class Membership(Section):
    """Who may be admitted."""

    default_category: Word | None = Field(None, description="The category of a member admitted without one")
    house_contributes: bool = Field(False, description="The house has requirements and contributions like a member")


class Tranche(Section):
    """A part of the house's own capital."""

    currency: Currency | None = Field(None, description="Makes it one tranche that all services share")
    refill_days: Days | None = Field(None, description="Business days in which the house refills what was realised")
    opens_window: bool = Field(False, description="Its use opens the window in which refills are ring-fenced")
    floor: NotNegative | dict[Word, NotNegative] = Field({}, description="Its least size; by service unless shared")
    fixed: dict[Word, NotNegative] = Field({}, description="By service: the sum on top of dedicated own resources")
    dedicated: dict[Word, NotNegative] = Field({}, description="By service: the house's dedicated own resources")
    percent_of_capital: Percent | None = Field(
        None, description="Its size over all services, in per cent of capital_requirement; split by the funds' sizes"
    )
    capital_requirement: NotNegative | None = Field(None, description="The house's risk-based capital requirement")
    capital_currency: Currency = Field("EUR", description="The currency of capital_requirement")
    completes_cover: bool = Field(False, description="It is sized so that all resources cover the two largest")


class Releases(Section):
    """How a member gets back an excess."""

    cut_off: time | None = Field(None, description="A request made before this is answered the same business day")
    settle_days: Days = Field(description="Business days from approval to payment")


class RateTerms(Section):
    """How exchange rates are used."""

    max_age_days: Days = Field(description="A command that needs an older rate is refused")


class Losses(Section):
    """How losses are recorded and revised."""

    increase: Literal["true-up", "certificate"] = Field("true-up", description="How a larger loss is realised")
    excluded_transactions: bool = Field(False, description="Part of a loss may be barred from the fund")
    same_day_together: bool = Field(False, description="Defaults of one day are run together, even if realised apart")


class Interim(Section):
    """The interim period that follows a default."""

    days: Days = Field(description="Calendar days after the declaration")
    max_days: Days | None = Field(
        None, description="Later defaults extend a period so far; without it each has its own"
    )
    per_service: bool = Field(True, description="Each service has its own periods")

    @model_validator(mode="after")
    def _limit_is_no_shorter(self) -> Self:
        if self.max_days is not None and self.max_days < self.days:
            raise ValueError(f"max_days ({self.max_days}) is less than days ({self.days})")
        return self


class Replenishment(Section):
    """How the fund is filled again after a draw."""

    due_days: Days = Field(description="Business days from the request")
    within_period: bool = Field(False, description="Only within an interim period, and at most the requirement in it")
    max_percent: Positive | None = Field(None, description="A request may reset requirements up to this per cent")
    ring_fence: Literal["period", "own-default"] = Field(description="What the new money is kept from")
    house_window_days: Days | None = Field(None, description="House refills are fenced so long, not for the period")
    ended_by_guarantee: bool = Field(False, description="Use of a member's guarantee ends its duty to replenish")


class Recovery(Section):
    """The order in which recovered money goes back."""

    order: tuple[tuple[Word, ...], ...] = Field(description="The levels that are repaid, first to last")
    net_of_costs: bool = Field(True, description="Costs may be deducted")
    insurer_share: bool = Field(False, description="A sum payable to the insurer may be taken out first")
    pooled: bool = Field(False, description="A recovery is shared over all services, whichever it names")
    not_to_defaulters: tuple[Word, ...] = Field((), description="Layers in which a party now in default gets nothing")
    assignment: bool = Field(False, description="A member may have its part of the claim assigned to it")
    due_days: Days = Field(description="Business days in which a share is paid out")

    @property
    def levels(self) -> list[tuple[str, ...]]:
        """The order, with what the house has paid of an uncovered loss next after what is still uncovered."""
        index = next(index for index, level in enumerate(self.order) if UNCOVERED in level) + 1
        return [*self.order[:index], (HOUSE_PAYMENT,), *self.order[index:]]

    def repays(self, layer: LayerName) -> bool:
        return any(layer in level for level in self.levels)


class Amendments(Section):
    """The notice that a change of parameters needs."""

    notice_days: Days = Field(description="Calendar days' notice of a change; a shorter notice needs a reason")
    parameters: tuple[Text, ...] = Field(description="The parameters whose change needs it, by their keys")


class Rulebook(Frozen):
    """A house's rules as parameters. A book keeps its own copy."""

    is_recurrent: ClassVar[bool] = True

    name: Word
    title: Text
    edition: Text
    calendar: Calendar
    services: dict[Word, Service] = Field(min_length=1)
    membership: Membership
    categories: dict[Word, Category] = {}
    tranches: dict[Word, Tranche] = {}
    requirements: Requirements
    sizing: Sizing | None = None
    collateral: Collateral | None = None
    exits: Exits | None = None
    interest: Interest | None = None
    transition: Transition | None = None
    releases: Releases
    rates: RateTerms
    losses: Losses
    waterfall: tuple[Layer, ...] = Field(min_length=2)
    interim: Interim | None = None
    replenishment: Replenishment | None = None
    recovery: Recovery
    last_resort: LastResort = LastResort.model_construct()  # to validate it would build its schema at every start
    amendments: Amendments | None = None

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.calendar.zone)

    @cached_property
    def business_days(self) -> BusinessDays:
        return BusinessDays(frozenset(self.calendar.closed), self.calendar.first_year, self.calendar.last_year)

    @cached_property
    def markets(self) -> tuple[str, ...]:
        """The services in which members clear and losses arise."""
        return tuple(name for name, service in self.services.items() if service.percent_of_others is None)

    def with_closing_days(self, days: Iterable[date]) -> "Rulebook":
        """The same rulebook with these in place of its own."""
        return self.with_tables(calendar=self.calendar.model_copy(update={"closed": tuple(days)}))

    def with_tables(self, **changed: object) -> "Rulebook":
        """The same rulebook but for these. A plain copy would keep what it has worked out from the old ones."""
        tables: dict[str, Any] = {name: getattr(self, name) for name in type(self).model_fields} | changed
        return Rulebook.model_construct(**tables)

    def parameter(self, key: str) -> object:
        """The value under a key of `--set`, such as `interim.days`. KeyError if there is none."""
        value: object = self
        for step in key.split("."):
            if value is self.waterfall:
                value = {layer.name: layer for layer in self.waterfall}
            if isinstance(value, Frozen):
                value = {name: getattr(value, name) for name in type(value).model_fields}
            if not isinstance(value, dict):
                raise KeyError(key)
            value = value[step]
        return value

    @property
    def margin_layer(self) -> BaseLayer:
        """Every waterfall opens with the defaulter's margin."""
        return self.waterfall[0]

    def layers(self, trait: Callable[[Traits], object]) -> list[BaseLayer]:
        """Those that have a trait, in the order of their use."""
        return [layer for layer in self.waterfall if trait(layer.traits)]

    def layer_names(self, trait: Callable[[Traits], object]) -> set[LayerName]:
        return {layer.name for layer in self.layers(trait)}

    def fed_by(self, source: Source) -> list[BaseLayer]:
        return self.layers(lambda traits: traits.source is source)

    @cached_property
    def has_one_fund(self) -> bool:
        """Whether the contributions to all services form one fund."""
        return bool(self.layers(lambda traits: traits.is_fund and traits.pool.scope is Scope.ONE_SUM))

    @cached_property
    def fencing(self) -> Fencing | None:
        """None where nobody has to replenish."""
        if (rules := self.replenishment) is None:
            return None
        until = Until.FOR_GOOD if rules.ring_fence == "own-default" else Until.PERIOD_ENDS
        has_window = until is Until.PERIOD_ENDS and rules.house_window_days is not None
        return Fencing(
            contributions=until,
            capital=Until.WINDOW_CLOSES if has_window else until,
            window_days=rules.house_window_days,
            window_opened_by=frozenset(name for name, tranche in self.tranches.items() if tranche.opens_window),
        )
