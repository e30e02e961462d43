"""Defaults: realising them, running them again when a figure changes, and the calls that follow."""

from collections import Counter
from copy import deepcopy
from fractions import Fraction

from tests.model.accounts import Accounts
from tests.model.arithmetic import MINIMUM, days
from tests.model.records import Default, Fence, Undecided, cut, insist, pay
from tests.model.waterfall import HOUSE, Position, Waterfall


class Realisation(Accounts):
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
        before = Counter(self.held)
        earlier = []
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
            self.trim_calls(party, service, -taken)

    def run_together(self, names, position, earlier):
        later = [then for _, then in self.realisations[[n for n, _ in self.realisations].index(names) + 1 :]]
        position = deepcopy(position)
        for name in names:
            default = self.defaults[name]
            result = self.run(name, position, earlier)
            for pot in sorted({*default.drawn, *result.drawn}):
                if more := result.drawn[pot] - default.drawn[pot]:
                    self.debit(pot, more, position)
                    for then in later:
                        still_fenced = pot[3] and position.fences[pot[:3]][-1] in then.fences[pot[:3]]
                        then.pots[*pot[:3], still_fenced] -= more
            for key in sorted({*default.borne, *result.borne}):
                if key[1] == "guarantee":
                    self.guarantee_changes(name, key[2], key[0], result.borne[key] - default.borne[key])
            changed = result.borne != default.borne
            default.borne, default.drawn, default.realised = result.borne, result.drawn, deepcopy(default.figures)
            if changed and default.recovered:
                self.share_again(name)
            earlier.append(name)

    def debit(self, pot, amount, position):
        account = pot[:3]
        (party, service, tranche, fenced) = pot
        if fenced and (party != HOUSE or position.fences[account][-1] == self.windows.get(service)):
            self.fence(account, position.fences[account][-1], -amount)
        self.held[account] -= amount
        if tranche == "junior" and amount > 0 and not self.is_open(service, self.windows.get(service)):
            self.windows[service] = Fence(self.today, self.today + days(29))

    # Guarantees (1.9A.26) and replenishment (1.9A.29, .30)

    def guarantee_changes(self, name, member, service, more):
        if more >= 0:  # only the difference is posted, so a refund not yet paid is set off first
            self.defaults[name].uncalled[member, service] += cut(self.owed("refund", member, service, name), more)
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
        held = self.held[member, service, "contribution"] - self.lapsed(member, service)
        called = sum(call.outstanding for call in self.owed("replenishment", member, service))
        return self.required[member, service] - held - called

    def trim_calls(self, member, service, relief):
        """A call serves only to meet the requirement, so it falls with a credit or a lower percentage."""
        cut(self.owed("replenishment", member, service), max(0, min(relief, -self.missing(member, service))))

    def request_replenishment(self, service, percent=None):
        period = self.period_on(service, self.today)
        insist(period and Fraction(percent or 100) <= 130)
        for member in [m for m, s in self.required if s == service and m not in self.defaults]:
            if percent:
                reset = self.notified[member, service] * Fraction(percent) // 100  # down, as 130% is a ceiling
                before = self.required[member, service]
                self.required[member, service] = max(reset, MINIMUM[service])
                self.trim_calls(member, service, before - self.required[member, service])
            required = self.required[member, service]
            calls = self.owed("replenishment", member, service)
            headroom = required - sum(call.amount for call in calls if call.cause >= period[0])
            self.owe("replenishment", member, service, self.today, min(self.missing(member, service), headroom))
