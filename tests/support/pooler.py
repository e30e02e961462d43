"""Transaction pooling as a client meets it: each transaction finds a session that remembers nothing."""

import socket
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

FORGET = b"DISCARD ALL\0"
FORGOTTEN = b"C" + (4 + len(FORGET)).to_bytes(4) + FORGET
IDLE = b"Z\0\0\0\x05I"


def messages(connection, *, startup=False):
    """Whole messages of PostgreSQL's protocol. A client's first has no letter before its length."""
    with connection.makefile("rb") as stream:
        size = 4 if startup else 5
        while len(head := stream.read(size)) == size:
            yield head + stream.read(int.from_bytes(head[-4:]) - 4)
            size = 5


def forward_requests(client, server, drops):
    with suppress(OSError):
        requests = messages(client, startup=True)
        greeting = next(requests, b"")[4:].replace(drops, b"")
        server.sendall((4 + len(greeting)).to_bytes(4) + greeting)
        for message in requests:
            server.sendall(message)
        server.shutdown(socket.SHUT_WR)


def forward_answers(server, client):
    """The end of a transaction is held back until the session has been reset."""
    answers = messages(server)
    for message in answers:
        if message == IDLE:
            server.sendall(b"Q" + FORGOTTEN[1:])
            for later in answers:
                if later == FORGOTTEN:
                    break
                message += later
            next(answers, None)
        client.sendall(message)


def relay(client, address, drops):
    with client, socket.create_connection(address) as server, suppress(OSError):
        for end in (client, server):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        threading.Thread(target=forward_requests, args=(client, server, drops), daemon=True).start()
        forward_answers(server, client)


@contextmanager
def pooled(url, *, drops=b""):
    """The URL of the same database behind the pooler, which leaves the bytes `drops` out of a client's greeting."""
    target = urlsplit(url)

    def accept():
        with suppress(OSError):
            while True:
                client, _ = listening.accept()
                threading.Thread(
                    target=relay, args=(client, (target.hostname, target.port), drops), daemon=True
                ).start()

    with socket.create_server(("127.0.0.1", 0)) as listening:
        threading.Thread(target=accept, daemon=True).start()
        try:
            yield url.replace(f":{target.port}/", f":{listening.getsockname()[1]}/") + "&gssencmode=disable"
        finally:
            with suppress(OSError):
                listening.shutdown(socket.SHUT_RDWR)  # which ends the wait for a client
