from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interfaces.files.reading.dates import Dates
from ledger import Refusal

PATTERNS = {
    "dmy": ("%d/%m/%Y", "%d.%m.%Y", "%d-%m-%y", "%d/%m/%y", "%d %B %Y", "%d-%b-%y"),
    "mdy": ("%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y", "%A, %B %d, %Y"),
    "ymd": ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%y-%m-%d"),
}
SPELLINGS = [(order, pattern) for order, patterns in PATTERNS.items() for pattern in patterns]


def alone(cell, order=None):
    dates = Dates(order)
    dates.all_seen = True
    return dates.read(cell)


def journal(*times):
    return "at;command\n" + "".join(f"{time};realise\n" for time in times)


@pytest.mark.parametrize(
    ("cell", "local"),
    [
        ("2025-03-04", "2025-03-04 00:00"),
        ("2025-03-04T15:00Z", "2025-03-04 16:00"),
        ("2025-03-04 10:00:00-05:00", "2025-03-04 16:00"),
        ("2025-03-04 15:00 UTC", "2025-03-04 16:00"),
        ("4.3.2025 kl. 16.00", "2025-03-04 16:00"),
        ("4 maj 2025", "2025-05-04 00:00"),
        ("4th March 2025, 12:05 a.m.", "2025-03-04 00:05"),
        ("3/14/2025 4:00 PM", "2025-03-14 16:00"),
        ("04/04/2025", "2025-04-04 00:00"),
        ("45720,6666667", "2025-03-04 16:00"),
    ],
)
def test_a_date_with_one_reading(read, cell, local):
    assert read(journal(cell))[0]["at"] == local


@pytest.mark.parametrize(
    "cell", ["2025-02-30", "13/13/2025", "March 2025", "2025-03-04 25:00", "4/3", "10000", "today"]
)
def test_what_is_no_date_is_refused(read, cell):
    assert read.fault(journal(cell)).startswith("day.csv, row 2, cell A2: time-is-unreadable")


def test_an_unsettled_date_names_its_cell_and_the_option(read):
    assert read.fault(journal("03/04/2025")) == (
        "day.csv, row 2, cell A2: date-is-ambiguous: in at, '03/04/2025' may be 3 April 2025 (--dates dmy) "
        "or 4 March 2025 (--dates mdy); give one of these options"
    )


def test_a_later_row_settles_it_and_the_reader_says_so(read):
    assert read(journal("03/04/2025", "14/04/2025"))[0]["at"] == "2025-04-03 00:00"
    assert read(journal("03/04/2025", "04/14/2025"))[0]["at"] == "2025-03-04 00:00"
    assert read.notes == ["Dates were read day first.", "Dates were read month first."]


def test_a_file_of_both_orders_settles_nothing(read):
    assert "A2: date-is-ambiguous" in read.fault(journal("03/04/2025", "14/04/2025", "04/14/2025"))


def test_the_option_is_held_to(read):
    assert "'04/14/2025' is no date in the order dmy" in read.fault(journal("04/14/2025"), dates="dmy")


def test_an_hour_that_the_clock_repeats_is_refused(read):
    assert "cell A2: time-is-ambiguous" in read.fault(journal("27.10.2024 02:30"))


def test_date_and_time_may_have_a_column_each(read):
    assert read("Date,Time,Command\n2025-03-04,16:30,realise")[0]["at"] == "2025-03-04 16:30"
    assert "cell B2: field-is-invalid" in read.fault("at,time,command\n2025-03-04 09:00,16:30,realise")


def test_other_date_fields_are_read_the_same_way(read):
    assert read("at;command;day\n4 Mar 2025;add-closing-day;14/05/2027")[0]["day"] == "2027-05-14"


@settings(max_examples=400)
@given(
    st.datetimes(datetime.fromisoformat("1990-01-01"), datetime.fromisoformat("2069-12-31")),
    st.sampled_from(SPELLINGS),
    st.sampled_from(("", " %H:%M:%S", " %I:%M:%S %p")),
)
def test_a_written_date_is_read_as_itself_or_called_ambiguous(moment, spelling, clock):
    order, pattern = spelling
    cell = moment.strftime(pattern + clock)
    value = moment.replace(microsecond=0) if clock else moment.date()
    assert alone(cell, order) == value
    try:
        assert alone(cell) == value
    except Refusal as refusal:
        assert refusal.name == "date-is-ambiguous"


@settings(max_examples=400)
@given(
    st.one_of(
        st.from_regex(r"\A\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([T ]\d\d?:\d\d( ?pm)?([+-]\d\d:\d\d)?)?\Z"),
        st.text(max_size=12),
        st.floats(),
    )
)
def test_any_cell_is_a_date_or_a_named_refusal(cell):
    try:
        assert isinstance(alone(cell), date)
    except Refusal as refusal:
        assert refusal.name in ("time-is-unreadable", "date-is-ambiguous")
