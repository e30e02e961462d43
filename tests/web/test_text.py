"""Whatever is typed stays text, and never breaks a page."""

import io

from python_calamine import CalamineWorkbook

from tests.web.conftest import PAYMENT

FORMULA = '=HYPERLINK("x")<i>'
MARKUP = '"><i>\0\u202e'
FORMS = {
    "/record/contribute": ("member", "service", "amount", "currency", "at", "ref", "spare_ref", "effect", "previewed"),
    "/upload": ("upload", "given", "since", "encoding"),
    "/proposals/1/reject": ("reason",),
    "/proposals/1/approve": ("effect",),
    "/account/revoke": ("id",),
    "/sign-in": ("name", "next", "draft"),
}


def test_a_reason_is_text_on_the_page_and_in_its_downloads(server):
    server.api("operator").post("/commands", json=PAYMENT)
    browser = server.browser("approver")
    page = browser.send_form("/proposals/1/reject", reason=FORMULA)
    assert "&lt;i&gt;" in page.text and "<i>" not in page.text + browser.get("/proposals").text
    assert "\"'=HYPERLINK" in browser.get("/proposals?download=decided.csv").text
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(browser.get("/proposals?download=decided.xlsx").content))
    assert any(FORMULA in row for row in workbook.get_sheet_by_index(0).to_python())


def test_no_field_of_a_form_takes_markup_or_breaks_the_store(on_each_store):
    on_each_store.api("operator").post("/commands", json=PAYMENT)
    browser = on_each_store.browser("approver")
    for address, names in FORMS.items():
        for name in names:
            files = {"file": ("day.csv", "at,command\n2025-03-05,realise")} if address == "/upload" else None
            page = browser.send_form(address, files=files, **{name: MARKUP}, action="submit")
            assert 400 <= page.status_code < 500 and "<i>" not in page.text, (address, name)
    assert on_each_store.book.log.head().number == 18
