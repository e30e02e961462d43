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
