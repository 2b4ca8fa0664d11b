"""`sublease` with two empty POST routes to compare against.

/empty is a route of the service itself. /bare is in a FastAPI app of its own on the same uvicorn,
so it pays for no access check, body limit, metric or log line.
"""

from fastapi import APIRouter, FastAPI

from app import catalogue, server
from app.cli import main

router, bare = APIRouter(), FastAPI()


@router.post("/empty")
@bare.post("/bare")
async def empty() -> None:
    return None


class Both:
    def __init__(self, service):
        self.service, self.state = service, service.state

    async def __call__(self, scope, receive, send):
        await (bare if scope.get("path") == "/bare" else self.service)(scope, receive, send)


if __name__ == "__main__":
    catalogue.ROUTERS.append(router)
    create_app = server.create_app
    server.create_app = lambda *arguments: Both(create_app(*arguments))
    main()
