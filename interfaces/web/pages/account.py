"""A user's own password and tokens."""

from fastapi import APIRouter, Response

from interfaces.web.access.credentials import Kind
from interfaces.web.pages.page import ForEveryone, Page, see
from interfaces.web.pages.sessions import Form, begin_session, keep, typed
from interfaces.web.pages.sign_in import check_identity, new_password
from ledger import Refusal

router = APIRouter()


@router.get("/account")
def account(page: ForEveryone) -> Response:
    return _account(page)


@router.post("/account/password")
def change_password(page: ForEveryone, form: Form) -> Response:
    given = typed(form)
    try:
        password = new_password(given)
        check_identity(page.request, page.user.name, given.get("current", ""))
    except Refusal as refusal:
        refusal.field = refusal.field or "current"
        return _account(page, refusal)
    page.site.users.set_password(page.user, password)
    page.site.credentials.end_all(page.user, Kind.session, Kind.invitation)
    return keep(page.request, see("/account?done=password"), begin_session(page.request, page.user))


@router.post("/account/revoke")
def revoke_token(page: ForEveryone, form: Form) -> Response:
    page.site.credentials.revoke(page.user, typed(form).get("id", ""))
    return see("/account?done=revoked")


def _account(page: Page, refusal: Refusal | None = None) -> Response:
    return page.render("account.html", "Your account", refusal, tokens=page.site.credentials.tokens(page.user))
