"""A row that is given again after its entry was voided or replaced."""

from decimal import Decimal

import pytest

from ledger import Book, Refusal
from ledger.commands import Amend, Contribute, DelistAsset, ListAsset, Realise, RecordLoss, RecordMargin, Void
from projections import view
from projections.verification import verify
from tests.support.books import FUND, record, sums

AT = "2025-03-04T12:00"
HEADER = "at,command,member,service,amount,ref,target,reason"
PAYMENT = Contribute(member="B", service="commodity", amount=5)


def loss(millions):
    return RecordLoss(member="D", service="commodity", amount=millions * 10**6)


def journal(*lines):
    return "\n".join([HEADER, *lines])


def loss_row(millions, at=AT):
    return f"{at},record-loss,D,commodity,{millions}000000"


def realised(book):
    return sum(sums(book, "waterfall", "layer").values()) / 10**6


def held(book):
    return sums(book, "balances", "party", "held")["B"] - 20_000_000


def test_a_file_that_corrects_a_rate_back_is_refused_until_one_says_what_is_meant(on_fund, fund, file):
    good = file("good.csv", "date,currency,rate", "2025-03-04,USD,1.0557")
    wrong = file("wrong.csv", "date,currency,rate", "2025-03-04,USD,1.5057")
    on_fund("list-asset --asset USD --haircut 8 --at 2025-03-03")
    on_fund("import", good)
    on_fund("contribute --member A --service commodity --currency USD --amount 1000000 --at 2025-03-04T09:00")
    on_fund("import", wrong)

    said = on_fund("import", good, status=1).err
    assert "good.csv, row 2: repeat-is-ambiguous" in said and "entry 20, which is replaced by entry 22" in said
    assert "--repeats anew" in said and "--repeats skip" in said
    assert "already recorded" not in on_fund("import --repeats skip", good).out
    assert fund.history().entry == 22

    on_fund("import --repeats anew", good)
    [dollars] = (row for row in view("collateral", fund.history("2025-03-04")).rows if row.asset == "USD")
    assert dollars.after_haircut == Decimal("871459.69")  # 1,000,000 / 1.0557 x 0.92
    assert "already recorded as entry 23" in on_fund("import", good).out


@pytest.mark.parametrize("ref", ["", "bank-176b330e9750c903979f-1"])
def test_a_voided_row_of_a_file_is_recorded_anew_only_when_asked_and_only_once(fund, ref):
    paid = journal(f"{AT},contribute,B,commodity,5,{ref}")
    record(fund, paid)
    fund.record(Void(target="#19", reason="in error"))
    with pytest.raises(Refusal, match=r"row 2: repeat-is-ambiguous.*entry 19, which is voided by entry 20"):
        record(fund, paid + f"\n{AT},contribute,B,commodity,7")
    assert (record(fund, paid, repeats="skip").entries, held(fund)) == ([], 0)
    for repeats in ("anew", "anew", None):
        record(fund, paid, repeats=repeats)
    assert (fund.history().entry, held(fund)) == (21, 5)
    assert verify(fund).findings == []


def test_a_loss_that_is_typed_again_is_recorded_anew(location):
    with Book.create(location, "nasdaq") as book:
        record(book, FUND + "2025-03-03T10:00,declare-default,D,,,")
        for millions in (50, 5, 50, 5, 50):
            assert book.record(loss(millions), at=AT).entries
        assert book.record(loss(50), at=AT).skipped[0].entry == 24
        book.record(Realise(), at=AT)
        assert realised(book) == 50


def test_a_second_realisation_at_one_instant_runs_and_a_retry_of_it_does_not(defaulted):
    for millions in (50, 60):
        defaulted.record(loss(millions), at=AT)
        assert [len(defaulted.record(Realise(), at=AT).entries) for _ in range(2)] == [1, 0]
        assert realised(defaulted) == millions


def test_a_realisation_is_not_skipped_after_a_new_loss_in_its_own_file(defaulted):
    record(defaulted, journal(loss_row(50), f"{AT},realise"))
    revised = journal(loss_row(60), f"{AT},realise")
    with pytest.raises(Refusal, match=r"row 3: repeat-is-ambiguous.*replaced by row 2 \(record-loss\)"):
        record(defaulted, revised)
    record(defaulted, revised, repeats="anew")
    assert (realised(defaulted), record(defaulted, revised).entries) == (60, [])


def test_recording_a_loss_anew_brings_its_realisation_with_it(defaulted):
    first = journal(loss_row(50), f"{AT},realise")
    record(defaulted, first)
    defaulted.record(loss(60), at=AT)
    defaulted.record(Realise(), at=AT)
    assert len(record(defaulted, first, repeats="anew").entries) == 2
    assert realised(defaulted) == 50


def test_a_file_in_another_order_has_another_last_word(defaulted):
    record(defaulted, journal(loss_row(50), loss_row(5)))
    with pytest.raises(Refusal, match="row 3: repeat-is-ambiguous"):
        record(defaulted, journal(loss_row(5), loss_row(50)))


@pytest.mark.parametrize(
    "rows",
    [
        [loss_row(50), loss_row(5), loss_row(50), f"{AT},realise", loss_row(60), f"{AT},realise"],
        [loss_row(50), loss_row(60, "2025-03-06")],
        [f"{AT},contribute,B,commodity,5,p1", f"{AT},void,,,,,p1,wrong"],
    ],
)
def test_a_file_that_replaces_its_own_rows_may_be_sent_again(defaulted, rows):
    record(defaulted, journal(*rows))
    defaulted.record(Contribute(member="C", service="commodity", amount=1), at="2025-03-07")
    again = record(defaulted, journal(*rows))
    assert (again.entries, again.repeats, len(again.skipped)) == ([], [], len(rows))


def test_a_daily_figure_is_replaced_only_on_its_own_day(fund):
    monday = journal("2025-03-03,record-margin,A,commodity,100")
    record(fund, monday)
    fund.record(RecordMargin(member="A", service="commodity", amount=200), at="2025-03-04")
    fund.record(RecordMargin(member="B", service="commodity", amount=200), at="2025-03-03")
    assert record(fund, monday).repeats == []
    fund.record(RecordMargin(member="A", service="commodity", amount=200), at="2025-03-03T18:00")
    with pytest.raises(Refusal, match="repeat-is-ambiguous"):
        record(fund, monday)


def test_a_file_whose_figure_a_later_day_has_revised_is_ambiguous(defaulted, on_fund, file):
    first = file("loss.csv", HEADER, loss_row(50) + ",,,")
    on_fund("import", first)
    defaulted.record(loss(5), at="2025-03-06")
    assert "entry 20, which is replaced by entry 21" in on_fund("import", first, status=1).err
    said = " ".join(on_fund("import --repeats skip", first).out.split())
    assert "entry 20, which is replaced by entry 21" in said and "already recorded" not in said
    assert defaulted.history().entry == 21
    assert "entry 21 sets this figure again on 2025-03-06" in on_fund("import --repeats anew", first).err


def test_a_typed_figure_that_a_later_day_has_revised_is_recorded_anew_and_said_to_be_overtaken(defaulted):
    defaulted.record(loss(50), at=AT)
    defaulted.record(loss(40), at="2025-03-06")
    again = defaulted.record(loss(50), at=AT)
    assert (len(again.entries), [warning.name for warning in again.warnings]) == (1, ["figure-is-overtaken"])
    defaulted.record(Realise(), at="2025-03-07")
    assert realised(defaulted) == 40


def test_a_retry_by_reference_of_a_figure_that_a_later_day_has_revised_is_harmless(defaulted):
    first = journal(loss_row(50) + ",loss-1")
    record(defaulted, first)
    defaulted.record(loss(40), at="2025-03-06")
    again = record(defaulted, first)
    assert (again.entries, [repeat.by for repeat in again.repeats]) == ([], [21])


@pytest.mark.parametrize(
    ("first", "second", "is_doubtful"),
    [
        ("2025-03-04,set-rate,,,,USD,1.05", "2025-03-04,set-rate,,,,USD,1.06", True),
        ("2025-03-04,set-rate,,,,USD,1.05", "2025-03-04,set-rate,,,,USD,1.05", False),
        ("2025-03-04,set-rate,,,,USD,1.05", "2025-03-04T16:00,set-rate,,,,USD,1.06", False),
        ("2025-03-04,record-margin,A,commodity,5", "2025-03-04T16:00,record-margin,A,commodity,6", True),
        ("2025-03-04,record-margin,A,commodity,5", "2025-03-05,record-margin,A,commodity,6", False),
        ("2025-03-04,record-margin,A,commodity,5", "2025-03-04,record-margin,B,commodity,6", False),
        ("2025-03-04,require,A,commodity,50000", "2025-03-04,require,A,commodity,60000", True),
    ],
)
def test_a_figure_that_one_file_gives_in_two_ways_is_warned_of(fund, first, second, is_doubtful):
    receipt = record(fund, f"at,command,member,service,amount,currency,rate\n{first}\n{second}")
    warned = [(warning.name, warning.source, warning.message[:5]) for warning in receipt.warnings]
    assert warned == [("figure-is-given-twice", "row 3", "row 2")] * is_doubtful


def test_a_figure_that_a_later_time_of_its_day_replaces_is_warned_of(defaulted):
    defaulted.record(loss(50), at=AT)
    defaulted.record(loss(40), at="2025-03-04T15:00")
    [warning] = defaulted.record(loss(50), at=AT).warnings
    assert warning.name == "figure-is-overtaken" and "entry 21" in warning.message


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (Amend(set="interim.days=40"), Amend(set="interim.max_days=100; interim.days=45")),
        (ListAsset(asset="USD", haircut=8), DelistAsset(asset="USD")),
        (PAYMENT, Void(target="#19", reason="in error")),
    ],
)
def test_a_command_that_another_has_undone_is_recorded_anew(fund, first, second):
    assert [len(fund.record(command, at=AT).entries) for command in (first, second, first, first)] == [1, 1, 1, 0]


def test_a_retry_by_reference_never_brings_a_voided_entry_back(on_fund, fund):
    line = f"contribute --member B --service commodity --amount 5 --at {AT} --ref p1"
    on_fund(line)
    on_fund("void --target p1 --reason wrong")
    said = " ".join(on_fund(line).out.split())
    assert "entry 19, which is voided by entry 20" in said and "already recorded" not in said
    assert held(fund) == 0


def test_a_row_that_follows_its_own_void_in_a_file_is_not_lost(fund):
    fund.record(PAYMENT, at=AT)
    with pytest.raises(Refusal, match=r"row 3: repeat-is-ambiguous.*voided by row 2"):
        record(fund, journal("2025-03-05,void,,,,,#19,wrong", f"{AT},contribute,B,commodity,5"))


def test_a_release_that_is_asked_for_again_after_its_rejection_is_recorded_anew(on_fund, fund):
    request = "request-release --member A --service commodity --amount 400 --at 2025-03-05"
    on_fund(request)
    [ref] = fund.history().state.releases
    assert "not by its entry's number" in on_fund("approve-release --target 19 --at 2025-03-05", status=1).err
    on_fund(f"reject-release --target {ref} --reason no --at 2025-03-05")
    on_fund(request)
    assert len(fund.history().state.releases) == 1
