import pytest

from interfaces.files.whole import whole_file, whole_files, whole_text


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "out.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_text(path) as out:
        out.write("new" * 100_000)
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]


def test_a_replaced_file_keeps_its_permissions_and_links(tmp_path):
    (path := tmp_path / "out").touch(0o600)
    (link := tmp_path / "latest").symlink_to(path)
    with whole_file(link) as out:
        out.write(b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777, link.is_symlink()) == (b"new", 0o600, True)


@pytest.mark.parametrize("ending", ["", "-wal"])
def test_a_book_is_never_overwritten(default, dfl, ending):
    before = default.read_bytes()
    done = dfl("balances", "--book", default, "--output", f"{default}{ending}", status=1)
    assert "output-would-overwrite-a-book" in done.err
    assert default.read_bytes() == before


@pytest.mark.parametrize("call", ["balances", "status", "stress", "general-ledger", "report"])
def test_an_export_can_be_read_but_is_not_overwritten(default, dfl, tmp_path, call):
    dfl("export", export := tmp_path / "book.zip", "--book", default)
    assert "output-would-overwrite-a-book" in dfl(call, "--book", export, "--output", export, status=1).err
    dfl(call, "--book", export, "--output", tmp_path / "out")
    assert (tmp_path / "out").stat().st_size


@pytest.mark.parametrize("name", ["missing/out.xlsx", "."])
def test_a_place_that_cannot_be_written_is_named(default, dfl, tmp_path, name):
    done = dfl("balances", "--book", default, "--output", tmp_path / name, status=1)
    assert "file-cannot-be-used" in done.err
    assert str(tmp_path / name) in done.err


def test_a_set_of_files_is_placed_only_when_all_are_written(tmp_path):
    (tmp_path / "first").write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_files(tmp_path) as add:
        add("first", b"new")
        add("second", b"new")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("first", "old")]


@pytest.mark.parametrize(("call", "name"), [("balances", "out.xlsx"), ("report", "out.pdf")])
def test_a_missing_extra_is_named_and_leaves_no_file(default, dfl, tmp_path, monkeypatch, call, name):
    monkeypatch.setattr("interfaces.extras.find_spec", lambda module: None)
    assert "extra-is-missing" in dfl(call, "--book", default, "--output", tmp_path / name, status=1).err
    assert not list(tmp_path.iterdir())


def test_only_an_export_replaces_an_export(default, dfl, tmp_path):
    dfl("export", export := tmp_path / "book.zip", "--book", default)
    assert "is an export" in dfl("balances", "--book", default, "--output", export, status=1).err
    assert "is an export" in dfl("checkpoint", export, "--book", default, "--overwrite", status=1).err
    dfl("export", export, "--book", default, "--overwrite")
    dfl("replay", export)


def test_a_text_table_is_not_written_under_the_name_of_a_pdf(default, dfl, tmp_path):
    assert "option-is-invalid" in dfl("balances", "--book", default, "--output", tmp_path / "a.pdf", status=2).err
    assert not (tmp_path / "a.pdf").exists()
