"""Converting between currencies, through the euro."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Self

from ledger.commands.contributions import SetRate
from ledger.events import Event
from ledger.events.contributions import RateSet
from ledger.events.working import Figure
from ledger.keys import CurrencyCode
from ledger.money import EURO, decimals
from ledger.records.fund import State
from ledger.records.positions import Rate
from ledger.refusals import Refusal
from ledger.rulebook.schema import RateTerms
from ledger.rules.deciding import Occasion, decides
from ledger.values import in_plain_form
from ledger.workings import figures


class Rates:
    """The rates known on a day. A run of the past asks `fallback` for a rate that it did not have then."""

    def __init__(self, known: Mapping[str, Rate], day: date, rules: RateTerms, fallback: Self | None = None) -> None:
        self._known = known
        self._day = day
        self._rules = rules
        self._fallback = fallback
        self._used: dict[str, Rate] = {}
        self.borrowed: dict[str, Decimal] = {}

    @classmethod
    def today(cls, state: State) -> Self:
        return cls(state.rates, state.today, state.rulebook.rates)

    def exact(self, amount: int | Fraction, source: str, target: str) -> Fraction:
        if source == target or not amount:
            return Fraction(amount)
        return amount * _cross_rate(self._per_euro(target), self._per_euro(source), decimals(target) - decimals(source))

    def convert(self, amount: int, source: str, target: str) -> int:
        """Rounded half even."""
        return amount if source == target else round(self.exact(amount, source, target))

    def noted(self) -> list[Figure]:
        """The rates used so far, as inputs of a working."""
        return [figures.RATE(currency=currency, number=rate.per_euro) for currency, rate in sorted(self._used.items())]

    def forget(self) -> None:
        self._used.clear()

    def _per_euro(self, currency: CurrencyCode) -> Decimal:
        if currency == EURO:
            return Decimal(1)
        self._used[currency] = self._rate(currency)
        return self._used[currency].per_euro

    def _rate(self, currency: CurrencyCode) -> Rate:
        rate = self._known.get(currency)
        if rate and (self._day - rate.day).days <= self._rules.max_age_days:
            return rate
        if self._fallback:
            rate = self._fallback._rate(currency)
            self.borrowed[currency] = rate.per_euro
            return rate
        if not rate:
            message = f"no rate for {currency} is recorded by {self._day}; record one with set-rate"
            raise Refusal("rate-is-missing", message, clause=self._rules.clause)
        message = f"the rate for {currency} is of {rate.day}, over {self._rules.max_age_days} days before {self._day}"
        raise Refusal("rate-is-stale", message, clause=self._rules.clause)


@lru_cache
def _cross_rate(target: Decimal, source: Decimal, more_decimals: int) -> Fraction:
    """Minor units of the target for one of the source, from the units of each per euro."""
    return Fraction(10) ** more_decimals * Fraction(target) / Fraction(source)


@decides(SetRate)
def _set_rate(state: State, command: SetRate, occasion: Occasion) -> Iterator[Event]:
    if command.currency == EURO and command.rate != 1:
        raise Refusal("euro-has-no-rate", "rates are units per euro, so that of EUR is 1", field="currency")
    yield RateSet(currency=command.currency, rate=in_plain_form(command.rate))
