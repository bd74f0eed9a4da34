"""The options that say how to read a file, which the file commands and `init` share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import ValidationError
from typer import Argument, BadParameter, Option

from rcacore.data.transforms import Kind
from rcawatch.flows.cli import options as opt
from rcawatch.flows.cli.flag_groups import FlagGroup
from rcawatch.tasks.config.exclusions import DateRange
from rcawatch.tasks.config.loading import describe_problems
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.offline.files import FileData, load_file
from rcawatch.tasks.sources.kinds.file import FileSource
from rcawatch.tasks.sources.tabular.numbers import DecimalMark
from rcawatch.tasks.sources.tabular.periods import Weeks
from rcawatch.tasks.sources.tabular.selection import Absent


def _option(help_text: str, *names: str, **more: Any) -> Any:
    return Option(*names, help=help_text, rich_help_panel="The file", **more)


def _column(help_text: str) -> Any:
    return _option(help_text, metavar="COLUMN")


def _parse_exclusion(text: str) -> DateRange:
    try:
        return DateRange.parse(text)
    except ValueError as error:
        raise BadParameter(str(error)) from None


@dataclass(frozen=True)
class FileOptions:
    path: Annotated[Path | None, Argument(metavar="FILE", help="CSV, Excel, Parquet or JSON.")] = (
        None
    )
    date: Annotated[str | None, _column("The dates, or their parts, as in YEAR,WEEK.")] = None
    value: Annotated[str | None, _column("The values.")] = None
    group: Annotated[str | None, _column("The series' names.")] = None
    wide: Annotated[bool, _option("Each column of numbers is a series.", "--wide")] = False
    series: Annotated[str | None, _option("Only this series.", metavar="NAME")] = None
    where: Annotated[
        list[str] | None, _option("Only these rows; may be repeated.", metavar="COLUMN=VALUE")
    ] = None
    sum: Annotated[bool, _option("Add up the rows of a date.", "--sum")] = False
    count_rows: Annotated[bool, _option("Each row is one case.", "--count-rows")] = False
    absent: Annotated[Absent | None, _option("What a date without a row is.")] = None
    cumulative: Annotated[bool | None, _option("Whether the values are running totals.")] = None
    provisional: Annotated[str | None, _column("Flags the rows not to judge yet.")] = None
    edition: Annotated[str | None, _column("When each row was published.")] = None
    hold_back: Annotated[int, _option("Leave out the last N values.", metavar="N", min=0)] = 0
    exclude: Annotated[
        list[DateRange] | None,
        _option(
            "Leave out a date or a range; may be repeated.",
            parser=_parse_exclusion,
            metavar="DATE[..DATE]",
        ),
    ] = None
    sheet: Annotated[
        str | None, _option("The workbook's sheet, or the archive's file.", metavar="NAME")
    ] = None
    encoding: Annotated[str | None, _option("Such as cp1251.", metavar="NAME")] = None
    date_format: Annotated[str | None, _option("Such as %d/%m/%Y.", metavar="FORMAT")] = None
    weeks: Annotated[Weeks | None, _option("How weeks are numbered.")] = None
    decimal: Annotated[DecimalMark | None, _option("The decimal mark.")] = None
    suppressed: Annotated[float | None, _option("What a cell like <5 counts as.", metavar="N")] = (
        None
    )
    kind: Annotated[
        Kind | None, _option("All but a level are taken in logs. Guessed if not given.")
    ] = None
    as_of: opt.AsOfOption = None

    @property
    def source(self) -> FileSource:
        if self.path is None:
            raise UsageError("Name the FILE to read.")
        filters: dict[str, list[str]] = {}
        for each in self.where or ():
            column, equals, wanted = each.partition("=")
            if not equals:
                raise UsageError(f"--where takes COLUMN=VALUE, such as age=all, not {each!r}.")
            filters.setdefault(column.strip(), []).append(wanted.strip())
        keys = {key: value for key, value in vars(self).items() if key in FileSource.model_fields}
        try:
            return FileSource.model_validate(keys | {"where": filters})
        except ValidationError as error:
            raise UsageError(describe_problems(error)) from None

    def load(self) -> FileData:
        excluded = self.exclude or ()
        return load_file(self.source, self.kind, self.series, self.as_of, excluded, self.hold_back)


def flags_for_a_config() -> FlagGroup:
    """Those that a config has keys for."""
    others = ("path", "series", "as_of")
    parameters = FlagGroup.of(FileOptions).parameters
    return FlagGroup([each for each in parameters if each.name not in others], FileOptions)
