"""Files in the shapes that the European Central Bank publishes. The rates of 11 September 2018 are the ECB's."""

import pytest

from tests.reading.workbooks import zipped

HISTORY = "Date,CYP,GBP,SEK,NOK,\n2018-09-12,N/A,0.9,10.5,9.6,\n2018-09-11,N/A,0.89068,10.485,9.679,\n"
DAILY = "Date, GBP, SEK, NOK, \n11 September 2018, 0.89068, 10.4850, 9.6790, \n"
XML = """<?xml version="1.0" encoding="UTF-8"?>
<gesmes:Envelope xmlns:gesmes="http://www.gesmes.org/xml/2002-08-01"
    xmlns="http://www.ecb.int/vocabulary/2002-08-01/eurofxref">
  <gesmes:subject>Reference rates</gesmes:subject>
  <Cube><Cube time='2018-09-11'>
    <Cube currency='GBP' rate='0.89068'/><Cube currency='SEK' rate='10.485'/><Cube currency='NOK' rate='9.679'/>
  </Cube></Cube>
</gesmes:Envelope>"""
SHAPES = {
    "history": HISTORY,
    "daily": DAILY,
    "xml": XML,
    "xml in utf-16": XML.encode("utf-16"),
    "zip": zipped({"eurofxref-hist.csv": HISTORY}),
    "through a Swedish Excel": HISTORY.replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_rows(read, shape):
    assert [row for row in read(SHAPES[shape]) if row["at"] < "2018-09-12"] == [
        {"at": "2018-09-11 00:00", "command": "set-rate", "currency": currency, "rate": rate}
        for currency, rate in (("GBP", "0.89068"), ("SEK", "10.485"), ("NOK", "9.679"))
    ]


def test_files_that_overlap_add_only_what_is_new(read, dfl, fund):
    assert "Recorded 3 rows" in dfl("import", read.file(DAILY), "-b", fund.name).out
    assert "entries 22 to 24. Skipped 3 rows" in dfl("import", read.file(HISTORY), "-b", fund.name).out


def test_options_choose_currencies_days_and_the_hour(read, dfl, fund):
    options = ("--currency", "sek,NOK", "--since", "2018-09-12", "--with", "time=16:00")
    dfl("import", read.file(HISTORY), "-b", fund.name, *options)
    assert [(f"{e.at:%d %H:%M}", e.command.currency) for e in fund.history().recorded(18)] == [
        ("12 14:00", "SEK"),
        ("12 14:00", "NOK"),
    ]
    assert "no rates for USD" in read.fault(HISTORY, currencies=["usd"])
    assert "option-is-invalid" in read.fault("at,command\n2025-03-04,realise", currencies=["usd"])


def test_a_bad_cell_is_named_once(read):
    faults = read.faults(HISTORY.replace("2018-09-12", "2018-09-31").replace("10.485", "x"))
    assert [fault.source for fault in faults] == ["day.csv, row 2, cell A2", "day.csv, row 3, cell D3"]


def test_an_entity_is_never_expanded(read):
    declared = XML.replace("<gesmes:Envelope", '<!DOCTYPE e [<!ENTITY r "10.485">]><gesmes:Envelope')
    assert "xml-declares-entities" in read.fault(declared.replace("'10.485'", "'&r;'"))


def test_a_field_of_three_letters_is_no_currency(read):
    table = "date,ref,SEK\n2025-03-04,12,10.5\n"
    assert "column B: column-is-unknown" in read.fault(table)
    assert [row["currency"] for row in read(table, ignore=["ref"])] == ["SEK"]


def test_amounts_under_a_currency_are_not_taken_for_rates_against_the_users_word(read):
    assert "option-is-invalid" in read.fault("date,SEK\n2025-03-04,5000\n", command="contribute")


@pytest.mark.parametrize("shape", SHAPES)
def test_the_reader_says_which_way_round_it_took_the_rates(read, shape):
    read(SHAPES[shape])
    assert read.notes == ["day.csv: the rates were read as units per euro."]


@pytest.mark.parametrize(
    "options", [{}, {"currencies": ["USD", "SEK"]}, {"ignore": ["EUR"]}, {"given": {"base": "EUR"}}], ids=str
)
def test_a_rate_for_the_euro_proves_another_base_whatever_is_chosen(read, options):
    said = "day.csv, row 2, cell B2: rates-are-not-per-euro: EUR itself has the rate 1.2071"
    assert read.fault("Date,EUR,USD,SEK\n2025-03-05,1.2071,1.2736,13.31\n", **options).startswith(said)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("Date,EUR,PLN\n2025-03-05,1.2071,5.03\n", {}),
        ("Date,GBP,USD,SEK\n2025-03-05,1,1.2736,13.31\n", {"currencies": ["SEK"]}),
        ("Date,USD,SEK\n2025-03-04,1.0000,10.45\n2025-03-05,1.0000,10.31\n", {}),
        ("Date,Base,USD,SEK\n2025-03-05,GBP,1.2736,13.31\n", {"ignore": ["base"]}),
        ("date,base currency,currency,rate\n2025-03-05,USD,SEK,10.45\n", {}),
        ("Base:,USD\ndate,currency,rate\n2025-03-05,SEK,10.45\n", {}),
        (DAILY, {"given": {"base": "USD"}}),
        (XML.replace("'GBP'", "'EUR'"), {"currencies": ["SEK"]}),
    ],
    ids=range(8),
)
def test_any_other_sign_of_another_base_is_heeded(read, table, options):
    assert "rates-are-not-per-euro" in read.fault(table, **options)


@pytest.mark.parametrize(
    "title",
    [
        "Exchange rates in SEK per unit",
        "Valutakurser i svenska kronor",
        "Spot rates against Sterling",
        "Currency units per US dollar",
        "1 GBP =",
        "Euros per unit of currency",
    ],
)
def test_a_title_that_names_another_base_is_heeded_until_the_user_says_otherwise(read, title):
    table = f"{title}\nDate;USD;GBP;NOK\n2025-03-04;10,4512;13,3105;0,9391\n"
    assert "row 1: rates-are-not-per-euro: the title says" in read.fault(table)
    assert len(read(table, given={"base": "EUR"})) == 3


@pytest.mark.parametrize(
    "table",
    [
        "Euro foreign exchange reference rates\nDate,SEK\n2025-03-04,11\n",
        "Rates in SEK per euro\nDate,SEK\n2025-03-04,11\n",
        "Date,EUR,SEK\n2025-03-04,1.00,11\n",
        "Date,Base,SEK\n2025-03-04,EUR,11\n",
        "date,base,currency,rate\n2025-03-04,eur,SEK,11\n",
    ],
    ids=range(5),
)
def test_a_table_that_says_it_is_per_euro_is_read(read, table):
    assert read(table) == [{"at": "2025-03-04 00:00", "command": "set-rate", "currency": "SEK", "rate": "11"}]


def test_a_day_of_parity_is_no_other_base(read):
    assert read("Date, USD, SEK, \n31 August 2022, 1.0000, 10.7, \n")[0]["rate"] == "1"
    assert read("Date,USD\n2022-09-01,1.01\n2022-08-31,1\n")[1]["rate"] == "1"


def test_rates_without_a_date_are_told_so(read):
    assert "column-is-missing: a table of rates needs a column headed date" in read.fault("USD,SEK\n1.05,11\n")


def test_a_footnote_that_names_another_base_is_heeded_until_the_user_says_otherwise(read):
    table = "Date,SEK,NOK\n2025-03-04,10.5,11.1\nBase currency: USD\n"
    assert "row 3: rates-are-not-per-euro: the footnote says" in read.fault(table)
    assert len(read(table, given={"base": "EUR"})) == 2


def test_a_row_whose_rates_are_not_in_their_columns_is_pointed_out(read):
    assert len(read("Date,SEK,NOK\n2025-03-04,10.5,11.1\n2025-03-05;10.6;11.2\n2025-03-08,,\n")) == 2
    assert [note.partition(": ")[2] for note in read.notes if "left out" in note] == [
        "row 3 has no rate, and was left out: '2025-03-05;10.6;11.2'."
    ]
