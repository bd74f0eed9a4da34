"""Options that several commands share."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from rcawatch.flows.cli.output import Format
from rcawatch.tasks.config.places import CONFIG_NAME

DEFAULT_CONFIG = Path(CONFIG_NAME)


def parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date like 2021-01-30.") from None


def date_option(help_text: str) -> object:
    return Option(parser=parse_date, metavar="DATE", help=help_text)


FormatOption = Annotated[Format, Option("--format", help="How to print the result.")]
ConfigOption = Annotated[Path, Option(metavar="FILE", help="The config file.")]
AsOfOption = Annotated[date | None, date_option("Treat DATE as today: use nothing later.")]
SeriesOption = Annotated[str | None, Option(metavar="NAME", help="Only this series.")]
