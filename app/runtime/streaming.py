"""Sends a value that may hold a large upload to another process, which then holds it just once."""

import io
import pickle
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

_PIECE_BYTES = 2**17


def in_pieces(value: object) -> list[memoryview]:
    """Its pickle. An upload stays where it is, as copying it would hold the interpreter's lock."""
    written: list[bytes] = []
    pickle.dump(value, SimpleNamespace(write=written.append))
    return [
        memoryview(each)[start : start + _PIECE_BYTES]
        for each in written
        for start in range(0, len(each), _PIECE_BYTES)
    ]


def from_pieces(next_piece: Callable[[], bytes]) -> Any:
    """Asks for no piece beyond the value's last."""
    return pickle.load(io.BufferedReader(_Pieces(next_piece)))


class _Pieces(io.RawIOBase):
    def __init__(self, next_piece: Callable[[], bytes]) -> None:
        self._next_piece, self._piece = next_piece, io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if size := self._piece.readinto(buffer):
            return size
        self._piece = io.BytesIO(self._next_piece())
        return self._piece.readinto(buffer)
