"""Real `sublease` processes for tests and benchmarks."""

import os
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from tests.support.paths import ROOT

PATIENCE_SECONDS = 120


def until(condition):
    """The condition's first true value. The deadline only guards against a hang."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"Still false after {PATIENCE_SECONDS} s: {condition}")
        time.sleep(0.05)
    return value


def is_listening(port):
    with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def environment(**settings):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("SUBLEASE_")}
    # Every start imports the app, which is quicker from bytecode.
    inherited.pop("PYTHONDONTWRITEBYTECODE", None)
    return inherited | {f"SUBLEASE_{name.upper()}": str(value) for name, value in settings.items()}


class Sublease:
    """A `sublease` command. Keyword arguments are settings; the database is in `folder`."""

    def __init__(self, folder, *arguments, module="app", **settings):
        # At the default niceness, jobs would crawl on a machine that is busy with other tests.
        defaults = {"database_url": f"sqlite:///{folder}/jobs.sqlite", "job_niceness": 0}
        self.settings = defaults | settings
        self.command = [sys.executable, "-m", module, *arguments]
        self.log_path = Path(folder) / f"{arguments[0]}-{time.monotonic_ns()}.log"
        self.start()

    def start(self, working_folder=None):
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                env=environment(**self.settings),
                cwd=working_folder or ROOT,
                stdout=log,
                stderr=log,
                process_group=0,
            )

    @property
    def log(self):
        return self.log_path.read_text()

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def worker(self):
        """The worker process, or None between its death and its restart."""
        for process in self.descendants():
            with suppress(psutil.NoSuchProcess):
                # It is the fork server's one child that has a fork server of its own.
                has_fork = any(each.cmdline() == process.cmdline() for each in process.children())
                if has_fork and process.ppid() != self.process.pid:
                    return process
        return None

    def computing(self):
        """The processes that run jobs, busy or idle."""
        worker = self.worker()
        return (
            [each for forker in worker.children() for each in forker.children()] if worker else []
        )

    def signal_group(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def kill(self):
        """`kill -9` for all of its processes at once, like a power cut."""
        self.signal_group(9)
        self.process.wait()

    def stop(self):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        self.kill()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Server(Sublease):
    """`sublease serve` on a free port. Entering it waits until it answers."""

    def __init__(self, folder, *arguments, **settings):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.client = httpx.Client(base_url=self.url, timeout=PATIENCE_SECONDS, trust_env=False)
        super().__init__(folder, "serve", *arguments, "--port", str(port), **settings)

    def is_up(self):
        assert self.process.poll() is None, self.log
        with suppress(httpx.TransportError):
            return self.client.get("/healthz").is_success
        return False

    def __enter__(self):
        try:
            until(self.is_up)
        except BaseException:
            self.stop()
            raise
        return self

    def stop(self):
        self.client.close()
        super().stop()
