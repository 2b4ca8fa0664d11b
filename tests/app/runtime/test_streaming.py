import random

import pytest

from app.runtime.streaming import from_pieces, in_pieces


@pytest.mark.parametrize("size", [0, 8192, 2**16, 2**17 - 9, 2**17, 10**6])
def test_a_value_arrives_whole_and_takes_just_its_own_pieces(size):
    upload = random.Random(size).randbytes(size)
    values = [upload, {"history": upload, "name": "é" * size, "rows": [*range(size // 10)]}]
    pieces = iter([bytes(piece) for value in values for piece in in_pieces(value)])
    assert [from_pieces(pieces.__next__) for _ in values] == values
    assert next(pieces, None) is None


def test_an_upload_is_not_copied():
    upload = bytes(10**6)
    assert sum(len(each) for each in in_pieces([upload]) if each.obj is upload) == len(upload)
