"""Random nasdaq journals. Amounts are aimed with the model's own figures, so that every layer is reached."""

from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from tests.model.arithmetic import CURRENCY, MINIMUM
from tests.model.fund import REVERSE_ORDER, Fund
from tests.model.records import Refused, Undecided


def money(cents):
    return str(Decimal(max(1, int(cents))).scaleb(-2))


class Story:
    def __init__(self, random):
        self.random = random
        self.fund = Fund()
        self.rows = []
        self.now = datetime.combine(date(2025, random.randint(1, 6), random.randint(1, 28)), time(8))
        self.rated = None
        self.services = random.sample(sorted(CURRENCY), random.choice([1, 1, 2, 3]))

    def say(self, command, **fields):
        self.now += timedelta(minutes=1)
        given = {name: value for name, value in fields.items() if value is not None}
        self.rows.append({"at": self.now.isoformat(timespec="minutes"), "command": command, **given})
        with suppress(Refused):
            self.fund.apply(self.rows[-1])

    def chance(self, percent):
        return self.random.randrange(100) < percent

    def part(self, cents, low=0, high=100):
        return self.random.randint(cents * low // 100, cents * high // 100)

    def some_of(self, cents):
        return money(cents if self.chance(70) else self.part(cents, 10, 110))

    def size(self, service):
        """Round figures make ties and odd ones make remainders."""
        unit = MINIMUM[service]
        return unit * self.random.randint(1, 4) if self.chance(40) else self.part(unit, 100, 900)

    def survivors(self):
        return [key for key in self.fund.required if key[0] not in self.fund.defaults]

    def open_fund(self):
        for member in "ABCDEFG"[: self.random.randint(4, 7)]:
            for service in self.services:
                if service == self.services[0] or self.chance(75):
                    size = self.size(service)
                    self.say("admit", member=member, service=service)
                    self.say("require", member=member, service=service, amount=money(size))
                    paid = size if self.chance(50) else self.part(size, 80, 180)
                    self.say("contribute", member=member, service=service, amount=money(paid))
        for service in self.services:
            for tranche in ("junior", "senior"):
                if self.chance(92):
                    self.say("fund-capital", tranche=tranche, service=service, amount=money(self.size(service)))

    def wait(self):
        """A few days, or to the edge of a period or window."""
        edges = [period[1] for service in self.services for period in self.fund.periods(service)]
        edges += [window.last_day for window in self.fund.windows.values()]
        ahead = [gap for edge in edges for near in (-1, 0, 1) if (gap := (edge - self.now.date()).days + near) > 0]
        gap = self.random.choice(ahead if ahead and self.chance(25) else [1, 1, 2, 3, 6])
        self.now = (self.now + timedelta(gap)).replace(hour=8, minute=0)

    def rates(self):
        if self.rated != self.now.date():
            self.rated = self.now.date()
            for currency in ("SEK", "NOK"):
                self.say("set-rate", currency=currency, rate=str(Decimal(self.random.randint(95000, 125000)) / 10000))

    def loss(self, member, service, margins):
        held = sum(amount for account, amount in self.fund.held.items() if account[1] == service)
        required = sum(self.fund.required[key] for key in self.survivors() if key[1] == service)
        low, high = self.random.choice([(0, 5), (5, 25), (20, 50), (20, 50), (50, 100), (80, 105), (95, 125)])
        margin = money(self.size(service)) if margins else None
        amount = money(self.part(held + required, low, high))
        self.say("record-loss", member=member, service=service, amount=amount, margin=margin)

    def collateral(self, member):
        service = self.random.choice(self.services)
        self.say("record-collateral", member=member, amount=money(self.size(service) * 2), currency=CURRENCY[service])

    def default(self):
        names = sorted({member for member, _ in self.survivors()})
        if len(names) > 1:
            member = self.random.choice(names)
            margins = self.chance(70)
            self.say("declare-default", member=member)
            if self.chance(40):
                self.wait()
            for service in self.services:
                if (member, service) in self.fund.required and self.chance(90):
                    self.loss(member, service, margins)
            if self.chance(40):
                self.collateral(member)
            if self.chance(85):
                self.realise()
                if self.chance(50):
                    self.call()
                if self.chance(65):
                    self.replenish()

    def realise(self):
        self.rates()
        self.say("realise")

    def revise(self):
        known = [(name, s, x) for name, d in self.fund.defaults.items() for s, x in d.figures.losses.items()]
        if known:
            member, service, loss = self.random.choice(known)
            if self.chance(20):
                self.collateral(member)
            else:
                self.say("record-loss", member=member, service=service, amount=money(self.part(loss, 20, 140)))
            self.realise()

    def replenish(self):
        for service in self.services:
            percent = self.random.choice([None, None, None, None, "80", "110", "130", "131"])
            self.say("request-replenishment", service=service, percent=percent)
        if self.chance(80):
            self.pay()

    def call(self):
        for service in self.services:
            self.say("call-guarantee", service=service)

    def pay(self):
        for debt in [debt for debt in self.fund.debts if debt.outstanding and self.chance(80)]:
            fields = {"service": debt.service, "amount": self.some_of(debt.outstanding)}
            if debt.kind == "capital-refill":
                self.say("fund-capital", tranche=debt.cause, **fields)
            elif debt.kind == "guarantee":
                self.say("pay-guarantee", member=debt.party, **fields)
            elif debt.kind == "replenishment" and debt.party not in self.fund.defaults:
                self.say("contribute", member=debt.party, **fields)

    def adjust(self):
        member, service = self.random.choice(self.survivors())
        command = self.random.choice(["require", "contribute"])
        self.say(command, member=member, service=service, amount=money(self.size(service)))

    def release(self):
        if rich := [key for key in self.survivors() if self.fund.excess(*key)]:
            (member, service) = self.random.choice(rich)
            ref = f"r{len(self.rows)}"
            amount = money(self.part(self.fund.excess(member, service), 20, 110))
            self.say("request-release", ref=ref, member=member, service=service, amount=amount)
            if self.chance(75):
                self.say("approve-release", target=ref)

    def answer(self):
        if waiting := [ref for ref, release in self.fund.releases.items() if release.outstanding]:
            verb = self.random.choice(["approve", "settle", "settle", "reject"])
            self.say(f"{verb}-release", target=self.random.choice(waiting))

    def recover(self):
        known = [(name, s) for name, d in self.fund.defaults.items() if d.realised for s in d.realised.losses]
        if known:
            member, service = self.random.choice(known)
            waiting = sum(sum(self.fund.to_get_back(member, service, layer).values()) for layer in REVERSE_ORDER)
            amount = self.part(waiting, 5, 130) + 100
            fields = {"service": service} if self.chance(70) or amount > waiting else {"currency": CURRENCY[service]}
            self.rates()
            costs = money(self.part(amount, 1, 10)) if self.chance(30) else None
            self.say("recover", member=member, amount=money(amount), costs=costs, **fields)


def history(random):
    story = Story(random)
    early = {story.default: 5, story.wait: 5, story.replenish: 1, story.call: 2, story.pay: 2, story.adjust: 2}
    early |= {story.release: 3, story.answer: 2, story.revise: random.choice([0, 2, 3])}
    late = early | {story.recover: 6}
    with suppress(Undecided):
        story.open_fund()
        for steps, count in ((early, 14), (late, 10)):
            for step in random.choices(list(steps), list(steps.values()), k=count):
                step()
    return story.rows
