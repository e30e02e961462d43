import io
import re
import zipfile
from pathlib import Path

import psycopg
import pytest

from interfaces.web.access.credentials import Kind
from interfaces.web.access.roles import Role
from ledger import Book
from tests.web.conftest import PASSWORD, PAYMENT, Server, grants, hidden, refused, sign_in, usual_book, words


@pytest.fixture
def with_password(server):
    return server.site.users.add("Operator-1", Role.operator, password=PASSWORD)


def test_a_new_user_chooses_a_password_by_a_link_that_works_once(live, dfl):
    out = dfl("user", "add", "operator-1", "--book", live.book.name, "--role", "operator").out
    assert sign_in(live, password="")[1].status_code == 401
    link = re.search(r"/welcome\S+", out)[0]
    browser = live.browser()
    form = hidden(browser.get(link))
    assert "password-is-unfit" in browser.post("/welcome", data={**form, "password": "short", "again": "short"}).text
    assert "passwords-differ" in browser.post("/welcome", data={**form, "password": PASSWORD, "again": "other"}).text
    assert "Today" in browser.post("/welcome", data={**form, "password": PASSWORD, "again": PASSWORD}).text
    assert "link-has-expired" in live.browser().get(link).text
    assert sign_in(live)[1].status_code == 303


def test_a_token_is_printed_alone_and_can_be_revoked(live, dfl):
    book = ("--book", live.book.name)
    dfl("user", "add", "robot", *book, "--role", "auditor")
    first, second = (dfl("user", "token", "robot", *book, "--label", label).out for label in ("nightly", "spare"))
    assert re.fullmatch(r"\S{40,}\n", first)

    def role(token):
        return live.api().get("/me", headers={"Authorization": f"Bearer {token.strip()}"}).json().get("role")

    [nightly] = [line.split()[0] for line in dfl("user", "tokens", *book).out.splitlines() if "nightly" in line]
    dfl("user", "revoke", "robot", *book, "--id", nightly)
    assert (role(first), role(second)) == (None, "auditor")
    assert "token-is-unknown" in dfl("user", "revoke", "robot", *book, "--id", nightly, status=1).err
    dfl("user", "change", "robot", *book, "--role", "regulator")
    assert role(second) == "regulator" and "regulator" in dfl("user", "list", *book).out
    dfl("user", "disable", "robot", *book)
    assert "user-is-disabled" in dfl("user", "token", "robot", *book, status=1).err
    dfl("user", "enable", "robot", *book)
    assert role(second) is None and role(dfl("user", "token", "robot", *book).out) == "regulator"


def test_users_that_cannot_be_made(on_each_store, location, dfl):
    def refusal(*arguments):
        return dfl("user", *arguments, "--book", location, status=1).err

    dfl("user", "add", "operator-1", "--book", location, "--role", "member", "--member", "A")
    assert "user-already-exists" in refusal("add", "OPERATOR-1", "--role", "approver")
    assert "role-and-member-disagree" in refusal("add", "nobody", "--role", "member")
    assert "role-and-member-disagree" in refusal("add", "nobody", "--role", "auditor", "--member", "A")
    assert "member-is-unknown" in refusal("add", "nobody", "--role", "member", "--member", "HOUSE")
    assert "user-is-unknown" in refusal("token", "nobody")


def test_a_password_can_come_from_standard_input(live, dfl, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{PASSWORD}\nanother {PASSWORD}\n"))
    dfl("user", "add", "operator-1", "--book", live.book.name, "--role", "operator", "--password-stdin")
    browser, _ = sign_in(live)
    dfl("user", "password", "operator-1", "--book", live.book.name, "--password-stdin")
    assert browser.get("/").status_code == 303
    assert sign_in(live, password=f"another {PASSWORD}")[1].status_code == 303


def test_no_secret_is_stored_or_exported(server, with_password):
    browser, _ = sign_in(server)
    token = server.token("approver")
    server.api("operator").post("/commands", json=PAYMENT)
    server.api("approver").post("/proposals/1/approve")
    sign_in(server, name=PASSWORD)
    stored = b"".join(path.read_bytes() for path in Path(server.book.name).parent.iterdir())
    assert b"$argon2id$" in stored
    assert not [secret for secret in (PASSWORD, token, browser.cookies["dfl"]) if secret.encode() in stored]
    export = zipfile.ZipFile(io.BytesIO(browser.get("/export").content))
    assert not [name for name in export.namelist() if re.search(rb"argon2|Operator-1|dfl_users", export.read(name))]


def test_the_cookie_is_new_at_sign_in_and_kept_from_scripts_and_plain_http(server, with_password):
    _, answer = sign_in(server, base_url="https://testserver")
    assert re.fullmatch(r"__Host-dfl=dfl_\S+; HttpOnly; Path=/; SameSite=lax; Secure", answer.headers["set-cookie"])
    assert "max-age" in answer.headers["strict-transport-security"]


def test_a_session_ends_when_idle_when_old_and_at_sign_out(server, with_password, clock):
    idle = sign_in(server)[0]
    busy = sign_in(server)[0]
    for _ in range(20):
        clock.advance(minutes=29)
        assert busy.get("/account").status_code == 200
    assert idle.get("/account").headers["location"] == "/sign-in?next=%2Faccount"
    clock.advance(minutes=21)
    assert busy.get("/account").status_code == 303
    browser, _ = sign_in(server)
    copy = server.browser(cookies={"dfl": browser.cookies["dfl"]}, follow_redirects=False)
    browser.send_form("/sign-out")
    assert copy.get("/").status_code == 303


def test_a_token_expires(server, clock):
    api = server.api("auditor")
    clock.advance(days=30)
    assert refused(api.get("/me"), 401) == "credentials-are-needed"


def test_failed_sign_ins_are_limited_on_all_servers_together(on_each_store, clock):
    servers = [on_each_store, Server(on_each_store.book, clock=clock)]
    on_each_store.site.users.add("operator-1", Role.operator, password=PASSWORD)
    wrong = [
        sign_in(servers[n % 2], name, "a guess")[1]
        for n, name in enumerate(["operator-1", "OPERATOR-1", " operator-1"] * 2)
    ]
    assert [answer.status_code for answer in wrong] == [401] * 5 + [429] and "password-is-wrong" in wrong[0].text
    locked = sign_in(on_each_store)[1]
    assert "attempts-are-used-up" in locked.text and locked.headers["retry-after"] == "900"
    assert words(sign_in(on_each_store, "no\0body")[1]) == words(wrong[0])
    clock.advance(minutes=15)
    assert sign_in(on_each_store)[1].status_code == 303


def test_one_address_cannot_try_many_names(server, with_password, monkeypatch):
    monkeypatch.setattr("interfaces.web.access.attempts.PER_ADDRESS", 3)
    assert [sign_in(server, f"user-{n}")[1].status_code for n in range(4)] == [401, 401, 401, 429]
    assert sign_in(server, client=("192.0.2.1", 1))[1].status_code == 303


@pytest.mark.parametrize(
    "wanted", ["//other.example", "/\\other.example", "https://other.example", "/\t/x", "/a\r\nX: y"]
)
def test_sign_in_leads_only_to_this_site(server, with_password, wanted):
    assert sign_in(server, next=wanted)[1].headers["location"] == "/"
    assert sign_in(server, next="/log?member=A")[1].headers["location"] == "/log?member=A"


def test_changing_the_password_needs_the_old_one_and_ends_other_sessions(server, with_password):
    (browser, _) = sign_in(server)
    (other, _) = sign_in(server)
    new = {"password": "a new password", "again": "a new password"}
    assert "password-is-wrong" in browser.send_form("/account/password", current="a guess", **new).text
    assert browser.send_form("/account/password", current=PASSWORD, **new).status_code == 303
    assert (browser.get("/").status_code, other.get("/").status_code) == (200, 303)


def test_a_user_revokes_its_own_tokens_only(server):
    api = server.api("auditor")
    _ = server.api("operator")
    own, other = server.site.credentials.tokens()
    assert "token-is-unknown" in server.browser("auditor").send_form("/account/revoke", id=other.id).text
    server.browser("auditor").send_form("/account/revoke", id=own.id)
    assert api.get("/me").status_code == 401 and server.site.credentials.tokens() == [other]


def test_the_demos_sign_in_is_no_good_at_an_ordinary_server(server):
    assert server.browser().get("/welcome", params={"code": server.token("approver", Kind.visit)}).status_code == 404


def test_the_database_roles_of_the_deployment_page_suffice(postgres, clock):
    url = postgres.new_database()
    with usual_book(url, clock) as book:
        owner = Server(book, clock=clock)
        owner.site.users.add("operator-1", Role.operator, password=PASSWORD)
        headers = {name: {"Authorization": f"Bearer {owner.token(name)}"} for name in ("operator", "approver")}
    with psycopg.connect(url, autocommit=True) as connection:
        for role in ("dfl_server", "dfl_mirror"):
            connection.execute(f"CREATE ROLE {role} LOGIN PASSWORD 'pass'")
            for statement in grants(role):
                connection.execute(statement)
    database = url.rpartition("/")[2].partition("?")[0]
    with Book.open(postgres.url(database, "dfl_server", "pass"), clock=clock) as book:
        server = Server(book, clock=clock)
        assert sign_in(server, follow_redirects=True)[1].url.path == "/"
        server.api().post("/commands", json=PAYMENT, headers=headers["operator"])
        assert server.api().post("/proposals/1/approve", headers=headers["approver"]).status_code == 200
    with Book.open(postgres.url(database, "dfl_mirror", "pass"), clock=clock) as book:
        mirror = Server(book, clock=clock)
        assert mirror.api().get("/views/balances", headers=headers["operator"]).json()["entry"] == 19
        denied = mirror.api().post("/commands", json=PAYMENT, headers=headers["operator"])
        assert refused(denied, 403) == "book-is-read-only"
        assert "book-is-read-only" in sign_in(mirror)[1].text
