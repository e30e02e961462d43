"""Histories in one service, made almost only of deep losses, revised figures and money that comes in between them."""

from tests.properties.crossings import Crossings


class LateMoney(Crossings):
    """Amounts are whole multiples of one unit, so that limits are often met exactly."""

    def __init__(self, desk, random):
        super().__init__(desk, random)
        self.service = random.choice(self.services)
        self.services = (self.service,)

    def units(self, low, high):
        return self.random.randint(low, high) * self.house.unit * (10 if self.currency[self.service] != "EUR" else 1)

    def size(self, service):
        return self.units(2, 12)

    def depth(self, service):
        return self.units(70, 70)

    def add_capital(self):
        if tranches := self.house.tranches or self.house.shared:
            service = self.service if self.house.tranches else None
            self.say("fund-capital", tranche=self.random.choice(tranches), service=service, amount=self.units(1, 10))

    def contribute(self):
        name = self.random.choice(self.survivors())
        self.say("contribute", member=name, service=self.service, amount=self.units(1, 14))

    def default(self):
        if (name := self.declare()) and self.chance(85):
            self.figure(name)

    def revise(self):
        self.figure(self.random.choice(self.defaulters))

    def figure(self, name):
        self.lose(name, self.service, self.units(1, 100))
        self.say("realise")

    def request(self):
        self.say("request-replenishment", service=self.service)

    def pay_guarantee(self):
        name = self.random.choice(self.survivors())
        self.say("pay-guarantee", member=name, service=self.service, amount=self.units(1, 3))

    def recover(self):
        self.say("recover", member=self.random.choice(self.defaulters), service=self.service, amount=self.units(1, 30))

    def proceeds(self):
        name = self.random.choice(self.defaulters)
        self.say("receive-insurance", member=name, service=self.service, amount=self.units(1, 60))

    def other_loss(self):
        currency = self.currency[self.service]
        self.say("record-non-default-loss", kind="other", amount=self.units(1, 9), currency=currency)

    def wait(self, days=None):
        super().wait(days or self.random.choice([1, 3, 10, 20, 31, 45]))

    def steps(self):
        figures = {self.default: 3, self.revise: 3, self.realise: 1, self.other_loss: 0.5}
        money = {self.add_capital: 4, self.contribute: 3, self.pay_guarantee: 1, self.recover: 1}
        if self.desk.rulebook == "ice":
            money[self.proceeds] = 3
        return figures | money | {self.request: 1.5, self.call: 1.5, self.wait: 6}
