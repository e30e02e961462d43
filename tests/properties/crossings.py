"""Histories in which features cross more often, and what must hold of them."""

from projections import view
from tests.properties.histories import Story
from tests.properties.invariants import in_euros, rounding, sums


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

    def steps(self):
        return super().steps() | {self.declare_only: 2, self.figures_at_last: 3, self.write_off: 2, self.realise: 2}


def the_estate_comes_last(desk):
    """Apart from what a party pursues alone, is barred from, or bore in a market that the defaulter kept separate."""
    if (
        desk.taken("assign-claim")
        or desk.taken("admit", category="separate")
        or desk.taken("distribute-gains", "terminate")
    ):
        return
    for estate in desk.view("recoveries", layer="estate"):
        if estate.party == estate.defaulter and estate.amount > 0:
            others = [row for row in desk.view("recoveries", defaulter=estate.defaulter) if row.party != "INSURER"]
            assert all((row.outstanding or 0) <= 12 * rounding(desk) for row in others), (estate, others)


def a_second_realise_changes_nothing(desk):
    if desk.then("realise"):
        before = _shares(desk)
        assert desk.then("realise")
        after = _shares(desk)
        assert after == before, f"{after - before} came and {before - after} went"


def _shares(desk):
    return sums(desk.view("waterfall"), "defaulter", "service", "layer", "party")


def no_default_takes_more_than_liability_said(desk, service):
    """A newcomer without a contribution defaults for a loss that nothing can cover."""
    if not (desk.then("realise") and desk.then("admit", member="Z", service=service)):
        return
    rows = view("liability", desk.book.history(desk.rows[-1]["at"])).rows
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
