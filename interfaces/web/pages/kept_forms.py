"""Forms and files that wait in the database between their preview and their submission, for any server to find.

A preview so has an address of its own, to which the browser's Back button can return.
"""

import json
import secrets
from collections.abc import Mapping
from datetime import timedelta

from starlette.responses import RedirectResponse

from interfaces.web.pages.drafts import without_consent
from interfaces.web.pages.page import Page, see
from ledger import Refusal
from ledger.instants import micros

KEPT = timedelta(hours=12)
FORM = "form"
FILE = "file"
ATTACHMENT = "attachment"


def put_by(page: Page, kind: str, text: str) -> str:
    """Gives the id under which this user can have it back."""
    id = f"{kind}{secrets.token_hex(16)}"
    now = page.site.settings.clock()
    page.site.book.log.database.execute(
        [
            ("DELETE FROM dfl_uploads WHERE made < ?", [(micros(now - KEPT),)]),
            ("INSERT INTO dfl_uploads VALUES (?, ?, ?, ?)", [(id, page.user.key, micros(now), text)]),
        ]
    )
    return id


def fetched(page: Page, kind: str, id: str) -> str | None:
    if not (id.startswith(kind) and id.isascii() and id.isalnum()):
        return None
    sql = "SELECT submission FROM dfl_uploads WHERE id = ? AND holder = ?"
    return next((text for (text,) in page.site.book.log.database.query(sql, (id, page.user.key))), None)


def kept_upload(page: Page, kind: str, given: Mapping[str, str]) -> str:
    """What the form's field `upload` names."""
    if (text := fetched(page, kind, given.get("upload", ""))) is None:
        raise Refusal("upload-has-expired", "that upload is no longer kept; choose the file again", field="file")
    return text


def to_preview(page: Page, given: Mapping[str, str]) -> RedirectResponse:
    return see(page.here(form=put_by(page, FORM, json.dumps(without_consent(given)))))


def kept_form(page: Page) -> dict[str, str]:
    """The fields of the preview that this page's address names."""
    if (text := fetched(page, FORM, page.query[FORM])) is None:
        raise Refusal("address-is-unknown", "that preview is no longer kept; fill the form in again")
    given: dict[str, str] = json.loads(text)
    return given
