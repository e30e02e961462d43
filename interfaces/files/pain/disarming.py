"""Turning a payment file into one that can be read in a drill, and that no bank can take or act on."""

from xml.etree.ElementTree import Element, SubElement

from ledger.store.drill_mark import DRILL, DrillMark

_NAMESPACE = "urn:default-ledger:drill"
_ACCOUNTS = ("IBAN", "BICFI", "MndtId")


def disarmed(message: Element, drill: DrillMark) -> Element:
    """It is no ISO 20022 document and names no account, so that even a part cut out of it pays nobody."""
    for element in message.iter():
        if element.tag in _ACCOUNTS:
            element.text = DRILL
    document = Element("Drill", xmlns=_NAMESPACE)
    SubElement(document, "Warning").text = drill.warning
    document.append(message)
    return document
