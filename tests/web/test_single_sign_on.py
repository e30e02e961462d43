"""OpenID Connect, against a provider on loopback."""

import json
from base64 import urlsafe_b64encode

import psycopg
import pytest
from joserfc import jwt
from joserfc.jwk import ECKey, OctKey

from interfaces.web.access.credentials import Kind
from interfaces.web.access.roles import Role
from interfaces.web.oidc.settings import ProviderSettings, role_mapping
from interfaces.web.trail import TrailAction
from ledger import Book
from tests.web.conftest import PASSWORD, PAYMENT, Clock, Server, grants, hidden, sign_in, usual_book, words
from tests.web.provider import CLIENT, SECRET, Provider

ROLES = role_mapping(["treasury=operator", "cn=heads,dc=house=approver", "audit=auditor", "clients=member"])
ANNA = {"sub": "u-1", "preferred_username": "anna", "roles": ["canteen", "treasury"]}
HEAD = "cn=heads,dc=house"


@pytest.fixture(scope="module")
def running_provider():
    with Provider(Clock()) as provider:
        yield provider


@pytest.fixture
def provider(running_provider):
    running_provider.reset()
    return running_provider


def behind(provider, book, *, passwords=True, **settings):
    chosen = {"issuer": provider.issuer, "client": CLIENT, "url": "http://localhost", "secret": SECRET, **settings}
    return Server(book, clock=provider.clock, provider=ProviderSettings(roles=ROLES, **chosen), passwords=passwords)


@pytest.fixture(scope="module")
def console(running_provider, tmp_path_factory):
    """Shared, so each test has people of its own."""
    with usual_book(tmp_path_factory.mktemp("sso") / "book.db", running_provider.clock) as book:
        yield behind(running_provider, book)


def begun(server, provider, person, next="/account"):
    """A browser that the provider is about to send back, and the address to which."""
    provider.person = person
    browser = server.browser(base_url="http://localhost", follow_redirects=False)
    return browser, provider.authorize(browser.get("/sign-in/provider", params={"next": next}).headers["location"])


def arrive(server, provider, person, next="/account"):
    browser, callback = begun(server, provider, person, next)
    return browser, browser.get(callback)


def last_line(server):
    return server.site.trail.lines(newest_first=True, limit=1)[0]


def test_the_first_sign_in_makes_a_user_with_the_role_of_its_claims(console, provider):
    browser, answer = arrive(console, provider, ANNA, "/log?member=A")
    assert answer.headers["location"] == "/log?member=A" and "dfl-flow" not in browser.cookies
    page = words(browser.get("/account"))
    assert "anna, with the role operator" in page and "Change password" not in page
    assert last_line(console)[2:6] == ("identity provider", "user-added", "anna", "operator")
    renamed, _ = arrive(console, provider, ANNA | {"preferred_username": "anna.new"}, "//other.example")
    assert "anna, with" in words(renamed.get("/account")) and _.headers["location"] == "/"


def test_the_role_follows_the_provider_and_a_token_does_not_grow_with_it(console, provider):
    bo = {"sub": "u-2", "preferred_username": "bo", "roles": "treasury", "email": "bo@house.example"}
    browser, _ = arrive(console, provider, bo)
    users = console.site.users
    token = console.site.credentials.issue(users.named("bo"), Kind.token, console.site.settings.session_life)
    arrive(console, provider, bo | {"roles": ["treasury", HEAD]})
    assert (users.named("bo").role, users.named("bo").email) == (Role.approver, "bo@house.example")
    assert console.api(token=token).get("/me").json()["role"] == "operator"
    assert "claims-do-not-fit" in arrive(console, provider, bo | {"roles": []})[1].text
    assert last_line(console)[3:5] == ("sign-in-failed", "bo")
    assert "ID token has no claim roles" in words(arrive(console, provider, {"sub": "u-2"})[1])
    assert (browser.get("/").status_code, console.api(token=token).get("/me").status_code) == (303, 401)
    assert arrive(console, provider, bo | {"roles": ["audit"]})[1].status_code == 303
    users.set_disabled(users.named("bo"), True)
    assert "user-is-disabled" in arrive(console, provider, bo)[1].text
    changes = [TrailAction.role_changed, TrailAction.user_disabled, TrailAction.user_enabled]
    told = [line.value or line.action for line in console.site.trail.lines(changes, subject="bo")]
    assert told == ["approver", "user-disabled", "auditor", "user-enabled", "user-disabled"]


def test_a_member_is_named_by_a_claim_and_claims_may_be_nested(console, provider):
    server = behind(provider, console.book, roles_claim="realm.roles", member_claim="https://house.example/member")
    person = {"sub": "u-3", "preferred_username": "cy", "realm": {"roles": ["clients"]}}
    assert "which member cy acts for" in words(arrive(server, provider, person)[1])
    assert "member-is-unknown" in arrive(server, provider, person | {"https://house.example/member": "Z"})[1].text
    browser, _ = arrive(server, provider, person | {"https://house.example/member": "B"})
    assert [browser.get(f"/member?member={name}").status_code for name in "BA"] == [200, 403]


@pytest.mark.parametrize(
    ("claims", "refusal"),
    [
        ({"iss": "https://other.example"}, "provider-did-not-vouch"),
        ({"aud": "another-client"}, "provider-did-not-vouch"),
        ({"aud": [CLIENT, "another-client"]}, "provider-did-not-vouch"),
        ({"azp": "another-client"}, "provider-did-not-vouch"),
        ({"nonce": "of another sign-in"}, "provider-did-not-vouch"),
        ({"nonce": None}, "provider-did-not-vouch"),
        ({"exp": int(Clock().now.timestamp()) - 61}, "provider-did-not-vouch"),
        ({"exp": None}, "provider-did-not-vouch"),
        ({"sub": None}, "provider-did-not-vouch"),
        ({"roles": ["treasury", "audit"]}, "claims-do-not-fit"),
        ({"roles": {"treasury": True}}, "claims-do-not-fit"),
        ({"preferred_username": None}, "claims-do-not-fit"),
        ({"preferred_username": "line\nbreak"}, "field-is-invalid"),
    ],
    ids=str,
)
def test_claims_that_do_not_hold_let_nobody_in_and_go_into_the_trail(console, provider, claims, refusal):
    browser, answer = arrive(console, provider, ANNA | {"sub": "u-4", "preferred_username": "dag"} | claims)
    assert refusal in answer.text and browser.get("/").status_code == 303
    assert (last_line(console).action, last_line(console).value) == ("sign-in-failed", refusal)


def unsigned(claims):
    parts = (urlsafe_b64encode(json.dumps(part).encode()).rstrip(b"=").decode() for part in ({"alg": "none"}, claims))
    return ".".join([*parts, ""])


@pytest.mark.parametrize(
    "sign",
    [
        unsigned,
        lambda claims: jwt.encode({"alg": "HS256"}, claims, OctKey.import_key(SECRET * 2)),
        lambda claims: jwt.encode({"alg": "ES256"}, claims, ECKey.generate_key()),
        lambda claims: "no token",
        lambda claims: None,
    ],
)
def test_a_token_that_the_providers_key_did_not_sign_is_refused(console, provider, sign):
    provider.sign = sign
    assert "provider-did-not-vouch" in arrive(console, provider, ANNA)[1].text


def test_a_token_that_was_changed_after_signing_is_refused(console, provider):
    honest = provider.sign
    provider.sign = lambda claims: honest(claims | {"roles": HEAD}).rpartition(".")[0] + "." + honest(claims)[-342:]
    assert "bad_signature" in arrive(console, provider, ANNA)[1].text


def test_a_sign_in_ends_only_once_and_in_the_browser_that_began_it(console, provider):
    browser, callback = begun(console, provider, ANNA)
    other, others_callback = begun(console, provider, ANNA)
    stranger = console.browser(base_url="http://localhost")
    assert all("sign-in-has-expired" in each.get(callback).text for each in (stranger, other))
    swapped = f"{callback.partition('&')[0]}&{others_callback.partition('&')[2]}"
    assert "invalid_grant" in other.get(swapped).text
    browser, callback = begun(console, provider, ANNA)
    assert [browser.get(callback).status_code for _ in range(2)] == [303, 401]


def test_a_provider_that_declines_or_is_not_as_it_should_be_is_named_as_the_cause(console, provider):
    browser, callback = begun(console, provider, ANNA)
    assert "it says access_denied" in words(browser.get(callback.replace("code=", "error=access_denied&x=")))
    assert "invalid_client" in arrive(behind(provider, console.book, secret="old"), provider, ANNA)[1].text
    moved = behind(provider, console.book, issuer=f"{provider.issuer}/moved").browser().get("/sign-in/provider")
    assert moved.status_code == 502 and "answers with status 404" in moved.text
    for wrong in ({"issuer": f"{provider.issuer}/"}, {"jwks_uri": None}):
        provider.metadata = wrong
        assert "provider-is-unusable" in console.browser().get("/sign-in/provider").text


def test_the_secret_is_sent_in_the_way_that_the_provider_asks_for(console, provider):
    provider.metadata = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
    assert arrive(console, provider, ANNA)[1].status_code == 303


def test_a_local_user_is_taken_over_only_when_an_administrator_links_it(console, provider, dfl):
    book = ("--book", console.book.name)
    console.site.users.add("eva", Role.approver, password=PASSWORD)
    eva = {"sub": "u-5", "preferred_username": "EVA", "roles": [HEAD]}
    assert "user-is-not-linked" in arrive(console, provider, eva)[1].text
    dfl("user", "link", "eva", *book, "--issuer", provider.issuer, "--subject", "u-5")
    assert "eva, with the role approver" in words(arrive(console, provider, eva)[0].get("/account"))
    assert sign_in(console, "eva")[1].status_code == 401
    assert "user-signs-in-elsewhere" in dfl("user", "password", "eva", *book, status=1).err
    dfl("user", "unlink", "eva", *book)
    assert "/welcome" in dfl("user", "password", "eva", *book).out


def test_a_server_can_take_no_passwords_at_all(console, provider):
    server = behind(provider, console.book, passwords=False)
    user = server.site.users.add("finn", Role.operator, password=PASSWORD)
    browser = server.browser()
    assert 'type="password"' not in browser.get("/sign-in").text
    assert "passwords-are-not-taken" in browser.send_form("/sign-in", name="finn", password=PASSWORD).text
    link = server.site.credentials.issue(user, Kind.invitation, server.site.settings.session_life)
    assert browser.get("/welcome", params={"code": link}).status_code == 403


def test_a_form_survives_a_sign_in_in_another_tab(console, provider):
    browser = console.browser(base_url="http://localhost", follow_redirects=False)
    browser.get("/sign-in")
    draft = hidden(browser.send_form("/record/contribute", member="B", amount="77"))["draft"]
    provider.person = ANNA
    browser.get(provider.authorize(browser.get("/sign-in/provider").headers["location"]))
    assert hidden(browser.post("/sign-in", data={"draft": draft}))["amount"] == "77"


def test_the_database_roles_of_the_deployment_page_suffice_for_it(postgres, provider):
    url = postgres.new_database()
    with usual_book(url, provider.clock) as book:
        token = Server(book, clock=provider.clock).token("operator")
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("CREATE ROLE sso_server LOGIN PASSWORD 'pass'")
        for statement in (*grants("dfl_server"), *grants("dfl_sso")):
            connection.execute(f"{statement.rpartition(' TO ')[0]} TO sso_server")
    with Book.open(url.replace(url[13 : url.index("@")], "sso_server:pass"), clock=provider.clock) as book:
        server = behind(provider, book)
        server.api(token=token).post("/commands", json=PAYMENT, headers={"Idempotency-Key": "k"})
        for roles in (["treasury"], [], [HEAD]):
            browser, _ = arrive(server, provider, ANNA | {"roles": roles, "email": "anna@house.example"})
        browser.send_form("/proposals/1/approve")
        assert book.log.entry(19).approver == "anna"


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ("--oidc-only", "--oidc-issuer and --oidc-client and --oidc-role and --url"),
        ("--oidc-role heads=chief", "VALUE=ROLE"),
        ("--oidc-role a=auditor --oidc-role a=approver", "two roles"),
        ("--oidc-issuer http://id.example --oidc-client c --oidc-role a=auditor --url https://l.example", "https://"),
    ],
)
def test_settings_that_cannot_work_are_refused_at_the_start(dfl, tmp_path, monkeypatch, options, advice):
    monkeypatch.delenv("DFL_URL", raising=False)
    assert advice in dfl("serve", "--book", tmp_path / "none.db", *options.split(), status=2).err
