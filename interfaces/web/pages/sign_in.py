"""Coming in and leaving."""

import re
import secrets

from fastapi import APIRouter, Request, Response

from interfaces.web.access.credentials import Kind
from interfaces.web.access.roles import User
from interfaces.web.access.users import check_password
from interfaces.web.pages.drafts import Draft, draft_in
from interfaces.web.pages.page import ForEveryone, see
from interfaces.web.pages.sessions import Form, address_of, begin_session, form_token, keep, secret_of, typed
from interfaces.web.pages.templating import html
from interfaces.web.problems import headers_of, status_of, told
from interfaces.web.site import site_of
from ledger import Refusal

router = APIRouter()
_OWN_ADDRESS = re.compile(r"/(?![/\\])[!-~]*")


@router.get("/sign-in")
def sign_in_form(request: Request) -> Response:
    return sign_in_page(request, wanted=request.query_params.get("next", "/"))


@router.post("/sign-in")
def sign_in(request: Request, form: Form) -> Response:
    attempts = site_of(request).attempts
    given = typed(form)
    name = given.get("name", "")
    wanted = given.get("next", "/")
    draft = draft_in(given)
    try:
        _require_passwords(request)
        user = attempts.sign_in(name, given.get("password", ""), given.get("code", ""), address_of(request))
    except Refusal as refusal:
        return sign_in_page(request, refusal, name, wanted, draft)
    secret = begin_session(request, user)
    return keep(request, draft.page(request, secret) if draft else see(own_address(wanted)), secret)


def own_address(wanted: str) -> str:
    """Where to go after signing in, which is never another site."""
    return wanted if _OWN_ADDRESS.fullmatch(wanted) else "/"


def sign_in_page(
    request: Request, refusal: Refusal | None = None, name: str = "", wanted: str = "/", draft: Draft | None = None
) -> Response:
    settings = site_of(request).settings
    ways = {"provider": settings.provider is not None, "passwords": settings.passwords}
    return _form(request, "sign_in.html", refusal, title="Sign in", name=name, next=wanted, draft=draft, **ways)


@router.post("/sign-out")
def sign_out(page: ForEveryone, form: Form) -> Response:
    page.site.credentials.end(secret_of(page.request))
    return keep(page.request, see("/sign-in"), secrets.token_urlsafe(32))


@router.get("/welcome")
def welcome_form(request: Request, code: str = "") -> Response:
    """Looking does not use the link up, because mail scanners look."""
    user, kind = _invited(request, code)
    return _form(request, "welcome.html", title="Welcome", user=user, code=code, choose=kind is Kind.invitation)


@router.post("/welcome")
def welcome(request: Request, form: Form) -> Response:
    site = site_of(request)
    given = typed(form)
    code = given.get("code", "")
    user, kind = _invited(request, code)
    try:
        password = new_password(given) if kind is Kind.invitation else None
    except Refusal as refusal:
        return _form(request, "welcome.html", refusal, title="Welcome", user=user, code=code, choose=True)
    if not site.credentials.spend(code):
        raise _expired()
    if password:
        site.users.set_password(user, password, by=user.name)
        site.credentials.end_all(user, Kind.session)
        site.attempts.forgive(user)
        if user.has_totp:  # a link replaces the password, and not the code
            return see("/sign-in")
    elif site.settings.on_visit:
        site.settings.on_visit(user)
    return keep(request, see("/"), begin_session(request, user))


def new_password(given: dict[str, str]) -> str:
    password = given.get("password", "")
    check_password(password)
    if password != given.get("again"):
        raise Refusal("passwords-differ", "the two passwords are not the same", field="again")
    return password


def _require_passwords(request: Request) -> None:
    if not site_of(request).settings.passwords:
        raise Refusal("passwords-are-not-taken", "this console is reached only with your work account")


def _invited(request: Request, code: str) -> tuple[User, Kind]:
    _require_passwords(request)
    site = site_of(request)
    # A sign-in without a password is good only at the demo's server.
    for kind in (Kind.invitation, Kind.visit) if site.settings.on_visit else (Kind.invitation,):
        if user := site.credentials.holder(code, kind):
            return user, kind
    raise _expired()


def _expired() -> Refusal:
    return Refusal("link-has-expired", "this link has been used or has expired; ask for a new one")


def _form(request: Request, template: str, refusal: Refusal | None = None, **context: object) -> Response:
    secret = secret_of(request) or secrets.token_urlsafe(32)
    faults = list(told(request, refusal)) if refusal else []
    status = status_of(refusal) if refusal else 200
    response = html(request, template, status, csrf=form_token(secret), faults=faults, **context)
    if refusal:
        response.headers.update(headers_of(refusal))
    return keep(request, response, secret)
