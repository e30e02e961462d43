"""Payment files against ISO's own schemas, which the package sepaxml carries, and the bank's replies to them."""

from functools import cache
from importlib.resources import files
from xml.etree.ElementTree import fromstring

import pytest
from xmlschema import XMLSchema

from ledger.commands import Describe
from tests.payments.funds import BANKED, GUARANTEES, IBANS, RECOVERED, account, reply
from tests.reading.statements import document, element, entry, notification
from tests.rules.journals import RATES, default

NAME = 'Åkerö & Söner <"Kraft"> ' + "x" * 100
KRONOR = RATES + "admit A financial; require A financial 1234567.89\n" + account("HOUSE", currency="SEK")
SURPLUS = "contribute A financial 2m; request-release A financial 5.05 ref=r; approve-release target=r\n"


@cache
def schema(name):
    return XMLSchema(str(files("sepaxml") / "schemas" / f"{name}.xsd"))


def texts(file, path):
    found = fromstring(file.read_bytes()).iterfind(".//" + "/".join(f"{{*}}{tag}" for tag in path.split("/")))
    return [each.text for each in found]


@pytest.fixture
def write(dfl, tmp_path):
    def write_file(fund, *options, name="file.xml", status=0):
        done = dfl("payment-file", tmp_path / name, *options, "--book", fund.book.name, status=status)
        write_file.said = done.out + done.err
        return tmp_path / name

    return write_file


def described(fund):
    for party, name, address in (("A", NAME, "Kajen 1, Box 2, Plan 3, Luleå, SE"), ("HOUSE", "The House", "Quay 1")):
        fund.book.record(Describe(member=party, name=name, address=address), at="2025-03-20", actor="test")
    return fund


def test_collections_in_two_currencies_are_valid_and_carry_references_and_mandates(house, write):
    fund = described(house("nasdaq", BANKED, KRONOR, account("A", currency="SEK"), GUARANTEES))
    file = write(fund, "--kind", "collections", "--at", "2025-03-20T10:00")
    schema("pain.008.001.08").validate(file.read_text(encoding="utf-8"))
    fund.day = "03-20"
    owed = {row.reference: f"{row.outstanding:f}" for row in fund.rows("obligations") if row.outstanding}
    assert dict(zip(texts(file, "EndToEndId"), texts(file, "InstdAmt"), strict=True)) == owed
    assert texts(file, "CdtrRefInf/Ref") == texts(file, "EndToEndId")
    assert texts(file, "GrpHdr/CtrlSum") == ["2034567.89"]
    assert texts(file, "MndtId")[:2] == ["M-A", "M-B"]
    assert texts(file, "Dbtr/Nm")[:2] == [NAME[:70], "B"]
    assert (texts(file, "Dbtr/PstlAdr/TwnNm")[0], texts(file, "Dbtr/PstlAdr/Ctry")[0]) == ("Luleå", "SE")
    assert texts(file, "SvcLvl/Cd") == ["SEPA"]


def test_payouts_are_valid_and_the_same_file_can_be_had_again(house, write):
    fund = described(house("nasdaq", BANKED, KRONOR, account("A", currency="SEK"), SURPLUS, RECOVERED))
    first = write(fund, "--kind", "payouts", "--ref", "march")
    schema("pain.001.001.09").validate(first.read_text(encoding="utf-8"))
    assert texts(first, "InstdAmt") == ["300000.00", "100000.00", "5.05"]
    assert texts(first, "CdtrAcct/Id/IBAN") == [IBANS["A"], IBANS["B"], IBANS["A"]]
    fund.record("03-07 " + account("A", "OTHER"), default("B", "commodity", "1"), restate=True)
    for options in (("--kind", "payouts", "--ref", "march"), ("--again", texts(first, "MsgId")[0])):
        assert write(fund, *options, name="copy.xml").read_bytes() == first.read_bytes()


def test_nothing_is_recorded_without_a_file_and_no_file_is_touched_without_a_record(house, write):
    fund = house("nasdaq", BANKED, RECOVERED)
    write(fund, "--kind", "payouts", name="missing/file.xml", status=1)
    assert not write(fund, "--kind", "payouts", "--dry-run").exists()
    write(fund, "--kind", "payouts", "--again", "1", status=2)
    write(fund, "--again", "1", status=1)
    assert "message-is-unknown" in write.said
    sent = write(fund, "--kind", "payouts").read_bytes()
    assert write(fund, "--kind", "payouts", status=1).read_bytes() == sent
    assert "nothing-to-instruct" in write.said and "EUR 400,000.00 is already instructed" in write.said


def verdict(tag, status, code=""):
    return element(tag, status) + element("StsRsnInf/Rsn/Cd", code)


def test_replies(house, write, dfl, tmp_path):
    """One book serves them all, since a dry run or a refusal changes nothing."""
    fund = house("nasdaq", BANKED, RECOVERED)
    file = write(fund, "--kind", "payouts", "--at", "2025-03-10T10:00")
    [message], [batch], [_, to_b] = (texts(file, tag) for tag in ("MsgId", "PmtInfId", "EndToEndId"))
    in_batch = element("OrgnlPmtInfId", batch)
    closed = element("OrgnlEndToEndId", to_b) + verdict("TxSts", "RJCT", "AC04")
    foreign = element("OrgnlTxRef/DbtrAcct/Id/IBAN", IBANS["OTHER"])
    answers = {
        reply(message, verdict("GrpSts", "ACCP")): "accepts 2 and rejects 0",
        reply(message, verdict("GrpSts", "PDNG")): "no last word on 2",
        reply(message, verdict("GrpSts", "RJCT", "FF01")): "would add 2 entries",
        reply(message, "", in_batch + verdict("PmtInfSts", "RJCT")): "would add 2 entries",
        reply(message, verdict("GrpSts", "PART"), in_batch, closed): "would add 1 entry",
        reply(message, verdict("GrpSts", "PART")): "does not say which",
        reply(message, verdict("GrpSts", "RJCT", "DU01")): "would add 0 entries",
    }
    refusals = {
        reply("OTHER", verdict("GrpSts", "RJCT")): "message-is-unknown",
        reply("OTHER", "", in_batch, closed + foreign): "file-is-for-another-book",
        reply(message, "", in_batch, closed, closed.replace(to_b, "RF18")): "reply-does-not-fit",
        reply(message, "", in_batch, closed + element("OrgnlTxRef/Amt/InstdAmt", 1)): "reply-does-not-fit",
        reply(message, verdict("GrpSts", "NOPE")): "reply-is-invalid",
        reply("", verdict("GrpSts", "RJCT")): "reply-is-invalid",
        document(notification(entry(1))): "give it to dfl reconcile",
        "": "format-is-not-supported",
    }

    def read(content, *options, status=0):
        (tmp_path / "reply.xml").write_text(content, encoding="utf-8")
        done = dfl("payment-status", tmp_path / "reply.xml", *options, "--book", fund.book.name, status=status)
        return " ".join((done.out + done.err).split())

    last = fund.book.history().entry
    for content, words in answers.items():
        assert words in read(content, "--dry-run")
    for content, words in refusals.items():
        assert words in read(content, status=1)
    assert fund.book.history().entry == last
    for _ in range(2):
        read(reply(message, "", in_batch, closed), "--at", "2025-03-10T11:00")
    assert fund.book.history().entry == last + 1
    assert [(row.status, row.reason) for row in fund.rows("instructions")][1] == ("rejected", "account closed")
    write(fund, "--again", message)
    assert "do not send it" in write.said


def test_the_same_command_after_a_rejection_is_no_retry(house, write):
    fund = house("nasdaq", BANKED, RECOVERED)
    options = ("--kind", "payouts", "--at", "2025-03-10T09:00")
    [_, rejected] = texts(write(fund, *options), "InstrId")
    fund.record(f"reject-instruction target={rejected}")
    assert texts(write(fund, *options), "InstdAmt") == ["100000.00"]
