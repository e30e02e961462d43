from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interfaces.files.reading.numbers import Numbers
from ledger import Refusal

NAMES = {"number-is-ambiguous", "number-is-unreadable", "number-has-lost-digits"}
STYLES = [(group, mark) for mark in ".," for group in ("", " ", "\xa0", "\u202f", "'", ".", ",") if group != mark]


def alone(cell, field="amount", decimal=None, separator=";"):
    numbers = Numbers(decimal, separator)
    numbers.all_seen = True
    return Decimal(numbers.read(cell, field))


def flows(*amounts, separator=";"):
    rows = [("at", "command", "member", "service", "amount")]
    rows += [("2025-03-04", "record-flow", "A", "fo", f'"{amount}"') for amount in amounts]
    return "\n".join(map(separator.join, rows))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1 234 567,89", "1234567.89"),
        ("1,234,567", "1234567"),
        ("1.234,5", "1234.5"),
        ("0,125", "0.125"),
        ("1234,567", "1234.567"),
        (".5", "0.5"),
        ("\u2212 12,50", "-12.5"),
        ("(1,250.00)", "-1250"),
        ("1250-", "-1250"),
        ("3e+07", "30000000"),
        ("1.250E+03", "1250"),
        ("\uff11\uff12", "12"),
        (0.1 + 0.2, "0.3"),
        (1234567890123.45, "1234567890123.45"),
    ],
)
def test_a_number_with_one_reading(cell, value):
    assert alone(cell) == Decimal(value)


@pytest.mark.parametrize(
    "cell", ["1,23,456", "12 34", "1 234.567,8", "1.2.3", "EUR 5", "5m", "5%", "NaN", "-", "--5", "(-5)", "5\xb2", True]
)
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(Refusal, match="number-is-unreadable"):
        alone(cell)


@pytest.mark.parametrize("cell", ["1.23457E+11", 12345678901234.56])
def test_a_number_that_a_spreadsheet_has_rounded_is_refused(cell):
    with pytest.raises(Refusal, match="number-has-lost-digits"):
        alone(cell)


@pytest.mark.parametrize("separator", ",;\t")
def test_an_unsettled_amount_names_its_cell_and_the_option(read, separator):
    assert read.fault(flows("30000000", "1,250", separator=separator)) == (
        "day.csv, row 3, cell E3: number-is-ambiguous: in amount, '1,250' may be 1250 (--decimal point) "
        "or 1.25 (--decimal comma); give one of these options"
    )


@pytest.mark.parametrize(
    ("amounts", "options", "first"),
    [
        (("1,250", "10.50"), {}, "1250"),
        (("1,250", "2,000,000"), {}, "1250"),
        (("1,250", "10,5"), {}, "1.25"),
        (("1.250", "10,5"), {}, "1250"),
        (("1,250",), {"decimal": "point"}, "1250"),
        (("1.250",), {"decimal": "comma"}, "1250"),
    ],
)
def test_a_later_row_or_the_option_settles_it(read, amounts, options, first):
    assert read(flows(*amounts), **options)[0]["amount"] == first


def test_a_file_of_both_styles_settles_nothing(read):
    assert "cell E2: number-is-ambiguous" in read.fault(flows("1,250", "10,5", "10.5"))


def test_the_option_is_held_to(read):
    assert "'10.5' is no number with a decimal comma" in read.fault(flows("10.5"), decimal="comma")


@pytest.mark.parametrize(("separator", "rate"), [(",", "10.485"), ("\t", "10.485"), (";", "10.485"), (";", "10,485")])
def test_a_rate_with_three_decimals_is_not_ambiguous(read, separator, rate):
    journal = "at,command,currency,rate\n2025-03-04,set-rate,SEK,".replace(",", separator) + rate
    assert read(journal)[0]["rate"] == "10.485"


def test_a_rate_of_the_other_style_never_becomes_a_thousand_times_itself(read):
    journal = "at;command;member;amount;currency;rate\n2025-03-04;pledge;A;10,50\n2025-03-04;set-rate;;;SEK;10.485"
    assert "cell F3: number-is-ambiguous" in read.fault(journal)


@settings(max_examples=400)
@given(
    st.one_of(st.integers(-(10**7), 10**7), st.integers(-(10**15) + 1, 10**15 - 1)),
    st.integers(0, 5),
    st.sampled_from(STYLES),
    st.sampled_from("-\u2212"),
)
def test_a_written_amount_is_read_as_itself_or_called_ambiguous(units, places, style, minus):
    value = Decimal(units).scaleb(-places)
    (group, mark) = style
    cell = f"{value:,f}".translate({ord(","): group, ord("."): mark, ord("-"): minus})
    assert alone(cell, decimal="point" if mark == "." else "comma") == value
    try:
        assert alone(cell) == value
    except Refusal as refusal:
        assert refusal.name == "number-is-ambiguous"
        assert cell[-4] in ".,"


@settings(max_examples=200)
@given(st.integers(-(10**15) + 1, 10**15 - 1))
def test_cents_survive_a_spreadsheet_float(cents):
    assert alone(cents / 100) == Decimal(cents).scaleb(-2)


@settings(max_examples=500)
@given(st.one_of(st.text("0123456789.,' -+()eE\u2212", max_size=12), st.text(max_size=8), st.floats()))
def test_any_cell_is_a_number_of_its_own_digits_or_a_named_refusal(cell):
    try:
        value = alone(cell)
    except Refusal as refusal:
        assert refusal.name in NAMES
    else:
        assert value.is_finite()
        if isinstance(cell, str) and "e" not in cell.lower():
            digits = "".join(str(int(character)) for character in cell if character.isdecimal())
            assert "".join(map(str, value.as_tuple().digits)).strip("0") == digits.strip("0")


@pytest.mark.parametrize(
    "content",
    [
        flows("250.000", separator=","),
        flows("250.000", "30000", separator=","),
        flows("-1.250", separator="|"),
        "at,command,member,service,amount,currency,rate\n"
        "2025-03-04,contribute,A,fo,250.000,,\n2025-03-04,set-rate,,,,SEK,11.05\n",
        "at,command,member,service,amount,costs\n2025-03-04,recover,D,fo,900000,25.000\n",
        '{"at": "2025-03-04", "command": "contribute", "member": "A", "service": "fo", "amount": "250.000"}',
    ],
    ids=range(6),
)
def test_an_amount_whose_point_could_part_thousands_is_refused(read, content):
    assert "number-is-ambiguous" in read.fault(content)


def test_an_amount_that_other_cells_settle_gets_a_note(read):
    assert read(flows("1.250", "2000.125", separator=","))[0]["amount"] == "1.25"
    assert read.notes == ["'1.250' was read as 1.25, since other cells have a decimal point."]
