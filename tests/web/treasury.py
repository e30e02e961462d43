"""A house whose members can be written to and debited, and the statements of its bank."""

from interfaces.mail import MailServer
from interfaces.web.approvals.alerts import AlertSettings
from projections import view
from tests.reading import statements as camt
from tests.support.books import record

HOUSE_IBAN = "SE4550000000058398257466"
_HOUSE = f"""
at,command,member,name,email,signatory,currency,iban,bic,mandate,creditor_id
{{at}},describe,HOUSE,Northern Clearing AB,fund@house.example,Karin Ek,,,,,
{{at}},set-bank-account,HOUSE,,,,EUR,{HOUSE_IBAN},ESSESESS,,SE00ZZZ5560000000
"""
PAPERS = "/record/steps/papers"
DAY = "2025-03-06"
JOURNAL = (
    "at;command;member;service;amount\n2025-03-05;contribute;B;commodity;1 000,50\n2025-03-05;admit;F;commodity;\n"
)


def iban(number):
    """A Dutch one, with its check digits."""
    account = f"ABNA{number:010}"
    digits = "".join(str(int(sign, 36)) for sign in f"{account}NL00")
    return f"NL{98 - int(digits) % 97:02}{account}"


def describe_all(book, at):
    rows = [
        f"{at},describe,{name},{name} Energi AB,{name.lower()}@member.example,,,,,,\n"
        f"{at},set-bank-account,{name},,,,EUR,{iban(number)},ABNANL2A,{name}-1,\n"
        for number, name in enumerate(book.history().state.members, 1)
    ]
    record(book, _HOUSE.format(at=at) + "".join(rows))


def mailing(postbox):
    return AlertSettings(MailServer.at(postbox.url, postbox.authority), "ledger@house.example", "http://127.0.0.1")


def statement_of(lines, day, opening=0, *, short_by=0):
    """Each line is an amount, and what `camt.detail` takes."""
    entries = [camt.entry(amount, camt.detail(**told), day=day, bank=f"B{n}") for n, (amount, told) in enumerate(lines)]
    closing = opening + sum(amount for amount, _ in lines) + short_by
    xml = camt.document(camt.statement(camt.balances(opening, closing, day), *entries))
    return xml.replace("SE0000000000000000000001", HOUSE_IBAN).encode()


def references(server):
    return {row.party: row.reference for row in view("obligations", server.book.history(), kind="replenishment").rows}


def approve(server):
    number = server.site.desk.proposals.latest()[0].proposal
    assert server.api("approver").post(f"/proposals/{number}/approve").status_code == 200


def a_statement(server, **options):
    """A pays by its reference, somebody pays most of what C or E owes, and the bank takes a charge."""
    lines = [(10_000_000, {"reference": references(server)["A"]}), (4_000_000, {"payer": "<b>Elva</b>"}), (-25, {})]
    return statement_of(lines, DAY, **options)
