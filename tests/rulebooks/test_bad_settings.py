"""A setting that would silently give wrong money or dates, or fail in a default, is refused when it is made."""

import pytest

from ledger import Book, Refusal
from ledger.commands import Amend
from ledger.rulebook.loading import load_rulebook

LOSSES = "last_resort.non_default_losses"


@pytest.mark.parametrize(
    ("rulebook", "key", "value", "said"),
    [
        ("ice", f"{LOSSES}.mutualised", '["investments"]', "names investments"),
        ("ice", "recovery.not_to_defaulters", '["haircut"]', "names haircut"),
        ("ice", "waterfall.gains-haircut.tranche", "fund", "none otherwise"),
        ("oslo", "last_resort.cash_call", '{clause="7", majority_percent=50, due_days=1}', "needs a backstop layer"),
        ("ice", "losses.increase", "certificate", "share a currency"),
        ("nasdaq-2012", "waterfall.mutual.attachment", "below", "has an attachment and serves all services"),
        ("nasdaq", "tranches.senior.currency", "SEK", "calls on senior"),
        ("oslo", "amendments.parameters", '["sizing.percent"]', "names sizing.percent"),
        ("oslo", "amendments.parameters", '["waterfall.equity.name.x"]', "which is no parameter"),
        ("oslo", "calendar.last_year", "1980", "before first_year"),
    ],
)
def test_a_setting_that_cannot_work_is_named(rulebook, key, value, said):
    with pytest.raises(Refusal, match=said) as refused:
        load_rulebook(rulebook, {key: value})
    assert refused.value.name == "rulebook-is-invalid"


@pytest.mark.parametrize(
    ("amendment", "refusal"),
    [
        (Amend(set="calendar.last_year=2100"), "parameter-is-fixed"),  # the added years would have no holidays
        (Amend(set="services.cds.percent_of_others=15"), "parameter-is-fixed"),
        (Amend(set=f"{LOSSES}.tranches={{investment=[], custodial=[]}}"), "parameter-is-fixed"),
        (Amend(set="rates.max_age_days=3", effective="9999-12-31T23:00-10:00"), "time-is-out-of-range"),
    ],
)
def test_an_amendment_leaves_recorded_entries_their_meaning(tmp_path, amendment, refusal):
    with Book.create(tmp_path / "book.db", "ice") as book, pytest.raises(Refusal, match=refusal):
        book.record(amendment)
