"""Section 1.9A.25 for one default, paragraph by paragraph."""

from collections import Counter
from dataclasses import dataclass

from tests.model.arithmetic import CURRENCY, exchange, pour, split

HOUSE = "HOUSE"


@dataclass
class Position:
    """What a realisation finds. A pot is (party, service, tranche, ring-fenced or not)."""

    pots: Counter
    requirements: dict  # of survivors, by (member, service)
    rates: dict
    fences: dict  # what stands around each ring-fenced pot


class Waterfall:
    """`borne` is by (service, layer, party), in the service's currency. `drawn` is by pot, in the pot's."""

    def __init__(self, defaulter, figures, position, guaranteed, later_in_period):
        self.defaulter = defaulter
        self.position = position
        self.margins = figures.margins
        self.left = dict(figures.losses)
        self.borne = Counter()
        self.drawn = Counter()
        if figures.collateral:
            self.travel("margin", *figures.collateral, self.left)
        self.relevant = [service for service, loss in self.left.items() if loss]

        self.own("defaulter", CURRENCY, fenced=False)  # (i)
        for service in self.relevant:
            self.prefunded(service, "", fenced=False)  # (ii) to (iv)
            self.guarantee(service, guaranteed(service))  # (v)
        later = [service for service in self.relevant if later_in_period(service)]
        self.own("replenished-defaulter", later, fenced=True)  # (vi)
        for service in later:
            self.prefunded(service, "replenished-", fenced=True)
        for service in self.relevant:
            self.cover(service, "uncovered", HOUSE, self.left[service])

    def cover(self, service, layer, party, amount):
        self.borne[service, layer, party] += amount
        self.left[service] -= amount

    def draw(self, pot, amount):
        self.drawn[pot] += amount
        self.position.pots[pot] -= amount

    def has(self, pot):
        return max(0, self.position.pots[pot])

    def travel(self, layer, amount, currency, services):
        """Send the defaulter's money to services by margin requirement, and say how much of it was used."""
        rates = self.position.rates
        needs = {s: round(exchange(self.left[s], CURRENCY[s], currency, rates)) for s in services}
        weights = {s: exchange(margin, CURRENCY[s], currency, rates) for s, margin in self.margins.items()}
        given = pour(amount, weights, needs)
        for s, share in given.items():
            worth = self.left[s] if share == needs[s] else round(exchange(share, currency, CURRENCY[s], rates))
            self.cover(s, layer, self.defaulter, worth if share else 0)
        return sum(given.values())

    def own(self, layer, services, fenced):
        pots = {service: (self.defaulter, service, "contribution", fenced) for service in CURRENCY}
        for service in services:
            if taken := min(self.has(pots[service]), self.left.get(service, 0)):
                self.cover(service, layer, self.defaulter, taken)
                self.draw(pots[service], taken)
        for service, pot in pots.items():  # the text has no order among excesses: that of 1.9A.23
            self.draw(
                pot, self.travel(layer, self.has(pot), CURRENCY[service], [s for s in services if s in self.left])
            )

    def prefunded(self, service, prefix, fenced):
        survivors = [member for member, own in self.position.requirements if own == service]
        for layer, pots in (
            ("junior", {HOUSE: (HOUSE, service, "junior", fenced)}),
            ("fund", {member: (member, service, "contribution", fenced) for member in survivors}),
            ("senior", {HOUSE: (HOUSE, service, "senior", fenced)}),
        ):
            held = {party: self.has(pot) for party, pot in pots.items()}
            for party, share in split(min(self.left[service], sum(held.values())), held).items():
                self.cover(service, prefix + layer, party, share)
                self.draw(pots[party], share)

    def guarantee(self, service, already):
        """1.9A.27 gives the share and 1.9A.28 the cap. What the cap cuts off goes to the next layer."""
        required = {member: amount for (member, own), amount in self.position.requirements.items() if own == service}
        for member, share in split(self.left[service], required).items():
            self.cover(service, "guarantee", member, min(share, max(0, required[member] - already[member])))
