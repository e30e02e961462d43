"""The inside of an XLSX file: its limits, and the cells that the library would misreport."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from posixpath import normpath
from typing import NamedTuple

from interfaces.files.reading import limits
from interfaces.files.reading.markup import parse_xml
from ledger import Refusal

PARTS = 10_000
_FILLED = rb"[^<>]{0,200}(?<!/)>"
_COLUMNS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)\d+["']""" + _FILLED)
_ROWS = re.compile(rb"""\sr\s*=\s*["'][A-Za-z]*(\d{4,})["']""" + _FILLED)
_PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,7})["']""")
_CELL = rb"<(?:\w+:)?c\b(%s[^<>]{0,200})(?<!/)>"
_ERROR = re.compile(_CELL % rb"""[^<>]{0,200}\bt=["']e["']""")
_FORMULA = _CELL % b"" + rb"<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)"
_UNCALCULATED = re.compile(_FORMULA + rb"(?:<(?:\w+:)?v ?/>|<v></v>)?</(?:\w+:)?c>")
# A program that cannot calculate stores 0, and asks Excel to calculate everything when it opens the workbook.
_PLACEHOLDER = re.compile(_FORMULA + rb"(?:<(?:\w+:)?v ?/>|<v>0?</v>)?</(?:\w+:)?c>")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")


class Oddity(NamedTuple):
    """A cell whose stored value is not what a person sees in it."""

    row: int
    column: int
    kind: str  # error, formula, percent or merged
    last_row: int = 0  # that a merged cell covers


class Package:
    def __init__(self, data: bytes, source: str) -> None:
        self.source, self.parts = source, unpack(data, source)

    def repacked(self) -> io.BytesIO:
        """The library gets only what was measured here, whatever sizes the original claims."""
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for name, content in self.parts.items():
                archive.writestr(name, content)
        out.seek(0)
        return out

    def epoch(self) -> date:
        mac = re.search(rb"""date1904=["'](1|true)""", self.parts["xl/workbook.xml"])
        return date(1904, 1, 1) if mac else date(1899, 12, 30)

    def sheet(self, name: str) -> bytes:
        """A sheet's XML, once it is known that its cells fit in memory."""
        links = parse_xml(self.parts["xl/_rels/workbook.xml.rels"], self.source)
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        sheets = parse_xml(self.parts["xl/workbook.xml"], self.source).iter("sheet")
        target = targets[{sheet.get("name"): sheet.get("id") for sheet in sheets}[name]]
        content = self.parts[normpath(target.lstrip("/") if target.startswith(("/", "xl/")) else f"xl/{target}")]
        width = max((_index(letters[:5]) + 1 for letters in set(_COLUMNS.findall(content))), default=0)
        width = width or max(row.count(b"<") for row in content.split(b"row>")) // 2
        height = max(content.count(b"row>"), 0, *(int(digits[:12]) for digits in set(_ROWS.findall(content))))
        where = f"{self.source}, sheet {name}"
        if width > limits.COLUMNS:
            raise Refusal("file-has-too-many-columns", f"the limit is {limits.COLUMNS:,} columns", source=where)
        limits.check_rows(height, where)
        if width * height > limits.SHEET_CELLS:
            message = f"the limit is {limits.SHEET_CELLS:,} cells, counting empty ones; clear any far below the table"
            raise Refusal("file-is-too-large", message, source=where)
        return content

    def oddities(self, sheet: bytes) -> Iterator[Oddity]:
        patterns = {"error": _ERROR} if re.search(rb"""t=["']e["']""", sheet) else {}
        if re.search(rb"[<:]f[ >]", sheet):
            pending = re.search(rb"""fullCalcOnLoad=["'](1|true)""", self.parts["xl/workbook.xml"])
            patterns["formula"] = _PLACEHOLDER if pending else _UNCALCULATED
        if styles := self._percent_styles():
            patterns["percent"] = re.compile(_CELL % (rb"""[^<>]{0,200}\bs=["'](?:%s)["']""" % b"|".join(styles)))
        for kind, pattern in patterns.items():
            for attributes in pattern.findall(sheet):
                empty_text = kind == "formula" and b'"str"' in attributes
                if (place := _PLACE.search(attributes)) and not empty_text:
                    yield Oddity(int(place[2]), _index(place[1]), kind)
        for letters, first, last in _MERGED.findall(sheet):
            yield Oddity(int(first), _index(letters), "merged", int(last))

    def _percent_styles(self) -> list[bytes]:
        if "xl/styles.xml" not in self.parts:
            return []
        styles = parse_xml(self.parts["xl/styles.xml"], self.source)
        codes = {own.get("numFmtId"): own.get("formatCode", "") for own in styles.iter("numFmt")}
        percent = {"9", "10", *(key for key, code in codes.items() if "%" in re.sub(r'"[^"]*"|\\.', "", code))}
        return [b"%d" % n for n, style in enumerate(styles.iterfind("cellXfs/xf")) if style.get("numFmtId") in percent]


def unpack(data: bytes, source: str) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [part for part in archive.infolist() if not part.is_dir()]
            if len(parts) > PARTS or sum(part.file_size for part in parts) > limits.UNPACKED_BYTES:
                message = f"the limit is {limits.UNPACKED_BYTES // limits.MIB:,} MiB unpacked, in {PARTS:,} parts"
                raise Refusal("file-unpacks-too-large", message, source=source)
            if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
                raise NotImplementedError("its compression is not that of a workbook")
            return {part.filename.replace("\\", "/"): archive.open(part).read(part.file_size + 1) for part in parts}
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError) as error:
        raise Refusal("file-is-unreadable", f"it is damaged or incomplete: {error}", source=source) from None


def _index(letters: bytes) -> int:
    index = 0
    for code in letters.upper():
        index = index * 26 + code - 64
    return index - 1
