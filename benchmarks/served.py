"""`sublease` with an empty route to compare against.

/bare is in a FastAPI app of its own on the same uvicorn, so it pays for no access check, body
limit, metric or log line.
"""

from fastapi import FastAPI

from app import server
from app.cli import main

bare = FastAPI()


@bare.post("/bare")
async def empty() -> None:
    return None


class Both:
    def __init__(self, service):
        self.service, self.state = service, service.state

    async def __call__(self, scope, receive, send):
        await (bare if scope.get("path") == "/bare" else self.service)(scope, receive, send)


if __name__ == "__main__":
    create_app = server.create_app
    server.create_app = lambda *arguments: Both(create_app(*arguments))
    main()
