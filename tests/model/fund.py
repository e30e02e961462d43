"""A second, naive model of the nasdaq rulebook, from the rule text and its readings alone. Amounts are cents."""

from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tests.model.arithmetic import CURRENCY, MINIMUM, bank_days_after, days, exchange, split
from tests.model.waterfall import HOUSE, Position, Waterfall

REVERSE_ORDER = [  # 1.9A.33
    *("uncovered", "replenished-senior", "replenished-fund", "replenished-junior"),
    *("guarantee", "senior", "fund", "junior"),
]


class Refused(Exception):
    """The rules forbid the row."""


class Undecided(Exception):
    """Neither the text nor the readings say what follows, so there is nothing to compare from here on."""


def insist(condition):
    if not condition:
        raise Refused


class Fence(NamedTuple):
    """Money ranks last while the interim period that contains `day` is open, and at most until `last_day`."""

    day: date
    last_day: date = date.max


@dataclass
class Figures:
    losses: dict = field(default_factory=dict)
    margins: dict = field(default_factory=dict)
    collateral: tuple | None = None


@dataclass
class Default:
    declared: date
    figures: Figures = field(default_factory=Figures)
    realised: Figures | None = None
    borne: Counter = field(default_factory=Counter)
    drawn: Counter = field(default_factory=Counter)
    returned: Counter = field(default_factory=Counter)
    recovered: list = field(default_factory=list)
    uncalled: Counter = field(default_factory=Counter)


@dataclass
class Debt:
    kind: str
    party: str
    service: str
    cause: object
    amount: int
    due: date | None
    paid: int = 0

    @property
    def outstanding(self):
        return self.amount - self.paid


def pay(debts, amount):
    """Pay in the order given, and return what is left over."""
    for debt in debts:
        part = min(amount, debt.outstanding)
        debt.paid += part
        amount -= part
    return amount


def cut(debts, amount):
    """Cut what is unpaid, the newest first, and return what could not be cut."""
    for debt in reversed(debts):
        part = min(amount, debt.outstanding)
        debt.amount -= part
        amount -= part
    return amount


class Fund:
    def __init__(self):
        self.today = None
        self.rates = {"EUR": Fraction(1)}
        self.notified, self.required = {}, {}  # by (member, service)
        self.held = Counter()  # by (party, service, tranche)
        self.replenished = {}  # by the same: {fence: amount}
        self.defaults, self.realisations = {}, []
        self.relevant = {service: set() for service in CURRENCY}
        self.windows, self.capital = {}, Counter()
        self.debts, self.releases, self.netted = [], {}, False

    def apply(self, row):
        fields = dict(row)
        self.today = date.fromisoformat(fields.pop("at")[:10])
        for name in {"amount", "margin", "costs"} & set(fields):
            fields[name] = int(Decimal(fields[name]) * 100)
        self.close_windows()
        getattr(self, fields.pop("command").replace("-", "_"))(**fields)

    def owed(self, kind, party, service, cause=None):
        mine = [debt for debt in self.debts if (debt.kind, debt.party, debt.service) == (kind, party, service)]
        return [debt for debt in mine if cause in (None, debt.cause)]

    def owe(self, kind, party, service, cause, amount, within=2):
        if amount > 0:
            self.debts.append(Debt(kind, party, service, cause, amount, bank_days_after(self.today, within)))

    # Interim periods and fences

    def periods(self, service):
        """Each is [start, last day, defaulters], worked out afresh from the defaults that had a loss."""
        periods = []
        for name, default in self.defaults.items():
            if name in self.relevant[service]:
                if not periods or default.declared > periods[-1][1]:
                    periods.append([default.declared, None, []])
                periods[-1][1] = min(default.declared + days(30), periods[-1][0] + days(90))
                periods[-1][2].append(name)
        return periods

    def period_on(self, service, day):
        return next((period for period in self.periods(service) if period[0] <= day <= period[1]), None)

    def is_open(self, service, fence):
        period = fence and self.period_on(service, fence.day)
        return bool(period) and self.today <= min(period[1], fence.last_day)

    def close_windows(self):
        """For good: a period that reopens fences only the members' payments again."""
        for service in [service for service, window in self.windows.items() if not self.is_open(service, window)]:
            del self.windows[service]
            for tranche in ("junior", "senior"):
                self.replenished.pop((HOUSE, service, tranche), None)

    def fences(self, account):
        return [fence for fence in self.replenished.get(account, {}) if self.is_open(account[1], fence)]

    def fenced(self, account):
        return min(self.held[account], sum(self.replenished[account][fence] for fence in self.fences(account)))

    def fence(self, account, fence, amount):
        self.replenished.setdefault(account, Counter())[fence] += amount

    # Quiet days

    def set_rate(self, currency, rate):
        self.rates[currency] = Fraction(rate)

    def admit(self, member, service):
        insist((member, service) not in self.required and member not in self.defaults)
        self.notified[member, service] = self.required[member, service] = MINIMUM[service]

    def require(self, member, service, amount):
        insist((member, service) in self.required and member not in self.defaults and amount >= MINIMUM[service])
        self.notified[member, service] = self.required[member, service] = amount

    def contribute(self, member, service, amount):
        insist((member, service) in self.required)
        self.held[member, service, "contribution"] += amount
        for call in self.owed("replenishment", member, service):
            rest = pay([call], amount)
            self.fence((member, service, "contribution"), Fence(call.cause), amount - rest)
            amount = rest

    def fund_capital(self, tranche, service, amount):
        self.held[HOUSE, service, tranche] += amount
        refill = amount - pay(self.owed("capital-refill", HOUSE, service, tranche), amount)
        self.capital[service, tranche] += amount - refill
        if service in self.windows:
            self.fence((HOUSE, service, tranche), self.windows[service], refill)

    # Releases (1.9A.18, .20)

    def pending(self, member, service):
        return [r for r in self.releases.values() if (r.party, r.service) == (member, service) and r.outstanding]

    def excess(self, member, service):
        return max(0, self.held[member, service, "contribution"] - self.required[member, service])

    def lapsed(self, member, service):
        """What should have been released by now, and so is no longer the fund's."""
        late = [r.outstanding for r in self.pending(member, service) if r.due and r.due < self.today]
        return 0 if member in self.defaults else sum(late)

    def request_release(self, ref, member, service, amount):
        insist((member, service) in self.required and member not in self.defaults)
        insist(amount + sum(r.outstanding for r in self.pending(member, service)) <= self.excess(member, service))
        self.releases[ref] = Debt("release", member, service, ref, amount, None)

    def open_release(self, target):
        insist(target in self.releases and self.releases[target].outstanding)
        return self.releases[target]

    def approve_release(self, target):
        release = self.open_release(target)
        insist(release.due is None and release.party not in self.defaults)
        insist(release.amount <= self.excess(release.party, release.service))
        release.due = bank_days_after(self.today, 1)
        self.debts.append(release)

    def reject_release(self, target):
        self.open_release(target).amount = 0

    def settle_release(self, target):
        release = self.open_release(target)
        insist(release.due and release.party not in self.defaults)
        insist(release.due < self.today or release.amount <= self.excess(release.party, release.service))
        account = (release.party, release.service, "contribution")
        fenced = self.fenced(account)
        self.held[account] -= release.amount
        if fenced > self.held[account]:  # ring-fenced money is the last to leave
            self.fence(account, self.fences(account)[-1], self.held[account] - fenced)
        release.paid = release.amount

    def shrink_releases(self, member, service):
        pending = self.pending(member, service)
        usable = [r for r in pending if member in self.defaults or not r.due or r.due >= self.today]
        cut(usable, max(0, sum(r.outstanding for r in pending) - self.excess(member, service)))

    # A default

    def declare_default(self, member):
        insist(member not in self.defaults and any(name == member for name, _ in self.required))
        self.defaults[member] = Default(self.today)

    def record_loss(self, member, service, amount, margin=None):
        insist(member in self.defaults and (member, service) in self.required)
        self.defaults[member].figures.losses[service] = amount
        if margin is not None:
            self.defaults[member].figures.margins[service] = margin

    def record_collateral(self, member, amount, currency):
        insist(member in self.defaults)
        self.defaults[member].figures.collateral = (amount, currency)

    def position(self):
        pots = Counter()
        for account, held in self.held.items():
            usable = held - self.lapsed(*account[:2])
            pots[*account, True] = min(usable, self.fenced(account))
            pots[*account, False] = usable - pots[*account, True]
        survivors = {key: amount for key, amount in self.required.items() if key[0] not in self.defaults}
        fences = {account: self.fences(account) for account in self.held}
        return Position(pots, survivors, dict(self.rates), fences)

    def run(self, name, position, earlier):
        """One default's waterfall. `earlier` are the defaults that went before it."""

        def companions(service):
            return next(names for _, _, names in self.periods(service) if name in names)

        def guaranteed(service):
            total = Counter()
            for other in set(companions(service)) & set(earlier):
                borne = self.defaults[other].borne
                total.update({p: x for (s, layer, p), x in borne.items() if (s, layer) == (service, "guarantee")})
            return total

        figures = self.defaults[name].figures
        return Waterfall(name, figures, position, guaranteed, lambda service: companions(service)[0] != name)

    def find_losses(self, name, rates):
        bare = Waterfall(
            name, self.defaults[name].figures, Position(Counter(), {}, rates, {}), lambda _: {}, lambda _: 0
        )
        for service in bare.relevant:
            self.relevant[service].add(name)

    def realise(self):
        changed = [name for name, d in self.defaults.items() if d.figures.losses and d.figures != d.realised]
        new = [name for name in changed if self.defaults[name].realised is None]
        insist(any(default.figures.losses for default in self.defaults.values()))
        before, earlier = Counter(self.held), []
        for names, position in self.realisations:  # 1.9A.25(viii): everything again, from where it then stood
            for name in names:
                self.find_losses(name, position.rates)
        for names, position in self.realisations:
            self.run_together(names, position, earlier)
        if new:
            for name in new:
                self.find_losses(name, self.rates)
            self.realisations.append((new, self.position()))
            self.run_together(*self.realisations[-1], earlier)
        for account, held in self.held.items():
            self.follow_up(*account, before[account] - held)

    def follow_up(self, party, service, tranche, taken):
        if held := min(0, self.held[party, service, tranche]):
            raise Undecided(f"a true-up takes {-held} more than is held today")
        if party == HOUSE:  # 1.9A.31
            refills = self.owed("capital-refill", HOUSE, service, tranche)
            gap = self.capital[service, tranche] - self.held[party, service, tranche]
            gap -= sum(refill.outstanding for refill in refills)
            self.owe("capital-refill", HOUSE, service, tranche, gap)
            cut(refills, max(0, -gap))
        elif taken > 0:
            self.shrink_releases(party, service)
        elif taken < 0:
            self.trim_calls(party, service)

    def run_together(self, names, position, earlier):
        later = [then for _, then in self.realisations[[n for n, _ in self.realisations].index(names) + 1 :]]
        position = deepcopy(position)
        for name in names:
            default, result = self.defaults[name], self.run(name, position, earlier)
            for pot in sorted({*default.drawn, *result.drawn}):
                if more := result.drawn[pot] - default.drawn[pot]:
                    self.debit(pot, more, position)
                    for then in later:
                        still_fenced = pot[3] and position.fences[pot[:3]][-1] in then.fences[pot[:3]]
                        then.pots[*pot[:3], still_fenced] -= more
            for key in {*default.borne, *result.borne}:
                if key[1] == "guarantee":
                    self.guarantee_changes(name, key[2], key[0], result.borne[key] - default.borne[key])
            changed = result.borne != default.borne
            default.borne, default.drawn, default.realised = result.borne, result.drawn, deepcopy(default.figures)
            if changed and default.recovered:
                self.share_again(name)
            earlier.append(name)

    def debit(self, pot, amount, position):
        account, (party, service, tranche, fenced) = pot[:3], pot
        if fenced and (party != HOUSE or position.fences[account][-1] == self.windows.get(service)):
            self.fence(account, position.fences[account][-1], -amount)
        self.held[account] -= amount
        if tranche == "junior" and amount > 0 and not self.is_open(service, self.windows.get(service)):
            self.windows[service] = Fence(self.today, self.today + days(29))

    # Guarantees (1.9A.26) and replenishment (1.9A.29, .30)

    def guarantee_changes(self, name, member, service, more):
        if more >= 0:
            self.defaults[name].uncalled[member, service] += more
        else:
            self.owe("refund", member, service, name, self.cancel_call(name, member, service, -more))

    def cancel_call(self, name, member, service, amount):
        uncalled = min(amount, self.defaults[name].uncalled[member, service])
        self.defaults[name].uncalled[member, service] -= uncalled
        return cut(self.owed("guarantee", member, service, name), amount - uncalled)

    def call_guarantee(self, service):
        calls = [(n, m, x) for n, d in self.defaults.items() for (m, s), x in d.uncalled.items() if s == service and x]
        insist(calls)
        for name, member, amount in calls:
            self.owe("guarantee", member, service, name, amount)
            self.defaults[name].uncalled[member, service] = 0

    def pay_guarantee(self, member, service, amount):
        calls = self.owed("guarantee", member, service)
        insist(amount <= sum(call.outstanding for call in calls))
        pay(calls, amount)

    def missing(self, member, service):
        held = self.held[member, service, "contribution"] - self.lapsed(member, service) * 0
        called = sum(call.outstanding for call in self.owed("replenishment", member, service))
        return self.required[member, service] - held - called

    def trim_calls(self, member, service):
        """A call serves only to meet the requirement, so it falls with a credit or a lower percentage."""
        cut(self.owed("replenishment", member, service), max(0, -self.missing(member, service)))

    def request_replenishment(self, service, percent=None):
        period = self.period_on(service, self.today)
        insist(period and Fraction(percent or 100) <= 130)
        for member in [m for m, s in self.required if s == service and m not in self.defaults]:
            if percent:
                reset = self.notified[member, service] * Fraction(percent) // 100  # down, as 130% is a ceiling
                self.required[member, service] = max(reset, MINIMUM[service])
                self.trim_calls(member, service)
            required, calls = self.required[member, service], self.owed("replenishment", member, service)
            headroom = required - sum(call.amount for call in calls if call.cause >= period[0])
            self.owe("replenishment", member, service, self.today, min(self.missing(member, service), headroom))

    # Recoveries (1.9A.32, .33)

    def to_get_back(self, name, service, layer):
        default = self.defaults[name]
        return {key[2]: x - default.returned[key] for key, x in default.borne.items() if key[:2] == (service, layer)}

    def recover(self, member, amount, service=None, costs=0, currency=None):
        insist(member in self.defaults and self.defaults[member].realised and costs < amount)
        if service:
            return self.give_back(member, service, amount - costs)
        open_ = {s: sum(sum(self.to_get_back(member, s, x).values()) for x in REVERSE_ORDER) for s in CURRENCY}
        worth = {s: round(exchange(x, CURRENCY[s], currency, self.rates)) for s, x in open_.items()}
        if amount - costs > sum(worth.values()):
            raise Undecided("a surplus belongs to no one service")
        for s, share in split(amount - costs, worth).items():
            converted = round(exchange(share, currency, CURRENCY[s], self.rates))
            self.give_back(member, s, open_[s] if share == worth[s] else converted)
        return None

    def share_again(self, name):
        """1.9A.25(viii) covers recoveries too. How the differences are netted against calls, it does not say."""
        default, self.netted = self.defaults[name], True
        instalments, default.recovered, default.returned = default.recovered, [], Counter()
        for service, amount in instalments:
            self.give_back(name, service, amount)

    def give_back(self, name, service, amount):
        self.defaults[name].recovered.append((service, amount))
        for layer in REVERSE_ORDER:
            waiting = self.to_get_back(name, service, layer)
            for party, share in split(min(amount, sum(waiting.values())), waiting).items():
                self.defaults[name].returned[service, layer, party] += share
                self.owe("redistribution", party, service, name, self.cancel_call(name, party, service, share))
                amount -= share
        self.defaults[name].returned[service, "estate", name] += amount
