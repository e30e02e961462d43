"""XML, without namespaces. A document type is refused, so no entity is ever expanded or fetched."""

import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from interfaces.files.reading import limits
from interfaces.files.reading.text import decode
from ledger import Refusal

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")


class _Builder(TreeBuilder):
    def __init__(self, source: str) -> None:
        super().__init__()
        self._source, self._depth, self._count = source, 0, 0

    def start(self, tag: Any, attributes: dict[Any, Any], /) -> Element:
        self._depth += 1
        self._count += 1
        if self._depth > limits.NESTING:
            raise limits.nested_too_deeply(self._source)
        if self._count > limits.XML_ELEMENTS:
            message = f"the limit is {limits.XML_ELEMENTS:,} elements; split the file"
            raise Refusal("file-is-too-large", message, source=self._source)
        return super().start(_local(tag), {_local(name): value for name, value in attributes.items()})

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(_local(tag))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def parse_xml(data: bytes, source: str) -> Element:
    limits.check_size(len(data), limits.XML_BYTES, source)
    declared = _DECLARED.match(data)
    encoding = declared[1].decode() if declared else None
    # An editor that saves in another encoding leaves the declaration as it was.
    stale = encoding is not None and encoding.lower().startswith("utf")
    text = decode(data, source, None if stale else encoding, lambda sentence: None)
    parser = DefusedXMLParser(target=_Builder(source), forbid_dtd=True)
    try:
        parser.feed(text.lstrip())
        root: Element = parser.close()
    except DefusedXmlException:
        message = "it declares a document type or entities, which are never expanded"
        raise Refusal("xml-declares-entities", message, source=source) from None
    except (ParseError, ValueError) as error:
        raise Refusal("file-is-unreadable", f"it is not well-formed XML: {error}", source=source) from None
    return root
