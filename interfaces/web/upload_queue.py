"""A server works on one upload at a time, so that many together need no more memory than the largest."""

import asyncio
import gc
import sys
import tempfile
from typing import IO, Self

from starlette.types import Message, Receive

_CHUNK = 2**20
_MANY_OBJECTS = 1_000_000  # more than a server at rest holds


class QueuedUpload:
    """Holds a request's body back until it is its turn.

    The body goes to disk first, so a slow sender keeps nobody waiting. Nothing is taken in before the application
    asks for it, which is after it has checked the token.
    """

    def __init__(self, receive: Receive, turn: asyncio.Lock) -> None:
        self._receive = receive
        self._turn = turn
        self._body: IO[bytes] | None = None
        self._has_turn = False
        self._handed_over = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end_turn()
        if self._body:
            self._body.close()

    async def receive(self) -> Message:
        if self._handed_over:
            return await self._receive()
        if self._body is None:
            self._body = tempfile.TemporaryFile()  # noqa: SIM115 - closed on leaving the block
            self._handed_over = True  # until it is whole, for half a body must never pass for one
            if disconnection := await self._take_in(self._body):
                return disconnection
            self._has_turn = await self._turn.acquire()
            if sys.getallocatedblocks() > _MANY_OBJECTS:
                gc.collect()  # a refusal and its frames hold each other, and with them every row of the last upload
        chunk = self._body.read(_CHUNK)
        self._handed_over = not chunk
        return {"type": "http.request", "body": chunk, "more_body": bool(chunk)}

    def end_turn(self) -> None:
        """Due as soon as the answer is ready, or a slow reader of it would keep everyone waiting."""
        if self._has_turn:
            self._has_turn = False
            self._turn.release()

    async def _take_in(self, body: IO[bytes]) -> Message | None:
        """Gives the message that says so if the sender has gone."""
        while True:
            message = await self._receive()
            if message["type"] != "http.request":
                return message
            body.write(message.get("body", b""))
            if not message.get("more_body"):
                body.seek(0)
                return None
