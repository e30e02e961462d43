"""To the identity provider, and back from it."""

import hmac
import secrets
from urllib.parse import quote, unquote

from fastapi import APIRouter, Request, Response

from interfaces.web.oidc.identities import Identities
from interfaces.web.oidc.provider import IdentityProvider, SignInFlow, declined
from interfaces.web.oidc.settings import CALLBACK, ProviderSettings
from interfaces.web.pages.page import see
from interfaces.web.pages.sessions import address_of, begin_session, cookie_name, keep
from interfaces.web.pages.sign_in import own_address, sign_in_page
from interfaces.web.site import site_of
from ledger import Refusal

router = APIRouter()
FLOW_SECONDS = 15 * 60


@router.get("/sign-in/provider")
def go_to_provider(request: Request, next: str = "/") -> Response:
    """Reached by a link, because the pages' policy lets no form lead to another site."""
    provider = IdentityProvider(_settings(request), site_of(request).settings.clock)
    flow = SignInFlow(secrets.token_hex(32))
    try:
        response = see(provider.address_for(flow))
    except Refusal as refusal:
        return sign_in_page(request, refusal, wanted=next)
    return _with_flow(request, response, f"{flow.secret}.{quote(own_address(next), safe='')}", FLOW_SECONDS)


@router.get(CALLBACK)
def return_from_provider(request: Request, state: str = "", code: str = "", error: str = "") -> Response:
    site = site_of(request)
    settings = _settings(request)
    clock = site.settings.clock
    identities = Identities(site.book, clock)
    secret, _, kept = request.cookies.get(_flow_cookie(request), "").partition(".")
    wanted = own_address(unquote(kept))
    flow = SignInFlow(secret)
    if not (secret and hmac.compare_digest(state.encode(errors="replace"), flow.state.encode())):
        message = "this sign-in was begun too long ago, or in another browser; begin it again"
        return sign_in_page(request, Refusal("sign-in-has-expired", message), wanted=wanted)
    try:
        with site.attempts.counted(flow.state, address_of(request)) as attempt:
            if not code:
                raise declined(error)
            claims = IdentityProvider(settings, clock).claims_for(flow, code)
            attempt.user = identities.known_user(settings, claims)
            user = identities.user_for(settings, claims)
    except Refusal as refusal:
        response = sign_in_page(request, refusal, wanted=wanted)
    else:
        response = keep(request, see(wanted), begin_session(request, user))
    return _with_flow(request, response, "", 0)


def _settings(request: Request) -> ProviderSettings:
    if settings := site_of(request).settings.provider:
        return settings
    raise Refusal("address-is-unknown", "this server has no identity provider")


def _flow_cookie(request: Request) -> str:
    return f"{cookie_name(request)}-flow"


def _with_flow(request: Request, response: Response, value: str, seconds: int) -> Response:
    secure = request.url.scheme == "https"
    response.set_cookie(_flow_cookie(request), value, max_age=seconds, httponly=True, samesite="lax", secure=secure)
    return response
