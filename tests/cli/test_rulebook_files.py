import pytest

from ledger.rulebook.loading import rulebook_text

OSLO = rulebook_text("oslo")


@pytest.mark.parametrize("ending", ["\r", "\r\n"])
def test_any_line_ending_is_read(dfl, tmp_path, ending):
    (tmp_path / "house.toml").write_bytes(OSLO.replace("\n", ending).encode("utf-16"))
    assert "oslo is valid" in dfl("rulebook", "check", tmp_path / "house.toml").out


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"# nothing yet\n", "is empty"),
        (OSLO.replace("Oslo Clearing", "Oslo Børs").encode("cp1252"), "line 2 of"),
        (OSLO.replace("name = ", "name =\xa0", 1).encode(), "a no-break space"),
        (OSLO.replace('"NO"', '"utils"').encode(), "calendar"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(dfl, tmp_path, content, cause):
    (tmp_path / "house.toml").write_bytes(content)
    assert cause in dfl("rulebook", "check", tmp_path / "house.toml", status=1).err
