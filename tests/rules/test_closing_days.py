"""Reopening a closing day. 1 May 2025 is a Thursday, and a Swedish holiday."""

import pytest

from tests.rules.journals import members
from tests.support.books import first_revision_book
from tests.support.tampering import refused

REOPEN = "remove-closing-day day=2025-05-01"
ONE_DAY = "amend set=calendar.closed=[2025-05-02]"


def test_a_reopened_day_counts_for_new_deadlines_alone(house):
    ours = house("nasdaq", members("commodity", A="1m", B="1m"), "04-28 require A commodity 2m additional=true")
    ours.record(REOPEN, "require B commodity 2m additional=true")
    due = {row.party: str(row.due) for row in ours.rows("obligations") if row.outstanding}
    assert due == {"A": "2025-05-06", "B": "2025-05-05"}


@pytest.mark.parametrize(
    ("day", "refusal"),
    [("05-02", "day-is-already-open"), ("05-03", "day-is-a-weekend"), ("01-06", "day-has-passed")],
)
def test_only_a_closed_weekday_that_lies_ahead_is_reopened(house, day, refusal):
    with refused(refusal):
        house("nasdaq", f"remove-closing-day day=2025-{day}")


def test_an_amendment_does_not_drop_closing_days(house):
    with refused("amendment-drops-closing-days", "remove-closing-day"):
        house("nasdaq", ONE_DAY)


def test_revision_1_has_no_such_command_and_takes_the_amendment(house):
    ours = house("nasdaq", ONE_DAY, opening=first_revision_book)
    assert len(ours.book.history().rulebook.calendar.closed) == 1
    with refused("book-needs-an-upgrade"):
        ours.record(REOPEN)
