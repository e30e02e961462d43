"""The forms that take several steps, or several payments, as one proposal."""

import json
from collections.abc import Callable, Mapping
from hashlib import sha256
from itertools import count

from fastapi import APIRouter, Response

from interfaces.web.approvals.submission import Submission, cells_of, new_reference
from interfaces.web.pages.fields import Control
from interfaces.web.pages.kept_forms import FILE, FORM, fetched, kept_form, put_by
from interfaces.web.pages.page import ForTreasury, Page
from interfaces.web.pages.previews import rows_table
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.pages.submitting import Read, Trial, refused_trial, take_form, trial_of
from interfaces.web.pages.waterfall_form import ALL_STEPS, WaterfallForm
from interfaces.web.steps.deliveries import delivered
from interfaces.web.steps.papers import issuing, notices_by_kind
from interfaces.web.steps.payments import paid_in_full
from ledger import Refusal

router = APIRouter()
Show = Callable[[Trial], Response]


@router.get("/record/steps/declaration")
def declaration_form(page: ForTreasury) -> Response:
    return _waterfall(page, None, declaring=True)


@router.post("/record/steps/declaration")
def send_declaration(page: ForTreasury, form: Form) -> Response:
    return _waterfall(page, typed(form), declaring=True)


@router.get("/record/steps/waterfall")
def waterfall_form(page: ForTreasury) -> Response:
    return _waterfall(page, None, declaring=False)


@router.post("/record/steps/waterfall")
def send_waterfall(page: ForTreasury, form: Form) -> Response:
    return _waterfall(page, typed(form), declaring=False)


@router.get("/record/steps/papers")
def papers_preview(page: ForTreasury) -> Response:
    return _papers(page, None)


@router.post("/record/steps/papers")
def send_papers(page: ForTreasury, form: Form) -> Response:
    return _papers(page, typed(form))


@router.get("/record/steps/payments")
def payments_preview(page: ForTreasury) -> Response:
    return _payments(page, None)


@router.post("/record/steps/payments")
def send_payments(page: ForTreasury, form: Form) -> Response:
    sent = typed(form)
    sent.pop("pay", None)
    ticked = " ".join(each for each in form.getlist("pay") if isinstance(each, str))
    return _payments(page, {"references": ticked, **sent})


@router.get("/record/steps/deliveries")
def deliveries_form(page: ForTreasury) -> Response:
    return _deliveries(page, None)


@router.post("/record/steps/deliveries")
def send_deliveries(page: ForTreasury, form: Form) -> Response:
    return _deliveries(page, typed(form))


def _waterfall(page: Page, sent: dict[str, str] | None, *, declaring: bool) -> Response:
    given = _given(page, sent, ALL_STEPS)
    form = WaterfallForm(page, given, declaring=declaring)

    def show(trial: Trial) -> Response:
        title = "Declare a default" if declaring else f"The loss on {form.party}, and its calls"
        rows = trial.submission and rows_table(page, trial.submission)
        carried = {"spare_ref": given["spare_ref"]} | ({} if declaring else {"member": form.party})
        return page.render("waterfall.html", title, trial.refusal, form=form, trial=trial, rows=rows, kept=carried)

    is_untouched = sent is None and FORM not in page.query
    if is_untouched and not form.is_ready:
        return show(Trial())
    return _answer(page, sent, given, lambda: _referenced(form.submission(), given), show)


def _papers(page: Page, sent: dict[str, str] | None) -> Response:
    """The notices are typeset once, for the preview. Their rows then wait in the database, as an upload's do."""
    given = _given(page, sent)

    def show(trial: Trial) -> Response:
        kept = {name: given.get(name, "") for name in ("kinds", "bank_files", "prepared")}
        counts = notices_by_kind(trial.submission.rows if trial.submission else ())
        title = "Issue notices" if given.get("kinds") else "Write a file for the bank"
        if given.get("kinds") and given.get("bank_files"):
            title += ", and write the bank's file"
        return page.render("papers.html", title, trial.refusal, trial=trial, kept=kept, counts=counts)

    def read() -> Submission:
        if (text := fetched(page, FILE, given.get("prepared", ""))) is None:
            raise Refusal("upload-has-expired", "nothing is prepared; begin again from the checklist or from Notices")
        return Submission.loads(text, page.site.book.zone)

    if sent is not None and not given.get("prepared"):
        try:
            made = _papers_asked_for(page, given)
        except Refusal as refusal:
            return show(refused_trial(given, refusal))
        given["prepared"] = put_by(page, FILE, made.with_references().dumps())
    return _answer(page, sent, given, read, show)


def _papers_asked_for(page: Page, given: Mapping[str, str]) -> Submission:
    return issuing(
        page.site.book.history(),
        given.get("kinds", "").split(),
        given.get("bank_files", "").split(),
        member=given.get("member", "").strip() or None,
        since=given.get("since", "").strip() or None,
        as_of=given.get("as_of", "").strip() or None,
        again=bool(given.get("again")),
    )


def _payments(page: Page, sent: dict[str, str] | None) -> Response:
    given = _given(page, sent)
    help = f"When the money moved, such as 2025-03-04 16:00, in {page.site.book.zone.key}"
    when = Control("at", "text", help, value=given.get("at", ""), default="when it is recorded")
    references = given.get("references", "").split()

    def read() -> Submission:
        return _referenced(paid_in_full(page.site.book.history(), references, when.value), given)

    about = "Each is recorded as paid in full. For a part of one, choose Record in its row under Collections."
    return _answer(page, sent, given, read, _several(page, "Record payments", about, given, "references", when))


def _deliveries(page: Page, sent: dict[str, str] | None) -> Response:
    given = _given(page, sent)
    way = Control("to", "text", "Such as the members' portal", True, given.get("to", ""), label="Delivered by")
    kind = given.get("kind") or None
    about = f"Every {kind or 'issued'} notice that has not been sent is recorded as delivered. The preview lists them."
    show = _several(page, "Record notices as delivered", about, given, "kind", way)
    if sent is None and FORM not in page.query:
        return show(Trial())
    return _answer(page, sent, given, lambda: _referenced(delivered(page.history, kind, way.value), given), show)


def _several(page: Page, title: str, about: str, given: Mapping[str, str], chosen: str, control: Control) -> Show:
    def show(trial: Trial) -> Response:
        kept = {name: given.get(name, "") for name in ("spare_ref", chosen)}
        rows = trial.submission and rows_table(page, trial.submission)
        context = {"trial": trial, "kept": kept, "rows": rows, "control": control, "about": about}
        return page.render("several.html", title, trial.refusal, **context)

    return show


def _given(page: Page, sent: dict[str, str] | None, at_first: Mapping[str, str] | None = None) -> dict[str, str]:
    """What the form holds: as sent, as kept for its preview, or as the address fills it in."""
    if sent is None:
        sent = kept_form(page) if FORM in page.query else {**(at_first or {}), **page.options}
    return sent | {"spare_ref": sent.get("spare_ref") or new_reference()}


def _answer(page: Page, sent: object, given: Mapping[str, str], read: Read, show: Show) -> Response:
    trial = trial_of(page, given, read) if sent is None else take_form(page, given, read)
    return show(trial) if isinstance(trial, Trial) else trial


def _referenced(submission: Submission, given: Mapping[str, str]) -> Submission:
    """A second click gives the same references, and so is harmless."""
    digest = sha256(json.dumps([given["spare_ref"], list(map(cells_of, submission.rows))]).encode()).hexdigest()
    return submission.with_references(f"web-{digest[:16]}-{number}" for number in count(1))
