"""A time-stamping authority on loopback, with a root of its own and a clock that the test sets."""

import threading
from datetime import UTC, datetime
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer

from asn1crypto import cms, core, tsp
from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

PEM = serialization.Encoding.PEM
VALID = (datetime(2024, 1, 1, tzinfo=UTC), datetime(2025, 12, 31, tzinfo=UTC))


def certified(name, key, issuer, issuers_key, extension, valid):
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
    builder = x509.CertificateBuilder(
        issuer_name=issuer.subject if issuer else subject,
        subject_name=subject,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=valid[0],
        not_valid_after=valid[1],
    )
    return builder.add_extension(extension, critical=True).sign(issuers_key, hashes.SHA256())


class Refusing(core.Sequence):
    _fields = [("status", tsp.PKIStatusInfo)]


class Authority:
    """Its certificates have expired, as most will have by the time of an audit. `answer` may be replaced."""

    def __init__(self, folder, purpose=ExtendedKeyUsageOID.TIME_STAMPING, valid=VALID):
        root_key = ec.generate_private_key(ec.SECP256R1())
        root = certified("Test root", root_key, None, root_key, x509.BasicConstraints(True, None), valid)
        self.key = ec.generate_private_key(ec.SECP256R1())
        self.signer = certified("Test stamps", self.key, root, root_key, x509.ExtendedKeyUsage([purpose]), valid)
        self.certificate = folder / f"root-{root.serial_number:x}.pem"
        self.certificate.write_bytes(root.public_bytes(PEM))
        self.now = valid[0]
        self.asked = []

    def answer(self, query):
        """The HTTP status and the body."""
        return 200, self.reply(tsp.TimeStampReq.load(query))

    def reply(self, request, nonce=None):
        content = tsp.TSTInfo(
            {
                "version": "v1",
                "policy": "1.2.3.4",
                "message_imprint": request["message_imprint"],
                "serial_number": len(self.asked),
                "gen_time": self.now.replace(microsecond=0),
                "nonce": nonce or request["nonce"],
            }
        ).dump()
        signer = asn1.Certificate.load(self.signer.public_bytes(serialization.Encoding.DER))
        attributes = cms.CMSAttributes(
            [
                {"type": "content_type", "values": ["tst_info"]},
                {"type": "message_digest", "values": [sha256(content).digest()]},
                {"type": "signing_certificate_v2", "values": [{"certs": [{"cert_hash": signer.sha256}]}]},
            ]
        )
        signature = {
            "version": "v1",
            "sid": {"issuer_and_serial_number": {"issuer": signer.issuer, "serial_number": signer.serial_number}},
            "digest_algorithm": {"algorithm": "sha256"},
            "signed_attrs": attributes,
            "signature_algorithm": {"algorithm": "sha256_ecdsa"},
            "signature": self.key.sign(attributes.dump(), ec.ECDSA(hashes.SHA256())),
        }
        signed = {
            "version": "v3",
            "digest_algorithms": [{"algorithm": "sha256"}],
            "encap_content_info": {"content_type": "tst_info", "content": core.ParsableOctetString(content)},
            "certificates": [signer],
            "signer_infos": [signature],
        }
        token = {"content_type": "signed_data", "content": signed}
        return tsp.TimeStampResp({"status": {"status": "granted"}, "time_stamp_token": token}).dump()

    def refusal(self, why):
        return Refusing({"status": {"status": "rejection", "status_string": [why]}}).dump()

    def __enter__(self):
        authority = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                authority.asked.append(self.headers)
                status, body = authority.answer(self.rfile.read(int(self.headers["Content-Length"])))
                self.send_response(status)
                self.send_header("Location", authority.url)
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *arguments):
                pass

        self._server = HTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/stamp"
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._server.shutdown()
        self._server.server_close()
