"""XML, without namespaces, a piece at a time. A document type is refused, so no entity is ever expanded or fetched."""

import re
from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeVar
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from interfaces.files.reading import limits
from interfaces.files.reading.content import Content
from interfaces.files.reading.text import encoding_of, text_chunks
from ledger import Refusal

Item = TypeVar("Item")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")


class XmlScanner(Generic[Item]):
    """Goes through a document without keeping it. A subclass puts what it finds in `found`, and iterating gives that.

    The parser is told of no namespaces, for it would copy a long address into the name of every element.
    """

    def __init__(self, content: Content) -> None:
        self.content = content
        self.found: list[Item] = []
        self.path: list[str] = []  # the elements that are open around the one at hand

    def start(self, name: str, attributes: dict[str, str]) -> None:
        """An element begins. Its name has lost its prefix, and its attributes have not."""

    def end(self, name: str) -> None:
        """An element ends."""

    def text(self, piece: str) -> None:
        """Some of the text of the innermost open element."""

    def __iter__(self) -> Iterator[Item]:
        names: dict[str, str] = {}
        parser = expat.ParserCreate(intern=names)
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_document_type
        parser.StartElementHandler = self._enter
        parser.EndElementHandler = self._leave
        parser.CharacterDataHandler = self.text
        source = self.content.source
        fed = parsed = 0
        try:
            for chunk in xml_text(self.content):
                parser.Parse(chunk)
                fed += len(chunk.encode())
                # The parser keeps an unfinished tag, and every name that it has met.
                parsed = max(parsed, parser.CurrentByteIndex)
                if fed - parsed > limits.TAG_BYTES:
                    raise limits.too_large(f"{limits.TAG_BYTES:,} bytes in one tag or comment", source)
                if sum(map(len, names)) > limits.XML_NAMES:
                    raise limits.too_large(f"{limits.XML_NAMES:,} characters in the names of elements", source)
                yield from self.found
                self.found.clear()
            parser.Parse("", True)
        except expat.ExpatError as error:
            raise Refusal("file-is-unreadable", f"it is not well-formed XML: {error}", source=source) from None
        yield from self.found

    def _enter(self, name: str, attributes: dict[str, str]) -> None:
        if len(self.path) == limits.NESTING:
            raise limits.nested_too_deeply(self.content.source)
        if ":" in name:
            name = _local(name)
        self.start(name, attributes)
        self.path.append(name)

    def _leave(self, _: str) -> None:
        self.end(self.path.pop())

    def _refuse_document_type(self, *_: object) -> None:
        message = "it declares a document type or entities, which are never expanded"
        raise Refusal("xml-declares-entities", message, source=self.content.source)


class XmlTag(NamedTuple):
    """An element's opening tag, and the name of the element that it is in."""

    parent: str
    name: str
    depth: int
    attributes: dict[str, str]


class XmlTags(XmlScanner[XmlTag]):
    """For a document that says everything in attributes."""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        parent = self.path[-1] if self.path else ""
        self.found.append(XmlTag(parent, name, len(self.path), _without_prefixes(attributes)))


class _XmlTree(XmlScanner[Element]):
    """Gives one item, the root."""

    def __init__(self, content: Content) -> None:
        super().__init__(content)
        self._builder = TreeBuilder()
        self._weight = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self._weight += 1 + 2 * len(attributes)  # an attribute takes twice the memory of an element
        if self._weight > limits.XML_ELEMENTS:
            raise _too_many_elements(limits.XML_ELEMENTS, self.content.source)
        self._builder.start(name, _without_prefixes(attributes))

    def end(self, name: str) -> None:
        element = self._builder.end(name)
        if not self.path:
            self.found.append(element)

    def text(self, piece: str) -> None:
        self._builder.data(piece)


def parse_xml(data: bytes, source: str) -> Element:
    """A whole document as a tree."""
    content = Content.of_bytes(data, source)
    check_document(content, limits.XML_ELEMENTS)
    [root] = _XmlTree(content)
    return root


def check_document(content: Content, elements: int) -> None:
    """Refuse a document that is too large to keep, before it is parsed."""
    limits.check_size(content.size, limits.XML_BYTES, content.source)
    if count_elements(content) > elements:
        raise _too_many_elements(elements, content.source)


def count_elements(content: Content) -> int:
    """Never too few, and a hundred times quicker than parsing. A comment counts as one."""
    tags = closing = 0
    for chunk in xml_text(content):
        tags += chunk.count("<")
        closing += chunk.count("</")
    return tags - closing


def xml_text(content: Content) -> Iterator[str]:
    declared = _DECLARED.match(content.head())
    stated = declared[1].decode() if declared else None
    # An editor that saves in another encoding leaves the declaration as it was.
    stale = stated is not None and stated.lower().startswith("utf")
    chunks = text_chunks(content, encoding_of(content, None if stale else stated, lambda sentence: None))
    yield next(chunks).lstrip()
    yield from chunks


def _too_many_elements(limit: int, source: str) -> Refusal:
    return limits.too_large(f"{limit:,} elements", source)


def _without_prefixes(attributes: dict[str, str]) -> dict[str, str]:
    return {_local(name): value for name, value in attributes.items() if not name.startswith("xmlns")}


def _local(name: str) -> str:
    return name.rpartition(":")[2]
