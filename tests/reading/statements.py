"""Bank statements written for the tests, in the shapes of camt.053 and camt.054, versions .02 and .08."""

from decimal import Decimal
from xml.sax.saxutils import escape


def money(amount, currency="EUR"):
    direction = "DBIT" if Decimal(amount) < 0 else "CRDT"
    return f'<Amt Ccy="{currency}">{str(amount).lstrip("-")}</Amt><CdtDbtInd>{direction}</CdtDbtInd>'


def detail(reference="", *, amount=None, currency="EUR", text="", payer="", end_to_end="NOTPROVIDED", version=2):
    name = f"<Nm>{escape(payer)}</Nm>"
    sum_ = ""
    if amount is not None:
        old = f'<AmtDtls><TxAmt><Amt Ccy="{currency}">{str(amount).lstrip("-")}</Amt></TxAmt></AmtDtls>'
        sum_ = old if version == 2 else money(amount, currency)
    party = f"<RltdPties><Dbtr>{name if version == 2 else f'<Pty>{name}</Pty>'}</Dbtr></RltdPties>" if payer else ""
    free = "".join(f"<Ustrd>{escape(line)}</Ustrd>" for line in text.splitlines())
    structured = f"<Strd><CdtrRefInf><Ref>{reference}</Ref></CdtrRefInf></Strd>" if reference else ""
    return (
        f"<TxDtls><Refs><EndToEndId>{end_to_end}</EndToEndId></Refs>{sum_}{party}"
        f"<RmtInf>{free}{structured}</RmtInf></TxDtls>"
    )


def entry(amount, *details, day="2025-03-05", currency="EUR", status="BOOK", reversal=False, bank="", version=2):
    booked = f"<DtTm>{day}</DtTm>" if "T" in day else f"<Dt>{day}</Dt>"
    return (
        f"<Ntry>{money(amount, currency)}<RvslInd>{str(reversal).lower()}</RvslInd>"
        f"<Sts>{status if version == 2 else f'<Cd>{status}</Cd>'}</Sts><BookgDt>{booked}</BookgDt>"
        f"<AcctSvcrRef>{bank}</AcctSvcrRef><NtryDtls>{''.join(details)}</NtryDtls></Ntry>\n"
    )


def balance(code, amount, currency="EUR", day="2025-03-05"):
    return (
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{money(amount, currency)}<Dt><Dt>{day}</Dt></Dt></Bal>\n"
    )


def statement(*parts, name="S1", currency="EUR", tag="Stmt"):
    account = f"<Acct><Id><IBAN>SE0000000000000000000001</IBAN></Id><Ccy>{currency}</Ccy></Acct>"
    return f"<{tag}><Id>{name}</Id><CreDtTm>2025-03-06T04:00:00Z</CreDtTm>{account}\n{''.join(parts)}</{tag}>"


def notification(*entries):
    return statement(*entries, tag="Ntfctn")


def document(*statements, version=2):
    number, tag = (54, "BkToCstmrDbtCdtNtfctn") if "<Ntfctn>" in statements[0] else (53, "BkToCstmrStmt")
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.0{number}.001.0{version}">'
        f"<{tag}><GrpHdr><MsgId>M1</MsgId></GrpHdr>{''.join(statements)}</{tag}></Document>\n"
    )
