"""A fund whose parties are described, so that its notices are fit to send."""

from interfaces.documents.issuing import NoticeIssue
from projections import view
from tests.support.books import record

HOUSE_IBAN = "SE45 5000 0000 0583 9825 7466"
OWN_IBAN = "DE89 3704 0044 0532 0130 00"
PARTIES = """at,command,member,name,address,email,contact,signatory,lei
2025-02-04,describe,HOUSE,Norrsken Clearing AB,"Kajen 1, Stockholm",fund@house.example,,"Karin Ek, Treasurer",
2025-02-04,describe,A,Åkraft AB,"Storgatan 2, Luleå",a@one.example,Jonas Berg,,506700GE1G29325QX363
2025-02-04,describe,B,Brück GmbH,,"b@two.example,desk@two.example",,,
2025-02-04,describe,C,Cirrus Oy,,c@three.example,,,
2025-02-04,describe,D,Dunkirk Power Ltd,,d@four.example,,,
2025-02-04,describe,E,Eos AS,,e@five.example,,,"""
ACCOUNTS = f"""at,command,member,currency,iban,bic,mandate,creditor_id
2025-02-04,set-bank-account,HOUSE,EUR,{HOUSE_IBAN},ESSESESS,,DE98ZZZ09999999999
2025-02-04,set-bank-account,A,EUR,{OWN_IBAN},COBADEFF,,
2025-02-04,set-bank-account,B,EUR,{OWN_IBAN},COBADEFF,M-14,"""
HEAD = "at,command,member,service,amount,ref,target\n"
# D's own 6m, capital of 28m and the fund's 80m leave 35m for the guarantees.
CALL = f"""{HEAD}2025-03-03T10:00,declare-default,D,,,,
2025-03-03T15:00,record-loss,D,commodity,149000000,loss,
2025-03-03T16:00,realise,,,,,
2025-03-04T09:00,call-guarantee,,commodity,,call,"""
NAMED = "describe HOUSE name=Norrsken signatory=Ek"


def described(book, *journals):
    for journal in (PARTIES, ACCOUNTS, *journals):
        record(book, journal)
    return book


def statuses(book, **options):
    rows = view("issued-notices", book.history(), **options).rows
    return {row.notice.split("-", 2)[2]: row.status for row in rows}


def issued(book, kind, **options):
    drafts = list(NoticeIssue(book.history(), kind, **options).drafts())
    book.record_all((row for draft in drafts for row in draft.rows), actor="test")
    return [draft.file.member for draft in drafts]
