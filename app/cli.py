"""The `sublease` command. The heavy imports wait until they are needed."""

import os
import signal
import time
from contextlib import suppress

import click

from app import JOB_KINDS_NAME, PRELOADED_MODULES
from app.runtime.forks import load_and_fork
from app.runtime.logs import configure_logging
from app.settings import Settings, SettingsError, read_settings

BLAS_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


class CommandsWithFeatures(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        self._add_features()
        return super().list_commands(ctx)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            self._add_features()
        return super().get_command(ctx, cmd_name)

    def _add_features(self) -> None:
        from app.catalogue import COMMANDS

        for command in COMMANDS:
            self.add_command(command)


@click.group(cls=CommandsWithFeatures, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sublease", prog_name="sublease", message="%(prog)s %(version)s")
def cli() -> None:
    """How much radio spectrum to lease. Settings are SUBLEASE_* environment variables."""


@cli.command()
@click.option("--host", help="Address to listen on.  [default: 127.0.0.1]")
@click.option("--port", type=click.IntRange(0, 65535), help="Port to listen on.  [default: 8000]")
@click.option(
    "--worker/--no-worker",
    "embedded_worker",
    default=None,
    help="Run jobs here too, or leave them to `sublease worker`.  [default: worker]",
)
@click.option(
    "--allow-unauthenticated",
    is_flag=True,
    default=None,
    help="Listen beyond loopback although SUBLEASE_API_KEYS is not set.",
)
def serve(**options: object) -> None:
    """Serve the API, its reference at /docs and the web page."""
    settings = _read_settings(options)
    if settings.is_exposed and not settings.allow_unauthenticated:
        raise click.ClickException(
            f"Anyone who can reach {settings.host or 'this machine'} could use this server. Set "
            "SUBLEASE_API_KEYS or, to allow that, pass --allow-unauthenticated."
        )
    with suppress(KeyboardInterrupt):
        _set_up_process(settings, "app.server")
        from app.server import Server

        Server(settings).run()


@cli.command()
def worker() -> None:
    """Run jobs from the database in SUBLEASE_DATABASE_URL."""
    settings = _read_settings({})
    with suppress(KeyboardInterrupt):
        _set_up_process(settings)
        from app.jobs.worker.supervisor import Supervisor

        with Supervisor(settings, JOB_KINDS_NAME, is_embedded=False):
            while True:
                time.sleep(3600)


def _read_settings(options: dict[str, object]) -> Settings:
    given = {name: value for name, value in options.items() if value is not None}
    try:
        return read_settings(**given)
    except SettingsError as error:
        raise click.ClickException(str(error)) from None


def _set_up_process(settings: Settings, *modules: str) -> None:
    configure_logging(settings.log_level)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    load_and_fork([*PRELOADED_MODULES, *modules])


def main() -> None:
    # The matrices are small, and BLAS threads would only fight over them.
    for variable in BLAS_THREAD_VARIABLES:
        os.environ.setdefault(variable, "1")
    cli(prog_name="sublease")
