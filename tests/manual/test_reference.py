import runpy
from pathlib import Path

ROOT = Path(__file__).parents[2]
SCRIPT = runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))


def test_the_reference_pages_are_current():
    stale = [path.name for path, text in SCRIPT["pages"]().items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "run scripts/write_reference.py"


def test_every_refusal_is_named_in_a_test():
    files = (file for file in (ROOT / "tests").rglob("*") if file.suffix in (".py", ".toml"))
    tests = "\n".join(file.read_text(encoding="utf-8") for file in files)
    assert [name for name in SCRIPT["refusal_messages"]() if name not in tests] == []
