import asyncio

from app.jobs.api import waiting


def test_the_watcher_reports_an_unexpected_error_and_goes_on(monkeypatch, caplog):
    monkeypatch.setattr(waiting, "ERROR_PAUSE_SECONDS", 0)
    errors = [ZeroDivisionError("out of the blue")]

    async def unfinished_among(_):
        if errors:
            raise errors.pop()
        return set()

    async def wait():
        waiters = waiting.Waiters(unfinished_among)
        watcher = asyncio.create_task(waiters.watch())
        async with asyncio.timeout(30):
            await waiters.wait("a job", seconds=60)
        watcher.cancel()

    asyncio.run(wait())
    assert "out of the blue" in caplog.text
