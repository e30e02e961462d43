"""The format page is enough to check an export without the product."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from cryptography.hazmat.primitives.serialization import load_pem_public_key

from tests.support.tampering import defaulted, lines_of, zipped

PAGE = (Path(__file__).parents[2] / "docs" / "audit" / "format.md").read_text(encoding="utf-8")
[CHECK] = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


def test_the_pages_chain_check_runs_on_the_standard_library_alone(tmp_path, dfl):
    def check():
        return subprocess.run([sys.executable, "-I", "-S", "-c", CHECK], cwd=tmp_path, capture_output=True, text=True)

    book = defaulted(tmp_path / "book.db", late=True)
    export = tmp_path / "fund.zip"
    dfl("export", export, "--book", book)
    answer = json.loads(dfl("balances", "--book", book, "--format", "json").out)
    lines = lines_of(book)
    assert len(CHECK.splitlines()) <= 20
    assert check().stdout.split() == ["23", answer["hash"]]
    zipped(export, [*lines[:4], lines[4].replace(b"test", b"best"), *lines[5:]])
    assert "breaks at line 6" in check().stderr
    zipped(export, lines[:-1], lines)
    assert "do not end at the checkpoint" in check().stderr


def test_the_signature_and_every_field_are_as_the_page_says(tmp_path, dfl):
    book = defaulted(tmp_path / "book.db", late=True)
    dfl("keygen", tmp_path / "key")
    dfl("export", tmp_path / "fund.zip", "--book", book, "--key", tmp_path / "key")
    with zipfile.ZipFile(tmp_path / "fund.zip") as export:
        checkpoint = json.loads(export.read("checkpoint.json"))
    message = "default-ledger checkpoint 1\n{book}\n{entry}\n{hash}\n{recorded}\n".format(**checkpoint)
    key = load_pem_public_key((tmp_path / "key.pub").read_bytes())
    key.verify(bytes.fromhex(checkpoint["signature"]), message.encode())
    assert key.public_bytes_raw().hex() == checkpoint["key"]
    assert [name for name in (*checkpoint, *json.loads(lines_of(book)[-1])) if f"`{name}`" not in PAGE] == []
