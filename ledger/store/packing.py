"""A state as bytes, and back. Each round is packed alone, and only once, since most snapshots repeat them all."""

import weakref
from dataclasses import replace
from functools import lru_cache

from msgspec import DecodeError, msgpack
from zstandard import ZstdError, compress, decompress, frame_content_size

from ledger.records.rounds import Round
from ledger.state import State
from ledger.store.entries import decoder, encode

LEVEL = 1  # of compression
UNREADABLE = (ZstdError, DecodeError, ValueError, RecursionError)
_state = decoder(State)
_round = decoder(Round)
_parts = msgpack.Decoder(list[bytes]).decode
_PACKED: dict[int, bytes] = {}  # by the identity of a living round


def pack(state: State) -> bytes:
    rounds = (_PACKED.get(id(each)) or _remember(each, _squeezed(each)) for each in state.rounds.values())
    return msgpack.encode([_squeezed(replace(state, rounds={})), *rounds])


def unpack(packed: bytes) -> State:
    rest, *rounds = _parts(packed)
    state = _state(decompress(rest))
    state.rounds = {each.id: each for each in map(_unpacked_round, rounds)}
    return state


def repacked(packed: bytes, largest: int) -> bytes:
    """The bytes that `pack` gives here for a state that was packed elsewhere, perhaps by another version of zstd.

    Raises one of `UNREADABLE` if it would unpack to more than `largest` bytes.
    """
    parts = _parts(packed)
    if sum(abs(frame_content_size(part)) for part in parts) > largest:
        raise ValueError
    return msgpack.encode([compress(decompress(part), LEVEL) for part in parts])


def _squeezed(part: State | Round) -> bytes:
    return compress(encode(part), LEVEL)


@lru_cache(32)
def _unpacked_round(packed: bytes) -> Round:
    _remember(round := _round(decompress(packed)), packed)
    return round


def _remember(round: Round, packed: bytes) -> bytes:
    _PACKED[id(round)] = packed
    weakref.finalize(round, _PACKED.pop, id(round), None).atexit = False
    return packed
