"""What keeps the source readable, where the import rules cannot see it."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]


@cache
def sources():
    files = (file for package in ("ledger", "projections", "interfaces") for file in (ROOT / package).rglob("*.py"))
    return {file.relative_to(ROOT).as_posix(): file.read_text(encoding="utf-8") for file in files}


def files_with(pattern):
    """How often each file has it."""
    return Counter(path for path, text in sources().items() for _ in re.finditer(pattern, text))


def test_no_code_asks_a_layer_for_its_kind_or_probes_it_for_a_key():
    """Only an amendment compares kinds, to refuse a change of one."""
    assert files_with(r"(?<![\w.])layer\.kind\b") == {"ledger/rules/book.py": 1}
    assert files_with(r"\bgetattr\(\s*layer|\bisinstance\(\s*layer,\s*B") == {}


def test_only_one_file_reads_what_an_entry_recorded_before():
    assert files_with(r"(?<![\w.])occasion\.before\b").keys() == {"ledger/rules/again.py"}


def test_each_class_name_has_one_meaning():
    names = Counter(name for text in sources().values() for name in re.findall(r"^class (\w+)", text, re.MULTILINE))
    assert names["Book"] == 1
    assert [name for name, count in names.items() if count > 1] == []
