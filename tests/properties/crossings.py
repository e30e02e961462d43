"""Histories in which features cross more often, and what must hold of them."""

from collections import Counter
from datetime import datetime, timedelta

from projections import view
from tests.properties.histories import Story
from tests.properties.invariants import highest_requirement, in_euros, rounding, sums, total


class Crossings(Story):
    """Figures come late and out of order, calls are written off, and the waterfall is run again without new figures."""

    def declare_only(self):
        self.declare()

    def figures_at_last(self):
        waiting = [name for name in self.defaulters if not any(name == each for each, _ in self.losses)]
        if waiting:
            name = self.random.choice(waiting)
            for service in self.members[name]:
                self.lose(name, service, self.part(self.depth(service), 10, 120))
            self.say("realise")

    def write_off(self):
        if unpaid := [debt for debt in self.desk.view("obligations", kind="guarantee") if debt.outstanding]:
            debt = self.random.choice(unpaid)
            fields = {"member": debt.party, "service": debt.service, "kind": "guarantee", "reason": "unpaid"}
            self.say("write-off", amount=self.part(debt.outstanding, 30, 100), **fields)

    def realise(self):
        self.say("realise")

    def add_capital(self):
        service = self.random.choice(self.services)
        for tranche in self.random.sample(self.house.tranches, min(1, len(self.house.tranches))):
            self.say("fund-capital", tranche=tranche, service=service, amount=self.size(service))

    def steps(self):
        late = {self.declare_only: 2, self.figures_at_last: 3, self.write_off: 2, self.realise: 2}
        return super().steps() | late | {self.add_capital: 1}


def the_estate_comes_last(desk):
    """Apart from what a party pursues alone, or bore in a market that the defaulter kept separate."""
    if desk.taken("assign-claim") or desk.taken("admit", category="separate"):
        return
    for estate in desk.view("recoveries", layer="estate"):
        if estate.party == estate.defaulter and estate.amount > 0:
            others = [row for row in desk.view("recoveries", defaulter=estate.defaulter) if row.party != "INSURER"]
            assert all((row.outstanding or 0) <= 12 * rounding(desk) for row in others), (estate, others)


def a_second_realise_changes_nothing(desk):
    if desk.then("realise"):
        before = shares(desk)
        assert desk.then("realise")
        after = shares(desk)
        assert after == before, f"{after - before} came and {before - after} went"


def shares(desk):
    return sums(desk.view("waterfall"), "defaulter", "service", "layer", "party")


def liability_and_exhaustion_hold(desk, service):
    """A newcomer without a contribution defaults for a loss that nothing can cover."""
    tomorrow = (datetime.fromisoformat(desk.rows[-1]["at"]) + timedelta(days=1)).isoformat()
    if not (desk.then("realise", at=tomorrow) and desk.then("admit", member="Z", service=service)):
        return
    available = sums(
        [row for row in view("exhaustion", desk.history, service=service, defaulter="Z").rows if row.available],
        "layer",
        column="available",
    )
    rows = view("liability", desk.history).rows
    if any(row.total is None for row in rows):
        return
    before = {row.party: in_euros(desk.view("waterfall", party=row.party)) for row in rows}
    assert desk.then("declare-default", member="Z")
    assert desk.then("record-loss", member="Z", service=service, amount="900000000000")
    if desk.then("realise"):
        for party in {row.party for row in rows} - {"Z"}:
            said = in_euros((row for row in rows if row.party == party), "total")
            taken = in_euros(desk.view("waterfall", party=party)) - before[party]
            assert party == "HOUSE" or taken <= said + rounding(desk), f"{party} bears {taken}; liability said {said}"
        taken = sums(desk.view("waterfall", defaulter="Z"), "layer")
        assert {layer: taken[layer] for layer in available} == available, f"{taken}; exhaustion said {available}"


def no_loss_is_uncovered_beside_idle_money(desk):
    """Whatever a survivor or the house still holds unfenced has come in since the day of that default began.

    Under oslo and lch the texts leave money idle: an excess over the requirement, and what another member cannot bear.
    """
    if desk.rulebook in ("oslo", "lch") or not desk.then("realise"):
        return
    defaulters = {row.defaulter for row in desk.view("defaults")}
    for row in (row for row in desk.view("defaults") if row.uncovered):
        first = str(row.declared)
        for account in desk.view("balances", service=row.service):
            if account.party in defaulters or desk.view("releases", party=account.party):
                continue
            if account.party == "INSURER" and defaulters - {each["member"] for each in desk.taken("record-loss")}:
                continue  # they wait for the figures of the default that they were claimed for
            own = {"tranche": account.tranche} if account.tranche != "contribution" else {"member": account.party}
            payments = desk.taken("contribute", "fund-capital", **own)
            since = total(each for each in payments if each["at"] > first and each.get("service") == row.service)
            fenced_once = total(desk.view("obligations", party=account.party, kind="replenishment"))
            assert account.held - account.ring_fenced <= since + fenced_once, (row, account)


def no_period_sees_more_requested_than_the_cap(desk):
    """nasdaq 1.9A.28, whichever defaults the guarantees were requested for."""
    for period in desk.view("interim") if desk.rulebook == "nasdaq" else ():
        calls = desk.view("obligations", kind="guarantee", service=period.service)
        realised = min(row["at"] for row in desk.taken("record-loss", member=period.defaulters.split(", ")[0]))
        within = [call for call in calls if realised[:10] < str(call.raised) <= str(period.last_day)]
        refunded = sums(desk.view("obligations", kind="refund", service=period.service), "party")
        for (party,), amount in (sums(within, "party") - refunded - _fallen_after_recovery(desk, within)).items():
            assert amount <= highest_requirement(desk, party, period.service), (party, amount, period)


def _fallen_after_recovery(desk, calls):
    """A fall makes no refund of a guarantee that a recovery has repaid already."""
    fallen = Counter()
    for (party, service, cause), called in sums(calls, "party", "service", "cause").items():
        if desk.taken("recover", member=cause):
            shares = desk.view("waterfall", defaulter=cause, service=service, layer="guarantee", party=party)
            fallen[(party,)] += max(0, called - sum(row.amount for row in shares))
    return fallen
