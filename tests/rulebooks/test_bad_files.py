"""A slip in a house's own rulebook is named by its place in the file, and opens no book."""

from pathlib import Path

import pytest

GOOD = Path(__file__).with_name("sixth.toml").read_text(encoding="utf-8")

SLIPS = [
    ("due_days = 1", "due_dyas = 1", "waterfall.assessment.due_dyas is not known"),
    ("[releases]", "[release]", "releases is missing"),
    ('clause = "4.2"', "clause = 4.2", "waterfall.first.clause"),
    ('alongside = "second"', 'weights = "required"', "'required-at-declaration'"),
    ('tranche = "first"', 'tranche = "frist"', "waterfall.first names the tranche frist"),
    ('name = "first"', 'name = "fund"', "waterfall.fund has a name that is already taken"),
    ('kind = "margin"', 'kind = "defaulter"', "must begin with a margin layer"),
    ("window_business_days = 20", "", "cap_per_window needs window_business_days"),
    ("cap_per_window", "cap_per_period", "needs an interim table"),
    (', ["first"]', "", "recovery.order must name the layer first"),
    ('["max_age_days"]', '["age"]', "'age', which is no parameter"),
    ("Europe/Zurich", "Zurich", "calendar.zone cannot be 'Zurich'"),
    ('kind = "calls"', 'kind = "call"', "waterfall.assessment.kind cannot be 'call'"),
    ('kind = "house"', "", "waterfall.first.kind is missing"),
    ("cap_per_window = 2", "cap_per_window = { future = 2 }", "names the service future"),
    ("cap_per_window = 2", 'cap_per_window = "twice"', "write a plain number"),
    ("12-24", "24-12", "as MM-DD"),
    ('"CH"', '"XX"', "XX"),
    ("1_000_000", "0.001", "more than the 2 decimals of CHF"),
]


@pytest.fixture
def written(tmp_path):
    def write(text):
        file = tmp_path / "house.toml"
        file.write_text(text, encoding="utf-8")
        return file

    return write


@pytest.mark.parametrize(("right", "wrong", "explanation"), SLIPS)
def test_a_slip_is_explained(dfl, written, right, wrong, explanation):
    assert GOOD.count(right) == 1
    said = dfl("rulebook", "check", written(GOOD.replace(right, wrong)), status=1).err
    assert "rulebook-is-invalid" in said
    assert explanation in said


def test_broken_toml_is_placed_by_its_line(dfl, written):
    line = GOOD.splitlines().index("minimum = 1_000_000") + 1
    said = dfl("rulebook", "check", written(GOOD.replace("1_000_000", "1,000,000")), status=1).err
    assert "rulebook-is-unreadable" in said
    assert f"line {line}" in said


def test_init_names_every_fault_and_opens_no_book(dfl, written, tmp_path):
    file = written(GOOD.replace("Europe/Zurich", "Zurich").replace("notice_days = 3", "notice_days = -3"))
    said = dfl("init", "--book", tmp_path / "book.db", "--rulebook", file, status=1).err
    assert "calendar.zone" in said
    assert "requirements.notice_days" in said
    assert list(tmp_path.iterdir()) == [file]


def test_a_missing_file_is_told_from_the_shipped_names(dfl, tmp_path):
    said = dfl("rulebook", "check", tmp_path / "absent.toml", status=1).err
    assert "rulebook-is-unknown" in said
    assert "nasdaq-2012" in said
