"""Histories in which debts and defaults end, members leave and merge, and rows are voided."""

from projections.verification import verify
from tests.properties.crossings import Crossings
from tests.properties.invariants import (
    in_euros,
    nothing_is_negative,
    postings_agree,
    rounding,
    sums,
)

KEPT_OF_A_MERGED_MEMBER = {"State.members", "Member.name", "Member.funder", "Member.successor"}
KEPT_OF_A_MERGED_MEMBER |= {"State.defaults", "Default.defaulter", "Default.member"}  # of a default without a loss


class Endings(Crossings):
    def any_of(self, rows):
        return self.random.choice(rows) if rows else None

    def write_off(self):
        debts = [debt for debt in self.desk.view("obligations") if debt.outstanding and debt.cause]
        if debt := self.any_of(debts):
            fields = {"member": debt.party, "service": debt.service, "kind": debt.kind, "reason": "unpaid"}
            self.say("write-off", amount=self.part(debt.outstanding, 30, 100), **fields)

    def pay_after_all(self):
        if debt := self.any_of(self.desk.view("write-offs")):
            owed = self.desk.view("obligations", party=debt.party, service=debt.service, kind=debt.kind)
            amount = sum(each.outstanding for each in owed) + self.part(debt.amount, 20, 100)
            self.say("record-payment", member=debt.party, service=debt.service, kind=debt.kind, amount=amount)

    def set_off(self):
        self.recover()
        for party in sorted({row.party for row in self.desk.view("obligations", kind="redistribution")}):
            if self.chance(60):
                self.say("set-off", member=party)

    def cover(self):
        if row := self.any_of([row for row in self.desk.view("defaults") if row.uncovered]):
            self.say("cover-loss", member=row.defaulter, service=row.service, amount=self.part(row.uncovered, 40, 100))

    def gain(self):
        if name := self.any_of(self.defaulters):
            service = self.random.choice(self.members[name])
            self.say("record-gain", member=name, service=service, amount=self.size(service))
            self.say("realise")

    def wind_up(self):
        if name := self.any_of(self.defaulters):
            fields = {"member": name, "currency": self.currency[self.services[0]]}
            self.say("record-costs", amount=self.part(self.size(self.services[0]), 1, 10), **fields)
            self.say("record-claim", stage="filed", amount=self.size(self.services[0]), **fields)
            if self.chance(30):
                self.say("close-estate", member=name, reason="wound up")

    def cure(self):
        if name := self.any_of(self.defaulters):
            self.say("realise")
            rows = [row for row in self.desk.view("recoveries") if row.defaulter.split()[0] == name]
            for (service,), left in sums(rows, "service", column="outstanding").items():
                self.say("recover", member=name, service=service, amount=left + 1)
            if self.say("end-default", member=name, reason="cured"):
                self.defaulters.remove(name)
                self.losses = {key: loss for key, loss in self.losses.items() if key[0] != name}

    def leave(self):
        name = self.random.choice(self.survivors())
        fields = {"member": name, "service": self.random.choice([None, *self.members[name]])}
        if self.say("notify-exit", **fields):
            self.say("confirm-exit", **fields)

    def repay(self):
        name = self.random.choice(list(self.members))
        taken = [self.say("repay-contribution", member=name, service=service) for service in self.members[name]]
        if name in self.defaulters and any(taken) and not self.desk.taken("admit", member=name, category="separate"):
            own = (row for row in self.desk.view("recoveries") if row.defaulter.split()[0] == name)
            assert not any(row.outstanding or row.written_off for row in own if not row.assigned), f"{name} was repaid"

    def merge(self):
        if len(self.survivors()) > 2:
            old, new = self.random.sample(self.survivors(), 2)
            before = totals(self.desk, {old: new})
            if self.say("merge", member=old, successor=new):
                self.members[new] = sorted({*self.members[new], *self.members.pop(old)})
                assert totals(self.desk, {}) == before
                assert fields_naming(old, self.desk.history.state) <= KEPT_OF_A_MERGED_MEMBER

    def correct(self):
        verbs = ("recover", "contribute", "write-off", "set-off", "cover-loss", "pay-guarantee")
        if row := self.any_of(self.desk.taken(*verbs)[-4:]):
            self.desk.record(self.row("void", target=row["ref"], reason="mistaken"), restate=True)

    def steps(self):
        debts = {self.pay_after_all: 2, self.set_off: 2, self.cover: 1.5, self.gain: 0.7, self.wind_up: 0.7}
        return (
            super().steps() | debts | {self.cure: 1.5, self.leave: 1, self.repay: 1, self.merge: 1.5, self.correct: 1}
        )


def fields_naming(party, value, field=""):
    """Where a name stands in a record, at any depth. So a new table by party cannot be left out of mergers."""
    if isinstance(value, str):
        return {field} if party in value.split("\t") else set()
    if names := getattr(value, "__dataclass_fields__", None) or getattr(value, "_fields", ()):
        inner = [(getattr(value, name), f"{type(value).__name__}.{name}") for name in names]
    elif isinstance(value, dict | list | tuple):
        inner = [(each, field) for each in (value.items() if isinstance(value, dict) else value)]
    else:
        inner = []
    return {found for each in inner for found in fields_naming(party, *each)}


def totals(desk, successors):
    """What each party holds, bears, has got back and owes, with a merged member's counted as its successor's."""
    found = {}
    for name, column in (
        ("balances", "held"),
        ("waterfall", "amount"),
        ("recoveries", "amount"),
        ("obligations", "outstanding"),
    ):
        for row in desk.view(name):
            key = (name, successors.get(row.party, row.party), row.service, row.currency)
            if getattr(row, "kind", "") not in ("contribution", "exit-release"):  # these follow from the balance
                found[key] = found.get(key, 0) + getattr(row, column)
    return {key: amount for key, amount in found.items() if amount}


def every_realised_loss_is_borne(desk):
    borne = sums(desk.view("waterfall"), "defaulter", "service")
    waiting = {row.defaulter for row in desk.view("defaults", status="to realise")}
    for row in desk.view("defaults"):
        assert row.defaulter in waiting or borne[row.defaulter, row.service] == row.loss, row


def nobody_gets_back_more_than_they_bear(desk):
    borne = sums(desk.view("waterfall"), "defaulter", "service", "layer", "party")
    for row in desk.view("recoveries"):
        assert row.layer == "estate" or row.party == "INSURER" or row.amount <= borne[row[:4]], row


def all_that_is_recovered_is_shared_out(desk):
    rows = desk.view("trial-balance")
    recoveries = [row for row in rows if row.account.startswith("equity:clearing:recoveries")]
    assert abs(in_euros(recoveries, "debit") - in_euros(recoveries, "credit")) <= 10 * rounding(desk), recoveries


def the_book_verifies(desk):
    assert verify(desk.book).findings == []


ALWAYS = (
    every_realised_loss_is_borne,
    nothing_is_negative,
    nobody_gets_back_more_than_they_bear,
    all_that_is_recovered_is_shared_out,
    postings_agree,
)
