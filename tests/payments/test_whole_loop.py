"""From a call to the last payout, against a mock bank on loopback. Bank and book must end equal to the cent."""

import json
from contextlib import closing
from http.client import HTTPConnection
from threading import Thread

import pytest
from mockbank.server import Config, make_server

from tests.payments.funds import FUND, GUARANTEES, IBANS, account, alerts, cash
from tests.rules.journals import figures


class Bank:
    """It holds the fund's account as ACME."""

    def __init__(self, port, folder):
        self.port = port
        self.folder = folder

    def ask(self, method, path, body=None):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body)
            answer = connection.getresponse()
            content = json.load(answer)
        assert answer.status < 300 or path == "/payments", content
        return content

    def files(self, kind):
        """The messages of one kind about the fund's account that have not been fetched yet."""
        paths = []
        for message in self.ask("GET", f"/_mock/mailbox?type={kind}"):
            if message["account"] in ("ACME", None):
                paths.append(self.folder / f"{kind}-{message['id']}.xml")
                paths[-1].write_text(message["body"], encoding="utf-8")
        return paths

    def move_on_to(self, day):
        self.ask("POST", f"/_mock/advance?to=2025-{day}")

    def credit(self, euros, payer):
        self.ask("POST", "/_mock/credits", {"account": "ACME", "amount": euros * 100, "debtor": {"name": payer}})

    @property
    def balance(self):
        return self.ask("GET", "/_mock/accounts/ACME")["balance"]


@pytest.fixture
def bank(tmp_path):
    server = make_server(Config(host="127.0.0.1", port=0, quiet=True, clock="2025-03-03T10:00"))
    serving = Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01})
    serving.start()
    yield Bank(server.server_port, tmp_path)
    server.shutdown()
    serving.join()
    server.server_close()


def close_out_order(euros, day):
    """The house pays the winner of the auction from its own banking system."""
    holder = "<{0}><Nm>{1}</Nm></{0}><{0}Acct><Id><IBAN>{2}</IBAN></Id></{0}Acct>".format
    return f"""<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"><CstmrCdtTrfInitn>
        <GrpHdr><MsgId>AUCTION</MsgId><CreDtTm>{day}T08:00:00</CreDtTm><NbOfTxs>1</NbOfTxs>
        <InitgPty><Nm>House</Nm></InitgPty></GrpHdr>
        <PmtInf><PmtInfId>1</PmtInfId><PmtMtd>TRF</PmtMtd><ReqdExctnDt><Dt>{day}</Dt></ReqdExctnDt>
        {holder("Dbtr", "House", IBANS["HOUSE"])}<DbtrAgt><FinInstnId><BICFI>MOCKNL2A</BICFI></FinInstnId></DbtrAgt>
        <CdtTrfTxInf><PmtId><EndToEndId>AUCTION</EndToEndId></PmtId><Amt><InstdAmt Ccy="EUR">{euros}</InstdAmt></Amt>
        {holder("Cdtr", "A", IBANS["A"])}</CdtTrfTxInf></PmtInf></CstmrCdtTrfInitn></Document>"""


def test_call_collect_rejection_statement_recovery_payout_and_return(house, bank, dfl, tmp_path):
    fund = house("nasdaq", FUND, account("HOUSE"), account("A"), account("B", "POOR"), GUARANTEES)
    book = ("--book", fund.book.name)
    bank.ask("PATCH", "/_mock/accounts/ACME", {"balance": 4_000_000_00})

    def send(kind, at):
        file = tmp_path / f"{kind}.xml"
        dfl("payment-file", file, "--kind", kind, "--at", f"2025-{at}", *book)
        bank.ask("POST", "/payments", file.read_bytes())
        return dfl("payment-status", *bank.files("pain.002"), "--at", f"2025-{at}", *book)

    def reconcile(day, *options):
        """Takes in every statement up to that morning, and gives the report after the import."""
        bank.move_on_to(day)
        fund.day = day
        statements = bank.files("camt.053")
        dfl("reconcile", *statements, *options, "--journal", tmp_path / "paid.csv", *book)
        dfl("import", tmp_path / "paid.csv", *book)
        report = json.loads(dfl("reconcile", *statements, "--format", "json", *book).out)
        assert (report["unmatched_bank"], report["differences"]) == ([], [])
        [tie] = report["cash"]
        assert tie["bank"] == tie["book"]
        return tie["bank"]

    # B has too little in its account, so the bank collects only A's guarantee.
    assert "accepts 1 and rejects 1" in send("collections", "03-03T10:00").out
    assert alerts(fund, "rejected") == [("rejected", "B", 200000)]
    # The same file by mistake: the bank refuses the copy, and that frees nothing.
    bank.ask("POST", "/payments", (tmp_path / "collections.xml").read_bytes())
    assert "sent before" in dfl("payment-status", *bank.files("pain.002"), *book).err
    assert reconcile("03-10") == "4600000.00"

    bank.ask("PATCH", "/_mock/accounts/GLOBEX", {"balance": 200_000_00})
    assert "accepts 1 and rejects 0" in send("collections", "03-10T08:00").out
    assert reconcile("03-12") == "4800000.00"
    assert (fund.owed("guarantee"), alerts(fund, "rejected")) == ({}, [])

    bank.ask("POST", "/payments", close_out_order(4_800_000, "2025-03-12"))
    bank.files("pain.002")
    fund.record("pay-close-out D commodity 4.8m")
    bank.credit(1_000_000, "The estate")
    assert reconcile("03-13", "--suspense") == "1000000.00"

    # The recovery repays both guarantees, and then 200,000 of the fund's loss. B's payout comes back.
    fund.record(f"apply-suspense target={fund.rows('suspense')[0].item} defaulter=D")
    assert fund.owed("redistribution") == figures(A=750000, B=250000)
    [to_b] = (row.reference for row in fund.rows("obligations") if (row.kind, row.party) == ("redistribution", "B"))
    bank.ask("PATCH", "/_mock/accounts/ACME", {"behaviour": "return-later", "parameters": {"end_to_end_id": to_b}})
    send("payouts", "03-13T10:00")
    assert reconcile("04-07") == "250000.00"
    assert (fund.owed("redistribution"), alerts(fund, "returned")) == (figures(B=250000), [("returned", "B", 250000)])

    bank.ask("PATCH", "/_mock/accounts/ACME", {"behaviour": "accept", "parameters": {}})
    send("payouts", "04-07T08:00")
    assert reconcile("04-09") == "0.00"
    assert (bank.balance, cash(fund), fund.owed("redistribution")) == (0, {}, {})
    assert [row.status for row in fund.rows("instructions")] == [
        *("settled", "rejected", "settled"),
        *("settled", "returned", "settled"),
    ]
