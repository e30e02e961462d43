"""Histories that go on where the waterfall ends."""

from tests.properties.histories import Story


class LastResort(Story):
    def disaster(self):
        """A default beyond every ordinary layer, with its guarantees or assessments called and mostly paid."""
        service = self.random.choice(self.services)
        if name := self.declare(service):
            self.lose(name, service, self.part(self.depth(service), 110, 210))
            self.say("realise")
        self.call()
        self.pay("guarantee", percent=100 if self.chance(70) else 80)

    def uncovered(self):
        rows = self.desk.view("waterfall", layer="uncovered") + self.desk.view("waterfall", layer="gains-haircut")
        if not rows:
            self.disaster()
            rows = self.desk.view("waterfall", layer="uncovered")
        return self.random.choice(rows) if rows else None

    def cash_call(self):
        if row := self.uncovered():
            self.call()
            self.pay("guarantee", percent=100)
            if self.say("open-vote", member=row.defaulter, service=row.service):
                for name in self.survivors(row.service):
                    self.say("vote", member=name, service=row.service, choice="for" if self.chance(90) else "against")
                self.say("close-vote", member=row.defaulter, service=row.service)
                self.pay("cash-call", percent=85)
                self.say("realise")
                self.wait(7)
                for debt in self.desk.view("obligations", kind="cash-call", status="overdue")[:1]:
                    if len(self.survivors()) > 2 and self.say(
                        "find-non-payment", member=debt.party, service=row.service
                    ):
                        self.defaulters.append(debt.party)

    def juniorise(self):
        service = "financial"
        providers = self.survivors(service)[:3]
        for name in providers:
            self.say("appoint-provider", member=name, service=service, amount=self.part(self.size(service), 0, 30))
        if name := self.declare(service):
            loss, margin = self.part(self.depth(service), 25, 70), self.size(service)
            self.lose(name, service, loss, margin=margin)
            for basket in ("B1", "B2"):
                fields = {"amount": self.part(loss, 10, 50), "margin": self.part(margin, 0, 50)}
                self.say("record-basket-loss", member=name, basket=basket, **fields)
                auction = self.say("record-auction", member=name, service=service, basket=basket)
                for bidder in (each for each in providers if self.chance(40)):
                    self.say("record-bid", target=auction, member=bidder, amount=-5, non_compliant=self.chance(30))
            self.say("realise")

    def tear_up(self):
        name = self.random.choice(self.defaulters)
        service, kind = self.members[name][0], self.random.choice(["exchange", "exchange", "bilateral", "netted"])
        own, others = {"service": service, "contract": f"C{len(self.desk.rows)}"}, self.survivors(service)
        sides = {other: self.random.randint(-90, 90) for other in others}
        for other, quantity in sides.items():
            margin = self.size(service) if kind == "netted" else None
            pair = {"member": name, "counterparty": other} if kind == "bilateral" else {"member": other}
            self.say("record-position", quantity=quantity, kind=kind, margin=margin, **pair, **own)
        if kind != "bilateral":
            margin = self.size(service) if kind == "netted" else None
            self.say("record-position", member=name, quantity=-sum(sides.values()), kind=kind, margin=margin, **own)
        for _ in range(2):
            self.say("record-auction", member=name, service=service)
        self.wait(1)
        self.say("notify-tear-up", member=name, service=service, due=self.now.date())
        quantity = self.random.randint(1, 40) if self.chance(40) else None
        self.say("tear-up", member=name, method="model", price=self.part(50), quantity=quantity, **own)

    def haircut(self):
        if row := self.uncovered():
            for _ in range(self.random.randint(1, 3)):
                self.wait(1)
                for name in self.survivors(row.service):
                    flow = self.part(row.amount, 0, 70) * self.random.choice([1, 1, -1])
                    account = self.random.choice(["house", "client"])
                    self.say("record-flow", member=name, service=row.service, amount=flow, account=account)
                self.say("distribute-gains", member=row.defaulter, service=row.service)
            if self.chance(30):
                self.say("end-distribution", member=row.defaulter, service=row.service)

    def terminate(self):
        if row := self.uncovered():
            for name in self.survivors(row.service):
                net = self.part(row.amount, 10, 120) * self.random.choice([1, 1, 1, -1])
                self.say("record-termination", member=name, service=row.service, amount=net)
            funds = self.part(row.amount, 0, 200) if self.chance(30) else None
            self.say("terminate", member=row.defaulter, service=row.service, amount=funds)

    def other_loss(self):
        service, earlier = self.services[0], self.desk.taken("record-non-default-loss")
        if earlier and self.chance(65):
            target = self.random.choice(earlier)
            amount = self.part(int(float(target["amount"])), 10, 150)
            self.say(
                self.random.choice(["revise", "recover"]) + "-non-default-loss", target=target["ref"], amount=amount
            )
        else:
            for name in self.survivors(service):
                self.say("record-margin", member=name, service=service, amount=self.size(service))
            amount = self.size(service) * self.random.choice([1, 1, 3, 20])
            kind = self.random.choice(["investment", "custodial", "other"])
            self.say("record-non-default-loss", kind=kind, amount=amount, currency=self.currency[service])
        if self.chance(70):
            self.say("realise")

    def steps(self):
        if self.desk.rulebook == "nasdaq":
            tools = {self.cash_call: 4, self.juniorise: 3, self.tear_up: 1.5}
        else:
            tools = {self.haircut: 5, self.terminate: 2}
        return super().steps() | tools | {self.default: 0.5, self.other_loss: 4}
