"""A plan's files under the names that its job stores them by."""

import json
from collections.abc import Callable, Mapping, Sequence

from app.files import Upload

FileSource = Callable[[str], bytes | None]

FILES_BESIDE_HISTORY = ("prices", "snr", "cells", "current")


def as_stored(parts: Mapping[str, Sequence[Upload]]) -> dict[str, bytes]:
    """Several files under one part keep their names, which may be those of their cells."""
    stored = {}
    for part, uploads in parts.items():
        if len(uploads) == 1:
            stored[part] = uploads[0].data
        elif uploads:
            stored[f"{part}-names"] = json.dumps([upload.name for upload in uploads]).encode()
            stored |= {f"{part}-{place}": upload.data for place, upload in enumerate(uploads)}
    return stored


def uploaded(part: str, file: FileSource) -> bytes | list[Upload] | None:
    if (names := file(f"{part}-names")) is None:
        return file(part)
    return [Upload(name, file(f"{part}-{i}") or b"") for i, name in enumerate(json.loads(names))]
