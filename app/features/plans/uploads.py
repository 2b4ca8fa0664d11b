"""A plan's files under the names that its job stores them by."""

import json
from collections.abc import Callable, Sequence

from app.files import Upload

FileSource = Callable[[str], bytes | None]

SINGLE_FILES = ("prices", "snr", "cells", "current")
_HISTORY_NAMES = "history-names"


def stored_history(history: Sequence[Upload]) -> dict[str, bytes]:
    """Several files keep their names, which may be those of their cells."""
    if len(history) < 2:
        return {"history": history[0].data} if history else {}
    names = json.dumps([upload.name for upload in history]).encode()
    return {_HISTORY_NAMES: names} | {f"history-{i}": each.data for i, each in enumerate(history)}


def history_in(file: FileSource) -> bytes | list[Upload] | None:
    if (names := file(_HISTORY_NAMES)) is None:
        return file("history")
    return [Upload(name, file(f"history-{i}") or b"") for i, name in enumerate(json.loads(names))]
