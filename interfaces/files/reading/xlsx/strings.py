"""A workbook's text. Most cells hold only the number of a string, in a list that all sheets share."""

import re

from interfaces.files.reading import limits
from interfaces.files.reading.content import Content
from interfaces.files.reading.markup import Item, XmlScanner

_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")  # a character that XML cannot hold


class ValueScanner(XmlScanner[Item]):
    """Gathers the text of a cell or a string, which may come in runs of different fonts."""

    def __init__(self, content: Content) -> None:
        super().__init__(content)
        self._pieces: list[str] = []
        self._length = 0

    def text(self, piece: str) -> None:
        element = self.path[-1]
        if element == "v" or (element == "t" and "rPh" not in self.path):  # rPh says how to pronounce it
            self._pieces.append(piece)
            self._length += len(piece)
            if self._length > limits.ROW_LENGTH:
                raise limits.cell_too_long(self.content.source)

    def take_value(self) -> str:
        """The text since the last was taken."""
        value = "".join(self._pieces)
        self._pieces.clear()
        self._length = 0
        return value


class SharedStrings(ValueScanner[str]):
    def end(self, name: str) -> None:
        if name == "si":
            self.found.append(unescaped(self.take_value()))


def unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text
