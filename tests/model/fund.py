"""A second, naive model of the nasdaq rulebook, from the rule text and its readings alone.

`Fund.apply` takes a journal row. Each command is the method of the same name, here or in a base class.
"""

from collections import Counter

from tests.model.arithmetic import CURRENCY, exchange, split
from tests.model.realisation import Realisation
from tests.model.records import Undecided, insist

REVERSE_ORDER = [  # 1.9A.33
    *("uncovered", "replenished-senior", "replenished-fund", "replenished-junior"),
    *("guarantee", "senior", "fund", "junior"),
]


class Fund(Realisation):
    # Recoveries (1.9A.32, .33)

    def to_get_back(self, name, service, layer):
        default = self.defaults[name]
        return {key[2]: x - default.returned[key] for key, x in default.borne.items() if key[:2] == (service, layer)}

    def recover(self, member, amount, service=None, costs=0, currency=None):
        insist(member in self.defaults and self.defaults[member].realised and costs < amount)
        self.defaults[member].recovered.append((amount - costs, service, currency, dict(self.rates)))
        self.share(member, *self.defaults[member].recovered[-1])

    def share(self, member, amount, service, currency, rates):
        if service:
            return self.give_back(member, service, amount)
        open_ = {s: sum(sum(self.to_get_back(member, s, x).values()) for x in REVERSE_ORDER) for s in CURRENCY}
        worth = {s: round(exchange(x, CURRENCY[s], currency, rates)) for s, x in open_.items()}
        if amount > sum(worth.values()):
            raise Undecided("a surplus belongs to no one service")
        for s, share in split(amount, worth).items():
            converted = round(exchange(share, currency, CURRENCY[s], rates))
            self.give_back(member, s, open_[s] if share == worth[s] else converted)
        return None

    def share_again(self, name):
        """1.9A.25(viii) covers recoveries too. How the differences are netted against calls, it does not say."""
        default = self.defaults[name]
        self.netted = True
        default.returned = Counter()
        for instalment in default.recovered:
            self.share(name, *instalment)

    def give_back(self, name, service, amount):
        for layer in REVERSE_ORDER:
            waiting = self.to_get_back(name, service, layer)
            for party, share in split(min(amount, sum(waiting.values())), waiting).items():
                self.defaults[name].returned[service, layer, party] += share
                self.owe("redistribution", party, service, name, self.cancel_call(name, party, service, share))
                amount -= share
        self.defaults[name].returned[service, "estate", name] += amount
