"""Talking to the provider. Its settings and keys are fetched for each sign-in, so a change of either holds at once."""

import hmac
import json
from base64 import b64encode, urlsafe_b64encode
from hashlib import sha256
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import quote_plus, urlencode
from urllib.request import ProxyHandler, Request, build_opener

from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from joserfc.jws import JWSRegistry

from interfaces.outbound import NoRedirects
from interfaces.web.oidc.settings import ProviderSettings, is_local, is_protected
from ledger import Refusal
from ledger.instants import Clock

Claims = dict[str, Any]
# None that rests on a shared secret, with which this server could sign a token itself.
ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512")
LEEWAY_SECONDS = 60
WAIT_SECONDS = 10
LONGEST_ANSWER = 2**20
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")


class SignInFlow(NamedTuple):
    """One sign-in. All that ties its steps together follows from a secret that only the browser keeps."""

    secret: str

    @property
    def state(self) -> str:
        return self._derived("state")

    @property
    def nonce(self) -> str:
        return self._derived("nonce")

    @property
    def verifier(self) -> str:
        return self._derived("verifier")

    @property
    def challenge(self) -> str:
        return urlsafe_b64encode(sha256(self.verifier.encode()).digest()).rstrip(b"=").decode()

    def _derived(self, purpose: str) -> str:
        return hmac.new(self.secret.encode(errors="replace"), purpose.encode(), "sha256").hexdigest()


class IdentityProvider:
    def __init__(self, settings: ProviderSettings, clock: Clock) -> None:
        self._settings = settings
        self._clock = clock

    def address_for(self, flow: SignInFlow) -> str:
        """Where the browser is sent to sign in."""
        endpoint = self._discover()["authorization_endpoint"]
        query = {
            "response_type": "code",
            "client_id": self._settings.client,
            "redirect_uri": self._settings.callback,
            "scope": " ".join(dict.fromkeys(["openid", *self._settings.scopes.split()])),
            "state": flow.state,
            "nonce": flow.nonce,
            "code_challenge": flow.challenge,
            "code_challenge_method": "S256",
        }
        return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}"

    def claims_for(self, flow: SignInFlow, code: str) -> Claims:
        """The claims of the ID token that a code stands for, once they have passed OpenID Connect Core 3.1.3.7."""
        metadata = self._discover()
        token = self._redeem(metadata, flow, code).get("id_token")
        if not isinstance(token, str):
            raise _rejected("its answer has no ID token")
        keys: Any = _fetch(metadata["jwks_uri"])
        client = self._settings.client
        expected = jwt.JWTClaimsRegistry(
            now=int(self._clock().timestamp()),
            leeway=LEEWAY_SECONDS,
            iss={"essential": True, "value": self._settings.issuer},
            aud={"essential": True, "value": client},
            nonce={"essential": True, "value": flow.nonce},
            azp={"value": client},
            sub={"essential": True},
            exp={"essential": True},
            iat={"essential": True},
        )
        # Providers put headers of their own into a token, and none of them can weaken the check.
        registry = JWSRegistry(algorithms=ALGORITHMS, strict_check_header=False)
        try:
            claims = jwt.decode(token, KeySet.import_key_set(keys), registry=registry).claims
            expected.validate(claims)
        except (JoseError, ValueError, KeyError, TypeError) as error:
            raise _rejected(f"its ID token is not good: {_quoted(error)}") from None
        if claims["aud"] not in (client, [client]) and "azp" not in claims:
            raise _rejected("its ID token is also meant for others")
        return claims

    def _discover(self) -> dict[str, Any]:
        issuer = self._settings.issuer
        metadata = _fetch(f"{issuer.rstrip('/')}/.well-known/openid-configuration")
        if metadata.get("issuer") != issuer:
            raise _unusable(f"it calls itself {_quoted(metadata.get('issuer'))}, and this server expects {issuer}")
        for name in _ENDPOINTS:
            if not is_protected(str(metadata.get(name))):
                raise _unusable(f"its {name} is missing or does not use TLS")
        return metadata

    def _redeem(self, metadata: dict[str, Any], flow: SignInFlow, code: str) -> dict[str, Any]:
        client = self._settings.client
        secret = self._settings.secret
        form = {
            "grant_type": "authorization_code",
            "code": code,
            "redirect_uri": self._settings.callback,
            "code_verifier": flow.verifier,
        }
        if not secret:
            return _fetch(metadata["token_endpoint"], form | {"client_id": client})
        if "client_secret_basic" not in metadata.get("token_endpoint_auth_methods_supported", ["client_secret_basic"]):
            return _fetch(metadata["token_endpoint"], form | {"client_id": client, "client_secret": secret})
        basic = b64encode(f"{quote_plus(client)}:{quote_plus(secret)}".encode()).decode()  # RFC 6749 2.3.1
        return _fetch(metadata["token_endpoint"], form, {"Authorization": f"Basic {basic}"})


def _fetch(address: str, form: dict[str, str] | None = None, headers: dict[str, str] | None = None) -> dict[str, Any]:
    opener = build_opener(NoRedirects, ProxyHandler({} if is_local(address) else None))
    body = urlencode(form, errors="replace").encode() if form else None
    request = Request(address, body, {"Accept": "application/json", **(headers or {})})
    try:
        with opener.open(request, timeout=WAIT_SECONDS) as answer:
            content = json.loads(answer.read(LONGEST_ANSWER))
    except HTTPError as error:
        with error:
            if form and error.code in (400, 401):
                raise _not_redeemed(_error_in(error)) from None
        raise _unusable(f"{address} answers with status {error.code}") from None
    except (OSError, HTTPException) as error:
        raise _unusable(f"{address} cannot be reached: {_quoted(getattr(error, 'reason', error))}") from None
    except ValueError:
        content = None
    if not isinstance(content, dict):
        raise _unusable(f"{address} does not answer with a JSON object")
    return content


def _error_in(answer: HTTPError) -> object:
    try:
        return json.loads(answer.read(LONGEST_ANSWER))["error"]
    except (OSError, HTTPException, ValueError, KeyError, TypeError):
        return f"status {answer.code}"


def _not_redeemed(error: object) -> Refusal:
    if error == "invalid_client":  # RFC 6749 5.2
        return _rejected("it says invalid_client, so the administrator has to check this console's id and secret")
    return _rejected(f"it did not take the code: {_quoted(error)}")


def declined(error: str) -> Refusal:
    """For a browser that the provider has sent back without a code."""
    return _rejected(f"it says {_quoted(error) or 'nothing of why'}")


def _quoted(said: object) -> str:
    """The provider's words, fit for the trail and the log."""
    return str(said).encode("ascii", "replace").decode().translate(dict.fromkeys(range(32)))[:200]


def _rejected(why: str) -> Refusal:
    return Refusal("provider-did-not-vouch", f"the identity provider did not sign you in: {why}")


def _unusable(why: str) -> Refusal:
    return Refusal("provider-is-unusable", f"the identity provider cannot be used: {why}")
