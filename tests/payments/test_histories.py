"""Seeded histories in which files, rejections, returns and voids cross defaults, revisions and recoveries."""

from collections import Counter
from random import Random

import pytest

from ledger.events.obligations import KINDS
from projections.verification import verify
from tests.model.journals import as_csv
from tests.payments.funds import IBANS
from tests.properties.crossings import Crossings
from tests.properties.desk import Desk
from tests.properties.invariants import nothing_is_negative, postings_agree

PAYMENTS = ("settle-instruction", "contribute", "pay-guarantee", "pay-redistribution", "settle-release", "fund-capital")


class Banked(Crossings):
    def open_fund(self):
        super().open_fund()
        rows = [
            self.row("set-bank-account", member=name, currency=currency, iban=IBANS["A"], bic="MOCKNL2A", **mandate)
            for currency in sorted(set(self.currency.values()))
            for name, mandate in {"HOUSE": {}, **{name: {"mandate": name} for name in self.members}}.items()
        ]
        assert self.desk.record(*rows)

    def instruct(self):
        for kind in ("payouts", "collections"):
            if self.say("instruct-payments", kind=kind, include=";".join(self.members)):
                no_more_is_under_way_than_is_owed(self.desk)

    def hear_from_the_bank(self):
        for row in self.desk.view("instructions", status="instructed"):
            if self.chance(60):
                verb = "settle-instruction" if self.chance(75) else "reject-instruction"
                assert self.say(verb, target=row.instruction), self.desk.refused[-1]

    def take_back(self):
        for row in self.random.sample(self.desk.taken(*PAYMENTS, "recover")[-8:], 2):
            self.say("return-payment", target=row["ref"], reason="returned")

    def void(self):
        if rows := self.desk.taken("recover", "call-guarantee", "return-payment", "settle-instruction"):
            self.desk.record(self.row("void", target=self.random.choice(rows[-4:])["ref"], reason="x"), restate=True)

    def steps(self):
        return super().steps() | {self.instruct: 10, self.hear_from_the_bank: 7, self.take_back: 5, self.void: 3}


def no_more_is_under_way_than_is_owed(desk):
    """For each party that the last file names."""
    under_way = desk.view("instructions", status="instructed")
    left = Counter()
    for row in desk.view("obligations"):
        left[row.party, row.currency, KINDS[row.kind].to_house] += row.outstanding
    for row in under_way:
        left[row.party, row.currency, KINDS[row.kind].to_house] -= row.amount
    for row in (row for row in under_way if row.message == under_way[-1].message):
        assert left[row.party, row.currency, KINDS[row.kind].to_house] >= 0, row


def follow(rulebook, seed):
    with Desk(rulebook) as desk:
        try:
            for _ in Banked(desk, Random(seed)).tell(length=24):
                pass
            nothing_is_negative(desk)
            postings_agree(desk)
            assert [
                row for row in desk.view("trial-balance") if ":recoveries:" in row.account and row.debit != row.credit
            ] == []
            assert verify(desk.book).findings == []
        except Exception as error:
            error.add_note(as_csv(desk.rows))
            raise
        return {row["command"] for row in desk.rows}


@pytest.mark.parametrize("rulebook", ["nasdaq", "ice"])
def test_nothing_is_instructed_twice_and_the_book_verifies(rulebook):
    assert {"settle-instruction", "return-payment", "void"} <= follow(rulebook, 1) | follow(rulebook, 2)
