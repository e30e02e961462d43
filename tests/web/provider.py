"""An OpenID Connect provider on loopback. It checks what a client sends as a real one would, and errs when told to."""

import json
import secrets
import threading
from base64 import b64decode, urlsafe_b64encode
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import KeySet, RSAKey

CLIENT = "ledger"
SECRET = "a secret: with + and %"


class Provider:
    """`person` holds the claims of whoever signs in next; one that is None is left out of the token.

    `metadata` overrides what it publishes about itself, and `sign` makes the token.
    """

    def __init__(self, clock):
        self.clock = clock
        self.key = RSAKey.generate_key(2048, auto_kid=True)
        self._codes = {}
        self._server = HTTPServer(("127.0.0.1", 0), _Handler)
        self._server.provider = self
        self.issuer = f"http://127.0.0.1:{self._server.server_port}/house"
        self.reset()

    def reset(self):
        self.person = {}
        self.metadata = {}
        self.sign = lambda claims: jwt.encode({"alg": "RS256", "kid": self.key.kid}, claims, self.key)

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._server.shutdown()
        self._server.server_close()

    def published(self):
        ends = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
        return {"issuer": self.issuer, **{name: f"{self.issuer}/{end}" for name, end in ends.items()}, **self.metadata}

    def authorize(self, address):
        """Where the browser is sent back to, once the person has signed in."""
        asked = dict(parse_qsl(urlsplit(address).query))
        assert (asked["response_type"], asked["client_id"], asked["code_challenge_method"]) == ("code", CLIENT, "S256")
        assert "openid" in asked["scope"].split()
        code = secrets.token_hex()
        self._codes[code] = asked
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def redeem(self, form, authorization):
        if "client_secret_basic" in self.metadata.get("token_endpoint_auth_methods_supported", ["client_secret_basic"]):
            client = list(map(unquote_plus, b64decode(authorization.removeprefix("Basic ")).decode().split(":")))
        else:
            client = [form.get("client_id"), form.get("client_secret")]
        if client != [CLIENT, SECRET]:
            return 401, {"error": "invalid_client"}
        asked = self._codes.pop(form["code"], {})
        challenge = urlsafe_b64encode(sha256(form["code_verifier"].encode()).digest()).rstrip(b"=").decode()
        if (asked.get("code_challenge"), asked.get("redirect_uri")) != (challenge, form["redirect_uri"]):
            return 400, {"error": "invalid_grant"}
        now = int(self.clock().timestamp())
        usual = {"iss": self.issuer, "aud": CLIENT, "iat": now, "exp": now + 300, "nonce": asked["nonce"]}
        claims = {name: value for name, value in (usual | self.person).items() if value is not None}
        return 200, {"token_type": "Bearer", "access_token": "unused", "id_token": self.sign(claims)}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider = self.server.provider
        if self.path == "/house/.well-known/openid-configuration":
            self._answer(200, provider.published())
        elif self.path == "/house/keys":
            self._answer(200, KeySet([provider.key]).as_dict())
        elif self.path.startswith("/house/authorize"):
            self._answer(302, {}, Location=provider.authorize(self.path))
        else:
            self._answer(404, {})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self._answer(*self.server.provider.redeem(form, self.headers.get("Authorization", "")))

    def _answer(self, status, content, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *said):
        """Quiet."""
