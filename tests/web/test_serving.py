import ipaddress
import socket
import ssl
from datetime import UTC, datetime, timedelta

import httpx2
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from interfaces.web.proxies import proxy_addresses
from interfaces.web.serving import listener
from ledger import Refusal
from tests.web.live import running


def self_signed(folder):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=test")
    now = datetime.now(UTC)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    certificate = builder.add_extension(loopback, False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    (folder / "certificate.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return folder / "certificate.pem", folder / "key.pem"


def test_serve_answers_over_tls_on_loopback(fund, dfl, tmp_path):
    certificate, key = self_signed(tmp_path)
    dfl("user", "add", "auditor-1", "--book", fund.name, "--role", "auditor")
    token = dfl("user", "token", "auditor-1", "--book", fund.name).out.strip()
    with running("serve", "--book", fund.name, "--tls-certificate", certificate, "--tls-key", key) as (address, _):
        assert address.startswith("https://127.0.0.1:")
        with httpx2.Client(
            verify=ssl.create_default_context(cafile=certificate), trust_env=False, timeout=30
        ) as client:
            answer = client.get(f"{address}/api/v1/views/balances", headers={"Authorization": f"Bearer {token}"})
    assert answer.json()["entry"] == 18 and "server" not in answer.headers


def test_a_taken_port_or_a_bad_certificate_is_a_refusal(fund, dfl, tmp_path):
    with listener("127.0.0.1", 0) as taken:
        port = taken.getsockname()[1]
        assert "port-cannot-be-used" in dfl("serve", "--book", fund.name, "--port", port, status=1).err
        (tmp_path / "bad.pem").write_text("no certificate")
        for option in ("--tls-certificate", "--tls-key"):
            failed = dfl("serve", "--book", fund.name, "--port", port, option, tmp_path / "bad.pem", status=1)
            assert "certificate-cannot-be-used" in failed.err


def test_a_proxy_is_an_address_a_network_or_a_host_that_is_known(monkeypatch):
    def look_up(name, *given, **named):
        if name != "gateway.example":
            raise socket.gaierror
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", ("192.0.2.7", 0))]

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    found = proxy_addresses(["192.0.2.0/28", "gateway.example"])
    assert found == {"192.0.2.0/28": ["192.0.2.0/28"], "gateway.example": ["192.0.2.7"]}
    for wrong in ("unknown.example", "*", "192.0.2.1,192.0.2.2", "192.0.2.1/28"):
        with pytest.raises(Refusal, match="is no address"):
            proxy_addresses([wrong])


def test_a_proxy_that_is_not_believed_is_warned_of_once_and_probes_take_head(server, caplog):
    browser = server.browser(headers={"X-Forwarded-Proto": "https"})
    assert [browser.head(path).status_code for path in ("/health", "/ready")] == [200, 200]
    assert ["not marked Secure" in record.message for record in caplog.records if record.levelname == "WARNING"] == [
        True
    ]
