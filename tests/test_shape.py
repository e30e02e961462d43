"""What keeps the source readable, where the import rules cannot see it."""

import ast
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = {
    file.relative_to(ROOT).as_posix(): ast.parse(file.read_text(encoding="utf-8"))
    for package in ("ledger", "projections", "interfaces")
    for file in (ROOT / package).rglob("*.py")
}


def test_no_code_asks_a_layer_for_its_kind_or_probes_it_for_a_key():
    """Only an amendment compares kinds, to refuse a change of one."""
    asked = [
        (path, text)
        for path, tree in SOURCE.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute | ast.Call)
        if (text := ast.unparse(node)) == "layer.kind" or text.startswith(("getattr(layer", "isinstance(layer, B"))
    ]
    assert asked == [("ledger/rules/book.py", "layer.kind")]


def test_only_one_file_reads_what_an_entry_recorded_before():
    readers = {
        path
        for path, tree in SOURCE.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and ast.unparse(node) == "occasion.before"
    }
    assert readers == {"ledger/rules/again.py"}


def test_each_class_name_has_one_meaning():
    names = Counter(node.name for tree in SOURCE.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
