"""Seeded histories with all that worked cases tend to lack: odd figures, repeated commands and the days of deadlines.

They run under the Python of the release that is being frozen, so they use only its public API.
"""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from random import Random

from tests.properties.desk import RATES, Desk
from tests.properties.last_resort import LastResort

DAY = timedelta(days=1)
STEPS = 26
WAITS = (1, 1, 2, 3, 7, 8, 14, 29, 30, 31, 60, 90)
CLASSES = {"BOND": "sovereign-domestic", "NOTE": "corporate", "SHARE": "equity", "LETTER": "guarantee", "USD": "cash"}
AMENDMENTS = {
    "nasdaq": (
        "services.commodity.buffer_percent=17.3; services.financial.buffer_percent=11",
        "tranches.senior.capital_requirement=987654321.09",
        "tranches.junior.dedicated.commodity=12345678.91; tranches.junior.dedicated.financial=7654321.01",
        "interim.days=20; interim.max_days=45",
    ),
    "nasdaq-2012": ("interim.days=31", "sizing.months=1", "tranches.senior.floor=1234567.89"),
    "oslo": ("sizing.margin_percent=7.3", "categories.dcm.minimum=9876543.21"),
    "lch": ("services.exchange.volume_percent=33.3", "services.swapclear.fund_amount=77777777.77"),
    "ice": ("sizing.months=1", "recovery.due_days=3"),
}

Step = Callable[[], object]


class UnevenStory(LastResort):
    """`stops` are the instants at which the views are worth asking."""

    def __init__(self, desk: Desk, random: Random) -> None:
        super().__init__(desk, random)
        self.stops: list[datetime] = []
        self.assets: list[str] = []

    def someone(self) -> dict[str, str]:
        """Mostly a survivor, in one of its services."""
        name = self.random.choice(self.survivors() if self.chance(85) else list(self.members))
        return {"member": name, "service": self.random.choice(self.members[name])}

    def near(self, figure: Decimal | int, percent: int) -> Decimal:
        factor = 1 + Decimal(self.random.randint(-percent * 100, percent * 100)) / 10_000
        return round(figure * factor, 4)

    def day_ahead(self) -> date:
        return self.now.date() + self.random.choice(WAITS) * DAY

    def rates(self) -> None:
        """Rates and prices are renewed only once they are stale, so some are used on their last day."""
        if self.rated and (self.now.date() - self.rated.date()).days <= 7:
            return
        self.rated = self.now
        currencies = {*self.currency.values(), *(CLASSES.keys() & RATES.keys() & set(self.assets))}
        for currency in sorted(currencies - {"EUR"}):
            self.say("set-rate", currency=currency, rate=self.near(RATES[currency], 9))
        for asset in self.assets:
            self.say("set-price", asset=asset, price=self.near(90, 30))

    def deadlines(self) -> list[date]:
        days = {row.due for row in self.desk.view("obligations")}
        days |= {row.last_day for row in self.desk.view("interim") if row.last_day}
        days |= {row.by for row in self.desk.view("releases")}
        days.add(self.rated.date() + 7 * DAY)
        return sorted(each for day in days for each in (day, day + DAY) if each > self.now.date())

    def wait(self, days: int | None = None) -> None:
        """Mostly until a deadline, or the day after one."""
        self.stops.append(self.now)
        coming = self.deadlines()
        if days:
            day = self.now.date() + days * DAY
        elif coming and self.chance(65):
            day = self.random.choice(coming)
        else:
            day = self.day_ahead()
        self.now = datetime.combine(day, time(self.random.choice([0, 8, 10, 16]), self.random.choice([0, 30])))
        self.stops.append(self.now)
        self.rates()

    def list_asset(self) -> None:
        asset = self.random.choice(list(CLASSES))
        currency = asset if asset in RATES else self.currency[self.random.choice(self.services)]
        terms = {"asset_class": CLASSES[asset], "currency": currency, "per": 100 if asset == "BOND" else None}
        effective = self.day_ahead() if asset in self.assets and self.chance(50) else None
        if self.say("list-asset", asset=asset, haircut=self.near(9, 90), effective=effective, **terms):
            self.assets = sorted({*self.assets, asset})
            self.rated = None
            self.rates()

    def deposit(self, **whose: str) -> None:
        if not self.assets:
            self.list_asset()
        whose = whose or self.someone()
        for asset in self.assets:
            quantity = self.size(whose["service"]) // (90 if asset in ("NOTE", "SHARE") else 1)
            self.say("deposit-asset", asset=asset, amount=quantity, **whose)

    def move_prices(self) -> None:
        for asset in self.assets:
            self.say("set-price", asset=asset, price=self.near(60, 95))
            if self.chance(15):
                self.say("delist-asset", asset=asset, effective=self.day_ahead() if self.chance(50) else None)
        self.stops.append(self.now)
        self.say("call-deficit", service=self.random.choice(self.services))

    def replenish_in_kind(self) -> None:
        for debt in self.desk.view("obligations"):
            if debt.kind in ("replenishment", "contribution", "deficit") and debt.outstanding and self.chance(50):
                self.deposit(member=debt.party, service=debt.service)
        self.say("redeem-assets", **self.someone())

    def release_asset(self) -> None:
        for row in self.desk.view("collateral"):
            if row.asset in self.assets and self.chance(50):
                whose = {"member": row.party, "service": row.service}
                quantity = self.part(row.quantity, 5, 70) // 1
                ref = self.say("request-release", asset=row.asset, amount=quantity, **whose)
                if ref and self.chance(70):
                    self.say("approve-release", target=ref)

    def record_margins(self) -> None:
        service = self.random.choice(self.services)
        for name in self.survivors(service):
            for account in self.random.choices(["house", "house", "client", "segregated"], k=self.random.randint(1, 2)):
                figures = {"amount": self.size(service) * 20, "volume": self.near(70, 90) if self.chance(70) else None}
                self.say("record-margin", member=name, service=service, account=account, **figures)

    def record_exposures(self) -> None:
        for name in self.survivors():
            for service in self.members[name]:
                scenario = self.random.choice(["frost", "frost", "thaw"])
                amount = self.part(self.size(service), 0, 9000)
                self.say("record-exposure", member=name, service=service, scenario=scenario, amount=amount)

    def calculate(self) -> None:
        self.record_margins()
        if self.chance(40):
            whose = self.someone()
            amount = self.part(self.size(whose["service"])) * self.random.choice([1, -1])
            self.say("set-adjustment", amount=amount, **whose)
        if self.chance(60):
            self.wait()
        for service in self.services:
            fields = {"service": service, "additional": self.chance(25)}
            if not self.say("calculate-requirements", **fields):
                self.say("calculate-requirements", amount=self.size(service) * 9, **fields)
            if self.chance(40):
                self.say("postpone-adjustment", service=service, due=self.day_ahead())

    def require(self) -> None:
        whose = self.someone()
        if self.chance(35):
            self.say("add-contribution-day", service=whose["service"], day=self.day_ahead())
        for _ in range(self.random.randint(1, 3)):
            amount = self.part(self.size(whose["service"]), 0, 250)
            self.say("require", amount=amount, additional=self.chance(30), **whose)

    def join(self) -> None:
        name = f"N{len(self.members)}"
        service = self.random.choice(self.services)
        category = self.random.choice([None, None, "sponsored", "exempt"])
        sponsor = self.random.choice(self.survivors()) if category == "sponsored" else None
        if self.say("admit", member=name, service=service, category=category, sponsor=sponsor):
            self.members[name] = [service]
            self.say("require", member=name, service=service, amount=self.size(service))
            self.say("contribute", member=name, service=service, amount=self.size(service))

    def leave(self) -> None:
        name = self.someone()["member"]
        self.say("notify-exit", member=name)
        if self.chance(40):
            self.say("name-successor", member=name, successor=self.someone()["member"])
        if self.chance(70):
            self.say("confirm-exit", member=name, effective=self.day_ahead() if self.chance(30) else None)

    def repay(self) -> None:
        for name in (*self.defaulters, *(row["member"] for row in self.desk.taken("notify-exit"))):
            whose = {"member": name, "service": self.random.choice(self.members[name])}
            size = self.size(whose["service"])
            if self.chance(30):
                self.say("retain-contribution", amount=self.part(size), **whose)
            self.say("repay-contribution", amount=self.part(size, 0, 20) if self.chance(50) else None, **whose)

    def move_capital(self) -> None:
        service = self.random.choice(self.services)
        for tranche in (*self.house.tranches, *self.house.shared):
            own = {"tranche": tranche, "service": None if tranche in self.house.shared else service}
            command = self.random.choice(["fund-capital", "withdraw-capital"])
            self.say(command, amount=self.part(self.size(service)), **own)
            if self.chance(30):
                self.say("notify-loss-assets", tranche=tranche, amount=self.size(service))

    def accrue(self) -> None:
        self.say("set-interest-rate", rate=self.near(1, 400))
        if self.chance(50):
            self.say("accrue-interest")

    def increase_fund(self) -> None:
        self.say("increase-fund", amount=self.part(640_000_000, 80, 100))
        self.say("agree-increase", member=self.someone()["member"])

    def lose_a_bank(self) -> None:
        for _ in range(2):
            self.say("record-missed-payment", bank="X", member=self.someone()["member"], **self.dollars())
            self.say("recover-from-bank", bank="X", **self.dollars())

    def dollars(self) -> dict[str, object]:
        return {"amount": self.part(90_000), "currency": "USD"}

    def amend(self) -> None:
        effective = f"{self.day_ahead()}T00:00+01:00" if self.chance(50) else None
        self.say("amend", set=self.random.choice(AMENDMENTS[self.desk.rulebook]), effective=effective)
        self.say("add-closing-day", day=self.day_ahead())

    def repeat(self) -> None:
        """An earlier command again, with another amount."""
        row = self.random.choice([row for row in self.desk.rows[-25:] if "amount" in row] or self.desk.rows)
        fields = {name: cell for name, cell in row.items() if name not in ("at", "ref", "command")}
        if "amount" in fields:
            fields["amount"] = self.part(abs(Decimal(fields["amount"])), 10, 150)
        self.say(row["command"], **fields)

    def correct(self) -> None:
        """A void, or a row recorded late, after which the later entries are decided again."""
        row = self.random.choice(self.desk.rows[-25:])
        if row["command"] in ("contribute", "record-loss", "recover", "require") and self.chance(60):
            late = {**row, "ref": f"late-{len(self.desk.rows)}", "amount": str(self.part(Decimal(row["amount"])))}
        elif row["command"] not in ("admit", "declare-default"):
            late = self.row("void", target=row["ref"], reason="wrong")
        else:
            return
        if self.desk.record(late, restate=True):
            self.say("set-rate", currency="CHF", rate=self.near(1, 9))  # the desk's views are as of its last row

    def steps(self) -> dict[Step, float]:
        """Each history dwells on a few matters, so that their commands meet one another."""
        rulebook = self.desk.rulebook
        matters = [
            [self.record_margins, self.record_exposures, self.calculate, self.calculate, self.require, self.amend],
            [self.leave, self.leave, self.repay, self.join, self.require, self.release],
            [self.move_capital, self.release, self.answer, self.require, self.correct],
            [self.default, self.revise, self.recover, self.call, self.replenish, self.prioritise, self.assign],
        ]
        if rulebook != "lch":
            in_kind = [self.replenish_in_kind, self.release_asset, self.answer]
            matters.append([self.list_asset, self.deposit, self.deposit, self.move_prices, *in_kind])
        own = {
            "nasdaq": [self.cash_call, self.juniorise, self.other_loss, self.tear_up_if_any],
            "ice": [self.haircut, self.terminate, self.other_loss, self.other_loss, self.lose_a_bank, self.insure],
            "lch": [self.accrue, self.increase_fund, self.insure, self.calculate, self.repay],
        }
        matters += [own[rulebook]] * 2 if rulebook in own else []
        weights = {self.wait: 4, self.pay: 1.5, self.repeat: 1, self.correct: 0.5}
        weights |= {self.default: 1.5, self.revise: 1, self.recover: 1}
        for matter in self.random.sample(matters, 2):
            for step in matter:
                weights[step] = weights.get(step, 0) + 8 / len(matter)
        return weights

    def tear_up_if_any(self) -> None:
        if self.defaulters:
            self.tear_up()

    def play(self) -> None:
        self.open_fund()
        steps = self.steps()
        for step in self.random.choices(list(steps), list(steps.values()), k=STEPS):
            step()
        self.stops.append(self.now)
