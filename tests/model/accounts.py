"""Who holds what: contributions, house capital, releases, and the periods that fence replenished money."""

from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction

from tests.model.arithmetic import CURRENCY, MINIMUM, bank_days_after, days
from tests.model.records import Debt, Fence, cut, insist, pay
from tests.model.waterfall import HOUSE


class Accounts:
    def __init__(self):
        self.today = None
        self.rates = {"EUR": Fraction(1)}
        self.notified, self.required = {}, {}  # by (member, service)
        self.held = Counter()  # by (party, service, tranche)
        self.replenished = {}  # by the same: {fence: amount}
        self.defaults = {}
        self.realisations = []
        self.relevant = {service: set() for service in CURRENCY}
        self.windows = {}
        self.capital = Counter()
        self.debts = []
        self.releases = {}
        self.netted = False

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
