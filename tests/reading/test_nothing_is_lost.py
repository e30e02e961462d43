import pytest

from tests.reading.workbooks import workbook

MARGINS = "member,service,margin,date"


@pytest.mark.parametrize(
    "table",
    [
        f"{MARGINS}\nA,commodity,5,2025-03-04\n\n{MARGINS},account\nC,commodity,7,2025-03-04,client\n",
        f"A,commodity,5,2025-03-04\n{MARGINS}\nC,commodity,7,2025-03-04\n",
    ],
    ids=["a second, wider table", "a row without a leading date"],
)
def test_rows_above_the_header_are_not_taken_for_a_title(read, table):
    assert "row 1: row-is-above-the-header" in read.fault(table)


def test_a_file_that_was_cut_short_gives_no_smaller_amount(read):
    rows = "at,command,member,service,amount,ref\n" + "2025-03-04,contribute,A,commodity,1250000,\n" * 2
    assert "row 3: file-is-unreadable: the file ends in the middle" in read.fault(rows[:-6])
    assert len(read(rows[:-1])) == 2


def test_text_in_a_workbook_may_have_a_point_between_thousands(read):
    rows = [["at", "command", "member", "service", "amount"], ["2025-03-04", "contribute", "A", "commodity", "250.000"]]
    assert "number-is-ambiguous" in read.fault(workbook({"Sheet1": rows}))
    assert read(workbook({"Sheet1": rows}), decimal="comma")[0]["amount"] == "250000"


@pytest.mark.parametrize(
    "title",
    ["Margins in thousands", "Margins (EUR '000)", "Initial margin, EUR m", "Belopp i tkr", "MSEK", "In € millions"],
)
def test_amounts_in_thousands_are_not_taken_for_whole_units(read, title):
    assert "row 1: amounts-are-scaled" in read.fault(f'"{title}"\n{MARGINS}\nA,commodity,5,2025-03-04\n')


@pytest.mark.parametrize("title", ["After the loss of EUR 114 million", "Members above 50 MSEK", "EUR margins"])
def test_a_sum_in_a_title_is_no_scale(read, title):
    assert [row["amount"] for row in read(f"{title}\n{MARGINS}\nA,commodity,5,2025-03-04\n")] == ["5"]


def test_a_currency_that_only_the_title_names_is_pointed_out(read):
    read(f"All amounts in SEK\n{MARGINS}\nA,commodity,5,2025-03-04\n")
    assert "the title names SEK, but only a currency column" in read.notes[0]
