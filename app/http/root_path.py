"""Serving under a path prefix, whether the proxy strips it or passes it on."""

from urllib.parse import urlsplit

from starlette.types import Scope


def apply_root_path(scope: Scope, root_path: str) -> None:
    """Make `path` start with `root_path`, as ASGI has it."""
    scope["root_path"] = root_path
    if not f"{scope['path']}/".startswith(f"{root_path}/"):
        scope["path"] = root_path + scope["path"]


def route_path(scope: Scope) -> str:
    """The path without the prefix."""
    path: str = scope["path"]
    return path.removeprefix(scope.get("root_path", "")) or "/"


def with_relative_location(headers: list[tuple[bytes, bytes]]) -> list[tuple[bytes, bytes]]:
    """Behind a proxy, only the caller knows the scheme and the host that it called."""
    return [(name, _relative(value) if name == b"location" else value) for name, value in headers]


def _relative(url: bytes) -> bytes:
    return urlsplit(url)._replace(scheme=b"", netloc=b"").geturl()
