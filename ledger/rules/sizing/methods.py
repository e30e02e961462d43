"""From margin to each participant's requirement."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil

from ledger.events.working import Working
from ledger.money import pro_rata, show, to_minor
from ledger.refusals import Refusal
from ledger.rulebook.treasury import Sizing
from ledger.rules.requirements import minimum
from ledger.rules.sizing.averages import Window
from ledger.state import State
from ledger.state.margins import last_business_days
from ledger.state.sizing import proportion, reduction
from ledger.values import plain

MISSING = "MISSING"  # the label under which a working names the figures that it lacked


def _digits(number: Fraction, places: int) -> str:
    return format(Decimal(f"{round(number * 10**places)}e-{places}"), ",f")


class Calculation:
    """One service's calculation. Each method gives exact amounts, and notes its steps for `explain`."""

    def __init__(self, state: State, service: str, rules: Sizing, window: Window, parties: Sequence[str]) -> None:
        self.state, self.service, self.rules, self.window, self.parties = state, service, rules, window, parties
        self.currency, self.own = state.currency(service), state.rulebook.services[service]
        reduced_by = reduction(state)
        self.scales = {party: proportion(state, party, reduced_by) for party in parties}
        self.minimums = {
            party: minimum(state, member, service, self.scales[party]) if member.funder == party else 0
            for party in parties
            for member in [state.members[party]]
        }
        self.details: dict[str, dict[str, str]] = {party: {} for party in parties}
        self.margins: dict[str, Fraction] = {}
        self.volumes: dict[str, Fraction] = {}

    def note(self, party: str, label: str, amount: Fraction | int) -> None:
        self.details[party][label] = show(round(amount), self.currency)

    def flag(self, party: str, what: str) -> None:
        own = self.details[party]
        own[MISSING] = f"{own[MISSING]}; {what}" if MISSING in own else what

    def average(self, successors: Mapping[str, str]) -> None:
        """A retiring member's figures count as those of its successor."""
        window, by_volume = self.window, bool(self.own.volume_percent)
        self.margins = dict.fromkeys(self.parties, Fraction(0))
        self.volumes = dict(self.margins)
        for party in sorted({*self.parties, *successors}):
            heir = successors.get(party, party)
            self.margins[heir] += window.margin(party, self.rules)
            self.volumes[heir] += window.volume(party) if by_volume else 0
            if heir != party:
                self.details[heir][f"takes over the weights of {party}"] = "yes"
        for party in self.parties:
            self.note(party, "average margin", self.margins[party])
            if missing := window.days - sum(1 for _ in window.totals(party)):
                self.flag(party, f"margin on {missing} of {window.days} days, counted as 0")
            if by_volume:
                self.details[party]["average volume"] = _digits(self.volumes[party], 2)
                if not window.has_volume(party):
                    self.flag(party, "all volume, counted as 0")

    def highest_average(self, percent: Decimal) -> dict[str, Fraction]:
        """Days without open positions are left out of each average."""
        amounts = dict.fromkeys(self.parties, Fraction(0))
        for count in self.rules.average_days:
            first = last_business_days(self.state.rulebook, self.window.last, count)
            window = Window(self.state, self.service, first, self.window.last)
            for party in self.parties:
                totals = list(window.totals(party))
                if figures := [total for total in totals if total]:
                    average = Fraction(sum(figures), len(figures))
                    shown = f"{show(round(average), self.currency)}; days with positions: {len(figures)}"
                    self.details[party][f"average over {count} days"] = shown
                    amounts[party] = max(amounts[party], average * Fraction(percent) / 100)
                elif totals:
                    self.details[party][f"average over {count} days"] = "no positions"
                else:
                    self.flag(party, f"all margin of the last {count} days")
        for party, amount in amounts.items():
            self.note(party, f"{plain(percent)} per cent of the highest", amount)
        return amounts

    def percent_of_average(self, percent: Decimal) -> dict[str, Fraction]:
        return {party: self.margins[party] * Fraction(percent) / 100 * self.scales[party] for party in self.parties}

    def shares(self, fund: int, among: Sequence[str], of: Sequence[str]) -> dict[str, Fraction]:
        """The fund shared `among` these, as it falls on those `of` them. A reduced fund is each member's own."""
        weights, found = self._weights(among), dict[str, Fraction]()
        for scale in {self.scales[party] for party in of}:
            exact = self.rules.discount or self.rules.round_up_to or scale != 1
            split = {} if exact else pro_rata(fund, weights)
            shares = {p: fund * scale * weights[p] if exact else Fraction(split.get(p, 0)) for p in among}
            discounts = self._discounts(shares, scale) if self.rules.discount else {}
            for party in (party for party in of if self.scales[party] == scale):
                self.details[party]["weight"] = f"{_digits(weights[party] * 100, 6)} per cent"
                if scale != 1:
                    self.note(party, "fund amount that binds it", fund * scale)
                self.note(party, "share", shares[party])
                if discounts.get(party):
                    self.note(party, "discount", discounts[party])
                found[party] = shares[party] - discounts.get(party, 0)
        return found

    def _weights(self, among: Sequence[str]) -> dict[str, Fraction]:
        part = Fraction(self.own.volume_percent or 0) / 100
        margin, volume = sum(self.margins[p] for p in among), sum(self.volumes[p] for p in among)
        if not margin:
            raise self.window.lacks_margin(self.rules.clause)
        if part and not volume:
            message = f"no member's volume in {self.service} is recorded {self.window}; give it in record-margin"
            raise Refusal("volume-is-missing", message, clause=self.own.cite("volume_percent"), field="service")
        return {
            p: (1 - part) * self.margins[p] / margin + (part * self.volumes[p] / volume if part else 0) for p in among
        }

    def _discounts(self, shares: Mapping[str, Fraction], scale: Fraction) -> dict[str, Fraction]:
        """One pass: a member that the discount takes below the minimum pays the minimum, and nobody else pays less."""
        least = {party: minimum(self.state, self.state.members[party], self.service, scale) for party in shares}
        above = {party: share for party, share in shares.items() if share > least[party]}
        surplus = sum(least[party] - share for party, share in shares.items() if party not in above)
        total = sum(above.values())
        return {party: surplus * share / total for party, share in above.items()}

    def rounded(self, party: str, amount: Fraction) -> int:
        amount = max(amount, Fraction(self.minimums[party]))
        step = to_minor(self.rules.round_up_to, self.currency) if self.rules.round_up_to else None
        return ceil(amount / step) * step if step else round(amount)

    def finish(self, amounts: Mapping[str, Fraction]) -> dict[str, int]:
        """The house's adjustment, then the minimum, then rounding."""
        results = {}
        for party, amount in sorted(amounts.items()):
            if adjustment := self.state.members[party].adjustments.get(self.service, 0):
                self.note(party, "the house's adjustment", adjustment)
            if amount + adjustment < self.minimums[party]:
                self.note(party, "lifted to the minimum", self.minimums[party])
            results[party] = self.rounded(party, amount + adjustment)
        return results

    def working(self, method: str, inputs: Mapping[str, str], results: dict[str, int]) -> Working:
        rules = self.rules
        notes = {"window": f"{self.window}; days with margin: {self.window.days}"}
        if rules.segregated_percent != 100:
            notes["segregated accounts count"] = f"{plain(rules.segregated_percent)} per cent"
        if rules.round_up_to:
            notes["rounded up to"] = show(to_minor(rules.round_up_to, self.currency), self.currency)
        return Working(
            subject="requirement",
            step="sizing",
            clause=rules.clause,
            service=self.service,
            currency=self.currency,
            method=method + (" The rule text gives no model; this one is assumed." if rules.assumes("method") else ""),
            inputs={**inputs, **notes},
            results=results,
            details={party: self.details[party] for party in results},
        )
