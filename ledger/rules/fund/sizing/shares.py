"""From margin to each participant's requirement."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from ledger.derived.averages import Window, last_business_days
from ledger.derived.fund_amount import proportion
from ledger.events.working import Figure, Working
from ledger.keys import ByParty, Party, ServiceName
from ledger.money import pro_rata, to_minor
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.treasury import Sizing
from ledger.rules.fund.requirements import minimum
from ledger.workings import figures, methods
from ledger.workings.audiences import FigureKey


def _to_places(number: Fraction, places: int) -> Decimal:
    return Decimal(f"{round(number * 10**places)}e-{places}")


class SizingBasis(NamedTuple):
    """The method that a calculation came to use, and what it started from."""

    method: str
    inputs: Sequence[Figure] = ()
    percent: Decimal | None = None


class Calculation:
    """One service's calculation. Each method gives exact amounts, and notes its steps for `explain`."""

    def __init__(
        self,
        state: State,
        service: ServiceName,
        rules: Sizing,
        window: Window,
        parties: Sequence[Party],
        reduced_by: int,
    ) -> None:
        self.state = state
        self.service = service
        self.rules = rules
        self.window = window
        self.parties = parties
        self.currency = state.currency(service)
        self.own = state.rulebook.services[service]
        self.scales = {party: proportion(state, party, reduced_by) for party in parties}
        self.minimums = {
            party: minimum(state, member, service, self.scales[party]) if member.funder == party else 0
            for party in parties
            for member in [state.members[party]]
        }
        self.details: ByParty[list[Figure]] = {party: [] for party in parties}
        self.margins: ByParty[Fraction] = {}
        self.volumes: ByParty[Fraction] = {}

    def note(self, party: Party, key: FigureKey, amount: Fraction | int | None = None, **rest: Any) -> None:
        """Add a figure to the party's working. An amount is shown to the nearest minor unit."""
        self.details[party].append(key(**rest) if amount is None else key(round(amount), self.currency, **rest))

    def average(self, successors: Mapping[Party, Party]) -> None:
        """A retiring member's figures count as those of its successor."""
        window = self.window
        by_volume = bool(self.own.volume_percent)
        self.margins = dict.fromkeys(self.parties, Fraction(0))
        self.volumes = dict(self.margins)
        for party in sorted({*self.parties, *successors}):
            heir = successors.get(party, party)
            self.margins[heir] += window.margin(party, self.rules)
            self.volumes[heir] += window.volume(party) if by_volume else 0
            if heir != party:
                self.note(heir, figures.SUCCESSOR_OF, name=party)
        for party in self.parties:
            self.note(party, figures.AVERAGE_MARGIN, self.margins[party])
            if missing := window.days - sum(1 for _ in window.totals(party)):
                self.note(party, figures.MISSING_MARGIN_DAYS, count=missing, out_of=window.days)
            if by_volume:
                self.note(party, figures.AVERAGE_VOLUME, number=_to_places(self.volumes[party], 2))
                if not window.has_volume(party):
                    self.note(party, figures.MISSING_VOLUME)

    def highest_average(self, percent: Decimal) -> ByParty[Fraction]:
        """Days without open positions are left out of each average."""
        amounts = dict.fromkeys(self.parties, Fraction(0))
        for count in self.rules.average_days:
            first = last_business_days(self.state.rulebook, self.window.last, count)
            window = Window(self.state, self.service, first, self.window.last)
            for party in self.parties:
                totals = list(window.totals(party))
                if margins := [total for total in totals if total]:
                    average = Fraction(sum(margins), len(margins))
                    self.note(party, figures.AVERAGE_OVER_DAYS, average, count=len(margins), out_of=count)
                    amounts[party] = max(amounts[party], average * Fraction(percent) / 100)
                elif totals:
                    self.note(party, figures.NO_POSITIONS, out_of=count)
                else:
                    self.note(party, figures.MISSING_MARGIN, count=count)
        for party, amount in amounts.items():
            self.note(party, figures.PERCENT_OF_HIGHEST, amount, number=percent)
        return amounts

    def percent_of_average(self, percent: Decimal) -> ByParty[Fraction]:
        return {party: self.margins[party] * Fraction(percent) / 100 * self.scales[party] for party in self.parties}

    def shares(self, fund: int, among: Sequence[Party], of: Sequence[Party]) -> ByParty[Fraction]:
        """The fund shared `among` these, as it falls on those `of` them. A reduced fund is each member's own."""
        weights = self._weights(among)
        found: ByParty[Fraction] = {}
        for scale in {self.scales[party] for party in of}:
            exact = self.rules.discount or self.rules.round_up_to or scale != 1
            split = {} if exact else pro_rata(fund, weights)
            shares = {p: fund * scale * weights[p] if exact else Fraction(split.get(p, 0)) for p in among}
            discounts = self._discounts(shares, scale) if self.rules.discount else {}
            for party in (party for party in of if self.scales[party] == scale):
                self.note(party, figures.SIZING_WEIGHT, number=_to_places(weights[party] * 100, 6))
                if scale != 1:
                    self.note(party, figures.BINDING_FUND_AMOUNT, fund * scale)
                self.note(party, figures.SIZING_SHARE, shares[party])
                if discounts.get(party):
                    self.note(party, figures.DISCOUNT, discounts[party])
                found[party] = shares[party] - discounts.get(party, 0)
        return found

    def _weights(self, among: Sequence[Party]) -> ByParty[Fraction]:
        part = Fraction(self.own.volume_percent or 0) / 100
        margin = sum(self.margins[p] for p in among)
        volume = sum(self.volumes[p] for p in among)
        if not margin:
            raise self.window.lacks_margin(self.rules.clause)
        if part and not volume:
            message = f"no member's volume in {self.service} is recorded {self.window}; give it in record-margin"
            raise Refusal("volume-is-missing", message, clause=self.own.cite("volume_percent"), field="service")
        return {
            p: (1 - part) * self.margins[p] / margin + (part * self.volumes[p] / volume if part else 0) for p in among
        }

    def _discounts(self, shares: Mapping[Party, Fraction], scale: Fraction) -> ByParty[Fraction]:
        """One pass: a member that the discount takes below the minimum pays the minimum, and nobody else pays less."""
        least = {party: minimum(self.state, self.state.members[party], self.service, scale) for party in shares}
        above = {party: share for party, share in shares.items() if share > least[party]}
        surplus = sum(least[party] - share for party, share in shares.items() if party not in above)
        total = sum(above.values())
        return {party: surplus * share / total for party, share in above.items()}

    def rounded(self, party: Party, amount: Fraction) -> int:
        amount = max(amount, Fraction(self.minimums[party]))
        step = to_minor(self.rules.round_up_to, self.currency) if self.rules.round_up_to else None
        return ceil(amount / step) * step if step else round(amount)

    def finish(self, amounts: Mapping[Party, Fraction]) -> ByParty[int]:
        """The house's adjustment, then the minimum, then rounding."""
        results = {}
        for party, amount in sorted(amounts.items()):
            if adjustment := self.state.members[party].adjustments.get(self.service, 0):
                self.note(party, figures.ADJUSTMENT, adjustment)
            if amount + adjustment < self.minimums[party]:
                self.note(party, figures.MINIMUM, self.minimums[party])
            results[party] = self.rounded(party, amount + adjustment)
        return results

    def working(self, basis: SizingBasis, results: ByParty[int]) -> Working:
        rules = self.rules
        window = self.window
        inputs = [*basis.inputs, figures.WINDOW(first=window.first, last=window.last, count=window.days)]
        if rules.segregated_percent != 100:
            inputs.append(figures.SEGREGATED_PERCENT(number=rules.segregated_percent))
        if rules.round_up_to:
            inputs.append(figures.ROUNDING_STEP(to_minor(rules.round_up_to, self.currency), self.currency))
        return Working(
            key=basis.method,
            riders=(methods.MODEL_IS_ASSUMED,) if rules.assumes("method") else (),
            parameter=basis.percent,
            subject="requirement",
            step="sizing",
            clause=rules.clause,
            service=self.service,
            currency=self.currency,
            inputs=tuple(inputs),
            results=results,
            details={party: tuple(self.details[party]) for party in results},
        )
