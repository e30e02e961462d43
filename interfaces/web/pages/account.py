"""A user's own password, authenticator and tokens."""

from fastapi import APIRouter, Response

from interfaces.web.access.credentials import Kind
from interfaces.web.access.totp import is_secret, new_secret, qr_code
from interfaces.web.pages.page import TOTP_PAGE, ForEveryone, Page, see
from interfaces.web.pages.sessions import Form, address_of, begin_session, keep, typed
from interfaces.web.pages.sign_in import new_password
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
        _confirm_password(page, given)
    except Refusal as refusal:
        return _account(page, refusal)
    page.site.users.set_password(page.user, password, by=page.user.name)
    return _in_a_new_session(page, "password")


@router.get(TOTP_PAGE)
def totp_form(page: ForEveryone) -> Response:
    if page.user.has_totp or not page.user.has_password:
        return see("/account")
    return _totp(page, new_secret())


@router.post(TOTP_PAGE)
def set_up_totp(page: ForEveryone, form: Form) -> Response:
    given = typed(form)
    secret = given.get("secret", "")
    try:
        _confirm_password(page, given)
        page.site.authenticators.enrol(page.user, secret, given.get("code", ""))
    except Refusal as refusal:
        return _totp(page, secret if is_secret(secret) else new_secret(), refusal)
    return _in_a_new_session(page, "totp")


@router.post("/account/revoke")
def revoke_token(page: ForEveryone, form: Form) -> Response:
    page.site.credentials.revoke(page.user, typed(form).get("id", ""), by=page.user.name)
    return see("/account?done=revoked")


def _confirm_password(page: Page, given: dict[str, str]) -> None:
    try:
        page.site.attempts.confirm_password(page.user, given.get("current", ""), address_of(page.request))
    except Refusal as refusal:
        refusal.field = "current"
        raise


def _in_a_new_session(page: Page, done: str) -> Response:
    page.site.credentials.end_all(page.user, Kind.session, Kind.invitation)
    return keep(page.request, see(f"/account?done={done}"), begin_session(page.request, page.user))


def _account(page: Page, refusal: Refusal | None = None) -> Response:
    return page.render("account.html", "Your account", refusal, tokens=page.site.credentials.tokens(page.user))


def _totp(page: Page, secret: str, refusal: Refusal | None = None) -> Response:
    return page.render(
        "totp.html",
        "Set up an authenticator app",
        refusal,
        secret=secret,
        picture=qr_code(page.user, secret),
        required=page.site.settings.require_totp,
    )
