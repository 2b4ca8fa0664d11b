"""Child processes for heavy work: they can be killed at any moment, and die with their parent."""

import gc
import multiprocessing.forkserver
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any

from threadpoolctl import threadpool_limits

from app.runtime.logs import configure_logging

# A child that worked for longer is replaced, which returns its memory. A fork takes milliseconds.
REUSE_WITHIN_SECONDS = 2.0

if sys.platform == "win32":
    _context = multiprocessing.get_context("spawn")
else:
    _context = multiprocessing.get_context("forkserver")


def preload(modules: Sequence[str]) -> None:
    """Name the modules that every child starts with, so that none has to import them."""
    if sys.platform != "win32":
        _context.set_forkserver_preload(list(modules))


def begin_loading(modules: Sequence[str]) -> None:
    """Start the process that children are forked from, so that it loads while the caller does."""
    preload(modules)
    if sys.platform != "win32":
        # It inherits this, and so prints no traceback on an early Ctrl-C.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        multiprocessing.forkserver.ensure_running()
        signal.signal(signal.SIGINT, handler)


class ChildDiedError(Exception):
    """The child was killed, or crashed."""


@contextmanager
def _as_death() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError) as error:
        raise ChildDiedError(str(error) or "It ended without an answer.") from error


class Child:
    """Runs one task at a time. A task is a module-level function of a connection and arguments."""

    def __init__(self, niceness: int, log_level: str) -> None:
        self._connection, theirs = _context.Pipe()
        self._process = _context.Process(
            target=_serve, args=(theirs, niceness, log_level), daemon=True
        )
        with theirs:
            self._process.start()
        self.busy_since = time.monotonic()

    def begin(self, task: Callable[..., None], *args: object) -> None:
        self.busy_since = time.monotonic()
        self.send((task, args))

    def send(self, message: object) -> None:
        with _as_death():
            self._connection.send(message)

    def send_bytes(self, content: bytes) -> None:
        with _as_death():
            self._connection.send_bytes(content)

    def has_news(self, timeout: float) -> bool:
        """Whether `receive` would return, or raise, at once."""
        return self._connection.poll(timeout)

    def receive(self) -> Any:
        with _as_death():
            return self._connection.recv()

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._connection.close()


class Pool:
    """Hands out children, and keeps a few idle ones for the next task."""

    def __init__(self, *, keep: int, niceness: int, log_level: str) -> None:
        self._keep = keep
        self._options = (niceness, log_level)
        self._lock = threading.Lock()
        self._idle: list[Child] = []
        self._busy: set[Child] = set()
        self.closed = False

    def take(self) -> Child:
        with self._lock:
            if self.closed:
                raise ChildDiedError
            while self._idle and self._idle[-1].has_news(0):
                self._idle.pop().close()
            with _as_death():
                child = self._idle.pop() if self._idle else Child(*self._options)
            self._busy.add(child)
            return child

    def release(self, child: Child, *, finished: bool) -> None:
        """Take a child back. One that has not finished its task is killed."""
        reusable = finished and time.monotonic() - child.busy_since < REUSE_WITHIN_SECONDS
        with self._lock:
            self._busy.discard(child)
            if reusable and len(self._idle) < self._keep and not self.closed:
                self._idle.append(child)
            else:
                child.close()

    def warm_up(self) -> None:
        """Wait until a child is ready, so that the first task does not pay for imports."""
        with suppress(ChildDiedError):
            child = self.take()
            child.begin(_answer)
            child.receive()
            child.busy_since = time.monotonic()
            self.release(child, finished=True)

    def close(self) -> None:
        with self._lock:
            self.closed = True
            while self._idle:
                self._idle.pop().close()
            for child in self._busy:
                child.kill()


def _answer(connection: Connection) -> None:
    connection.send(None)


def _serve(connection: Connection, niceness: int, log_level: str) -> None:
    # Ctrl-C reaches the whole process group, and the parent decides what stops when.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Collections then leave alone the memory that is shared with the other children.
    gc.freeze()
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    configure_logging(log_level)
    threadpool_limits(1)
    if sys.platform != "win32":
        os.nice(niceness)
    try:
        while True:
            task, args = connection.recv()
            task(connection, *args)
    except (EOFError, ConnectionError):
        return


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
