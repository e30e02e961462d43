"""Small files that would fill a machine's memory if they were taken at their word, each with its refusal."""

import sys
import zipfile
from collections.abc import Callable
from io import BytesIO
from typing import NamedTuple

import pytest

from tests.reading.workbooks import SHEET, parts_of, workbook, zipped

CAP = 2**30
HEAD = "at,command,member,service,amount\n"
STRINGS = "xl/sharedStrings.xml"
PAY = "2025-03-04,contribute,A,commodity,100\n"
needs_a_cap = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")


def cap_memory():
    """For a child process. The limit on its processor time stops one that would never end."""
    import resource  # absent on Windows

    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))


def sheet_of(rows, string="x"):
    """A workbook with a header. `string` is shared string 5."""
    parts = parts_of(workbook({"Sheet1": [HEAD.strip().split(",")]}))
    parts[SHEET] = parts[SHEET].replace(b"</sheetData>", f"{rows}</sheetData>".encode())
    parts[STRINGS] = parts[STRINGS].replace(b"</sst>", f"<si><t>{string}</t></si></sst>".encode())
    return zipped(parts)


def one_string_everywhere(length, rows, columns):
    return sheet_of(("<row>" + '<c t="s"><v>5</v></c>' * columns + "</row>") * rows, "x" * length)


def commas():
    content = BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("day.csv", "w") as part:
        for _ in range(200):
            part.write(b"," * 2**20)
    return content.getvalue()


class OversizedFile(NamedTuple):
    make: Callable[[], bytes]
    refusal: str


OVERSIZED = {
    "one-long-string.xlsx": OversizedFile(lambda: one_string_everywhere(32_000, 20_000, 5), "cell-is-too-long"),
    "one-string-in-wide-rows.xlsx": OversizedFile(
        lambda: one_string_everywhere(9_000, 100, 1000), "file-unpacks-too-large"
    ),
    "endless-row.xlsx": OversizedFile(
        lambda: sheet_of("<row>" + "<c><v>1</v></c>" * 500_000 + "</row>"), "file-has-too-many-columns"
    ),
    "endless-string.xlsx": OversizedFile(lambda: one_string_everywhere(10**7, 1, 1), "cell-is-too-long"),
    "far-corner.xlsx": OversizedFile(
        lambda: sheet_of('<row><c r="ALL1048576"><v>1</v></c></row>'), "file-is-too-large"
    ),
    "commas.zip": OversizedFile(commas, "file-unpacks-too-large"),
    "bad-rows.zip": OversizedFile(lambda: zipped({"day.csv": HEAD + "x\n" * 4_900_000}), "file-has-too-many-faults"),
    "many-parts.zip": OversizedFile(lambda: zipped(dict.fromkeys(map(str, range(10_001)), "")), "unpacks-too-large"),
    "commas.csv": OversizedFile(lambda: HEAD.encode() + b"," * 19 * 10**6, "file-has-too-many-columns"),
    "line-breaks-in-cells.csv": OversizedFile(lambda: HEAD.encode() + b'"\n",' * 4 * 10**6, "cell-is-too-long"),
    "bad-rows.jsonl": OversizedFile(lambda: b'{"at": 1}\n' * 10**6, "file-has-too-many-faults"),
    "endless-line.jsonl": OversizedFile(lambda: b'{"at": [' + b"0," * 9 * 10**6, "cell-is-too-long"),
    "elements.xml": OversizedFile(lambda: b"<a>" + b"<b/>" * 4 * 10**6 + b"</a>", "file-is-too-large"),
    "attributes.xml": OversizedFile(
        lambda: b"<a %s/>" % b" ".join(b'a%d=""' % n for n in range(300_000)), "file-is-too-large"
    ),
    "long-namespace.xml": OversizedFile(
        lambda: b'<a xmlns="%s">%s</a>' % (b"x" * 500_000, b"".join(b"<b%d/>" % n for n in range(100_000))),
        "file-is-too-large",
    ),
}
