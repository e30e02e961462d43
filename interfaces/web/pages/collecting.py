"""Who has paid and who has not, the files for the bank, and who has had their notice."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from fastapi import APIRouter, Response

from interfaces.documents.sending import Dispatch
from interfaces.payment_files import beyond_the_debt
from interfaces.web.answers import tabulate
from interfaces.web.pages.offers import offers_notice
from interfaces.web.pages.page import ForOverseers, ForTreasury, Page, see
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.steps.deliveries import send_unsent
from interfaces.web.steps.papers import file_for_the_bank, issued_copies
from interfaces.web.steps.payments import paying
from ledger import Refusal
from ledger.commands import InstructPayments
from ledger.derived.instructions import coverage
from ledger.money import to_decimal
from ledger.records.obligations import Obligation
from projections.checklist import foresight
from projections.collecting import SumsDue
from projections.notices import KINDS
from projections.notices.issued import DeliveryStatus
from projections.payments.files import PaymentFile, payment_files
from projections.views.collecting import PayerLine, PayerLines, chosen_sums

router = APIRouter()
_FILES_SHOWN = 5  # beside those that are still under way
_WORST_FIRST = [DeliveryStatus(each) for each in ("failed", "in doubt", "issued", "sent", "withdrawn")]


class ShownPayer(NamedTuple):
    """`form` is the address of the command that pays it, filled in. `recall` names an instruction for too much."""

    line: PayerLine
    form: str
    recall: str


class ShownCollection(NamedTuple):
    key: str
    sums: SumsDue
    status: str
    outstanding: Decimal
    amount: Decimal
    payers: list[ShownPayer]


class ShownFile(NamedTuple):
    """`excessive` counts its instructions that are for more than is owed."""

    file: PaymentFile
    fates: Counter[str]
    excessive: int


class NoticesOfAKind(NamedTuple):
    kind: str
    sent: int
    standing: int


@router.get("/collections")
def collections(page: ForOverseers, defaulter: str = "") -> Response:
    history = page.history
    if defaulter and defaulter not in history.state.defaults:
        raise Refusal("address-is-unknown", "no such default had been declared at that moment")
    lines = PayerLines(history)
    beyond = coverage(history.state).beyond
    orders = (instruction.order for instruction in history.state.banking.under_way())
    recalls = {order.reference: order.id for order in orders if order.id in beyond}
    due = enumerate(chosen_sums(history, defaulter or None), 1)
    shown = [_shown(page, f"due-{number}", sums, lines, recalls) for number, sums in due]
    for each in shown:
        page.table(each.key, tabulate("payers", PayerLine, (payer.line for payer in each.payers), history))
    return page.render(
        "collections.html",
        f"Collections in the default of {defaulter}" if defaulter else "Collections",
        collections=shown,
        files=list(_files(page, beyond)),
        to_instruct=dict(_to_instruct(page)) if page.may_act else {},
    )


@router.get("/payment-files/{name}")
def payment_file(page: ForTreasury, name: str) -> Response:
    return file_for_the_bank(page.site.book.history(), name)


@router.get("/issued-notices")
def issued_notices(page: ForOverseers) -> Response:
    return _notices(page)


@router.get("/issued-notices/copies")
def notice_copies(page: ForOverseers, kind: str = "", notice: str = "", unsent: bool = False) -> Response:
    return issued_copies(page.history, kind or None, notice or None, unsent=unsent)


@router.post("/issued-notices/send")
def send_notices(page: ForTreasury, form: Form) -> Response:
    page.path = "/issued-notices"
    try:
        dispatches = send_unsent(page.site, page.user, typed(form).get("kind") or None)
    except Refusal as refusal:
        return _notices(page, refusal)
    if troubles := [dispatch for dispatch in dispatches if dispatch.trouble]:
        return _notices(page, troubles=troubles)
    return see("/collections?done=sent" if dispatches else page.path)


def _shown(page: Page, key: str, sums: SumsDue, lines: PayerLines, recalls: Mapping[str, str]) -> ShownCollection:
    currency = sums.key.currency
    payers = [
        ShownPayer(line, _form(page, owed), recalls.get(owed.id, ""))
        for line, owed in zip(lines.of(sums), sums.obligations, strict=True)
    ]
    left = to_decimal(sums.outstanding, currency)
    return ShownCollection(key, sums, sums.status(page.history.state), left, to_decimal(sums.amount, currency), payers)


def _form(page: Page, owed: Obligation) -> str:
    if not owed.outstanding:
        return ""
    cells = paying(page.history.state, owed)
    return page.links.url(f"/record/{cells.pop('command')}", **cells)


def _files(page: Page, beyond: Container[str]) -> Iterator[ShownFile]:
    for age, file in enumerate(reversed(payment_files(page.history))):
        if age < _FILES_SHOWN or len(file.endings) < len(file.content.orders):
            yield ShownFile(file, Counter(map(file.status, file.content.orders)), beyond_the_debt(file, beyond))


def _to_instruct(page: Page) -> Iterator[tuple[str, int]]:
    for kind in ("collections", "payouts") if page.history.state.banking.accounts else ():
        if orders := foresight.orders(page.history.state, InstructPayments.model_validate({"kind": kind})):
            yield kind, len(orders)


def _notices(page: Page, refusal: Refusal | None = None, troubles: Sequence[Dispatch] = ()) -> Response:
    issued = page.reader.view("issued-notices")
    issued.rows.sort(key=lambda row: _WORST_FIRST.index(row.status))
    standing = Counter(row.kind for row in issued.rows if row.status != DeliveryStatus.WITHDRAWN)
    sent = Counter(row.kind for row in issued.rows if row.status == DeliveryStatus.SENT)
    last_month_end = page.history.state.today.replace(day=1) - timedelta(days=1)
    return page.render(
        "issued_notices.html",
        "Notices",
        refusal,
        kinds=[NoticesOfAKind(kind, sent[kind], number) for kind, number in standing.items()],
        unsent=sum(row.status in (DeliveryStatus.ISSUED, DeliveryStatus.FAILED) for row in issued.rows),
        issued=page.table("issued", issued, flat=True, hide=["sha256", "about", "actor", "issued"]),
        choices=[
            kind
            for kind, about in KINDS.items()
            if not about.is_periodic and offers_notice(kind, page.history.rulebook)
        ],
        periodic=[kind for kind, about in KINDS.items() if about.is_periodic],
        last_month_end=last_month_end,
        troubles=troubles,
        can_mail=page.site.mail_server is not None,
    )
