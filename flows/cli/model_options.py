"""The flags of the model, which `scan`, `monitor` and `segment` share."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from inspect import Parameter
from typing import Annotated, Literal, Optional

from typer import Option

from rcacore import Covariate
from rcacore.options import OPTIONS, Settings
from rcacore.support.declaring import Declaration
from rcawatch.flows.cli.flag_groups import FlagGroup
from rcawatch.tasks.offline.files import load_covariates
from rcawatch.tasks.sources.kinds.file import FileSource

PANEL = "The model"


def model_flags(without: Collection[str] = ()) -> FlagGroup:
    """A flag for each declared option. The command gets them as a dict."""
    return FlagGroup([_flag(each) for name, each in OPTIONS.items() if name not in without], dict)


@dataclass(frozen=True)
class CovariateOptions:
    covariate: Annotated[
        list[str] | None,
        Option(metavar="FILE|COLUMN", help="A covariate; may be repeated.", rich_help_panel=PANEL),
    ] = None
    log_covariate: Annotated[
        list[str] | None,
        Option(metavar="FILE|COLUMN", help="A covariate, taken in logs.", rich_help_panel=PANEL),
    ] = None
    difference: Annotated[
        Literal["auto", "true", "false"],
        Option(help="Difference the covariates; auto asks an ADF test.", rich_help_panel=PANEL),
    ] = "auto"

    def load(self, main: FileSource, as_of: date | None) -> list[Covariate]:
        return load_covariates(main, self.covariate, self.log_covariate, self.difference, as_of)


def _flag(declared: Declaration) -> Parameter:
    models = [each.label for each in declared.holders if each is not Settings]
    notes = [
        f"For {', '.join(models)}" if models else "",
        "" if declared.choices else declared.allowed,
        f"default: {declared.default}",
    ]
    note = "; ".join(filter(None, notes))
    option = Option(
        help=f"{declared.option.help}. {note[0].upper()}{note[1:]}.",
        metavar={int: "N", float: "X"}.get(declared.type),
        rich_help_panel=PANEL,
    )
    annotation = Annotated[Optional[declared.type], option]  # type: ignore[name-defined]  # noqa: UP045
    return Parameter(declared.name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
