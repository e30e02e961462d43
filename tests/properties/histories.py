"""Random histories under any rulebook. Amounts are aimed with the book's own views, as an operator's would be."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple

from tests.properties.desk import RATES

CENT = Decimal("0.01")


class House(NamedTuple):
    """`unit` is the smallest requirement drawn, in euros. A shared tranche has no service."""

    services: tuple
    unit: int
    tranches: tuple = ()
    shared: tuple = ()
    categories: tuple = (None,)


HOUSES = {
    "nasdaq": House(("financial", "commodity", "seafood"), 100_000, ("junior", "senior")),
    "nasdaq-2012": House(("financial", "commodity"), 200_000, (), ("junior", "senior"), (None,) * 4 + ("separate",)),
    "oslo": House(("clearing",), 1_400_000, ("equity",), categories=("dcm", "gcm")),
    "lch": House(("swapclear", "exchange", "repoclear"), 8_000_000),
    "ice": House(("fo", "cds", "fx"), 1_000_000, ("initial", "fund"), ("investment-loss", "custodial-loss")),
}
PAID_WITH = {
    **dict.fromkeys(("replenishment", "contribution"), "contribute"),
    **{"guarantee": "pay-guarantee", "redistribution": "pay-redistribution", "cash-call": "pay-cash-call"},
}


class Story:
    def __init__(self, desk, random):
        self.desk, self.random, self.house = desk, random, HOUSES[desk.rulebook]
        self.now, self.rated = datetime.combine(date(2025, random.randint(1, 6), random.randint(1, 28)), time(8)), None
        self.services = self.house.services[: random.choice([1, 2, 3])]
        self.members, self.defaulters, self.losses = {}, [], {}
        self.say("set-rate", currency="SEK", rate=str(RATES["SEK"]))
        self.currency = desk.currencies

    def row(self, command, **fields):
        self.now += timedelta(seconds=10)
        given = {name: str(value) for name, value in fields.items() if value is not None}
        return {"at": self.now.isoformat(), "ref": self.now.strftime("%y%j-%H%M%S"), "command": command, **given}

    def say(self, command, **fields):
        """The row's reference, if the book took it."""
        row = self.row(command, **fields)
        return row["ref"] if self.desk.record(row) else None

    def chance(self, percent):
        return self.random.randrange(100) < percent

    def part(self, amount, low=0, high=100):
        return max(1, self.random.randint(int(amount * low), int(amount * high))) * CENT

    def size(self, service):
        """Round figures make ties and odd ones make remainders."""
        unit = self.house.unit * RATES[self.currency[service]]
        return (unit * self.random.randint(1, 4)).quantize(CENT) if self.chance(40) else self.part(unit, 100, 600)

    def survivors(self, service=None):
        alive = (name for name in self.members if name not in self.defaulters)
        return [name for name in alive if service in (None, *self.members[name])]

    def open_fund(self):
        self.rates()
        rows, first = [], self.services[0]
        for name in "ABCDEF"[: self.random.randint(4, 6)]:
            self.members[name] = [service for service in self.services if service == first or self.chance(70)]
            category = self.random.choice(self.house.categories)
            for service in self.members[name]:
                size, own = self.size(service), {"member": name, "service": service}
                rows += [self.row("admit", category=category, **own), self.row("require", amount=size, **own)]
                rows.append(self.row("contribute", amount=size if self.chance(50) else self.part(size, 70, 170), **own))
            if "mutual" in self.currency:
                rows.append(self.row("contribute", member=name, service="mutual", amount=self.part(self.size(first))))
        for tranche in self.house.tranches:
            rows += [self.row("fund-capital", tranche=tranche, service=s, amount=self.size(s)) for s in self.services]
        rows += [self.row("fund-capital", tranche=tranche, amount=self.size(first)) for tranche in self.house.shared]
        assert self.desk.record(*rows), self.desk.refused[-1]
        if self.desk.rulebook == "nasdaq-2012" and self.chance(50):
            self.say("require", member="HOUSE", service=first, amount=self.size(first))
            self.say("contribute", member="HOUSE", service=first, amount=self.size(first))
        if self.desk.rulebook == "oslo" and self.chance(70):
            self.say("fund-capital", tranche="equity", service=first, amount=90_000_000)

    def rates(self):
        if not self.rated or (self.now - self.rated).days > 4:
            self.rated = self.now
            for currency in sorted(set(self.currency.values()) - {"EUR"}) if len(self.house.services) > 1 else ():
                self.say("set-rate", currency=currency, rate=RATES[currency])

    def wait(self, days=None):
        self.now = (self.now + timedelta(days or self.random.choice([1, 1, 2, 3, 7, 14, 29, 31]))).replace(hour=8)
        self.rates()

    def declare(self, service=None):
        if len(self.survivors()) > 2 and self.survivors(service):
            name = self.random.choice(self.survivors(service))
            if self.say("declare-default", member=name):
                self.defaulters.append(name)
                return name
        return None

    def depth(self, service):
        rows = self.desk.view("balances")
        return sum(row.held + row.required for row in rows if row.service in (service, "") or not self.house.tranches)

    def lose(self, name, service, amount, **fields):
        if self.say("record-loss", member=name, service=service, amount=amount, **fields):
            self.losses[name, service] = amount

    def default(self):
        if name := self.declare():
            margins = self.chance(60)
            if self.chance(30):
                self.wait(self.random.randint(1, 4))
            for service in self.members[name]:
                band = self.random.choice([(0, 8), (8, 25), (20, 50), (20, 50), (50, 100), (90, 170)])
                amount = self.part(self.depth(service), *band)
                excluded = self.part(amount, 0, 40) if self.desk.rulebook == "lch" and self.chance(25) else None
                self.lose(name, service, amount, margin=self.size(service) if margins else None, excluded=excluded)
            if self.chance(35):
                self.collateral(name)
            if self.chance(30):
                self.insure(name)
            if self.chance(85) and self.say("realise") and self.chance(50):
                self.replenish()

    def collateral(self, name):
        service = self.random.choice(self.members[name])
        fields = {"member": name, "amount": self.size(service), "currency": self.currency[service]}
        return self.say("record-collateral", **fields) or self.say("record-collateral", service=service, **fields)

    def insure(self, name=None):
        service, name = self.services[0], name or self.random.choice(self.defaulters or ["A"])
        if self.desk.rulebook == "lch":
            self.say("insure", amount=self.size(service), attachment=self.size(service))
            self.say("pledge", member=self.random.choice(self.survivors()), amount=self.size(service))
        if self.desk.rulebook == "ice":
            self.say("receive-insurance", member=name, service=service, amount=self.size(service))

    def revise(self):
        if self.losses:
            (name, service), loss = self.random.choice(list(self.losses.items()))
            if self.chance(20):
                self.collateral(name)
            else:
                self.lose(name, service, 0 if self.chance(8) else self.part(loss or self.size(service), 20, 170))
            self.say("realise")

    def replenish(self):
        for service in self.currency:
            if service in (*self.services, "mutual"):
                self.say("request-replenishment", service=service, percent=self.random.choice([*[None] * 4, 80, 130]))
        if self.chance(70):
            self.pay()

    def call(self):
        for service in self.services:
            self.say("call-guarantee", service=service)

    def pay(self, *kinds, percent=70):
        for debt in self.desk.view("obligations"):
            if debt.outstanding and debt.kind in (kinds or [debt.kind]) and self.chance(percent):
                amount = debt.outstanding if self.chance(percent) else self.part(debt.outstanding, 10, 105)
                fields = {"service": debt.service or None, "amount": amount}
                if debt.kind == "capital-refill":
                    self.say("fund-capital", tranche=debt.tranche, **fields)
                elif debt.kind in PAID_WITH and debt.service:
                    self.say(PAID_WITH[debt.kind], member=debt.party, **fields)
                elif debt.kind != "release":
                    self.say("record-payment", kind=debt.kind, member=debt.party, currency=debt.currency, **fields)

    def adjust(self):
        name = self.random.choice(self.survivors())
        service = self.random.choice(self.members[name])
        self.say(self.random.choice(["require", "contribute"]), member=name, service=service, amount=self.size(service))

    def release(self):
        rich = [row for row in self.desk.view("balances", tranche="contribution") if row.held > row.required]
        if rich:
            row = self.random.choice(rich)
            amount = self.part(row.held - row.required, 30, 105)
            ref = self.say("request-release", member=row.party, service=row.service, amount=amount)
            if ref and self.chance(85) and self.say("approve-release", target=ref) and self.chance(40):
                self.say("settle-release", target=ref)

    def answer(self):
        for row in self.desk.taken("request-release")[-3:]:
            self.say(self.random.choice(["approve", "settle", "settle", "reject"]) + "-release", target=row["ref"])

    def recover(self):
        if waiting := self.desk.view("recoveries"):
            row = self.random.choice(waiting)
            total = sum(r.outstanding for r in waiting if (r.defaulter, r.service) == (row.defaulter, row.service))
            amount = self.part(total + 100, 5, 120)
            fields = {"service": row.service} if self.chance(75) else {"currency": row.currency}
            deduction = "insurer_share" if self.desk.rulebook == "lch" else "costs"
            fields[deduction] = self.part(amount, 1, 10) if self.chance(25) else None
            self.say("recover", member=row.defaulter, amount=amount, **fields)

    def prioritise(self):
        if self.defaulters:
            for name in self.random.sample(self.survivors(), 2):
                fields = {"defaulter": self.defaulters[-1], "service": self.random.choice(self.members[name])}
                self.say("set-priority", member=name, rank=self.random.randint(1, 2), **fields)

    def assign(self):
        if self.losses:
            name, service = self.random.choice(list(self.losses))
            self.say("assign-claim", defaulter=name, service=service, member=self.random.choice(self.survivors()))

    def steps(self):
        everyday = {self.wait: 5, self.adjust: 1, self.release: 2, self.answer: 1, self.pay: 3}
        crisis = {self.default: 4, self.revise: 3, self.replenish: 1, self.call: 2, self.recover: 3}
        return everyday | crisis | {self.insure: 0.5, self.prioritise: 0.5, self.assign: 0.3}

    def tell(self, length=18):
        """Yields after each step, for the caller to look at the book."""
        self.open_fund()
        self.default()
        for step in self.random.choices(list(self.steps()), list(self.steps().values()), k=length):
            yield
            step()
        yield
