"""Mail goes only under TLS, to a server that has proved its name, and a failure says whether it may have gone."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from interfaces.mail import PASSWORD_VARIABLE, Mail, MailAttachment, MailInDoubt, MailRefused, MailServer
from ledger import Refusal
from tests.support.mail import PASSWORD, Postbox

MAIL = Mail(
    sender="fund@house.example",
    sender_name="Norrsken Clearing AB",
    recipients=["a@one.example"],
    subject="Guarantee call",
    text="Till Åkraft.\n.\nEnd",
    date=datetime(2025, 3, 4, tzinfo=UTC),
    token="first",
    attachments=[MailAttachment("call.pdf", "application/pdf", b"%PDF\x00\xff\n.\n")],
)


def session(box):
    return MailServer.at(box.url, box.authority).session()


@pytest.mark.parametrize("tls", ["starttls", "implicit"])
def test_a_message_arrives_whole(tmp_path, tls):
    with Postbox(tmp_path, tls) as box, session(box) as post:
        assert post.send(MAIL).accepted == box.recipients == ["a@one.example"]
    [message] = box.messages
    assert message["Message-ID"] == "<first@house.example>"
    assert message.get_body().get_content().splitlines() == ["Till Åkraft.", ".", "End"]
    assert [part.get_content() for part in message.iter_attachments()] == [b"%PDF\x00\xff\n.\n"]


@pytest.mark.parametrize("name", ['Å, "B" <b@two.example>', "A\r\nBcc: b@two.example", "=?utf-8?q?A=0ABcc:_b?="])
def test_a_name_stays_text_in_a_header(tmp_path, name):
    with Postbox(tmp_path) as box, session(box) as post:
        post.send(replace(MAIL, sender_name=name, subject=name))
    [message] = box.messages
    assert [each.addr_spec for each in message["From"].addresses] == ["fund@house.example"]
    assert "Bcc" not in message


def test_a_server_without_tls_gets_nothing(tmp_path):
    with Postbox(tmp_path, "none") as box, pytest.raises(Refusal, match=r"mail-server-is-unusable.*STARTTLS"):
        session(box).__enter__()


def test_a_certificate_must_be_trusted_and_name_the_server(tmp_path):
    with Postbox(tmp_path) as box, pytest.raises(Refusal, match="mail-server-is-not-trusted"):
        MailServer.at(box.url).session().__enter__()
    with Postbox(tmp_path, certified="127.0.0.2") as box, pytest.raises(Refusal, match="mismatch"):
        session(box).__enter__()


@pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")
def test_signing_in(tmp_path, monkeypatch):
    with Postbox(tmp_path, signs_in=True) as box:
        monkeypatch.setenv(PASSWORD_VARIABLE, "wrong")
        with pytest.raises(Refusal, match=r"mail-server-is-unusable.*535"):
            session(box).__enter__()
        monkeypatch.setenv(PASSWORD_VARIABLE, PASSWORD)
        with session(box) as post:
            assert post.send(MAIL).accepted == ["a@one.example"]


def test_a_refusal_leaves_the_connection_usable_and_a_cut_leaves_doubt(tmp_path):
    with Postbox(tmp_path) as box, session(box) as post:
        box.unknown = {"gone@one.example"}
        box.full = {"full@one.example"}
        box.cut = {"cut@one.example"}
        for recipient, answer in (("gone@one.example", "550"), ("full@one.example", "452")):
            with pytest.raises(MailRefused, match=answer):
                post.send(replace(MAIL, recipients=[recipient]))
        partly = post.send(replace(MAIL, recipients=["gone@one.example", "a@one.example"]))
        assert partly == (["a@one.example"], {"gone@one.example": "550 No such user"})
        with pytest.raises(MailInDoubt):
            post.send(replace(MAIL, recipients=["cut@one.example"]))
        assert not post.is_open


@pytest.mark.parametrize(
    "url", ["", "mail.example", "http://mail.example:25", "smtp://", "smtp://mail.example:x", "smtp://a:b@mail.example"]
)
def test_a_bad_address_of_the_server_is_refused_before_any_connection(url):
    with pytest.raises(Refusal, match="option-is-invalid"):
        MailServer.at(url)
