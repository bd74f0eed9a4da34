"""The entry point: the commands, messages on stderr, and exit codes."""

import io
import logging
import os
import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from rcawatch.tasks.errors import DEBUG, explain, is_bad_input
from rcawatch.tasks.support.text import one_line

logger = logging.getLogger(__name__)

# Each module's commands. Only the module that is asked for is loaded.
_COMMANDS = {
    "run_commands": ("demo", "init", "check", "run", "serve"),
    "record_commands": ("status", "alarms", "ack", "accept", "resend", "report", "export"),
    "replay_commands": ("scan", "backtest"),
    "file_commands": ("monitor", "segment"),
    "replicate": ("replicate",),
}


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        print(prefix + one_line(record.getMessage()), file=sys.stderr)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"rcawatch {version('rcawatch')}")
        raise typer.Exit


def _common_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 when done, 1 if something failed, and 2 for bad usage, config or file."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A scheduler's locale may lack the letters of a series' name.
        sys.stdout.reconfigure(errors="backslashreplace")
    own = logging.getLogger("rcawatch")
    own.handlers, own.propagate = [_StderrHandler()], False
    own.setLevel(logging.INFO)
    try:
        build_app(arguments[0] if arguments else None)(arguments)
    except Exception as error:
        if os.environ.get(DEBUG):
            raise
        logger.error("%s", explain(error))
        sys.exit(2 if is_bad_input(error) else 1)


def build_app(wanted: str | None = None) -> typer.Typer:
    """Build the command line: with every command, unless `wanted` is one."""
    app = typer.Typer(
        name="rcawatch",
        help="Says which way an epidemic or a price is going, and when it changes course.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(_common_options)
    needed = {module: names for module, names in _COMMANDS.items() if wanted in names}
    for module, names in (needed or _COMMANDS).items():
        for name in names:
            app.command()(getattr(import_module(f"{__package__}.{module}"), name))
    return app
