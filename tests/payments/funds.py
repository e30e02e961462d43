"""Small funds with bank accounts, as journals for the `house` fixture."""

from projections import view
from tests.reading.statements import element
from tests.rules.journals import bare, default, members

# The mock bank holds the first three accounts: the house's own, one that is nearly empty, and one that is closed.
IBANS = {
    "HOUSE": "NL41MOCK0000000001",
    "POOR": "NL14MOCK0000000002",
    "CLOSED": "NL84MOCK0000000003",
    "A": "DE89370400440532013000",
    "B": "NL91ABNA0417164300",
    "D": "FR1420041010050500013M02606",
    "OTHER": "GB29NWBK60161331926819",
}


def account(party, iban=None, currency="EUR", mandate=True):
    terms = "creditor_id=NL00ZZZ123" if party == "HOUSE" else f"mandate=M-{party}" if mandate else ""
    return f"set-bank-account {party} currency={currency} iban={IBANS[iban or party]} bic=MOCKNL2A {terms}\n"


# Under nasdaq. The house has no capital, so A and B bear every loss as three to one.
FUND = "amend set=services.commodity.minimum=0\n" + members("commodity", A="3m", B="1m") + bare("commodity", "D")
BANKED = FUND + "".join(map(account, ("HOUSE", "A", "B", "D")))
# It takes all of the fund, and leaves A owing 600,000 as a guarantee and B 200,000, both on 5 March.
GUARANTEES = "03-03 " + default("D", "commodity", "4.8m") + "call-guarantee - commodity\n"
# It takes 2m from the fund. Of the 400,000 recovered, A is owed 300,000 and B 100,000.
RECOVERED = "03-03 " + default("D", "commodity", "2m") + "03-10 recover D commodity 400000 ref=recovery\n"


def cash(fund):
    """The balance of each cash account in the postings, by its name and currency."""
    rows = fund.rows("trial-balance")
    return {(r.account, r.currency): r.debit - r.credit for r in rows if ":cash:" in r.account and r.debit != r.credit}


def references(fund, kind):
    return {row.party: row.reference for row in fund.rows("obligations") if row.kind == kind and row.outstanding}


def alerts(fund, *topics):
    found = view("status", fund.book.history(f"2025-{fund.day}")).rows
    return [(row.topic, row.party, row.amount) for row in found if row.topic in topics]


def reply(message, group="", batch="", *transactions):
    """Any version: .03 and .10 name these elements alike."""
    inner = batch + "".join(element("TxInfAndSts", each) for each in transactions)
    report = element("OrgnlGrpInfAndSts", element("OrgnlMsgId", message) + group) + element("OrgnlPmtInfAndSts", inner)
    namespace = "urn:iso:std:iso:20022:tech:xsd:pain.002.001.03"
    return f'<Document xmlns="{namespace}">{element("CstmrPmtStsRpt", report)}</Document>'
