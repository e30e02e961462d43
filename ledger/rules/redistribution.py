"""Sharing one recovery out, level by level in the rulebook's order."""

from collections.abc import Iterator
from typing import Any

from ledger.events import Event
from ledger.events.recoveries import Redistributed
from ledger.events.working import Working
from ledger.money import pro_rata, show, spread
from ledger.rulebook.layers import ESTATE, InsuranceLayer
from ledger.rules.netting import Netting
from ledger.rules.rates import Rates
from ledger.state import State
from ledger.state.defaults import Instalment, Table, add_to
from ledger.values import INSURER

Owed = list[tuple[tuple[str, ...], dict[str, dict[str, int]]]]  # for each level, by party and layer


def _total(owed: Owed) -> int:
    return sum(sum(layers.values()) for _, parties in owed for layers in parties.values())


class Redistribution:
    """Applies instalments to what was borne. `returned` is changed in place."""

    def __init__(self, state: State, defaulter: str, borne: Table, returned: Table) -> None:
        self.state, self.defaulter, self.borne, self.returned = state, defaulter, borne, returned
        self.working: list[Working] = []

    def _levels(self, instalment: Instalment) -> list[tuple[str, ...]]:
        rulebook = self.state.editions[instalment.edition].rulebook
        order = rulebook.recovery.order
        # An amendment may have added layers since; they come last.
        known = {layer for level in order for layer in level}
        added = [tuple(x for x in level if x not in known) for level in self.state.rulebook.recovery.order]
        # Insurance relieves only the layers that it would have come before.
        kinds = [layer.kind for layer in rulebook.waterfall]
        before = rulebook.waterfall[: kinds.index("insurance") + 1] if instalment.recovered.from_insurer else ()
        spared = {layer.name for layer in before}
        return [kept for level in (*order, *added) if (kept := tuple(x for x in level if x not in spared))]

    def room(self, instalment: Instalment) -> int:
        """All that such an instalment could repay, in its currency."""
        rates, currency = Rates.today(self.state), instalment.recovered.currency
        levels = self._levels(instalment)
        totals = {service: _total(self._owed(service, levels, instalment)) for service in self.borne}
        return sum(rates.convert(total, self.state.currency(service), currency) for service, total in totals.items())

    def apply(self, instalment: Instalment) -> None:
        recovered, rulebook = instalment.recovered, self.state.editions[instalment.edition].rulebook
        rates = Rates(instalment.rates, instalment.day, rulebook.rates, fallback=Rates.today(self.state))
        insurance, levels = tuple(layer.name for layer in rulebook.layers(InsuranceLayer)), self._levels(instalment)
        named = recovered.service and not rulebook.recovery.pooled
        services = [recovered.service] if named else sorted(self.borne)
        rest = recovered.amount - recovered.insurer_share
        rest += self._through([insurance], services, recovered.insurer_share, instalment, rates)
        if rulebook.recovery.pooled:  # each level is repaid over all services before the next
            for level in levels:
                rest = self._through([level], services, rest, instalment, rates)
        else:
            rest = self._through(levels, services, rest, instalment, rates)
        if rest:
            home = recovered.service or self._home(recovered.currency)
            amount = rates.convert(rest, recovered.currency, self.state.currency(home))
            party = INSURER if recovered.from_insurer else self.defaulter
            add_to(self.returned, home, ESTATE, party, amount)
            figures = {"recovered, net of costs": recovered.amount, "left when all are repaid": rest}
            inputs = {label: show(figure, recovered.currency) for label, figure in figures.items()} | rates.noted()
            self._note((ESTATE,), home, instalment, "What is left goes back.", inputs, results={party: amount})

    def _home(self, currency: str) -> str:
        """The service under which a rest without one is shown."""
        services = sorted(self.state.defaults[self.defaulter].losses)
        return next((service for service in services if self.state.currency(service) == currency), services[0])

    def outstanding(self, service: str, level: tuple[str, ...], instalment: Instalment) -> dict[str, dict[str, int]]:
        """By party and layer, what is still to be got back and may be paid from this instalment."""
        barred = self.state.editions[instalment.edition].rulebook.recovery.not_to_defaulters
        found: dict[str, dict[str, int]] = {}
        for layer in level:
            returned = self.returned.get(service, {}).get(layer, {})
            for party, amount in self.borne.get(service, {}).get(layer, {}).items():
                left_out = (service, party) in instalment.assigned or (
                    layer in barred and party in instalment.defaulted
                )
                if not left_out and (left := amount - returned.get(party, 0)) > 0:
                    found.setdefault(party, {})[layer] = left
        return found

    def _owed(self, service: str, levels: list[tuple[str, ...]], instalment: Instalment) -> Owed:
        return [(level, self.outstanding(service, level, instalment)) for level in levels]

    def _through(
        self, levels: list[tuple[str, ...]], services: list[str], amount: int, instalment: Instalment, rates: Rates
    ) -> int:
        """Split `amount` between services by what each has still to get back; return what is left of it."""
        if not amount:
            return 0
        currency = instalment.recovered.currency
        owed = {service: self._owed(service, levels, instalment) for service in services}
        totals = {service: _total(owed[service]) for service in services}
        needs = {s: max(1, rates.convert(n, self.state.currency(s), currency)) for s, n in totals.items() if n}
        parts = spread(amount, needs, needs)
        for service, part in parts.items():
            own = self.state.currency(service)
            left = (
                totals[service] if part == needs[service] else min(totals[service], rates.convert(part, currency, own))
            )
            inputs = {"recovered, net of costs": show(amount, currency)}
            if len(needs) > 1 or own != currency:
                inputs |= {f"still to get back in {s}": show(need, currency) for s, need in needs.items()}
                inputs |= {**rates.noted(), f"share of {service}": show(left, own)}
            for level, parties in owed[service]:
                if left and parties:
                    left -= self._repay(service, level, parties, left, inputs, instalment)
        return amount - sum(parts.values())

    def _repay(
        self,
        service: str,
        level: tuple[str, ...],
        parties: dict[str, dict[str, int]],
        available: int,
        inputs: dict[str, str],
        instalment: Instalment,
    ) -> int:
        weights = {party: sum(layers.values()) for party, layers in sorted(parties.items())}
        amount, currency = min(available, sum(weights.values())), self.state.currency(service)
        shares = pro_rata(amount, weights)
        for party, share in shares.items():
            for layer, part in pro_rata(share, parties[party]).items():
                add_to(self.returned, service, layer, party, part)
        method = "Split by what each party has still to get back at this level."
        inputs = {**inputs, "left for this level": show(available, currency)}
        self._note(level, service, instalment, method, inputs, amount=amount, weights=weights, results=shares)
        return amount

    def _note(
        self,
        level: tuple[str, ...],
        service: str,
        instalment: Instalment,
        method: str,
        inputs: dict[str, str],
        **figures: Any,
    ) -> None:
        self.working.append(
            Working(
                subject="recovery",
                step=", ".join(level),
                clause=self.state.editions[instalment.edition].rulebook.recovery.clause,
                service=service,
                defaulter=self.defaulter,
                currency=self.state.currency(service),
                method=method,
                inputs={"recovered on": str(instalment.day), **inputs},
                **figures,
            )
        )

    def changes(self, netting: Netting) -> Iterator[Event]:
        """The difference from what the book has given back so far."""
        before = self.state.defaults[self.defaulter].returned
        layers = [*(layer for level in self.state.rulebook.recovery.order for layer in level), ESTATE]
        for service in sorted({*before, *self.returned}):
            for layer in layers:
                old, new = before.get(service, {}).get(layer, {}), self.returned.get(service, {}).get(layer, {})
                amounts = {p: change for p in sorted({*old, *new}) if (change := new.get(p, 0) - old.get(p, 0))}
                for party, amount in amounts.items():
                    netting.of(self.defaulter, service, party).returned += amount
                if amounts:
                    yield Redistributed(
                        defaulter=self.defaulter,
                        service=service,
                        layer=layer,
                        clause=self.state.rulebook.recovery.clause,
                        currency=self.state.currency(service),
                        amounts=amounts,
                    )
