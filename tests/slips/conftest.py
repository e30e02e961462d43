import pytest

from tests.support.books import record


@pytest.fixture
def on_fund(dfl, fund):
    """Runs one line of `dfl` on the usual fund."""
    return lambda line, *more, status=0: dfl(*line.split(), *more, "--book", fund.name, status=status)


@pytest.fixture
def defaulted(fund):
    record(fund, "at,command,member\n2025-03-03T10:00,declare-default,D")
    return fund


@pytest.fixture
def file(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / name

    return write
