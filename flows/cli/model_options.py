"""The options of the model, which `scan`, `monitor` and `segment` share."""

from typing import Annotated, Literal

from typer import Option

from rcacore.data.frequency import Frequency
from rcacore.data.transforms import Kind
from rcacore.models.settings import Method
from rcacore.paper.detectors import Detector
from rcacore.paper.procedure import Boundary, Critical

_MODEL = "The model"

KindOption = Annotated[
    Kind | None,
    Option(
        help="Counts and prices are taken in logs. Guessed if not given.", rich_help_panel=_MODEL
    ),
]
MethodOption = Annotated[
    Method | None, Option(help="By default, calibrated.", rich_help_panel=_MODEL)
]
FrequencyOption = Annotated[
    Frequency | None, Option(help="By default, read from the first dates.", rich_help_panel=_MODEL)
]
SmoothOption = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Trailing mean of N values, for the paper's method: 7 for daily counts, else 1.",
        rich_help_panel=_MODEL,
    ),
]
AlphaOption = Annotated[
    float | None,
    Option(help="Nominal false-alarm chance; 0.05 by default.", rich_help_panel=_MODEL),
]
HorizonOption = Annotated[
    int | None,
    Option(help="Steps to watch; the training's length by default.", rich_help_panel=_MODEL),
]
DetectorOption = Annotated[
    Detector | None,
    Option(help="The CUSUM by default, or the Page-CUSUM.", rich_help_panel=_MODEL),
]
BoundaryOption = Annotated[
    Boundary | None,
    Option(
        help="Closed-ended by default; open-ended, with no horizon; or for a short horizon.",
        rich_help_panel=_MODEL,
    ),
]
PsiOption = Annotated[
    float | None,
    Option(help="The boundary's weight, 0 to 0.5; 0.5 by default.", rich_help_panel=_MODEL),
]
CriticalOption = Annotated[
    Critical | None,
    Option(help="By default, set by the method.", rich_help_panel=_MODEL),
]
WanderOption = Annotated[
    float | None,
    Option(
        help="Weekly drift of counts that is no trend; 0.07 by default.", rich_help_panel=_MODEL
    ),
]
MinCountOption = Annotated[
    float | None,
    Option(help="Fewest counts a week that are judged; 15 by default.", rich_help_panel=_MODEL),
]
TrainingLength = Annotated[
    int | None, Option(metavar="N", help="By default, set by frequency.", rich_help_panel=_MODEL)
]
CovariateOption = Annotated[
    list[str] | None,
    Option(metavar="FILE|COLUMN", help="A covariate; may be repeated.", rich_help_panel=_MODEL),
]
LogCovariateOption = Annotated[
    list[str] | None,
    Option(metavar="FILE|COLUMN", help="A covariate, taken in logs.", rich_help_panel=_MODEL),
]
DifferenceOption = Annotated[
    Literal["auto", "true", "false"],
    Option(help="Difference the covariates; auto asks an ADF test.", rich_help_panel=_MODEL),
]
