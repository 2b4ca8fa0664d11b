import pytest

from app.files.formats import decoding, delimited
from app.files.tables import numerals


@pytest.fixture
def as_if_large(monkeypatch):
    """Reads a small file the way that large ones are: in many chunks, and with Arrow."""
    monkeypatch.setattr(decoding, "_CHUNK_CHARACTERS", 100)
    monkeypatch.setattr(delimited, "_WORTH_ARROW", 0)
    monkeypatch.setattr(numerals, "_WORTH_ARROW", 0)
