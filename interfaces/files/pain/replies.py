"""Reading a payment status report. Elements are found by name, so any version of pain.002 is read."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from interfaces.files.camt.archives import BankFile
from interfaces.files.camt.elements import decimal_at, first, texts
from interfaces.files.reading.formats import not_supported
from interfaces.files.reading.markup import parse_xml
from ledger import Refusal
from projections.payments.replies import BankReply, BankVerdict, BatchReply, TransactionReply

_ASK = "ask the bank for its pain.002 status report"
_NOT_GIVEN = "NOTPROVIDED"
_CODE_LENGTH = 35


def replies_in(file: BankFile) -> list[BankReply]:
    if not file.data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<"):
        raise not_supported(f"{'not XML' if file.data.strip() else 'empty'}; {_ASK}", file.source)
    try:
        root = parse_xml(file.data, file.source)
        replies = [_reply(report, file.source) for report in root.iter("CstmrPmtStsRpt")]
    except Refusal as refusal:
        name = "reply-is-invalid" if refusal.name == "statement-is-invalid" else refusal.name
        # Nobody may retype a bank's file.
        message = f"{refusal.message.partition('; ')[0]}; download it from the bank again"
        raise Refusal(name, message, source=file.source) from None
    if not replies:
        is_statement = any(element.tag.startswith("BkToCstmr") for element in root.iter())
        what = "an account statement; give it to dfl reconcile" if is_statement else f"no reply to an order; {_ASK}"
        raise not_supported(what, file.source)
    return replies


def _reply(report: Element, source: str) -> BankReply:
    group = report.find("OrgnlGrpInfAndSts")
    if group is None or not (message := first(group, "OrgnlMsgId")):
        raise Refusal("reply-is-invalid", "it does not say which file it answers, as OrgnlMsgId")
    batches = tuple(
        BatchReply(first(batch, "OrgnlPmtInfId"), _verdict(batch, "PmtInfSts"), tuple(_transactions(batch)))
        for batch in report.iterfind("OrgnlPmtInfAndSts")
    )
    return BankReply(source, message[:140], _verdict(group, "GrpSts"), batches, frozenset(texts(report, ".//IBAN")))


def _transactions(batch: Element) -> Iterator[TransactionReply]:
    for each in batch.iterfind("TxInfAndSts"):
        yield TransactionReply(
            instruction=_id(each, "OrgnlInstrId"),
            reference=_id(each, "OrgnlEndToEndId"),
            verdict=_verdict(each, "TxSts"),
            amount=decimal_at(each, "OrgnlTxRef/Amt/InstdAmt"),
        )


def _id(transaction: Element, tag: str) -> str:
    given = first(transaction, tag)[:140]
    return "" if given.upper() == _NOT_GIVEN else given


def _verdict(element: Element, tag: str) -> BankVerdict:
    codes = (code for path in ("Cd", "Prtry") for code in texts(element, f"StsRsnInf/Rsn/{path}"))
    return BankVerdict(
        status=first(element, tag).upper(),
        codes=tuple(_printable(code).upper()[:_CODE_LENGTH] for code in codes),
        words=_printable(" ".join(texts(element, "StsRsnInf/AddtlInf"))),
    )


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text)).strip()
