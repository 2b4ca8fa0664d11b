"""A real PgBouncer in transaction mode, on loopback."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.processes import free_port, is_listening, until


@contextmanager
def pgbouncer(postgres, folder):
    """The address to put after the `@` of a URL."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program and not os.environ.get("CI"):
        pytest.skip("PgBouncer is not installed.")
    port, configuration = free_port(), folder / "pgbouncer.ini"
    lines = [
        "[databases]",
        f"* = host={postgres.folder} user=postgres",
        "[pgbouncer]",
        "listen_addr = 127.0.0.1",
        f"listen_port = {port}",
        "unix_socket_dir =",
        "auth_type = any",
        "pool_mode = transaction",
        # So that one client's transactions land in different sessions.
        "server_round_robin = 1",
        "default_pool_size = 5",
        # It does not run as root.
        f"user = {postgres.folder.owner()}" if os.geteuid() == 0 else "",
    ]
    configuration.write_text("\n".join(lines))

    def is_up():
        assert process.poll() is None
        return is_listening(port)

    with subprocess.Popen([program, "-q", configuration]) as process:
        try:
            until(is_up)
            yield f"127.0.0.1:{port}"
        finally:
            process.kill()
