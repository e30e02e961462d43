"""The drill's clock, and the mark that it stands in."""

import json
from datetime import timedelta

import pytest
from msgspec.structs import replace

from ledger import Book
from ledger.commands import ClosePeriod, SetRate, Void
from ledger.commands.drills import EndDrill
from ledger.drills import end_drill, move_clock
from ledger.store.entries import resealed
from projections import view
from projections.verification import verify
from tests.drills.conftest import shown
from tests.support.books import record
from tests.support.tampering import LATE, refused
from tests.web.conftest import DEFAULT

RATE = SetRate(currency="SEK", rate=11)


def test_it_runs_on_from_where_it_was_moved_for_everyone(practice, clock):
    with Book.open(practice.name, clock=clock) as other:
        move_clock(practice, timedelta(days=90))  # into summer time
        clock.advance(minutes=7)
        assert shown(other) == "2025-06-04 09:07"
        [entry] = other.record(RATE).entries
    assert entry.at == entry.recorded
    assert entry.recorded - entry.drill.real == timedelta(days=90, hours=-1)
    clock.advance(minutes=-30)
    assert shown(practice) == "2025-06-04 09:07"
    assert verify(practice).ok


def test_deadlines_pass_by_it_and_a_correction_crosses_its_moves(practice):
    record(practice, DEFAULT)

    def statuses():
        return {row.status for row in view("obligations", practice.history(), kind="replenishment").rows}

    assert "overdue" not in statuses()
    move_clock(practice, timedelta(days=30))
    assert statuses() == {"overdue"}
    assert record(practice, LATE, restate=True).restated
    assert shown(practice) == "2025-04-05 09:00"
    assert verify(practice).ok


def test_it_moves_out_of_a_day_that_is_closed(practice):
    practice.record(ClosePeriod(until="2025-03-06"))
    move_clock(practice, timedelta(hours=1))
    move_clock(practice, timedelta(days=1))
    practice.record(RATE)
    assert verify(practice).ok


@pytest.mark.parametrize(
    ("to", "name"),
    [
        ("2025-03-06", "clock-cannot-go-back"),
        (timedelta(0), "clock-cannot-go-back"),
        ("2205-03-06", "clock-would-go-too-far"),
        (timedelta(days=10**7), "clock-would-go-too-far"),
        ("soon", "time-is-unreadable"),
    ],
)
def test_a_wrong_move_changes_nothing(practice, to, name):
    with refused(name):
        move_clock(practice, to)
    assert practice.history().entry == 19


def test_two_people_who_saw_the_same_time_move_it_once(practice):
    practice.record(RATE)
    move_clock(practice, timedelta(days=1), after=19)
    with refused("clock-has-been-moved"):
        move_clock(practice, timedelta(days=1), after=19)


def test_a_real_book_has_no_such_clock(real):
    for step in (lambda: move_clock(real, "2026-01-01"), lambda: end_drill(real)):
        with refused("book-is-no-drill"):
            step()
    with refused("command-is-unknown"):
        real.record(EndDrill())
    assert b"drill" not in real.log.entry(18).raw


def test_no_step_can_be_voided_and_no_state_of_knowledge_lacks_the_mark(practice):
    move_clock(practice, "2025-04-01")
    for target in ("#1", "#19", "#20"):
        with refused("entry-cannot-be-voided"):
            practice.record(Void(target=target, reason="to hide it"), restate=True)
    assert "DRILL" in view("balances", practice.history("2025-02-10", known_entry=1)).content()["drill"]


def test_an_ended_drill_stands_still(practice, clock):
    end_drill(practice)
    clock.advance(days=3)
    assert shown(practice) == "2025-03-06 09:00"
    for step in (lambda: practice.record(RATE), lambda: move_clock(practice, "2026-01-01")):
        with refused("drill-has-ended"):
            step()


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda entry: {"drill": None}, "is not marked as the same drill"),
        (lambda entry: {"drill": replace(entry.drill, real=None)}, "has no real time"),
        (lambda entry: {"recorded": entry.recorded + timedelta(days=1)}, "moved off the record"),
    ],
)
def test_verify_finds_an_entry_that_leaves_the_drill_or_its_clock(practice, change, why):
    [entry] = practice.record(RATE, dry_run=True).entries
    practice.log.append([resealed(entry, **change(entry))], practice.log.head())
    assert why in json.dumps(verify(practice).content()["findings"])
