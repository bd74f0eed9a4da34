"""The entry point: the commands, messages on stderr, and exit codes."""

import io
import logging
import os
import sys

import typer

from rcacore import RcaError
from rcawatch.flows.cli import file_commands, pipeline_commands
from rcawatch.flows.cli.replicate import replicate
from rcawatch.tasks.errors import UsageError, explain
from rcawatch.tasks.text import one_line

logger = logging.getLogger(__name__)

app = typer.Typer(
    name="rcawatch",
    help="Tells you, once and with evidence, that an epidemic or a price has changed course.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(pipeline_commands.demo)
app.command()(pipeline_commands.init)
app.command()(pipeline_commands.run)
app.command()(pipeline_commands.status)
app.command()(pipeline_commands.alarms)
app.command()(pipeline_commands.accept)
app.command()(file_commands.scan)
app.command()(file_commands.monitor)
app.command()(file_commands.segment)
app.command()(replicate)


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        print(prefix + one_line(record.getMessage()), file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 when done, 1 if something failed, and 2 for bad usage, config or file."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A scheduler's locale may lack the letters of a series' name.
        sys.stdout.reconfigure(errors="backslashreplace")
    own = logging.getLogger("rcawatch")
    own.handlers, own.propagate = [_StderrHandler()], False
    own.setLevel(logging.INFO)
    try:
        app(arguments)
    except Exception as error:
        if os.environ.get("RCAWATCH_DEBUG"):
            raise
        logger.error("%s", explain(error))
        sys.exit(2 if isinstance(error, UsageError | RcaError) else 1)
