"""A workbook's sheets, and what they have in common. Each part is measured before it is parsed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from functools import cached_property
from posixpath import normpath
from typing import NamedTuple
from urllib.parse import unquote

from interfaces.files.reading import limits
from interfaces.files.reading.allowance import Allowance
from interfaces.files.reading.content import Content
from interfaces.files.reading.dates import EPOCH
from interfaces.files.reading.lines import Line
from interfaces.files.reading.markup import XmlTags, check_document, count_elements
from interfaces.files.reading.xlsx.sheets import sheet_lines, unsound
from interfaces.files.reading.xlsx.strings import SharedStrings
from interfaces.files.reading.xlsx.styles import looks_of_styles
from interfaces.files.reading.xlsx.values import CellValues

MAIN_PART = "xl/workbook.xml"
_LINKS = "xl/_rels/workbook.xml.rels"
_MAC_EPOCH = date(1904, 1, 1)
_TRUE = ("1", "true")
_LISTED_ELEMENTS = 1_000_000  # in the list of sheets, of links or of styles
_STRING_WEIGHT = 6  # a shared string is kept to the end, and a sheet's element only while its row is read


class Worksheet(NamedTuple):
    name: str
    visible: bool
    part: str


class _PartLink(NamedTuple):
    kind: str  # such as worksheet, chartsheet, styles or sharedStrings
    part: str


class Workbook:
    def __init__(self, parts: Mapping[str, Content], source: str, allowance: Allowance) -> None:
        self.source = source
        self.epoch = EPOCH
        self.sheets: list[Worksheet] = []
        self._parts = {name.lower(): part for name, part in parts.items()}
        self._allowance = allowance
        self._elements = 0
        self._characters = 0
        self._uncalculated = False
        self._links = self._read_links()
        self._read_main_part()

    def lines(self, sheet: Worksheet, source: str) -> Iterator[Line]:
        content = replace(self._part(sheet.part), source=source)
        self._spend_elements(count_elements(content))
        for number, cells in sheet_lines(content, self._values):
            self._spend_characters(sum(len(cell) for cell in cells if type(cell) is str))
            yield number, cells

    def _read_links(self) -> dict[str, _PartLink]:
        links = {}
        for tag in self._tags(_LINKS):
            target = tag.attributes.get("Target", "").replace("\\", "/")
            part = target.lstrip("/") if target.startswith(("/", "xl/")) else f"xl/{target}"
            kind = tag.attributes.get("Type", "").rpartition("/")[2]
            links[tag.attributes.get("Id", "")] = _PartLink(kind, normpath(part).lower())
        return links

    def _read_main_part(self) -> None:
        for tag in self._tags(MAIN_PART):
            if tag.parent == "sheets":
                self._add_sheet(tag.attributes)
            elif tag.name == "workbookPr" and tag.attributes.get("date1904") in _TRUE:
                self.epoch = _MAC_EPOCH
            elif tag.name == "calcPr":
                self._uncalculated = tag.attributes.get("fullCalcOnLoad") in _TRUE
        if len({sheet.part for sheet in self.sheets}) < len(self.sheets):
            raise unsound("two sheets are the same part of the file", self.source)

    def _add_sheet(self, attributes: Mapping[str, str]) -> None:
        name = attributes.get("name", "")[:100]
        link = self._links.get(attributes.get("id", "?"))
        if link is None:
            raise unsound(f"sheet {name} is missing", self.source)
        if link.kind not in ("chartsheet", "dialogsheet", "xlMacrosheet", "xlIntlMacrosheet"):
            visible = attributes.get("state") not in ("hidden", "veryHidden")
            self.sheets.append(Worksheet(name, visible, link.part))

    @cached_property
    def _values(self) -> CellValues:
        styles = self._linked("styles")
        looks = looks_of_styles(self._tags(styles)) if styles else []
        return CellValues(list(self._strings()), looks, self.epoch, self._uncalculated)

    def _strings(self) -> Iterator[str]:
        if name := self._linked("sharedStrings"):
            content = self._part(name)
            self._spend_elements(_STRING_WEIGHT * count_elements(content))
            for string in SharedStrings(content):
                self._spend_characters(len(string))
                yield string

    def _linked(self, kind: str) -> str | None:
        """The part of this kind, if there is one. Some programs leave out the link to it."""
        linked = [link.part for link in self._links.values() if link.kind == kind]
        return next((name for name in (*linked, f"xl/{kind.lower()}.xml") if name in self._parts), None)

    def _tags(self, name: str) -> XmlTags:
        content = self._part(name)
        self._allowance.check_text(content.size, self.source)
        check_document(content, _LISTED_ELEMENTS)
        return XmlTags(content)

    def _part(self, name: str) -> Content:
        part = self._parts.get(name) or self._parts.get(unquote(name))
        if part is None:
            raise unsound(f"{name[:100]} is missing", self.source)
        return part

    def _spend_elements(self, count: int) -> None:
        self._elements += count
        if self._elements > self._allowance.elements:
            limit = f"{self._allowance.elements:,} elements of XML{self._allowance.where}"
            raise limits.unpacks_too_large(limit, self.source)

    def _spend_characters(self, count: int) -> None:
        """A string is stored once, and counts for every cell that shows it."""
        self._characters += count
        if self._characters > self._allowance.text_bytes:
            limit = f"{self._allowance.text_bytes // limits.MIB:,} MiB of text in the cells{self._allowance.where}"
            raise limits.unpacks_too_large(limit, self.source)
