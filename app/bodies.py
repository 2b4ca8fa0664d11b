"""Limits on request bodies, applied before any parser sees them."""

import json
import re
from collections.abc import Callable, Collection, Mapping

import numpy as np
from starlette.requests import ClientDisconnect
from starlette.types import Message, Receive, Scope

from app.errors import ProblemError
from app.settings import Settings
from app.validation import join_path, printable

MAX_DEPTH = 32
MAX_VALUES = 2_000_000
MAX_NAMES = 500_000

_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_SURROGATE = re.compile("[\ud800-\udfff]")


class BodyLimits:
    def __init__(self, settings: Settings, upload_paths: Callable[[], Collection[str]]) -> None:
        self._settings = settings
        self._upload_paths = upload_paths

    async def apply(
        self, scope: Scope, headers: Mapping[bytes, bytes], receive: Receive
    ) -> Receive:
        """Uploads stream on under a limit; any other body is read and checked here."""
        declared = int(headers.get(b"content-length", 0))
        if not declared and b"transfer-encoding" not in headers:
            return receive
        media_type = headers.get(b"content-type", b"").partition(b";")[0].strip().lower()
        if media_type == b"application/json":
            receive = _limited(receive, declared, self._settings.max_body_bytes, "BODY")
            body = await _read(receive)
            check_json(body)
            return _replay(body, receive)
        if scope["path"].removeprefix(scope.get("root_path", "")) not in self._upload_paths():
            _limited(receive, declared, self._settings.max_body_bytes, "BODY")
            remedy = "Send the header `Content-Type: application/json`."
        elif media_type == b"multipart/form-data":
            return _limited(receive, declared, self._settings.max_upload_bytes, "UPLOAD")
        else:
            remedy = "Send multipart/form-data, as `curl -F` does."
        raise ProblemError("Content-Type", "This route does not read that media type.", remedy, 415)


def check_json(body: bytes) -> None:
    """Refuse JSON that would be costly or unsafe to parse. Its syntax is left to the parser."""
    try:
        text = body.decode(json.detect_encoding(body))
    except UnicodeDecodeError as error:
        raise ProblemError(
            None, f"The body is not UTF-8 at byte {error.start}.", "Encode it as UTF-8."
        ) from None
    if text.count("[") + text.count("{") > MAX_DEPTH or len(text) > MAX_NAMES:
        _check_structure(text)
    if _SURROGATE_ESCAPE.search(text):
        try:
            document = json.loads(text)
        except ValueError:
            return
        _check_text(document, "")


def _check_structure(text: str) -> None:
    codes = np.frombuffer(text.replace("\\\\", "").replace('\\"', "").encode(), np.uint8)
    marks = codes[~np.logical_xor.accumulate(codes == ord('"'))]
    opens = (marks == ord("[")) | (marks == ord("{"))
    values = np.count_nonzero(opens) + np.count_nonzero(marks == ord(","))
    if values > MAX_VALUES or np.count_nonzero(marks == ord(":")) > MAX_NAMES:
        raise ProblemError(
            None,
            f"The body holds more than {MAX_VALUES:,} values or {MAX_NAMES:,} named fields.",
            "Send fewer samples, or split the request.",
            413,
        )
    is_opening = opens[opens | (marks == ord("]")) | (marks == ord("}"))]
    if np.cumsum(is_opening.astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise ProblemError(
            None,
            f"The body is nested more than {MAX_DEPTH} levels deep.",
            "Follow the example in /docs.",
        )


def _check_text(value: object, path: str) -> None:
    if isinstance(value, str) and _SURROGATE.search(value):
        raise ProblemError(
            printable(path) or None,
            "The text holds half of a Unicode surrogate pair.",
            "Send the whole character, or leave it out.",
        )
    if isinstance(value, dict):
        for name, item in value.items():
            _check_text(name, path)
            _check_text(item, join_path(path, name[:100]))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            _check_text(item, join_path(path, index))


def _limited(receive: Receive, declared: int, limit: int, setting: str) -> Receive:
    received = 0

    def check(size: int) -> None:
        if size > limit:
            raise ProblemError(
                None,
                f"The body is larger than {limit:,} bytes.",
                f"Send less, or raise SUBLEASE_MAX_{setting}_BYTES.",
                413,
            )

    async def receive_within_limit() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        check(received)
        return message

    check(declared)
    return receive_within_limit


async def _read(receive: Receive) -> bytes:
    body = bytearray()
    while True:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        body += message.get("body", b"")
        if not message.get("more_body"):
            return bytes(body)


def _replay(body: bytes, receive: Receive) -> Receive:
    unread = [{"type": "http.request", "body": body}]

    async def receive_again() -> Message:
        return unread.pop() if unread else await receive()

    return receive_again
