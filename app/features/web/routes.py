"""Serves the page at `/` and its files under `/static/web`."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response

from app.features.web.constants import constants_module

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).parent / "static"
# The system's own table can be wrong, and a browser refuses a module of another type.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}
_POLICY = "; ".join(
    [
        "default-src 'none'",
        *(f"{kind}-src 'self'" for kind in ("script", "style", "img", "connect")),
        *(f"{use} 'none'" for use in ("base-uri", "form-action", "frame-ancestors")),
        "require-trusted-types-for 'script'",
    ]
)


@router.api_route("/", methods=["GET", "HEAD"])
def get_page(request: Request) -> Response:
    return get_page_file("index.html", request)


@router.api_route("/static/web/{name:path}", methods=["GET", "HEAD"])
def get_page_file(name: str, request: Request) -> Response:
    if (read := _files().get(name)) is None:
        raise HTTPException(404)
    content = read()
    headers = {
        # A browser asks every time, so an upgrade never mixes old and new modules.
        "Cache-Control": "no-cache",
        "Content-Security-Policy": _POLICY,
        "ETag": f'"{hashlib.sha256(content).hexdigest()[:32]}"',
    }
    if headers["ETag"] in request.headers.get("If-None-Match", ""):
        return Response(status_code=304, headers=headers)
    return Response(content, media_type=_MEDIA_TYPES[Path(name).suffix], headers=headers)


@cache
def _files() -> dict[str, Callable[[], bytes]]:
    paths = (path for path in _FOLDER.rglob("*") if path.suffix in _MEDIA_TYPES)
    stored = {path.relative_to(_FOLDER).as_posix(): path.read_bytes for path in paths}
    return {**stored, "constants.js": constants_module}
