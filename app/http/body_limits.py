"""Limits on request bodies, applied before any parser sees them."""

from collections.abc import Callable, Mapping

from starlette.requests import ClientDisconnect
from starlette.types import Message, Receive, Scope

from app.http.bodies import check_json
from app.schemas.errors import ProblemError
from app.settings import MEBIBYTE, Settings

JSON, MULTIPART = "application/json", "multipart/form-data"
REMEDIES = {
    JSON: f"Send the header `Content-Type: {JSON}`.",
    MULTIPART: f"Send {MULTIPART}, as `curl -F` does.",
}
# Together, the bodies under way may be this many times as large as one may be.
FULL_BODIES_AT_ONCE = 4
ALWAYS_ADMITTED_BYTES = MEBIBYTE


class BodyLimits:
    def __init__(self, settings: Settings, media_types: Callable[[], Mapping[str, str]]) -> None:
        self._limits = {"BODY": settings.max_body_bytes, "UPLOAD": settings.max_upload_bytes}
        self._media_types = media_types
        # For each request with a large body, the share of its limit that has arrived.
        self._shares: dict[int, float] = {}

    async def apply(
        self, scope: Scope, headers: Mapping[bytes, bytes], receive: Receive
    ) -> Receive:
        """JSON is read and checked here; uploads stream on. Call `release` afterwards."""
        declared = int(headers.get(b"content-length", 0))
        if not declared and b"transfer-encoding" not in headers:
            return receive
        sent = headers.get(b"content-type", b"").decode("latin-1").partition(";")[0].strip().lower()
        if sent == JSON:
            body = await _read(self._limited(scope, receive, declared, "BODY"))
            check_json(body)
            return _replay(body, receive)
        wanted = self._media_types().get(scope["path"].removeprefix(scope.get("root_path", "")))
        limited = self._limited(
            scope, receive, declared, "UPLOAD" if wanted == MULTIPART else "BODY"
        )
        if wanted and sent != wanted:
            cause = "This route does not read that media type."
            raise ProblemError("Content-Type", cause, REMEDIES[wanted], 415)
        return limited

    def release(self, scope: Scope) -> None:
        self._shares.pop(id(scope), None)

    def _limited(self, scope: Scope, receive: Receive, declared: int, setting: str) -> Receive:
        limit, received = self._limits[setting], 0

        def check(size: int) -> None:
            if size > limit:
                remedy = f"Send less, or raise SUBLEASE_MAX_{setting}_BYTES."
                raise ProblemError(None, f"The body is larger than {limit:,} bytes.", remedy, 413)

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            check(received)
            if received > ALWAYS_ADMITTED_BYTES:
                self._hold(scope, received / limit)
            return message

        check(declared)
        return receive_within_limit

    def _hold(self, scope: Scope, share: float) -> None:
        self._shares[id(scope)] = share
        if sum(self._shares.values()) > FULL_BODIES_AT_ONCE:
            self.release(scope)
            cause = "Too many large requests are under way."
            raise ProblemError(None, cause, "Retry in a few seconds.", 429)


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
