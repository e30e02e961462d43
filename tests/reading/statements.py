"""Bank files written for the tests, in the shapes of camt.052, camt.053 and camt.054, versions .02 and .08."""

from decimal import Decimal
from pathlib import Path
from xml.sax.saxutils import escape

MESSAGES = {"Rpt": (52, "BkToCstmrAcctRpt"), "Stmt": (53, "BkToCstmrStmt"), "Ntfctn": (54, "BkToCstmrDbtCdtNtfctn")}
SAMPLES = Path(__file__).parent / "bank" / "samples"


def money(amount, currency="EUR"):
    direction = "DBIT" if Decimal(amount) < 0 else "CRDT"
    return f'<Amt Ccy="{currency}">{str(amount).lstrip("-")}</Amt><CdtDbtInd>{direction}</CdtDbtInd>'


def element(path, content):
    """Nothing, if there is no content."""
    tags = path.split("/") if content != "" else []
    return "".join(f"<{tag}>" for tag in tags) + str(content) + "".join(f"</{tag}>" for tag in reversed(tags))


def detail(
    reference="",
    *,
    amount=None,
    currency="EUR",
    text="",
    payer="",
    payee="",
    end_to_end="NOTPROVIDED",
    bank="",
    uetr="",
    more="",
    version=2,
):
    sum_ = ""
    if amount is not None:
        old = f'<AmtDtls><TxAmt><Amt Ccy="{currency}">{str(amount).lstrip("-")}</Amt></TxAmt></AmtDtls>'
        sum_ = old if version == 2 else money(amount, currency)
    name = "Nm" if version == 2 else "Pty/Nm"
    parties = element("RltdPties", element(f"Dbtr/{name}", escape(payer)) + element(f"Cdtr/{name}", escape(payee)))
    refs = element("AcctSvcrRef", bank) + element("EndToEndId", end_to_end) + element("UETR", uetr)
    free = "".join(element("Ustrd", escape(line)) for line in text.splitlines())
    structured = element("Strd/CdtrRefInf/Ref", reference)
    return f"<TxDtls><Refs>{refs}</Refs>{sum_}{parties}<RmtInf>{free}{structured}</RmtInf>{more}</TxDtls>"


def entry(
    amount, *details, day="2025-03-05", currency="EUR", status="BOOK", reversal=False, bank="", more="", version=2
):
    booked = element("BookgDt/DtTm" if "T" in day else "BookgDt/Dt", day)
    return (
        f"<Ntry>{money(amount, currency)}<RvslInd>{str(reversal).lower()}</RvslInd>"
        f"{element('Sts' if version == 2 else 'Sts/Cd', status)}{booked}"
        f"<AcctSvcrRef>{bank}</AcctSvcrRef>{more}<NtryDtls>{''.join(details)}</NtryDtls></Ntry>\n"
    )


def batch(count, total=None):
    return element("Btch", element("NbOfTxs", count) + (f'<TtlAmt Ccy="EUR">{total}</TtlAmt>' if total else ""))


def charge(amount, more=""):
    return f'<Chrgs><Rcrd><Amt Ccy="EUR">{amount}</Amt>{more}</Rcrd></Chrgs>'


def coded(code):
    domain, family, sub_family = code.split("/")
    families = element("Fmly", element("Cd", family) + element("SubFmlyCd", sub_family))
    return element("BkTxCd/Domn", element("Cd", domain) + families)


def balance(code, amount, currency="EUR", day="2025-03-05"):
    return (
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{money(amount, currency)}<Dt><Dt>{day}</Dt></Dt></Bal>\n"
    )


def balances(opening, closing, day="2025-03-05"):
    return balance("OPBD", opening, day=day) + balance("CLBD", closing, day=day)


def page(number, *, last, tag="StmtPgntn"):
    return element(tag, element("PgNb", number) + element("LastPgInd", str(last).lower()))


def statement(*parts, name="S1", currency="EUR", tag="Stmt"):
    account = f"<Acct><Id><IBAN>SE0000000000000000000001</IBAN></Id><Ccy>{currency}</Ccy></Acct>"
    return f"<{tag}><Id>{name}</Id><CreDtTm>2025-03-06T04:00:00Z</CreDtTm>{account}\n{''.join(parts)}</{tag}>"


def notification(*entries, name="S1"):
    return statement(*entries, name=name, tag="Ntfctn")


def report(*parts, name="R1"):
    return statement(*parts, name=name, tag="Rpt")


def document(*statements, version=2, header=""):
    number, tag = MESSAGES[statements[0][1:].partition(">")[0]]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.0{number}.001.0{version}">'
        f"<{tag}><GrpHdr><MsgId>M1</MsgId>{header}</GrpHdr>{''.join(statements)}</{tag}></Document>\n"
    )
