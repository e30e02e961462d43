"""Sharing recoveries out, level by level in the rulebook's order."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from decimal import Decimal
from itertools import chain, takewhile
from typing import Any, NamedTuple

from ledger.derived.defaults import ahead_of_the_estate, borne, home_of, instalment_now
from ledger.events import Event
from ledger.events.recoveries import Recovered, Redistributed
from ledger.events.working import Figure, Working
from ledger.keys import ByLayer, ByParty, CurrencyCode, LayerName, Party, ServiceName
from ledger.money import changes_between, pro_rata, spread
from ledger.records.defaults import Instalment, Table, add_to
from ledger.records.fund import State
from ledger.revising import revised
from ledger.rulebook.concepts import Bearer, Funded
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, ESTATE
from ledger.rulebook.schema import Rulebook
from ledger.rules.deciding import Occasion
from ledger.rules.defaults.netting import Netting
from ledger.rules.rates import Rates
from ledger.values import INSURER
from ledger.workings import figures, methods

Level = tuple[LayerName, ...]  # layers that are repaid together


class OwedAtLevel(NamedTuple):
    """What each party has still to get back in the layers of one level, in one service."""

    level: Level
    parties: ByParty[ByLayer[int]]

    @property
    def weights(self) -> ByParty[int]:
        return {party: sum(layers.values()) for party, layers in sorted(self.parties.items())}

    @property
    def total(self) -> int:
        return sum(self.weights.values())


@revised
def crosses_services(state: State, defaulter: Party) -> bool:
    """Whether what a recovery leaves in one service goes to the others before anything goes to the estate."""
    return not state.members[state.defaults[defaulter].party].separate


@revised
def in_order_of_relief(state: State, levels: list[Level]) -> list[Level]:
    """Late proceeds repay what was withheld (ICE Rule 914(j)), then cover what is open, and then relieve the layers."""
    withheld = state.rulebook.layer_names(lambda traits: traits.funded is Funded.IN_LAST_RESORT)
    return sorted(levels, key=lambda level: (withheld.isdisjoint(level), set(BEYOND_THE_WATERFALL).isdisjoint(level)))


@revised
def is_repaid_before_the_estate(state: State, party: Party) -> bool:
    """For an insurer whose proceeds came late, a gainer in default, and a party that contributed for the defaulter."""
    return True


@revised
def beyond_assignment(state: State, outstanding: int, assigned: int) -> int:
    """What a party has come to bear since its claim was assigned is still the house's to recover for it."""
    return outstanding - assigned


class Redistribution:
    """Applies instalments to what was borne of one default, on top of what has been `returned` already."""

    def __init__(self, state: State, defaulter: Party, borne: Table, returned: Table) -> None:
        self.state = state
        self.defaulter = defaulter
        self.borne = borne
        self.returned = deepcopy(returned)
        self.workings: list[Working] = []
        self.borrowed: list[dict[CurrencyCode, Decimal]] = []  # for each instalment: the rates that it lacked

    def room(self, instalment: Instalment) -> int:
        """All that such an instalment could repay, in its currency."""
        rates = self.rates_of(instalment)
        room = 0
        for service in self.borne:
            total = sum(self._owed(service, level, instalment).total for level in self._levels(instalment))
            room += rates.convert(total, self.state.currency(service), instalment.recovered.currency)
        return room

    def apply(self, instalment: Instalment) -> None:
        """The insurer's share comes first, then the levels, and what is left goes back."""
        recovered = instalment.recovered
        rulebook = self._rulebook(instalment)
        rates = self.rates_of(instalment)
        pooled = rulebook.recovery.pooled
        services = [recovered.service] if recovered.service and not pooled else sorted(self.borne)
        insurance = tuple(layer.name for layer in rulebook.layers(lambda traits: traits.bearer is Bearer.INSURER))
        rest = recovered.amount - recovered.insurer_share
        rest += self._through([insurance], services, recovered.insurer_share, instalment, rates)
        levels = self._levels(instalment)
        # Where recoveries are pooled, each level is repaid over all services before the next.
        for together in [[level] for level in levels] if pooled else [levels]:
            rest = self._through(together, services, rest, instalment, rates)
        if crosses_services(self.state, self.defaulter):
            rest = self._through(levels, sorted(self.borne), rest, instalment, rates)
        if rest and not recovered.from_insurer:
            rest = self._repay_the_barred(rest, instalment, rates)
            rest = self._repay_others(rest, instalment, rates)
        self.borrowed.append(rates.borrowed)
        if rest:
            self._give_back(rest, instalment, rates)

    def changes(self, netting: Netting) -> Iterator[Event]:
        """The difference from what the book has given back so far."""
        before = self.state.defaults[self.defaulter].returned
        rules = self.state.rulebook.recovery
        for service in sorted({*before, *self.returned}):
            for layer in (*chain.from_iterable(rules.levels), ESTATE):
                old = before.get(service, {}).get(layer, {})
                amounts = changes_between(old, self.returned.get(service, {}).get(layer, {}))
                for party, amount in amounts.items():
                    netting.of(self.defaulter, service, party).returned += amount
                if amounts:
                    yield Redistributed(
                        defaulter=self.defaulter,
                        service=service,
                        layer=layer,
                        clause=rules.clause,
                        currency=self.state.currency(service),
                        amounts=amounts,
                    )

    def rates_of(self, instalment: Instalment) -> Rates:
        terms = self._rulebook(instalment).rates
        return Rates(instalment.rates, instalment.day, terms, fallback=Rates.today(self.state))

    def _rulebook(self, instalment: Instalment) -> Rulebook:
        return self.state.editions[instalment.edition].rulebook

    def _levels(self, instalment: Instalment) -> list[Level]:
        """Layers that an amendment has added since come last. Insurance relieves only the layers after its own."""
        rulebook = self._rulebook(instalment)
        known = set(chain.from_iterable(rulebook.recovery.levels))
        added = [tuple(name for name in level if name not in known) for level in self.state.rulebook.recovery.levels]
        spared: set[LayerName] = set()
        if instalment.recovered.from_insurer:
            bearers = [layer.traits.bearer for layer in rulebook.waterfall]
            spared = {layer.name for layer in rulebook.waterfall[: bearers.index(Bearer.INSURER) + 1]}
        levels = (tuple(name for name in level if name not in spared) for level in (*rulebook.recovery.levels, *added))
        found = [level for level in levels if level]
        return in_order_of_relief(self.state, found) if instalment.recovered.from_insurer else found

    def _owed(self, service: ServiceName, level: Level, instalment: Instalment) -> OwedAtLevel:
        """Left out are a claim that has been assigned, and a defaulter where the rulebook bars it."""
        not_to_defaulters = self._rulebook(instalment).recovery.not_to_defaulters
        assigned = self.state.defaults[self.defaulter].assigned.get(service, {})
        parties: ByParty[ByLayer[int]] = {}
        for layer in level:
            returned = self.returned.get(service, {}).get(layer, {})
            for party, amount in self.borne.get(service, {}).get(layer, {}).items():
                is_barred = layer in not_to_defaulters and party in instalment.defaulted
                left = amount - returned.get(party, 0)
                if party in instalment.assigned.get(service, ()):
                    left = beyond_assignment(self.state, left, assigned.get(layer, {}).get(party, 0))
                if left > 0 and not is_barred:
                    parties.setdefault(party, {})[layer] = left
        return OwedAtLevel(level, parties)

    def _through(
        self, levels: list[Level], services: list[ServiceName], amount: int, instalment: Instalment, rates: Rates
    ) -> int:
        """Split `amount` between services by what each has still to get back. Returns what is left of it."""
        if not amount:
            return 0
        currency = instalment.recovered.currency
        owed = {service: [self._owed(service, level, instalment) for level in levels] for service in services}
        totals = {service: sum(each.total for each in owed[service]) for service in services}
        needs = {
            s: max(1, rates.convert(total, self.state.currency(s), currency)) for s, total in totals.items() if total
        }
        parts = spread(amount, needs, needs)
        for service, part in parts.items():
            own = self.state.currency(service)
            left = totals[service]
            if part < needs[service]:
                left = min(left, rates.convert(part, currency, own))
            inputs = [figures.RECOVERED(amount, currency)]
            if len(needs) > 1 or own != currency:
                inputs += [figures.OUTSTANDING_IN_SERVICE(need, currency, service=s) for s, need in needs.items()]
                inputs += [*rates.noted(), figures.SHARE_OF_SERVICE(left, own, service=service)]
            for at_level in owed[service]:
                if left and at_level.parties:
                    left -= self._repay(service, at_level, left, inputs, instalment)
        return amount - sum(parts.values())

    def _repay(
        self, service: ServiceName, owed: OwedAtLevel, available: int, inputs: list[Figure], instalment: Instalment
    ) -> int:
        """Returns what the level took."""
        amount = min(available, owed.total)
        shares = pro_rata(amount, owed.weights)
        for party, share in shares.items():
            for layer, part in pro_rata(share, owed.parties[party]).items():
                add_to(self.returned, service, layer, party, part)
        inputs = [*inputs, figures.LEFT_FOR_LEVEL(available, self.state.currency(service))]
        split = {"amount": amount, "weights": owed.weights, "results": shares}
        self._note(owed.level, service, instalment, methods.BY_OUTSTANDING, inputs, split)
        return amount

    def _repay_the_barred(self, rest: int, instalment: Instalment, rates: Rates) -> int:
        """A party in default loses its rank (ICE Rule 914(j)(i)), but not to the estate. Returns what is left."""
        still_barred = [party for party in instalment.defaulted if not is_repaid_before_the_estate(self.state, party)]
        barring = self._rulebook(instalment).recovery.not_to_defaulters
        levels = [level for level in self._levels(instalment) if not set(barring).isdisjoint(level)]
        return self._through(levels, sorted(self.borne), rest, instalment._replace(defaulted=still_barred), rates)

    def _repay_others(self, rest: int, instalment: Instalment, rates: Rates) -> int:
        """Those whom no level repays, and who come before the estate. Returns what is left."""
        earlier = takewhile(lambda each: each is not instalment, self.state.defaults[self.defaulter].instalments)
        currency = instalment.recovered.currency
        ahead = ahead_of_the_estate(self.state, self.defaulter, self.borne, earlier, self.returned)
        for service, party, owed in ((s, *each) for s, parties in ahead.items() for each in parties.items()):
            if not (rest and is_repaid_before_the_estate(self.state, party)):
                continue
            own = self.state.currency(service)
            need = rates.convert(owed, own, currency)
            amount = owed if rest >= need else rates.convert(rest, currency, own)
            inputs = [figures.LEFT_FOR_LEVEL(rest, currency), *rates.noted()]
            add_to(self.returned, service, ESTATE, party, amount)
            self._note((ESTATE,), service, instalment, methods.BEFORE_THE_ESTATE, inputs, {"results": {party: amount}})
            rest = max(0, rest - need)
        return rest

    def _give_back(self, rest: int, instalment: Instalment, rates: Rates) -> None:
        """To the defaulter's estate, or to the insurer if it came from there."""
        recovered = instalment.recovered
        home = recovered.service or home_of(self.state, self.state.defaults[self.defaulter], recovered.currency)
        amount = rates.convert(rest, recovered.currency, self.state.currency(home))
        party = INSURER if recovered.from_insurer else self.state.defaults[self.defaulter].party
        add_to(self.returned, home, ESTATE, party, amount)
        inputs = [
            figures.RECOVERED(recovered.amount, recovered.currency),
            figures.LEFT_FOR_ESTATE(rest, recovered.currency),
            *rates.noted(),
        ]
        self._note((ESTATE,), home, instalment, methods.REST_TO_ESTATE, inputs, {"results": {party: amount}})

    def _note(
        self,
        level: Level,
        service: ServiceName,
        instalment: Instalment,
        method: str,
        inputs: list[Figure],
        split: Mapping[str, Any],
    ) -> None:
        working = Working(
            key=method,
            subject="recovery",
            step=", ".join(level),
            clause=self._rulebook(instalment).recovery.clause,
            service=service,
            defaulter=self.defaulter,
            currency=self.state.currency(service),
            inputs=(figures.RECOVERED_ON(first=instalment.day), *inputs),
            **split,
        )
        self.workings.append(working)


def share_out(state: State, occasion: Occasion, event: Recovered) -> Iterator[Event]:
    name = event.defaulter
    netting = Netting()
    redistribution = Redistribution(state, name, borne(state, name), state.defaults[name].returned)
    redistribution.apply(instalment_now(state, event))
    yield event
    yield from redistribution.changes(netting)
    yield from netting.settle(state, occasion)
    yield from redistribution.workings
